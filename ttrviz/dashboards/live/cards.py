"""What each card of a page holds. A plot is rendered once; after that only its columns and ranges are pushed."""

from collections.abc import Hashable
from functools import partial

from bokeh.models import Pane, Plot

from ttrviz.dashboards.live import figures
from ttrviz.dashboards.live.drawings import Content
from ttrviz.dashboards.live.job import Update
from ttrviz.plots.chart import Chart
from ttrviz.plots.rendered import Rendered


def new_holder() -> Pane:
    """A place for one figure at a time. In a layout such as a Column, each new figure would lay out all the others."""
    return Pane(styles={"width": "100%", "height": "100%"}, syncable=False)


class Card:
    """Its `content` is None until the first has come. A card that never shows a chart needs no `holder`."""

    def __init__(self, holder: Pane | None = None) -> None:
        self.holder = holder
        self.content: Content | None = None
        # The figure for the chart that was last prepared. It reaches the screen with that chart's update.
        self._figure: Plot | None = None
        self._structure: Hashable = None

    @property
    def has_new_figure(self) -> bool:
        return self.holder is not None and self._figure is not None and self.holder.elements != [self._figure]

    def prepare(self, content: Content) -> Update:
        """Do the slow part of showing something, off the event loop, and return the quick part."""
        if not isinstance(content, Chart | Rendered):
            return partial(setattr, self, "content", content)
        if (structure := content.structure) != self._structure:
            self._figure, self._structure = figures.new_figure(content), structure
        return partial(self._show_plot, content, self._figure)

    def _show_plot(self, content: Chart | Rendered, figure: Plot) -> None:
        assert self.holder is not None
        figures.push_data(figure, content)
        if self.holder.elements != [figure]:
            self.holder.elements = [figure]
        self.content = content
