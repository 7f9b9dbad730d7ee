"""Gauss-Jacobi rules on (0, 1), right to the last bit of any arithmetic.

scipy.special.roots_jacobi loses digits as the order grows, so its place is taken by Newton's method.
"""

from fractions import Fraction

import numpy as np

from ttrviz.core import classical, spectrum
from ttrviz.core.arithmetic import DOUBLE, GUARD_BITS, Arithmetic, Array, log
from ttrviz.core.caches import cached
from ttrviz.core.checkpoints import checkpoint


@cached(64)
def gauss_jacobi(order: int, exponent: Fraction, arithmetic: Arithmetic) -> tuple[Array, Array]:
    """Nodes t and log weights for integrands t^exponent * smooth, with the power left in the integrand."""
    with DOUBLE.active():
        y = spectrum.eigenvalues(*classical.jacobi(order, Fraction(0), exponent, DOUBLE))
    mirrored = exponent == 0 and order % 2 == 0
    y = y[: order // 2] if mirrored else y
    for stage in _stages(arithmetic):
        with stage.active():
            y, log_weights = _newton(stage.array(y), exponent, order, stage)
    with stage.active():
        if mirrored:
            y, log_weights = np.r_[y, -y[::-1]], np.r_[log_weights, log_weights[::-1]]
        t = (y + 1) / 2
        log_weights = log_weights - log(stage.number(exponent + 1))
        if exponent:
            log_weights = log_weights - stage.number(exponent) * log(t)
    with arithmetic.active():
        return arithmetic.array(t), arithmetic.array(log_weights)


def _stages(arithmetic: Arithmetic) -> list[Arithmetic]:
    """Each step of Newton's method doubles the digits, so only the last needs them all."""
    if not arithmetic.precise:
        return [arithmetic]
    bits = [arithmetic.bits + GUARD_BITS]
    while bits[-1] > 80:
        bits.append(bits[-1] // 2 + 24)
    return [Arithmetic(each) for each in reversed(bits)]


def _newton(y: Array, exponent: Fraction, order: int, arithmetic: Arithmetic) -> tuple[Array, Array]:
    """One step towards the zeros of p_order, and the log weights at the corrected points."""
    a, b = classical.jacobi(order + 1, Fraction(0), exponent, arithmetic)
    previous, p = 0 * y, 0 * y + 1
    for k, reciprocal in enumerate(1 / b[1:]):
        checkpoint("Gauss-Jacobi rule", k, order)
        previous, p = p, ((y - a[k]) * p - b[k] * previous) * reciprocal
    # The structure relation gives the slope, and Jacobi's differential equation the curvature.
    beta, lead = arithmetic.number(exponent), arithmetic.number(2 * order + exponent)
    width = (1 - y) * (1 + y)
    slope = (order * (-beta / lead - y) * p + (lead + 1) * b[order] * previous) / width
    curvature = (((beta + 2) * y - beta) * slope - order * (order + beta + 1) * p) / width
    step = p / slope
    y, slope = y - step, slope - step * curvature
    return y, log((lead + 1) / ((1 - y) * (1 + y) * slope * slope))
