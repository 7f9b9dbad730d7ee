"""The chart of a least-squares fit's error, beside that of the Vandermonde matrix."""

import numpy as np
from numpy.typing import ArrayLike

from ttrviz.analysis.sampling import spaced_integers
from ttrviz.analysis.wording import one_digit
from ttrviz.api.fitting import checked_data, fitted
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, Array
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError
from ttrviz.plots.chart import ACCENT, FILL, Chart, Layer, Style, error_range, floored, joined, padded
from ttrviz.plots.declaration import plot

# Each degree costs a singular value decomposition, so only this many are spread over the range.
MAX_DEGREES = 41
# The entries of the largest Vandermonde matrix, which then takes 200 MB.
MAX_ENTRIES = 25_000_000
FLOOR = float(DOUBLE.eps)
# One residual is called worse than another from this ratio on, and only above some roundings.
WORSE, ROUNDING_LEVEL = 10, 10 * FLOOR


@plot()
def fit_errors(x: ArrayLike, y: ArrayLike, degree: int) -> Chart:
    """The residual of `tv.fit` as the degree grows, beside that of NumPy's `polyfit`, which uses monomials.

    Root mean squares over the points, relative to that of y. A third curve is the distance between the two fits,
    which shows the Vandermonde matrix failing even where noise in y hides that in the residual.

    Parameters
    ----------
    x, y : array_like
        One real y for each x.
    degree : int
        The highest. Up to 41 degrees are drawn. Times the number of points, it may be about 25 million.

    Examples
    --------
    >>> import numpy as np
    >>> import ttrviz as tv
    >>> x = np.linspace(0, 10, 500)
    >>> plot = tv.plots.fit_errors(x, np.sin(3 * x), 60)
    """
    degrees, (orthogonal, monomial, distances) = _residuals(x, y, degree)
    curves = {
        Style("line", "distance between them", ACCENT, dash="dashed"): distances,
        Style("trace", "Vandermonde", ACCENT, "square", size=8, hollow=True): monomial,
        Style("trace", "orthogonal", FILL): orthogonal,
    }
    layers = [Layer(style, degrees, floored(values, FLOOR), values) for style, values in curves.items()]
    y_range = error_range(FLOOR, 10 * np.nanmax(joined([1], *(layer.y for layer in layers))))
    x_range, y_label = padded(degrees, share=0.03), "rms residual / rms y"
    look_for = _caption(degrees, orthogonal, monomial, distances)
    return Chart("Least squares by degree", look_for, "degree", y_label, x_range, y_range, layers, log_y=True)


def _residuals(x: ArrayLike, y: ArrayLike, degree: int) -> tuple[Array, Array]:
    """The degrees, and a row for each curve. Those of the monomials are NaN where they overflow."""
    degree, data = limits.whole_number(degree, "degree", 0, limits.MAX_N - 1), checked_data(x, y)
    if data.y.size != len(data.x) or np.iscomplexobj(data.y):
        raise TtrvizError("This plot needs one real y for each x. Pick a column.", "y")
    limits.at_most(len(data.x) * (degree + 1), MAX_ENTRIES, "entries in the Vandermonde matrix", "degree")
    values = data.y.ravel()
    whole = fitted(data._replace(origin=0, y=values), degree)
    degrees = np.unique([0, *(spaced_integers(0, degree, MAX_DEGREES) if degree else ())])
    rows = []
    for index, each in enumerate(degrees):
        checkpoint("fitting", index, len(degrees))
        orthogonal = whole.recurrence.series(whole.coefficients[: each + 1], data.x)
        with np.errstate(all="ignore"):
            monomial = _by_polyfit(data.x + float(data.origin), values, each)
            rows.append([_norm(values - orthogonal), _norm(values - monomial), _norm(monomial - orthogonal)])
    return degrees, np.array(rows).T / max(_norm(values), DOUBLE.tiny)


def _by_polyfit(x: Array, y: Array, degree: int) -> Array:
    """NumPy's own, at the points. It divides each column by its norm, and LAPACK must not be handed the 0/0."""
    if not 0 < np.sum((x**degree) ** 2) < np.inf:
        return np.full(len(x), np.nan)
    # With `full`, it does not warn of the rank that it has lost.
    return np.polyval(np.polyfit(x, y, degree, full=True)[0], x)


def _norm(values: Array) -> float:
    largest = abs(values).max()
    return float(largest * np.linalg.norm(values / largest)) if largest else 0.0


def _caption(degrees: Array, orthogonal: Array, monomial: Array, distances: Array) -> str:
    if not np.isfinite(monomial[-1]):
        return f"At degree {degrees[np.isfinite(monomial).argmin()]}, the powers of $x$ leave the range of a double."
    if monomial[-1] > WORSE * max(orthogonal[-1], ROUNDING_LEVEL):
        return (
            f"At degree {degrees[-1]}, the Vandermonde matrix leaves a residual of {one_digit(monomial[-1])}, "
            f"and orthogonal polynomials one of {one_digit(orthogonal[-1])}."
        )
    return f"At degree {degrees[-1]}, the two fits differ by {one_digit(distances[-1])} times the size of $y$."
