"""The cards of a page. A plot is rendered once; after that only its columns and ranges are pushed."""

from collections.abc import Hashable
from functools import partial
from html import escape

import panel as pn
from bokeh.models import Plot

from ttrviz.dashboards.live import figures
from ttrviz.dashboards.live.job import Update
from ttrviz.dashboards.widgets.layout import column
from ttrviz.dashboards.widgets.legend import legend
from ttrviz.dashboards.widgets.notes import Note
from ttrviz.dashboards.widgets.text import Text
from ttrviz.plots.chart import Chart

# Two rows of cards fill the window under the header, the formula and the tabs.
HALF_WINDOW = "clamp(300px, calc((100vh - 210px) / 2), 520px)"
FIT_CONTENT = "auto"


class Card(pn.viewable.Viewer):
    """A title, a sentence on what to look for, and a chart or a note. A `wide` card spans its grid."""

    def __init__(self, height: str = HALF_WINDOW, wide: bool = False) -> None:
        super().__init__()
        self.content: Chart | Note | None = None
        # The figure for the chart that was last prepared. It reaches the screen with that chart's update.
        self._figure: Plot | None = None
        self._structure: Hashable = None
        self._heading = Text(sizing_mode="stretch_width", margin=(0, 4), styles={"flex": "none"})
        note_styles = {"overflow": "auto", "flex": "none" if height == FIT_CONTENT else "1 1 0"}
        self._note = Text(sizing_mode="stretch_width", margin=(0, 4), styles=note_styles)
        self._plot = pn.pane.Bokeh(sizing_mode="stretch_width", margin=0, styles={"flex": "1 1 0", "min-height": "0"})
        styles = {"height": height, "min-width": "0", "grid-column": "1 / -1" if wide else "auto"}
        self._layout = column(self._heading, styles=styles)

    def __panel__(self) -> pn.Column:
        return self._layout

    def prepare(self, content: Chart | Note) -> Update:
        """Do the slow part of showing something, off the event loop, and return the quick part."""
        if isinstance(content, Note):
            return partial(self._show_note, content)
        if content.structure != self._structure:
            self._figure, self._structure = self.new_figure(content), content.structure
        return partial(self.show_chart, content, self._figure)

    def new_figure(self, chart: Chart) -> Plot:
        return figures.new_figure(chart)

    def show_chart(self, chart: Chart, figure: Plot) -> None:
        figures.push_data(figure, chart)
        if self._plot.object is not figure:
            self._plot.object = figure
        self._show(chart, self._plot)

    def _show_note(self, note: Note) -> None:
        self._note.html = note.html
        self._show(note, self._note)

    def _show(self, content: Chart | Note, body: pn.viewable.Viewable) -> None:
        self.content = content
        self._heading.html = heading(content)
        if self._layout.objects[-1] is not body:
            self._layout.objects = [self._heading, body]


def heading(content: Chart | Note) -> str:
    """The HTML above a chart or a note: its title, what to look for, and a chart's legend."""
    words = f'<h3>{escape(content.title)}</h3><p class="hint">{escape(content.look_for)}</p>' if content.title else ""
    return words + legend(content) if isinstance(content, Chart) else words
