"""The chart of an induced measure over the histogram of the zeros."""

from dataclasses import replace

import numpy as np

from ttrviz.analysis.induced import InducedPicture, induced_picture
from ttrviz.api.measure import MeasureLike, as_measure
from ttrviz.core import limits
from ttrviz.plots.chart import ACCENT, INK, Chart, Layer, Style
from ttrviz.plots.declaration import plot
from ttrviz.plots.overview import INFINITE_HEIGHT
from ttrviz.plots.zero_charts import histogram_chart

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
    k : int
        The degree, from 1.

    Returns
    -------
    holoviews.Overlay

    Raises
    ------
    TtrvizError
        If the measure has no p_k, or is known only by its Gauss rules.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.induced(tv.jacobi(), 20)
    """
    return induced_chart(induced_picture(as_measure(mu), limits.whole_number(k, "k", 1, limits.MAX_N - 1)))


def induced_chart(picture: InducedPicture) -> Chart:
    zeros, k = histogram_chart(picture.zeros), picture.degree
    bars, limit, strays = zeros.layers
    limit_style = replace(limit.style, label="limit of the zeros")
    peak, top_of_zeros = picture.heights[np.isfinite(picture.heights)].max(initial=0), zeros.y_range[1]
    top = float(np.clip(1.05 * peak, LEAST_HEADROOM * top_of_zeros, MOST_HEADROOM * top_of_zeros))
    heights = np.nan_to_num(picture.heights, posinf=INFINITE_HEIGHT * top)
    if picture.is_discrete:
        style = Style("markers", "pₖ² times mass, over spacing", ACCENT, "diamond", size=5, width=1)
    else:
        style = Style("line", "pₖ² w", ACCENT, width=1.2)
    look_for = f"The distribution functions of $p_k^2 dμ$ and of the zeros differ by up to {picture.distance:.2g}."
    arcsine = Layer(Style("line", "arcsine law", INK, dash="dashed"), picture.x, np.minimum(picture.arcsine, 2 * top))
    if arcsine.is_drawn:
        look_for = f"{look_for} On this unbounded support, the induced measure follows the arcsine law, not the zeros."
    if picture.mass_share > MIN_NAMED_SHARE and not picture.is_discrete:
        look_for += f" Point masses hold {picture.mass_share:.2g} of the induced measure, and are not drawn."
    return replace(
        zeros,
        title=f"The induced measure of degree {k}, and the zeros",
        look_for=look_for,
        y_label="share per decade" if zeros.log_x else "share per unit x",
        x_range=(picture.x.min(initial=zeros.x_range[0]), picture.x.max(initial=zeros.x_range[1])),
        y_range=(-0.04 * top, top),
        layers=[bars, Layer(style, picture.x, heights), replace(limit, style=limit_style), arcsine, strays],
    )
