"""Arithmetic that carries a bound on its own rounding error, in values and in logarithms.

This is running error analysis: each operation passes on the errors of its operands, to first order, and adds its own.
The bounds on wide numbers are doubles, which is quicker. One that overflows is infinite, and so asks for gmpy2.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, Arithmetic, Array, Number, exp, finite, floats, fraction, is_precise, log
from ttrviz.core.wide import WideArray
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
    return values == values if is_precise(values) else ~np.isnan(values)


def sign_of(values: Array) -> Array:
    """1, 0, -1 or NaN, as doubles in any arithmetic."""
    if not is_precise(values):
        return np.sign(values)
    return np.where(is_defined(values), (values > 0).astype(float) - (values < 0), math.nan)


def bound_arithmetic(arithmetic: Arithmetic) -> Arithmetic:
    """What the error bounds of an arithmetic are held in."""
    return arithmetic if arithmetic.precise else DOUBLE


def rough(values: Array) -> Array:
    """Numbers in the arithmetic of their bounds."""
    return values.doubles() if isinstance(values, WideArray) else values


def size_of(values: Array) -> Array:
    return abs(rough(values))


class RunningError:
    """The operations on arrays of `size` numbers. Use it while its arithmetic is active."""

    def __init__(self, arithmetic: Arithmetic, size: int) -> None:
        self.arithmetic, self.size = arithmetic, size
        self.eps, self.tiny = arithmetic.eps, arithmetic.tiny
        # Adding this makes any number an array of bounds.
        self.no_error = bound_arithmetic(arithmetic).full(size)

    def filled(self, value: Number) -> Array:
        return self.arithmetic.full(self.size, value)

    def constant(self, exact: Fraction) -> Value:
        value = self.arithmetic.number(exact)
        is_exact = finite(value) and fraction(value) == exact
        error = 0 if is_exact else size_of(value) * self.eps + self.tiny
        return Value(self.filled(value), self.no_error + error)

    def rounded(self, value: Array, error: Array | Number) -> Value:
        """The result of one operation, whose operands brought `error`."""
        return Value(value, error + size_of(value) * self.eps)

    def underflow(self, where: Array) -> Array:
        """What a result may have lost to underflow, where it is not known to be exactly 0."""
        return np.where(where, self.tiny, self.no_error)

    def add(self, left: Value, right: Value) -> Value:
        return self.rounded(left.value + right.value, left.error + right.error)

    def multiply(self, left: Value, right: Value) -> Value:
        left_size, right_size = size_of(left.value), size_of(right.value)
        carried = left.error * (right_size + right.error) + right.error * left_size
        may_be_nonzero = (left_size + left.error > 0) & (right_size + right.error > 0)
        return self.rounded(left.value * right.value, carried + self.underflow(may_be_nonzero))

    def maximum(self, left: Value, right: Value) -> Value:
        return _choice(left.value > right.value, left, right)

    def minimum(self, left: Value, right: Value) -> Value:
        return _choice(left.value < right.value, left, right)

    def sign(self, argument: Value) -> Value:
        may_be_opposite = size_of(argument.value) < argument.error
        return Value(self.arithmetic.array(sign_of(argument.value)), self.no_error + np.where(may_be_opposite, 2, 0))

    def whole_power(self, base: Value, power: int) -> Value:
        """base^power by repeated squaring, from the second highest bit of the power down."""
        value = base.value
        for bit in f"{abs(power):b}"[1:]:
            value = value * value
            if bit == "1":
                value = value * base.value
        if power < 0:
            value = 1 / value
        base_size = size_of(base.value)
        error = size_of(value) * (abs(power) * (self._relative_error(base) + self.eps))
        if power > 0 and (unbounded := ~finite(error)).any():
            # A base that may be zero has no relative error, but its positive powers are still small.
            error = np.where(unbounded, (base_size + base.error) ** power, error)
        return Value(value, error + self.underflow(base_size + base.error > 0))

    def apply(self, function: Function, argument: Value, quick: bool = False) -> Value:
        """A function that only SciPy has takes wide numbers to gmpy2, unless it is to be `quick`."""
        is_borrowed = function.doubles_only and not self.arithmetic.precise
        relative, underflow = FUNCTION_ROUNDINGS * self.eps, self.tiny if function.underflows else 0
        if is_borrowed and self.arithmetic != DOUBLE and not quick:
            with Arithmetic(self.arithmetic.bits).active():
                value = self.arithmetic.array(function.value(argument.value.to_precise()))
        else:
            value = function.value(argument.value)
            if is_borrowed:
                relative, underflow = SPECIAL_ROUNDINGS * DOUBLE.eps, DOUBLE.tiny
        argument_error = argument.error + relative * size_of(argument.value) if is_borrowed else argument.error
        slope = function.slope(rough(argument.value), rough(value))
        # An exact argument carries no error, even where the slope is infinite.
        carried = np.where(argument_error == 0, self.no_error, argument_error * slope)
        return Value(value, carried + relative * size_of(value) + underflow)

    def to_value(self, logarithm: Logarithm) -> Value:
        size = exp(logarithm.log)
        error = rough(size) * (logarithm.error + FUNCTION_ROUNDINGS * self.eps)
        return Value(size * logarithm.sign, error + self.underflow(logarithm.sign != 0))

    def to_logarithm(self, known: Value) -> Logarithm:
        magnitude = log(abs(known.value))
        return Logarithm(sign_of(known.value), magnitude, self._relative_error(known) + self.log_rounding(magnitude))

    def log_rounding(self, magnitude: Array) -> Array:
        """The error of rounding a logarithm once. An infinite one, such as that of 0, is exact."""
        size = size_of(magnitude)
        return np.where(size < math.inf, size * self.eps, self.no_error)

    def log_of_exp(self, exponent: Value) -> Logarithm:
        """An exponent that overflows its bound's arithmetic is taken to be infinite, and that exactly."""
        rounded = rough(exponent.value)
        sign, is_finite = np.where(is_defined(rounded), 1.0, math.nan), finite(rounded)
        if is_finite.all():
            return Logarithm(sign, *exponent)
        value = np.where(is_finite, exponent.value, rounded)
        return Logarithm(sign, value, np.where(is_finite, exponent.error, self.no_error))

    def log_of_product(self, left: Logarithm, right: Logarithm) -> Logarithm:
        total = left.log + right.log
        sign = np.where(is_defined(total), left.sign * right.sign, math.nan)
        return Logarithm(sign, total, left.error + right.error + self.log_rounding(total))

    def log_of_power(self, base: Logarithm, exponent: Value, integer: int | None) -> Logarithm:
        """`integer` is the exponent, if that is known to be whole: only then may the base be negative."""
        total, power, log_size = exponent.value * base.log, rough(exponent.value), size_of(base.log)
        if integer is None:
            sign = np.where((base.sign >= 0) & is_defined(power), base.sign, math.nan)
        else:
            sign = base.sign if integer % 2 else abs(base.sign)
        is_pole = (sign == 0) & (power < 0)
        from_exponent = np.where(log_size < math.inf, log_size * exponent.error, self.no_error)
        carried = abs(power) * base.error + from_exponent
        return Logarithm(np.where(is_pole, 1, sign), total, carried + self.log_rounding(total))

    def log_of_sum(self, terms: list[Logarithm]) -> Logarithm:
        """The terms are added as shares of the largest, so that none overflows.

        The largest term's own error moves the whole sum, and so is not taken for an error of its share.
        """
        largest, leader = terms[0], np.zeros(self.size, int)
        for index, term in enumerate(terms[1:], 1):
            is_larger = term.log > largest.log
            largest, leader = largest.replaced(is_larger, term), np.where(is_larger, index, leader)
        total, error, log_tiny = self.filled(0), self.no_error, self.arithmetic.log_tiny
        for index, term in enumerate(terms):
            gap = np.where(term.log == largest.log, self.filled(0), term.log - largest.log)
            share = exp(gap)
            total = total + share * term.sign
            gap_error = np.where(leader == index, self.no_error, term.error + largest.error)
            share_error = rough(share) * (gap_error + LOG_SUM_ROUNDINGS * self.eps)
            share_error = np.where(gap_error < MAX_RELATIVE_ERROR, share_error, self.no_error + math.inf)
            # A share is 0, however rough its gap, if it underflows even at the least that the gap may be.
            is_absent = (floats(rough(gap) + gap_error) < log_tiny) | (term.log == -math.inf)
            error = error + np.where(is_absent, self.no_error, share_error)
        scaled = self.to_logarithm(Value(total, error))
        error = scaled.error + largest.error + self.log_rounding(largest.log)
        return Logarithm(scaled.sign, scaled.log + largest.log, error)

    def _relative_error(self, known: Value) -> Array:
        ratio = np.where(known.error == 0, self.no_error, known.error / size_of(known.value))
        return np.where(ratio < MAX_RELATIVE_ERROR, ratio, self.no_error + math.inf)


def _choice(left_wins: Array, left: Value, right: Value) -> Value:
    """One of two values at each point, or NaN if either is. Where they are close, the other may be the right one."""
    takes_left = left_wins | ~is_defined(left.value)
    both_errors = left.error + right.error
    are_close = size_of(left.value - right.value) < both_errors
    error = np.where(are_close, both_errors, np.where(takes_left, left.error, right.error))
    return Value(np.where(takes_left, left.value, right.value), error)
