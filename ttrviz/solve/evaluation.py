"""The polynomials of a solution in the user's units: their values and their sums.

Each is computed by the quick kernels, and then again at the points where sensitive_points.py finds those wrong.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ttrviz.core import polynomials
from ttrviz.core.arithmetic import WIDE, Arithmetic, Array, Number, floats
from ttrviz.core.jacobi_matrix import JacobiMatrix
from ttrviz.core.places import Places
from ttrviz.solve.sensitive_points import correct_sensitive
from ttrviz.solve.solution import Solution


class Values(NamedTuple):
    """`errors` has the relative error at each point that could not be made right, and 0 at the others."""

    values: Array
    errors: Array


def polynomial_values(solution: Solution, places: Places, derivative: int = 0, unit_mass: bool = False) -> Values:
    """Row k is p_k at the places, or a derivative of it. With `unit_mass` it is divided by p_0."""
    matrix = solution.matrix
    if not len(matrix):
        return Values(np.zeros((0, len(places))), np.zeros(len(places)))
    with WIDE.active():
        a, b, p_0, y = _localized(matrix, places)
        p_0 = WIDE.number(1) if unit_mass else p_0
        # Each derivative in the user's units is one in the frame's over its scale.
        found = polynomials.values(a, b, np.ldexp(p_0, -derivative * matrix.frame.power), y, derivative)

    def receive(chosen: Array, table: Array, arithmetic: Arithmetic) -> None:
        found[:, chosen] = floats(table * arithmetic.number(p_0))

    return Values(found, correct_sensitive(solution, places, y, derivative, receive))


def christoffel_values(solution: Solution, places: Places) -> Values:
    with WIDE.active():
        a, b, p_0, y = _localized(solution.matrix, places)
        found = floats(1 / polynomials.sum_of_squares(a, b, p_0, y))

    def receive(chosen: Array, table: Array, arithmetic: Arithmetic) -> None:
        found[chosen] = floats(1 / ((table * table).sum(axis=0) * arithmetic.number(p_0 * p_0)))

    return Values(found, correct_sensitive(solution, places, y, 0, receive))


def series_values(solution: Solution, coefficients: Array, places: Places) -> Values:
    if not len(coefficients):
        return Values(np.zeros(len(places)), np.zeros(len(places)))
    with WIDE.active():
        a, b, p_0, y = _localized(solution.matrix, places)
        found = polynomials.clenshaw(a, b, p_0, coefficients, y)

    def receive(chosen: Array, table: Array, arithmetic: Arithmetic) -> None:
        terms = table[: len(coefficients)] * arithmetic.array(coefficients)[:, None]
        found[chosen] = floats(terms.sum(axis=0) * arithmetic.number(p_0))

    return Values(found, correct_sensitive(_first(solution, len(coefficients)), places, y, 0, receive))


def _first(solution: Solution, n: int) -> Solution:
    """The polynomials that a short series leaves out need not be right."""
    if n == len(solution.matrix):
        return solution
    return replace(solution, problem=replace(solution.problem, n=n), matrix=solution.matrix.first(n))


def _localized(matrix: JacobiMatrix, places: Places) -> tuple[Array, Array, Number, Array]:
    """a and b as wide numbers, p_0 in the user's units, and the places in the matrix's."""
    wide, frame = matrix.using(WIDE), matrix.frame
    return wide.a, wide.b, np.exp(WIDE.number(-frame.log_mass / 2)) / wide.b[0], places.in_frame(frame, WIDE)
