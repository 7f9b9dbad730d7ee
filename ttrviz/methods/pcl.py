"""PCL: the hybrid of predictor-corrector and Lanczos (paper, section 3.3).

`pcl` is one round. The adaptive method repeats it for each of `rule_sizes`, until `has_settled`.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, Arithmetic, Number, floats, log, wider_than
from ttrviz.core.errors import Breakdown
from ttrviz.core.jacobi.matrix import JacobiMatrix
from ttrviz.core.jacobi.steps import collect
from ttrviz.core.jacobi.vectors import Vectors
from ttrviz.core.nodes import Nodes, joined
from ttrviz.methods.lanczos import lanczos
from ttrviz.methods.predictor_corrector import predictor_corrector

# The paper's epsilon, 1e-12, counted in roundings so that it follows the precision.
EPSILON = 1e-12 / DOUBLE.eps
# The paper's bound on N_s / N.
MAX_GROWTH = 10


def pcl(
    pieces: list[Nodes], masses: list[Nodes], n: int, size: int, arithmetic: Arithmetic, weights: str
) -> JacobiMatrix:
    """Turn each weight into a Gauss rule of N_s = `size` points by PC, add the masses, and run Lanczos on the whole.

    With `weights="eigenvectors"`, the Gauss weights are the squared first components of eigenvectors,
    which are noise where they are tiny.
    Cost: O(n^3). It is stable, given accurate weights.

    >>> import ttrviz as tv
    >>> mu = tv.weight("1", -1, 1) + tv.masses([2], [2])
    >>> tv.recurrence(mu, 40, "pcl").a[0].round(12)
    np.float64(1.0)
    """
    rules = [gauss_rule(piece, size, arithmetic, weights) for piece in pieces]
    return lanczos_on(joined(rules + masses), n, arithmetic)


def rule_sizes(n: int) -> Iterator[int]:
    """N_0 = N, then steps of 1, N, N, N, 2N, ..., up to 10 N."""
    size = n
    for s in count(1):
        if size > min(MAX_GROWTH * n, 2 * limits.MAX_N):
            return
        yield size
        size += 1 if s == 1 else 2 ** (s // 5) * n


def has_settled(earlier: JacobiMatrix, later: JacobiMatrix) -> bool:
    """Whether no b_n has moved by more than epsilon from one round to the next."""
    if earlier.breakdown_cause or later.breakdown_cause:
        return False
    return bool(change(earlier, later) <= EPSILON * later.arithmetic.eps)


def change(earlier: JacobiMatrix, later: JacobiMatrix) -> Number:
    """The largest relative change of a b_n."""
    _, earlier_b = earlier.in_frame(later.frame, later.arithmetic)
    with later.arithmetic.active():
        return (abs(later.b - earlier_b) / later.b).max()


def predictor_corrector_on(nodes: Nodes, n: int, arithmetic: Arithmetic) -> JacobiMatrix:
    mu = Vectors(nodes, nodes.frame(), arithmetic)
    return collect(predictor_corrector(mu, n), n, mu.frame, arithmetic, "PCL")


def lanczos_on(nodes: Nodes, n: int, arithmetic: Arithmetic) -> JacobiMatrix:
    mu = Vectors(nodes, nodes.frame(), arithmetic)
    return collect(lanczos(mu, n), n, mu.frame, arithmetic, "PCL")


def gauss_rule(piece: Nodes, size: int, arithmetic: Arithmetic, weights: str) -> Nodes:
    matrix = predictor_corrector_on(piece, size, arithmetic)
    if matrix.breakdown_cause:
        raise Breakdown(f"PC failed on one of the weights: {matrix.breakdown_cause}")
    wide = wider_than(arithmetic.bits)
    rule = Nodes.of_matrix(matrix.using(wide))
    if weights == "eigenvectors":
        first = np.linalg.eigh(np.diag(floats(matrix.a)) + np.diag(floats(matrix.b[1:]), -1)).eigenvectors[0]
        with wide.active():
            rule = replace(rule, log_weights=2 * log(wide.array(abs(first))))
    if not (rule.log_weights < np.inf).all():
        raise Breakdown("a Gauss weight is 0/0")
    return rule
