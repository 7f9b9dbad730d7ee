"""Cutting the text of a formula into numbers, names and signs."""

import re
from enum import Enum
from typing import NamedTuple

# Each stands for one character, so that a token's position is the same in the text as typed.
_PLAIN_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/", "[": "(", "]": ")", "{": "(", "}": ")", "\u200b": " "}
)
_PLAIN_DIGITS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
# A module's name before a function is dropped. π is always a name by itself, so that 2πx is a product.
_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?:(?:np|numpy|math|scipy\.special|special)\.)?(?P<name>π|[A-Za-zΑ-Ωα-ορ-ω][A-Za-z0-9_]*)
    |(?P<superscript>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
    |(?P<sign>\*\*|[-+*/^(),|√])
    |(?P<other>\S))""",
    re.VERBOSE,
)


class Kind(Enum):
    """But for the end, each value is the name of a group in the pattern."""

    NUMBER = "number"
    NAME = "name"
    SUPERSCRIPT = "superscript"
    SIGN = "sign"
    OTHER = "other"
    END = "end"


class Token(NamedTuple):
    """`position` counts characters from 1."""

    kind: Kind
    text: str
    position: int


def tokens_of(text: str) -> list[Token]:
    """Every token, and then one for the end. Nothing is refused here: a stray character is of the kind OTHER."""
    tokens = []
    for match in _TOKEN.finditer(text.translate(_PLAIN_SIGNS)):
        group = str(match.lastgroup)
        tokens.append(Token(Kind(group), match[group], match.start(group) + 1))
    return [*tokens, Token(Kind.END, "", len(text) + 1)]


def plain_digits(superscript: str) -> str:
    return superscript.translate(_PLAIN_DIGITS)
