"""A view as one HTML file that needs no server and no network. One slider works in it, from frames computed now."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh.document import Document
from bokeh.embed import components
from bokeh.events import DocumentReady
from bokeh.models import CustomJS, Plot
from bokeh.resources import Resources
from markupsafe import Markup

from ttrviz.dashboards import browser
from ttrviz.dashboards.live import figures
from ttrviz.dashboards.live.drawings import Content
from ttrviz.dashboards.widgets.card import CardLook, card_html
from ttrviz.dashboards.widgets.fixtures import LOOK_BUTTONS, VIEWPORT, fixtures
from ttrviz.dashboards.widgets.markup import NOTHING, alert, joined, row, tag
from ttrviz.dashboards.widgets.notes import MeasureHeading, Note
from ttrviz.plots import elements
from ttrviz.plots.chart import Chart
from ttrviz.plots.notation import plain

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
    charts = [content for content in view.frames[view.start].contents.values() if isinstance(content, Chart)]
    head = tag(
        "head",
        Markup('<meta charset="utf-8">'),
        VIEWPORT,
        Markup('<meta name="generator" content="{}">').format(GENERATOR),
        tag("title", plain(charts[0].title) if charts else "ttrviz"),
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
            fillings.append(plots.filling(name, content))
            cards.append(card_html(name, content, fillings[-1]["figure"], look))
    html = tag("div", alert(frame.message), class_="banner") + tag("div", cards, class_="cards")
    return {"html": str(html), "plots": fillings, "label": frame.label}


class _Plots:
    """One figure for each structure that a card takes, and each distinct table of columns once."""

    def __init__(self) -> None:
        self._figures: dict[Hashable, tuple[int, Plot]] = {}
        self._tables: dict[Hashable, tuple[int, Mapping[str, Any]]] = {}

    def filling(self, card: str, chart: Chart) -> dict[str, Any]:
        key = (card, chart.structure)
        if key not in self._figures:
            self._figures[key] = len(self._figures), figures.new_figure(chart)
            figures.push_data(self._figures[key][1], chart)
        number, figure = self._figures[key]
        layers = zip(chart.layers, elements.renderers(chart, figure))
        return {
            "figure": number,
            "tables": [self._table_number(elements.columns(layer, chart)) for layer, drawn in layers for _ in drawn],
            "x_range": [float(end) for end in chart.x_range],
            "y_range": [float(end) for end in chart.y_range],
            "x_label": chart.x_label,
            "y_label": chart.y_label,
        }

    def _table_number(self, columns: Mapping[str, Any]) -> int:
        key = tuple((name, np.asarray(column).tobytes()) for name, column in columns.items())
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
        library = (tag("script", Markup(source)) for source in Resources(mode="inline", components=["bokeh"]).js_raw)
        return joined([library, own_script, Markup(embedding)]), [Markup(each) for each in placeholders]
