"""Places at which a long computation lets its caller report progress, give way or stop it."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Takes the name of the stage, the steps done and the steps in all.
Supervisor = Callable[[str, int, int], None]

# Entries that a kernel works through between checkpoints: some milliseconds, or some tens in wide numbers.
SLICE_WORK = 500_000

_supervisor: ContextVar[Supervisor | None] = ContextVar("supervisor", default=None)
_stopwatch = threading.local()


def clock() -> float:
    """Seconds that stand still while this thread's work is interrupted, so that a method's time is its own."""
    return time.perf_counter() - getattr(_stopwatch, "lost", 0.0)


@contextmanager
def clock_paused() -> Iterator[None]:
    """The time that the block takes does not count on this thread's `clock`."""
    start = clock()
    try:
        yield
    finally:
        _stopwatch.lost = time.perf_counter() - start


def checkpoint(stage: str = "", done: int = 0, total: int = 0) -> None:
    """Call the supervisor, if there is one. It stops the work by raising."""
    supervisor = _supervisor.get()
    if supervisor is not None:
        supervisor(stage, done, total)


def slices(count: int, work_each: int, stage: str, multiple_of: int = 1) -> Iterator[tuple[int, int]]:
    """(first, stop) of consecutive slices of `count` items, for a kernel, with a checkpoint before each."""
    size = max(SLICE_WORK // (max(work_each, 1) * multiple_of), 1) * multiple_of
    for first in range(0, count, size):
        checkpoint(stage, first, count)
        yield first, min(first + size, count)


@contextmanager
def supervised(supervisor: Supervisor) -> Iterator[None]:
    """Within the block, every checkpoint of this thread calls the supervisor."""
    token = _supervisor.set(supervisor)
    try:
        yield
    finally:
        _supervisor.reset(token)


def is_supervised() -> bool:
    return _supervisor.get() is not None
