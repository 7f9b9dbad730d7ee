"""The routes from nodes to coefficients that `auto` chooses among, each checked by a second run.

The two runs differ in their nodes and in every rounding. Their difference is the error estimate.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, WIDE, Arithmetic, Number, exp, floats, log, unit_roundoff
from ttrviz.core.jacobi_matrix import Frame, JacobiMatrix, largest, relative_errors
from ttrviz.core.nodes import Nodes
from ttrviz.core.steps import collect
from ttrviz.core.vectors import Vectors
from ttrviz.discretize.discretization import Discretization
from ttrviz.methods.lanczos import lanczos
from ttrviz.methods.stieltjes import stieltjes
from ttrviz.solve.rotations import rotations
from ttrviz.solve.solution import Estimate, Problem, Solution

# Two runs in doubles that agree this well are both right to 1e-14.
DOUBLE_AGREEMENT = 4e-15
# At more bits the runs have guard digits, and must agree in all but this many of those that were asked for.
DISAGREEING_BITS = 3
# Where rounding is ruled out, a difference is the coarse nodes' error, and the fine nodes' error is far less.
COARSE_NODES_AGREEMENT = 5e-13
# Rounding is ruled out if it accounts for less than this share of the tolerance.
NEGLIGIBLE_SHARE = 1 / 4
# With more masses than this many times n^2, no zero of p_n comes close enough to one to upset Stieltjes.
DENSE_MASSES = 4
# n^2 M, on M nodes, beyond which rotations beat Lanczos.
MAX_LANCZOS_WORK = 1e9
# Rotations hold the weights themselves, whose logarithms must be this far inside the arithmetic's range.
RANGE_MARGIN = 1.1
# The second run centres its nodes elsewhere, at no short binary fraction, so that each is rounded differently.
SECOND_RUN_OFFSET = Fraction(1, 7)


class Route(NamedTuple):
    """`algorithm` is "sp", "lz" or "rotations"."""

    algorithm: str
    arithmetic: Arithmetic


class Attempt(NamedTuple):
    """The best solution on one discretization, if no route broke down, and whether its two runs agree."""

    solution: Solution | None
    runs_agree: bool


def tolerance(bits: int) -> Number:
    """How closely two runs must agree for a result that is right to `bits`."""
    return DOUBLE_AGREEMENT if bits == DOUBLE_BITS else unit_roundoff(bits - DISAGREEING_BITS)


def try_routes(problem: Problem, nodes: Discretization, beyond_double: bool = False) -> Attempt:
    """Try the routes, cheapest first, until one is as good as the nodes allow.

    With `beyond_double`, a route in doubles is never the last: it only shows how much rounding matters.
    """
    tried: list[Solution] = []
    difference_in_doubles = gmpy2.inf()
    for route in _routes(problem, nodes.fine):
        solution = _run_twice(problem, nodes, route)
        if solution is None or solution.estimate is None:
            continue
        tried.append(solution)
        difference = solution.estimate.worst
        if route.arithmetic == DOUBLE:
            difference_in_doubles = min(difference_in_doubles, difference)
            if beyond_double:
                continue
        allowed = _allowed_difference(problem.bits, route, difference_in_doubles)
        # No other route would help once the difference is within the error of the nodes themselves.
        if difference <= max(allowed, nodes.error.size):
            return Attempt(solution, runs_agree=difference <= allowed)
    return Attempt(min(tried, key=lambda solution: solution.worst_error, default=None), runs_agree=False)


def _allowed_difference(bits: int, route: Route, difference_in_doubles: Number) -> Number:
    if route.arithmetic == WIDE:
        # Each further bit halves what rounding did to the runs in doubles.
        rounding = difference_in_doubles * unit_roundoff(WIDE.bits - DOUBLE_BITS)
        if rounding < NEGLIGIBLE_SHARE * tolerance(bits):
            return COARSE_NODES_AGREEMENT
    return tolerance(bits)


def _routes(problem: Problem, nodes: Nodes) -> Iterator[Route]:
    """The routes worth trying, cheapest first."""
    n, wide = problem.n, nodes.arithmetic
    doubles_may_do = wide == WIDE
    has_masses = any(part.is_discrete for part in problem.parts)
    if not has_masses or len(nodes) > DENSE_MASSES * n * n:
        if doubles_may_do:
            yield Route("sp", DOUBLE)
        yield Route("sp", wide)
    if doubles_may_do and n * n * len(nodes) < MAX_LANCZOS_WORK:
        yield Route("lz", DOUBLE)
    if wide.precise or nodes.log_weights.min() > log(wide.tiny) / RANGE_MARGIN:
        yield Route("rotations", wide)


def _run_twice(problem: Problem, nodes: Discretization, route: Route) -> Solution | None:
    """The run on the fine nodes, with its difference from one on the coarse nodes. None if either breaks down."""
    first = _run(route, nodes.fine, nodes.fine.frame(), problem.n)
    if first is None:
        return None
    backwards = nodes.coarse.only(slice(None, None, -1))
    second = _run(route, backwards, backwards.frame(SECOND_RUN_OFFSET), problem.n)
    if second is None:
        return None
    differences = relative_errors(second, first, centered=True)
    # An error at one index enters all later ones, even where the two runs happen to cross.
    by_index = np.maximum.accumulate(np.nan_to_num(floats(differences), nan=np.inf))
    return Solution(problem, route.algorithm, first, nodes.error, Estimate(by_index, largest(differences)))


def _run(route: Route, nodes: Nodes, frame: Frame, n: int) -> JacobiMatrix | None:
    if len(nodes) < n:
        return None
    if route.algorithm == "rotations":
        x, log_weights = nodes.in_frame(frame)
        with route.arithmetic.active():
            steps = rotations(x, exp(log_weights), n, route.arithmetic)
    else:
        mu = Vectors(nodes, frame, route.arithmetic)
        steps = stieltjes(mu) if route.algorithm == "sp" else lanczos(mu, n)
    matrix = collect(steps, n, frame, route.arithmetic, "coefficients")
    return matrix if len(matrix) == n else None
