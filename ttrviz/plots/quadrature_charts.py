"""Charts of quadrature rules and their errors.

A rule that does not exist keeps an empty layer, so that a live figure keeps its structure.
"""

import numpy as np

from ttrviz.analysis.bracket import ROUNDING_LEVEL
from ttrviz.analysis.quadrature import Convergence, Exactness
from ttrviz.analysis.sampling import spreads_over_decades
from ttrviz.analysis.wording import listed, one_digit
from ttrviz.api.rule import Rule
from ttrviz.core.arithmetic import DOUBLE, leading_count
from ttrviz.plots.chart import (
    FILL,
    INK,
    SERIES,
    Chart,
    Kind,
    Layer,
    Style,
    axis_range,
    error_range,
    floored,
    joined,
    padded,
)

FOUR_RULES = ("Gauss", "Radau", "Lobatto", "Kronrod")
ANTI_GAUSS = "anti-Gauss"
RULE_MARKERS = dict(zip((*FOUR_RULES, ANTI_GAUSS), ("circle", "triangle", "square", "diamond", "inverted_triangle")))
RULE_COLORS = dict(zip(RULE_MARKERS, SERIES))
FLOOR = float(DOUBLE.eps)


def rule_style(kind: Kind, name: str, size: float) -> Style:
    return Style(kind, name, RULE_COLORS[name], RULE_MARKERS[name], size=size, width=1.5, hollow=name != "Gauss")


def rules_chart(rules: dict[str, Rule]) -> Chart:
    layers = []
    for name in RULE_MARKERS:
        style = rule_style("markers", name, 10)
        layers.append(Layer(style, rules[name].nodes, rules[name].weights) if name in rules else Layer(style, (), ()))
    log_x = spreads_over_decades(rules["Gauss"].nodes)
    x_range = axis_range(joined(*(layer.x for layer in layers)), log_x)
    y_range = padded([0], *(layer.y for layer in layers), share=0.1)
    if missing := [name for name in FOUR_RULES if name not in rules]:
        ending = ", but anti-Gauss can" if ANTI_GAUSS in rules else " with this many nodes"
        look_for = f"{listed(missing)} cannot be had{ending}."
    elif log_x:
        look_for = "Radau pins one node, and Lobatto two."
    else:
        look_for = "Radau pins one node and Lobatto two. Kronrod adds n + 1 to the Gauss nodes."
    if log_x and any(rule.nodes[0] <= 0 for rule in rules.values()):
        look_for += " A node at 0 or below is off this axis."
    return Chart("Nodes and weights of the rules", look_for, "node", "weight", x_range, y_range, layers, log_x=log_x)


def convergence_chart(convergence: Convergence) -> Chart:
    sizes, errors = convergence.sizes, convergence.errors
    layers = [
        Layer(Style("line", "floor", INK, dash="dotted", is_guide=True), sizes, np.full(len(sizes), FLOOR)),
        Layer(Style("trace", "Gauss", FILL), sizes, floored(errors, FLOOR), errors),
    ]
    look_for = _convergence_caption(convergence)
    x_range, y_range = padded(sizes), error_range(FLOOR, 10)
    return Chart("Error against n", look_for, "nodes n", "error / ∫|f| dμ", x_range, y_range, layers, log_y=True)


def _convergence_caption(convergence: Convergence) -> str:
    sizes, errors = convergence.sizes, convergence.errors
    if settled := leading_count(errors[::-1] <= ROUNDING_LEVEL):
        return f"From n = {sizes[-settled]} on, the Gauss rule is right to rounding."
    if not np.isfinite(errors[-1]):
        return f"At n = {sizes[-1]}, f is not finite at a node."
    return f"At n = {sizes[-1]}, the Gauss rule's error is {one_digit(errors[-1])}."


def exactness_chart(exactness: Exactness) -> Chart:
    layers = []
    for name in FOUR_RULES:
        errors = exactness.errors.get(name, np.zeros(0))
        layers.append(Layer(rule_style("trace", name, 6), np.arange(len(errors)), floored(errors, FLOOR), errors))
    look_for = f"Exact to degree: {', '.join(f'{name} {degree}' for name, degree in exactness.degrees.items())}."
    x_range, y_range = padded([0], *(layer.x for layer in layers), share=0.03), error_range(FLOOR, 100)
    y_label = "worst error up to k"
    return Chart("Exactness by degree", look_for, "degree k", y_label, x_range, y_range, layers, log_y=True)
