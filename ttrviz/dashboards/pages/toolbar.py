"""Undo, redo and pin, which every page has."""

from dataclasses import replace

from markupsafe import Markup

from ttrviz.dashboards.pages.page import Page
from ttrviz.dashboards.widgets.markup import NOTHING, Content, row, tag
from ttrviz.dashboards.widgets.terms import term

# A description of a measure is cut here, so that it cannot push the plots off the screen.
MAX_DESCRIPTION_CHARACTERS = 110


def editing_buttons(page: Page) -> Content:
    form, history = page.form, page.history
    # A button that is disabled loses the keyboard's focus, so these only say that they are.
    return (
        form.button("undo", "Undo", page.undo, "undo", title="Undo (Ctrl+Z)", aria_disabled=not history.can_undo),
        form.button("redo", "Redo", page.redo, "redo", title="Redo (Ctrl+Y)", aria_disabled=not history.can_redo),
        form.button("pin", "Pin", lambda: _pin(page, page.view.state), "pin", data_terms="pin"),
    )


def pinned_strip(page: Page) -> Markup:
    if page.view.pinned is None:
        return NOTHING
    words = tag("p", term(tag("b", "Pinned"), "pin"), ": ", shortened(page.describe(page.view.pinned)))
    return row(words, page.form.button("unpin", "Unpin", lambda: _pin(page, None), "close"), class_="pinned")


def shortened(description: str, most: int = MAX_DESCRIPTION_CHARACTERS) -> str:
    return description if len(description) <= most else f"{description[:most]}…"


def _pin(page: Page, state: object) -> None:
    page.history.record(replace(page.view, pinned=state))
