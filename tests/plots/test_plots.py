import inspect
import typing

import holoviews as hv
import numpy as np
import pytest

import ttrviz as tv
from ttrviz.api.measure import MeasureLike
from ttrviz.plots import views
from ttrviz.plots.chart import Chart
from ttrviz.plots.elements import chart_of

MU = tv.jacobi() + tv.masses([1.5])


@pytest.mark.parametrize("name", tv.plots.__all__)
def test_every_plot_is_one_call_with_labelled_axes(name):
    comparison = tv.compare(MU, 20)
    arguments = {
        **dict.fromkeys(("coefficients", "errors", "conditioning"), (comparison,)),
        **dict.fromkeys(("inherent", "gram", "nodes"), (comparison, "hd")),
        **dict.fromkeys(("expansion", "decay", "convergence", "bracket"), (MU, "exp(x)")),
        "failure_map": (tv.sweep(tv.freud, [2, 4], 8), "mc"),
        "cauchy": (MU, 2.0),
        "fit_errors": (np.arange(20.0), np.sqrt(np.arange(20.0)), 8),
        "breakdown": (MU, "hd", 8),
        "inside": (comparison, "hd", 8),
    }
    figure = hv.render(getattr(tv.plots, name)(*arguments.get(name, (MU,))), backend="bokeh")
    assert figure.title.text
    assert figure.xaxis[0].axis_label
    assert figure.yaxis[0].axis_label
    assert any(len(renderer.data_source.data.get("x", ())) for renderer in figure.renderers)


def test_axes_follow_the_reference_and_zero_errors_lie_on_the_floor():
    comparison = tv.compare(tv.laguerre(), 40)
    assert hv.render(tv.plots.coefficients(comparison)).y_range.end < 50
    drawn = hv.render(tv.plots.errors(comparison)).select(name="HD")[0].data_source.data["y"]
    assert np.nanmin(drawn) == 2.0**-53


@pytest.mark.parametrize("name", tv.plots.__all__)
def test_a_plot_takes_the_arguments_of_its_view_and_declares_an_overlay(name):
    plot = getattr(tv.plots, name)
    # A plot also takes a SciPy distribution, and gives its view the measure.
    expected = [
        each.replace(annotation=MeasureLike) if each.annotation is tv.Measure else each
        for each in inspect.signature(getattr(views, name)).parameters.values()
    ]
    assert list(inspect.signature(plot).parameters.values()) == expected
    gives_one_chart = typing.get_type_hints(getattr(views, name))["return"] is Chart
    assert typing.get_type_hints(plot)["return"] == (hv.Overlay if gives_one_chart else hv.Overlay | hv.Layout)


def test_only_the_librarys_own_plots_carry_a_chart():
    plot = tv.plots.weights(tv.jacobi(), 3)
    assert chart_of(plot.opts(width=300)).title == "Weights on a log scale"
    assert len(plot) == 1
    assert chart_of(plot * hv.Curve([1, 2])) is None
    assert chart_of("weights") is None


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
