"""Where a page is running: on a server, in a notebook or in a script. Each needs its own set-up."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import panel as pn
from bokeh.core.templates import FILE
from bokeh.document import Document
from panel.io.resources import BASE_TEMPLATE
from threadpoolctl import threadpool_limits

from ttrviz import kernels
from ttrviz.core import limits
from ttrviz.core.caches import cached
from ttrviz.core.display import in_notebook
from ttrviz.dashboards import panel_hooks
from ttrviz.dashboards.widgets.fixtures import VIEWPORT
from ttrviz.plots.notebook import load_scripts

# While a job computes, the event loop waits this long each time that it needs the interpreter. The default is 5 ms.
THREAD_SWITCH_SECONDS = 0.0005
_NEVER_CONNECTED = (
    "The page has not connected to its server. Try reloading it. "
    "If this stays, whoever runs the server may have to allow this address with --allow-websocket-origin."
)
# Until Bokeh has loaded, the page says so, and then that it takes too long.
# A link too long to connect with is opened after a # instead.
_PAGE_TEMPLATE = f"""
{{% block preamble %}}
{VIEWPORT}
<style>body::before {{ content: "Loading ttrviz…"; position: fixed; inset: 45% 0; text-align: center;
  font: 18px system-ui; }}
body:not(:has([data-root-id] > *))::after {{ content: "{_NEVER_CONNECTED}";
  position: fixed; inset: 52% 10% auto; text-align: center; font: 18px system-ui;
  animation: unseen 0s 15s backwards; }}
@keyframes unseen {{ from {{ visibility: hidden; }} }}</style>
<script>
  const longState = new URLSearchParams(location.search).get("state")
  if (longState?.length > {limits.MAX_QUERY_LENGTH}) location.replace(`${{location.pathname}}#state=${{longState}}`)
</script>
{{% endblock %}}
"""


def served_document() -> Document | None:
    """The document of the visitor who is being served, or None outside a server."""
    document = pn.state.curdoc
    return document if document is not None and document.session_context is not None else None


@contextmanager
def in_no_cell() -> Iterator[None]:
    """In a notebook each cell has a document, and an edit in one may redraw another.

    Panel would give that one the style sheets of the current document, and Bokeh refuses a model that is in two.
    """
    document, pn.state.curdoc = pn.state.curdoc, served_document()
    try:
        yield
    finally:
        pn.state.curdoc = document


def is_served() -> bool:
    return served_document() is not None


def is_connected(document: Document) -> bool:
    session = document.session_context.session
    return session is not None and session.connection_count > 0


def set_up() -> None:
    """Load what the pages need, from this installation and from no other host."""
    # Compiling inside a job would use up its time limit.
    kernels.load()
    if is_served():
        _tune_server_once()
        panel_hooks.use_local_style_sheets(served_document())
        # Without this call, Panel sends the scripts of every extension that has been imported.
        pn.extension()
    elif in_notebook():
        load_scripts()
        _load_in_notebook_once()


def use_page_template() -> None:
    """On a server, add to the head of Panel's own template. One that the user has set is left alone."""
    document = served_document()
    if document is not None and document.template in (FILE, BASE_TEMPLATE):
        document.template = _PAGE_TEMPLATE


@cached(1)
def _tune_server_once() -> None:
    # The matrices are small, and BLAS threads would fight the other server processes for the cores.
    threadpool_limits(1, "blas")
    sys.setswitchinterval(THREAD_SWITCH_SECONDS)


@cached(1)
def _load_in_notebook_once() -> None:
    pn.extension(inline=True)
