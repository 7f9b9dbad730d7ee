"""A weight as the discretization reads it: the logarithm of the integrand in u along a segment."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import DOUBLE_BITS, LN2, Arithmetic, Array, Number, floats
from ttrviz.core.errors import TtrvizError
from ttrviz.core.numbers import nearest_double
from ttrviz.discretize.adaptive.segments import Segment, log_abs
from ttrviz.discretize.function_values import interpolated_log
from ttrviz.discretize.signs import is_surely_negative
from ttrviz.formula.accurate import logarithms
from ttrviz.formula.evaluation import SLACK_BITS
from ttrviz.formula.points import Points
from ttrviz.formula.running_error import Logarithm
from ttrviz.formula.tree import ONE, Node
from ttrviz.measures.function import Function
from ttrviz.measures.interval import End

# A survey comes this many octaves close to a breakpoint, which is about the range of a double.
SURVEY_DEPTH = 1_000
# A NumPy function is called no closer to a breakpoint than this many doubles, so that x is not the breakpoint.
MIN_FUNCTION_ULPS = 2
# Nor closer than this to 0, so that the spacing of doubles at x has not underflowed.
MIN_FUNCTION_DISTANCE = 1e-290
# A message names the bad point nearest to this u. Most of a step out reads better than 1e-300 or 1e300.
READABLE_U = -0.2


@dataclass(frozen=True)
class Density:
    """The product of a formula and, perhaps, a NumPy function, to be discretized to `bits`.

    `exponents` are those that the user declared at `lo` and at `hi`.
    """

    tree: Node
    function: Function | None
    lo: End
    hi: End
    exponents: tuple[Fraction | None, Fraction | None]
    bits: int = DOUBLE_BITS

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

    def points(self, segment: Segment, u: Array) -> Points:
        return Points(u, segment.breakpoint, segment.step, self.breakpoint_bits)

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
        self, segment: Segment, u: Array, arithmetic: Arithmetic, tolerance: Number, level: Fraction = Fraction(0)
    ) -> Logarithm:
        """log(w exp(u)) - level. The mass per unit of u is w exp(u) |step|."""
        if self.function is None:
            return logarithms(self.tree, self.points(segment, u), arithmetic, tolerance, level)
        sign, log_w, error = interpolated_log(self.function, segment.breakpoint, segment.step, u)
        with arithmetic.active():
            log_w, error = arithmetic.array(log_w), arithmetic.array(error)
            if self.tree == ONE:
                return Logarithm(sign, log_w - arithmetic.number(level) + u, error)
            factor = logarithms(self.tree, self.points(segment, u), arithmetic, tolerance, level)
            return Logarithm(sign * factor.sign, log_w + factor.log, error + factor.error)


def refuse_bad_values(segment: Segment, u: Array, values: Logarithm) -> None:
    """Refuse a weight that is surely negative, undefined or infinite at one of these points."""
    faults = (
        (is_surely_negative(values), "negative", "End the interval before that, or use abs()."),
        (np.isnan(values.sign), "undefined", "Check roots and logarithms, or shorten the interval."),
        (values.log == math.inf, "infinite", "It is not integrable there, or too large to hold."),
    )
    for where, what, advice in faults:
        if where.any():
            bad_u = floats(u[where])
            x = segment.x(bad_u[np.argmin(abs(bad_u - READABLE_U))])
            raise TtrvizError(f"The weight is {what} at x = {x:.6g}. {advice}", "formula")
