"""The list of stories, and the words that tell one beside its plot."""

from collections.abc import Callable, Sequence
from functools import partial

from markupsafe import Markup

from ttrviz.dashboards.pages.catalog import PAGES
from ttrviz.dashboards.pages.page import Dialog
from ttrviz.dashboards.stories import Story
from ttrviz.dashboards.widgets.form import Form
from ttrviz.dashboards.widgets.markup import NOTHING, Content, paragraph, tag
from ttrviz.dashboards.widgets.typeset import prose


class StoriesDialog(Dialog):
    """A story of another page is a link to that page."""

    title = "Stories"

    def __init__(self, address: str, stories: Sequence[Story], on_chosen: Callable[[Story], None]) -> None:
        self._address, self._stories, self._on_chosen = address, stories, on_chosen

    def html(self, form: Form) -> Content:
        introduction = "Each sets the view, says what to look for, and asks what a control will do."
        entries = (self._entry(form, story) for story in self._stories)
        return paragraph(introduction, "hint"), tag("div", entries, class_="stories")

    def _entry(self, form: Form, story: Story) -> Markup:
        label = tag("b", prose(story.title)), tag("span", _place(story), class_="hint")
        if story.page == self._address:
            return form.button(f"story.{story.key}", label, partial(self._on_chosen, story))
        return tag("a", label, href=f"{story.page}?story={story.key}")


def _place(story: Story) -> str:
    place = story.settings.get("tab", PAGES[story.page].title)
    return f"{place} · {story.preset}" if story.preset else str(place)


def story_words(story: Story, controls: Content = NOTHING) -> Content:
    """They stay the same through every edit, so that a slider under them stays under the pointer."""
    return (
        tag("h2", prose(story.title)),
        tag("p", tag("i", "At the start: "), prose(story.look_for)),
        tag("p", prose(story.question), class_="question"),
        controls,
        tag("details", tag("summary", "Answer"), prose(story.answer)),
    )
