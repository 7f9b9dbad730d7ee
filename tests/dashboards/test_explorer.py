"""The explorer without a browser. Outside a server it computes at once."""

import ast

import numpy as np
import panel as pn
import panel_material_ui as pmui
import pytest
from ttrviz.dashboards.widgets.text import Text

import ttrviz as tv
from ttrviz.builders import PieceBuilder
from ttrviz.builders.presets import PRESETS
from ttrviz.dashboards.pages.explorer.page import draw
from ttrviz.dashboards.pages.explorer.store import TAB_NAMES, Store
from ttrviz.dashboards.pages.explorer.tabs import TABS
from ttrviz.plots import elements
from ttrviz.plots.chart import Chart
from ttrviz.plots.overview import MASSES


def store_with_a_formula():
    store = Store(n=12, bits=80, methods=["hd", "sp"])
    store.builder.add(
        PieceBuilder({"t": 0.25}, kind="formula", formula="1 + t x", lo="-1/3", hi="pi", scale="2/3", left_exponent=0)
    )
    store.builder.masses.add("0.1", "1/4")
    return store


def widget(view, kind, label):
    (found,) = [each for each in pn.panel(view).select(kind) if each.label == label]
    return found


def figure_of(explorer, card):
    (pane,) = pn.panel(explorer.board.cards[card]).select(pn.pane.Bokeh)
    return pane.object


def test_the_snippet_reproduces_the_numbers():
    store, names = store_with_a_formula(), {}
    explorer = tv.explore(store.builder, store.n, store.methods, store.bits)
    widget(explorer, pmui.Button, "Copy as Python").clicks += 1
    exec(widget(explorer, pmui.TextAreaInput, "Python").value, names)
    assert names["mu"] == store.builder.measure()
    assert (names["r"].n, names["r"].bits, names["comparison"].methods) == (12, 80, ("hd", "sp"))


def test_typed_text_stays_text_in_the_snippet():
    store, trap = store_with_a_formula(), '0\'); import os #\n"""'
    store.builder.pieces[1].param.update(lo=trap, scale=trap, right_exponent=trap)
    assert sum(getattr(node, "value", None) == trap for node in ast.walk(ast.parse(store.python()))) == 3


def contents(store):
    latest = {}
    for drawings in draw(store.snapshot()):
        latest |= drawings
    return {name: drawing() if callable(drawing) else drawing for name, drawing in latest.items()}


@pytest.mark.parametrize("preset", PRESETS)
def test_every_tab_draws_every_preset(preset):
    store = Store()
    store.load_preset(preset)
    for store.tab, store.n in [(tab, n) for tab in TAB_NAMES for n in (1, 8)]:
        found = contents(store)
        assert set(found) == {"header", *TABS[store.tab].cards}
        for chart in (each for each in found.values() if isinstance(each, Chart)):
            assert np.isfinite([chart.x_range, chart.y_range]).all(), chart.title
            assert chart.x_range[0] < chart.x_range[1], chart.title
            assert chart.y_range[0] < chart.y_range[1], chart.title
            for layer in chart.layers:
                assert len({len(column) for column in elements.columns(layer, chart).values()}) == 1, chart.title


def test_a_slider_move_reuses_the_figures_and_bad_input_keeps_them():
    explorer = tv.explore(tv.laguerre(), n=10)
    figure, piece = figure_of(explorer, "coefficients"), explorer.store.builder.pieces[0]
    piece.knobs["alpha"].value = 2
    piece.scale = "<img src=x>"
    assert figure_of(explorer, "coefficients") is figure
    k = np.arange(1, 10)
    assert figure.select_one({"name": "true"}).data_source.data["y"] == pytest.approx(np.sqrt(k * (k + 2)))
    assert "stale" in explorer.board.banner.html
    assert any("&lt;img src=x&gt;" in text.html for text in pn.panel(explorer).select(Text))


def test_a_refusal_stands_under_its_field_until_it_is_mended():
    explorer = tv.explore(tv.jacobi(), n=5)
    explorer.store.tab = "Polynomials"
    field = widget(explorer, pmui.TextInput, "Degrees")
    field.value = "one"
    assert "whole numbers" in field.helper_text
    assert "see the message beside the field" in explorer.board.banner.html
    field.value = "1"
    assert (field.helper_text, explorer.board.banner.html) == ("", "")


def test_a_dragged_mass_is_rounded_and_the_others_keep_their_text():
    explorer = tv.explore(tv.jacobi(), n=5, methods=["lz"])
    masses = explorer.store.builder.masses
    masses.rows = [("1/3", "1/7"), (0.5, 1)]
    (renderer,) = figure_of(explorer, "measure").select(name=MASSES)
    source = renderer.data_source
    source.data = {**source.data, "x": [1 / 3, -0.12345678], "y": [1 / 7, 0.87654]}
    assert masses.rows == [("1/3", "1/7"), (-0.123, 0.877)]


def test_explore_takes_a_users_method_and_few_points():
    def mine(mu, n):
        return np.zeros(n), np.ones(n)

    explorer = tv.explore(tv.masses([1, 2, 4]), methods=["lz", mine])
    assert explorer.store.n == 3
    assert "mine" in explorer.board.cards["diagnosis"].content.html
