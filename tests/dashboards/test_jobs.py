"""Jobs, their sharing of the interpreter, and the runner that starts them."""

import asyncio
import math
import threading
import time

import gmpy2
import pytest

import ttrviz as tv
from ttrviz.core.checkpoints import checkpoint
from ttrviz.dashboards.live import job, runner, scheduler
from ttrviz.dashboards.live.board import Board
from ttrviz.dashboards.live.doubts import doubt_sentence
from ttrviz.dashboards.live.job import Budget, Job, Pause, finished
from ttrviz.dashboards.live.scheduler import STEP_BACK_SECONDS, TimeShare


def reports_of(steps, seconds=math.inf, is_unwanted=lambda seconds: False):
    reports = []
    Job(steps, reports.append, Budget(seconds, "Ask for less."), is_unwanted).run()
    return reports


def long_numerics():
    tv.recurrence(tv.weight("2 + cos(x)", 0, 1), 500, "lz", 512)
    yield {}


def test_a_job_over_its_budget_stops_inside_the_numerics_and_says_so():
    refusal = str(reports_of(long_numerics(), seconds=0.01)[-1].refusal)
    assert refusal.startswith("Stopped")
    assert refusal.endswith("Ask for less.")


def test_an_unwanted_job_stops_inside_the_numerics_in_silence():
    reports = reports_of(long_numerics(), is_unwanted=lambda seconds: seconds > 0.01)
    assert not any(report.is_last for report in reports)


def test_only_the_latest_render_of_a_name_is_run():
    def steps():
        yield {"plot": lambda: pytest.fail("It was overtaken."), "table": finished("table")}
        yield {"plot": finished("plot")}

    (report,) = reports_of(steps())
    assert report.updates == ["plot", "table"]


def test_a_slow_job_reports_on_the_way_and_renders_outside_its_own_precision(monkeypatch):
    monkeypatch.setattr(job, "REPORT_INTERVAL_SECONDS", -1)

    def steps():
        yield {"plot": lambda: gmpy2.get_context().precision}
        with gmpy2.context(precision=11):
            checkpoint("moments")

    on_the_way, last = reports_of(steps())
    assert (on_the_way.status, on_the_way.updates) == ("Computing: moments…", [53])
    assert last.is_last


def test_a_fault_is_logged_and_the_page_is_not_shown_its_text(caplog):
    def steps():
        yield {"plot": finished("plot")}
        raise KeyError("secret")

    (report,) = reports_of(steps())
    assert "a fault in ttrviz" in str(report.refusal)
    assert "secret" in caplog.text
    assert not report.updates


def steps_with_a_pause():
    yield {"plot": finished("plot")}
    yield Pause("Measuring…")
    checkpoint()
    yield {"table": finished("table")}


def test_a_pause_shows_what_there_is_and_says_what_follows():
    reports = reports_of(steps_with_a_pause())
    assert [(report.updates, report.status) for report in reports] == [(["plot"], "Measuring…"), (["table"], "")]


def test_after_a_pause_a_job_that_is_overtaken_gets_no_grace():
    (report,) = reports_of(steps_with_a_pause(), is_unwanted=lambda seconds: seconds > 1000)
    assert report.updates == ["plot"]


def test_running_out_of_time_after_a_pause_leaves_the_picture_standing():
    picture, last = reports_of(steps_with_a_pause(), seconds=-1)
    assert (picture.updates, last.is_last, last.refusal) == (["plot"], True, None)
    assert doubt_sentence(last.doubt) == "Time ran out while measuring: a page may take -1 s. Ask for less."


def test_what_was_found_before_time_ran_out_is_shown_and_a_doubt_is_kept():
    def steps():
        tv.recurrence(tv.from_moments([1 / (k + 1) for k in range(16)]), 8)
        yield Pause("Trying remedies…")
        yield {"table": finished("half a table")}
        raise job.OutOfTime

    *_, last = reports_of(steps(), seconds=20)
    assert (last.updates, last.is_last) == (["half a table"], True)
    assert doubt_sentence(last.doubt).startswith("Even the true values shown may be off")
    assert "Time ran out while trying remedies: a page may take 20 s." in doubt_sentence(last.doubt)


def test_a_job_that_has_stepped_back_comes_after_a_fresh_one():
    with TimeShare() as share:
        share.step_back(lambda: None)
        assert share.rank > TimeShare().rank + 1


def test_a_long_job_gives_way_to_a_short_one():
    order, started = [], threading.Event()

    def long_job():
        with TimeShare() as share:
            started.set()
            while not order:
                share.give_way()
                time.sleep(0.001)
            order.append("long")

    thread = threading.Thread(target=long_job)
    thread.start()
    started.wait()
    with TimeShare():
        order.append("short")
    thread.join()
    assert order == ["short", "long"]


def test_an_overtaken_experiment_ends_without_waiting_for_other_visitors_work():
    is_resting, is_overtaken, has_ended = threading.Event(), threading.Event(), threading.Event()

    def rest():
        is_resting.set()
        is_overtaken.wait()

    def experiment():
        Job(steps_with_a_pause(), lambda _: None, Budget(math.inf, ""), lambda _: is_overtaken.is_set(), rest).run()
        has_ended.set()

    thread = threading.Thread(target=experiment)
    thread.start()
    is_resting.wait()
    with TimeShare() as other:
        is_overtaken.set()
        # An experiment that is still wanted gets no turn for all this time.
        while not has_ended.wait(0.001) and other.seconds < STEP_BACK_SECONDS / 2:
            other.give_way()
        ended_meanwhile = has_ended.is_set()
    thread.join()
    assert ended_meanwhile


def test_a_job_that_is_interrupted_while_it_waits_leaves_the_line(monkeypatch):
    def interrupted(condition):
        raise KeyboardInterrupt

    monkeypatch.setattr(scheduler, "_SCHEDULER", line := scheduler._Scheduler())
    with TimeShare():
        monkeypatch.setattr(line._changed, "wait_for", interrupted)
        with pytest.raises(KeyboardInterrupt), TimeShare():
            pass
        assert not scheduler.is_free()
    assert scheduler.is_free()


def test_of_the_requests_made_during_a_job_only_the_newest_is_run(monkeypatch):
    loop, shown = asyncio.new_event_loop(), []
    monkeypatch.setattr(runner, "in_notebook", lambda: True)
    monkeypatch.setattr(asyncio, "get_event_loop", lambda: loop)
    started, may_finish, all_shown = threading.Event(), threading.Event(), threading.Event()

    def compute(request):
        started.set()
        may_finish.wait()
        yield {}

    def show(request, report):
        shown.append(request)
        if request == 4:
            all_shown.set()

    # In a thread of its own, since a browser test may have left a loop running in this one.
    event_loop = threading.Thread(target=loop.run_forever, daemon=True)
    event_loop.start()
    page = runner.Runner(compute, show)
    page.submit(1)
    started.wait()
    for request in (2, 3, 4):
        page.submit(request)
    may_finish.set()
    all_shown.wait(30)
    loop.call_soon_threadsafe(loop.stop)
    event_loop.join()
    loop.close()
    assert shown == [1, 4]


def test_a_job_for_cards_that_have_gone_leaves_their_successors_alone():
    def draw(card):
        if card == "old":
            # The visitor opens another tab while this job runs.
            board.set_cards(["new"], [])
        yield {card: tv.plots.zeros.chart(tv.jacobi(), 3)}

    board = Board(draw, lambda: None, 1, Budget(math.inf, ""))
    board.set_cards(["old"], [])
    board.redraw("old")
    assert board.holders[0].elements == []
    board.redraw("new")
    assert len(board.holders[0].elements) == 1
