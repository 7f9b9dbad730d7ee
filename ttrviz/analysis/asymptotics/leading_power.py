"""Freud's formula for the leading power of a tail, where the MRS equations do not apply."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ttrviz.analysis.asymptotics.freud import half_line_asymptote, whole_line_asymptote
from ttrviz.analysis.asymptotics.intervals import Band
from ttrviz.analysis.asymptotics.result import Asymptote
from ttrviz.discretize.pointwise import log_density
from ttrviz.measures.sources import Parts

NAME = "leading power"
# Where a tail is read: so far out that only the leading term of log w is left.
PROBES_IN_TAIL = 10.0 ** np.arange(4, 300, 4)
# -log w must exceed e^12 there. A modest power of x stays below that, since log x is under 700.
MIN_LOG_DEPTH = 12
# Two readings of a tail's exponent or unit that agree this closely are the same.
TAIL_TOLERANCE = 1e-6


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
