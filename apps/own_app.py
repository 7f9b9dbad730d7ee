"""A dashboard of plain Panel, to copy and change. Run it with `panel serve apps/own_app.py --show`."""

import holoviews as hv
import numpy as np
import panel as pn

import ttrviz as tv

hv.extension("bokeh")

builder = tv.builders.MeasureBuilder.of(tv.weight("exp(-x^4 + t x^2)", parameters={"t": 1}))
n = pn.widgets.IntSlider(label="N", start=2, end=60, value=20)


def weight(mu: tv.Measure, n: int) -> hv.Overlay:
    return tv.plots.measure(mu, n)


def coefficients(mu: tv.Measure, n: int) -> hv.Overlay:
    """One of the library's plots, under a curve of our own: for any t, the quartic weight has b_n ~ (n/12)^(1/4)."""
    k = np.arange(1, n)
    law = hv.Curve((k, (k / 12) ** 0.25), label="(n/12)^(1/4)").opts(color="crimson", line_dash="dotted")
    return tv.plots.coefficients(tv.recurrence(mu, n)) * law


def gaps(mu: tv.Measure, n: int) -> hv.Curve:
    """A plot that is all our own."""
    nodes = tv.gauss(mu, n).nodes
    curve = hv.Curve(((nodes[1:] + nodes[:-1]) / 2, np.diff(nodes)), "midpoint", "gap")
    return curve.opts(title="Gaps between neighbouring nodes", ylim=(0, None), framewise=True)


# builder.value is the last good measure, so a slip in the editor never reaches these functions.
plots = [hv.DynamicMap(pn.bind(plot, builder.param.value, n)) for plot in (weight, coefficients, gaps)]
panes = [pn.pane.HoloViews(plot.opts(width=440, height=310), linked_axes=False) for plot in plots]
controls = pn.Column("## My own app", tv.editor(builder), n)
pn.Row(controls, pn.FlexBox(*panes)).servable(title="My own app")
