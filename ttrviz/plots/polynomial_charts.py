"""Charts of the polynomials, their zeros, and expansions in them."""

from typing import Any

import numpy as np

from ttrviz.analysis.asymptotics import Asymptote
from ttrviz.api.rule import Rule
from ttrviz.core.arithmetic import Array
from ttrviz.plots.chart import ACCENT, FILL, INK, SERIES, Chart, Layer, Style, decades, floored, padded

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def _bulk(*columns: Any) -> tuple[float, float]:
    """A range that a polynomial's run to infinity at the edges does not flatten."""
    values = np.concatenate([np.ravel(column) for column in columns])
    values = values[np.isfinite(values)]
    if not len(values):
        return -1.0, 1.0
    lo, hi = np.quantile(values, [0.03, 0.97])
    return padded([max(values.min(), lo - (hi - lo)), min(values.max(), hi + (hi - lo))], share=0.08)


def polynomial_chart(x: Array, rows: dict[int, Array], weighted: bool, live: Array, discrete: bool = False) -> Chart:
    """`live` marks the x at which the measure has most of its weight: the frame follows the values there."""
    layers = [
        Layer(
            Style("trace" if discrete else "line", f"p{k}".translate(_SUBSCRIPTS), SERIES[i % len(SERIES)], size=3),
            x,
            row,
        )
        for i, (k, row) in enumerate(rows.items())
    ]
    y_range = _bulk(*(row if weighted else row[live] for row in rows.values()))
    look_for = "Each oscillates within its own range, at an even height." if weighted else "pₙ crosses zero n times."
    title = "Polynomials times √w" if weighted else "Orthonormal polynomials"
    return Chart(title, look_for, "x", "pₙ √w" if weighted else "pₙ", padded(x, share=0), y_range, layers)


def christoffel_chart(x: Array, values: Array, rule: Rule) -> Chart:
    layers = [
        Layer(Style("line", "Christoffel function", FILL), x, values),
        Layer(Style("markers", "Gauss weights", ACCENT, size=5, width=1), rule.nodes, rule.weights),
    ]
    look_for = "It passes through every Gauss weight."
    return Chart(
        "Christoffel function",
        look_for,
        "x",
        "1 / Σ pₖ²",
        padded(x, share=0),
        decades(rule.weights),
        layers,
        log_y=True,
    )


def expansion_chart(x: Array, values: Array, series: Array, terms: int) -> Chart:
    layers = [
        Layer(Style("line", "f", INK, width=4), x, values),
        Layer(Style("line", "its expansion", ACCENT), x, series),
    ]
    look_for = "The fit is best where the weight is large."
    return Chart(
        f"Expansion in {terms} terms",
        look_for,
        "x",
        "f(x)",
        padded(x, share=0),
        _bulk(values, [np.nanmean(values)]),
        layers,
    )


def decay_chart(coefficients: Array) -> Chart:
    k, sizes = np.arange(len(coefficients)), abs(coefficients)
    drawn = floored(sizes, 1e-17 * (sizes.max() or 1))
    layers = [Layer(Style("markers", "|cₖ|", FILL, width=1), k, drawn, coefficients)]
    look_for = "The smoother f is, the faster they fall. Zeros lie on the floor."
    return Chart("Decay of the coefficients", look_for, "k", "|cₖ|", padded(k), decades(drawn), layers, log_y=True)


def interlacing_chart(zeros: dict[int, Array]) -> Chart:
    layers = []
    for parity, name, color in ((1, "odd degree", FILL), (0, "even degree", ACCENT)):
        chosen = {degree: row for degree, row in zeros.items() if degree % 2 == parity}
        x = np.concatenate([np.zeros(0), *chosen.values()])
        layers.append(Layer(Style("markers", name, color, size=3.5, width=0), x, np.repeat(list(chosen), list(chosen))))
    look_for = "Between two zeros of one row lies one zero of the row below."
    return Chart(
        "Zeros against degree", look_for, "x", "degree", padded(zeros[max(zeros)]), (0, max(zeros) * 1.03 + 0.5), layers
    )


def histogram_chart(zeros: Array, limit: Asymptote | None) -> Chart:
    n = len(zeros)
    heights, edges = np.histogram(zeros, max(1, round(1.6 * np.sqrt(n))), padded(zeros, share=0.5 / n), density=True)
    x = np.linspace(*padded(zeros, share=0.08), 400)
    curve = np.zeros(0) if limit is None else limit.zero_density(x, n)
    layers = [
        Layer(Style("bars", "zeros", FILL), edges, heights),
        Layer(Style("line", "limit", ACCENT), x[: len(curve)], curve),
    ]
    title = f"Zeros and the {limit.density_name}" if limit else "Zeros: no limit density is known here"
    look_for = "The bars approach the curve as N grows." if limit else "The bars show where the zeros gather."
    return Chart(title, look_for, "x", "share of zeros per unit x", (x[0], x[-1]), (0, 1.35 * heights.max()), layers)


def weights_chart(rule: Rule) -> Chart:
    logs = rule.log_weights / np.log(10)
    layers = [Layer(Style("markers", f"{rule.kind} weights", FILL, size=5, width=1), rule.nodes, logs, rule.weights)]
    look_for = "Each is accurate relative to itself, however small."
    y_range = padded(logs, [logs.mean() - 0.5, logs.mean() + 0.5])
    return Chart("Weights on a log scale", look_for, "node", "log₁₀ weight", padded(rule.nodes), y_range, layers)
