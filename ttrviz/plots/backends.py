"""One set of options for both of HoloViews' backends: those that are given for Bokeh are translated for matplotlib."""

from contextlib import suppress
from importlib import import_module
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh

from ttrviz.core.caches import cached
from ttrviz.plots.chart import DASH_PATTERNS, marker_among

Options = dict[str, Any]

# Bokeh's sizes are in a screen's pixels, and matplotlib's in points.
PIXELS_PER_INCH, POINTS_PER_PIXEL = 96, 0.75
# These have one name and one meaning in both.
SHARED = {
    *("title", "xlabel", "ylabel", "xlim", "ylim", "logx", "logy", "xticks", "yticks", "xrotation", "yrotation"),
    *("xaxis", "yaxis", "invert_xaxis", "invert_yaxis", "invert_axes", "padding", "axiswise", "framewise"),
    *("show_grid", "show_legend", "show_title", "legend_position", "legend_cols", "bgcolor", "fontscale"),
    *("color", "alpha", "cmap", "clim", "clabel", "logz", "colorbar", "interpolation", "visible"),
}
MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "inverted_triangle": "v",
    "diamond": "d",
    "hex": "H",
    "plus": "P",
    "cross": "P",
    "x": "X",
    "star": "*",
    "asterisk": "*",
}
FILLED = (hv.Area, hv.Spread, hv.Rectangles, hv.Polygons, hv.Bars, hv.Histogram, hv.HSpan, hv.VSpan)

# In a script that has not called `hv.extension`, this gives `hv.opts` its `Curve` and the rest.
hv.Store.set_current_backend(hv.Store.current_backend)


def options_of(plot: hv.core.Dimensioned, backend: str = "bokeh") -> Options:
    """Those that were set on the object itself."""
    return dict(plot.opts.get(backend=backend, defaults=False).kwargs) if plot.id is not None else {}


def changed(options: Options, before: Options) -> Options:
    # An array or an expression of dimensions has no truth value to be compared by.
    return {
        name: value
        for name, value in options.items()
        if name not in before or (value is not before[name] and repr(value) != repr(before[name]))
    }


def add_matplotlib_options(overlay: hv.Overlay) -> None:
    if has_matplotlib():
        for element in overlay:
            element.opts(backend="matplotlib", **for_matplotlib(element, options_of(element)))


@cached(1)
def has_matplotlib() -> bool:
    """HoloViews takes options only for a backend that is loaded, and a plot may be given to this one at any time."""
    with suppress(ImportError):
        import_module("holoviews.plotting.mpl")
    return "matplotlib" in hv.Store.renderers


def for_matplotlib(plot: hv.core.Dimensioned, options: Options) -> Options:
    """What matplotlib has no word for, such as a tool, is left out."""
    translated = {name: value for name, value in options.items() if name in SHARED} | _paint(plot, options)
    if "width" in options and "height" in options:
        inches = options["width"] / PIXELS_PER_INCH, options["height"] / PIXELS_PER_INCH
        translated |= {"fig_inches": inches, "aspect": inches[0] / inches[1]}
    if "fontsize" in options:
        translated["fontsize"] = _in_points(options["fontsize"])
    if "line_width" in options:
        translated["linewidth"] = _number(options["line_width"]) * POINTS_PER_PIXEL
    if "line_dash" in options:
        translated["linestyle"] = _dashes(options["line_dash"], options.get("line_width", 2))
    if "size" in options:
        translated["s"] = (_number(options["size"]) * POINTS_PER_PIXEL) ** 2
    if isinstance(marker := options.get("marker"), str):
        is_matplotlibs = len(marker) == 1 and marker not in MARKERS
        translated["marker"] = marker if is_matplotlibs else marker_among(marker, MARKERS)
    if translated.get("legend_position") == "top":
        del translated["legend_position"]  # There it would cover the title.
    return accepted(plot, translated, "matplotlib")


def accepted(plot: hv.core.Dimensioned, options: Options, backend: str) -> Options:
    """Those that this type of plot has."""
    known = _keywords(type(plot).__name__, backend)
    return {name: value for name, value in options.items() if name in known}


@cached(128)
def _keywords(kind: str, backend: str) -> set[str]:
    return {name for group in hv.Store.options(backend)[kind].groups.values() for name in group.allowed_keywords}


def _paint(plot: hv.core.Dimensioned, options: Options) -> Options:
    """Bokeh has a color and an alpha for the fill and for the line. matplotlib has a face and an edge."""
    is_filled, is_marker = isinstance(plot, FILLED), isinstance(plot, hv.Scatter | hv.Points)
    part = "fill" if is_filled or is_marker else "line"
    paint = {name: options[f"{part}_{name}"] for name in ("color", "alpha") if f"{part}_{name}" in options}
    color = paint.get("color", options.get("color"))
    if is_marker and paint.get("alpha") == 0:
        return {"color": "none", "edgecolors": options.get("line_color", color) or "black"}
    if is_filled and "line_color" in options:
        return paint | {"color": None, "facecolor": color, "edgecolor": options["line_color"] or "none"}
    return paint


def _number(value: Any) -> Any:
    """A text in place of a number names a dimension."""
    return hv.dim(value) if isinstance(value, str) else value


def _dashes(dash: Any, width: Any) -> Any:
    """matplotlib measures dashes in widths of the line."""
    lengths = DASH_PATTERNS.get(dash, DASH_PATTERNS["dashdot"]) if isinstance(dash, str) else dash
    scale = width if isinstance(width, int | float) and width else 1
    return (0, tuple(length / scale for length in lengths)) if len(lengths) else "solid"


def _in_points(size: Any) -> Any:
    if isinstance(size, dict):
        return {part: _in_points(each) for part, each in size.items()}
    if isinstance(size, str) and size.endswith(("pt", "px")):
        return float(size[:-2]) * (POINTS_PER_PIXEL if size.endswith("px") else 1)
    return size
