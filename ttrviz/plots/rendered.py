"""Any HoloViews plot as HoloViews renders it, with the title, caption and legend that a card writes around it."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import holoviews as hv
from bokeh.document import Document
from bokeh.model import Model, collect_models
from bokeh.models import Annotation, GlyphRenderer, LegendItem, Line, MultiLine, Plot, Range1d, Scatter, Segment, Step

from ttrviz.core.errors import TtrvizError
from ttrviz.plots.backends import SHARED, Options, accepted
from ttrviz.plots.chart import DASH_PATTERNS, INK, Chart, Kind, Style
from ttrviz.plots.inspection import chart_of, chart_with_title, users_matplotlib_options, users_options

_MODEL_ID = re.compile(r"id='[^']*'")
_RANGE_ENDS = ("start", "end", "reset_start", "reset_end")


@dataclass(frozen=True, eq=False)
class Rendered:
    """The `figure` can go to one document only. `asked` are the options that the user set, and that a card must keep.

    The title `is_ours` if it is still that of a chart, and then has that chart's caption.
    """

    plot: hv.core.Dimensioned
    figure: Model
    asked: Options
    title: str
    look_for: str
    is_ours: bool
    legend: list[Style]

    @property
    def size(self) -> dict[str, int]:
        """The width and the height in pixels, each only if the user has set it."""
        return {side: int(self.asked[side]) for side in ("width", "height") if self.asked.get(side)}

    @property
    def is_simple(self) -> bool:
        """Whether it is one figure of glyphs between two numeric axes, as a chart is."""
        figure = self.figure
        if not isinstance(figure, Plot) or figure.xaxis != figure.below or figure.yaxis != figure.left:
            return False
        ranges = figure.x_range, figure.y_range
        are_numeric = all(isinstance(each, Range1d) and isinstance(each.start, Real) for each in ranges)
        return are_numeric and all(isinstance(each, GlyphRenderer | Annotation) for each in figure.renderers)

    @property
    def has_toolbar(self) -> bool:
        """Otherwise a card's buttons serve."""
        return not self.is_simple or bool({"tools", "default_tools", "active_tools", "toolbar"} & set(self.asked))

    @property
    def structure(self) -> Hashable:
        """As for a chart: everything but the columns and the ranges."""
        if not self.is_simple:
            return self
        figure = self.figure
        pushed = {each.data_source: ("data",) for each in glyph_renderers(figure)}
        pushed |= dict.fromkeys((figure.x_range, figure.y_range), _RANGE_ENDS)
        return tuple(_described(model, pushed.get(model, ())) for model in collect_models(figure))


def glyph_renderers(figure: Plot) -> list[GlyphRenderer]:
    """HoloViews lists a line such as `HLine` among the renderers too."""
    return [each for each in figure.renderers if isinstance(each, GlyphRenderer)]


def _described(model: Model, left_out: tuple[str, ...]) -> str:
    properties = model.properties_with_values(include_defaults=False)
    kept = sorted((name, repr(value)) for name, value in properties.items() if name not in (*left_out, "tags"))
    return _MODEL_ID.sub("", f"{type(model).__name__} {kept}")


def figure_of(plot: hv.core.Dimensioned) -> Model:
    """`hv.render` would set the theme of the current document, which in a job may be any visitor's."""
    # Only in this mode does HoloViews use the document that it is given.
    return hv.Store.renderers["bokeh"].instance(mode="server").get_plot(plot, doc=Document()).state


def for_a_card(plot: hv.core.Dimensioned) -> Chart | Rendered:
    # The user's options have then gone to that backend.
    if hv.Store.current_backend == "matplotlib":
        plot = plot.map(_with_shared_options)
    return chart_of(plot) or rendered(plot)


def _with_shared_options(part: hv.core.Dimensioned) -> hv.core.Dimensioned:
    shared = {name: value for name, value in users_matplotlib_options(part).items() if name in SHARED}
    return part.opts(backend="bokeh", clone=True, **accepted(part, shared, "bokeh")) if shared else part


def rendered(plot: hv.core.Dimensioned) -> Rendered:
    # Bokeh's table loses its columns when it is moved into a card.
    if plot.traverse(specs=[hv.Table, hv.ItemTable]):
        raise TtrvizError("A HoloViews table cannot be shown here, only plots.")
    try:
        figure = figure_of(plot)
    except Exception as fault:
        raise TtrvizError(f"HoloViews cannot draw this {type(plot).__name__}: {fault}") from None
    asked, title, legend = users_options(plot), "", []
    for each in figure.select({"type": Plot}):
        each.output_backend = "canvas"
        # A card's style sheet would give a color to a grid that is meant to have none.
        for grid in each.grid:
            grid.visible = grid.grid_line_color is not None
    if isinstance(figure, Plot):
        title, figure.title = getattr(figure.title, "text", ""), None
        if not any(name.startswith("legend_") for name in asked):
            legend = _taken_legend(figure)
    chart = chart_with_title(plot, title)
    if chart is None:
        return Rendered(plot, figure, asked, title, "", False, legend)
    return Rendered(plot, figure, asked, chart.title, chart.look_for, True, legend)


def _taken_legend(figure: Plot) -> list[Style]:
    """Bokeh's legend cannot wrap, so a card writes it. One whose labels come from a column stays in the figure."""
    items = [item for legend in figure.legend if legend.visible for item in legend.items if item.visible]
    if not all(hasattr(item.label, "value") for item in items):
        return []
    remove_legend(figure)
    return [_style(item) for item in items if item.renderers]


def remove_legend(figure: Plot) -> None:
    for place in ("above", "center"):
        setattr(figure, place, [each for each in getattr(figure, place) if each not in figure.legend])


def _style(item: LegendItem) -> Style:
    glyphs = [renderer.glyph for renderer in item.renderers]
    line = next((each for each in glyphs if isinstance(each, Line | MultiLine | Segment | Step)), None)
    marker = next((each for each in glyphs if isinstance(each, Scatter)), None)
    kind: Kind = "markers" if marker else "line" if line else "area"
    glyph = marker or line or glyphs[0]
    dash = _constant(glyph, "line_dash", [])
    return Style(
        kind,
        item.label.value,
        color=_constant(glyph, "line_color" if kind == "line" else "fill_color", INK),
        marker=_constant(glyph, "marker", "circle"),
        dash=next((name for name, lengths in DASH_PATTERNS.items() if dash in (name, list(lengths))), "dashed"),
        hollow=_constant(glyph, "fill_alpha", 1) == 0,
        alpha=_constant(glyph, "line_alpha", 1) or 1,
    )


def _constant(glyph: Model, name: str, otherwise: Any) -> Any:
    """`otherwise` stands for a property that the glyph lacks, or reads from a column."""
    value = getattr(glyph, name, None)
    value = getattr(value, "value", value)
    return otherwise if value is None or hasattr(value, "field") or value == name else value
