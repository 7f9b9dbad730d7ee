"""Plots of quadrature rules and their errors."""

import holoviews as hv

from ttrviz.api.measure import MeasureLike, as_measure
from ttrviz.formula.formula import Integrand
from ttrviz.plots import views
from ttrviz.plots.elements import as_plot


def weights(mu: MeasureLike, n: int = 20) -> hv.Overlay:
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
    return as_plot(views.weights(as_measure(mu), n))


def rules(mu: MeasureLike, n: int = 7) -> hv.Overlay:
    """The Gauss, Radau, Lobatto and Kronrod rules.

    Where an end of the support is infinite, Radau and Lobatto pin a point a little beyond the Gauss nodes.
    Where the Kronrod rule does not exist, the anti-Gauss rule takes its place.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many nodes. The Kronrod rule has 2n + 1.

    Returns
    -------
    holoviews.Overlay
        Weights against nodes, for each of the rules that exists.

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
    >>> plot = tv.plots.rules(tv.jacobi(), 5)
    """
    return as_plot(views.rules(as_measure(mu), n))


def convergence(mu: MeasureLike, f: Integrand, n: int = 40) -> hv.Overlay:
    """The error of the Gauss rule on an integrand, against the number of nodes.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    f : str or function
        A formula in x, or a real function of an array or of one number.
    n : int
        The most nodes.

    Returns
    -------
    holoviews.Overlay
        The error relative to the integral of |f|, on a logarithmic axis.

    Raises
    ------
    TtrvizError
        If the measure is not one or has fewer than n coefficients, or f cannot be read or integrated.

    Warns
    -----
    AccuracyWarning
        If the measure's coefficients, or the integral of f, are in doubt.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.convergence(tv.jacobi(), "exp(x)", 10)
    """
    return as_plot(views.convergence(as_measure(mu), f, n))


def bracket(mu: MeasureLike, f: Integrand, n: int = 20) -> hv.Overlay:
    """The signed errors of the Gauss and anti-Gauss rules on an integrand, which often lie on opposite sides of 0.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    f : str or function
        A formula in x, or a real function of an array or of one number.
    n : int
        The most nodes of a Gauss rule. Its anti-Gauss rule has one more.

    Returns
    -------
    holoviews.Overlay
        Each error, relative to the integral of |f|, as the decades by which it exceeds what can be resolved:
        upwards where a rule is too high, and downwards where it is too low. A cross marks an n at which both are
        on the same side. A rule is left out where f is not finite at a node, as it may be outside the support.

    Raises
    ------
    TtrvizError
        If the measure is not one or has fewer than n + 1 coefficients, or f cannot be read or integrated.

    Warns
    -----
    AccuracyWarning
        If the measure's coefficients, or the integral of f, are in doubt.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.bracket(tv.jacobi(), "1 / (2 + x)", 10)
    """
    return as_plot(views.bracket(as_measure(mu), f, n))


def exactness(mu: MeasureLike, n: int = 7) -> hv.Overlay:
    """The worst error of the Gauss, Radau, Lobatto and Kronrod rules up to degree k, against k.

    Degree k is tried on the product of two orthonormal polynomials, whose integral is 1 or 0.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many nodes. The Kronrod rule has 2n + 1.

    Returns
    -------
    holoviews.Overlay
        A curve for each rule that exists, which leaves rounding level after the rule's degree.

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
    >>> plot = tv.plots.exactness(tv.jacobi(), 5)
    """
    return as_plot(views.exactness(as_measure(mu), n))
