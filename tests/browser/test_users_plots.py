"""A user's own HoloViews plots in `tv.live`, served and saved."""

import pages
import pytest

import ttrviz as tv

pytestmark = pytest.mark.exhaustive

APP = """
import holoviews as hv
import numpy as np
import panel as pn
import ttrviz as tv

errors, n = tv.plots.errors(tv.compare(tv.freud(4), 30, ["dp", "sp"])), np.arange(30)


def plots(k):
    return [
        errors * hv.Curve((n, 1e-16 * float(k) ** n), label="My theory").opts(color="red", line_dash="dashed"),
        (hv.Scatter([(0, k), (1, 0)], "t", "height") * hv.HLine(k)).opts(title=f"$$k = {k}$$", bgcolor="ivory"),
        hv.Bars([("a", 1), ("b", k)], "kind", "count").opts(title="Bars", width=500, height=200),
        (hv.Curve([0, k], "t", "left") + hv.Curve([k, 0], "t", "right")).opts(title="A layout"),
    ]


view = pn.Column("## My words on $$b_n$$", tv.live(plots, k=(2, 4, 3)), "The end.").servable()
"""


def follows_its_slider(here):
    for k, key in ((4, "ArrowRight"), (3, "ArrowLeft"), (2, "ArrowLeft")):
        here.press("k", key)
        here.expect("height", None, [k, 0], "height")
        here.expect("count", None, [1, k], "count")
        here.expect("left", None, [0, k], "left")
        theory = here.page.evaluate("Array.from(figure('relative error').renderers.at(-1).data_source.data.y)")
        assert theory[10] == pytest.approx(1e-16 * k**10, rel=1e-14, abs=0)
    for words in ("My words", "My theory", "Each method's error", "The end."):
        here.sees(words)
    box = here.page.locator('[data-title="Bars"]').bounding_box()
    assert (box["width"], box["height"]) == (500, 200)


def test_a_served_view_of_a_users_plots(visit, tmp_path):
    (tmp_path / "mine.py").write_text(APP)
    port = pages.free_port()
    with pages.running(pages.serve_command(port, [tmp_path / "mine.py"]), port):
        here = visit(f"http://127.0.0.1:{port}/mine")
        here.settle()
        follows_its_slider(here)
        here.page.close()


def test_a_saved_view_of_a_users_plots(visit, tmp_path):
    names = {}
    exec(APP, names)
    tv.save(names["view"], tmp_path / "mine.html")
    here = visit((tmp_path / "mine.html").as_uri())
    here.expect("height", None, [3, 0], "height")
    follows_its_slider(here)


MOVING = """
import holoviews as hv
import panel as pn
import ttrviz as tv

n = pn.widgets.IntSlider(start=5, end=65, step=30, value=5)
compared = pn.bind(lambda n: tv.compare(tv.freud(4), n, ["hd", "mc", "dp"]), n)
plots = [hv.DynamicMap(pn.bind(plot, compared)) for plot in (tv.plots.errors, tv.plots.coefficients)]
pn.Column(n, *plots).servable()
"""


def test_in_a_dynamic_map_breakdowns_come_and_go(visit, tmp_path):
    (tmp_path / "moving.py").write_text(MOVING)
    port = pages.free_port()
    with pages.running(pages.serve_command(port, [tmp_path / "moving.py"]), port):
        here = visit(f"http://127.0.0.1:{port}/moving")
        for key, n in (("ArrowRight", 35), ("ArrowRight", 65), ("Home", 5), ("End", 65)):
            here.press(0, key)
            here.expect("relative error", "HD", range(n), "x")
            here.expect("bₙ", "true", range(1, n), "x")
            assert bool(len(here.drawn("relative error", "breakdown"))) == (n > 5)
        here.page.close()
