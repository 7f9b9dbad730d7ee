"""Watching a method from outside as it runs, as a debugger does: its lines, and its variables when it pauses."""

import inspect
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any, NamedTuple

from ttrviz.core.checkpoints import checkpoint

# A method that is watched need not call `checkpoint`: that is done for it, this often.
SECONDS_BETWEEN_CHECKPOINTS = 0.01

# A page draws at a checkpoint, in a fresh context, and may run the very method there. That run is not watched.
_watcher: ContextVar["Watcher | None"] = ContextVar("watcher", default=None)

Variables = Mapping[str, Any]


class Line(NamedTuple):
    file: str
    number: int

    @staticmethod
    def of(frame: FrameType) -> "Line":
        return Line(frame.f_code.co_filename, frame.f_lineno)


def plain_function(method: Callable[..., object]) -> Any:
    """The function that has a method's lines, under any decorator, `partial` or object that is called."""
    found: Any = inspect.unwrap(method)
    if hasattr(found, "func"):
        return plain_function(found.func)
    return found if hasattr(found, "__code__") else type(found).__call__


class Watcher:
    """It sees the lines of a method, and of the helpers in the same file, notebook or package."""

    def __init__(self, method: Callable[..., object]) -> None:
        function = plain_function(method)
        self.code, self._names = getattr(function, "__code__", None), getattr(function, "__globals__", {})
        self._package = self._names.get("__package__")
        self._next_checkpoint = 0.0
        if str(self._package).startswith("ttrviz") and self._package != "ttrviz.methods":
            # Such as `tv.recurrence`, given as a plain method. What it computes is cached, and must not be disturbed.
            self.code, self._names, self._package = None, {}, None

    def owns(self, frame: FrameType) -> bool:
        names = frame.f_globals
        return names is self._names or (bool(self._package) and names.get("__package__") == self._package)

    def entered(self, frame: FrameType) -> None:
        """A function is called, or a generator goes on."""

    def at_line(self, frame: FrameType) -> None:
        """A line is about to run."""

    def left(self, frame: FrameType, value: object) -> None:
        """A function yields or returns the value. That is None if it raises."""

    @contextmanager
    def watching(self) -> Iterator[None]:
        """A debugger or a coverage tool gets its own trace function back afterwards."""
        theirs, token = sys.gettrace(), _watcher.set(self)
        sys.settrace(self._trace_call)
        try:
            yield
        finally:
            sys.settrace(theirs)
            _watcher.reset(token)

    def _trace_call(self, frame: FrameType, event: str, value: object) -> Any:
        if not self.owns(frame) or _watcher.get() is not self:
            return None
        self.entered(frame)
        return self._trace

    def _trace(self, frame: FrameType, event: str, value: object) -> Any:
        if event == "return":
            self.left(frame, value)
        elif event == "line":
            if time.monotonic() > self._next_checkpoint:
                checkpoint()
                self._next_checkpoint = time.monotonic() + SECONDS_BETWEEN_CHECKPOINTS
            self.at_line(frame)
        return self._trace


class Recorder(Watcher):
    """Its `records` have what `read` makes of a generator's variables at each step, and at a breakdown if asked."""

    def __init__(
        self, method: Callable[..., object], read: Callable[[Variables], Any], at_breakdown: bool = False
    ) -> None:
        super().__init__(method)
        self._read, self._at_breakdown = read, at_breakdown
        self.records: list[Any] = []

    def entered(self, frame: FrameType) -> None:
        frame.f_trace_lines = False

    def left(self, frame: FrameType, value: object) -> None:
        if frame.f_code is self.code and (value is not None or self._at_breakdown):
            self.records.append(self._read(frame.f_locals))
