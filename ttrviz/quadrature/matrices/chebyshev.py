"""Chebyshev's algorithm on monomial moments, with as many bits as its ill-conditioning takes.

It gives the monic coefficients: pi_{k+1} = (x - alpha_k) pi_k - beta_k pi_{k-1}, where beta_0 is the mass.
"""

from collections.abc import Callable
from typing import NamedTuple

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import GUARD_BITS, Arithmetic, Array, Number, unit_roundoff
from ttrviz.core.checkpoints import checkpoint

# Hankel matrices of common measures lose 2 to 5 bits a coefficient.
BITS_PER_COEFFICIENT = 5
# The precision doubles after each failed attempt. Moments of too few points fail at any, so this bounds the time.
MAX_ATTEMPTS = 6
# Two runs must agree to this many bits more than were asked for, so that later rounding does not use up the margin.
AGREEMENT_BITS = 8


class MonicCoefficients(NamedTuple):
    alpha: Array
    beta: Array


def monic_coefficients(moments: Array) -> MonicCoefficients:
    """n coefficients from 2n moments, which are mpfr or exact. They stop before a beta that is not positive."""
    n = len(moments) // 2
    alpha, beta = [], []
    # At step k, sigma[j] is the integral of pi_k x^(k + j), and previous_sigma[j] that of pi_{k-1} x^(k + 1 + j).
    previous_sigma, sigma = 0 * moments, moments
    previous_ratio, previous_norm = 0, 1
    for k in range(n):
        checkpoint("moments to coefficients", k, n)
        norm = sigma[0]
        if not norm > 0:
            break
        ratio = sigma[1] / norm
        alpha.append(ratio - previous_ratio)
        beta.append(norm / previous_norm)
        next_sigma = sigma[2:] - alpha[k] * sigma[1:-1] - beta[k] * previous_sigma[: len(sigma) - 2]
        previous_sigma, sigma = sigma[2:], next_sigma
        previous_ratio, previous_norm = ratio, norm
    return MonicCoefficients(np.array(alpha, object), np.array(beta, object))


def settled_coefficients(moments: Callable[[Arithmetic], Array], n: int, bits: int) -> MonicCoefficients | None:
    """Coefficients on which two precisions agree to `bits`; None if no precision gives all n of them.

    `moments` gives the 2n moments in an arithmetic, which is active when it is called.
    """
    working_bits = bits + GUARD_BITS + BITS_PER_COEFFICIENT * n
    for _ in range(MAX_ATTEMPTS):
        longer, shorter = Arithmetic(working_bits + 2 * GUARD_BITS), Arithmetic(working_bits)
        with longer.active():
            found = monic_coefficients(moments(longer))
        with shorter.active():
            check = monic_coefficients(moments(shorter))
            are_complete = len(found.alpha) == len(check.alpha) == n
            if are_complete and _difference(found, check) < unit_roundoff(bits + AGREEMENT_BITS):
                return found
        working_bits *= 2
    return None


def _difference(found: MonicCoefficients, check: MonicCoefficients) -> Number:
    """The largest difference: of beta relative to itself, and of alpha relative to its row of the Jacobi matrix."""
    next_beta = np.r_[found.beta[1:], found.beta[-1:]]
    row_sizes = abs(found.alpha) + np.array([gmpy2.sqrt(beta) for beta in next_beta])
    return max(*abs(check.beta / found.beta - 1), *(abs(check.alpha - found.alpha) / row_sizes))
