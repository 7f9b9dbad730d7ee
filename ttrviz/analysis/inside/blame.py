"""Which line loses the digits. A method is run with many bits, except in one line, which rounds as it usually does."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from types import CodeType, FrameType

import gmpy2
import numpy as np

from ttrviz.analysis.diagnosing.effort import affordable_steps
from ttrviz.analysis.diagnosing.precision import OwnPrecision, own_precision
from ttrviz.analysis.diagnosing.reruns import many_bits, run_again
from ttrviz.analysis.inside.source import SourceLine, source_lines
from ttrviz.analysis.stability import first_ruined
from ttrviz.core.arithmetic import Array, floats
from ttrviz.core.caches import cached
from ttrviz.core.jacobi.matrix import JacobiMatrix, relative_errors
from ttrviz.core.watching import Line, Watcher, plain_function
from ttrviz.solve.named.registry import Method
from ttrviz.solve.solution import Problem, Rerun, Solution

# A method that is ruined by this step has a slip: rounding takes longer.
WRONG_FROM_THE_START = 1


@dataclass(frozen=True, eq=False)
class Blame:
    """`errors` has a row for each of the `lines`: the worst that its rounding has caused up to each step.

    The line at which a method falls back to doubles is given all that those cost. If nothing could be measured,
    `refusal` is a sentence on why, which lacks its subject.
    """

    lines: list[SourceLine]
    errors: Array
    own_precision: OwnPrecision | None = None
    refusal: str = ""

    @property
    def steps(self) -> int:
        return self.errors.shape[1]

    def up_to(self, step: int) -> Array:
        return self.errors[:, min(step, self.steps - 1)] if self.steps else np.zeros(len(self.lines))


class _Rounder(Watcher):
    """It gives the lines that are `rounded` the working bits, and notes the functions and the lines that round."""

    def __init__(self, method: Method, bits: int, rounded: Callable[[Line], bool]) -> None:
        super().__init__(method.algorithm)
        self._bits, self._many_bits, self._rounded = bits, many_bits(bits).bits, rounded
        self._line: Line | None = None
        # For each call that is under way: the line that waits for it, and the precision that is to be given back.
        self._callers: list[tuple[Line | None, int]] = []
        self.functions: dict[CodeType, None] = {}
        self.inexact: dict[Line, None] = {}

    def entered(self, frame: FrameType) -> None:
        self.functions[frame.f_code] = None
        self._callers.append((self._line, gmpy2.get_context().precision))
        self.at_line(frame)

    def at_line(self, frame: FrameType) -> None:
        line = Line.of(frame)
        self._go_to(line, self._bits if self._rounded(line) else self._many_bits)

    def left(self, frame: FrameType, value: object) -> None:
        self._go_to(*self._callers.pop())

    def _go_to(self, line: Line | None, precision: int) -> None:
        context = gmpy2.get_context()
        if context.inexact and self._line is not None:
            self.inexact[self._line] = None
        self._line, context.precision, context.inexact = line, precision, False


@dataclass(frozen=True)
class _Asked:
    """A user's function is taken to be unchanged while its `result` is. So a slider of steps need not wait."""

    function_id: int
    result: str
    problem: Problem
    method: Method = field(compare=False)
    found: Solution = field(compare=False)
    truth: JacobiMatrix = field(compare=False)


def blame(method: Method, found: Solution, truth: JacobiMatrix) -> Blame:
    result = repr((list(found.matrix.a), list(found.matrix.b), found.matrix.breakdown_cause))
    return _blame(_Asked(id(method.algorithm), result, found.problem, method, found, truth))


@cached(16)
def _blame(asked: _Asked) -> Blame:
    problem, method = asked.problem, asked.method
    own, bits = own_precision(method, problem), problem.bits
    rerun = Rerun(many_bits(bits), _steps_to_try(asked), is_thinned=True)
    steps = min(rerun.steps, affordable_steps(replace(problem, rerun=rerun), method, is_rerun=True))
    rerun = replace(rerun, steps=steps)

    def run(rounder: _Rounder | None = None) -> JacobiMatrix:
        return run_again(problem, method, replace(rerun, watcher=rounder))

    everywhere = _Rounder(method, bits, lambda line: True)
    if not steps:
        return _refused(everywhere, "would take too long to be run with more bits.")
    exact, rounded = run(), run(everywhere)
    # Once no digit is left, every line that rounds at all would seem as bad as the worst.
    steps = min(first_ruined(_errors(rounded, exact, steps)) + 1, len(exact))
    doubles_line = own and own.line
    if not steps or not (everywhere.inexact or doubles_line):
        return _refused(everywhere, own.words if own else "rounds nothing before it stops.")

    by_line = {line: _errors(run(_Rounder(method, bits, line.__eq__)), exact, steps) for line in everywhere.inexact}
    if doubles_line:
        by_line[doubles_line] = _errors(exact, asked.truth, steps)
    shown = [code for code in everywhere.functions if code is everywhere.code or _has_any(code, by_line)]
    lines = source_lines(shown)
    errors = np.array([by_line.get(each.line, np.zeros(steps)) for each in lines]).reshape(len(lines), steps)
    return Blame(lines, np.maximum.accumulate(errors, axis=1), own)


def steps_to_watch(method: Method, found: Solution) -> int:
    """A function that raises gives nothing, where a generator still shows how it came to that."""
    return min(len(found.matrix) + inspect.isgeneratorfunction(plain_function(method.algorithm)), found.problem.n)


def _steps_to_try(asked: _Asked) -> int:
    """Up to where it is ruined. A method that is ruined from the start is wrong, and has its roundings all the same."""
    most = max(steps_to_watch(asked.method, asked.found), 1)
    ruined = first_ruined(_errors(asked.found.matrix, asked.truth, most))
    return min(ruined + 1, most) if ruined > WRONG_FROM_THE_START else most


def _refused(watcher: Watcher, why: str) -> Blame:
    lines = source_lines([watcher.code] if watcher.code else [])
    return Blame(lines, np.zeros((len(lines), 0)), refusal=why)


def _errors(found: JacobiMatrix, exact: JacobiMatrix, steps: int) -> Array:
    """A breakdown counts as the loss of every digit, and nothing as more."""
    errors = floats(relative_errors(found, exact))[:steps] if len(found) and len(exact) else np.zeros(0)
    return np.r_[np.nan_to_num(errors, nan=1).clip(max=1), np.ones(steps - len(errors))]


def _has_any(code: CodeType, lines: Iterable[Line]) -> bool:
    own = {Line(code.co_filename, number) for *_, number in code.co_lines() if number}
    return not own.isdisjoint(lines)
