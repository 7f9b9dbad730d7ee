"""Breakpoints at the zeros of a formula's subexpressions, where the weight may be singular, kinked or steep.

The zeros of a quadratic are exact. Others are bracketed on a grid, narrowed, and polished by the secant method. One
without a change of sign shows as a sharp minimum of the logarithm, and is found as a zero of the slope.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import WIDE, Arithmetic, Array, finite, fraction, unit_roundoff
from ttrviz.core.checkpoints import checkpoint
from ttrviz.formula.evaluation import Evaluation, order_of, polynomial
from ttrviz.formula.pieces import CHOICES
from ttrviz.formula.points import Points
from ttrviz.formula.running_error import Logarithm
from ttrviz.formula.special.table import SPECIAL
from ttrviz.formula.tree import ONE, PI, Node, call, difference
from ttrviz.quadrature.adaptive.breakpoints.partition import MAX_BREAKPOINTS, Partition, quick_logarithm
from ttrviz.quadrature.adaptive.breakpoints.peaks import ZOOM_GRID, Curve, sharp_maxima, zoom_on_maxima
from ttrviz.quadrature.adaptive.segments import Segment

# Grid points for all segments together, and the least for one. They balance time against missing close zeros.
GRID_POINTS = 8_192
MIN_GRID_POINTS = 64
# At a double zero the logarithm rises by at least 2.2 to its two neighbours, however an even grid falls.
MIN_SHARPNESS = 1.0
# More zeros than this, at which the weight stays smooth, are an oscillation. Splitting panels resolves that.
MAX_SMOOTH_ZEROS = 16
# A few zeros beyond the search limit are cheap to keep. More are an endless oscillation, and are left out.
MAX_FAR_ZEROS = 4
# Two segments find the same zero where they overlap. Within one part in this many of its distance, it is the same.
SAME_ZERO_PARTS = 10**12
# A zoom on a change of sign gains four bits, and 48 are a close enough start for the secant method.
SIGN_CHANGE_ZOOMS = 12

# The secant method gains a factor 1.6 in digits a step, so it needs fewer than half of these at a simple zero.
MAX_SECANT_STEPS = 40
# Bits of the arithmetic beyond those of the zero, for the rounding of the subexpression.
SECANT_GUARD_BITS = 64
# The step of a central difference has this many bits more than half, so that its square cannot show in the result.
DIFFERENCE_GUARD_BITS = 16
# The second starting point, relative to the distance from the breakpoint: about as far as the first may be off.
SECANT_OFFSET = 1e-14
# An iterate that strays by this share of that distance is heading for another zero, and is put back.
MAX_SECANT_TRAVEL = 1e-2

# A zero is tried against fractions such as one typed with up to six decimals.
MAX_SIMPLE_DENOMINATOR = 10**6
# It is that fraction if only this many of its last bits differ.
SIMPLE_ROUNDING_BITS = 32
# At a multiple zero the secants stop short. A fraction within one part in this many is tested by evaluation.
NEARBY_PARTS = 10**8

# Each pair of arguments of min or max is searched for crossings, so the work grows with the square of this.
MAX_COMPARED_ARGUMENTS = 12
# Extra bits of a square root, since the smaller zero of a quadratic is found by a subtraction that may cancel.
ROOT_GUARD_BITS = 200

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


def _critical_subexpressions(node: Node, effect: Effect = Effect.SMOOTH) -> Iterator[Subexpression]:
    """The subexpressions whose zeros may be breakpoints, the innermost first. `effect` is that of a zero of `node`."""
    # The zero of x itself is always a breakpoint.
    if not node.varies or node.op == "x":
        return
    for argument, argument_effect in _arguments(node, effect):
        yield from _critical_subexpressions(argument, argument_effect)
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
    if op in SINGULAR_AT_ZERO or (op in SPECIAL and not SPECIAL[op].is_smooth(order_of(node, WIDE.bits))):
        return [Subexpression(args[0], Effect.SINGULAR), *(Subexpression(arg, Effect.NONE) for arg in args[1:])]
    if op in INDIFFERENT_TO_ZERO:
        return [Subexpression(arg, Effect.NONE) for arg in args]
    # Functions such as tanh and erf take their step where the argument is zero.
    return [Subexpression(args[0], max(effect, Effect.SMOOTH))]


def _own_subexpressions(node: Node, effect: Effect) -> Iterator[Subexpression]:
    """Expressions for the zeros and singular points of a node that are not zeros of its arguments."""
    op, args = node.op, node.args
    if op in ("sum", "sin", "cos") or (op in SPECIAL and SPECIAL[op].has_zeros(order_of(node, WIDE.bits))):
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


def add_exact_zeros(partition: Partition) -> list[Subexpression]:
    """Add the zeros that have a closed form. Returns the subexpressions whose zeros do not."""
    density, unsolved = partition.density, []
    for subexpression in dict.fromkeys(_critical_subexpressions(density.tree)):
        places = _exact_zeros(subexpression, density.breakpoint_bits)
        if places is None:
            unsolved.append(subexpression)
        for x in places or ():
            partition.add(x)
    return unsolved


def _exact_zeros(subexpression: Subexpression, bits: int) -> list[Fraction] | None:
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


@dataclass(frozen=True, eq=False)
class _Brackets:
    """On the grid `u` of a segment: the indexes after which the sign changes, and those of sharp minima."""

    segment: Segment
    u: Array
    sign_changes: Array
    minima: Array

    @property
    def count(self) -> int:
        return len(self.sign_changes) + len(self.minima)

    def below(self, max_u: float) -> "_Brackets":
        """Those before `max_u`, and no more of a kind than could be breakpoints."""
        sign_changes = self.sign_changes[self.u[self.sign_changes] < max_u]
        minima = self.minima[self.u[self.minima] < max_u]
        return _Brackets(self.segment, self.u, sign_changes[:MAX_BREAKPOINTS], minima[:MAX_BREAKPOINTS])


def add_zeros(partition: Partition, subexpression: Subexpression) -> None:
    segments = partition.segments()
    points = max(GRID_POINTS // len(segments), MIN_GRID_POINTS)
    found = [_bracket_zeros(partition, subexpression.node, segment, points) for segment in segments]
    if subexpression.effect == Effect.SMOOTH and sum(brackets.count for brackets in found) > MAX_SMOOTH_ZEROS:
        return
    for brackets in found:
        _add_bracketed_zeros(partition, subexpression.node, brackets)


def _bracket_zeros(partition: Partition, node: Node, segment: Segment, points: int) -> _Brackets:
    u = partition.search_grid(segment, points)
    sign, magnitude, _ = quick_logarithm(partition.density, node, segment, u)
    has_sign = abs(sign) == 1
    u, sign, magnitude = u[has_sign], sign[has_sign], magnitude[has_sign]
    minima = sharp_maxima(-magnitude, MIN_SHARPNESS)
    keeps_sign = (sign[minima - 1] == sign[minima]) & (sign[minima + 1] == sign[minima])
    every = _Brackets(segment, u, np.flatnonzero(sign[:-1] != sign[1:]), minima[keeps_sign])
    near = every.below(partition.search_limit(segment))
    return near if every.count - near.count > MAX_FAR_ZEROS else every


def _add_bracketed_zeros(partition: Partition, node: Node, brackets: _Brackets) -> None:
    segment, grid, changes, minima = brackets.segment, brackets.u, brackets.sign_changes, brackets.minima

    def logarithm(u: Array) -> Logarithm:
        return quick_logarithm(partition.density, node, segment, u)

    def add_polished(u: Array, of_slope: bool) -> None:
        zeros = _polished(node, segment, u, partition.density.breakpoint_bits, of_slope)
        for zero, steps_out in zip(zeros, np.exp(u)):
            partition.add(zero, abs(segment.step) * fraction(steps_out) / SAME_ZERO_PARTS)

    if len(changes) and not partition.is_full:
        starts = _zoom_on_sign_changes(lambda u: logarithm(u).sign, grid[changes], grid[changes + 1])
        add_polished(starts, of_slope=False)
    if len(minima) and not partition.is_full:
        starts, _ = zoom_on_maxima(lambda u: -logarithm(u).log, grid[minima - 1], grid[minima + 1])
        add_polished(starts, of_slope=True)


def _zoom_on_sign_changes(sign: Curve, low: Array, high: Array) -> Array:
    """The place of the first change of sign in each bracket."""
    rows = np.arange(len(low))
    for _ in range(SIGN_CHANGE_ZOOMS):
        grid = low[:, None] + (high - low)[:, None] * ZOOM_GRID
        signs = sign(grid.ravel()).reshape(grid.shape)
        changed = np.maximum(np.argmax(signs != signs[:, :1], axis=1), 1)
        low, high = grid[rows, changed - 1], grid[rows, changed]
    return (low + high) / 2


def _polished(node: Node, segment: Segment, u: Array, bits: int, of_slope: bool) -> list[Fraction]:
    """The zeros of a subexpression, or of its slope, near the given points: by the secant method, to `bits`."""
    # The slope is a difference of values, which cancels half of their digits.
    arithmetic = Arithmetic(2 * bits if of_slope else bits + SECANT_GUARD_BITS)
    with arithmetic.active():
        offsets = arithmetic.number(segment.step) * arithmetic.array(np.exp(u))
        start, distances = arithmetic.number(segment.breakpoint) + offsets, abs(offsets)
        h = distances * unit_roundoff(bits // 2 + DIFFERENCE_GUARD_BITS)

        def value(x: Array) -> Array:
            return Evaluation(Points(x), arithmetic).value(node).value

        def residual(x: Array, which: Array) -> Array:
            return value(x + h[which]) - value(x - h[which]) if of_slope else value(x)

        pending = np.arange(len(u))
        x, last_x = start.copy(), start + offsets * SECANT_OFFSET
        last_f = residual(last_x, pending)
        for _ in range(MAX_SECANT_STEPS):
            checkpoint()
            f = residual(x[pending], pending)
            step = f * (x[pending] - last_x[pending]) / (f - last_f[pending])
            step = np.where(finite(step), step, arithmetic.number(0))
            last_x[pending], last_f[pending] = x[pending], f
            x[pending] -= step
            has_strayed = abs(x - start) > distances * MAX_SECANT_TRAVEL
            x[has_strayed] = start[has_strayed]
            is_moving = abs(step) > distances[pending] * unit_roundoff(bits)
            pending = pending[is_moving & ~has_strayed[pending]]
            if not len(pending):
                break
        return [_simplified(node, fraction(zero), bits, arithmetic) for zero in x]


def _simplified(node: Node, zero: Fraction, bits: int, arithmetic: Arithmetic) -> Fraction:
    """A short fraction in place of a computed zero, if that fraction is the true zero."""
    simple = zero.limit_denominator(MAX_SIMPLE_DENOMINATOR)
    if abs(simple - zero) <= abs(zero) / 2 ** (bits - SIMPLE_ROUNDING_BITS):
        return simple
    if abs(simple - zero) < abs(zero) / NEARBY_PARTS:
        (value,), (error,) = Evaluation(Points(np.array([simple])), arithmetic).value(node)
        if abs(value) <= error:
            return simple
    return zero
