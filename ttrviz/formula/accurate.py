"""Evaluate a tree in hardware floats, and again with more bits wherever the error bound asks for it."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import Arithmetic, Array, Number, finite
from ttrviz.formula.evaluation import Evaluation, Logarithm, Points
from ttrviz.formula.tree import Node

# Bits added on each new attempt. The last covers 1 - tanh(x) as far as x = 2,800.
EXTRA_BITS = (64, 448, 1_984, 8_192)
# Points times tree nodes times relative cost that one attempt past the first may take: about a second.
MOST_WORK = 3e6
# What the special functions cost at many bits, in exponentials.
COSTS = {"erf": 30, "erfc": 30, "gamma": 1_000, "loggamma": 1_000}


def _attempts(tree: Node, arithmetic: Arithmetic, pending: Array) -> Iterator[Arithmetic]:
    """Longer and longer arithmetics while any point is `pending`, which the caller updates in place."""
    for extra in EXTRA_BITS:
        if not pending.any():
            return
        size = sum(COSTS.get(node.op, 1) for node in tree.walk())
        if extra > EXTRA_BITS[0] and pending.sum() * size * (1 + extra / arithmetic.bits) ** 1.2 > MOST_WORK:
            return
        yield Arithmetic(arithmetic.bits + extra)


def logarithms(
    tree: Node, points: Points, arithmetic: Arithmetic, tolerance: Number, level: Fraction = Fraction(0)
) -> Logarithm:
    """log|f| - level, to `tolerance` where it is near 0 and in proportion where it is large.

    At anchored points f is multiplied by exp(at), the Jacobian, which is what an integral needs.
    """

    def attempt(where: Points, using: Arithmetic) -> tuple[Logarithm, Array]:
        with using.active():
            evaluation = Evaluation(where, using)
            sign, magnitude, error = evaluation.logarithm(tree)
            if where.step is not None:
                magnitude = magnitude + evaluation.at
            magnitude = magnitude - using.number(level)
            # One rounding of x moves a logarithm of size L by about L roundings, so no more is asked.
            settled = (error < np.inf) & (error <= using.number(tolerance) * (1 + abs(magnitude) / 8))
            defined = (sign == sign) & (magnitude == magnitude)
            # Far from the extremes of an arm, what is still undefined with hundreds of bits more is undefined.
            hopeless = ~defined & (using.bits > arithmetic.bits + EXTRA_BITS[0]) & (abs(evaluation.at) < 100)
            return Logarithm(sign, magnitude, error), (settled & defined) | hopeless

    found, settled = attempt(points, arithmetic)
    pending = ~settled
    if pending.any():
        found = Logarithm(*(column.copy() for column in found))
    for longer in _attempts(tree, arithmetic, pending):
        again, settled = attempt(points.only(pending), longer)
        with arithmetic.active():
            found.sign[pending] = again.sign
            found.log[pending], found.error[pending] = arithmetic.array(again.log), arithmetic.array(again.error)
        pending[pending] = ~settled
    return found


def values(tree: Node, points: Points, arithmetic: Arithmetic, tolerance: Number) -> Array:
    """f, to a relative `tolerance`; NaN where it is undefined."""

    def attempt(where: Points, using: Arithmetic) -> tuple[Array, Array]:
        with using.active():
            value, error = Evaluation(where, using).value(tree)
            return value, finite(value) & (error <= using.number(tolerance) * abs(value) + 4 * using.tiny)

    found, settled = attempt(points, arithmetic)
    found, pending = found.copy(), ~settled
    for longer in _attempts(tree, arithmetic, pending):
        again, settled = attempt(points.only(pending), longer)
        with arithmetic.active():
            found[pending] = arithmetic.array(again)
        pending[pending] = ~settled
    return found
