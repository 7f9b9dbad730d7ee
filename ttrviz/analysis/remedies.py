"""What would make a failed run good. Each remedy is tried before it is named."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from ttrviz.analysis import errors
from ttrviz.analysis.diagnosis import digits_asked
from ttrviz.analysis.effort import affordable_steps
from ttrviz.analysis.inherent import true_matrix
from ttrviz.analysis.stability import PRECISIONS
from ttrviz.api.measure import Measure
from ttrviz.core.arithmetic import DOUBLE_BITS, leading_count
from ttrviz.core.caches import cached
from ttrviz.core.errors import TtrvizError
from ttrviz.solve.modified_moments import BASES, default_basis
from ttrviz.solve.registry import METHODS, Approach
from ttrviz.solve.solution import Problem
from ttrviz.solve.solver import solve

REORTHOGONALIZED = "lz"
NO_REMEDY = "No remedy was found."


def remedy(problem: Problem, key: str, good_count: int, is_out_of_range: bool = False) -> str:
    """A sentence on the first change that keeps the digits to the end. More bits come last, as the dearest."""
    return next(_remedies_at_same_bits(problem, key, is_out_of_range), None) or more_bits(problem, key, good_count)


def reorthogonalizing_helps(problem: Problem) -> bool:
    return _holds(problem, REORTHOGONALIZED)


def _remedies_at_same_bits(problem: Problem, key: str, is_out_of_range: bool) -> Iterator[str]:
    row, reach = METHODS[key], f"reaches n = {problem.n - 1}."
    if row.approach == Approach.THREE_TERM_RECURRENCE and reorthogonalizing_helps(problem):
        yield f"Reorthogonalized, as LZ, it {reach}"
    if row.approach not in (Approach.MOMENTS, Approach.MODIFIED_MOMENTS):
        return
    if problem.n > 1:
        for words, mu in _moved_measures(problem, is_out_of_range):
            if _holds(replace(problem, parts=mu.parts), key):
                yield f"{words}, it {reach}"
    if any(option.name == "basis" for option in row.options):
        for basis in BASES:
            if basis != default_basis(problem.parts) and _holds(problem, key, basis):
                yield f"A {basis.title()} basis {reach}"


def _moved_measures(problem: Problem, is_out_of_range: bool) -> Iterator[tuple[str, Measure]]:
    """Moments are taken about 0 and in the user's units, so both matter."""
    mu = Measure(problem.parts)
    a, b = solve(replace(problem, bits=max(problem.bits, DOUBLE_BITS))).rounded
    mean, deviation = (Fraction(*map(int, value.as_integer_ratio())) for value in (a[0], b[1]))
    if is_out_of_range:
        yield "At mass and deviation 1", mu.affine(scale=1 / deviation).normalized()
    if abs(mean) > deviation:
        yield "Shifted to mean 0", mu.affine(shift=-mean)


def more_bits(problem: Problem, key: str, good_count: int) -> str:
    """The least of `PRECISIONS` that reaches n or, if that is too much work, as far as can be afforded."""
    ladder = [bits for bits in PRECISIONS if bits > problem.bits] or [2 * problem.bits]
    counts: dict[int, int] = {}
    goal = min(affordable_steps(problem, key, bits) for bits in ladder)
    if goal <= good_count:
        return "More bits are too costly to try."
    shorter = replace(problem, n=goal)
    # A method that fails at all fails by about a fixed number of bits a step, which gives a place to start.
    spare_bits = problem.bits - _bits_asked(problem.bits)
    guess = _bits_asked(DOUBLE_BITS) + spare_bits * goal / max(good_count, 1)
    is_steady = METHODS[key].approach in (Approach.MOMENTS, Approach.PAINLEVE_EQUATION) and good_count > 2
    rung = min(sum(bits < guess for bits in ladder), len(ladder) - 1) if is_steady else 0
    while 0 <= rung < len(ladder) and ladder[rung] not in counts:
        counts[ladder[rung]] = _good_count(replace(shorter, bits=ladder[rung]), key)
        rung += -1 if counts[ladder[rung]] == goal else 1
    best = min(counts, key=lambda bits: (-counts[bits], bits))
    return f"{best} bits reach n = {counts[best] - 1}." if counts[best] > good_count else NO_REMEDY


def _bits_asked(bits: int) -> float:
    return digits_asked(bits) * math.log2(10)


def _holds(problem: Problem, key: str, basis: str | None = None) -> bool:
    return affordable_steps(problem, key, problem.bits) == problem.n and _good_count(problem, key, basis) == problem.n


# SP and PC both try LZ, and a run that a slider has cut short need not start over.
@cached(256)
def _good_count(problem: Problem, key: str, basis: str | None = None) -> int:
    """How many leading coefficients have the digits that are asked at these bits. A refusal leaves none."""
    try:
        found = solve(problem, key, **({"basis": basis} if basis else {}))
        truth = true_matrix(replace(problem, bits=DOUBLE_BITS))
    except TtrvizError:
        return 0
    return leading_count(errors.relative(found, truth) <= 10.0 ** -digits_asked(problem.bits))
