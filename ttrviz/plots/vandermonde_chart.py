"""The chart of a least-squares fit's error, beside that of the Vandermonde matrix."""

import numpy as np
from numpy.typing import ArrayLike

from ttrviz.analysis import vandermonde
from ttrviz.analysis.vandermonde import FitErrors
from ttrviz.analysis.wording import one_digit
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE
from ttrviz.plots.chart import ACCENT, FILL, Chart, Layer, Style, error_range, floored, joined, padded
from ttrviz.plots.declaration import plot

FLOOR = float(DOUBLE.eps)
# One residual is called worse than another from this ratio on, and only above some roundings.
WORSE, ROUNDING_LEVEL = 10, 10 * FLOOR


@plot()
def fit_errors(x: ArrayLike, y: ArrayLike, degree: int) -> Chart:
    """The residual of `tv.fit` as the degree grows, beside that of NumPy's `polyfit`, which uses monomials.

    Parameters
    ----------
    x, y : array_like
        One real y for each x.
    degree : int
        The highest. Up to 41 degrees are drawn. Times the number of points, it may be about 25 million.

    Returns
    -------
    holoviews.Overlay
        Root mean squares over the points, relative to that of y. A third curve is the distance between the two fits,
        which shows the Vandermonde matrix failing even where noise in y hides that in the residual.

    Raises
    ------
    TtrvizError
        If `tv.fit` refuses the data, y is complex or has several columns, or the matrix is past its limit.

    Examples
    --------
    >>> import numpy as np
    >>> import ttrviz as tv
    >>> x = np.linspace(0, 10, 500)
    >>> plot = tv.plots.fit_errors(x, np.sin(3 * x), 60)
    """
    return vandermonde_chart(vandermonde.fit_errors(x, y, limits.whole_number(degree, "degree", 0, limits.MAX_N - 1)))


def vandermonde_chart(errors: FitErrors) -> Chart:
    curves = {
        Style("line", "distance between them", ACCENT, dash="dashed"): errors.distances,
        Style("trace", "Vandermonde", ACCENT, "square", size=8, hollow=True): errors.monomial,
        Style("trace", "orthogonal", FILL): errors.orthogonal,
    }
    layers = [Layer(style, errors.degrees, floored(values, FLOOR), values) for style, values in curves.items()]
    y_range = error_range(FLOOR, 10 * np.nanmax(joined([1], *(layer.y for layer in layers))))
    x_range, y_label = padded(errors.degrees, share=0.03), "rms residual / rms y"
    return Chart("Least squares by degree", _caption(errors), "degree", y_label, x_range, y_range, layers, log_y=True)


def _caption(errors: FitErrors) -> str:
    degrees, orthogonal, monomial = errors.degrees, errors.orthogonal, errors.monomial
    if not np.isfinite(monomial[-1]):
        return f"At degree {degrees[np.isfinite(monomial).argmin()]}, the powers of $x$ leave the range of a double."
    if monomial[-1] > WORSE * max(orthogonal[-1], ROUNDING_LEVEL):
        return (
            f"At degree {degrees[-1]}, the Vandermonde matrix leaves a residual of {one_digit(monomial[-1])}, "
            f"and orthogonal polynomials one of {one_digit(orthogonal[-1])}."
        )
    return f"At degree {degrees[-1]}, the two fits differ by {one_digit(errors.distances[-1])} times the size of $y$."
