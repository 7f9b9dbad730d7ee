"""Whether a user's method computes in the bits that it is given. That is measured, on a few steps."""

import inspect
from types import FrameType
from typing import NamedTuple

from ttrviz.api.own_methods import Attempt, attempt, own_input
from ttrviz.core.arithmetic import DOUBLE_BITS, Arithmetic, Number, finite
from ttrviz.core.caches import cached
from ttrviz.core.rounded import conversions_by
from ttrviz.core.watching import Line, Watcher
from ttrviz.measures.part import Parts
from ttrviz.solve.named.registry import Method
from ttrviz.solve.solution import Problem, Rerun

STEPS = 8
# Two precisions that no method is likely to have chosen for itself.
BITS, MORE_BITS = 131, 197
# A number with no more bits than this may be exact, as 1/2 and 3 are, and tells nothing of what made it.
SHORT_BITS = 16
# A double is spoiled by this share, and the result rests on it if that moves by more than the second share.
SPOILING, LEAST_EFFECT = 2.0**-30, 2.0**-60


class OwnPrecision(NamedTuple):
    """A method keeps to doubles, or to some longer numbers. `words` are a sentence on that, which lacks its subject."""

    words: str
    is_double: bool = True
    line: Line | None = None


DOUBLES = OwnPrecision("computes in doubles, whatever the bits.")
LONGER_NUMBERS = OwnPrecision("computes in a precision of its own, whatever the bits.", is_double=False)
STRAY_DOUBLE = OwnPrecision("gains nothing from more bits than 53: some constant or input is a double.")


def _doubles_from(line: Line) -> OwnPrecision:
    return OwnPrecision(f"falls back to doubles on line {line.number}, whatever the bits.", line=line)


def own_precision(method: Method, problem: Problem) -> OwnPrecision | None:
    """None if it follows the bits."""
    return _measured(method, problem.parts, problem.n) if method.is_own else None


@cached(16)
def _measured(method: Method, parts: Parts, n: int) -> OwnPrecision | None:
    watcher, converting = Watcher(method.algorithm), dict[Line | None, None]()

    def run(bits: int, spoiled: Line | None = None) -> Attempt:
        def as_double(value: Number) -> float:
            line = _calling_line(watcher)
            converting[line] = None
            return float(value) * (1 + SPOILING) if spoiled and line == spoiled else float(value)

        problem = Problem(parts, n, rerun=Rerun(Arithmetic(bits), min(n, STEPS), is_thinned=True))
        with conversions_by(as_double):
            return attempt(method.algorithm, method.label, problem, own_input(method.algorithm, problem))

    first = run(BITS)
    if first.refused_at:
        return _doubles_from(first.refused_at)
    # A double that is only printed, or that ends a loop, does no harm.
    for line in filter(None, list(converting)):
        if _differ(first, run(BITS, line)):
            return _doubles_from(line)
    # An a that should be 0 is what a cancellation left, and short in any precision. So the b's decide.
    longest = _longest_mantissa([b for _, b in first.pairs])
    if SHORT_BITS < longest <= DOUBLE_BITS:
        return DOUBLES
    return LONGER_NUMBERS if longest > DOUBLE_BITS and run(MORE_BITS).pairs == first.pairs else None


def _calling_line(watcher: Watcher) -> Line | None:
    frame: FrameType | None = inspect.currentframe()
    while frame is not None and not watcher.owns(frame):
        frame = frame.f_back
    return None if frame is None else Line.of(frame)


def _differ(first: Attempt, second: Attempt) -> bool:
    return any(
        abs(a - other_a) + abs(b - other_b) > LEAST_EFFECT * (abs(a) + abs(b))
        for (a, b), (other_a, other_b) in zip(first.pairs, second.pairs)
    )


def _longest_mantissa(numbers: list[Number]) -> int:
    mantissas = (number.as_mantissa_exp()[0] for number in numbers if number and finite(number))
    return max((each.bit_length() - each.bit_scan1() for each in mantissas), default=0)
