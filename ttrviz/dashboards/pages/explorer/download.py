"""The Export dialog. A file is made off the event loop, before it is offered."""

import io
from dataclasses import dataclass
from functools import partial

import panel_material_ui as pmui
from param.parameterized import Event

from ttrviz.api.coefficients import recurrence
from ttrviz.api.doubt import Doubt
from ttrviz.api.quadrature import gauss
from ttrviz.dashboards.export import html_of
from ttrviz.dashboards.live.board import Board, Content
from ttrviz.dashboards.live.doubts import doubt_sentence
from ttrviz.dashboards.live.job import JobReport, Steps, finished
from ttrviz.dashboards.live.runner import Runner
from ttrviz.dashboards.pages.explorer.store import Snapshot, Store
from ttrviz.dashboards.widgets import controls
from ttrviz.dashboards.widgets.layout import column, row
from ttrviz.dashboards.widgets.text import Text, paragraph
from ttrviz.files import results, saved

MEASURE_FILE, VIEW_FILE = "measure.json", "view.html"
CONVENTIONS = {"the paper's a, b": "paper", "Gautschi's monic alpha, beta": "monic"}


@dataclass(frozen=True)
class _Request:
    """`view` is what is on the screen, and `view_doubt` is what the page's banner says of it."""

    filename: str
    convention: str
    snapshot: Snapshot
    view: list[Content]
    view_doubt: Doubt | None


class DownloadDialog:
    """`objects` are its widgets. Beside a file that it offers, it gives the largest doubt about the numbers in it."""

    def __init__(self, store: Store, board: Board[Snapshot]) -> None:
        self._store, self._board = store, board
        result_files = [f"{what}.{ending}" for what in ("coefficients", "rule") for ending in results.FORMATS]
        self._filename = controls.select("File", [*result_files, MEASURE_FILE, VIEW_FILE])
        self._convention = controls.select("Convention", CONVENTIONS)
        self._message = Text(sizing_mode="stretch_width", margin=8)
        self._offer = column(min_height=56)
        self._runner = Runner(self._make_file, self._show_report)
        for widget in (self._filename, self._convention):
            widget.param.watch(self.prepare, "value")
        self.objects = [row(self._filename, self._convention), self._message, self._offer]

    def prepare(self, *events: Event) -> None:
        """Start to make the chosen file, from the page as it stands."""
        filename, board = self._filename.value, self._board
        self._convention.disabled = not filename.startswith("coefficients")
        self._message.html, self._offer.objects = paragraph("Preparing…", "hint"), []
        self._runner.submit(
            _Request(filename, self._convention.value, self._store.snapshot(), board.contents(), board.doubt)
        )

    def _make_file(self, request: _Request) -> Steps:
        yield {"offer": finished(partial(self._show_offer, request.filename, _file_content(request)))}

    def _show_offer(self, filename: str, content: bytes) -> None:
        self._offer.objects = [
            pmui.FileDownload(callback=lambda: io.BytesIO(content), filename=filename, label=f"Download {filename}")
        ]

    def _show_report(self, request: _Request, report: JobReport) -> None:
        report.apply_updates()
        if report.refusal is not None:
            self._message.html, self._offer.objects = paragraph(str(report.refusal), "bad"), []
        elif report.is_last:
            doubt = request.view_doubt if request.filename == VIEW_FILE else report.doubt
            self._message.html = paragraph(doubt_sentence(doubt), "bad")


def _file_content(request: _Request) -> bytes:
    mu, n, bits = request.snapshot.measure.measure(), request.snapshot.n, request.snapshot.bits
    if request.filename == VIEW_FILE:
        return html_of(request.view).encode()
    if request.filename == MEASURE_FILE:
        return saved.encoded(mu)
    what, _, ending = request.filename.partition(".")
    if what == "rule":
        return results.encoded(gauss(mu, n, bits), ending)
    return results.encoded(recurrence(mu, n, bits=bits), ending, request.convention)
