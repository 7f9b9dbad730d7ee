"""The points at which a formula is evaluated, and polynomials at points that are given by distance from an anchor."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import Array, exp
from ttrviz.formula.polynomials import Polynomial
from ttrviz.formula.running_error import Logarithm, RunningError, Value


@dataclass(frozen=True)
class Points:
    """The numbers `at` themselves or, given a step, the points anchor + step * exp(at).

    The second form keeps the distance to a singular point exact, however small it is. Irrational
    constants and anchors are held to `constant_bits`.
    """

    at: Array
    anchor: Fraction = Fraction(0)
    step: Fraction | None = None
    constant_bits: int = 0

    def only(self, chosen: Array) -> "Points":
        return replace(self, at=self.at[chosen])


class LocalPolynomials:
    """Evaluates polynomials in t = exp(u), the distance from the anchor in steps."""

    def __init__(self, u: Array, operations: RunningError) -> None:
        self.u, self.operations = u, operations
        self._t: Array | None = None

    def value(self, coefficients: Polynomial) -> Value:
        # t is costly at many bits, and the logarithm of a single term does without it.
        if self._t is None:
            self._t = exp(self.u)
        return self._horner(coefficients, self._t)

    def logarithm(self, coefficients: Polynomial) -> Logarithm:
        """The lowest power of t is factored out against underflow, or the highest where the rest overflows."""
        operations = self.operations
        degrees = [k for k, coefficient in enumerate(coefficients) if coefficient] or [0]
        lowest, highest = degrees[0], degrees[-1]
        rest = coefficients[lowest : highest + 1]
        found = self._constant_logarithm(rest[0]) if len(rest) == 1 else operations.to_logarithm(self.value(rest))
        power: int | Array = lowest
        overflows = found.log == math.inf
        if overflows.any():
            in_inverse_powers = self._horner(rest[::-1], exp(-self.u))
            found = found.replaced(overflows, operations.to_logarithm(in_inverse_powers))
            power = np.where(overflows, highest, lowest)
        total = found.log + self.u * power
        # One rounding for the product, and one for the sum.
        return Logarithm(found.sign, total, found.error + 2 * operations.log_rounding(total))

    def _constant_logarithm(self, value: Fraction) -> Logarithm:
        once = RunningError(self.operations.arithmetic, 1)
        return once.to_logarithm(once.constant(value)).repeated(len(self.u))

    def _horner(self, coefficients: Polynomial, t: Array) -> Value:
        arithmetic = self.operations.arithmetic
        value = self.operations.zero + arithmetic.number(coefficients[-1])
        size = abs(value)
        for coefficient in reversed(coefficients[:-1]):
            value, size = value * t, size * t
            if coefficient:
                term = arithmetic.number(coefficient)
                value, size = value + term, size + abs(term)
        # Two roundings for each degree, and one for the coefficients.
        roundings = 2 * len(coefficients) - 1
        return Value(value, size * roundings * arithmetic.eps)
