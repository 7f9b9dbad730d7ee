"""Charts of quadrature rules and their errors."""

import numpy as np

from ttrviz.api.rule import Rule
from ttrviz.core.arithmetic import DOUBLE, Array
from ttrviz.plots.chart import FILL, INK, SERIES, Chart, Layer, Style, floored, padded

_MARKERS = {"Gauss": "circle", "Radau": "triangle", "Lobatto": "square", "Kronrod": "diamond"}
_FLOOR = float(DOUBLE.eps)


def _style(kind: str, name: str) -> Style:
    color = SERIES[list(_MARKERS).index(name)]
    return Style(
        kind, name, color, _MARKERS[name], size=10 if kind == "markers" else 6, width=1.5, hollow=name != "Gauss"
    )


def rules_chart(rules: dict[str, Rule]) -> Chart:
    layers = [
        Layer(_style("markers", name), *((rules[name].nodes, rules[name].weights) if name in rules else ((), ())))
        for name in _MARKERS
    ]
    x_range, y_range = padded(*(layer.x for layer in layers)), padded([0], *(layer.y for layer in layers), share=0.1)
    look_for = "Radau and Lobatto pin the ends; Kronrod adds a node between each Gauss pair."
    return Chart("Nodes and weights of four rules", look_for, "node", "weight", x_range, y_range, layers)


def convergence_chart(sizes: list[int], errors: Array) -> Chart:
    layers = [
        Layer(Style("line", "floor", INK, dash="dotted"), sizes, np.full(len(sizes), _FLOOR)),
        Layer(Style("trace", "Gauss", FILL), sizes, floored(errors, _FLOOR), errors),
    ]
    look_for = "An analytic integrand gains digits steadily; a kink makes it crawl."
    y_label = "error / ∫|f| dμ"
    return Chart("Error against n", look_for, "nodes n", y_label, padded(sizes), (_FLOOR / 5, 10), layers, log_y=True)


def exactness_chart(errors: dict[str, Array], n: int) -> Chart:
    curves = {name: errors.get(name, np.zeros(0)) for name in _MARKERS}
    layers = [Layer(_style("trace", name), np.arange(len(e)), floored(e, _FLOOR), e) for name, e in curves.items()]
    look_for = f"Gauss is exact through degree 2n − 1 = {2 * n - 1}; then comes the cliff."
    x_range = padded([0, max(2 * n, *map(len, curves.values()))], share=0.03)
    return Chart(
        "Exactness by degree", look_for, "degree k", "error on pₖ", x_range, (_FLOOR / 5, 100), layers, log_y=True
    )
