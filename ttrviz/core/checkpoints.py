"""Places at which a long computation lets its caller report progress, give way or stop it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Supervisor = Callable[[str, int, int], None]

_supervisor: ContextVar[Supervisor | None] = ContextVar("supervisor", default=None)


def checkpoint(stage: str = "", done: int = 0, total: int = 0) -> None:
    """Call the supervisor, if there is one. It stops the work by raising."""
    supervisor = _supervisor.get()
    if supervisor is not None:
        supervisor(stage, done, total)


@contextmanager
def supervised(supervisor: Supervisor) -> Iterator[None]:
    token = _supervisor.set(supervisor)
    try:
        yield
    finally:
        _supervisor.reset(token)
