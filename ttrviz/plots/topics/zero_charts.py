"""Charts of the zeros, and of the Gauss weights at them."""

from dataclasses import dataclass

import numpy as np

from ttrviz.analysis import sampling
from ttrviz.analysis.asymptotics import Asymptote, Band, Obstacle, asymptote_or_obstacle
from ttrviz.analysis.reference import working_reference
from ttrviz.analysis.sampling import mass_clusters, spreads_over_decades, weight_bands
from ttrviz.api.measure import Measure, MeasureLike, as_measure
from ttrviz.core import limits
from ttrviz.core.arithmetic import Array
from ttrviz.plots.chart import ACCENT, FILL, INK, TRUTH, Chart, Layer, Range, Style, axis_range, joined, padded
from ttrviz.plots.declaration import plot

# More rows of zeros than this would merge, so then only pairs of neighbouring degrees are shown.
MAX_ROWS_OF_ZEROS = 60
PAIRS_OF_ROWS = 16
# A zero that has settled on the last mass of a cluster may be rounded to this share of its width outside it.
END_TOLERANCE = 1e-12
# The bars grow without bound at an end of the support. The frame holds this many times their median height.
MAX_BAR_HEIGHT = 4
# A caption calls weights equal within the first of these spreads, and gives their ratio within the second.
EQUAL_DECADES, FEW_DECADES = np.log10(1.01), 2
# A zero's marker is as tall as its row in a plot of this many pixels, within these limits.
ROWS_HEIGHT, MIN_ZERO_SIZE, MAX_ZERO_SIZE = 130, 3.5, 8


@dataclass(frozen=True, eq=False)
class ZeroHistogram:
    """Each zero has a bar of area 1 / n, except the `strays`, which lie in a gap or on a lone mass.

    Among point masses, an outer bar is cut off at the last mass and keeps its height.
    A bar over a gap is NaN. If `log_x`, the heights are per decade. `limit_density` is sampled at x, and is empty
    if an obstacle stands for the `asymptote`. It is NaN if that has no value at this degree, as when the zeros fill
    more than one interval: `is_split`.
    """

    edges: Array
    heights: Array
    strays: Array
    asymptote: Asymptote | Obstacle
    x: Array
    limit_density: Array
    log_x: bool
    is_split: bool


@plot(tab="Zeros", place=1, terms="zeros p_n", wide=True)
def zeros(mu: MeasureLike, n: int = 20) -> Chart:
    """The zeros of p_1 .. p_n, which interlace.

    A row of markers for each degree, over shading where the weight is positive.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        The highest degree. Past 60, only 16 pairs of neighbouring degrees are drawn.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.zeros(tv.laguerre(), 10)
    """
    mu, n = as_measure(mu), limits.checked_n(n)
    reference = working_reference(mu, n)
    if n <= MAX_ROWS_OF_ZEROS:
        degrees = list(range(1, n + 1))
    else:
        degrees = [degree for upper in sampling.spaced_integers(2, n, PAIRS_OF_ROWS) for degree in (upper - 1, upper)]
    by_degree = {degree: sampling.zeros(reference, degree) for degree in degrees}
    x, log_x = sampling.grid_for_nodes(mu, by_degree[n])
    return interlacing_chart(by_degree, weight_bands(mu, x), (x[0], x[-1]), log_x)


def interlacing_chart(by_degree: dict[int, Array], bands: list[Band], window: Range, log_x: bool = False) -> Chart:
    """`bands` are where the weight is positive, within the `window`."""
    highest = max(by_degree)
    size = np.clip(ROWS_HEIGHT / highest, MIN_ZERO_SIZE, MAX_ZERO_SIZE)
    layers = [Layer(Style("bands", "where the weight is", INK), np.ravel(bands), ())]
    for parity, name, color in ((1, "odd degree", FILL), (0, "even degree", ACCENT)):
        degrees = [degree for degree in by_degree if degree % 2 == parity]
        x = joined([], *(by_degree[degree] for degree in degrees))
        # p_k has k zeros, all drawn at height k.
        y = np.repeat(degrees, degrees)
        layers.append(Layer(Style("markers", name, color, width=0), x, y, sizes=np.full(len(x), size)))
    look_for = "Between two neighboring zeros of $p_n$ lies one zero of $p_{n-1}$."
    if len(by_degree) < highest:
        look_for += " Some degrees are left out."
    y_range = (0, highest * 1.03 + 0.5)
    return Chart("Zeros against degree", look_for, "x", "degree", window, y_range, layers, log_x=log_x)


@plot(tab="Zeros", place=2, terms="zeros limit_density equilibrium capacity")
def zero_density(mu: MeasureLike, n: int = 60) -> Chart:
    """The histogram of the zeros of p_n.

    A bar of area 1 / n for each zero, under the limit density where `tv.asymptote` knows one. A zero in a gap, or
    on a lone mass, is a marker on the axis.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        The degree.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.zero_density(tv.hermite(), 40)
    """
    return histogram_chart(zero_histogram(as_measure(mu), limits.checked_n(n)))


def zero_histogram(mu: Measure, n: int) -> ZeroHistogram:
    zeros = sampling.zeros(working_reference(mu, n), n)
    x, log_x = sampling.grid_for_nodes(mu, zeros)
    of_weight = weight_bands(mu, x)
    # Of a measure that is known only by its moments, nothing says where the gaps are.
    bands = of_weight or mass_clusters(mu, n) or [Band(x[0], x[-1])]
    to_axis = np.log10 if log_x else np.asarray
    edges, heights, is_stray = np.zeros(0), np.zeros(0), np.full(n, True)
    for lo, hi in bands:
        slack = END_TOLERANCE * (hi - lo)
        inside = (lo - slack <= zeros) & (zeros <= hi + slack)
        if inside.any():
            places = to_axis(zeros[inside])
            cells = cell_edges(places, *to_axis([lo, hi]))
            # A zero settles on the last mass itself, where half a cell would double its bar.
            widths = np.diff(cells) if of_weight or len(places) == 1 else np.gradient(places)
            over_gap = [np.nan] if len(edges) else []
            with np.errstate(divide="ignore"):
                edges, heights = np.r_[edges, cells], np.r_[heights, over_gap, 1 / (n * widths)]
            is_stray &= ~inside
    limit, density, is_split = asymptote_or_obstacle(mu), np.zeros(0), False
    if isinstance(limit, Asymptote):
        density = limit.zero_density(x, n) * (x * np.log(10) if log_x else 1)
        is_split = bool(limit.is_split(np.array(n)))
    return ZeroHistogram(10**edges if log_x else edges, heights, zeros[is_stray], limit, x, density, log_x, is_split)


def cell_edges(zeros: Array, lo: float, hi: float) -> Array:
    """A cell for each zero, so that a bar's height is free of the noise of fixed bins. None passes lo or hi.

    >>> cell_edges(np.array([0.0, 2.0, 6.0]), -0.5, 9)
    array([-0.5,  1. ,  4. ,  8. ])
    """
    if len(zeros) == 1:
        return np.array([lo, hi])
    middles = (zeros[1:] + zeros[:-1]) / 2
    return np.r_[max(lo, 2 * zeros[0] - middles[0]), middles, min(hi, 2 * zeros[-1] - middles[-1])]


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
    y_label = "share per decade" if histogram.log_x else "share per unit x"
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


@plot(tab="Zeros", place=3, terms="gauss")
def weights(mu: MeasureLike, n: int = 20) -> Chart:
    """The Gauss weights on a logarithmic scale, even those that underflow a double.

    log10 of each weight against its node.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many nodes.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.weights(tv.hermite(), 10)
    """
    rule = working_reference(as_measure(mu), limits.checked_n(n)).gauss()
    # The axis is linear in log₁₀ w, since a logarithmic one could not show weights that underflow.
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
