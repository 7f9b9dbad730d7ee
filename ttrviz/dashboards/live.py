"""Keeping a page in step with its state: one job at a time, off the event loop, and the newest wish wins."""

import asyncio
import contextvars
import logging
import math
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import panel as pn

from ttrviz.api.doubt import collected_doubts
from ttrviz.core import limits
from ttrviz.core.checkpoints import clock_paused, supervised
from ttrviz.core.display import in_notebook
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.components import Beacon
from ttrviz.dashboards.turns import OutOfTime, Stopped, Turn

Change = Callable[[], None]
# Called off the event loop: does the slow part of showing something, and returns the quick part.
Painter = Callable[[], Change]
# Yields painters by the name of what they paint. A later one replaces an earlier that has not been used.
Scene = Iterator[Mapping[str, Painter]]

# A superseded job may still finish within this time, so that a drag shows pictures on the way.
GRACE_SECONDS = 0.3
# A slow job shows what it has this often.
PARTIAL_SECONDS = 0.4
# How long the next picture waits for the browser to have painted the last.
PAINT_WAIT_SECONDS = 0.5

_log = logging.getLogger(__name__)


class Live:
    """Runs `scene(wish)` for the latest wish. `failed(error, wish)` gives the change that shows a refusal."""

    def __init__(
        self,
        scene: Callable[[Any], Scene],
        failed: Callable[[TtrvizError, Any], Change],
        after: Change = lambda: None,
        budget: float = limits.PAGE_SECONDS,
        paced: bool = True,
    ) -> None:
        self.paced = paced
        self.scene, self.failed, self.after = scene, failed, after
        self.beacon = Beacon()
        document = pn.state.curdoc
        self.document = document if document is not None and document.session_context else None
        self.budget = budget if self.document else math.inf
        self._wishes: list[Any] = []
        # What is computed while the browser is still loading waits here.
        self._backlog: list[tuple[list[Change], str]] | None = [] if self.document else None
        self._lock = threading.Lock()
        self._busy = self._closed = False
        self._painted = threading.Event()
        self._painted.set()
        self.beacon.param.watch(lambda event: self._painted.set(), "painted")
        if self.document:
            self.document.on_session_destroyed(self._close)

    @property
    def idle(self) -> bool:
        return not self._busy

    def _close(self, context: Any) -> None:
        self._closed = True

    def start(self, wish: Any) -> None:
        """The first picture. Outside a server it is made at once, so that a notebook or a file holds it."""
        if self.document:
            self.request(wish)
            pn.state.onload(self.loaded)
        else:
            self._run(wish, lambda change: change())

    def loaded(self) -> None:
        """The browser has the page, so changes can be sent."""
        backlog, self._backlog = self._backlog, None
        for changes, status in backlog or ():
            self._apply(changes, status)

    def request(self, wish: Any) -> None:
        if not (self.document or in_notebook()):
            self._run(wish, lambda change: change())
            return
        post = self.document.add_next_tick_callback if self.document else asyncio.get_event_loop().call_soon_threadsafe
        with self._lock:
            self._wishes = [wish]
            if self._busy:
                return
            self._busy = True
        threading.Thread(target=self._work, args=(post,), daemon=True).start()

    def _work(self, post: Callable[[Change], Any]) -> None:
        while True:
            self._painted.wait(PAINT_WAIT_SECONDS)
            with self._lock:
                if self._closed or not self._wishes:
                    self._busy = False
                    return
                wish = self._wishes.pop()
            self._run(wish, post)

    def _run(self, wish: Any, post: Callable[[Change], Any]) -> None:
        turn = Turn(self.budget, lambda seconds: self._closed or (bool(self._wishes) and seconds > GRACE_SECONDS))
        pending: dict[str, Painter] = {}
        next_partial = PARTIAL_SECONDS
        working = ""

        def show(status: str, *more: Change) -> None:
            with supervised(turn.check), collected_doubts():
                changes = [pending.pop(name)() for name in list(pending)]
            if self.paced:
                self._painted.clear()
            if not self._closed:
                post(lambda: self._apply([*changes, *more], status))

        def at_checkpoint(stage: str, done: int, total: int) -> None:
            nonlocal next_partial, working
            turn.check()
            working = stage or working
            if turn.seconds > next_partial:
                # A fresh context keeps the precision of the interrupted arithmetic away from the painters.
                with clock_paused():
                    contextvars.Context().run(show, f"Computing: {working}…" if working else "Computing…")
                next_partial = turn.seconds + PARTIAL_SECONDS

        with turn, suppress(Stopped):
            try:
                with supervised(at_checkpoint), collected_doubts():
                    for painters in self.scene(wish):
                        pending.update(painters)
                show("")
            except Exception as failure:
                if isinstance(failure, Stopped) and not isinstance(failure, OutOfTime):
                    raise
                turn.budget += 2
                pending.clear()
                with supervised(turn.check):
                    show("", self.failed(self._refusal(failure), wish))

    def _refusal(self, failure: Exception) -> TtrvizError:
        if isinstance(failure, TtrvizError):
            return failure
        if isinstance(failure, OutOfTime):
            words = f"Stopped: this needs more than the {self.budget:.0f} s that a page may take."
            return TtrvizError(f"{words} Lower N or the bits, choose fewer methods, or run it in Python.", "budget")
        _log.error("A page could not be computed", exc_info=failure)
        return TtrvizError(
            "This could not be computed, through a fault in ttrviz. The server's log has the details.", "budget"
        )

    def _apply(self, changes: list[Change], status: str) -> None:
        if self._closed:
            return
        if self._backlog is not None:
            self._backlog.append((changes, status))
            return
        with pn.io.hold(self.document):
            for change in changes:
                change()
            self.beacon.param.update(status=status, frame=self.beacon.frame + 1)
        self.after()
