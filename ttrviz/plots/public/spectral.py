"""Plots of a fit, of Cauchy integrals and of Ritz values, each beside the plain way that fails."""

import holoviews as hv
from numpy.typing import ArrayLike

from ttrviz.api.measure import MeasureLike, as_measure
from ttrviz.plots import views
from ttrviz.plots.elements import as_plot


def fit_errors(x: ArrayLike, y: ArrayLike, degree: int) -> hv.Overlay:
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
    return as_plot(views.fit_errors(x, y, degree))


def cauchy(mu: MeasureLike, z: complex, n: int = 40) -> hv.Overlay:
    """The sizes of the integrals of p_k(x) / (z - x), beside what the forward recurrence gives for them in doubles.

    Off the support they decay, while any rounding grows as p_k(z) does.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    z : number
        Real or complex.
    n : int
        The degrees are 0 to n - 1.

    Returns
    -------
    holoviews.Overlay
        The forward run starts from the right value at k = 0. Sizes beyond 1e-300 and 1e300 are not drawn.

    Raises
    ------
    TtrvizError
        If z is not one number, the integrals do not exist there, or the measure has fewer than n coefficients.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.cauchy(tv.jacobi(), 2, 40)
    """
    return as_plot(views.cauchy(as_measure(mu), z, n))


def ritz(mu: MeasureLike, n: int = 60) -> hv.Overlay:
    """The Ritz values, which are the zeros of p_k, at each step of LZ and of SP.

    SP is Lanczos's method without reorthogonalization. Once a value has converged, it finds it again: a ghost copy.

    Parameters
    ----------
    mu : Measure or SciPy distribution
        Most often one from `tv.from_matrix`. The methods run on its nodes, as in `tv.compare`.
    n : int
        The last step. Up to 80 steps are drawn.

    Returns
    -------
    holoviews.Overlay

    Raises
    ------
    TtrvizError
        If the measure is not one, or has fewer than n coefficients.

    Examples
    --------
    >>> import numpy as np
    >>> import ttrviz as tv
    >>> A = np.diag(np.r_[np.linspace(0, 1, 198), 1.5, 3])
    >>> plot = tv.plots.ritz(tv.from_matrix(A, np.ones(200)), 40)
    """
    return as_plot(views.ritz(as_measure(mu), n))
