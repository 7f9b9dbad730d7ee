"""Where to look at a measure: the x at which to draw it, and the degrees at which to sample a trend."""

from typing import NamedTuple

import numpy as np

from ttrviz.api.measure import Measure
from ttrviz.api.recurrence import Recurrence
from ttrviz.core import spectrum
from ttrviz.core.arithmetic import Array, nearest_double
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.jacobi_matrix import JacobiMatrix
from ttrviz.discretize.pointwise import point_masses

# More masses than this could not be told apart on a plot some hundreds of pixels wide.
MAX_MASSES_DRAWN = 2_000
# A curve gets this many even steps, and as many points again that follow the nodes.
GRID_STEPS = 300
# The window is wider than what it shows by this share on each side.
MARGIN = 0.06
# So few nodes cover little of the measure, so their margin is half of their width.
FEW_NODES = 3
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


def grid(mu: Measure, nodes: Array) -> Array:
    """Even points across the window, more where the nodes crowd, and a pair astride each end of a piece."""
    lo, hi = _window(mu, nodes)
    even = np.linspace(lo, hi, GRID_STEPS + 1)
    between_nodes = np.interp(np.linspace(0, len(nodes) - 1, GRID_STEPS), np.arange(len(nodes)), nodes)
    ends = np.array([end for part in mu.parts if not part.is_discrete for end in part.span if lo < end < hi])
    offset = JUMP_OFFSET * (hi - lo)
    return np.unique(np.r_[even, between_nodes, nodes, ends - offset, ends + offset])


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
    at, log_masses = point_masses(mu.parts, n, MAX_MASSES_DRAWN)
    order = np.argsort(at)
    with np.errstate(all="ignore"):
        return Masses(at[order], np.exp(log_masses[order]))


def spaced_integers(first: int, last: int, most: int) -> list[int]:
    """At most `most` whole numbers, evenly spread from first to last.

    >>> spaced_integers(1, 9, 3), spaced_integers(1, 3, 9)
    ([1, 5, 9], [1, 2, 3])
    """
    count = min(most, max(last - first + 1, 0))
    return np.unique(np.linspace(first, last, count).round()).astype(int).tolist()
