"""The frame of a dialog, and the dialog that offers a text to copy."""

from collections.abc import Callable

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


class TextDialog(Dialog):
    """Shows what `make_text` gives, or its refusal. If it `is_address`, the browser puts the page's path before it."""

    def __init__(self, title: str, make_text: Callable[[], str], remark: str = "", is_address: bool = False) -> None:
        self.title, self._remark, self._is_address = title, remark, is_address
        self.text = self._refusal = ""
        try:
            self.text = make_text()
        except TtrvizError as refusal:
            self._refusal = str(refusal)

    def html(self, form: Form) -> Content:
        if self._refusal:
            return alert(self._refusal)
        address = self.text if self._is_address else None
        area = tag("textarea", self.text, readonly=True, rows=9, aria_label=self.title, data_address=address)
        copy = browser_button("copy", "Copy", "copy", class_="filled", autofocus=True)
        return area, paragraph(self._remark, "hint"), row(copy, tag("output"))
