"""A plot as plain data. It becomes a HoloViews object once; a live page then needs only its columns."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ttrviz.analysis.sampling import padded_range
from ttrviz.core.arithmetic import Array

Range = tuple[float, float]
Column = Array | Sequence[float]
# A trace is a line with markers.
Kind = Literal["line", "markers", "trace", "area", "stems", "bars", "image"]

# Mid tones, which read on a light page and on a dark one.
INK = "#808a96"
FILL = "#4c8fd6"
ACCENT = "#e0731f"
SERIES = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#999933", "#7B68C8")
# Values on a logarithmic axis lie between these, and the axis with its margins still ends within a double's range.
MIN_LOG_VALUE, MAX_LOG_VALUE = 1e-300, 1e300
MAX_AXIS_EXPONENT = 305
# A logarithmic axis spans at least this many decades, so that it has ticks.
MIN_DECADES = 0.5


@dataclass(frozen=True)
class Style:
    """A layer with a `label` is in the legend. `hover` names in the tooltip one that has none."""

    kind: Kind
    label: str = ""
    color: str = INK
    marker: str = "circle"
    size: float = 6
    width: float = 2
    dash: str = "solid"
    hollow: bool = False
    hover: str = ""


@dataclass(frozen=True, eq=False)
class Layer:
    """`shown` replaces y in the hover text, where y had to be scaled or clipped to be drawn.

    For bars, x holds the edges. For an image, x and y hold its bounds.
    """

    style: Style
    x: Column
    y: Column
    shown: Column | None = None
    colors: tuple[str, ...] | None = None
    image: Array | None = None


@dataclass(frozen=True, eq=False)
class Chart:
    """`look_for` is the sentence that a page puts under the title."""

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

    @property
    def structure(self) -> Hashable:
        """Two charts of equal structure differ only in what can be pushed to a figure that exists."""
        return tuple(layer.style for layer in self.layers), self.log_x, self.log_y, self.color_range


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
    lo, hi = min(lo, hi - MIN_DECADES), max(hi, lo + MIN_DECADES)
    return 10 ** max(lo, -MAX_AXIS_EXPONENT), 10 ** min(hi, MAX_AXIS_EXPONENT)


def floored(values: Column, floor: float) -> Array:
    """Errors for a logarithmic axis, on which an exact zero would vanish."""
    return np.clip(np.asarray(values, float), floor, MAX_LOG_VALUE)


def rounding_floor(bits: int) -> float:
    """One rounding, or the least that a logarithmic axis can show."""
    return max(2.0**-bits, MIN_LOG_VALUE)


def error_range(floor: float, top: float) -> Range:
    """A logarithmic range that keeps errors which lie on the floor clear of the axis."""
    return floor / 5, top
