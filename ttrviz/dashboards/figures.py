"""Bokeh figures for charts. HoloViews renders each structure once a process, and visitors get copies."""

from typing import Any

import holoviews as hv
from bokeh.core.serialization import Deserializer, Serializer
from bokeh.models import HoverTool
from bokeh.util.serialization import make_id

from ttrviz.plots import elements
from ttrviz.plots.chart import Chart

MOST_PROTOTYPES = 128

_prototypes: dict[Any, Any] = {}


def figure_for(chart: Chart) -> Any:
    """A new figure of the chart's structure. Its columns, ranges and labels are still to be set."""
    if chart.structure not in _prototypes:
        if len(_prototypes) >= MOST_PROTOTYPES:
            del _prototypes[next(iter(_prototypes))]
        figure = hv.render(elements.overlay(chart, framed=False), backend="bokeh")
        figure.update(sizing_mode="stretch_width", min_border_left=64, min_border_right=12, toolbar_location=None)
        # An empty title is not sent to the browser, which then trips over the theme's changes to it.
        figure.title = None
        figure.toolbar.tools = [tool for tool in figure.tools if isinstance(tool, HoverTool)]
        figure.toolbar.update(active_drag=None, active_scroll=None)
        _prototypes[chart.structure] = Serializer(deferred=False).encode(figure)
    return Deserializer().deserialize(_with_new_ids(_prototypes[chart.structure], {}))


def _with_new_ids(value: Any, ids: dict[str, str]) -> Any:
    if isinstance(value, dict):
        return {
            key: ids.setdefault(each, make_id()) if key == "id" else _with_new_ids(each, ids)
            for key, each in value.items()
        }
    return [_with_new_ids(each, ids) for each in value] if isinstance(value, list | tuple) else value
