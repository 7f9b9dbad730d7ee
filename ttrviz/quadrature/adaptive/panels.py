"""Panels: subintervals of a segment, and the orders of the two Gauss rules that each one gets."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.quadrature.adaptive.exponents import PowerLaw
from ttrviz.quadrature.adaptive.segments import Segment

# The coarse order grows with the precision, so that panels need not shrink much. It is 32 for doubles.
BASE_ORDER = 16
ORDER_PER_BIT = 0.3
# Finding a rule costs the square of its order. Past 500 bits or so the order grows more slowly, and panels shrink.
HIGH_PRECISION_BASE_ORDER = 85
HIGH_PRECISION_BITS_PER_ORDER = 6
# The fine rule has an eighth more nodes, and at least 8 more, so that the difference is the coarse rule's error.
COARSE_NODES_PER_EXTRA_PAIR = 16
MIN_EXTRA_PAIRS = 4
# First panels are smaller than the theory allows by these factors, so that most pass without being split.
ZEROS_SAFETY = 0.8
ELLIPSE_SAFETY = 1.25

# A rule that is linear in x converges slowly once the panel's ends differ by more than this factor in distance.
MAX_LINEAR_WIDTH = math.log(8)
# A panel narrower than this in u is split evenly in x, as the zeros in it are spaced. A wider one is split in u.
MAX_WIDTH_SPLIT_IN_X = 1
# An end panel that fails is first cut to a quarter. In doubles, what is cut off fits one panel, linear in x.
FIRST_END_CUT = math.log(4)
# The last of a row of graded panels may be this much wider than its due, so that no thin one is left over.
MAX_LAST_STRETCH = 1.2


@dataclass(frozen=True)
class Orders:
    """The orders of a panel's two rules, and what the coarse one can integrate to the last bit.

    That is a panel with `max_zeros` zeros of p_n in it, or one of `width` in u beside a singular breakpoint.
    """

    coarse: int
    fine: int
    max_zeros: float
    width: float

    @staticmethod
    def for_bits(bits: int) -> "Orders":
        order = min(ORDER_PER_BIT * bits + BASE_ORDER, bits / HIGH_PRECISION_BITS_PER_ORDER + HIGH_PRECISION_BASE_ORDER)
        # Even orders halve the work of finding a Gauss-Legendre rule.
        coarse = 2 * math.ceil(order / 2)
        fine = coarse + 2 * max(MIN_EXTRA_PAIRS, coarse // COARSE_NODES_PER_EXTRA_PAIR)
        # Gauss's error falls like rho^(-2 order) for an integrand that is analytic in the Bernstein ellipse rho.
        rho = 2 ** (bits / (2 * coarse))
        # With z zeros, p^2 oscillates like cos(pi z y) on (-1, 1), and the error is (e pi z / (4 order))^(2 order).
        max_zeros = ZEROS_SAFETY * 4 * coarse / (math.e * math.pi * rho)
        # The ellipse of a panel of this width passes through the breakpoint.
        width = 2 * math.log((ELLIPSE_SAFETY * rho + 1) / (ELLIPSE_SAFETY * rho - 1))
        return Orders(coarse, fine, max_zeros, width)


@dataclass(frozen=True)
class Panel:
    """The stretch lo < u < hi of a segment.

    An end panel has lo = -inf. Its rules are for t^exponent, and splitting it moves its edge in by `next_cut`.
    """

    segment: Segment
    lo: float
    hi: float
    exponent: Fraction = Fraction(0)
    next_cut: float = FIRST_END_CUT

    def __hash__(self) -> int:
        return hash((self.segment, self.hi))

    @property
    def is_end(self) -> bool:
        return self.lo == -math.inf

    @property
    def width(self) -> float:
        return self.hi - self.lo

    @property
    def is_linear(self) -> bool:
        """Whether the rules are applied in x. Otherwise they are applied in u."""
        return self.is_end or self.width <= MAX_LINEAR_WIDTH

    def evenly(self, count: int) -> Array:
        """The edges of `count` cells, even in the variable of the rules. An end panel's first edge is left out."""
        if self.is_end:
            return self.hi + np.log(np.arange(1, count + 1) / count)
        return np.clip(self._edges(count, self.is_linear), self.lo, self.hi)

    def _edges(self, count: int, is_even_in_x: bool) -> list[float]:
        shares = np.arange(1, count) / count
        inner = np.log1p(shares * math.expm1(self.width)) if is_even_in_x else shares * self.width
        return [self.lo, *(self.lo + inner).tolist(), self.hi]

    def split(self, parts: int, graded_width: float) -> list["Panel"]:
        """`parts` smaller panels, or none if the panel is as small as it can be.

        An end panel gives instead a shorter end panel, and graded panels that start at `graded_width`.
        """
        if self.is_end:
            # An end that keeps failing is not smooth after all, so each cut is twice the last.
            edge = self.hi - self.next_cut
            shorter = Panel(self.segment, -math.inf, edge, self.exponent, 2 * self.next_cut)
            return [shorter, *panels_between(self.segment, graded_edges(self.hi, edge, graded_width))]
        edges = self._edges(parts, self.width < MAX_WIDTH_SPLIT_IN_X)
        are_distinct = len(set(edges)) == len(edges)
        return panels_between(self.segment, edges) if are_distinct else []


def end_panel(segment: Segment, law: PowerLaw, edge: float) -> Panel:
    # Whole powers are smooth, so they are left in the integrand and more rules come from the cache.
    return Panel(segment, -math.inf, edge, law.exponent % 1 if law.exponent > 0 else law.exponent)


def panels_between(segment: Segment, edges: list[float]) -> list[Panel]:
    return [Panel(segment, lo, hi) for lo, hi in pairwise(sorted(set(edges)))]


def graded_edges(start: float, stop: float, width: float) -> list[float]:
    """Edges from start to stop. The first panel has this width, and each is twice as wide as the one before."""
    edges = [start]
    while abs(stop - edges[-1]) > MAX_LAST_STRETCH * width:
        edges.append(edges[-1] + math.copysign(width, stop - start))
        width *= 2
    return [*edges, stop]
