"""Gauss-Jacobi rules on (0, 1), right to the last bit of any arithmetic.

scipy.special.roots_jacobi loses digits as the order grows, so they are found here instead.
"""

from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, GUARD_BITS, WIDE, Arithmetic, Array, log
from ttrviz.core.caches import cached
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.jacobi import classical, spectrum
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix

# One Newton step from eigenvalues in doubles is good for this many bits: twice 53, less what a step loses.
MAX_FIRST_STEP_BITS = 80
# A step squares the error but multiplies it by about order^2, so it starts from this many bits more than half.
NEWTON_MARGIN_BITS = 24


@cached(64)
def gauss_jacobi(order: int, exponent: Fraction, arithmetic: Arithmetic) -> tuple[Array, Array]:
    """Nodes t and log weights for integrands t^exponent * smooth, with the power left in the integrand."""
    y, log_weights = _newton_rule(order, exponent, arithmetic) if arithmetic.precise else _wide_rule(order, exponent)
    working = Arithmetic(arithmetic.bits + GUARD_BITS) if arithmetic.precise else arithmetic
    with working.active():
        t = (y + 1) / 2
        # The weights add up to 1, and the integral of t^exponent is 1 / (exponent + 1).
        log_weights = log_weights - log(working.number(exponent + 1))
        if exponent:
            log_weights = log_weights - working.number(exponent) * log(t)
    with arithmetic.active():
        return arithmetic.array(t), arithmetic.array(log_weights)


def _wide_rule(order: int, exponent: Fraction) -> tuple[Array, Array]:
    """The rule on (-1, 1), with the logarithms of weights that add up to 1."""
    with WIDE.active():
        return JacobiMatrix(*classical.jacobi(order, Fraction(0), exponent, WIDE), Frame(), WIDE).gauss()


def _newton_rule(order: int, exponent: Fraction, arithmetic: Arithmetic) -> tuple[Array, Array]:
    """The same with gmpy2 numbers, for which Newton's method is quicker than a twisted factorization."""
    with DOUBLE.active():
        y = spectrum.eigenvalues(*classical.jacobi(order, Fraction(0), exponent, DOUBLE))
    is_symmetric = exponent == 0 and order % 2 == 0
    if is_symmetric:
        y = y[: order // 2]
    for working in _newton_arithmetics(arithmetic):
        with working.active():
            y, log_weights = _newton_step(working.array(y), exponent, order, working)
    if not is_symmetric:
        return y, log_weights
    with working.active():
        return np.r_[y, -y[::-1]], np.r_[log_weights, log_weights[::-1]]


@cached(64)
def rule_pair(fine: int, coarse: int, exponent: Fraction, arithmetic: Arithmetic) -> tuple[Array, Array]:
    """The nodes and the log weights of two rules, those of the order `fine` first."""
    fine_t, fine_log_weights = gauss_jacobi(fine, exponent, arithmetic)
    coarse_t, coarse_log_weights = gauss_jacobi(coarse, exponent, arithmetic)
    return np.concatenate([fine_t, coarse_t]), np.concatenate([fine_log_weights, coarse_log_weights])


def _newton_arithmetics(arithmetic: Arithmetic) -> list[Arithmetic]:
    """An arithmetic for each step. Each doubles the digits, so only the last needs them all."""
    bits = [arithmetic.bits + GUARD_BITS]
    while bits[-1] > MAX_FIRST_STEP_BITS:
        bits.append(bits[-1] // 2 + NEWTON_MARGIN_BITS)
    return [Arithmetic(each) for each in reversed(bits)]


def _newton_step(y: Array, exponent: Fraction, order: int, arithmetic: Arithmetic) -> tuple[Array, Array]:
    """One step towards the zeros of p_order on (-1, 1), and the log weights at the corrected points."""
    a, b = classical.jacobi(order + 1, Fraction(0), exponent, arithmetic)
    previous, p = arithmetic.full(len(y), 0), arithmetic.full(len(y), 1)
    for k, reciprocal in enumerate(1 / b[1:]):
        checkpoint("Gauss-Jacobi rule", k, order)
        previous, p = p, ((y - a[k]) * p - b[k] * previous) * reciprocal
    # The structure relation gives the slope, and Jacobi's differential equation the curvature.
    beta, s = arithmetic.number(exponent), arithmetic.number(2 * order + exponent)
    one_minus_y_squared = (1 - y) * (1 + y)
    slope = (order * (-beta / s - y) * p + (s + 1) * b[order] * previous) / one_minus_y_squared
    curvature = (((beta + 2) * y - beta) * slope - order * (order + beta + 1) * p) / one_minus_y_squared
    step = p / slope
    y, slope = y - step, slope - step * curvature
    return y, log((s + 1) / ((1 - y) * (1 + y) * slope * slope))
