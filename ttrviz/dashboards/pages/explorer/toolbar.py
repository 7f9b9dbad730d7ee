"""The buttons that bring a file in or take a view away, and the dialog that they open."""

import panel as pn
import panel_material_ui as pmui
from panel.viewable import Viewable

from ttrviz.core.caches import cached_property
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.hosting import is_served
from ttrviz.dashboards.live import link
from ttrviz.dashboards.live.board import Board
from ttrviz.dashboards.pages.explorer.download import DownloadDialog
from ttrviz.dashboards.pages.explorer.links import link_to
from ttrviz.dashboards.pages.explorer.store import Snapshot, Store
from ttrviz.dashboards.pages.explorer.upload import UploadDialog, UploadedMeasure
from ttrviz.dashboards.widgets import controls, icons
from ttrviz.dashboards.widgets.text import Text, paragraph

DATA_REMARK = "Data from a file is not in the link. Export the measure to keep it."


class Toolbar(pn.viewable.Viewer):
    """The contents of a dialog are made when it is first opened, which keeps the first visit short."""

    def __init__(self, store: Store, board: Board[Snapshot]) -> None:
        super().__init__()
        self._store, self._board = store, board
        # What stands for the data in a snippet.
        self._data_python = "...  # the measure that was passed to tv.explore"
        self._dialog = pmui.Dialog(show_close_button=True, close_on_click=True, width_option="md")
        buttons = [controls.button("Link", "link", self._open_link)] if is_served() else []
        buttons += [
            controls.button("Copy as Python", "code", self._open_python),
            controls.button("Upload", "upload", self._open_upload),
            controls.button("Export", "download", self._open_download),
        ]
        self._layout = pn.Row(*buttons, self._dialog, margin=0, align="center")

    def __panel__(self) -> pn.Row:
        return self._layout

    @cached_property
    def _upload(self) -> UploadDialog:
        return UploadDialog(self._store, self._use_upload)

    @cached_property
    def _download(self) -> DownloadDialog:
        return DownloadDialog(self._store, self._board)

    def _open_upload(self) -> None:
        self._open("Upload a file", *self._upload.objects)

    def _use_upload(self, uploaded: UploadedMeasure) -> None:
        self._store.load_measure(uploaded.mu, uploaded.n)
        if self._store.builder.data == uploaded.mu:
            self._data_python = uploaded.python
        else:
            # Some of the file was given sliders, so reading it all again would count that twice.
            self._data_python = f"...  # what has no sliders in {uploaded.python!r}"
        self._dialog.open = False

    def _open_download(self) -> None:
        self._open("Export", *self._download.objects)
        self._download.prepare()

    def _open_link(self) -> None:
        text = link_to(self._store)
        if not link.fits_address(text):
            self._open_refusal("Link", "This measure is too large for a link. Export it.")
            return
        page_address, _, _ = pn.state.location.href.partition("?")
        remark = "" if self._store.builder.data is None else DATA_REMARK
        self._open_text("Link to this view", f"{page_address}?state={text}", remark)

    def _open_python(self) -> None:
        try:
            self._store.builder.measure()  # A measure that is refused gets no snippet.
            self._open_text("Python", self._store.python(self._data_python))
        except TtrvizError as refusal:
            self._open_refusal("Python", str(refusal))

    def _open_text(self, title: str, text: str, remark: str = "") -> None:
        sx = {"& textarea": {"fontFamily": "monospace", "fontSize": "13px"}}
        area = pmui.TextAreaInput(
            label=title, value=text, rows=9, max_length=len(text) + 1, sizing_mode="stretch_width", sx=sx
        )
        copy = pmui.Button(label="Copy", icon=icons.icon("copy"))
        # The clipboard exists only on https and localhost; elsewhere the text can still be selected.
        copy.js_on_click(args={"area": area}, code="navigator.clipboard?.writeText(area.data.value)")
        self._open(title, area, Text(html=paragraph(remark, "hint")), copy)

    def _open_refusal(self, title: str, message: str) -> None:
        self._open(title, Text(html=paragraph(message, "bad")))

    def _open(self, title: str, *objects: Viewable) -> None:
        self._dialog.param.update(title=title, objects=[pn.Column(*objects, width=680)], open=True)
