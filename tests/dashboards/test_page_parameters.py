"""A page is read and driven through its parameters, and sits in a user's app."""

import numpy as np
import panel as pn
import pytest
from bokeh.document import Document
from bokeh.models import Slider
from forms import Reader
from panel.io.state import set_curdoc
from scipy import stats

import ttrviz as tv
from ttrviz.dashboards import hosting
from ttrviz.dashboards.pages.explorer import viewer


@pytest.fixture
def explorer():
    return tv.explore(tv.jacobi(), n=4, methods=["sp"], header=False)


def shown(view, label):
    return Reader(view).control(f"{label} value")["value"]


def news_of(view, *names):
    seen = []
    view.param.watch(lambda *events: seen.append({event.name: event.new for event in events}), list(names))
    return seen


def test_several_settings_are_one_redraw_one_event_and_one_step_of_undo(explorer, monkeypatch):
    here, drawn, seen = Reader(explorer), [], news_of(explorer, "n", "bits", "measure")
    draw = here.page.draw
    monkeypatch.setattr(here.page, "draw", lambda state: drawn.append(state.n) or draw(state))
    explorer.param.update(n=np.int64(6), bits=24, methods="LZ", tab="Table", measure=tv.laguerre())
    assert drawn == [6]
    assert seen == [{"n": 6, "bits": 24, "measure": tv.laguerre()}]
    assert (shown(explorer, "N"), here.chosen("Measure"), explorer.methods) == ("6", "Laguerre", ["lz"])
    assert here.text("[role=tab][aria-selected=true]") == "Table"
    here.click("Undo")
    assert (explorer.n, explorer.bits, explorer.tab, explorer.measure) == (4, 53, "Overview", tv.jacobi())
    assert not here.page.history.can_undo


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"n": 501}, "at most 500"),
        ({"n": 2.5}, "whole number"),
        ({"tab": "zeros"}, "must be one of Overview"),
        ({"methods": ["sp", "qr"]}, "Unknown method 'qr'"),
        ({"methods": [lambda mu, n: None]}, "needs a new page"),
        ({"measure": "exp(-x^2)"}, "measure"),
        ({"measure": tv.weight("x", -1, 1)}, "negative"),
        ({"N": 5}, "not a parameter"),
        ({"comparison": 1}, "cannot be modified"),
    ],
)
def test_a_bad_value_is_refused_and_takes_the_good_ones_beside_it_along(explorer, bad, message):
    before, seen = explorer.page.store.snapshot(), news_of(explorer, "bits")
    with pytest.raises((ValueError, TypeError), match=message):
        explorer.param.update(bits=24, **bad)
    assert (explorer.page.store.snapshot(), explorer.bits, seen) == (before, 53, [])
    explorer.bits = 24
    assert (shown(explorer, "Bits"), seen) == ("24", [{"bits": 24}])


def test_the_habits_of_param_hold(explorer):
    with explorer.param.update(n=7, measure=stats.norm()):
        assert np.allclose(explorer.comparison.reference.b[1:] ** 2, range(1, 7))
    assert (explorer.n, explorer.measure) == (4, tv.jacobi())
    seen = news_of(explorer, "methods")
    explorer.methods.append("hd")
    explorer.param.trigger("methods")
    assert seen == [{"methods": ["sp", "hd"]}]
    assert Reader(explorer).control("HD").has_attr("checked")
    pn.Param(explorer).widget("tab").value = "Zeros"
    assert explorer.page.store.tab == "Zeros"


def test_a_function_is_chosen_by_itself_or_by_its_name():
    def Mine(mu, n):
        return np.zeros(n), np.ones(n)

    explorer = tv.explore(tv.jacobi(), n=3, methods=["sp", Mine])
    assert "Mine" in explorer.param.methods.objects
    for chosen in (Mine, ["Mine"]):
        explorer.methods = []
        explorer.methods = chosen
        assert list(explorer.comparison.results["Mine"].b) == [1, 1, 1]


def test_the_comparison_is_computed_only_for_a_reader_and_once(explorer, monkeypatch):
    asked = []
    monkeypatch.setattr(viewer, "compare", lambda mu, n, *rest: asked.append(n) or tv.compare(mu, n, *rest))
    explorer.tab = "Zeros"
    Reader(explorer).enter("N value", "5")
    assert "n=5" in repr(explorer) and explorer.param.values()["n"] == 5
    assert asked == []
    assert explorer.comparison.n == 5
    explorer.tab = "Table"
    assert (explorer.comparison.n, asked) == (5, [5])


def test_the_comparison_is_never_that_of_other_settings(explorer):
    here, seen = Reader(explorer), news_of(explorer, "comparison")
    explorer.tab = "Table"
    explorer.builder.pieces[0].knobs["alpha"].value = 1
    assert [each["comparison"].measure for each in seen] == [tv.jacobi(1)] == [explorer.measure]
    explorer.measure = tv.masses([0, 1])
    with pytest.raises(tv.TtrvizError, match="2"):
        _ = explorer.comparison
    assert len(seen) == 1 and explorer.param.values()["comparison"] is None
    here.enter("N value", "2")
    assert seen[-1]["comparison"] is explorer.comparison
    assert np.allclose(explorer.comparison.reference.b, [2**0.5, 0.5])


def test_a_half_typed_formula_keeps_the_last_measure_and_has_no_comparison():
    mu = tv.weight("1 + x", 0, 1)
    explorer = tv.explore(mu, n=3, methods=["sp"])
    seen = news_of(explorer, "measure")
    explorer.builder.pieces[0].formula = "1 +"
    assert (explorer.measure, seen) == (mu, [])
    with pytest.raises(tv.TtrvizError):
        _ = explorer.comparison
    explorer.measure = mu
    assert (explorer.comparison.measure, Reader(explorer).banner) == (mu, "")


def test_a_tab_that_needs_no_comparison_says_why_its_watchers_get_none():
    def short(mu, n):
        return (np.zeros(3), np.ones(3)) if n < 4 else None

    explorer = tv.explore(tv.jacobi(), n=3, methods=[short])
    explorer.tab, seen = "Table", news_of(explorer, "comparison")
    explorer.n = 4
    assert "comparison is stale" in Reader(explorer).banner and seen == []
    explorer.n = 3
    assert (Reader(explorer).banner, len(seen)) == ("", 1)


def test_bind_and_rx_follow_the_comparison(explorer):
    text = pn.pane.Str(pn.bind(lambda comparison: f"{comparison.n}", explorer.param.comparison))
    bits = explorer.param.comparison.rx().bits
    assert (text.object, bits.rx.value) == ("4", 53)
    explorer.param.update(n=5, bits=24)
    assert (text.object, bits.rx.value) == ("5", 24)


@pytest.mark.parametrize("watched", ["comparison", "n"])
def test_a_watcher_may_set_a_parameter(explorer, watched):
    explorer.param.watch(lambda event: setattr(explorer, "n", max(explorer.n, 8)), watched)
    Reader(explorer).enter("N value", "5")
    assert (explorer.n, shown(explorer, "N"), explorer.comparison.n) == (8, "8", 8)


def test_a_users_failing_watcher_is_not_blamed_on_the_page(explorer):
    explorer.param.watch(lambda event: 1 / 0, "n")
    with pytest.raises(ZeroDivisionError):
        explorer.page._receive({"key": "n", "value": 5, "gesture": None, "receipt": "r"})
    here = Reader(explorer)
    assert (here.banner, here.html.select_one(".status")["data-receipt"], explorer.n) == ("", "r", 5)


def test_a_slider_of_panel_and_that_of_the_lab_move_each_other():
    lab = tv.freud_lab()
    model, slider = lab.get_root(Document()), pn.widgets.FloatSlider.from_param(lab.param.alpha)
    slider.value = 2
    lab.param.update(n=8, width=700)
    assert (shown(lab, "alpha"), model.width) == ("2", 700)
    Reader(lab).enter("alpha value", "3")
    assert (slider.value, lab.alpha) == (3, 3)
    for bad in (100, float("nan"), "four", None):
        with pytest.raises(tv.TtrvizError, match="alpha must be"):
            lab.alpha = bad
    assert isinstance(lab, pn.Column) and (lab + ["words"])[1].object == "words"  # noqa: RUF005
    assert (lab.alpha, tv.freud_lab().alpha) == (3, 4)


def test_the_favard_page_takes_formulas_with_their_parameters():
    page = tv.favard_page()
    page.param.update(parameters={"s": 0.25}, a="0", b="n^s", n=9)
    assert (shown(page, "s"), shown(page, "N")) == ("0.25", "9")
    Reader(page).enter("s value", "0.5")
    for bad, message in (({"b": "-1"}, "positive"), ({"parameters": {"t": 1}}, "They have: s"), ({"n": 1}, "least")):
        with pytest.raises(tv.TtrvizError, match=message):
            page.param.update(a="1", **bad)
    assert (page.a, page.b, page.parameters, page.n) == ("0", "n^s", {"s": 0.5}, 9)


def test_the_papers_fields_take_numbers():
    paper = tv.paper_page(header=False)
    here = Reader(paper)
    paper.e2_xi = 0.5
    assert here.html.select_one("input[data-key=e2_xi]")["value"] == "0.5"
    with pytest.raises(tv.TtrvizError, match="xi must be a finite number"):
        paper.e2_xi = "half"
    here.click("Undo")
    assert paper.e2_xi == "0.1"
    assert not here.html.select("a") and not here.controls("Stories")


@pytest.mark.parametrize("make_page", [tv.explore, tv.freud_lab, tv.favard_page])
def test_without_its_header_a_page_keeps_its_controls_and_has_no_link(make_page, monkeypatch):
    monkeypatch.setattr(hosting, "use_page_template", lambda: pytest.fail("The template is the app's."))
    monkeypatch.setattr(hosting, "set_up", lambda: None)
    monkeypatch.setattr(hosting, "is_served", lambda: True)
    here = Reader(make_page(header=False))
    here.click("Stories")
    assert here.html.select("dialog .stories button")
    assert not here.html.select("a, h1, nav") and not here.controls("Link")
    assert all(here.controls(name) for name in ("Undo", "Redo", "Pin", "Export"))


@pytest.mark.parametrize("name", ["n", "comparison"])
def test_a_drag_in_one_cell_redraws_what_is_bound_in_another(name):
    def slider_at(value):
        return pn.widgets.IntSlider(value=getattr(value, "n", value), end=9)

    explorer, documents = tv.explore(n=4, methods=[]), (Document(), Document())
    bound = pn.Column(pn.widgets.IntSlider(visible=False), pn.bind(slider_at, explorer.param[name]))
    for each, document in zip((pn.widgets.IntSlider(), bound), documents):
        document.add_root(each.get_root(document))
    with set_curdoc(documents[0]):
        Reader(explorer).enter("N value", "6")
    assert documents[1].select_one({"type": Slider, "end": 9}).value == 6
