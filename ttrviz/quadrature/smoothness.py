"""Where a function is rough, on cells that are fixed beforehand. All cells are looked at together."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy.polynomial import chebyshev

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, Array
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError
from ttrviz.formula.tree import Node
from ttrviz.quadrature.adaptive.breakpoints.search import find_breakpoints
from ttrviz.quadrature.adaptive.density import Density
from ttrviz.quadrature.interval import interval

# A cell is sampled at this many Chebyshev points, its ends included, so that no jump hides beside one.
SAMPLES = 13
# The function is resolved where the last this many Chebyshev coefficients are negligible.
TAIL = 3
# Negligible is this share of the integral of |f| for one cell, or else the rounding of the values themselves.
CELL_TOLERANCE = 1e-17
NOISE = 32 * DOUBLE.eps
# Enough halvings to close in on a singular point at 0, and the most cells that one of them may make.
MAX_ROUNDS = 200
MAX_CELLS = 100_000
# A cell of this many doubles is not halved, so that its nodes stay apart from its ends when they are rounded.
MIN_CELL_ULPS = 256
# The function is sampled at about this many points in all, to look for a narrow peak.
SCAN_POINTS = 30_000
# A series of this many terms resolves, in one gap, whatever a Gauss rule with such gaps can integrate.
GAP_SAMPLES = 41

# Takes points, and gives values with the points along their last axis.
Values = Callable[[Array], Array]


def breakpoints_between(tree: Node, lo: float, hi: float, bits: int = DOUBLE_BITS) -> list[Fraction]:
    """The kinks and narrow peaks of a formula."""
    if not tree.varies:
        return []
    try:
        partition = find_breakpoints(Density(tree, None, *interval(lo, hi), (None, None), bits), 1)
    except TtrvizError:
        # The formula may be undefined only where there is no mass. If not, its samples will tell.
        return []
    # `interval` has read the ends as the decimals that they print as.
    return [x for x in partition.breakpoints[1:-1] if lo < x < hi]


def smooth_cuts(function: Values, left: Array, right: Array, origin: float = 0) -> Array:
    """The points at which cells must be halved, and halved again, for the function to be smooth in each.

    The function rounds its argument at the size of x - `origin`, which no halving undoes.
    """
    t = chebyshev.chebpts2(SAMPLES)
    to_tail = np.linalg.inv(chebyshev.chebvander(t, SAMPLES - 1))[-TAIL:].T
    cuts, allowed = [np.zeros(0)], None
    for _ in range(MAX_ROUNDS):
        checkpoint("resolving the function")
        middle, width = (left + right) / 2, right - left
        x = np.clip(middle[:, None] + width[:, None] / 2 * t, left[:, None], right[:, None])
        spacing = np.spacing(np.maximum(abs(middle), abs(middle - origin)))
        with np.errstate(all="ignore"):
            values = function(x.ravel()).reshape(-1, *x.shape)
            sizes = np.nan_to_num(abs(values), posinf=0).max(axis=-1)
            if allowed is None:
                allowed = CELL_TOLERANCE * np.sum(sizes * width, axis=1, keepdims=True)
            tails = abs(values @ to_tail).max(axis=-1)
            is_smooth = (tails * width <= allowed) | (tails <= _noise(values, sizes, spacing / width))
        is_undefined = ~np.isfinite(values).all(axis=0).any(axis=-1)
        rough = ~(is_smooth.all(axis=0) | is_undefined | (width <= MIN_CELL_ULPS * spacing))
        if not rough.any() or 2 * rough.sum() > MAX_CELLS:
            break
        cuts.append(middle[rough])
        left, right = np.r_[left[rough], middle[rough]], np.r_[middle[rough], right[rough]]
    return np.concatenate(cuts)


def _noise(values: Array, sizes: Array, rounding: Array) -> Array:
    """That of the values in each cell, with what the `rounding` of x adds, which is a share of the cell's width."""
    return NOISE * sizes + 2 * rounding * np.nan_to_num(abs(np.diff(values)), posinf=0).sum(axis=-1)


def roughest_in_gaps(function: Values, edges: Array, suspects: Array) -> tuple[Array, Array]:
    """For each gap between ascending edges, where the function is furthest from a smooth one, and by how much.

    A row for each component. The `suspects` are looked at too. What is not finite counts as 0.
    """
    middles, halves = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
    t = chebyshev.chebpts1(GAP_SAMPLES)
    scan = np.linspace(edges[:-1], edges[1:], max(SCAN_POINTS // len(middles), GAP_SAMPLES), axis=1)
    probes = np.r_[scan[:, 1:-1].ravel(), suspects]
    gaps = np.clip(np.searchsorted(edges, probes) - 1, 0, len(middles) - 1)
    with np.errstate(all="ignore"):
        x = np.r_[(middles[:, None] + halves[:, None] * t).ravel(), probes]
        found = np.nan_to_num(function(x), posinf=0, neginf=0).reshape(-1, len(x))
        samples = found[:, : -len(probes)].reshape(len(found), -1, GAP_SAMPLES)
        series = (samples @ np.linalg.inv(chebyshev.chebvander(t, GAP_SAMPLES - 1)).T).T
        own_t = ((probes - middles[gaps]) / halves[gaps])[:, None]
        misses = abs(found[:, -len(probes) :] - chebyshev.chebval(own_t, series[:, gaps], tensor=False).T)
        noise = GAP_SAMPLES * _noise(samples, abs(samples).max(axis=-1), np.spacing(abs(middles)) / halves)
        misses = np.where(misses > noise[:, gaps], misses, 0)
    # The last of each gap's probes, in this order, is its worst.
    order = np.array([np.lexsort((row, gaps)) for row in misses])[:, np.cumsum(np.bincount(gaps)) - 1]
    return probes[order], np.take_along_axis(misses, order, axis=1)
