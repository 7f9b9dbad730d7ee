"""Slips in a formula that would pass in silence, most of them because any name but x becomes a slider.

They are remarked on and not refused: the formula is valid, and a link that holds one must still open.
"""

import re
from collections.abc import Collection

from ttrviz.core import limits
from ttrviz.core.caches import cached
from ttrviz.core.errors import TtrvizError
from ttrviz.formula.calls import CALLS, INDEXED, function_name
from ttrviz.formula.formula import free_names
from ttrviz.formula.functions import ALIASES, OFFERED
from ttrviz.formula.parser import parse, parse_with_remark
from ttrviz.formula.tokens import GREEK
from ttrviz.formula.tree import X

# The Latin capital, and the Greek capital chi.
_CAPITAL_XS = ("X", "\u03a7")
# The longest come first, so that sinhx is sinh(x) and not sin(hx). Those of two arguments cannot be glued to one.
_FUNCTIONS = sorted({*OFFERED, *ALIASES} - {"min", "max", "power", "minimum", "maximum", "pow"}, key=len, reverse=True)
# Such as x, 2x, pix, kx or x2.
_TERM_IN_X = r"(?P<factor>[0-9]*(?:pi|[^\W\d_])?)x(?P<power>[0-9]?)"
_GLUED_FUNCTION = re.compile(rf"(?P<before>[^\W\d_]??)(?P<function>{'|'.join(_FUNCTIONS)}){_TERM_IN_X}", re.IGNORECASE)
# One factor before x, as in ax, pix and alphax. With x first, xi, xc and x0 are the usual names of parameters.
_GLUED_FACTOR = re.compile(rf"(?P<factor>[^\W\d_]|pi|{'|'.join(sorted(GREEK))})[xX](?P<power>[0-9]?)")


def formula_remark(formula: str, sliders: Collection[str] = ()) -> str:
    """A warning in plain text about a likely slip, or "" if there is none or the formula cannot be read.

    >>> formula_remark("t^2")
    'There is no x here, so the weight is constant and t is a slider. The variable is x.'
    >>> formula_remark("x * cos2x")
    'cos2x is read as one name, so it is a slider. Did you mean cos(2*x)?'
    >>> formula_remark("exp(-t * x^2)")
    ''
    """
    return _remark(formula, tuple(sliders)) if len(formula) <= limits.MAX_FORMULA_LENGTH else ""


# A page asks about each of its fields whenever it writes its HTML, which is on the server's event loop.
@cached(10 * limits.MAX_PIECES)
def parser_remark(formula: str, sliders: tuple[str, ...] = ()) -> str:
    """What Python would give as a warning. It is all that is said of a field that makes no sliders."""
    try:
        return parse_with_remark(formula, sliders)[1]
    except TtrvizError:
        return ""


@cached(10 * limits.MAX_PIECES)
def _remark(formula: str, sliders: tuple[str, ...]) -> str:
    return f"{_remark_on_names(formula, sliders)} {parser_remark(formula, sliders)}".strip()


def _remark_on_names(formula: str, sliders: tuple[str, ...]) -> str:
    try:
        names, has_x = free_names(formula, sliders), X in parse(formula, sliders).walk()
    except TtrvizError:
        return ""
    slip = next(filter(None, (_slip_in_name(name) or _hidden_function(name, formula) for name in names)), "")
    if has_x or not names:
        return slip
    if slip:
        return f"The weight is constant. {slip}"
    listing = f"{names[0]} is a slider" if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]} are sliders"
    return f"There is no x here, so the weight is constant and {listing}. The variable is x."


def _slip_in_name(name: str) -> str:
    if name in _CAPITAL_XS:
        return f"{name} is a slider. The variable is the small letter x."
    if meant := _spelled_apart(name):
        return f"{name} is read as one name, so it is a slider. Did you mean {meant}?"
    return ""


def _hidden_function(name: str, formula: str) -> str:
    """A slider that stands where the function of its name could."""
    stem, _, index = name.partition("_")
    known = CALLS.get(INDEXED.get(stem, "") if index.isdecimal() else function_name(name))
    if known is None or name in GREEK:
        return ""
    # Before a bracket with one argument or, if the name is a word, before x.
    if not re.search(rf"(?<![\w\\]){name}(?:\s*\([^,()]*\)|(?<=[a-z]{{4}})\s+x)", formula):
        return ""
    return f"{name} is a slider here. For the function, type {known.usage} once that slider has gone."


def _spelled_apart(name: str) -> str:
    """The formula in x that a name was probably meant as, or ""."""
    if glued := _GLUED_FUNCTION.fullmatch(name):
        return _product(glued["before"], f"{glued['function'].lower()}({_term_in_x(glued)})")
    if glued := _GLUED_FACTOR.fullmatch(name):
        return _term_in_x(glued)
    return ""


def _term_in_x(glued: re.Match[str]) -> str:
    return _product(glued["factor"], f"x^{glued['power']}" if glued["power"] else "x")


def _product(factor: str, rest: str) -> str:
    return f"{factor}*{rest}" if factor else rest
