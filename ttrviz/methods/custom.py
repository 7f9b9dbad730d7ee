"""A user's own method, run beside the built-in ones."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ttrviz.core.arithmetic import Array, Number, arithmetic_of
from ttrviz.core.errors import Breakdown, TtrvizError
from ttrviz.core.jacobi_matrix import Frame
from ttrviz.core.recurrence import Recurrence
from ttrviz.measures.measure import Measure
from ttrviz.methods.steps import Outcome, collect


def run_custom(function: Callable[..., Any], mu: Measure, n: int, bits: int) -> Outcome:
    """Call function(mu, n), which returns (a, b) or a Recurrence. gmpy2 rounds to `bits` meanwhile."""
    name, arithmetic = getattr(function, "__name__", "custom"), arithmetic_of(bits)
    with arithmetic.active():
        try:
            returned = function(mu, n)
        except Exception as cause:
            raise TtrvizError(f"The method {name} raised {type(cause).__name__}: {cause}", "method") from cause
        try:
            pair = returned.precise or (returned.a, returned.b) if isinstance(returned, Recurrence) else returned
            a, b = (arithmetic.array(np.asarray(column)) for column in pair)
            if a.ndim != 1 or b.ndim != 1:
                raise ValueError
        except (TypeError, ValueError):
            raise TtrvizError(f"The method {name} must return two lists of real numbers, (a, b).", "method") from None
    return collect(_replayed(a, b), n, Frame(), arithmetic)


def _replayed(a: Array, b: Array) -> Iterator[tuple[Number, Number]]:
    for a_k, b_k in zip(a, b):
        if not b_k > 0:
            raise Breakdown(f"b = {float(b_k):.3g}, which is not positive")
        yield a_k, b_k
    raise Breakdown("the method returned no more coefficients")
