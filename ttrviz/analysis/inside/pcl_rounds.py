"""Inside PCL: the Gauss rule that stands for each weight, and the rounds that choose its size N_s."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ttrviz.analysis.inside.node_values import places, shown_nodes
from ttrviz.analysis.stability import recorded
from ttrviz.core.arithmetic import Array, arithmetic_of, expm1, floats, fraction, log, wider_than
from ttrviz.core.errors import Breakdown, TooFewCoefficients
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix
from ttrviz.core.nodes import Nodes, joined
from ttrviz.measures.nodes import discretize_any, discretize_each
from ttrviz.measures.part import Parts
from ttrviz.methods import pcl
from ttrviz.methods.lanczos import lanczos
from ttrviz.solve.automatic.auto import auto
from ttrviz.solve.solution import Problem

# The Gauss weights with which a comparison runs PCL.
WEIGHTS = "accurate"


class Points(NamedTuple):
    x: Array
    log10_weights: Array


@dataclass(frozen=True, eq=False)
class PclRounds:
    """`changes` has the largest relative change of a b_n for each of `sizes` but the first.

    The rest is of the last round, whose result is `matrix`. `weight_error` is the largest relative error of a
    weight of its rules. Row k of `log10_shares` is the part of each node in the integral of p_k^2, at the nodes `x`.
    """

    sizes: list[int]
    changes: Array
    tolerance: float
    has_settled: bool
    matrix: JacobiMatrix
    rules: list[Points]
    exact_rules: list[Points]
    weight_error: float
    masses: list[Points]
    x: Array
    log10_shares: Array

    def __len__(self) -> int:
        return len(self.log10_shares)


def pcl_rounds(problem: Problem) -> PclRounds | None:
    """For a measure of several parts, not all of them masses. It is None if the first round fails."""
    n, bits, arithmetic = problem.n, problem.bits, arithmetic_of(problem.bits)
    weights = tuple(part for part in problem.parts if not part.source.is_discrete)
    discrete = tuple(part for part in problem.parts if part.source.is_discrete)
    masses = [piece.fine for piece in discretize_any(discrete, n, bits)]
    results = _results_by_size(weights, masses, problem)
    if not results:
        return None
    sizes, matrices = list(results), list(results.values())
    pairs = list(pairwise(matrices))
    rules = [
        pcl.gauss_rule(piece, sizes[-1], arithmetic, WEIGHTS) for piece in _nodes_of_each(weights, sizes[-1], bits)
    ]
    whole = joined(rules + masses)
    shown = shown_nodes(whole)
    with np.errstate(divide="ignore"):
        log10_shares = 2 * np.log10(abs(floats(recorded(lanczos, whole, shown, n, arithmetic))))
    exact_rules = [_exact_rule(Problem((weight,), sizes[-1], bits)) for weight in weights]
    return PclRounds(
        sizes=sizes,
        changes=floats([_change(*pair) for pair in pairs]),
        tolerance=float(pcl.EPSILON * arithmetic.eps),
        has_settled=bool(pairs) and pcl.has_settled(*pairs[-1]),
        matrix=matrices[-1],
        rules=[_points(rule) for rule in rules],
        exact_rules=[_points(rule) for rule in exact_rules],
        weight_error=max(map(_weight_error, rules, exact_rules)),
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


def _exact_rule(problem: Problem) -> Nodes:
    matrix = auto(problem).matrix.using(wider_than(problem.bits))
    # This rule takes b[0] for 1.
    rule = Nodes.of_matrix(matrix)
    with matrix.arithmetic.active():
        return replace(rule, level=rule.level + 2 * fraction(log(matrix.b[0])))


def _weight_error(rule: Nodes, exact: Nodes) -> float:
    units = Frame(log_mass=exact.level)
    (_, log_weights), (_, exact_log_weights) = rule.in_frame(units), exact.in_frame(units)
    with rule.arithmetic.active():
        return float(abs(floats(expm1(log_weights - exact_log_weights))).max())
