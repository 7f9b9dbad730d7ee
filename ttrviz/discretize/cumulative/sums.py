"""The distribution function of a convolution: at each point, the integral of that of one term against the other.

More than two terms go on a grid.
"""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ttrviz.core.arithmetic import DOUBLE_BITS, Array
from ttrviz.core.caches import cached_property
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError
from ttrviz.discretize.cumulative import grid
from ttrviz.discretize.cumulative.piece import Sides
from ttrviz.discretize.discretization import InputError, worst_of
from ttrviz.discretize.integration.integrals import integral
from ttrviz.discretize.listing import narrow_and_wide
from ttrviz.discretize.parts import log_factor, log_mass
from ttrviz.measures.sources import Convolution, Part, normalized

if TYPE_CHECKING:
    from ttrviz.discretize.cumulative.law import Law

# The sums of the terms' knots at these shares of their lists serve as the knots of the convolution.
KNOT_SHARES = np.linspace(0, 1, 65)

CAUSE = "The distribution function of a convolution is an integral, which could not be resolved from doubles."


class Sums:
    """`law_of` gives the distribution function of a term."""

    def __init__(self, part: Part, law_of: grid.LawOf) -> None:
        assert isinstance(part.source, Convolution)
        if part.multipliers or part.squares:
            raise TtrvizError(
                "A convolution of densities that is multiplied or induced is known only by its Gauss rules, so it has "
                "no distribution function here. Multiply tv.tabulated of its density instead."
            )
        self.part, self.terms, self._law_of = part, part.source.terms, law_of
        self.log_mass = sum((log_mass(term, DOUBLE_BITS) for term in self.terms), log_factor(part, DOUBLE_BITS))
        self.error: InputError = worst_of([law_of(term).error for term in self.terms])
        self.cause = grid.CAUSE if grid.needs_grid(self.terms) else CAUSE
        self.stops = np.array(part.span)

    @property
    def knots(self) -> Array:
        knots = (self._law_of(term).knots for term in self.terms)
        return self.part.placed(sum(np.quantile(own, KNOT_SHARES, method="nearest") for own in knots))

    def sides(self, x: Array) -> Sides:
        own_x = self.part.in_source(x)
        lo, hi = self.part.source.span
        below, above, error = 1.0 * (own_x >= hi), 1.0 * (own_x < hi), np.zeros(len(x))
        inside = (lo < own_x) & (own_x < hi)
        find = self._by_grid if grid.needs_grid(self.terms) else self._by_integrals
        below[inside], above[inside], error[inside] = find(own_x[inside])
        return Sides(below, above, error) if self.part.scale > 0 else Sides(above, below, error)

    def _by_integrals(self, x: Array) -> Sides:
        narrow, wide = narrow_and_wide(self.terms, "distribution function")
        inner, outer = normalized(narrow), self._law_of(wide)
        below, above, error = np.empty((3, len(x)))
        for j, point in enumerate(x):
            checkpoint("distribution function", j, len(x))
            (below[j], above[j]), doubt = integral(inner, partial(_both_sides, outer, point))
            error[j] = doubt.size * min(below[j], above[j])
        return Sides(below, above, error)

    def _by_grid(self, x: Array) -> Sides:
        fine, coarse = self._grids
        below, error = fine.below(x), abs(fine.below(fine.x) - coarse.below(fine.x)).max()
        return Sides(below, 1 - below, np.full(len(x), error))

    @cached_property
    def _grids(self) -> tuple[grid.Grid, grid.Grid]:
        return grid.two_grids(self.terms, self._law_of)


def _both_sides(law: "Law", x: float, t: Array) -> Array:
    return np.array(law.sides(x - np.atleast_1d(t))[:2])
