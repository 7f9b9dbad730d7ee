import re

import claims
import numpy as np
import pytest
from numpy.testing import assert_allclose

import ttrviz as tv

OPPOSITE = "Gauss and anti-Gauss fall on opposite sides of the integral"


def layer(chart, name):
    return next(each for each in chart.layers if each.style.name == name)


def test_the_errors_are_drawn_on_their_own_sides():
    chart = tv.plots.bracket.chart(tv.laguerre(), "x^4", 3)
    # One node is at 1; its anti-Gauss rule has 2 ± sqrt(3), with weights (1 ∓ 1/sqrt(3)) / 2.
    assert_allclose(layer(chart, "Gauss").shown, np.array([-23, -4, 0]) / 24, atol=1e-15)
    assert_allclose(layer(chart, "anti-Gauss").shown, np.array([17, 4, 0]) / 24, atol=1e-15)
    assert np.sign(layer(chart, "Gauss").y).tolist() == [-1, -1, 0]
    assert np.sign(layer(chart, "anti-Gauss").y).tolist() == [1, 1, 0]
    assert (chart.title, chart.look_for) == ("The integral is 24", f"{OPPOSITE}, until one is too close to tell.")


@pytest.mark.parametrize(
    ("mu", "f", "n", "caption"),
    [
        (tv.jacobi(), "exp(x)", 4, f"{OPPOSITE} at every $n$ shown."),
        # The nodes are 0, and ±sqrt(2/3), and both rules miss most of the integral.
        (tv.jacobi(), "x^20", 1, "Gauss and anti-Gauss fall on the same side of the integral at every $n$ shown."),
        (tv.jacobi(-0.9, 0), "sqrt(1 - x)", 3, "The integrand is not finite at some node, at every $n$ shown."),
        (tv.hermite(), "0", 2, "Gauss or anti-Gauss is too close to the integral to have a side, at every $n$ shown."),
    ],
)
def test_the_caption_is_computed(mu, f, n, caption):
    chart = tv.plots.bracket.chart(mu, f, n)
    assert chart.look_for == caption
    assert layer(chart, "same side").is_drawn == ("same side" in caption)
    assert np.isfinite(chart.y_range).all()


@pytest.mark.parametrize("view", [tv.plots.bracket.chart, tv.plots.convergence.chart])
@pytest.mark.parametrize(
    ("mu", "f", "exact", "least_digits"),
    [
        (tv.jacobi(), "1 / (1 + x^2)", np.pi / 2, 10),
        (tv.hermite(), "-1e30 cos(x)", -1e30 * np.pi**0.5 * np.exp(-0.25), 10),
        (tv.masses([1, 2, 4]), "1 / x", 1.75, 3),
        # All but a few digits cancel, and the one node of the Gauss rule sees nothing of that.
        (tv.jacobi(), "x + 1e-9 / 3", 2e-9 / 3, 3),
        (tv.hermite(), "cos(10x)", np.pi**0.5 * np.exp(-25), 1),
    ],
)
def test_the_integral_is_given_with_right_digits_only(view, mu, f, exact, least_digits):
    text = view(mu, f, 1).title.removeprefix("The integral is ").replace("−", "-")
    digits = len(re.sub(r"\D", "", text.partition("×")[0]).lstrip("0"))
    assert digits >= least_digits
    assert claims.number(text) == pytest.approx(float(f"{exact:.{digits}g}"), rel=1e-15, abs=0)


@pytest.mark.parametrize("f", ["x", "sin(x) exp(-1000x^2)", "cos(pi x)", "0"])
def test_an_integral_that_cancels_has_no_digit(f):
    bound = tv.plots.convergence.chart(tv.jacobi(), f, 1).title.removeprefix("The integral is 0 ± ")
    assert claims.number(bound) < 1e-12


def test_too_few_points_are_refused_with_the_largest_n():
    with pytest.raises(tv.TtrvizError, match="at most 2"):
        tv.plots.bracket(tv.masses([1, 2, 3]), "x", 3)


def test_the_anti_gauss_rule_is_drawn_only_where_kronrods_is_missing():
    assert not layer(tv.plots.rules.chart(tv.jacobi(), 3), "anti-Gauss").is_drawn
    chart = tv.plots.rules.chart(tv.hermite(), 3)
    # The zeros of x^4 - 9/2 x^2 + 3/2.
    assert_allclose(layer(chart, "anti-Gauss").x[2:] ** 2, (9 + np.array([-1, 1]) * 57**0.5) / 4, rtol=1e-14)
    assert chart.look_for == "This measure has no Kronrod rule with 7 nodes, so anti-Gauss is shown."
