"""The explorer without a browser. Outside a server it computes at once."""

import ast
import base64
import threading
import time
import zlib

import numpy as np
import pytest

import ttrviz as tv
from ttrviz.builders import PieceBuilder
from ttrviz.builders.presets import PRESETS
from ttrviz.core.checkpoints import supervised
from ttrviz.dashboards import link, scenes
from ttrviz.dashboards.cards import Note
from ttrviz.dashboards.store import Store
from ttrviz.dashboards.turns import OutOfTime, Stopped, Turn
from ttrviz.plots import elements


def edited_store():
    store = Store(n=12, bits=80, methods=["hd", "sp"], tab="Zeros", error_view="f_N", integrand="|x|")
    store.builder.add(
        PieceBuilder({"t": 0.25}, kind="formula", formula="1 + t x", lo="-1/3", hi="pi", scale="2/3", left_exponent=0)
    )
    store.builder.masses.add("0.1", "1/4")
    return store


def test_a_link_restores_the_whole_state():
    store = edited_store()
    assert link.opened(link.encode(store.state()), link.restored_store).state() == store.state()


def test_a_link_of_version_1_keeps_opening():
    store = link.opened(
        "v1:eJyFkUFuwjAQRa8SzapVHUgCtJRD9ACNKDLJmFgEO7KdggTcvd8BWsSmi8jWs2fm-edIO5a-d0yLI3WaK_a0KI-01aamBSnHf"
        "U2ClHW7vpUgfOie0sNX8QzaWoBUG4V9o7G_bH0lW_SjPF5hFVaosYZNAANyetM8sq2xax8VZNs1GFNORTaaibzAki9R02BUmYk0G"
        "72L1wGez-JP86p3L5onL0lIDr-a-Xhy0-z0nWUx8EfP7D_REH1GxUyks1Em4neRguxOej_EWBIYivLxlJbLs6BaBqgp2XoWZGiB9"
        "9FaB9ydZ6jj0Ng6FlITQ_cdoVuQa4z-ZGc9WGVZKV1pCK2-Ne9xtAZm56y7AbX6AKp54zhqUCaSXCSFSCYimeNkz_FhjOCC6yGie"
        "lMFbc0Q2jh5islNr79Ym4A-ckj5dDiBdBYMbd8g2PuOq5gMfM8_ycOuEA",
        link.restored_store,
    )
    assert store.state() == edited_store().state()


def packed(text):
    return "v1:" + base64.urlsafe_b64encode(zlib.compress(text.encode())).decode()


GOOD = link.encode(Store().state())
KNOB = '{"measure":{"pieces":[{"kind":"freud","knobs":{"alpha":%s}}],"masses":[]}}'


@pytest.mark.parametrize(
    "text",
    [
        GOOD[:-9],
        GOOD[3:],
        "v1:é",
        packed("[1]"),
        packed(" " * 10**7),
        packed("[" * 10**5),
        packed(KNOB % "[NaN,0,1,0.1]"),
        packed(KNOB % "[1,1e999,1,0.1]"),
        packed(KNOB % "[2,2,2,0.1]"),
        link.encode(Store().state() | {"n": 10**6}),
        link.encode(Store().state() | {"methods": ["<b>"]}),
    ],
    ids=range(11),
)
def test_a_damaged_link_is_refused(text):
    with pytest.raises(tv.TtrvizError, match="damaged"):
        link.opened(text, link.restored_store)


def test_a_link_from_the_future_says_so():
    with pytest.raises(tv.TtrvizError, match="newer"):
        link.opened("v2:abc", link.restored_store)


def test_the_snippet_reproduces_the_numbers():
    store, names = edited_store(), {}
    exec(store.python(), names)
    assert names["mu"] == store.builder.measure()
    assert (names["r"].n, names["r"].bits, names["comparison"].methods) == (12, 80, ("hd", "sp"))


def test_typed_text_stays_text_in_the_snippet():
    store, trap = edited_store(), '0\'); import os #\n"""'
    store.builder.pieces[1].param.update(lo=trap, scale=trap, right_exponent=trap)
    assert sum(getattr(node, "value", None) == trap for node in ast.walk(ast.parse(store.python()))) == 3


def charts(store):
    wish = store.wish()
    drawings = {}
    for more in scenes.SCENES[store.tab][0](wish, *scenes.measure_of(wish)):
        drawings |= more
    return {name: make(*args) for name, (make, *args) in drawings.items()}


@pytest.mark.parametrize("preset", PRESETS)
def test_every_tab_draws_every_preset(preset):
    store = Store()
    store.load_preset(preset)
    for store.tab, store.n in [(tab, n) for tab in scenes.SCENES for n in (1, 8)]:
        found = charts(store)
        assert set(found) == set(scenes.SCENES[store.tab][1])
        for chart in (chart for chart in found.values() if not isinstance(chart, Note)):
            assert np.isfinite([chart.x_range, chart.y_range]).all(), chart.title
            assert chart.x_range[0] < chart.x_range[1], chart.title
            assert chart.y_range[0] < chart.y_range[1], chart.title
            for layer in chart.layers:
                assert len({len(column) for column in elements.columns(layer, chart).values()}) == 1, chart.title


def test_a_slider_move_reuses_the_figures_and_bad_input_keeps_them():
    explorer = tv.explore(tv.laguerre(), n=10)
    card = explorer._cards["Overview"]["coefficients"]
    figure, piece = card.figure, explorer._store.builder.pieces[0]
    piece.knobs["alpha"].value = 2
    piece.scale = "<img src=x>"
    assert card.figure is figure
    k = np.arange(1, 10)
    assert figure.select_one({"name": "true"}).data_source.data["y"] == pytest.approx(np.sqrt(k * (k + 2)))
    assert "stale" in explorer._banner.html
    assert "&lt;img src=x&gt;" in explorer._sidebar._editors[piece]._message.html


def test_explore_takes_a_users_method_and_few_points():
    def mine(mu, n):
        return np.zeros(n), np.ones(n)

    explorer = tv.explore(tv.masses([1, 2, 4]), methods=["lz", mine])
    assert explorer._store.n == 3
    assert "mine" in explorer._cards["Overview"]["diagnosis"]._note.html


def test_a_job_over_its_budget_or_superseded_stops_inside_the_numerics():
    for turn, stop in (
        (Turn(0.01, lambda seconds: False), OutOfTime),
        (Turn(1e9, lambda seconds: seconds > 0.01), Stopped),
    ):
        with pytest.raises(stop), turn, supervised(turn.check):
            tv.recurrence(tv.weight("2 + cos(x)", 0, 1), 500, "lz", 512)


def test_a_long_job_gives_way_to_a_short_one():
    order, started = [], threading.Event()

    def long_job():
        with Turn(60, lambda seconds: False) as turn:
            started.set()
            while not order:
                turn.check()
                time.sleep(0.001)
            order.append("long")

    thread = threading.Thread(target=long_job)
    thread.start()
    started.wait()
    with Turn(60, lambda seconds: False):
        order.append("short")
    thread.join()
    assert order == ["short", "long"]
