"""A weight as the discretization reads it, the logarithm of the integrand in u, and the refusal of its bad values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, LN2, Arithmetic, Array, Number, floats, nearest_double
from ttrviz.core.errors import TtrvizError
from ttrviz.formula.accurate import is_surely_negative, is_surely_positive, logarithms
from ttrviz.formula.evaluation import SLACK_BITS
from ttrviz.formula.points import Anchor, Points
from ttrviz.formula.running_error import Logarithm
from ttrviz.formula.tree import EVEN, ONE, Node, parity
from ttrviz.quadrature.adaptive.segments import Segment, log_abs
from ttrviz.quadrature.function import Function
from ttrviz.quadrature.function_values import interpolated_log
from ttrviz.quadrature.interval import End

# A survey comes this many octaves close to a breakpoint, which is about the range of a double.
SURVEY_DEPTH = 1_000
# A NumPy function is called no closer to a breakpoint than this many doubles, so that x is not the breakpoint.
MIN_FUNCTION_ULPS = 2
# Nor closer than this to 0, so that the spacing of doubles at x has not underflowed.
MIN_FUNCTION_DISTANCE = 1e-290


# A segment, and values of u on it.
Stretch = tuple[Segment, Array]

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


@dataclass(frozen=True)
class Density:
    """The product of a formula and, perhaps, a NumPy function, to be discretized to `bits`.

    `exponents` are those that the user declared at `lo` and at `hi`. Surveys are measured from exp(`level`), so
    that doubles can hold the shape of a weight whose logarithm is huge. Without `has_last_a`, the polynomials to
    integrate stop one degree short, at 2n - 2.
    """

    tree: Node
    function: Function | None
    lo: End
    hi: End
    exponents: tuple[Fraction | None, Fraction | None]
    bits: int = DOUBLE_BITS
    level: Fraction = Fraction(0)
    has_last_a: bool = True

    def degree(self, n: int) -> int:
        """The highest that must be integrated for n coefficients."""
        return 2 * n - 1 if self.has_last_a else 2 * n - 2

    @property
    def breakpoint_bits(self) -> int:
        """The precision of an irrational breakpoint: so far beyond the closest sample that its error cannot show."""
        return SURVEY_DEPTH + 3 * self.bits + 4 * SLACK_BITS

    def ends(self) -> tuple[Fraction | None, Fraction | None]:
        """The ends of the interval. An infinite one is None."""
        return self.lo.exactly(self.breakpoint_bits), self.hi.exactly(self.breakpoint_bits)

    @property
    def is_formula(self) -> bool:
        """Whether the weight is a formula alone, which can be evaluated to any precision."""
        return self.function is None

    def mirrors(self, other: "Density") -> bool:
        """Whether the two are one even formula, on opposite intervals."""
        is_same_formula = self.is_formula and other.is_formula and self.tree == other.tree
        return is_same_formula and parity(self.tree) == EVEN and self.ends() == _opposite(other.ends())

    def points(self, *stretches: Stretch) -> Points:
        """The points of all the stretches, one after another."""
        anchors = tuple(Anchor(segment.breakpoint, segment.step) for segment, _ in stretches)
        which = np.arange(len(stretches)).repeat([len(u) for _, u in stretches])
        return Points(np.concatenate([u for _, u in stretches]), anchors, which, self.breakpoint_bits)

    def min_u(self, segment: Segment) -> float:
        """The least u at which a point can still be told from the breakpoint."""
        if not self.is_formula:
            spacing = math.ulp(nearest_double(segment.breakpoint))
            return math.log(max(MIN_FUNCTION_ULPS * spacing, MIN_FUNCTION_DISTANCE)) - segment.log_step
        # A rounded irrational number has a denominator of about `breakpoint_bits`.
        is_exact = segment.breakpoint.denominator.bit_length() < self.breakpoint_bits // 2
        if is_exact:
            return -math.inf
        spare_bits = self.breakpoint_bits - self.bits - SLACK_BITS
        return log_abs(segment.breakpoint) - segment.log_step - spare_bits * LN2

    def log_integrand(
        self, stretches: Sequence[Stretch], arithmetic: Arithmetic, tolerance: Number, level: Fraction = Fraction(0)
    ) -> Logarithm:
        """log(w exp(u)) - level, one stretch after another. The mass per unit of u is w exp(u) |step|."""
        points = self.points(*stretches)
        if self.function is None:
            return logarithms(self.tree, points, arithmetic, tolerance, level)
        each = [interpolated_log(self.function, own.breakpoint, own.step, u, arithmetic) for own, u in stretches]
        sign, log_w, error = (np.concatenate(column) for column in zip(*each))
        with arithmetic.active():
            if self.tree == ONE:
                return Logarithm(sign, log_w - arithmetic.number(level) + points.at, error)
            factor = logarithms(self.tree, points, arithmetic, tolerance, level)
            return Logarithm(sign * factor.sign, log_w + factor.log, error + factor.error)


def by_stretch(values: Logarithm, stretches: Sequence[Stretch]) -> list[Logarithm]:
    stops = accumulate((len(u) for _, u in stretches), initial=0)
    return [Logarithm(*(column[first:stop] for column in values)) for first, stop in pairwise(stops)]


def _opposite(ends: tuple[Fraction | None, Fraction | None]) -> tuple[Fraction | None, ...]:
    return tuple(None if end is None else -end for end in reversed(ends))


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


def diverging_end(segment: Segment, cause: str) -> TtrvizError:
    x = nearest_double(segment.breakpoint)
    return TtrvizError(
        f"The weight is not integrable at x = {x:.6g}: {cause}. An exponent must be above -1.", "formula"
    )


def diverging_tail(segment: Segment) -> TtrvizError:
    infinity = "inf" if segment.step > 0 else "-inf"
    return TtrvizError(
        f"The weight is not integrable: its mass is infinite as x goes to {infinity}. "
        "End the interval, or multiply by something that decays.",
        "formula",
    )
