"""Charts of the polynomials, their zeros, and expansions in them."""

from itertools import cycle

import numpy as np

from ttrviz.analysis.polynomials import ChristoffelValues, Expansion, PolynomialValues, ZeroHistogram
from ttrviz.api.rule import Rule
from ttrviz.core.arithmetic import Array
from ttrviz.plots.chart import (
    ACCENT,
    FILL,
    INK,
    SERIES,
    Chart,
    Column,
    Kind,
    Layer,
    Range,
    Style,
    decades,
    floored,
    joined,
    padded,
)

SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
# The bulk of a curve lies between these quantiles of its values.
BULK_QUANTILES = (0.03, 0.97)
# An expansion coefficient below this share of the largest is less than one rounding of it.
COEFFICIENT_FLOOR = 1e-17


def _bulk_range(*columns: Column) -> Range:
    """At most three times the range of the bulk, so that a run to infinity at the edges does not flatten it."""
    values = joined(*columns)
    values = values[np.isfinite(values)]
    if not len(values):
        return -1.0, 1.0
    lo, hi = np.quantile(values, BULK_QUANTILES)
    height = hi - lo
    return padded([max(values.min(), lo - height), min(values.max(), hi + height)], share=0.08)


def polynomial_chart(values: PolynomialValues) -> Chart:
    kind: Kind = "trace" if values.at_masses else "line"
    layers = [
        Layer(Style(kind, f"p{degree}".translate(SUBSCRIPTS), color, size=3), values.x, row)
        for (degree, row), color in zip(values.by_degree.items(), cycle(SERIES))
    ]
    rows, x_range = values.by_degree.values(), padded(values.x, share=0)
    if values.weighted:
        look_for = "Each oscillates within its own range, at an even height."
        return Chart("Polynomials times √w", look_for, "x", "pₙ √w", x_range, _bulk_range(*rows), layers)
    y_range = _bulk_range(*(row[values.oscillating] for row in rows))
    return Chart("Orthonormal polynomials", "pₙ crosses zero n times.", "x", "pₙ", x_range, y_range, layers)


def christoffel_chart(christoffel: ChristoffelValues) -> Chart:
    x, rule = christoffel.x, christoffel.rule
    layers = [
        Layer(Style("line", "Christoffel function", FILL), x, christoffel.values),
        Layer(Style("markers", "Gauss weights", ACCENT, size=5, width=1), rule.nodes, rule.weights),
    ]
    look_for = "It passes through every Gauss weight."
    x_range, y_range = padded(x, share=0), decades(rule.weights)
    return Chart("Christoffel function", look_for, "x", "1 / Σ pₖ²", x_range, y_range, layers, log_y=True)


def expansion_chart(expansion: Expansion) -> Chart:
    x, function = expansion.x, expansion.function
    layers = [
        Layer(Style("line", "f", INK, width=4), x, function),
        Layer(Style("line", "its expansion", ACCENT), x, expansion.series),
    ]
    look_for = "The fit is best where the weight is large."
    x_range, y_range = padded(x, share=0), _bulk_range(function, np.atleast_1d(np.nanmean(function)))
    return Chart(f"Expansion in {expansion.terms} terms", look_for, "x", "f(x)", x_range, y_range, layers)


def decay_chart(coefficients: Array) -> Chart:
    k, sizes = np.arange(len(coefficients)), abs(coefficients)
    drawn = floored(sizes, COEFFICIENT_FLOOR * (sizes.max() or 1))
    layers = [Layer(Style("markers", "|cₖ|", FILL, width=1), k, drawn, coefficients)]
    look_for = "The smoother f is, the faster they fall. Zeros lie on the floor."
    return Chart("Decay of the coefficients", look_for, "k", "|cₖ|", padded(k), decades(drawn), layers, log_y=True)


def interlacing_chart(zeros_by_degree: dict[int, Array]) -> Chart:
    layers = []
    for parity, name, color in ((1, "odd degree", FILL), (0, "even degree", ACCENT)):
        degrees = [degree for degree in zeros_by_degree if degree % 2 == parity]
        x = joined([], *(zeros_by_degree[degree] for degree in degrees))
        # p_k has k zeros, all drawn at height k.
        y = np.repeat(degrees, degrees)
        layers.append(Layer(Style("markers", name, color, size=3.5, width=0), x, y))
    look_for = "Between two zeros of one row lies one zero of the row below."
    highest = max(zeros_by_degree)
    x_range, y_range = padded(zeros_by_degree[highest]), (0, highest * 1.03 + 0.5)
    return Chart("Zeros against degree", look_for, "x", "degree", x_range, y_range, layers)


def histogram_chart(histogram: ZeroHistogram) -> Chart:
    x, curve = histogram.x, histogram.limit_density
    layers = [
        Layer(Style("bars", "zeros", FILL), histogram.edges, histogram.heights),
        Layer(Style("line", "limit", ACCENT), x[: len(curve)], curve),
    ]
    if histogram.asymptote is None:
        title, look_for = "Zeros: no limit density is known here", "The bars show where the zeros gather."
    else:
        title, look_for = f"Zeros and the {histogram.asymptote.density_name}", "The bars approach the curve as N grows."
    y_range = (0, 1.35 * histogram.heights.max())
    return Chart(title, look_for, "x", "share of zeros per unit x", (x[0], x[-1]), y_range, layers)


def weights_chart(rule: Rule) -> Chart:
    """The axis is linear in log₁₀ w, since a logarithmic one could not show weights that underflow."""
    logs = rule.log_weights / np.log(10)
    layers = [Layer(Style("markers", f"{rule.kind} weights", FILL, size=5, width=1), rule.nodes, logs, rule.weights)]
    look_for = "Each is accurate relative to itself, however small."
    one_decade = [logs.mean() - 0.5, logs.mean() + 0.5]
    x_range, y_range = padded(rule.nodes), padded(logs, one_decade)
    return Chart("Weights on a log scale", look_for, "node", "log₁₀ weight", x_range, y_range, layers)
