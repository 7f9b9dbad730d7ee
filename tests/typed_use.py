"""A user's program, for mypy to check against an installed ttrviz. CI runs that; nothing runs the program.

Each `type: ignore` marks a mistake that mypy must find: it fails on one that is not needed.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import assert_type

import numpy as np
from numpy.typing import NDArray

import ttrviz as tv


def correct_use() -> None:
    mu = tv.freud(4, Fraction(1, 2)) + 0.5 * tv.masses([2], [1]) + tv.weight(np.cos, 0, "pi/2")
    assert_type(mu, tv.Measure)
    assert_type(tv.recurrence(mu, 5, "mc", basis=tv.hermite()).b, NDArray[np.float64])
    assert_type(tv.gauss(mu, 5).integrate("cos(x)"), float)
    assert_type(tv.compare(mu, 5, ["hd", lambda mu, n: ([0.0] * n, [1.0] * n)]), tv.Comparison)
    assert_type(tv.read_samples("wind.csv", column="speed", decimal=","), tv.Measure)


class Frozen:
    """SciPy has no hints of its own. These two stand for its classes as stubs describe them."""

    def support(self) -> tuple[float, float]:
        return 0, 1


class Kde:
    integrate_box_1d: Callable[[float, float], float]


def habits(frozen: Frozen, kde: Kde) -> None:
    x, w = tv.gauss(frozen, 5)
    assert_type(x, NDArray[np.float64])
    assert_type(w, NDArray[np.float64])
    assert_type(tv.jacobi() + kde + frozen, tv.Measure)
    assert_type(tv.recurrence(kde, 5, "mc", basis=frozen), tv.Recurrence)
    assert_type(tv.sweep(lambda _: frozen, [1, 2], 5), tv.Sweep)
    tv.plots.zeros(kde)


def mistakes() -> None:
    tv.gauss([1.0, 2.0], 5)  # type: ignore[arg-type]
    tv.hermite() + 1.5  # type: ignore[operator]
    tv.freud([1], {})  # type: ignore[arg-type]
    tv.recurrence("exp(-x^2)", 5)  # type: ignore[arg-type]
    tv.gauss(tv.hermite(), "5")  # type: ignore[arg-type]
    tv.compare(tv.hermite(), 5, 7)  # type: ignore[arg-type]
    tv.plots.zeros("exp(-x^2)")  # type: ignore[arg-type]
    tv.read_samples("wind.csv", decimals=",")  # type: ignore[call-arg]
    tv.hermite().affine([1, 2])  # type: ignore[arg-type]
    tv.guass(tv.hermite(), 5)  # type: ignore[attr-defined]
