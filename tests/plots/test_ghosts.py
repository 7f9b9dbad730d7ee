import holoviews as hv
import numpy as np
from numpy.testing import assert_allclose

import ttrviz as tv
from ttrviz.plots.chart import Chart, Layer, Style
from ttrviz.plots.elements import overlay
from ttrviz.plots.ghosts import with_ghosts


def line(y, y_range, log_y=False):
    return Chart("", "", "x", "y", (0, 1), y_range, [Layer(Style("line", "f"), [0, 1], y)], log_y=log_y)


def names(chart):
    return [layer.style.name for layer in chart.layers]


def test_the_pinned_curves_lie_faintly_under_the_present_ones_in_a_frame_for_both():
    present, pinned = (
        tv.plots.coefficients.chart(tv.compare(mu, n, "sp")) for mu, n in ((tv.hermite(), 9), (tv.laguerre(), 20))
    )
    chart = with_ghosts(present, pinned)
    assert names(chart) == ["pinned asymptote", "pinned true", *names(present)]
    assert [style.label for style in chart.legend] == ["asymptote", "true", "pinned"]
    assert chart.x_range[1] > 19 and chart.y_range[0] < 0.5**0.5 and chart.y_range[1] > 19
    ghost = hv.render(overlay(chart)).select_one({"name": "pinned true"})
    assert_allclose(ghost.data_source.data["y"], np.arange(1, 20))
    assert ghost.glyph.line_alpha < 0.5


def test_floors_breakdowns_bands_and_images_leave_no_ghost():
    comparison = tv.compare(tv.jacobi(), 40, "hd")
    errors, zeros, gram = (
        tv.plots.errors.chart(comparison),
        tv.plots.zeros.chart(tv.jacobi(), 5),
        tv.plots.gram.chart(comparison, "hd"),
    )
    assert names(with_ghosts(errors, errors)) == ["pinned HD", "floor", "HD", "breakdown"]
    assert names(with_ghosts(zeros, zeros)) == ["pinned odd degree", "pinned even degree", *names(zeros)]
    assert with_ghosts(gram, gram) is gram


def test_bars_leave_their_outline():
    chart = Chart("", "", "x", "y", (0, 3), (0, 9), [Layer(Style("bars", "bars"), [0, 1, 3], [5, 7])])
    ghost = with_ghosts(chart, chart).layers[0]
    assert (ghost.style.kind, list(ghost.x), list(ghost.y)) == ("line", [0, 1, 1, 3], [5, 5, 7, 7])


def test_charts_of_different_quantities_are_not_mixed():
    comparison = tv.compare(tv.hermite(), 5, "sp")
    chart = tv.plots.coefficients.chart(comparison, "a")
    assert with_ghosts(chart, tv.plots.coefficients.chart(comparison, "b")) is chart


def test_positive_values_join_a_logarithmic_axis():
    linear, logarithmic = line([0.1, 20], (-1, 30)), line([1, 1e9], (0.5, 2e9), log_y=True)
    for chart in (with_ghosts(linear, logarithmic), with_ghosts(logarithmic, linear)):
        assert chart.log_y
        assert 0.05 < chart.y_range[0] < 0.1 and chart.y_range[1] == 2e9


def test_negative_values_keep_the_axis_linear():
    chart = with_ghosts(line([1, 1e4], (0.5, 2e4), log_y=True), line([-1, 2], (-2, 3)))
    assert (chart.log_y, chart.y_range) == (False, (-2, 2e4))
