"""A measure's weight and masses, to the accuracy of a picture. A convolution of densities is found on a grid."""

import math

import numpy as np

from ttrviz.core.arithmetic import Array, nearest_double
from ttrviz.discretize.cumulative.law import Law, law_of
from ttrviz.discretize.listing import masses_part, spelled_out, summed_masses, with_source_replaced
from ttrviz.discretize.pointwise import log_density, log_factors
from ttrviz.measures.sources import Convolution, Part, Parts

# The grid has this many cells across the sum, and leaves out this share of the mass at each end of each term.
CELLS = 2**14
TAIL_SHARE = 1e-6
# The transform leaves noise below this share of the largest cell.
NOISE = 1e-12


def drawn_density(parts: Parts, x: Array) -> Array:
    """A source that is known only by its Gauss rules adds nothing."""
    explicit, _ = spelled_out(parts)
    with np.errstate(all="ignore"):
        total = np.exp(log_density(explicit, x))
        for part in explicit:
            if terms := _direct_terms(part):
                own_x = (x - nearest_double(part.shift)) / nearest_double(part.scale)
                density = np.interp(own_x, *_on_grid(terms), left=0, right=0)
                total += np.where(density > 0, density * np.exp(log_factors(part, own_x)), 0)
    return total


def parts_with_masses(parts: Parts) -> Parts:
    """The parts that list the point masses of a measure, those of its convolutions among them."""
    found = []
    for part in spelled_out(parts)[0]:
        terms = [_masses_of(term) for term in _direct_terms(part)]
        if part.is_discrete:
            found.append(part)
        elif terms and all(terms) and (masses := summed_masses(terms)):
            found.append(with_source_replaced(part, masses_part(masses)))
    return tuple(found)


def _direct_terms(part: Part) -> list[Parts]:
    """Those of a convolution, if each has a distribution function that is quick to find."""
    terms = [spelled_out(term)[0] for term in part.source.terms] if isinstance(part.source, Convolution) else []
    return [] if any(each.is_indirect for term in terms for each in term) else terms


def _masses_of(term: Parts) -> Parts:
    return tuple(part for part in term if part.is_discrete)


def _on_grid(terms: list[Parts]) -> tuple[Array, Array]:
    """Points, and the density there."""
    windows = [law_of(term).quantiles(np.array([TAIL_SHARE, 1 - TAIL_SHARE])).values for term in terms]
    step = sum(hi - lo for lo, hi in windows) / CELLS
    edges = [lo + step * np.arange(-1, math.ceil((hi - lo) / step) + 2) for lo, hi in windows]
    cells = _convolved([_binned(law_of(term), own) for term, own in zip(terms, edges)])
    if all(map(_masses_of, terms)):
        cells -= _convolved([_binned(law_of(_masses_of(term)), own) for term, own in zip(terms, edges)])
    cells[cells < NOISE * cells.max()] = 0
    return sum(own[0] + step / 2 for own in edges) + step * np.arange(len(cells)), cells / step


def _binned(law: Law, edges: Array) -> Array:
    return np.diff(law.sides(edges).below) * np.exp(float(law.log_mass))


def _convolved(columns: list[Array]) -> Array:
    length = sum(len(column) - 1 for column in columns) + 1
    return np.fft.irfft(math.prod(np.fft.rfft(column, length) for column in columns), length)
