"""Undo, redo and pin, which every page has."""

from collections.abc import Callable
from dataclasses import replace

from markupsafe import Markup

from ttrviz.dashboards.pages.page import Page
from ttrviz.dashboards.widgets.markup import NOTHING, Content, row, tag
from ttrviz.dashboards.widgets.terms import term


def editing_buttons(page: Page) -> Content:
    form = page.form

    def step(name: str, action: Callable[[], None], keys: str, is_possible: bool) -> Markup:
        # A button that is disabled loses the keyboard's focus, so these only say that they are.
        key, title = name.lower(), f"{name} ({keys})"
        return form.button(key, name, action, key, title=title, aria_disabled=not is_possible, data_repeats=True)

    return (
        step("Undo", page.undo, "Ctrl+Z", page.history.can_undo or bool(form.refused_numbers)),
        step("Redo", page.redo, "Ctrl+Y", page.history.can_redo),
        NOTHING if page.story is not None and "Pin" in page.story.controls else pin_button(page),
    )


def pin_button(page: Page, class_: str | None = None) -> Markup:
    def pin() -> None:
        if not page.is_stale:
            _pin(page, page.view.state)

    return page.form.button("pin", "Pin", pin, "pin", class_=class_, data_terms="pin", aria_disabled=page.is_stale)


def pinned_strip(page: Page) -> Markup:
    if page.view.pinned is None:
        return NOTHING
    unpin = page.form.button("unpin", "Unpin", lambda: _pin(page, None), "close")
    return row(pinned_words(page), unpin, class_="pinned")


def pinned_words(page: Page) -> Content:
    return term(tag("b", "Pinned:"), "pin"), page.describe(page.view.pinned)


def _pin(page: Page, state: object) -> None:
    page.history.record(replace(page.view, pinned=state))
