"""The charts of the first screen: the measure, its coefficients, and each method's error."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ttrviz.analysis.comparison import label_of
from ttrviz.analysis.curves import CoefficientCurves, CoefficientView, ErrorCurves, ErrorView
from ttrviz.analysis.polynomials import MeasureProfile
from ttrviz.core.arithmetic import Array
from ttrviz.plots.chart import (
    ACCENT,
    FILL,
    INK,
    Chart,
    Column,
    Kind,
    Layer,
    Range,
    Style,
    decades,
    error_range,
    floored,
    padded,
    rounding_floor,
)
from ttrviz.solve.registry import METHODS

# The values of `show`, by the labels that a page gives them.
COEFFICIENT_VIEWS: dict[str, CoefficientView] = {"bₙ": "b", "aₙ": "a", "bₙ / asymptote": "ratio"}
ERROR_VIEWS: dict[str, ErrorView] = {"error at each n": "each", "e_N": "e_N", "f_N": "f_N"}
# The label of the layer whose masses a page lets the user drag.
MASSES = "point mass"
# A color and a marker for each method that is not built in.
SPARE_LOOKS = (("#E6194B", "square_pin"), ("#8C6D31", "triangle_pin"), ("#17A2A2", "diamond_cross"))

# At a smooth peak the three highest samples are nearly equal. If they differ by more than this, it is a singularity.
MIN_SMOOTH_PEAK_RATIO = 0.9
# Stems that are not to scale stay a little under the weight's peak.
STEM_HEIGHT = 0.85
# An infinite weight is drawn this many frames high, which is well out of sight.
INFINITE_HEIGHT = 30
# Where b_n spans more than this ratio, a linear axis would flatten its first values.
MAX_LINEAR_RATIO = 3e3
# a_n that vary by less than this share of b_n are constant, and the axis must not magnify their rounding.
MIN_VISIBLE_VARIATION = 1e-9
# The error axis reaches past 1, where no digit is left, and three decades past a floor of up to 1e30.
MIN_ERROR_TOP = 10.0
MAX_FOLLOWED_FLOOR = 1e30
ROOM_ABOVE_FLOOR = 1e3


class ErrorTexts(NamedTuple):
    title: str
    look_for: str
    x_label: str
    y_label: str


ERROR_TEXTS = {
    "each": ErrorTexts(
        "Error by method",
        "A straight climb is digits lost at a steady rate; × marks a breakdown.",
        "n",
        "relative error",
    ),
    "e_N": ErrorTexts("e_N by method", "The paper's norm of all errors up to N, so it can only rise.", "N", "e_N"),
    "f_N": ErrorTexts(
        "f_N by method", "No method can beat the floor: f_N of the correctly rounded coefficients.", "N", "f_N"
    ),
}


def method_style(key: str, keys: Iterable[str] = (), kind: Kind = "trace") -> Style:
    """A method's one color and marker. Those among `keys` that are not built in take the spare ones in turn."""
    if key in METHODS:
        color, marker = METHODS[key].color, METHODS[key].marker
    else:
        others = [other for other in keys if other not in METHODS] or [key]
        color, marker = SPARE_LOOKS[others.index(key) % len(SPARE_LOOKS)]
    is_trace = kind == "trace"
    return Style(kind, label_of(key), color, marker, size=5 if is_trace else 7, width=1.3, hollow=not is_trace)


def series_style(name: str, color: str) -> Style:
    """A built-in method's own style, or for any other name a line of this color."""
    return method_style(name) if name in METHODS else Style("line", name, color)


def measure_chart(profile: MeasureProfile, editable_at: Column, editable_mass: Column) -> Chart:
    """The editable masses are those that a page lets the user drag. The profile holds the others."""
    x, rule, masses = profile.x, profile.rule, profile.masses
    peak = _peak_height(x, profile.density)
    # Beside point masses, Gauss weights must be to scale. Beside a weight alone, their shape is what matters.
    if len(masses.at) or len(editable_at) or not peak:
        stems = rule.weights
        look_for = "Stems stand at the Gauss nodes, as tall as their weights."
    else:
        stems = np.exp(rule.log_weights - rule.log_weights.max()) * STEM_HEIGHT * peak
        look_for = "Stems stand at the Gauss nodes, in proportion to their weights."
    top = max(peak, *masses.mass, *editable_mass, stems.max()) or 1.0
    layers = [
        Layer(Style("area", "weight", FILL), x, np.nan_to_num(profile.density, posinf=INFINITE_HEIGHT * top)),
        Layer(Style("stems", color=INK, width=1), rule.nodes, stems),
        Layer(Style("markers", "Gauss nodes", FILL, size=4, width=1), rule.nodes, stems, rule.weights),
        Layer(Style("markers", color=ACCENT, marker="diamond", size=6, width=1, hover="mass"), masses.at, masses.mass),
        Layer(Style("markers", MASSES, ACCENT, "diamond", size=13, width=1), editable_at, editable_mass),
    ]
    y_range = (-0.04 * top, 1.15 * top)
    return Chart("Measure and Gauss rule", look_for, "x", "weight, mass", (x[0], x[-1]), y_range, layers)


def _peak_height(x: Array, density: Array) -> float:
    """How much of the weight the frame must hold. A singularity would flatten the rest, so it is cut off."""
    finite = np.nan_to_num(density, posinf=0)
    highest_three = np.sort(finite)[-3:]
    highest = highest_three.max()
    # The x crowd at the ends, so the bulk is read from even ones.
    even = np.interp(np.linspace(x[0], x[-1], 400), x, finite)
    is_singular = highest_three.min() < MIN_SMOOTH_PEAK_RATIO * highest
    if not (is_singular and even.any()):
        return float(highest)
    bulk = np.quantile(even[even > 0], 0.95)
    return float(min(highest, 2 * bulk))


def coefficient_chart(curves: CoefficientCurves) -> Chart:
    n, main, limit = curves.n, curves.main, curves.limit
    if curves.lone_method is None:
        layers = [Layer(Style("line", "true", INK, width=2.5), n, main)]
    else:
        layers = [Layer(Style("trace", curves.lone_method, FILL), n, main)]
    layers += [Layer(method_style(key, curves.by_method, "markers"), n, y) for key, y in curves.by_method.items()]
    layers.append(Layer(Style("line", "asymptote", ACCENT, dash="dashed"), n[: len(limit)], limit))
    name = "aₙ" if curves.show == "a" else "bₙ"
    log_y = curves.show != "a" and _spans_decades(main)
    return Chart(
        title=_coefficient_title(name, curves),
        look_for="A method's markers leave the grey line where it fails.",
        x_label="n",
        y_label=f"{name} / asymptote" if curves.show == "ratio" else name,
        x_range=padded(n, share=0.02),
        y_range=decades(main) if log_y else _linear_coefficient_range(curves),
        layers=layers,
        log_y=log_y,
    )


def _spans_decades(values: Array) -> bool:
    return bool(values.min() > 0 and values.max() > MAX_LINEAR_RATIO * values.min())


def _linear_coefficient_range(curves: CoefficientCurves) -> Range:
    """The frame follows the truth and its asymptote, so that a failing method leaves it."""
    if curves.show == "a" and np.ptp(curves.main) < MIN_VISIBLE_VARIATION * curves.last_b:
        return padded(curves.main[0] + np.array([-0.5, 0.5]) * curves.last_b)
    return padded(curves.main, curves.limit, share=0.18)


def _coefficient_title(name: str, curves: CoefficientCurves) -> str:
    if curves.asymptote is None:
        return f"{name}: no asymptote is known here"
    limit = curves.asymptote.name
    is_proper_name = limit[0].isupper()
    return f"{name} {'over' if curves.show == 'ratio' else 'and'} {limit if is_proper_name else f'the {limit}'}"


def error_chart(curves: ErrorCurves) -> Chart:
    n, rounding = curves.n, rounding_floor(curves.bits)
    floor = np.full(len(n), rounding) if curves.floor is None else floored(curves.floor, rounding)
    lowest = float(np.nanmin(floor))
    top = max(MIN_ERROR_TOP, min(float(np.nanmax(floor)), MAX_FOLLOWED_FLOOR) * ROOM_ABOVE_FLOOR)
    layers = [Layer(Style("line", "floor", INK, dash="dotted"), n, floor)]
    for key, errors in curves.by_method.items():
        layers.append(Layer(method_style(key, curves.by_method), n, floored(errors, lowest), errors))
    layers.append(_breakdown_crosses(curves, lowest, top / 3))
    texts = ERROR_TEXTS[curves.show]
    x_range, y_range = padded(n, share=0.02), error_range(lowest, top)
    return Chart(texts.title, texts.look_for, texts.x_label, texts.y_label, x_range, y_range, layers, log_y=True)


def _breakdown_crosses(curves: ErrorCurves, lowest: float, highest: float) -> Layer:
    """A cross where each method broke down, at the height of its last error but always within the frame."""
    x, heights, colors = [], [], []
    for key, index in curves.breakdowns.items():
        x.append(curves.n[index])
        heights.append(np.clip(curves.by_method[key][index - 1], lowest, highest) if index else 1.0)
        colors.append(method_style(key, curves.by_method).color)
    style = Style("markers", marker="x", size=13, width=3, hover="breakdown")
    return Layer(style, x, heights, shown=x, colors=tuple(colors))
