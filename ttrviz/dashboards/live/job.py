"""One computation for a page: it reports as it goes, gathers its doubts, and stops when told to or out of time."""

import contextvars
import logging
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ttrviz.api.doubt import Doubt, collected_doubts
from ttrviz.core import limits
from ttrviz.core.checkpoints import clock_paused, supervised
from ttrviz.core.errors import TtrvizError
from ttrviz.core.shield import shielded
from ttrviz.dashboards.live.doubts import largest_doubt, with_remark
from ttrviz.dashboards.live.scheduler import TimeShare

# A quick change to a page, which must be made on the event loop.
Update = Callable[[], None]
# The slow part of showing a result, done off the event loop. It returns the quick part.
Render = Callable[[], Update]


@dataclass(frozen=True)
class Pause:
    """A step that shows what there is. The work after it has only spare time, and `status` says what it is.

    That is a phrase such as "Trying remedies…", which also goes after "Time ran out while".
    """

    status: str


# A generator that computes. It yields renders by the name of what they show, and only the latest of a name is run.
Steps = Iterator[Mapping[str, Render] | Pause]

WORKING = "Computing…"
# A slow job shows what it has this often. Reporting more often would spend its time on rendering.
REPORT_INTERVAL_SECONDS = 0.4

_log = logging.getLogger(__name__)


class Cancelled(BaseException):
    """Ends a job that is no longer wanted. It is no Exception, so a user's code on the way does not catch it."""


class OutOfTime(BaseException):
    """Ends a job that has used up its budget."""


@dataclass(frozen=True)
class JobReport:
    """What a job sends to its page. `status` says what it is computing, and is empty in its last report.

    `doubt` is the largest so far. A report with a `refusal` is the last, and has no updates.
    """

    updates: Sequence[Update] = ()
    status: str = ""
    doubt: Doubt | None = None
    refusal: TtrvizError | None = None

    @property
    def is_last(self) -> bool:
        return not self.status

    def apply_updates(self) -> None:
        for update in self.updates:
            update()


@dataclass(frozen=True)
class Budget:
    """How long a job may compute, and what a visitor can do about one that needs longer."""

    seconds: float
    advice: str


DRAWING_BUDGET = Budget(limits.PAGE_SECONDS, "Lower N or the bits, choose fewer methods, or run it in Python.")


class Job:
    """Runs `steps` within its `budget`, and calls `send` with each report.

    At each checkpoint it asks `is_unwanted`, with the seconds that it has used, whether to stop in silence.
    At its first pause it calls `rest`, during which other jobs run.
    """

    def __init__(
        self,
        steps: Steps,
        send: Callable[[JobReport], None],
        budget: Budget,
        is_unwanted: Callable[[float], bool],
        rest: Callable[[], None] = lambda: None,
    ) -> None:
        self._steps, self._send, self._rest = steps, send, rest
        self._pause: Pause | None = None
        self._budget, self._is_unwanted = budget, is_unwanted
        self._share = TimeShare(self._should_stop)
        self._pending: dict[str, Render] = {}
        self._doubts: list[Doubt] = []
        self._stage = ""
        self._next_report_seconds = REPORT_INTERVAL_SECONDS

    @shielded
    def run(self) -> None:
        with self._share:
            try:
                self._compute_to_the_end()
            except Cancelled:
                return
            except (Exception, OutOfTime) as failure:
                self._send(JobReport(refusal=self._as_refusal(failure)))

    def _compute_to_the_end(self) -> None:
        try:
            self._compute()
            self._report(status="")
        except OutOfTime:
            if self._pause is None:
                raise
            # What was shown at a pause is whole, and does not go stale because the rest takes too long.
            work, budget = self._pause.status.rstrip("…"), self._budget
            remark = f"Time ran out while {work[0].lower()}{work[1:]}: a page may take {budget.seconds:.0f} s."
            # What has been found by now is still shown.
            self._budget = replace(budget, seconds=math.inf)
            self._report(status="", remark=f"{remark} {budget.advice}")

    def _compute(self) -> None:
        with supervised(self._check_and_report), collected_doubts(self._doubts):
            for step in self._steps:
                if isinstance(step, Pause):
                    self._take(step)
                else:
                    self._pending.update(step)

    def _take(self, pause: Pause) -> None:
        self._report(pause.status)
        is_first, self._pause = self._pause is None, pause
        if is_first:
            self._share.step_back(self._rest)
        self._check()

    def _report(self, status: str, remark: str = "") -> None:
        """Run the pending renders and send their updates. A render computes too, so it may stop or doubt."""
        with supervised(self._check), collected_doubts(self._doubts):
            updates = [render() for render in self._pending.values()]
        self._pending = {}
        self._send(JobReport(updates, status, with_remark(largest_doubt(self._doubts), remark)))

    def _should_stop(self) -> bool:
        # After a pause no picture is on its way, so no grace is due.
        return self._is_unwanted(math.inf if self._pause else self._share.seconds)

    def _check(self, *progress: object) -> None:
        self._share.give_way()
        if self._should_stop():
            raise Cancelled
        if self._share.seconds > self._budget.seconds:
            raise OutOfTime

    def _check_and_report(self, stage: str, done: int, total: int) -> None:
        self._check()
        self._stage = stage or self._stage
        if self._share.seconds > self._next_report_seconds and (self._pending or not self._pause):
            working = f"Computing: {self._stage}…" if self._stage else WORKING
            status = self._pause.status if self._pause else working
            # A fresh context keeps the precision of the interrupted arithmetic away from the renders.
            with clock_paused():
                contextvars.Context().run(self._report, status)
            self._next_report_seconds = self._share.seconds + REPORT_INTERVAL_SECONDS

    def _as_refusal(self, failure: BaseException) -> TtrvizError:
        if isinstance(failure, TtrvizError):
            return failure
        if isinstance(failure, OutOfTime):
            seconds, advice = self._budget.seconds, self._budget.advice
            return TtrvizError(f"Stopped: this needs more than the {seconds:.0f} s that a page may take. {advice}")
        _log.error("A page could not be computed", exc_info=failure)
        return TtrvizError("This could not be computed, through a fault in ttrviz. The server's log has the details.")


def finished(update: Update) -> Render:
    """The render of an update that needs no more work."""
    return lambda: update
