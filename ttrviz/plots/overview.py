"""The charts of the first screen: the measure, its coefficients, and each method's error."""

from dataclasses import replace
from typing import Any

import numpy as np

from ttrviz.analysis.asymptotics import Asymptote
from ttrviz.analysis.comparison import Comparison, label_of
from ttrviz.api.recurrence import Recurrence
from ttrviz.api.rule import Rule
from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.plots.chart import ACCENT, FILL, INK, SMALLEST, Chart, Layer, Range, Style, decades, floored, padded
from ttrviz.solve.registry import METHODS

COEFFICIENT_VIEWS = {"bₙ": "b", "aₙ": "a", "bₙ / asymptote": "ratio"}
ERROR_VIEWS = {"error at each n": "each", "e_N": "e_N", "f_N": "f_N"}
_OTHER_LOOKS = (("#E6194B", "square_pin"), ("#8C6D31", "triangle_pin"), ("#17A2A2", "diamond_cross"))
MASSES = "point mass"


def method_style(key: str, keys: tuple[str, ...] = (), kind: str = "trace") -> Style:
    """A method's one color and marker. Methods that are not built in take the spare ones in turn."""
    if key in METHODS:
        color, marker = METHODS[key].color, METHODS[key].marker
    else:
        others = [other for other in keys if other not in METHODS] or [key]
        color, marker = _OTHER_LOOKS[others.index(key) % len(_OTHER_LOOKS)]
    return Style(
        kind, label_of(key), color, marker, size=5 if kind == "trace" else 7, width=1.3, hollow=kind != "trace"
    )


def choice(value: str, offered: Any, name: str) -> str:
    if value not in offered:
        raise TtrvizError(f"{name} must be one of {', '.join(offered)}, not {quoted(value)}.", name)
    return value


def measure_chart(
    x: Array, density: Array, at: Array, mass: Array, rule: Rule, x_range: Range, editable: tuple[Any, Any] = ((), ())
) -> Chart:
    """`editable` are the masses that a page lets the user drag; `at` and `mass` are the others."""
    even = np.interp(np.linspace(*x_range, 400), x, np.nan_to_num(density, posinf=0))
    # An integrable singularity would flatten everything else, so there the frame follows the bulk.
    highest = np.sort(np.nan_to_num(density, posinf=0))[-3:]
    singular = highest[0] < 0.9 * highest[-1] and even.any()
    peak = float(min(highest[-1], 2 * np.quantile(even[even > 0], 0.95)) if singular else highest[-1])
    to_scale = bool(len(at) or len(editable[0]) or not peak)
    stems = rule.weights if to_scale else np.exp(rule.log_weights - rule.log_weights.max()) * 0.85 * peak
    top = max(peak, *np.r_[mass, editable[1], 0.0], stems.max()) or 1.0
    layers = [
        Layer(Style("area", "weight", FILL), x, np.nan_to_num(density, posinf=30 * top)),
        Layer(Style("stems", color=INK, width=1), rule.nodes, stems),
        Layer(Style("markers", "Gauss nodes", FILL, size=4, width=1), rule.nodes, stems, rule.weights),
        Layer(Style("markers", color=ACCENT, marker="diamond", size=6, width=1, hover="mass"), at, mass),
        Layer(Style("markers", MASSES, ACCENT, "diamond", size=13, width=1), *editable),
    ]
    look_for = "Stems stand at the Gauss nodes" + (
        ", as tall as their weights." if to_scale else ", in proportion to their weights."
    )
    return Chart("Measure and Gauss rule", look_for, "x", "weight, mass", x_range, (-0.04 * top, 1.15 * top), layers)


def coefficient_chart(found: Comparison | Recurrence, limit: Asymptote | None, show: str = "b") -> Chart:
    choice(show, COEFFICIENT_VIEWS.values(), "show")
    reference = found.reference if isinstance(found, Comparison) else found
    # b_0 is the root of the mass, and on another scale altogether.
    k = np.arange(show != "a" and reference.n > 1, reference.n)
    n = k + (show == "a")
    ratio = show == "ratio" and limit is not None

    def values(result: Recurrence | None) -> Array:
        with np.errstate(all="ignore"):
            column = np.full(len(k), np.nan) if result is None else (result.a if show == "a" else result.b)[k]
            return column / limit.b(k) if ratio and limit else column

    truth = values(reference)
    line = np.zeros(0) if limit is None else np.ones(len(k)) if ratio else (limit.a if show == "a" else limit.b)(k)
    layers = [
        Layer(Style("line", "true", INK, width=2.5), n, truth),
    ]
    if isinstance(found, Comparison):
        layers += [
            Layer(method_style(m, found.methods, "markers"), n, values(found.results.get(m))) for m in found.methods
        ]
    else:
        layers[0] = Layer(Style("trace", found.method, FILL), n, truth)
    layers.append(Layer(Style("line", "asymptote", ACCENT, dash="dashed"), n[: len(line)], line))
    name = "aₙ" if show == "a" else "bₙ"
    log_y = bool(len(k) and truth.min() > 0 and truth.max() > 3e3 * truth.min() and show != "a")
    y_range = decades(truth) if log_y else padded(truth, line, share=0.18)
    if show == "a" and np.ptp(truth) < 1e-9 * reference.b[-1]:
        y_range = padded(truth[0] + np.array([-0.5, 0.5]) * reference.b[-1])
    title = (
        f"{name} {'over' if ratio else 'and'} {_the(limit.name)}" if limit else f"{name}: no asymptote is known here"
    )
    look_for = "A method's markers leave the grey line where it fails."
    return Chart(
        title,
        look_for,
        "n",
        f"{name} / asymptote" if ratio else name,
        padded(n, share=0.02),
        y_range,
        layers,
        log_y=log_y,
    )


def _the(name: str) -> str:
    return name if name[0].isupper() else f"the {name}"


def error_chart(comparison: Comparison, curves: dict[str, Array], show: str = "each") -> Chart:
    """`curves` holds each method's errors of the kind `show`, and under "reference" their floor, if it varies."""
    n = np.arange(comparison.n) + (show != "each")
    rounding = max(2.0**-comparison.bits, SMALLEST)
    floor = floored(curves.get("reference", np.full(len(n), rounding)), rounding)
    lowest = float(np.nanmin(floor))
    top = max(10.0, min(float(np.nanmax(floor)), 1e30) * 1e3)
    layers = [Layer(Style("line", "floor", INK, dash="dotted"), n, floor)]
    crosses = []
    for key in comparison.methods:
        errors = curves.get(key, np.full(len(n), np.nan))
        layers.append(Layer(method_style(key, comparison.methods), n, floored(errors, lowest), errors))
        if key in comparison.results and (stop := comparison.results[key].breakdown) is not None:
            height = np.clip(errors[stop - 1], lowest, top / 3) if stop else 1.0
            crosses.append((n[stop], height, n[stop], layers[-1].style.color))
    x, y, shown, colors = zip(*crosses) if crosses else ((), (), (), ())
    layers.append(
        Layer(replace(Style("markers", marker="x", size=13, width=3), hover="breakdown"), x, y, shown, colors)
    )
    title, y_label, look_for = {
        "each": (
            "Error by method",
            "relative error",
            "A straight climb is digits lost at a steady rate; × marks a breakdown.",
        ),
        "e_N": ("e_N by method", "e_N", "The paper's norm of all errors up to N, so it can only rise."),
        "f_N": ("f_N by method", "f_N", "No method can beat the floor: f_N of the correctly rounded coefficients."),
    }[show]
    x_label = "n" if show == "each" else "N"
    return Chart(title, look_for, x_label, y_label, padded(n, share=0.02), (lowest / 5, top), layers, log_y=True)
