"""What is typed is used exactly, or refused in sight, and is not lost."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from bs4 import BeautifulSoup
from forms import Reader
from numpy.testing import assert_allclose

import ttrviz as tv
from ttrviz.builders import PieceBuilder
from ttrviz.builders.state import MAX_REMEMBERED_KNOBS

PAGES = {
    "explorer": (lambda: tv.explore(n=4, methods=[]), "N"),
    "freud": (tv.freud_lab, "N"),
    "favard": (tv.favard_page, "N"),
    "live": (lambda: tv.live(lambda n: tv.plots.weights(tv.jacobi(), n), n=(2, 20, 3)), "n"),
}


@pytest.mark.parametrize("name", PAGES)
def test_undo_takes_back_a_refused_number_and_nothing_more(name):
    make, slider = PAGES[name]
    page, box = Reader(make()), f"{slider} value"
    start = page.control(box)["value"]
    for typed, message in (("12", ""), ("2O", "not a number"), ("9999", "must be from")):
        page.enter(box, typed)
        assert message in page.text(".slider .bad")
    assert "stale" in page.banner
    for shown in ("12", start):
        page.click("Undo")
        assert (page.control(box)["value"], page.text(".bad")) == (shown, "")


@pytest.mark.parametrize("button", ["Export", "Copy as Python"])
def test_nothing_leaves_the_page_while_a_number_is_refused(button):
    explorer = Reader(tv.explore(n=4, methods=[]))
    explorer.enter("alpha value", "3,5")
    explorer.click("Zeros")
    explorer.click("Pin")
    explorer.click(button)
    assert explorer.control("alpha value")["value"] == "3,5"
    assert "with a point" in explorer.text(".slider .bad")
    assert "shows '3,5', but the view still has 4" in explorer.text("dialog .bad")
    assert not explorer.html.select("dialog textarea, dialog .filled, .pinned")


@pytest.mark.parametrize(
    "mend",
    [
        lambda page: page.enter("alpha value", "4"),
        lambda page: page.enter("alpha", "5"),
        lambda page: page.choose("Measure", "Hermite"),
        lambda page: page.choose("Preset", "Paper 1: Freud weight"),
    ],
    ids=["typed", "dragged", "gone", "preset"],
)
def test_a_refused_number_goes_once_its_field_has_another_value_or_has_gone(mend):
    explorer = Reader(tv.explore(n=4, methods=[]))
    explorer.enter("alpha value", "3,5")
    mend(explorer)
    assert not explorer.html.select(".bad, .stale")


def retype(page, field, text):
    for end in range(len(text) + 1):
        page.enter(field, text[:end], gesture="typing")


def test_a_formula_that_is_typed_again_keeps_its_parameters():
    explorer = Reader(tv.explore(tv.weight("1 + tau x^2", -1, 1, parameters={"tau": 8}), n=2, methods=[]))
    retype(explorer, "Weight w(x)", "2 + tau x^4")
    explorer.choose("Measure", "Hermite")
    explorer.choose("Measure", "Formula")
    assert explorer.store.builder.measure().moments(1) == pytest.approx([4 + 16 / 5])
    favard = Reader(tv.favard_page())
    favard.enter("t value", "1.5")
    retype(favard, "aₙ =", "t / n")
    assert_allclose(favard.store.sequences.terms("a").values[:3], [1.5, 0.75, 0.5], rtol=1e-15)


def test_the_knobs_that_are_remembered_are_bounded_and_the_latest():
    piece = PieceBuilder({"t": 3}, kind="formula", formula="t")
    for index in range(2 * MAX_REMEMBERED_KNOBS):
        piece.formula = f"c_{index}" if index % 50 else "t"
    piece.formula = "t"
    assert (piece.knobs["t"].value, len(piece.known_knobs)) == (3, MAX_REMEMBERED_KNOBS)


def test_a_fraction_is_exact_in_the_table_the_link_the_snippet_and_the_map():
    explorer = Reader(tv.explore(tv.laguerre(), n=2, methods=["sp"], bits=113))
    explorer.enter("alpha value", "1/3")
    explorer.click("Table")
    with mpmath.workdps(50):
        mean = mpmath.mpf(explorer.html.select("tbody td")[1].get_text())
        assert abs(mean - mpmath.mpf(4) / 3) < 1e-32
    other = Reader(tv.explore(n=2, methods=[]))
    other.page.act("open link", explorer.page.link().partition("=")[2])
    assert other.control("alpha value")["value"] == "1/3"
    other.click("Copy as Python")
    names = {}
    exec(other.text("textarea"), names)
    assert names["mu"] == other.store.builder.measure() == tv.laguerre(Fraction(1, 3))
    other.click("Map")
    assert other.banner == ""


def test_a_number_that_is_rounded_is_shown_as_it_is_used():
    lab = Reader(tv.freud_lab())
    lab.enter("rho value", "1/3")
    assert float(lab.control("rho value")["value"]) == lab.store.rho == 1 / 3
    explorer = Reader(tv.explore(tv.masses([0.1, 1]), n=2, methods=[], bits=113))
    assert "rounded to a double" in explorer.text("aside")


def test_two_pieces_say_whose_each_parameter_is():
    explorer = Reader(tv.explore(tv.freud(4) + tv.laguerre(2), n=2, methods=[]))
    explorer.enter("alpha of piece 2 value", "1")
    assert explorer.store.builder.measure() == tv.freud(4) + tv.laguerre(1)
    assert explorer.controls("rho value")
    first, second = explorer.store.builder.measure()._repr_latex_().split(" + ")
    assert (r"\alpha = 4" in first, r"\alpha = 1" in second) == (True, True)


def exported(explorer, filename):
    explorer.click("Export")
    explorer.choose("File", filename)
    return explorer.page.dialog.content.decode()


def test_the_exported_rule_is_the_one_that_the_tab_shows():
    explorer = Reader(tv.explore(tv.jacobi(), n=10, methods=[]))
    for tab, count in (("Quadrature", 7), ("Zeros", 10)):
        explorer.click(tab)
        table = np.genfromtxt(exported(explorer, "rule.csv").splitlines(), delimiter=",", skip_header=1)
        assert np.isclose(table.T, np.polynomial.legendre.leggauss(count)[0], rtol=0, atol=1e-14).all(axis=1).any()
        assert f"{count} nodes" in explorer.text("dialog .hint")
        explorer.click("Copy as Python")
        assert f"tv.gauss(mu, {count}," in explorer.text("textarea")


def test_a_saved_view_has_the_story_what_is_pinned_and_the_integrand():
    explorer = Reader(tv.explore(n=3))
    explorer.click("Stories")
    explorer.page.act("story.exactness")
    explorer.store.integrand = "1 + (x < 0)"
    explorer.click("Pin")
    explorer.enter("Nodes value", "8")
    saved = BeautifulSoup(exported(explorer, "view.html"), "html.parser")
    assert "Two each, to 15, 14 and 13" in saved.select_one(".story").get_text()
    assert "7 nodes, 53 bits" in saved.select_one(".pinned").get_text()
    assert saved.select(".pinned math")
    assert "Integrand = “1 + (x < 0)”" in saved.select_one(".top").get_text()
    assert [card["data-key"] for card in saved.select(".card:has(.plot)")] == ["exactness"]


def test_a_click_on_a_map_lowers_n_where_the_measure_has_fewer_coefficients():
    explorer = Reader(tv.explore(tv.discrete_chebyshev(30), n=12, methods=["sp"]))
    explorer.click("Map")
    explorer.page.act("map.pick", {"x": 3, "y": 8.2})
    assert (explorer.store.builder.measure(), explorer.store.n) == (tv.discrete_chebyshev(8), 8)
    assert explorer.banner == "At M = 8 the measure has only 8 coefficients, so N is now 8."
    explorer.click("Undo")
    assert (explorer.store.builder.measure(), explorer.store.n) == (tv.discrete_chebyshev(30), 12)


def test_a_click_on_a_map_where_there_is_no_measure_moves_nothing():
    mu = tv.weight("1 + t x", 0, 1, parameters={"t": 1})
    explorer = Reader(tv.explore(mu, n=2, methods=["sp"]))
    explorer.click("Map")
    explorer.page.act("map.pick", {"x": 1, "y": -4})
    assert explorer.store.builder.measure() == mu
    assert explorer.banner.startswith("The slider stays, since there is no measure at t = -4.")
    assert not explorer.html.select(".stale")
