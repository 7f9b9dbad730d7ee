"""The live part of every page: its cards, the banner above them, and the link in the address bar."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, Protocol, TypeVar

import panel as pn
from panel.viewable import Viewable

from ttrviz.api.doubt import Doubt
from ttrviz.api.measure import Measure
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.live import link
from ttrviz.dashboards.live.doubts import doubt_sentence
from ttrviz.dashboards.live.job import JobReport, Steps, Update
from ttrviz.dashboards.live.runner import Runner
from ttrviz.dashboards.live.status import PageStatus
from ttrviz.dashboards.widgets.layout import FULL_WIDTH, column
from ttrviz.dashboards.widgets.notes import Note
from ttrviz.dashboards.widgets.text import Text, paragraph
from ttrviz.plots.chart import Chart

# A page's controls at one moment, frozen so that a job can read them while they move on.
State = TypeVar("State")
Content = Chart | Note | Measure
# A content, or a function that makes it. The function is not called if a later drawing of that card comes first.
Drawing = Content | Callable[[], Content]
# A generator that computes a page, and yields drawings by the name of their card, the quickest first.
Drawings = Iterator[Mapping[str, Drawing]]

STALE_OPACITY = "0.4"


class Display(Protocol):
    """What a board needs of a Card, or of anything else that shows a content."""

    @property
    def content(self) -> Content | None: ...

    def prepare(self, content: Any) -> Update: ...


@dataclass(frozen=True)
class _Request(Generic[State]):
    """A job keeps to the cards that were there when it was asked for."""

    state: State
    cards: Mapping[str, Display]


class BoardLayout(pn.Column):
    """A board's column in a page. `page.select(BoardLayout)` leads from any page to its `board`."""

    board: "Board[Any]"


class Board(Generic[State]):
    """Shows `draw(state)` on its cards, for the newest state that it was given.

    The banner gives the largest doubt of the computation. After a refusal it gives that, and the last good
    plots stay, dimmed. `show_beside_field` may put the refusal (or None, to clear it) beside a field of the
    page, and returns whether it did. The address bar follows `link_state(state)`.

    A `notice` is about the link that opened the page. Until the first edit it stays, and so does that link.
    """

    def __init__(
        self,
        draw: Callable[[State], Drawings],
        link_state: Callable[[State], link.LinkState],
        notice: str = "",
        budget: float = limits.PAGE_SECONDS,
        show_beside_field: Callable[[TtrvizError | None], bool] = lambda refusal: False,
    ) -> None:
        self._draw, self._link_state, self._show_beside_field = draw, link_state, show_beside_field
        self._notice = notice
        self.cards: Mapping[str, Display] = {}
        self.doubt: Doubt | None = None
        self.banner = Text(sizing_mode="stretch_width", margin=(0, 8))
        self._status, self._body = PageStatus(), column()
        self.layout = BoardLayout(self.banner, self._body, self._status, **FULL_WIDTH)
        self.layout.board = self
        self._runner = Runner(self._compute, self._show, budget, paced=True)
        self._status.param.watch(lambda event: self._runner.note_painted(), "painted")

    @property
    def is_idle(self) -> bool:
        return self._runner.is_idle

    def set_cards(self, cards: Mapping[str, Display], plots: Viewable, controls: Sequence[Viewable] = ()) -> None:
        """Draw on these cards from the next state on. `plots` lays them out, and `controls` stand above it."""
        self.cards, self._plots = cards, plots
        self._body.objects = [*controls, plots]

    def start(self, state: State) -> None:
        self._runner.start(_Request(state, self.cards))

    def redraw(self, state: State) -> None:
        self._notice = ""
        self._runner.submit(_Request(state, self.cards))

    def contents(self) -> list[Content]:
        """What is on the screen, for saving."""
        return [card.content for card in self.cards.values() if card.content is not None]

    def _compute(self, request: _Request[State]) -> Steps:
        for drawings in self._draw(request.state):
            yield {name: partial(_render, request.cards[name], drawing) for name, drawing in drawings.items()}

    def _show(self, request: _Request[State], report: JobReport) -> None:
        document = self._runner.document
        with pn.io.hold(document):
            report.apply_updates()
            # Until a job has something to show, the plots are the old ones, and so is what the banner says of them.
            if report.updates or report.is_last:
                self._show_outcome(report)
                self._update_address(request.state)
            self._status.param.update(status=report.status, frame=self._status.frame + 1)
        if document is None:
            # In a notebook, changes to a Bokeh figure have to be sent by hand. In a script this does nothing.
            pn.io.push_notebook(self.layout)

    def _show_outcome(self, report: JobReport) -> None:
        refusal = report.refusal
        is_beside_field = self._show_beside_field(refusal)
        if refusal is None:
            self.doubt = report.doubt
            message = doubt_sentence(self.doubt)
        elif is_beside_field:
            message = "These plots are stale: see the message beside the field."
        else:
            message = f"{refusal} These plots are stale."
        self.banner.html = paragraph(f"{self._notice} {message}".strip(), "bad")
        self._plots.styles = self._plots.styles | {"opacity": "1" if refusal is None else STALE_OPACITY}

    def _update_address(self, state: State) -> None:
        if self._runner.document is None or self._notice:
            return
        text = link.encode(self._link_state(state))
        if link.fits_address(text):
            self._status.query = text


def _render(card: Display, drawing: Drawing) -> Update:
    return card.prepare(drawing() if callable(drawing) else drawing)
