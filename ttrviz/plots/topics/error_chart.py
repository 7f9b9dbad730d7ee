"""Each method's error against n, and where it breaks down."""

from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np

from ttrviz.analysis.comparison import Comparison, checked_comparison
from ttrviz.analysis.errors import REFERENCE
from ttrviz.analysis.stability import RUINED_ERROR
from ttrviz.analysis.wording import listed, one_digit
from ttrviz.core import limits
from ttrviz.core.arithmetic import Array
from ttrviz.plots.chart import (
    FLOOR_LINE,
    Chart,
    Layer,
    Style,
    error_range,
    floored,
    joined,
    padded,
    rounding_floor,
)
from ttrviz.plots.declaration import plot
from ttrviz.plots.method_styles import method_style, precision_remark, prose_label

ErrorView = Literal["each", "e_N", "f_N"]
# The values of `show`, by the labels that a page gives them.
ERROR_VIEWS: dict[str, ErrorView] = {"error at each n": "each", "e_N": "e_N", "f_N": "f_N"}
# A method that is this many times below the floor of a norm is not there by the luck of its roundings.
FAR_BELOW_FLOOR = 100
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


@dataclass(frozen=True, eq=False)
class ErrorCurves:
    """Each method's error against n, NaN if it has not run, and the index at which each that broke down did.

    `floor` is the error of the correctly rounded coefficients, or None where that is simply one rounding.
    The methods in `wrong_below_floor` have a far smaller norm than that where their coefficients are ruined.
    """

    show: ErrorView
    n: Array
    by_method: dict[str, Array]
    breakdowns: dict[str, int]
    floor: Array | None
    wrong_below_floor: list[str]
    bits: int


@plot(tab="Overview", place=3, terms="relative_error floor breakdown e_N f_N")
def errors(comparison: Comparison, show: ErrorView = "each") -> Chart:
    """Each method's error against n, on a logarithmic axis.

    A curve for each method, a cross at each breakdown, and the error that rounding the true coefficients
    leaves. Wrong coefficients can have a smaller f_N than that.

    Parameters
    ----------
    comparison : Comparison
        The result of `tv.compare`.
    show : {"each", "e_N", "f_N"}
        The relative error at each n, or one of the paper's two norms.

    Examples
    --------
    >>> import ttrviz as tv
    >>> comparison = tv.compare(tv.freud(4), 30, ["hd", "sp"])
    >>> plot = tv.plots.errors(comparison, "e_N")
    """
    limits.check_choice(show, "show", ERROR_VIEWS.values())
    curves = error_curves(checked_comparison(comparison), show)
    n, rounding = curves.n, rounding_floor(curves.bits)
    floor = np.full(len(n), rounding) if curves.floor is None else floored(curves.floor, rounding)
    lowest = float(np.nanmin(floor))
    top = max(MIN_ERROR_TOP, min(float(np.nanmax(floor)), MAX_FOLLOWED_FLOOR) * ROOM_ABOVE_FLOOR)
    texts = ERROR_TEXTS[curves.show]
    layers = [Layer(texts.floor, n, floor)]
    for key, errors in curves.by_method.items():
        layers.append(Layer(method_style(key), n, floored(errors, lowest), errors))
    layers.append(_breakdown_crosses(curves, lowest, top / 3))
    look_for = precision_remark(comparison, comparison.methods).lstrip() or _error_caption(curves)
    x_range, y_range = padded(n, share=0.02), error_range(lowest, top)
    return Chart(texts.title, look_for, texts.x_label, texts.y_label, x_range, y_range, layers, log_y=True)


def error_curves(comparison: Comparison, show: ErrorView) -> ErrorCurves:
    if show == "each":
        n, measured, floor = np.arange(comparison.n), comparison.errors, None
    else:
        norm = comparison.e_N if show == "e_N" else comparison.f_N
        n, measured = np.arange(1, comparison.n + 1), {key: norm(key) for key in comparison.results}
        floor = norm(REFERENCE)
    by_method = {key: measured.get(key, np.full(len(n), np.nan)) for key in comparison.methods}
    breakdowns = {key: result.breakdown for key, result in comparison.results.items() if result.breakdown is not None}
    below = [key for key in measured if _is_wrong_below(floor, measured[key], comparison.errors[key])]
    return ErrorCurves(show, n, by_method, breakdowns, floor, below, comparison.bits)


def _is_wrong_below(floor: Array | None, norms: Array, relative_errors: Array) -> bool:
    if floor is None:
        return False
    is_ruined = np.logical_or.accumulate(relative_errors > RUINED_ERROR)
    return bool((is_ruined & (norms < floor / FAR_BELOW_FLOOR)).any())


def _error_caption(curves: ErrorCurves) -> str:
    if curves.wrong_below_floor:
        names = listed([prose_label(key) for key in curves.wrong_below_floor])
        return f"Lower is not better here: {names} got below the true coefficients only by being wrong."
    look_for = ERROR_TEXTS[curves.show].look_for
    if curves.show == "each":
        if _are_level(curves):
            look_for = f"No error shown is more than {MAX_LEVEL_ROUNDINGS} times that of one rounding."
        elif (worst := np.nanmax(joined([0], *curves.by_method.values()))) ** 2 < rounding_floor(curves.bits) < worst:
            look_for = f"The largest relative error shown is about {one_digit(worst)}."
        elif hidden := _hidden_curves(curves):
            (lower, upper), *others = ((prose_label(lower), prose_label(upper)) for lower, upper in hidden.items())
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
        colors.append(method_style(key).color)
    style = Style("markers", marker="x", size=13, width=3, hover="breakdown", is_guide=True)
    return Layer(style, x, heights, shown=x, colors=tuple(colors))
