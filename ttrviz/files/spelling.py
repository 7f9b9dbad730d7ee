"""Numbers as they are spelled in tables: decimal commas, thousands separators, Fortran exponents."""

import math
import re
import unicodedata
from collections.abc import Iterable

from ttrviz.files.rows import Cell

DECIMAL_MARKS = (".", ",")

# By `name_key`.
POSITION_NAMES = ("x", "position", "at", "node", "point", "value", "location")
WEIGHT_NAMES = ("w", "weight", "mass", "density", "probability", "pdf", "count", "frequency")

_PLAIN_CHARACTERS = str.maketrans(
    {
        **dict.fromkeys("−–‐‑－", "-"),
        **dict.fromkeys("dD", "e"),  # Fortran's exponent.
        **dict.fromkeys("\u200e\u200b", None),  # Invisible, and copied along from web pages.
        **dict(zip("０１２３４５６７８９．，＋", "0123456789.,+")),
    }
)
_MISSING = re.compile(
    r"|[-–—?.]+|[-+]?(?:nan|inf|infinity|∞)|n/?a|n\.a\.|null|none|<na>|missing|err:[0-9]+|#.*", re.IGNORECASE
)
_FRACTION = re.compile(r"[-+]?[0-9]+/[0-9]*[1-9][0-9]*")
# Spaces and apostrophes separate thousands under either decimal mark.
_GAP = "[ '’\u00a0\u202f\u2009]"


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    # The inner groups may have two digits, as in the Indian 12,34,567.
    grouped = "|".join(f"[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{2,3}})*{mark}[0-9]{{3}}" for mark in (f"[{thousands}]", _GAP))
    mantissa = f"(?:{grouped}|[0-9]+)(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+"
    return re.compile(f"[-+]?(?:{mantissa})(?:[eE][-+]?[0-9]+)?")


# Both are by decimal mark.
_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_THOUSANDS_SEPARATOR = {".": re.compile(f",|{_GAP}"), ",": re.compile(rf"\.|{_GAP}")}


def readings(cell: Cell, fractions: bool = False) -> dict[str, str]:
    """The cell as a plain number, under each decimal mark for which it is one. A spreadsheet's number suits both.

    >>> readings("1,234"), readings("1,5"), readings("wind")
    ({'.': '1234', ',': '1.234'}, {',': '1.5'}, {})
    """
    if not isinstance(cell, str):
        return {} if is_missing(cell) else dict.fromkeys(DECIMAL_MARKS, repr(cell))
    text = _undecorated(cell)
    if fractions and _FRACTION.fullmatch(text):
        return dict.fromkeys(DECIMAL_MARKS, text)
    return {
        mark: _THOUSANDS_SEPARATOR[mark].sub("", text).replace(",", ".")
        for mark, pattern in _NUMBER.items()
        if pattern.fullmatch(text)
    }


def _undecorated(cell: str) -> str:
    """The text in plain characters. Spreadsheets protect 5 as '5 or ="5", and accountants write -5 as (5)."""
    text = cell.strip().translate(_PLAIN_CHARACTERS).removeprefix("'")
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1]
    return text


def is_number(cell: Cell, fractions: bool = False) -> bool:
    """Whether the cell is a finite number under either decimal mark. With `fractions`, so is 1/3."""
    return bool(readings(cell, fractions))


def has_number(cells: Iterable[Cell], fractions: bool = False) -> bool:
    return any(is_number(cell, fractions) for cell in cells)


def whole_number_in(cell: Cell) -> int | None:
    """The cell's value if that is whole, however it is written: 2, 2.0, "2,0" or 2.000e+00."""
    # The smaller reading of 1.000 is 1, and not 1000.
    value = min(map(float, readings(cell).values()), default=math.nan)
    return int(value) if value.is_integer() else None


def is_missing(cell: Cell) -> bool:
    """Empty, NaN, infinite, or a spreadsheet's error value."""
    return bool(_MISSING.fullmatch(str(cell).strip()))


def name_key(name: str) -> str:
    """A column's name, whatever its letter case, spacing and punctuation."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", name).casefold() if letter.isalnum())
