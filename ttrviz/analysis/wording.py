"""Symbols, numbers and lists as they stand in a sentence, in Unicode that a terminal shows as a page does."""

import re
from collections.abc import Sequence

_SUBSCRIPTS = str.maketrans("0123456789+-−kns", "₀₁₂₃₄₅₆₇₈₉₊₋₋ₖₙₛ")
_SUPERSCRIPTS = str.maketrans("0123456789+-−./knα", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻·ᐟᵏⁿᵅ")
_E_NOTATION = re.compile(r"(?<![\w.])(\d+(?:\.\d+)?)e([+-]?\d+)\b")
# LaTeX between dollar signs. One with a backslash before it is only a dollar sign.
MATHEMATICS = re.compile(r"(?<!\\)\$([^$]+)(?<!\\)\$")
_SCRIPT = re.compile(r"([_^])(?:\{([^{}]*)\}|(\w))")
# Unicode has no capital subscripts, and a small capital is the nearest thing.
_SMALL_CAPITAL_N = "ɴ"


def subscript(text: object) -> str:
    return str(text).translate(_SUBSCRIPTS)


def superscript(text: object) -> str:
    return str(text).translate(_SUPERSCRIPTS)


def plain(text: str) -> str:
    r"""The text with its mathematics in Unicode. It knows subscripts, superscripts and alpha, which is all we use.

    >>> plain(r"$e_N$, $b_{N-1}$ and $b_n / n^{1/\alpha}$")
    'eɴ, bɴ₋₁ and bₙ / n¹ᐟᵅ'
    """
    return unescaped(MATHEMATICS.sub(lambda match: _SCRIPT.sub(_script, match[1].replace(r"\alpha", "α")), text))


def escaped(name: str) -> str:
    """A user's text, for a title or a caption, where a dollar sign would begin mathematics.

    >>> plain(f"{escaped('$x_1$')} and $x_1$")
    '$x_1$ and x₁'
    """
    return name.replace("$", r"\$")


def unescaped(words: str) -> str:
    return words.replace(r"\$", "$")


def _script(match: re.Match[str]) -> str:
    mark, text = match[1], match[2] or match[3] or ""
    return superscript(text) if mark == "^" else subscript(text).replace("N", _SMALL_CAPITAL_N)


def with_powers_of_ten(sentence: str) -> str:
    """The sentence, with its numbers in e-notation typeset.

    >>> with_powers_of_ten("From 1e-08 to 2.5e+12, or 3e+00.")
    'From 10⁻⁸ to 2.5×10¹², or 3.'
    """
    return _E_NOTATION.sub(lambda match: _power_of_ten(match[1], int(match[2])), sentence)


def _power_of_ten(mantissa: str, exponent: int) -> str:
    if exponent == 0:
        return mantissa
    power = f"10{superscript(exponent)}"
    return power if mantissa == "1" else f"{mantissa}×{power}"


def one_digit(value: float) -> str:
    """The value to one significant digit.

    >>> one_digit(2.9e-13), one_digit(0.48)
    ('3×10⁻¹³', '0.5')
    """
    return with_powers_of_ten(f"{value:.1g}")


def listed(names: Sequence[str]) -> str:
    """
    >>> listed(["SP"]), listed(["SP", "LZ", "PC"])
    ('SP', 'SP, LZ and PC')
    """
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
