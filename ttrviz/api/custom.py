"""A user's own method, run beside the built-in ones."""

from collections.abc import Callable

from numpy.typing import ArrayLike

from ttrviz.api.measure import Measure
from ttrviz.api.recurrence import Recurrence
from ttrviz.core.arithmetic import Array, arithmetic_of
from ttrviz.core.errors import Breakdown, TtrvizError
from ttrviz.core.jacobi.matrix import Frame
from ttrviz.core.jacobi.steps import Steps, collect
from ttrviz.core.mpmath_numbers import array_from_mpmath
from ttrviz.quadrature.discretization import InputError
from ttrviz.solve.solution import Problem, Solution
from ttrviz.solve.solver import cut_at_overflow

# Takes a measure and n, and returns (a, b) or a Recurrence.
CustomMethod = Callable[[Measure, int], tuple[ArrayLike, ArrayLike] | Recurrence]


def name_of(function: CustomMethod) -> str:
    return getattr(function, "__name__", "custom")


def solve_by_custom(function: CustomMethod, mu: Measure, n: int, bits: int) -> Solution:
    """Call function(mu, n), while gmpy2 rounds to `bits`, and check its result as a built-in method's is."""
    name, arithmetic = name_of(function), arithmetic_of(bits)
    with arithmetic.active():
        try:
            returned = function(mu, n)
        except Exception as cause:
            raise TtrvizError(f"The method {name} raised {type(cause).__name__}: {cause}", "method") from cause
        try:
            pair = returned.solution.rounded if isinstance(returned, Recurrence) else returned
            a, b = (arithmetic.array(array_from_mpmath(column)) for column in pair)
            if a.ndim != 1 or b.ndim != 1:
                raise ValueError
        except (TypeError, ValueError):
            raise TtrvizError(f"The method {name} must return two lists of real numbers, (a, b).", "method") from None
    matrix = collect(_as_steps(a, b), n, Frame(), arithmetic)
    return cut_at_overflow(Solution(Problem(mu.parts, n, bits), name, matrix, InputError()))


def _as_steps(a: Array, b: Array) -> Steps:
    for a_k, b_k in zip(a, b):
        if not b_k > 0:
            raise Breakdown(f"b = {float(b_k):.3g}, which is not positive")
        yield a_k, b_k
    raise Breakdown("the method returned no more coefficients")
