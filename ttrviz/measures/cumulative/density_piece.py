"""The distribution function of a density, and its inverse, from the Chebyshev series in its cells."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np
from numpy.polynomial import chebyshev

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, WIDE, Array, exact_log, floats, nearest_double
from ttrviz.core.checkpoints import checkpoint
from ttrviz.measures.cumulative.inversion import by_inversion
from ttrviz.measures.cumulative.layout import Layout
from ttrviz.measures.cumulative.refinement import series_of
from ttrviz.measures.nodes import log_factor, own_nodes
from ttrviz.measures.part import Part
from ttrviz.quadrature.adaptive.segments import Segment
from ttrviz.quadrature.discretization import InputError, worst_of
from ttrviz.quadrature.piece import Sides, running_sums, sums_from_the_right

# Points that are worked on together, so that their series fit the processor's cache.
BLOCK = 4_096
# Newton's method takes about five steps. Where the density is zero it needs the bisections, of which this is enough.
MAX_STEPS = 60
# After a step this short, in a cell of width 2, the next would be below the rounding.
LAST_STEP = 1e-9
# A steeper line would reach zero within its cell.
MAX_SLOPE = 0.99
# An end that rounding moves by less than this share of the support counts at its double: cdf(0.3) is 1 on (0, 0.3).
END_ROUNDING = 4 * DOUBLE.eps
# A function that is nowhere near underflow this close to where it ends, in u, truly ends there.
JUST_INSIDE_U = -10.0


class DensityPiece:
    """In the user's units. Its masses are shares of the whole."""

    cause = "The density is not known well enough there: it may underflow, be noisy, or have too long a tail."

    def __init__(self, part: Part, lay_out: Callable[[Part], Layout], smallest_share: float) -> None:
        nodes = own_nodes(part, 0)
        series, order = (
            series_of(lay_out, part.unplaced, smallest_share),
            slice(None, None, 1 if part.scale > 0 else -1),
        )
        self.stops, self._outside = _ends(part, series.segments)
        self._owners = series.owners[order]
        self._middles = (WIDE.array(series.stops[order]) + series.starts[order]) / 2
        self._halves = (WIDE.array(series.stops[order]) - series.starts[order]) / (2 * order.step)
        anchors = [part.placed_exactly(segment.breakpoint) for segment in series.segments]
        steps = [part.scale * segment.step for segment in series.segments]
        self._anchors, self._steps = WIDE.numbers(anchors), WIDE.numbers(steps)

        # Reversing a cell changes the sign of its odd terms.
        density = series.coefficients[:, order] * float(order.step) ** np.arange(len(series.coefficients))[:, None]
        integral = chebyshev.chebint(density, lbnd=-1)
        masses = np.maximum(integral.sum(axis=0), 0)
        total = running_sums(masses)[-1]
        log_own_mass = series.log_unit + exact_log(Fraction(total), DOUBLE_BITS)
        self.log_mass = log_own_mass + log_factor(part, DOUBLE_BITS)
        # The nodes of the coefficients are other points, so their mass is a check.
        mismatch = min(abs(nearest_double(log_own_mass - nodes.fine.log_mass())), 1)
        self.error = worst_of([nodes.error, InputError(mismatch, self.cause)])
        self._density, self._integral, self._masses = density / total, integral / total, masses / total
        self._before, self._after = running_sums(self._masses), sums_from_the_right(self._masses)
        errors = series.errors[order] / total
        self._error_before, self._error_after = running_sums(errors), sums_from_the_right(errors)
        self.absolute_error = errors.sum()

        with WIDE.active():
            every = np.arange(len(masses))
            starts = self._wide_places(every, np.full(len(every), -1.0))
            self.knots = floats(starts)
            # A double belongs to the last cell that starts at or before it.
            is_rounded_down = starts > self.knots
        self._first_doubles = np.maximum.accumulate(
            np.where(is_rounded_down, np.nextafter(self.knots, math.inf), self.knots)
        )
        self.knots = np.r_[self.knots, self._places(every[-1:], np.ones(1))]

    def _wide_places(self, cells: Array, t: Array) -> Array:
        u, owners = self._halves[cells] * t + self._middles[cells], self._owners[cells]
        return self._anchors[owners] + self._steps[owners] * np.exp(u)

    def _places(self, cells: Array, t: Array) -> Array:
        with WIDE.active():
            return np.clip(floats(self._wide_places(cells, t)), *self.stops)

    def sides(self, x: Array) -> Sides:
        found = Sides(*np.empty((3, len(x))))
        for block in _blocks(len(x)):
            own = x[block]
            cells = np.maximum(np.searchsorted(self._first_doubles, own, side="right") - 1, 0)
            inside = chebyshev.chebval(self._t(cells, own), self._integral[:, cells], tensor=False)
            inside = np.clip(inside, 0, self._masses[cells])
            below, above = self._before[cells] + inside, self._after[cells + 1] + (self._masses[cells] - inside)
            error = np.where(below < above, self._error_before[cells + 1], self._error_after[cells])
            found.below[block], found.above[block], found.error[block] = below, above, error
        for is_outside, share in ((x <= self._outside[0], 0), (x >= self._outside[1], 1)):
            found.below[is_outside], found.above[is_outside], found.error[is_outside] = share, 1 - share, 0
        return found

    def _t(self, cells: Array, x: Array) -> Array:
        owners = self._owners[cells]
        with WIDE.active():
            shares = (WIDE.array(x) - self._anchors[owners]) / self._steps[owners]
            t = floats((np.log(np.maximum(shares, 0.0)) - self._middles[cells]) / self._halves[cells])
        return np.clip(t, -1, 1)

    def quantiles(self, q: Array) -> Array:
        """For q strictly between 0 and 1."""
        found = np.empty(len(q))
        for block in _blocks(len(q)):
            own, last = q[block], len(self._masses) - 1
            # An upper tail is counted from its own end, since 1 - q is exact.
            from_left = np.clip(np.searchsorted(self._before, own) - 1, 0, last)
            from_right = np.clip(np.searchsorted(-self._after, own - 1) - 1, 0, last)
            cells = np.where(own <= 0.5, from_left, from_right)
            inside = np.where(own <= 0.5, own - self._before[cells], self._after[cells] - (1 - own))
            found[block] = self._places(cells, self._solved(cells, inside))
        return found

    def draw(self, count: int, generator: np.random.Generator) -> Array:
        return by_inversion(self, count, generator)

    def _solved(self, cells: Array, inside: Array) -> Array:
        """The t up to which each cell has this mass, by Newton's method within a bracket."""
        with np.errstate(all="ignore"):
            share = np.clip(inside / np.maximum(self._masses[cells], DOUBLE.tiny), 0, 1)
            # The first guess is right for a density that is a straight line of this slope, over its mean.
            slope = np.clip(np.nan_to_num(2 * self._density[1, cells] / self._masses[cells]), -MAX_SLOPE, MAX_SLOPE)
            t = 4 * share / (1 - slope + np.sqrt((1 - slope) ** 2 + 4 * slope * share)) - 1
            low, high, pending = np.full(len(t), -1.0), np.ones(len(t)), np.arange(len(t))
            for _ in range(MAX_STEPS):
                own, now = cells[pending], t[pending]
                excess = chebyshev.chebval(now, self._integral[:, own], tensor=False) - inside[pending]
                low[pending[excess < 0]], high[pending[excess > 0]] = now[excess < 0], now[excess > 0]
                newton = now - excess / chebyshev.chebval(now, self._density[:, own], tensor=False)
                is_inside = (low[pending] <= newton) & (newton <= high[pending])
                t[pending] = np.where(is_inside, newton, (low[pending] + high[pending]) / 2)
                step = abs(t[pending] - now)
                pending = pending[step > np.where(is_inside, LAST_STEP, DOUBLE.eps)]
                if not len(pending):
                    break
        return t


def _ends(part: Part, segments: list[Segment]) -> tuple[Array, Array]:
    """The doubles nearest to the ends of the mass, and the nearest at which the distribution function is 0 and 1."""
    ends, outside = np.array(part.span), np.array(part.span)
    for segment, direction in ((segments[0], -1), (segments[-1], 1)):
        side = int(direction * part.scale > 0)
        if direction * segment.step < 0 and not _may_have_underflowed(part, segment):
            exact = part.placed_exactly(segment.breakpoint)
            ends[side] = outside[side] = nearest_double(exact)
            left_out = nearest_double(exact - Fraction(ends[side])) * (1 if side else -1)
            if left_out > END_ROUNDING * 2 * abs(nearest_double(part.scale * segment.step)):
                outside[side] = np.nextafter(ends[side], math.inf if side else -math.inf)
    return ends, outside


def _may_have_underflowed(part: Part, segment: Segment) -> bool:
    """Whether a function's values may end at the breakpoint only for being too small."""
    if not part.source.is_from_function or segment.breakpoint in [end.position for end in part.source.interval]:
        return False
    _, log_inside = part.source.signed_log_density(segment.x(np.array([JUST_INSIDE_U])))
    return not log_inside[0] > DOUBLE.log_tiny / 2


def _blocks(count: int) -> Iterator[slice]:
    for start in range(0, count, BLOCK):
        checkpoint("distribution function", start, count)
        yield slice(start, start + BLOCK)
