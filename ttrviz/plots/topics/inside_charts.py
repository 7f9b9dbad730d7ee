"""Charts of a method paused at a step: the quantity that goes wrong, and how it came to."""

import math
from dataclasses import replace

import numpy as np

from ttrviz.analysis.comparison import Comparison, checked_comparison, label_of
from ttrviz.analysis.inside.digits import significant
from ttrviz.analysis.inside.node_values import NodeValues
from ttrviz.analysis.inside.pcl_rounds import PclRounds, Points
from ttrviz.analysis.inside.pivots import Pivots
from ttrviz.analysis.inside.tracing import Orbit, Paused, paused_at
from ttrviz.analysis.sampling import spaced_integers, spreads_over_decades
from ttrviz.analysis.wording import escaped, one_digit
from ttrviz.core.arithmetic import Array, Number
from ttrviz.core.errors import TtrvizError, counted
from ttrviz.plots.chart import (
    INK,
    SERIES,
    TRUTH,
    Chart,
    Column,
    Layer,
    Range,
    Style,
    axis_range,
    decades,
    error_range,
    floored,
    joined,
    padded,
    rounding_floor,
)
from ttrviz.plots.declaration import plot
from ttrviz.plots.method_styles import method_style, prose_label

EXACT_LINE = Style("line", "exact", TRUTH, width=2.5)
EXACT_DOTS = Style("markers", "exact", TRUTH, size=3, width=1)
NOW = Style("markers", "this step", TRUTH, size=14, hollow=True)
# The entries of a unit vector are at most 1, and this leaves room for their markers.
TOP_OF_UNIT_VECTOR = 5
# What each method takes b_k from: in a title, and on an axis.
PIVOT_NAMES = {"hd": "pivot", "apc": "squared norm", "mc": "mixed moment"}
# Its symbol in the method's lines, in which k stands for the step.
PIVOT_SYMBOLS = {"hd": "U_{k,k}", "apc": "h_{k}", "mc": "σ_{k,k}"}
# A node is named to this many digits of the span of all nodes.
NODE_DIGITS = 4
# The variables are drawn at this many steps, each of which takes a run in exact arithmetic.
VARIABLE_STEPS = 5


@plot()
def inside(comparison: Comparison, method: str, step: int) -> Chart:
    """The quantity that can go wrong inside a method, at one step, against its exact value.

    The method is traced once for a measure, n and bits, so further steps are quick enough for `tv.live`.

    For DP, the orbit. For HD, aPC and MC, the pivots, squared norms or mixed moments, under the largest term
    of the sum that gave each. For SP, PC and LZ, sqrt(w) |p_k| on the nodes. For PCL, each weight's Gauss
    rule; on masses alone it is drawn as LZ, and on one weight alone as PC. For any other method, the right digits
    of each of its variables, or of its coefficients if it cannot be run in exact arithmetic.

    Parameters
    ----------
    comparison : Comparison
        The result of `tv.compare`.
    method : str
        One that the comparison has run.
    step : int
        From 0 to n - 1. Step k gives `a[k]` and `b[k]`. Past a breakdown, the last step that was reached is drawn.

    Examples
    --------
    >>> import ttrviz as tv
    >>> comparison = tv.compare(tv.jacobi() + tv.masses([2]), 30, ["sp"])
    >>> plot = tv.plots.inside(comparison, "sp", 25)
    """
    return quantity_chart(paused_at(checked_comparison(comparison), method, step))


def quantity_chart(paused: Paused) -> Chart:
    """The quantity that goes wrong, against its exact value."""
    match paused.trace:
        case Orbit() as orbit:
            chart = _orbit_chart(paused, orbit)
        case Pivots() as pivots:
            chart = _pivot_chart(paused, pivots)
        case NodeValues() as values:
            chart = _node_chart(paused, values)
        case PclRounds() as rounds:
            chart = _rules_chart(paused, rounds)
        case _ if why := why_untraced(paused):
            raise TtrvizError(why, "method")
        case _ if why := paused.why_no_variables:
            return replace(_right_digits_chart(paused), look_for=f"{prose_label(paused.key)} {why}")
        case _:
            chart = _variables_chart(paused)
    if paused.breakdown is None:
        return chart
    return replace(chart, look_for=f"{prose_label(paused.key)} broke down at step {paused.breakdown}. {chart.look_for}")


def why_untraced(paused: Paused) -> str:
    """For a method without a trace: why there is nothing to draw, if there is not."""
    if paused.key == "pcl":
        return f"PCL made no rules: {paused.found.matrix.breakdown_cause}."
    return "" if paused.method else f"{label_of(paused.key)} is no one algorithm, so it cannot be watched as it runs."


def history_chart(paused: Paused) -> Chart:
    """What led up to the step."""
    match paused.trace:
        case Pivots() as pivots:
            return _cancellation_chart(paused, pivots)
        case NodeValues() as values:
            return _one_node_chart(paused, values)
        case PclRounds() as rounds:
            return _rounds_chart(paused, rounds)
    return _right_digits_chart(paused)


def _so_far(style: Style, values: Array, paused: Paused) -> Layer:
    shown = values[: paused.step + 1]
    return Layer(style, np.arange(len(shown)), shown)


def _now(values: Array, paused: Paused) -> Layer:
    return Layer(NOW, [paused.step], [values[paused.step]])


def _step_range(count: int) -> Range:
    return padded([0, max(count - 1, 1)], share=0.03)


def _digits_held(paused: Paused) -> float:
    return paused.found.problem.bits * math.log10(2)


def _digit_range(paused: Paused) -> Range:
    return padded([0, _digits_held(paused)], share=0.08)


def _against_exact(symbol: str, found: Number, exact: Number) -> str:
    if significant(found) == significant(exact):
        return f"${symbol}$ is {significant(found)}, which is right to these digits."
    return f"${symbol}$ is {significant(found)}, and should be {significant(exact)}."


def _orbit_chart(paused: Paused, orbit: Orbit) -> Chart:
    k, top = paused.step, np.nanmax(np.r_[orbit.exact, 1])
    look_for = "The orbit, which is the sequence of the $b_k^2$, starts at step 1."
    if k:
        look_for = _against_exact(f"b_{{{k}}}^2", orbit.found[k], orbit.exact[k])
    layers = [
        Layer(EXACT_LINE, np.arange(len(orbit.exact)), orbit.exact),
        _so_far(method_style(paused.key), orbit.found, paused),
        _now(orbit.found, paused),
    ]
    return Chart("The orbit", look_for, "step k", "bₖ²", _step_range(len(orbit.exact)), (-top / 2, 1.5 * top), layers)


def _right_digits_chart(paused: Paused) -> Chart:
    errors, k = paused.errors, paused.step
    digits = abs(np.log10(errors.clip(10 ** -_digits_held(paused), 1)))
    look_for = f"{prose_label(paused.key)} broke down at step {k}."
    if paused.breakdown is None:
        look_for = (
            f"Step {k} has a relative error of {one_digit(errors[k])}, which leaves {digits[k]:.1f} right digits."
        )
    layers = [_so_far(method_style(paused.key), digits, paused), _now(digits, paused)]
    return Chart("Right digits", look_for, "step k", "digits", _step_range(len(digits)), _digit_range(paused), layers)


def _variables_chart(paused: Paused) -> Chart:
    last = paused.last_step_with_variables
    steps = spaced_integers(0, last, VARIABLE_STEPS)
    digits = [{each.name: each.digits for each in paused.variables(step) if not each.should_be_zero} for step in steps]
    names = sorted(digits[-1], key=digits[-1].__getitem__)[: len(SERIES)]
    layers = [
        Layer(Style("trace", name, color, width=1.3), steps, [each.get(name, np.nan) for each in digits])
        for name, color in zip(sorted(names), SERIES)
    ]
    look_for = f"No variable holds a real number at step {last}."
    if names:
        look_for = f"At step {last}, {escaped(names[0])} has the fewest right digits: {digits[-1][names[0]]:.1f}."
    x_range = _step_range(len(paused.errors))
    return Chart("Right digits of each variable", look_for, "step k", "digits", x_range, _digit_range(paused), layers)


def _pivot_chart(paused: Paused, pivots: Pivots) -> Chart:
    name, k, sizes = PIVOT_NAMES[paused.algorithm], paused.step, pivots.log10_sizes
    layers = [
        Layer(EXACT_LINE, np.arange(len(pivots)), sizes.exact),
        _so_far(Style("line", "largest term of its sum", INK, dash="dashed"), sizes.largest_term, paused),
        _so_far(method_style(paused.key), sizes.found, paused),
        _now(sizes.found, paused),
    ]
    look_for = _against_exact(PIVOT_SYMBOLS[paused.algorithm].replace("k", str(k)), pivots.found[k], pivots.exact[k])
    look_for = f"The {name} {look_for}"
    y_range = padded(sizes.exact, sizes.largest_term, share=0.08)
    return Chart(f"The {name}s", look_for, "step k", f"log₁₀ |{name}|", _step_range(len(pivots)), y_range, layers)


def _cancellation_chart(paused: Paused, pivots: Pivots) -> Chart:
    name, k = PIVOT_NAMES[paused.algorithm], paused.step
    layers = [
        _so_far(Style("trace", "cancelled in its sum", INK, "x", width=1.3, dash="dashed"), pivots.cancelled, paused),
        _so_far(replace(method_style(paused.key), label=f"right in the {name}"), pivots.right, paused),
        _now(pivots.right, paused),
    ]
    look_for = f"The sum of step {k} overflows or underflows."
    if np.isfinite(pivots.cancelled[k]):
        cancelled, right = pivots.cancelled[k], pivots.right[k]
        look_for = f"Step {k} cancels {cancelled:.1f} digits, and leaves its {name} with {right:.1f} right digits."
    x_range, y_range = _step_range(len(pivots)), _digit_range(paused)
    return Chart("Digits cancelled, and digits left", look_for, "step k", "digits", x_range, y_range, layers)


def _node_chart(paused: Paused, values: NodeValues) -> Chart:
    k, floor = paused.step, rounding_floor(paused.found.problem.bits)
    found, exact, at = values.found[k], values.exact[k], [values.watched]
    layers = [
        Layer(method_style(paused.key, kind="markers"), values.x, floored(found, floor), found),
        Layer(EXACT_DOTS, values.x, floored(exact, floor), exact),
        Layer(replace(NOW, label="watched node"), values.x[at], floored(found[at], floor), found[at]),
    ]
    errors, worst = values.errors[k], int(np.argmax(values.errors[k]))
    subject = f"{prose_label(paused.key)}'s $√w p_{{{k}}}$"
    if len(values.x) < values.count:
        subject = f"On the {len(values.x)} nodes drawn, of {values.count:,}, {subject}"
    if np.isnan(errors).any():
        look_for = f"The exact $p_{{{k}}}$ would take too many bits to find, so its error is not known."
    elif errors[worst] < floor:
        look_for = f"{subject} is off by less than {one_digit(floor)}."
    else:
        look_for = f"{subject} is furthest off at $x$ = {_place(values.x, worst)}, by {one_digit(errors[worst])}."
    # A weight's tail has nodes so far out that no polynomial reaches them.
    reached = values.x[np.nanmax(values.exact, axis=0) > floor]
    log_x = spreads_over_decades(reached)
    x_range, y_range = axis_range(reached, log_x), error_range(floor, TOP_OF_UNIT_VECTOR)
    title = f"$p_{{{k}}}$ on the nodes"
    return Chart(title, look_for, "x", "√w |pₖ(x)|", x_range, y_range, layers, log_x=log_x, log_y=True)


def _one_node_chart(paused: Paused, values: NodeValues) -> Chart:
    k, floor = paused.step, rounding_floor(paused.found.problem.bits)
    found, exact = values.found[:, values.watched], values.exact[:, values.watched]
    x_range = _step_range(len(exact))
    layers = [
        Layer(Style("line", "one rounding", INK, dash="dotted", is_guide=True), x_range, [floor, floor]),
        Layer(EXACT_LINE, np.arange(len(exact)), floored(exact, floor), exact),
        replace(_so_far(method_style(paused.key), floored(found, floor), paused), shown=found[: k + 1]),
        replace(_now(floored(found, floor), paused), shown=[found[k]]),
    ]
    look_for = f"At step {k}, {prose_label(paused.key)}'s $√w |p_k|$ at this node is {_size(found[k], floor)}"
    if np.isfinite(exact[k]):
        size = _size(exact[k], floor)
        look_for += ", as it should be" if size == _size(found[k], floor) else f", and should be {size}"
    title = f"$p_k$ at the watched node, $x$ = {_place(values.x, values.watched)}"
    y_range = error_range(floor, TOP_OF_UNIT_VECTOR)
    return Chart(title, f"{look_for}.", "step k", "√w |pₖ| there", x_range, y_range, layers, log_y=True)


def _size(value: float, floor: float) -> str:
    return f"below {one_digit(floor)}" if value < floor else significant(value, 2)


def _place(x: Array, index: int) -> str:
    """With enough digits to tell it from the others, also where all are far from 0."""
    span = np.ptp(x)
    shared_digits = math.floor(math.log10(max(abs(x[index]) / span, 1))) if span else 0
    return significant(x[index], NODE_DIGITS + shared_digits)


def _apart(pieces: list[Points]) -> tuple[Column, Column]:
    """The columns of several pieces, with a gap in the line after each."""
    return (
        joined([], *(np.r_[piece.x, np.nan] for piece in pieces)),
        joined([], *(np.r_[piece.log10_weights, np.nan] for piece in pieces)),
    )


def _rules_chart(paused: Paused, rounds: PclRounds) -> Chart:
    k, (x, weights), (at, masses) = paused.step, _apart(rounds.exact_rules), _apart(rounds.masses)
    layers = [
        Layer(Style("markers", "share", INK, "x", size=5, width=1), rounds.x, rounds.log10_shares[k]),
        Layer(replace(method_style(paused.key, kind="markers"), label="PCL's rules"), *_apart(rounds.rules)),
        Layer(replace(EXACT_LINE, label="exact rules", width=1.3), x, weights),
        Layer(Style("markers", "masses", TRUTH, size=6, width=1), at, masses),
    ]
    title = f"The Gauss rules, of {counted(rounds.sizes[-1], 'node')} each"
    look_for = f"PCL's weights have relative errors of up to {one_digit(rounds.weight_error)}."
    look_for += f" A share is a weight times $p_{{{k}}}^2$."
    y_range = padded(weights, masses, [0], share=0.08)
    return Chart(title, look_for, "x", "log₁₀ weight", padded(x, at), y_range, layers)


def _rounds_chart(paused: Paused, rounds: PclRounds) -> Chart:
    sizes, floor = rounds.sizes, rounding_floor(paused.found.problem.bits)
    changes, x_range = floored(rounds.changes, floor), padded([0, sizes[-1]], share=0.08)
    tolerance = floored([rounds.tolerance] * 2, floor)
    layers = [
        Layer(Style("line", "tolerance", INK, dash="dotted", is_guide=True), x_range, tolerance),
        Layer(replace(method_style(paused.key), size=12), sizes[1:], changes, rounds.changes),
    ]
    ending = "where it settled" if rounds.has_settled else "where it stopped without settling"
    look_for = f"PCL tried {len(sizes)} sizes of rule, from $N_s$ = {sizes[0]} to {sizes[-1]} nodes, {ending}."
    if len(sizes) == 1:
        look_for = f"PCL could make no rules past $N_s$ = {sizes[0]}, so it had nothing to compare."
    y_range = decades(changes, tolerance, [floor / 2])
    return Chart(
        "How PCL chose the size $N_s$ of its rules",
        look_for,
        "Nₛ",
        "change of bₙ",
        x_range,
        y_range,
        layers,
        log_y=True,
    )
