"""What a plot is to show, as plain data. `elements` makes a HoloViews object of it; a page needs only its columns."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ttrviz.analysis.sampling import padded_range
from ttrviz.core.arithmetic import Array

Range = tuple[float, float]
Column = Array | Sequence[float]
# A trace is a line with markers. Links are a line whose every step has its own color.
Kind = Literal["line", "markers", "trace", "links", "area", "gap", "stems", "bars", "bands", "image"]

# The width and height in pixels, where no card decides them.
USUAL_SIZE = (680, 380)
# The true curves. A dark page swaps exactly this color for a light one.
TRUTH = "#14181d"
# The rest are mid tones, which read on a light page and on a dark one. None is a method's color, and beside the
# methods only TRUTH and INK are used, since every hue is near some method's.
INK = "#808a96"
FILL = "#5f809c"
ACCENT = "#d1208a"
SERIES = (FILL, ACCENT, "#a0682c", "#4f9a1f", "#3d5afe", "#e03c31", "#00a0b0", "#a23bd6")
# The one scale of color, for every image: right digits, from none in dark blue to those of a double in yellow.
DIGITS_COLORS, DIGITS_RANGE = "viridis", (0, 16)
# The lengths of dashes and gaps, in pixels.
DASH_PATTERNS = {"solid": (), "dashed": (6, 4), "dotted": (2, 4), "dashdot": (6, 4, 2, 4)}
FILL_ALPHAS = {"area": 0.25, "gap": 0.3, "bars": 0.4, "bands": 0.18}
NOT_OUTLINED = ("gap", "bands")
# Values on a logarithmic axis lie between these, and the axis with its margins still ends within a double's range.
MIN_LOG_VALUE, MAX_LOG_VALUE = 1e-300, 1e300
MAX_AXIS_EXPONENT = 305
# Over less than two decades, Bokeh ticks a logarithmic axis in equal steps, and their labels collide at its top.
MIN_DECADES = 2.1


@dataclass(frozen=True)
class Style:
    """A layer with a `label` is in the legend. `hover` gives it another name in the tooltip.

    A guide, such as a floor, helps to read the curves and is not one of them.
    """

    kind: Kind
    label: str = ""
    color: str = INK
    marker: str = "circle"
    size: float = 6
    width: float = 2
    dash: str = "solid"
    hollow: bool = False
    hover: str = ""
    alpha: float = 1
    is_guide: bool = False

    @property
    def name(self) -> str:
        return self.hover or self.label


FLOOR_LINE = Style("line", "rounding", INK, dash="dotted", hover="floor", is_guide=True)
# The one entry of a legend that stands for all the ghosts of a pinned chart.
GHOST = Style("line", "pinned", INK, width=2.5, alpha=0.35)


@dataclass(frozen=True, eq=False)
class Layer:
    """`shown` replaces y in the hover text, where y had to be scaled or clipped to be drawn.

    For bars, x holds the edges. For bands, it holds each one's two ends, and y is empty. For an image, x and y
    hold its bounds, and for a gap its outline. `colors` and `sizes` give each marker its own, and a link has the color
    of the point that it leaves. An image holds right digits, or lost ones if the chart's `color_range` falls.
    """

    style: Style
    x: Column
    y: Column
    shown: Column | None = None
    colors: tuple[str, ...] | None = None
    image: Array | None = None
    sizes: Column | None = None

    @property
    def is_drawn(self) -> bool:
        """A layer with nothing to draw stays in its chart, so that the structure does not change."""
        if self.style.kind == "bands":
            return len(self.x) > 0
        y = np.asarray(self.y, float)
        return bool((y > 0).any() if self.style.kind in ("area", "bars") else np.isfinite(y).any())


@dataclass(frozen=True, eq=False)
class Chart:
    """`look_for` is the sentence that a page puts under the title.

    Those two may hold LaTeX between dollar signs. The labels of the axes and of the layers are plain text.
    """

    title: str
    look_for: str
    x_label: str
    y_label: str
    x_range: Range
    y_range: Range
    layers: list[Layer] = field(default_factory=list)
    log_x: bool = False
    log_y: bool = False
    color_range: Range | None = None
    size: tuple[int, int] = USUAL_SIZE

    @property
    def structure(self) -> Hashable:
        """Two charts of equal structure differ only in what can be pushed to a figure that exists."""
        return tuple(layer.style for layer in self.layers), self.log_x, self.log_y, self.color_range

    @property
    def legend(self) -> list[Style]:
        """One style for each label that is drawn, with the ghosts last."""
        by_label = {layer.style.label: layer.style for layer in self.layers if layer.style.label and layer.is_drawn}
        has_ghosts = by_label.pop(GHOST.label, None) is not None
        return [*by_label.values(), GHOST] if has_ghosts else list(by_label.values())


def marker_among(marker: str, known: Mapping[str, str]) -> str:
    """One of Bokeh's that is not known, such as square_pin, is drawn as its plain form, or else as a circle."""
    return known.get(marker) or known.get(marker.partition("_")[0]) or known["circle"]


def line_layer(style: Style, n: Array, values: Array, alternates: bool) -> Layer:
    """Values that alternate are two lines, of the even and of the odd n. A NaN lifts the pen between them."""
    if not alternates:
        return Layer(style, n, values)
    return Layer(style, np.r_[n[::2], np.nan, n[1::2]], np.r_[values[::2], np.nan, values[1::2]])


def joined(*columns: Column) -> Array:
    return np.concatenate([np.ravel(column) for column in columns]).astype(float)


def padded(*columns: Column, share: float = 0.05) -> Range:
    """A linear range around the finite values, with a margin of `share` on each side."""
    return padded_range(joined(*columns), share)


def decades(*columns: Column) -> Range:
    """A logarithmic range around the positive values."""
    values = joined(*columns)
    drawable = values[(values > 0) & (values < np.inf)].clip(MIN_LOG_VALUE, MAX_LOG_VALUE)
    lo, hi = padded(np.log10(drawable), share=0.04)
    widening = max(MIN_DECADES - (hi - lo), 0) / 2
    lo, hi = lo - widening, hi + widening
    return 10.0 ** max(lo, -MAX_AXIS_EXPONENT), 10.0 ** min(hi, MAX_AXIS_EXPONENT)


def axis_range(values: Column, is_log: bool) -> Range:
    return decades(values) if is_log else padded(values)


def floored(values: Column, floor: float) -> Array:
    """Errors for a logarithmic axis, on which an exact zero would vanish."""
    return np.clip(np.asarray(values, float), floor, MAX_LOG_VALUE)


def rounding_floor(bits: int) -> float:
    """One rounding, or the least that a logarithmic axis can show."""
    return max(2.0**-bits, MIN_LOG_VALUE)


def error_range(floor: float, top: float) -> Range:
    """A logarithmic range that keeps errors which lie on the floor clear of the axis."""
    return floor / 5, top
