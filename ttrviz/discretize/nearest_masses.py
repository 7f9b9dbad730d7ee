"""The point mass of a measure that is nearest to a given place, exactly."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import DOUBLE_BITS, WIDE, Array, floats, nearest_double
from ttrviz.discretize.multipliers import log_multiplier
from ttrviz.discretize.parts import log_factor
from ttrviz.formula.tree import ONE
from ttrviz.measures.sources import Atoms, Lattice, Part, Parts


class Mass(NamedTuple):
    place: Fraction
    log_mass: float


def nearest_masses(parts: Parts, places: list[Fraction]) -> list[Mass]:
    """One for each place. Some part must be discrete. A mass that a multiplier removes has the logarithm -inf."""
    by_part = [_nearest_in_part(part, places) for part in parts if part.is_discrete]
    return [
        min(masses, key=lambda mass: (abs(mass.place - place), -mass.log_mass))
        for place, masses in zip(places, zip(*by_part))
    ]


def _nearest_in_part(part: Part, places: list[Fraction]) -> list[Mass]:
    own = np.array([nearest_double((place - part.shift) / part.scale) for place in places])
    x, log_masses = _nearest_in_source(part, own)
    log_masses = log_masses + float(log_factor(part, DOUBLE_BITS))
    if part.tree != ONE:
        log_masses = log_masses + floats(log_multiplier(part.tree, WIDE.array(x), WIDE, DOUBLE_BITS))
    return [
        Mass(part.shift + part.scale * Fraction(each), log_mass)
        for each, log_mass in zip(x.tolist(), np.nan_to_num(log_masses, nan=-math.inf, neginf=-math.inf).tolist())
    ]


def _nearest_in_source(part: Part, x: Array) -> tuple[Array, Array]:
    source = part.source
    if isinstance(source, Lattice):
        nearest = np.clip(np.round(x), *source.span)
        return nearest, source.function.values(nearest)
    assert isinstance(source, Atoms)
    above = np.minimum(np.searchsorted(source.x, x), len(source.x) - 1)
    below = np.maximum(above - 1, 0)
    index = np.where(abs(source.x[below] - x) < abs(source.x[above] - x), below, above)
    return source.x[index], np.log(source.values[index])
