"""How many digits of each variable of a method are right at a step: beside the same lines in exact arithmetic."""

import math
from numbers import Real
from types import FrameType
from typing import Any, NamedTuple

import gmpy2
import numpy as np

from ttrviz.analysis.diagnosing.diagnosis import ORDINARY_ROUNDINGS
from ttrviz.analysis.diagnosing.reruns import many_bits, run_again
from ttrviz.core.arithmetic import Array, Number, arithmetic_of, finite, unit_roundoff
from ttrviz.core.rounded import Rounded, bare
from ttrviz.core.watching import Watcher
from ttrviz.solve.named.registry import Method
from ttrviz.solve.solution import Problem, Rerun

# Of a larger array, this many entries are compared, evenly spread.
MAX_ENTRIES = 4_000
# An exact value is taken for 0 if it is below this share of its error, and of an ordinary error in 1.
ZERO_SHARE = 1e-3


class Variable(NamedTuple):
    """The digits of an array are counted from its largest entry. `found` and `exact` are of its first.

    One that `should_be_zero`, as an a of an even measure, has no digits to be right.
    """

    name: str
    shape: tuple[int, ...]
    digits: float
    found: Number
    exact: Number
    should_be_zero: bool


class _LastValues(Watcher):
    """It keeps the variables of each function as they were when it last gave a value, or broke down."""

    def __init__(self, method: Method) -> None:
        super().__init__(method.algorithm)
        self.by_function: dict[str, dict[str, Any]] = {}

    def entered(self, frame: FrameType) -> None:
        self.by_function.setdefault(frame.f_code.co_name, {})

    def left(self, frame: FrameType, value: object) -> None:
        self.by_function[frame.f_code.co_name] = dict(frame.f_locals)

    @property
    def values(self) -> dict[str, Any]:
        """A helper's variable gets the helper's name, if the method has another of that name."""
        found: dict[str, Any] = {}
        for function, variables in self.by_function.items():
            for name, value in variables.items():
                if not function.startswith("<") and found.get(name) is not value:
                    found[f"{name} in {function}" if name in found else name] = value
        return found


def variables_at(method: Method, problem: Problem, step: int) -> list[Variable]:
    """Those that hold real numbers, when the method is asked for the coefficients up to this step."""
    working, many = arithmetic_of(problem.bits), many_bits(problem.bits)
    found, exact = _LastValues(method), _LastValues(method)
    run_again(problem, method, Rerun(working, step + 1, working, watcher=found))
    run_again(problem, method, Rerun(many, step + 1, watcher=exact))
    exact_values = exact.values
    with many.active():
        compared = (
            _compared(name, value, exact_values.get(name), problem.bits) for name, value in found.values.items()
        )
        return [each for each in compared if each is not None]


def _compared(name: str, found: Any, exact: Any, bits: int) -> Variable | None:
    found, exact = _as_array(found), _as_array(exact)
    if found is None or exact is None or found.shape != exact.shape:
        return None
    stride = found.size // MAX_ENTRIES + 1
    pairs = [
        (gmpy2.mpfr(bare(one)), bare(other))
        for one, other in zip(found.flat[::stride], exact.flat[::stride])
        if isinstance(other, Rounded | gmpy2.mpfr) and finite(other) and isinstance(bare(one), Real)
    ]
    if not pairs:
        return None
    errors = [abs(one - other) if finite(one) else math.inf for one, other in pairs]
    largest = max(abs(other) for _, other in pairs)
    should_be_zero = bool(largest <= ZERO_SHARE * min(max(errors), ORDINARY_ROUNDINGS * unit_roundoff(bits)))
    return Variable(name, found.shape, _digits(max(errors), largest, bits), *pairs[0], should_be_zero)


def _as_array(value: Any) -> Array | None:
    if isinstance(value, list | tuple) and all(isinstance(bare(each), Real) for each in value):
        return np.array(value, object)
    return np.asarray(value) if isinstance(value, np.ndarray) or isinstance(bare(value), Real) else None


def _digits(error: Number, size: Number, bits: int) -> float:
    held = bits * math.log10(2)
    return float(np.clip(float(gmpy2.log10(size / error)), 0, held)) if error else held
