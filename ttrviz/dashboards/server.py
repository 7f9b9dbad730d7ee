"""`ttrviz serve`: the three pages from an installed package."""

from collections.abc import Sequence

import panel as pn
from tornado.web import RedirectHandler

from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.explorer import explore
from ttrviz.dashboards.freud_lab import freud_lab
from ttrviz.dashboards.paper_page import paper_page


def serve(address: str, port: int, origins: Sequence[str], processes: int, prefix: str, show: bool) -> None:
    pages = {"explorer": lambda: explore().__panel__(), "freud": freud_lab, "paper": paper_page}
    hosts = dict.fromkeys(host for host in ("localhost", "127.0.0.1", address) if ":" not in host)
    root = f"/{prefix.strip('/')}".rstrip("/")
    # Rendering the first view before any visitor comes lets every process start with its figures made.
    explore()
    try:
        server = pn.io.server.get_server(
            pages,
            address=address,
            port=port,
            websocket_origin=[*(f"{host}:{port}" for host in hosts), *origins],
            title="ttrviz",
            use_index=False,
            prefix=root,
            extra_patterns=[("/?", RedirectHandler, {"url": f"{root}/explorer", "permanent": False})],
            **({"num_procs": processes} if processes > 1 else {}),
        )
    except (OSError, ValueError, RuntimeError) as cause:
        raise TtrvizError(f"Cannot serve on {address}:{port}: {getattr(cause, 'strerror', None) or cause}.") from None
    print(f"Serving on http://{address}:{port}{root}/explorer (Ctrl+C stops)", flush=True)
    if show:
        server.io_loop.add_callback(server.show, "/explorer")
    server.run_until_shutdown()
