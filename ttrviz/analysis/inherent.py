"""The error that is the problem's: what remains when a method runs on its own rounded input in exact arithmetic."""

from dataclasses import replace

import numpy as np

from ttrviz.analysis.diagnosis import MIN_ROUNDING
from ttrviz.core.arithmetic import Arithmetic, Array, floats, leading_count, make_read_only, unit_roundoff
from ttrviz.core.caches import cached
from ttrviz.core.jacobi_matrix import JacobiMatrix, relative_errors
from ttrviz.solve.registry import METHODS
from ttrviz.solve.solution import Problem, Rerun

# A run is checked by one with this many more bits, whose own rounding is then negligible beside the first's.
CHECK_BITS = 64
# The arithmetic counts as exact where the two runs' errors differ by less than this share.
AGREEMENT = 1e-3
# The bits are doubled at most this often, which from a double's leads past 10,000.
MAX_DOUBLINGS = 6


# The Stability tab asks again whenever a ghost is pinned or the tab is reopened.
@cached(64)
def inherent_errors(problem: Problem, key: str, truth: JacobiMatrix, steps: int) -> Array:
    """The errors of the first `steps` coefficients, which are NaN past a breakdown.

    There are fewer if the arithmetic could not be shown to be exact, and none if the method cannot be run again.
    """
    bits, rounding = 2 * problem.bits + CHECK_BITS, max(2.0**-problem.bits, MIN_ROUNDING)
    for _ in range(MAX_DOUBLINGS + 1):
        errors, check = (rerun_errors(problem, key, truth, Rerun(each, steps)) for each in (bits, bits + CHECK_BITS))
        verified = check[: leading_count(np.isclose(errors, check, AGREEMENT, AGREEMENT * rounding, equal_nan=True))]
        if len(verified) == len(check):
            break
        bits *= 2
    make_read_only(verified)
    return verified


def rerun_errors(problem: Problem, key: str, truth: JacobiMatrix, rerun: Rerun) -> Array:
    """NaN past a breakdown. There are none if the method's runner does not heed a `Rerun`."""
    if not rerun.steps:
        return np.zeros(0)
    matrix = METHODS[key].run(replace(problem, rerun=rerun)).matrix
    if matrix.arithmetic != Arithmetic(rerun.bits):
        return np.zeros(0)
    errors, count = np.full(rerun.steps, np.nan), _count_before_collapse(matrix, truth)
    if count:
        errors[:count] = floats(relative_errors(matrix.first(count), truth))
    return errors


def _count_before_collapse(matrix: JacobiMatrix, truth: JacobiMatrix) -> int:
    """Where rounding has merged nodes, a b is exactly 0. It comes out as noise, which shrinks with the bits."""
    arithmetic = matrix.wide_arithmetic
    _, b = matrix.in_frame(truth.frame, arithmetic)
    with arithmetic.active():
        return leading_count(b > arithmetic.array(truth.b[: len(b)]) * unit_roundoff(matrix.arithmetic.bits // 4))
