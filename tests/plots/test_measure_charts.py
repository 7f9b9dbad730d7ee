"""The pictures of matrices, and of induced and convolved measures."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import ttrviz as tv

UNIFORM = tv.weight("1", 0, 1)


def layers(chart):
    return {layer.style.label: layer for layer in reversed(chart.layers) if layer.is_drawn}


def test_sp_makes_a_ghost_of_an_outlying_eigenvalue_and_lz_does_not():
    mu = tv.from_matrix(np.diag(np.r_[np.linspace(0, 1, 199), 3]), np.ones(200))
    chart = tv.plots.ritz.chart(mu, 30)
    drawn = layers(chart)
    copies = {name: np.count_nonzero((drawn[name].x >= 30) & (abs(drawn[name].y - 3) < 1e-6)) for name in ("LZ", "SP")}
    assert copies == {"LZ": 1, "SP": 2}
    assert_allclose(drawn["ghost copy in SP"].y, 3, atol=1e-5)
    assert chart.look_for.endswith("At step 30 it has 1 ghost copy.")


def test_no_ghost_is_claimed_where_there_is_none():
    chart = tv.plots.ritz.chart(tv.jacobi(), 30)
    assert "no ghost" in chart.look_for and set(layers(chart)) == {"LZ", "SP"}


def test_the_induced_chebyshev_measure_is_half_a_zero_from_the_zeros():
    chart = tv.plots.induced.chart(tv.jacobi(-0.5, -0.5), 10)
    curve = layers(chart)["pₖ² w"]
    x, y = curve.x[abs(curve.x) < 0.99], curve.y[abs(curve.x) < 0.99]
    assert_allclose(y, 2 / np.pi * np.cos(10 * np.arccos(x)) ** 2 / np.sqrt(1 - x * x), atol=1e-13)
    assert chart.look_for == "The distribution functions of $p_k^2 dμ$ and of the zeros differ by up to 0.05."


def test_on_the_line_it_follows_the_arcsine_law():
    k = 100
    chart, x = tv.plots.induced.chart(tv.hermite(), k), np.linspace(-0.9, 0.9, 7)
    law = layers(chart)["arcsine law"]
    assert_allclose(np.interp(0, law.x, law.y), 1 / (np.pi * np.sqrt(2 * k)), rtol=1e-2)
    assert_allclose(tv.hermite().induced(k).cdf(x * np.sqrt(2 * k)), 0.5 + np.arcsin(x) / np.pi, atol=0.01)
    assert "not the zeros" in chart.look_for


def test_the_measure_plot_of_a_convolution_has_its_weight_and_its_masses():
    weight = layers(tv.plots.measure.chart(tv.convolve(*[UNIFORM] * 4), 8))["weight"]
    assert_allclose(weight.y, stats.irwinhall(4).pdf(weight.x), atol=1e-5)
    drawn = layers(
        tv.plots.measure.chart(3 * tv.convolve(UNIFORM + tv.masses([2]), UNIFORM + tv.masses([4], [0.5])), 8)
    )
    assert_allclose([*drawn["point mass"].x, *drawn["point mass"].y], [6, 1.5], rtol=1e-14)
    assert_allclose(np.interp([0.5, 2.5, 4.5, 6], drawn["weight"].x, drawn["weight"].y), [1.5, 3, 1.5, 0], atol=1e-3)


@pytest.mark.parametrize(
    "mu",
    [
        tv.from_recurrence([0] * 60, [1] * 60),
        tv.from_matrix(np.diag(np.arange(40.0)), np.ones(40)),
        tv.convolve(UNIFORM, tv.laguerre()),
        tv.convolve(*[tv.masses(np.arange(20))] * 2),
        (tv.hermite() + tv.masses([4])).induced(3),
    ],
    ids=["coefficients", "matrix", "convolution", "dice", "induced"],
)
def test_the_plots_of_a_measure_take_the_new_ones(mu):
    charts = [
        getattr(tv.plots, name).chart(mu, 6) for name in ("measure", "christoffel", "zeros", "zero_density", "rules")
    ]
    charts += [
        tv.plots.polynomials.chart(mu, [2], True),
        tv.plots.decay.chart(mu, "x^2", 6),
        tv.plots.coefficients.chart(tv.compare(mu, 6)),
    ]
    assert all(any(layer.is_drawn for layer in chart.layers) for chart in charts)


def test_a_mass_at_a_zero_of_the_polynomial_leaves_the_weight_alone():
    mu, weight_alone = (tv.jacobi() + tv.masses([0])).induced(1), tv.jacobi().induced(1)
    assert "point mass" not in layers(tv.plots.measure.chart(mu, 5))
    assert_allclose(tv.recurrence(mu, 5, "pcl").b, tv.recurrence(weight_alone, 5).b, rtol=1e-14)
    assert_allclose([mu.cdf(0.5), mu.integrate("x^2")], [9 / 16, 0.6], rtol=1e-14)
    assert_allclose(tv.recurrence(mu, 2).cauchy(2)[0], 6 * np.log(3) - 6, rtol=1e-13)
    assert tv.plots.inside.chart(tv.compare(mu, 5), "pcl", 2).layers
