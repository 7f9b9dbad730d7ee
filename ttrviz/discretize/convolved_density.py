"""The density of any measure that has one. That of a convolution is an integral at each point, or is on a grid."""

from dataclasses import replace
from functools import partial

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, Array
from ttrviz.core.checkpoints import checkpoint
from ttrviz.discretize.cumulative import grid
from ttrviz.discretize.cumulative.law import law_of
from ttrviz.discretize.discretization import InputError, worst_of
from ttrviz.discretize.integration.integrals import integral
from ttrviz.discretize.listing import narrow_and_wide, refuse_undetermined, spelled_out
from ttrviz.discretize.pointwise import log_density, log_factors
from ttrviz.measures.operators import Coefficients
from ttrviz.measures.sources import Convolution, Part, Parts

# Two grids may cross by chance, so their largest difference in this many cells around a point counts.
NEARBY_CELLS = grid.CELLS // 64

CAUSE = "The density of a convolution is an integral, which could not be resolved from doubles."


def density(parts: Parts, x: Array) -> tuple[Array, InputError]:
    """At doubles. It comes with the worst relative error of any integral that it took."""
    for part in parts:
        if isinstance(part.source, Coefficients):
            refuse_undetermined(part, "density")
    explicit, error = spelled_out(tuple(part for part in parts if not part.has_only_masses))
    total, errors = _plain_density(explicit, x), [error]
    for part in explicit:
        if isinstance(part.source, Convolution):
            values, error = _of_convolution(part, part.source, x)
            total += values
            errors.append(error)
    return total, worst_of(errors)


def _plain_density(parts: Parts, x: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.exp(log_density(parts, x))


def _of_convolution(part: Part, source: Convolution, x: Array) -> tuple[Array, InputError]:
    own_x = part.in_source(x)
    lo, hi = source.span
    inside, values = (lo <= own_x) & (own_x <= hi), np.zeros(len(x))
    find = _by_grid if grid.needs_grid(source.terms) else _by_integrals
    values[inside], error = find(source.terms, own_x[inside])
    with np.errstate(all="ignore"):
        values[inside] *= np.exp(log_factors(part, own_x[inside]))
    return values, error


def _by_integrals(terms: tuple[Parts, ...], x: Array) -> tuple[Array, InputError]:
    narrow, wide = narrow_and_wide(terms, "density")
    # Masses of the wide term shift the density of the narrow one.
    pairs = [(against, other) for against, other in ((narrow, wide), (grid.masses_of(wide), narrow)) if against]
    values, errors = np.zeros(len(x)), []
    for j, point in enumerate(x):
        checkpoint("density", j, len(x))
        for against, other in pairs:
            value, error = integral(against, partial(_shifted_density, other, point))
            values[j] += value
            errors.append(replace(error, cause=CAUSE))
    return values, worst_of(errors)


def _by_grid(terms: tuple[Parts, ...], x: Array) -> tuple[Array, InputError]:
    from scipy.ndimage import maximum_filter1d  # It is slow to import, and few measures need it.

    fine, coarse = grid.two_grids(terms, law_of)
    differences = maximum_filter1d(abs(fine.density(fine.x) - coarse.density(fine.x)), NEARBY_CELLS)
    values, errors = fine.density(x), np.interp(x, fine.x, differences) + DOUBLE.tiny
    return values, InputError((errors / np.maximum(values, errors)).max(initial=0), grid.CAUSE)


def _shifted_density(parts: Parts, x: float, t: Array) -> Array:
    return _plain_density(parts, x - np.atleast_1d(t))
