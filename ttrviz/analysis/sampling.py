"""Where to look at a measure: the x at which to draw it, and the degrees at which to sample a trend."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ttrviz.analysis.drawn_density import parts_with_masses
from ttrviz.api.measure import Measure
from ttrviz.api.recurrence import Recurrence
from ttrviz.api.rule import Rule
from ttrviz.core import spectrum
from ttrviz.core.arithmetic import Array, nearest_double
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.jacobi_matrix import JacobiMatrix
from ttrviz.discretize.nearest_masses import nearest_masses
from ttrviz.discretize.pointwise import point_masses
from ttrviz.measures.sources import Atoms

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
    ends = np.array([end for part in mu.parts if not part.is_discrete for end in part.span if lo < end < hi])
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


def drawn_masses(mu: Measure, n: int) -> Masses:
    """The point masses from left to right, thinned evenly if there are too many to draw."""
    at, log_masses = point_masses(parts_with_masses(mu.parts), n, MAX_MASSES_DRAWN)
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
