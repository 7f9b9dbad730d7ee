"""Evaluate a tree in a given arithmetic, and again with more bits wherever the error bound asks for it."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, WIDE, Arithmetic, Array, Number, finite
from ttrviz.formula.evaluation import Evaluation
from ttrviz.formula.functions import FUNCTIONS
from ttrviz.formula.points import Points
from ttrviz.formula.running_error import Logarithm, bound_arithmetic, is_defined, size_of
from ttrviz.formula.special.table import SPECIAL, SPECIAL_COST
from ttrviz.formula.tree import Node

# Bits added on each new attempt. The last covers 1 - tanh(x) as far as x = 2,800.
EXTRA_BITS = (64, 448, 1_984, 8_192)
# Points times tree nodes times relative cost that one attempt past the first may take: about a second.
MAX_WORK = 3e6
# An operation's cost is taken to grow as this power of the bits, a little faster than in proportion.
COST_EXPONENT = 1.2
# A logarithm of size L may be off by 1 + L / this many tolerances: one rounding of x moves it by about L roundings.
LARGE_LOGARITHM = 8
# Where |at| is larger, an anchored point is so near its anchor, or so far, that more bits may yet make it defined.
MAX_ORDINARY_AT = 100
# A value may be off by this many of the smallest normal numbers, since each step that underflows adds one.
UNDERFLOW_ALLOWANCE = 4
# The error of log |w| is the relative error of w. The sign is in question at 1, and this leaves a margin.
MAX_ERROR_OF_SURE_SIGN = 0.5


def logarithms(
    tree: Node, points: Points, arithmetic: Arithmetic, tolerance: Number, level: Fraction = Fraction(0)
) -> Logarithm:
    """log|f| - level, to `tolerance` where it is near 0 and in proportion where it is large.

    At anchored points f is multiplied by exp(at), the Jacobian, which is what an integral needs.
    """

    def attempt(where: Points, using: Arithmetic) -> tuple[Logarithm, Array]:
        """The logarithms, and the points at which they are final."""
        with using.active():
            evaluation = Evaluation(where, using)
            sign, magnitude, error = evaluation.logarithm(tree)
            if where.anchors:
                magnitude = magnitude + evaluation.at
            magnitude = magnitude - using.number(level)
            allowed = bound_arithmetic(using).number(tolerance) * (1 + size_of(magnitude) / LARGE_LOGARITHM)
            defined = is_defined(sign) & is_defined(magnitude)
            settled = defined & (error < np.inf) & (error <= allowed)
            if using.bits >= arithmetic.bits + EXTRA_BITS[1]:
                # What is still undefined at an ordinary point, with hundreds of bits more, is undefined.
                settled |= ~defined & (size_of(evaluation.at) < MAX_ORDINARY_AT)
            return Logarithm(sign, magnitude, error), settled

    found, settled = attempt(points, arithmetic)
    if settled.all():
        return found
    # An evaluation shares arrays between results, so they are copied before they are written to.
    found, pending = Logarithm(*(column.copy() for column in found)), ~settled
    for longer in _longer_arithmetics(tree, points, arithmetic, pending):
        again, settled = attempt(points.only(pending), longer)
        with arithmetic.active():
            found.sign[pending] = again.sign
            found.log[pending] = arithmetic.array(again.log)
            found.error[pending] = bound_arithmetic(arithmetic).array(again.error)
        pending[pending] = ~settled
    return found


def values(tree: Node, points: Points, arithmetic: Arithmetic, tolerance: Number) -> Array:
    """f, to a relative `tolerance`; NaN where it is undefined."""

    def attempt(where: Points, using: Arithmetic) -> tuple[Array, Array]:
        """The values, and the points at which they are final."""
        with using.active():
            value, error = Evaluation(where, using).whole_value(tree)
            allowed = bound_arithmetic(using).number(tolerance) * size_of(value) + UNDERFLOW_ALLOWANCE * using.tiny
            return value, finite(value) & (error <= allowed)

    found, settled = attempt(points, arithmetic)
    found, pending = found.copy(), ~settled
    for longer in _longer_arithmetics(tree, points, arithmetic, pending):
        again, settled = attempt(points.only(pending), longer)
        with arithmetic.active():
            found[pending] = arithmetic.array(again)
        pending[pending] = ~settled
    return found


def _longer_arithmetics(tree: Node, points: Points, arithmetic: Arithmetic, pending: Array) -> Iterator[Arithmetic]:
    """Longer and longer arithmetics while any point is `pending`, which the caller updates in place."""
    if arithmetic == DOUBLE and pending.any():
        yield WIDE
    for extra in EXTRA_BITS:
        if not pending.any():
            return
        work = pending.sum() * _cost(tree) * (1 + extra / arithmetic.bits) ** COST_EXPONENT
        if extra > EXTRA_BITS[0] and work > MAX_WORK:
            return
        yield Arithmetic(arithmetic.bits + extra)


def _cost(tree: Node) -> int:
    costs = {op: function.cost for op, function in FUNCTIONS.items()} | dict.fromkeys(SPECIAL, SPECIAL_COST)
    return sum(costs.get(node.op, 1) for node in tree.walk())


def is_surely_negative(values: Logarithm) -> Array:
    return (values.sign < 0) & (values.error < MAX_ERROR_OF_SURE_SIGN)


def is_surely_positive(values: Logarithm) -> Array:
    return (values.sign > 0) & (values.error < MAX_ERROR_OF_SURE_SIGN)


def is_positive(values: Logarithm) -> Array:
    """Positive with any finite error. What no precision can tell from zero, as in abs(x) + x, is not."""
    return (values.sign > 0) & (values.error < math.inf)
