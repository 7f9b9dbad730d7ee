"""The dialog that reads a file, and shows what it read before the measure is used."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import panel_material_ui as pmui
from param.parameterized import Event

from ttrviz.analysis.reference import available_n
from ttrviz.api.measure import Measure
from ttrviz.core import limits
from ttrviz.dashboards.live.job import JobReport, Steps, finished
from ttrviz.dashboards.live.runner import Runner
from ttrviz.dashboards.pages.explorer.store import Store
from ttrviz.dashboards.widgets import controls
from ttrviz.dashboards.widgets.layout import row
from ttrviz.dashboards.widgets.text import Text, paragraph, table
from ttrviz.files import reading, saved
from ttrviz.files.table import Options, Reading
from ttrviz.measures import describe

ROWS_PREVIEWED = 5
# A saved measure may have 50 pieces, and a description of them all would fill the dialog.
MAX_DESCRIPTION_CHARACTERS = 300
SAVED_MEASURE = "saved measure"
# The value of a list whose option is left for the reader to detect.
DETECT = "-"


@dataclass(frozen=True)
class UploadedMeasure:
    """`n` is the page's, or fewer if the measure has no more. `python` is an expression that reads the file."""

    mu: Measure
    n: int
    python: str


@dataclass(frozen=True)
class _Request:
    content: bytes | str
    filename: str
    kind: str
    options: Mapping[str, str]
    n: int


class UploadDialog:
    """`objects` are its widgets. `on_accept` is called when the visitor takes what was read."""

    def __init__(self, store: Store, on_accept: Callable[[UploadedMeasure], None]) -> None:
        self._store, self._on_accept = store, on_accept
        self._uploaded: UploadedMeasure | None = None
        self._file = pmui.FileInput(label="Choose a file", max_file_size=limits.MAX_UPLOAD_BYTES, margin=(5, 8))
        self._kind = controls.select("The file holds", [*reading.KINDS, SAVED_MEASURE])
        self._options = {
            "column": pmui.TextInput(label="Column", size="small", **controls.FIELD_LOOK),
            "weights": pmui.TextInput(label="Weights", size="small", **controls.FIELD_LOOK),
            "sheet": pmui.TextInput(label="Sheet", size="small", **controls.FIELD_LOOK),
            "decimal": controls.select("Decimal mark", {"detect": DETECT, "point": ".", "comma": ","}),
            "last_row": controls.select("Last row", {"detect": DETECT, "data": "data", "total": "total"}),
        }
        self._preview = Text(sizing_mode="stretch_width", margin=8)
        self._accept_button = pmui.Button(label="Use this measure", disabled=True, on_click=self._accept)
        self._runner = Runner(self._read, self._show_report)
        for widget in (self._file, self._kind, *self._options.values()):
            widget.param.watch(self._changed, "value")
        self.objects = [row(self._file, self._kind), row(*self._options.values()), self._preview, self._accept_button]

    def _accept(self, event: Event) -> None:
        if self._uploaded is not None:
            self._on_accept(self._uploaded)

    def _changed(self, event: Event) -> None:
        if self._file.value is None:
            return
        entered = {name: widget.value.strip() for name, widget in self._options.items()}
        options = {name: text for name, text in entered.items() if text not in ("", DETECT)}
        self._show(paragraph("Reading…"))
        self._runner.submit(
            _Request(self._file.value, str(self._file.filename), self._kind.value, options, self._store.n)
        )

    def _read(self, request: _Request) -> Steps:
        name = request.filename
        content = request.content.encode() if isinstance(request.content, str) else bytes(request.content)
        limits.at_most(len(content), limits.MAX_UPLOAD_BYTES, "bytes in the upload")
        if request.kind == SAVED_MEASURE or name.lower().endswith(".json"):
            mu, rows, python = saved.measure_in(content), "", f"tv.load({name!r})"
        else:
            mu, read = reading.measure_in(content, request.kind, Options(**request.options))
            keywords = "".join(f", {key}={value!r}" for key, value in request.options.items())
            rows, python = _first_rows(read), f"tv.read_{request.kind}({name!r}{keywords})"
        uploaded = UploadedMeasure(mu, available_n(mu, request.n), python)
        summary = paragraph(f"{name}: {describe.words(mu.parts)[:MAX_DESCRIPTION_CHARACTERS]}", "advice")
        yield {"preview": finished(partial(self._show, summary + rows, uploaded))}

    def _show_report(self, request: _Request, report: JobReport) -> None:
        report.apply_updates()
        if report.refusal is not None:
            self._show(paragraph(str(report.refusal), "bad"))

    def _show(self, html: str, uploaded: UploadedMeasure | None = None) -> None:
        self._preview.html = html
        self._uploaded = uploaded
        self._accept_button.disabled = uploaded is None


def _first_rows(read: Reading) -> str:
    first = zip(read.rows[:ROWS_PREVIEWED], *(column[:ROWS_PREVIEWED] for column in read.columns))
    count = paragraph(f"{len(read.rows):,} rows were read. The first are:")
    remarks = "".join(paragraph(note, "bad") for note in read.notes)
    return count + table(("row", *read.names), first) + remarks
