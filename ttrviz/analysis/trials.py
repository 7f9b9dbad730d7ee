"""One method run, timed and measured against the reference."""

from dataclasses import dataclass, replace

from ttrviz.analysis import errors
from ttrviz.analysis.diagnosis import Diagnosis, diagnose
from ttrviz.api.coefficients import MethodChoice
from ttrviz.api.custom import solve_by_custom
from ttrviz.api.measure import Measure
from ttrviz.api.recurrence import Recurrence
from ttrviz.core.arithmetic import Array, make_read_only
from ttrviz.core.caches import cached
from ttrviz.core.checkpoints import clock
from ttrviz.discretize.parts import discretize
from ttrviz.solve.registry import METHODS, Approach
from ttrviz.solve.solution import Problem, Solution
from ttrviz.solve.solver import solve


@dataclass(frozen=True, eq=False)
class Trial:
    result: Recurrence
    errors: Array
    diagnosis: Diagnosis


@dataclass(frozen=True, eq=False)
class TimedRun:
    solution: Solution
    seconds: float


def run_trial(key: str, method: MethodChoice, problem: Problem, reference: Solution) -> Trial:
    """`key` is the name that the method goes by in its comparison."""
    if callable(method):
        # A user's function may change between calls, so its runs are not cached.
        start = clock()
        run = TimedRun(solve_by_custom(method, Measure(problem.parts), problem.n, problem.bits), clock() - start)
    else:
        run = _run_built_in(problem, method)
    # A comparison measures the error, so a method that has not settled is told of in its diagnosis and not warned of.
    result = Recurrence(replace(run.solution, method=key, unsettled=None))
    relative_errors = errors.relative(result.solution, reference.matrix)
    make_read_only(relative_errors)
    diagnosis = diagnose(result.solution, relative_errors, reference, result.reason, run.seconds)
    if (unsettled := run.solution.unsettled) is not None:
        diagnosis = replace(diagnosis, cause=f"{diagnosis.cause} It had not settled. {unsettled.cause}")
    return Trial(result, relative_errors, diagnosis)


# A page compares again whenever a method is ticked or a view is changed.
@cached(64)
def _run_built_in(problem: Problem, key: str) -> TimedRun:
    if _reads_nodes(key):
        # The nodes are shared, so they are made before the clock starts: their cost is no method's own.
        discretize(problem.parts, problem.n, problem.bits)
    start = clock()
    return TimedRun(solve(problem, key), clock() - start)


def _reads_nodes(key: str) -> bool:
    return key in METHODS and METHODS[key].approach not in (Approach.PAINLEVE_EQUATION, Approach.MOMENTS)
