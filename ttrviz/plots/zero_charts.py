"""Charts of the zeros, and of the Gauss weights at them."""

import numpy as np

from ttrviz.analysis.asymptotics import Obstacle
from ttrviz.analysis.polynomials import gauss_rule
from ttrviz.analysis.sampling import spreads_over_decades
from ttrviz.analysis.zeros import ZeroHistogram, ZerosByDegree, zero_histogram, zeros_by_degree
from ttrviz.api.measure import MeasureLike, as_measure
from ttrviz.api.rule import Rule
from ttrviz.core import limits
from ttrviz.plots.chart import ACCENT, FILL, INK, TRUTH, Chart, Layer, Style, axis_range, joined, padded
from ttrviz.plots.declaration import plot

# The bars grow without bound at an end of the support. The frame holds this many times their median height.
MAX_BAR_HEIGHT = 4
# A caption calls weights equal within the first of these spreads, and gives their ratio within the second.
EQUAL_DECADES, FEW_DECADES = np.log10(1.01), 2
# A zero's marker is as tall as its row in a plot of this many pixels, within these limits.
ROWS_HEIGHT, MIN_ZERO_SIZE, MAX_ZERO_SIZE = 130, 3.5, 8


@plot(tab="Zeros", terms="zeros p_n", wide=True)
def zeros(mu: MeasureLike, n: int = 20) -> Chart:
    """The zeros of p_1 .. p_n, which interlace.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        The highest degree. Past 60, only 16 pairs of neighbouring degrees are drawn.

    Returns
    -------
    holoviews.Overlay
        A row of markers for each degree, over shading where the weight is positive.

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
    >>> plot = tv.plots.zeros(tv.laguerre(), 10)
    """
    return interlacing_chart(zeros_by_degree(as_measure(mu), limits.checked_n(n)))


def interlacing_chart(zeros: ZerosByDegree) -> Chart:
    highest = max(zeros.by_degree)
    size = np.clip(ROWS_HEIGHT / highest, MIN_ZERO_SIZE, MAX_ZERO_SIZE)
    layers = [Layer(Style("bands", "where the weight is", INK), np.ravel(zeros.bands), ())]
    for parity, name, color in ((1, "odd degree", FILL), (0, "even degree", ACCENT)):
        degrees = [degree for degree in zeros.by_degree if degree % 2 == parity]
        x = joined([], *(zeros.by_degree[degree] for degree in degrees))
        # p_k has k zeros, all drawn at height k.
        y = np.repeat(degrees, degrees)
        layers.append(Layer(Style("markers", name, color, width=0), x, y, sizes=np.full(len(x), size)))
    look_for = "Between two neighboring zeros of $p_n$ lies one zero of $p_{n-1}$."
    if len(zeros.by_degree) < highest:
        look_for += " Some degrees are left out."
    y_range = (0, highest * 1.03 + 0.5)
    return Chart("Zeros against degree", look_for, "x", "degree", zeros.window, y_range, layers, log_x=zeros.log_x)


@plot(tab="Zeros", terms="zeros limit_density equilibrium capacity")
def zero_density(mu: MeasureLike, n: int = 60) -> Chart:
    """The histogram of the zeros of p_n.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        The degree.

    Returns
    -------
    holoviews.Overlay
        A bar of area 1 / n for each zero, under the limit density where `tv.asymptote` knows one. A zero in a gap, or
        on a lone mass, is a marker on the axis.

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
    >>> plot = tv.plots.zero_density(tv.hermite(), 40)
    """
    return histogram_chart(zero_histogram(as_measure(mu), limits.checked_n(n)))


def histogram_chart(histogram: ZeroHistogram) -> Chart:
    x, curve, strays, heights = histogram.x, histogram.limit_density, histogram.strays, histogram.heights
    layers = [
        Layer(Style("bars", "one bar per zero", FILL), histogram.edges, heights),
        Layer(Style("line", "limit", TRUTH, width=2.5), x[: len(curve)], curve),
        Layer(Style("markers", "zero outside the bands", ACCENT, size=8, width=1), strays, np.zeros(len(strays))),
    ]
    title, look_for = _histogram_words(histogram)
    finite = heights[np.isfinite(heights)]
    top = min(1.2 * finite.max(), MAX_BAR_HEIGHT * np.median(finite)) if len(finite) else 1.0
    y_label = "share of zeros per decade" if histogram.log_x else "share of zeros per unit x"
    return Chart(title, look_for, "x", y_label, (x[0], x[-1]), (-0.04 * top, top), layers, log_x=histogram.log_x)


def _histogram_words(histogram: ZeroHistogram) -> tuple[str, str]:
    known, without_curve = histogram.asymptote, "The bars are tall where the zeros gather."
    if isinstance(known, Obstacle):
        return f"Zeros: no limit density {known.value}", without_curve
    if histogram.is_split:
        return (
            "Zeros in more than one interval",
            "At this $N$ the zeros fill more than one interval, so no limit density is drawn.",
        )
    if np.isnan(histogram.limit_density).all():
        return "Zeros: no limit density is known at this $N$", without_curve
    look_for = "The bars approach the curve as $N$ grows."
    if known.capacity is not None:
        look_for += f" The support has the capacity {known.capacity:.4g}."
    return f"Zeros and the {known.density_name}", look_for


@plot(tab="Zeros", terms="gauss")
def weights(mu: MeasureLike, n: int = 20) -> Chart:
    """The Gauss weights on a logarithmic scale, even those that underflow a double.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many nodes.

    Returns
    -------
    holoviews.Overlay
        log10 of each weight against its node.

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
    >>> plot = tv.plots.weights(tv.hermite(), 10)
    """
    return weights_chart(gauss_rule(as_measure(mu), limits.checked_n(n)))


def weights_chart(rule: Rule) -> Chart:
    """The axis is linear in log₁₀ w, since a logarithmic one could not show weights that underflow."""
    logs, log_x = rule.log_weights / np.log(10), spreads_over_decades(rule.nodes)
    layers = [Layer(Style("markers", f"{rule.kind} weights", FILL, size=5, width=1), rule.nodes, logs, rule.weights)]
    spread = float(np.ptp(logs))
    if spread < EQUAL_DECADES:
        look_for = "All the Gauss weights are equal, to within 1%."
    elif spread < FEW_DECADES:
        look_for = f"The largest Gauss weight is {10**spread:.3g} times the smallest."
    else:
        look_for = f"The largest Gauss weight is about $10^{{{spread:.0f}}}$ times the smallest."
    one_decade = [logs.mean() - 0.5, logs.mean() + 0.5]
    x_range, y_range = axis_range(rule.nodes, log_x), padded(logs, one_decade)
    return Chart("Weights on a log scale", look_for, "node", "log₁₀ weight", x_range, y_range, layers, log_x=log_x)
