"""Charts of quadrature rules and their errors.

A rule that does not exist keeps an empty layer, so that a live figure keeps its structure.
"""

import numpy as np

from ttrviz.analysis.quadrature import Convergence, Exactness
from ttrviz.api.rule import Rule
from ttrviz.core.arithmetic import DOUBLE
from ttrviz.plots.chart import FILL, INK, SERIES, Chart, Kind, Layer, Style, error_range, floored, padded

RULE_MARKERS = {"Gauss": "circle", "Radau": "triangle", "Lobatto": "square", "Kronrod": "diamond"}
RULE_COLORS = dict(zip(RULE_MARKERS, SERIES))
FLOOR = float(DOUBLE.eps)


def _rule_style(kind: Kind, name: str) -> Style:
    size = 10 if kind == "markers" else 6
    return Style(kind, name, RULE_COLORS[name], RULE_MARKERS[name], size=size, width=1.5, hollow=name != "Gauss")


def rules_chart(rules: dict[str, Rule]) -> Chart:
    layers = []
    for name in RULE_MARKERS:
        style = _rule_style("markers", name)
        layers.append(Layer(style, rules[name].nodes, rules[name].weights) if name in rules else Layer(style, (), ()))
    x_range = padded(*(layer.x for layer in layers))
    y_range = padded([0], *(layer.y for layer in layers), share=0.1)
    look_for = "Radau and Lobatto pin the ends; Kronrod adds a node between each Gauss pair."
    return Chart("Nodes and weights of four rules", look_for, "node", "weight", x_range, y_range, layers)


def convergence_chart(convergence: Convergence) -> Chart:
    sizes, errors = convergence.sizes, convergence.errors
    layers = [
        Layer(Style("line", "floor", INK, dash="dotted"), sizes, np.full(len(sizes), FLOOR)),
        Layer(Style("trace", "Gauss", FILL), sizes, floored(errors, FLOOR), errors),
    ]
    look_for = "An analytic integrand gains digits steadily; a kink makes it crawl."
    x_range, y_range = padded(sizes), error_range(FLOOR, 10)
    return Chart("Error against n", look_for, "nodes n", "error / ∫|f| dμ", x_range, y_range, layers, log_y=True)


def exactness_chart(exactness: Exactness) -> Chart:
    layers = []
    for name in RULE_MARKERS:
        errors = exactness.errors.get(name, np.zeros(0))
        layers.append(Layer(_rule_style("trace", name), np.arange(len(errors)), floored(errors, FLOOR), errors))
    look_for = f"Gauss is exact through degree 2n − 1 = {2 * exactness.n - 1}; then comes the cliff."
    last_degree = max(2 * exactness.n, *(len(layer.x) for layer in layers))
    x_range, y_range = padded([0, last_degree], share=0.03), error_range(FLOOR, 100)
    return Chart("Exactness by degree", look_for, "degree k", "error on pₖ", x_range, y_range, layers, log_y=True)
