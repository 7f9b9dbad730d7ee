"""The cards of a page, kept up with the newest state that it was given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

import panel as pn

from ttrviz.api.doubt import Doubt
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.live.cards import Card, new_holder
from ttrviz.dashboards.live.drawings import Content, Drawing, Drawings, content_of
from ttrviz.dashboards.live.job import WORKING, Budget, JobReport, Pause, Steps, Update
from ttrviz.dashboards.live.runner import Runner

# A page's controls at one moment, frozen so that a job can read them while they move on.
State = TypeVar("State")


@dataclass(frozen=True)
class _Request(Generic[State]):
    state: State
    cards: Mapping[str, Card]


class Board(Generic[State]):
    """Shows `draw(state)` on its cards, and calls `on_report` whenever they or its own attributes have changed.

    It has room for `plot_count` plots at a time. `doubt` is the largest of the computation. After a `refusal`,
    the last good contents stay. `status` is empty once the newest state has been drawn.
    """

    def __init__(
        self, draw: Callable[[State], Drawings], on_report: Callable[[], None], plot_count: int, budget: Budget
    ) -> None:
        self._draw, self._on_report = draw, on_report
        self.holders = [new_holder() for _ in range(plot_count)]
        self.cards: Mapping[str, Card] = {}
        self.doubt: Doubt | None = None
        self.refusal: TtrvizError | None = None
        self.status = ""
        self._newest: _Request[State] | None = None
        self._plot_names: Sequence[str] | None = None
        self._notes: dict[str, Card] = {}
        self._runner = Runner(self._compute, self._show, budget, paced=True)

    @property
    def is_idle(self) -> bool:
        return self._runner.is_idle

    def set_cards(self, plot_names: Sequence[str], note_names: Sequence[str]) -> None:
        """Draw on these from the next state on. Those that may show a plot start empty, unless they are the same."""
        if plot_names == self._plot_names:
            return
        self._plot_names, self.refusal = plot_names, None
        self._notes = {name: self._notes.get(name) or Card() for name in note_names}
        # A Bokeh figure cannot come back once it has left the page, so no card is kept for later.
        self.cards = self._notes | {name: Card(holder) for name, holder in zip(plot_names, self.holders)}

    def forget_cards(self) -> None:
        """The next that are set start empty, even if they are the same."""
        self._plot_names = None

    def holder_number(self, name: str) -> int | None:
        holder = self.cards[name].holder
        return None if holder is None else self.holders.index(holder)

    def start(self, state: State) -> None:
        self._runner.start(self._new_request(state))

    def redraw(self, state: State) -> None:
        self._runner.submit(self._new_request(state))

    def note_painted(self) -> None:
        self._runner.note_painted()

    def contents(self) -> dict[str, Content]:
        """What is on the screen."""
        return {name: card.content for name, card in self.cards.items() if card.content is not None}

    def _new_request(self, state: State) -> _Request[State]:
        self._newest = _Request(state, self.cards)
        self.status = self.status or WORKING
        return self._newest

    def _compute(self, request: _Request[State]) -> Steps:
        for step in self._draw(request.state):
            if isinstance(step, Pause):
                yield step
            else:
                yield {name: partial(_render, request.cards[name], drawing) for name, drawing in step.items()}

    def _show(self, request: _Request[State], report: JobReport) -> None:
        # Frozen, Bokeh lists the document's models once at the end, and not again for each new figure.
        with pn.io.hold(self._runner.document, freeze=any(card.has_new_figure for card in request.cards.values())):
            self.status = report.status or ("" if request is self._newest else WORKING)
            # Until a job has something to show, the plots are the old ones, and so is what is said of them.
            has_news = bool(report.updates) or report.is_last
            # A job for cards that have gone would put its figures in the holders of their successors.
            if has_news and request.cards is self.cards:
                report.apply_updates()
                self.refusal = report.refusal
                if report.refusal is None:
                    self.doubt = report.doubt
            self._on_report()


def _render(card: Card, drawing: Drawing) -> Update:
    return card.prepare(content_of(drawing))
