"""The density of any measure that has one. That of a convolution is an integral at each point."""

from dataclasses import replace
from functools import partial

import numpy as np

from ttrviz.core.arithmetic import Array, nearest_double
from ttrviz.core.checkpoints import checkpoint
from ttrviz.discretize.discretization import InputError, worst_of
from ttrviz.discretize.integration.integrals import integral
from ttrviz.discretize.listing import narrow_and_wide, refuse_undetermined, spelled_out
from ttrviz.discretize.pointwise import log_density, log_factors
from ttrviz.measures.operators import Coefficients
from ttrviz.measures.sources import Convolution, Part, Parts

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
    narrow, wide = narrow_and_wide(source.terms, "density")
    # Masses of the wide term shift the density of the narrow one.
    pairs = [(narrow, wide), (tuple(each for each in wide if each.is_discrete), narrow)]
    own_x = (x - nearest_double(part.shift)) / nearest_double(part.scale)
    lo, hi = source.span
    inside, values, errors = np.flatnonzero((lo <= own_x) & (own_x <= hi)), np.zeros(len(x)), []
    for j in inside.tolist():
        checkpoint("density", j, len(x))
        for against, other in pairs:
            if against:
                value, error = integral(against, partial(_shifted_density, other, own_x[j]))
                values[j] += value
                errors.append(replace(error, cause=CAUSE))
    with np.errstate(all="ignore"):
        values[inside] *= np.exp(log_factors(part, own_x[inside]))
    return values, worst_of(errors)


def _shifted_density(parts: Parts, x: float, t: Array) -> Array:
    return _plain_density(parts, x - np.atleast_1d(t))
