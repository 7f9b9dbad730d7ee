"""A view as one HTML file that needs no server and no network. One slider works in it, from frames computed now."""

import pickle
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from bokeh.document import Document
from bokeh.embed import components
from bokeh.events import DocumentReady
from bokeh.models import CustomJS, Plot, Widget
from bokeh.resources import Resources
from markupsafe import Markup

from ttrviz.analysis.wording import plain
from ttrviz.dashboards import browser
from ttrviz.dashboards.live import figures
from ttrviz.dashboards.live.drawings import Content
from ttrviz.dashboards.widgets.card import CardLook, card_html
from ttrviz.dashboards.widgets.fixtures import LOOK_BUTTONS, VIEWPORT, fixtures
from ttrviz.dashboards.widgets.markup import NOTHING, alert, joined, row, tag
from ttrviz.dashboards.widgets.notes import MeasureHeading, Note
from ttrviz.plots.chart import Chart
from ttrviz.plots.rendered import Rendered

GENERATOR = "ttrviz view 2"


@dataclass(frozen=True)
class Frame:
    """A view at one value of its slider, which `label` gives. `message` is its refusal, or its doubt."""

    contents: Mapping[str, Content]
    message: str = ""
    label: str = ""


@dataclass(frozen=True)
class SavedView:
    """It opens on the frame `start`. `remark` names the settings that stay fixed. `strips` stand over all frames."""

    frames: Sequence[Frame]
    slider: str = ""
    start: int = 0
    remark: str = ""
    looks: Mapping[str, CardLook] | None = None
    strips: Markup = NOTHING


def html_of(view: SavedView) -> str:
    plots = _Plots()
    frames = [_frame_data(frame, plots, view.looks or {}) for frame in view.frames]
    scripts, holders = plots.embedded(frames)
    page = (
        _top(view),
        tag("div", view.strips, class_="strips"),
        tag("main", Markup(frames[view.start]["html"]), class_="main"),
    )
    titles = [each.title for each in view.frames[view.start].contents.values() if isinstance(each, Chart | Rendered)]
    head = tag(
        "head",
        Markup('<meta charset="utf-8">'),
        VIEWPORT,
        Markup('<meta name="generator" content="{}">').format(GENERATOR),
        tag("title", plain(next(filter(None, titles), "ttrviz"))),
        tag("style", Markup(f"body {{ margin: 0; }}\n{browser.style_sheet()}")),
    )
    return f"<!DOCTYPE html>{tag('html', head, tag('body', fixtures('saved', page, holders), scripts), lang='en')}"


def _top(view: SavedView) -> Markup:
    slider = NOTHING
    if view.slider:
        # Without this, a browser that reloads the file keeps the slider's place.
        track = tag("input", type="range", id="frame", max=len(view.frames) - 1, value=view.start, autocomplete="off")
        slider = joined([tag("label", view.slider, for_="frame"), tag("output", for_="frame"), track])
    remark = tag("span", view.remark, class_="hint")
    return tag(
        "header", row(slider, remark, tag("div", LOOK_BUTTONS, class_="actions"), class_="wrapped"), class_="top"
    )


def _frame_data(frame: Frame, plots: "_Plots", looks: Mapping[str, CardLook]) -> dict[str, Any]:
    """What `saved_view.js` needs to show a frame: its HTML, and how to fill the figure of each chart."""
    cards, fillings = [], []
    for name, content in frame.contents.items():
        look = looks.get(name, CardLook())
        if isinstance(content, MeasureHeading):
            cards.append(tag("div", content.html, class_="card wide"))
        elif isinstance(content, Note):
            cards.append(card_html(name, content, None, CardLook(look.terms, wide=not content.fits_beside_a_plot)))
        else:
            number = plots.figure_number(name, content)
            cards.append(card_html(name, content, number, look))
            if (filling := figures.filling_of(content)) is not None:
                tables = [plots.table_number(each) for each in filling.tables]
                fillings.append(filling._asdict() | {"figure": number, "tables": tables})
    html = tag("div", alert(frame.message), class_="banner") + tag("div", cards, class_="cards")
    return {"html": str(html), "plots": fillings, "label": frame.label}


class _Plots:
    """One figure for each structure that a card takes, and each distinct table of columns once."""

    def __init__(self) -> None:
        self._figures: dict[Hashable, tuple[int, Plot]] = {}
        self._numbers: dict[Chart | Rendered, int] = {}
        self._tables: dict[Hashable, tuple[int, Mapping[str, Any]]] = {}

    def figure_number(self, card: str, content: Chart | Rendered) -> int:
        # A plot beside a page is in all of its frames, and its figure has been changed for the card by then.
        if content not in self._numbers:
            key = (card, content.structure)
            if key not in self._figures:
                self._figures[key] = len(self._figures), figures.new_figure(content)
                figures.push_data(self._figures[key][1], content)
            self._numbers[content] = self._figures[key][0]
        return self._numbers[content]

    def table_number(self, columns: Mapping[str, Any]) -> int:
        key = pickle.dumps(columns)
        number, _ = self._tables.setdefault(key, (len(self._tables), columns))
        return number

    def embedded(self, frames: Sequence[Mapping[str, Any]]) -> tuple[Markup, list[Markup]]:
        """The scripts, and an element for each figure. Bokeh carries the frames too, since it packs arrays well."""
        own_script = tag("script", Markup(browser.script("saved_view.js")), type="module")
        roots = [figure for _, figure in self._figures.values()]
        document = Document()
        for root in roots or [Plot()]:
            document.add_root(root)
        arguments = {"figures": roots, "frames": list(frames), "tables": [table for _, table in self._tables.values()]}
        document.js_on_event(DocumentReady, CustomJS(args=arguments, code="showSavedView({figures, frames, tables})"))
        embedding, placeholders = components(document.roots)
        # Only a user's plot can need more than Bokeh's core.
        parts = ["bokeh"]
        if any("$$" in str(getattr(model, "axis_label", "")) for model in document.models):
            parts.append("bokeh-mathjax")
        if any(isinstance(model, Widget) for model in document.models):
            parts.append("bokeh-widgets")
        library = (tag("script", Markup(source)) for source in Resources(mode="inline", components=parts).js_raw)
        return joined([library, own_script, Markup(embedding)]), [Markup(each) for each in placeholders]
