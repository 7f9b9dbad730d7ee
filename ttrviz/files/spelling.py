"""Numbers as they are spelled in tables: decimal commas, thousands separators, Fortran exponents."""

import re
import unicodedata
from typing import Any

_GAP = "[ '’\u00a0\u202f\u2009]"
_EXPONENT = r"(?:[eE][-+]?[0-9]+)?"
_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "‑": "-", "－": "-", "d": "e", "D": "e", "\u200e": None, "\u200b": None}
)
_SIGNS |= {ord(wide): plain for wide, plain in zip("０１２３４５６７８９．，＋", "0123456789.,+")}
_MISSING = re.compile(
    r"|[-–—?.]+|[-+]?(?:nan|inf|infinity|∞)|n/?a|n\.a\.|null|none|<na>|missing|err:[0-9]+|#.*", re.IGNORECASE
)
_FRACTION = re.compile(r"[-+]?[0-9]+/[0-9]*[1-9][0-9]*")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = "|".join(f"[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{2,3}})*{mark}[0-9]{{3}}" for mark in (f"[{thousands}]", _GAP))
    return re.compile(f"[-+]?(?:(?:{grouped}|[0-9]+)(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+){_EXPONENT}")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_GROUPING = {".": re.compile(f",|{_GAP}"), ",": re.compile(rf"\.|{_GAP}")}


def _plain(cell: str) -> str:
    text = cell.strip().translate(_SIGNS).removeprefix("'")
    if text[:2] == '="' and text[-1:] == '"':
        text = text[2:-1]
    return "-" + text[1:-1] if text[:1] == "(" and text[-1:] == ")" else text


def readings(cell: Any, fractions: bool = False) -> dict[str, str]:
    """The cell as a plain number, under each decimal mark for which it is one. A spreadsheet's number suits both."""
    if not isinstance(cell, str):
        return {} if is_missing(cell) else dict.fromkeys(_PATTERNS, repr(cell))
    text = _plain(cell)
    if fractions and _FRACTION.fullmatch(text):
        return dict.fromkeys(_PATTERNS, text)
    return {
        mark: _GROUPING[mark].sub("", text).replace(",", ".")
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }


def is_missing(cell: Any) -> bool:
    """Empty, NaN, infinite, or a spreadsheet's error value."""
    return bool(_MISSING.fullmatch(str(cell).strip()))


def name_key(name: str) -> str:
    """A column's name, whatever its letter case, spacing and punctuation."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", name).casefold() if letter.isalnum())
