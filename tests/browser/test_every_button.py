"""Each button of each page is pressed, and checked by its kind. A kind that has no check here fails the test."""

from xml.etree import ElementTree

import pytest
from axe_playwright_python.sync_playwright import Axe
from PIL import Image

import ttrviz as tv
from ttrviz.dashboards.pages.explorer.links import explorer_link
from ttrviz.dashboards.pages.explorer.store import TAB_NAMES

FRAME_OF_CARD = """button => {
  const plot = button.closest(".card").querySelector(".plot")
  const shown = figures().find(f => plot.contains(Bokeh.index.find_one(f)?.parent.parent.el))
  return [shown.x_range, shown.y_range].flatMap(range => [range.start, range.end])
}"""
ABOUT_BUTTONS = """buttons => buttons.map(button => ({
  action: button.dataset.do, key: button.dataset.key, isTerm: button.matches(".term"),
}))"""


class Presser:
    def __init__(self, here, folder):
        self.here, self.page, self.folder = here, here.page, folder

    def press_all(self, selector):
        """Every press leaves the page as it was, so the buttons keep their places."""
        self.here.settle()
        buttons = self.page.locator(selector)
        found = buttons.evaluate_all(ABOUT_BUTTONS)
        assert found
        for index, about in enumerate(found):
            button = buttons.nth(index)
            if about["isTerm"]:
                self.term(button)
            elif about.get("action"):
                getattr(self, about["action"].replace("-", "_"))(button)
            else:
                self.server_button(button, about["key"])

    def term(self, button):
        button.click()
        tip = self.page.locator(".tip")
        assert tip.is_visible()
        assert tip.locator("p").count() == len(button.get_attribute("data-terms").split())
        box, window = tip.bounding_box(), self.page.viewport_size
        assert 0 <= box["x"] <= window["width"] - box["width"]
        assert 0 <= box["y"] <= window["height"] - box["height"]
        self.page.keyboard.press("Escape")
        assert not tip.is_visible()

    def zoom_in(self, button):
        left, right, bottom, top = button.evaluate(FRAME_OF_CARD)
        button.click()
        zoomed = button.evaluate(FRAME_OF_CARD)
        assert left < zoomed[0] < zoomed[1] < right
        assert bottom < zoomed[2] < zoomed[3] < top
        self.home = [left, right, bottom, top]

    def zoom_out(self, button):
        button.dblclick()
        left, right, _, _ = button.evaluate(FRAME_OF_CARD)
        assert left < self.home[0] < self.home[1] < right

    def reset(self, button):
        button.click()
        assert button.evaluate(FRAME_OF_CARD) == self.home

    def svg(self, button):
        picture = ElementTree.parse(self.here.downloaded(button, self.folder)).getroot()
        texts = [element.text for element in picture.findall(".//{*}text")]
        card = button.locator("xpath=ancestor::section[1]")
        assert texts[0] == card.locator(".plot").get_attribute("data-title")
        assert set(card.locator(".legend > *").all_text_contents()) <= set(texts)
        assert len(picture.findall("./{*}svg")[-1].findall(".//{*}path")) > 10

    def png(self, button):
        with Image.open(self.here.downloaded(button, self.folder)) as picture:
            assert picture.width == 1600
            plot = picture.convert("L").crop((200, 250, 1500, 850))
            assert plot.getextrema()[0] < 200 < plot.getextrema()[1]

    def expand(self, button):
        card, window = button.locator("xpath=ancestor::section[1]"), self.page.viewport_size
        button.click()
        box = card.bounding_box()
        assert box["width"] > 0.95 * window["width"]
        assert box["height"] > 0.85 * window["height"]
        self.page.keyboard.press("Escape")
        assert self.page.locator(".bar").is_visible()

    def dark(self, button):
        def is_dark():
            return self.page.locator(".ttrviz").evaluate("root => getComputedStyle(root).colorScheme") == "dark"

        for expected in (True, False):
            button.click()
            assert is_dark() == expected

    def projector(self, button):
        heights = []
        for _ in range(2):
            button.click()
            heights.append(self.page.locator("h1").bounding_box()["height"])
        assert heights[0] > 1.3 * heights[1]

    def server_button(self, button, key):
        """What each edit computes is checked by a test of its own. Here it must change the page, and be undone."""
        if key in ("undo", "redo") or "true" in map(button.get_attribute, ("aria-pressed", "aria-selected")):
            return
        is_opener, before = button.get_attribute("aria-expanded") is not None, self.controls()
        button.click()
        self.here.settle()
        assert self.controls() != before, key
        if self.page.get_by_role("dialog").count():
            self.here.click("Close")
        elif is_opener:
            button.click()
        else:
            after = self.controls()
            self.undo_or_redo("Undo", before)
            self.undo_or_redo("Redo", after)
            self.here.click("Undo")
        self.here.settle()
        assert self.controls() == before, key

    def undo_or_redo(self, name, expected):
        self.here.click(name)
        self.here.settle()
        assert self.controls() == expected

    def controls(self):
        script = "all => all.map(each => [each.dataset.key, each.value, each.ariaPressed, each.ariaSelected])"
        return self.page.locator(":is(button, input, select, dialog)[data-key], .syntax").evaluate_all(script)


def serious_faults(here):
    here.settle()
    found = Axe().run(here.page).response["violations"]
    return [
        f"{fault['id']}: {node['html'][:150]}"
        for fault in found
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"]
    ]


@pytest.mark.parametrize("tab", TAB_NAMES)
@pytest.mark.exhaustive
def test_the_explorer(visit, tmp_path, tab):
    here = visit(explorer_link(tv.jacobi() + tv.masses([2]), 12))
    here.open_tab(tab)
    assert not serious_faults(here)
    if tab == "Map":
        # A small map shows its other buttons only once it fills the window.
        here.click("Enlarge", here.card("map of hd"))
        Presser(here, tmp_path).press_all(".expanded .tools button:not([data-do=expand])")
        here.click("Enlarge", here.card("map of hd"))
    # Play has a test of its own, since it changes the page for a while.
    in_cards = ".card button:not([data-key=play], [data-pick] .tools > :not([data-do=expand]))"
    Presser(here, tmp_path).press_all(".page button" if tab == "Overview" else in_cards)


@pytest.mark.parametrize("address", ["freud", "favard", "paper"])
@pytest.mark.exhaustive
def test_the_other_pages(visit, tmp_path, address):
    here = visit(address)
    assert not serious_faults(here)
    Presser(here, tmp_path).press_all(".page button")


@pytest.mark.exhaustive
def test_the_dialogs_and_the_dark_theme_have_no_serious_fault(visit, tmp_path):
    here = visit(explorer_link(tv.weight("t", 0, 1, parameters={"t": 1}), 5) + "&theme=dark")
    for name in ("Syntax and examples", "Scale and exponents", "Range of t", "Pin"):
        here.click(name)
    here.enter("N value", "many")
    assert not serious_faults(here)
    assert here.page.evaluate("figure('bₙ').renderers.find(r => r.name == 'true').glyph.line_color.value") == "#f4f6f9"
    (tmp_path / "wind.csv").write_text("speed\n1\n3\n2\n")
    for name in ("Link", "Export", "Upload", "Stories"):
        here.click(name)
        if name == "Upload":
            here.page.get_by_label("Choose a file").set_input_files(tmp_path / "wind.csv")
            here.sees("Use this measure")
        assert not serious_faults(here), name
        here.page.keyboard.press("Escape")
