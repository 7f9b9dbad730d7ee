"""From a chart to HoloViews elements, and to the columns that Bokeh holds for each.

Every element carries the whole frame, since `*` keeps the options of elements and drops those of an overlay.
"""

from dataclasses import dataclass
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh.models import BasicTickFormatter, CustomJSTickFormatter

from ttrviz.analysis.wording import plain
from ttrviz.core.arithmetic import Array
from ttrviz.plots.backends import Options, accepted
from ttrviz.plots.chart import DIGITS_COLORS, DIGITS_RANGE, FILL_ALPHAS, MAX_AXIS_EXPONENT, NOT_OUTLINED, Chart, Layer

# A value that flies off is drawn at most this many heights outside the frame, since a canvas has a limited range.
MAX_HEIGHTS_OUTSIDE = 20
OVERLAY_OPTIONS = {"shared_axes": False, "legend_limit": 40, "legend_position": "top"}
POINT_TIPS = [("", "$name"), ("at", "@x{%.8g}"), ("value", "@shown{%.15g}")]
BAR_TIPS = [("", "$name"), ("from", "@left{%.8g}"), ("to", "@right{%.8g}"), ("value", "@top{%.15g}")]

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


@dataclass(frozen=True, eq=False)
class Finish:
    """The hook of each of our elements, for the looks that no option sets. It knows what they were made of."""

    chart: Chart
    layer: Layer
    options: Options

    def __call__(self, plot: hv.plotting.bokeh.ElementPlot, element: hv.Element) -> None:
        figure, renderer = plot.state, plot.handles["glyph_renderer"]
        figure.output_backend = "canvas"
        renderer.name = self.layer.style.name
        if "hover" in plot.handles:
            plot.handles["hover"].limit = 3
        for axis in figure.axis:
            axis.update(axis_label_text_font_style="normal", axis_label_standoff=2, minor_tick_line_color=None)
            if type(axis.formatter) is BasicTickFormatter:
                axis.formatter = CustomJSTickFormatter(code=TICK_LABEL_SCRIPT)
        for legend in figure.legend:
            legend.update(padding=0, margin=0, spacing=5, label_standoff=1, glyph_width=15)
            legend.update(border_line_color=None, background_fill_alpha=0)

    def __repr__(self) -> str:
        return "Finish()"


def overlay(chart: Chart) -> hv.Overlay:
    frame, styled = _frame(chart), []
    for layer in chart.layers:
        for element, look in elements_of(layer, chart):
            is_listed = bool(layer.style.label) and layer.is_drawn
            options = accepted(element, frame, "bokeh") | look | {"show_legend": is_listed}
            styled.append(element.opts(backend="bokeh", hooks=[Finish(chart, layer, options)], **options))
    return hv.Overlay(styled).opts(backend="bokeh", **OVERLAY_OPTIONS)


def columns(layer: Layer, chart: Chart) -> dict[str, Any]:
    """The data source of a layer, as HoloViews lays it out."""
    kind = layer.style.kind
    x, y = np.asarray(layer.x, float), np.asarray(layer.y, float)
    if kind == "image":
        (left, right), (bottom, top) = x, y
        return {"image": [layer.image], "x": [left], "y": [bottom], "dw": [right - left], "dh": [top - bottom]}
    if kind == "bars":
        left, right = x[:-1], x[1:]
        return {"left": left, "right": right, "bottom": np.zeros(len(y)), "top": y}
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
        return {"x": x, "x1": x, "y": baseline, "y1": drawn}
    if kind == "links":
        return {"x": x[:-1], "x1": x[1:], "y": drawn[:-1], "y1": drawn[1:], "color": list(layer.colors or ())[:-1]}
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


def _frame(chart: Chart) -> Options:
    width, height = chart.size
    return {
        # HoloViews fills in a title as it would a format string.
        "title": plain(chart.title).replace("{", "{{").replace("}", "}}"),
        # The dimensions have these labels too, but HoloViews reads only those of an overlay's first element.
        "xlabel": chart.x_label,
        "ylabel": chart.y_label,
        "xlim": tuple(map(float, chart.x_range)),
        "ylim": tuple(map(float, chart.y_range)),
        "logx": chart.log_x,
        "logy": chart.log_y,
        "width": width,
        "height": height,
        "show_grid": True,
        "legend_position": "top",
        "toolbar": "right",
        "fontsize": {"labels": 10, "ticks": 9, "legend": 9},
        # Each plot of a layout, and each frame of a map, keeps its own ranges.
        "axiswise": True,
        "framewise": True,
    }


def elements_of(layer: Layer, chart: Chart) -> list[tuple[hv.Element, Options]]:
    """One element and its look for each kind of layer, except that a trace is a line and then its markers."""
    makers = {
        "image": [_image],
        "area": [_area],
        "gap": [_area],
        "stems": [_segments],
        "links": [_segments],
        "bars": [_bars],
        "bands": [_bars],
        "line": [_line],
        "markers": [_markers],
        "trace": [_line, _markers],
    }
    return [make(layer, chart) for make in makers[layer.style.kind]]


def _axes(chart: Chart) -> list[hv.Dimension]:
    # HoloViews tells dimensions apart by their labels, and the parameter of a sweep may have any name.
    y_label = f"{chart.y_label} " if chart.y_label in (chart.x_label, "x") else chart.y_label
    return [hv.Dimension("x", label=chart.x_label), hv.Dimension("y", label=y_label)]


def _hover(layer: Layer, tips: list[tuple[str, str]]) -> Options:
    formatters = {tip.partition("{")[0]: "printf" for _, tip in tips if "%" in tip}
    return {"tools": ["hover"], "hover_tooltips": tips, "hover_formatters": formatters} if layer.style.name else {}


def _image(layer: Layer, chart: Chart) -> tuple[hv.Element, Options]:
    assert layer.image is not None
    (left, right), (bottom, top), style = layer.x, layer.y, layer.style
    # HoloViews takes the top row first.
    image = hv.Image(layer.image[::-1], _axes(chart), [("z", style.name)], bounds=(left, bottom, right, top))
    place = "$x{0}, $y{0}" if (left, right) == (bottom, top) else "$x{0}, $y"
    bar = {"width": 10, "background_fill_alpha": 0, "major_label_text_color": style.color}
    first, last = chart.color_range or DIGITS_RANGE
    cmap, clim = (DIGITS_COLORS, (first, last)) if first < last else (f"{DIGITS_COLORS}_r", (last, first))
    look = {"cmap": cmap, "clim": clim, "colorbar": True, "clabel": "", "colorbar_opts": bar}
    return image, look | _hover(layer, [("at", place), (style.name, "@image{0.0}")])


def _area(layer: Layer, chart: Chart) -> tuple[hv.Element, Options]:
    (x, y), outline = _axes(chart), columns(layer, chart)
    half = len(outline["x"]) // 2
    data = outline["x"][:half], outline["y"][:half], outline["y"][half:][::-1]
    return hv.Area(data, [x], [y, "base"], label=layer.style.label), _filled(layer)


def _bars(layer: Layer, chart: Chart) -> tuple[hv.Element, Options]:
    data = columns(layer, chart)
    corners = data["left"], data["bottom"], data["right"], data["top"]
    bars = hv.Rectangles(corners, [*_axes(chart), "x1", "y1"], label=layer.style.label)
    return bars, _filled(layer) | (_hover(layer, BAR_TIPS) if layer.style.kind == "bars" else {})


def _filled(layer: Layer) -> Options:
    style = layer.style
    outline = None if style.kind in NOT_OUTLINED else style.color
    return {"color": style.color, "fill_alpha": FILL_ALPHAS[style.kind], "line_color": outline, "line_width": 1}


def _segments(layer: Layer, chart: Chart) -> tuple[hv.Element, Options]:
    style, data = layer.style, columns(layer, chart)
    colors = ["color"] if "color" in data else []
    ends = tuple(data[name] for name in ("x", "y", "x1", "y1", *colors))
    segments = hv.Segments(ends, [*_axes(chart), "x1", "y1"], colors, label=style.label)
    return segments, {"color": "color" if data.get("color") else style.color, "line_width": style.width}


def _line(layer: Layer, chart: Chart) -> tuple[hv.Element, Options]:
    style, (x, y) = layer.style, _axes(chart)
    line = hv.Curve(columns(layer, chart), [x], [y, "shown"], label=style.label)
    look = {"color": style.color, "line_width": style.width, "line_dash": style.dash, "alpha": style.alpha}
    # In a trace, the markers answer the pointer.
    return line, look | (_hover(layer, POINT_TIPS) if style.kind == "line" else {})


def _markers(layer: Layer, chart: Chart) -> tuple[hv.Element, Options]:
    style, data, (x, y) = layer.style, columns(layer, chart), _axes(chart)
    markers = hv.Scatter(data, [x], [y, *(name for name in data if name not in ("x", "y"))], label=style.label)
    look = {
        "color": "color" if layer.colors else style.color,
        "alpha": style.alpha,
        "marker": style.marker,
        "size": style.size if layer.sizes is None else "size",
        # In a trace, the width is that of the line.
        "line_width": style.width if style.kind == "markers" else 1,
    }
    return markers, look | ({"fill_alpha": 0} if style.hollow else {}) | _hover(layer, POINT_TIPS)
