"""Every page shows its largest doubt, also when the results come from a cache. A warning here would fail the test."""

import math

import numpy as np
import panel as pn
import panel_material_ui as pmui
import pytest
from ttrviz.dashboards.widgets.controls import BITS
from ttrviz.dashboards.widgets.text import Text

import ttrviz as tv
from ttrviz.analysis.paper.catalog import Experiment
from ttrviz.analysis.paper.report import Report
from ttrviz.api.doubt import collected_doubts
from ttrviz.core.checkpoints import checkpoint
from ttrviz.dashboards.live import job
from ttrviz.dashboards.live.board import BoardLayout
from ttrviz.dashboards.pages import freud_lab, paper
from ttrviz.dashboards.pages.explorer.store import TAB_NAMES
from ttrviz.dashboards.widgets.notes import Note
from ttrviz.plots import views

DOUBT = "Even the reference may be off by"
# Rounded moments of the weight 1 on (0, 1). They give 5 coefficients to 1e-10, and each further one is worse.
ROUNDED_MOMENTS = tv.from_moments([1 / (k + 1) for k in range(20)])


def banner(view):
    (layout,) = pn.panel(view).select(BoardLayout)
    return layout.board.banner.html


def widget(view, kind, label):
    (found,) = [each for each in pn.panel(view).select(kind) if each.label.startswith(label)]
    return found


def size_of_doubt(n):
    with collected_doubts() as doubts:
        tv.recurrence(ROUNDED_MOMENTS, n)
    return doubts[0].size


@pytest.mark.parametrize("tab", TAB_NAMES)
def test_each_tab_of_the_explorer_shows_a_doubt_every_time_and_only_then(tab, monkeypatch):
    # Moments cannot give the true integral that this plot needs, and its refusal would take the banner.
    monkeypatch.setattr(views, "convergence", lambda mu, f, n: Note())
    explorer = tv.explore(ROUNDED_MOMENTS, n=8, methods=["hd"])
    # Their rules expand a polynomial exactly, so that the rounding of the moments is the largest doubt.
    explorer.store.param.update(tab=tab, function="x^2")
    for _ in range(2):
        explorer.store.load_measure(ROUNDED_MOMENTS, 8)
        assert DOUBT in banner(explorer)
        assert "float moments" in banner(explorer)
        explorer.store.load_measure(tv.jacobi(), 8)
        assert banner(explorer) == ""


def test_a_sweep_over_the_bits_casts_no_doubt_on_a_page_in_doubles():
    explorer = tv.explore(tv.weight(np.cos, 0, 1), n=20, methods=["hd"])
    explorer.store.tab = "Stability"
    assert max(explorer.board.cards["breakdown"].content.layers[0].x) > 53
    assert banner(explorer) == ""


def test_live_shows_the_largest_doubt_and_clears_it():
    view = tv.live(lambda n: [tv.plots.zeros(ROUNDED_MOMENTS, k) for k in (n - 1, n, n - 2)], n=(3, 9, 3))
    slider = widget(view, pmui.IntSlider, "n")
    slider.value = 9
    assert f"{DOUBT} {float(size_of_doubt(9)):.0e}." in banner(view)
    slider.value = 4
    assert banner(view) == ""


def test_the_freud_lab_shows_a_doubt(monkeypatch):
    known_to_doubles = tv.weight(np.cos, 0, 1)
    monkeypatch.setattr(freud_lab, "freud", lambda alpha, rho: known_to_doubles)
    page = tv.freud_lab()
    assert banner(page) == ""
    widget(page, pmui.IntSlider, "Bits").value = BITS.index(64)
    assert DOUBT in banner(page)


def test_the_paper_shows_a_doubt_to_a_second_visitor_too(monkeypatch):
    def compute():
        tv.recurrence(ROUNDED_MOMENTS, 8)
        return Report({"moments": (ROUNDED_MOMENTS, 8)}, [])

    monkeypatch.setattr(paper, "EXPERIMENTS", (Experiment("Moments", compute, "", ()),))
    assert all(DOUBT in banner(tv.paper_page()) for _ in range(2))


def test_a_doubt_in_a_render_on_the_way_is_gathered(monkeypatch):
    monkeypatch.setattr(job, "REPORT_INTERVAL_SECONDS", -1)

    def steps():
        yield {"plot": lambda: tv.recurrence(ROUNDED_MOMENTS, 8)}
        checkpoint()

    reports = []
    job.Job(steps(), reports.append, math.inf, lambda seconds: False).run()
    assert [len(report.updates) for report in reports] == [1, 0]
    assert [report.doubt.size for report in reports] == [size_of_doubt(8)] * 2


def test_the_export_dialog_gives_the_doubt_about_the_file_that_it_offers():
    explorer = tv.explore(ROUNDED_MOMENTS, n=8, methods=["hd"])
    widget(explorer, pmui.Button, "Export").clicks += 1
    (dialog,) = pn.panel(explorer).select(pmui.Dialog)
    for name in ("coefficients.csv", "rule.json", "view.html", "measure.json"):
        widget(dialog, pmui.Select, "File").value = name
        (message,) = dialog.select(Text)
        assert (DOUBT in message.html) == (name != "measure.json"), name
        assert widget(dialog, pmui.FileDownload, "Download").filename == name
