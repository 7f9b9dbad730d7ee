"""What `tv.explore`, `tv.freud_lab`, `tv.paper_page` and `tv.live` return, as Panel and `tv.save` use it."""

import holoviews as hv
import numpy as np
import panel as pn
import pytest
from bokeh.document import Document
from bokeh.models import Plot
from bs4 import BeautifulSoup
from forms import Reader
from numpy.testing import assert_allclose

import ttrviz as tv
from ttrviz.dashboards.pages.favard.page import favard_page
from ttrviz.dashboards.saved_views import saved_view_of


def zeros_with_a_slider():
    return tv.live(lambda n: tv.plots.zero_density(tv.jacobi(), n), n=(2, 40, 8))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: tv.explore(tv.laguerre(), n=5), ["x^alpha exp(-x) on (0, inf)", "Diagnosis"]),
        (tv.freud_lab, ["The limit constant", "and its asymptote"]),
        (favard_page, ["estimated from 200 coefficients", "2 bands"]),
        (tv.paper_page, ["The paper concludes", "Table 6"]),
        (zeros_with_a_slider, ["arcsine"]),
    ],
    ids=["explore", "freud_lab", "favard_page", "paper_page", "live"],
)
def test_a_view_can_be_saved_and_put_in_a_layout(make, words, tmp_path):
    view = make()
    tv.save(view, tmp_path / "view.html")
    saved = (tmp_path / "view.html").read_text(encoding="utf-8")
    assert all(each in saved[saved.index("<main") : saved.index("</main>")] for each in words)
    assert list(pn.Column("A heading", view).get_root(Document()).select({"type": Plot}))


def test_a_saved_slider_has_the_right_plot_in_each_frame():
    view = saved_view_of(tv.live(lambda n: tv.plots.weights(tv.jacobi(), n), n=(2, 40, 8)))
    assert (view.slider, view.frames[view.start].label, len(view.frames)) == ("n", "8", 39)
    for n, frame in enumerate(view.frames, 2):
        (layer,) = frame.contents["0"].layers
        assert_allclose(layer.x, np.polynomial.legendre.leggauss(n)[0], rtol=0, atol=1e-14)


def test_the_slider_that_is_saved_can_be_chosen_and_the_page_does_not_move():
    explorer = tv.explore(n=6, methods=[])
    view = saved_view_of(explorer, "alpha")
    labels = [frame.label for frame in view.frames]
    assert {"2", "4", "6"} < set(labels)
    assert len(labels) <= 64
    assert view.remark == "Fixed: rho = 0, N = 6, Bits = 53"
    hermite = view.frames[labels.index("2")].contents["coefficients"]
    (true,) = [layer for layer in hermite.layers if layer.style.name == "true"]
    assert_allclose(true.y, np.sqrt(np.arange(1, 6) / 2), rtol=1e-14)
    assert Reader(explorer).store.builder.measure() == tv.freud(4)


def test_a_frame_that_is_refused_says_why_and_the_others_are_kept():
    view = saved_view_of(tv.live(lambda n: tv.plots.weights(tv.masses([1, 2, 3]), n), n=(2, 4, 2)))
    assert [bool(frame.contents) for frame in view.frames] == [True, True, False]
    assert "3" in view.frames[-1].message


@pytest.mark.parametrize(
    ("make", "name", "message"),
    [
        (zeros_with_a_slider, "view.html", "no slider 'k'. It has: n"),
        (tv.jacobi, "view.html", "Only a single page"),
        (tv.jacobi, "measure.json", "only in an .html"),
    ],
)
def test_a_slider_that_cannot_be_saved_is_refused(make, name, message, tmp_path):
    with pytest.raises(tv.TtrvizError, match=message):
        tv.save(make(), tmp_path / name, slider="k")


def test_an_empty_layout_is_refused(tmp_path):
    with pytest.raises(tv.TtrvizError, match="This Column is no view"):
        tv.save(pn.Column(), tmp_path / "view.html")


def test_a_slider_may_have_any_name():
    seen = []

    def plot(**values):
        seen.append(values)
        return tv.plots.zeros(tv.jacobi(), 3)

    Reader(tv.live(plot, name=(1, 5, 2), param=(0.0, 1.0, 0.5), changed=(1, 3, 1))).enter("name", "4")
    assert seen[-1] == {"name": 4, "param": 0.5, "changed": 1}


@pytest.mark.parametrize("given", [5, (1, 5), (1, 1, 1), (5, 1, 3), (1, 5, 6)])
def test_a_slider_that_is_no_range_is_refused(given):
    with pytest.raises(tv.TtrvizError, match="least, greatest, start"):
        tv.live(lambda n: tv.plots.zeros(tv.jacobi(), n), n=given)


@pytest.mark.parametrize(
    ("n", "message"),
    [(0, "raised ZeroDivisionError: "), (1, "always return 2 plots, as at the start, but here it returned 6.")],
)
def test_a_fault_of_the_function_of_a_live_view_is_named_as_its_own(n, message):
    view = Reader(tv.live(lambda n: [tv.plots.weights(tv.jacobi(), 3)] * (6 // n), n=(0, 3, 3)))
    view.enter("n value", str(n))
    assert message in view.banner
    view.click("Undo")
    assert view.banner == ""


def saved_page(view, tmp_path):
    tv.save(view, tmp_path / "view.html")
    return BeautifulSoup((tmp_path / "view.html").read_text(encoding="utf-8"), "html.parser").main


def test_words_keep_their_place_around_a_view_that_keeps_its_slider(tmp_path):
    view = pn.Column("# Zeros\nOf $$p_n$$ <script>alert(1)</script>", pn.Row(zeros_with_a_slider()), "The *end*")
    before, plot, after = saved_page(view, tmp_path).select(".card")
    assert (before.h1.text, before.msub.text, after.em.text) == ("Zeros", "pn", "end")
    assert "<script>alert(1)</script>" in before.text
    assert plot.select(".plot")
    assert saved_view_of(view).slider == "n"


def test_a_layout_keeps_its_plots_and_bound_functions_and_names_what_it_cannot_keep(tmp_path):
    slider = pn.widgets.IntSlider(value=3, start=1, end=5)
    bound = pn.bind(lambda n: hv.Curve([0, n]).opts(title=f"Up to {n}"), slider)
    view = pn.Column(slider, pn.Tabs(("first", bound)), hv.Scatter([1, 2]).opts(title="Costs $5 or $6"))
    with pytest.warns(UserWarning, match="IntSlider is left out"):
        titles = [each.text for each in saved_page(view, tmp_path).select("h2")]
    assert titles == ["Up to 3", "Costs $5 or $6"]


def test_our_caption_goes_with_our_title_and_the_legend_has_the_users_curve():
    errors, mine = tv.plots.errors(tv.compare(tv.freud(4), 8, ["hd"])), hv.Curve([1, 2], label="mine")
    both = errors * mine.opts(color="red", line_dash="dashed")
    ours, titled = saved_view_of([both, both.opts(title="Mine", clone=True)]).frames[0].contents.values()
    assert (ours.title, bool(ours.look_for), titled.title, titled.look_for) == ("Each method's error", True, "Mine", "")
    assert [style.label for style in ours.legend] == ["rounding", "HD", "mine"]
    assert (ours.legend[-1].color, ours.legend[-1].dash, ours.legend[1].marker) == ("red", "dashed", "square")


def test_a_users_plot_keeps_its_figure_while_only_its_data_change():
    view = Reader(tv.live(lambda k: hv.Curve([0, k]).opts(color="red" if k < 3 else "blue"), k=(1, 3, 1)))
    (holder,) = view.page.board.holders
    (first,) = holder.elements
    view.enter("k value", "2")
    assert holder.elements == [first]
    assert list(first.renderers[0].data_source.data["y"]) == [0, 2]
    assert first.y_range.end > 2
    view.enter("k value", "3")
    assert holder.elements[0].renderers[0].glyph.line_color == "blue"


def test_a_pinned_plot_of_the_users_leaves_a_ghost():
    view = Reader(tv.live(lambda k: hv.Curve([0, k]).opts(title=f"k = {k}"), k=(1, 3, 1)))
    view.click("Pin")
    view.enter("k value", "2")
    curves = view.page.board.holders[0].elements[0].renderers
    assert [(each.data_source.data["y"][1], each.glyph.line_alpha) for each in curves] == [(2, 1), (1, 0.35)]
    assert (view.text(".card h2"), view.text(".legend")) == ("k = 2", "pinned")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: hv.Curve([1, 2]).opts(line_dash="wavy"), "HoloViews cannot draw this Curve"),
        (lambda: hv.Table([(1, 2)], "a", "b"), "table cannot be shown"),
    ],
)
def test_a_plot_that_cannot_be_drawn_is_refused_by_name(make, message, tmp_path):
    with pytest.raises(tv.TtrvizError, match=message):
        tv.save(make(), tmp_path / "view.html")


def test_a_title_that_was_given_while_matplotlib_is_the_backend_is_kept(monkeypatch, tmp_path):
    plot = tv.plots.weights(tv.jacobi(), 3)
    monkeypatch.setattr(hv.Store, "current_backend", "matplotlib")
    assert saved_page(plot.opts(title="Mine"), tmp_path).h2.text == "Mine"
