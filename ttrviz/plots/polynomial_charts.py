"""Charts of the polynomials, and of expansions in them."""

from collections.abc import Iterable

import numpy as np

from ttrviz.analysis import polynomials as polynomial_analysis
from ttrviz.analysis.polynomials import (
    ChristoffelValues,
    Expansion,
    PolynomialValues,
    christoffel_values,
    expansion_coefficients,
    is_rounding,
    polynomial_values,
)
from ttrviz.analysis.wording import subscript, with_powers_of_ten
from ttrviz.api.measure import MeasureLike, as_measure
from ttrviz.core import limits
from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError, counted
from ttrviz.formula.formula import Integrand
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


def _bulk_range(*columns: Column) -> Range:
    """At most three times the range of the bulk, so that a run to infinity at the edges does not flatten it."""
    values = joined(*columns)
    values = values[np.isfinite(values)]
    if not len(values):
        return -1.0, 1.0
    lo, hi = np.quantile(values, BULK_QUANTILES)
    height = hi - lo
    return padded([max(values.min(), lo - height), min(values.max(), hi + height)], share=0.08)


@plot(terms="p_n weighted zeros")
def polynomials(mu: MeasureLike, degrees: Iterable[int] = (0, 1, 2, 3, 4), weighted: bool = False) -> Chart:
    """The orthonormal polynomials of the chosen degrees.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    degrees : iterable of int
        From one to eight degrees.
    weighted : bool
        Whether to multiply each by the square root of the weight. A measure given by its moments has none.

    Returns
    -------
    holoviews.Overlay
        A curve for each degree, with its zeros marked.

    Raises
    ------
    TtrvizError
        If the measure is not one or has no polynomial of such a degree, or there are no degrees or too many.

    Warns
    -----
    AccuracyWarning
        If the measure's coefficients are in doubt.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.polynomials(tv.hermite(), [3, 10], weighted=True)
    """
    chosen = sorted({limits.whole_number(degree, "degrees", 0, limits.MAX_N - 1) for degree in degrees})
    if not 0 < len(chosen) <= MAX_DEGREES_DRAWN:
        raise TtrvizError(f"Choose from 1 to {MAX_DEGREES_DRAWN} degrees.", "degrees")
    return polynomial_chart(polynomial_values(as_measure(mu), chosen, weighted))


def polynomial_chart(values: PolynomialValues) -> Chart:
    kind: Kind = "trace" if values.at_masses else "line"
    colors = dict(zip(values.by_degree, SERIES))
    layers = [
        Layer(Style(kind, f"p{subscript(degree)}", colors[degree], size=3), values.x, row)
        for degree, row in values.by_degree.items()
    ]
    zeros = joined(*values.zeros.values())
    zero_colors = tuple(colors[degree] for degree, each in values.zeros.items() for _ in each)
    layers.append(Layer(Style("markers", "zeros", size=7, width=1), zeros, np.zeros(len(zeros)), colors=zero_colors))
    rows, log_x = values.by_degree.values(), values.log_x
    if values.weighted:
        title, y_label = "Polynomials times √w", "pₙ √w"
        y_range = padded([0], *(_bulk_range(row) for row in rows), share=0.02)
    else:
        title, y_label = "Orthonormal polynomials", "pₙ"
        tallest = MAX_RMS_SHOWN * values.rms
        y_range = _bulk_range([0], *(row[values.oscillating].clip(-tallest, tallest) for row in rows))
    look_for = "Each polynomial $p_n$ has $n$ zeros, all between the ends of the measure."
    # The outer masses are the ends of x, and their markers need a margin.
    x_range = padded(values.x, share=0.02 if values.at_masses else 0)
    return Chart(title, look_for, "x", y_label, x_range, y_range, layers, log_x=log_x)


@plot(terms="christoffel gauss")
def christoffel(mu: MeasureLike, n: int = 20) -> Chart:
    """The Christoffel function 1 / (p_0^2 + ... + p_{n-1}^2), on a logarithmic axis.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many polynomials.

    Returns
    -------
    holoviews.Overlay
        The function, and the weights of the n-point Gauss rule, through which it passes.

    Raises
    ------
    TtrvizError
        If the measure is not one, or has fewer than n coefficients.

    Warns
    -----
    AccuracyWarning
        If the measure's coefficients are in doubt.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.christoffel(tv.jacobi(), 10)
    """
    return christoffel_chart(christoffel_values(as_measure(mu), limits.checked_n(n)))


def christoffel_chart(christoffel: ChristoffelValues) -> Chart:
    x, rule = christoffel.x, christoffel.rule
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
            Layer(Style("line", "Christoffel function", FILL), x, christoffel.values),
            Layer(Style("markers", "Gauss weights", ACCENT, size=5, width=1), rule.nodes, rule.weights),
        ],
        log_x=christoffel.log_x,
        log_y=True,
    )


@plot(terms="expansion")
def expansion(mu: MeasureLike, f: Integrand, n: int = 20) -> Chart:
    """A function, and the sum of the first n terms of its expansion in the polynomials.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    f : str or function
        A formula in x, or a function of an array or of one number.
    n : int
        How many terms.

    Returns
    -------
    holoviews.Overlay
        The two curves.

    Raises
    ------
    TtrvizError
        If the measure is not one or has fewer than n coefficients, or f is undefined or infinite at a node.

    Warns
    -----
    AccuracyWarning
        If the measure's coefficients are in doubt.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.expansion(tv.jacobi(), "|x|", 10)
    """
    return expansion_chart(polynomial_analysis.expansion(as_measure(mu), f, limits.checked_n(n)))


def expansion_chart(expansion: Expansion) -> Chart:
    x, function = expansion.x, expansion.function
    layers = [
        Layer(Style("line", "f", TRUTH, width=4), x, function),
        Layer(Style("line", "its expansion", ACCENT), x, expansion.series),
    ]
    look_for = "The expansion fits $f$ best where the measure has its mass, and may stray elsewhere."
    x_range, y_range = padded(x, share=0), _bulk_range(function, np.atleast_1d(np.nanmean(function)))
    title = f"Expansion in {counted(expansion.terms, 'term')}"
    return Chart(title, look_for, "x", "f(x)", x_range, y_range, layers)


@plot(terms="expansion")
def decay(mu: MeasureLike, f: Integrand, n: int = 20) -> Chart:
    """The sizes of the coefficients of a function's expansion, on a logarithmic axis.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    f : str or function
        A formula in x, or a function of an array or of one number.
    n : int
        How many coefficients.

    Returns
    -------
    holoviews.Overlay
        A marker for each coefficient.

    Raises
    ------
    TtrvizError
        If the measure is not one or has fewer than n coefficients, or f is undefined or infinite at a node.

    Warns
    -----
    AccuracyWarning
        If the measure's coefficients are in doubt.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.decay(tv.jacobi(), "exp(x)", 10)
    """
    return decay_chart(expansion_coefficients(as_measure(mu), f, limits.checked_n(n)))


def decay_chart(coefficients: Array) -> Chart:
    k, sizes = np.arange(len(coefficients)), abs(coefficients)
    drawn = floored(sizes, COEFFICIENT_FLOOR * (sizes.max() or 1))
    layers = [Layer(Style("markers", "|cₖ|", FILL, width=1), k, drawn, coefficients)]
    look_for = "The faster the coefficients $c_k$ fall, the fewer terms $f$ needs."
    if is_rounding(coefficients).any():
        look_for += " The lowest points are zero, to rounding."
    return Chart(
        "Coefficients of the expansion", look_for, "degree k", "|cₖ|", padded(k), decades(drawn), layers, log_y=True
    )
