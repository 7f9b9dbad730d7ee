"""Masses that are dragged or placed on the plot of the measure. `browser/dragging.js` reports where."""

from collections.abc import Mapping

from ttrviz.builders import MassesBuilder
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.widgets.form import Form, number_in
from ttrviz.plots.chart import Chart

MOVE_KEY, PLACE_KEY = "mass.move", "mass.place"
# A plot is under a thousand pixels across, so the pointer gives no more digits than this.
POINTER_DIGITS = 3
# A mass that is dragged to the axis or below it keeps this share of the plot's height, and so stays positive.
MIN_MASS_SHARE = 1e-3


def accept_pointer_edits(form: Form, masses: MassesBuilder, chart: Chart) -> None:
    def move(point: Mapping[str, float]) -> None:
        if point["index"] in range(len(masses.rows)):
            masses.edit(int(point["index"]), *_row_at(point, chart))

    form.on(MOVE_KEY, move)
    form.on(PLACE_KEY, lambda point: add_mass(masses, *_row_at(point, chart)))


def add_mass(masses: MassesBuilder, at: float, mass: float) -> None:
    if len(masses.rows) >= limits.PAGE_MAX_MASSES:
        raise TtrvizError(f"The limit is {limits.PAGE_MAX_MASSES:,} masses. Upload more as a file.")
    masses.add(at, mass)


def _row_at(point: Mapping[str, float], chart: Chart) -> tuple[float, float]:
    at = rounded_for_width(number_in(point["x"]), number_in(point["width"]), POINTER_DIGITS)
    mass = max(number_in(point["y"]), MIN_MASS_SHARE * chart.y_range[1])
    return at, float(f"{mass:.{POINTER_DIGITS}g}")


def rounded_for_width(x: float, width: float, digits: int) -> float:
    """x rounded to `digits` places past the leading digit of a plot's width."""
    _, _, exponent = f"{width:e}".partition("e")
    return round(float(x), digits - int(exponent))
