"""Where to look at a measure: the x at which to draw it, and the degrees at which to sample a trend."""

import numpy as np

from ttrviz.api.measure import Measure, parts_of
from ttrviz.api.recurrence import Recurrence
from ttrviz.core import spectrum
from ttrviz.core.arithmetic import Array
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.numbers import nearest_double
from ttrviz.discretize.pointwise import point_masses

MOST_MASSES_DRAWN = 2_000


def zeros(recurrence: Recurrence, degree: int) -> Array:
    """The zeros of p_degree, to the accuracy of a picture."""
    checkpoint()
    matrix = recurrence.solution.matrix.first(degree)
    return nearest_double(matrix.frame.origin) + nearest_double(matrix.frame.scale) * spectrum.eigenvalues(
        matrix.a, matrix.b
    )


def window(mu: Measure, nodes: Array) -> tuple[float, float]:
    """The nodes, with the ends of the support where those are near."""
    width = float(np.ptp(nodes))
    if not width:
        lo, hi = mu.support
        width = hi - lo if 0 < hi - lo < np.inf else max(abs(float(nodes[0])), 2.0)
    ends = [end for part in parts_of(mu) for end in part.span if nodes[0] - width <= end <= nodes[-1] + width]
    lo, hi = min([nodes[0], *ends]), max([nodes[-1], *ends])
    margin = 0.06 * (hi - lo) if len(nodes) > 3 else 0.5 * width
    return float(lo - margin), float(hi + margin)


def grid(mu: Measure, nodes: Array, count: int = 300) -> Array:
    """Even points across the window, more where the nodes crowd, and a pair astride each end of a piece."""
    lo, hi = window(mu, nodes)
    ends = np.array([end for part in parts_of(mu) if not part.is_discrete for end in part.span if lo < end < hi])
    between = np.interp(np.linspace(0, len(nodes) - 1, count), np.arange(len(nodes)), nodes)
    sliver = 1e-6 * (hi - lo)
    return np.unique(np.r_[np.linspace(lo, hi, count + 1), between, nodes, ends - sliver, ends + sliver])


def drawn_masses(mu: Measure, n: int) -> tuple[Array, Array]:
    """The point masses, thinned evenly if there are too many to draw."""
    at, log_masses = point_masses(parts_of(mu), n, MOST_MASSES_DRAWN)
    order = np.argsort(at)
    with np.errstate(all="ignore"):
        return at[order], np.exp(log_masses[order])


def spaced_integers(first: int, last: int, most: int) -> list[int]:
    """At most `most` whole numbers from first to last."""
    return np.unique(np.linspace(first, last, min(most, max(last - first + 1, 0))).round()).astype(int).tolist()
