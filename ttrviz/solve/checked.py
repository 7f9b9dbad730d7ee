"""How anything that is computed from coefficients is checked, and made right.

It is computed twice: from the coefficients as they are, and from a copy that is perturbed by their own error. The
difference estimates its error. While that is too large, `escalate_precision` solves again with more bits. Each caller
has its own measure of the difference, and its own budget: the bits that it will try.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, GUARD_BITS, WIDE, Arithmetic, Array
from ttrviz.core.errors import TtrvizError
from ttrviz.core.jacobi.matrix import JacobiMatrix, random_signs
from ttrviz.solve.automatic.auto import auto
from ttrviz.solve.solution import Problem, Solution

# A result is settled once its two runs differ by less than this.
TOLERANCE = 4 * DOUBLE.eps
# Equal a_k, as a symmetric measure has, may come out this many times their estimated error apart.
SYMMETRY_MARGIN = 4
# The usual budget. A result with no right digit cannot tell how many bits are needed until there are enough.
MORE_BITS = (128, 256, 512, 1_024, 2_048, limits.MAX_BITS)
# Nodes times coefficients times the cost of an operation, beyond which a new solution would take over ten seconds.
MAX_WORK = 3e6
# An operation on gmpy2 numbers costs twice its least at about this many bits.
DOUBLING_BITS = 700

CAUSE = "It needs more digits of the coefficients than the measure has, or than could be afforded. Try a smaller n."


def escalate_precision(problem: Problem, budget: Iterable[int]) -> Iterator[Solution]:
    """The problem solved with each of these bits in turn. The budget is read only as the next solution is asked for."""
    for bits in budget:
        yield auto(replace(problem, bits=bits)).with_bits(problem.bits)


def row_errors(solution: Solution) -> Array:
    """The whole relative error of each row, in gmpy2's numbers. A named method's rows are taken as they are."""
    estimate, short = solution.estimate, Arithmetic(DOUBLE_BITS)
    with short.active():
        if estimate is None:
            return short.full(len(solution.matrix))
        # The errors by index are doubles, which may have underflowed.
        shared = solution.shared_error + min(estimate.worst, DOUBLE.tiny) + solution.matrix.arithmetic.eps
        return short.array(estimate.by_index) + shared


class Coefficients(NamedTuple):
    """A matrix of wide or gmpy2 numbers, and the relative error of each of its rows."""

    matrix: JacobiMatrix
    errors: Array

    def using(self, arithmetic: Arithmetic) -> "Coefficients":
        with arithmetic.active():
            errors = arithmetic.array(self.errors) + arithmetic.number(arithmetic.eps)
        return Coefficients(self.matrix.using(arithmetic), errors)

    def perturbed(self, seed: int = 0) -> JacobiMatrix:
        return self.matrix.perturbed(self.errors, random_signs((2, len(self.matrix)), seed))

    def symmetrized(self) -> "Coefficients":
        """With all a_k exactly equal, if they are so within their errors."""
        matrix = self.matrix
        with matrix.arithmetic.active():
            if not (abs(matrix.a - matrix.a[0]) <= matrix.row_sizes() * self.errors * SYMMETRY_MARGIN).all():
                return self
            return self._replace(matrix=replace(matrix, a=matrix.arithmetic.full(len(matrix), matrix.a[0])))


def affordable_coefficients(solution: Solution, points: float) -> Iterator[Coefficients]:
    """The solution's own, and then with more bits, for a job that costs as much as the polynomials at so many points.

    Where the measure has no more digits to give, as for a named method, only the arithmetic gains bits.
    """
    own, problem = solution.matrix.arithmetic, solution.problem
    first = own if own.precise and own.bits > WIDE.bits else WIDE
    coefficients = Coefficients(solution.matrix, row_errors(solution))
    yield coefficients.using(first)
    can_improve = solution.estimate is not None and not problem.is_from_function
    priced = problem if can_improve and solution.method != "closed form" else replace(problem, parts=())
    budget = [bits for bits in MORE_BITS if bits > first.bits and work_to_solve(priced, bits, int(points)) <= MAX_WORK]
    if not can_improve:
        yield from (coefficients.using(Arithmetic(bits + GUARD_BITS)) for bits in budget)
        return
    with suppress(TtrvizError):
        for bits, better in zip(budget, escalate_precision(problem, budget)):
            yield Coefficients(better.matrix, row_errors(better)).using(Arithmetic(bits + GUARD_BITS))


def work_to_solve(problem: Problem, bits: int, points: int) -> float:
    """That of solving with these bits, and of evaluating at so many points."""
    operations = sum(part.source.work(problem.n, bits) for part in problem.parts) + points * problem.n
    return operations * (1 + bits / DOUBLING_BITS)
