"""The pages that have an address: their common bar, their links, and their stories."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, ClassVar

from markupsafe import Markup

from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards import hosting
from ttrviz.dashboards.live import link
from ttrviz.dashboards.live.link import LinkState
from ttrviz.dashboards.pages.dialogs import TextDialog, dialog_html
from ttrviz.dashboards.pages.download import DownloadDialog, FileChoice
from ttrviz.dashboards.pages.page import Page, View
from ttrviz.dashboards.pages.storytelling import StoriesDialog, story_strip
from ttrviz.dashboards.pages.toolbar import editing_buttons, pinned_strip
from ttrviz.dashboards.stories import STORIES, Story
from ttrviz.dashboards.widgets.fixtures import LOOK_BUTTONS
from ttrviz.dashboards.widgets.markup import NOTHING, Content, classes, tag

# The title of each page, by its address.
PAGES = {"explorer": "Explorer", "freud": "Freud lab", "favard": "Favard", "paper": "The paper"}
DATA_REMARK = "Data from a file is not in the link. Export the measure to keep it."
DATA_NOTICE = "This view had data from a file, which a link cannot hold. Upload it again."


class SitePage(Page):
    """A bar over a sidebar and a main area. When served, it fills the window and the address bar follows it."""

    address: ClassVar[str]

    def __init__(self, store: Any) -> None:
        self.is_served = hosting.is_served()
        super().__init__(store, "window" if self.is_served else "cell")
        hosting.use_page_template()

    def sidebar(self) -> Content:
        raise NotImplementedError

    def main(self) -> Content:
        raise NotImplementedError

    def link_state(self, state: Any) -> LinkState:
        raise NotImplementedError

    def state_in(self, fields: LinkState) -> Any:
        """The inverse of `link_state`. It may raise anything if the fields are damaged."""
        raise NotImplementedError

    def start_of(self, story: Story) -> Any:
        """The state in which one of this page's stories starts."""
        raise NotImplementedError

    def fits_story(self, start: Any) -> bool:
        """Whether the page is still near enough to the start of its story for the question to make sense."""
        return True

    def buttons(self) -> Content:
        """The page's own, in the bar."""
        return NOTHING

    def card_controls(self, name: str) -> Content:
        return NOTHING

    def files(self) -> Sequence[FileChoice]:
        """What can be exported besides the view."""
        return ()

    def open_address(self) -> None:
        """Start from the link or the story in the visitor's address. Call it before `start`."""
        if text := link.in_query("state"):
            self.open_link(text)
        elif (story := self._own_story(link.in_query("story"))) is not None:
            self.open_story(story)
        self.history.forget()

    def open_link(self, text: str) -> None:
        try:
            self.show_view(link.restored(text, self._view_in))
        except TtrvizError as refusal:
            self.notice = str(refusal)

    def open_story(self, story: Story) -> None:
        self.close_dialog()
        self.show_view(View(self.start_of(story), story=story.key))

    def close_story(self) -> None:
        self.history.present = replace(self.view, story="")

    def view_changed(self) -> None:
        if self.is_served:
            try:
                self.screen.address = self._link()
            except TtrvizError:
                self.screen.address = ""  # The last link would now be false.

    def html(self) -> Content:
        self.form.on("open link", lambda text: self.open_link(str(text)))
        main = tag("main", self.main(), class_=classes("main", stale=self.board.refusal is not None))
        return self._bar(), tag("div", tag("aside", self.sidebar()), main, class_="body"), dialog_html(self)

    def strips(self) -> Content:
        """What stands over the cards."""
        story = self._shown_story()
        if story is None:
            return pinned_strip(self), self.banner()
        is_at_start = self.view.state == self.start_of(story)
        strip = story_strip(self.form, story, is_at_start, lambda: self.open_story(story), self.close_story)
        return strip, pinned_strip(self), self.banner()

    def card_grid(self, names: Iterable[str]) -> Markup:
        """Cards that fill the rest of the window. A story's card comes first, so that it is in sight."""
        story = self._shown_story()
        focus = None if story is None else story.card
        in_order = sorted(names, key=lambda name: name != focus)
        cards = (self.card(name, self.card_controls(name), is_focus=name == focus) for name in in_order)
        return tag("div", cards, class_="cards filling")

    def _own_story(self, key: object) -> Story | None:
        story = STORIES.get(str(key))
        return story if story is not None and story.page == self.address else None

    def _shown_story(self) -> Story | None:
        story = self._own_story(self.view.story)
        return story if story is not None and self.fits_story(self.start_of(story)) else None

    def _bar(self) -> Markup:
        form = self.form
        links = (
            tag("a", title, href=address, aria_current="page" if address == self.address else None)
            for address, title in PAGES.items()
        )
        buttons = (
            form.button("stories", "Stories", self._open_stories, "stories", title="Results to see in one click"),
            editing_buttons(self),
            form.button("link", "Link", self._show_link, "link", title="Link to this view") if self.is_served else "",
            self.buttons(),
            form.button("export", "Export", self._open_export, "download", title="Export"),
            LOOK_BUTTONS,
        )
        navigation = tag("nav", links, aria_label="Pages") if self.is_served else NOTHING
        return tag("header", tag("h1", "ttrviz"), navigation, tag("div", buttons, class_="actions"), class_="bar")

    def _open_stories(self) -> None:
        self.open_dialog(StoriesDialog(self.address, self.is_served, self.open_story))

    def _open_export(self) -> None:
        self.open_dialog(DownloadDialog(self, self.files()))

    def _show_link(self) -> None:
        has_data = self.link_state(self.view.state).get("data")
        self.open_dialog(TextDialog("Link to this view", self._link, DATA_REMARK if has_data else "", is_address=True))

    def _link(self) -> str:
        view, fields = self.view, dict(self.link_state(self.view.state))
        if view.pinned is not None and not (pinned := self.link_state(view.pinned)).get("data"):
            fields["pinned"] = pinned
        if self._shown_story() is not None:
            fields["story"] = view.story
        return link.address_of(fields)

    def _view_in(self, fields: LinkState) -> View:
        pinned = self.state_in(fields["pinned"]) if "pinned" in fields else None
        view = View(self.state_in(fields), pinned, str(fields.get("story", "")))
        self.notice = DATA_NOTICE if fields.get("data") else ""
        return view
