"""The Export dialog. A file is made off the event loop, before it is offered."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ttrviz.analysis.reference import available_n
from ttrviz.api.coefficients import recurrence
from ttrviz.api.measure import Measure
from ttrviz.api.quadrature import gauss
from ttrviz.core import limits
from ttrviz.core.errors import counted
from ttrviz.dashboards import export
from ttrviz.dashboards.live.doubts import doubt_sentence
from ttrviz.dashboards.live.job import Budget, JobReport, Steps, finished
from ttrviz.dashboards.live.runner import Runner
from ttrviz.dashboards.pages.frames import MAX_FRAMES, saved_view
from ttrviz.dashboards.pages.page import Dialog, Page
from ttrviz.dashboards.widgets.form import Form, field
from ttrviz.dashboards.widgets.markup import Content, alert, paragraph, row, tag
from ttrviz.files import results, saved

VIEW_FILE = "view.html"
VIEW_HINT = "The file shows this view, and opens with no server."
SLIDER_HINT = "The chosen slider works in it, from frames that were computed now."
CONVENTIONS = {"paper": "the paper's a, b", "monic": "Gautschi's monic alpha, beta"}
FRAME_COUNTS = {str(count): f"up to {count}" for count in (8, 16, 32, MAX_FRAMES)}
BUDGET = Budget(limits.PAGE_FILE_SECONDS, "Choose fewer frames, lower N or the bits, or use tv.save in Python.")


@dataclass(frozen=True)
class FileChoice:
    """`make` takes the page's state and the convention, which matters only if the file `has_convention`.

    It gives the content, and a sentence on what that is.
    """

    filename: str
    make: Callable[[Any, str], tuple[bytes, str]]
    has_convention: bool = False


def result_files(
    measure_of: Callable[[Any], Measure], sizes_of: Callable[[Any], tuple[int, int, int]]
) -> tuple[FileChoice, ...]:
    """Those of a page with a measure. `sizes_of` a state are its N, the nodes of its rule, and its bits."""

    def coefficients(ending: str, state: Any, convention: str) -> tuple[bytes, str]:
        n, _, bits = sizes_of(state)
        content = results.encoded(recurrence(measure_of(state), n, bits=bits), ending, convention)
        return content, f"The file has the true coefficients for N = {n}, at {bits} bits."

    def rule(ending: str, state: Any, convention: str) -> tuple[bytes, str]:
        mu, (_, wanted, bits) = measure_of(state), sizes_of(state)
        nodes = available_n(mu, wanted)
        words = f"The file has the Gauss rule with {counted(nodes, 'node')}, at {bits} bits."
        return results.encoded(gauss(mu, nodes, bits), ending), words

    def measure(state: Any, convention: str) -> tuple[bytes, str]:
        return saved.encoded(measure_of(state)), "The file has the whole measure, for Upload or tv.load."

    return (
        *(FileChoice(f"coefficients.{end}", partial(coefficients, end), True) for end in results.FORMATS),
        *(FileChoice(f"rule.{end}", partial(rule, end)) for end in results.FORMATS),
        FileChoice("measure.json", measure),
    )


@dataclass(frozen=True)
class _Choices:
    filename: str
    convention: str = "paper"
    slider: str = ""
    frames: str = str(MAX_FRAMES)


class DownloadDialog(Dialog):
    """Beside a file that it offers, it gives the largest doubt about the numbers in it."""

    def __init__(self, title: str, page: Page, files: Sequence[FileChoice]) -> None:
        self.title, self._page, self._view = title, page, page.view
        self._files = {file.filename: file for file in files}
        self._sliders = {"": "none"} | {slider.key: slider.title for slider in page.sliders(page.store)}
        self._runner = Runner(self._make_file, self._show_report, BUDGET)
        self._prepare(_Choices(next(iter(self._files), VIEW_FILE)))

    def html(self, form: Form) -> Content:
        choices = self._choices
        lists = [self._list(form, "filename", "File", {name: name for name in (*self._files, VIEW_FILE)})]
        if choices.filename != VIEW_FILE:
            if self._files[choices.filename].has_convention:
                lists.append(self._list(form, "convention", "Convention", CONVENTIONS))
        elif len(self._sliders) > 1:
            lists.append(self._list(form, "slider", "Slider that works", self._sliders))
            if choices.slider:
                lists.append(self._list(form, "frames", "Frames", FRAME_COUNTS))
        return row(lists, class_="wrapped"), paragraph(self._words, "hint"), alert(self._message), self._offer(form)

    def close(self) -> None:
        self._runner.close()

    def _list(self, form: Form, name: str, label: str, options: dict[str, str]) -> Content:
        def chosen(value: str) -> None:
            self._prepare(replace(self._choices, **{name: value}))

        key = f"export.{name}"
        return field(key, label, form.select(key, options, getattr(self._choices, name), chosen))

    def _offer(self, form: Form) -> Content:
        if self.content is not None:
            filename = self._choices.filename
            send = partial(self._page.screen.download, filename, self.content)
            return row(form.button("export.download", f"Download {filename}", send, "download", class_="filled"))
        return "" if self._message else row(tag("progress", aria_label="Preparing"), self._status)

    def _prepare(self, choices: _Choices) -> None:
        self._choices, self._words, self._message, self._status = choices, "", "", "Preparing…"
        self.content: bytes | None = None
        self._runner.submit(choices)

    def _make_file(self, choices: _Choices) -> Steps:
        if choices.filename == VIEW_FILE:
            view = saved_view(self._page, self._view, choices.slider, int(choices.frames))
            words = f"{VIEW_HINT} {SLIDER_HINT}" if choices.slider else VIEW_HINT
            content, doubt = export.html_of(view).encode(), view.frames[view.start].message
        else:
            (content, words), doubt = self._files[choices.filename].make(self._view.state, choices.convention), ""
        yield {"offer": finished(partial(self._keep, content, words, doubt))}

    def _keep(self, content: bytes, words: str, doubt: str) -> None:
        self.content, self._words, self._message = content, words, doubt

    def _show_report(self, choices: _Choices, report: JobReport) -> None:
        if choices is not self._choices:
            return
        report.apply_updates()
        self._status = report.status
        if report.is_last:
            self._message = str(report.refusal or self._message or doubt_sentence(report.doubt))
        self._page.render()
