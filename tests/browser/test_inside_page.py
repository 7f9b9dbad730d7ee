"""Choosing a method on the Inside tab and scrubbing through its steps."""

import math
import sys

import numpy as np
import pytest
from pages import PHONE, ROOT, Visit, free_port, in_sight, running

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
    assert in_sight(here, "[data-key=source], [data-key=quantity], [data-key=variables]") == [True] * 3
    here.page.locator("[data-key=digits]").evaluate("card => card.scrollIntoView()")
    assert in_sight(here, ".digits [aria-current]") == [True]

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


SHADES = """rows => rows.map(row => {
    const pixel = document.createElement("canvas").getContext("2d")
    pixel.fillStyle = getComputedStyle(row).backgroundColor
    pixel.fillRect(0, 0, 1, 1)
    return pixel.getImageData(0, 0, 1, 1).data[3]
})"""


@pytest.mark.exhaustive
def test_a_users_method_goes_from_the_flag_to_its_shaded_source(browser):
    port, methods = free_port(), str(ROOT / "tests" / "own_methods.py")
    with running([sys.executable, "-m", "ttrviz", "serve", "--port", str(port), "--methods", methods], port):
        here = Visit(browser, f"http://127.0.0.1:{port}/explorer")
        here.settle()
        here.sees("Unstable: it loses")
        here.open_tab("Inside")
        here.settle()
        here.choose("Method", "planted")
        here.settle()
        again = Visit(browser, here.address())
        for each in (here, again):
            each.sees("is to blame")
            each.settle()
            rows = each.page.locator(".source tbody tr")
            shades = rows.evaluate_all(SHADES)
            assert "2**30" in rows.nth(int(np.argmax(shades))).inner_text()
            assert max(shades) > 4 * sorted(shades)[-2]
        again.page.close()

        here.enter("Step value", "0")
        here.sees("By step 0, no line's rounding")
        here.choose("Method", "lapack")
        here.sees("lapack falls back to doubles on line")
        here.settle()
        assert not here.faults
        here.page.close()
