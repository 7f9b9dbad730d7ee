import re

import pytest
from bs4 import BeautifulSoup
from forms import Reader

import ttrviz as tv
from ttrviz.dashboards.pages.explorer.store import TAB_NAMES
from ttrviz.dashboards.pages.favard.page import favard_page
from ttrviz.dashboards.widgets import terms
from ttrviz.dashboards.widgets.markup import tag
from ttrviz.dashboards.widgets.notes import measure_heading
from ttrviz.dashboards.widgets.sliders import BITS, Slider
from ttrviz.dashboards.widgets.typeset import math, prose


def parsed(html):
    return BeautifulSoup(html, "html.parser")


def test_text_stays_text_in_an_element_an_attribute_and_mathematics():
    trap = '"><img src=x>'
    html = parsed(tag("p", [trap, (prose(trap), math(r"\text{<img src=x>} < 1"))], title=trap))
    assert (html.p["title"], html.select("img")) == (trap, [])
    assert html.get_text().startswith(2 * trap)


def test_mathematics_in_a_sentence_is_typeset():
    html = parsed(prose(r"So $e_N \leq 1$."))
    assert (html.get_text(), len(html.select("math msub"))) == ("So eN≤1.", 1)


def test_a_long_formula_can_break_before_each_term_and_loses_nothing():
    terms_of_sum = [f"{k}x^{k}" for k in range(2, 22)]
    runs = parsed(measure_heading(tv.weight(f"exp(-({' + '.join(terms_of_sum)}))", 0)).html).select("math")
    assert len(runs) >= len(terms_of_sum)
    assert "+".join(terms_of_sum).replace("^", "") in "".join(run.get_text() for run in runs)


@pytest.mark.parametrize(
    ("mu", "text"),
    [
        (tv.weight("x", 0, 1) + tv.weight("x", 2, 3), "dμ=xdx|(0,1)∪(2,3)"),
        (tv.weight("x", 0, 2) + tv.weight("x", 1, 3), "dμ=xdx|(0,2)+xdx|(1,3)"),
        (tv.weight("x", 0, 1) + 2 * tv.weight("x", 2, 3), "dμ=xdx|(0,1)+2[xdx|(2,3)]"),
    ],
)
def test_one_weight_on_separate_intervals_is_written_once(mu, text):
    assert parsed(measure_heading(mu).html).get_text() == text


def every_page():
    explorer = Reader(tv.explore(tv.weight("exp(-t x^2)", parameters={"t": 1}) + tv.masses([1]), n=8))
    explorer.click("Scale and exponents")
    explorer.click("Pin")
    for tab in TAB_NAMES:
        explorer.click(tab)
        yield explorer.html
    yield from (Reader(view).html for view in (tv.explore(n=8), tv.freud_lab(), favard_page(), tv.paper_page()))


@pytest.mark.exhaustive
def test_every_term_has_an_explanation_and_no_mathematics_is_left_raw():
    glossary = parsed(str(terms.glossary()).replace("template", "div"))
    explained = {entry["id"] for entry in glossary.select("p")}
    for html in (*every_page(), glossary):
        used = {key for element in html.select("[data-terms]") for key in element["data-terms"].split()}
        assert used <= explained
        assert not re.findall(r".{0,20}(?:\$|\b[a-z]_[A-Za-z0-9]|\w\^).{0,20}", html.get_text())


@pytest.mark.parametrize(
    ("value", "lo", "hi", "step", "most", "expected"),
    [
        (4.05, 0.5, 6.0, 0.1, 8, [1, 2, 3, 4, 4.05, 5, 6]),
        (0.3, 0.1, 0.4, 0.1, 64, [0.1, 0.2, 0.3, 0.4]),
        (60, 1, 500, 1, 8, [60, 100, 200, 300, 400, 500]),
    ],
)
def test_frames_stand_at_round_values_and_at_the_present_one(value, lo, hi, step, most, expected):
    assert Slider("key", "label", value, lo, hi, step, print).samples(most) == expected


def test_frames_of_a_slider_with_stops_stand_at_those():
    bits = Slider("key", "label", 54, 11, 512, 1, print, stops=BITS)
    assert bits.samples(64) == sorted([54, *BITS])
    assert len(bits.samples(8)) <= 8
