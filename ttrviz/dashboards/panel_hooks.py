"""Every use of a private or undocumented part of Panel. Each has a test that fails if Panel changes that part."""

from bokeh.document import Document
from panel.io.resources import LOCAL_DIST


def use_local_style_sheets(document: Document) -> None:
    """Keep a document from sending the browser to a CDN for its style sheets.

    Panel sets `dist_url` when it writes the HTML. With several processes, the websocket may reach one that wrote none.
    """
    document.template_variables.setdefault("dist_url", LOCAL_DIST)
