"""Charts of why a method fails."""

import math
from collections.abc import Sequence

import numpy as np

from ttrviz.analysis.comparison import label_of
from ttrviz.analysis.curves import Conditioning, GaussNodes, GramDefect
from ttrviz.analysis.stability import Orthogonality
from ttrviz.plots.chart import ACCENT, INK, Chart, Layer, Style, error_range, floored, padded, rounding_floor
from ttrviz.plots.overview import method_style


def gram_chart(defect: GramDefect) -> Chart:
    rounding = rounding_floor(defect.bits)
    # Single precision halves what is sent, and is plenty for a color.
    image = np.log10(floored(abs(defect.matrix), rounding)).astype(np.float32)
    edges = (-0.5, len(image) - 0.5)
    layers = [Layer(Style("image", hover="log₁₀|A − I|"), edges, edges, image=image)]
    title = f"Gram matrix minus I: {label_of(defect.method)}"
    look_for = "log₁₀ of each entry: yellow is lost orthogonality, blank is past the breakdown."
    return Chart(title, look_for, "m", "n", edges, edges, layers, color_range=(math.floor(math.log10(rounding)), 0))


def nodes_chart(nodes: GaussNodes) -> Chart:
    index = np.arange(1, len(nodes.true) + 1)
    layers = [
        Layer(Style("markers", "true", INK, size=4, width=1), index, nodes.true),
        Layer(method_style(nodes.method, kind="markers"), index, nodes.found),
    ]
    title = f"{len(index)} Gauss nodes: {label_of(nodes.method)} over the true ones"
    look_for = "A wrong coefficient throws nodes out, or doubles one."
    return Chart(title, look_for, "index", "node", padded(index), padded(nodes.true, share=0.2), layers)


def condition_chart(conditioning: Conditioning) -> Chart:
    n, conditions, rounding = conditioning.n, conditioning.conditions, rounding_floor(conditioning.bits)
    predicted = floored(conditions, 1) * rounding
    layers = [Layer(Style("line", "condition × rounding", INK, width=3), conditioning.indices, predicted, conditions)]
    for key, errors in conditioning.by_method.items():
        layers.append(Layer(method_style(key), n, floored(errors, rounding), errors))
    look_for = "HD and aPC lose what the problem itself loses (H scaled to a unit diagonal)."
    x_range, y_range = padded(n, share=0.02), error_range(rounding, 1e3)
    return Chart("Hankel condition number", look_for, "n", "relative error", x_range, y_range, layers, log_y=True)


def orthogonality_chart(orthogonality: Orthogonality) -> Chart:
    rounding = rounding_floor(orthogonality.bits)
    residuals = floored(orthogonality.residuals, rounding)
    layers = [Layer(Style("line", "most settled node", ACCENT, dash="dashed"), orthogonality.degrees, residuals)]
    for key, overlaps in orthogonality.overlaps.items():
        layers.append(Layer(method_style(key), np.arange(len(overlaps)), floored(overlaps, rounding), overlaps))
    look_for = "As a node settles on a mass (its residual falls), SP's curve rises to match."
    x_range, y_range = padded([0, len(orthogonality.overlaps["sp"])], share=0.02), error_range(rounding, 10)
    return Chart("Loss of orthogonality", look_for, "n", "max |⟨pₙ, pₖ⟩|, k < n", x_range, y_range, layers, log_y=True)


def reach_chart(points: Sequence[tuple[int, int]], key: str, n: int, current: tuple[int, int] | None = None) -> Chart:
    """Each point is (bits, first ruined index), as a `Reach` is. `current` is the one at a page's own bits."""
    bits, reaches = zip(*points)
    current_bits, current_reach = ([], []) if current is None else ([current[0]], [current[1]])
    x_range = (0, 1.05 * max([*bits, *current_bits]))
    layers = [
        Layer(Style("line", "N", INK, dash="dotted"), x_range, (n, n)),
        Layer(method_style(key), bits, reaches),
        Layer(Style("markers", "now", ACCENT, size=14, hollow=True), current_bits, current_reach),
    ]
    title = f"Breakdown against bits: {label_of(key)}"
    look_for = "The first n with an error above 1%. More bits only move the cliff."
    return Chart(title, look_for, "bits", "first ruined n", x_range, (0, 1.1 * n), layers)
