"""Choosing a method on the Inside tab and scrubbing through its steps."""

import math

import numpy as np
import pytest
from pages import PHONE, in_sight

import ttrviz as tv
from ttrviz.builders import MeasureBuilder
from ttrviz.dashboards.pages.explorer.links import explorer_link, link_to
from ttrviz.dashboards.pages.explorer.store import Store

AT_THE_MASS, PIVOTS = "√w |pₖ| there", "log₁₀ |pivot|"


def present_row(here):
    return here.page.locator(".digits [aria-current]")


@pytest.mark.exhaustive
def test_scrubbing_shows_stieltjes_grow_at_a_mass_and_lose_its_digits(visit):
    here = visit(explorer_link(tv.jacobi() + tv.masses([2]), 30))
    here.open_tab("Inside")
    here.choose("Method", "SP")
    here.sees("SP: Stieltjes procedure")
    here.enter("Step value", "14")
    here.expect(AT_THE_MASS, "this step", [14], "x")
    here.settle()
    assert here.drawn(AT_THE_MASS, "SP")[-1] < 1e-6
    assert all(len(wrong) < 4 for wrong in present_row(here).locator("mark").all_inner_texts())

    here.press("Step", "End")
    here.expect(AT_THE_MASS, "this step", [29], "x")
    here.settle()
    assert here.drawn(AT_THE_MASS, "SP")[-1] > 1e-3 > 1e-14 > here.drawn(AT_THE_MASS, "exact")[-1]
    wrong = present_row(here).locator("mark").last
    assert len(wrong.inner_text()) > 10
    assert wrong.evaluate("mark => getComputedStyle(mark).textDecorationLine") == "underline"
    assert in_sight(here, ".card, .lines, .digits [aria-current]") == [True] * 6

    visit(here.address()).expect(AT_THE_MASS, "this step", [29], "x")
    here.click("Undo")
    here.expect(AT_THE_MASS, "this step", [14], "x")


@pytest.mark.exhaustive
def test_a_phone_shows_the_step_beside_a_plot_and_the_longest_lines_whole(visit):
    here = visit(link_to(Store(MeasureBuilder.of(tv.freud(4)), tab="Inside", suspect="mc")), **PHONE)
    assert in_sight(here, ".steps input[type=range], [data-key=quantity] .plot") == [True, True]
    assert all(
        note.evaluate("note => note.scrollWidth <= note.clientWidth") for note in here.page.locator(".note").all()
    )


@pytest.mark.exhaustive
def test_the_step_works_in_a_saved_view(visit, tmp_path):
    explorer = tv.explore(tv.laguerre(), 6)
    explorer.page.store.tab = "Inside"
    tv.save(explorer, tmp_path / "inside.html", slider="Step")
    saved = visit((tmp_path / "inside.html").as_uri())
    pivots = np.log10([math.factorial(k) ** 2 for k in range(6)])
    saved.expect(PIVOTS, "HD", pivots)
    saved.press("Step", "ArrowLeft", 2)
    saved.expect(PIVOTS, "HD", pivots[:4])
    saved.sees("Step 3 gives")
