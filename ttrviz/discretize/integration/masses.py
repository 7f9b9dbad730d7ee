"""The terms of an integral over point masses, of which a lattice has as many as the function needs."""

import math

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, floats
from ttrviz.core.errors import NoMass, TooFewCoefficients
from ttrviz.discretize.discretization import InputError
from ttrviz.discretize.integration.sampler import Sampler
from ttrviz.discretize.integration.terms import TermSets, own_nodes, sampled_terms
from ttrviz.measures.sources import Lattice, Part

# A lattice's window is that for this many times more coefficients, until its outer half adds less than a rounding.
WIDENING = 4


def on_masses(part: Part, sampler: Sampler, n: int) -> TermSets:
    try:
        nodes = own_nodes(part, n)
    except NoMass:
        return TermSets([], [], InputError())
    found = sampled_terms(part, nodes, sampler)
    while isinstance(part.source, Lattice) and n < limits.MAX_N and _is_cut_short(found):
        n *= WIDENING
        try:
            found = sampled_terms(part, own_nodes(part, n), sampler)
        except TooFewCoefficients:
            break
    return found


def _is_cut_short(sets: TermSets) -> bool:
    """Whether a term that the coarse window leaves out shows beside the largest."""
    if not sets.coarse:
        return True
    (fine,), (coarse,) = sets.fine, sets.coarse
    outer = fine.only(~np.isin(floats(fine.places.offsets), floats(coarse.places.offsets)))
    return outer.log_largest > fine.log_largest + math.log(DOUBLE.eps)
