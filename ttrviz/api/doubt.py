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
from ttrviz.discretize.discretization import InputError
from ttrviz.measures.sources import Parts
from ttrviz.solve.rules import RuleSolution
from ttrviz.solve.sensitive_points import sensitivity_cause
from ttrviz.solve.solution import Solution, trusted_error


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


def report_solution(solution: Solution) -> None:
    """`auto` answers for its whole error. A named method answers only for its input: the rest is the exhibit."""
    problem = solution.problem
    if solution.estimate is None:
        report_input(problem.parts, solution.input_error, problem.bits)
        if (unsettled := solution.unsettled) is not None:
            size = gmpy2.mpfr(unsettled.change)
            _report(
                f"{solution.method.upper()} still moved by {size:.1e} in its last round.", Doubt(size, unsettled.cause)
            )
    elif solution.worst_error > trusted_error(problem.bits):
        size = gmpy2.mpfr(solution.worst_error)
        cause = (
            solution.input_error.cause or "The problem is too ill-conditioned for the precision that could be afforded."
        )
        _report(f"The coefficients may be off by {size:.1e}.", Doubt(size, cause))


def report_amplification(rule: RuleSolution) -> None:
    """A rule may be in doubt though its coefficients are not."""
    solution, limit = rule.solution, trusted_error(rule.solution.problem.bits)
    if solution.worst_error <= limit < rule.error:
        size = gmpy2.mpfr(rule.error)
        cause = f"It amplifies the error of the coefficients. {solution.input_error.cause or ''}".strip()
        _report(f"The rule may be off by {size:.1e}.", Doubt(size, cause))


def report_input(parts: Parts, error: InputError, bits: int) -> None:
    """For a result that is only as good as the measure's nodes or moments."""
    limited_to_doubles = bits > DOUBLE_BITS and any(part.is_from_function for part in parts)
    if limited_to_doubles or error.size > trusted_error(bits):
        size = max(error.size, DOUBLE.eps) if limited_to_doubles else error.size
        _report(f"The input is not right to {bits} bits.", Doubt(size, error.cause or ""))


def report_values(parts: Parts, errors: Array) -> None:
    """For polynomials, or sums of them, with this relative error at each point."""
    count = int((errors > trusted_error(DOUBLE_BITS)).sum())
    if count:
        size = float(errors.max())
        summary = f"The values at {counted(count, 'point')} may be off by {size:.1e}."
        _report(summary, Doubt(gmpy2.mpfr(size), sensitivity_cause(parts)))


def report_integral(error: InputError) -> None:
    """For integrals of a user's function, whose error is relative to the size of that function."""
    if error.size > trusted_error(DOUBLE_BITS):
        size = gmpy2.mpfr(error.size)
        _report(f"The integral may be off by {size:.1e} of the function's size.", Doubt(size, error.cause or ""))


def report_errors(what: str, noun: str, errors: Array, cause: str) -> None:
    """For a result with a relative error at each of its points, rows or the like, which `noun` names."""
    count = int((errors > float(trusted_error(DOUBLE_BITS))).sum())
    if count:
        size = min(float(errors.max()), 1)
        _report(f"{what} may be off by {size:.1e}, in {counted(count, noun)}.", Doubt(gmpy2.mpfr(size), cause))


def report_relative(subject: str, error: InputError) -> None:
    """For values in doubles, whose error is relative to themselves."""
    if error.size > trusted_error(DOUBLE_BITS):
        size = gmpy2.mpfr(error.size)
        _report(f"{subject} may be off by {size:.1e}.", Doubt(size, error.cause or ""))


def report_density(error: float, tolerance: float) -> None:
    """An estimate of a weight is never right to the last digits, and is held to a tolerance of its own."""
    if error > tolerance:
        size = gmpy2.mpfr(min(error, 1))
        cause = "It needs more coefficients, or the measure has no smooth weight there."
        _report(f"The estimated density may be off by {size:.1e}.", Doubt(size, cause))


def report_rounding(cause: str) -> None:
    """For data that come with more digits than a measure can hold."""
    _report("The numbers of mpmath were rounded to doubles.", Doubt(gmpy2.mpfr(2) ** -DOUBLE_BITS, cause))


def _report(summary: str, doubt: Doubt) -> None:
    collector = _collector.get()
    if collector is None:
        warnings.warn(f"{summary} {doubt.cause}".strip(), AccuracyWarning, stacklevel=callers_level())
    else:
        collector.append(doubt)
