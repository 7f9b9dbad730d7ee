"""The one place where an error bound becomes an AccuracyWarning.

Every public result is reported here as it is made, so no caller decides whether to pass doubt on. A page
has no use for warnings: it gathers the doubts with `collected_doubts`, and shows them itself.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

import gmpy2

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, Array, Number
from ttrviz.core.errors import AccuracyWarning, callers_level, counted
from ttrviz.measures.part import Parts
from ttrviz.quadrature.discretization import InputError
from ttrviz.solve.solution import Solution, trusted_error

TRUSTED = float(trusted_error(DOUBLE_BITS))
ILL_CONDITIONED = "The problem is too ill-conditioned for the precision that could be afforded."


@dataclass(frozen=True)
class Doubt:
    """A result may be off by the relative `size`. `cause` is a sentence on why, or is empty."""

    size: Number
    cause: str


_collector: ContextVar[list[Doubt] | None] = ContextVar("collector", default=None)


@contextmanager
def collected_doubts(doubts: list[Doubt] | None = None) -> Iterator[list[Doubt]]:
    """Within the block, this thread's doubts are added to a list and nothing warns."""
    doubts = [] if doubts is None else doubts
    token = _collector.set(doubts)
    try:
        yield doubts
    finally:
        _collector.reset(token)


def report(subject: str, error: Doubt | InputError, detail: str = "", tolerance: Number = TRUSTED) -> None:
    """Warn that the subject may be off, if its relative error is above the tolerance."""
    if error.size > tolerance:
        size = gmpy2.mpfr(error.size)
        _warn(f"{subject} may be off by {size:.1e}{detail}.", Doubt(size, error.cause or ""))


def report_errors(subject: str, noun: str, errors: Array, cause: str) -> None:
    """For a result with a relative error at each of its points, rows or the like, which `noun` names."""
    doubtful = errors[errors > TRUSTED]
    report(subject, Doubt(min(float(doubtful.max(initial=0)), 1), cause), f", in {counted(len(doubtful), noun)}")


def report_integral(error: InputError) -> None:
    report("The integral", error, " of the function's size")


def report_solution(solution: Solution) -> None:
    """`auto` answers for its whole error. A named method answers only for its input: the rest is the exhibit."""
    problem = solution.problem
    if solution.estimate is not None:
        doubt = Doubt(solution.worst_error, solution.input_error.cause or ILL_CONDITIONED)
        report("The coefficients", doubt, tolerance=trusted_error(problem.bits))
        return
    report_input(problem.parts, solution.input_error, problem.bits)
    if (unsettled := solution.unsettled) is not None:
        size = gmpy2.mpfr(unsettled.change)
        _warn(f"{solution.method.upper()} still moved by {size:.1e} in its last round.", Doubt(size, unsettled.cause))


def report_input(parts: Parts, error: InputError, bits: int) -> None:
    """For a result that is only as good as the measure's nodes or moments."""
    limited_to_doubles = bits > DOUBLE_BITS and any(part.source.is_from_function for part in parts)
    if limited_to_doubles or error.size > trusted_error(bits):
        size = max(error.size, DOUBLE.eps) if limited_to_doubles else error.size
        _warn(f"The input is not right to {bits} bits.", Doubt(size, error.cause or ""))


def report_rounding(cause: str) -> None:
    """For data that come with more digits than a measure can hold."""
    _warn("The numbers of mpmath were rounded to doubles.", Doubt(gmpy2.mpfr(2) ** -DOUBLE_BITS, cause))


def _warn(summary: str, doubt: Doubt) -> None:
    collector = _collector.get()
    if collector is None:
        warnings.warn(f"{summary} {doubt.cause}".strip(), AccuracyWarning, stacklevel=callers_level())
    else:
        collector.append(doubt)
