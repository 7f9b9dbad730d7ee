"""The names that a formula may call, the arguments that each takes, and a hint for a name that is none of them."""

import difflib
import re
from typing import NoReturn

from ttrviz.core import limits
from ttrviz.core.errors import quoted
from ttrviz.formula.functions import ALIASES, OFFERED
from ttrviz.formula.special.names import SPELLINGS
from ttrviz.formula.spelling import plain
from ttrviz.formula.tokens import refuse
from ttrviz.formula.tree import Node

# difflib's ratio for a word that is one letter off a name of four.
MIN_LIKENESS = 0.75
_TWO_OR_MORE = range(2, limits.MAX_FORMULA_LENGTH)

# Before a bracket, these are functions even if a parameter has their name.
ELEMENTARY = {name: plain(name) for name in OFFERED} | {
    "min": plain("min", arguments="a, b, ...", counts=_TWO_OR_MORE),
    "max": plain("max", arguments="a, b, ...", counts=_TWO_OR_MORE),
    "power": plain("power", arguments="base, exponent"),
}
_PIECES = {
    "where": plain("where", arguments="condition, a, b"),
    "heaviside": plain("heaviside", counts=(1, 2)),
    "floor": plain("floor"),
    "ceil": plain("ceil"),
    "ceiling": plain("ceiling", "ceil"),
}
CALLS = ELEMENTARY | _PIECES | SPELLINGS
# The functions whose order or base may be written as an index.
INDEXED = {"J": "besselj", "Y": "bessely", "I": "besseli", "K": "besselk", "E": "expint", "log": "log"}
# The functions that papers write as one letter with two arguments. A typed gamma(a, x) could be either of its two.
LETTERS = {"B": "beta", "Gamma": "uppergamma", "Γ": "uppergamma", "γ": "lowergamma"}


def function_name(word: str) -> str:
    """The key that a word has in `CALLS`, if it is there."""
    return ALIASES.get(word) or ALIASES.get(word.lower()) or word.lower()


def is_function_name(word: str) -> bool:
    return function_name(word) in CALLS


def called(name: str, args: list[Node]) -> Node:
    known = CALLS[name]
    if len(args) not in known.counts:
        is_open = len(known.counts) > 3
        counts = f"{min(known.counts)} or more" if is_open else " or ".join(map(str, sorted(known.counts)))
        noun = "argument" if counts == "1" else "arguments"
        refuse(f"In a formula, {name} takes {counts} {noun}, not {len(args)}: {known.usage}.")
    return known.node(*args)


def refuse_unknown_function(word: str) -> NoReturn:
    meant = _meant(word)
    refuse(
        f"Unknown function {quoted(word)} in the formula.{f' Did you mean {meant}?' if meant else ''} "
        "For a product, put * before the bracket. For a function that formulas lack, pass a Python function to "
        "tv.weight in place of the text."
    )


def _meant(word: str) -> str:
    """What a word is probably a slip for. The name of a real function, such as erfi, is no slip for erf."""
    from scipy import special  # It is slow to import.

    name = word.lower()
    if hasattr(special, name):
        return ""
    if (glued := re.fullmatch(r"(x|pi)(.{3,})", name)) and is_function_name(glued[2]):
        return f"{glued[1]}*{glued[2]}"
    return " or ".join(difflib.get_close_matches(name, CALLS, n=2, cutoff=MIN_LIKENESS))
