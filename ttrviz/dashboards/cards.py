"""The cards of a page. A plot is rendered once; after that only its columns and ranges are pushed."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from html import escape
from typing import Any

import numpy as np
import panel as pn

from ttrviz.dashboards.components import Text
from ttrviz.dashboards.figures import figure_for
from ttrviz.dashboards.legend import legend
from ttrviz.dashboards.live import Change, Painter
from ttrviz.plots import elements
from ttrviz.plots.chart import Chart

# Two rows of cards fill the window under the header, the formula and the tabs.
HEIGHT = "clamp(300px, calc((100vh - 210px) / 2), 520px)"
# Two columns, or one where they would be too narrow to read.
COLUMNS = "repeat(auto-fit, minmax(min(100%, max(470px, 40%)), 1fr))"


@dataclass(frozen=True)
class Note:
    """What a card shows in place of a plot. `html` is trusted, so its maker escapes any user's text."""

    title: str
    look_for: str
    html: str


class Card(pn.viewable.Viewer):
    """A title, a sentence on what to look for, and a chart or a note."""

    def __init__(self, height: str = HEIGHT, wide: bool = False, rendered: Callable[[Any], None] | None = None) -> None:
        super().__init__()
        self.figure: Any = None
        self.content: Chart | Note | None = None
        self._rendered = rendered
        self._prepared: tuple[Any, Any] = (None, None)
        self._heading = Text(sizing_mode="stretch_width", margin=(0, 4), styles={"flex": "none"})
        self._note = Text(
            sizing_mode="stretch_width",
            margin=(0, 4),
            styles={"overflow": "auto", "flex": "1 1 0" if height != "auto" else "none"},
        )
        self._plot = pn.pane.Bokeh(sizing_mode="stretch_width", margin=0, styles={"flex": "1 1 0", "min-height": "0"})
        styles = {"height": height, "min-width": "0", "grid-column": "1 / -1" if wide else "auto"}
        self._layout = pn.Column(self._heading, sizing_mode="stretch_width", styles=styles, margin=0)

    def __panel__(self) -> Any:
        return self._layout

    def painter(self, make: Callable[..., Chart | Note], *args: Any) -> Painter:
        return lambda: self.prepare(make(*args))

    def prepare(self, content: Chart | Note) -> Change:
        figure = None
        if isinstance(content, Chart):
            if content.structure != self._prepared[0]:
                self._prepared = (content.structure, figure_for(content))
                if self._rendered:
                    self._rendered(self._prepared[1])
            figure = self._prepared[1]
        return partial(self._show, content, heading(content), figure)

    def _show(self, content: Chart | Note, title: str, figure: Any) -> None:
        if isinstance(content, Note):
            self._note.html, body = content.html, self._note
        else:
            fill(figure, content)
            if figure is not self.figure:
                self._plot.object = self.figure = figure
            body = self._plot
        self._heading.html, self.content = title, content
        if self._layout.objects[-1] is not body:
            self._layout.objects = [self._heading, body]

    def push(self) -> None:
        """In a notebook, changes to a Bokeh figure have to be sent by hand."""
        if self._plot._comms or any(pn.state._views.get(ref, (None,) * 4)[3] for ref in self._plot._models):
            pn.io.push_notebook(self._plot)


def heading(content: Chart | Note) -> str:
    words = f'<h3>{escape(content.title)}</h3><p class="hint">{escape(content.look_for)}</p>' if content.title else ""
    return words + legend(content) if isinstance(content, Chart) else words


def fill(figure: Any, chart: Chart) -> None:
    """Give a figure the chart's columns, ranges and labels. Only what has changed is sent."""
    for layer, drawn in zip(chart.layers, elements.renderers(chart, figure)):
        source, new = drawn[0].data_source, elements.columns(layer, chart)
        if changed := {name: column for name, column in new.items() if not _same(column, source.data[name])}:
            source.data.update(changed)
    for span, (start, end) in ((figure.x_range, chart.x_range), (figure.y_range, chart.y_range)):
        span.update(start=float(start), end=float(end))
    figure.xaxis[0].axis_label, figure.yaxis[0].axis_label = chart.x_label, chart.y_label


def contents(cards: Iterable[Card]) -> list[Chart | Note]:
    return [card.content for card in cards if card.content is not None]


def _same(new: Any, old: Any) -> bool:
    new, old = np.asarray(new), np.asarray(old)
    return np.array_equal(new, old, equal_nan=new.dtype.kind == old.dtype.kind == "f")


def grid(cards: Iterable[Card]) -> Any:
    styles = {"display": "grid", "grid-template-columns": COLUMNS, "gap": "6px 18px"}
    return pn.Column(*cards, sizing_mode="stretch_width", styles=styles, margin=0)
