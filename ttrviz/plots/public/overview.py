"""Plots of a measure, its coefficients, and each method's error."""

import holoviews as hv

from ttrviz.analysis.comparison import Comparison
from ttrviz.analysis.curves import CoefficientView, ErrorView
from ttrviz.api.measure import MeasureLike, as_measure
from ttrviz.api.recurrence import Recurrence
from ttrviz.plots import views
from ttrviz.plots.elements import as_plot


def measure(mu: MeasureLike, n: int = 20) -> hv.Overlay:
    """The weight, the point masses, and the n-point Gauss rule.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many Gauss nodes.

    Returns
    -------
    holoviews.Overlay
        The weight as an area, the masses as diamonds, and a stem at each node. The frame holds the place where
        the mass is, so nodes far out in a tail may lie beyond it.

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
    >>> plot = tv.plots.measure(tv.jacobi() + tv.masses([2]), 10)
    """
    return as_plot(views.measure(as_measure(mu), n))


def coefficients(found: Comparison | Recurrence, show: CoefficientView = "b") -> hv.Overlay:
    """The recurrence coefficients against n.

    Parameters
    ----------
    found : Comparison or Recurrence
        Only a comparison knows its measure, and so its asymptote.
    show : {"b", "a", "ratio"}
        b_n, a_n, or b_n over its asymptote. Where none is known, "ratio" shows b_n.

    Returns
    -------
    holoviews.Overlay
        For a comparison, the true line over its asymptote, a large marker where each method first goes 1% off or
        breaks down, and small ones at its wrong values. Values that alternate are two lines, of even and odd n.

    Raises
    ------
    TtrvizError
        If `found` is neither kind of result, or `show` is unknown.

    Examples
    --------
    >>> import ttrviz as tv
    >>> comparison = tv.compare(tv.freud(4), 30, ["hd", "sp"])
    >>> plot = tv.plots.coefficients(comparison, "ratio")
    """
    return as_plot(views.coefficients(found, show))


def errors(comparison: Comparison, show: ErrorView = "each") -> hv.Overlay:
    """Each method's error against n, on a logarithmic axis.

    Parameters
    ----------
    comparison : Comparison
        The result of `tv.compare`.
    show : {"each", "e_N", "f_N"}
        The relative error at each n, or one of the paper's two norms.

    Returns
    -------
    holoviews.Overlay
        A curve for each method, a cross at each breakdown, and the error that rounding the true coefficients
        leaves. Wrong coefficients can have a smaller f_N than that.

    Raises
    ------
    TtrvizError
        If `comparison` is not one, or `show` is unknown.

    Examples
    --------
    >>> import ttrviz as tv
    >>> comparison = tv.compare(tv.freud(4), 30, ["hd", "sp"])
    >>> plot = tv.plots.errors(comparison, "e_N")
    """
    return as_plot(views.errors(comparison, show))
