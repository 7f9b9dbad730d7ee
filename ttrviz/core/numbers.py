"""Turning what a user passes into numbers, or saying why it is none."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any, SupportsFloat

import gmpy2
import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS, Array, fraction, nearest_double
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.mpmath_numbers import from_mpmath, is_complex, is_mpf, unpacked_matrix

# A number as a user may give it: Python's, NumPy's, gmpy2's or mpmath's, or text such as "1/3".
RealLike = SupportsFloat | str

# A longer ratio is harder to read than its decimal digits.
MAX_RATIO_LENGTH = 24

# A digit can be matched in only one way, or else refusing a long text would take the square of its length.
_NUMBER = re.compile(r"[-+]?(?:[0-9]+/0*[1-9][0-9]*|(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE]([-+]?[0-9]{1,9}))?)")


def exact_number(value: Any, name: str) -> Fraction:
    """A finite number, exactly. A float means the decimal that it prints as: 0.1 is 1/10."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if is_complex(value):
        raise TtrvizError(f"{name} must be a real number, but {quoted(value)} is complex.", name)
    value = from_mpmath(value)
    if isinstance(value, Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, gmpy2.mpfr) and gmpy2.is_finite(value):
        return fraction(value)
    text = str(value).strip().replace("−", "-") if isinstance(value, str | float | np.floating | Decimal) else ""
    match = _NUMBER.fullmatch(text)
    if match is None:
        raise TtrvizError(f"{name} must be a finite number, not {quoted(value)}.", name)
    if abs(int(match[1] or 0)) > limits.MAX_DECIMAL_EXPONENT:
        raise TtrvizError(f"The exponent of {name} is past the limit of {limits.MAX_DECIMAL_EXPONENT:,}.", name)
    above, _, below = text.lstrip("+").partition("/")
    whole, _, decimals = above.lower().partition("e")[0].partition(".")
    # Python would read the digits in a time like the square of their number.
    ratio = gmpy2.mpq(gmpy2.mpz(whole + decimals, 10), gmpy2.mpz(below or "1", 10))
    return exact_number(ratio * gmpy2.mpq(10) ** (int(match[1] or 0) - len(decimals)), name)


def exact_text(value: Fraction) -> str:
    """The shortest text from which `exact_number` gives the value back."""
    nearest = nearest_double(value)
    if math.isfinite(nearest) and Fraction(repr(nearest)) == value:
        return repr(nearest).removesuffix(".0")
    return str(gmpy2.mpq(value))


def brief_text(value: Fraction | str) -> str:
    """A number or its exact text, for a reader: a long one, as mpmath's and 1e5000 are, goes by its first digits."""
    text = value if isinstance(value, str) else exact_text(value)
    if len(text) <= MAX_RATIO_LENGTH or not re.fullmatch(r"-?[0-9]+(/[1-9][0-9]*)?", text):
        return text
    return f"{gmpy2.mpfr(gmpy2.mpq(text), 2 * DOUBLE_BITS):.16g}"


def text_of(value: object) -> str:
    """As `str`, but with every digit of an mpmath number."""
    is_finite_mpf = is_mpf(value) and gmpy2.is_finite(from_mpmath(value))
    return exact_text(exact_number(value, "A number")) if is_finite_mpf else str(value)


def real_array(values: Any, name: str) -> Array:
    """An array of doubles, of any shape."""
    try:
        if np.ma.is_masked(values):
            raise ValueError("some are masked")
        values = unpacked_matrix(values)
        given = np.asarray(values)
        if np.iscomplexobj(given) or (given.dtype == object and any(map(is_complex, given.flat))):
            raise ValueError("they are complex")
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as cause:
        raise TtrvizError(f"{name} must be real numbers: {str(cause)[:80]}.", name) from None


def finite_vector(values: Any, name: str) -> Array:
    """One row or column of finite doubles."""
    if hasattr(values, "__len__") and getattr(values, "ndim", True):
        limits.at_most(len(values), limits.MAX_POINTS, f"values in {name}", name)
    vector = np.atleast_1d(real_array(values, name).squeeze())
    if vector.ndim != 1:
        raise TtrvizError(f"{name} must be one list of numbers, but has shape {vector.shape}. Pick a column.", name)
    limits.at_most(len(vector), limits.MAX_POINTS, f"values in {name}", name)
    if not len(vector):
        raise TtrvizError(f"{name} is empty.", name)
    if not np.isfinite(vector).all():
        first = int(np.argmin(np.isfinite(vector)))
        raise TtrvizError(f"{name}[{first}] is {str(vector[first]).replace('nan', 'NaN')}, not a finite number.", name)
    return vector
