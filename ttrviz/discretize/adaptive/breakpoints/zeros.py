"""Breakpoints at the zeros of a subexpression: bracketed on a grid, narrowed, then polished by the secant method.

A zero without a change of sign shows as a sharp minimum of the logarithm, and is found as a zero of the slope.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import Arithmetic, Array, finite, fraction, unit_roundoff
from ttrviz.core.checkpoints import checkpoint
from ttrviz.discretize.adaptive.breakpoints.partition import MAX_BREAKPOINTS, Partition
from ttrviz.discretize.adaptive.breakpoints.subexpressions import Effect, Subexpression, quick_logarithm
from ttrviz.discretize.adaptive.breakpoints.zoom import sharp_maxima, zoom_on_maxima, zoom_on_sign_changes
from ttrviz.discretize.adaptive.segments import Segment
from ttrviz.formula.evaluation import Evaluation
from ttrviz.formula.points import Points
from ttrviz.formula.running_error import Logarithm
from ttrviz.formula.tree import Node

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
        starts = zoom_on_sign_changes(lambda u: logarithm(u).sign, grid[changes], grid[changes + 1])
        add_polished(starts, of_slope=False)
    if len(minima) and not partition.is_full:
        starts, _ = zoom_on_maxima(lambda u: -logarithm(u).log, grid[minima - 1], grid[minima + 1])
        add_polished(starts, of_slope=True)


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
