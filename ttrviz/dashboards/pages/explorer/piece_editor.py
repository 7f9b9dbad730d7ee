"""The editor of one piece: its kind, its fields, and a slider for each parameter."""

from collections.abc import Callable

import panel as pn
import panel_material_ui as pmui
from param.parameterized import Event

from ttrviz.builders import Knob, PieceBuilder
from ttrviz.builders.piece import kinds
from ttrviz.builders.state import FORMULA
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.pages.explorer.knob_editor import KnobEditor
from ttrviz.dashboards.widgets import controls
from ttrviz.dashboards.widgets.layout import column, row
from ttrviz.dashboards.widgets.text import Text, paragraph

_LABELS = {
    "formula": "Weight w(x)",
    "lo": "From",
    "hi": "To",
    "scale": "Scale",
    "left_exponent": "Left exponent",
    "right_exponent": "Right exponent",
}
# The other fields share a row, and are too narrow to have a message under them.
_FULL_WIDTH_FIELDS = ("formula", "scale")


class PieceEditor(pn.viewable.Viewer):
    """The scale and the exponents are extras, which are hidden behind a button until one has been set."""

    def __init__(self, piece: PieceBuilder, on_remove: Callable[[], None]) -> None:
        super().__init__()
        self._piece = piece
        self._fields: dict[str, pmui.TextInput] = {}
        self._knob_editors: dict[Knob, KnobEditor] = {}
        self._shows_extras = bool(piece.scale != "1" or piece.left_exponent or piece.right_exponent)
        self._message = Text(sizing_mode="stretch_width", margin=(0, 10))
        self._formula, self._knobs, self._extras = column(), column(), column()
        top = row(
            controls.tied(controls.select("Measure", kinds()), piece, "kind"),
            controls.icon_button("more", "Scale and exponents", self._toggle_extras),
            controls.icon_button("close", "Remove this piece", on_remove),
        )
        styles = {"border-bottom": "1px solid #8884", "padding": "4px 0"}
        self._layout = column(top, self._formula, self._knobs, self._extras, self._message, styles=styles)
        piece.param.watch(self._show_fields, "kind")
        piece.param.watch(self._show_knobs, "knobs")
        self._show_fields()
        self._show_knobs()

    def __panel__(self) -> pn.Column:
        return self._layout

    def show_refusal(self, refusal: TtrvizError | None) -> None:
        """Mark the field at fault, and put the message under it or else under the sliders. None clears both."""
        message, at_fault = ("", None) if refusal is None else (str(refusal), self._field_at_fault(refusal))
        fits_under_field = at_fault in _FULL_WIDTH_FIELDS and at_fault in self._fields
        for name, field in self._fields.items():
            is_at_fault = name == at_fault
            controls.hold(
                field, error_state=is_at_fault, helper_text=message if is_at_fault and fits_under_field else ""
            )
        self._message.html = "" if fits_under_field else paragraph(message, "bad")

    def _field_at_fault(self, refusal: TtrvizError) -> str | None:
        if refusal.field == "exponents":
            return "left_exponent" if self._piece.left_exponent else "right_exponent"
        if refusal.field == "n":
            return "formula"  # It reaches a piece only if the weight has no coefficients at all.
        return refusal.field

    def _toggle_extras(self) -> None:
        self._shows_extras = not self._shows_extras
        self._show_fields()

    def _show_fields(self, *events: Event) -> None:
        self._fields = {}
        is_formula = self._piece.kind == FORMULA
        formula, extras = [], []
        if is_formula:
            formula = [self._field("formula"), row(self._field("lo"), self._field("hi"))]
        if self._shows_extras:
            extras.append(self._field("scale"))
            if is_formula:
                extras.append(row(self._field("left_exponent"), self._field("right_exponent")))
        self._formula.objects, self._extras.objects = formula, extras

    def _field(self, name: str) -> pmui.TextInput:
        self._fields[name] = controls.tied_text(_LABELS[name], self._piece, name)
        return self._fields[name]

    def _show_knobs(self, *events: Event) -> None:
        known = self._knob_editors
        self._knob_editors = {knob: known.get(knob) or KnobEditor(knob) for knob in self._piece.knobs.values()}
        self._knobs.objects = [pn.panel(editor) for editor in self._knob_editors.values()]
