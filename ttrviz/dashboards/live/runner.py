"""Running a page's jobs: one at a time, off the event loop, and always for the newest request."""

import asyncio
import math
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Generic, TypeVar

import panel as pn

from ttrviz.core.display import in_notebook
from ttrviz.dashboards.hosting import is_connected, served_document
from ttrviz.dashboards.live import scheduler
from ttrviz.dashboards.live.delivery import Delivery
from ttrviz.dashboards.live.job import DRAWING_BUDGET, Budget, Job, JobReport, Steps, Update

Request = TypeVar("Request")
# Has an update made on the event loop.
Schedule = Callable[[Update], object]

# A job that a newer request has overtaken may still finish within this time, so that a drag shows pictures on the way.
GRACE_SECONDS = 0.3
# The next job waits for the browser to paint the last picture, but no longer than this: a hidden window never paints.
MAX_PAINT_WAIT_SECONDS = 0.5
# A job rests this long at its first pause, so that the work after it does not start between the steps of a slider.
REST_SECONDS = 0.8


class Runner(Generic[Request]):
    """Runs `compute(request)` as a job, and calls `show(request, report)` on the event loop for each of its reports.

    The `budget` holds only on a server. In a script there is no event loop, and a job runs at once.
    A `paced` runner waits between jobs for a call of `note_painted`, so that pictures do not queue in the browser.
    """

    def __init__(
        self,
        compute: Callable[[Request], Steps],
        show: Callable[[Request, JobReport], None],
        budget: Budget = DRAWING_BUDGET,
        paced: bool = False,
    ) -> None:
        self.document = served_document()
        self._compute, self._show, self._is_paced = compute, show, paced
        self._budget = budget if self.document else replace(budget, seconds=math.inf)
        self._lock = threading.Condition()
        # It holds one request, so a newer one pushes out any that has not been started.
        self._waiting: deque[Request] = deque(maxlen=1)
        self._is_working = False
        self._is_closed = False
        # Panel loses updates between sending the document and hearing that it is shown, so they wait here.
        self._backlog: list[Update] | None = None
        self._painted = threading.Event()
        self._painted.set()
        if self.document:
            self._deliver = Delivery(self.document)
            self.document.on_session_destroyed(self._session_ended)

    @property
    def is_idle(self) -> bool:
        return not self._is_working

    def start(self, request: Request) -> None:
        """A page's first request. Outside a server it is met at once, so that a notebook or a file holds the result."""
        if self.document:
            self._backlog = []
            pn.state.onload(self._show_backlog)
            # The browser may yet connect to another process, so only spare time is spent on it before it has.
            if scheduler.is_free():
                self.submit(request)
            else:
                self._waiting.append(request)
                pn.state.onload(partial(self._start_worker, self._deliver))
        else:
            self._run_at_once(request)

    def submit(self, request: Request) -> None:
        if self.document:
            self._run_in_background(request, self._deliver)
        elif in_notebook():
            self._run_in_background(request, asyncio.get_event_loop().call_soon_threadsafe)
        else:
            self._run_at_once(request)

    def close(self) -> None:
        """Stop the job, and show nothing more."""
        self._is_closed = True

    def note_painted(self) -> None:
        self._painted.set()

    def _run_in_background(self, request: Request, schedule: Schedule) -> None:
        self._waiting.append(request)
        self._start_worker(schedule)

    def _start_worker(self, schedule: Schedule) -> None:
        with self._lock:
            self._lock.notify()
            if self._is_working:
                return
            self._is_working = True
        threading.Thread(target=self._work, args=(schedule,), daemon=True).start()

    def _work(self, schedule: Schedule) -> None:
        """The worker thread, which ends when no request is waiting."""
        while True:
            self._painted.wait(MAX_PAINT_WAIT_SECONDS)
            with self._lock:
                if self._is_closed or not self._waiting:
                    self._is_working = False
                    return
                request = self._waiting.pop()
            self._run(request, schedule, self._rest)

    def _run_at_once(self, request: Request) -> None:
        """The reports are shown once the job has ended, since a job that one of them starts must wait for that."""
        updates: list[Update] = []
        # No newer request can come, so there is nothing to rest for.
        self._run(request, updates.append, rest=lambda: None)
        for update in updates:
            update()

    def _run(self, request: Request, schedule: Schedule, rest: Callable[[], None]) -> None:
        Job(self._compute(request), partial(self._send, schedule, request), self._budget, self._is_unwanted, rest).run()

    def _rest(self) -> None:
        """A newer request ends the rest."""
        self._painted.wait(MAX_PAINT_WAIT_SECONDS)
        with self._lock:
            self._lock.wait_for(lambda: self._waiting, REST_SECONDS)

    def _is_unwanted(self, seconds_used: float) -> bool:
        is_overtaken = bool(self._waiting) and seconds_used > GRACE_SECONDS
        return self._is_closed or is_overtaken

    def _send(self, schedule: Schedule, request: Request, report: JobReport) -> None:
        if self._is_paced:
            self._painted.clear()
        if not self._is_closed:
            schedule(lambda: self._receive(request, report))

    def _receive(self, request: Request, report: JobReport) -> None:
        if self._is_closed:
            return
        # An update that comes before the browser has connected goes out with the document, which saves a round.
        if self._backlog is None or not is_connected(self.document):
            self._show(request, report)
        else:
            self._backlog.append(partial(self._receive, request, report))

    def _show_backlog(self) -> None:
        backlog, self._backlog = self._backlog or [], None
        for update in backlog:
            update()

    def _session_ended(self, session_context: object) -> None:
        self.close()
