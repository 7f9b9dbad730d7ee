"""Chebyshev's algorithm on monomial moments, with as many bits as its ill-conditioning takes."""

from collections.abc import Callable

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import GUARD_BITS, Arithmetic, Array, unit_roundoff
from ttrviz.core.checkpoints import checkpoint

# Hankel matrices of common measures lose 2 to 5 bits a coefficient.
BITS_PER_COEFFICIENT = 5
MOST_DOUBLINGS = 6


def monic_coefficients(moments: Array) -> tuple[Array, Array]:
    """(alpha, beta) from 2n moments, mpfr or exact, up to the first beta that is not positive."""
    alpha, beta = [], []
    before, sigma = 0 * moments, moments
    ratio, pivot = 0, 1
    for k in range(len(moments) // 2):
        checkpoint("moments to coefficients", k, len(moments) // 2)
        if not sigma[0] > 0:
            break
        alpha.append(sigma[1] / sigma[0] - ratio)
        beta.append(sigma[0] / pivot)
        ratio, pivot = sigma[1] / sigma[0], sigma[0]
        # sigma[j] is the integral of pi_k x^(k + j).
        before, sigma = sigma[2:], sigma[2:] - alpha[-1] * sigma[1:-1] - beta[-1] * before[: len(sigma) - 2]
    return np.array(alpha, object), np.array(beta, object)


def settled_coefficients(moments: Callable[[Arithmetic], Array], n: int, bits: int) -> tuple[Array, Array] | None:
    """(alpha, beta) on which two precisions agree to `bits`; None if no precision gives all n of them."""
    working = bits + GUARD_BITS + BITS_PER_COEFFICIENT * n
    for _ in range(MOST_DOUBLINGS):
        runs = []
        for arithmetic in (Arithmetic(working + 2 * GUARD_BITS), Arithmetic(working)):
            with arithmetic.active():
                runs.append(monic_coefficients(moments(arithmetic)))
        (alpha, beta), (other_alpha, other_beta) = runs
        if len(alpha) == len(other_alpha) == n:
            with arithmetic.active():
                row = abs(alpha) + np.array([gmpy2.sqrt(beta[min(k + 1, n - 1)]) for k in range(n)])
                if max(*abs(other_beta / beta - 1), *(abs(other_alpha - alpha) / row)) < unit_roundoff(bits + 8):
                    return alpha, beta
        working *= 2
    return None
