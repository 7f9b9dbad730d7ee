"""A measure's weight and masses, to the accuracy of a picture. A convolution of densities is found on a grid."""

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.discretize.cumulative.grid import masses_of, on_grid
from ttrviz.discretize.cumulative.law import law_of
from ttrviz.discretize.listing import masses_part, spelled_out, summed_masses, with_source_replaced
from ttrviz.discretize.pointwise import log_density, log_factors
from ttrviz.measures.sources import Convolution, Part, Parts

# The grid has this many cells across the sum, and leaves out this share of the mass at each end of each term.
CELLS = 2**14
TAIL_SHARE = 1e-6


def drawn_density(parts: Parts, x: Array) -> Array:
    """A source that is known only by its Gauss rules adds nothing."""
    explicit, _ = spelled_out(parts)
    with np.errstate(all="ignore"):
        total = np.exp(log_density(explicit, x))
        for part in explicit:
            if terms := _direct_terms(part):
                own_x = part.in_source(x)
                density = on_grid(terms, law_of, CELLS, TAIL_SHARE).density(own_x)
                total += np.where(density > 0, density * np.exp(log_factors(part, own_x)), 0)
    return total


def parts_with_masses(parts: Parts) -> Parts:
    """The parts that list the point masses of a measure, those of its convolutions among them."""
    found = []
    for part in spelled_out(parts)[0]:
        terms = [masses_of(term) for term in _direct_terms(part)]
        if part.is_discrete:
            found.append(part)
        elif terms and all(terms) and (masses := summed_masses(terms)):
            found.append(with_source_replaced(part, masses_part(masses)))
    return tuple(found)


def _direct_terms(part: Part) -> list[Parts]:
    """Those of a convolution, if each has a distribution function that is quick to find."""
    terms = [spelled_out(term)[0] for term in part.source.terms] if isinstance(part.source, Convolution) else []
    return [] if any(each.is_indirect for term in terms for each in term) else terms
