"""The points at which a formula is evaluated, and polynomials at points that are given by distance from an anchor."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import Array, exp
from ttrviz.formula.polynomials import Polynomial
from ttrviz.formula.running_error import Logarithm, RunningError, Value, rough, size_of

# The logarithm of the largest double, past which a value or its error bound overflows.
MAX_LOG = 709


class Anchor(NamedTuple):
    """The points place + step * exp(u)."""

    place: Fraction
    step: Fraction


@dataclass(frozen=True)
class Points:
    """The numbers `at` themselves or, given anchors, the points at u = at[i] from anchors[which[i]].

    The second form keeps the distance to a singular point exact, however small it is. Irrational
    constants and anchors are held to `constant_bits`.
    """

    at: Array
    anchors: tuple[Anchor, ...] = ()
    which: Array = None
    constant_bits: int = 0

    def only(self, chosen: Array) -> "Points":
        return replace(self, at=self.at[chosen], which=self.which[chosen] if self.anchors else None)


class LocalPolynomials:
    """Evaluates polynomials in t = exp(u), the distance from an anchor in steps. There is one for each anchor."""

    def __init__(self, u: Array, which: Array, operations: RunningError) -> None:
        self.u, self.which, self.operations = u, which, operations
        self._t: Array | None = None

    def value(self, polynomials: Sequence[Polynomial]) -> Value:
        # t is costly at many bits, and the logarithm of a single term does without it.
        if self._t is None:
            self._t = exp(self.u)
        return self._horner(polynomials, self._t)

    def logarithm(self, polynomials: Sequence[Polynomial]) -> Logarithm:
        """The lowest power of t is factored out against underflow, or the highest where the rest overflows."""
        operations = self.operations
        degrees = [[k for k, coefficient in enumerate(each) if coefficient] or [0] for each in polynomials]
        rests = [each[own[0] : own[-1] + 1] for each, own in zip(polynomials, degrees)]
        lowest, highest = np.array([(own[0], own[-1]) for own in degrees])[self.which].T
        if max(map(len, rests)) == 1:
            found = self._constant_logarithms([rest[0] for rest in rests])
        else:
            found = operations.to_logarithm(self.value(rests))
        overflows = rough(found.log) > MAX_LOG
        if overflows.any():
            in_inverse_powers = self._horner([rest[::-1] for rest in rests], exp(-self.u))
            found = found.replaced(overflows, operations.to_logarithm(in_inverse_powers))
        power = np.where(overflows, highest, lowest)
        if not power.any():
            return found
        total = found.log + self.u * power
        # One rounding for the product, and one for the sum.
        return Logarithm(found.sign, total, found.error + 2 * operations.log_rounding(total))

    def _constant_logarithms(self, constants: list[Fraction]) -> Logarithm:
        once = RunningError(self.operations.arithmetic, len(constants))
        values = once.arithmetic.numbers(constants)
        found = once.to_logarithm(once.rounded(values, once.underflow(np.array(list(map(bool, constants))))))
        return Logarithm(*(column[self.which] for column in found))

    def _horner(self, polynomials: Sequence[Polynomial], t: Array) -> Value:
        arithmetic = self.operations.arithmetic
        *lower, leading = zip_longest(*polynomials, fillvalue=Fraction(0))
        value, rough_t = self._at_each_point(leading), rough(t)
        size = size_of(value)
        for coefficients in reversed(lower):
            value, size = value * t, size * rough_t
            if any(coefficients):
                term = self._at_each_point(coefficients)
                value, size = value + term, size + size_of(term)
        # Two roundings for each degree, and one for the coefficients.
        roundings = 2 * len(lower) + 1
        may_underflow = np.array([any(each[1:]) for each in polynomials])[self.which]
        return Value(value, size * (roundings * arithmetic.eps) + self.operations.underflow(may_underflow))

    def _at_each_point(self, constants: Sequence[Fraction]) -> Array:
        return self.operations.arithmetic.numbers(constants)[self.which]
