"""Typing, dragging and pressing on the page on Favard's theorem."""

from urllib.parse import unquote

import numpy as np
from pages import in_sight

from ttrviz.dashboards.live import link

MEASURE = "weight, mass"


def moved_in(address):
    _, _, state = unquote(address).partition("state=")
    return link.decode(state)["moved"]["a"] if state else None


def test_a_formula_is_typed_and_a_term_is_dragged(visit):
    here = visit("favard")
    assert in_sight(here, ".card") == [True] * 4
    here.field("bₙ =").fill("3 - n")
    here.sees("Favard's theorem needs every bₙ to be positive")
    here.field("bₙ =").fill("1/2")
    here.press("t", "ArrowRight", 4)
    here.expect(MEASURE, "point mass", [0.75])

    here.settle()
    mouse = here.page.mouse
    mouse.move(*here.page.evaluate("onScreen('aₙ', 1, 1)"))
    mouse.down()
    mouse.move(*here.page.evaluate("onScreen('aₙ', 3, -0.8)"), steps=5)
    mouse.up()
    here.settle()
    moved, *others = here.drawn("aₙ", "term")
    assert abs(moved + 0.8) < 0.03
    assert not np.any(others)
    here.expect(MEASURE, "point mass", [moved + 1 / (4 * moved)], "x")

    # The address follows the page after a pause.
    here.until(lambda: moved_in(here.page.url) == [[1, moved]])
    visit(here.page.url).expect(MEASURE, "point mass", [1 - 1 / (4 * moved**2)])
    here.click("Undo")
    here.expect(MEASURE, "point mass", [0.75])
    here.enter("Value of aₙ", "2")
    here.expect(MEASURE, "point mass", [15 / 16])
    here.click("Put every aₙ back on its formula")
    here.expect(MEASURE, "point mass", [0.75])
