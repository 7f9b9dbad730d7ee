"""The explorer without a browser. Outside a server it computes at once."""

import ast

import numpy as np
import pytest
from forms import Reader
from sweeps import mostly_exhaustive

import ttrviz as tv
from ttrviz.builders import PieceBuilder
from ttrviz.builders.presets import PRESETS
from ttrviz.core.caches import cold_start
from ttrviz.dashboards.live.drawings import final_contents
from ttrviz.dashboards.pages.explorer.page import draw
from ttrviz.dashboards.pages.explorer.starts import preset_start
from ttrviz.dashboards.pages.explorer.store import TAB_NAMES, Store
from ttrviz.dashboards.pages.explorer.tabs import cards_of
from ttrviz.plots import elements
from ttrviz.plots.chart import Chart
from ttrviz.plots.topics.measure_chart import MASSES


def store_with_a_formula():
    store = Store(n=12, bits=80, methods=["hd", "sp"])
    store.builder.add(
        PieceBuilder({"t": 0.25}, kind="formula", formula="1 + t x", lo="-1/3", hi="pi", scale="2/3", left_exponent=0)
    )
    store.builder.masses.add("0.1", "1/4")
    return store


def figure_of(explorer, card):
    (figure,) = explorer.page.board.cards[card].holder.elements
    return figure


def test_the_snippet_reproduces_the_numbers():
    store, names = store_with_a_formula(), {}
    explorer = Reader(tv.explore(store.builder, store.n, store.methods, store.bits))
    explorer.click("Copy as Python")
    exec(explorer.text("textarea"), names)
    assert names["mu"] == store.builder.measure()
    assert (names["r"].n, names["r"].bits, names["comparison"].methods) == (12, 80, ("hd", "sp"))


def test_typed_text_stays_text_in_the_snippet():
    store, trap = store_with_a_formula(), '0\'); import os #\n"""'
    store.builder.pieces[1].param.update(lo=trap, scale=trap, right_exponent=trap)
    assert sum(getattr(node, "value", None) == trap for node in ast.walk(ast.parse(store.python()))) == 3


@pytest.mark.parametrize("preset", mostly_exhaustive(PRESETS))
def test_every_tab_draws_every_preset(preset):
    store = Store()
    store.restore(preset_start(preset))
    for store.tab, store.n in [(tab, n) for tab in TAB_NAMES for n in (1, 8)]:
        found = final_contents(draw(store.snapshot()))
        assert set(found) == {"heading", *cards_of(store.snapshot())}
        for chart in (each for each in found.values() if isinstance(each, Chart)):
            assert np.isfinite([chart.x_range, chart.y_range]).all(), chart.title
            assert chart.x_range[0] < chart.x_range[1], chart.title
            assert chart.y_range[0] < chart.y_range[1], chart.title
            for layer in chart.layers:
                assert len({len(column) for column in elements.columns(layer, chart).values()}) == 1, chart.title


def test_the_overview_is_whole_before_any_experiment_and_then_gains_causes_and_remedies():
    snapshot = Store(n=30, methods=["hd"]).snapshot()
    with cold_start():
        picture, causes, remedies = (final_contents(draw(snapshot), pause) for pause in (1, 2, None))
    assert set(picture) == set(remedies)
    assert "not measured yet" in picture["diagnosis"].html
    assert "Ill-conditioned" in causes["diagnosis"].html
    assert ["bits reach" in each["diagnosis"].html for each in (causes, remedies)] == [False, True]


def test_a_slider_move_reuses_the_figures_and_bad_input_keeps_them():
    explorer = Reader(tv.explore(tv.laguerre(), n=10))
    figure, piece = figure_of(explorer, "coefficients"), explorer.store.builder.pieces[0]
    piece.knobs["alpha"].value = 2
    piece.scale = "<img src=x>"
    assert figure_of(explorer, "coefficients") is figure
    k = np.arange(1, 10)
    assert figure.select_one({"name": "true"}).data_source.data["y"] == pytest.approx(np.sqrt(k * (k + 2)))
    assert "stale" in explorer.banner
    assert "<img src=x>" in explorer.text("aside .bad")
    assert not explorer.html.select("img")


def test_a_refusal_stands_under_its_field_until_it_is_mended():
    explorer = Reader(tv.explore(tv.jacobi(), n=5))
    explorer.click("Polynomials")
    explorer.enter("Degrees", "one")
    assert "whole numbers" in explorer.text("[data-key=degrees] .bad")
    assert "see the message beside the field" in explorer.banner
    explorer.enter("Degrees", "1")
    assert explorer.text(".bad") == ""


def test_a_dragged_mass_is_rounded_and_the_others_keep_their_text():
    explorer = Reader(tv.explore(tv.jacobi(), n=5, methods=["lz"]))
    masses = explorer.store.builder.masses
    masses.rows = [("1/3", "1/7"), (0.5, 1)]
    explorer.page.act("mass.move", {"index": 1, "x": -0.12345678, "y": 0.87654, "width": 2.2})
    assert masses.rows == [("1/3", "1/7"), (-0.123, 0.877)]
    assert list(explorer.layer("measure", MASSES).x) == [1 / 3, -0.123]


def test_explore_takes_a_users_method_and_few_points():
    def mine(mu, n):
        return np.zeros(n), np.ones(n)

    explorer = Reader(tv.explore(tv.masses([1, 2, 4]), methods=["lz", mine]))
    assert explorer.store.n == 3
    assert "mine" in explorer.text(".diagnosis")
    explorer.choose("Preset", "Legendre")
    explorer.click("Undo")
    assert (explorer.store.n, explorer.store.methods) == (3, ["lz", "mine"])


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_is_named_only_while_it_holds_and_can_be_chosen_again(preset):
    explorer = Reader(tv.explore(n=4, methods=[], bits=24))
    explorer.choose("Preset", preset)
    caption = explorer.text(".preset-caption")
    assert (explorer.chosen("Preset"), explorer.store.bits) == (preset, 53)
    explorer.enter("N value", "5")
    assert explorer.chosen("Preset") == f"{preset}, other N or bits"
    assert explorer.text(".preset-caption") != caption
    explorer.click("Add a mass")
    assert explorer.chosen("Preset") == "Your own"
    explorer.choose("Preset", preset)
    assert explorer.store.builder.measure() == PRESETS[preset].measure()
    assert (explorer.store.n, explorer.text(".preset-caption")) == (PRESETS[preset].n, caption)


@pytest.mark.parametrize("formula", ["t^2", "X^2", "sinx+2"])
def test_a_formula_without_x_is_not_constant_in_silence(formula):
    explorer = Reader(tv.explore(tv.weight("1", 0, 1), n=3, methods=[]))
    explorer.enter("Weight w(x)", formula)
    assert "slider" in explorer.text("aside .warning")


@pytest.mark.parametrize(
    ("name", "typed", "message"),
    [
        ("N value", "2.5", "N must be a whole number."),
        ("N value", "501", "N must be from 1 to 500."),
        ("Bits value", "10", "Bits must be from 11 to 512."),
        ("alpha value", "four", "'four' is not a number."),
        ("alpha value", "1e999", "too large"),
    ],
)
def test_a_number_that_is_refused_stays_in_its_field_and_changes_nothing(name, typed, message):
    explorer = Reader(tv.explore(n=4, methods=[]))
    before = explorer.store.snapshot()
    explorer.enter(name, typed)
    assert message in explorer.text(".slider .bad")
    assert (explorer.control(name)["value"], explorer.store.snapshot()) == (typed, before)


def test_any_number_can_be_typed_also_between_stops_and_outside_a_knobs_range():
    explorer = Reader(tv.explore(n=4, methods=[]))
    for name, typed in (("alpha", "81/4"), ("Bits", "54"), ("N", "1e1")):
        explorer.enter(f"{name} value", typed)
    assert (explorer.store.builder.measure(), explorer.store.bits, explorer.store.n) == (tv.freud(20.25), 54, 10)
    assert float(explorer.control("alpha")["max"]) == 20.25


def test_the_formula_gives_the_values_of_its_parameters():
    assert "α=0,β=0" in Reader(tv.explore(tv.jacobi(), n=3, methods=[])).text(".formula")


def test_moments_draw_the_quadrature_tab_and_say_how_far_its_true_integral_holds():
    explorer = Reader(tv.explore(tv.from_moments([f"1/{k + 1}" for k in range(16)]), n=8))
    explorer.click("Quadrature")
    assert "too few nodes for this function" in explorer.banner
    assert len(explorer.layer("rules", "Gauss").x) == 7


def test_the_bracket_ends_where_the_anti_gauss_rules_do():
    explorer = Reader(tv.explore(tv.masses([0, 1, 3, 4]), n=4, methods=[]))
    explorer.click("Quadrature")
    assert list(explorer.layer("convergence", "anti-Gauss").x) == [1, 2, 3]
    single = Reader(tv.explore(tv.masses([1]), n=1, methods=[]))
    single.click("Quadrature")
    assert list(single.layer("convergence", "Gauss").x) == [1]
