"""The zeros of a measure's polynomials, for drawing: degree by degree, and as a density."""

from dataclasses import dataclass

import numpy as np

from ttrviz.analysis import sampling
from ttrviz.analysis.asymptotics import Asymptote, Band, Obstacle, asymptote_or_obstacle
from ttrviz.analysis.bands import mass_clusters, weight_bands
from ttrviz.analysis.reference import working_reference
from ttrviz.api.measure import Measure
from ttrviz.core.arithmetic import Array

# More rows of zeros than this would merge, so then only pairs of neighbouring degrees are shown.
MAX_ROWS_OF_ZEROS = 60
PAIRS_OF_ROWS = 16
# A zero that has settled on the last mass of a cluster may be rounded to this share of its width outside it.
END_TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False)
class ZerosByDegree:
    """`bands` are where the weight is positive, within the `window`."""

    by_degree: dict[int, Array]
    bands: list[Band]
    window: tuple[float, float]
    log_x: bool


@dataclass(frozen=True, eq=False)
class ZeroHistogram:
    """Each zero has a bar of area 1 / n, except the `strays`, which lie in a gap or on a lone mass.

    Among point masses, an outer bar is cut off at the last mass and keeps its height.
    A bar over a gap is NaN. If `log_x`, the heights are per decade. `limit_density` is sampled at x, and is empty
    if an obstacle stands for the `asymptote`. It is NaN if that has no value at this degree, as when the zeros fill
    more than one interval: `is_split`.
    """

    edges: Array
    heights: Array
    strays: Array
    asymptote: Asymptote | Obstacle
    x: Array
    limit_density: Array
    log_x: bool
    is_split: bool


def zeros_by_degree(mu: Measure, n: int) -> ZerosByDegree:
    reference = working_reference(mu, n)
    if n <= MAX_ROWS_OF_ZEROS:
        degrees = list(range(1, n + 1))
    else:
        degrees = [degree for upper in sampling.spaced_integers(2, n, PAIRS_OF_ROWS) for degree in (upper - 1, upper)]
    by_degree = {degree: sampling.zeros(reference, degree) for degree in degrees}
    x, log_x = sampling.grid_for_nodes(mu, by_degree[n])
    return ZerosByDegree(by_degree, weight_bands(mu, x), (x[0], x[-1]), log_x)


def zero_histogram(mu: Measure, n: int) -> ZeroHistogram:
    zeros = sampling.zeros(working_reference(mu, n), n)
    x, log_x = sampling.grid_for_nodes(mu, zeros)
    of_weight = weight_bands(mu, x)
    # Of a measure that is known only by its moments, nothing says where the gaps are.
    bands = of_weight or mass_clusters(mu, n) or [Band(x[0], x[-1])]
    to_axis = np.log10 if log_x else np.asarray
    edges, heights, is_stray = np.zeros(0), np.zeros(0), np.full(n, True)
    for lo, hi in bands:
        slack = END_TOLERANCE * (hi - lo)
        inside = (lo - slack <= zeros) & (zeros <= hi + slack)
        if inside.any():
            places = to_axis(zeros[inside])
            cells = cell_edges(places, *to_axis([lo, hi]))
            # A zero settles on the last mass itself, where half a cell would double its bar.
            widths = np.diff(cells) if of_weight or len(places) == 1 else np.gradient(places)
            over_gap = [np.nan] if len(edges) else []
            with np.errstate(divide="ignore"):
                edges, heights = np.r_[edges, cells], np.r_[heights, over_gap, 1 / (n * widths)]
            is_stray &= ~inside
    limit, density, is_split = asymptote_or_obstacle(mu), np.zeros(0), False
    if isinstance(limit, Asymptote):
        density = limit.zero_density(x, n) * (x * np.log(10) if log_x else 1)
        is_split = bool(limit.is_split(np.array(n)))
    return ZeroHistogram(10**edges if log_x else edges, heights, zeros[is_stray], limit, x, density, log_x, is_split)


def cell_edges(zeros: Array, lo: float, hi: float) -> Array:
    """A cell for each zero, so that a bar's height is free of the noise of fixed bins. None passes lo or hi.

    >>> cell_edges(np.array([0.0, 2.0, 6.0]), -0.5, 9)
    array([-0.5,  1. ,  4. ,  8. ])
    """
    if len(zeros) == 1:
        return np.array([lo, hi])
    middles = (zeros[1:] + zeros[:-1]) / 2
    return np.r_[max(lo, 2 * zeros[0] - middles[0]), middles, min(hi, 2 * zeros[-1] - middles[-1])]
