"""From a chart to HoloViews elements, and to the columns that Bokeh holds for each."""

from functools import partial
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh.models import CustomJSTickFormatter, GlyphRenderer, HoverTool, Plot

from ttrviz.core.arithmetic import Array
from ttrviz.plots.chart import DIGITS_COLORS, FILL_ALPHAS, MAX_AXIS_EXPONENT, NOT_OUTLINED, Chart, Layer
from ttrviz.plots.notation import plain
from ttrviz.plots.notebook import load_scripts

# A value that flies off is drawn at most this many heights outside the frame, since a canvas has a limited range.
MAX_HEIGHTS_OUTSIDE = 20
HOVERED_KINDS = ("line", "markers", "trace", "bars")

# Bokeh's own labels on a linear axis, such as 1.000e+5, take a third of a small plot.
TICK_LABEL_SCRIPT = """
const size = Math.abs(tick);
const isExtreme = size > 0 && (size >= 1e5 || size < 1e-3);
const fourDigitsSuffice = Math.abs(ticks[1] - ticks[0]) > size * 1e-3;
if (isExtreme && fourDigitsSuffice) {
    return Number(tick.toPrecision(4)).toExponential().replace("e+", "e");
}
return String(Number(tick.toPrecision(14)));
"""


def as_plot(chart: Chart) -> hv.Overlay:
    """The chart as a user gets it. It shows itself in a notebook, and `chart_of` gives the chart back."""
    load_scripts()
    plot = overlay(chart)
    plot.ttrviz_chart = chart
    return plot


def chart_of(plot: object) -> Chart | None:
    """The chart behind one of the library's plots, which `tv.live` and `tv.save` draw in their own frames."""
    if isinstance(plot, hv.Overlay) and hasattr(plot, "ttrviz_chart"):
        return plot.ttrviz_chart
    return None


def several_plots(view: object) -> list[object] | None:
    """The items of a list of plots, or of a layout such as `plot + plot`. For anything else, None."""
    return list(view) if isinstance(view, list | tuple | hv.Layout) else None


def overlay(chart: Chart, framed: bool = True) -> hv.Overlay:
    """The chart as a HoloViews overlay. A page gives it a frame of its own: a size, a title and a legend."""
    # HoloViews fills in a title as it would a format string.
    title = plain(chart.title).replace("{", "{{").replace("}", "}}")
    frame = {"title": title, "width": 680, "height": 380} if framed else {"title": "", "responsive": True}
    return hv.Overlay([element for layer in chart.layers for element in _elements(layer, chart)]).opts(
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
        hooks=[partial(_finish_figure, chart)],
        **frame,
    )


def columns(layer: Layer, chart: Chart) -> dict[str, Any]:
    """The data source of a layer, as HoloViews lays it out."""
    kind = layer.style.kind
    x, y = np.asarray(layer.x, float), np.asarray(layer.y, float)
    if kind == "image":
        (left, right), (bottom, top) = x, y
        return {"image": [layer.image], "x": [left], "y": [bottom], "dw": [right - left], "dh": [top - bottom]}
    if kind == "bars":
        left, right = x[:-1], x[1:]
        return {"left": left, "right": right, "bottom": np.zeros(len(y)), "top": y, "x": (right + left) / 2, "shown": y}
    if kind == "bands":
        left, (bottom, top) = x[::2], _drawable(np.array([-np.inf, np.inf]), chart)
        return {"left": left, "right": x[1::2], "bottom": np.full(len(left), bottom), "top": np.full(len(left), top)}
    drawn, baseline = _drawable(y, chart), np.zeros(len(x))
    if kind == "area":
        # A polygon: along the curve, and back along the baseline.
        return {"x": np.r_[x, x[::-1]], "y": np.r_[np.nan_to_num(drawn), baseline]}
    if kind == "gap":
        return {"x": x, "y": drawn}
    if kind == "stems":
        return {"x0": x, "x1": x, "y0": baseline, "y1": drawn}
    if kind == "links":
        return {"x0": x[:-1], "x1": x[1:], "y0": drawn[:-1], "y1": drawn[1:], "color": list(layer.colors or ())[:-1]}
    data: dict[str, Any] = {"x": x, "y": drawn, "shown": y if layer.shown is None else np.asarray(layer.shown, float)}
    if layer.colors is not None:
        data["color"] = list(layer.colors)
    if layer.sizes is not None:
        data["size"] = np.asarray(layer.sizes, float)
    return data


def _drawable(y: Array, chart: Chart) -> Array:
    """A value that flies off leaves the frame, but stays within what a canvas can draw."""
    if chart.log_y:
        return np.where(y > 0, y, np.nan).clip(max=float(10**MAX_AXIS_EXPONENT))
    lo, hi = chart.y_range
    allowance = MAX_HEIGHTS_OUTSIDE * (hi - lo)
    return y.clip(lo - allowance, hi + allowance)


def _elements(layer: Layer, chart: Chart) -> list[hv.Element]:
    """One element for each kind of layer, except that a trace is a line and then its markers."""
    style = layer.style
    makers = {
        "image": [_image],
        "area": [_area],
        "gap": [_area],
        "stems": [_stems],
        "links": [_stems],
        "bars": [_bars],
        "bands": [_bars],
        "line": [_line],
        "markers": [_markers],
        "trace": [_line, _markers],
    }
    is_listed = bool(style.label) and layer.is_drawn
    return [make(layer, chart).opts(backend="bokeh", show_legend=is_listed) for make in makers[style.kind]]


def _image(layer: Layer, chart: Chart) -> hv.Element:
    assert layer.image is not None
    (left, right), (bottom, top) = layer.x, layer.y
    # HoloViews takes the top row first.
    image = hv.Image(layer.image[::-1], bounds=(left, bottom, right, top))
    bar = {"width": 10, "background_fill_alpha": 0, "major_label_text_color": layer.style.color}
    return image.opts(
        backend="bokeh", cmap=DIGITS_COLORS, clim=chart.color_range, colorbar=True, clabel="", colorbar_opts=bar
    )


def _area(layer: Layer, chart: Chart) -> hv.Element:
    style, heights = layer.style, columns(layer, chart)["y"][: len(layer.x)]
    area = hv.Area((layer.x, heights), label=style.label)
    outline = None if style.kind in NOT_OUTLINED else style.color
    return area.opts(backend="bokeh", fill_color=style.color, fill_alpha=FILL_ALPHAS[style.kind], line_color=outline)


def _stems(layer: Layer, chart: Chart) -> hv.Element:
    style, data = layer.style, columns(layer, chart)
    stems = hv.Segments((data["x0"], data["y0"], data["x1"], data["y1"]), label=style.label)
    return stems.opts(backend="bokeh", color=style.color, line_width=style.width)


def _bars(layer: Layer, chart: Chart) -> hv.Element:
    style, data = layer.style, columns(layer, chart)
    bars = hv.Rectangles((data["left"], data["bottom"], data["right"], data["top"]), label=style.label)
    outline = None if style.kind in NOT_OUTLINED else style.color
    return bars.opts(backend="bokeh", fill_color=style.color, fill_alpha=FILL_ALPHAS[style.kind], line_color=outline)


def _line(layer: Layer, chart: Chart) -> hv.Element:
    style = layer.style
    line = hv.Curve(columns(layer, chart), "x", ["y", "shown"], label=style.label)
    return line.opts(
        backend="bokeh", color=style.color, line_width=style.width, line_dash=style.dash, alpha=style.alpha
    )


def _markers(layer: Layer, chart: Chart) -> hv.Element:
    style, data = layer.style, columns(layer, chart)
    return hv.Scatter(data, "x", [name for name in data if name != "x"], label=style.label).opts(
        backend="bokeh",
        color=style.color if layer.colors is None else "color",
        fill_alpha=0 if style.hollow else style.alpha,
        line_alpha=style.alpha,
        marker=style.marker,
        size=style.size if layer.sizes is None else "size",
        # In a trace, the width is that of the line.
        line_width=style.width if style.kind == "markers" else 1,
    )


def renderers(chart: Chart, figure: Plot) -> list[list[GlyphRenderer]]:
    """The Bokeh renderers of each layer: two for a trace, and one for any other."""
    remaining = (renderer for renderer in figure.renderers if isinstance(renderer, GlyphRenderer))
    counts = [2 if layer.style.kind == "trace" else 1 for layer in chart.layers]
    return [[next(remaining) for _ in range(count)] for count in counts]


def _finish_figure(chart: Chart, plot: hv.plotting.bokeh.ElementPlot, element: hv.Overlay) -> None:
    """The hook that HoloViews calls once it has rendered a chart, for what its options cannot set."""
    figure = plot.state
    figure.output_backend = "canvas"
    _give_each_layer_one_source(chart, figure)
    _add_hover_tools(chart, figure)
    _style_axes(chart, figure)
    _style_legends(chart, figure)


def _give_each_layer_one_source(chart: Chart, figure: Plot) -> None:
    """A page then updates a layer in one place. Glyphs for states that no chart uses would only be sent along."""
    for layer, drawn in zip(chart.layers, renderers(chart, figure)):
        source = drawn[-1].data_source
        source.data = columns(layer, chart)
        for renderer in drawn:
            renderer.update(data_source=source, name=layer.style.name)
            renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None, hover_glyph=None)
        if layer.colors is not None:
            # HoloViews takes an empty column of colors for numbers, and would map those that come later.
            glyph = drawn[-1].glyph
            glyph.update(**dict.fromkeys({"line_color", "fill_color"} & set(glyph.properties()), "color"))


def _add_hover_tools(chart: Chart, figure: Plot) -> None:
    hovered = []
    for layer, drawn in zip(chart.layers, renderers(chart, figure)):
        topmost = drawn[-1]
        if layer.style.kind == "image":
            is_matrix = tuple(layer.x) == tuple(layer.y)
            image_tips = [("at", "$x{0}, $y{0}" if is_matrix else "$x{0}, $y"), (topmost.name, "@image{0.0}")]
            figure.add_tools(HoverTool(renderers=drawn, tooltips=image_tips))
        elif layer.style.kind in HOVERED_KINDS and topmost.name:
            hovered.append(topmost)
    tips = [("", "$name"), ("at", "@x{%.8g}"), ("value", "@shown{%.15g}")]
    formatters = {"@x": "printf", "@shown": "printf"}
    figure.add_tools(HoverTool(renderers=hovered, tooltips=tips, formatters=formatters, limit=3))


def _style_axes(chart: Chart, figure: Plot) -> None:
    for axis, is_log in ((figure.xaxis[0], chart.log_x), (figure.yaxis[0], chart.log_y)):
        axis.update(axis_label_text_font_style="normal", axis_label_standoff=2, minor_tick_line_color=None)
        axis.update(axis_label_text_font_size="13px", major_label_text_font_size="12px")
        if not is_log:
            axis.formatter = CustomJSTickFormatter(code=TICK_LABEL_SCRIPT)


def _style_legends(chart: Chart, figure: Plot) -> None:
    unlisted = {layer.style.label for layer in chart.layers} - {style.label for style in chart.legend}
    for legend in figure.legend:
        legend.items = [item for item in legend.items if item.label.value not in unlisted]
        legend.update(orientation="horizontal", location="center_left", padding=0, margin=0, spacing=5)
        legend.update(label_standoff=1, glyph_width=15, label_text_font_size="12px")
        legend.update(border_line_color=None, background_fill_alpha=0)
