"""The slider of one parameter and, behind a button, fields for its range and its exact value."""

import panel as pn
import panel_material_ui as pmui
from param.parameterized import Event

from ttrviz.builders import Knob
from ttrviz.builders.piece import KNOB_FIELDS
from ttrviz.core.arithmetic import nearest_double
from ttrviz.core.errors import TtrvizError
from ttrviz.core.numbers import exact_number
from ttrviz.dashboards.widgets import controls
from ttrviz.dashboards.widgets.layout import column, row

# Within these, neither the width of a range nor its step leaves the range of a double.
MAX_MAGNITUDE = 1e300
MIN_WIDTH = 1e-300
_FIELD_LABELS = {"lo": "min", "value": "value", "hi": "max"}


class KnobEditor(pn.viewable.Viewer):
    def __init__(self, knob: Knob) -> None:
        super().__init__()
        self._knob, self._is_whole = knob, isinstance(knob.step, int)
        self._is_sliding = False
        number_format = {} if self._is_whole else {"format": controls.SLIDER_FORMAT}
        self._slider = controls.slider(knob.name, whole=self._is_whole, **self._slider_settings(), **number_format)
        self._slider.param.watch(self._slider_moved, "value")
        knob.param.watch(self._follow_knob, list(KNOB_FIELDS))
        range_button = controls.icon_button("range", f"Range of {knob.name}", self._toggle_fields)
        self._slider_row = row(self._slider, range_button)
        self._layout = column(self._slider_row)

    def __panel__(self) -> pn.Column:
        return self._layout

    def _slider_settings(self) -> dict[str, float]:
        knob = self._knob
        start, end, value = map(self._for_slider, (knob.lo, knob.hi, knob.value))
        return {"start": start, "end": end, "step": knob.step, "value": value}

    def _for_slider(self, number: float) -> float:
        return round(number) if self._is_whole else float(number)

    def _slider_moved(self, event: Event) -> None:
        if event.new != self._knob.value:
            self._is_sliding = True
            try:
                self._knob.value = controls.without_rounding_noise(event.new)
            finally:
                self._is_sliding = False

    def _follow_knob(self, *events: Event) -> None:
        # A value sent back to the slider that made it would arrive late, and undo the moves made since.
        if not self._is_sliding:
            self._slider.param.update(self._slider_settings())

    def _toggle_fields(self) -> None:
        if len(self._layout) == 1:
            self._layout.objects = [self._slider_row, row(*map(self._field, _FIELD_LABELS))]
        else:
            self._layout.objects = [self._slider_row]

    def _field(self, name: str) -> pmui.TextInput:
        label, text = f"{self._knob.name} {_FIELD_LABELS[name]}", f"{getattr(self._knob, name):.15g}"
        field = pmui.TextInput(label=label, value=text, size="small", **controls.FIELD_LOOK)

        def entered(event: Event) -> None:
            try:
                self._set(name, self._number_in(event.new))
            except TtrvizError as refusal:
                controls.show_error(field, str(refusal))
            else:
                controls.show_error(field, "")

        field.param.watch(entered, "value")
        return field

    def _number_in(self, text: str) -> float:
        try:
            number = nearest_double(exact_number(text, "The number"))
        except TtrvizError:
            raise TtrvizError("Not a number.") from None
        if abs(number) > MAX_MAGNITUDE:
            raise TtrvizError("Too large.")
        return self._for_slider(number)

    def _set(self, name: str, number: float) -> None:
        if name == "value":
            self._knob.value = number
            return
        lo, hi = (number, self._knob.hi) if name == "lo" else (self._knob.lo, number)
        if hi - lo <= MIN_WIDTH:
            raise TtrvizError("min must be below max.")
        self._knob.set_range(lo, hi)
