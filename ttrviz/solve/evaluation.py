"""The polynomials of a solution in the user's units: their values, sums and expansions."""

from fractions import Fraction

import numpy as np

from ttrviz.core import limits, polynomials, spectrum
from ttrviz.core.arithmetic import WIDE, Array, Number, floats
from ttrviz.core.jacobi_matrix import JacobiMatrix
from ttrviz.formula.formula import Integrand, sampled_finite
from ttrviz.solve.solution import Solution
from ttrviz.solve.solver import extended_matrix

# An expansion is integrated with this many nodes beyond twice its length, so that aliasing is negligible.
SPARE_NODES = 48


def polynomial_values(matrix: JacobiMatrix, x: Array, derivative: int) -> Array:
    """Row k is p_k at x, or a derivative of it."""
    if not len(matrix):
        return np.zeros((0, len(x)))
    with WIDE.active():
        a, b, p_0, y = _localized(matrix, x)
        # Each derivative in the user's units is one in the frame's over its scale.
        return polynomials.values(a, b, np.ldexp(p_0, -derivative * matrix.frame.power), y, derivative)


def christoffel_values(matrix: JacobiMatrix, x: Array) -> Array:
    with WIDE.active():
        return floats(1 / polynomials.sum_of_squares(*_localized(matrix, x)))


def series_values(matrix: JacobiMatrix, coefficients: Array, x: Array) -> Array:
    if not len(coefficients):
        return np.zeros(len(x))
    with WIDE.active():
        a, b, p_0, y = _localized(matrix, x)
        return polynomials.clenshaw(a, b, p_0, coefficients, y)


def expansion_coefficients(solution: Solution, f: Integrand) -> Array:
    """The n integrals of f p_k. A named method uses its own n-point rule, since nothing may repair it."""
    n, matrix = solution.problem.n, solution.matrix
    if solution.estimate is not None:
        matrix = extended_matrix(solution.problem, min(2 * n + SPARE_NODES, limits.MAX_N))
    wide = matrix.using(WIDE)
    with WIDE.active():
        y, log_weights = wide.gauss()
        x = floats(wide.frame.to_user(y, WIDE))
        # Where even the square root of the weight underflows, f is not needed and may overflow.
        needed = floats(np.exp(log_weights / 2)) > 0
        sampled = sampled_finite(f, x[needed])
        values = np.zeros((*sampled.shape[:-1], len(x)), np.result_type(sampled, float))
        values[..., needed] = sampled
        root_mass = float(wide.b[0] * np.exp(WIDE.number(wide.frame.log_mass) / 2))
        return root_mass * spectrum.project(wide.a, wide.b, y, values)[..., :n]


def _localized(matrix: JacobiMatrix, x: Array) -> tuple[Array, Array, Number, Array]:
    """a and b as wide numbers, p_0 in the user's units, and x in the matrix's."""
    wide, frame = matrix.using(WIDE), matrix.frame
    # The origin is subtracted in two steps, of which the first is exact.
    head = float(frame.origin)
    y = (WIDE.array(x) - head) - WIDE.number(frame.origin - Fraction(head))
    return wide.a, wide.b, np.exp(WIDE.number(-frame.log_mass / 2)) / wide.b[0], np.ldexp(y, -frame.power)
