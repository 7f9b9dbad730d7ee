"""Closed-form coefficients of the classical families (Gautschi 2004, Table 1.1), in any arithmetic.

Each returns (a, b) for the measure scaled to mass 1, so b[0] = 1. Call them where `arithmetic` is active.
"""

from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import Arithmetic, Array, sqrt


def jacobi(n: int, alpha: Fraction, beta: Fraction, arithmetic: Arithmetic) -> tuple[Array, Array]:
    """(1 - x)^alpha (1 + x)^beta on [-1, 1]."""
    # With alpha + 1 and beta + 1 taken exactly, an exponent close to -1 loses nothing.
    p, q = arithmetic.number(alpha + 1), arithmetic.number(beta + 1)
    k = arithmetic.array(np.arange(n))
    s = (2 * k - 2) + (p + q)
    a = (q - p) * (p + q - 2) / (s * (s + 2))
    b_squared = 4 * k * (k - 1 + p) * (k - 1 + q) * (k - 2 + (p + q)) / (s * s * (s + 1) * (s - 1))
    a[0], b_squared[0] = (q - p) / (p + q), arithmetic.number(1)
    b_squared[1:2] = 4 * p * q / ((p + q) ** 2 * (p + q + 1))
    return a, sqrt(b_squared)


def laguerre(n: int, arithmetic: Arithmetic, alpha: Fraction = Fraction(0)) -> tuple[Array, Array]:
    """x^alpha exp(-x) on the half line."""
    k = arithmetic.array(np.arange(n))
    p = arithmetic.number(alpha + 1)
    return 2 * k + p, np.hstack([k[:1] + 1, sqrt(k[1:] * (k[1:] - 1 + p))])


def hermite(n: int, arithmetic: Arithmetic, rho: Fraction = Fraction(0)) -> tuple[Array, Array]:
    """|x|^rho exp(-x^2) on the line."""
    k = arithmetic.array(np.arange(n))
    b_squared = k / 2
    b_squared[1::2] = (k[1::2] - 1 + arithmetic.number(rho + 1)) / 2
    b_squared[0] = arithmetic.number(1)
    return 0 * k, sqrt(b_squared)
