"""The refusal of a weight that is negative, undefined or infinite, with the end of the interval that would avoid it."""

import math
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, Array, floats
from ttrviz.core.errors import TtrvizError
from ttrviz.discretize.adaptive.density import Density
from ttrviz.discretize.adaptive.segments import Segment
from ttrviz.discretize.signs import is_surely_negative, is_surely_positive
from ttrviz.formula.running_error import Logarithm

# A message names the bad point nearest to this u. Most of a step out reads better than 1e-300 or 1e300.
READABLE_U = -0.2
# Shares of the way from a bad point to a finite end, and distances to an infinite one. None is a round number.
SHARES_TO_AN_END = (np.arange(64) + 1 / math.e) / 64
DISTANCES_IN_A_TAIL = 2.0 ** np.arange(-6, 26, 0.5) / math.e
# Each round narrows the edge of the bad values 64 times, which ends well past the digits that a message shows.
EDGE_ROUNDS = 6
SHOWN_DIGITS = 6
# Only signs are needed.
SIGN_TOLERANCE = 1e-3


def has_bad_values(values: Logarithm) -> bool:
    """Whether `refuse_bad_values` may have anything to refuse."""
    return not ((values.sign >= 0) & (values.log < math.inf)).all()


def refuse_bad_values(density: Density, segment: Segment, u: Array, values: Logarithm) -> None:
    """Refuse a weight that is surely negative, undefined or infinite at one of these points."""
    if not has_bad_values(values):
        return
    faults = {
        "negative": is_surely_negative(values),
        "undefined": np.isnan(values.sign),
        "infinite": values.log == math.inf,
    }
    for fault, where in faults.items():
        if where.any():
            bad_u = floats(u[where])
            x = float(segment.x(bad_u[np.argmin(abs(bad_u - READABLE_U))]))
            raise TtrvizError(f"The weight is {fault} at x = {x:.6g}. {_advice(density, fault, x)}", "formula")


def _advice(density: Density, fault: str, x: float) -> str:
    if fault == "infinite":
        return "It is not integrable there, or too large to hold."
    otherwise = "use abs()" if fault == "negative" else "check its roots, powers and logarithms"
    try:
        before, after = (_edge(density, x, end.approximately) for end in (density.lo, density.hi))
    except TtrvizError:
        # A user's function may fail at a point that was only tried for this advice.
        before = after = None
    if before is not None and after is not None:
        return f"Leave out the part from {before:g} to {after:g}, or {otherwise}."
    if before is not None:
        return f"End the interval at {before:g}, or {otherwise}."
    if after is not None:
        return f"Start the interval at {after:g}, or {otherwise}."
    return f"Choose an interval on which it is positive, or {otherwise}."


def _edge(density: Density, x: float, end: float) -> float | None:
    """About where the weight first is positive, on the way from x to an end. None if it is at no point tried."""
    if not math.isfinite(x) or x == end or math.isinf(end - x) != math.isinf(end):
        return None
    segment = Segment(Fraction(x), Fraction(1 if end > x else -1))
    distances = (abs(x) or 1) * DISTANCES_IN_A_TAIL if math.isinf(end) else abs(end - x) * SHARES_TO_AN_END
    bad, good = 0.0, None
    for _ in range(EDGE_ROUNDS):
        with np.errstate(all="ignore"):
            values = density.log_integrand([(segment, np.log(distances))], DOUBLE, SIGN_TOLERANCE)
        positive = np.flatnonzero(is_surely_positive(values))
        count = positive[0] if len(positive) else len(distances)
        bad = distances[count - 1] if count else bad
        good = distances[count] if len(positive) else good
        if good is None:
            return None
        distances = bad + (good - bad) * SHARES_TO_AN_END
    # Digits are counted from the size of x too, so that an edge at 0 is not shown as 1e-12.
    edge = float(segment.x(np.log(distances[0])))
    return round(edge, SHOWN_DIGITS - math.ceil(math.log10(max(abs(x), abs(edge))))) + 0.0
