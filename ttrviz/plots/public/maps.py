"""Plots of a sweep."""

import holoviews as hv

from ttrviz.analysis.sweep import Sweep
from ttrviz.plots import views
from ttrviz.plots.elements import as_plot

# Two maps fit across a notebook.
SMALL_MAP = {"width": 420, "height": 260}


def failure_map(sweep: Sweep, method: str | None = None) -> hv.Overlay | hv.Layout:
    """Right digits against n and the parameter of a sweep: yellow is 16 or more, and dark is none.

    Parameters
    ----------
    sweep : Sweep
        The result of `tv.sweep`.
    method : str, optional
        One of its methods. By default there is one small map for each.

    Returns
    -------
    holoviews.Overlay, or a holoviews.Layout of several
        Each strip shows the nearest value that was tried. It is blank where the method does not apply.

    Raises
    ------
    TtrvizError
        If `sweep` is not one, or the method is not in it.

    Examples
    --------
    >>> import ttrviz as tv
    >>> maps = tv.plots.failure_map(tv.sweep(tv.freud, [1, 2, 3, 4], 20, ["hd", "mc"]))
    """
    maps = [as_plot(chart) for chart in views.failure_map(sweep, method)]
    if len(maps) == 1:
        return maps[0]
    small = [each.opts(backend="bokeh", **SMALL_MAP) for each in maps]
    return hv.Layout(small).cols(2).opts(backend="bokeh", shared_axes=False)
