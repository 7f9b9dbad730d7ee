"""A dashboard of plain Panel, to copy and change. Run it with `panel serve apps/own_app.py --show`."""

import html

import holoviews as hv
import numpy as np
import panel as pn

import ttrviz as tv

hv.extension("bokeh")

builder = tv.builders.MeasureBuilder.of(tv.weight("exp(-x^4 + t x^2)", parameters={"t": 1}))
size = pn.widgets.IntSlider(label="N", start=2, end=60, value=20)
message = pn.widgets.StaticText(width=300)
shown = hv.streams.Stream.define("Shown", mu=builder.value, n=size.value)()


@pn.depends(builder.param.value, size, watch=True)
def update(mu: tv.Measure, n: int) -> None:
    """The editor lets only a good measure through, but that may have fewer than N points."""
    try:
        tv.gauss(mu, n)
    except tv.TtrvizError as refusal:
        message.value = html.escape(f"The plots are stale. {refusal}")
    else:
        message.value = ""
        shown.event(mu=mu, n=n)


def coefficients(mu: tv.Measure, n: int) -> hv.Overlay:
    """A plot of ttrviz under a curve of our own: the law that b_n approaches for exp(-x^4 + t x^2)."""
    k = np.arange(1, n)
    law = hv.Curve((k, (k / 12) ** 0.25), label="(n/12)^(1/4)").opts(color="crimson", line_dash="dotted")
    return tv.plots.coefficients(tv.recurrence(mu, n)) * law


def gaps(mu: tv.Measure, n: int) -> hv.Curve:
    x = tv.gauss(mu, n).nodes
    curve = hv.Curve(((x[1:] + x[:-1]) / 2, np.diff(x)), "midpoint", "gap")
    return curve.opts(title="Gaps between the nodes", ylim=(0, None), framewise=True)


plots = [hv.DynamicMap(plot, streams=[shown]) for plot in (tv.plots.measure, coefficients, gaps)]
panes = [pn.pane.HoloViews(plot.opts(width=440, height=320), linked_axes=False) for plot in plots]
pn.Row(pn.Column("## My own app", tv.editor(builder), size, message), pn.FlexBox(*panes)).servable(title="My own app")
