"""What would make a failed run good to the end. Each remedy is tried before it is named."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ttrviz.analysis import errors
from ttrviz.analysis.diagnosing.diagnosis import Kind, digits_asked
from ttrviz.analysis.diagnosing.effort import affordable_steps
from ttrviz.analysis.stability import PRECISIONS
from ttrviz.api.doubt import collected_doubts
from ttrviz.api.measure import Measure
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS, fraction, leading_count
from ttrviz.core.caches import cached
from ttrviz.core.errors import TtrvizError
from ttrviz.methods.declaration import reads_of
from ttrviz.solve.named.modified_moments import BASES, default_basis
from ttrviz.solve.named.registry import AUTO, METHODS, Approach, Method
from ttrviz.solve.solution import Problem, Solution
from ttrviz.solve.solver import solve

REORTHOGONALIZED = METHODS["lz"]
NO_REMEDY = "No remedy was found."
NOT_ALL_TRIED = "Some remedies were too slow to try."


def remedy(problem: Problem, method: Method, kind: Kind) -> str:
    """A sentence on the first change after which every coefficient is good, and one on any that were passed over."""
    trials = _Trials()
    found = next(_remedies(problem, method, kind, trials), None)
    outcome = f"{found} n = {problem.n - 1}." if found else NO_REMEDY
    return f"{NOT_ALL_TRIED} {outcome}" if trials.has_skipped else outcome


def holds(problem: Problem, method: Method) -> bool:
    """Whether the run is affordable, and good to the end."""
    return _Trials().holds(problem, method)


class _Trials:
    """The runs of one search. It remembers whether any was too costly to make."""

    has_skipped = False

    def good_count(self, problem: Problem, method: Method | str, basis: str | None = None) -> int:
        count = _good_count(problem, method, basis)
        self.has_skipped |= count is None
        return count or 0

    def holds(self, problem: Problem, method: Method | str, basis: str | None = None) -> bool:
        return self.good_count(problem, method, basis) == problem.n


def _remedies(problem: Problem, method: Method, kind: Kind, trials: _Trials) -> Iterator[str]:
    """Those that work, each up to its verb. More bits are dear, and another method comes last unless it is akin.

    One that no control of a page can make says that it is made in Python, and names the call or the argument.
    """
    lanczos = f"{REORTHOGONALIZED.label} reaches"
    # No change of the measure or of the bits mends a method that is wrong.
    is_akin = method.approach == Approach.THREE_TERM_RECURRENCE and kind == "unstable"
    if (is_akin or kind == "wrong") and trials.holds(problem, REORTHOGONALIZED):
        yield lanczos
    reads_plain_nodes = reads_of(method.algorithm) == "nodes" and kind != "unstable"
    moved = dict(_moved_problems(problem, kind)) if method.approach.reads_moments or reads_plain_nodes else {}
    yield from (f"{words}, it reaches" for words, each in moved.items() if trials.holds(each, method))
    if any(option.name == "basis" for option in method.options):
        others = (basis for basis in BASES if basis != default_basis(problem.parts))
        call = f'In Python, tv.recurrence with method="{method.key}"'
        yield from (f'{call} and basis="{basis}" reaches' for basis in others if trials.holds(problem, method, basis))
    if bits := _enough_bits(problem, method, kind, trials):
        yield f"{bits} bits reach" if bits <= limits.PAGE_MAX_BITS else f"In Python, bits={bits} reaches"
    for words, each in moved.items():
        is_better = trials.good_count(each, method) > trials.good_count(problem, method)
        if is_better and (bits := _enough_bits(each, method, kind, trials)):
            yield f"{words}, {bits} bits reach"
    if trials.holds(problem, REORTHOGONALIZED):
        yield lanczos
    if trials.holds(problem, AUTO):
        yield f'In Python, method="{AUTO}" reaches'


def _moved_problems(problem: Problem, kind: Kind) -> Iterator[tuple[str, Problem]]:
    """Moments, and plain nodes, are taken about 0 and in the user's units, so both matter."""
    if problem.n == 1:
        return
    mu, (a, b) = Measure(problem.parts), _reference(problem).rounded
    mean, deviation = fraction(a[0]), fraction(b[1])
    if kind == "out of range":
        with collected_doubts():
            scaled = mu.normalized().affine(scale=1 / deviation)
        yield "Scaled to mass and variance 1 in Python (mu.normalized, mu.affine)", replace(problem, parts=scaled.parts)
    if abs(mean) > deviation:
        yield "Shifted to mean 0 in Python (mu.affine)", replace(problem, parts=mu.affine(shift=-mean).parts)


def _enough_bits(problem: Problem, method: Method, kind: Kind, trials: _Trials) -> int | None:
    """The first that holds of the higher `PRECISIONS`, or of twice the bits if there is no higher one."""
    ladder = [bits for bits in PRECISIONS if bits > problem.bits] or [min(2 * problem.bits, limits.MAX_BITS)]
    loses_steadily = kind == "ill-conditioned" and not method.approach.reads_nodes
    least_bits = _extrapolated_bits(problem, method) if loses_steadily else 0.0
    for bits in ladder:
        if bits >= least_bits:
            wider = replace(problem, bits=bits)
            if trials.holds(wider, method):
                return bits
            if loses_steadily:
                least_bits = _extrapolated_bits(wider, method)
    return None


def _extrapolated_bits(problem: Problem, method: Method) -> float:
    """What n steps need, if each loses as many bits as those up to the first bad one did. It spares hopeless runs."""
    asked_bits = digits_asked(problem.bits) * math.log2(10)
    return asked_bits + (problem.bits - asked_bits) * problem.n / ((_good_count(problem, method, None) or 0) + 1)


def _reference(problem: Problem) -> Solution:
    """No more than 8 digits are asked, so one in doubles serves every precision, unless it is out of their range."""
    try:
        return solve(replace(problem, bits=DOUBLE_BITS))
    except TtrvizError:
        return solve(replace(problem, bits=max(problem.bits, DOUBLE_BITS)))


# SP and PC both try LZ, and a search that a slider has cut short need not start over.
@cached(256)
def _good_count(problem: Problem, method: Method | str, basis: str | None) -> int | None:
    """How many leading coefficients have the digits that are asked at these bits. None if the run is too costly."""
    try:
        if isinstance(method, Method) and affordable_steps(problem, method) < problem.n:
            return None
        found, reference = solve(problem, method, **({"basis": basis} if basis else {})), _reference(problem)
    except TtrvizError:
        return 0
    assert reference.errors is not None
    worst_case = np.maximum(errors.relative(found, reference.matrix), reference.errors)
    return leading_count(worst_case <= 10.0 ** -digits_asked(problem.bits))
