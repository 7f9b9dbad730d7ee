"""Plots of why a method fails."""

import holoviews as hv

from ttrviz.analysis.comparison import Comparison
from ttrviz.api.measure import MeasureLike, as_measure
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.plots import views
from ttrviz.plots.elements import as_plot


def inherent(comparison: Comparison, method: str) -> hv.Overlay:
    """Whose fault a method's error is: the problem's, or the algorithm's.

    Parameters
    ----------
    comparison : Comparison
        The result of `tv.compare`.
    method : str
        One of the paper's methods in the comparison.

    Returns
    -------
    holoviews.Overlay
        The method's error, and `comparison.inherent(method)`, which exact arithmetic leaves on the same rounded
        input. The shaded gap between them is the algorithm's.

    Raises
    ------
    TtrvizError
        If `comparison` is not one, or the method is not in it, was skipped, or is "auto" or a function.

    Examples
    --------
    >>> import ttrviz as tv
    >>> comparison = tv.compare(tv.discrete_chebyshev(40), 40, ["sp"])
    >>> plot = tv.plots.inherent(comparison, "sp")
    """
    return as_plot(views.inherent(comparison, method))


def gram(comparison: Comparison, method: str) -> hv.Overlay:
    """How far a method's polynomials are from orthonormal: the right digits of their Gram matrix.

    Parameters
    ----------
    comparison : Comparison
        The result of `tv.compare`.
    method : str
        One of the comparison's methods, or "reference" for the correctly rounded coefficients.

    Returns
    -------
    holoviews.Overlay
        A heat map of -log10 |A - I|, in the colors of `failure_map`. It is blank past a breakdown.

    Raises
    ------
    TtrvizError
        If `comparison` is not one, or the method is not in it or was skipped.

    Examples
    --------
    >>> import ttrviz as tv
    >>> comparison = tv.compare(tv.freud(4), 30, ["hd", "sp"])
    >>> plot = tv.plots.gram(comparison, "hd")
    """
    return as_plot(views.gram(comparison, method))


def nodes(comparison: Comparison, method: str) -> hv.Overlay:
    """The Gauss nodes of a method's coefficients, as far as they go, over the true ones.

    Parameters
    ----------
    comparison : Comparison
        The result of `tv.compare`.
    method : str
        One of the comparison's methods, or "reference" for the correctly rounded coefficients.

    Returns
    -------
    holoviews.Overlay
        Both sets of nodes against their index.

    Raises
    ------
    TtrvizError
        If `comparison` is not one, or the method is not in it or was skipped.

    Examples
    --------
    >>> import ttrviz as tv
    >>> comparison = tv.compare(tv.freud(4), 30, ["hd", "sp"])
    >>> plot = tv.plots.nodes(comparison, "hd")
    """
    return as_plot(views.nodes(comparison, method))


def conditioning(comparison: Comparison) -> hv.Overlay:
    """The condition number of the Hankel matrix, beside the errors of the methods that read moments.

    Parameters
    ----------
    comparison : Comparison
        The result of `tv.compare`.

    Returns
    -------
    holoviews.Overlay
        The condition number times one rounding, and the errors of HD, aPC and MC if they were compared.

    Raises
    ------
    TtrvizError
        If `comparison` is not one.

    Examples
    --------
    >>> import ttrviz as tv
    >>> comparison = tv.compare(tv.freud(4), 30, ["hd", "sp"])
    >>> plot = tv.plots.conditioning(comparison)
    """
    return as_plot(views.conditioning(comparison))


def orthogonality(mu: MeasureLike, n: int = 60, bits: int = DOUBLE_BITS) -> hv.Overlay:
    """How SP's polynomials lose their orthogonality as a zero settles on a mass, while LZ's keep theirs.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    n : int
        How many polynomials.
    bits : int
        The precision that both methods run in, from 11 to 4,096.

    Returns
    -------
    holoviews.Overlay
        Each polynomial's largest inner product with an earlier one, and the residual of the most settled zero.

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
    >>> plot = tv.plots.orthogonality(tv.jacobi() + tv.masses([2]), 20)
    """
    return as_plot(views.orthogonality(as_measure(mu), n, bits))


def breakdown(mu: MeasureLike, method: str, n: int = 60) -> hv.Overlay:
    """How far a method gets, against the bits that it runs in.

    Parameters
    ----------
    mu : Measure or SciPy distribution
    method : str
        One of the named methods, such as "hd".
    n : int
        How many coefficients to ask for.

    Returns
    -------
    holoviews.Overlay
        The first index with an error above 1%, for precisions from 11 to at most 512 bits.

    Raises
    ------
    TtrvizError
        If the measure is not one or has fewer than n coefficients, or the method is unknown or does not apply.

    Warns
    -----
    AccuracyWarning
        If the measure's coefficients are in doubt.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.breakdown(tv.hermite(), "hd", 10)
    """
    return as_plot(views.breakdown(as_measure(mu), method, n))
