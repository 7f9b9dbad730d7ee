"""Sharing one interpreter fairly between visitors.

Python threads that compute at once only slow each other down, since NumPy gives up the interpreter
lock thousands of times a job and waits for it each time. So one job runs at a time, and at its
checkpoints it gives way to any that has had less time. A slider move then never waits for a long job.
"""

import threading
import time
from collections.abc import Callable
from typing import Any

from ttrviz.core.checkpoints import clock_paused

# A job gives way only to one that has had this much less time, so short jobs run to their end.
SLICE_SECONDS = 0.15


class Stopped(Exception):
    """Raised inside a job to end it. It is no TtrvizError, so nothing on the way mistakes it for a refusal."""


class OutOfTime(Stopped):
    pass


class Turn:
    """A job's right to compute. Enter it, and call `check` at each checkpoint."""

    _changed = threading.Condition()
    _waiting: list["Turn"] = []  # noqa: RUF012
    _running: "Turn | None" = None

    def __init__(self, budget: float, unwanted: Callable[[float], bool]) -> None:
        self.budget, self.unwanted = budget, unwanted
        self._before = 0.0
        self._since: float | None = None

    @property
    def seconds(self) -> float:
        """The time that this job has computed for. Waiting does not count."""
        since = self._since
        return self._before + (0.0 if since is None else time.monotonic() - since)

    def __enter__(self) -> "Turn":
        with Turn._changed:
            Turn._waiting.append(self)
            Turn._changed.wait_for(
                lambda: Turn._running is None and self is min(Turn._waiting, key=lambda t: t._before)
            )
            Turn._waiting.remove(self)
            Turn._running = self
        self._since = time.monotonic()
        return self

    def __exit__(self, *failure: Any) -> None:
        self._before, self._since = self.seconds, None
        with Turn._changed:
            Turn._running = None
            Turn._changed.notify_all()

    def check(self, *progress: Any) -> None:
        seconds = self.seconds
        if self.unwanted(seconds):
            raise Stopped
        if seconds > self.budget:
            raise OutOfTime
        if Turn._waiting and any(other._before + SLICE_SECONDS < seconds for other in tuple(Turn._waiting)):
            with clock_paused():
                self.__exit__()
                self.__enter__()
