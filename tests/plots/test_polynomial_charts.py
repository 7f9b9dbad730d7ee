"""The Christoffel function and expansions, as they are drawn where the measure makes that hard."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ttrviz as tv

RUNGE = "1 / (1 + 4x^2)"


def test_the_christoffel_curve_reaches_every_mass_whose_place_is_no_double():
    curve, weights = tv.plots.christoffel.chart(tv.discrete_chebyshev(80), 80).layers
    assert_allclose(weights.x, np.arange(80) / 80, rtol=0, atol=1e-15)
    assert_allclose(curve.y[np.isin(curve.x, weights.x)], np.full(80, 1 / 80), rtol=1e-13, atol=0)


def test_between_the_nodes_the_christoffel_curve_is_its_closed_form():
    curve, _ = tv.plots.christoffel.chart(tv.jacobi(), 2).layers
    assert_allclose(curve.y, 2 / (1 + 3 * curve.x**2), rtol=1e-13, atol=0)


@pytest.mark.parametrize("mu", [tv.jacobi(), tv.jacobi(-0.5, -0.5)])
def test_the_christoffel_axis_holds_the_curve_and_two_decades(mu):
    chart = tv.plots.christoffel.chart(mu, 40)
    bottom, top = chart.y_range
    assert 100 * bottom < top
    assert chart.layers[0].y.max() < top


def test_rounding_in_the_coefficients_does_not_swamp_an_expansion_between_masses():
    _, series = tv.plots.expansion.chart(tv.discrete_chebyshev(80), RUNGE, 80).layers
    inside = (series.x >= 0) & (series.x <= 79 / 80)
    assert_allclose(series.y[inside], 1 / (1 + 4 * series.x[inside] ** 2), rtol=0, atol=1e-10)


def test_an_expansion_is_framed_where_the_mass_is():
    _, series = tv.plots.expansion.chart(tv.freud(4), RUNGE, 60).layers
    assert series.x[-1] > 1.5
    assert_allclose(series.y, 1 / (1 + 4 * series.x**2), rtol=0, atol=1e-3)


def test_the_outer_masses_of_weighted_polynomials_are_inside_the_frame():
    left, right = tv.plots.polynomials.chart(tv.masses([0, 1, 2]), [1], weighted=True).x_range
    assert left < 0 < 2 < right
