"""The plot of the measure, on which a mass can be dragged and a new one added by a click."""

from collections.abc import Callable
from functools import partial

from bokeh.models import Plot, PointDrawTool

from ttrviz.builders import MassesBuilder
from ttrviz.builders.state import MassesState
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.live.cards import Card
from ttrviz.plots.chart import Chart, Range
from ttrviz.plots.overview import MASSES

# A plot is under a thousand pixels across, so the pointer gives no more digits than this.
POINTER_DIGITS = 3
# A mass that is dragged to the axis or below it keeps this share of the plot's height, and so stays positive.
MIN_MASS_SHARE = 1e-3


class MeasureCard(Card):
    """Edits `masses` as they are moved, and calls `on_x_range` with the x range of each chart that it shows."""

    def __init__(self, masses: MassesBuilder, on_x_range: Callable[[Range], None]) -> None:
        super().__init__()
        self._masses, self._on_x_range = masses, on_x_range
        self._is_pushing = False

    def new_figure(self, chart: Chart) -> Plot:
        figure = super().new_figure(chart)
        (renderer,) = figure.select(name=MASSES)
        tool = PointDrawTool(renderers=[renderer], empty_value=0)
        figure.add_tools(tool)
        figure.toolbar.update(active_tap=tool, active_drag=tool)
        renderer.data_source.on_change("data", partial(self._points_changed, figure))
        return figure

    def show_chart(self, chart: Chart, figure: Plot) -> None:
        # Bokeh reports the chart's own masses as a change, just as it does the visitor's.
        self._is_pushing = True
        try:
            super().show_chart(chart, figure)
        finally:
            self._is_pushing = False
        self._on_x_range(chart.x_range)

    def _points_changed(self, figure: Plot, attr: str, old: object, new: dict[str, list[float]]) -> None:
        if self._is_pushing or len(new["x"]) > limits.PAGE_MAX_MASSES:
            return
        try:
            at, mass = MassesState(self._masses.rows).columns()
        except TtrvizError:
            return  # A row is half typed, so the plot is stale and its points are not the table's.
        # The masses that were not moved keep the text that was typed for them.
        row_at = dict(zip(zip(at, mass), self._masses.rows))
        points = zip(map(float, new["x"]), map(float, new["y"]))
        self._masses.rows = [row_at.get((x, y)) or _dragged_row(x, y, figure) for x, y in points]


def _dragged_row(x: float, y: float, figure: Plot) -> tuple[float, float]:
    at = rounded_for_width(x, figure.x_range.end - figure.x_range.start, POINTER_DIGITS)
    mass = max(y, MIN_MASS_SHARE * figure.y_range.end)
    return at, float(f"{mass:.{POINTER_DIGITS}g}")


def rounded_for_width(x: float, width: float, digits: int) -> float:
    """x rounded to `digits` places past the leading digit of a plot's width."""
    _, _, exponent = f"{width:e}".partition("e")
    return round(x, digits - int(exponent))
