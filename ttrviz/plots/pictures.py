"""Plots as SVG, PNG or PDF, which need no browser. HoloViews draws them with matplotlib, and here they get a sheet."""

import math
import textwrap
from collections.abc import Sequence
from io import BytesIO
from typing import TYPE_CHECKING, Any

import holoviews as hv
import numpy as np

from ttrviz.analysis.comparison import Comparison
from ttrviz.analysis.wording import plain
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.plots import coefficients, errors, measure
from ttrviz.plots.backends import (
    PIXELS_PER_INCH,
    Options,
    accepted,
    for_matplotlib,
    has_matplotlib,
    options_of,
)
from ttrviz.plots.chart import USUAL_SIZE
from ttrviz.plots.inspection import chart_with_title, finish_of, plots_in, users_matplotlib_options

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

FORMATS = ("svg", "png", "pdf")
# A PNG is then sharp on a projector.
DOTS_PER_INCH = 200
# Text stays text, in the embedded TrueType fonts that journals ask for.
REAL_FONTS = {"pdf.fonttype": 42, "svg.fonttype": "none"}
# As in Bokeh. A broad line would otherwise reach past its last point.
SQUARE_ENDS = {"lines.solid_capstyle": "butt"}
# It comes with matplotlib, and has the subscripts that the chosen font may lack.
SPARE_FONT = "DejaVu Sans"
# Bokeh's steps. matplotlib would also step by 2.5, which no degree or index does.
TICK_STEPS = (1, 2, 5, 10)
# A letter is about this share of its size wide, and a legend's swatch and spacing are as wide as so many letters.
LETTER_WIDTH, SWATCH_LENGTH = 0.56, 6
CAPTION_SIZE = 8


def plots_of(view: object) -> list[hv.core.Dimensioned]:
    """Those of a plot, a comparison or a list of them."""
    if isinstance(view, list | tuple):
        return [plot for each in view for plot in plots_of(each)]
    if isinstance(view, Comparison):
        return [measure(view.measure, view.n), coefficients(view), errors(view)]
    if (plots := plots_in(view)) is not None:
        return plots
    raise TtrvizError(
        f"A picture holds HoloViews plots, or a comparison, and not a {type(view).__name__}. Save a page as .html."
    )


def picture(plots: Sequence[hv.core.Dimensioned], format: str) -> bytes:
    """The contents of a file that shows the plots in a grid."""
    if format not in FORMATS:
        raise TtrvizError(f"A picture is {', '.join(FORMATS)}, not {quoted(format)}.", "format")
    if not plots:
        raise TtrvizError("There is no plot to draw.")
    if not has_matplotlib():
        raise TtrvizError(f"A .{format} file needs matplotlib. Install it with: pip install matplotlib")
    if len(plots) > 1 and not all(map(_has_one_frame, plots)):
        raise TtrvizError("A grid, an adjoined plot or a layout with a title must be alone in its picture.")
    from matplotlib import pyplot

    plots, file = [plot.map(_translated, clone=True) for plot in plots], BytesIO()
    # HoloViews leaves pyplot's interactive mode off, unless it is put back.
    # A value that flies off overflows on its way to the page, where it is clipped anyway.
    with pyplot.ioff(), pyplot.rc_context(_settings(plots[0])), np.errstate(all="ignore"):
        try:
            _write(plots, file, format)
        except (hv.core.options.SkipRendering, ValueError) as fault:
            raise TtrvizError(f"matplotlib cannot draw this plot: {str(fault).strip()}") from None
    return file.getvalue()


def _has_one_frame(plot: hv.core.Dimensioned) -> bool:
    return isinstance(plot, hv.Element | hv.core.CompositeOverlay)


def _write(plots: Sequence[hv.core.Dimensioned], file: BytesIO, format: str) -> None:
    if _has_one_frame(plots[0]):
        _sheet(plots).savefig(file, format=format, dpi=DOTS_PER_INCH)
    else:
        hv.render(plots[0], backend="matplotlib").savefig(file, format=format, dpi=DOTS_PER_INCH, bbox_inches="tight")


def _translated(plot: hv.core.Dimensioned) -> hv.core.Dimensioned:
    """With its present options for Bokeh, under any that the user gave for matplotlib."""
    if type(plot) not in hv.Store.registry["matplotlib"]:
        raise TtrvizError(f"matplotlib cannot draw a {type(plot).__name__}.")
    options = for_matplotlib(plot, options_of(plot)) | users_matplotlib_options(plot)
    if isinstance(plot, hv.Overlay):
        hooks: Any = options.get("hooks", options_of(plot, "matplotlib").get("hooks", ()))
        options["hooks"] = [*hooks, _keep_our_words_as_text]
    return plot.opts(backend="matplotlib", clone=True, **options) if options else plot


def _keep_our_words_as_text(drawn: hv.plotting.Plot, plot: hv.Overlay) -> None:
    """Our titles and labels hold no LaTeX by now, so a dollar sign in one is from a user's name."""
    axes, ours = drawn.handles["axis"], {part.label for part in plot if finish_of(part) is not None}
    legend = axes.get_legend()
    for text in (axes.title, *(legend.get_texts() if legend else ())):
        if text.get_text() in ours or chart_with_title(plot, text.get_text()) is not None:
            text.set_parse_math(False)


def _option(plot: hv.core.Dimensioned, name: str, default: Any, backend: str = "matplotlib") -> Any:
    """The plot's own, or else that of the first element that has it."""
    given = plot.traverse(lambda each: options_of(each, backend))
    return next((options[name] for options in given if options.get(name) is not None), default)


def _settings(plot: hv.core.Dimensioned) -> Any:
    from matplotlib import RcParams, rcParams

    asked = RcParams(_option(plot, "fig_rcparams", {}))
    fonts = [*asked.get("font.family", rcParams["font.family"]), SPARE_FONT]
    return REAL_FONTS | SQUARE_ENDS | asked | {"font.family": fonts}


def _inches(plot: hv.core.Dimensioned) -> tuple[float, float]:
    width, height = (_option(plot, side, usual, "bokeh") for side, usual in zip(("width", "height"), USUAL_SIZE))
    asked = options_of(plot, "matplotlib").get("fig_inches")
    if asked is None:
        return width / PIXELS_PER_INCH, height / PIXELS_PER_INCH
    return (asked, asked * height / width) if isinstance(asked, int | float) else asked


def _sheet(plots: Sequence[hv.core.Dimensioned]) -> "Figure":
    from matplotlib.figure import Figure

    across = len(plots) if len(plots) <= 3 else math.ceil(math.sqrt(len(plots)))
    down = math.ceil(len(plots) / across)
    width, height = np.max([_inches(plot) for plot in plots], axis=0)
    figure = Figure(figsize=(across * width, down * height), layout="constrained", facecolor="white")
    for plot, cell in zip(plots, figure.subfigures(down, across, squeeze=False).flat):
        _draw(plot, figure, cell, width * 72)
    return figure


def _draw(plot: hv.core.Dimensioned, figure: "Figure", cell: "SubFigure", points_across: float) -> None:
    from matplotlib.ticker import AutoLocator

    axes, scale = cell.add_subplot(), _option(plot, "fontscale", 1)
    has_color_bar = _option(plot, "colorbar", False)
    # The sheet decides the shape and the fonts, and makes room for the color bar.
    plot = plot.map(_for_a_sheet, clone=True)
    drawn = hv.Store.renderers["matplotlib"].get_plot(plot, fig=figure, axis=axes)
    colored = [each for each in (*axes.images, *axes.collections) if each.get_array() is not None]
    if has_color_bar and colored:
        cell.colorbar(colored[0], ax=axes, label=_option(plot, "clabel", ""))
    for axis in (axes.xaxis, axes.yaxis):
        if isinstance(ticks := axis.get_major_locator(), AutoLocator):
            ticks.set_params(steps=TICK_STEPS)
        axis.set_zorder(-1)  # The grid goes under HoloViews' first element.
    axes.tick_params(which="minor", length=0)
    axes.tick_params(grid_color="#e4e7ea")
    if (chart := chart_with_title(plot, axes.get_title())) is not None:
        # A dollar sign in a user's name stays a dollar sign.
        words: Options = {"parse_math": False, "usetex": False}
        cell.suptitle(axes.get_title(), x=0.02, ha="left", size=axes.title.get_fontsize(), weight="bold", **words)
        caption = textwrap.fill(plain(chart.look_for), int(points_across / (CAPTION_SIZE * scale * LETTER_WIDTH)) - 12)
        axes.set_title("")
        axes.set_title(caption, loc="left", size=CAPTION_SIZE * scale, **words)
    if _option(plot, "legend_position", _option(plot, "legend_position", "", "bokeh")) == "top":
        _wrap_legend(drawn, axes, cell, points_across)


def _for_a_sheet(plot: hv.core.Dimensioned) -> hv.core.Dimensioned:
    options = accepted(plot, {"aspect": "auto", "colorbar": False, "fig_rcparams": {}}, "matplotlib")
    return plot.opts(backend="matplotlib", clone=True, **options)


def _wrap_legend(drawn: hv.plotting.Plot, axes: "Axes", cell: "SubFigure", points_across: float) -> None:
    """HoloViews' legend at the top would cover the caption. This one stands below, in as many rows as it needs."""
    if (old := axes.get_legend()) is None:
        return
    labels, size = [text.get_text() for text in old.get_texts()], float(old.get_texts()[0].get_fontsize())
    rows = math.ceil(sum(len(label) + SWATCH_LENGTH for label in labels) * size * LETTER_WIDTH / points_across)
    old.remove()
    # HoloViews lists only the first artist of a label, and so would show a trace without its marker.
    ours: dict[str, list[Any]] = {}
    for part in drawn.traverse():
        if finish_of(part.hmap.last) is not None and part.show_legend:
            ours.setdefault(part.hmap.last.label, []).append(part.handles["artist"])
    handles: list[Any] = [tuple(ours.get(label, [handle])) for label, handle in zip(labels, old.legend_handles)]
    spacing: Options = {"columnspacing": 1, "handlelength": 1.8, "handletextpad": 0.4}
    legend = cell.legend(
        handles,
        # matplotlib may hide a label that starts with an underscore, so each is set afterwards.
        ["label"] * len(labels),
        loc="outside lower center",
        ncols=math.ceil(len(labels) / rows),
        frameon=False,
        fontsize=size,
        **spacing,
    )
    for text, label in zip(legend.get_texts(), labels):
        text.set(text=label, parse_math=label not in ours)
