"""Running an algorithm step by step: the one place that handles its precision, progress and breakdown."""

from collections.abc import Iterator

import numpy as np

from ttrviz.core.arithmetic import Arithmetic, Number, finite
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import Breakdown
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix

# What every algorithm gives: (a_1, b_0), (a_2, b_1), ... It may raise Breakdown.
Steps = Iterator[tuple[Number, Number]]


def collect(steps: Steps, n: int, frame: Frame, arithmetic: Arithmetic, stage: str = "") -> JacobiMatrix:
    """The first n steps, or those before a breakdown. `stage` names the work on a progress bar."""
    a, b = np.empty(n, arithmetic.dtype), np.empty(n, arithmetic.dtype)
    with arithmetic.active():
        for k in range(n):
            checkpoint(stage, k, n)
            try:
                a[k], b[k] = map(arithmetic.number, next(steps))
                if not (finite(a[k]) and finite(b[k])):
                    raise Breakdown("a coefficient overflowed, or is 0/0")
            except Breakdown as cause:
                return JacobiMatrix(a[:k], b[:k], frame, arithmetic, breakdown_cause=str(cause))
    return JacobiMatrix(a, b, frame, arithmetic)
