"""The buttons that bring a file in or take a view away, and the dialog that they open."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import panel as pn
import panel_material_ui as pmui

from ttrviz.api.measure import Measure
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards import controls, icons, link, notes
from ttrviz.dashboards.components import Text
from ttrviz.dashboards.page import is_served
from ttrviz.dashboards.store import Store
from ttrviz.dashboards.transfers import Download, Upload


class Sharing(pn.viewable.Viewer):
    def __init__(self, store: Store, view: Callable[[], Any]) -> None:
        super().__init__()
        self.store, self.view = store, view
        self.data_python = "...  # the measure that was passed to tv.explore"
        self.dialog = pmui.Dialog(show_close_button=True, close_on_click=True, width_option="md")
        buttons = [controls.button("Copy as Python", "code", self._show_python)]
        buttons.append(controls.button("Upload", "upload", lambda: self.open("Upload a file", *self._upload.objects)))
        buttons.append(controls.button("Export", "download", self._show_download))
        if is_served():
            buttons.insert(0, controls.button("Link", "link", self._show_link))
        self.buttons = pn.Row(*buttons, self.dialog, margin=0, align="center")

    def __panel__(self) -> Any:
        return self.buttons

    def open(self, title: str, *objects: Any) -> None:
        self.dialog.param.update(title=title, objects=[pn.Column(*objects, width=680)], open=True)

    @cached_property
    def _upload(self) -> Upload:
        return Upload(self.store, self._use)

    @cached_property
    def _download(self) -> Download:
        return Download(self.store, self.view)

    def _use(self, mu: Measure, n: int, python: str) -> None:
        self.store.show(mu, n)
        # Whatever in the file could be given sliders has them now, and is no longer part of the data.
        self.data_python = python if self.store.builder.data == mu else f"...  # what has no sliders in {python!r}"
        self.dialog.open = False

    def _show_download(self) -> None:
        self.open("Export", *self._download.objects)
        self._download.prepare()

    def _show_link(self) -> None:
        state = link.encode(self.store.state())
        remark = "Data from a file is not in the link. Export the measure to keep it." * (
            self.store.builder.data is not None
        )
        if len(state) > link.MOST_LINK_LENGTH:
            self.open("Link", Text(html=notes.paragraph("This measure is too large for a link. Export it.", "bad")))
        else:
            self._show_text("Link to this view", f"{pn.state.location.href.partition('?')[0]}?state={state}", remark)

    def _show_python(self) -> None:
        try:
            self.store.builder.measure()
            self._show_text("Python", self.store.python(self.data_python))
        except TtrvizError as refusal:
            self.open("Python", Text(html=notes.paragraph(str(refusal), "bad")))

    def _show_text(self, title: str, text: str, remark: str = "") -> None:
        sx = {"& textarea": {"fontFamily": "monospace", "fontSize": "13px"}}
        area = pmui.TextAreaInput(
            label=title, value=text, rows=9, max_length=len(text) + 1, sizing_mode="stretch_width", sx=sx
        )
        copy = pmui.Button(label="Copy", icon=icons.icon("copy"))
        # The clipboard exists only on https and localhost; elsewhere the text can still be selected.
        copy.js_on_click(args={"area": area}, code="navigator.clipboard?.writeText(area.data.value)")
        self.open(title, area, Text(html=notes.paragraph(remark, "hint")), copy)
