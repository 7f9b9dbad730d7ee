"""What the charts draw, against closed forms."""

import re

import gmpy2
import holoviews as hv
import numpy as np
import pytest
from bokeh.core.property.vectorization import Field
from numpy.testing import assert_allclose
from scipy import special

import ttrviz as tv
from ttrviz.analysis import examples, quadrature
from ttrviz.dashboards.live.figures import new_figure
from ttrviz.dashboards.widgets import notes
from ttrviz.plots.chart import TRUTH, decades
from ttrviz.plots.elements import columns, overlay
from ttrviz.plots.topics import freud_charts
from ttrviz.plots.topics.coefficient_charts import LEAVING_SIZE, MARKER_HEIGHT

LOGNORMAL = tv.weight("exp(-log(x)^2 / 2) / x", 0, "inf")
TWO_BANDS = tv.weight("1", -1, -0.5) + tv.weight("1", 0.5, 1)
TWO_BANDS_BY_FORMULA = tv.weight("max(0, x^2 - 1/4)", -1, 1)


def layer(chart, name):
    (found,) = (each for each in chart.layers if each.style.name == name)
    return found


def hermite_but(name, factors):
    """A method that gives Hermite's coefficients, with b[k] multiplied by factors[k]."""

    def method(mu, n):
        b = np.r_[np.pi**0.25, np.sqrt(np.arange(1, n) / 2)]
        return np.zeros(n), b * [factors.get(k, 1) for k in range(n)]

    method.__name__ = name
    return method


@pytest.mark.parametrize(
    ("mu", "n", "mode", "peak"),
    [(LOGNORMAL, 12, 1 / np.e, np.exp(0.5)), (tv.laguerre(2), 60, 2, 4 / np.e**2), (tv.freud(1), 60, 0, 1)],
)
def test_the_frame_holds_the_peak_of_a_weight_whose_nodes_run_far_out(mu, n, mode, peak):
    chart = tv.plots.measure.chart(mu, n)
    (left, right), (_, top) = chart.x_range, chart.y_range
    assert left < mode < right < 30
    assert peak < top < 1.2 * peak
    nodes = layer(chart, "Gauss nodes").x
    assert len(nodes) == n
    assert chart.look_for.endswith(f"no room for {((nodes < left) | (nodes > right)).sum()} of the {n}.")


def test_a_singularity_is_cut_off_above_the_bulk_of_the_weight():
    # Three quarters of the mass of exp(-x) / sqrt(x) lie where it is below 4.2.
    assert 4.2 < tv.plots.measure.chart(tv.laguerre(-0.5), 40).y_range[1] < 15


def test_masses_beside_a_long_tail_of_nodes_are_told_apart():
    left, right = tv.plots.measure.chart(examples.half_hermite_with_masses(), 100).x_range
    assert -1.5 < left < -0.95 < 2 < right < 4


def test_a_small_mass_far_away_stays_in_the_frame():
    assert tv.plots.measure.chart(tv.jacobi() + tv.masses([100], [1e-9]), 10).x_range[1] > 100


def test_a_method_is_drawn_only_where_it_is_wrong():
    methods = [hermite_but("right", {}), hermite_but("wrong", {3: 1.009, 5: 1.1, 8: 0.5})]
    chart = tv.plots.coefficients.chart(tv.compare(tv.hermite(), 12, methods))
    wrong = layer(chart, "wrong")
    assert list(wrong.x) == [5, 8, 5]
    assert_allclose(wrong.y, [1.1 * 2.5**0.5, 1, 2.5**0.5], rtol=1e-14)
    assert list(wrong.sizes).index(LEAVING_SIZE) == 2
    assert [style.label for style in chart.legend] == ["asymptote", "true", "wrong"]
    assert chart.look_for.endswith("1% off or stops. right never does.")
    assert layer(chart, "true").style.color == TRUTH


def colored_steps(chart, name):
    """The steps of the line in a method's color, as rows of x0, y0, x1 and y1."""
    (links,) = (each for each in chart.layers if each.style.kind == "links")
    data = columns(links, chart)
    steps = np.c_[data["x"], data["y"], data["x1"], data["y1"]]
    return steps[np.isfinite(steps).all(axis=1) & (np.array(data["color"]) == layer(chart, name).style.color)]


def test_a_line_leads_from_a_methods_last_right_value_through_its_wrong_ones_and_back():
    methods = [hermite_but("u", {5: 1.1, 6: 0.5}), hermite_but("v", {8: 2, 9: -1}), hermite_but("w", {})]
    chart = tv.plots.coefficients.chart(tv.compare(tv.hermite(), 12, methods))
    u = [(4, 2**0.5), (5, 1.1 * 2.5**0.5), (6, 0.5 * 3**0.5), (7, 3.5**0.5)]
    assert_allclose(colored_steps(chart, "u"), np.c_[u[:-1], u[1:]], rtol=1e-14)
    assert_allclose(colored_steps(chart, "v"), [[7, 3.5**0.5, 8, 4]], rtol=1e-14)
    assert not len(colored_steps(chart, "w"))


def test_the_lines_of_all_methods_are_one_renderer_that_takes_colors_which_come_later():
    quiet, failing = (tv.plots.coefficients.chart(tv.compare(tv.freud(4), n)) for n in (5, 60))
    assert quiet.structure == failing.structure
    renderers = new_figure(quiet).renderers
    assert len(renderers) == len(quiet.layers)
    assert [each.glyph.line_color for each in renderers if "x1" in each.data_source.data] == [Field("color")]


def test_coefficients_that_a_line_would_blot_are_points_in_the_same_structure():
    def chart(n):
        return tv.plots.coefficients.chart(tv.compare(tv.weight("exp(-x^6 + 20x^4 - 100x^2)"), n, []))

    few, many = chart(6), chart(500)
    assert (layer(few, "true").is_drawn, layer(few, "true value").is_drawn) == (True, False)
    assert not layer(many, "true").is_drawn
    assert list(layer(many, "true value").x) == list(range(1, 500))
    assert [(style.label, style.kind) for style in many.legend][-1] == ("true", "markers")
    assert [each.style for each in few.layers[-3:]] == [each.style for each in many.layers[-3:]]


@pytest.mark.parametrize("mu", [tv.hermite(), tv.freud(4, 3), TWO_BANDS, LOGNORMAL])
def test_a_smooth_or_alternating_curve_stays_a_line(mu):
    for show in ("a", "b", "ratio"):
        assert layer(
            tv.plots.coefficients.chart(tv.compare(mu, 12 if mu == LOGNORMAL else 200, []), show), "true"
        ).is_drawn


def test_the_gram_matrix_has_the_colors_of_the_map():
    # With b_1 too large by this factor, p_1 has the squared norm 1 / factor^2.
    gram = tv.plots.gram.chart(tv.compare(tv.hermite(), 2, [hermite_but("m", {1: (1 - 1e-5) ** -0.5})]), "m")
    assert gram.layers[0].image[1, 1] == pytest.approx(5, rel=1e-6)
    assert gram.layers[0].image[0].min() > 15
    (sweep,) = tv.plots.failure_map.chart(tv.sweep(tv.freud, [2], 3, "sp"))
    on_gram, on_map = (hv.render(overlay(chart)).renderers[0].glyph.color_mapper for chart in (gram, sweep))
    assert (on_gram.low, on_gram.high, on_gram.palette) == (0, 16, on_map.palette)
    assert (on_map.low, on_map.high, on_map.palette[-1].lower()[:4]) == (0, 16, "#fde")


def test_a_method_that_stops_leaves_where_it_does():
    chart = tv.plots.coefficients.chart(tv.compare(tv.hermite(), 12, [hermite_but("stops", {8: -1})]))
    assert (*layer(chart, "stops").x, *layer(chart, "stops").y) == pytest.approx((8, 2))


def test_methods_that_leave_together_do_not_hide_each_other():
    chart = tv.plots.coefficients.chart(tv.compare(tv.hermite(), 12, [hermite_but(name, {2: 2}) for name in "uvw"]))
    heights = [layer(chart, name).y[-1] for name in "uvw"]
    assert_allclose(heights, 1 + MARKER_HEIGHT * np.ptp(chart.y_range) * np.arange(3))


def test_two_band_limits_are_two_level_lines():
    chart = tv.plots.coefficients.chart(tv.compare(TWO_BANDS, 9, []))
    assert_allclose(layer(chart, "asymptote").x, [1, 3, 5, 7, np.nan, 2, 4, 6, 8])
    assert_allclose(layer(chart, "asymptote").y, [0.75] * 4 + [np.nan] + [0.25] * 4)
    assert_allclose(layer(chart, "true").x, [1, 3, 5, 7, np.nan, 2, 4, 6, 8])


def test_a_rising_curve_that_alternates_is_two_lines():
    n = np.array([*range(1, 40, 2), np.nan, *range(2, 40, 2)])
    true = layer(tv.plots.coefficients.chart(tv.compare(tv.freud(2, 2), 40, [])), "true")
    assert_allclose(true.y, np.sqrt((n + 2 * (n % 2)) / 2), rtol=1e-14)


def test_a_curve_that_does_not_alternate_is_one_line():
    assert_allclose(layer(tv.plots.coefficients.chart(tv.compare(tv.laguerre(), 9, [])), "true").y, np.arange(1, 9))


def test_the_axis_of_a_n_is_logarithmic_only_if_that_shows_the_asymptote_too():
    assert tv.plots.coefficients.chart(tv.compare(LOGNORMAL, 12, []), "a").log_y
    assert not tv.plots.coefficients.chart(tv.compare(tv.jacobi() + tv.masses([1.5], [0.5]), 60, []), "a").log_y


def test_a_logarithmic_axis_spans_two_decades_around_values_that_span_less():
    bottom, top = decades([2, 8])
    assert top > 100 * bottom
    assert bottom * top == pytest.approx(16)


def test_a_power_law_is_fitted_between_the_lines_of_even_and_odd_n():
    n = np.arange(1, 60)
    fit = freud_charts.fitted_power(n, np.where(n % 2, 4, 1) / n)
    assert_allclose(fit, (2, 1), rtol=1e-12)


def test_the_freud_lab_explains_the_points_that_its_fit_leaves_out():
    # At alpha = 2, b_n is the asymptote itself for even n.
    assert freud_charts.convergence_chart(tv.recurrence(tv.freud(2, 2), 30), 2, 2).look_for.endswith(
        "The lowest points are zero, to rounding."
    )


def test_the_caption_of_f_N_names_the_methods_below_the_true_coefficients():
    chart = tv.plots.errors.chart(tv.compare(examples.ridge(), 100, ["sp", "lz"]), "f_N")
    assert layer(chart, "SP").y[-1] < 1e-20 * layer(chart, "true, rounded").y[-1]
    assert "SP got below" in chart.look_for
    assert "LZ" not in chart.look_for
    assert "below" not in tv.plots.errors.chart(tv.compare(tv.hermite(), 20, ["sp"]), "f_N").look_for


def test_weighted_polynomials_are_shown_until_they_decay_with_their_zeros():
    chart = tv.plots.polynomials.chart(tv.hermite(), [1, 8], weighted=True)
    x = np.array(chart.x_range)
    at_the_ends = special.eval_hermite(8, x) * np.exp(-x * x / 2) / np.sqrt(2**8 * special.factorial(8) * np.pi**0.5)
    assert ((abs(at_the_ends) > 1e-4) & (abs(at_the_ends) < 0.006)).all()
    assert_allclose(layer(chart, "zeros").x, np.r_[0, special.roots_hermite(8)[0]], atol=1e-13)


def test_moments_give_no_weight_to_multiply_by():
    chart = tv.plots.polynomials.chart(tv.from_moments([1, 0, 1, 0]), [1], weighted=True)
    assert chart.y_label == "pₙ"
    assert_allclose(layer(chart, "p₁").y, layer(chart, "p₁").x, atol=1e-14)


def test_a_gap_does_not_flatten_the_polynomials():
    # p_0 is 1 / sqrt(2), and p_8 passes -100 on its way to the mass.
    bottom, top = tv.plots.polynomials.chart(examples.jacobi_with_mass(), [0, 8]).y_range
    assert -5 < bottom < 0 < 2**-0.5 < top < 5


@pytest.mark.parametrize("mu", [TWO_BANDS, TWO_BANDS_BY_FORMULA])
def test_the_bands_are_shaded_under_the_zeros(mu):
    shading = tv.plots.zeros.chart(mu, 21).layers[0]
    assert shading.style.kind == "bands"
    assert_allclose(shading.x, [-1, -0.5, 0.5, 1], atol=0.008)


def test_a_zero_of_the_weight_is_no_gap():
    assert_allclose(tv.plots.zeros.chart(tv.weight("x^2 (1 - x^2)", -1, 1), 5).layers[0].x, [-1, 1])


@pytest.mark.parametrize("mu", [TWO_BANDS, TWO_BANDS_BY_FORMULA, tv.masses(np.r_[-100:-49, 50:101] / 100)])
def test_no_bar_stands_in_a_gap_or_past_an_end(mu):
    chart = tv.plots.zero_density.chart(mu, 21)
    bars = layer(chart, "one bar per zero")
    drawn = np.isfinite(bars.y)
    left, right = bars.x[:-1][drawn], bars.x[1:][drawn]
    assert ((abs(np.r_[left, right]) >= 0.5) & (abs(np.r_[left, right]) <= 1)).all()
    assert (left * right > 0).all()
    assert drawn.sum() == 20
    assert_allclose(layer(chart, "zero outside the bands").x, [0], atol=1e-13)


@pytest.mark.parametrize("mu", [TWO_BANDS, TWO_BANDS_BY_FORMULA])
def test_under_a_weight_each_bar_has_the_area_of_one_zero(mu):
    bars = layer(tv.plots.zero_density.chart(mu, 21), "one bar per zero")
    assert_allclose((bars.y * np.diff(bars.x))[np.isfinite(bars.y)], np.full(20, 1 / 21))


def test_evenly_spaced_zeros_on_masses_have_level_bars():
    assert_allclose(
        layer(tv.plots.zero_density.chart(tv.discrete_chebyshev(80), 80), "one bar per zero").y, np.ones(80)
    )


def test_the_bars_of_chebyshevs_zeros_have_the_arcsine_density():
    bars = layer(tv.plots.zero_density.chart(tv.jacobi(-0.5, -0.5), 60), "one bar per zero")
    assert_allclose(bars.y[1:-1], 1 / (np.pi * np.sin(np.pi * (np.arange(1, 59) + 0.5) / 60)), rtol=1e-3)


def test_zeros_that_are_spaced_by_ratios_get_a_logarithmic_axis():
    chart = tv.plots.zero_density.chart(LOGNORMAL, 12)
    # Those in the middle are a factor of e^2 apart.
    assert chart.log_x
    assert np.median(layer(chart, "one bar per zero").y) == pytest.approx(np.log(10) / 24, rel=0.02)
    assert not tv.plots.zero_density.chart(tv.laguerre(), 200).log_x


@pytest.mark.parametrize(
    ("mu", "n", "kronrod"),
    [(tv.jacobi(), 7, 23), (tv.jacobi(), 6, 19), (tv.jacobi(-0.5, -0.5), 7, 27), (tv.jacobi(0.5, 0), 3, 10)],
)
def test_the_stated_degrees_are_where_the_curves_rise(mu, n, kronrod):
    degrees = {"Gauss": 2 * n - 1, "Radau": 2 * n - 2, "Lobatto": 2 * n - 3, "Kronrod": kronrod}
    assert quadrature.exactness(mu, n).degrees == degrees
    chart = tv.plots.exactness.chart(mu, n)
    assert chart.look_for.endswith(f"Kronrod to {kronrod}.")
    for name, degree in degrees.items():
        errors = layer(chart, name).y
        assert errors[degree] < 1e-13 < 1e-4 < errors[degree + 1]
        assert (np.diff(errors) >= 0).all()


def errors_of_stored_rule(mu, rule):
    """Its error on p_i p_j at each degree, with 400 bits for all but its own nodes and weights."""
    a, b = tv.recurrence(mu, rule.degree // 2 + 3, bits=400).precise
    with gmpy2.context(precision=400):
        x, weights = (np.array([*map(gmpy2.mpfr, column)]) for column in (rule.nodes, rule.weights))
        p = [0 * x, 0 * x + 1 / b[0]]
        for k in range(len(a) - 1):
            p.append(((x - a[k]) * p[-1] - b[k] * p[-2]) / b[k + 1])
        sums = [(weights * p[1 + k // 2] * p[1 + (k + 1) // 2]).sum() - 1 + k % 2 for k in range(rule.degree + 2)]
    return abs(np.array(sums, float))


@pytest.mark.parametrize(
    ("mu", "n", "spoiled"),
    [(examples.ridge(), 40, {"Radau": 78, "Lobatto": 77}), (examples.jacobi_with_mass(), 20, {"Kronrod": 61})],
)
def test_a_rule_that_rounding_spoils_is_not_called_exact(mu, n, spoiled):
    found, chart = quadrature.exactness(mu, n), tv.plots.exactness.chart(mu, n)
    rules = quadrature.four_rules(mu, n)
    table = notes.rules(rules, found, is_bounded=True).html
    assert found.in_theory == spoiled
    for name, degree in found.degrees.items():
        errors = errors_of_stored_rule(mu, rules[name])
        assert errors[: degree + 1].max() < 2e-12
        assert errors[degree + 1] > 0.5e-12
        assert layer(chart, name).y[degree] <= layer(chart, "exact below this").y[0] < layer(chart, name).y[degree + 1]
        assert re.search(rf"{name} (is exact )?to (degree )?{degree}\b", chart.look_for)
        assert f"is exact to degree {degree}." in table
    for degree in spoiled.values():
        assert str(degree) in chart.look_for.partition("Without rounding")[2]
        assert f"Without rounding, it would reach degree {degree}." in table


def test_the_cliff_of_a_gauss_rule_has_height_one_whatever_the_measure():
    assert layer(tv.plots.exactness.chart(LOGNORMAL, 7), "Gauss").y[14] == pytest.approx(1)


@pytest.mark.parametrize(
    ("chart", "words"),
    [
        (lambda: tv.plots.weights.chart(tv.jacobi(-0.5, -0.5), 9), "All the Gauss weights are equal"),
        (lambda: tv.plots.weights.chart(tv.jacobi(), 3), "1.6 times the smallest"),
        (lambda: tv.plots.christoffel.chart(tv.jacobi(), 3), "The largest is 0.889."),
        (lambda: tv.plots.zeros.chart(tv.jacobi(), 61), "Some degrees are left out."),
        (lambda: tv.plots.errors.chart(tv.compare(tv.hermite(), 9, [hermite_but("m", {})])), "100 times that of one"),
        (
            lambda: tv.plots.errors.chart(tv.compare(tv.hermite(), 9, [hermite_but("m", {5: 1 + 1e-12})])),
            "The largest relative",
        ),
        (
            lambda: tv.plots.errors.chart(tv.compare(tv.hermite(), 9, [hermite_but("m", {5: 1 + 1e-4})])),
            "A straight climb",
        ),
        (lambda: tv.plots.nodes.chart(tv.compare(tv.hermite(), 2, [hermite_but("m", {1: 2})]), "m"), "no room for 2"),
        (lambda: tv.plots.rules.chart(tv.hermite(), 3), "no Kronrod rule with 7 nodes"),
        (lambda: tv.plots.convergence.chart(tv.jacobi(), "x^6", 8), "From $n = 4$ nodes on"),
        (lambda: tv.plots.convergence.chart(tv.jacobi(), "x^4", 2), "off by 0.4 times"),
        (
            lambda: tv.plots.nodes.chart(tv.compare(tv.hermite(), 2, [hermite_but("m", {1: 1.3})]), "m"),
            "2 of m's 2 nodes are off",
        ),
        (
            lambda: tv.plots.nodes.chart(tv.compare(tv.hermite(), 2, [hermite_but("m", {1: 1.1})]), "m"),
            "nodes is in place",
        ),
    ],
)
def test_a_caption_is_computed_from_the_measure(chart, words):
    assert words in chart().look_for


def test_an_error_curve_that_another_covers_is_named():
    def twin(mu, n):
        found = tv.recurrence(mu, n, "sp")
        return found.a, found.b

    mu = tv.discrete_chebyshev(80)
    assert (
        tv.plots.errors.chart(tv.compare(mu, 80, ["sp", "lz", twin]), "each").look_for
        == "SP's curve is hidden under twin's."
    )
    assert "under" not in tv.plots.errors.chart(tv.compare(mu, 80, ["sp", "lz", "hd"]), "each").look_for
