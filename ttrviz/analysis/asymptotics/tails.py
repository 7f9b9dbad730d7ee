"""Whether the tails of Q are such that the theory of exponential weights holds."""

import math

import numpy as np

from ttrviz.analysis.asymptotics.field import Field
from ttrviz.analysis.asymptotics.result import Obstacle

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
