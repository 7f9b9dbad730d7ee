"""`fit`: least squares in the polynomials that are orthogonal on the data."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ttrviz.api.atoms import atoms
from ttrviz.api.doubt import report_errors
from ttrviz.api.recurrence import Recurrence
from ttrviz.core import limits
from ttrviz.core.arithmetic import WIDE, Array, floats, make_read_only
from ttrviz.core.errors import TtrvizError, counted
from ttrviz.core.numbers import finite_vector, masked_as_weightless, real_or_complex_array
from ttrviz.core.places import Places, given_places
from ttrviz.core.shield import shielded_class
from ttrviz.core.wide import MAX_EXACT_INTEGER
from ttrviz.solve.automatic.dense_points import solve_points
from ttrviz.solve.values.least_squares import LeastSquares, least_squares

CAUSE = (
    "There the polynomials are so large that they magnify the last digits of the coefficients. "
    "Use a lower degree, or stay closer to the points that have weight."
)


class Data(NamedTuple):
    """The points origin + x that have weight, with their y along its first axis. No weights means that all are 1."""

    origin: int
    x: Array
    y: Array
    weights: Array | None


@shielded_class
class Fit:
    """A least-squares polynomial, which is called like a function. Get one from `tv.fit`.

    Its values have the shape of x, followed by that of one row of y. Each is right to the last digits, relative to
    itself or to the size of y, or there is an `AccuracyWarning`.

    Attributes
    ----------
    coefficients : ndarray
        Row k multiplies p_k. The first rows are those of the fit of a lower degree.
    degree : int
    recurrence : Recurrence
        That of the p_k, which are orthonormal for the weights at the points.
    residual : float or ndarray
        The square root of the sum that was minimized, for each column of y.

    Examples
    --------
    >>> import ttrviz as tv
    >>> line = tv.fit([0, 1, 2], [0, 3, 0], 1)
    >>> line([5, 6]).round(12), round(line.residual**2, 12)
    (array([1., 1.]), 6.0)
    """

    def __init__(self, found: LeastSquares, data: Data) -> None:
        self._found, self._origin = found, data.origin
        self._row_shape, self._is_complex = data.y.shape[1:], np.iscomplexobj(data.y)
        self.recurrence = Recurrence(found.solution)
        self.degree = self.recurrence.n - 1
        with WIDE.active():
            root_mass = WIDE.array(found.solution.unrounded[1][:1])
            self.coefficients: NDArray[Any] = self._as_y(floats(found.coefficients * root_mass))
            residual = abs(self._as_y(floats(found.residuals * root_mass)))
        self.residual: Any = residual if self._row_shape else float(residual)
        make_read_only(self.coefficients)
        report_errors("The fit", "column", found.errors, "The polynomials could not be made orthogonal on the data.")

    def __call__(self, x: ArrayLike) -> NDArray[Any]:
        places, shape = given_places(x)
        if (whole := _long_integers(x)) is not None:
            places = Places(_offsets(whole.ravel(), self._origin), Fraction(self._origin))
        values, errors = self._found.values(places)
        report_errors("The fit", "point", errors, CAUSE)
        return self._as_y(values.reshape(len(values), *shape))[()]

    def _as_y(self, columns: Array) -> Array:
        """From an array whose first axis is that of the real columns, to one whose last axes are those of y's rows."""
        last = np.ascontiguousarray(np.moveaxis(columns, 0, -1))
        return (last.view(complex) if self._is_complex else last).reshape((*last.shape[:-1], *self._row_shape))

    def __repr__(self) -> str:
        return f"<Fit: degree {self.degree}, residual {np.hypot.reduce(np.ravel(self.residual)):.3g}>"


def fit(x: ArrayLike, y: ArrayLike, degree: int, weights: ArrayLike | None = None) -> Fit:
    """The polynomial f of this degree that minimizes the sum of weights * |y - f(x)|^2.

    It is found in the polynomials that are orthogonal on the data, so no degree is too ill-conditioned.

    Parameters
    ----------
    x : array_like
        Up to 10 million points, in any order, which may repeat. Integers too long for a double, such as time stamps
        in nanoseconds, are measured from the least of them before they are rounded.
    y : array_like
        A real or complex value for each point, or a row of them. Each column gets its own fit.
    degree : int
        Less than the number of distinct points that have weight. One less interpolates.
    weights : array_like, optional
        They multiply the squared residuals: they are the masses at the points, such as 1 / variance. The `w` of
        NumPy's `polyfit` is their square root. A point of weight 0 is left out, and its y may be NaN.
        So is a point that is masked in x, y or the weights.

    Returns
    -------
    Fit
        Call it for its values.

    Raises
    ------
    TtrvizError
        If the degree is too high, a number is not finite, a weight is negative, or the lengths differ.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.fit([0, 1, 2, 3], [1, 2, 5, 10], 2)([4, 5]).round(12)
    array([17., 26.])
    """
    degree = limits.whole_number(degree, "degree", 0, limits.MAX_N - 1)
    return fitted(checked_data(x, y, weights), degree)


def fitted(data: Data, degree: int) -> Fit:
    points = atoms(data.x, 1.0 if data.weights is None else data.weights, "weights")
    if degree >= len(points.x):
        distinct = counted(len(points.x), "distinct point") + ("" if data.weights is None else " with weight")
        raise TtrvizError(
            f"The data have {distinct}, so the degree can be at most {len(points.x) - 1:,}, not {degree}.", "degree"
        )
    origin = Fraction(data.origin)
    solution = solve_points(points, origin, degree + 1)
    columns = np.ascontiguousarray(data.y.reshape(len(data.x), -1)).view(float).T
    return Fit(least_squares(solution, Places(data.x, origin), data.weights, columns), data)


def checked_data(x: ArrayLike, y: ArrayLike, weights: ArrayLike | None = None) -> Data:
    shares, x, y = masked_as_weightless(1.0 if weights is None else weights, "weights", x=x, y=y)
    origin, points, values = 0, finite_vector(x, "x"), _values(y)
    if (whole := _long_integers(x)) is not None:
        origin = int(whole.min())
        points = _offsets(whole.ravel(), origin)
    if len(values) != len(points):
        raise TtrvizError(f"There are {len(points):,} values in x but {counted(len(values), 'row')} in y.", "y")
    is_bad = ~np.isfinite(values).reshape(len(values), -1).all(axis=1)
    masses = None if weights is None and np.ndim(shares) == 0 else _weights(shares, len(points))
    if masses is not None:
        is_bad &= masses > 0
    if is_bad.any():
        first = int(is_bad.argmax())
        what = "NaN" if np.isnan(values[first]).any() else "inf"
        raise TtrvizError(f"y[{first}] has {what}, not a finite number. Leave it out, or give it the weight 0.", "y")
    kept = slice(None) if masses is None or masses.all() else masses > 0
    return Data(origin, points[kept], values[kept], None if masses is None else masses[kept])


def _values(y: ArrayLike) -> Array:
    values = np.atleast_1d(real_or_complex_array(y, "y"))
    if not values.size:
        raise TtrvizError("y is empty.", "y")
    return values


def _weights(weights: ArrayLike, count: int) -> Array:
    masses = finite_vector(weights, "weights")
    if np.ndim(weights) == 0:
        masses = masses.repeat(count)
    if len(masses) != count:
        raise TtrvizError(f"There are {count:,} values in x but {len(masses):,} in weights.", "weights")
    if masses.min() < 0:
        first = int(np.argmax(masses < 0))
        raise TtrvizError(f"weights[{first}] is {masses[first]:g}, but no weight may be negative.", "weights")
    if not masses.any():
        raise TtrvizError("Every weight is zero, so there is nothing to fit.", "weights")
    return masses


def _long_integers(x: ArrayLike) -> Array | None:
    """x, if it is of integers that doubles may not hold."""
    given = np.asarray(x)
    is_long = given.dtype.kind in "iu" and given.size and max(int(given.max()), -int(given.min())) > MAX_EXACT_INTEGER
    return given if is_long else None


def _offsets(whole: Array, origin: int) -> Array:
    """The differences are taken in Python's integers, which cannot overflow."""
    return (whole.astype(object) - origin).astype(float)
