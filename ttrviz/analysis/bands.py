"""The intervals that a measure fills, as far as a picture can tell. Between them lie its gaps."""

import numpy as np

from ttrviz.analysis import sampling
from ttrviz.analysis.asymptotics import Band, declared_bands
from ttrviz.analysis.drawn_density import drawn_density
from ttrviz.api.measure import Measure
from ttrviz.core.arithmetic import Array
from ttrviz.discretize.pointwise import log_density

# A weight that vanishes at this many neighbouring points of a grid has a gap there, and no mere zero.
MIN_POINTS_IN_GAP = 2
# Masses have a gap between them if it takes this share of their width, and is this many times their median spacing.
MIN_GAP_SHARE = 0.1
MIN_GAP_SPACINGS = 10


def weight_bands(mu: Measure, x: Array) -> list[Band]:
    """Where the weight is positive, within the range of the ascending points x. A formula's own gaps count."""
    bands = []
    for declared in declared_bands(mu.parts):
        lo, hi = max(declared.lo, x[0]), min(declared.hi, x[-1])
        if lo < hi:
            probes = np.r_[lo, x[(lo < x) & (x < hi)], hi]
            bands += _between_gaps(probes, _has_weight(mu, probes))
    return bands


def _has_weight(mu: Measure, x: Array) -> Array:
    # The logarithm tells a gap from a tail that underflows.
    has_weight = log_density(mu.parts, x) != -np.inf
    return has_weight | (drawn_density(tuple(part for part in mu.parts if part.is_indirect), x) > 0)


def _between_gaps(x: Array, is_positive: Array) -> list[Band]:
    """Each band ends at its last positive point, so that it never reaches into a gap."""
    # A weight may vanish at the very end of its interval, which is no gap.
    is_positive = np.r_[is_positive[:2].any(), is_positive[1:-1], is_positive[-2:].any()]
    filled = np.flatnonzero(is_positive)
    runs = np.split(filled, np.flatnonzero(np.diff(filled) > MIN_POINTS_IN_GAP) + 1)
    return [Band(x[run[0]], x[run[-1]]) for run in runs if len(run) > 1]


def mass_clusters(mu: Measure, n: int) -> list[Band]:
    """The stretches that the point masses cover without a wide gap. A lone mass is none."""
    at = sampling.drawn_masses(mu, n).at
    if len(at) < 2:
        return []
    spacings = np.diff(at)
    is_gap = spacings > max(MIN_GAP_SHARE * np.ptp(at), MIN_GAP_SPACINGS * np.median(spacings))
    return [Band(run[0], run[-1]) for run in np.split(at, np.flatnonzero(is_gap) + 1) if len(run) > 1]
