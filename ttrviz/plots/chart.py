"""A plot as plain data. It becomes a HoloViews object once; a live page then needs only its columns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ttrviz.core.arithmetic import Array

Range = tuple[float, float]

# Mid tones, which read on a light page and on a dark one.
INK = "#808a96"
FILL = "#4c8fd6"
ACCENT = "#e0731f"
SERIES = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#999933", "#7B68C8")
# The logarithmic axes end here.
SMALLEST, LARGEST = 1e-300, 1e300


@dataclass(frozen=True)
class Style:
    """`kind` is line, markers, trace (both), area, stems, bars or image. A layer with a label is in the legend."""

    kind: str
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
    """`shown` replaces y in the hover text, where y had to be scaled or clipped to be drawn."""

    style: Style
    x: Any
    y: Any
    shown: Any = None
    colors: tuple[str, ...] | None = None
    image: Array | None = None


@dataclass(frozen=True, eq=False)
class Chart:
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
    def structure(self) -> tuple[Any, ...]:
        """Two charts of equal structure differ only in what can be pushed to a figure that exists."""
        return tuple(layer.style for layer in self.layers), self.log_x, self.log_y, self.color_range


def padded(*columns: Any, share: float = 0.05) -> Range:
    """A linear range around the finite values."""
    values = np.concatenate([np.ravel(column) for column in columns]).astype(float)
    values = values[abs(values) < LARGEST]
    if not len(values):
        return 0.0, 1.0
    lo, hi = float(values.min()), float(values.max())
    margin = share * (hi - lo) if hi - lo > 1e-13 * max(abs(lo), abs(hi)) else 0.5 * abs(hi) or 1.0
    return lo - margin, hi + margin


def decades(*columns: Any) -> Range:
    """A logarithmic range around the positive values."""
    values = np.concatenate([np.ravel(column) for column in columns]).astype(float)
    values = values[(values > 0) & (values < np.inf)].clip(SMALLEST, LARGEST)
    lo, hi = padded(np.log10(values), share=0.04)
    return 10 ** max(min(lo, hi - 0.5), -305), 10 ** min(max(hi, lo + 0.5), 305)


def floored(values: Any, floor: float) -> Array:
    """Errors for a logarithmic axis, on which an exact zero would vanish."""
    return np.clip(np.asarray(values, float), floor, LARGEST)


def joined_with_gaps(columns: Iterable[Any]) -> Array:
    return np.concatenate([np.r_[column, np.nan] for column in columns] or [np.zeros(0)])
