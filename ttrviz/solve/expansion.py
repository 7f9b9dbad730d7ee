"""The coefficients of a user's function in the polynomials of a solution."""

from dataclasses import replace

import numpy as np

from ttrviz.core import spectrum
from ttrviz.core.arithmetic import DOUBLE, WIDE, Array, floats, fraction
from ttrviz.core.jacobi_matrix import JacobiMatrix
from ttrviz.core.places import Places
from ttrviz.discretize.discretization import InputError
from ttrviz.discretize.integration import moments
from ttrviz.discretize.integration.integrals import integrals
from ttrviz.discretize.integration.sampler import Sampler
from ttrviz.formula.formula import Integrand, sampled_finite
from ttrviz.measures.sources import Moments
from ttrviz.solve.evaluation import polynomial_values
from ttrviz.solve.sensitive_points import sensitivity_cause
from ttrviz.solve.solution import Solution
from ttrviz.solve.solver import extended_matrix

# Values of polynomials held at once. Larger blocks share the search for sensitive points, and smaller ones save memory.
BLOCK_ENTRIES = 4_000_000


def expansion(solution: Solution, f: Integrand) -> tuple[Array, InputError]:
    """The n integrals of f p_k, and their error relative to the size of f."""
    n, parts = solution.problem.n, solution.problem.parts
    if solution.estimate is None:
        # A named method uses its own n-point rule, since nothing may repair it.
        return _by_gauss_rule(solution.matrix, f, n), InputError()
    if len(parts) == 1 and isinstance(parts[0].source, Moments):
        return _from_moments(solution, f)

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


def _from_moments(solution: Solution, f: Integrand) -> tuple[Array, InputError]:
    """The largest Gauss rule that the moments give, checked by the one before unless it is exact."""
    n = solution.problem.n
    matrix = extended_matrix(solution.problem, moments.rule_size(n))
    found = _by_gauss_rule(matrix, f, n)
    if moments.is_exact_rule(Sampler(f), len(matrix), n):
        return found, InputError()
    if len(matrix) == 1:
        return found, InputError(1, moments.CAUSE)
    difference, again = found.copy(), _by_gauss_rule(matrix.first(len(matrix) - 1), f, n)
    difference[..., : again.shape[-1]] -= again
    # The size of f is that of its whole expansion, of which the first n terms may all be 0.
    size = np.maximum(abs(_by_gauss_rule(matrix, f, len(matrix))).max(axis=-1), DOUBLE.tiny)
    return found, InputError(min(float((abs(difference).max(axis=-1) / size).max()), 1), moments.CAUSE)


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
