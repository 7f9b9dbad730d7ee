"""A page without a browser: its HTML, and its controls by the names that a visitor sees."""

import panel as pn
from bs4 import BeautifulSoup

from ttrviz.dashboards.pages.page import PageLayout


class Reader:
    """Outside a server a page computes at once, so each action has taken effect when it returns."""

    def __init__(self, view):
        (layout,) = pn.panel(view).select(PageLayout)
        self.page, self.store = layout.page, layout.page.store

    @property
    def html(self):
        return BeautifulSoup(self.page.screen.html, "html.parser")

    def text(self, selector):
        return " ".join(each.get_text() for each in self.html.select(selector))

    @property
    def banner(self):
        return self.text(".banner")

    def controls(self, name, selector="button, input, select"):
        html = self.html

        def name_of(control):
            label = html.find("label", {"for": control.get("id", "")}) or control.find_parent("label") or control
            return control.get("aria-label", label.get_text())

        return [
            control for control in html.select(selector) if control.has_attr("data-key") and name_of(control) == name
        ]

    def control(self, name, selector="button, input, select"):
        (found,) = self.controls(name, selector)
        return found

    def click(self, name):
        self.page.act(self.control(name, "button")["data-key"])

    def enter(self, name, text, gesture=None):
        self.page.act(self.control(name, "input")["data-key"], text, gesture)

    def choose(self, name, label):
        chosen = self.control(name, "select")
        self.page.act(chosen["data-key"], chosen.find("option", string=label)["value"])

    def chosen(self, name):
        return self.control(name, "select").find("option", selected=True).get_text()

    def layer(self, card, name):
        (found,) = [layer for layer in self.page.board.cards[card].content.layers if layer.style.name == name]
        return found
