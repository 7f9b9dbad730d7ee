"""The algebra of adding nodes to a rule so that its degree is the highest possible (Patterson, 1968).

If pi has the n old nodes as its zeros, the m new ones are the zeros of the q of degree m for which pi q is
orthogonal to every lower degree than m. The rule on all n + m nodes is then exact to degree n + 2m - 1.

A polynomial is an array of its coefficients, the constant first. Powers of x cost a few bits for each degree, which
the caller supplies. Call these where the arithmetic of their gmpy2 numbers is active.
"""

import gmpy2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ttrviz.core.arithmetic import Arithmetic, Array, sqrt
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.jacobi_matrix import Frame, JacobiMatrix

STAGE = "Patterson rule"
# Each of Newton's steps doubles the digits, so these lead from an eighth of the bits to all, with one to spare.
NEWTON_STEPS = 4
START_SHARE = 8


def moments_of(a: Array, b: Array) -> Array:
    """m_0 .. m_{2n-1} of n coefficients. With v = J^k e_0 b_0, they are v.v and v.Jv."""
    moments, v = [], b[:1]
    for _ in a:
        checkpoint()
        padded = np.hstack([v, 0])[: len(a)]
        size = len(padded)
        product = a[:size] * padded
        product[1:] += b[1:size] * padded[:-1]
        product[:-1] += b[1:size] * padded[1:]
        moments += [padded @ padded, padded @ product]
        v = product
    return np.array(moments, object)


def orthogonal_polynomial(a: Array, b: Array) -> Array:
    """The monic pi_n of n coefficients."""
    previous, present = b[:0], np.array([gmpy2.mpfr(1)], object)
    for a_k, b_k in zip(a, b):
        checkpoint()
        following = np.hstack([0, present]) - a_k * np.hstack([present, 0]) - b_k**2 * np.hstack([previous, 0, 0])
        previous, present = present, following
    return present


def product(p: Array, q: Array) -> Array:
    checkpoint()
    return np.convolve(p, q)


def integrals_against(pi: Array, moments: Array, powers: range) -> Array:
    """The integral of pi x^k for each k."""
    checkpoint()
    return np.array([pi @ moments[k : k + len(pi)] for k in powers], object)


def added_polynomial(pi: Array, moments: Array, m: int, orthogonal_below: int) -> Array | None:
    """The monic q, or None if its system is exactly singular.

    The step that made pi left it orthogonal to the degrees below `orthogonal_below`, so those integrals are just 0.
    """
    zeros = np.full(orthogonal_below, gmpy2.mpfr(0), object)
    modified = np.hstack([zeros, integrals_against(pi, moments, range(orthogonal_below, 2 * m))])
    return _null_vector(sliding_window_view(modified, m + 1).copy())


def _null_vector(rows: Array) -> Array | None:
    """The c that ends in 1 and has rows @ c = 0. The matrix is indefinite, so the elimination pivots."""
    m = len(rows)
    for k in range(m):
        checkpoint(STAGE, k, m)
        pivot = k + np.argmax(abs(rows[k:, k]))
        if not rows[pivot, k]:
            return None
        rows[[k, pivot]] = rows[[pivot, k]]
        # Half the entries are 0 for an even weight, and a whole triangle after a Gauss rule.
        below, right = k + 1 + np.flatnonzero(rows[k + 1 :, k]), k + 1 + np.flatnonzero(rows[k, k + 1 :])
        rows[np.ix_(below, right)] -= np.outer(rows[below, k] / rows[k, k], rows[k, right])
    c = np.full(m + 1, gmpy2.mpfr(1), object)
    for k in reversed(range(m)):
        c[k] = -(rows[k, k + 1 :] @ c[k + 1 :]) / rows[k, k]
    return c


def sturm_recurrence(q: Array) -> tuple[Array, Array]:
    """(a, b^2) of a Jacobi matrix whose eigenvalues are the zeros of the monic q (Schmeisser, 1993).

    Euclid's algorithm on q and q' is a three-term recurrence. By Sturm's theorem, the zeros are real and simple
    exactly if every b^2 is positive. The result ends at the first that is not.
    """
    a, beta = [], [gmpy2.mpfr(1)]
    upper, lower = q, _derivative(q) / (len(q) - 1)
    while beta[-1] > 0:
        checkpoint()
        rest = np.hstack([0, lower[:-1]]) - upper[:-1]
        a.append(rest[-1])
        remainder = (rest - a[-1] * lower)[:-1]
        if not len(remainder):
            break
        beta.append(remainder[-1])
        upper, lower = lower, remainder / beta[-1]
    return np.array(a, object), np.array(beta, object)


def zeros_of(q: Array, a: Array, beta: Array, arithmetic: Arithmetic) -> Array:
    """The zeros of q in ascending order, from its `sturm_recurrence`."""
    matrix = JacobiMatrix(a, sqrt(beta), Frame(), arithmetic)
    # A nearly singular system throws one zero far out, and the others are then differences of large entries.
    exponents = [gmpy2.get_exp(b) for b in matrix.b]
    grading = max(*exponents, gmpy2.get_exp(abs(a).max())) - min(exponents)
    start, _ = matrix.using(Arithmetic(arithmetic.bits // START_SHARE + grading)).gauss()
    x, slope = arithmetic.array(start), _derivative(q)
    for _ in range(NEWTON_STEPS):
        x = x - _values(q, x) / _values(slope, x)
    # The zeros of an even or an odd polynomial are made symmetric to the last bit.
    return x if a.any() else (x - x[::-1]) / 2


def interpolatory_weights(pi: Array, x: Array, moments: Array) -> Array:
    """The weight at each zero x of pi: the integral of pi(t) / (t - x), over pi'(x)."""
    checkpoint()
    numerator = np.array([pi[k:] @ moments[: len(pi) - k] for k in range(1, len(pi))], object)
    return _values(numerator, x) / _values(_derivative(pi), x)


def _derivative(p: Array) -> Array:
    return p[1:] * np.arange(1, len(p), dtype=object)


def _values(p: Array, x: Array) -> Array:
    total = 0 * x
    for coefficient in p[::-1]:
        checkpoint()
        total = total * x + coefficient
    return total
