"""The polynomials of a solution in the user's units: their values and their sums.

Each is computed by the quick kernels, and then again at the points where sensitive_points.py finds those wrong.
"""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import WIDE, Arithmetic, Array, Number, exp, floats, nearest_double
from ttrviz.core.errors import TtrvizError
from ttrviz.core.jacobi import polynomials
from ttrviz.core.jacobi.matrix import JacobiMatrix
from ttrviz.core.places import Places
from ttrviz.measures.pointwise import log_density, nearest_masses
from ttrviz.solve.solution import Solution
from ttrviz.solve.values.sensitive_points import correct_sensitive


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


def weighted_values(solution: Solution, places: Places, log_weights: Array) -> Values:
    """Row k is p_k at the places, times the root of the weight at each."""
    if not (len(solution.matrix) and len(places)):
        return Values(np.zeros((len(solution.matrix), len(places))), np.zeros(len(places)))
    with WIDE.active():
        a, b, _, y = _localized(solution.matrix, places)
        log_roots = (WIDE.array(log_weights) - WIDE.number(solution.matrix.frame.log_mass)) / 2 - np.log(b[0])
        found = polynomials.weighted(a, b, log_roots, y)

    def receive(chosen: Array, table: Array, arithmetic: Arithmetic) -> None:
        found[:, chosen] = floats(table * exp(arithmetic.array(log_roots[chosen])))

    return Values(found, correct_sensitive(solution, places, y, 0, receive))


def weighted_by_measure(solution: Solution, places: Places) -> Values:
    """The weight is the measure's density or, if it has only point masses, the mass at each place."""
    parts, x = solution.problem.parts, floats(places.offsets)
    if any(part.source.is_indirect for part in parts):
        raise TtrvizError(
            "This measure is known by its Gauss rules, so it has no weight to multiply by. Leave out weighted=True.",
            "weighted",
        )
    log_weights, finite = np.where(np.isnan(x), np.nan, -np.inf), np.flatnonzero(np.isfinite(x))
    if not all(part.source.is_discrete for part in parts):
        log_weights[finite] = log_density(parts, x[finite])
        found = weighted_values(solution, places, log_weights)
    else:
        # A mass counts at its nearest double, but the polynomials decay only at its very place.
        exact, offsets = places.only(finite).exactly(), np.full(len(x), Fraction(0))
        for part in parts:
            for j, mass in zip(finite, nearest_masses((part,), exact)):
                if nearest_double(mass.place) == x[j]:
                    offsets[j], log_weights[j] = mass.place, np.logaddexp(log_weights[j], mass.log_mass)
        found = weighted_values(solution, Places(offsets), log_weights)
    return found._replace(errors=np.where(log_weights > -np.inf, found.errors, 0))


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
