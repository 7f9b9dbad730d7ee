"""One method run, timed and measured against the reference."""

from dataclasses import dataclass, replace

from ttrviz.analysis import errors
from ttrviz.analysis.diagnosing.causes import diagnose
from ttrviz.analysis.diagnosing.diagnosis import Diagnosis
from ttrviz.api.coefficients import MethodChoice
from ttrviz.api.custom import solve_by_custom
from ttrviz.api.doubt import collected_doubts
from ttrviz.api.measure import Measure
from ttrviz.api.recurrence import Recurrence
from ttrviz.core.arithmetic import DOUBLE_BITS, Array, make_read_only
from ttrviz.core.caches import cached
from ttrviz.core.checkpoints import clock
from ttrviz.measures.nodes import discretize
from ttrviz.solve.named.registry import METHODS, Approach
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


def run_trial(key: str, method: MethodChoice, problem: Problem, reference: Solution) -> Trial:
    """`key` is the name that the method goes by in its comparison."""
    if callable(method):
        # A user's function may change between calls, so its runs are not cached.
        start = clock()
        solution = solve_by_custom(method, Measure(problem.parts), problem.n, problem.bits)
        run = _judged(replace(solution, method=key), clock() - start, reference)
    else:
        run = _run_built_in(problem, method)
    return Trial(Recurrence(run.solution), run.errors, run.diagnosis)


# A page compares again whenever a method is ticked or a view is changed, and its visitors share each experiment.
@cached(64)
def _run_built_in(problem: Problem, key: str) -> _JudgedRun:
    reference = solve(replace(problem, bits=max(problem.bits, DOUBLE_BITS)))
    if _reads_nodes(key):
        # The nodes are shared, so they are made before the clock starts: their cost is no method's own.
        discretize(problem.parts, problem.n, problem.bits)
    start = clock()
    solution = solve(problem, key)
    return _judged(replace(solution, method=key), clock() - start, reference)


def _judged(solution: Solution, seconds: float, reference: Solution) -> _JudgedRun:
    relative_errors = errors.relative(solution, reference.matrix)
    make_read_only(relative_errors)
    with collected_doubts():
        reason = Recurrence(solution).reason
    diagnosis = diagnose(solution, relative_errors, reference, reason, seconds)
    # A comparison measures the error, so a method that has not settled is told of in its diagnosis and not warned of.
    return _JudgedRun(replace(solution, unsettled=None), relative_errors, diagnosis)


def _reads_nodes(key: str) -> bool:
    return key in METHODS and METHODS[key].approach not in (Approach.PAINLEVE_EQUATION, Approach.MOMENTS)
