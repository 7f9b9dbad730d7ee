"""One method run, timed and measured against the reference."""

from dataclasses import dataclass, replace

from ttrviz.analysis import errors
from ttrviz.analysis.diagnosing.causes import diagnose
from ttrviz.analysis.diagnosing.diagnosis import Diagnosis
from ttrviz.api.doubt import collected_doubts
from ttrviz.api.recurrence import Recurrence
from ttrviz.core.arithmetic import DOUBLE_BITS, Array, make_read_only
from ttrviz.core.caches import cached
from ttrviz.core.checkpoints import clock
from ttrviz.measures.nodes import discretize
from ttrviz.solve.named.registry import AUTO, Approach, Method
from ttrviz.solve.solution import Problem, Solution
from ttrviz.solve.solver import solve


@dataclass(frozen=True, eq=False)
class Trial:
    result: Recurrence
    errors: Array
    diagnosis: Diagnosis


@dataclass(frozen=True, eq=False)
class _JudgedRun:
    solution: Solution
    errors: Array
    diagnosis: Diagnosis


def run_trial(method: Method | None, problem: Problem) -> Trial:
    """None stands for `auto`. A user's function may change between calls, so its runs are not cached."""
    run = (_run if method is not None and method.is_own else _cached_run)(problem, method)
    return Trial(Recurrence(run.solution), run.errors, run.diagnosis)


def _run(problem: Problem, method: Method | None) -> _JudgedRun:
    reference = solve(replace(problem, bits=max(problem.bits, DOUBLE_BITS)))
    if method is not None and (method.approach.reads_nodes or method.approach == Approach.MODIFIED_MOMENTS):
        # The nodes are shared, so they are made before the clock starts: their cost is no method's own.
        discretize(problem.parts, problem.n, problem.bits)
    start = clock()
    solution = solve(problem, method or AUTO)
    return _judged(replace(solution, method=method.key if method else AUTO), method, clock() - start, reference)


# A page compares again whenever a method is ticked or a view is changed, and its visitors share each experiment.
_cached_run = cached(64)(_run)


def _judged(solution: Solution, method: Method | None, seconds: float, reference: Solution) -> _JudgedRun:
    relative_errors = errors.relative(solution, reference.matrix)
    make_read_only(relative_errors)
    with collected_doubts():
        reason = Recurrence(solution).reason
    diagnosis = diagnose(solution, method, relative_errors, reference, reason, seconds)
    # A comparison measures the error, so a method that has not settled is told of in its diagnosis and not warned of.
    return _JudgedRun(replace(solution, unsettled=None), relative_errors, diagnosis)
