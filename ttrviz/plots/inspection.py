"""Reading a HoloViews object: its separate plots, which of them are ours, and what its user has changed."""

import holoviews as hv
import numpy as np

from ttrviz.analysis.wording import plain
from ttrviz.core.errors import TtrvizError
from ttrviz.plots.backends import Options, changed, for_matplotlib, options_of
from ttrviz.plots.chart import Chart, Layer
from ttrviz.plots.elements import OVERLAY_OPTIONS, Finish, elements_of


def finish_of(element: hv.core.Dimensioned) -> Finish | None:
    return next((hook for hook in options_of(element).get("hooks", ()) if isinstance(hook, Finish)), None)


def users_options(plot: hv.core.Dimensioned) -> Options:
    """Those anywhere in the plot that we did not set. An overlay's count before its elements'."""
    asked: Options = {}
    for part in plot.traverse():
        finish = finish_of(part)
        ours = OVERLAY_OPTIONS if finish is None else finish.options | {"hooks": [finish]}
        asked = changed(options_of(part), ours) | asked
    return asked


def users_matplotlib_options(part: hv.core.Dimensioned) -> Options:
    """Those of this one element or overlay that we did not set."""
    finish = finish_of(part)
    return changed(options_of(part, "matplotlib"), {} if finish is None else for_matplotlib(part, finish.options))


def chart_of(plot: object) -> Chart | None:
    """The chart that says all that the plot holds, if it is one of ours whose data and options are as they were made.

    A page shows a chart several times as fast as HoloViews renders it.
    """
    if not isinstance(plot, hv.Overlay) or options_of(plot) != OVERLAY_OPTIONS or not len(plot):
        return None
    if (first := finish_of(plot.get(0))) is None:
        return None
    made = [(layer, element) for layer in first.chart.layers for element, _ in elements_of(layer, first.chart)]
    is_same = len(made) == len(plot) and all(_is_as_made(held, *each) for held, each in zip(plot, made))
    return first.chart if is_same else None


def chart_with_title(plot: hv.core.Dimensioned, title: str) -> Chart | None:
    """The chart in a plot whose title this is. Its caption goes with its title, and not with one of the user's."""
    charts = (finish.chart for finish in plot.traverse(finish_of, [hv.Element]) if finish is not None)
    return next((chart for chart in charts if plain(chart.title) == title), None)


def _is_as_made(held: hv.core.Dimensioned, layer: Layer, made: hv.Element) -> bool:
    finish = finish_of(held)
    if finish is None or finish.layer is not layer or users_options(held):
        return False
    return _description(held) == _description(made)


def _description(element: hv.Element) -> list[object]:
    description: list[object] = [type(element), element.label]
    for dimension in element.dimensions():
        values = np.asarray(element.dimension_values(dimension))
        # As bytes, one NaN equals another.
        description += [dimension.spec, dimension.range, list(values) if values.dtype == object else values.tobytes()]
    return description


def plots_in(view: object) -> list[hv.core.Dimensioned] | None:
    """The separate plots of a HoloViews object or of a list of them. For anything else, None.

    A map gives its latest frame. A layout with a title stays whole, since the title is for all of it.
    """
    if isinstance(view, hv.HoloMap):
        hv.plotting.util.initialize_dynamic(view)
        if view.last is None:
            raise TtrvizError(f"This {type(view).__name__} has no frame to show. Its dimensions need ranges or values.")
        return plots_in(view.last)
    if isinstance(view, list | tuple) or (isinstance(view, hv.Layout) and not options_of(view).get("title")):
        parts = [plots_in(each) for each in view if not isinstance(each, hv.Empty)]
        return None if any(part is None for part in parts) else [plot for part in parts for plot in part or ()]
    return [view] if isinstance(view, hv.core.Dimensioned) else None
