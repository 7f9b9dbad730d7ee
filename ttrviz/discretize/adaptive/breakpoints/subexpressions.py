"""What a formula's tree says about where the weight may be singular, kinked or peaked."""

import math
from collections.abc import Iterator
from enum import IntEnum
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import DOUBLE, WIDE, Arithmetic, Array, floats, fraction
from ttrviz.discretize.adaptive.density import Density
from ttrviz.discretize.adaptive.segments import Segment
from ttrviz.formula.evaluation import Evaluation, polynomial
from ttrviz.formula.pieces import CHOICES
from ttrviz.formula.running_error import Logarithm
from ttrviz.formula.tree import ONE, PI, Node, call, difference

# Each pair of arguments of min or max is searched for crossings, so the work grows with the square of this.
MAX_COMPARED_ARGUMENTS = 12
# Extra bits of a square root, since the smaller zero of a quadratic is found by a subtraction that may cancel.
ROOT_GUARD_BITS = 200
# A search needs only the shape of a logarithm, which an error of this share does not blur.
MAX_QUICK_ERROR = 1e-4

SINGULAR_AT_ZERO = ("abs", "sign", "inverse", "log", "power", "gamma", "loggamma")
SINGULAR_AT_PLUS_MINUS_ONE = ("asin", "acos", "acosh", "atanh")
# Nothing happens to these where an argument is zero.
INDIFFERENT_TO_ZERO = ("sum", "exp", "sin", "cos", "tan", "floor")


class Effect(IntEnum):
    """What a zero of a subexpression may do to the weight, from the least to the most."""

    NONE = 0
    SMOOTH = 1  # The weight may change sign there, or take a steep but smooth step.
    SINGULAR = 2  # The weight is not smooth there.


class Subexpression(NamedTuple):
    node: Node
    effect: Effect


def critical_subexpressions(node: Node, effect: Effect = Effect.SMOOTH) -> Iterator[Subexpression]:
    """The subexpressions whose zeros may be breakpoints, the innermost first. `effect` is that of a zero of `node`."""
    # The zero of x itself is always a breakpoint.
    if not node.varies or node.op == "x":
        return
    for argument, argument_effect in _arguments(node, effect):
        yield from critical_subexpressions(argument, argument_effect)
    yield from _own_subexpressions(node, effect)


def _arguments(node: Node, effect: Effect) -> list[Subexpression]:
    """The arguments of a node, each with the effect that a zero of it has."""
    op, args = node.op, node.args
    if op in ("product", "negative", "min", "max"):
        return [Subexpression(arg, effect) for arg in args]
    if op in CHOICES:
        return [Subexpression(args[0], Effect.SINGULAR), *(Subexpression(arg, effect) for arg in args[1:])]
    if op == "power" and (power := args[1].integer or 0) > 0:
        keeps_sign = power % 2 == 0
        return [Subexpression(args[0], Effect.NONE if keeps_sign and effect == Effect.SMOOTH else effect)]
    if op in SINGULAR_AT_ZERO:
        return [Subexpression(args[0], Effect.SINGULAR), *(Subexpression(arg, Effect.NONE) for arg in args[1:])]
    if op in INDIFFERENT_TO_ZERO:
        return [Subexpression(arg, Effect.NONE) for arg in args]
    # Functions such as tanh and erf take their step where the argument is zero.
    return [Subexpression(args[0], max(effect, Effect.SMOOTH))]


def _own_subexpressions(node: Node, effect: Effect) -> Iterator[Subexpression]:
    """Expressions for the zeros and singular points of a node that are not zeros of its arguments."""
    op, args = node.op, node.args
    if op in ("sum", "sin", "cos"):
        yield Subexpression(node, effect)
    elif op in ("min", "max"):
        for left, right in combinations(args[:MAX_COMPARED_ARGUMENTS], 2):
            yield Subexpression(difference(left, right), Effect.SINGULAR)
    elif op == "floor":
        yield Subexpression(call("sin", call("product", PI, *args)), Effect.SINGULAR)
    elif op == "log":
        yield Subexpression(difference(args[0], ONE), effect)
    elif op == "tan":
        yield Subexpression(call("cos", *args), Effect.SINGULAR)
        yield Subexpression(call("sin", *args), effect)
    elif op in SINGULAR_AT_PLUS_MINUS_ONE:
        yield Subexpression(difference(args[0], ONE), Effect.SINGULAR)
        yield Subexpression(call("sum", args[0], ONE), Effect.SINGULAR)


def has_bare_x(node: Node, bits: int) -> bool:
    """Whether x occurs anywhere but in a linear or quadratic sum, whose zeros or vertex become breakpoints."""
    if node.op == "sum" and len(polynomial(node, bits) or ()) in (2, 3):
        return False
    return node.op == "x" or any(has_bare_x(arg, bits) for arg in node.args)


def nonpolynomial_terms(tree: Node, bits: int) -> list[Node]:
    """Terms of sums that could be a peak too narrow to show on the background of the other terms."""
    terms = (term for node in tree.walk() if node.op == "sum" for term in node.args)
    return [term for term in dict.fromkeys(terms) if term.varies and polynomial(term, bits) is None]


def exact_breakpoints(subexpression: Subexpression, bits: int) -> list[Fraction] | None:
    """The zeros of a polynomial of degree 2 or less, or its vertex if no zeros matter. None for anything else."""
    match polynomial(subexpression.node, bits):
        case [] | [_]:
            return []
        case [constant, linear]:
            return [-constant / linear]
        case [constant, linear, quadratic]:
            vertex = -linear / (2 * quadratic)
            radius_squared = vertex**2 - constant / quadratic
            if radius_squared <= 0 or subexpression.effect == Effect.NONE:
                return [vertex]
            radius = _square_root(radius_squared, bits)
            return [vertex - radius, vertex + radius]
    return None


def _square_root(square: Fraction, bits: int) -> Fraction:
    """Exact if it is rational."""
    if gmpy2.is_square(square.numerator) and gmpy2.is_square(square.denominator):
        return Fraction(math.isqrt(square.numerator), math.isqrt(square.denominator))
    with Arithmetic(bits + ROOT_GUARD_BITS).active():
        return fraction(gmpy2.sqrt(gmpy2.mpfr(square)))


def quick_logarithm(density: Density, node: Node, segment: Segment, u: Array) -> Logarithm:
    """A subexpression in doubles, or wide numbers where those fail. Its sign is NaN where it is still not sure."""
    points = density.points((segment, u))
    with DOUBLE.active():
        sign, magnitude, error = (column.copy() for column in Evaluation(points, DOUBLE).logarithm(node))
        failed = ~(error < MAX_QUICK_ERROR * (1 + abs(magnitude)))
    if failed.any():
        with WIDE.active():
            sign[failed], magnitude[failed], error[failed] = map(
                floats, Evaluation(points.only(failed), WIDE).logarithm(node)
            )
    return Logarithm(np.where(error < math.inf, sign, math.nan), magnitude, error)
