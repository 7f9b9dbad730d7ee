"""Least squares in orthogonal polynomials and in monomials, as the degree grows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ttrviz.analysis.sampling import spaced_integers
from ttrviz.api.fitting import checked_data, fitted
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, Array
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError

# Each degree costs a singular value decomposition, so only this many are spread over the range.
MAX_DEGREES = 41
# The entries of the largest Vandermonde matrix, which then takes 200 MB.
MAX_ENTRIES = 25_000_000


@dataclass(frozen=True, eq=False)
class FitErrors:
    """Root mean squares over the points, relative to that of y, at each of the degrees.

    `orthogonal` and `monomial` are those of the two fits' residuals, and `distances` those of their difference.
    The last two are NaN where the monomials overflow.
    """

    degrees: Array
    orthogonal: Array
    monomial: Array
    distances: Array


def fit_errors(x: ArrayLike, y: ArrayLike, degree: int) -> FitErrors:
    data = checked_data(x, y)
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
    return FitErrors(degrees, *np.array(rows).T / max(_norm(values), DOUBLE.tiny))


def _by_polyfit(x: Array, y: Array, degree: int) -> Array:
    """NumPy's own, at the points. It divides each column by its norm, and LAPACK must not be handed the 0/0."""
    if not 0 < np.sum((x**degree) ** 2) < np.inf:
        return np.full(len(x), np.nan)
    # With `full`, it does not warn of the rank that it has lost.
    return np.polyval(np.polyfit(x, y, degree, full=True)[0], x)


def _norm(values: Array) -> float:
    largest = abs(values).max()
    return float(largest * np.linalg.norm(values / largest)) if largest else 0.0
