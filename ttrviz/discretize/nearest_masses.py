"""The point mass of a measure that is nearest to a given place, exactly, and how isolated it is."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import DOUBLE_BITS, WIDE, Array, floats, nearest_double
from ttrviz.core.places import Places
from ttrviz.discretize.multipliers import log_multiplier
from ttrviz.discretize.parts import log_factor, log_squares_at
from ttrviz.formula.tree import ONE
from ttrviz.measures.sources import Atoms, Lattice, Part, Parts


class Mass(NamedTuple):
    """`gap` is at most the distance to the rest of the measure. A mass that a multiplier removes has log -inf."""

    place: Fraction
    log_mass: float
    gap: float


def nearest_masses(parts: Parts, places: list[Fraction]) -> list[Mass]:
    """One for each place. Some part must be discrete."""
    discrete = [part for part in parts if part.is_discrete]
    spans = [part.span for part in parts if not part.is_discrete]
    found = []
    for place, masses in zip(places, zip(*(_nearest_in_part(part, places) for part in discrete))):
        nearest, *others = sorted(masses, key=lambda mass: (abs(mass.place - place), -mass.log_mass))
        x, offset = nearest_double(nearest.place), abs(nearest.place - place)
        gaps = [max(lo - x, x - hi, 0) for lo, hi in spans]
        gaps += [nearest_double(abs(other.place - place) - offset) for other in others]
        found.append(nearest._replace(gap=min([nearest.gap, *gaps])))
    return found


def _nearest_in_part(part: Part, places: list[Fraction]) -> list[Mass]:
    own = np.array([nearest_double((place - part.shift) / part.scale) for place in places])
    x, log_masses, gaps = _nearest_in_source(part, own)
    log_masses = log_masses + float(log_factor(part, DOUBLE_BITS))
    if part.tree != ONE:
        log_masses = log_masses + floats(log_multiplier(part.tree, WIDE.array(x), WIDE, DOUBLE_BITS))
    if part.squares:
        log_masses = log_masses + floats(log_squares_at(part, Places(x)).values)
    log_masses[np.isnan(log_masses)] = -math.inf
    return [
        Mass(part.shift + part.scale * Fraction(each), log_mass, gap * abs(nearest_double(part.scale)))
        for each, log_mass, gap in zip(x.tolist(), log_masses.tolist(), gaps.tolist())
    ]


def _nearest_in_source(part: Part, x: Array) -> tuple[Array, Array, Array]:
    """The nearest points, their log masses, and their distances to the next point."""
    source = part.source
    if isinstance(source, Lattice):
        nearest = np.clip(np.round(x), *source.span)
        return nearest, source.function.values(nearest), np.ones(len(x))
    assert isinstance(source, Atoms)
    above = np.minimum(np.searchsorted(source.x, x), len(source.x) - 1)
    below = np.maximum(above - 1, 0)
    with np.errstate(all="ignore"):
        index = np.where(abs(source.x[below] - x) < abs(source.x[above] - x), below, above)
        spacings = np.diff(source.x, prepend=-math.inf, append=math.inf)
    return source.x[index], np.log(source.values[index]), np.minimum(spacings[index], spacings[index + 1])
