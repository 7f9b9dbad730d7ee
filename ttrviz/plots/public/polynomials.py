"""Plots of the polynomials, their zeros, and expansions in them."""

from collections.abc import Iterable

import holoviews as hv

from ttrviz.api.measure import MeasureLike, as_measure
from ttrviz.formula.formula import Integrand
from ttrviz.plots import views
from ttrviz.plots.elements import as_plot


def polynomials(mu: MeasureLike, degrees: Iterable[int] = (0, 1, 2, 3, 4), weighted: bool = False) -> hv.Overlay:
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
    return as_plot(views.polynomials(as_measure(mu), degrees, weighted))


def christoffel(mu: MeasureLike, n: int = 20) -> hv.Overlay:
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
    return as_plot(views.christoffel(as_measure(mu), n))


def expansion(mu: MeasureLike, f: Integrand, n: int = 20) -> hv.Overlay:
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
    return as_plot(views.expansion(as_measure(mu), f, n))


def decay(mu: MeasureLike, f: Integrand, n: int = 20) -> hv.Overlay:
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
    return as_plot(views.decay(as_measure(mu), f, n))


def zeros(mu: MeasureLike, n: int = 20) -> hv.Overlay:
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
    return as_plot(views.zeros(as_measure(mu), n))


def zero_density(mu: MeasureLike, n: int = 60) -> hv.Overlay:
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
    return as_plot(views.zero_density(as_measure(mu), n))


def induced(mu: MeasureLike, k: int = 20) -> hv.Overlay:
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
    return as_plot(views.induced(as_measure(mu), k))
