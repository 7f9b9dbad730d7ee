"""Coefficients for something that is computed from them twice: as they are, and disturbed by their own error.

The difference of the two results estimates their error. Where it is too large, both are repeated with more bits.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, GUARD_BITS, WIDE, Arithmetic, Array
from ttrviz.core.errors import TtrvizError
from ttrviz.core.jacobi_matrix import JacobiMatrix
from ttrviz.solve.auto import auto
from ttrviz.solve.sensitive_points import MAX_WORK, MORE_BITS, work_to_solve
from ttrviz.solve.solution import Solution

# A result is settled once its two runs differ by less than this.
TOLERANCE = 4 * DOUBLE.eps
# Equal a_k, as a symmetric measure has, may come out this many times their estimated error apart.
SYMMETRY_MARGIN = 4

CAUSE = "It needs more digits of the coefficients than the measure has, or than could be afforded. Try a smaller n."


class Coefficients(NamedTuple):
    """A matrix of wide or gmpy2 numbers, and the relative error of each of its rows."""

    matrix: JacobiMatrix
    errors: Array

    def using(self, arithmetic: Arithmetic) -> "Coefficients":
        with arithmetic.active():
            errors = arithmetic.array(self.errors) + arithmetic.number(arithmetic.eps)
        return Coefficients(self.matrix.using(arithmetic), errors)

    def disturbed(self, seed: int = 0) -> JacobiMatrix:
        matrix = self.matrix
        signs = np.random.default_rng(seed).choice([-1.0, 1.0], (2, len(matrix)))
        with matrix.arithmetic.active():
            a = matrix.a + self._row_sizes() * self.errors * signs[0]
            return replace(matrix, a=a, b=matrix.b + matrix.b * self.errors * signs[1])

    def symmetrized(self) -> "Coefficients":
        """With all a_k exactly equal, if they are so within their errors."""
        matrix = self.matrix
        with matrix.arithmetic.active():
            if not (abs(matrix.a - matrix.a[0]) <= self._row_sizes() * self.errors * SYMMETRY_MARGIN).all():
                return self
            return self._replace(matrix=replace(matrix, a=matrix.arithmetic.full(len(matrix), matrix.a[0])))

    def _row_sizes(self) -> Array:
        a, b = self.matrix.a, self.matrix.b
        return abs(a) + b + np.hstack([b[1:], b[-1:]])


def better_and_better(solution: Solution, points: float) -> Iterator[Coefficients]:
    """The solution's own coefficients, and then with more bits for as long as that can be afforded.

    The job costs as much as the polynomials at this many points. Where the measure has no more digits to give, as for
    a named method, only the arithmetic gains bits.
    """
    own = solution.matrix.arithmetic
    first = own if own.precise and own.bits > WIDE.bits else WIDE
    yield _coefficients(solution, first)
    can_improve = solution.estimate is not None and not any(part.is_from_function for part in solution.problem.parts)
    for bits in (each for each in MORE_BITS if each > first.bits):
        needs_nodes = can_improve and solution.method != "closed form"
        if (
            work_to_solve(solution.problem if needs_nodes else replace(solution.problem, parts=()), bits, int(points))
            > MAX_WORK
        ):
            return
        if can_improve:
            try:
                solution = auto(replace(solution.problem, bits=bits))
            except TtrvizError:
                return
        yield _coefficients(solution, Arithmetic(bits + GUARD_BITS))


def _coefficients(solution: Solution, arithmetic: Arithmetic) -> Coefficients:
    matrix, estimate = solution.matrix, solution.estimate
    with Arithmetic(DOUBLE_BITS).active():
        errors = Arithmetic(DOUBLE_BITS).array(np.zeros(len(matrix)) if estimate is None else estimate.by_index)
        if estimate is not None:
            is_from_function = any(part.is_from_function for part in solution.problem.parts)
            rounding = DOUBLE.eps if is_from_function else matrix.arithmetic.eps
            # The errors by index are doubles, which may have underflowed.
            errors = errors + (solution.input_error.size + min(estimate.worst, DOUBLE.tiny) + rounding)
    return Coefficients(matrix, errors).using(arithmetic)
