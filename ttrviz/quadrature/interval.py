"""The ends of an interval, which mean exactly what was typed: 0.1, 1/3, pi/2 or inf."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import nearest_double
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.mpmath_numbers import is_complex, is_mpf
from ttrviz.core.numbers import RealLike, brief_text, exact_number, exact_text, text_of
from ttrviz.formula.evaluation import constant
from ttrviz.formula.formula import formula
from ttrviz.formula.latex import number_latex
from ttrviz.formula.tree import Node, number

_INFINITIES = ("inf", "infinity", "∞", "oo", "np.inf", "math.inf")
# The constants that formulas have too, by mpmath's names. Named, pi is exactly where sin(x) has its zero.
_MPMATH_CONSTANTS = {"pi": "pi", "e = exp(1)": "e"}
# Enough to order two ends that agree in every digit of a double.
ORDERING_BITS = 256
# A weight is expanded exactly about its ends, in a time like the square of their digits. 4,096 bits take 2,500.
MAX_END_LENGTH = 20_000


@dataclass(frozen=True)
class End:
    """`tree` is a constant, or None at an infinite end."""

    text: str = field(compare=False)
    tree: Node | None
    approximately: float
    latex: str = field(compare=False)

    def exactly(self, bits: int) -> Fraction | None:
        return None if self.tree is None else constant(self.tree, bits)

    @property
    def position(self) -> Fraction | float:
        """Where it lies, precisely enough to compare it with another end."""
        exact = self.exactly(ORDERING_BITS)
        return self.approximately if exact is None else exact


def end_text(value: object) -> str:
    name = getattr(value, "name", "") if is_mpf(value) else ""
    return _MPMATH_CONSTANTS.get(name) or text_of(value)


def end(value: RealLike, name: str) -> End:
    if is_complex(value):
        raise TtrvizError(f"An end of an interval must be real, but {quoted(value)} is complex.", name)
    if is_mpf(value):
        value = end_text(value)
    # Python refuses to print a whole number of thousands of digits.
    text = exact_text(value) if isinstance(value, Fraction) else str(value).strip().replace("−", "-")
    limits.at_most(len(text), MAX_END_LENGTH, "characters in an end of the interval", name)
    if text.lower().lstrip("+-").strip() in _INFINITIES:
        infinity = -math.inf if text.startswith("-") else math.inf
        return End(str(infinity), None, infinity, number_latex(infinity))
    try:
        # A long ratio is taken as one number: as a formula it could be past the limit, and would fill a page.
        if isinstance(value, str) and brief_text(value) == value:
            typed = formula(value)
            tree, latex = typed.tree, typed.latex
        else:
            tree = number(exact_number(value, name))
            text, latex = exact_text(tree.value), number_latex(tree.value)
        exact = None if tree.varies else constant(tree, ORDERING_BITS)
    except (TtrvizError, RecursionError):
        exact = None
    if exact is None or not np.isfinite(nearest_double(exact)):
        raise TtrvizError(
            f"An end of an interval must be a number such as 0, -1.5, pi/2 or inf, not {quoted(text)}.", name
        )
    return End(text, tree, nearest_double(exact), latex)


def interval(lo: RealLike, hi: RealLike) -> tuple[End, End]:
    left, right = end(lo, "lo"), end(hi, "hi")
    if not left.position < right.position:
        cause = "empty" if left.position == right.position else "reversed"
        raise TtrvizError(f"The interval from {left.text} to {right.text} is {cause}: lo must be below hi.", "hi")
    return left, right
