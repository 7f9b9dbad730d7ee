"""What `tv.explore`, `tv.freud_lab`, `tv.paper_page` and `tv.live` return, as Panel and `tv.save` use it."""

import panel as pn
import panel_material_ui as pmui
import pytest
from bokeh.document import Document
from bokeh.models import Plot

import ttrviz as tv
from ttrviz.dashboards.pages import frame


def zeros_with_a_slider():
    return tv.live(lambda n: tv.plots.zero_density(tv.jacobi(), n), n=(2, 40, 8))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: tv.explore(tv.laguerre(), n=5), ["x^alpha exp(-x) on (0, inf)", "Diagnosis"]),
        (tv.freud_lab, ["The limit constant", "Each digit buys"]),
        (tv.paper_page, ["6 of 6 experiments computed", "Table 6"]),
        (zeros_with_a_slider, ["arcsine"]),
    ],
    ids=["explore", "freud_lab", "paper_page", "live"],
)
def test_a_view_can_be_saved_and_put_in_a_layout(make, words, tmp_path):
    view = make()
    tv.save(view, tmp_path / "view.html")
    saved = (tmp_path / "view.html").read_text(encoding="utf-8")
    assert all(each in saved[saved.index("<main>") :] for each in words)
    assert list(pn.Column("A heading", view).get_root(Document()).select({"type": Plot}))


def test_a_served_page_can_be_saved(monkeypatch, tmp_path):
    view = zeros_with_a_slider()
    monkeypatch.setattr(frame, "is_served", lambda: True)
    page = frame.framed("freud", pn.Column(), view)
    assert isinstance(page, pmui.Page)
    tv.save(page, tmp_path / "view.html")
    assert "arcsine" in (tmp_path / "view.html").read_text(encoding="utf-8")


def test_a_layout_with_none_of_our_views_is_refused(tmp_path):
    with pytest.raises(tv.TtrvizError, match="A Column is no view"):
        tv.save(pn.Column("A heading"), tmp_path / "view.html")


def test_a_slider_may_have_any_name():
    seen = []

    def plot(**values):
        seen.append(values)
        return tv.plots.zeros(tv.jacobi(), 3)

    view = tv.live(plot, name=(1, 5, 2), param=(0.0, 1.0, 0.5))
    view.select(pmui.IntSlider)[0].value = 4
    assert seen[-1] == {"name": 4, "param": 0.5}


@pytest.mark.parametrize("given", [5, (1, 5), (1, 1, 1), (5, 1, 3), (1, 5, 6)])
def test_a_slider_that_is_no_range_is_refused(given):
    with pytest.raises(tv.TtrvizError, match="least, greatest, start"):
        tv.live(lambda n: tv.plots.zeros(tv.jacobi(), n), n=given)
