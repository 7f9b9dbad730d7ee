"""The polynomials as they are drawn: their values, their Christoffel function, and expansions in them."""

from collections.abc import Iterable

import numpy as np

from ttrviz.analysis import sampling
from ttrviz.analysis.reference import working_reference
from ttrviz.analysis.wording import subscript, with_powers_of_ten
from ttrviz.api.measure import Measure, MeasureLike, as_measure
from ttrviz.api.recurrence import Recurrence
from ttrviz.core import limits
from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError, counted
from ttrviz.formula.formula import Integrand, sampled
from ttrviz.plots.chart import (
    ACCENT,
    FILL,
    SERIES,
    TRUTH,
    Chart,
    Column,
    Kind,
    Layer,
    Range,
    Style,
    decades,
    floored,
    joined,
    padded,
)
from ttrviz.plots.declaration import plot

# Each degree needs a color of its own.
MAX_DEGREES_DRAWN = len(SERIES)
# The bulk of a curve lies between these quantiles of its values.
BULK_QUANTILES = (0.03, 0.97)
# A polynomial passes this many times its root mean square on at most 4% of the mass, by Chebyshev's inequality.
MAX_RMS_SHOWN = 5
# An expansion coefficient below this share of the largest is less than one rounding of it.
COEFFICIENT_FLOOR = 1e-17
# The Christoffel function overshoots the weights beside an end of the support, and this factor leaves it room.
ROOM_ABOVE_WEIGHTS = 1.5
# A weighted polynomial below this share of its height cannot be told from the axis.
DECAYED_SHARE = 0.01
# Its height is this quantile of its size, which a singular point of the weight does not move.
OSCILLATION_QUANTILE = 0.97
# Its decay is looked for this many widths outside the zeros' window. Farther out, the zeros would be a sliver.
DECAY_DISTANCES = np.geomspace(0.02, 4, 40)
# On a logarithmic axis, it is looked for within the range of a double.
MAX_DECADES = 300
# An expansion swings wildly where there is little mass, so the place where the mass is takes all of its plot.
MIN_EXPANSION_SHARE = 1.0
# An expansion coefficient below this share of the largest is within a few roundings of zero.
ROUNDING_SHARE = 1e-15


def _bulk_range(*columns: Column) -> Range:
    """At most three times the range of the bulk, so that a run to infinity at the edges does not flatten it."""
    values = joined(*columns)
    values = values[np.isfinite(values)]
    if not len(values):
        return -1.0, 1.0
    lo, hi = np.quantile(values, BULK_QUANTILES)
    height = hi - lo
    return padded([max(values.min(), lo - height), min(values.max(), hi + height)], share=0.08)


@plot(tab="Polynomials", place=1, terms="p_n weighted zeros")
def polynomials(mu: MeasureLike, degrees: Iterable[int] = (0, 1, 2, 3, 4), weighted: bool = False) -> Chart:
    """The orthonormal polynomials of the chosen degrees.

    A curve for each degree, with its zeros marked.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    degrees : iterable of int
        From one to eight degrees.
    weighted : bool
        Whether to multiply each by the square root of the weight. A measure given by its moments has none.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.polynomials(tv.hermite(), [3, 10], weighted=True)
    """
    chosen = sorted({limits.whole_number(degree, "degrees", 0, limits.MAX_N - 1) for degree in degrees})
    if not 0 < len(chosen) <= MAX_DEGREES_DRAWN:
        raise TtrvizError(f"Choose from 1 to {MAX_DEGREES_DRAWN} degrees.", "degrees")
    mu, highest = as_measure(mu), chosen[-1]
    reference = working_reference(mu, highest + 1)
    weighted = weighted and not any(part.source.is_indirect for part in mu.parts)
    at_masses = weighted and all(part.source.is_discrete for part in mu.parts)
    x, rows, log_x = _at_masses(mu, reference, chosen) if at_masses else _on_a_grid(mu, reference, chosen, weighted)
    kind: Kind = "trace" if at_masses else "line"
    layers = [
        Layer(Style(kind, f"p{subscript(k)}", color, size=3), x, row) for k, color, row in zip(chosen, SERIES, rows)
    ]
    zeros = [sampling.zeros(reference, k) if k else np.zeros(0) for k in chosen]
    at, colors = joined(*zeros), tuple(color for color, each in zip(SERIES, zeros) for _ in each)
    layers.append(Layer(Style("markers", "zeros", size=7, width=1), at, np.zeros(len(at)), colors=colors))
    if weighted:
        title, y_label = "Polynomials times √w", "pₙ √w"
        y_range = padded([0], *(_bulk_range(row) for row in rows), share=0.02)
    else:
        title, y_label = "Orthonormal polynomials", "pₙ"
        # Under the measure, every p_k has the root mean square 1 / b_0.
        tallest = MAX_RMS_SHOWN * (1 / reference.b[0])
        oscillating = np.full(len(x), True) if highest < 2 else (zeros[-1][0] <= x) & (x <= zeros[-1][-1])
        y_range = _bulk_range([0], *(row[oscillating].clip(-tallest, tallest) for row in rows))
    look_for = "Each polynomial $p_n$ has $n$ zeros, all between the ends of the measure."
    # The outer masses are the ends of x, and their markers need a margin.
    x_range = padded(x, share=0.02 if at_masses else 0)
    return Chart(title, look_for, "x", y_label, x_range, y_range, layers, log_x=log_x)


def _on_a_grid(mu: Measure, reference: Recurrence, degrees: list[int], weighted: bool) -> tuple[Array, Array, bool]:
    """The x, a row of values for each degree, and whether the x are meant for a logarithmic axis."""
    nodes = sampling.zeros(reference, reference.n)
    x, log_x = sampling.grid_for_nodes(mu, nodes)
    if not weighted:
        return x, reference.polynomials(x)[degrees], log_x
    lo, hi = _window_of_decay(reference, degrees, x, log_x)
    x = sampling.grid(mu, nodes, lo, hi, log_x)
    return x, reference.polynomials(x, weighted=True)[degrees], log_x


def _at_masses(mu: Measure, reference: Recurrence, degrees: list[int]) -> tuple[Array, Array, bool]:
    x = sampling.drawn_masses(mu, reference.n).at
    return x, reference.polynomials(sampling.exact_places(mu, x), weighted=True)[degrees], False


def _window_of_decay(reference: Recurrence, degrees: list[int], x: Array, log_x: bool) -> Array:
    """The range of x, widened on each side until every weighted polynomial has decayed."""
    lo, hi = np.log10(x[[0, -1]]) if log_x else x[[0, -1]]
    distances = (hi - lo) * np.r_[0, DECAY_DISTANCES]
    sides = np.array([lo - distances, hi + distances])
    if log_x:
        sides = 10 ** sides.clip(-MAX_DECADES, MAX_DECADES)
    inside = abs(np.nan_to_num(reference.polynomials(x, weighted=True)[degrees], posinf=0, neginf=0))
    heights = np.quantile(inside, OSCILLATION_QUANTILE, axis=1, keepdims=True)
    ends = []
    for probes in sides:
        is_alive = (abs(reference.polynomials(probes, weighted=True)[degrees]) > DECAYED_SHARE * heights).any(axis=0)
        first_decayed = np.flatnonzero(is_alive).max(initial=-1) + 1
        ends.append(probes[min(first_decayed, len(probes) - 1)])
    return np.array(ends)


@plot(tab="Polynomials", place=2, terms="christoffel gauss")
def christoffel(mu: MeasureLike, n: int = 20) -> Chart:
    """The Christoffel function 1 / (p_0^2 + ... + p_{n-1}^2), on a logarithmic axis.

    The function, and the weights of the n-point Gauss rule, through which it passes.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many polynomials.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.christoffel(tv.jacobi(), 10)
    """
    mu = as_measure(mu)
    reference = working_reference(mu, limits.checked_n(n))
    rule = reference.gauss()
    x, log_x = sampling.grid_for_nodes(mu, rule.nodes)
    values = reference.christoffel(x)
    # On a point mass the peak can be narrower than the rounding of its node. The weight is the value at the true node.
    values[np.searchsorted(x, rule.nodes)] = rule.weights
    largest = rule.weights.max()
    return Chart(
        title="Christoffel function",
        look_for=with_powers_of_ten(
            f"At each Gauss node, the curve's height is that node's weight. The largest is {largest:.3g}."
        ),
        x_label="x",
        y_label="1 / Σ pₖ²",
        x_range=padded(x, share=0),
        y_range=decades(rule.weights, [ROOM_ABOVE_WEIGHTS * largest]),
        layers=[
            Layer(Style("line", "Christoffel function", FILL), x, values),
            Layer(Style("markers", "Gauss weights", ACCENT, size=5, width=1), rule.nodes, rule.weights),
        ],
        log_x=log_x,
        log_y=True,
    )


@plot(tab="Polynomials", place=3, terms="expansion")
def expansion(mu: MeasureLike, f: Integrand, n: int = 20) -> Chart:
    """A function, and the sum of the first n terms of its expansion in the polynomials.

    The two curves.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    f : str or function
        A formula in x, or a function of an array or of one number. It must be finite at the nodes.
    n : int
        How many terms.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.expansion(tv.jacobi(), "|x|", 10)
    """
    mu = as_measure(mu)
    reference = working_reference(mu, limits.checked_n(n))
    x = sampling.grid_for_mass(mu, reference.gauss(), MIN_EXPANSION_SHARE)
    coefficients, function = reference.expand(f), sampled(f, x)
    # Between point masses the polynomials are so large that mere rounding in a coefficient would swamp the sum.
    significant = np.where(_is_rounding(coefficients), 0.0, coefficients)
    layers = [
        Layer(Style("line", "f", TRUTH, width=4), x, function),
        Layer(Style("line", "its expansion", ACCENT), x, reference.series(significant, x)),
    ]
    look_for = "The expansion fits $f$ best where the measure has its mass, and may stray elsewhere."
    x_range, y_range = padded(x, share=0), _bulk_range(function, np.atleast_1d(np.nanmean(function)))
    title = f"Expansion in {counted(reference.n, 'term')}"
    return Chart(title, look_for, "x", "f(x)", x_range, y_range, layers)


@plot(tab="Polynomials", place=4, terms="expansion")
def decay(mu: MeasureLike, f: Integrand, n: int = 20) -> Chart:
    """The sizes of the coefficients of a function's expansion, on a logarithmic axis.

    A marker for each coefficient.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    f : str or function
        A formula in x, or a function of an array or of one number. It must be finite at the nodes.
    n : int
        How many coefficients.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.decay(tv.jacobi(), "exp(x)", 10)
    """
    coefficients = working_reference(as_measure(mu), limits.checked_n(n)).expand(f)
    k, sizes = np.arange(len(coefficients)), abs(coefficients)
    drawn = floored(sizes, COEFFICIENT_FLOOR * (sizes.max() or 1))
    layers = [Layer(Style("markers", "|cₖ|", FILL, width=1), k, drawn, coefficients)]
    look_for = "The faster the coefficients $c_k$ fall, the fewer terms $f$ needs."
    if _is_rounding(coefficients).any():
        look_for += " The lowest points are zero, to rounding."
    return Chart(
        "Coefficients of the expansion", look_for, "degree k", "|cₖ|", padded(k), decades(drawn), layers, log_y=True
    )


def _is_rounding(coefficients: Array) -> Array:
    """Which coefficients of an expansion cannot be told from zero."""
    return abs(coefficients) < ROUNDING_SHARE * abs(coefficients).max()
