"""Turning what a user passes into numbers, or saying why it is none."""

import datetime
import math
import re
from contextlib import suppress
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
_TIMES = (np.datetime64, np.timedelta64, datetime.date, datetime.time, datetime.timedelta)


def exact_number(value: Any, name: str) -> Fraction:
    """A finite number, exactly. A float means the decimal that it prints as: 0.1 is 1/10."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    _refuse_masked(value, name)
    # NumPy counts its timedelta64 among the integers.
    if isinstance(value, _TIMES):
        raise _times_refusal(name)
    if is_complex(value):
        raise TtrvizError(f"{name} must be a real number, but {quoted(value)} is complex.", name)
    value = from_mpmath(value)
    if isinstance(value, Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, gmpy2.mpfr) and gmpy2.is_finite(value):
        return fraction(value)
    text = text_of(value).strip().replace("−", "-") if isinstance(value, str | float | np.floating | Decimal) else ""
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
    """As `str`, but with every digit of an mpmath number, and of a NumPy number whatever the print options are."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, float):
        return repr(float(value))
    if isinstance(value, np.floating):
        is_short = value == 0 or 1e-4 <= abs(float(value)) < 1e16  # As Python chooses for a float.
        return np.format_float_positional(value, trim="0") if is_short else np.format_float_scientific(value, trim="-")
    is_finite_mpf = is_mpf(value) and gmpy2.is_finite(from_mpmath(value))
    return exact_text(exact_number(value, "A number")) if is_finite_mpf else str(value)


def real_array(values: Any, name: str) -> Array:
    """An array of doubles, of any shape."""
    return array_of_doubles(values, name, may_be_complex=False)


def array_of_doubles(values: Any, name: str, may_be_complex: bool) -> Array:
    try:
        values = unpacked_matrix(_with_mask(values))
        given = np.asarray(values)
        if _holds_times(given):
            raise _times_refusal(name)
        _refuse_masked(values, name)
        if not (np.iscomplexobj(given) or (given.dtype == object and any(map(is_complex, given.flat)))):
            return np.asarray(values, dtype=float)
        if not may_be_complex:
            raise ValueError("they are complex")
        return given.astype(complex)
    except TtrvizError:
        raise
    except (TypeError, ValueError, OverflowError) as cause:
        kind = "real or complex" if may_be_complex else "real"
        raise TtrvizError(f"{name} must be {kind} numbers: {str(cause)[:80].rstrip('.')}.", name) from None


def _holds_times(given: Array) -> bool:
    kinds = set(map(type, given.flat)) if given.dtype == object else {given.dtype.type}
    # pandas' times derive from those of datetime, except for its periods.
    return any(issubclass(kind, _TIMES) or hasattr(kind, "to_timestamp") for kind in kinds)


def _times_refusal(name: str) -> TtrvizError:
    """As numbers they would be counts of a unit that differs from one array to the next, and NaT would be -2^63."""
    return TtrvizError(
        f"{name} holds dates or times. Give numbers in one unit, such as (t - t[0]) / np.timedelta64(1, 's') for dates "
        "or t / np.timedelta64(1, 's') for durations, and leave out any NaT.",
        name,
    )


def _with_mask(values: Any) -> Any:
    """A list of masked entries or rows as one masked array, since `np.asarray` would drop their masks."""
    if isinstance(values, list | tuple) and any(issubclass(kind, np.ma.MaskedArray) for kind in set(map(type, values))):
        with suppress(ValueError):  # Rows of different lengths are refused later.
            masks = np.array([np.ma.getmaskarray(each) for each in values])
            return np.ma.array([np.ma.filled(each, 0) for each in values], mask=masks)
    return values


def _refuse_masked(values: Any, name: str) -> None:
    if np.ma.is_masked(values):
        place = f"{name}{np.argwhere(values.mask)[0].tolist()}" if values.ndim else name
        raise TtrvizError(f"{place} is masked, but a number is needed there. Fill it in, or leave it out.", name)


def masked_as_weightless(weights: Any, name: str, **columns: Any) -> tuple[Any, ...]:
    """The weights and the columns of some data, with the weight 0 for each point that any of them masks.

    Every point keeps its place, so that a later refusal names the index that the user knows.

    >>> masked_as_weightless(2.0, "mass", at=np.ma.masked_equal([5, -999, 7], -999))
    (array([2., 0., 2.]), array([5, 5, 7]))
    """
    given = {key: _with_mask(values) for key, values in {name: weights, **columns}.items()}
    masks = {key: _masked_points(values, key) for key, values in given.items() if np.ma.is_masked(values)}
    if not masks:
        return weights, *columns.values()
    for key, mask in masks.items():
        if mask.all():
            raise TtrvizError(f"All of {key} is masked, so no point is left.", key)
        # A number that is there anyway passes every check that the others do.
        given[key] = given[key].filled(given[key].compressed()[0])
    weights, *filled = given.values()
    first, *_ = masks
    kept = finite_vector(weights, name)
    kept = kept.repeat(len(masks[first])) if np.ndim(weights) == 0 else kept
    for key, mask in masks.items():
        if len(mask) != len(kept):
            other = first if np.ndim(weights) == 0 else name
            raise TtrvizError(f"There are {len(mask):,} values in {key} but {len(kept):,} in {other}.", key)
        kept = np.where(mask, 0, kept)
    if not kept.any():
        raise TtrvizError("Every point that has weight is masked, so none is left.", first)
    return kept, *filled


def _masked_points(values: Any, name: str) -> Array:
    mask = np.atleast_1d(np.ma.getmaskarray(values).squeeze())
    rows = mask.reshape(len(mask), -1)
    if (is_partial := rows.any(axis=1) != rows.all(axis=1)).any():
        raise TtrvizError(f"{name}[{is_partial.argmax()}] is masked in part. Pick a column, or mask whole rows.", name)
    return rows[:, 0]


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


def real_or_complex_array(values: Any, name: str) -> Array:
    """An array of real doubles or, if any number is of a complex type, of complex ones."""
    return array_of_doubles(values, name, may_be_complex=True)
