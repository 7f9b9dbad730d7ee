"""Freud's formula, for |x|^rho exp(-|x|^alpha) on the line and for exp(-x^alpha) on a half line."""

import math

import numpy as np

from ttrviz.analysis.asymptotics.result import Asymptote, Indices, reciprocal_root
from ttrviz.core.arithmetic import Array, Doubles, nearest_double
from ttrviz.measures.part import Part
from ttrviz.measures.shapes import freud_shape

# Ullman's integrand is smooth after its substitution, so one fixed Gauss rule serves every t.
ULLMAN_NODES, ULLMAN_WEIGHTS = np.polynomial.legendre.leggauss(48)
# The substitution divides by |t|, so t = 0 is taken as this.
MIN_ULLMAN_T = 1e-12


def freud_asymptote(part: Part) -> Asymptote | None:
    """None if the part is not such a weight, perhaps moved and scaled."""
    shape = freud_shape(part)
    # On a half line rho moves every coefficient the same way, which the general equations follow.
    if shape is None or (shape.half and shape.rho):
        return None
    alpha, shift = float(shape.alpha), nearest_double(part.shift)
    unit = abs(nearest_double(part.scale)) * float(np.power(nearest_double(shape.rate), -1 / alpha))
    if shape.half:
        return half_line_asymptote(alpha, unit, end=shift, side=1 if part.scale > 0 else -1)
    return whole_line_asymptote(alpha, unit, centre=shift)


def freud_constant(alpha: float) -> float:
    """The limit of b_n / n^(1/alpha): Freud's conjecture, proved by Lubinsky, Mhaskar and Saff.

    >>> round(freud_constant(4) ** -4, 10)
    12.0
    """
    return math.exp((math.lgamma(alpha / 2) + math.lgamma(1 + alpha / 2) - math.lgamma(1 + alpha)) / alpha)


def freud_next_term(n: Array, alpha: float, rho: float) -> Array | None:
    """The leading part of b_n / (c n^(1/alpha)) - 1. None for alpha <= 1, where the zeros' density is infinite at 0.

    A power |x|^rho acts as rho / 2 more zeros. And whatever is singular at 0 moves the even and the odd n apart, by
    its Fourier transform at the frequency of p_n^2 there. With rho = 0 that is the corner of |x|^alpha, which
    outweighs the smooth term of order n^-2 if alpha < 2.

    >>> 1 / freud_next_term(np.array([10, 11]), alpha=4, rho=1)
    array([-40.,  22.])
    """
    if alpha <= 1:
        return None
    sign = np.where(n % 2, -1, 1)
    if rho:
        return rho * (1 - sign * (alpha - 1)) / (2 * alpha * n)
    # In units of the radius of the zeros, Q is `height` |t|^alpha, and p_n^2 has this `frequency` at 0.
    height, frequency = (2 * freud_constant(alpha)) ** alpha * n, 2 * alpha * n / (alpha - 1)
    corner = 0 if alpha % 2 == 0 else 2 / math.pi * math.gamma(alpha + 1) * math.sin(math.pi * alpha / 2)
    return (alpha - 2) / (24 * alpha * n**2) + sign * corner * height / frequency ** (alpha + 1)


def ullman_density(t: Array, alpha: float) -> Array:
    """(alpha / pi) times the integral from |t| to 1 of y^(alpha - 1) / sqrt(y^2 - t^2).

    With y = |t| cosh(s), that is the integral of y^(alpha - 1) from s = 0 to arccosh(1 / |t|).
    """
    size = np.clip(abs(t), MIN_ULLMAN_T, 1)
    length = np.arccosh(1 / size)
    s = length[..., None] * ((ULLMAN_NODES + 1) / 2)
    y = size[..., None] * np.cosh(s)
    return alpha / np.pi * length * (y ** (alpha - 1) @ (ULLMAN_WEIGHTS / 2))


def whole_line_asymptote(alpha: float, unit: float, centre: float) -> Asymptote:
    def b(k: Indices) -> Doubles:
        return unit * freud_constant(alpha) * np.asarray(k, float) ** (1 / alpha)

    def zero_density(x: Doubles, n: int) -> Doubles:
        radius = 2 * b(np.array(n))
        return ullman_density((x - centre) / radius, alpha) / radius

    return Asymptote("Freud's asymptote", lambda k: np.full(np.shape(k), centre), b, "Ullman density", zero_density)


def half_line_asymptote(alpha: float, unit: float, end: float, side: int) -> Asymptote:
    """x = t^2 turns the half line into a Freud weight of exponent 2 alpha, and n into 2n."""

    def b(k: Indices) -> Doubles:
        return unit * freud_constant(2 * alpha) ** 2 * (2 * np.asarray(k, float)) ** (1 / alpha)

    def zero_density(x: Doubles, n: int) -> Doubles:
        length = 4 * b(np.array(n))
        t_squared = side * (x - end) / length
        return ullman_density(np.sqrt(abs(t_squared)), 2 * alpha) * reciprocal_root(t_squared) / length

    return Asymptote("half-line asymptote", lambda k: end + 2 * side * b(k), b, "Ullman density", zero_density)
