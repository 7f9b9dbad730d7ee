"""The map of failure: one method's right digits against n and a parameter."""

import numpy as np

from ttrviz.analysis.comparison import label_of
from ttrviz.analysis.diagnosis import GOOD_DIGITS
from ttrviz.analysis.sweep import Sweep, nearest_rows
from ttrviz.core.arithmetic import Array
from ttrviz.plots.chart import ACCENT, Chart, Layer, Range, Style

# The values need not be evenly spaced, so the image has this many strips, each that of the nearest value.
STRIPS = 120
# The colors end at the digits of a double, so that a color means the same on every map.
DIGITS_RANGE = (0, 16)
# Dotted, so that the strip under it shows.
PRESENT = Style("line", color=ACCENT, width=3, dash="dotted", hover="present setting", is_guide=True)


def map_chart(sweep: Sweep, key: str, span: Range | None = None, present: float | None = None) -> Chart:
    """`span` is the range of the parameter, by default that of the values. A line marks the `present` value."""
    digits, (lo, hi) = sweep.digits[key], span or _span_around(sweep.values)
    # Single precision halves what is sent, and is plenty for a color.
    image = digits[nearest_rows(sweep.values, lo, hi, STRIPS)].astype(np.float32)
    edges = (-0.5, sweep.n - 0.5)
    layers = [Layer(Style("image", hover="right digits"), edges, (lo, hi), image=image)]
    if present is not None:
        layers.append(Layer(PRESENT, edges, (present, present)))
    title = f"Right digits of {label_of(key)}"
    return Chart(
        title, _caption(sweep, digits), "n", sweep.parameter, edges, (lo, hi), layers, color_range=DIGITS_RANGE
    )


def _span_around(values: Array) -> Range:
    """The outer values get strips as wide as their neighbours'."""
    distinct = np.unique(values)
    gaps = np.diff(distinct) if len(distinct) > 1 else [abs(distinct[0]) or 1.0]
    return float(distinct[0] - gaps[0] / 2), float(distinct[-1] + gaps[-1] / 2)


def _caption(sweep: Sweep, digits: Array) -> str:
    order = np.argsort(sweep.values)
    values, rows = sweep.values[order], digits[order]
    applies = ~np.isnan(rows).all(axis=1)
    if not applies.any():
        return "It applies at no value tried."
    holding = np.flatnonzero(applies & ~(rows < GOOD_DIGITS).any(axis=1))
    claim = f"{GOOD_DIGITS} digits to the end at"
    if len(holding) in (0, len(values)):
        return f"{claim} {'every' if len(holding) else 'no'} value tried."
    first, last = values[holding[[0, -1]]]
    if len(holding) == 1:
        return f"{claim} {first:g} alone, of those tried."
    if holding[-1] - holding[0] == len(holding) - 1:
        return f"{claim} those tried from {first:g} to {last:g}."
    return f"{claim} {len(holding)} of {len(values)} values tried."
