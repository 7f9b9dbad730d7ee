"""The kinds of quadrature rule, each as a change to a Jacobi matrix.

They are Radau and Lobatto (Golub, 1973), Kronrod (Laurie, 1997), and anti-Gauss (Laurie, 1996).
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import ClassVar

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, GUARD_BITS, Arithmetic, Array, Number, finite, leading_count, sqrt
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError
from ttrviz.core.jacobi.matrix import JacobiMatrix
from ttrviz.core.numbers import brief_text


@dataclass(frozen=True)
class Gauss:
    """A rule of the user's size n. Its `matrix` takes the coefficients of the moments up to `highest_moment`.

    The other kinds first work out `ingredients`, which may amplify the error of those coefficients without bound.
    They are scaled so that one far below 1, or far above it, is 0 or infinite but for rounding.
    """

    n: int
    name: ClassVar[str] = "Gauss"

    @property
    def degree(self) -> int:
        return 2 * self.n - 1

    @property
    def highest_moment(self) -> int:
        return self.degree

    def ingredients(self, matrix: JacobiMatrix) -> Array:
        return np.zeros(0)

    def matrix(self, matrix: JacobiMatrix) -> JacobiMatrix:
        return matrix


@dataclass(frozen=True)
class Radau(Gauss):
    """The last a is chosen so that `node` is an eigenvalue."""

    node: Fraction
    name = "Radau"

    @property
    def degree(self) -> int:
        return 2 * self.n - 2

    def ingredients(self, matrix: JacobiMatrix) -> Array:
        return _scaled_pivots(matrix.first(self.n - 1), self.node)

    def matrix(self, matrix: JacobiMatrix) -> JacobiMatrix:
        matrix = _doubled(matrix)
        with matrix.arithmetic.active():
            y = _in_frame(matrix, self.node)
            last = y + matrix.b[-1] ** 2 / _pivots(matrix.first(self.n - 1), self.node)[-1] if self.n > 1 else y
            size = abs(matrix.a[:-1]).max(initial=0) + matrix.b.max() + abs(y)
            if not finite(last) or abs(last) * DOUBLE.eps > size:
                place = brief_text(self.node)
                raise TtrvizError(
                    f"No {self.n}-point Radau rule has a node at {place}: p_{self.n - 1} is zero there.", "end"
                )
        return replace(matrix, a=np.hstack([matrix.a[:-1], last]))


@dataclass(frozen=True)
class Lobatto(Gauss):
    """A last row is added so that `left` and `right` are eigenvalues."""

    left: Fraction
    right: Fraction
    name = "Lobatto"

    @property
    def degree(self) -> int:
        return 2 * self.n - 3

    def ingredients(self, matrix: JacobiMatrix) -> Array:
        return np.concatenate([_scaled_pivots(matrix, self.left), _scaled_pivots(matrix, self.right)])

    def matrix(self, matrix: JacobiMatrix) -> JacobiMatrix:
        matrix = _doubled(matrix)
        with matrix.arithmetic.active():
            y, z = _in_frame(matrix, self.left), _in_frame(matrix, self.right)
            g, h = 1 / _pivots(matrix, self.left)[-1], 1 / _pivots(matrix, self.right)[-1]
            beta = (z - y) / (g - h)
            if not (beta > 0 and finite(beta)):
                raise TtrvizError(
                    f"No {self.n}-point Lobatto rule with positive weights has nodes at {brief_text(self.left)} and "
                    f"{brief_text(self.right)}. Put them at the ends of the support, or outside it."
                )
            return replace(matrix, a=np.hstack([matrix.a, y + beta * g]), b=np.hstack([matrix.b, sqrt(beta)]))


@dataclass(frozen=True)
class Kronrod(Gauss):
    """The matrix of order 2n + 1 that has the n Gauss nodes among its eigenvalues."""

    name = "Kronrod"

    @property
    def degree(self) -> int:
        return 3 * self.n + 1

    def ingredients(self, matrix: JacobiMatrix) -> Array:
        """The b^2 of the last n rows, up to the first that rules the extension out."""
        matrix = _doubled(matrix)
        with matrix.arithmetic.active():
            _, beta = _kronrod_block(matrix.a, matrix.b**2, self.n)
            return beta[: leading_count(beta > 0) + 1] / matrix.b[1:].min() ** 2

    def matrix(self, matrix: JacobiMatrix) -> JacobiMatrix:
        matrix, n = _doubled(matrix), self.n
        with matrix.arithmetic.active():
            a, beta = _kronrod_block(matrix.a, matrix.b**2, n)
            if not ((beta > 0) & finite(beta) & finite(a)).all():
                raise TtrvizError(
                    f"This measure has no Kronrod extension of its {n}-point Gauss rule with real nodes and positive "
                    "weights. To estimate an error, use the anti-Gauss rule (anti_gauss).",
                    "n",
                )
            return replace(matrix, a=np.hstack([matrix.a[: n + 1], a]), b=np.hstack([matrix.b[: n + 1], sqrt(beta)]))


@dataclass(frozen=True)
class AntiGauss(Gauss):
    """The matrix of order n + 1 with its last b^2 doubled. Up to degree 2n + 1, its error is minus the Gauss rule's."""

    name = "anti-Gauss"

    @property
    def highest_moment(self) -> int:
        return 2 * self.n + 1

    def matrix(self, matrix: JacobiMatrix) -> JacobiMatrix:
        matrix = matrix.using(matrix.wide_arithmetic)
        with matrix.arithmetic.active():
            return replace(matrix, b=np.hstack([matrix.b[:-1], matrix.b[-1:] * sqrt(matrix.arithmetic.full(1, 2))]))


def _doubled(matrix: JacobiMatrix) -> JacobiMatrix:
    """The matrix with room for pivots and mixed moments, which cancel and overflow."""
    return matrix.using(Arithmetic(2 * (matrix.arithmetic.bits + GUARD_BITS)))


def _in_frame(matrix: JacobiMatrix, x: Fraction) -> Number:
    return matrix.arithmetic.number((x - matrix.frame.origin) / matrix.frame.scale)


def _pivots(matrix: JacobiMatrix, x: Fraction) -> list[Number]:
    """Those of J - x, which are -pi_k(x) / pi_{k-1}(x) in the units of the frame."""
    y = _in_frame(matrix, x)
    pivots: list[Number] = []
    for a, b in zip(matrix.a, matrix.b):
        pivots.append(a - y - b * b / pivots[-1] if pivots else a - y)
    return pivots


def _scaled_pivots(matrix: JacobiMatrix, x: Fraction) -> Array:
    """All are ingredients. At a mass, two runs lose the decaying solution on the way, and then agree again."""
    matrix = _doubled(matrix)
    with matrix.arithmetic.active():
        return np.array(_pivots(matrix, x), object) / np.hstack([matrix.b[1:], matrix.b[-1:]])


def _kronrod_block(a: Array, beta: Array, n: int) -> tuple[Array, Array]:
    """The last n rows, as monic coefficients: they continue (a, beta) for half their length, and share p_n's zeros.

    With q_k the block's own polynomials, sigma[k, l] is the integral of q_k pi_l in its measure. That is 0
    for l < k and for l = n, and the two recurrences tie each antidiagonal to the two before it.
    """
    zero = 0 * beta[0]
    new_a, new_beta = np.full(n, zero), np.full(n, zero)
    new_a[: n // 2], new_beta[: (n + 1) // 2] = a[n + 1 : n + 1 + n // 2], beta[n + 1 : n + 1 + (n + 1) // 2]
    # An antidiagonal is stored by k + 1, so that k = -1 reads as zero.
    older, old = np.full(n + 2, zero), np.full(n + 2, zero)
    old[1] = zero + 1
    for m in range(2 * n - 1):
        checkpoint("Kronrod rule", m, 2 * n)
        k = np.arange(max(0, m + 1 - n), m // 2 + 1)
        steps = (new_a[k] - a[m - k]) * old[k + 1] + new_beta[k] * older[k] - beta[m - k] * older[k + 1]
        new = np.full(n + 2, zero)
        middle = (m + 1) // 2
        if m + 1 < n:
            if m % 2:
                new[middle + 1] = new_beta[middle] * older[middle]
            new[k + 1] = np.cumsum(steps[::-1])[::-1] + new[k[-1] + 2]
        elif m % 2:
            new[k + 2] = -np.cumsum(steps)
            new_beta[middle] = new[middle + 1] / older[middle]
        else:
            new[k[:-1] + 2] = -np.cumsum(steps[:-1])
            new_a[middle] = a[middle] + (new[middle + 1] - new_beta[middle] * older[middle]) / old[middle + 1]
        older, old = old, new
    return new_a, new_beta
