"""Cutting the text of a formula into numbers, names and signs."""

import re
from enum import Enum
from typing import NamedTuple, NoReturn

from ttrviz.core.errors import TtrvizError

_GREEK = "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi rho sigma tau phi chi psi omega"
GREEK = frozenset(_GREEK.split())

# Each stands for one character, so that a token's position is the same in the text as typed.
_PLAIN_CHARACTERS = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/", "\u200b": " "})
_PLAIN_DIGITS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
# MATLAB's signs and Unicode's, as the parser knows them.
_PLAIN_SIGNS = {".*": "*", "./": "/", ".^": "^", "**": "^", "~=": "!=", "≠": "!=", "≤": "<=", "≥": ">=", "&&": "&"}
_ROUND_BRACKETS = {"[": "(", "]": ")", "{": "(", "}": ")"}
# These two mean one thing in mpmath and SymPy, and another in NumPy, SciPy and MATLAB.
_MPMATH_MEANINGS = {"sinc": "mp_sinc", "gammainc": "mp_gammainc"}
# A module's name before a function is dropped. π is always a name by itself, so that 2πx is a product.
_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?:(?P<module>np|numpy|math|mp|mpmath|sp|sympy|(?:scipy\.|sp\.)?special)\.(?!special\.))?
     (?P<name>π|[A-Za-zΑ-Ωα-ορ-ω][A-Za-z0-9_]*)
    |(?P<command>\\(?:[A-Za-z]+|.))
    |(?P<superscript>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
    |(?P<sign>\*\*|\.[*/^]|[<>=!~:]=|&&|[-+*/^(){}\[\],|√<>=!&≠≤≥⌊⌋⌈⌉])
    |(?P<other>\S)""",
    re.VERBOSE | re.DOTALL,
)


class Kind(Enum):
    """But for the last two, each value is the name of a group in the pattern."""

    NUMBER = "number"
    NAME = "name"
    COMMAND = "command"
    SUPERSCRIPT = "superscript"
    SIGN = "sign"
    OTHER = "other"
    PARAMETER = "parameter"  # A name that is no function, whatever follows it.
    END = "end"


class Token(NamedTuple):
    """`position` counts characters from 1."""

    kind: Kind
    text: str
    position: int


def tokens_of(text: str) -> list[Token]:
    """Every token, and then one for the end. Nothing is refused here: a stray character is of the kind OTHER."""
    tokens = []
    for match in _TOKEN.finditer(text.translate(_PLAIN_CHARACTERS)):
        group = str(match.lastgroup)
        meanings = _MPMATH_MEANINGS if match["module"] in ("mp", "mpmath", "sympy") else _PLAIN_SIGNS
        tokens.append(Token(Kind(group), meanings.get(match[group], match[group]), match.start(group) + 1))
    return [*tokens, Token(Kind.END, "", len(text) + 1)]


def with_round_brackets(token: Token) -> Token:
    return token._replace(text=_ROUND_BRACKETS.get(token.text, token.text))


def plain_digits(superscript: str) -> str:
    return superscript.translate(_PLAIN_DIGITS)


def bracket_end(tokens: list[Token], start: int) -> int:
    """The index after the bracket that closes the one at `start`, or that of the end."""
    depth = 0
    for index in range(start, len(tokens) - 1):
        depth += (tokens[index].text in ("(", "{")) - (tokens[index].text in (")", "}"))
        if depth == 0:
            return index + 1
    return len(tokens) - 1


def refuse(message: str) -> NoReturn:
    raise TtrvizError(message, "formula")
