"""The frame of a dialog, and the dialog that offers a text to copy."""

from collections.abc import Callable
from dataclasses import dataclass

from markupsafe import Markup

from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.pages.page import Dialog, Page
from ttrviz.dashboards.widgets.form import Form, browser_button
from ttrviz.dashboards.widgets.markup import NOTHING, Content, alert, paragraph, row, tag


def dialog_html(page: Page) -> Markup:
    if page.dialog is None:
        return NOTHING
    title, key = page.dialog.title, page.dialog_key
    page.form.on(key, lambda value: page.close_dialog())
    top = row(tag("h2", title), browser_button("close", "", "close", class_="plain", aria_label="Close"))
    return tag("dialog", tag("div", top, page.dialog.html(page.form)), data_key=key, aria_label=title)


def offer(page: Page, title: str, make_dialog: Callable[[str], Dialog]) -> None:
    """Open a dialog of this title that lets something leave the page, or one that says why nothing can."""
    try:
        page.check_numbers()
        page.open_dialog(make_dialog(title))
    except TtrvizError as refusal:
        page.open_dialog(RefusalDialog(title, str(refusal)))


@dataclass
class RefusalDialog(Dialog):
    title: str
    message: str

    def html(self, form: Form) -> Content:
        return alert(self.message)


@dataclass
class TextDialog(Dialog):
    """If the text `is_address`, the browser puts the page's path before it."""

    title: str
    text: str
    remark: str = ""
    is_address: bool = False

    def html(self, form: Form) -> Content:
        address = self.text if self.is_address else None
        area = tag("textarea", self.text, readonly=True, rows=9, aria_label=self.title, data_address=address)
        copy = browser_button("copy", "Copy", "copy", class_="filled", autofocus=True)
        return area, paragraph(self.remark, "hint"), row(copy, tag("output"))
