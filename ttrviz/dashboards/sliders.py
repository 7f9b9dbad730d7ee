"""`tv.live`: sliders over any of the library's plots, for a notebook."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
import param

from ttrviz.builders import Knob
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards import controls, page
from ttrviz.dashboards.board import Board
from ttrviz.dashboards.cards import Card
from ttrviz.dashboards.scenes import Drawings
from ttrviz.plots.chart import Chart
from ttrviz.plots.elements import chart_of


def live(plot: Callable[..., Any], **sliders: tuple[float, float, float]) -> Any:
    """A plot from `ttrviz.plots`, or a list of them, redrawn as sliders move.

    Each keyword is an argument of `plot`, given as (least, greatest, start). Three ints make a slider of ints.
    """
    page.set_up()
    settings = param.parameterized_class("Sliders", {f"_{name}": _parameter(name, r) for name, r in sliders.items()})()

    def charts(values: Mapping[str, Any]) -> list[Chart]:
        made = plot(**{name[1:]: value for name, value in values.items()})
        found = [chart_of(each) for each in (made if isinstance(made, list | tuple) else [made])]
        if None in found:
            raise TtrvizError("tv.live needs a function that returns a plot from tv.plots, or a list of them.")
        return found  # type: ignore[return-value]

    def draw(values: Mapping[str, Any]) -> Drawings:
        yield {name: (lambda chart: chart, chart) for name, chart in zip(shown, charts(values))}

    first = charts({f"_{name}": start for name, (_, _, start) in sliders.items()})
    shown = {str(k): Card(height="380px") for k in range(len(first))}
    widgets = [controls.slider_for(settings, f"_{name}", name, sizing_mode="fixed", width=240) for name in sliders]
    board = Board(settings, draw, shown)
    return board.saving(controls.column(pn.FlexBox(*widgets), board.start()))


def _parameter(name: str, given: Any) -> Any:
    if not (isinstance(given, tuple | list) and len(given) == 3 and given[0] <= given[2] <= given[1] > given[0]):
        raise TtrvizError(f"Give the slider {name} as (least, greatest, start), such as (1, 40, 10).", name)
    lo, hi, start = given
    if all(isinstance(each, int) for each in given):
        return param.Integer(start, bounds=(lo, hi))
    knob = Knob(value=start)
    knob.set_range(lo, hi)
    return param.Number(start, bounds=(lo, hi), step=knob.step)
