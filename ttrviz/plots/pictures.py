"""Charts as SVG, PNG or PDF. They are drawn by matplotlib, which is optional and needs no browser.

Only its objects are used, never pyplot or its settings, so a user's own figures are left alone.
"""

import math
import textwrap
from collections.abc import Sequence
from io import BytesIO
from typing import TYPE_CHECKING, Any

import numpy as np

from ttrviz.analysis.comparison import Comparison
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.plots import views
from ttrviz.plots.chart import DASH_PATTERNS, DIGITS_COLORS, FILL_ALPHAS, NOT_OUTLINED, TRUTH, Chart, Layer, Style
from ttrviz.plots.elements import chart_of, columns, several_plots
from ttrviz.plots.notation import plain

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import SubFigure

FORMATS = ("svg", "png", "pdf")
# The size of one chart in inches, and the dots an inch of a PNG, which is then sharp on a projector.
WIDTH, HEIGHT = 6.0, 3.8
DOTS_PER_INCH = 200
# A style's sizes are in a screen's pixels, and matplotlib's in points.
POINTS_PER_PIXEL = 0.75
# Bokeh's steps. matplotlib would also step by 2.5, which no degree or index does.
TICK_STEPS = (1, 2, 5, 10)
# What fits across one chart.
CAPTION_LENGTH, LEGEND_LENGTH = 86, 84
# A legend's swatch and spacing are as wide as this many letters, and its marker is at most this many pixels.
SWATCH_LENGTH, MAX_SWATCH_SIZE = 6, 9
# The font comes with matplotlib, and has the subscripts. A dollar sign in a user's name stays a dollar sign.
TEXT: dict[str, Any] = {"fontfamily": "DejaVu Sans", "parse_math": False, "usetex": False, "color": TRUTH}
_MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "inverted_triangle": "v",
    "diamond": "d",
    "hex": "H",
    "plus": "P",
    "star": "*",
    "x": "x",
}


def charts_of(view: object) -> list[Chart]:
    """The charts of a plot, a comparison or a list of them."""
    if isinstance(view, Chart):
        return [view]
    if (several := several_plots(view)) is not None:
        return [chart for each in several for chart in charts_of(each)]
    if isinstance(view, Comparison):
        return [views.measure(view.measure, view.n), views.coefficients(view), views.errors(view)]
    if (chart := chart_of(view)) is not None:
        return [chart]
    raise TtrvizError(
        f"A picture holds plots from tv.plots, or a comparison, and not a {type(view).__name__}. Save a page as .html."
    )


def picture(charts: Sequence[Chart], format: str) -> bytes:
    """The contents of a file that shows the charts in a grid, each with its title, caption and legend."""
    if format not in FORMATS:
        raise TtrvizError(f"A picture is {', '.join(FORMATS)}, not {quoted(format)}.", "format")
    if not charts:
        raise TtrvizError("There is no plot to draw.")
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise TtrvizError(f"A .{format} file needs matplotlib. Install it with: pip install matplotlib") from None
    across = len(charts) if len(charts) <= 3 else math.ceil(math.sqrt(len(charts)))
    down = math.ceil(len(charts) / across)
    figure = Figure(figsize=(across * WIDTH, down * HEIGHT), layout="constrained", facecolor="white")
    for chart, cell in zip(charts, figure.subfigures(down, across, squeeze=False).flat):
        _draw_chart(chart, cell)
    file = BytesIO()
    # A value that flies off overflows on its way to the page, where it is clipped anyway.
    with np.errstate(all="ignore"):
        figure.savefig(file, format=format, dpi=DOTS_PER_INCH)
    return file.getvalue()


def _draw_chart(chart: Chart, cell: "SubFigure") -> None:
    axes = cell.add_subplot(xscale="log" if chart.log_x else "linear", yscale="log" if chart.log_y else "linear")
    axes.set(xlim=chart.x_range, ylim=chart.y_range, autoscale_on=False)
    for depth, layer in enumerate(chart.layers, start=1):
        if layer.is_drawn:
            _draw_layer(layer, chart, axes, depth)
    cell.suptitle(plain(chart.title), x=0.02, ha="left", fontsize=12, fontweight="bold", **TEXT)
    axes.set_title(textwrap.fill(plain(chart.look_for), CAPTION_LENGTH), loc="left", fontsize=8, **TEXT)
    axes.set_xlabel(chart.x_label, fontsize=11, **TEXT)
    axes.set_ylabel(chart.y_label, fontsize=11, **TEXT)
    if not chart.log_x:
        axes.locator_params("x", steps=TICK_STEPS)
    if not chart.log_y:
        axes.locator_params("y", steps=TICK_STEPS)
    axes.grid(color="#e4e7ea")
    axes.set_axisbelow(True)
    axes.tick_params(which="minor", length=0)
    axes.spines[["top", "right"]].set_visible(False)
    if chart.legend:
        _draw_legend(chart.legend, cell)


def _draw_layer(layer: Layer, chart: Chart, axes: "Axes", depth: int) -> None:
    style, data = layer.style, columns(layer, chart)
    if style.kind == "image":
        assert layer.image is not None and chart.color_range is not None
        (left, right), (bottom, top), (least, most) = layer.x, layer.y, chart.color_range
        look: dict[str, Any] = {"cmap": DIGITS_COLORS, "vmin": least, "vmax": most, "interpolation": "nearest"}
        image = axes.imshow(layer.image, extent=(left, right, bottom, top), origin="lower", aspect="auto", **look)
        image.set_zorder(depth)
        axes.figure.colorbar(image, ax=axes)
    elif style.kind in ("area", "gap"):
        axes.fill(data["x"], data["y"], zorder=depth, **_fill_look(style))
    elif style.kind in ("bars", "bands"):
        left, bottom = data["left"], data["bottom"]
        heights, widths = data["top"] - bottom, data["right"] - left
        axes.bar(left, heights, widths, bottom, align="edge", zorder=depth, **_fill_look(style))
    elif style.kind == "stems":
        axes.vlines(data["x0"], data["y0"], data["y1"], zorder=depth, **_line_look(style))
    elif style.kind == "links":
        from matplotlib.collections import LineCollection

        steps = np.c_[data["x0"], data["y0"], data["x1"], data["y1"]].reshape(-1, 2, 2)
        axes.add_collection(LineCollection(list(steps), zorder=depth, **_line_look(style) | {"color": data["color"]}))
    if style.kind in ("line", "trace"):
        axes.plot(data["x"], data["y"], zorder=depth, solid_capstyle="butt", **_line_look(style))
    if style.kind in ("markers", "trace"):
        _draw_markers(style, data, axes, depth)


def _draw_markers(style: Style, data: dict[str, Any], axes: "Axes", depth: int) -> None:
    colors = data.get("color", style.color)
    paint = {"facecolors": "none", "edgecolors": colors} if style.hollow else {"color": colors}
    areas = (data.get("size", style.size) * POINTS_PER_PIXEL) ** 2
    outline = (style.width if style.kind == "markers" else 1) * POINTS_PER_PIXEL
    marker = _marker(style)
    axes.scatter(
        data["x"], data["y"], areas, marker=marker, linewidths=outline, alpha=style.alpha, zorder=depth, **paint
    )


def _marker(style: Style) -> str:
    """A Bokeh marker that matplotlib lacks, such as square_pin, is drawn as its plain form, or else as a circle."""
    plain_form = style.marker.partition("_")[0]
    return _MARKERS.get(style.marker) or _MARKERS.get(plain_form, "o")


def _line_look(style: Style) -> dict[str, Any]:
    # matplotlib measures dashes in widths of the line.
    dashes = tuple(length / style.width for length in DASH_PATTERNS[style.dash])
    linestyle = (0, dashes) if dashes else "solid"
    return {
        "color": style.color,
        "linewidth": style.width * POINTS_PER_PIXEL,
        "linestyle": linestyle,
        "alpha": style.alpha,
    }


def _fill_look(style: Style) -> dict[str, Any]:
    outline = "none" if style.kind in NOT_OUTLINED else style.color
    return {"facecolor": (style.color, FILL_ALPHAS[style.kind]), "edgecolor": outline, "linewidth": POINTS_PER_PIXEL}


def _draw_legend(styles: list[Style], cell: "SubFigure") -> None:
    labels = [style.label for style in styles]
    rows = math.ceil(sum(len(label) + SWATCH_LENGTH for label in labels) / LEGEND_LENGTH)
    legend = cell.legend(
        [_swatch(style) for style in styles],
        # matplotlib may hide a label that starts with an underscore, so each is set afterwards.
        ["label"] * len(styles),
        loc="outside lower center",
        ncols=math.ceil(len(styles) / rows),
        frameon=False,
        fontsize=9,
        columnspacing=1,
        handlelength=1.8,
        handletextpad=0.4,
    )
    for text, label in zip(legend.get_texts(), labels):
        text.set(text=label, **TEXT)


def _swatch(style: Style) -> "Artist":
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    if style.kind in FILL_ALPHAS:
        return Patch(**_fill_look(style))
    line = Line2D([], [], solid_capstyle="butt", **_line_look(style))
    if style.kind in ("markers", "trace"):
        size = min(style.size, MAX_SWATCH_SIZE) * POINTS_PER_PIXEL
        line.set(marker=_marker(style), markersize=size, markerfacecolor="none" if style.hollow else style.color)
    if style.kind == "markers":
        line.set_linestyle("none")
    return line
