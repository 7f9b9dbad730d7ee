"""Charts of given coefficients, and of the measure that is estimated from them."""

import numpy as np

from ttrviz.analysis.favard import EstimatedMeasure, clipped
from ttrviz.analysis.inside.digits import significant
from ttrviz.analysis.wording import listed
from ttrviz.api.recurrence import Recurrence
from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import counted
from ttrviz.core.jacobi import spectrum
from ttrviz.plots.chart import ACCENT, FILL, INK, SERIES, TRUTH, Chart, Layer, Range, Style, padded
from ttrviz.plots.topics.zero_charts import interlacing_chart

# The name of the layer whose points can be dragged.
TERMS = "term"
# A weight may be infinite at an end. The frame holds this many times the height at which its median mass lies.
MAX_HEIGHTS = 3
ERROR_COLOR = SERIES[2]
# A smaller share of the mass than this is not given as a figure.
MIN_STATED_SHARE = 0.01
_ROLES = {"a": "mean", "b": "standard deviation"}
# More rows of zeros would run together.
MAX_DEGREE = 30


def estimated_measure_chart(measure: EstimatedMeasure) -> Chart:
    x, weight, at, masses = measure.x, measure.weight, measure.masses_at, measure.masses
    top = 1.12 * (max(_height(x, weight), masses.max(initial=0), measure.open_weights.max(initial=0)) or 1)
    above, below = np.minimum(weight + measure.errors, np.maximum(weight, top)), np.maximum(weight - measure.errors, 0)
    layers = [
        Layer(Style("gap", "estimated error", ERROR_COLOR), np.r_[x, x[::-1]], np.r_[above, below[::-1]]),
        Layer(Style("area", "estimated weight", FILL), x, weight),
        Layer(Style("markers", "unsettled Gauss node", INK, hollow=True), measure.open_nodes, measure.open_weights),
        Layer(Style("stems", color=ACCENT), at, masses),
        Layer(Style("markers", "point mass", ACCENT, size=8, width=1), at, masses),
    ]
    title = f"The measure, estimated from {measure.n} coefficients"
    return Chart(title, _contents(measure), "x", "weight, mass", measure.window, (-0.04 * top, top), layers)


def _height(x: Array, weight: Array) -> float:
    if not weight.any():
        return 0.0
    order = np.argsort(weight)
    mass_below = np.cumsum((weight * np.gradient(x))[order])
    median = weight[order][np.searchsorted(mass_below, mass_below[-1] / 2)]
    return float(min(weight.max(), MAX_HEIGHTS * median))


def _contents(measure: EstimatedMeasure) -> str:
    """It denies nothing: more coefficients may bring out a band or a mass that these do not."""
    share = measure.unsettled_share
    found = [counted(len(measure.bands), "band")] if measure.bands else []
    found += [_masses(measure)] if len(measure.masses) else []
    if not (measure.is_settled and found):
        return f"The estimate has not settled on {share:.0%} of the mass. Try a larger $N$."
    caption = f"The estimate has settled on {listed(found)}."
    if share >= MIN_STATED_SHARE:
        return f"{caption} It is still unsure of {share:.0%} of the mass."
    return f"{caption} It is still unsure of a little mass." if len(measure.open_nodes) else caption


def _masses(measure: EstimatedMeasure) -> str:
    heaviest = np.argmax(measure.masses)
    # A mass at 0 is found a rounding away from it.
    place = measure.masses_at[heaviest]
    place = 0 if abs(place) < np.finfo(float).eps * np.ptp(measure.window) else place
    mass = f"{significant(measure.masses[heaviest], 3)} at $x$ = {significant(place, 4)}"
    count = len(measure.masses)
    return f"a point mass of {mass}" if count == 1 else f"{count} point masses, of which the heaviest is {mass}"


def first_zeros_chart(coefficients: Recurrence, measure: EstimatedMeasure) -> Chart:
    """In the measure's window, widened if they leave it."""
    a, b = coefficients.a, coefficients.b
    by_degree = {k: spectrum.eigenvalues(a[:k], b[:k]) for k in range(1, min(len(a), MAX_DEGREE) + 1)}
    outermost, (lo, hi) = by_degree[len(by_degree)][[0, -1]], measure.window
    if outermost[0] < lo or outermost[1] > hi:
        lo, hi = padded(outermost, [lo, hi], share=0.03)
    # Where much of a band's weight is unknown, it may hide a gap.
    bands = clipped(measure.bands if measure.is_settled else measure.sure_stretches, lo, hi)
    return interlacing_chart(by_degree, bands, (lo, hi))


def a_chart(values: Array, of_formula: Array, b_of_formula: Array) -> Chart:
    """The frame leaves room to drag a term by the width of a band, and holds still while that is done."""
    sizes = abs(b_of_formula[np.isfinite(b_of_formula)])
    room = 2 * np.median(sizes) if len(sizes) else 1.0
    return _terms_chart("a", values, of_formula, padded(values, of_formula - room, of_formula + room))


def b_chart(values: Array, of_formula: Array) -> Chart:
    _, top = padded([0], values, 2 * of_formula)
    return _terms_chart("b", values, of_formula, (0, top))


def _terms_chart(letter: str, values: Array, of_formula: Array, y_range: Range) -> Chart:
    n, is_moved = np.arange(1, len(values) + 1), values != of_formula
    layers = [
        Layer(Style("line", "formula", INK, width=1, is_guide=True), n, of_formula),
        Layer(Style("markers", color=TRUTH, size=9, width=1, hover=TERMS), n, values),
        Layer(Style("markers", "moved", ACCENT, size=15, hollow=True, is_guide=True), n[is_moved], values[is_moved]),
    ]
    look_for = f"The plot ends at $n = {len(n)}$. The first term, ${letter}_1$, is the measure's {_ROLES[letter]}."
    return Chart(f"The terms ${letter}_n$", look_for, "n", f"{letter}ₙ", (0.3, len(n) + 0.7), y_range, layers)
