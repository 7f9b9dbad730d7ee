"""The coefficients of a Jacobi, Laguerre or Hermite weight, from their closed forms."""

from fractions import Fraction
from typing import NamedTuple

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import GUARD_BITS, Arithmetic, Array, exact_log, fraction, wider_than
from ttrviz.core.jacobi import classical
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix
from ttrviz.measures.classical import Classical, classical_weight
from ttrviz.measures.nodes import log_factor
from ttrviz.measures.part import Part
from ttrviz.quadrature.discretization import InputError
from ttrviz.solve.solution import Estimate, Problem, Solution

# Up to this power, the guard bits absorb what cancels in the logarithm of the mass and in the centred a_n.
MAX_POWER = 10**8


class _Standard(NamedTuple):
    """The coefficients for mass 1 in a variable t, where x = shift + scale t, and the logarithm of the mass."""

    a: Array
    b: Array
    shift: Fraction
    scale: Fraction
    log_mass: Fraction


def closed_form(problem: Problem) -> Solution | None:
    """The solution for a classical weight, and None for any other measure."""
    part, bits = problem.parts[0], problem.bits
    weight = classical_weight(part, bits) if len(problem.parts) == 1 else None
    if weight is None:
        return None
    product = weight.product
    if max(abs(power) for power in (product.left, product.right, *(p for _, p in product.constants))) > MAX_POWER:
        return None
    arithmetic = wider_than(bits)
    family = (_jacobi, _laguerre, _hermite)[(weight.lo, weight.hi).count(None)]
    with arithmetic.active():
        # b_1 gives the frame its unit, even where only b_0 is asked for.
        standard = family(weight, max(problem.n, 2), arithmetic)
        log_constants = sum(power * exact_log(base, bits) for base, power in product.constants)
        matrix = _placed(standard, part, log_constants + log_factor(part, bits), arithmetic)
    exact = Estimate(np.zeros(problem.n), gmpy2.mpfr(0))
    return Solution(problem, "closed form", matrix.first(problem.n), InputError(), exact)


def _placed(standard: _Standard, part: Part, log_constant: Fraction, arithmetic: Arithmetic) -> JacobiMatrix:
    """The matrix of the part, centred on its mean and in units of about its deviation."""
    a, b, scale = standard.a, standard.b, part.scale * standard.scale
    deviation = abs(scale) * fraction(b[1])
    power = deviation.numerator.bit_length() - deviation.denominator.bit_length()
    origin = part.placed_exactly(standard.shift) + scale * fraction(a[0])
    frame = Frame(origin, power, standard.log_mass + log_constant)
    unit = arithmetic.number(scale / frame.scale)
    return JacobiMatrix((a - a[0]) * unit, np.hstack([b[:1], b[1:] * abs(unit)]), frame, arithmetic)


def _jacobi(weight: Classical, n: int, arithmetic: Arithmetic) -> _Standard:
    assert weight.lo is not None and weight.hi is not None
    p, q, length, bits = weight.product.right + 1, weight.product.left + 1, weight.hi - weight.lo, arithmetic.bits
    log_beta = _log_gamma(p, bits) + _log_gamma(q, bits) - _log_gamma(p + q, bits)
    log_mass = weight.coefficient(0) + (p + q - 1) * exact_log(length, bits) + log_beta
    return _Standard(*classical.jacobi(n, p - 1, q - 1, arithmetic), weight.lo + length / 2, length / 2, log_mass)


def _laguerre(weight: Classical, n: int, arithmetic: Arithmetic) -> _Standard:
    end, alpha = (weight.hi, weight.product.right) if weight.lo is None else (weight.lo, weight.product.left)
    assert end is not None
    slope, bits = weight.coefficient(1), arithmetic.bits
    at_end = weight.coefficient(0) + slope * end
    log_mass = at_end + _log_gamma(alpha + 1, bits) - (alpha + 1) * exact_log(abs(slope), bits)
    return _Standard(*classical.laguerre(n, arithmetic, alpha), end, -1 / slope, log_mass)


def _hermite(weight: Classical, n: int, arithmetic: Arithmetic) -> _Standard:
    rho, rate, bits = weight.product.left, -weight.coefficient(2), arithmetic.bits
    centre, z = weight.coefficient(1) / (2 * rate), (rho + 1) / 2
    at_centre = weight.coefficient(0) + rate * centre**2
    log_mass = at_centre + _log_gamma(z, bits) - z * exact_log(rate, bits)
    with Arithmetic(bits + GUARD_BITS).active():
        scale = fraction(gmpy2.rec_sqrt(gmpy2.mpfr(rate)))
    return _Standard(*classical.hermite(n, arithmetic, rho), centre, scale, log_mass)


def _log_gamma(z: Fraction, bits: int) -> Fraction:
    with Arithmetic(bits + 2 * GUARD_BITS).active():
        return fraction(gmpy2.lngamma(gmpy2.mpfr(z)))
