"""Every stated limit. docs/accuracy.md lists them."""

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

from ttrviz.core.errors import TtrvizError, quoted

MAX_N = 5_000
# For the weights whose coefficients and Gauss rules take a time like n. At other bits than 53, n times the bits.
MAX_QUICK_N, MAX_QUICK_BITS = 1_000_000, MAX_N * 4_096
MIN_BITS = 11
MAX_BITS = 4_096
MAX_DIGITS = 1_200
MAX_POINTS = 10_000_000
MAX_TABLE_ROWS = 200_000
MAX_FILE_BYTES = 500_000_000
MAX_UPLOAD_BYTES = 50_000_000
MAX_PIECES = 50
MAX_NESTED_PIECES = 20_000
# Each level takes some of Python's stack.
MAX_NESTING = 30
MAX_CONVOLVED_TERMS = 1_000
# A convolution has n^2 nodes, and so takes n^3 operations.
MAX_CONVOLUTION_N = 1_000
# Lanczos's method keeps n vectors of a matrix: 4 GB.
MAX_KRYLOV_ENTRIES = 500_000_000
# A matrix up to this size is diagonalized where its single masses are asked for.
MAX_DIAGONALIZED_ROWS = 3_000
MAX_SAVED_MATRIX_ENTRIES = 10_000_000
MAX_DRAWS = 100_000_000
# Rows times points of a table of polynomials: 4 GB.
MAX_POLYNOMIAL_VALUES = 500_000_000
# Rows times points. Each is held some twenty times over, and costs microseconds in gmpy2's numbers.
MAX_CAUCHY_VALUES = 5_000_000
# The work on a nested rule grows like the cube of the size, on numbers whose length grows like the size.
MAX_NESTED_SIZE = 511
MAX_FORMULA_LENGTH = 2_000
MAX_FORMULA_DEPTH = 50
# Once spelled out: cot(u) and 0 < u < 1 have u twice, so nesting them doubles the size at each level.
MAX_FORMULA_NODES = 50_000
MAX_DECIMAL_EXPONENT = 5_000
# The series of a special function cancel in more digits, and take longer, the larger its order is.
MAX_ORDER = 1_000
MAX_SLIDERS = 12

MAX_SENSITIVITY_N = 500
MAX_SWEEP_VALUES = 10_000
PAGE_MAX_N = 500
PAGE_MAX_BITS = 512
PAGE_MAX_MASSES = 1_000
PAGE_SECONDS = 20.0
# For an upload or an export, which a visitor asks for once and waits for.
PAGE_FILE_SECONDS = 120.0
# Bokeh sends a query back twice over when it connects, and a proxy may allow a request only 8 KiB of headers. So a
# longer link stands after a #, which the browser keeps to itself until it is connected.
MAX_QUERY_LENGTH = 2_000


def whole_number(value: Any, name: str, least: int, most: int) -> int:
    """`value` as an int, or a refusal that names the limit."""
    whole = isinstance(value, Integral) or (isinstance(value, Real) and value % 1 == 0)
    if not whole or isinstance(value, bool):
        raise TtrvizError(f"{name} must be a whole number, not {quoted(value)}.", name)
    if value < least:
        raise TtrvizError(f"{name} must be at least {least}; that is its lower limit.", name)
    if value > most:
        raise TtrvizError(f"{name} is past its limit: it can be at most {most:,}.", name)
    return int(value)


def check_choice(value: object, name: str, offered: Collection[str]) -> None:
    if value not in offered:
        raise TtrvizError(f"{name} must be one of {', '.join(offered)}, not {quoted(value)}.", name)


def checked_n(n: Any) -> int:
    return whole_number(n, "n", 1, MAX_N)


def checked_bits(bits: Any) -> int:
    return whole_number(bits, "bits", MIN_BITS, MAX_BITS)


def at_most(count: int, most: int, what: str, field: str | None = None) -> None:
    """Refuse a count of `what` that is past its limit."""
    if count > most:
        raise TtrvizError(f"There are {count:,} {what}, and the limit is {most:,}.", field)
