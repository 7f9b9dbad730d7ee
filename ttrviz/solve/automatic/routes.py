"""The routes from nodes to coefficients that `auto` chooses among, each checked by a second run.

The two runs differ in their nodes and in every rounding. Their difference is the error estimate.
"""

from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, Number, floats, unit_roundoff
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix, largest, relative_errors
from ttrviz.core.nodes import SECOND_RUN_OFFSET, Nodes
from ttrviz.quadrature.discretization import Discretization
from ttrviz.quadrature.matrices.rotations import rotations_matrix
from ttrviz.quadrature.matrices.stieltjes import stieltjes_matrix
from ttrviz.solve.solution import Estimate, Problem, Solution

# At 53 bits, rounding may take this much: a sixtieth of a double's last place, so that a rule has digits to spare.
DOUBLE_ROUNDING = 2.0**-58
# At more bits the runs have guard digits, and must agree in all but this many of those that were asked for.
DISAGREEING_BITS = 3
# Where rounding is ruled out, a difference is the coarse nodes' error, and the fine nodes' error is far less.
COARSE_NODES_AGREEMENT = 5e-13
# With more even masses than this many times n^2, no zero of p_n comes close enough to one to upset Stieltjes.
DENSE_MASSES = 4


class Attempt(NamedTuple):
    """The best solution on one discretization, if no route broke down, and whether its two runs agree."""

    solution: Solution | None
    runs_agree: bool


def tolerance(bits: int) -> Number:
    """How closely two runs on the same nodes must agree for a result that is right to `bits`."""
    return DOUBLE_ROUNDING if bits == DOUBLE_BITS else unit_roundoff(bits - DISAGREEING_BITS)


def try_routes(problem: Problem, nodes: Discretization) -> Attempt:
    """Try the routes, cheapest first, until one is as good as the nodes allow."""
    if min(len(nodes.fine), len(nodes.coarse)) < problem.n:
        return Attempt(None, runs_agree=False)
    tried: list[Solution] = []
    for route in _routes(problem, nodes.fine):
        first = _run(route, nodes.fine, nodes.fine.frame(), problem)
        estimate = None if first is None else _compare(first, route, nodes.coarse, problem)
        if first is None or estimate is None:
            continue
        solution = Solution(problem, route, first, nodes.error, estimate)
        if estimate.worst <= tolerance(problem.bits):
            return Attempt(solution, runs_agree=True)
        has_two_sets = nodes.coarse is not nodes.fine
        if has_two_sets and problem.bits == DOUBLE_BITS and _differs_by_coarse_nodes(solution, nodes.fine):
            return Attempt(solution, runs_agree=True)
        if estimate.worst <= nodes.error.size:
            # No other route would help once the difference is within the error of the nodes themselves.
            return Attempt(solution, runs_agree=False)
        tried.append(solution)
    return Attempt(min(tried, key=lambda solution: solution.worst_error, default=None), runs_agree=False)


def _routes(problem: Problem, nodes: Nodes) -> list[str]:
    """The routes worth trying, cheapest first. Rotations are stable, and Stieltjes is not near a mass."""
    has_masses = any(part.source.has_only_masses for part in problem.parts)
    return ["rotations"] if has_masses and not _are_dense(nodes, problem.n) else ["sp", "rotations"]


def _are_dense(nodes: Nodes, n: int) -> bool:
    """Whether points are many, and none lies further from the next than the zeros of p_n do on average."""
    if len(nodes) <= DENSE_MASSES * n**2:
        return False
    with np.errstate(all="ignore"):
        x = np.sort(floats(nodes.x), kind="stable")
        return bool(np.diff(x).max() * n <= x[-1] - x[0])


def _differs_by_coarse_nodes(solution: Solution, fine: Nodes) -> bool:
    """Whether the difference of the two runs is too small to show in a double, or else is not from rounding."""
    assert solution.estimate is not None
    if solution.estimate.worst <= DOUBLE.eps:
        return True
    if solution.estimate.worst > COARSE_NODES_AGREEMENT:
        return False
    again = _compare(solution.matrix, solution.method, fine, solution.problem)
    return again is not None and again.worst <= DOUBLE_ROUNDING


def _compare(first: JacobiMatrix, route: str, nodes: Nodes, problem: Problem) -> Estimate | None:
    """The difference from a second run, in which every rounding is another. None if that breaks down."""
    second = _run(route, nodes.reversed(), nodes.frame(SECOND_RUN_OFFSET), problem)
    if second is None:
        return None
    differences = relative_errors(second, first, centered=True)
    # An error at one index enters all later ones, even where the two runs happen to cross.
    by_index = np.maximum.accumulate(np.nan_to_num(floats(differences), nan=np.inf))
    return Estimate(by_index, largest(differences), second)


def _run(route: str, nodes: Nodes, frame: Frame, problem: Problem) -> JacobiMatrix | None:
    """All n coefficients in the nodes' own arithmetic, or None after a breakdown."""
    n = problem.n
    matrix = stieltjes_matrix(nodes, frame, n) if route == "sp" else rotations_matrix(nodes, frame, n)
    if len(matrix) < n:
        return None
    return matrix if problem.has_last_a else matrix.without_last_a()
