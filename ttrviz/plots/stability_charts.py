"""Charts of why a method fails."""

import math

import numpy as np

from ttrviz.analysis.comparison import Comparison, label_of
from ttrviz.core.arithmetic import Array
from ttrviz.plots.chart import ACCENT, INK, SMALLEST, Chart, Layer, Style, floored, padded
from ttrviz.plots.overview import method_style
from ttrviz.solve.registry import METHODS, Approach


def _rounding(bits: int) -> float:
    return max(2.0**-bits, SMALLEST)


def gram_chart(defect: Array, key: str, bits: int) -> Chart:
    image = np.log10(floored(abs(defect), _rounding(bits))).astype(np.float32)
    edges = (-0.5, len(defect) - 0.5)
    layers = [Layer(Style("image", hover="log₁₀|A − I|"), edges, edges, image=image)]
    look_for = "log₁₀ of each entry: yellow is lost orthogonality, blank is past the breakdown."
    color_range = (math.floor(math.log10(_rounding(bits))), 0)
    return Chart(
        f"Gram matrix minus I: {label_of(key)}", look_for, "m", "n", edges, edges, layers, color_range=color_range
    )


def nodes_chart(found: Array, truth: Array, key: str) -> Chart:
    index = np.arange(1, len(truth) + 1)
    layers = [
        Layer(Style("markers", "true", INK, size=4, width=1), index, truth),
        Layer(method_style(key, kind="markers"), index, found),
    ]
    look_for = "A wrong coefficient throws nodes out, or doubles one."
    title = f"{len(truth)} Gauss nodes: {label_of(key)} over the true ones"
    return Chart(title, look_for, "index", "node", padded(index), padded(truth, share=0.2), layers)


def condition_chart(comparison: Comparison, sizes: list[int], conditions: Array) -> Chart:
    rounding, n = _rounding(comparison.bits), np.arange(comparison.n)
    scaled = floored(conditions, 1) * rounding
    layers = [Layer(Style("line", "condition × rounding", INK, width=3), np.array(sizes) - 1, scaled, conditions)]
    for key in comparison.methods:
        if key in METHODS and METHODS[key].approach in (Approach.MOMENTS, Approach.MODIFIED_MOMENTS):
            errors = comparison.errors.get(key, np.full(len(n), np.nan))
            layers.append(Layer(method_style(key), n, floored(errors, rounding), errors))
    look_for = "HD and aPC lose what the problem itself loses (H scaled to a unit diagonal)."
    x_range, y_range = padded(n, share=0.02), (rounding / 5, 1e3)
    return Chart("Hankel condition number", look_for, "n", "relative error", x_range, y_range, layers, log_y=True)


def orthogonality_chart(overlaps: dict[str, Array], degrees: list[int], residuals: Array, bits: int) -> Chart:
    rounding = _rounding(bits)
    layers = [Layer(Style("line", "most settled node", ACCENT, dash="dashed"), degrees, floored(residuals, rounding))]
    layers += [
        Layer(method_style(key), np.arange(len(row)), floored(row, rounding), row) for key, row in overlaps.items()
    ]
    look_for = "As a node settles on a mass (its residual falls), SP's curve rises to match."
    x_range, y_range = padded([0, len(overlaps["sp"])], share=0.02), (rounding / 5, 10)
    return Chart("Loss of orthogonality", look_for, "n", "max |⟨pₙ, pₖ⟩|, k < n", x_range, y_range, layers, log_y=True)


def reach_chart(points: list[tuple[int, int]], key: str, n: int, current: tuple[int, int] | None = None) -> Chart:
    bits, reach = zip(*points)
    x_range = (0, 1.05 * max(*bits, current[0] if current else 0))
    layers = [
        Layer(Style("line", "N", INK, dash="dotted"), x_range, (n, n)),
        Layer(method_style(key), bits, reach),
        Layer(
            Style("markers", "now", ACCENT, size=14, hollow=True), *([[v] for v in current] if current else [(), ()])
        ),
    ]
    look_for = "The first n with an error above 1%. More bits only move the cliff."
    return Chart(
        f"Breakdown against bits: {label_of(key)}", look_for, "bits", "first ruined n", x_range, (0, 1.1 * n), layers
    )
