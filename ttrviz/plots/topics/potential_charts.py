"""Pictures of a weight exp(-Q): how b_n grows, how it flows with a parameter, and the kernel that all such share."""

from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np

from ttrviz.analysis import potentials
from ttrviz.analysis.asymptotics import asymptote
from ttrviz.analysis.inside.digits import significant
from ttrviz.analysis.sweep import coefficient_flow
from ttrviz.analysis.wording import escaped, one_digit
from ttrviz.api.measure import MeasureLike, as_measure
from ttrviz.core import limits
from ttrviz.core.arithmetic import Array
from ttrviz.plots.chart import ACCENT, FILL, INK, TRUTH, Chart, Layer, Style, axis_range, decades, joined, padded
from ttrviz.plots.declaration import plot

# Enough for a curve to look smooth.
CURVE_POINTS = 100
# The asymptote itself is not known more closely.
LEAST_DISTANCE = 1e-12
# The b_n are drawn on a logarithmic axis if they spread over more than this factor.
MAX_LINEAR_SPREAD = 30
# A flow of more lines would be a blur.
MAX_FLOW_LINES = 200


@plot(terms="b_n asymptote branches")
def growth(mu: MeasureLike, n: int = 1_000) -> Chart:
    """b_n against its asymptote, on a logarithmic axis of n. A double well has its two branches drawn too.

    Far out, only some pairs of neighbours are computed, so a million take no longer than a thousand.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many coefficients, from 2 to as many as `tv.recurrence` allows.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.growth(tv.weight("exp(-x^4 + 20 x^2)"), 10**6)
    """
    mu, n = as_measure(mu), limits.whole_number(n, "n", 2, limits.MAX_QUICK_N)
    (k, b), limit = potentials.spread_coefficients(mu, n), asymptote(mu)
    smooth_k = np.geomspace(1, n - 1, CURVE_POINTS)
    smooth_b = np.full(CURVE_POINTS, np.nan) if limit is None else limit.b(smooth_k)
    branches = potentials.two_branches(mu, CURVE_POINTS) or (np.zeros(0), np.zeros(0))
    is_even = k % 2 == 0
    layers = [
        Layer(Style("line", "asymptote", TRUTH, width=2), smooth_k, smooth_b),
        Layer(Style("line", "two branches", TRUTH, width=2, dash="dashed"), *branches),
        Layer(Style("markers", "computed", FILL, size=5, width=1), k, b),
        Layer(Style("markers", "even n", ACCENT, size=6, width=1, hollow=True), k[is_even], b[is_even]),
    ]
    look_for, is_log = _growth_caption(n - 1, b[-1], smooth_b[-1]), _is_wide(b)
    if len(branches[0]):
        look_for = f"The two branches meet at $n$ = {significant(branches[0].max(), 4)}. {look_for}"
    y_range = axis_range(b, is_log)
    return Chart("$b_n$ and its asymptote", look_for, "n", "bₙ", decades(k), y_range, layers, log_x=True, log_y=is_log)


def _is_wide(b: Array) -> bool:
    return bool(b.max() > MAX_LINEAR_SPREAD * b.min())


def _growth_caption(n: int, b: float, limit: float) -> str:
    words, distance = f"At $n$ = {n:,}, $b_n$ is {significant(b)}", abs(b / limit - 1)
    if np.isnan(distance):
        return f"{words}, and no asymptote is known there."
    if distance < LEAST_DISTANCE:
        return f"{words}, and agrees with its asymptote to 12 digits."
    return f"{words}, which is off its asymptote by a relative {one_digit(distance)}."


@plot(terms="flow b_n")
def flow(make_measure: Callable[[Any], MeasureLike], values: Iterable[float], n: int = 21) -> Chart:
    """b_1 .. b_{n-1} against a parameter of the measure: a line for each.

    Parameters
    ----------
    make_measure : function
        Takes a value and returns a measure, as for `tv.sweep`.
    values : list of numbers
    n : int
        How many coefficients, from 2 to 200.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.flow(lambda t: tv.weight("exp(-x^4 + t x^2)", parameters={"t": t}), range(12), 11)
    """
    return flow_chart(*coefficient_flow(make_measure, values, limits.whole_number(n, "n", 2, MAX_FLOW_LINES)))


def flow_chart(parameter: str, values: Array, b: Array, present: float | None = None) -> Chart:
    """Column k of b has b_k at each of the values."""
    is_log = _is_wide(b[:, 1:])
    y_range = axis_range(b[:, 1:], is_log)

    def lines(label: str, color: str, first: int) -> Layer:
        columns = b[:, first::2].T
        x, y = np.tile(np.r_[values, np.nan], len(columns)), joined([], *(np.r_[each, np.nan] for each in columns))
        return Layer(Style("line", label, color, width=1.5), x, y)

    now = ((), ()) if present is None else ([present, present], y_range)
    layers = [
        Layer(Style("line", "now", INK, dash="dotted", is_guide=True), *now),
        lines("odd n", FILL, 1),
        lines("even n", ACCENT, 2),
    ]
    look_for = f"Each line follows one of $b_1$ to $b_{{{b.shape[1] - 1}}}$ as {escaped(parameter)} changes."
    return Chart(
        "The flow of the $b_n$", look_for, parameter, "bₙ", padded(values, share=0.01), y_range, layers, log_y=is_log
    )


@plot(terms="kernel")
def kernel(mu: MeasureLike, n: int = 60, where: Literal["bulk", "edge"] = "bulk") -> Chart:
    """The weighted kernel under a magnifying glass: among the zeros it is the sine kernel, and at their edge Airy's.

    In the bulk, K(x, y) against the distance in mean spacings. At the edge, K(x, x), with the two largest zeros
    of p_n put on the first two of Airy's function.

    Parameters
    ----------
    mu : Measure or SciPy distribution
        One with a density.
    n : int
        How many polynomials, from 2 to 5,000.
    where : {"bulk", "edge"}

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.kernel(tv.freud(4), 100, "edge")
    """
    limits.check_choice(where, "where", ("bulk", "edge"))
    mu, n, is_bulk = as_measure(mu), limits.whole_number(n, "n", 2, limits.MAX_N), where == "bulk"
    found = (potentials.kernel_in_the_bulk if is_bulk else potentials.kernel_at_the_edge)(mu, n)
    name = "the sine kernel" if is_bulk else "Airy's kernel"
    layers = [
        Layer(Style("line", name, TRUTH, width=2.5), found.s, found.limit),
        Layer(Style("markers", "computed", ACCENT, size=5, width=1, hollow=True), found.s, found.values),
    ]
    distance = one_digit(float(abs(found.values - found.limit).max()))
    look_for = f"Near $x$ = {significant(found.centre, 3)}, the scaled kernel differs from {name} by up to {distance}."
    if not is_bulk and np.isfinite(mu.support[1]):
        look_for += " Where the weight itself ends, the limit is most often another."
    title, x_label = (
        ("The kernel in the bulk", "x − y, in spacings") if is_bulk else ("The kernel at the edge", "scaled x")
    )
    y_label = "scaled K(x, y)" if is_bulk else "scaled K(x, x)"
    return Chart(
        title, look_for, x_label, y_label, padded(found.s, share=0.02), padded(found.limit, share=0.15), layers
    )
