"""Handing updates from a worker thread to a served page."""

import asyncio
from collections import deque

from bokeh.application.application import SessionContext
from bokeh.document import Document

from ttrviz.dashboards.live.job import Update


class Delivery:
    """Call it from any thread, and the update is made on the document's next tick. Updates keep their order.

    Bokeh announces a next-tick callback by an event. One that a thread adds while the document's events are held
    can be lost, or overtaken by the next. Under the document's lock, none are being held.
    """

    def __init__(self, document: Document) -> None:
        self._document, self._context = document, document.session_context
        self._loop = _event_loop(self._context)
        self._updates: deque[Update] = deque()

    def __call__(self, update: Update) -> None:
        self._updates.append(update)
        if self._loop is None:
            self._document.add_next_tick_callback(self._make_updates)
        else:
            asyncio.run_coroutine_threadsafe(self._context.with_locked_document(self._ask_for_tick), self._loop)

    async def _ask_for_tick(self, document: Document) -> None:
        document.add_next_tick_callback(self._make_updates)

    def _make_updates(self) -> None:
        while self._updates:
            self._updates.popleft()()


def _event_loop(context: SessionContext) -> asyncio.AbstractEventLoop | None:
    """None under a host that is not Bokeh's own server, such as Panel's preview in JupyterLab."""
    if context.server_context is None:
        return None
    loop = context.server_context.application_context.io_loop
    # Tornado's loop wraps one of asyncio.
    return getattr(loop, "asyncio_loop", loop)
