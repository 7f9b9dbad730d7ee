"""What a cell spells: a number in some notation, a missing value, a unit, a name, or a value that was damaged."""

import math
import re
import unicodedata
from collections.abc import Iterable

from ttrviz.files.formats.rows import Cell
from ttrviz.files.options import DECIMAL_MARKS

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

_SYMBOL = (
    r"[fpnuµμmcdhkMGT]?(?:[mgslLAKNJWVCFTSHΩbBt]|Pa|Hz|eV|Wh|VA|mol|bar|rad|sr|cal|Ohm|Bq|Gy|Sv|pc)|"
    r"min|sec|h|hr|d|yr|deg|ft|in|mi|lbs?|oz|psi|atm|mph|kph|kts?|kn|rpm|pp[mb]|dBm?|pcs|px|ha|Å|Ry|Ha|USD|EUR|GBP"
)
_UNIT = re.compile(
    rf"""
    [(\[].*[)\]]                                            # [kg]
    | (?:(?:{_SYMBOL})(?:\^?-?[0-9²³k])?[ ·*.]?){{1,2}}     # m², kg m^k
    | 1/[^\W\d].* | [^0-9]*[/%°][^/]* | [$€£]               # 1/s, °C
    | (?i:a\.?u\.? | (?:arb\.?[ ])?units? | dimensionless | unitless | percent | SI | cgs)
    | (?i:[a-z]*(?:met(?:er|re)|gram|second|volt|watt|joule|hertz)s?(?:\^\w)? | kelvin | celsius)
    | (?i:minutes | hours | days | years | degrees | radians | knots | feet | inches)
    """,
    re.VERBOSE,
)
_DAMAGED_NUMBER = re.compile(r"[-+<>~$€£]?\s*[0-9][0-9.,]*\s?\S{0,3}")
_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*"
_OTHER_VALUE = re.compile(
    rf"""
    \W*[0-9](?:\W|[0-9年月日년월일]|[a-z]{{1,2}}(?![a-z])|\(.*\))*+     # 2024-03-01, 1/2/24 9:30 am, 1 (exact)
    | (?:{_WEEKDAY}\W+)?(?:[0-9]{{1,2}}\W*)?{_MONTH}(?:\W+[0-9]+)+     # Mar-24, Friday, March 1, 2024
    | [0-9]{{1,2}}\W*(?:{_MONTH}|[^\W\d]+\W+[0-9]{{4}})                # 1-Mar, 1 février 2024
    | (?:about|approx\w*|ca|circa|roughly)\W+[0-9].*
    | (?:m|mu|μ)_?0\s*[=:].* | =[^=].* | √.*                           # m_0 = 1, =A1+A2
    | (?:sqrt|gamma)\((?:[0-9./*\s]|pi)+\).* | (?:pi|π)(?:[/*^][0-9]+)?
    """,
    re.IGNORECASE | re.VERBOSE,
)
_ONE_NAME = re.compile(r"\S+(?:\s*[(\[].*[)\]])?")
# Longer text is a sentence, and is not worth the time that the patterns would take over it.
MAX_CHARACTERS = 100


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


def significant_digits(plain: str) -> int:
    """Of a number as `readings` gives it."""
    return len(plain.lower().partition("e")[0].replace(".", "").strip("+-0"))


def is_missing(cell: Cell) -> bool:
    """Empty, NaN, infinite, or a spreadsheet's error value."""
    return bool(_MISSING.fullmatch(str(cell).strip()))


def name_key(name: str) -> str:
    """A column's name, whatever its letter case, spacing and punctuation."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", name).casefold() if letter.isalnum())


def is_unit(text: str) -> bool:
    # The slash of pi/2 makes no unit.
    return _matches(_UNIT, text) and not is_missing(text) and not re.match(r"(?:pi|π|=)[/0-9]", text)


def is_damaged_number(text: str) -> bool:
    """Such as <0.5, $12 or 3.5x."""
    return _matches(_DAMAGED_NUMBER, text)


def is_like_a_value(text: str) -> bool:
    """Whether the text may stand where a number should, as a date or a formula does, and is no name."""
    return _matches(_OTHER_VALUE, text) or is_damaged_number(text)


def is_one_name(text: str) -> bool:
    """Whether the text is a single word and perhaps a unit, as a column's name is and a title is not."""
    return _matches(_ONE_NAME, text) and not is_like_a_value(text)


def _matches(pattern: re.Pattern[str], text: str) -> bool:
    return len(text) <= MAX_CHARACTERS and pattern.fullmatch(text) is not None
