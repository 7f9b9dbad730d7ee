"""The editor of one piece: its kind, its fields, and a slider for each parameter."""

from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from ttrviz.builders import Knob, PieceBuilder
from ttrviz.builders.piece import FORMULA, KINDS
from ttrviz.core.errors import TtrvizError
from ttrviz.core.numbers import exact_number, nearest_double
from ttrviz.dashboards import controls, notes
from ttrviz.dashboards.components import Text

_LABELS = {
    "formula": "Weight w(x)",
    "lo": "From",
    "hi": "To",
    "scale": "Scale",
    "left_exponent": "Left exponent",
    "right_exponent": "Right exponent",
}
LARGEST_RANGE = 1e300


class KnobEditor(pn.viewable.Viewer):
    """A slider, and behind a button its range and its exact value."""

    def __init__(self, knob: Knob) -> None:
        super().__init__()
        self.knob, self._whole = knob, isinstance(knob.step, int)
        self._sliding = False
        digits = {} if self._whole else {"format": controls.DECIMALS}
        self._slider = controls.slider(knob.name, self._whole, **self._settings(), **digits)
        self._slider.param.watch(self._slid, "value")
        knob.param.watch(self._follow, ["value", "lo", "hi", "step"])
        more = controls.icon_button("range", f"Range of {knob.name}", self._toggle_range)
        self._layout = controls.column(controls.row(self._slider, more))

    def __panel__(self) -> Any:
        return self._layout

    def _settings(self) -> dict[str, float]:
        knob, number = self.knob, round if self._whole else float
        return {"start": number(knob.lo), "end": number(knob.hi), "step": knob.step, "value": number(knob.value)}

    def _slid(self, event: Any) -> None:
        if event.new != self.knob.value:
            self._sliding = True
            try:
                self.knob.value = controls.tidied(event.new)
            finally:
                self._sliding = False

    def _follow(self, *events: Any) -> None:
        # A value sent back to the slider that made it would arrive late, and undo the moves made since.
        if not self._sliding:
            self._slider.param.update(self._settings())

    def _toggle_range(self) -> None:
        self._layout.objects = self._layout.objects[:1] + [controls.row(*map(self._field, ("lo", "value", "hi")))] * (
            len(self._layout) == 1
        )

    def _field(self, name: str) -> Any:
        label = {"lo": "min", "value": "value", "hi": "max"}[name]
        field = pmui.TextInput(
            label=f"{self.knob.name} {label}",
            value=f"{getattr(self.knob, name):.15g}",
            size="small",
            **controls.COMPACT,
        )
        field.param.watch(lambda event: controls.mark(field, self._set(name, event.new)), "value")
        return field

    def _set(self, name: str, text: str) -> str:
        try:
            number = nearest_double(exact_number(text, "This"))
        except TtrvizError:
            return "Not a number."
        if abs(number) > LARGEST_RANGE:
            return "Too large."
        number = round(number) if self._whole else number
        lo, hi = (number if name == end else getattr(self.knob, end) for end in ("lo", "hi"))
        if name == "value":
            self.knob.value = number
        elif hi - lo > 1 / LARGEST_RANGE:
            self.knob.set_range(lo, hi)
        else:
            return "min must be below max."
        return ""


class PieceEditor(pn.viewable.Viewer):
    def __init__(self, piece: PieceBuilder, remove: Callable[[], None]) -> None:
        super().__init__()
        self.piece = piece
        self._fields: dict[str, Any] = {}
        self._knob_editors: dict[Knob, KnobEditor] = {}
        self._expanded = bool(piece.scale != "1" or piece.left_exponent or piece.right_exponent)
        self._message = Text(sizing_mode="stretch_width", margin=(0, 10))
        self._texts, self._knobs, self._extras = controls.column(), controls.column(), controls.column()
        kind = controls.tied(
            pmui.Select(label="Measure", options=KINDS, size="small", **controls.COMPACT), piece, "kind"
        )
        more = controls.icon_button("more", "Scale and exponents", self._toggle)
        top = controls.row(kind, more, controls.icon_button("close", "Remove this piece", remove))
        styles = {"border-bottom": "1px solid #8884", "padding": "4px 0"}
        self._layout = controls.column(top, self._texts, self._knobs, self._extras, self._message, styles=styles)
        piece.param.watch(self._lay_out, "kind")
        piece.param.watch(self._show_knobs, "knobs")
        self._lay_out()
        self._show_knobs()

    def __panel__(self) -> Any:
        return self._layout

    def _toggle(self) -> None:
        self._expanded = not self._expanded
        self._lay_out()

    def _lay_out(self, *events: Any) -> None:
        typed = self.piece.kind == FORMULA
        self._fields = {}
        self._texts.objects = (
            [self._field("formula"), controls.row(self._field("lo"), self._field("hi"))] if typed else []
        )
        extras = [self._field("scale")] if self._expanded else []
        if typed and self._expanded:
            extras.append(controls.row(self._field("left_exponent"), self._field("right_exponent")))
        self._extras.objects = extras

    def _field(self, name: str) -> Any:
        self._fields[name] = controls.tied_text(_LABELS[name], self.piece, name)
        return self._fields[name]

    def _show_knobs(self, *events: Any) -> None:
        self._knob_editors = {k: self._knob_editors.get(k) or KnobEditor(k) for k in self.piece.knobs.values()}
        self._knobs.objects = [editor.__panel__() for editor in self._knob_editors.values()]

    def complain(self, field: str | None, message: str) -> None:
        """Put a message beside a field, or under the sliders; an empty one clears it."""
        field = {"exponents": "left_exponent" if self.piece.left_exponent else "right_exponent", "n": "formula"}.get(
            field or "", field
        )
        wide = field in ("formula", "scale") and field in self._fields
        for name, widget in self._fields.items():
            at_fault = bool(message) and name == field
            widget.param.update(error_state=at_fault, helper_text=message if at_fault and wide else "")
        self._message.html = "" if wide else notes.paragraph(message, "bad")
