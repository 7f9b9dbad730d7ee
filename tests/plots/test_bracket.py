import numpy as np
import pytest
from numpy.testing import assert_allclose

import ttrviz as tv
from ttrviz.plots import views


def layer(chart, name):
    return next(each for each in chart.layers if each.style.name == name)


def test_the_errors_are_drawn_on_their_own_sides():
    chart = views.bracket(tv.laguerre(), "x^4", 3)
    # One node is at 1; its anti-Gauss rule has 2 ± sqrt(3), with weights (1 ∓ 1/sqrt(3)) / 2.
    assert_allclose(layer(chart, "Gauss").shown, np.array([-23, -4, 0]) / 24, atol=1e-15)
    assert_allclose(layer(chart, "anti-Gauss").shown, np.array([17, 4, 0]) / 24, atol=1e-15)
    assert np.sign(layer(chart, "Gauss").y).tolist() == [-1, -1, 0]
    assert np.sign(layer(chart, "anti-Gauss").y).tolist() == [1, 1, 0]
    assert chart.look_for == "Bracketed at 2 of 3 sizes. In the noise: 1."


@pytest.mark.parametrize(
    ("mu", "f", "n", "caption"),
    [
        (tv.jacobi(), "exp(x)", 4, "The two rules bracket the integral at every n shown."),
        # The nodes are 0, and ±sqrt(2/3), and both rules miss most of the integral.
        (tv.jacobi(), "x^20", 1, "Bracketed at 0 of 1 size. Same side: 1."),
        (tv.jacobi(-0.9, 0), "sqrt(1 - x)", 3, "Bracketed at 0 of 3 sizes. f not finite: 3."),
        (tv.hermite(), "0", 2, "Bracketed at 0 of 2 sizes. In the noise: 2."),
    ],
)
def test_the_caption_is_computed(mu, f, n, caption):
    chart = views.bracket(mu, f, n)
    assert chart.look_for == caption
    assert layer(chart, "same side").is_drawn == ("Same side" in caption)
    assert np.isfinite(chart.y_range).all()


def test_too_few_points_are_refused_with_the_largest_n():
    with pytest.raises(tv.TtrvizError, match="at most 2"):
        tv.plots.bracket(tv.masses([1, 2, 3]), "x", 3)


def test_the_anti_gauss_rule_is_drawn_only_where_kronrods_is_missing():
    assert not layer(views.rules(tv.jacobi(), 3), "anti-Gauss").is_drawn
    chart = views.rules(tv.hermite(), 3)
    # The zeros of x^4 - 9/2 x^2 + 3/2.
    assert_allclose(layer(chart, "anti-Gauss").x[2:] ** 2, (9 + np.array([-1, 1]) * 57**0.5) / 4, rtol=1e-14)
    assert chart.look_for == "Kronrod cannot be had, but anti-Gauss can."
