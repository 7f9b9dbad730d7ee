"""Charts of quadrature rules and their errors.

A rule that does not exist keeps an empty layer, so that a live figure keeps its structure.
"""

import math

import numpy as np

from ttrviz.analysis import quadrature
from ttrviz.analysis.inside.digits import significant
from ttrviz.analysis.quadrature import EXACT_ERROR, ROUNDING_LEVEL, Exactness, Integral
from ttrviz.analysis.reference import working_reference
from ttrviz.analysis.sampling import spreads_over_decades
from ttrviz.analysis.wording import listed, one_digit
from ttrviz.api.measure import MeasureLike, as_measure
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, Array, leading_count
from ttrviz.formula.formula import Integrand
from ttrviz.plots.chart import (
    FILL,
    FLOOR_LINE,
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
from ttrviz.plots.declaration import plot

FOUR_RULES = ("Gauss", "Radau", "Lobatto", "Kronrod")
ANTI_GAUSS = "anti-Gauss"
RULE_MARKERS = dict(zip((*FOUR_RULES, ANTI_GAUSS), ("circle", "triangle", "square", "diamond", "inverted_triangle")))
RULE_COLORS = dict(zip(RULE_MARKERS, SERIES))
FLOOR = float(DOUBLE.eps)
# More digits of an integral would not be read, and would crowd its title.
MAX_INTEGRAL_DIGITS = 10


def rule_style(kind: Kind, name: str, size: float) -> Style:
    return Style(kind, name, RULE_COLORS[name], RULE_MARKERS[name], size=size, width=1.5, hollow=name != "Gauss")


@plot(tab="Quadrature", place=1, terms="gauss radau lobatto kronrod anti_gauss")
def rules(mu: MeasureLike, n: int = 7) -> Chart:
    """The Gauss, Radau, Lobatto and Kronrod rules.

    Where an end of the support is infinite, Radau and Lobatto pin a point a little beyond the Gauss nodes.
    Where the Kronrod rule does not exist, the anti-Gauss rule takes its place.

    Weights against nodes, for each of the rules that exists.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many nodes. The Kronrod rule has 2n + 1.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.rules(tv.jacobi(), 5)
    """
    rules = quadrature.rules_to_draw(as_measure(mu), limits.checked_n(n))
    layers = []
    for name in RULE_MARKERS:
        style = rule_style("markers", name, 10)
        layers.append(Layer(style, rules[name].nodes, rules[name].weights) if name in rules else Layer(style, (), ()))
    log_x = spreads_over_decades(rules["Gauss"].nodes)
    x_range = axis_range(joined(*(layer.x for layer in layers)), log_x)
    y_range = padded([0], *(layer.y for layer in layers), share=0.1)
    count = len(rules["Gauss"])
    if missing := [name for name in FOUR_RULES if name not in rules]:
        absent = [f"no {name} rule with {2 * count + 1 if name == 'Kronrod' else count} nodes" for name in missing]
        look_for = f"This measure has {listed(absent)}{', so anti-Gauss is shown' if ANTI_GAUSS in rules else ''}."
    else:
        look_for = f"Radau pins one node and Lobatto two. Kronrod adds {count + 1} nodes to Gauss's {count}."
    if log_x and any(rule.nodes[0] <= 0 for rule in rules.values()):
        look_for += " A node at 0 or below is off this axis."
    return Chart("Nodes and weights of the rules", look_for, "node", "weight", x_range, y_range, layers, log_x=log_x)


def integral_title(integral: Integral) -> str:
    """The value, down to the last decimal place whose half unit is larger than the error.

    It is a title and no caption, since a notebook and a projector show only the title.
    """
    bound = integral.error * integral.size
    place = math.ceil(math.log10(2 * integral.error) + math.log10(integral.size))
    if integral.value and (digits := math.floor(math.log10(abs(integral.value))) + 1 - place) > 0:
        return f"The integral is {significant(integral.value, min(digits, MAX_INTEGRAL_DIGITS))}"
    if integral.error > EXACT_ERROR:
        return "The integral has no sure digit"
    return f"The integral is 0 ± {one_digit(2 * (abs(integral.value) + bound))}"


@plot(tab="Quadrature", place=3, terms="integral gauss anti_gauss floor")
def convergence(mu: MeasureLike, f: Integrand, n: int = 40) -> Chart:
    """The error of the Gauss rule on an integrand, against the number of nodes.

    The error relative to the integral of |f|, on a logarithmic axis.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    f : str or function
        A formula in x, or a real function of an array or of one number.
    n : int
        The most nodes.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.convergence(tv.jacobi(), "exp(x)", 10)
    """
    mu, n = as_measure(mu), limits.checked_n(n)
    reference, exact, sizes = working_reference(mu, n), quadrature.integral(mu, f), quadrature.sizes_up_to(n)
    rules = [reference.gauss(size) for size in sizes]
    errors = abs(quadrature.errors_of(rules, f, exact, rules[-1]))
    layers = [
        Layer(FLOOR_LINE, sizes, np.full(len(sizes), FLOOR)),
        Layer(Style("trace", "Gauss", FILL), sizes, floored(errors, FLOOR), errors),
    ]
    title, look_for = integral_title(exact), _convergence_caption(sizes, errors)
    x_range, y_range = padded(sizes), error_range(FLOOR, 10)
    return Chart(title, look_for, "Gauss nodes n", "error / ∫|f| dμ", x_range, y_range, layers, log_y=True)


def _convergence_caption(sizes: list[int], errors: Array) -> str:
    if settled := leading_count(errors[::-1] <= ROUNDING_LEVEL):
        return f"From $n = {sizes[-settled]}$ nodes on, the Gauss rule's error is down to rounding."
    if not np.isfinite(errors[-1]):
        return f"The integrand is not finite at a node of the Gauss rule with $n = {sizes[-1]}$."
    return (
        f"With $n = {sizes[-1]}$ nodes, the Gauss rule is off by {one_digit(errors[-1])} times the integral of $|f|$."
    )


@plot(tab="Quadrature", place=4, terms="exactness")
def exactness(mu: MeasureLike, n: int = 7) -> Chart:
    """The worst error of the Gauss, Radau, Lobatto and Kronrod rules up to degree k, against k.

    Degree k is tried on the product of two orthonormal polynomials, whose integral is 1 or 0.

    A curve for each rule that exists, which leaves rounding level after the rule's degree.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many nodes. The Kronrod rule has 2n + 1.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.exactness(tv.jacobi(), 5)
    """
    exactness = quadrature.exactness(as_measure(mu), limits.checked_n(n))
    x_range = padded([0, max(map(len, exactness.errors.values())) - 1], share=0.03)
    layers = [Layer(Style("line", "exact below this", INK, dash="dotted", is_guide=True), x_range, [EXACT_ERROR] * 2)]
    for name in FOUR_RULES:
        errors = exactness.errors.get(name, np.zeros(0))
        layers.append(Layer(rule_style("trace", name, 6), np.arange(len(errors)), floored(errors, FLOOR), errors))
    look_for, y_range, y_label = _exactness_caption(exactness), error_range(FLOOR, 100), "worst error up to k"
    return Chart("Exactness by degree", look_for, "degree k", y_label, x_range, y_range, layers, log_y=True)


def _exactness_caption(exactness: Exactness) -> str:
    (_, gauss), *others = exactness.degrees.items()
    reaches = [f"Gauss is exact to {degree_words(gauss)}"]
    reaches += [f"{name} to {degree if degree >= 0 else 'none'}" for name, degree in others]
    if not exactness.in_theory:
        return f"{listed(reaches)}."
    (name, degree), *others = exactness.in_theory.items()
    in_theory = [f"{name} would reach {degree}", *(f"{name} {degree}" for name, degree in others)]
    return f"{listed(reaches)}. Without rounding, {listed(in_theory)}."


def degree_words(degree: int) -> str:
    """A rule that gets even the mass wrong has the degree -1."""
    return f"degree {degree}" if degree >= 0 else "no degree"
