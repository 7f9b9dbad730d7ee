"""A pinned chart's curves, drawn faintly under those of the present one."""

from dataclasses import replace
from typing import Literal

import holoviews as hv
import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.plots.backends import options_of
from ttrviz.plots.chart import GHOST, Chart, Layer, Range, decades, joined
from ttrviz.plots.inspection import finish_of

Axis = Literal["x", "y"]


def with_ghosts(chart: Chart, pinned: Chart) -> Chart:
    """The chart over the ghosts of `pinned`, in a frame that holds both. It is unchanged if their axes differ."""
    ghosts = [_ghost(layer) for layer in pinned.layers if _leaves_a_ghost(layer)]
    if not ghosts or (chart.x_label, chart.y_label) != (pinned.x_label, pinned.y_label):
        return chart
    x_range, log_x = _common_axis(chart, pinned, "x")
    y_range, log_y = _common_axis(chart, pinned, "y")
    return replace(chart, layers=[*ghosts, *chart.layers], x_range=x_range, y_range=y_range, log_x=log_x, log_y=log_y)


def with_ghost_elements(plot: hv.core.Dimensioned, pinned: hv.core.Dimensioned) -> hv.core.Dimensioned:
    """The same for any HoloViews plots. Curves and points leave ghosts, and a layout has no place for them."""
    ghosts = [
        each.relabel(GHOST.label).opts(backend="bokeh", clone=True, alpha=GHOST.alpha)
        for each in pinned.traverse(specs=[hv.Curve, hv.Scatter, hv.Points])
        if (finish := finish_of(each)) is None or _leaves_a_ghost(finish.layer)
    ]
    if not ghosts or not isinstance(plot, hv.Element | hv.core.CompositeOverlay):
        return plot
    # They come last, since the first element's title counts.
    both, options = plot * hv.Overlay(ghosts), options_of(plot) if isinstance(plot, hv.Overlay) else {}
    return both.opts(backend="bokeh", **options) if options else both


def _leaves_a_ghost(layer: Layer) -> bool:
    style = layer.style
    return layer.is_drawn and not style.is_guide and style.kind not in ("image", "gap", "bands", "stems")


def _ghost(layer: Layer) -> Layer:
    """All but markers become a bare line, which hides nothing and costs one renderer."""
    style = layer.style
    if style.kind == "bars":
        layer = Layer(style, np.repeat(layer.x, 2)[1:-1], np.repeat(layer.y, 2))
    faint = replace(
        style,
        kind="markers" if style.kind == "markers" else "line",
        label=GHOST.label,
        hover=f"{GHOST.label} {style.name}",
        alpha=style.alpha * GHOST.alpha,
        width=style.width if style.kind in ("line", "markers") else GHOST.width,
    )
    return replace(layer, style=faint)


def _common_axis(chart: Chart, pinned: Chart, axis: Axis) -> tuple[Range, bool]:
    """The range, and whether it is logarithmic: it is if either chart's is, and both can be drawn so."""
    both = (chart, pinned)
    is_log = any(_is_log(each, axis) for each in both) and all(_fits_a_log_axis(each, axis) for each in both)
    ranges = [
        decades(_values_in_frame(each, axis)) if is_log and not _is_log(each, axis) else _range(each, axis)
        for each in both
    ]
    return (min(lo for lo, _ in ranges), max(hi for _, hi in ranges)), is_log


def _is_log(chart: Chart, axis: Axis) -> bool:
    return chart.log_x if axis == "x" else chart.log_y


def _range(chart: Chart, axis: Axis) -> Range:
    return chart.x_range if axis == "x" else chart.y_range


def _fits_a_log_axis(chart: Chart, axis: Axis) -> bool:
    return _is_log(chart, axis) or bool((_values_in_frame(chart, axis) > 0).all())


def _values_in_frame(chart: Chart, axis: Axis) -> Array:
    lo, hi = _range(chart, axis)
    values = joined([], *(layer.x if axis == "x" else layer.y for layer in chart.layers))
    return values[(lo <= values) & (values <= hi)]
