"""The error that is the problem's: what remains when a method runs on its own rounded input in exact arithmetic."""

from dataclasses import replace

import numpy as np

from ttrviz.analysis.diagnosis import MIN_ROUNDING
from ttrviz.analysis.effort import affordable_steps
from ttrviz.core.arithmetic import DOUBLE_BITS, Arithmetic, Array, floats, leading_count, make_read_only, unit_roundoff
from ttrviz.core.caches import cached
from ttrviz.core.jacobi_matrix import JacobiMatrix, relative_errors
from ttrviz.solve.registry import METHODS
from ttrviz.solve.solution import Problem, Rerun
from ttrviz.solve.solver import solve

# A run is checked by one with this many more bits, whose own rounding is then negligible beside the first's.
CHECK_BITS = 64
# The arithmetic counts as exact where the two runs' errors differ by less than this share.
AGREEMENT = 1e-3
# The bits are doubled at most this often. Each doubling makes an operation dearer.
MAX_DOUBLINGS = 4


def inherent_errors(problem: Problem, key: str, steps: int) -> Array:
    """The errors of the first `steps` coefficients, which are NaN past a breakdown.

    There are fewer if that is too much work or the arithmetic could not be shown to be exact, and none if the method
    cannot be run again.
    """
    if key not in METHODS:
        return np.zeros(0)
    return _verified_errors(problem, key, min(steps, affordable_steps(problem, key, problem.bits, is_rerun=True)))


@cached(64)
def _verified_errors(problem: Problem, key: str, steps: int) -> Array:
    bits, rounding = 2 * problem.bits + CHECK_BITS, max(2.0**-problem.bits, MIN_ROUNDING)
    for _ in range(MAX_DOUBLINGS + 1):
        errors, check = (rerun_errors(problem, key, Rerun(each, steps)) for each in (bits, bits + CHECK_BITS))
        verified = check[: leading_count(np.isclose(errors, check, AGREEMENT, AGREEMENT * rounding, equal_nan=True))]
        if len(verified) == len(check):
            break
        bits *= 2
    make_read_only(verified)
    return verified


def rerun_errors(problem: Problem, key: str, rerun: Rerun) -> Array:
    """NaN past a breakdown. There are none if the method's runner does not heed a `Rerun`."""
    if not rerun.steps:
        return np.zeros(0)
    matrix = METHODS[key].run(replace(problem, rerun=rerun)).matrix
    if matrix.arithmetic != Arithmetic(rerun.bits):
        return np.zeros(0)
    truth = true_matrix(problem)
    errors, count = np.full(rerun.steps, np.nan), _count_before_collapse(matrix, truth)
    if count:
        errors[:count] = floats(relative_errors(matrix.first(count), truth))
    return errors


def true_matrix(problem: Problem) -> JacobiMatrix:
    return solve(replace(problem, bits=max(problem.bits, DOUBLE_BITS))).matrix


def _count_before_collapse(matrix: JacobiMatrix, truth: JacobiMatrix) -> int:
    """Where rounding has merged nodes, a b is exactly 0. It comes out as noise, with half the bits or more gone."""
    arithmetic = matrix.wide_arithmetic
    _, b = matrix.in_frame(truth.frame, arithmetic)
    with arithmetic.active():
        return leading_count(b > arithmetic.array(truth.b[: len(b)]) * unit_roundoff(matrix.arithmetic.bits // 2))
