"""The explorer's dialogs for files: an upload that shows what was read, and downloads."""

import io
from collections.abc import Callable
from functools import partial
from typing import Any

import panel_material_ui as pmui

from ttrviz.analysis.reference import available_n
from ttrviz.api.coefficients import recurrence
from ttrviz.api.measure import Measure
from ttrviz.api.quadrature import gauss
from ttrviz.builders.measure import summands, total
from ttrviz.core import limits
from ttrviz.dashboards import controls, notes
from ttrviz.dashboards.components import Text
from ttrviz.dashboards.export import html_of
from ttrviz.dashboards.live import Change, Live, Scene
from ttrviz.dashboards.store import Store, Wish
from ttrviz.files import reading, results, saved
from ttrviz.files.table import Options, Reading

ROWS_PREVIEWED = 5
SAVED = "saved measure"


def _select(label: str, options: Any) -> Any:
    return pmui.Select(label=label, options=options, size="small", **controls.COMPACT)


class Upload:
    """`use(mu, n, python)` is called when the visitor accepts what was read."""

    def __init__(self, store: Store, use: Callable[[Measure, int, str], None]) -> None:
        self.store = store
        self._file = pmui.FileInput(label="Choose a file", max_file_size=limits.MAX_UPLOAD_BYTES, margin=(5, 8))
        self._kind = _select("The file holds", [*reading.KINDS, SAVED])
        self._options = {
            "column": pmui.TextInput(label="Column", size="small", **controls.COMPACT),
            "weights": pmui.TextInput(label="Weights", size="small", **controls.COMPACT),
            "sheet": pmui.TextInput(label="Sheet", size="small", **controls.COMPACT),
            "decimal": _select("Decimal mark", {"detect": "-", "point": ".", "comma": ","}),
            "last_row": _select("Last row", {"detect": "-", "data": "data", "total": "total"}),
        }
        self._preview = Text(sizing_mode="stretch_width", margin=8)
        self._accepted: tuple[Measure, int, str] | None = None
        self._use = pmui.Button(
            label="Use this measure", disabled=True, on_click=lambda _: self._accepted and use(*self._accepted)
        )
        self._live = Live(
            self._scene,
            lambda refusal, wish: partial(self._show, notes.paragraph(str(refusal), "bad"), None),
            paced=False,
        )
        self._live.loaded()
        for widget in (self._file, self._kind, *self._options.values()):
            widget.param.watch(self._changed, "value")
        self.objects = [
            controls.row(self._file, self._kind),
            controls.row(*self._options.values()),
            self._preview,
            self._use,
        ]

    def _changed(self, event: Any) -> None:
        if self._file.value is not None:
            options = {name: w.value.strip() for name, w in self._options.items() if w.value.strip() not in ("", "-")}
            self._show(notes.paragraph("Reading…"), None)
            self._live.request((self._file.value, str(self._file.filename), self._kind.value, options, self.store.n))

    def _scene(self, wish: tuple[Any, str, str, dict[str, str], int]) -> Scene:
        content, name, kind, options, n = wish
        content = content.encode() if isinstance(content, str) else bytes(content)
        limits.at_most(len(content), limits.MAX_UPLOAD_BYTES, "bytes in the upload")
        if kind == SAVED or name.lower().endswith(".json"):
            mu, html, python = saved.measure_in(content), "", f"tv.load({name!r})"
        else:
            mu, read = reading.measure_in(content, kind, Options(**options))
            arguments = "".join(f", {key}={value!r}" for key, value in options.items())
            html, python = _preview(read), f"tv.read_{kind}({name!r}{arguments})"
        accepted = (mu, available_n(mu, n), python)
        yield {
            "": lambda: partial(
                self._show, notes.paragraph(f"{name}: {repr(mu)[10:-1][:300]}", "advice") + html, accepted
            )
        }

    def _show(self, html: str, accepted: tuple[Measure, int, str] | None) -> None:
        self._preview.html, self._accepted, self._use.disabled = html, accepted, accepted is None


def _preview(read: Reading) -> str:
    first = zip(read.rows[:ROWS_PREVIEWED], *(column[:ROWS_PREVIEWED] for column in read.columns))
    remarks = "".join(notes.paragraph(note, "bad") for note in read.notes)
    return (
        notes.paragraph(f"{len(read.rows):,} rows were read. The first are:")
        + notes.table(("row", *read.names), first)
        + remarks
    )


class Download:
    """`view()` gives the charts and notes on the screen. A file is made off the event loop, before it is offered."""

    def __init__(self, store: Store, view: Callable[[], Any]) -> None:
        self.store, self.view = store, view
        names = [f"{what}.{kind}" for what in ("coefficients", "rule") for kind in results.FORMATS]
        self._name = _select("File", [*names, "measure.json", "view.html"])
        self._convention = _select("Convention", {"the paper's a, b": "paper", "Gautschi's monic alpha, beta": "monic"})
        self._message = Text(sizing_mode="stretch_width", margin=8)
        self._offer = controls.column(min_height=56)
        self._live = Live(self._scene, lambda refusal, wish: partial(self._say, str(refusal), "bad"), paced=False)
        self._live.loaded()
        for widget in (self._name, self._convention):
            widget.param.watch(self.prepare, "value")
        self.objects = [controls.row(self._name, self._convention), self._message, self._offer]

    def prepare(self, *events: Any) -> None:
        self._convention.disabled = not self._name.value.startswith("coefficients")
        self._say("Preparing…", "hint")
        self._live.request((self.store.wish(), self._name.value, self._convention.value, self.view()))

    def _say(self, words: str, look: str) -> None:
        self._message.html, self._offer.objects = notes.paragraph(words, look), []

    def _scene(self, request: tuple[Wish, str, str, Any]) -> Scene:
        wish, name, convention, view = request
        what, kind = name.split(".")
        mu = total([make() for make in summands(wish["measure"], wish.data).values()])
        if what == "view":
            content = html_of(view).encode()
        elif what == "measure":
            content = saved.encoded(mu)
        elif what == "rule":
            content = results.encoded(gauss(mu, wish["n"], wish["bits"]), kind)
        else:
            content = results.encoded(recurrence(mu, wish["n"], bits=wish["bits"]), kind, convention)
        yield {"": lambda: self._offering(name, content)}

    def _offering(self, name: str, content: bytes) -> Change:
        def offer() -> None:
            self._message.html = ""
            self._offer.objects = [
                pmui.FileDownload(callback=lambda: io.BytesIO(content), filename=name, label=f"Download {name}")
            ]

        return offer
