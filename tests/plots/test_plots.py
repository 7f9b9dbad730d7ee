import holoviews as hv
import numpy as np
import pytest

import ttrviz as tv

MU = tv.jacobi() + tv.masses([1.5])


@pytest.mark.parametrize("name", tv.plots.__all__)
def test_every_plot_is_one_call_with_labelled_axes(name):
    comparison = tv.compare(MU, 20)
    arguments = {
        **dict.fromkeys(("coefficients", "errors", "conditioning"), (comparison,)),
        **dict.fromkeys(("gram", "nodes"), (comparison, "hd")),
        **dict.fromkeys(("expansion", "decay", "convergence"), (MU, "exp(x)")),
        "breakdown": (MU, "hd", 8),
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
