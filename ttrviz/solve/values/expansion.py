"""The coefficients of a user's function in the polynomials of a solution."""

from dataclasses import replace

import numpy as np

from ttrviz.core.arithmetic import WIDE, Array, floats, fraction
from ttrviz.core.jacobi import spectrum
from ttrviz.core.jacobi.matrix import JacobiMatrix
from ttrviz.core.places import Places
from ttrviz.formula.formula import Integrand, sampled_finite
from ttrviz.measures.integrals import integrals
from ttrviz.quadrature.discretization import InputError
from ttrviz.solve.solution import Solution
from ttrviz.solve.values.evaluation import polynomial_values
from ttrviz.solve.values.sensitive_points import sensitivity_cause

# Values of polynomials held at once. Larger blocks share the search for sensitive points, and smaller ones save memory.
BLOCK_ENTRIES = 4_000_000


def expansion(solution: Solution, f: Integrand) -> tuple[Array, InputError]:
    """The n integrals of f p_k, and their error relative to the size of f."""
    n, parts = solution.problem.n, solution.problem.parts
    if solution.estimate is None:
        # A named method uses its own n-point rule, since nothing may repair it.
        return _by_gauss_rule(solution.matrix, f, n), InputError()

    def summation(places: Places, weights: Array) -> tuple[Array, Array]:
        total, error = np.zeros((*weights.shape[:-1], n), weights.dtype), np.zeros(weights.shape[:-1])
        width = max(BLOCK_ENTRIES // n, 1)
        for start in range(0, len(places), width):
            own = weights[..., start : start + width]
            values, errors = polynomial_values(solution, places.only(slice(start, start + width)), unit_mass=True)
            total += own @ values.T
            wrong = np.flatnonzero(errors)
            error += abs(own[..., wrong]) @ (errors[wrong] * abs(values[:, wrong]).max(axis=0))
        return total, error

    matrix = solution.matrix.using(WIDE)
    with WIDE.active():
        log_root_mass = matrix.frame.log_mass / 2 + fraction(np.log(matrix.b[0]))
    coefficients, error = integrals(parts, f, n, summation, -log_root_mass)
    return coefficients, replace(error, cause=error.cause or sensitivity_cause(parts))


def _by_gauss_rule(matrix: JacobiMatrix, f: Integrand, n: int) -> Array:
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
