"""What the charts draw of an asymptote, and what they say of it, against the numbers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ttrviz as tv
from ttrviz.analysis.wording import plain
from ttrviz.builders.presets import PRESETS
from ttrviz.plots.elements import overlay
from ttrviz.plots.topics import freud_charts

DOUBLE_WELL = PRESETS["Double well"].measure()


def layers(chart):
    return {layer.style.name: layer for layer in chart.layers if layer.is_drawn}


def coefficients(mu, n, show="b"):
    return tv.plots.coefficients.chart(tv.compare(mu, n, []), show)


def convergence(alpha, rho):
    reference = tv.recurrence(tv.freud(alpha, rho), 60)
    return freud_charts.convergence_chart(reference, alpha, rho)


def test_a_shifted_gaussian_lies_on_its_asymptote():
    mu = tv.weight("exp(-(x - 5)^2)")
    assert coefficients(mu, 20).title == "$b_n$ and the MRS asymptote"
    assert_allclose(layers(coefficients(mu, 20, "a"))["asymptote"].y, 5, rtol=1e-9)
    assert_allclose(coefficients(mu, 20, "ratio").y_range, (0.5, 1.5))


@pytest.mark.parametrize(("show", "last"), [("b", 15), ("ratio", 15), ("a", 16)])
def test_the_double_well_is_shaded_and_has_no_line_until_its_zeros_meet(show, last):
    drawn = layers(coefficients(DOUBLE_WELL, 40, show))
    assert list(drawn["zeros in several intervals"].x) == [0.5, last + 0.5]
    line = drawn["asymptote"]
    assert np.array_equal(np.isnan(line.y), line.x <= last)


def test_a_ratio_with_no_value_at_all_is_shown_as_b_n():
    chart = coefficients(DOUBLE_WELL, 12, "ratio")
    assert (chart.y_label, chart.title) == ("bₙ", "$b_n$ (even and odd n): no asymptote at these n")
    assert [style.label for style in chart.legend] == ["zeros in several intervals", "true"]


def test_a_method_that_leaves_where_there_is_no_ratio_keeps_its_marker():
    chart = tv.plots.coefficients.chart(tv.compare(DOUBLE_WELL, 30, ["hd"], bits=16), "ratio")
    marker = layers(chart)["HD"]
    assert marker.x[-1] < 16
    assert marker.y[-1] == 1
    assert len(overlay(chart)) == len(chart.layers)


def test_a_gap_of_another_cause_is_not_called_a_split():
    drawn = layers(coefficients(tv.weight("exp(-x^2) max(0, x^2 - 1)"), 30))
    assert set(drawn) == {"no asymptote known", "true"}


def test_the_zeros_of_the_double_well_have_a_curve_once_they_meet():
    apart, met = tv.plots.zero_density.chart(DOUBLE_WELL, 12), tv.plots.zero_density.chart(DOUBLE_WELL, 60)
    assert (apart.title, set(layers(apart))) == ("Zeros in more than one interval", {"one bar per zero"})
    assert met.title == "Zeros and the equilibrium density"
    bars, curve = layers(met)["one bar per zero"], layers(met)["limit"]
    middles = (bars.x[1:] + bars.x[:-1]) / 2
    assert_allclose(np.interp(middles, curve.x, curve.y)[2:-2], bars.y[2:-2], rtol=0.02)


@pytest.mark.parametrize(
    ("mu", "words"),
    [
        (PRESETS["Lognormal"].measure(), "is drawn for so heavy a tail"),
        (tv.weight("exp(-cosh(x) + 3 sin(50x))"), "is drawn for a tail that oscillates"),
        (tv.discrete_chebyshev(), "is known here"),
    ],
)
def test_both_charts_say_why_they_have_no_line(mu, words):
    for chart in (coefficients(mu, 10), tv.plots.zero_density.chart(mu, 10)):
        assert chart.title.endswith(words)
        assert not {"asymptote", "limit"} & set(layers(chart))


def test_b_n_on_three_bands_swings_about_the_capacity():
    mu = PRESETS["Three bands"].measure()
    chart = coefficients(mu, 300)
    b, capacity = layers(chart)["true value"].y, layers(chart)["capacity"].y
    assert_allclose(capacity, np.exp(np.log(b).mean()), rtol=3e-3)
    assert b[-30:].min() < 0.8 * capacity[0] < 1.2 * capacity[0] < b[-30:].max()
    assert chart.title == f"$b_n$ about the capacity, {capacity[0]:.4f}"
    assert tv.plots.zero_density.chart(mu, 30).look_for.endswith(f"The support has the capacity {capacity[0]:.4f}.")
    drawn = layers(coefficients(mu, 300, "a"))
    assert_allclose(drawn["mean"].y, drawn["true value"].y.mean(), rtol=0, atol=2e-3)


def test_the_capacity_of_two_even_bands_is_the_geometric_mean_of_their_limits():
    assert_allclose(layers(coefficients(tv.two_band(0.6), 20))["capacity"].y, (0.2 * 0.8) ** 0.5, rtol=1e-14)
    assert "capacity" not in layers(coefficients(tv.two_band(0.6), 20, "a"))


def test_the_next_term_and_its_remainder_for_a_generalized_hermite_weight():
    # b_n^2 is (n + 2) / 2 for odd n, and n / 2 for even n, where the term is 0.
    chart, odd = convergence(2, 2), np.arange(1, 60, 2)
    term = layers(chart)["next term"]
    assert_allclose(term.x[np.isfinite(term.y)], odd)
    assert_allclose(term.y[np.isfinite(term.y)], 1 / odd, rtol=1e-14)
    remainder = 1 + 1 / odd - np.sqrt(1 + 2 / odd)
    assert_allclose(layers(chart)["remainder"].y[::2], remainder, rtol=1e-10)
    assert f"misses the last computed point by {100 * remainder[-1] / (np.sqrt(61 / 59) - 1):.2f}%." in chart.look_for


@pytest.mark.parametrize(
    ("rho", "formula", "values"),
    [(0, "(α − 2)/(24αn²),", [1 / 48, 1 / 432]), (1, "ρ(1 − (−1)ⁿ(α − 1))/(2αn),", [1 / 2, 1 / 6])],
)
def test_the_caption_gives_the_term_that_is_drawn(rho, formula, values):
    chart = convergence(4, rho)
    assert formula in plain(chart.look_for)
    assert_allclose(layers(chart)["next term"].y[:2], values, rtol=1e-14)


@pytest.mark.parametrize("alpha", [0.7, 1])
def test_no_next_term_is_drawn_where_it_does_not_hold(alpha):
    chart = convergence(alpha, 1)
    assert set(layers(chart)) == {"computed", "fit"}
    assert "only for $α > 1$" in chart.look_for
    assert chart.structure == convergence(4, 0).structure
