"""One interface to doubles, wide numbers (wide.py) and gmpy2 numbers, so that an algorithm is written once.

Arrays of gmpy2 numbers are NumPy object arrays. Their operations round to the precision of the
thread's gmpy2 context, which `Arithmetic.active` sets.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

from ttrviz.core.caches import cached_property
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import Breakdown
from ttrviz.core.wide import WideArray

# Inside the package, an array or a number may be of any arithmetic.
Array = Any
Number = Any
# The two kinds of array that a user gets. The objects are gmpy2 numbers.
Doubles = NDArray[np.float64]
PreciseNumbers = NDArray[np.object_]
Elementwise = Callable[[Any], Any]

LN2 = math.log(2)
DOUBLE_BITS = 53
# Absorbs the rounding of sums of many terms when input has to be right to the last bit.
GUARD_BITS = 32
# gmpy2's precision while another arithmetic is active: enough for any constant that is rounded into one.
CONVERSION_BITS = 128
# A wide number has about 106 bits. Its functions are right to this many, which an error bound may count on.
WIDE_BITS = 92
# MPFR's numbers lose digits below 2 to the minus this.
MPFR_EXPONENT_RANGE = 2**30 - 2


def is_precise(value: Any) -> bool:
    """Whether a number or an array is of gmpy2 numbers."""
    return value.dtype == object if isinstance(value, np.ndarray) else isinstance(value, gmpy2.mpfr)


def elementwise(double: Elementwise, precise: Elementwise, wide: Elementwise | None = None) -> Elementwise:
    """A function of a number or an array of any kind. By default, the one for doubles takes wide numbers too."""

    def interruptible(value: Any) -> Any:
        checkpoint()
        return precise(value)

    mapped = np.frompyfunc(interruptible, 1, 1)

    def function(value: Any) -> Any:
        if isinstance(value, WideArray):
            return (wide or double)(value)
        return mapped(value) if is_precise(value) else double(value)

    return function


sqrt = elementwise(np.sqrt, gmpy2.sqrt)
exp = elementwise(np.exp, gmpy2.exp)
expm1 = elementwise(np.expm1, gmpy2.expm1)
log = elementwise(np.log, gmpy2.log)


def finite(value: Any) -> Any:
    return np.isfinite(value) if isinstance(value, WideArray) else abs(value) < math.inf


def floats(values: Any) -> Array:
    """Numbers of any kind as doubles, which may overflow or underflow."""
    if isinstance(values, WideArray):
        return values.doubles()
    if isinstance(values, np.ndarray) and values.dtype == float:
        return values.copy()
    with np.errstate(all="ignore"):
        return np.asarray(values).astype(float)


def positive_root(b_squared: Number) -> Number:
    """b from b^2, or the breakdown that a b^2 which is not positive means."""
    if not 0 < b_squared < math.inf:
        if not finite(b_squared):
            raise Breakdown("b² overflowed, or is 0/0")
        raise Breakdown(f"b² = {float(b_squared):.3g}, which is not positive")
    return gmpy2.sqrt(b_squared) if isinstance(b_squared, gmpy2.mpfr) else np.sqrt(b_squared)


def fraction(value: Number) -> Fraction:
    """The exact value of a finite number of any kind."""
    numerator, denominator = value.as_integer_ratio()
    return Fraction(int(numerator), int(denominator))


def nearest_double(value: Number) -> float:
    """The nearest double, which may be infinite."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def _to_mpfr(value: Any) -> Any:
    if isinstance(value, WideArray):
        return value.to_mpfr()
    return gmpy2.mpfr(value.item() if isinstance(value, np.generic) else value)


class _Activation:
    """A class, since it is entered so often that the cost of a generator would show."""

    def __init__(self, precision: int) -> None:
        self._errors, self._context = np.errstate(all="ignore"), gmpy2.context(precision=precision)

    def __enter__(self) -> None:
        self._errors.__enter__()
        self._context.__enter__()

    def __exit__(self, *exception: Any) -> None:
        self._context.__exit__(*exception)
        self._errors.__exit__(*exception)


@dataclass(frozen=True)
class Arithmetic:
    """Numbers with `bits` of mantissa, held as `dtype`: float64, WideArray, or object for gmpy2."""

    bits: int
    dtype: Any = object

    @property
    def precise(self) -> bool:
        return self.dtype is object

    @cached_property
    def eps(self) -> Number:
        """The largest relative error of one rounding."""
        return unit_roundoff(self.bits) if self.precise else np.float64(2) ** -self.bits

    @cached_property
    def tiny(self) -> Number:
        """Below this, a number loses digits to underflow; or its error bound does, which is a double for a wide one."""
        return unit_roundoff(MPFR_EXPONENT_RANGE) if self.precise else np.finfo(float).tiny

    @property
    def log_tiny(self) -> float:
        return -MPFR_EXPONENT_RANGE * LN2 if self.precise else math.log(self.tiny)

    def active(self) -> "_Activation":
        """Round to this precision, and let overflow and 0/0 show as values and not as warnings."""
        return _Activation(self.bits if self.precise else CONVERSION_BITS)

    def number(self, value: Any) -> Number:
        """Any real number, rounded. Call it where this arithmetic is active."""
        if self.precise:
            return _to_mpfr(value)
        if self.dtype is WideArray:
            return WideArray.of(value)
        return np.float64(nearest_double(value))

    def numbers(self, values: Sequence[Fraction]) -> Array:
        """An array of a few exact numbers, rounded. Call it where this arithmetic is active."""
        if self.dtype is WideArray:
            return WideArray.of_ratios(values)
        return np.array([self.number(value) for value in values], self.dtype)

    def array(self, values: Any) -> Array:
        """A new array of numbers of any kind, rounded. Call it where this arithmetic is active."""
        if self.dtype is WideArray:
            return WideArray.of(values)
        if not self.precise:
            return floats(values)
        checkpoint()
        if isinstance(values, WideArray):
            return values.to_precise()
        source = np.asarray(values)
        return np.array([_to_mpfr(value) for value in source.flat], object).reshape(source.shape)

    def full(self, shape: int | tuple[int, ...], value: Any = 0) -> Array:
        if self.dtype is WideArray:
            return WideArray.full(shape, value)
        return np.full(shape, self.number(value), self.dtype)


def unit_roundoff(bits: int) -> Number:
    """2^-bits, as an mpfr, since it may be far below the smallest double."""
    return gmpy2.mul_2exp(gmpy2.mpfr(1), -bits) if bits < 0 else gmpy2.div_2exp(gmpy2.mpfr(1), bits)


DOUBLE = Arithmetic(DOUBLE_BITS, np.float64)
# What prepares input that is right to the last bit of a double, and holds results with digits to spare.
WIDE = Arithmetic(WIDE_BITS, WideArray)


def arithmetic_of(bits: int) -> Arithmetic:
    """The arithmetic in which a named method runs."""
    return DOUBLE if bits == DOUBLE_BITS else Arithmetic(bits)


def wider_than(bits: int) -> Arithmetic:
    """An arithmetic in which to prepare input that is right to `bits`."""
    return WIDE if bits <= DOUBLE_BITS else Arithmetic(bits + GUARD_BITS)


def exact_log(value: Fraction, bits: int) -> Fraction:
    """The logarithm of a positive number, with enough bits beyond `bits` that a large one loses none."""
    if value == 1:
        return Fraction(0)
    with Arithmetic(bits + 2 * GUARD_BITS).active():
        return fraction(gmpy2.log(gmpy2.mpfr(value)))


def make_read_only(*arrays: Array | None) -> None:
    """Results are shared through caches, so nobody may write to them."""
    for array in arrays:
        if array is not None:
            array.flags.writeable = False


def rounded_to(values: Array, bits: int) -> Array:
    """A read-only copy for the user: doubles at 53 bits, and otherwise gmpy2 numbers."""
    if bits == DOUBLE_BITS:
        rounded = floats(values)
    else:
        with Arithmetic(bits).active():
            rounded = Arithmetic(bits).array(values)
    make_read_only(rounded)
    return rounded


def leading_count(holds: Array) -> int:
    """How many entries are true before the first that is not.

    >>> leading_count(np.array([True, True, False, True]))
    2
    """
    return len(holds) if holds.all() else int(holds.argmin())
