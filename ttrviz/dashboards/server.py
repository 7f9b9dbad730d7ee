"""`ttrviz serve`: the pages from an installed package."""

import os
import signal
from collections.abc import Callable, Sequence
from functools import partial

import panel as pn
from tornado.ioloop import IOLoop
from tornado.web import RedirectHandler

from ttrviz.api.coefficients import MethodChoice
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.pages.catalog import PAGES
from ttrviz.dashboards.pages.explorer.page import explore

HOME = "explorer"


def serve(
    address: str,
    port: int,
    origins: Sequence[str],
    processes: int,
    prefix: str,
    show: bool,
    methods: Sequence[MethodChoice] = (),
) -> None:
    """Serve until interrupted. `origins` may open websockets, besides the server's own address.

    The explorer compares the `methods`, if there are any.
    """
    pages = {page.address: _app(page.load()) for page in PAGES.values()}
    if methods:
        pages[HOME] = _app(partial(explore, methods=methods))
    root = f"/{prefix.strip('/')}".rstrip("/")
    forking = {"num_procs": processes} if processes > 1 else {}
    # Rendering the first view before any visitor comes lets every process start with its kernels compiled and its
    # figures made.
    pages[HOME]()
    lifeline = _Lifeline() if forking else None
    try:
        server = pn.io.server.get_server(
            pages,
            address=address,
            port=port,
            websocket_origin=[*_own_origins(address, port), *origins],
            title="ttrviz",
            use_index=False,
            prefix=root,
            extra_patterns=[("/?", RedirectHandler, {"url": f"{root}/{HOME}", "permanent": False})],
            **forking,
        )
    except (OSError, ValueError, RuntimeError) as cause:
        reason = cause.strerror if isinstance(cause, OSError) and cause.strerror else cause
        raise TtrvizError(f"Cannot serve on {address}:{port}: {reason}.") from None
    # A parent stays in `get_server` until its children have ended, so only they come here.
    if lifeline:
        lifeline.hold(server.io_loop)
    # In one write with its line end, so that the lines of several processes do not run together.
    print(f"Serving on http://{address}:{port}{root}/{HOME} (Ctrl+C stops)\n", end="", flush=True)
    if show:
        server.io_loop.add_callback(server.show, f"/{HOME}")
    server.run_until_shutdown()


def _app(make_page: Callable[[], object]) -> Callable[[], object]:
    """Panel calls a plain function for each visitor, and needs a layout from it."""
    return lambda: pn.panel(make_page())


class _Lifeline:
    """A pipe that stops the children when their parent closes it, or dies. Tornado passes no signal on to them."""

    def __init__(self) -> None:
        self._childs_end, parents_end = os.pipe()
        self._parents_end = os.fdopen(parents_end, "wb")
        # The parent goes on waiting for its children, so the port is free once it has ended.
        signal.signal(signal.SIGTERM, lambda *_: self._parents_end.close())

    def hold(self, loop: IOLoop) -> None:
        """In a child, after the fork."""
        self._parents_end.close()
        loop.add_handler(self._childs_end, lambda *_: loop.stop(), IOLoop.READ)


def _own_origins(address: str, port: int) -> list[str]:
    hosts = dict.fromkeys(("localhost", "127.0.0.1", address))
    # Bokeh cannot read an origin with an IPv6 address, which has colons of its own.
    return [f"{host}:{port}" for host in hosts if ":" not in host]
