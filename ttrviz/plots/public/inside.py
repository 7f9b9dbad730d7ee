"""A plot of what a method holds at one of its steps."""

import holoviews as hv

from ttrviz.analysis.comparison import Comparison
from ttrviz.plots import views
from ttrviz.plots.elements import as_plot


def inside(comparison: Comparison, method: str, step: int) -> hv.Overlay:
    """The quantity that can go wrong inside a method, at one step, against its exact value.

    The method is traced once for a measure, n and bits, so further steps are quick enough for `tv.live`.

    Parameters
    ----------
    comparison : Comparison
        The result of `tv.compare`.
    method : str
        One of the paper's eight methods, which must be in the comparison.
    step : int
        From 0 to n - 1. Step k gives `a[k]` and `b[k]`. Past a breakdown, the last step that was reached is drawn.

    Returns
    -------
    holoviews.Overlay
        For DP, the orbit. For HD, aPC and MC, the pivots, squared norms or mixed moments, under the largest term
        of the sum that gave each. For SP, PC and LZ, sqrt(w) |p_k| on the nodes. For PCL, each weight's Gauss
        rule; on masses alone it is drawn as LZ, and on one weight alone as PC.

    Raises
    ------
    TtrvizError
        If `comparison` is not one, the step is out of range, or the method is not in it, was skipped or is
        a function of your own.

    Examples
    --------
    >>> import ttrviz as tv
    >>> comparison = tv.compare(tv.jacobi() + tv.masses([2]), 30, ["sp"])
    >>> plot = tv.plots.inside(comparison, "sp", 25)
    """
    return as_plot(views.inside(comparison, method, step))
