"""The pages on a projector and on a phone, and a plot under the pointer."""

import numpy as np
import pytest
from pages import PHONE, in_sight

import ttrviz as tv
from ttrviz.dashboards.pages.explorer.links import explorer_link
from ttrviz.dashboards.stories import STORIES


def test_the_overview_fits_a_projector_also_in_large_type(visit):
    here = visit()
    for _ in range(2):
        assert in_sight(here, ".card") == [True] * 4
        assert in_sight(here, ".diagnosis tbody tr") == [True] * 8
        assert min(each.bounding_box()["height"] for each in here.page.locator(".bk-Figure").all()) > 150
        here.click("Projector")


@pytest.mark.parametrize("address", ["explorer", "freud", "favard"])
@pytest.mark.exhaustive
def test_a_phone_shows_a_slider_beside_a_plot_and_explains_by_touch(visit, address):
    here = visit(address, **PHONE)
    assert in_sight(here, ".plot")[0]
    assert in_sight(here, "input[type=range]")[0]
    assert here.page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    here.button("Explain the recurrence").tap()
    here.sees("follows from the two before it")
    here.page.locator("h1").tap()
    here.no_longer_sees("follows from the two before it")


@pytest.mark.exhaustive
def test_a_long_formula_is_whole_in_sight(visit):
    polynomial = " + ".join(f"{k} x^{2 * k}" for k in range(1, 25))
    here = visit(explorer_link(tv.weight(f"sqrt(2) * ({polynomial})", 0, 1), 5))
    assert len(pieces := in_sight(here, ".formula math")) > 20
    assert all(pieces)


@pytest.mark.exhaustive
def test_a_term_is_explained_by_pointer_and_by_keyboard(visit):
    here = visit()
    here.page.get_by_role("checkbox", name="HD").hover()
    here.sees("HD: Hankel determinants")
    here.page.locator("h1").hover()
    here.no_longer_sees("HD: Hankel determinants")
    here.field("Bits value").focus()
    here.page.keyboard.press("Shift+Tab")
    assert "53" in here.page.locator(".tip").inner_text()


@pytest.mark.exhaustive
def test_a_plot_is_panned_by_dragging_and_zoomed_by_the_wheel_until_its_frame_changes(visit):
    here = visit(explorer_link(tv.laguerre(), 20))
    here.settle()
    mouse, home = here.page.mouse, here.frame("bₙ")
    mouse.move(*here.page.evaluate("onScreen('bₙ', 10, 5)"))
    mouse.down()
    mouse.move(*here.page.evaluate("onScreen('bₙ', 14, 5)"), steps=6)
    mouse.up()
    assert here.frame("bₙ") == pytest.approx(np.add(home, [-4, -4, 0, 0]), abs=0.2)
    here.page.keyboard.down("Control")
    mouse.wheel(0, -200)
    here.until(lambda: np.diff(here.frame("bₙ"))[0] < 0.95 * np.diff(home)[0])
    here.page.keyboard.up("Control")
    here.enter("alpha value", "5")
    here.until(lambda: here.frame("bₙ")[:2] == home[:2] and here.frame("bₙ")[3] > home[3])


@pytest.mark.exhaustive
def test_a_slider_stays_at_hand_while_a_plot_fills_the_window(visit):
    here = visit(explorer_link(tv.laguerre(), 5))
    here.click("Enlarge", here.card("coefficients"))
    here.press("alpha", "End")
    k, alpha = np.arange(1, 5), float(here.page.get_by_role("slider", name="alpha").get_attribute("max"))
    here.expect("bₙ", "true", np.sqrt(k * (k + alpha)))
    here.until(lambda: here.card("coefficients").locator(".bk-Figure").bounding_box()["width"] > 1200)


@pytest.mark.exhaustive
def test_a_plot_keeps_no_trace_of_its_earlier_pictures(visit):
    pixels = "() => Bokeh.index.find_one(figure('bₙ')).canvas_view.primary.canvas.toDataURL()"
    here = visit(explorer_link(tv.freud(4), 20))
    here.settle()
    first, home = here.page.evaluate(pixels), here.frame("bₙ")
    here.enter("alpha value", "1")
    here.until(lambda: here.frame("bₙ") != home and here.page.evaluate(pixels) != first)
    here.enter("alpha value", "4")
    here.until(lambda: here.page.evaluate(pixels) == first)


@pytest.mark.parametrize("key", STORIES)
@pytest.mark.exhaustive
def test_a_story_has_a_large_plot_and_all_its_words_and_controls_in_sight_on_a_projector(visit, key):
    here = visit(f"{STORIES[key].page}?story={key}")
    here.click("Projector")
    here.page.get_by_text("Answer").click()
    assert all(in_sight(here, ".story > *, .card, .card input"))
    assert here.page.locator(".plot").bounding_box()["height"] >= 380
