"""`tv.live`: sliders over any of the library's plots, for a notebook."""

from collections.abc import Callable, Sequence
from functools import partial

import panel as pn
import param
from holoviews import Overlay

from ttrviz.builders.knob import round_step
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards import hosting
from ttrviz.dashboards.live.board import Drawings
from ttrviz.dashboards.live.cards import Card
from ttrviz.dashboards.live.settings import follow_settings
from ttrviz.dashboards.widgets import controls
from ttrviz.dashboards.widgets.layout import column
from ttrviz.plots.chart import Chart
from ttrviz.plots.elements import chart_of

PlotFunction = Callable[..., Overlay | Sequence[Overlay]]

# Before each slider's name among the settings, so that a slider called "name" or "param" does not clash with param's.
_PREFIX = "_"


def live(plot: PlotFunction, **sliders: tuple[float, float, float]) -> pn.Column:
    """Plots that are redrawn as sliders move.

    Parameters
    ----------
    plot : function
        Takes each slider's value as a keyword, and returns a plot from `tv.plots` or a list of them.
    **sliders : (least, greatest, start)
        One for each argument of `plot`. Three ints make a slider of ints.

    Returns
    -------
    panel.Column
        Show it in a notebook cell, put it in another layout, call its `servable()`, or give it to `tv.save`.

    Raises
    ------
    TtrvizError
        If a slider is not given as (least, greatest, start), or `plot` returns something else at the start.

    Examples
    --------
    >>> import ttrviz as tv
    >>> view = tv.live(lambda n: tv.plots.zeros(tv.jacobi(), n), n=(2, 40, 8))
    """
    hosting.set_up()
    parameters = {_PREFIX + name: _parameter(name, given) for name, given in sliders.items()}
    settings = param.parameterized_class("Sliders", parameters)()
    # Only a call tells how many plots there are.
    count = len(_charts(plot(**{name: start for name, (_, _, start) in sliders.items()})))
    cards = {str(index): Card(height="380px") for index in range(count)}
    widgets = [controls.slider_for(settings, _PREFIX + name, name, sizing_mode="fixed", width=240) for name in sliders]
    board = follow_settings(settings, partial(_draw, plot, list(cards)), cards)
    return column(pn.FlexBox(*widgets), board.layout)


def _draw(plot: PlotFunction, card_names: list[str], /, **values: float) -> Drawings:
    returned = plot(**{name.removeprefix(_PREFIX): value for name, value in values.items()})
    yield dict(zip(card_names, _charts(returned)))


def _charts(returned: object) -> list[Chart]:
    charts = []
    for plot in returned if isinstance(returned, list | tuple) else [returned]:
        chart = chart_of(plot)
        if chart is None:
            raise TtrvizError("tv.live needs a function that returns a plot from tv.plots, or a list of them.")
        charts.append(chart)
    return charts


def _parameter(name: str, given: tuple[float, float, float]) -> param.Number:
    if not _is_slider_range(given):
        raise TtrvizError(f"Give the slider {name} as (least, greatest, start), such as (1, 40, 10).", name)
    least, greatest, start = given
    if all(isinstance(each, int) for each in given):
        return param.Integer(start, bounds=(least, greatest))
    return param.Number(start, bounds=(least, greatest), step=round_step(least, greatest))


def _is_slider_range(given: object) -> bool:
    if not isinstance(given, tuple | list) or len(given) != 3:
        return False
    least, greatest, start = given
    return least < greatest and least <= start <= greatest
