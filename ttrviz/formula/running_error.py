"""Arithmetic that carries a bound on its own rounding error, in values and in logarithms.

This is running error analysis: each operation passes on the errors of its operands, to first order, and adds its own.
"""

import math
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, Arithmetic, Array, Number, exp, finite, fraction, log
from ttrviz.formula.functions import Function

# The error that an elementary function is allowed: one unit in the last place, which is two roundings.
FUNCTION_ROUNDINGS = 2
# The error that one of SciPy's special functions is allowed, in roundings of a double. It is an estimate.
SPECIAL_ROUNDINGS = 16
# Each term of a sum in logarithms takes a subtraction, an exponential and an addition.
LOG_SUM_ROUNDINGS = FUNCTION_ROUNDINGS + 2
# Past this relative error a first-order bound means little, and even the sign is nearly in doubt.
MAX_RELATIVE_ERROR = 0.5


class Value(NamedTuple):
    """`error` bounds the absolute error of `value`."""

    value: Array
    error: Array


class Logarithm(NamedTuple):
    """sign * exp(log), where sign is 1, 0, -1, or NaN for undefined. `error` is that of `log`."""

    sign: Array
    log: Array
    error: Array

    def replaced(self, where: Array, other: "Logarithm") -> "Logarithm":
        """A copy that has `other` at the points marked by `where`."""
        return Logarithm(*(np.where(where, new, old) for new, old in zip(other, self)))

    def repeated(self, count: int) -> "Logarithm":
        """The logarithm at a single point, as that at `count` points."""
        return Logarithm(*(np.repeat(column, count) for column in self))


def is_defined(values: Array) -> Array:
    """Where the values are not NaN. `np.isnan` does not take gmpy2 numbers."""
    return values == values


def sign_of(values: Array) -> Array:
    """1, 0, -1 or NaN, as doubles in any arithmetic."""
    return np.where(is_defined(values), (values > 0).astype(float) - (values < 0), math.nan)


class RunningError:
    """The operations on arrays of `size` numbers. Use it while its arithmetic is active.

    Adding `zero` makes any number an array of this arithmetic.
    """

    def __init__(self, arithmetic: Arithmetic, size: int) -> None:
        self.arithmetic = arithmetic
        self.eps = arithmetic.eps
        self.zero = arithmetic.full(size)

    def constant(self, exact: Fraction) -> Value:
        value = self.arithmetic.number(exact)
        is_exact = finite(value) and fraction(value) == exact
        error = 0 if is_exact else abs(value) * self.eps + self.arithmetic.tiny
        return Value(self.zero + value, self.zero + error)

    def rounded(self, value: Array, error: Array | Number) -> Value:
        """The result of one operation, whose operands brought `error`."""
        return Value(value, error + abs(value) * self.eps)

    def add(self, left: Value, right: Value) -> Value:
        return self.rounded(left.value + right.value, left.error + right.error)

    def multiply(self, left: Value, right: Value) -> Value:
        carried = left.error * (abs(right.value) + right.error) + right.error * abs(left.value)
        return self.rounded(left.value * right.value, carried)

    def maximum(self, left: Value, right: Value) -> Value:
        return _choice(left.value > right.value, left, right)

    def minimum(self, left: Value, right: Value) -> Value:
        return _choice(left.value < right.value, left, right)

    def sign(self, argument: Value) -> Value:
        may_be_opposite = abs(argument.value) < argument.error
        return Value(self.zero + sign_of(argument.value), self.zero + np.where(may_be_opposite, 2, 0))

    def whole_power(self, base: Value, power: int) -> Value:
        """base^power by repeated squaring, from the second highest bit of the power down."""
        value = base.value
        for bit in f"{abs(power):b}"[1:]:
            value = value * value
            if bit == "1":
                value = value * base.value
        if power < 0:
            value = 1 / value
        error = abs(value) * abs(power) * (self._relative_error(base) + self.eps)
        if power > 0 and (unbounded := ~finite(error)).any():
            # A base that may be zero has no relative error, but its positive powers are still small.
            error = np.where(unbounded, (abs(base.value) + base.error) ** power, error)
        return Value(value, error)

    def apply(self, function: Function, argument: Value) -> Value:
        value, argument_error = function.value(argument.value), argument.error
        if function.doubles_only and not self.arithmetic.precise:
            relative, underflow = SPECIAL_ROUNDINGS * DOUBLE.eps, DOUBLE.tiny
            argument_error = argument_error + relative * abs(argument.value)
        else:
            relative, underflow = FUNCTION_ROUNDINGS * self.eps, self.arithmetic.tiny if function.underflows else 0
        # An exact argument carries no error, even where the slope is infinite.
        carried = np.where(argument_error == 0, self.zero, argument_error * function.slope(argument.value, value))
        return Value(value, carried + relative * abs(value) + underflow)

    def to_value(self, logarithm: Logarithm) -> Value:
        size = exp(logarithm.log)
        underflow = np.where(logarithm.sign == 0, 0, self.arithmetic.tiny)
        return Value(size * logarithm.sign, size * (logarithm.error + FUNCTION_ROUNDINGS * self.eps) + underflow)

    def to_logarithm(self, known: Value) -> Logarithm:
        magnitude = log(abs(known.value))
        return Logarithm(sign_of(known.value), magnitude, self._relative_error(known) + self.log_rounding(magnitude))

    def log_rounding(self, magnitude: Array) -> Array:
        """The error of rounding a logarithm once. An infinite one, such as that of 0, is exact."""
        size = abs(magnitude)
        return np.where(size < math.inf, size * self.eps, self.zero)

    def log_of_product(self, left: Logarithm, right: Logarithm) -> Logarithm:
        total = left.log + right.log
        sign = np.where(is_defined(total), left.sign * right.sign, math.nan)
        return Logarithm(sign, total, left.error + right.error + self.log_rounding(total))

    def log_of_power(self, base: Logarithm, exponent: Value, integer: int | None) -> Logarithm:
        """`integer` is the exponent, if that is known to be whole: only then may the base be negative."""
        total = exponent.value * base.log
        if integer is None:
            sign = np.where((base.sign >= 0) & is_defined(exponent.value), base.sign, math.nan)
        else:
            sign = base.sign if integer % 2 else abs(base.sign)
        is_pole = (sign == 0) & (exponent.value < 0)
        from_exponent = np.where(finite(base.log), abs(base.log) * exponent.error, self.zero)
        carried = abs(exponent.value) * base.error + from_exponent
        return Logarithm(np.where(is_pole, 1, sign), total, carried + self.log_rounding(total))

    def log_of_sum(self, terms: list[Logarithm]) -> Logarithm:
        """The terms are added as shares of the largest, so that none overflows."""
        largest = reduce(np.maximum, (term.log for term in terms))
        total, error = self.zero, self.zero
        for term in terms:
            share = np.where(term.log == largest, self.zero + 1, exp(term.log - largest))
            total = total + share * term.sign
            error = error + np.where(share == 0, share, share * (term.error + LOG_SUM_ROUNDINGS * self.eps))
        scaled = self.to_logarithm(Value(total, error))
        return Logarithm(scaled.sign, scaled.log + largest, scaled.error + self.log_rounding(largest))

    def _relative_error(self, known: Value) -> Array:
        ratio = np.where(known.error == 0, self.zero, known.error / abs(known.value))
        return np.where(ratio < MAX_RELATIVE_ERROR, ratio, self.zero + math.inf)


def _choice(left_wins: Array, left: Value, right: Value) -> Value:
    """One of two values at each point, or NaN if either is. Where they are close, the other may be the right one."""
    takes_left = left_wins | ~is_defined(left.value)
    both_errors = left.error + right.error
    are_close = abs(left.value - right.value) < both_errors
    error = np.where(are_close, both_errors, np.where(takes_left, left.error, right.error))
    return Value(np.where(takes_left, left.value, right.value), error)
