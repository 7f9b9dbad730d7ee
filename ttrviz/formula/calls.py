"""The names that a formula may call, the arguments that each takes, and a hint for a name that is none of them."""

import difflib
import re
from collections.abc import Callable, Collection
from functools import partial
from typing import NamedTuple, NoReturn

from ttrviz.core import limits
from ttrviz.core.errors import quoted
from ttrviz.formula.functions import ALIASES, OFFERED
from ttrviz.formula.tokens import refuse
from ttrviz.formula.tree import Node, call

# difflib's ratio for a word that is one letter off a name of four.
MIN_LIKENESS = 0.75


class Call(NamedTuple):
    """`counts` are the numbers of arguments that it may have, and `node` makes its tree from them."""

    counts: Collection[int]
    node: Callable[..., Node]
    usage: str


def _plain(op: str, counts: Collection[int] = (1,), arguments: str = "x") -> Call:
    return Call(counts, partial(call, op), f"{op}({arguments})")


# Before a bracket, these are functions even if a parameter has their name.
ELEMENTARY = {name: _plain(name) for name in OFFERED} | {
    "min": _plain("min", range(2, limits.MAX_FORMULA_LENGTH), "a, b, ..."),
    "max": _plain("max", range(2, limits.MAX_FORMULA_LENGTH), "a, b, ..."),
    "power": _plain("power", (2,), "base, exponent"),
}
_PIECES = {
    "where": _plain("where", (3,), "condition, a, b"),
    "heaviside": _plain("heaviside", (1, 2)),
    "floor": _plain("floor"),
    "ceil": _plain("ceil"),
    "ceiling": _plain("ceil"),
    "factorial": _plain("factorial"),
}
CALLS = ELEMENTARY | _PIECES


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
