"""From a chart to HoloViews elements, and to the columns that Bokeh holds for each."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, ParamSpec

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh.models import CustomJSTickFormatter, GlyphRenderer, HoverTool

from ttrviz.core.arithmetic import Array
from ttrviz.core.display import in_notebook
from ttrviz.plots.chart import Chart, Layer

Arguments = ParamSpec("Arguments")

# Bokeh's own labels on a linear axis, such as 1.000e+5, take a third of a small plot.
_TICKS = "const s = Math.abs(tick); return s && (s >= 1e5 || s < 1e-3) && Math.abs(ticks[1] - ticks[0]) > s * 1e-3"
_TICKS += " ? String(+tick.toPrecision(4) && (+tick.toPrecision(4)).toExponential()).replace('e+', 'e')"
_TICKS += " : String(+tick.toPrecision(14))"


def columns(layer: Layer, chart: Chart) -> dict[str, Any]:
    """The data source of a layer, as HoloViews lays it out."""
    kind = layer.style.kind
    x, y = np.asarray(layer.x, float), np.asarray(layer.y, float)
    if kind == "image":
        return {"image": [layer.image], "x": [x[0]], "y": [y[0]], "dw": [x[1] - x[0]], "dh": [y[1] - y[0]]}
    if kind == "bars":
        return {"left": x[:-1], "right": x[1:], "bottom": 0 * y, "top": y, "x": (x[1:] + x[:-1]) / 2, "shown": y}
    shown = y if layer.shown is None else np.asarray(layer.shown, float)
    y = _near_the_frame(y, chart)
    if kind == "area":
        return {"x": np.r_[x, x[::-1]], "y": np.r_[np.nan_to_num(y), 0 * x]}
    if kind == "stems":
        return {"x0": x, "x1": x, "y0": 0 * x, "y1": y}
    return {"x": x, "y": y, "shown": shown} | ({} if layer.colors is None else {"color": list(layer.colors)})


def _near_the_frame(y: Array, chart: Chart) -> Array:
    """A value that flies off leaves the frame, but stays within what a canvas can draw."""
    lo, hi = chart.y_range
    return (
        np.where(y > 0, y, np.nan).clip(max=1e305) if chart.log_y else y.clip(lo - 20 * (hi - lo), hi + 20 * (hi - lo))
    )


def elements(layer: Layer, chart: Chart) -> list[Any]:
    style, data = layer.style, columns(layer, chart)
    named = {"label": style.label} if style.label else {}
    look: dict[str, Any] = {"backend": "bokeh", "show_legend": bool(style.label)}
    if style.kind == "image":
        assert layer.image is not None
        image = hv.Image(layer.image[::-1], bounds=(layer.x[0], layer.y[0], layer.x[1], layer.y[1]))
        bar = {"width": 10, "background_fill_alpha": 0, "major_label_text_color": style.color}
        return [image.opts(cmap="viridis", clim=chart.color_range, colorbar=True, clabel="", colorbar_opts=bar, **look)]
    if style.kind == "area":
        area = hv.Area((layer.x, data["y"][: len(layer.x)]), **named)
        return [area.opts(fill_color=style.color, fill_alpha=0.25, line_color=style.color, **look)]
    if style.kind == "stems":
        stems = hv.Segments((data["x0"], data["y0"], data["x1"], data["y1"]), **named)
        return [stems.opts(color=style.color, line_width=style.width, **look)]
    if style.kind == "bars":
        bars = hv.Rectangles((data["left"], data["bottom"], data["right"], data["top"]), **named)
        return [bars.opts(fill_color=style.color, fill_alpha=0.4, line_color=style.color, **look)]
    found = []
    if style.kind in ("line", "trace"):
        line = hv.Curve(data, "x", ["y", "shown"], **named)
        found.append(line.opts(color=style.color, line_width=style.width, line_dash=style.dash, **look))
    if style.kind in ("markers", "trace"):
        points = hv.Scatter(data, "x", [name for name in data if name != "x"], **named)
        color = style.color if layer.colors is None else "color"
        shape = {
            "marker": style.marker,
            "size": style.size,
            "line_width": style.width if style.kind == "markers" else 1,
        }
        found.append(points.opts(color=color, fill_alpha=0 if style.hollow else 1, **shape, **look))
    return found


def overlay(chart: Chart, framed: bool = True) -> Any:
    """The chart as a HoloViews overlay. A page gives it a frame of its own: a size, a title and a legend."""
    frame = {"title": chart.title, "width": 680, "height": 380} if framed else {"title": "", "responsive": True}
    return hv.Overlay([element for layer in chart.layers for element in elements(layer, chart)]).opts(
        backend="bokeh",
        xlabel=chart.x_label,
        ylabel=chart.y_label,
        xlim=chart.x_range,
        ylim=chart.y_range,
        logx=chart.log_x,
        logy=chart.log_y,
        show_grid=True,
        shared_axes=False,
        legend_position="top",
        show_legend=framed,
        legend_limit=40,
        toolbar="right" if framed else None,
        hooks=[partial(_finish, chart)],
        **frame,
    )


def renderers(chart: Chart, figure: Any) -> list[list[Any]]:
    """The Bokeh renderers of each layer."""
    drawn = iter(renderer for renderer in figure.renderers if isinstance(renderer, GlyphRenderer))
    return [[next(drawn) for _ in range(1 + (layer.style.kind == "trace"))] for layer in chart.layers]


def _finish(chart: Chart, plot: Any, element: Any) -> None:
    figure = plot.state
    figure.output_backend = "canvas"
    hovered = []
    for layer, drawn in zip(chart.layers, renderers(chart, figure)):
        drawn[-1].data_source.data = columns(layer, chart)
        for renderer in drawn:
            renderer.update(data_source=drawn[-1].data_source, name=layer.style.hover or layer.style.label)
            renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None, hover_glyph=None)
        if layer.style.kind in ("line", "markers", "trace", "bars") and drawn[-1].name:
            hovered.append(drawn[-1])
        if layer.style.kind == "image":
            figure.add_tools(
                HoverTool(renderers=drawn, tooltips=[("at", "$x{0}, $y{0}"), (drawn[0].name, "@image{0.0}")])
            )
    tips = [("", "$name"), ("at", "@x{%.8g}"), ("value", "@shown{%.15g}")]
    figure.add_tools(
        HoverTool(renderers=hovered, tooltips=tips, formatters={"@x": "printf", "@shown": "printf"}, limit=3)
    )
    for axis, is_log in ((figure.xaxis[0], chart.log_x), (figure.yaxis[0], chart.log_y)):
        axis.update(axis_label_text_font_style="normal", axis_label_standoff=2, minor_tick_line_color=None)
        axis.update(axis_label_text_font_size="13px", major_label_text_font_size="12px")
        if not is_log:
            axis.formatter = CustomJSTickFormatter(code=_TICKS)
    for legend in figure.legend:
        legend.update(
            orientation="horizontal", location="center_left", padding=0, margin=0, spacing=5, label_standoff=1
        )
        legend.update(glyph_width=15, label_text_font_size="12px", border_line_color=None, background_fill_alpha=0)


def chart_of(plot: Any) -> Chart | None:
    """The chart behind one of the library's plots."""
    return getattr(plot, "__dict__", {}).get("_chart")


def as_plot(view: Callable[Arguments, Chart]) -> Callable[Arguments, Any]:
    """A function that gives a chart, as one that gives a HoloViews object, which shows itself in a notebook."""

    @wraps(view)
    def plot(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Any:
        if not hv.extension._loaded and in_notebook():
            hv.extension("bokeh", inline=True, logo=False)
        chart = view(*args, **kwargs)
        made = overlay(chart)
        made.__dict__["_chart"] = chart
        return made

    return plot
