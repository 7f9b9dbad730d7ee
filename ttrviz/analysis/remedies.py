"""What would make a failed run good to the end. Each remedy is tried before it is named."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ttrviz.analysis import errors
from ttrviz.analysis.diagnosis import digits_asked
from ttrviz.analysis.effort import affordable_steps
from ttrviz.analysis.explanation import Kind
from ttrviz.analysis.stability import PRECISIONS
from ttrviz.api.doubt import collected_doubts
from ttrviz.api.measure import Measure
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS, fraction, leading_count
from ttrviz.core.caches import cached
from ttrviz.core.errors import TtrvizError
from ttrviz.solve.modified_moments import BASES, default_basis
from ttrviz.solve.registry import AUTO, METHODS, Approach
from ttrviz.solve.solution import Problem, Solution
from ttrviz.solve.solver import solve

REORTHOGONALIZED = "lz"
NO_REMEDY = "No remedy was found."


def remedy(problem: Problem, key: str, kind: Kind) -> str:
    """A sentence on the first change after which every coefficient is good."""
    found = next(_remedies(problem, key, kind), None)
    return f"{found} n = {problem.n - 1}." if found else NO_REMEDY


def holds(problem: Problem, key: str, basis: str | None = None) -> bool:
    """Whether the run is affordable, and good to the end."""
    return _good_count(problem, key, basis) == problem.n


def _remedies(problem: Problem, key: str, kind: Kind) -> Iterator[str]:
    """Those that work, each up to its verb. More bits are dear, and another method comes last unless it is akin."""
    row, lanczos = METHODS[key], f"{METHODS[REORTHOGONALIZED].label} reaches"
    if row.approach == Approach.THREE_TERM_RECURRENCE and kind == "unstable" and holds(problem, REORTHOGONALIZED):
        yield lanczos
    moved = dict(_moved_problems(problem, kind)) if row.approach.reads_moments else {}
    yield from (f"{words}, it reaches" for words, each in moved.items() if holds(each, key))
    if any(option.name == "basis" for option in row.options):
        others = (basis for basis in BASES if basis != default_basis(problem.parts))
        yield from (f"A {basis.title()} basis reaches" for basis in others if holds(problem, key, basis))
    if bits := _enough_bits(problem, key, kind):
        yield f"{bits} bits reach"
    for words, each in moved.items():
        if _good_count(each, key) > _good_count(problem, key) and (bits := _enough_bits(each, key, kind)):
            yield f"{words}, {bits} bits reach"
    if holds(problem, REORTHOGONALIZED):
        yield lanczos
    if holds(problem, AUTO):
        yield f"The method {AUTO} reaches"


def _moved_problems(problem: Problem, kind: Kind) -> Iterator[tuple[str, Problem]]:
    """Moments are taken about 0 and in the user's units, so both matter."""
    if problem.n == 1:
        return
    mu, (a, b) = Measure(problem.parts), _reference(problem).rounded
    mean, deviation = fraction(a[0]), fraction(b[1])
    if kind == "out of range":
        with collected_doubts():
            scaled = mu.normalized().affine(scale=1 / deviation)
        yield "Scaled to mass and variance 1", replace(problem, parts=scaled.parts)
    if abs(mean) > deviation:
        yield "Shifted to mean 0", replace(problem, parts=mu.affine(shift=-mean).parts)


def _enough_bits(problem: Problem, key: str, kind: Kind) -> int | None:
    """The first that holds of the higher `PRECISIONS`, or of twice the bits if there is no higher one."""
    ladder = [bits for bits in PRECISIONS if bits > problem.bits] or [min(2 * problem.bits, limits.MAX_BITS)]
    loses_steadily = kind == "ill-conditioned" and not METHODS[key].approach.reads_nodes
    least_bits = _extrapolated_bits(problem, key) if loses_steadily else 0.0
    for bits in ladder:
        if bits >= least_bits:
            wider = replace(problem, bits=bits)
            if holds(wider, key):
                return bits
            if loses_steadily:
                least_bits = _extrapolated_bits(wider, key)
    return None


def _extrapolated_bits(problem: Problem, key: str) -> float:
    """What n steps need, if each loses as many bits as those up to the first bad one did. It spares hopeless runs."""
    asked_bits = digits_asked(problem.bits) * math.log2(10)
    return asked_bits + (problem.bits - asked_bits) * problem.n / (_good_count(problem, key) + 1)


def _reference(problem: Problem) -> Solution:
    """No more than 8 digits are asked, so one in doubles serves every precision, unless it is out of their range."""
    try:
        return solve(replace(problem, bits=DOUBLE_BITS))
    except TtrvizError:
        return solve(replace(problem, bits=max(problem.bits, DOUBLE_BITS)))


# SP and PC both try LZ, and a search that a slider has cut short need not start over.
@cached(256)
def _good_count(problem: Problem, key: str, basis: str | None = None) -> int:
    """How many leading coefficients have the digits that are asked at these bits: none, if it cannot be run."""
    try:
        if key != AUTO and affordable_steps(problem, key) < problem.n:
            return 0
        found, reference = solve(problem, key, **({"basis": basis} if basis else {})), _reference(problem)
    except TtrvizError:
        return 0
    assert reference.errors is not None
    worst_case = np.maximum(errors.relative(found, reference.matrix), reference.errors)
    return leading_count(worst_case <= 10.0 ** -digits_asked(problem.bits))
