"""The values and the captions of the charts of a fit and of Cauchy integrals."""

import numpy as np
import pytest
from numpy.polynomial import Legendre
from numpy.testing import assert_allclose

import ttrviz as tv
from ttrviz.analysis.wording import one_digit

X = np.linspace(0, 10, 300)


def shown(chart):
    return {layer.style.label: np.asarray(layer.shown) for layer in chart.layers}


def test_the_residuals_of_both_fits():
    y = np.sin(3 * X)
    chart = tv.plots.fit_errors.chart(X, y, 40)
    curves = shown(chart)
    best = [np.linalg.norm(Legendre.fit(X, y, degree)(X) - y) / np.linalg.norm(y) for degree in range(41)]
    assert_allclose(curves["orthogonal"], best, rtol=1e-9, atol=1e-14)
    assert_allclose(curves["Vandermonde"][:12], best[:12], rtol=1e-9)
    # The best residual is orthogonal to every polynomial.
    assert_allclose(np.hypot(best, curves["distance between them"]), curves["Vandermonde"], rtol=1e-3)
    assert curves["Vandermonde"][-1] > 1e6 * best[-1]
    assert f"residual of {one_digit(curves['Vandermonde'][-1])}," in chart.look_for


def test_the_captions_of_a_fit_that_noise_hides_or_that_overflows():
    noisy = tv.plots.fit_errors.chart(X, np.random.default_rng(0).normal(size=300), 40)
    assert f"differ by {one_digit(shown(noisy)['distance between them'][-1])} times the size" in noisy.look_for
    assert tv.plots.fit_errors.chart(X * 1e20, X, 12).look_for.startswith("At degree 8, the powers of $x$ leave")
    assert "differ by 0 times" in tv.plots.fit_errors.chart([1], [0], 0).look_for


def test_the_forward_recurrence_loses_what_decays():
    semicircle, k = tv.weight("sqrt(4 - x^2)", -2, 2).normalized(), np.arange(40)
    chart = tv.plots.cauchy.chart(semicircle, 3, 40)
    guide, right, forward = shown(chart).values()
    ratio = (3 + 5**0.5) / 2
    assert_allclose(right, ratio ** -(k + 1.0), rtol=2e-14)
    assert_allclose(guide, 2.0**-53 * (ratio**k - ratio ** -(k + 2.0)) / 5**0.5, rtol=1e-13)
    lost = int(np.argmax(abs(forward / right - 1) > 1))
    assert 17 <= lost <= 22
    assert chart.look_for.startswith((f"At $k = {lost}$,", f"At $k = {lost - 1}$,"))
    assert forward[-1] > 1e10 * right[-1]


@pytest.mark.parametrize("z", [0, 0.3, 0.3 + 1e-6j])
def test_on_the_support_it_loses_little(z):
    chart = tv.plots.cauchy.chart(tv.jacobi(), z, 41)
    _, right, forward = shown(chart).values()
    assert_allclose(forward, right, rtol=0, atol=1e-13)
    assert "off by at most" in chart.look_for


def test_they_are_drawn_and_refuse_bad_arguments():
    assert len(tv.plots.cauchy(tv.hermite(), 1e30, 30)) >= 3
    assert len(tv.plots.fit_errors(X, X, 3)) >= 3
    with pytest.raises(tv.TtrvizError, match="one z"):
        tv.plots.cauchy(tv.hermite(), [1, 2])
    with pytest.raises(tv.TtrvizError, match="one real y"):
        tv.plots.fit_errors(X, np.c_[X, X], 3)
