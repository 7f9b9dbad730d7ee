"""Inside PCL: the Gauss rule that stands for each weight, and the rounds that choose its size N_s."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ttrviz.analysis.inside.node_values import places, recorded, shown_nodes
from ttrviz.core.arithmetic import WIDE, Array, arithmetic_of, floats
from ttrviz.core.errors import Breakdown, TooFewCoefficients
from ttrviz.core.jacobi_matrix import Frame, JacobiMatrix
from ttrviz.core.nodes import Nodes, joined
from ttrviz.discretize.parts import discretize_each
from ttrviz.measures.sources import Parts
from ttrviz.methods import pcl
from ttrviz.methods.lanczos import lanczos
from ttrviz.solve.solution import Problem
from ttrviz.solve.solver import solve

# The Gauss weights with which a comparison runs PCL.
WEIGHTS = "accurate"


class Points(NamedTuple):
    x: Array
    log10_weights: Array


@dataclass(frozen=True, eq=False)
class PclRounds:
    """`changes` has the largest relative change of a b_n for each of `sizes` but the first.

    The rest is of the last round, whose result is `matrix`. Row k of `log10_shares` is the part of each node
    in the integral of p_k^2, at the nodes `x`.
    """

    sizes: list[int]
    changes: Array
    tolerance: float
    has_settled: bool
    matrix: JacobiMatrix
    rules: list[Points]
    exact_rules: list[Points]
    masses: list[Points]
    x: Array
    log10_shares: Array

    def __len__(self) -> int:
        return len(self.log10_shares)


def pcl_rounds(problem: Problem) -> PclRounds | None:
    """For a measure of several parts, not all of them masses. It is None if the first round fails."""
    n, bits, arithmetic = problem.n, problem.bits, arithmetic_of(problem.bits)
    weights = tuple(part for part in problem.parts if not part.is_discrete)
    discrete = tuple(part for part in problem.parts if part.is_discrete)
    masses = _nodes_of_each(discrete, n, bits) if discrete else []
    results = _results_by_size(weights, masses, problem)
    if not results:
        return None
    sizes, matrices = list(results), list(results.values())
    pairs = list(zip(matrices, matrices[1:]))
    rules = [
        pcl.gauss_rule(piece, sizes[-1], arithmetic, WEIGHTS) for piece in _nodes_of_each(weights, sizes[-1], bits)
    ]
    whole = joined(rules + masses)
    shown = shown_nodes(whole)
    with np.errstate(divide="ignore"):
        log10_shares = 2 * np.log10(recorded(partial(lanczos, n=n), whole, shown, n, arithmetic))
    exact_matrices = (solve(Problem((weight,), sizes[-1])).matrix for weight in weights)
    return PclRounds(
        sizes=sizes,
        changes=floats([_change(*pair) for pair in pairs]),
        tolerance=float(pcl.EPSILON * arithmetic.eps),
        has_settled=bool(pairs) and pcl.has_settled(*pairs[-1]),
        matrix=matrices[-1],
        rules=[_points(rule) for rule in rules],
        exact_rules=[_gauss_points(matrix) for matrix in exact_matrices],
        masses=[_points(nodes.only(shown_nodes(nodes))) for nodes in masses],
        x=places(whole.only(shown)),
        log10_shares=log10_shares,
    )


def _nodes_of_each(parts: Parts, n: int, bits: int) -> list[Nodes]:
    return [piece.fine for piece in discretize_each(parts, n, bits)]


def _results_by_size(weights: Parts, masses: list[Nodes], problem: Problem) -> dict[int, JacobiMatrix]:
    """The method's own rounds, up to the one that it returns."""
    n, bits, results = problem.n, problem.bits, dict[int, JacobiMatrix]()
    earlier = None
    with suppress(TooFewCoefficients, Breakdown):
        for size in pcl.rule_sizes(n):
            results[size] = pcl.pcl(_nodes_of_each(weights, size, bits), masses, n, size, arithmetic_of(bits), WEIGHTS)
            if earlier is not None and pcl.has_settled(earlier, results[size]):
                break
            earlier = results[size]
    return results


def _change(earlier: JacobiMatrix, later: JacobiMatrix) -> float:
    return math.nan if earlier.breakdown_cause or later.breakdown_cause else float(pcl.change(earlier, later))


def _points(nodes: Nodes) -> Points:
    x, log_weights = nodes.in_frame(Frame())
    return Points(floats(x), floats(log_weights) / math.log(10))


def _gauss_points(matrix: JacobiMatrix) -> Points:
    x, log10_weights = _points(Nodes.of_matrix(matrix.using(WIDE)))
    # That rule takes b[0] for 1.
    return Points(x, log10_weights + 2 * math.log10(float(matrix.b[0])))
