"""The map of failure: one method's right digits against n and a parameter."""

import unicodedata
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ttrviz.analysis.diagnosing.diagnosis import GOOD_DIGITS
from ttrviz.analysis.inside.digits import significant
from ttrviz.analysis.sweep import Sweep, nearest_rows
from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.plots.chart import ACCENT, DIGITS_RANGE, Chart, Layer, Range, Style
from ttrviz.plots.declaration import plot
from ttrviz.plots.method_styles import prose_label

# The values need not be evenly spaced, so the image has this many strips, each that of the nearest value.
STRIPS = 120
# Two maps fit across a notebook.
SMALL_MAP = (420, 260)
# Dotted, so that the strip under it shows.
PRESENT = Style("line", color=ACCENT, width=3, dash="dotted", hover="present setting", is_guide=True)


@plot()
def failure_map(sweep: Sweep, method: str | None = None) -> list[Chart]:
    """Right digits against n and the parameter of a sweep: yellow is 16 or more, and dark is none.

    Each strip shows the nearest value that was tried. It is blank where the method does not apply.

    Parameters
    ----------
    sweep : Sweep
        The result of `tv.sweep`.
    method : str, optional
        One of its methods. By default there is one small map for each.

    Examples
    --------
    >>> import ttrviz as tv
    >>> maps = tv.plots.failure_map(tv.sweep(tv.freud, [1, 2, 3, 4], 20, ["hd", "mc"]))
    """
    if not isinstance(sweep, Sweep) or not sweep.digits:
        raise TtrvizError("Give the result of tv.sweep, with at least one method.", "sweep")
    if method is None:
        maps = [map_chart(sweep, key) for key in sweep.digits]
        return maps if len(maps) == 1 else [replace(each, size=SMALL_MAP) for each in maps]
    key = method if method in list(sweep.digits) else str(method).lower()
    if key not in sweep.digits:
        raise TtrvizError(f"{quoted(method)} is not in this sweep.", "method")
    return [map_chart(sweep, key)]


def map_chart(sweep: Sweep, key: str, span: Range | None = None, present: float | None = None) -> Chart:
    """`span` is the range of the parameter, by default that of the values. A line marks the `present` value."""
    digits, (lo, hi) = sweep.digits[key], span or _span_around(sweep.values)
    # Single precision halves what is sent, and is plenty for a color.
    image = digits[nearest_rows(sweep.values, lo, hi, STRIPS)].astype(np.float32)
    edges = (-0.5, sweep.n - 0.5)
    layers = [Layer(Style("image", hover="right digits"), edges, (lo, hi), image=image)]
    if present is not None:
        layers.append(Layer(PRESENT, edges, (present, present)))
    title = f"Right digits of {prose_label(key)}"
    return Chart(title, _caption(sweep, key), "n", sweep.parameter, edges, (lo, hi), layers, color_range=DIGITS_RANGE)


def _span_around(values: Array) -> Range:
    """The outer values get strips as wide as their neighbours'."""
    distinct = np.unique(values)
    gaps = np.diff(distinct) if len(distinct) > 1 else [abs(distinct[0]) or 1.0]
    return float(distinct[0] - gaps[0] / 2), float(distinct[-1] + gaps[-1] / 2)


def _caption(sweep: Sweep, key: str) -> str:
    order, label, name = np.argsort(sweep.values), prose_label(key), _spoken(sweep.parameter)
    values, rows = sweep.values[order], sweep.digits[key][order]
    applies, is_bad = ~np.isnan(rows).all(axis=1), rows < GOOD_DIGITS
    every = f"every {name}" if len(name) == 1 else f"every value of {name}"
    if not applies.any():
        return f"{label} does not apply for any value of {name} shown."
    holding = np.flatnonzero(applies & ~is_bad.any(axis=1))
    everywhere = f"for {every} shown" if applies.all() else "wherever it applies"
    if not len(holding):
        return f"{label} loses its {GOOD_DIGITS}th digit by $n = {is_bad.argmax(axis=1).max()}$, {everywhere}."
    claim = f"{label} keeps {GOOD_DIGITS} digits at every $n$"
    if len(holding) == applies.sum():
        return f"{claim}, {everywhere}."
    first, last = map(significant, values[holding[[0, -1]]])
    if len(holding) == 1:
        return f"{claim} only where {name} is {first}."
    if holding[-1] - holding[0] == len(holding) - 1:
        return f"{claim} for {name} from {first} to {last}."
    return f"{claim} for {len(holding)} of the {len(values)} values of {name}."


def _spoken(parameter: str) -> str:
    """A parameter that is named after a Greek letter is written as one."""
    with suppress(KeyError):
        if parameter.islower():
            return unicodedata.lookup(f"greek small letter {parameter}")
    return parameter
