"""A weight as the discretization sees it: logarithms along arms that run out from anchors."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import DOUBLE_BITS, LN2, Arithmetic, Array, Number, floats
from ttrviz.core.errors import TtrvizError
from ttrviz.core.numbers import nearest_double
from ttrviz.formula.accurate import logarithms
from ttrviz.formula.evaluation import SLACK_BITS, Logarithm, Points
from ttrviz.formula.tree import ONE, Node
from ttrviz.measures.function import Function
from ttrviz.measures.interval import End

# How close to an anchor a weight is looked at, in halvings, before its form there is trusted.
PROBE_OCTAVES = 1_000


@dataclass(frozen=True)
class Arm:
    """The points anchor + step exp(u). u ends at 0, halfway to the next anchor, unless the arm is a tail."""

    anchor: Fraction
    step: Fraction
    is_tail: bool = False

    def x(self, u: Array | float) -> Array:
        with np.errstate(all="ignore"):
            return nearest_double(self.anchor) + nearest_double(self.step) * np.exp(floats(u))


@dataclass(frozen=True)
class Density:
    """The product of a formula and, perhaps, a NumPy function, to be discretized to `bits`."""

    tree: Node
    function: Function | None
    lo: End
    hi: End
    exponents: tuple[Fraction | None, Fraction | None]
    bits: int = DOUBLE_BITS

    @property
    def anchor_bits(self) -> int:
        """Irrational anchors are held to this precision, so that the deepest probe cannot tell."""
        return PROBE_OCTAVES + 3 * self.bits + 4 * SLACK_BITS

    def ends(self) -> tuple[Fraction | None, Fraction | None]:
        return self.lo.exactly(self.anchor_bits), self.hi.exactly(self.anchor_bits)

    def points(self, arm: Arm, u: Array) -> Points:
        return Points(u, arm.anchor, arm.step, self.anchor_bits)

    def nearest(self, arm: Arm) -> float:
        """The least u at which a point can still be told from the anchor."""
        log_step = log_of(abs(arm.step))
        if self.function is not None:
            return math.log(max(2 * math.ulp(nearest_double(arm.anchor)), 1e-290)) - log_step
        if arm.anchor.denominator.bit_length() < self.anchor_bits // 2:
            return -math.inf
        return log_of(abs(arm.anchor)) - log_step - (self.anchor_bits - self.bits - SLACK_BITS) * LN2

    def along(self, arm: Arm, u: Array, arithmetic: Arithmetic, tolerance: Number, level: Fraction) -> Logarithm:
        """log(w exp(u)) - level. With the length of the step, that is the mass per unit of u."""
        if self.function is None:
            return logarithms(self.tree, self.points(arm, u), arithmetic, tolerance, level)
        sign, magnitude, error = self.function.near(arm.anchor, arm.step, u)
        with arithmetic.active():
            magnitude, error = arithmetic.array(magnitude), arithmetic.array(error)
            if self.tree == ONE:
                return Logarithm(sign, magnitude - arithmetic.number(level) + u, error)
            rest = logarithms(self.tree, self.points(arm, u), arithmetic, tolerance, level)
            return Logarithm(sign * rest.sign, magnitude + rest.log, error + rest.error)


def log_of(value: Fraction) -> float:
    return math.log(value.numerator) - math.log(value.denominator)


def arms_between(anchors: list[Fraction], lo: Fraction | None, hi: Fraction | None) -> list[Arm]:
    arms = [] if lo is not None else [Arm(anchors[0], -(abs(anchors[0]) or Fraction(1)), True)]
    for left, right in zip(anchors[:-1], anchors[1:]):  # noqa: RUF007
        arms += [Arm(left, (right - left) / 2), Arm(right, (left - right) / 2)]
    return arms if hi is not None else [*arms, Arm(anchors[-1], abs(anchors[-1]) or Fraction(1), True)]


def refuse_values(arm: Arm, u: Array, found: Logarithm) -> None:
    """Refuse a weight that is surely negative, undefined or infinite at one of these points."""
    faults = (
        ((found.sign < 0) & (found.error < 0.5), "negative", "End the interval before that, or use abs()."),
        (np.isnan(found.sign), "undefined", "Check roots and logarithms, or shorten the interval."),
        (found.log == math.inf, "infinite", "It is not integrable there, or too large to hold."),
    )
    for where, what, advice in faults:
        if where.any():
            # The point nearest to one step from the anchor reads better than one at 1e-300 or 1e300.
            shown = floats(u[where])
            x = arm.x(shown[np.argmin(abs(shown + 0.2))])
            raise TtrvizError(f"The weight is {what} at x = {x:.6g}. {advice}", "formula")
