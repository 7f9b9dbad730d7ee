"""Where to look at a measure: the x at which to draw it, the bands that it fills, and the degrees to sample."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ttrviz.analysis.asymptotics import Band, declared_bands
from ttrviz.api.measure import Measure
from ttrviz.api.recurrence import Recurrence
from ttrviz.api.rule import Rule
from ttrviz.core.arithmetic import Array, nearest_double
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.jacobi import spectrum
from ttrviz.core.jacobi.matrix import JacobiMatrix
from ttrviz.measures.pointwise import drawn_density, log_density, nearest_masses, point_masses
from ttrviz.sources.atoms import Atoms

# More masses than this could not be told apart on a plot some hundreds of pixels wide.
MAX_MASSES_DRAWN = 2_000
# A curve gets this many even steps, and as many points again that follow the nodes.
GRID_STEPS = 300
# The window is wider than what it shows by this share on each side.
MARGIN = 0.06
# So few nodes cover little of the measure, so their margin is half of their width.
FEW_NODES = 3
# The mass lives at the Gauss nodes whose weights are at least this share of the largest.
MIN_BULK_WEIGHT = 1e-3
# If those take less than this share of the nodes' window, the measure would be a sliver in it.
MIN_BULK_SHARE = 0.25
# If half of the nodes lie below this share of the largest, only a logarithmic axis can tell them apart.
CROWDED_SHARE = 0.02
# Points this share of the window to each side of a jump make it look vertical.
JUMP_OFFSET = 1e-6
# Larger values are left out of a range, so that its width and margins cannot overflow.
MAX_IN_RANGE = 1e300
# Values whose spread is below this share of their size differ only by rounding.
MIN_RELATIVE_SPREAD = 1e-13
# A weight that vanishes at this many neighbouring points of a grid has a gap there, and no mere zero.
MIN_POINTS_IN_GAP = 2
# Masses have a gap between them if it takes this share of their width, and is this many times their median spacing.
MIN_GAP_SHARE = 0.1
MIN_GAP_SPACINGS = 10


class Masses(NamedTuple):
    at: Array
    mass: Array


def zeros(recurrence: Recurrence, degree: int) -> Array:
    """The zeros of p_degree, to the accuracy of a picture."""
    return matrix_zeros(recurrence.solution.matrix, degree)


def matrix_zeros(matrix: JacobiMatrix, degree: int) -> Array:
    checkpoint()
    in_frame = spectrum.eigenvalues(matrix.a[:degree], matrix.b[:degree])
    return nearest_double(matrix.frame.origin) + nearest_double(matrix.frame.scale) * in_frame


def spreads_over_decades(nodes: Array) -> bool:
    """Whether ascending nodes are positive and spaced by ratios, as a lognormal's are."""
    return bool(nodes[0] > 0 and np.median(nodes) < CROWDED_SHARE * nodes[-1])


def grid_for_nodes(mu: Measure, nodes: Array) -> tuple[Array, bool]:
    """Points across all the nodes, and whether they are meant for a logarithmic axis."""
    log_x = spreads_over_decades(nodes)
    lo, hi = 10 ** np.array(padded_range(np.log10(nodes), MARGIN)) if log_x else _window(mu, nodes)
    return grid(mu, nodes, lo, hi, log_x), log_x


def grid_for_mass(mu: Measure, rule: Rule, min_share: float = MIN_BULK_SHARE) -> Array:
    """Points across the nodes; or across the place where the mass is, if that takes under `min_share` of them."""
    lo, hi = _window(mu, rule.nodes)
    heavy = rule.nodes[rule.log_weights >= rule.log_weights.max() + np.log(MIN_BULK_WEIGHT)]
    # A point mass stays in sight however small it is.
    outer_masses = [end for part in mu.parts if isinstance(part.source, Atoms) for end in part.span]
    bulk_lo, bulk_hi = _window(mu, np.unique(np.r_[heavy, outer_masses]))
    if bulk_hi - bulk_lo < min_share * (hi - lo):
        (first, last), margin = mu.support, MARGIN * (bulk_hi - bulk_lo)
        lo, hi = max(bulk_lo, first - margin), min(bulk_hi, last + margin)
    return grid(mu, rule.nodes, lo, hi)


def grid(mu: Measure, nodes: Array, lo: float, hi: float, log_x: bool = False) -> Array:
    """Even points from lo to hi, more where the nodes crowd, and a pair astride each end of a piece."""
    even = np.geomspace(lo, hi, GRID_STEPS + 1) if log_x else np.linspace(lo, hi, GRID_STEPS + 1)
    between_nodes = np.interp(np.linspace(0, len(nodes) - 1, GRID_STEPS), np.arange(len(nodes)), nodes)
    ends = np.array([end for part in mu.parts if not part.source.is_discrete for end in part.span if lo < end < hi])
    offset = JUMP_OFFSET * (ends if log_x else hi - lo)
    x = np.unique(np.r_[even, between_nodes, nodes, ends - offset, ends + offset])
    return x[(lo <= x) & (x <= hi)]


def _window(mu: Measure, nodes: Array) -> tuple[float, float]:
    """An interval around the nodes, and around those ends of the measure's parts that are near them."""
    width = float(np.ptp(nodes)) or _width_around_one_node(mu, float(nodes[0]))
    near_ends = [end for part in mu.parts for end in part.span if nodes[0] - width <= end <= nodes[-1] + width]
    lo, hi = min([nodes[0], *near_ends]), max([nodes[-1], *near_ends])
    margin = MARGIN * (hi - lo) if len(nodes) > FEW_NODES else width / 2
    return float(lo - margin), float(hi + margin)


def _width_around_one_node(mu: Measure, node: float) -> float:
    """That of the support. Failing that, the size of the node, and no less than the width of [-1, 1]."""
    lo, hi = mu.support
    return hi - lo if 0 < hi - lo < np.inf else max(abs(node), 2.0)


def padded_range(values: Array, share: float) -> tuple[float, float]:
    """An interval around the finite values, with a margin of this share of their spread. It is never empty."""
    values = values[abs(values) < MAX_IN_RANGE]
    if not len(values):
        return 0.0, 1.0
    lo, hi = float(values.min()), float(values.max())
    is_one_value = hi - lo <= MIN_RELATIVE_SPREAD * max(abs(lo), abs(hi))
    margin = (abs(hi) / 2 or 1.0) if is_one_value else share * (hi - lo)
    return lo - margin, hi + margin


def density(mu: Measure, x: Array) -> Array:
    return drawn_density(mu.parts, x)


def drawn_masses(mu: Measure, n: int) -> Masses:
    """The point masses from left to right, thinned evenly if there are too many to draw."""
    at, log_masses = point_masses(mu.parts, n, MAX_MASSES_DRAWN)
    order = np.argsort(at)
    with np.errstate(all="ignore"):
        return Masses(at[order], np.exp(log_masses[order]))


def exact_places(mu: Measure, x: Array) -> Array:
    """Those of the point masses that are drawn at x."""
    return np.array([each.place for each in nearest_masses(mu.parts, [Fraction(place) for place in x])], object)


def spaced_integers(first: int, last: int, most: int) -> list[int]:
    """At most `most` whole numbers, evenly spread from first to last.

    >>> spaced_integers(1, 9, 3), spaced_integers(1, 3, 9)
    ([1, 5, 9], [1, 2, 3])
    """
    count = min(most, max(last - first + 1, 0))
    return np.unique(np.linspace(first, last, count).round()).astype(int).tolist()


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
    return has_weight | (drawn_density(tuple(part for part in mu.parts if part.source.is_indirect), x) > 0)


def _between_gaps(x: Array, is_positive: Array) -> list[Band]:
    """Each band ends at its last positive point, so that it never reaches into a gap."""
    # A weight may vanish at the very end of its interval, which is no gap.
    is_positive = np.r_[is_positive[:2].any(), is_positive[1:-1], is_positive[-2:].any()]
    filled = np.flatnonzero(is_positive)
    runs = np.split(filled, np.flatnonzero(np.diff(filled) > MIN_POINTS_IN_GAP) + 1)
    return [Band(x[run[0]], x[run[-1]]) for run in runs if len(run) > 1]


def mass_clusters(mu: Measure, n: int) -> list[Band]:
    """The stretches that the point masses cover without a wide gap. A lone mass is none."""
    at = drawn_masses(mu, n).at
    if len(at) < 2:
        return []
    spacings = np.diff(at)
    is_gap = spacings > max(MIN_GAP_SHARE * np.ptp(at), MIN_GAP_SPACINGS * np.median(spacings))
    return [Band(run[0], run[-1]) for run in np.split(at, np.flatnonzero(is_gap) + 1) if len(run) > 1]
