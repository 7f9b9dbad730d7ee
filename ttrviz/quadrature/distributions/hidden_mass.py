"""Where a density has mass that its samples miss, found by comparing it with its distribution function.

The mass of a cell is known from the distribution function however narrow a peak in it is. Cells in which a Gauss rule
on the density finds another mass are divided until it agrees.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.core.checkpoints import checkpoint
from ttrviz.quadrature.function import Function

# The first cells end at these distances from 0 and from each finite end. A smooth density changes little in one.
DISTANCES = 2.0 ** np.arange(-30, 60, 0.25)
# A rule of this order is exact to rounding on such a cell.
ORDER = 8
# A cell that fails is divided into this many, at most so often: enough to go from any width to a few doubles.
PARTS = 4
MAX_DIVISIONS = 26
# The worst cells that are followed at once, which bounds the time on a function that is noisy everywhere.
MAX_CELLS = 64
# A cell fails if it is off by this share of the mass that is looked for, which may be spread over many peaks,
MIN_SHARE = 1e-3
# and by more than this share of its own mass, which a noisy density can explain.
NOISE = 1e-7
# The density's constant factor is the median over this many of the heaviest cells. Few of them hold a peak.
HEAVIEST_CELLS = 15


class Comparison(NamedTuple):
    """`mass` is what the density should integrate to: not quite 1, if its constant factor is rounded."""

    mass: float
    places: tuple[float, ...]


def compare_with_cdf(function: Function, cdf: Callable[[Array], Array], missing: float) -> Comparison:
    """Look for the mass `missing` of a density that is given by its logarithm."""
    edges = _first_edges(function.lo, function.hi)[None, :]
    integrals, masses = _both_masses(function, cdf, edges)
    factor = _constant_factor(integrals[0], masses[0])
    places: list[float] = []
    for division in range(MAX_DIVISIONS):
        checkpoint()
        excess = np.nan_to_num(abs(factor * masses - integrals) - NOISE * integrals - MIN_SHARE * missing, nan=-1)
        if division:
            resolved = (excess <= 0).all(axis=1)
            places += edges[resolved, PARTS // 2].tolist()
        worst = np.argsort(-excess, axis=None)[: min(MAX_CELLS, (excess > 0).sum())]
        rows, columns = np.unravel_index(worst, excess.shape)
        edges = np.linspace(edges[rows, columns], edges[rows, columns + 1], PARTS + 1, axis=1)
        if not len(edges):
            break
        integrals, masses = _both_masses(function, cdf, edges)
    return Comparison(factor, tuple([*places, *edges[:, PARTS // 2].tolist()][:MAX_CELLS]))


def _first_edges(lo: float, hi: float) -> Array:
    centres = [x for x in (lo, 0.0, hi) if math.isfinite(x)]
    edges = np.unique([centre + side * DISTANCES for centre in centres for side in (-1, 1)])
    return np.unique(np.r_[edges.clip(lo, hi), centres].clip(lo, hi))


def _both_masses(function: Function, cdf: Callable[[Array], Array], edges: Array) -> tuple[Array, Array]:
    """The mass of the cells between the edges in each row: by the density, and by the distribution function."""
    t, weights = np.polynomial.legendre.leggauss(ORDER)
    halves = np.diff(edges) / 2
    x = edges[:, :-1, None] + halves[..., None] * (1 + t)
    with np.errstate(all="ignore"):
        integrals = halves * (np.exp(function.values(x.ravel())).reshape(x.shape) @ weights)
        return integrals, np.diff(cdf(edges.ravel()).reshape(edges.shape))


def _constant_factor(integrals: Array, masses: Array) -> float:
    """The ratio that most of the heaviest cells agree on, or 1 if they do not."""
    heaviest = np.argsort(-np.nan_to_num(np.minimum(integrals, masses)))[:HEAVIEST_CELLS]
    with np.errstate(all="ignore"):
        ratios = integrals[heaviest] / masses[heaviest]
        factor = float(np.median(ratios))
        is_shared = np.median(abs(ratios / factor - 1)) < NOISE
    return factor if is_shared else 1.0
