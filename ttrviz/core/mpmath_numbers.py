"""Reading mpmath's numbers, which are known by their attributes, so that mpmath is never imported."""

import math
import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS, GUARD_BITS, MPFR_EXPONENT_RANGE, Arithmetic, Array, nearest_double
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError

# A constant such as pi has as many digits as are asked of it. These serve the highest precision.
CONSTANT_BITS = limits.MAX_BITS + 2 * GUARD_BITS
# A mantissa drops its trailing zeros. Fifteen in sixteen rounded numbers have fewer of them than this.
SPARE_BITS = 4

# The name that mpmath.fraction gives to its constants.
_RATIO = re.compile(r"-?[0-9]+/[1-9][0-9]*")


def is_mpf(value: object) -> bool:
    # gmpy2's numbers have this attribute too, for mpmath to read.
    return hasattr(value, "_mpf_") and not isinstance(value, gmpy2.mpfr)


def is_constant(value: object) -> bool:
    """Whether it is one of the numbers that mpmath computes anew at each precision, such as pi."""
    return is_mpf(value) and callable(value)


def is_complex(value: object) -> bool:
    return hasattr(value, "_mpc_") or isinstance(value, complex | np.complexfloating)


def from_mpmath(value: Any) -> Any:
    """An mpmath number as a gmpy2 number or a Fraction, with every digit. Anything else is returned as it is."""
    if not is_mpf(value):
        return value
    if not is_constant(value):
        return _as_mpfr(value)
    if _RATIO.fullmatch(value.name):
        return Fraction(value.name)
    longer = value(prec=CONSTANT_BITS)
    # mpmath.eps is a constant too, but at another precision it is another number.
    is_same = abs(longer - value) <= 2 * value.context.eps * abs(value)
    return _as_mpfr(longer if is_same else value)


def _as_mpfr(value: Any) -> Any:
    is_negative, mantissa, exponent, length = value._mpf_
    if not mantissa or abs(exponent) + length > MPFR_EXPONENT_RANGE:
        return gmpy2.mpfr(nearest_double(value))
    with Arithmetic(max(length, DOUBLE_BITS)).active():
        whole = gmpy2.mpfr(-int(mantissa) if is_negative else int(mantissa))
        return gmpy2.mul_2exp(whole, int(exponent)) if exponent >= 0 else gmpy2.div_2exp(whole, -int(exponent))


def unpacked_matrix(values: Any) -> Any:
    """An mpmath matrix as lists. One row or column is a vector, as in mpmath. Anything else is returned as it is."""
    if not all(hasattr(type(values), name) for name in ("rows", "cols", "tolist")):
        return values
    return list(values) if 1 in (values.rows, values.cols) else values.tolist()


def array_from_mpmath(values: Any) -> Array:
    """An array in which each of mpmath's numbers has gone through `from_mpmath`."""
    array = np.asarray(unpacked_matrix(values))
    if array.dtype != object:
        return array
    return np.array([from_mpmath(each) for each in array.flat], object).reshape(array.shape)


def exceed_doubles(values: Any) -> bool:
    """Whether any of these is an mpmath number that no double equals."""
    array = np.asarray(unpacked_matrix(values))
    return array.dtype == object and any(
        is_mpf(each) and from_mpmath(each) != nearest_double(each) for each in array.flat
    )


def shared_precision(values: Iterable[Any]) -> int:
    """The bits to which the mpmath numbers among these were rounded, which an mpf does not record.

    Rounding leaves several mantissas about as long as the longest. Without that sign of it, the numbers may well be
    exact, as factorials are, and are trusted to the working precision.
    """
    numbers = [value for value in values if is_mpf(value) and not is_constant(value)]
    lengths = [mantissa.bit_length() for mantissa in {int(value._mpf_[1]) for value in numbers}]
    longest = max(lengths, default=DOUBLE_BITS)
    is_crowded = sum(length > longest - SPARE_BITS for length in lengths) > 1
    if longest == DOUBLE_BITS or (is_crowded and longest > DOUBLE_BITS - SPARE_BITS):
        return longest
    return max(longest, numbers[0].context.prec)


def as_doubles(values: Array) -> Array:
    """An array of number objects of any library, as real or complex doubles. Any other is returned as it is."""
    if values.dtype != object or not all(hasattr(each, "__float__") or is_complex(each) for each in values.flat):
        return values
    doubles = [complex(each) if is_complex(each) else nearest_double(each) for each in values.flat]
    return np.array(doubles).reshape(values.shape)


def scaled_into_range(value: Any, most: int) -> tuple[Any, float]:
    """(m, e) with value = m 2^e. e is 0, except for an mpmath number beyond 2^most or 2^-most."""
    if is_mpf(value):
        is_negative, mantissa, exponent, length = value._mpf_
        power = nearest_double(int(exponent + length))
        if mantissa and most < abs(power) < math.inf:
            return (-1) ** is_negative * (int(mantissa) / 2 ** int(length)), power
    return value, 0.0


def point_by_point(function: Callable[[Any], Any], x: Array) -> list[Any]:
    """A function of one number at each x, as a list whose array has x along the last axis once it is transposed.

    It goes from 0 outwards, and past a value that has vanished the rest are 0: mpmath never overflows, so
    exp(-exp(x)) would take it hours at the far end of a tail.
    """
    points = x.tolist()
    found: list[Any] = [0.0] * len(points)
    order = np.argsort(abs(x), kind="stable")
    for side in (order[x[order] < 0], order[~(x[order] < 0)]):
        previous: Any = None
        for k in side.tolist():
            checkpoint()
            found[k] = _value_at(function, points[k])
            if _has_vanished(found[k]) and is_mpf(previous) and abs(found[k]) < abs(previous):
                break
            previous = found[k]
    if any(isinstance(value, list | tuple | np.ndarray) for value in found):
        return [value.T for value in np.broadcast_arrays(*found)]
    return found


def _value_at(function: Callable[[float], Any], x: float) -> Any:
    """Where NumPy gives NaN or infinity, math and mpmath raise."""
    try:
        return function(x)
    except TtrvizError:
        raise
    except OverflowError:
        return math.inf
    except (ArithmeticError, ValueError):
        return math.nan
    except TypeError as cause:
        raise TtrvizError(f"The function failed at x = {x:.6g}: {cause!r}", "f") from cause


def _has_vanished(value: Any) -> bool:
    """Whether it is so small that even its logarithm is beyond a double."""
    return is_mpf(value) and nearest_double(int(value._mpf_[2])) == -math.inf
