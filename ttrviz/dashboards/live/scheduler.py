"""Sharing one interpreter fairly between visitors.

Python threads that compute at once only slow each other down, since NumPy gives up the interpreter
lock thousands of times a job and waits for it each time. So one job runs at a time, and at its
checkpoints it gives way to any that has had less time. A slider move then never waits for a long job.
"""

import math
import threading
import time
from collections.abc import Callable

from ttrviz.core.checkpoints import clock_paused

# A job gives way only to one that has had this much less time, so short jobs run to their end.
TIME_SLICE_SECONDS = 0.15
# A job that has stepped back counts as having had this much more time, which puts it behind any ordinary picture.
STEP_BACK_SECONDS = 5.0


class TimeShare:
    """One job's share of the interpreter. Enter it to compute, and call `give_way` at each checkpoint.

    `is_unwanted` says whether the job will stop at its next turn. Any thread may call it.
    """

    def __init__(self, is_unwanted: Callable[[], bool] = lambda: False) -> None:
        self._is_unwanted = is_unwanted
        self._earlier_seconds = 0.0
        self._running_since: float | None = None
        self._handicap_seconds = 0.0

    @property
    def seconds(self) -> float:
        """The time that this job has computed for. Waiting does not count."""
        since = self._running_since
        return self._earlier_seconds + (0.0 if since is None else time.monotonic() - since)

    @property
    def rank(self) -> float:
        """The lowest runs first. That is an unwanted job, since its page's next job cannot start before it ends."""
        return -math.inf if self._is_unwanted() else self.seconds + self._handicap_seconds

    def __enter__(self) -> "TimeShare":
        self._resume()
        return self

    def __exit__(self, *failure: object) -> None:
        self._pause()

    def give_way(self) -> None:
        """Let the jobs run that have had much less time than this one, if any are waiting."""
        if _SCHEDULER.has_waiting_below(self.rank - TIME_SLICE_SECONDS):
            with clock_paused():
                self._pause()
                self._resume()

    def step_back(self, wait: Callable[[], None]) -> None:
        """Let the others run during `wait`, and come after them from then on."""
        self._handicap_seconds = STEP_BACK_SECONDS
        with clock_paused():
            self._pause()
            try:
                wait()
            finally:
                self._resume()

    def _resume(self) -> None:
        _SCHEDULER.acquire(self)
        self._running_since = time.monotonic()

    def _pause(self) -> None:
        self._earlier_seconds, self._running_since = self.seconds, None
        _SCHEDULER.release(self)


def is_free() -> bool:
    """Whether no job is computing."""
    return _SCHEDULER.holder is None


class _Scheduler:
    """A lock that goes to the waiting job that has computed least."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._waiting: list[TimeShare] = []
        self.holder: TimeShare | None = None

    def acquire(self, share: TimeShare) -> None:
        with self._changed:
            self._waiting.append(share)
            if self.holder is None:
                self._hand_over()
            try:
                self._changed.wait_for(lambda: self.holder is share)
            except KeyboardInterrupt:
                # Otherwise, after a notebook's interrupt, the turn would go to a job that has ended.
                self.release(share)
                raise

    def release(self, share: TimeShare) -> None:
        """Give up the turn, or the place in line."""
        with self._changed:
            if self.holder is share:
                self._hand_over()
            elif share in self._waiting:
                self._waiting.remove(share)

    def has_waiting_below(self, rank: float) -> bool:
        # This runs at every checkpoint, so it reads a copy of the list in place of taking the lock.
        return any(share.rank < rank for share in tuple(self._waiting))

    def _hand_over(self) -> None:
        # Ranks change while jobs wait. If each job compared them for itself, each might defer to another.
        self.holder = min(self._waiting, key=lambda share: share.rank, default=None)
        if self.holder is not None:
            self._waiting.remove(self.holder)
            self._changed.notify_all()


_SCHEDULER = _Scheduler()
