"""What a cell that is no number looks like: a unit, a name, or a value that was damaged."""

import re

from ttrviz.files.spelling import is_missing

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
