"""A user's own method, run as a built-in one is. Whatever it raises is a breakdown."""

import copy
import inspect
import traceback
from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import gmpy2
import numpy as np

from ttrviz.api.measure import Measure
from ttrviz.api.recurrence import Recurrence
from ttrviz.core.arithmetic import Array, Number, floats
from ttrviz.core.checkpoints import checkpoint, is_supervised
from ttrviz.core.errors import Breakdown, TooFewCoefficients, TtrvizError
from ttrviz.core.jacobi.matrix import Frame
from ttrviz.core.jacobi.steps import Steps, collect
from ttrviz.core.jacobi.vectors import Vectors
from ttrviz.core.mpmath_numbers import CONSTANT_BITS, from_mpmath, is_complex, unpacked_matrix
from ttrviz.core.rounded import bare, wrapped
from ttrviz.core.watching import Line, Watcher
from ttrviz.measures.moments import moments
from ttrviz.methods.declaration import name_of, reads_of, takes
from ttrviz.quadrature.discretization import InputError
from ttrviz.solve.named import runners
from ttrviz.solve.named.registry import Approach, Method
from ttrviz.solve.solution import Problem

# One from `tv.method`, or one that takes a measure and n, and returns (a, b) or a Recurrence.
OwnFunction = Callable[..., Any]

# The start of the cause of a breakdown by an exception.
RAISED = "it raised"
MAX_MESSAGE_LENGTH = 200
_APPROACHES = {
    "nodes": Approach.THREE_TERM_RECURRENCE,
    "vectors": Approach.THREE_TERM_RECURRENCE,
    "moments": Approach.MOMENTS,
    None: Approach.UNDECLARED,
}


def own_method(function: OwnFunction, name: str | None = None) -> Method:
    """Each call makes another, so that no cache outlives a change of what the function computes."""
    name, reads = name or name_of(function), reads_of(function)
    if reads is None and not takes(function, 2):
        raise TtrvizError(f"The method {name} must take (mu, n), or else be declared with tv.method.", "method")
    return Method(name, name, function, _APPROACHES[reads], runner=partial(_run, function, name), is_own=True)


class Attempt(NamedTuple):
    """The coefficients of a call, with all their digits, and what it raised then, with the line.

    `refused_at` is a line that could not take numbers of other bits, so that the call was made in doubles.
    """

    pairs: list[tuple[Number, Number]]
    failure: BaseException | None = None
    line: Line | None = None
    refused_at: Line | None = None


def _run(function: OwnFunction, name: str, problem: Problem) -> runners.Run:
    given = own_input(function, problem)
    steps = _as_steps(attempt(function, name, problem, given))
    matrix = collect(steps, runners.step_count(problem), given.frame, runners.working_arithmetic(problem))
    return runners.Run(matrix, given.error)


def own_input(function: OwnFunction, problem: Problem) -> runners.Input:
    """The moments end with m_2n, which a Hankel matrix of n + 1 rows needs. It is NaN if the measure has none."""
    if (reads := reads_of(function)) is None:
        return runners.Input((Measure(problem.parts),), Frame(), InputError())
    given = runners.input_of(problem, reads)
    if reads != "moments":
        return given
    count = 2 * runners.step_count(problem)
    try:
        last = moments(problem.parts, max(count // 2 + 1, problem.n), problem.bits, False)[0][count : count + 1]
    except TooFewCoefficients:
        last = np.full(1, np.nan)
    return given._replace(arguments=(np.r_[given.arguments[0], runners.rounded_input(problem, last)],))


def attempt(function: OwnFunction, name: str, problem: Problem, given: runners.Input) -> Attempt:
    """A function that cannot take other numbers, as LAPACK cannot, is given the same ones as doubles."""
    arithmetic, n = runners.working_arithmetic(problem), runners.step_count(problem)

    def call(numbers: Callable[[Array], Array], count: int) -> Attempt:
        arguments = [_copied(each, numbers) for each in given.arguments]
        if reads_of(function) == "moments":
            arguments = [arguments[0][: 2 * count + 1]]
        with _watched(function, problem), arithmetic.active(), gmpy2.context(precision=arithmetic.bits):
            return _called(function, name, [*arguments, count], count)

    found = _longest(partial(call, wrapped), n)
    is_refused = found.failure and (not found.pairs or isinstance(found.failure, TypeError | AttributeError))
    if is_refused and arithmetic.precise and reads_of(function):
        in_doubles = _longest(partial(call, floats), n)
        if len(in_doubles.pairs) > len(found.pairs):
            return in_doubles._replace(refused_at=found.line)
    return found


def _watched(function: OwnFunction, problem: Problem) -> AbstractContextManager[None]:
    """On a page it is always watched, so that a slow or endless loop can be stopped."""
    if problem.rerun and problem.rerun.watcher:
        return runners.watched(problem)
    return Watcher(function).watching() if is_supervised() else nullcontext()


def _copied(argument: Any, numbers: Callable[[Array], Array]) -> Any:
    """Each call gets its own, since a method may write to its input."""
    if isinstance(argument, Vectors):
        argument = copy.deepcopy(argument)
        argument.x, argument.start = numbers(argument.x), numbers(argument.start)
    return numbers(argument) if isinstance(argument, np.ndarray) else argument


def _longest(call: Callable[[int], Attempt], n: int) -> Attempt:
    """A function that raises before it has given anything is asked for fewer, to find the first n that raises."""
    attempts = {0: Attempt([]), n: call(n)}
    if attempts[n].pairs or attempts[n].failure is None:
        return attempts[n]

    def fails(count: int) -> bool:
        attempts[count] = call(count)
        return attempts[count].failure is not None

    most = bisect_left(range(1, n), True, key=fails)
    return attempts[most + 1]._replace(pairs=attempts[most].pairs)


class _NoPairs(TtrvizError):
    def __init__(self, name: str) -> None:
        message = f"The method {name} must return two lists of real numbers, (a, b), or yield them in pairs."
        super().__init__(message, "method")


def _called(function: OwnFunction, name: str, arguments: list[Any], n: int) -> Attempt:
    pairs: list[tuple[Number, Number]] = []
    try:
        returned = function(*arguments)
        is_stepwise = inspect.isgenerator(returned) and reads_of(function)
        for pair in islice(returned if is_stepwise else _rows(returned, name), n):
            checkpoint(name, len(pairs), n)
            pairs.append(_pair(pair, name))
    except _NoPairs as refusal:
        raise TtrvizError(str(refusal), "method") from None
    except (Exception, SystemExit) as failure:
        watcher = Watcher(function)
        lines = [
            Line(frame.f_code.co_filename, number)
            for frame, number in traceback.walk_tb(failure.__traceback__)
            if watcher.owns(frame)
        ]
        return Attempt(pairs, failure, lines[-1] if lines else None)
    return Attempt(pairs)


def _rows(returned: Any, name: str) -> Iterator[tuple[Any, Any]]:
    try:
        a, b = returned.solution.rounded if isinstance(returned, Recurrence) else returned
        return zip(unpacked_matrix(a), unpacked_matrix(b))
    except (TypeError, ValueError):
        raise _NoPairs(name) from None


def _pair(pair: Any, name: str) -> tuple[Number, Number]:
    try:
        a, b = (bare(each[()] if isinstance(each, np.ndarray) else each) for each in pair)
        if is_complex(a) or is_complex(b):
            raise Breakdown("a coefficient is complex")
        return _exactly(a), _exactly(b)
    except (TypeError, ValueError):
        raise _NoPairs(name) from None


def _exactly(given: Any) -> Number:
    """A precision of 1 tells gmpy2 to keep that of a binary number. A fraction gets more than can be asked for."""
    number = from_mpmath(given)
    return gmpy2.mpfr(number, 1 if isinstance(number, float | gmpy2.mpfr) else CONSTANT_BITS)


def _as_steps(found: Attempt) -> Steps:
    for a, b in found.pairs:
        if gmpy2.is_nan(b):
            raise Breakdown("b is NaN, as from 0/0 or the root of a negative number")
        if not b > 0:
            raise Breakdown(f"b = {float(b):.3g}, which is not positive")
        yield a, b
    failure, where = found.failure, f" on line {found.line.number}" if found.line else ""
    if failure is None:
        raise Breakdown("the method returned no more coefficients")
    if isinstance(failure, Breakdown):
        raise failure
    message = " ".join(str(failure).split())[:MAX_MESSAGE_LENGTH].rstrip(".")
    raise Breakdown(f"{RAISED} {type(failure).__name__}{where}{': ' if message else ''}{message}")
