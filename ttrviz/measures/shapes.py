"""What the form of a measure tells: whether it is symmetric, and whether it is a Freud weight."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction

from ttrviz.core.caches import cached
from ttrviz.formula.tree import EVEN, Node, X, call, parity, rebuilt
from ttrviz.measures.part import Part, Parts, Square


@dataclass(frozen=True)
class Freud:
    """height |x|^rho exp(-rate |x|^alpha), on the line or on its right half."""

    alpha: Fraction
    rho: Fraction
    rate: Fraction
    height: Fraction
    half: bool


@cached(16)
def freud_shape(part: Part) -> Freud | None:
    """The part's source as a Freud weight, however its formula was spelled."""
    source = part.source
    if source.formula is None or part.squares:
        return None
    half = [end.position for end in source.interval] == [0, math.inf]
    if not half and source.span != (-math.inf, math.inf):
        return None
    factors = part.tree.args if part.tree.op == "product" else (part.tree,)
    decays = [_monomial(factor.args[0], half) for factor in factors if factor.op == "exp"]
    front = _monomial(call("product", *(factor for factor in factors if factor.op != "exp")), half)
    if len(decays) != 1 or decays[0] is None or front is None:
        return None
    (height, rho), (slope, alpha) = front, decays[0]
    is_integrable = slope < 0 and alpha > 0 and rho > -1
    return Freud(alpha, rho, -slope, height, half) if height > 0 and is_integrable else None


def _monomial(node: Node, half: bool, any_sign: bool = False) -> tuple[Fraction, Fraction] | None:
    """(c, p) if the tree is c |x|^p. With `half` x is positive, and with `any_sign` the tree's own sign is ignored."""
    if node.op == "number":
        return node.value, Fraction(0)
    if node == call("abs", X) or (node == X and (half or any_sign)):
        return Fraction(1), Fraction(1)
    if node.op == "power" and node.args[1].op == "number":
        power = node.args[1].value
        # A root needs a positive base, whatever is done to it afterwards.
        base = _monomial(node.args[0], half, power.denominator == 1 and (any_sign or power % 2 == 0))
        return (base[0], base[1] * power) if base and base[0] == 1 else None
    if node.op not in ("product", "negative"):
        return None
    height, power = Fraction(-1 if node.op == "negative" else 1), Fraction(0)
    for arg in node.args:
        if (factor := _monomial(arg, half, any_sign)) is None:
            return None
        height, power = height * factor[0], power + factor[1]
    return height, power


def is_symmetric(parts: Parts) -> bool:
    """True only where the form of the measure proves that it is even, so that every a_n is exactly 0."""
    # A weight may be one of a pair: the same even formula on two intervals that mirror each other.
    weights: Counter[tuple[Fraction | float, Fraction | float, object]] = Counter()
    for part in parts:
        source = part.source
        if part.shift or not _is_even(part.tree) or not all(map(_is_even_square, part.squares)):
            return False
        if source.formula:
            rest = part.tree, part.factor, part.scale, part.divisors, part.squares
            lo, hi = (end.position for end in source.interval)
            weights[lo, hi, rest] += 1
        elif not source.is_even:
            return False
    return all(count == weights[-hi, -lo, rest] for (lo, hi, rest), count in weights.items())


def _is_even(tree: Node) -> bool:
    """Also if its factors are each other's mirror images, as in (1 - x)^a (1 + x)^a."""

    def mirrored(node: Node, args: tuple[Node, ...]) -> Node:
        if node.op == "negative" and node.args == (X,):
            return X
        return call("negative", X) if node == X else replace(node, args=args)

    if parity(tree) == EVEN:
        return True
    return tree.op == "product" and Counter(tree.args) == Counter(rebuilt(tree, mirrored).args)


def _is_even_square(square: Square) -> bool:
    return not square.shift and is_symmetric(square.measure)
