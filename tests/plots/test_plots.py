import inspect
import typing
from dataclasses import replace

import holoviews as hv
import numpy as np
import panel as pn
import pytest
from bokeh.models import LogScale, Patch, Plot

import ttrviz as tv
from ttrviz.analysis.wording import plain
from ttrviz.dashboards.live.figures import filling_of
from ttrviz.plots.inspection import chart_of
from ttrviz.solve.named.registry import METHODS

MU = tv.jacobi() + tv.masses([1.5])


def example(name):
    comparison = tv.compare(MU, 20)
    arguments = {
        **dict.fromkeys(("coefficients", "errors", "conditioning"), (comparison,)),
        **dict.fromkeys(("inherent", "gram", "nodes", "blame"), (comparison, "hd")),
        **dict.fromkeys(("expansion", "decay", "convergence", "bracket"), (MU, "exp(x)")),
        "failure_map": (tv.sweep(tv.freud, [2, 4], 8), "mc"),
        "cauchy": (MU, 2.0),
        **dict.fromkeys(("orbits", "iterates", "growth", "kernel"), (tv.freud(4), 20)),
        "flow": (tv.freud, [2, 4], 5),
        "fit_errors": (np.arange(20.0), np.sqrt(np.arange(20.0)), 8),
        "breakdown": (MU, "hd", 8),
        "inside": (comparison, "hd", 8),
    }
    return getattr(tv.plots, name)(*arguments.get(name, (MU,)))


def frame_of(plot):
    figure = hv.render(plot, backend="bokeh")
    return (
        *(figure.title.text, figure.xaxis[0].axis_label, figure.yaxis[0].axis_label),
        *(isinstance(figure.x_scale, LogScale), isinstance(figure.y_scale, LogScale)),
        *((each.start, each.end) for each in (figure.x_range, figure.y_range)),
        (figure.width, figure.height),
    )


@pytest.mark.parametrize("name", tv.plots.__all__)
def test_every_plot_keeps_its_frame_under_a_curve_and_over_one(name):
    plot, curve = example(name), hv.Curve([(-1e3, 1e-30), (1e3, 1e30)], label="mine")
    chart = chart_of(plot)
    words = plain(chart.title), chart.x_label, chart.y_label
    assert all(words)
    frame = (*words, chart.log_x, chart.log_y, chart.x_range, chart.y_range, (680, 380))
    assert frame_of(plot * curve) == frame
    assert frame_of(curve * plot) == frame
    assert {(each.dimensions()[0].label, each.dimensions()[1].label) for each in plot} == {words[1:]}


@pytest.mark.parametrize("name", tv.plots.__all__)
def test_a_page_pushes_the_columns_that_holoviews_draws(name):
    plot = example(name)
    tables = filling_of(chart_of(plot)).tables
    for renderer, table in zip(hv.render(plot, backend="bokeh").renderers, tables, strict=True):
        # HoloViews goes round an area the other way, and sends `shown` only where there is a tooltip.
        order = slice(None, None, -1) if isinstance(renderer.glyph, Patch) else slice(None)
        for column in set(table) - {"shown"}:
            if column == "color" and not table[column]:
                continue
            np.testing.assert_array_equal(renderer.data_source.data[column][order], table[column], column)


@pytest.mark.parametrize("name", tv.plots.__all__)
def test_matplotlib_draws_every_plot_in_the_same_frame(name):
    plot = example(name)
    axes, chart = hv.render(plot, backend="matplotlib").axes[0], chart_of(plot)
    assert (axes.get_title(), axes.get_xlabel(), axes.get_ylabel()) == (
        plain(chart.title),
        chart.x_label,
        chart.y_label,
    )
    assert (axes.get_xscale() == "log", axes.get_yscale() == "log") == (chart.log_x, chart.log_y)
    assert (axes.get_xlim(), axes.get_ylim()) == (chart.x_range, chart.y_range)


@pytest.fixture
def errors():
    return tv.plots.errors(tv.compare(tv.freud(4), 12, ["hd", "sp"]))


def test_a_selection_draws_only_what_it_keeps(errors):
    figure = hv.render(errors.select(x=(2, 5)))
    assert [list(each.data_source.data["x"]) for each in figure.select(name="HD")] == [[2, 3, 4]] * 2


def test_a_users_options_win(errors):
    restyled = errors.opts(hv.opts.Curve("Curve.HD", color="red")).opts(
        logy=False, ylim=(0, 1), title="Mine", width=300
    )
    title, _, _, _, log_y, _, y_range, (width, _) = frame_of(restyled)
    assert (title, log_y, y_range, width) == ("Mine", False, (0, 1), 300)
    assert hv.render(restyled).renderers[1].glyph.line_color == "red"


def test_a_pane_stretches_a_plot_to_its_column(errors):
    root = pn.pane.HoloViews(errors, sizing_mode="stretch_width").get_root()
    assert root.select_one({"type": Plot}).sizing_mode == "stretch_width"


def test_side_by_side_each_plot_keeps_its_ranges():
    plots = [tv.plots.weights(mu, 5) for mu in (tv.jacobi(), tv.hermite())]
    figures = hv.render(plots[0] * hv.HLine(0) + plots[1] * hv.HLine(0)).select({"type": Plot})
    assert {(each.x_range.start, each.x_range.end) for each in figures} == {chart_of(each).x_range for each in plots}


def test_in_a_dynamic_map_the_data_and_the_frame_move_and_the_legend_and_toolbar_stay():
    stream = hv.streams.Stream.define("Size", n=6)()
    moving = hv.DynamicMap(lambda n: tv.plots.errors(tv.compare(tv.freud(4), n, ["hd", "sp"])), streams=[stream])
    figure = hv.renderer("bokeh").get_plot(moving).state
    stream.event(n=20)
    assert [len(each.data_source.data["x"]) for each in figure.select(name="SP")] == [20, 20]
    assert 19 < figure.x_range.end < 20
    assert [item.label.value for item in figure.legend.items] == ["rounding", "HD", "SP"]
    assert figure.toolbar_location == "right"
    stream.event(n=60)
    crosses = figure.select_one({"name": "breakdown"})
    assert crosses.glyph.line_color == METHODS["hd"].color


@pytest.mark.parametrize("parameter", ["n", "x", "y"])
def test_a_sweep_may_name_its_parameter_after_an_axis(parameter):
    sweep = replace(tv.sweep(tv.freud, [2, 4], 8, ["mc"]), parameter=parameter)
    assert frame_of(tv.plots.failure_map(sweep))[5:7] == ((-0.5, 7.5), (1, 5))


def test_axes_follow_the_reference_and_zero_errors_lie_on_the_floor():
    comparison = tv.compare(tv.laguerre(), 40)
    assert hv.render(tv.plots.coefficients(comparison)).y_range.end < 50
    drawn = hv.render(tv.plots.errors(comparison)).select(name="HD")[0].data_source.data["y"]
    assert np.nanmin(drawn) == 2.0**-53


@pytest.mark.parametrize("name", tv.plots.__all__)
def test_a_plot_says_that_it_returns_an_overlay(name):
    plot = getattr(tv.plots, name)
    expected = hv.Overlay | hv.Layout if name == "failure_map" else hv.Overlay
    assert inspect.signature(plot).return_annotation == typing.get_type_hints(plot)["return"] == expected


def halved_in_place(plot):
    plot.Curve.HD.data["y"] = plot.Curve.HD["y"] / 2
    return plot


@pytest.mark.parametrize(
    "change",
    [
        lambda plot: plot * hv.Curve([1, 2]),
        lambda plot: plot.select(x=(0, 3)),
        lambda plot: plot.opts(title="Mine"),
        lambda plot: plot.opts(hv.opts.Scatter(size=20)),
        lambda plot: plot.redim.range(x=(0, 3)),
        lambda plot: plot.Curve.HD,
        halved_in_place,
    ],
)
def test_a_plot_is_shown_by_its_chart_only_until_it_is_changed(errors, change):
    assert chart_of(errors).title == "Each method's error"
    assert chart_of(change(errors)) is None


@pytest.mark.parametrize("name", ["errors", "inherent", "gram", "nodes", "conditioning"])
def test_a_plot_of_a_comparison_refuses_anything_else(name):
    method = ["hd"] if name in ("inherent", "gram", "nodes") else []
    with pytest.raises(tv.TtrvizError, match=r"needs the result of tv\.compare.*not a Measure"):
        getattr(tv.plots, name)(MU, *method)


def test_the_ratio_to_an_exact_asymptote_is_one():
    _, truth, *_ = chart_of(tv.plots.coefficients(tv.compare(tv.hermite(), 6, "sp"), "ratio")).layers
    np.testing.assert_allclose(truth.y, np.ones(5), rtol=1e-12)


def test_a_cross_marks_a_breakdown_at_the_height_of_the_last_error():
    comparison = tv.compare(tv.jacobi(), 4, [lambda mu, n: ([0, 0], [2**0.5, 1.5 / 3**0.5])])
    crosses = chart_of(tv.plots.errors(comparison)).layers[-1]
    assert (*crosses.x, *crosses.y) == pytest.approx((2, 0.5))
