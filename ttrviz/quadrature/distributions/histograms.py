"""A density that is constant between its edges. A Gauss rule on each bin is exact, however many bins there are."""

from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, log, wider_than
from ttrviz.core.caches import cached
from ttrviz.core.errors import TtrvizError
from ttrviz.core.nodes import Nodes
from ttrviz.quadrature.adaptive.gauss_jacobi import gauss_jacobi
from ttrviz.quadrature.discretization import Discretization, InputError
from ttrviz.quadrature.function import Function

CAUSE = "SciPy's float64 heights of the bins are the limit here."


@cached(4)
def discretize_histogram(function: Function, n: int) -> Discretization:
    """`function` gives the log density, and its landmarks are the edges of the bins."""
    edges = np.array(function.landmarks)
    log_heights = function.values((edges[:-1] + edges[1:]) / 2)
    bins = np.flatnonzero(np.isfinite(log_heights) & (np.diff(edges) > 0))[:, None]
    if not len(bins):
        raise TtrvizError("The histogram has no bin with a positive, finite height.")
    wide, origin = wider_than(DOUBLE_BITS), Fraction(edges[bins[0, 0]])

    def nodes(order: int) -> Nodes:
        t, log_rule_weights = gauss_jacobi(order, Fraction(0), wide)
        with wide.active():
            left, right = wide.array(edges[bins]), wide.array(edges[bins + 1])
            x = (left - wide.number(origin)) + (right - left) * t
            log_weights = log_rule_weights + log(right - left) + wide.array(log_heights[bins])
        return Nodes(x.ravel(), log_weights.ravel(), wide, origin)

    # Both sets of nodes share the rounding of the logarithms.
    rounding = DOUBLE.eps * (1 + float(abs(log_heights[bins]).max()))
    return Discretization(nodes(n + 2), nodes(n + 1), InputError(rounding, CAUSE, is_final=True))
