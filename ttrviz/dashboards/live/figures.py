"""Bokeh figures for charts. HoloViews renders each structure once a process; after that only data is pushed."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, is_dataclass, replace
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.document import Document
from bokeh.model import Model
from bokeh.models import AllIndices, CDSView, HoverTool, Legend, NoOverlap, PanTool, Plot, UnionRenderers, WheelZoomTool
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


@dataclass(frozen=True, eq=False)
class _Blueprint:
    """A Bokeh model as plain data: its class, and the properties that were set on it."""

    kind: Any
    properties: dict[str, Any]


def new_figure(chart: Chart) -> Plot:
    """A figure of the chart's structure, built from a prototype. `push_data` has still to fill it."""
    return _built(_prototype(_Example(chart.structure, chart)), {})


@cached(MAX_PROTOTYPES)
def _prototype(example: _Example) -> _Blueprint:
    figure = _rendered(example.chart)
    figure.update(sizing_mode="stretch_both", min_border_left=56, min_border_right=10, min_border_top=8)
    # The card gives the title, the legend, the buttons and the colors. The frame keeps a fill, since without one
    # Bokeh strokes the last tick of the previous picture along with the outline.
    figure.update(title=None, toolbar_location=None, border_fill_color=None)
    figure.center = [each for each in figure.center if not isinstance(each, Legend)]
    figure.above = []
    # Without Ctrl the wheel scrolls the page. A pinch on a touchpad counts as Ctrl.
    pan, wheel = PanTool(), WheelZoomTool(modifiers={"ctrl": True})
    hovers = [tool for tool in figure.tools if isinstance(tool, HoverTool)]
    figure.toolbar.update(tools=[pan, wheel, *hovers], active_drag=pan, active_scroll=wheel)
    # In a low plot or in large type, labels that would overprint are left out.
    figure.axis.major_label_policy = NoOverlap(min_distance=0)
    # A zoom or a new size stays in the browser.
    for model in (figure, figure.x_range, figure.y_range):
        model.syncable = False
    _share_stateless_models(figure)
    return _blueprint(figure, {})


def _rendered(chart: Chart) -> Plot:
    """`hv.render` would set the theme of the current document, which in a job may be any visitor's."""
    # Only in this mode does HoloViews use the document that it is given.
    renderer = hv.Store.renderers["bokeh"].instance(mode="server")
    return renderer.get_plot(elements.overlay(chart, framed=False), doc=Document()).state


def _share_stateless_models(figure: Plot) -> None:
    """Building and sending models is most of what a visit costs the server. Nothing is selected or filtered here."""
    policy, every_index = UnionRenderers(), AllIndices()
    views: dict[Model, CDSView] = {}
    for renderer in figure.renderers:
        renderer.data_source.selection_policy = policy
        renderer.view = views.setdefault(renderer.data_source, CDSView(filter=every_index))


def _blueprint(value: Any, known: dict[Model, _Blueprint]) -> Any:
    if not isinstance(value, Model):
        return _mapped(value, partial(_blueprint, known=known))
    if value not in known:
        properties = value.properties_with_values(include_defaults=False)
        writable = {name: each for name, each in properties.items() if not value.lookup(name).property.readonly}
        known[value] = _Blueprint(type(value), _blueprint(writable, known))
    return known[value]


def _built(value: Any, built: dict[_Blueprint, Model]) -> Any:
    """Bokeh's own deserializer is slower, since it makes each default before it replaces it."""
    if not isinstance(value, _Blueprint):
        return _mapped(value, partial(_built, built=built))
    if value not in built:
        built[value] = model = value.kind.__new__(value.kind)
        # The constructor of a figure would add axes and tools of its own.
        initialize = Plot.__init__ if issubclass(value.kind, Plot) else value.kind.__init__
        initialize(model, **_built(value.properties, built))
    return built[value]


def _mapped(value: Any, function: Callable[[Any], Any]) -> Any:
    """A container with the function applied to its items. A glyph's property may be a dataclass that holds a model."""
    if isinstance(value, dict):
        return {key: function(item) for key, item in value.items()}
    if isinstance(value, list):
        return [function(item) for item in value]
    if is_dataclass(value) and not isinstance(value, type):
        return replace(value, **_mapped(vars(value), function))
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
