"""What rounded moments cannot hold: the condition number of the Hankel matrix, and which moment moves which b."""

import math

import numpy as np

from ttrviz.analysis.reference import working_reference
from ttrviz.api.measure import Measure, MeasureLike, as_measure
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS, WIDE, Arithmetic, Array, Doubles, Number, floats, log
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix
from ttrviz.core.jacobi.polynomials import forward
from ttrviz.measures.moments import moments


def sensitivity(mu: MeasureLike, n: int) -> Doubles:
    """Which moment moves which coefficient: S[k, j] = d log b_k / d log m_j.

    A relative error e in the moment m_j gives b_k one of S[k, j] e, whatever the method.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many coefficients, from 1 to 500.

    Returns
    -------
    ndarray
        Of the shape (n, 2n). An entry is right to about 1e-14 of the largest in its row, or infinite if it overflows.

    Raises
    ------
    TtrvizError
        If the measure is not one, or has fewer than n coefficients.

    Warns
    -----
    AccuracyWarning
        If the coefficients are in doubt.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.sensitivity(tv.weight("1", 0, 1), 2).round(12)
    array([[ 0.5,  0. ,  0. ,  0. ],
           [ 1. , -3. ,  2. ,  0. ]])
    """
    return floats(_sensitivity(as_measure(mu), n)) + 0.0


def log10_sensitivity(mu: Measure, n: int) -> Doubles:
    return floats(log(abs(_sensitivity(mu, n)))) / math.log(10)


def _sensitivity(mu: Measure, n: int) -> Array:
    """A change dL of the integral moves log b_k by dL(p_k^2 - p_{k-1}^2) / 2. It is in gmpy2's wide range."""
    n = limits.whole_number(n, "n", 1, limits.MAX_SENSITIVITY_N)
    a, b = working_reference(mu, n).solution.matrix.in_frame(Frame(), WIDE)
    precise, (m, _) = Arithmetic(2 * WIDE.bits), moments(mu.parts, n, DOUBLE_BITS)
    with np.errstate(all="ignore"):
        powers = _polynomials_in_powers(a, b) / b[0]
    with precise.active():
        squares = precise.full((n + 1, 2 * n))
        for k in range(n):
            checkpoint("sensitivity", k, n)
            p = precise.array(powers[k, : k + 1])
            squares[k + 1, : 2 * k + 1] = np.convolve(p, p)
        return np.diff(squares, axis=0) * precise.array(m) / 2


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
