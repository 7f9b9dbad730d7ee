"""Undo, redo, pin, play and stories, without a browser."""

import re

import numpy as np
import pytest
from forms import Reader
from numpy.testing import assert_allclose

import ttrviz as tv
from ttrviz.builders import MeasureBuilder
from ttrviz.dashboards.live.history import MAX_STEPS, History
from ttrviz.dashboards.pages.favard.page import favard_page
from ttrviz.dashboards.stories import STORIES

K = np.arange(1, 6)


@pytest.mark.exhaustive
def test_every_kind_of_edit_is_undone_and_redone_in_order():
    explorer = Reader(tv.explore(n=4, methods=["sp"]))
    edits = [
        lambda: explorer.enter("alpha", "3"),
        lambda: explorer.click("Add a mass"),
        lambda: explorer.enter("Mass", "-"),
        lambda: explorer.click("Remove this mass"),
        lambda: explorer.choose("Measure", "Formula"),
        lambda: explorer.enter("Weight w(x)", "exp(-t x^2)"),
        lambda: explorer.enter("t value", "20"),
        lambda: explorer.click("Pin"),
        lambda: explorer.click("Add an interval"),
        lambda: explorer.enter("HD", True),
        lambda: explorer.click("Zeros"),
        lambda: explorer.choose("Preset", "Three bands"),
        lambda: explorer.click("Unpin"),
    ]

    def seen():
        return explorer.store.snapshot(), explorer.text(".pinned") != ""

    states = [seen()]
    for edit in edits:
        edit()
        assert seen() != states[-1]
        states.append(seen())
    for state in states[-2::-1]:
        explorer.click("Undo")
        assert seen() == state
    assert explorer.control("Undo")["aria-disabled"] == "true"
    for state in states[1:]:
        explorer.click("Redo")
        assert seen() == state


def test_a_drag_is_one_step_and_a_new_edit_ends_redo():
    explorer = Reader(tv.explore(n=4, methods=[]))
    for alpha in ("5", "6", "7"):
        explorer.enter("alpha", alpha, gesture="one drag")
    explorer.click("Undo")
    assert explorer.store.builder.measure() == tv.freud(4)
    explorer.enter("alpha", "2", gesture="one drag")
    explorer.click("Redo")
    assert explorer.store.builder.measure() == tv.freud(2)
    explorer.click("Undo")
    assert explorer.store.builder.measure() == tv.freud(4)


def test_undo_reaches_the_users_own_builder_and_its_edits():
    builder = MeasureBuilder.of(tv.laguerre(1))
    knob, explorer = builder.pieces[0].knobs["alpha"], Reader(tv.explore(builder, n=4, methods=[]))
    knob.value = 3
    assert explorer.control("alpha value")["value"] == "3"
    explorer.click("Undo")
    assert knob.value == 1


def test_the_history_is_bounded():
    history = History(0)
    for entry in range(1, MAX_STEPS + 11):
        history.record(entry)
    while history.can_undo:
        history.undo()
    assert history.present == 10


def test_pinned_curves_stay_as_ghosts_on_every_tab_until_unpinned():
    explorer = Reader(tv.explore(tv.hermite(), n=6, methods=[]))
    explorer.click("Pin")
    explorer.choose("Measure", "Laguerre")
    assert_allclose(explorer.layer("coefficients", "true").y, K, rtol=1e-14)
    assert_allclose(explorer.layer("coefficients", "pinned true").y, np.sqrt(K / 2), rtol=1e-14)
    explorer.click("Zeros")
    assert_allclose(
        explorer.layer("weights", "pinned Gauss weights").x, np.polynomial.hermite.hermgauss(6)[0], rtol=1e-14
    )
    explorer.click("Unpin")
    assert "pinned" not in explorer.text(".legend")


def test_two_precisions_can_be_compared():
    explorer = Reader(tv.explore(n=20, methods=["hd"], bits=24))
    explorer.click("Pin")
    explorer.enter("Bits value", "113")
    assert explorer.layer("errors", "HD").y[8] < 1e-25 < 1e-7 < explorer.layer("errors", "pinned HD").y[8]
    assert "24 bits" in explorer.text(".pinned")


def test_a_stale_page_cannot_be_pinned():
    explorer = Reader(tv.explore(n=4, methods=[]))
    explorer.enter("alpha value", "-1")
    explorer.click("Pin")
    assert explorer.page.view.pinned is None


def test_live_plots_can_be_pinned_and_undone():
    view = Reader(tv.live(lambda n: tv.plots.weights(tv.jacobi(), n), n=(2, 9, 3)))
    view.click("Pin")
    view.enter("n", "5")
    assert [len(view.layer("0", name).x) for name in ("Gauss weights", "pinned Gauss weights")] == [5, 3]
    view.click("Undo")
    assert len(view.layer("0", "Gauss weights").x) == 3


def test_a_ghost_is_of_the_present_method_degrees_and_integrand():
    def ghosts(card):
        names = (layer.style.name for layer in explorer.page.board.cards[card].content.layers)
        return {name.removeprefix("pinned ") for name in names if name.startswith("pinned ")}

    explorer = Reader(tv.explore(tv.jacobi(), n=12, methods=["hd"]))
    explorer.click("Pin")
    explorer.enter("SP", True)
    assert {"HD", "SP"} <= ghosts("errors")
    explorer.click("Stability")
    explorer.choose("Method", "SP")
    assert "SP" in ghosts("inherent")
    assert "HD" not in ghosts("inherent")
    explorer.click("Polynomials")
    explorer.enter("Degrees", "5")
    explorer.enter("Function to expand", "x^3")
    assert ghosts("polynomials") == {"p₅", "zeros"}
    ghost = explorer.layer("expansion", "pinned f")
    assert_allclose(ghost.y, ghost.x**3, rtol=1e-14)
    explorer.click("Quadrature")
    explorer.click("size")
    explorer.enter("Integrand", "x^4")
    explorer.enter("Nodes value", "3")
    assert_allclose(explorer.layer("convergence", "pinned Gauss").shown[:3], [1, 4 / 9, 0], atol=1e-14)
    assert len(explorer.layer("rules", "pinned Gauss").x) == 3
    explorer.enter("Integrand", "x^")
    assert "unpin" not in explorer.banner
    assert explorer.control("Integrand")["aria-invalid"] == "true"


def test_nodes_that_were_in_sight_are_pinned_and_named():
    explorer = Reader(tv.explore(tv.jacobi(), n=5, methods=[]))
    explorer.click("Quadrature")
    explorer.click("Pin")
    explorer.enter("Nodes value", "3")
    assert len(explorer.layer("rules", "pinned Gauss").x) == 7
    assert "7 nodes" in explorer.text(".pinned")
    explorer.click("Table")
    assert "draws no ghosts" in explorer.text(".pinned")


@pytest.mark.exhaustive
def test_the_papers_tables_leave_a_ghost_where_they_change():
    paper = Reader(tv.paper_page())
    before = paper.text("[data-key='tables 2'] .tables")
    paper.click("Pin")
    assert not paper.html.select(".ghost")
    paper.enter("ξ", "0.5")
    assert paper.text(".ghost .tables") == before != paper.text("[data-key='tables 2'] .note > .tables")
    paper.click("Pin")
    assert "xi = 0.5 in experiment 2" in paper.text(".pinned")


def told(story):
    pages = {"explorer": lambda: tv.explore(n=3, bits=24), "freud": tv.freud_lab, "favard": favard_page}
    page = Reader(pages[story.page]())
    page.enter("N value", "9")
    before = page.store.snapshot()
    page.click("Stories")
    page.page.act(f"story.{story.key}")
    return page, before


@pytest.mark.parametrize("story", STORIES.values(), ids=STORIES)
def test_a_story_shows_its_one_plot_with_every_control_that_it_names(story):
    page, before = told(story)
    assert {name: getattr(page.store, name) for name in story.settings} == story.settings
    assert [card["data-key"] for card in page.html.select(".card:has(.plot)")] == [story.card]
    assert (page.banner, page.html.select("dialog")) == ("", [])
    assert "$" not in page.text(".story") != ""
    words, html = f"{story.question} {story.answer}", page.html.select_one(".body")
    sliders = {track["aria-label"] for track in html.select("[type=range]")}
    assert {*re.findall(r"(?:[Dd]rag \$\\?|Move |(?:double|Raise|drag) (?=B))(\w+)", words)} <= sliders
    labels = {each.get_text().lower() for each in html.select("button, label")}
    named = re.findall(r"Press (Pin)|“(?:\+ )?([^”]+)”|(function to expand)", words)
    assert {"".join(each).lower() for each in named} <= labels
    page.click("Undo")
    assert (page.store.snapshot(), page.text(".story")) == (before, "")


def test_the_whole_page_is_one_click_from_a_story_and_the_story_one_undo_from_that():
    explorer, _ = told(STORIES["christoffel"])
    assert not explorer.controls("Start again")
    explorer.enter("N value", "20")
    explorer.click("Show the whole page")
    assert (len(explorer.html.select(".card")), explorer.store.n, explorer.text(".story")) == (4, 20, "")
    explorer.click("Undo")
    explorer.click("Start again")
    assert explorer.store.n == 10
    explorer.store.builder.pieces[0].kind = "hermite"
    assert explorer.text(".story") == ""


def test_a_story_gives_a_refusal_whose_field_it_has_hidden():
    explorer, _ = told(STORIES["paige"])
    explorer.enter("Mass", "-1")
    assert "negative" in explorer.banner
