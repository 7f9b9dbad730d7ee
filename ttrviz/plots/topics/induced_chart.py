"""The induced measure p_k^2 d mu beside the zeros of p_k.

On a bounded interval both tend to the arcsine law. Where the coefficients grow, the zeros average over all the
intervals a_j +- 2 b_j up to j = k, while the induced measure follows the arcsine law of the last alone.
"""

from dataclasses import replace

import numpy as np

from ttrviz.analysis import sampling
from ttrviz.analysis.asymptotics import Asymptote
from ttrviz.analysis.reference import working_reference
from ttrviz.api.measure import Measure, MeasureLike, as_measure
from ttrviz.core import limits
from ttrviz.core.arithmetic import Array
from ttrviz.plots.chart import ACCENT, INK, Chart, Layer, Style
from ttrviz.plots.declaration import plot
from ttrviz.plots.topics.measure_chart import INFINITE_HEIGHT
from ttrviz.plots.topics.zero_charts import ZeroHistogram, histogram_chart, zero_histogram

# One arch of p_k^2, from a zero to the next, is drawn with this many points.
POINTS_PER_ARCH = 12
# The curve reaches into each tail until this share of the mass is left.
TAIL_SHARE = 1e-3
# p_k^2 w swings between 0 and twice its mean, so the frame is at least twice as high as that of the zeros.
# It holds the outermost peaks too, up to the second figure.
LEAST_HEADROOM, MOST_HEADROOM = 2, 3
# Point masses with less than this share are not worth a sentence.
MIN_NAMED_SHARE = 1e-3


@plot()
def induced(mu: MeasureLike, k: int = 20) -> Chart:
    """The induced measure p_k^2 d mu over the histogram of the zeros of p_k, and their limit where it is known.

    On a bounded interval it swings about their density ever faster, so that the distribution functions come together.
    For a weight such as Freud's it swings about the arcsine law of the interval that the zeros fill.

    Parameters
    ----------
    mu : Measure or SciPy distribution
        Not one that is known only by its Gauss rules.
    k : int
        The degree, from 1.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.induced(tv.jacobi(), 20)
    """
    mu, k = as_measure(mu), limits.whole_number(k, "k", 1, limits.MAX_N - 1)
    nu = mu.induced(k)
    zeros, histogram = sampling.zeros(working_reference(mu, k), k), zero_histogram(mu, k)
    masses = sampling.drawn_masses(nu, 1)
    is_discrete = all(part.source.is_discrete for part in mu.parts) and len(masses.at) > 1
    x, density = _over_spacing(nu, masses.at, zeros) if is_discrete else _along_arches(nu, histogram, zeros)
    unit = x * np.log(10) if histogram.log_x else 1
    if isinstance(histogram.asymptote, Asymptote) and not is_discrete:
        # The curve reaches further than the zeros do, and their limit is drawn as far.
        histogram = replace(histogram, x=x, limit_density=histogram.asymptote.zero_density(x, k) * unit)
    chart, heights = histogram_chart(histogram), density * unit
    bars, limit, strays = chart.layers
    limit_style = replace(limit.style, label="limit of the zeros")
    peak, top_of_zeros = heights[np.isfinite(heights)].max(initial=0), chart.y_range[1]
    top = float(np.clip(1.05 * peak, LEAST_HEADROOM * top_of_zeros, MOST_HEADROOM * top_of_zeros))
    heights = np.nan_to_num(heights, posinf=INFINITE_HEIGHT * top)
    if is_discrete:
        style = Style("markers", "pₖ² times mass, over spacing", ACCENT, "diamond", size=5, width=1)
    else:
        style = Style("line", "pₖ² w", ACCENT, width=1.2)
    look_for = f"The distribution functions of $p_k^2 dμ$ and of the zeros differ by up to {_distance(nu, zeros):.2g}."
    law = _arcsine(mu, histogram, k, x) * unit
    arcsine = Layer(Style("line", "arcsine law", INK, dash="dashed"), x, np.minimum(law, 2 * top))
    if arcsine.is_drawn:
        look_for = f"{look_for} On this unbounded support, the induced measure follows the arcsine law, not the zeros."
    if (share := masses.mass.sum()) > MIN_NAMED_SHARE and not is_discrete:
        look_for += f" Point masses hold {share:.2g} of the induced measure, and are not drawn."
    return replace(
        chart,
        title=f"The induced measure of degree {k}, and the zeros",
        look_for=look_for,
        x_range=(x.min(initial=chart.x_range[0]), x.max(initial=chart.x_range[1])),
        y_range=(-0.04 * top, top),
        layers=[bars, Layer(style, x, heights), replace(limit, style=limit_style), arcsine, strays],
    )


def _over_spacing(nu: Measure, at: Array, zeros: Array) -> tuple[Array, Array]:
    """The masses' places, and their sizes over their spacing."""
    lo, hi = nu.quantile([TAIL_SHARE, 1 - TAIL_SHARE])
    # The list may have been thinned, so each mass stands for all up to halfway to its neighbours.
    heights = np.diff(nu.cdf((at[1:] + at[:-1]) / 2), prepend=0, append=1) / np.gradient(at)
    is_shown = (min(lo, zeros[0]) <= at) & (at <= max(hi, zeros[-1]))
    return at[is_shown], heights[is_shown]


def _along_arches(nu: Measure, histogram: ZeroHistogram, zeros: Array) -> tuple[Array, Array]:
    """Points on every arch and in both tails, and the density there."""
    k, (lo, hi) = len(zeros), nu.quantile([TAIL_SHARE, 1 - TAIL_SHARE])
    arches = np.interp(np.linspace(0, k - 1, POINTS_PER_ARCH * (k - 1) + 1), np.arange(k), zeros)
    tails = np.r_[np.linspace(lo, zeros[0], 2 * POINTS_PER_ARCH), np.linspace(zeros[-1], hi, 2 * POINTS_PER_ARCH)]
    x = np.unique(np.r_[histogram.x, arches, tails[tails > 0] if histogram.log_x else tails])
    return x, sampling.density(nu, x)


def _distance(nu: Measure, zeros: Array) -> float:
    """The zeros' distribution function steps at each zero, so the difference is largest on one side of one."""
    steps = np.arange(len(zeros) + 1) / len(zeros)
    before, at = nu.cdf(np.nextafter(zeros, -np.inf)), nu.cdf(zeros)
    return max(abs(before - steps[:-1]).max(), abs(at - steps[1:]).max())


def _arcsine(mu: Measure, histogram: ZeroHistogram, k: int, x: Array) -> Array:
    """The density of that law. It is NaN unless the coefficients are known to grow regularly."""
    known = histogram.asymptote
    if not isinstance(known, Asymptote) or np.isfinite(mu.support).all():
        return np.full(len(x), np.nan)
    a, b = known.a(np.array([k])), known.b(np.array([k]))
    with np.errstate(all="ignore"):
        return 1 / (np.pi * np.sqrt(4 * b**2 - (x - a) ** 2))
