"""The dialog that shows a file's table, offers its columns, and says what was read before the measure is used."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from markupsafe import Markup

from ttrviz.analysis.reference import available_n
from ttrviz.builders import MeasureBuilder
from ttrviz.builders.measure import measure_state
from ttrviz.builders.state import MassesState, MeasureState
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError, counted, quoted
from ttrviz.dashboards.live.job import Budget, JobReport, Steps, finished
from ttrviz.dashboards.live.runner import Runner
from ttrviz.dashboards.pages.explorer.store import Snapshot
from ttrviz.dashboards.pages.page import Dialog
from ttrviz.dashboards.widgets.file_input import FileInput
from ttrviz.dashboards.widgets.form import Form, field
from ttrviz.dashboards.widgets.markup import NOTHING, Content, alert, paragraph, row, scrolling, shortened, table, tag
from ttrviz.files.options import LABELS, Options, page_message
from ttrviz.files.previews import SAVED_MEASURE, Preview, preview
from ttrviz.files.uploads import Upload
from ttrviz.measures import describe

KINDS = {
    "samples": "samples",
    "masses": "point masses",
    "density": "a density",
    "moments": "moments",
    SAVED_MEASURE: "saved measure",
}
# What the two columns hold.
ROLES = {
    "samples": ("samples", "their weights"),
    "masses": ("positions", "the masses"),
    "density": ("values of x", "the density"),
    "moments": ("moments", ""),
}
INTRODUCTION = "A table as text, .xlsx, .xls, .ods or .npy, or saved coefficients or a measure."
BUDGET = Budget(limits.PAGE_FILE_SECONDS, "Upload a smaller file, or read this one in Python.")
# A saved measure may have 50 pieces, and a description of them all would fill the dialog.
MAX_DESCRIPTION_CHARACTERS = 300
# A table may have thousands of columns, and a cell a whole essay.
MAX_COLUMNS_SHOWN = 40
MAX_CELL_CHARACTERS = 30


@dataclass(frozen=True)
class UploadedMeasure:
    """The `terms` that a file gave, and the `whole` measure with whatever is kept of the page's.

    `n` is the page's, or fewer if the measure has no more. `python` is an expression for the data among the terms,
    and `origin` a sentence that names the file and its columns.
    """

    terms: MeasureState
    whole: MeasureState
    n: int
    python: str
    origin: str
    summary: str
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Request:
    """With no `kind`, the kind and the columns are guessed. With `keeps` None, so is whether the page's terms stay."""

    upload: Upload
    filename: str
    kind: str | None
    options: Options
    has_chosen_weights: bool = False
    keeps: bool | None = None


class UploadDialog(Dialog):
    """`on_change` is called when it has news, and `on_accept` when the visitor takes what was read."""

    title = "Upload a file"

    def __init__(
        self, present: Snapshot, on_change: Callable[[], None], on_accept: Callable[[UploadedMeasure], None]
    ) -> None:
        self._present, self._on_change, self._on_accept = present, on_change, on_accept
        self._file = FileInput("upload.file", limits.MAX_UPLOAD_BYTES, self._forget_file, self._file_arrived)
        self._runner = Runner(self._read, self._show_report, BUDGET)
        self._forget_file()

    def html(self, form: Form) -> Content:
        top = paragraph(INTRODUCTION, "hint"), self._file.html(form)
        if self._request is None:
            return top
        return top, _table(self._preview), self._lists(form), self._keeping(form), self._outcome(form)

    def close(self) -> None:
        self._runner.close()

    def _forget_file(self) -> None:
        self._request: _Request | None = None
        self._preview: Preview | None = None
        self._uploaded: UploadedMeasure | None = None
        # The kind and the options that the lists show: the request's, with the guesses filled in.
        self._kind, self._options, self._refusal = "samples", Options(), ""

    def _file_arrived(self, filename: str, content: bytes) -> None:
        self._submit(_Request(Upload(content), filename, None, Options()))

    def _submit(self, request: _Request) -> None:
        self._request, self._uploaded, self._refusal = request, None, ""
        self._kind, self._options = request.kind or self._kind, request.options
        self._runner.submit(request)

    def _choose_kind(self, kind: str) -> None:
        assert self._request is not None
        # Weights that were guessed for another kind would change the samples in silence.
        has_no_weights = kind == "moments" or (kind == "samples" and not self._request.has_chosen_weights)
        options = replace(self._options, weights=None) if has_no_weights else self._options
        self._submit(replace(self._request, kind=kind, options=options))

    def _choose_option(self, name: str, values: Mapping[str, Any], chosen: str) -> None:
        assert self._request is not None
        if name == "sheet":
            # Another sheet has other columns.
            self._submit(
                replace(self._request, kind=None, options=Options(sheet=values[chosen]), has_chosen_weights=False)
            )
        else:
            options = replace(self._options, **{name: values[chosen]})
            has_chosen = self._request.has_chosen_weights or name == "weights"
            self._submit(replace(self._request, kind=self._kind, options=options, has_chosen_weights=has_chosen))

    def _keeping(self, form: Form) -> Content:
        request, uploaded, present = self._request, self._uploaded, self._present.measure
        assert request is not None
        counts = [(len(present.pieces), "piece", "pieces"), (len(present.masses.rows), "mass", "masses")]
        names = " and ".join(counted(*each) for each in counts if each[0])
        is_ticked = request.keeps if uploaded is None else uploaded.whole != uploaded.terms
        if not names or is_ticked is None:
            return NOTHING

        def ticked(keeps: bool) -> None:
            self._submit(replace(request, kind=self._kind, options=self._options, keeps=keeps))

        return form.checkbox("upload.keep", f"Keep the {names} now on the page", is_ticked, ticked, terms=None)

    def _lists(self, form: Form) -> Markup:
        lists = [
            field("upload.kind", "The file holds", form.select("upload.kind", KINDS, self._kind, self._choose_kind))
        ]
        if self._kind != SAVED_MEASURE:
            lists += [self._list(form, name, choices) for name, choices in _choices(self._preview, self._kind).items()]
        return row(lists, class_="wrapped")

    def _list(self, form: Form, name: str, choices: Mapping[Any, str]) -> Markup:
        # A column's name is the user's text, so the browser is given only its place in the list.
        values = {str(index): value for index, value in enumerate(choices)}
        labels = {place: choices[value] for place, value in values.items()}
        present = next((place for place, value in values.items() if value == getattr(self._options, name)), "0")
        key = f"upload.{name}"
        return field(key, LABELS[name], form.select(key, labels, present, partial(self._choose_option, name, values)))

    def _outcome(self, form: Form) -> Content:
        if self._refusal:
            return alert(self._refusal)
        if self._uploaded is None:
            return row(tag("progress", aria_label="Reading"), "Reading…")
        notes = (paragraph(note, "warning") for note in self._uploaded.notes)
        accept = form.button(
            "upload.use", "Use this measure", partial(self._on_accept, self._uploaded), class_="filled"
        )
        return (
            tag("p", tag("b", self._uploaded.summary), " ", self._uploaded.origin),
            notes,
            row(accept, class_="accept"),
        )

    def _read(self, request: _Request) -> Steps:
        seen = preview(request.upload.content, request.options)
        kind, options = request.kind, request.options
        if kind is None:
            kind = seen.guess.kind
            options = replace(options, column=seen.guess.column, weights=seen.guess.weights, sheet=seen.sheet)
        yield {"preview": finished(partial(self._show_preview, seen, kind, options))}
        try:
            show = partial(setattr, self, "_uploaded", _uploaded(request, kind, options, self._present))
        except TtrvizError as refusal:
            # The table stays in sight, since it is what the visitor needs to answer the refusal.
            show = partial(setattr, self, "_refusal", page_message(refusal))
        yield {"outcome": finished(show)}

    def _show_preview(self, seen: Preview, kind: str, options: Options) -> None:
        self._preview, self._kind, self._options = seen, kind, options

    def _show_report(self, request: _Request, report: JobReport) -> None:
        if request is not self._request:
            return
        report.apply_updates()
        if report.refusal is not None:
            self._refusal = page_message(report.refusal)
        self._on_change()


def _uploaded(request: _Request, kind: str, options: Options, present: Snapshot) -> UploadedMeasure:
    mu, reading = request.upload.measure(kind, options)
    terms = measure_state(MeasureBuilder.of(mu))
    # New data takes the place of the old, and whatever was added to that stays.
    replaces_data = terms.data == mu and (present.measure.data is not None or present.lacks_data)
    keeps = replaces_data if request.keeps is None else request.keeps
    whole = _joined(present.measure, terms) if keeps else terms
    n, words = available_n(whole.measure(), present.n), shortened(describe.words(mu.parts), MAX_DESCRIPTION_CHARACTERS)
    if reading is None:
        python, summary, notes = f"tv.load({request.filename!r})", f"Read: {words}.", []
    else:
        keywords = "".join(f", {name}={value!r}" for name, value in vars(options).items() if value is not None)
        python, notes = f"tv.read_{kind}({request.filename!r}{keywords})", reading.notes
        summary = f"Read from {counted(len(reading.rows), 'row')}: {words}."
    if terms.data != mu:
        # Some of the file was given sliders, and reading it all again would count that twice.
        python = f"...  # what has no sliders in {python!r}"
    origin = _origin(request.filename, kind, options.sheet, [] if reading is None else reading.names)
    return UploadedMeasure(terms, whole, n, python, origin, summary, tuple(notes))


def _joined(present: MeasureState, new: MeasureState) -> MeasureState:
    pieces, rows = (*present.pieces, *new.pieces), (*present.masses.rows, *new.masses.rows)
    limits.at_most(len(pieces), limits.MAX_PIECES, "pieces with those that are kept")
    limits.at_most(len(rows), limits.PAGE_MAX_MASSES, "masses with those that are kept")
    return MeasureState(pieces, MassesState(rows), present.data if new.data is None else new.data)


def _origin(filename: str, kind: str, sheet: str | None, columns: list[str]) -> str:
    file = quoted(filename) if sheet is None else f"sheet {quoted(sheet)} of {quoted(filename)}"
    if not columns:
        return f"It comes from {file}."
    values, weights = ROLES[kind]
    sentence = f"The {values} come from column {quoted(columns[0])} of {file}"
    if len(columns) > 1:
        return f"{sentence}, and {weights} from column {quoted(columns[1])}."
    return f"{sentence}, with no weights." if kind == "samples" else f"{sentence}."


def _choices(seen: Preview | None, kind: str) -> dict[str, Mapping[Any, str]]:
    """For each option that applies, the label of each of its values."""
    columns = {} if seen is None else {column.choice: column.label for column in seen.columns if column.is_numeric}
    choices: dict[str, Mapping[Any, str]] = {"column": {None: "detect", **columns}}
    if kind != "moments":
        choices["weights"] = {None: "none" if kind == "samples" else "detect", **columns}
    if seen is not None and len(seen.sheets) > 1:
        choices["sheet"] = {title: title for title in seen.sheets}
    choices["decimal"] = {None: "detect", ".": "point", ",": "comma"}
    choices["last_row"] = {None: "detect", "data": "data", "total": "total"}
    return choices


def _table(seen: Preview | None) -> Content:
    if seen is None or not seen.columns:
        return NOTHING
    head = (column.label for column in seen.columns[:MAX_COLUMNS_SHOWN])
    rows = ([shortened(cell, MAX_CELL_CHARACTERS) for cell in cells[:MAX_COLUMNS_SHOWN]] for cells in seen.rows)
    count = f"{'' if seen.is_count_exact else 'about '}{counted(seen.row_count, 'row')}"
    return scrolling(table(head, rows), "The first rows"), paragraph(f"The table has {count}.", "hint")
