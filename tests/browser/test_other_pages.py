import re

import numpy as np
import oracle

import ttrviz as tv
from ttrviz.dashboards.live import link
from ttrviz.dashboards.pages.explorer.links import store_in


def test_the_freud_lab_and_the_way_to_the_other_pages(visit):
    here = visit("freud")
    page = here.page
    here.sees(re.compile("− 1 goes like n−2[.]00"))
    here.until(lambda: here.drawn("bₙ", "computed", "x")[-1] == 999_999)
    here.open_tab("Equations")
    here.expect("bₙ²", "the positive orbit", np.array(oracle.freud(4, 0, 60)[1][1:], float) ** 2)
    short = len(here.drawn("bₙ²", "start too high"))
    here.press("k", "ArrowRight", 4)
    here.until(lambda: len(here.drawn("bₙ²", "start too high")) in range(short + 5, short + 10))
    here.sees("on all the equations at once")
    here.choose("Potential", "Double well")
    here.settle()
    here.open_tab("Asymptote")
    here.sees("The two branches meet")
    here.choose("Potential", "Freud")
    here.sees("The limit constant")
    here.settle()
    here.press(0, "ArrowLeft", 5)
    here.expect("c", "computed", [float(oracle.freud(3.5, 0, 60)[1][59]) / 59 ** (1 / 3.5)])

    page.get_by_role("link", name="Favard").click()
    here.sees("settled on 2 bands")
    page.get_by_role("link", name="The paper").click()
    here.sees("6 of 6 experiments computed")
    here.sees("2.48e-06")
    before = page.get_by_role("link", name="two bands").get_attribute("href")
    page.get_by_role("textbox", name="ξ", exact=True).fill("7")
    here.sees("xi must lie between 0 and 1")
    page.get_by_role("textbox", name="ξ", exact=True).fill("0.5")
    here.until(lambda: page.get_by_role("link", name="two bands").get_attribute("href") != before)
    state = page.get_by_role("link", name="two bands").get_attribute("href").partition("=")[2]
    assert store_in(link.decode(state)).builder.measure() == tv.two_band(0.5)
