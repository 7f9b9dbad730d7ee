"""Product integration: what replaces 1 / (t - node) in a Gauss rule, so that a pole at t is integrated exactly.

The rest of the integrand is expanded in Legendre polynomials P_m, and P_m / (t - x) has the integral 2 Q_m(t).
"""

from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import WIDE, Array, floats
from ttrviz.core.caches import cached
from ttrviz.core.jacobi import classical, polynomials
from ttrviz.quadrature.adaptive.gauss_jacobi import gauss_jacobi

# Within this Bernstein ellipse, Q_m decays so slowly that it can be run forwards.
FORWARD_RADIUS = 1.1
# Outside it, a backward run has forgotten its start after this many steps: 1.1^-400 is below a rounding.
SPARE_STEPS = 200


def is_within(t: Array, radius: float) -> Array:
    """Whether t lies inside this Bernstein ellipse of (-1, 1)."""
    return abs(t - 1) + abs(t + 1) < radius + 1 / radius


def legendre_factors(t: Array, logarithms: Array, order: int) -> Array:
    """A row for each t. `logarithms` are those of (t + 1) / (t - 1), which need more digits than t has."""
    q = np.empty((order, len(t)), t.dtype)
    is_close = is_within(t, FORWARD_RADIUS)
    q[:, is_close] = _forwards(t[is_close], logarithms[is_close], order)
    q[:, ~is_close] = _backwards(t[~is_close], logarithms[~is_close], order)
    return q.T @ _scaled_legendre(order)


def _forwards(t: Array, logarithms: Array, order: int) -> Array:
    q = [logarithms, t * logarithms - 2]
    for m in range(1, order - 1):
        q.append(((2 * m + 1) * t * q[m] - m * q[m - 1]) / (m + 1))
    return np.array(q)


def _backwards(t: Array, logarithms: Array, order: int) -> Array:
    ratios = [0 * t]
    for m in range(order + SPARE_STEPS, 0, -1):
        ratios = [m / ((2 * m + 1) * t - (m + 1) * ratios[0]), *(ratios if m < order - 1 else ())]
    return np.cumprod([logarithms, *ratios], axis=0)


@cached(8)
def _scaled_legendre(order: int) -> Array:
    """Row m is (m + 1/2) P_m at the Gauss nodes."""
    with WIDE.active():
        nodes = 2 * gauss_jacobi(order, Fraction(0), WIDE)[0] - 1
        orthonormal = polynomials.table(*classical.jacobi(order, Fraction(0), Fraction(0), WIDE), nodes, WIDE)
        return floats(orthonormal * np.sqrt(WIDE.array(2 * np.arange(order)[:, None] + 1.0))) / 2


@cached(16)
def end_factors(order: int, exponent: Fraction) -> tuple[Array, Array]:
    """For the Gauss rule of t^exponent g(t) on (0, 1), two sets of factors for its terms.

    With the first, their sum is g(0). With the second, it is the finite part of the integral with 1 / t in it,
    which the exponent 0 does not have.
    """
    with WIDE.active():
        t, log_weights = gauss_jacobi(order, exponent, WIDE)
        weights = np.exp(log_weights + np.log(t) * WIDE.number(exponent))
        at_zero = polynomials.table(
            *classical.jacobi(order, Fraction(0), exponent, WIDE), np.hstack([WIDE.number(-1), 2 * t - 1]), WIDE
        )
        # The kernel polynomial reproduces g.
        kernel = (at_zero[:, 1:] * at_zero[:, :1]).sum(axis=0) * WIDE.number(exponent + 1)
        missed = 1 / WIDE.number(exponent) - (weights / t).sum()
        return floats(kernel), floats(1 / t + kernel * missed)
