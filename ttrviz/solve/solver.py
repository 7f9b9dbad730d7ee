"""The solver: a problem and a method in, a solution out. This is the entry to the package."""

from dataclasses import replace

import numpy as np

from ttrviz.core.arithmetic import GUARD_BITS, floats
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.core.jacobi.matrix import largest, relative_errors
from ttrviz.solve.automatic.auto import auto
from ttrviz.solve.named.registry import AUTO, METHODS, Method
from ttrviz.solve.solution import Problem, Solution

# Later coefficients than those asked for are of use only while products of a few of them fit a double.
MAX_EXTENDED_B = 1e100


def solve(problem: Problem, method: str | Method = AUTO, **options: object) -> Solution:
    """By `auto`, or by a method or the one with this key, with these options."""
    if method == AUTO:
        return _refusing_overflow(auto(problem))
    method = METHODS[method] if isinstance(method, str) else method
    run = method.run(problem, **options)
    return _cut_at_overflow(Solution(problem, method.key, run.matrix, run.input_error, unsettled=run.unsettled))


def solve_and_confirm(problem: Problem) -> Solution:
    """By `auto`, with an estimate that also covers its distance from a whole second solution with more bits."""
    first = solve(problem)
    second = auto(replace(problem, bits=problem.bits + GUARD_BITS))
    assert first.estimate is not None
    distances = relative_errors(first.matrix, second.matrix)
    by_index = np.maximum(first.estimate.by_index, floats(distances))
    worst = max(first.estimate.worst, largest(distances))
    return replace(first, estimate=replace(first.estimate, by_index=by_index, worst=worst))


def _as_many_as_exist(least: Problem, wanted: int) -> Solution:
    try:
        return auto(replace(least, n=wanted))
    except TooFewCoefficients as shortage:
        return auto(replace(least, n=max(shortage.most, least.n)))


def _cut_at_overflow(solution: Solution) -> Solution:
    """For a named method, a coefficient that leaves the range of its numbers is a breakdown."""
    count = solution.count_in_range
    if count == len(solution.matrix):
        return solution
    return replace(solution, matrix=solution.matrix.first(count, "a coefficient overflowed"))


def _refusing_overflow(solution: Solution) -> Solution:
    count = solution.count_in_range
    if count == 0:
        raise TtrvizError("The total mass is beyond the range of a double. Use mu.normalized(), or more bits.")
    if count < solution.problem.n:
        message = f"From n = {count} on, the coefficients overflow a double. Use more bits."
        raise TooFewCoefficients(message, count, "Its coefficients overflow a double. Use more bits.")
    return solution
