"""The charts of the first screen: the measure and each method's error, and each method's style."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ttrviz.analysis.comparison import Comparison, label_of
from ttrviz.analysis.curves import (
    CoefficientView,
    ErrorCurves,
    ErrorView,
    error_curves,
)
from ttrviz.analysis.profile import measure_profile
from ttrviz.analysis.wording import listed, one_digit
from ttrviz.api.measure import Measure, MeasureLike, as_measure
from ttrviz.core import limits
from ttrviz.plots.chart import (
    ACCENT,
    FILL,
    FLOOR_LINE,
    INK,
    Chart,
    Column,
    Kind,
    Layer,
    Style,
    error_range,
    floored,
    joined,
    padded,
    rounding_floor,
)
from ttrviz.plots.declaration import check_show, checked_comparison, plot
from ttrviz.solve.registry import METHODS

# The values of `show`, by the labels that a page gives them.
COEFFICIENT_VIEWS: dict[str, CoefficientView] = {"bₙ": "b", "aₙ": "a", "bₙ / asymptote": "ratio"}
ERROR_VIEWS: dict[str, ErrorView] = {"error at each n": "each", "e_N": "e_N", "f_N": "f_N"}
# The label of the layer whose masses a page lets the user drag.
MASSES = "point mass"
# A color and a marker for each method that is not built in.
SPARE_LOOKS = (("#B22222", "square_pin"), ("#8C6D31", "triangle_pin"), ("#17A2A2", "diamond_cross"))

# Stems that are not to scale stay a little under the weight's peak.
STEM_HEIGHT = 0.85
# An infinite weight is drawn this many frames high, which is well out of sight.
INFINITE_HEIGHT = 30
# The error axis reaches past 1, where no digit is left, and three decades past a floor of up to 1e30.
MIN_ERROR_TOP = 10.0
MAX_FOLLOWED_FLOOR = 1e30
ROOM_ABOVE_FLOOR = 1e3
# Errors of up to this many roundings are noise, and show no climb for a caption to explain.
MAX_LEVEL_ROUNDINGS = 100
# Two curves within this factor of each other are a marker's width apart on an axis of 16 decades.
MAX_HIDING_RATIO = 2.0
# More pairs would not fit the caption.
MAX_HIDDEN_NAMED = 3


class ErrorTexts(NamedTuple):
    title: str
    look_for: str
    x_label: str
    y_label: str
    floor: Style


ERROR_TEXTS = {
    "each": ErrorTexts(
        "Each method's error", "A straight climb is a steady loss of digits.", "n", "relative error", FLOOR_LINE
    ),
    "e_N": ErrorTexts(
        "Each method's $e_N$",
        "$e_N$ gathers the errors of the first $N$ steps, so it cannot fall.",
        "N",
        "error norm",
        FLOOR_LINE,
    ),
    # This one is no floor: wrong coefficients can have a smaller f_N than the right ones.
    "f_N": ErrorTexts(
        "Each method's $f_N$",
        "$f_N$ says how far a method's first $N$ polynomials are from orthonormal.",
        "N",
        "loss of orthogonality",
        replace(FLOOR_LINE, label="true, rounded", hover=""),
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


@plot(terms="measure gauss mass")
def measure(mu: MeasureLike, n: int = 20) -> Chart:
    """The weight, the point masses, and the n-point Gauss rule.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many Gauss nodes.

    Returns
    -------
    holoviews.Overlay
        The weight as an area, the masses as diamonds, and a stem at each node. The frame holds the place where
        the mass is, so nodes far out in a tail may lie beyond it.

    Raises
    ------
    TtrvizError
        If the measure is not one, or has fewer than n coefficients.

    Warns
    -----
    AccuracyWarning
        If the measure's coefficients are in doubt.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.measure(tv.jacobi() + tv.masses([2]), 10)
    """
    mu = as_measure(mu)
    return editable_measure(mu, n, mu, ((), ()))


def editable_measure(mu: Measure, n: int, fixed: Measure | None, editable: tuple[Column, Column]) -> Chart:
    """`editable` holds the places and the sizes of the masses that a user can drag. `fixed` is mu without them."""
    profile, (editable_at, editable_mass) = measure_profile(mu, limits.checked_n(n), fixed), editable
    x, rule, masses, peak = profile.x, profile.rule, profile.masses, profile.peak
    # Beside point masses, Gauss weights must be to scale. Beside a weight alone, their shape is what matters.
    if len(masses.at) or len(editable_at) or not peak:
        stems, scale = rule.weights, "equal to"
    else:
        stems, scale = np.exp(rule.log_weights - rule.log_weights.max()) * STEM_HEIGHT * peak, "in proportion to"
    look_for = f"Stems stand at the Gauss nodes, with heights {scale} their weights."
    if outside := int(((rule.nodes < x[0]) | (rule.nodes > x[-1])).sum()):
        look_for += f" The plot has no room for {outside} of the {len(rule)}."
    top = max(peak, *masses.mass, *editable_mass, stems.max()) or 1.0
    layers = [
        Layer(Style("area", "weight", FILL), x, np.nan_to_num(profile.density, posinf=INFINITE_HEIGHT * top)),
        Layer(Style("stems", color=INK, width=1), rule.nodes, stems),
        Layer(Style("markers", "Gauss nodes", FILL, size=4, width=1), rule.nodes, stems, rule.weights),
        Layer(Style("markers", MASSES, ACCENT, "diamond", size=6, width=1, hover="mass"), masses.at, masses.mass),
        Layer(Style("markers", MASSES, ACCENT, "diamond", size=13, width=1), editable_at, editable_mass),
    ]
    y_range = (-0.04 * top, 1.15 * top)
    return Chart("Measure and Gauss rule", look_for, "x", "weight, mass", (x[0], x[-1]), y_range, layers)


@plot(terms="relative_error floor breakdown e_N f_N")
def errors(comparison: Comparison, show: ErrorView = "each") -> Chart:
    """Each method's error against n, on a logarithmic axis.

    Parameters
    ----------
    comparison : Comparison
        The result of `tv.compare`.
    show : {"each", "e_N", "f_N"}
        The relative error at each n, or one of the paper's two norms.

    Returns
    -------
    holoviews.Overlay
        A curve for each method, a cross at each breakdown, and the error that rounding the true coefficients
        leaves. Wrong coefficients can have a smaller f_N than that.

    Raises
    ------
    TtrvizError
        If `comparison` is not one, or `show` is unknown.

    Examples
    --------
    >>> import ttrviz as tv
    >>> comparison = tv.compare(tv.freud(4), 30, ["hd", "sp"])
    >>> plot = tv.plots.errors(comparison, "e_N")
    """
    check_show(show, ERROR_VIEWS.values())
    return error_chart(error_curves(checked_comparison(comparison), show))


def error_chart(curves: ErrorCurves) -> Chart:
    n, rounding = curves.n, rounding_floor(curves.bits)
    floor = np.full(len(n), rounding) if curves.floor is None else floored(curves.floor, rounding)
    lowest = float(np.nanmin(floor))
    top = max(MIN_ERROR_TOP, min(float(np.nanmax(floor)), MAX_FOLLOWED_FLOOR) * ROOM_ABOVE_FLOOR)
    texts = ERROR_TEXTS[curves.show]
    layers = [Layer(texts.floor, n, floor)]
    for key, errors in curves.by_method.items():
        layers.append(Layer(method_style(key, curves.by_method), n, floored(errors, lowest), errors))
    layers.append(_breakdown_crosses(curves, lowest, top / 3))
    look_for = _error_caption(curves)
    x_range, y_range = padded(n, share=0.02), error_range(lowest, top)
    return Chart(texts.title, look_for, texts.x_label, texts.y_label, x_range, y_range, layers, log_y=True)


def _error_caption(curves: ErrorCurves) -> str:
    if curves.wrong_below_floor:
        names = listed([label_of(key) for key in curves.wrong_below_floor])
        return f"Lower is not better here: {names} got below the true coefficients only by being wrong."
    look_for = ERROR_TEXTS[curves.show].look_for
    if curves.show == "each":
        if _are_level(curves):
            look_for = f"No error shown is more than {MAX_LEVEL_ROUNDINGS} times that of one rounding."
        elif (worst := np.nanmax(joined([0], *curves.by_method.values()))) ** 2 < rounding_floor(curves.bits) < worst:
            look_for = f"The largest relative error shown is about {one_digit(worst)}."
        elif hidden := _hidden_curves(curves):
            (lower, upper), *others = ((label_of(lower), label_of(upper)) for lower, upper in hidden.items())
            pairs = [
                f"{lower}'s curve is hidden under {upper}'s",
                *("{}'s under {}'s".format(*each) for each in others),
            ]
            look_for = f"{listed(pairs[:MAX_HIDDEN_NAMED])}."
    return look_for + (" A × marks where a method breaks down." if curves.breakdowns else "")


def _hidden_curves(curves: ErrorCurves) -> dict[str, str]:
    """Each method that climbs from the floor unseen, and the last one that is drawn over it."""
    level = MAX_LEVEL_ROUNDINGS * rounding_floor(curves.bits)
    climbing = {key: np.maximum(errors, level) for key, errors in curves.by_method.items() if (errors > level).any()}
    hidden = {}
    for (lower, first), (upper, second) in combinations(climbing.items(), 2):
        is_covered = (first / MAX_HIDING_RATIO <= second) & (second / MAX_HIDING_RATIO <= first)
        if (is_covered | np.isnan(first)).all():
            hidden[lower] = upper
    return hidden


def _are_level(curves: ErrorCurves) -> bool:
    level = MAX_LEVEL_ROUNDINGS * rounding_floor(curves.bits)
    return bool(curves.by_method) and not any((errors > level).any() for errors in curves.by_method.values())


def _breakdown_crosses(curves: ErrorCurves, lowest: float, highest: float) -> Layer:
    """A cross where each method broke down, at the height of its last error but always within the frame."""
    x, heights, colors = [], [], []
    for key, index in curves.breakdowns.items():
        x.append(curves.n[index])
        heights.append(np.clip(curves.by_method[key][index - 1], lowest, highest) if index else 1.0)
        colors.append(method_style(key, curves.by_method).color)
    style = Style("markers", marker="x", size=13, width=3, hover="breakdown", is_guide=True)
    return Layer(style, x, heights, shown=x, colors=tuple(colors))
