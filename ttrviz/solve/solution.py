"""What the solver is asked, and the one result that it gives."""

from dataclasses import dataclass, replace

import numpy as np

from ttrviz.core.arithmetic import (
    DOUBLE,
    DOUBLE_BITS,
    Arithmetic,
    Array,
    Number,
    finite,
    leading_count,
    make_read_only,
    rounded_to,
    unit_roundoff,
)
from ttrviz.core.caches import cached_property
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix
from ttrviz.core.watching import Watcher
from ttrviz.measures.part import Parts
from ttrviz.quadrature.discretization import InputError

# The estimate is held in doubles, so an error below their range is reported as this.
SMALLEST_DOUBLE = 5e-324


@dataclass(frozen=True)
class Rerun:
    """A named method's first `steps` again, in another `arithmetic`, as an experiment.

    Its input is rounded to `rounding`, or else keeps its spare digits. With `is_thinned`, a Gauss rule may stand in
    for many nodes. A `watcher` sees the method run, and not its input being made.
    """

    arithmetic: Arithmetic
    steps: int
    rounding: Arithmetic | None = None
    is_thinned: bool = False
    watcher: Watcher | None = None


@dataclass(frozen=True)
class Problem:
    """n coefficients of the sum of `parts`, at a precision of `bits`.

    Without `has_last_a`, the moment of degree 2n - 1 need not exist, and a_n has no meaning.
    """

    parts: Parts
    n: int
    bits: int = DOUBLE_BITS
    has_last_a: bool = True
    rerun: Rerun | None = None

    @property
    def degree(self) -> int:
        """That of the highest moment that is needed."""
        return 2 * self.n - (1 if self.has_last_a else 2)

    @property
    def is_from_function(self) -> bool:
        """Whether some part is known only by the values of Python code, which are doubles."""
        return any(part.source.is_from_function for part in self.parts)


@dataclass(frozen=True, eq=False)
class Estimate:
    """How far independent runs differ: at each index, and at worst. `worst` is an mpfr, so it cannot underflow.

    `second` is the matrix of the second run, if there was one.
    """

    by_index: Array
    worst: Number
    second: JacobiMatrix | None = None


@dataclass(frozen=True)
class Unsettled:
    """An adaptive method stopped while its result still moved by the relative `change`. `cause` is a sentence."""

    change: Number
    cause: str


@dataclass(frozen=True, eq=False)
class Solution:
    """Coefficients, with all that is known of their error.

    `method` is a named method, or the route that `auto` took. `matrix` is shorter than `problem.n` after a
    breakdown. A named method has no `estimate`: its error is what the user came to measure.
    """

    problem: Problem
    method: str
    matrix: JacobiMatrix
    input_error: InputError
    estimate: Estimate | None = None
    unsettled: Unsettled | None = None

    @property
    def worst_error(self) -> Number:
        """The largest relative error that the input and the estimate account for."""
        return self.input_error.size + (self.estimate.worst if self.estimate else 0)

    @property
    def shared_error(self) -> Number:
        """That which no second run shows: the input's, and the rounding of a function's values."""
        return self.input_error.size + (DOUBLE.eps if self.problem.is_from_function else 0)

    @cached_property
    def errors(self) -> Array | None:
        """The estimated relative error of each returned coefficient, its last rounding included."""
        if self.estimate is None:
            return None
        errors = self.estimate.by_index + float(self.input_error.size) + last_rounding(self.problem.bits)
        make_read_only(errors)
        return errors

    @cached_property
    def unrounded(self) -> tuple[Array, Array]:
        """(a, b) in the user's units, with digits to spare. They are NaN past a breakdown."""
        arithmetic = self.matrix.wide_arithmetic
        a, b = self.matrix.in_frame(Frame(), arithmetic)
        with arithmetic.active():
            missing = arithmetic.full(self.problem.n - len(a), np.nan)
        return np.hstack([a, missing]), np.hstack([b, missing])

    @cached_property
    def rounded(self) -> tuple[Array, Array]:
        """(a, b) as the user gets them: doubles at 53 bits, and otherwise gmpy2 numbers."""
        a, b = self.unrounded
        return rounded_to(a, self.problem.bits), rounded_to(b, self.problem.bits)

    @property
    def count_in_range(self) -> int:
        """How many leading coefficients neither overflow nor underflow the numbers that they are returned in."""
        a, b = self.rounded
        smallest = DOUBLE.tiny if self.problem.bits == DOUBLE_BITS else 0
        return leading_count(finite(a) & finite(b) & (b > smallest))

    def with_bits(self, bits: int) -> "Solution":
        """The same coefficients, to be rounded to another precision."""
        return replace(self, problem=replace(self.problem, bits=bits))


def last_rounding(bits: int) -> float:
    """What an estimate allows for rounding a result to `bits`."""
    return max(float(unit_roundoff(bits - 1)), SMALLEST_DOUBLE)


# A result is trusted while its error is below 1e-10 in doubles, and in proportion at more bits.
TRUSTED_ROUNDINGS = 1e-10 / DOUBLE.eps


def trusted_error(bits: int) -> Number:
    """The largest error at which a result still passes without a warning."""
    return TRUSTED_ROUNDINGS * unit_roundoff(max(bits, DOUBLE_BITS))
