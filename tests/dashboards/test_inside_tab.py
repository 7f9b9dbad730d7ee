"""The Inside tab without a browser: its sentences against the numbers, its table, and its step."""

import re

import numpy as np
import oracle
import own_methods
import pytest
from bs4 import BeautifulSoup
from forms import Reader
from numpy.testing import assert_allclose

import ttrviz as tv
from ttrviz.analysis.inside.digits import Decimal
from ttrviz.core.caches import cold_start
from ttrviz.core.errors import Breakdown
from ttrviz.dashboards.pages.explorer import links
from ttrviz.dashboards.pages.explorer.inside_tab import INSIDE_LOOKS
from ttrviz.dashboards.pages.explorer.store import Store
from ttrviz.dashboards.saved_views import saved_view_of
from ttrviz.dashboards.widgets import digits
from ttrviz.dashboards.widgets.glossary import TERMS
from ttrviz.dashboards.widgets.markup import joined
from ttrviz.methods import pcl
from ttrviz.plots.inspection import chart_of
from ttrviz.solve.named.registry import METHODS

WITH_MASS = tv.jacobi() + tv.masses([2])
_AS_TYPED = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789")


def inside(mu, n, key, step, **options):
    here = Reader(tv.explore(mu, n, **{"methods": [], **options}))
    here.store.param.update(tab="Inside", suspect=key, step=step)
    return here


def caption(here, card):
    return here.page.board.cards[card].content.look_for


def numbers_in(sentence):
    """Those outside its mathematics, with their powers of ten."""
    words = re.sub(r"\$.*?\$", "", sentence).replace("×10", "e")
    words = re.sub(r"10(?=[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])", "1e", words).translate(_AS_TYPED)
    return [float(each) for each in re.findall(r"-?\d+(?:\.\d+)?(?:e-?\d+)?", words)]


@pytest.mark.parametrize("key", METHODS)
def test_each_method_has_typeset_lines_and_its_own_coefficients(key):
    mu = tv.freud(4) if METHODS[key].requires else WITH_MASS
    here, result = inside(mu, 20, key, 9), tv.recurrence(mu, 20, key)
    assert METHODS[key].title in here.text("[data-key=lines] h2")
    assert len(here.html.select(".lines dd:has(math)")) >= 3
    assert not re.search(
        r"[$\\_^]", here.text(".card:not([data-key=source], [data-key=variables], [data-key=quantity])")
    )
    assert not re.search(r"[$\\^]", here.text("[data-key=quantity]"))
    assert f"def {METHODS[key].algorithm.__name__}(" in here.text(".source")
    assert len(here.html.select(".variables meter")) >= 3
    table = [[float(cell.get_text()) for cell in row.select("td")] for row in here.html.select(".digits tbody tr")]
    assert_allclose(table, np.c_[np.arange(10), result.a[:10], result.b[:10]], rtol=0, atol=1e-15)
    assert here.text(".digits [aria-current] td:first-child") == "9"


def test_the_orbits_captions_hold():
    here = inside(tv.freud(4), 40, "dp", 27)
    found, true = tv.recurrence(tv.freud(4), 40, "dp").b[27], float(oracle.freud(4, 0, 28)[1][27])
    assert_allclose(numbers_in(caption(here, "quantity")), [found**2, true**2], rtol=1e-5, atol=0)
    assert_allclose(here.layer("quantity", "this step").y, found**2, rtol=1e-15, atol=0)
    step, error, right = numbers_in(caption(here, "history"))
    assert (step, error) == (27, float(f"{abs(found / true - 1):.0e}"))
    assert abs(right + np.log10(abs(found / true - 1))) <= 0.05
    here.enter("Step value", "3")
    assert "right to these digits" in caption(here, "quantity")


@pytest.mark.parametrize("key", ["hd", "apc"])
def test_the_pivots_captions_hold(key):
    here = inside(tv.freud(4), 40, key, 26)
    found = np.prod(tv.recurrence(tv.freud(4), 40, key).b[:27] ** 2)
    true = float(np.prod(oracle.freud(4, 0, 27)[1]) ** 2)
    assert_allclose(numbers_in(caption(here, "quantity")), [found, true], rtol=1e-5, atol=0)
    gap = here.layer("quantity", "largest term of its sum").y[-1] - np.log10(found)
    expected = [26, gap, -np.log10(abs(found / true - 1))]
    assert_allclose(numbers_in(caption(here, "history")), expected, rtol=0, atol=0.0501)


def test_the_captions_of_a_polynomial_at_a_mass_hold():
    here = inside(WITH_MASS, 40, "sp", 25)
    found, exact = here.layer("quantity", "SP"), here.layer("quantity", "exact")
    true = abs(tv.recurrence(WITH_MASS, 40).polynomials(2.0)[25].item())
    assert (found.x[-1], found.y[-1] > 1e6 * true) == (2, True)
    assert_allclose(exact.y[-1], true, rtol=1e-9, atol=0)
    drawn, count, place, error = numbers_in(caption(here, "quantity"))
    assert len(found.x) == drawn < count
    assert (place, error) == (2, float(f"{found.y[-1]:.0e}"))
    assert_allclose(numbers_in(caption(here, "history")), [25, found.y[-1], true], rtol=0.05, atol=0)
    assert here.text("[data-key=history] h2").startswith("pk at the watched node, x = 2")
    here.choose("Method", "LZ")
    here.enter("Step value", "39")
    assert caption(here, "history") == "At step 39, LZ's $√w |p_k|$ at this node is below 10⁻¹⁶, as it should be."


def test_an_error_far_below_a_doubles_rounding_is_still_given():
    *_, error = numbers_in(caption(inside(WITH_MASS, 20, "lz", 19, bits=200), "quantity"))
    assert 2.0**-200 < error < 2.0**-185


def test_pcls_captions_hold():
    here = inside(WITH_MASS, 12, "pcl", 5, bits=24)
    assert "rules, of 13 nodes each" in here.text("[data-key=quantity] h2")
    weights = 10 ** here.layer("quantity", "PCL's rules").y[:-1]
    error = abs(weights / np.polynomial.legendre.leggauss(13)[1] - 1).max()
    assert numbers_in(caption(here, "quantity")) == [float(f"{error:.0e}")]
    assert caption(here, "history") == "PCL tried 2 sizes of rule, from $N_s$ = 12 to 13 nodes, where it settled."
    assert here.layer("history", "PCL").y[-1] < here.layer("history", "tolerance").y[0]
    assert "just what PC does" in caption(inside(tv.jacobi(), 5, "pcl", 2), "lines")


def test_pcl_says_so_if_a_weight_has_too_few_moments_for_a_second_round():
    here = inside(tv.weight("(1 + x^2)^-8") + tv.masses([1]), 7, "pcl", 6)
    assert caption(here, "history") == "PCL could make no rules past $N_s$ = 7, so it had nothing to compare."


def test_pcl_says_so_if_its_first_rule_fails(monkeypatch):
    def failing(*arguments):
        raise Breakdown("a Gauss weight is 0/0")

    monkeypatch.setattr(pcl, "gauss_rule", failing)
    with cold_start():
        here = inside(WITH_MASS, 7, "pcl", 6)
    assert caption(here, "quantity") == "PCL made no rules: a Gauss weight is 0/0."


def test_the_marked_digits_grow_leftwards_and_the_caption_counts_the_others():
    here = inside(tv.freud(4), 40, "dp", 27)
    cells = here.html.select(".digits td:last-child")
    marked = [len(cell.mark.get_text()) for cell in cells[10::4]]
    assert marked == sorted(set(marked))
    assert numbers_in(caption(here, "digits")) == [16 - len(cells[-1].mark.get_text()), 16]


@pytest.mark.parametrize(
    ("number", "hidden", "expected"),
    [
        (Decimal(False, "12345", 1, 3), range(0), " 12.3[45]"),
        (Decimal(True, "12345", -2, 5), range(0), "-0.012345"),
        (Decimal(True, "12345", -1, 0), range(0), "[-0.12345]"),
        (Decimal(True, "00045", 2, 4), range(0), "-0.4[5]"),
        (Decimal(False, "12345", -30, 1), range(0), " 1.[2345]e-30"),
        (Decimal(False, "1234567890" * 3, 0, 10), range(3, 7), " 1.23…890[1234567890…]"),
    ],
)
def test_a_number_is_written_with_its_wrong_digits_marked(number, hidden, expected):
    assert re.sub("<mark>(.*)</mark>", r"[\1]", str(joined(digits._number(number, hidden)))) == expected


def test_with_many_bits_the_first_wrong_digit_stays_in_sight():
    here = inside(tv.freud(4), 30, "hd", 29, bits=256)
    last = here.html.select(".digits td:last-child")[-1]
    assert "…" in last.contents[0]
    assert last.mark.get_text()[0].isdigit()
    assert len(last.get_text()) < 25


def test_a_breakdown_is_told_on_the_cards_and_the_steps_end_there():
    here, breakdown = inside(tv.freud(4), 60, "dp", 59), tv.recurrence(tv.freud(4), 60, "dp").breakdown
    assert re.search(rf"broke down at step {breakdown}: b² = −.*not positive", here.text("[data-key=lines]"))
    assert all(
        caption(here, card).startswith(f"DP broke down at step {breakdown}.") for card in ("quantity", "history")
    )
    assert here.text(".digits [aria-current] td") == f"{breakdown} breakdown"
    assert here.layer("quantity", "this step").y[0] < 0


def test_a_method_that_does_not_apply_says_why():
    here = inside(tv.jacobi(), 10, "dp", 3)
    assert "DP applies only to Freud weights" in here.text(".card")
    assert not here.html.select(".plot, .waiting")


def test_a_plain_function_has_its_source_and_its_digits_marked():
    def rough(mu, n):
        return np.zeros(n), np.r_[np.pi**0.25, np.sqrt(np.arange(1, n) / 2)] + 2e-6

    def silent(mu, n):
        return [], []

    here = inside(tv.hermite(), 8, "rough", 7, methods=[rough, silent])
    assert "rough is not declared with tv.method" in here.text("[data-key=variables]")
    assert "def rough(mu, n):" in here.text(".source")
    assert numbers_in(caption(here, "digits")) == [6, 16]
    here.choose("Method", "silent")
    assert "broke down at step 0: the method returned no more coefficients" in here.text("[data-key=lines]")
    assert caption(here, "digits") == "silent broke down before it gave any coefficient."


def test_a_measure_with_too_few_coefficients_says_how_many_it_has():
    here = inside(tv.masses([1, 2, 4]), 3, "sp", 24)
    assert here.control("Step value")["value"] == "2"
    here.enter("N value", "5")
    assert re.search(r"\b3\b", here.text("aside [role=alert]"))
    assert "see the message beside the field" in here.banner


def test_the_step_is_undone_and_is_in_the_link_only_if_it_was_moved():
    assert "step" not in links.link_state(Store(tab="Inside").snapshot())
    here = inside(tv.hermite(), 30, "hd", 24)
    here.enter("Step value", "7")
    restored = links.store_in(here.page.link_state(here.page.view.state))
    assert (restored.tab, restored.suspect, restored.step) == ("Inside", "hd", 7)
    here.click("Undo")
    assert list(here.layer("quantity", "this step").x) == [24]
    here.enter("Step value", "30")
    assert "Step must be from 0 to 29" in here.text(".steps")


def test_a_pinned_view_follows_the_step():
    here = inside(tv.freud(4), 30, "hd", 24)
    here.click("Pin")
    here.enter("Bits value", "113")
    here.enter("Step value", "20")
    pinned, present = here.layer("history", "pinned right in the pivot"), here.layer("history", "right in the pivot")
    assert len(pinned.y) == len(present.y) == 21
    assert present.y[-1] > pinned.y[-1] + 15


def test_a_saved_view_has_a_frame_for_each_step():
    here = inside(tv.hermite(), 6, "hd", 4)
    view = saved_view_of(here.page.layout, "step")
    assert ([frame.label for frame in view.frames], view.start) == (list("012345"), 4)
    for step, frame in enumerate(view.frames):
        assert len(BeautifulSoup(frame.contents["digits"].html, "html.parser").select("tbody tr")) == step + 1


def test_every_term_of_the_tab_is_in_the_glossary():
    assert {term for look in INSIDE_LOOKS.values() for term in look.terms.split()} <= set(TERMS)


def test_the_plot_for_notebooks_is_that_of_the_tab():
    chart = chart_of(tv.plots.inside(tv.compare(WITH_MASS, 30, ["pc"]), "PC", 25))
    assert chart.look_for == caption(inside(WITH_MASS, 30, "pc", 25), "quantity")


@pytest.mark.parametrize(
    ("method", "step", "message"),
    [
        ("sp", 5, "at most 4"),
        ("sp", 1.5, "whole number"),
        ("hd", 1, "not in this comparison"),
        ("dp", 1, "only to Freud weights"),
        ("auto", 1, "auto is no one algorithm"),
        ("reference", 1, "has no steps"),
    ],
)
def test_the_plot_refuses_what_it_cannot_draw(method, step, message):
    with pytest.raises(tv.TtrvizError, match=message):
        tv.plots.inside(tv.compare(tv.jacobi(), 5, ["sp", "dp", "auto"]), method, step)


def test_dollar_signs_in_the_name_of_a_method_stay_on_every_tab():
    def method(mu, n):
        return [0] * n, [1] * n

    method.__name__ = "$x_$"
    explorer = tv.explore(tv.hermite(), 8, [method])
    page = Reader(explorer)
    page.store.suspect = "$x_$"
    for tab in ("Stability", "Inside", "Map"):
        explorer.tab = tab
        assert "$x_$" in page.text("h2")
        assert "\\$" not in page.html.get_text()


def test_a_users_source_and_messages_stay_text():
    def sly(x, w, n):
        yield x @ w / w.sum(), w.sum() ** 0.5
        raise ValueError("<img src=x> $x$")

    here = inside(tv.hermite(), 4, "a <i> $y$", 3, methods=[tv.method(sly, name="a <i> $y$")])
    assert all("<img src=x> $x$" in here.text(f"[data-key={card}]") for card in ("source", "lines"))
    assert "a <i> $y$" in here.text("[data-key=source] h2")
    assert not here.html.select(".card img, .card i")


def test_the_sensitivity_is_shown_for_the_methods_that_read_moments():
    here = inside(tv.laguerre(), 6, "lapack", 0, methods=[own_methods.lapack])
    here.click("Stability")
    assert "Which moment moves" in here.text("[data-key=sensitivity]")
    assert here.layer("conditioning", "lapack").is_drawn
    here.choose("Method", "SP")
    assert not here.html.select("[data-key=sensitivity]")
