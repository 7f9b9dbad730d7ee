"""The polynomials of a solution in the user's units: their values, sums and expansions."""

from fractions import Fraction

import numpy as np

from ttrviz.core import limits, polynomials, spectrum
from ttrviz.core.arithmetic import HARDWARE, Array, Number, floats
from ttrviz.core.jacobi_matrix import JacobiMatrix
from ttrviz.formula.formula import Integrand, sampled_finite
from ttrviz.solve.solution import Solution
from ttrviz.solve.solver import extended_matrix

# An expansion is integrated with this many nodes beyond twice its length, so that aliasing is negligible.
SPARE_NODES = 48


def polynomial_values(matrix: JacobiMatrix, x: Array, derivative: int) -> Array:
    """Row k is p_k at x, or a derivative of it."""
    wide, y = _localized(matrix, x)
    with HARDWARE.active():
        mantissas, powers = polynomials.scaled_values(wide.a, wide.b, y, derivative)
        return floats(np.ldexp(mantissas * _p_0_factor(wide), powers - derivative * wide.frame.power))


def christoffel_values(matrix: JacobiMatrix, x: Array) -> Array:
    wide, y = _localized(matrix, x)
    with HARDWARE.active():
        return floats(np.exp(HARDWARE.number(wide.frame.log_mass) - polynomials.log_kernel(wide.a, wide.b, y)))


def series_values(matrix: JacobiMatrix, coefficients: Array, x: Array) -> Array:
    wide, y = _localized(matrix, x)
    with HARDWARE.active():
        return floats(_p_0_factor(wide) * polynomials.clenshaw(wide.a, wide.b, coefficients, y))


def expansion_coefficients(solution: Solution, f: Integrand) -> Array:
    """The n integrals of f p_k. A named method uses its own n-point rule, since nothing may repair it."""
    n, matrix = solution.problem.n, solution.matrix
    if solution.estimate is not None:
        matrix = extended_matrix(solution.problem, min(2 * n + SPARE_NODES, limits.MAX_N))
    wide = matrix.using(HARDWARE)
    with HARDWARE.active():
        y, log_weights = spectrum.gauss(wide.a, wide.b, HARDWARE)
        x = floats(wide.frame.to_user(y, HARDWARE))
        # Where even the square root of the weight underflows, f is not needed and may overflow.
        needed = floats(np.exp(log_weights / 2)) > 0
        sampled = sampled_finite(f, x[needed])
        values = np.zeros((*sampled.shape[:-1], len(x)), np.result_type(sampled, float))
        values[..., needed] = sampled
        root_mass = float(wide.b[0] * np.exp(HARDWARE.number(wide.frame.log_mass) / 2))
        return root_mass * spectrum.project(wide.a, wide.b, y, values, HARDWARE)[..., :n]


def _localized(matrix: JacobiMatrix, x: Array) -> tuple[JacobiMatrix, Array]:
    """The matrix in hardware floats, and x in its units."""
    frame = matrix.frame
    with HARDWARE.active():
        # The origin is subtracted in two steps, of which the first is exact near it.
        head = float(frame.origin)
        y = (HARDWARE.array(x) - head) - HARDWARE.number(frame.origin - Fraction(head))
        return matrix.using(HARDWARE), np.ldexp(y, -frame.power)


def _p_0_factor(matrix: JacobiMatrix) -> Number:
    """What the mass that the frame divides out does to every polynomial."""
    return np.exp(-HARDWARE.number(matrix.frame.log_mass) / 2)
