"""PCL: the hybrid of predictor-corrector and Lanczos (paper, section 3.3)."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, arithmetic_of, floats, log, wider_than
from ttrviz.core.errors import Breakdown, TooFewCoefficients
from ttrviz.core.jacobi_matrix import JacobiMatrix
from ttrviz.measures.discretization import Parts, discretize, discretize_each
from ttrviz.measures.nodes import Nodes, Vectors, joined
from ttrviz.methods.lanczos import lanczos
from ttrviz.methods.predictor_corrector import predictor_corrector
from ttrviz.methods.steps import Outcome, collect

# The paper's epsilon, 1e-12, counted in roundings so that it follows the precision.
EPSILON = 1e-12 / DOUBLE.eps
MOST_GROWTH = 10


def pcl(parts: Parts, n: int, bits: int, adaptive: bool = True, weights: str = "accurate") -> Outcome:
    """Turn each weight into an N_s-point Gauss rule by PC, add the masses, and run Lanczos on the whole.

    N_s grows until the b_n settle, or stays at n if not `adaptive`. With `weights="eigenvectors"`, the
    Gauss weights are the squared first components of eigenvectors, which are noise where they are tiny.
    Cost: O(n^3). It is stable, given accurate weights.

    >>> import ttrviz as tv
    >>> mu = tv.weight("1", -1, 1) + tv.masses([2], [2])
    >>> tv.recurrence(mu, 40, "pcl").a[0].round(12)
    np.float64(1.0)
    """
    arithmetic = arithmetic_of(bits)
    continuous = tuple(part for part in parts if not part.is_discrete)
    discrete = tuple(part for part in parts if part.is_discrete)
    if not continuous:
        return _lanczos_on(discretize(parts, n, bits).fine, n, bits)
    if len(parts) == 1:
        return _pc_on(discretize(parts, n, bits).fine, n, bits)
    point_masses = [piece.fine for piece in discretize_each(discrete, n, bits)] if discrete else []
    last = None
    for size in sizes(n) if adaptive else (n,):
        try:
            pieces = discretize_each(continuous, size, bits)
        except TooFewCoefficients:
            if last is None:
                raise
            break
        runs = [_pc_on(piece.fine, size, bits) for piece in pieces]
        if failed := [run for run in runs if run.obstacle]:
            return last or Outcome(failed[0].matrix.first(0), f"PC failed on one of the weights: {failed[0].obstacle}")
        try:
            rules = [_gauss_rule(run.matrix, weights) for run in runs]
        except Breakdown as obstacle:
            return last or Outcome(runs[0].matrix.first(0), str(obstacle))
        earlier, last = last, _lanczos_on(joined(rules + point_masses), n, bits)
        if earlier is not None and not (earlier.obstacle or last.obstacle):
            b, before = last.matrix.b, earlier.matrix.in_frame(last.matrix.frame, arithmetic)[1]
            with arithmetic.active():
                if (abs(b - before) <= EPSILON * arithmetic.eps * b).all():
                    break
    assert last is not None
    return last


def sizes(n: int) -> Iterator[int]:
    """N_0 = N, then steps of 1, N, N, N, 2N, ..., up to 10 N."""
    size = n
    for s in count(1):
        if size > min(MOST_GROWTH * n, 2 * limits.MAX_N):
            return
        yield size
        size += 1 if s == 1 else 2 ** (s // 5) * n


def _pc_on(nodes: Nodes, n: int, bits: int) -> Outcome:
    mu = Vectors(nodes, nodes.frame(), arithmetic_of(bits))
    return collect(predictor_corrector(mu), n, mu.frame, mu.arithmetic, "PCL")


def _lanczos_on(nodes: Nodes, n: int, bits: int) -> Outcome:
    mu = Vectors(nodes, nodes.frame(), arithmetic_of(bits))
    return collect(lanczos(mu, n), n, mu.frame, mu.arithmetic, "PCL")


def _gauss_rule(matrix: JacobiMatrix, weights: str) -> Nodes:
    wide = wider_than(matrix.arithmetic.bits)
    rule = Nodes.of_matrix(matrix.using(wide))
    if weights == "eigenvectors":
        first = np.linalg.eigh(np.diag(floats(matrix.a)) + np.diag(floats(matrix.b[1:]), -1)).eigenvectors[0]
        with wide.active():
            rule = replace(rule, log_weights=2 * log(wide.array(abs(first))))
    if not (rule.log_weights < np.inf).all():
        raise Breakdown("a Gauss weight is 0/0")
    return rule
