"""Updates from a worker thread reach a real Bokeh session, whatever the session is doing."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from bokeh.application import Application
from bokeh.server.contexts import ApplicationContext
from tornado.ioloop import IOLoop

from ttrviz.dashboards.live.delivery import Delivery


async def updates_made_after_a_hold():
    application = ApplicationContext(Application(), IOLoop.current())
    session = await application.create_session_if_needed("visitor")
    document, made, all_made = session.document, [], threading.Event()
    deliver = Delivery(document)

    async def drop_held_events(document):
        """Panel takes the held events and then empties their list, and a thread may add one in between."""
        document.hold()
        for k in range(3):
            await asyncio.to_thread(deliver, partial(made.append, k))
        await asyncio.to_thread(deliver, all_made.set)
        document.callbacks._held_events = []
        document.unhold()

    await document.session_context.with_locked_document(drop_held_events)
    await asyncio.to_thread(all_made.wait, 10)
    return made


def test_updates_sent_during_a_hold_are_all_made_and_in_order():
    # In a thread of its own, since a browser test may have left a loop running in this one.
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(asyncio.run, updates_made_after_a_hold()).result() == [0, 1, 2]
