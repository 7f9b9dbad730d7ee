"""Bokeh figures for cards. HoloViews renders each structure of chart once a process; after that only data is pushed."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, is_dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from bokeh.model import Model
from bokeh.models import (
    AllIndices,
    CDSView,
    ColumnDataSource,
    HoverTool,
    NoOverlap,
    PanTool,
    Plot,
    UnionRenderers,
    WheelZoomTool,
)
from numpy.typing import ArrayLike

from ttrviz.core.caches import cached
from ttrviz.plots import elements
from ttrviz.plots.chart import Chart, Layer, Range
from ttrviz.plots.rendered import Rendered, figure_of, glyph_renderers, remove_legend

# Each choice of methods is a structure of its own, so there is no fixed number. This bounds their memory.
MAX_PROTOTYPES = 128
# A card's style sheet decides these, unless the user has set the option.
_FONT_SIZES = ("--bk-major-label-text-font-size", "--bk-axis-label-text-font-size")
CSS_VARIABLES = {"bgcolor": ("--bk-background-fill-color",), "fontsize": _FONT_SIZES, "fontscale": _FONT_SIZES}


class Filling(NamedTuple):
    """All that differs between two figures of one structure. There is a table of columns for each renderer."""

    tables: list[dict[str, Any]]
    x_range: Range
    y_range: Range
    x_label: str
    y_label: str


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


def new_figure(content: Chart | Rendered) -> Plot:
    """For a chart, it is built from a prototype, and `push_data` has still to fill it."""
    if isinstance(content, Chart):
        return _built(_prototype(_Example(content.structure, content)), {})
    figure = content.figure
    if isinstance(figure, Plot):
        _fit_into_card(figure)
        figure.styles = {name: "initial" for option in content.asked for name in CSS_VARIABLES.get(option, ())}
    if not content.has_toolbar:
        _leave_tools_to_card(figure)
    return figure


@cached(MAX_PROTOTYPES)
def _prototype(example: _Example) -> _Blueprint:
    figure = figure_of(elements.overlay(example.chart))
    figure.title = None
    remove_legend(figure)
    _fit_into_card(figure)
    _leave_tools_to_card(figure)
    _give_each_layer_one_source(example.chart, figure)
    _share_stateless_models(figure)
    return _blueprint(figure, {})


def _fit_into_card(figure: Plot) -> None:
    figure.update(sizing_mode="stretch_both", width=None, height=None)
    # The frame keeps a fill, since without one Bokeh strokes the last tick of the previous picture with the outline.
    figure.update(min_border_left=56, min_border_right=10, min_border_top=8, border_fill_color=None)
    # In a low plot or in large type, labels that would overprint are left out.
    figure.axis.major_label_policy = NoOverlap(min_distance=0)
    # A zoom or a new size stays in the browser.
    for model in (figure, figure.x_range, figure.y_range):
        model.syncable = False


def _leave_tools_to_card(figure: Plot) -> None:
    # Without Ctrl the wheel scrolls the page. A pinch on a touchpad counts as Ctrl.
    pan, wheel = PanTool(), WheelZoomTool(modifiers={"ctrl": True})
    hovers = [tool for tool in figure.tools if isinstance(tool, HoverTool)]
    figure.toolbar.update(tools=[pan, wheel, *hovers], active_drag=pan, active_scroll=wheel)
    figure.toolbar_location = None


def _give_each_layer_one_source(chart: Chart, figure: Plot) -> None:
    """A page then updates a layer in one place. Glyphs for states that no chart uses would only be sent along."""
    sources = {layer: ColumnDataSource(elements.columns(layer, chart)) for layer in chart.layers}
    for layer, renderer in zip(_layer_of_each_renderer(chart), figure.renderers, strict=True):
        renderer.data_source = sources[layer]
        renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None, hover_glyph=None)
        # HoloViews draws a column that is empty, or of equal values, as a constant. Other values will come.
        glyph = renderer.glyph
        if layer.sizes is not None:
            glyph.size = "size"
        if layer.colors is not None:
            glyph.update(**dict.fromkeys({"line_color", "fill_color"} & set(glyph.properties()), "color"))


def _layer_of_each_renderer(chart: Chart) -> list[Layer]:
    return [layer for layer in chart.layers for _ in range(2 if layer.style.kind == "trace" else 1)]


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


def filling_of(content: Chart | Rendered) -> Filling | None:
    """A plot that is not simple has none, and no other has its structure."""
    if isinstance(content, Chart):
        by_layer = {layer: elements.columns(layer, content) for layer in content.layers}
        tables = [by_layer[layer] for layer in _layer_of_each_renderer(content)]
        (left, right), (bottom, top) = content.x_range, content.y_range
        labels = content.x_label, content.y_label
    elif content.is_simple:
        figure = content.figure
        tables = [dict(renderer.data_source.data) for renderer in glyph_renderers(figure)]
        (left, right), (bottom, top) = ((each.start, each.end) for each in (figure.x_range, figure.y_range))
        labels = figure.xaxis[0].axis_label, figure.yaxis[0].axis_label
    else:
        return None
    return Filling(tables, (float(left), float(right)), (float(bottom), float(top)), *labels)


def push_data(figure: Plot, content: Chart | Rendered) -> None:
    """Give a figure of the content's structure its columns, ranges and labels. Only what has changed is sent."""
    if (filling := filling_of(content)) is None:
        return
    for source, columns in dict(zip((each.data_source for each in glyph_renderers(figure)), filling.tables)).items():
        changed = {name: each for name, each in columns.items() if not _are_equal(each, source.data.get(name, ()))}
        if changed:
            source.data.update(changed)
    for axis_range, (start, end) in ((figure.x_range, filling.x_range), (figure.y_range, filling.y_range)):
        axis_range.update(start=start, end=end, reset_start=start, reset_end=end)
    figure.xaxis[0].axis_label, figure.yaxis[0].axis_label = filling.x_label, filling.y_label


def _are_equal(first: ArrayLike, second: ArrayLike) -> bool:
    try:
        first, second = np.asarray(first), np.asarray(second)
    except ValueError:
        return False  # A column of paths of different lengths.
    # NumPy cannot look for NaN in a column of colors.
    are_floats = first.dtype.kind == second.dtype.kind == "f"
    return np.array_equal(first, second, equal_nan=are_floats)
