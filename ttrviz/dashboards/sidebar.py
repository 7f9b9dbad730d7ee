"""The explorer's sidebar: the measure, N, the precision and the methods."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from ttrviz.analysis.comparison import label_of
from ttrviz.builders import PieceBuilder
from ttrviz.builders.piece import FORMULA
from ttrviz.builders.presets import PRESETS
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards import controls, notes
from ttrviz.dashboards.components import Text
from ttrviz.dashboards.mass_table import MassTable
from ttrviz.dashboards.piece_editor import PieceEditor
from ttrviz.dashboards.store import Store
from ttrviz.plots.overview import method_style

NO_PRESET = "Your own"


class Sidebar(pn.viewable.Viewer):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self.store = store
        self.masses = MassTable(store.builder.masses)
        self.x_range = (-1.0, 1.0)
        self._editors: dict[PieceBuilder, PieceEditor] = {}
        self._pieces, self._data = controls.column(), controls.column()
        self._look_for, self._n_message, self._reasons = (
            Text(sizing_mode="stretch_width", margin=(0, 10)) for _ in range(3)
        )
        self._preset = pmui.Select(label="Preset", options=[NO_PRESET, *PRESETS], size="small", **controls.COMPACT)
        self._preset.param.watch(self._load_preset, "value")
        self._boxes = {key: self._checkbox(key) for key in store.param.methods.objects}
        self.adders = controls.row(
            controls.button("interval", "add", self._add_interval), controls.button("mass", "add", self._add_mass)
        )
        boxes = {"display": "grid", "grid-template-columns": "repeat(4, auto)"}
        self._layout = controls.column(
            self._preset,
            self._look_for,
            self._pieces,
            self.masses,
            self._data,
            self.adders,
            controls.tied(controls.slider("N", True, start=1, end=limits.PAGE_MAX_N), store, "n"),
            self._n_message,
            controls.bits_slider(store),
            Text(html="<b>Methods</b>", margin=(4, 12, 0, 12)),
            controls.column(*self._boxes.values(), styles=boxes, margin=(0, 0, 0, 12)),
            self._reasons,
            margin=(8, 0),
        )
        store.builder.param.watch(self._show_pieces, "pieces")
        store.builder.param.watch(self._show_data, "data")
        store.param.watch(self._show_methods, "methods")
        self._show_pieces()
        self._show_data()

    def __panel__(self) -> Any:
        return self._layout

    def _checkbox(self, key: str) -> Any:
        color = method_style(key, tuple(self.store.param.methods.objects)).color
        sx = {"color": color, "&.Mui-checked:not(.Mui-disabled)": {"color": color}}
        box = pmui.Checkbox(label=label_of(key), value=key in self.store.methods, size="small", margin=(0, 4), sx=sx)
        box.param.watch(lambda event: self._tick(key, event.new), "value")
        return box

    def _tick(self, key: str, ticked: bool) -> None:
        chosen = {*self.store.methods, key} if ticked else set(self.store.methods) - {key}
        self.store.methods = [each for each in self._boxes if each in chosen]

    def _show_methods(self, event: Any) -> None:
        for key, box in self._boxes.items():
            box.value = key in event.new

    def _load_preset(self, event: Any) -> None:
        self._look_for.html = notes.paragraph(PRESETS[event.new].look_for if event.new in PRESETS else "", "hint")
        if event.new in PRESETS:
            self.store.load_preset(event.new)

    def _show_pieces(self, *events: Any) -> None:
        builder = self.store.builder
        self._editors = {p: self._editors.get(p) or PieceEditor(p, partial(builder.remove, p)) for p in builder.pieces}
        self._pieces.objects = [editor.__panel__() for editor in self._editors.values()]

    def _show_data(self, *events: Any) -> None:
        builder = self.store.builder
        self._data.objects = []
        if builder.data is not None:
            words = Text(html=notes.paragraph(f"Data: {repr(builder.data)[10:-1][:200]}"), **controls.COMPACT)
            remove = controls.icon_button("close", "Remove the data", lambda: setattr(builder, "data", None))
            self._data.objects = [controls.row(words, remove)]

    def _beside(self, share: float) -> float:
        """A round number just right of what the plot shows."""
        lo, hi = self.x_range
        return round(hi + share * (hi - lo), 1 - int(f"{hi - lo:e}".split("e")[1]))

    def _add_interval(self) -> None:
        try:
            self.store.builder.add(PieceBuilder(kind=FORMULA, formula="1", lo=self._beside(0), hi=self._beside(0.3)))
        except TtrvizError as refusal:
            self.masses.complain(str(refusal))

    def _add_mass(self) -> None:
        self.masses.add(self._beside(0.1), 0.5)

    def grey_out(self, reasons: Mapping[str, str]) -> None:
        for key, box in self._boxes.items():
            box.disabled = key in reasons
        self._reasons.html = notes.paragraph(" ".join(reasons.values()), "hint")

    def complain(self, where: int | str | None, field: str | None, message: str) -> None:
        """Put the message beside its cause and clear every other."""
        for index, editor in enumerate(self._editors.values()):
            editor.complain(field, message if index == where else "")
        self.masses.complain(message if where in ("masses", "data") else "")
        self._n_message.html = notes.paragraph(message if where is None and field == "n" else "", "bad")
