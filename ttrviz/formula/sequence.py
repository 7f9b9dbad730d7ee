"""A formula in the index n, such as 1 + t (-1)^n."""

import math
from collections.abc import Mapping
from dataclasses import replace

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import Arithmetic, Doubles, Number, nearest_double
from ttrviz.core.caches import cached
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.numbers import RealLike, exact_number
from ttrviz.formula.evaluation import Evaluation
from ttrviz.formula.formula import VALUE_TOLERANCE, Formula
from ttrviz.formula.latex import latex
from ttrviz.formula.parser import parse
from ttrviz.formula.pieces import CHOICES
from ttrviz.formula.points import Points
from ttrviz.formula.tokens import refuse, tokens_of
from ttrviz.formula.tree import ZERO, Node, X, number, parameter, rebuilt, simplified

# Enough for a term in which 60 digits cancel.
TERM_ARITHMETIC = Arithmetic(256)
# A value that is known this well, and cannot be told from a whole number, is that number: sin(pi n) is 0, sqrt(9) is 3.
MAX_SNAP = 1e-60

_INDEX = parameter("n")


def sequence_names(text: str) -> list[str]:
    """The parameters of the formula, in the order in which they first appear.

    >>> sequence_names("b_n = t + s (n == 5)")
    ['t', 's']
    """
    return list(dict.fromkeys(node.name for node in _tree(text).walk() if node.op == "name"))


def sequence_latex(text: str) -> str:
    return latex(_replaced(_tree(text), {X: _INDEX}))


def sequence_terms(text: str, parameters: Mapping[str, RealLike], count: int) -> Doubles:
    """The values at n = 1 .. count, which are NaN where the formula is undefined. Spare parameters are ignored.

    >>> sequence_terms("t (-1)^n + (n == 3)", {"t": 2}, 4)
    array([-2.,  2., -1.,  2.])
    """
    values = tuple((name, exact_number(parameters[name], name)) for name in sequence_names(text))
    return np.array(_terms(Formula(text, _tree(text), values).tree, count))


# A drag of one term, or of a slider of another formula, leaves these as they are.
@cached(32)
def _terms(tree: Node, count: int) -> tuple[float, ...]:
    """Each n is put into the tree exactly, so that (-1)^n is defined and n/3 == floor(n/3) is decided rightly."""
    terms = []
    with TERM_ARITHMETIC.active():
        for n in range(1, count + 1):
            checkpoint()
            terms.append(_Term(n).rounded(tree))
    return tuple(terms)


class _Term:
    """A tree at one n. Use it while TERM_ARITHMETIC is active."""

    def __init__(self, n: int) -> None:
        self._n = number(n)
        self._evaluation = Evaluation(Points(np.zeros(1)), TERM_ARITHMETIC, folding=False)

    def rounded(self, tree: Node) -> float:
        """NaN if the term is undefined, or so nearly that the bits cannot find it."""
        constant = self._snapped(rebuilt(tree, self._folded))
        if constant.op == "number":
            return nearest_double(constant.value)
        value, error = self._value(constant)
        return float(value) if error <= VALUE_TOLERANCE * abs(value) or gmpy2.is_infinite(value) else math.nan

    def _folded(self, node: Node, folded_args: tuple[Node, ...]) -> Node:
        if not node.args:
            return self._n if node == X else node
        args = list(folded_args)
        if node.op == "floor":
            return self._floor(self._snapped(args[0]))
        if node.op in CHOICES:
            args[0] = self._sign(self._snapped(args[0]))
        elif node.op == "power":
            args[1] = self._snapped(args[1])
        folded = simplified(node.op, tuple(args))
        return ZERO if node.op in ("sin", "cos", "tan") and self._snapped(folded) == ZERO else folded

    def _snapped(self, node: Node) -> Node:
        """The whole number that a constant cannot be told from, or else the constant."""
        if node.op == "number":
            return node
        value, error = self._value(node)
        is_whole = gmpy2.is_finite(value) and abs(value - gmpy2.rint(value)) <= error < MAX_SNAP
        return number(int(gmpy2.rint(value))) if is_whole and abs(value) < 1 / MAX_SNAP else node

    def _floor(self, node: Node) -> Node:
        if node.op == "number":
            return number(math.floor(node.value))
        value, _ = self._value(node)
        # No double tells a larger value from its floor.
        return number(int(gmpy2.rint_floor(value))) if abs(value) < 1 / MAX_SNAP else node

    def _sign(self, node: Node) -> Node:
        if node.op == "number":
            return node
        value, error = self._value(node)
        return number(gmpy2.sign(value)) if error < abs(value) else node

    def _value(self, node: Node) -> tuple[Number, Number]:
        (value,), (error,) = self._evaluation.whole_value(node)
        return gmpy2.mpfr(value), error


def _tree(text: str) -> Node:
    """With x in place of n, since that is the variable which a tree is evaluated in."""
    if not text.strip():
        refuse("The formula is empty. Type an expression in n, such as sqrt(n).")
    parsed = parse(text)
    if any(token.text == "x" for token in tokens_of(text)):
        refuse("The variable here is n, not x.")
    return _replaced(parsed, {_INDEX: X})


def _replaced(tree: Node, leaves: Mapping[Node, Node]) -> Node:
    return rebuilt(tree, lambda node, args: leaves.get(node) or replace(node, args=args))
