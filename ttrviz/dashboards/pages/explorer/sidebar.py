"""The explorer's sidebar: the measure, N, the precision and the methods."""

from collections.abc import Mapping
from functools import partial

import panel as pn
import panel_material_ui as pmui
from param.parameterized import Event

from ttrviz.analysis.comparison import label_of
from ttrviz.builders import PieceBuilder
from ttrviz.builders.checking import TermError
from ttrviz.builders.presets import PRESETS
from ttrviz.builders.state import FORMULA
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.pages.explorer.mass_table import MassTable
from ttrviz.dashboards.pages.explorer.measure_card import rounded_for_width
from ttrviz.dashboards.pages.explorer.piece_editor import PieceEditor
from ttrviz.dashboards.pages.explorer.store import Store
from ttrviz.dashboards.widgets import controls
from ttrviz.dashboards.widgets.layout import column, row
from ttrviz.dashboards.widgets.text import Text, paragraph
from ttrviz.measures import describe
from ttrviz.plots.chart import Range
from ttrviz.plots.overview import method_style

NO_PRESET = "Your own"
# A description of the data is cut here, so that it cannot push the controls off the screen.
MAX_DATA_CHARACTERS = 200


class Sidebar(pn.viewable.Viewer):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._plotted_range: Range = (-1.0, 1.0)
        self._editors: dict[PieceBuilder, PieceEditor] = {}
        self._pieces, self._data = column(), column()
        self._masses = MassTable(store.builder.masses)
        self._preset_hint, self._n_message, self._methods_hint = _message_line(), _message_line(), _message_line()
        self._checkboxes = {key: self._checkbox(key) for key in store.method_keys}
        preset = controls.select("Preset", [NO_PRESET, *PRESETS])
        preset.param.watch(self._load_preset, "value")
        four_columns = {"display": "grid", "grid-template-columns": "repeat(4, auto)"}
        self._layout = column(
            preset,
            self._preset_hint,
            self._pieces,
            self._masses,
            self._data,
            row(controls.button("interval", "add", self._add_interval), controls.button("mass", "add", self._add_mass)),
            controls.tied(controls.slider("N", whole=True, start=1, end=limits.PAGE_MAX_N), store, "n"),
            self._n_message,
            controls.bits_slider(store),
            Text(html="<b>Methods</b>", margin=(4, 12, 0, 12)),
            column(*self._checkboxes.values(), styles=four_columns, margin=(0, 0, 0, 12)),
            self._methods_hint,
            margin=(8, 0),
        )
        store.builder.param.watch(self._show_pieces, "pieces")
        store.builder.param.watch(self._show_data, "data")
        store.param.watch(self._show_methods, "methods")
        self._show_pieces()
        self._show_data()

    def __panel__(self) -> pn.Column:
        return self._layout

    def set_plotted_range(self, x_range: Range) -> None:
        """A new interval or mass is put just right of this."""
        self._plotted_range = x_range

    def disable_methods(self, reasons: Mapping[str, str]) -> None:
        """Grey out the methods that do not apply to the measure, and say why."""
        for key, checkbox in self._checkboxes.items():
            controls.hold(checkbox, disabled=key in reasons)
        self._methods_hint.html = paragraph(" ".join(reasons.values()), "hint")

    def show_refusal(self, refusal: TtrvizError | None) -> bool:
        """Put a refusal beside its cause, and clear every other message. Returns whether its cause is here."""
        piece_at_fault = refusal.piece if isinstance(refusal, TermError) else None
        is_about_term = isinstance(refusal, TermError)
        is_about_n = refusal is not None and not is_about_term and refusal.field == "n"
        for index, editor in enumerate(self._editors.values()):
            editor.show_refusal(refusal if index == piece_at_fault else None)
        self._masses.show_error(str(refusal) if is_about_term and piece_at_fault is None else "")
        self._n_message.html = paragraph(str(refusal) if is_about_n else "", "bad")
        return is_about_term or is_about_n

    def _checkbox(self, key: str) -> pmui.Checkbox:
        color = method_style(key, tuple(self._store.method_keys)).color
        sx = {"color": color, "&.Mui-checked:not(.Mui-disabled)": {"color": color}}
        is_chosen = key in self._store.methods
        checkbox = pmui.Checkbox(label=label_of(key), value=is_chosen, size="small", margin=(0, 4), sx=sx)
        checkbox.param.watch(lambda event: self._choose_method(key, event.new), "value")
        return checkbox

    def _choose_method(self, key: str, is_chosen: bool) -> None:
        chosen = {*self._store.methods, key} if is_chosen else set(self._store.methods) - {key}
        self._store.methods = [each for each in self._checkboxes if each in chosen]

    def _show_methods(self, event: Event) -> None:
        for key, checkbox in self._checkboxes.items():
            checkbox.value = key in event.new

    def _load_preset(self, event: Event) -> None:
        if event.new == NO_PRESET:
            self._preset_hint.html = ""
        else:
            self._preset_hint.html = paragraph(PRESETS[event.new].look_for, "hint")
            self._store.load_preset(event.new)

    def _show_pieces(self, *events: Event) -> None:
        builder, known = self._store.builder, self._editors
        self._editors = {
            piece: known.get(piece) or PieceEditor(piece, partial(builder.remove, piece)) for piece in builder.pieces
        }
        self._pieces.objects = [pn.panel(editor) for editor in self._editors.values()]

    def _show_data(self, *events: Event) -> None:
        builder = self._store.builder
        self._data.objects = []
        if builder.data is not None:
            description = describe.words(builder.data.parts)[:MAX_DATA_CHARACTERS]
            words = Text(html=paragraph(f"Data: {description}"), **controls.FIELD_LOOK)
            remove = controls.icon_button("close", "Remove the data", lambda: setattr(builder, "data", None))
            self._data.objects = [row(words, remove)]

    def _right_of_plot(self, share: float) -> float:
        """A round number that lies this share of the plot's width past its right end."""
        lo, hi = self._plotted_range
        return rounded_for_width(hi + share * (hi - lo), hi - lo, digits=1)

    def _add_interval(self) -> None:
        piece = PieceBuilder(kind=FORMULA, formula="1", lo=self._right_of_plot(0), hi=self._right_of_plot(0.3))
        try:
            self._store.builder.add(piece)
        except TtrvizError as refusal:
            self._masses.show_error(str(refusal))

    def _add_mass(self) -> None:
        self._masses.add(at=self._right_of_plot(0.1), mass=0.5)


def _message_line() -> Text:
    return Text(sizing_mode="stretch_width", margin=(0, 10))
