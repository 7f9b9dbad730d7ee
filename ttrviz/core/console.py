"""Text for a console that is not UTF-8: our typeset numbers and symbols, spelled in ASCII.

Most consoles are UTF-8, so Unicode's tables are imported only where they are used.
"""

import re
from typing import TextIO

_SUPERSCRIPT = "[⁰¹²³⁴-⁹⁺⁻ᐟᵏⁿᵅ]"
_POWER_OF_TEN = re.compile(rf"(×|(?<![\d.]))10(⁻?[⁰¹²³⁴-⁹]+)(?!·?{_SUPERSCRIPT})")
_SCRIPTS = {"^": re.compile(rf"{_SUPERSCRIPT}+(?:·{_SUPERSCRIPT}+)*"), "_": re.compile("[₀-₉₊₋ₖₙₛɴ]+")}
# What Unicode's own decomposition leaves in a subscript or a superscript.
_IN_SCRIPTS = str.maketrans({"−": "-", "·": ".", "ᐟ": "/", "ɴ": "N", "ɑ": "alpha"})
_SYMBOLS = str.maketrans(
    {"−": "-", "–": "-", "—": "--", "×": "x", "·": "*", "⋅": "*", "÷": "/", "±": "+-", "√": "sqrt", "∞": "inf"}
    | {"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "→": "->", "…": "...", "“": '"', "”": '"', "‘": "'", "’": "'"}
)
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")


def encoding_of(stream: TextIO | None) -> str:
    """A stream with no encoding, such as a StringIO, takes any text."""
    return getattr(stream, "encoding", None) or "utf-8"


def readable(text: str, encoding: str) -> str:
    """The text as it is for a Unicode encoding. For any other, its mathematics is in ASCII.

    >>> readable("bₙ₋₁² is off by 8×10⁻¹⁶ for α = 10³", "cp1252")
    'b_(n-1)^2 is off by 8e-16 for alpha = 1e3'
    """
    if text.isascii() or encoding.lower().startswith("utf"):
        return text
    text = _POWER_OF_TEN.sub(lambda match: f"{'' if match[1] else '1'}e{_on_the_line(match[2])}", text)
    for mark, pattern in _SCRIPTS.items():
        text = _with_marked_scripts(text, mark, pattern)
    return "".join(_letter(each, encoding) for each in text.translate(_SYMBOLS))


def _on_the_line(script: str) -> str:
    import unicodedata

    return unicodedata.normalize("NFKD", script).translate(_IN_SCRIPTS)


def _with_marked_scripts(text: str, mark: str, pattern: re.Pattern[str]) -> str:
    def marked(match: re.Match[str]) -> str:
        script = _on_the_line(match[0])
        return mark + (script if script.isalnum() else f"({script})")

    return pattern.sub(marked, text)


def _letter(letter: str, encoding: str) -> str:
    """A letter that the encoding lacks goes by its Greek name, or loses its accent, or else is given by its number."""
    import unicodedata

    if letter.encode(encoding, "ignore"):
        return letter
    if greek := _GREEK.fullmatch(unicodedata.name(letter, "")):
        # Unicode spells it without the b.
        name = greek[2].lower().replace("lamda", "lambda")
        return name if greek[1] == "SMALL" else name.capitalize()
    bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore")
    return (bare or letter.encode("ascii", "backslashreplace")).decode()
