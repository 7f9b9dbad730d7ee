"""Undo, redo and pin, which every page has."""

from dataclasses import replace

from markupsafe import Markup

from ttrviz.dashboards.pages.page import Page
from ttrviz.dashboards.widgets.markup import NOTHING, Content, row, tag
from ttrviz.dashboards.widgets.terms import term


def editing_buttons(page: Page) -> Content:
    form, history = page.form, page.history
    is_stale = page.board.refusal is not None

    def pin() -> None:
        if not is_stale:
            _pin(page, page.view.state)

    # A button that is disabled loses the keyboard's focus, so these only say that they are.
    return (
        form.button("undo", "Undo", page.undo, "undo", title="Undo (Ctrl+Z)", aria_disabled=not history.can_undo),
        form.button("redo", "Redo", page.redo, "redo", title="Redo (Ctrl+Y)", aria_disabled=not history.can_redo),
        form.button("pin", "Pin", pin, "pin", data_terms="pin", aria_disabled=is_stale),
    )


def pinned_strip(page: Page) -> Markup:
    if page.view.pinned is None:
        return NOTHING
    words = term(tag("b", "Pinned:"), "pin"), page.describe(page.view.pinned)
    return row(words, page.form.button("unpin", "Unpin", lambda: _pin(page, None), "close"), class_="pinned")


def _pin(page: Page, state: object) -> None:
    page.history.record(replace(page.view, pinned=state))
