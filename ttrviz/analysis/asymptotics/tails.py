"""The tails of Q: whether the theory of exponential weights holds, and Freud's formula where it does not."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ttrviz.analysis.asymptotics.field import Field
from ttrviz.analysis.asymptotics.freud import half_line_asymptote, whole_line_asymptote
from ttrviz.analysis.asymptotics.intervals import Band
from ttrviz.analysis.asymptotics.result import Asymptote, Obstacle
from ttrviz.measures.part import Parts
from ttrviz.measures.pointwise import log_density

# A tail must rise like this power of x at least. That of a lognormal weight is down to 0.015 at the last distance.
MIN_TAIL_POWER = 0.1
# A NumPy function underflows long before that. So the power must also keep this share of what it was at a quarter
# of the depth, where a lognormal weight's keeps a half.
MIN_POWER_KEPT = 0.75
# Oscillation is looked for where Q is between these depths, as it is at the last zeros for n from about 50 to 2,000.
SEARCHED_DEPTHS, SEARCHED_POINTS = np.array([100.0, 4000.0]), 400
# A second well or a shoulder bends Q the wrong way once. This many such bends are an oscillation.
MIN_WRONG_BENDS = 3
# A bend below this share of Q is the error of its values.
BEND_NOISE = 1e-8
NAME = "leading power"
# Where a tail is read: so far out that only the leading term of log w is left.
PROBES_IN_TAIL = 10.0 ** np.arange(4, 300, 4)
# -log w must exceed e^12 there. A modest power of x stays below that, since log x is under 700.
MIN_LOG_DEPTH = 12
# Two readings of a tail's exponent or unit that agree this closely are the same.
TAIL_TOLERANCE = 1e-6


def obstacle_in_tails(field: Field) -> Obstacle | None:
    steps = (1,) if math.isfinite(field.potential.wall) else (-1, 1)
    if not all(_rises_like_a_power(field, step) for step in steps):
        return Obstacle.HEAVY_TAIL if all(_has_tail(field, step) for step in steps) else Obstacle.UNKNOWN
    return Obstacle.OSCILLATION if any(_oscillates(field, step) for step in steps) else None


def _has_tail(field: Field, step: int) -> bool:
    """A weight that is cut to zero has none, and nor has a function whose values underflow at once."""
    return bool(field.q[::step][-1] - field.q[field.peak] > SEARCHED_DEPTHS[0])


def _oscillates(field: Field, step: int) -> bool:
    """The theory asks that x Q'(x) increase in a tail, which is to say that Q be convex in log x."""
    near, far = abs(field.reach(SEARCHED_DEPTHS, within_well=True)[max(step, 0)] - field.mode)
    if not 0 < near < far:
        return False
    q = field.potential(field.mode + step * np.geomspace(near, far, SEARCHED_POINTS))
    is_concave = np.diff(q, 2) < -BEND_NOISE * (abs(q[1:-1]) + SEARCHED_DEPTHS[0])
    return bool((is_concave[1:] & ~is_concave[:-1]).sum() >= MIN_WRONG_BENDS)


def _rises_like_a_power(field: Field, step: int) -> bool:
    distances = abs(field.y[field.peak :: step] - field.mode)
    rise = field.q[field.peak :: step] - field.q[field.peak]
    # The last points at which the rise is below 1/16 and 1/4 of its last value.
    below = [np.flatnonzero(rise < rise[-1] / share) for share in (16, 4)]
    if not all(len(each) for each in below):
        return False
    at = [max(below[0][-1], 1), below[1][-1], len(rise) - 1]
    nearer, farther = np.diff(np.log(rise[at])) / np.diff(np.log(distances[at]))
    # Where Q rises fourfold from one point to the next, `nearer` is NaN, and the tail is steep enough.
    return bool(farther > MIN_TAIL_POWER and not farther < MIN_POWER_KEPT * min(nearer, 1))


class _Tail(NamedTuple):
    """Far out, log w behaves like -|x / unit|^alpha."""

    alpha: float
    unit: float


def leading_power(weights: Parts, band: Band) -> Asymptote | None:
    """It is right only as a share of b_n, so a_n may stay a constant away. None if the tails have no common power."""
    if math.isfinite(band.lo) or math.isfinite(band.hi):
        end, side = (band.lo, 1) if math.isfinite(band.lo) else (band.hi, -1)
        tail = _read_tail(weights, side)
        return None if tail is None else replace(half_line_asymptote(*tail, end, side), name=NAME)
    left, right = _read_tail(weights, -1), _read_tail(weights, 1)
    if left is None or right is None or not np.allclose(left, right, rtol=TAIL_TOLERANCE, atol=0):
        return None
    return replace(whole_line_asymptote(*left, centre=float(weights[0].shift)), name=NAME)


def _read_tail(weights: Parts, side: int) -> _Tail | None:
    """The tail towards side * infinity, if log(-log w) is a straight line in log |x| at the three farthest probes."""
    log_depths = np.log(-log_density(weights, side * PROBES_IN_TAIL))
    farthest = np.flatnonzero(np.isfinite(log_depths))[-3:]
    x, log_depths = PROBES_IN_TAIL[farthest], log_depths[farthest]
    if len(x) < 3 or log_depths[0] < MIN_LOG_DEPTH:
        return None
    nearer_slope, slope = np.diff(log_depths) / np.diff(np.log(x))
    if not abs(nearer_slope - slope) < TAIL_TOLERANCE * slope:
        return None
    # Rounding off the noise of the readings makes an exponent such as 4, or a unit of 1, exact.
    alpha = round(float(slope), 9)
    unit = x[-1] * math.exp(-log_depths[-1] / alpha)
    return _Tail(alpha, float(f"{unit:.11e}"))
