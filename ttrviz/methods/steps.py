"""Running an algorithm step by step: the one place that handles precision, progress and breakdown."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ttrviz.core.arithmetic import Arithmetic, Number, finite
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import Breakdown
from ttrviz.core.jacobi_matrix import Frame, JacobiMatrix

Steps = Iterator[tuple[Number, Number]]


@dataclass(frozen=True)
class Outcome:
    """The coefficients that were reached, and the impossible quantity that came next, if any did."""

    matrix: JacobiMatrix
    obstacle: str | None = None


def collect(steps: Steps, n: int, frame: Frame, arithmetic: Arithmetic, stage: str = "") -> Outcome:
    a, b = np.empty(n, arithmetic.dtype), np.empty(n, arithmetic.dtype)
    with arithmetic.active():
        for k in range(n):
            checkpoint(stage, k, n)
            try:
                a[k], b[k] = next(steps)
                if not (finite(a[k]) and finite(b[k])):
                    raise Breakdown("a coefficient overflowed, or is 0/0")
            except Breakdown as obstacle:
                return Outcome(JacobiMatrix(a[:k], b[:k], frame, arithmetic), str(obstacle))
    return Outcome(JacobiMatrix(a, b, frame, arithmetic))
