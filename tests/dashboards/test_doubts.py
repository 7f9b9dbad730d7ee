"""Every page shows its largest doubt, also when the results come from a cache. A warning here would fail the test."""

import numpy as np
import pytest
from forms import Reader

import ttrviz as tv
from ttrviz.analysis.paper.catalog import Experiment
from ttrviz.analysis.paper.report import Report
from ttrviz.analysis.wording import one_digit
from ttrviz.api.doubt import collected_doubts
from ttrviz.core.checkpoints import checkpoint
from ttrviz.dashboards.live import job
from ttrviz.dashboards.pages import freud_lab, paper
from ttrviz.dashboards.pages.explorer.store import TAB_NAMES

DOUBT = "Even the true values shown may be off by"
# Rounded moments of the weight 1 on (0, 1). They give 5 coefficients to 1e-10, and each further one is worse.
ROUNDED_MOMENTS = tv.from_moments([1 / (k + 1) for k in range(20)])


def size_of_doubt(n):
    with collected_doubts() as doubts:
        tv.recurrence(ROUNDED_MOMENTS, n)
    return doubts[0].size


@pytest.mark.parametrize("tab", TAB_NAMES)
def test_each_tab_of_the_explorer_shows_a_doubt_every_time_and_only_then(tab):
    explorer = Reader(tv.explore(ROUNDED_MOMENTS, n=8, methods=["hd"]))
    # Their rules expand a polynomial exactly, so that the rounding of the moments is the largest doubt.
    explorer.store.param.update(tab=tab, function="x^2")
    for _ in range(2):
        explorer.store.builder.param.update(pieces=[], data=ROUNDED_MOMENTS)
        assert DOUBT in explorer.banner
        assert "float moments" in explorer.banner
        explorer.store.builder.data = tv.jacobi()
        assert explorer.banner == ""


def test_a_sweep_over_the_bits_casts_no_doubt_on_a_page_in_doubles():
    explorer = Reader(tv.explore(tv.weight(np.cos, 0, 1), n=20, methods=["hd"]))
    explorer.click("Stability")
    assert max(explorer.layer("breakdown", "HD").x) > 53
    assert explorer.banner == ""


def test_live_shows_the_largest_doubt_and_clears_it():
    view = Reader(tv.live(lambda n: [tv.plots.zeros(ROUNDED_MOMENTS, k) for k in (n - 1, n, n - 2)], n=(3, 9, 3)))
    view.enter("n", "9")
    assert f"{DOUBT} {one_digit(float(size_of_doubt(9)))}." in view.banner
    view.enter("n", "4")
    assert view.banner == ""


def test_the_freud_lab_shows_a_doubt(monkeypatch):
    known_to_doubles = tv.weight(np.cos, 0, 1)
    monkeypatch.setattr(freud_lab, "freud", lambda alpha, rho: known_to_doubles)
    lab = Reader(tv.freud_lab())
    lab.click("Equations")
    assert lab.banner == ""
    lab.enter("Bits value", "64")
    assert DOUBT in lab.banner


def test_the_paper_shows_a_doubt_to_a_second_visitor_too(monkeypatch):
    def compute():
        tv.recurrence(ROUNDED_MOMENTS, 8)
        return Report({"moments": (ROUNDED_MOMENTS, 8)}, [])

    monkeypatch.setattr(paper, "EXPERIMENTS", (Experiment("Moments", compute, "", ()),))
    monkeypatch.setattr(paper, "NUMBERS", [1])
    assert all(DOUBT in Reader(tv.paper_page()).banner for _ in range(2))


def test_a_doubt_in_a_render_on_the_way_is_gathered(monkeypatch):
    monkeypatch.setattr(job, "REPORT_INTERVAL_SECONDS", -1)

    def steps():
        yield {"plot": lambda: tv.recurrence(ROUNDED_MOMENTS, 8)}
        checkpoint()

    reports = []
    job.Job(steps(), reports.append, job.DRAWING_BUDGET, lambda seconds: False).run()
    assert [len(report.updates) for report in reports] == [1, 0]
    assert [report.doubt.size for report in reports] == [size_of_doubt(8)] * 2


def test_the_export_dialog_gives_the_doubt_about_the_file_that_it_offers():
    explorer = Reader(tv.explore(ROUNDED_MOMENTS, n=8, methods=["hd"]))
    explorer.click("Export")
    for name in ("coefficients.csv", "rule.json", "view.html", "measure.json"):
        explorer.choose("File", name)
        assert (DOUBT in explorer.text("dialog")) == (name != "measure.json"), name
        assert explorer.controls(f"Download {name}")
