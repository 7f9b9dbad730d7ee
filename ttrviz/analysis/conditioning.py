"""The condition number of the Hankel matrix: how many digits rounded moments cannot hold."""

import math

import numpy as np

from ttrviz.core.arithmetic import WIDE, Array, Number, floats
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix
from ttrviz.core.jacobi.polynomials import forward


def hankel_condition(truth: JacobiMatrix, sizes: list[int], unit_diagonal: bool = True) -> Array:
    """The 2-norm condition number of the Hankel matrix of each size, even far beyond 1e16.

    H = L L^T, so it is (|L| |L^-1|)^2. Both factors follow from the recurrence, and only their largest
    singular values are needed, which rounding does not harm.
    Scaled to a unit diagonal, the number does not depend on the unit of x and predicts the digits lost.
    """
    a, b = truth.first(max(sizes)).in_frame(Frame(), WIDE)
    with np.errstate(all="ignore"):
        L, inverse = _powers_in_polynomials(a, b), _polynomials_in_powers(a, b)
        if unit_diagonal:
            row_norms = np.sqrt((L * L).sum(axis=1))
            L, inverse = L / row_norms[:, None], inverse * row_norms
        return np.array([float((_two_norm(L[:size, :size]) * _two_norm(inverse[:size, :size])) ** 2) for size in sizes])


def _powers_in_polynomials(a: Array, b: Array) -> Array:
    """L, whose row k expands x^k in the p_j, for mass 1. Each row is the Jacobi matrix times the one before."""
    L = WIDE.full((len(a), len(a)))
    L[0, 0] = 1
    for k in range(len(a) - 1):
        L[k + 1] = a * L[k]
        L[k + 1, 1:] += b[1:] * L[k, :-1]
        L[k + 1, :-1] += b[1:] * L[k, 1:]
    return L


def _polynomials_in_powers(a: Array, b: Array) -> Array:
    """The inverse of L, whose row k expands p_k in powers of x, by the three-term recurrence."""
    inverse = WIDE.full((len(a), len(a)))
    inverse[0, 0] = 1
    for k, row in enumerate(forward(a, b, lambda shift, p: np.hstack([0, p[:-1]]) - shift * p, inverse[0], stage="")):
        inverse[k] = row
    return inverse


def _two_norm(matrix: Array) -> Number:
    """LAPACK takes only doubles, so the matrix is first scaled into their range."""
    checkpoint()
    largest = abs(matrix).max()
    return largest * np.linalg.norm(floats(matrix / largest), 2) if np.isfinite(largest) else WIDE.number(math.inf)
