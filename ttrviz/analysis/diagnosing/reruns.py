"""A method run again in other numbers. The inherent error is what remains in exact arithmetic, on rounded input."""

from dataclasses import replace

import numpy as np

from ttrviz.analysis.diagnosing.diagnosis import MIN_ROUNDING
from ttrviz.core.arithmetic import (
    Arithmetic,
    Array,
    floats,
    leading_count,
    make_read_only,
    positive_root,
    sqrt,
    unit_roundoff,
)
from ttrviz.core.caches import cached
from ttrviz.core.jacobi.matrix import JacobiMatrix, relative_errors
from ttrviz.core.jacobi.steps import Steps
from ttrviz.methods.declaration import method as declare
from ttrviz.methods.declaration import reads_of
from ttrviz.solve.named.registry import METHODS, Approach, Method
from ttrviz.solve.solution import Problem, Rerun

# A run is checked by one with this many more bits, whose own rounding is then negligible beside the first's.
CHECK_BITS = 64
# The arithmetic counts as exact where the two runs' errors differ by less than this share.
AGREEMENT = 1e-3
# The bits are doubled at most this often, which from a double's leads past 10,000.
MAX_DOUBLINGS = 6


@declare(reads="nodes")
def _on_nodes(x: Array, w: Array, n: int) -> Steps:
    """Stieltjes's procedure needs only more bits to be exact."""
    b = positive_root(w.sum())
    p, previous = sqrt(w) / b, 0 * x
    for _ in range(n):
        a = (x * p) @ p
        yield a, b
        residual = (x - a) * p - b * previous
        b = positive_root(residual @ residual)
        previous, p = p, residual / b


# For each input, an algorithm that is known to be right.
_STAND_INS = {"moments": METHODS["hd"], "vectors": METHODS["sp"], "nodes": replace(METHODS["sp"], algorithm=_on_nodes)}


def stand_in(method: Method) -> Method:
    """All right algorithms agree in exact arithmetic. A user's may not be right, or may not run in it."""
    reads = reads_of(method.algorithm)
    return _STAND_INS[reads] if reads and (method.is_own or method.approach == Approach.ROTATIONS) else method


def many_bits(bits: int) -> Arithmetic:
    """Its rounding is negligible for as long as a method has any digit left at `bits`."""
    return Arithmetic(2 * bits + CHECK_BITS)


@cached(64)
def inherent_errors(problem: Problem, method: Method, truth: JacobiMatrix, steps: int, rounding: Arithmetic) -> Array:
    """The errors of the first `steps` coefficients, which are NaN past a breakdown.

    There are fewer if the arithmetic could not be shown to be exact.
    """
    bits, floor = many_bits(problem.bits).bits, max(2.0**-problem.bits, MIN_ROUNDING)
    for _ in range(MAX_DOUBLINGS + 1):
        reruns = (Rerun(Arithmetic(each), steps, rounding) for each in (bits, bits + CHECK_BITS))
        errors, check = (rerun_errors(problem, stand_in(method), truth, rerun) for rerun in reruns)
        verified = check[: leading_count(np.isclose(errors, check, AGREEMENT, AGREEMENT * floor, equal_nan=True))]
        if len(verified) == len(check):
            break
        bits *= 2
    make_read_only(verified)
    return verified


def run_again(problem: Problem, method: Method, rerun: Rerun) -> JacobiMatrix:
    return method.run(replace(problem, rerun=rerun)).matrix


def rerun_errors(problem: Problem, method: Method, truth: JacobiMatrix, rerun: Rerun) -> Array:
    """NaN past a breakdown."""
    errors = np.full(rerun.steps, np.nan)
    if rerun.steps and (count := _count_before_collapse(matrix := run_again(problem, method, rerun), truth)):
        errors[:count] = floats(relative_errors(matrix.first(count), truth))
    return errors


def _count_before_collapse(matrix: JacobiMatrix, truth: JacobiMatrix) -> int:
    """Where rounding has merged nodes, a b is exactly 0. It comes out as noise, which shrinks with the bits."""
    arithmetic, matrix = matrix.wide_arithmetic, matrix.first(len(truth))
    _, b = matrix.in_frame(truth.frame, arithmetic)
    with arithmetic.active():
        return leading_count(b > arithmetic.array(truth.b[: len(b)]) * unit_roundoff(matrix.arithmetic.bits // 4))
