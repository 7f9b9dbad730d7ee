"""The breakpoints found so far, the surveys of the segments between them, and the grids on which searches sample."""

import math
from bisect import bisect
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, LN2, WIDE, Array, floats, nearest_double
from ttrviz.core.checkpoints import checkpoint
from ttrviz.formula.evaluation import Evaluation, polynomial
from ttrviz.formula.running_error import Logarithm
from ttrviz.formula.tree import EVEN, Node, parity
from ttrviz.quadrature.adaptive.density import Density
from ttrviz.quadrature.adaptive.segments import Segment, segments_between
from ttrviz.quadrature.adaptive.survey import (
    FINE_SPACING,
    FINITE_OCTAVES,
    TAIL_OCTAVES,
    WHOLE_OCTAVES,
    Survey,
    survey_segments,
)

# Each breakpoint costs two surveys and two panels, and a weight such as |sin(1/x)| has endlessly many.
MAX_BREAKPOINTS = 400
# With more breakpoints than this, surveys are brief, to save time.
MAX_FULLY_SURVEYED = 16
# Two computations of one irrational breakpoint may differ in this many of their last bits.
UNRELIABLE_BITS = 128
# A tail matters until x^2n w has fallen by exp(-(n + bits + this)). x^n only stands in for p_n, so it is generous.
TAIL_MARGIN = 50
# Points of a grid whose u agree to this many decimals are one point. As two, they would feign an extremum.
GRID_DECIMALS = 9
# Segments that are surveyed at once. It bounds the memory where thousands of bits are needed.
SEGMENTS_TOGETHER = 32
# A search needs only the shape of a logarithm, which an error of this share does not blur.
MAX_QUICK_ERROR = 1e-4


class Partition:
    """Ascending breakpoints of the interval from `lo` to `hi`, where None is an infinite end."""

    def __init__(self, density: Density, n: int) -> None:
        self.density, self.n = density, n
        self.lo, self.hi = density.ends()
        self.breakpoints = [end for end in (self.lo, self.hi) if end is not None]
        self._surveys: dict[Segment, Survey] = {}
        self._is_even = density.is_formula and parity(density.tree) == EVEN
        # Weights are often singular at 0. One that is a function of x - 1, say, is not.
        if not density.is_formula or _has_bare_x(density.tree, density.breakpoint_bits):
            self.add(Fraction(0))

    @property
    def is_full(self) -> bool:
        return len(self.breakpoints) >= MAX_BREAKPOINTS

    def add(self, x: Fraction, min_distance: Fraction = Fraction(0)) -> None:
        """Make x a breakpoint, unless it is outside the interval or within `min_distance` of another."""
        is_inside = (self.lo is None or self.lo < x) and (self.hi is None or x < self.hi)
        if not is_inside or self.is_full or math.isinf(nearest_double(x)):
            return
        min_distance = max(min_distance, abs(x) / 2 ** (self.density.breakpoint_bits - UNRELIABLE_BITS))
        index = bisect(self.breakpoints, x)
        neighbours = self.breakpoints[max(index - 1, 0) : index + 1]
        if all(abs(x - neighbour) > min_distance for neighbour in neighbours):
            self.breakpoints.insert(index, x)

    def segments(self) -> list[Segment]:
        return segments_between(self.breakpoints, self.lo, self.hi)

    def survey(self, segment: Segment) -> Survey:
        """The survey of one of the present segments, which is made only once."""
        if segment not in self._surveys:
            self._survey_new_segments()
        return self._surveys[segment]

    def surveys(self) -> list[Survey]:
        return [self.survey(segment) for segment in self.segments()]

    def _survey_new_segments(self) -> None:
        """They are sampled together, which costs little more than one. An even weight is sampled on one side."""
        new = dict.fromkeys(segment for segment in self.segments() if segment not in self._surveys)
        mirrored = [each for each in new if self._is_even and each.step < 0 and each.mirrored() in new]
        sampled = [each for each in new if each not in mirrored]
        brief = len(self.breakpoints) > MAX_FULLY_SURVEYED
        for first in range(0, len(sampled), SEGMENTS_TOGETHER):
            checkpoint("surveying the weight", first, len(sampled))
            batch = sampled[first : first + SEGMENTS_TOGETHER]
            self._surveys.update(zip(batch, survey_segments(self.density, batch, brief)))
        for segment in mirrored:
            self._surveys[segment] = replace(self._surveys[segment.mirrored()], segment=segment)

    def search_limit(self, segment: Segment) -> float:
        """The u up to which a segment matters. On a tail, it bounds where the polynomials of degree n live."""
        if not segment.is_tail:
            return FINITE_OCTAVES[-1] * LN2
        survey = self.survey(segment)
        u, log_masses = survey.u, survey.log_masses
        log_moment = log_masses + 2 * self.n * np.maximum(u, u[np.argmax(log_masses)])
        matters = log_moment >= log_moment.max() - self.n - self.density.bits - TAIL_MARGIN
        return float(u[np.flatnonzero(matters)[-1]]) + FINE_SPACING * LN2

    def search_grid(self, segment: Segment, count: int) -> Array:
        """Values of u: those of a survey, and `count` more that are evenly spaced in x up to the search limit."""
        even = self.search_limit(segment) + np.log(np.arange(1, count + 1) / count)
        octaves = TAIL_OCTAVES if segment.is_tail else FINITE_OCTAVES
        geometric = octaves[octaves >= -WHOLE_OCTAVES] * LN2
        return np.unique(np.r_[geometric, even].round(GRID_DECIMALS))


def _has_bare_x(node: Node, bits: int) -> bool:
    """Whether x occurs anywhere but in a linear or quadratic sum, whose zeros or vertex become breakpoints."""
    if node.op == "sum" and len(polynomial(node, bits) or ()) in (2, 3):
        return False
    return node.op == "x" or any(_has_bare_x(arg, bits) for arg in node.args)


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
