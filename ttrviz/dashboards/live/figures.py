"""Bokeh figures for charts. HoloViews renders each structure once a process; after that only data is pushed."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.core.serialization import Deserializer, Serializer
from bokeh.models import HoverTool, PanTool, Plot, WheelZoomTool
from bokeh.util.serialization import make_id
from numpy.typing import ArrayLike

from ttrviz.core.caches import cached
from ttrviz.plots import elements
from ttrviz.plots.chart import Chart

# Each choice of methods is a structure of its own, so there is no fixed number. This bounds their memory.
MAX_PROTOTYPES = 128


@dataclass(frozen=True)
class _Example:
    """A chart as the key of a cache: it equals any other of the same structure."""

    structure: Hashable
    chart: Chart = field(compare=False)


def new_figure(chart: Chart) -> Plot:
    """A figure of the chart's structure, copied from a prototype. `push_data` has still to fill it."""
    prototype = _serialized_prototype(_Example(chart.structure, chart))
    return Deserializer().deserialize(_with_new_ids(prototype, {}))


@cached(MAX_PROTOTYPES)
def _serialized_prototype(example: _Example) -> Any:
    figure = hv.render(elements.overlay(example.chart, framed=False), backend="bokeh")
    figure.update(sizing_mode="stretch_both", min_border_left=56, min_border_right=10, min_border_top=8)
    # The card gives the title, the buttons and the background.
    figure.update(title=None, toolbar_location=None, background_fill_color=None, border_fill_color=None)
    # Without Ctrl the wheel scrolls the page. A pinch on a touchpad counts as Ctrl.
    pan, wheel = PanTool(), WheelZoomTool(modifiers={"ctrl": True})
    hovers = [tool for tool in figure.tools if isinstance(tool, HoverTool)]
    figure.toolbar.update(tools=[pan, wheel, *hovers], active_drag=pan, active_scroll=wheel)
    # A zoom or a new size stays in the browser.
    for model in (figure, figure.x_range, figure.y_range):
        model.syncable = False
    return Serializer(deferred=False).encode(figure)


def _with_new_ids(value: Any, new_ids: dict[str, str]) -> Any:
    """A copy of serialized models, in which each id is replaced by the same new one wherever it occurs."""
    if isinstance(value, dict):
        return {
            key: new_ids.setdefault(each, make_id()) if key == "id" else _with_new_ids(each, new_ids)
            for key, each in value.items()
        }
    if isinstance(value, list | tuple):
        return [_with_new_ids(each, new_ids) for each in value]
    return value


def push_data(figure: Plot, chart: Chart) -> None:
    """Give a figure the chart's columns, ranges and labels. Only what has changed is sent."""
    for layer, renderers in zip(chart.layers, elements.renderers(chart, figure)):
        source, columns = renderers[0].data_source, elements.columns(layer, chart)
        changed = {name: column for name, column in columns.items() if not _are_equal(column, source.data[name])}
        if changed:
            source.data.update(changed)
    for axis_range, (start, end) in ((figure.x_range, chart.x_range), (figure.y_range, chart.y_range)):
        axis_range.update(start=float(start), end=float(end), reset_start=float(start), reset_end=float(end))
    figure.xaxis[0].axis_label, figure.yaxis[0].axis_label = chart.x_label, chart.y_label


def _are_equal(first: ArrayLike, second: ArrayLike) -> bool:
    first, second = np.asarray(first), np.asarray(second)
    # NumPy cannot look for NaN in a column of colors.
    are_floats = first.dtype.kind == second.dtype.kind == "f"
    return np.array_equal(first, second, equal_nan=are_floats)
