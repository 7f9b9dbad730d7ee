"""What a page computes: a content for each of its cards."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from ttrviz.dashboards.live.job import Pause
from ttrviz.dashboards.widgets.markup import tag
from ttrviz.dashboards.widgets.notes import MeasureHeading, Note
from ttrviz.plots.chart import Chart
from ttrviz.plots.elements import overlay
from ttrviz.plots.ghosts import with_ghost_elements, with_ghosts
from ttrviz.plots.rendered import Rendered, rendered


class Tables(Note):
    """A note that leaves a ghost, as a chart does: the pinned tables stand under it, where they differ."""


Content = Chart | Rendered | Note | MeasureHeading
# A content, or a function that makes it. The function is not called if a later drawing of that card comes first.
Drawing = Content | Callable[[], Content]
# A generator that computes a page, and yields drawings by the name of their card, the quickest first.
Drawings = Iterator[Mapping[str, Drawing] | Pause]


def content_of(drawing: Drawing) -> Content:
    return drawing() if callable(drawing) else drawing


def final_contents(drawings: Drawings, last_pause: int | None = None) -> dict[str, Content]:
    """What the cards hold in the end or, given `last_pause`, at the pause of that number, counted from 1."""
    latest: dict[str, Drawing] = {}
    pauses = 0
    for step in drawings:
        if isinstance(step, Pause):
            pauses += 1
        else:
            latest |= step
        if pauses == last_pause:
            break
    return {name: content_of(drawing) for name, drawing in latest.items()}


def over_ghosts(drawings: Drawings, pinned: Mapping[str, Content]) -> Drawings:
    """The same drawings, with each chart or table over the ghost of the pinned one of its card."""
    for step in drawings:
        if isinstance(step, Pause):
            yield step
        else:
            yield {name: partial(_over_ghost, drawing, pinned.get(name)) for name, drawing in step.items()}


def _over_ghost(drawing: Drawing, pinned: Content | None) -> Content:
    content = content_of(drawing)
    if isinstance(content, Chart) and isinstance(pinned, Chart):
        return with_ghosts(content, pinned)
    if isinstance(content, Chart | Rendered) and isinstance(pinned, Chart | Rendered):
        plots = (overlay(each) if isinstance(each, Chart) else each.plot for each in (content, pinned))
        return rendered(with_ghost_elements(*plots))
    if isinstance(content, Tables) and isinstance(pinned, Tables) and content.html != pinned.html:
        ghost = tag("div", tag("h3", "The same tables at the pinned parameters"), pinned.html, class_="ghost")
        return replace(content, html=content.html + ghost)
    return content
