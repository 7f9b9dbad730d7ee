"""What all pages share: a store that can be undone, a board that draws it, and the screen that shows both."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

import panel as pn
from markupsafe import Markup
from param.parameterized import Event

from ttrviz.core.caches import cached_property
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.shield import shielded
from ttrviz.dashboards import hosting
from ttrviz.dashboards.live import link
from ttrviz.dashboards.live.board import Board
from ttrviz.dashboards.live.doubts import doubt_sentence
from ttrviz.dashboards.live.drawings import Content, Drawings, final_contents, over_ghosts
from ttrviz.dashboards.live.history import History
from ttrviz.dashboards.live.job import DRAWING_BUDGET, Budget
from ttrviz.dashboards.live.link import LinkState
from ttrviz.dashboards.live.screen import Screen
from ttrviz.dashboards.stories import Story
from ttrviz.dashboards.widgets.card import CardLook, card_html
from ttrviz.dashboards.widgets.fixtures import fixtures
from ttrviz.dashboards.widgets.form import Form
from ttrviz.dashboards.widgets.markup import NOTHING, Attribute, alert, joined, tag
from ttrviz.dashboards.widgets.markup import Content as Html
from ttrviz.dashboards.widgets.notes import MeasureHeading
from ttrviz.dashboards.widgets.sliders import Slider

FAULT_NOTICE = "That could not be done, through a fault in ttrviz. The server's log has the details."

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class View:
    """One step of undo. `state` and `pinned` are snapshots of the store, and `story` is the key of the open one."""

    state: Any
    pinned: Any = None
    story: str = ""


class _Ghosts(NamedTuple):
    """The `contents` of the `state` that stands for the `pinned` one in the present view."""

    pinned: Any
    state: Any
    contents: Mapping[str, Content]


class Dialog:
    title: str

    def html(self, form: Form) -> Html:
        raise NotImplementedError

    def close(self) -> None:
        """Stop any work."""


class PageLayout(pn.Column):
    """`layout.select(PageLayout)` leads from any Panel layout to the pages in it."""

    page: "Page"


class Page:
    """A subclass says what is drawn and how it is laid out, and calls `start` when it is ready.

    The `store` has `snapshot()`, `restore(snapshot)` and an event `changed`. After each action of the visitor and
    each report of the board, the page is written afresh from them.
    """

    # How many cards may show a plot at one time, the cards that never do, and the look of each.
    plot_count: int
    note_names: Sequence[str] = ()
    looks: Mapping[str, CardLook]
    budget: ClassVar[Budget] = DRAWING_BUDGET
    # The key of the slider that works in a saved view, unless another is chosen.
    saved_slider = ""

    def __init__(self, store: Any, place: str) -> None:
        hosting.set_up()
        self.store, self.form = store, Form()
        self.history = History(View(store.snapshot()))
        self.board: Board[View] = Board(self.draw_view, self._show_report, self.plot_count, self.budget)
        self.screen = Screen(fixtures(place), self.board.holders, self._receive)
        # Called after each edit, when no action is under way. It may edit the store again.
        self.on_change: Callable[[], None] = lambda: None
        self.dialog: Dialog | None = None
        # Stands in the banner until the next action.
        self.notice = ""
        self._dialogs_opened = 0
        self._receipt = ""
        self._drawn: View | None = None
        self._is_editing = False
        self._ghosts = _Ghosts(None, None, {})

    def draw(self, state: Any) -> Drawings:
        raise NotImplementedError

    def plot_names(self, state: Any) -> Sequence[str]:
        """The cards that may show a plot."""
        raise NotImplementedError

    def new_store(self) -> Any:
        raise NotImplementedError

    def sliders(self, store: Any) -> list[Slider]:
        """Those of this store or of a copy of it."""
        raise NotImplementedError

    def html(self) -> Html:
        raise NotImplementedError

    def describe(self, state: Any) -> Html:
        """A few words that tell one state from another."""
        raise NotImplementedError

    def typed_settings(self, state: Any) -> list[str]:
        """Those that the plots depend on and that have no slider, each as "name = text"."""
        return []

    def link_state(self, state: Any) -> LinkState:
        """The state as JSON can hold it. That of a store of `Settings` is so already."""
        return state

    def state_in(self, fields: LinkState) -> Any:
        """The inverse of `link_state`. It may raise anything if the fields are damaged."""
        return self.store.checked(fields)

    def saved_names(self, state: Any) -> Sequence[str]:
        """The cards of a saved view, in their order."""
        return [*self.note_names, *self.plot_names(state)]

    def ghost_state(self, pinned: Any, state: Any) -> Any:
        """The state whose charts are the ghosts behind those of `state`."""
        return pinned

    def drawn_state(self) -> Any:
        return self.view.state

    def is_beside_field(self, refusal: TtrvizError) -> bool:
        """Whether `html` puts this refusal beside the control that caused it."""
        return False

    def view_changed(self) -> None:
        """Called after each edit. The browser keeps the link, to come back to this view after a lost connection."""
        if self.screen.is_served:
            try:
                self.screen.address = self.link()
            except TtrvizError:
                self.screen.address = ""  # The last link would now be false.

    @cached_property
    def layout(self) -> PageLayout:
        layout = PageLayout(self.screen, sizing_mode="stretch_width", margin=0)
        layout.page = self
        return layout

    @property
    def view(self) -> View:
        return self.history.present

    @property
    def story(self) -> Story | None:
        """The one that is being told."""
        return None

    @property
    def ghosts(self) -> Mapping[str, Content]:
        """The contents of the pinned state, once they have been computed."""
        return self._ghosts.contents if self._ghosts.pinned == self.view.pinned else {}

    @property
    def is_stale(self) -> bool:
        """Whether the plots show something other than the controls do."""
        return self.board.refusal is not None or bool(self.form.refused_numbers)

    def check_numbers(self) -> None:
        """Nothing leaves the page while a field shows one number and the view has another."""
        for refused in self.form.refused_numbers.values():
            raise TtrvizError(
                f"“{refused.label}” shows {quoted(refused.typed)}, but the view still has {refused.value}. "
                f"{refused.message} Mend that field first, or press Undo."
            )

    def start(self) -> None:
        self.store.param.watch(self._store_changed, "changed")
        self._set_cards()
        self.board.start(self._newly_drawn())
        self.render()

    def act(self, key: str, value: object = "", gesture: str | None = None) -> None:
        """Do what the control of this key does."""
        self._act(key, value, gesture)
        self.on_change()

    def show_view(self, view: View) -> None:
        """Go to a view, as one edit."""
        self.form.refused_numbers.clear()
        self.history.record(view)
        self.restore_view()

    def link(self) -> str:
        """What follows the page's path in a link to the present view."""
        view, fields = self.view, dict(self.link_state(self.view.state))
        if view.pinned is not None and not (pinned := self.link_state(view.pinned)).get("data"):
            fields["pinned"] = pinned
        if self.story is not None:
            fields["story"] = view.story
        return link.address_of(fields)

    def open_link(self, text: object) -> None:
        def view_in(fields: LinkState) -> View:
            pinned = self.state_in(fields["pinned"]) if "pinned" in fields else None
            return View(self.state_in(fields), pinned, str(fields.get("story", "")))

        try:
            self.show_view(link.restored(str(text), view_in))
        except TtrvizError as refusal:
            self.notice = str(refusal)

    def undo(self) -> None:
        """A refused number goes first: it stands in its field, though it has changed nothing."""
        if self.form.refused_numbers:
            self.form.refused_numbers.popitem()
        else:
            self.history.undo()
            self.restore_view()

    def redo(self) -> None:
        self.history.redo()
        self.restore_view()

    def restore_view(self) -> None:
        """Bring the store to the history's present."""
        self.store.restore(self.view.state)
        # The sliders of a half-typed formula may differ, and that must not count as another edit.
        self.history.present = replace(self.view, state=self.store.snapshot())

    def open_dialog(self, dialog: Dialog) -> None:
        self.dialog = dialog
        self._dialogs_opened += 1

    def close_dialog(self) -> None:
        if self.dialog is not None:
            self.dialog.close()
        self.dialog = None

    @property
    def dialog_key(self) -> str:
        """It is new at each opening, by which the browser tells a reopened dialog from one that it has closed."""
        return f"dialog {self._dialogs_opened}"

    def refresh(self) -> None:
        """Write the page, and draw it again if what it should draw has changed."""
        self._set_cards()
        if self._drawn != View(self.drawn_state(), self.view.pinned):
            self.board.redraw(self._newly_drawn())
        self.render()

    @shielded
    def render(self) -> None:
        status = tag("div", self.board.status, class_="status", role="status", data_receipt=self._receipt)
        html = self.form.written(lambda: joined([self.html(), status]))
        self.form.on("open link", self.open_link)
        self.screen.html = str(html)

    def draw_view(self, view: View) -> Drawings:
        if view.pinned is None:
            yield from self.draw(view.state)
        else:
            yield from over_ghosts(self.draw(view.state), self._ghosts_of(view))

    def card(self, name: str, controls: Html = NOTHING, **attributes: Attribute) -> Markup:
        board = self.board
        content, look = board.cards[name].content, self.looks.get(name, CardLook())
        assert not isinstance(content, MeasureHeading)
        holder, is_working = board.holder_number(name), board.refusal is None
        return card_html(name, content, holder, look, controls, is_working=is_working, **attributes)

    def outcome(self) -> str:
        """What must be said of the plots: that they are stale, or how far they may be off."""
        refusal = self.board.refusal
        if not self.is_stale:
            return doubt_sentence(self.board.doubt)
        # A story may have hidden that field.
        if refusal is None or (self.is_beside_field(refusal) and self.story is None):
            return "These plots are stale until the input is mended: see the message beside the field."
        return f"{refusal} These plots are stale."

    def banner(self) -> Markup:
        return tag("div", alert(f"{self.notice} {self.outcome()}".strip()), class_="banner")

    @shielded
    def _receive(self, message: Mapping[str, Any]) -> None:
        if "painted" in message:
            self.board.note_painted()
            return
        if "shown" in message:
            if message["shown"] != self.screen.frame:
                self._draw_afresh()
            return
        self._receipt = str(message["receipt"])
        try:
            self._act(message["key"], message["value"], message["gesture"])
        except Exception:
            # The browser sends nothing more until it has its receipt.
            _log.exception("An action failed")
            self.notice = FAULT_NOTICE
            self.render()
        # A user's watcher that fails here is no fault of ours, and Panel reports it as it does any other.
        self.on_change()

    def _act(self, key: str, value: object, gesture: str | None) -> None:
        before, self.notice, self._is_editing = self.view, "", True
        try:
            self.form.act(key, value)
        finally:
            self._is_editing = False
        self._follow_store(before, gesture)

    def _draw_afresh(self) -> None:
        """For a browser that has missed updates, and so may lack the figures that the next would go to."""
        self.board.forget_cards()
        self._drawn = None
        self.refresh()

    def _store_changed(self, event: Event) -> None:
        if not self._is_editing:
            self._follow_store(self.view, gesture=None)
            self.on_change()

    def _follow_store(self, before: View, gesture: str | None) -> None:
        self.history.record(replace(self.view, state=self.store.snapshot()), gesture)
        if self.view != before:
            self.view_changed()
        self.refresh()

    def _set_cards(self) -> None:
        self.board.set_cards(self.plot_names(self.view.state), self.note_names)

    def _newly_drawn(self) -> View:
        self._drawn = View(self.drawn_state(), self.view.pinned)
        return self._drawn

    def _ghosts_of(self, view: View) -> Mapping[str, Content]:
        state, (_, known_state, contents) = self.ghost_state(view.pinned, view.state), self._ghosts
        if state != known_state:
            try:
                contents = final_contents(self.draw(state), last_pause=1)
            except TtrvizError as refusal:
                # If the present view is refused too, as for a half-typed integrand, the pin is not at fault.
                final_contents(self.draw(view.state), last_pause=1)
                raise TtrvizError(f"The pinned view cannot be drawn here, so unpin it. {refusal}") from None
        self._ghosts = _Ghosts(view.pinned, state, contents)
        return contents

    @shielded
    def _show_report(self) -> None:
        self.render()
        self.screen.frame += 1
        if not hosting.is_served():
            # In a notebook, changes to a Bokeh figure have to be sent by hand. In a script this does nothing.
            pn.io.push_notebook(self.layout)
