import numpy as np
import pytest

import ttrviz as tv
from ttrviz.builders import MeasureBuilder
from ttrviz.dashboards.pages.explorer.links import link_to
from ttrviz.dashboards.pages.explorer.store import Store

# The right digits of the last coefficient, in the strip of this value.
LAST_DIGITS = """([label, value]) => {
  const {image: [image], y: [bottom], dh: [height]} = figure(label).renderers[0].data_source.data
  const [strips, n] = image.shape
  return image[Math.floor((value - bottom) / height * strips) * n + n - 1]
}"""


@pytest.mark.exhaustive
def test_the_map_shows_where_mc_holds_and_a_click_moves_the_slider(visit):
    here = visit(link_to(Store(MeasureBuilder.of(tv.freud(4)), n=24, methods=["mc"], tab="Map")))
    here.expect("alpha", "present setting", [4, 4])
    here.settle()
    at_2, at_4 = (here.page.evaluate(LAST_DIGITS, ["alpha", alpha]) for alpha in (2, 4))
    assert at_2 > 13 > 1 > at_4
    here.page.mouse.click(*here.page.evaluate("onScreen('alpha', 10, 2)"))
    here.expect("alpha", "present setting", [2, 2])
    assert here.field("alpha value").input_value() == "2"
    here.choose("Against", "Bits")
    here.expect("Bits", "present setting", [53, 53])
    here.settle()
    here.page.mouse.click(*here.page.evaluate("onScreen('Bits', 10, 113)"))
    here.expect("Bits", "present setting", [113, 113])
    here.open_tab("Overview")
    here.expect("bₙ", "true", np.sqrt(np.arange(1, 24) / 2))


@pytest.mark.exhaustive
def test_small_maps_share_one_color_bar_and_get_their_own_with_their_buttons_once_large(visit):
    def bars_and_buttons():
        here.settle()
        bars = here.page.evaluate("figures().filter(isShown).filter(figure => figure.right[0].visible).length")
        return bars, here.page.locator("[data-pick] .tools button:visible").count()

    here = visit(link_to(Store(MeasureBuilder.of(tv.freud(4)), n=4, methods=["hd", "sp"], tab="Map")))
    assert bars_and_buttons() == (0, 2)
    assert here.page.locator(".color-bar").is_visible()
    here.click("Enlarge", here.card("map of hd"))
    assert bars_and_buttons() == (1, 6)
