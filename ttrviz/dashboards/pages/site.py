"""The pages that have an address: their common bar, their links, and their stories."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from markupsafe import Markup

from ttrviz.dashboards import hosting
from ttrviz.dashboards.live import link
from ttrviz.dashboards.pages.catalog import PAGES, address_of
from ttrviz.dashboards.pages.dialogs import TextDialog, dialog_html, offer
from ttrviz.dashboards.pages.download import DownloadDialog, FileChoice
from ttrviz.dashboards.pages.page import Page, PageLayout, View
from ttrviz.dashboards.pages.storytelling import StoriesDialog, story_words
from ttrviz.dashboards.pages.toolbar import editing_buttons, pin_button, pinned_strip
from ttrviz.dashboards.stories import STORIES, Story
from ttrviz.dashboards.widgets.equations import equations
from ttrviz.dashboards.widgets.fixtures import LOOK_BUTTONS
from ttrviz.dashboards.widgets.markup import NOTHING, Content, classes, row, tag
from ttrviz.dashboards.widgets.sliders import slider_html

STORIES_HINT = "Results to see in one click"
DATA_REMARK = "Data from a file is not in the link. Export the measure to keep it."


class SitePage(Page):
    """A bar over a sidebar and a main area. Its module has a row in `catalog.py`.

    Served with its header, it `owns_window`: it fills that, the address bar follows it, and it links to the other
    pages. Anywhere else it is a guest, and keeps to its own box.
    """

    def __init__(self, store: Any, header: bool) -> None:
        self.address, self.has_header = address_of(type(self)), header
        self.owns_window = header and hosting.is_served()
        super().__init__(store, "window" if self.owns_window else "cell" if header else "embedded")
        if self.owns_window:
            hosting.use_page_template()

    def sidebar(self) -> Content:
        raise NotImplementedError

    def formula(self) -> Content:
        """The line of mathematics at the top."""
        return equations()

    def main(self) -> Content:
        return self.formula(), self.strips(), self.card_grid(self.plot_names(self.view.state))

    def story_control(self, name: str) -> Content:
        """One of those that a story names."""
        if name == "Pin":
            return row(pin_button(self, "outlined"))
        return next(slider_html(self.form, each) for each in self.sliders(self.store) if each.label == name)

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

    def opened(self, reads_address: bool = True) -> PageLayout:
        """Start the page, from the link or the story in the visitor's address if that is the page's own."""
        if reads_address and self.owns_window:
            if text := link.in_query("state"):
                self.open_link(text)
            elif (story := self._own_story(link.in_query("story"))) is not None:
                self.open_story(story)
            self.history.forget()
        self.start()
        return self.layout

    def open_story(self, story: Story) -> None:
        self.close_dialog()
        self.show_view(View(self.start_of(story), story=story.key))

    def close_story(self) -> None:
        self.history.record(replace(self.view, story=""))

    @property
    def story(self) -> Story | None:
        story = self._own_story(self.view.story)
        return story if story is not None and self.fits_story(self.start_of(story)) else None

    def html(self) -> Content:
        if (story := self.story) is None:
            aside, main = tag("aside", self.sidebar()), self.main()
        else:
            aside, main = self._story_aside(story), (self.formula(), self.strips(), self.card_grid([story.card]))
        body = tag("div", aside, tag("main", main, class_=classes("main", stale=self.is_stale)), class_="body")
        return self._bar(), body, dialog_html(self)

    def strips(self) -> Content:
        """What stands over the cards."""
        return pinned_strip(self), self.banner()

    def card_grid(self, names: Iterable[str], key: str | None = None) -> Markup:
        """Cards that fill the rest of the window. With another `key` they are new ones, and start at their top."""
        cards = (self.card(name, self.card_controls(name)) for name in names)
        return tag("div", cards, class_="cards filling", data_key=key)

    def _own_story(self, key: object) -> Story | None:
        story = STORIES.get(str(key))
        return story if story is not None and story.page == self.address else None

    def _story_aside(self, story: Story) -> Markup:
        whole = self.form.button("story.close", "Show the whole page", self.close_story, "expand")
        restart = self.form.button("story.restart", "Start again", lambda: self.open_story(story), "reset")
        is_at_start = self.view == View(self.start_of(story), story=story.key)
        buttons = row(whole, NOTHING if is_at_start else restart, class_="exits wrapped")
        words = story_words(story, map(self.story_control, story.controls))
        return tag("aside", words, buttons, class_="story", data_key=story.key)

    def _bar(self) -> Markup:
        form = self.form
        # A story of another page is a link to that page.
        stories = [story for story in STORIES.values() if self.owns_window or story.page == self.address]
        open_stories = partial(self.open_dialog, StoriesDialog(self.address, stories, self.open_story))
        buttons = (
            form.button("stories", "Stories", open_stories, "stories", title=STORIES_HINT) if stories else "",
            editing_buttons(self),
            form.button("link", "Link", self._show_link, "link", title="Link to this view") if self.owns_window else "",
            self.buttons(),
            form.button("export", "Export", self._open_export, "download", title="Export"),
            LOOK_BUTTONS,
        )
        actions = tag("div", buttons, class_="actions")
        if not self.has_header:
            return tag("div", actions, class_="bar")
        links = (
            tag("a", page.title, href=address, aria_current="page" if address == self.address else None)
            for address, page in PAGES.items()
        )
        navigation = tag("nav", links, aria_label="Pages") if self.owns_window else NOTHING
        return tag("header", tag("h1", "ttrviz"), navigation, actions, class_="bar")

    def _open_export(self) -> None:
        offer(self, "Export", lambda title: DownloadDialog(title, self, self.files()))

    def _show_link(self) -> None:
        states = (state for state in (self.view.state, self.view.pinned) if state is not None)
        remark = DATA_REMARK if any(self.link_state(state).get("data") for state in states) else ""
        offer(self, "Link to this view", lambda title: TextDialog(title, self.link(), remark, is_address=True))
