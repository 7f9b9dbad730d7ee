"""Every use of a private or undocumented part of Panel. Each has a test that fails if Panel changes that part."""

import panel as pn
import param
from bokeh.document import Document
from panel.io.resources import LOCAL_DIST
from panel.io.state import set_curdoc


def use_local_style_sheets(document: Document) -> None:
    """Have the browser look for style sheets beside the page: not on a CDN, and not outside the server's prefix.

    With several processes, the websocket may reach one that wrote no HTML, and so has no `dist_url`. There Panel 1.9
    also goes wrong twice. It takes the websocket's path for the page's, and so climbs one folder too far. And when the
    browser reports the true path, it makes `dist_url` begin at the root of the host.
    """
    variables = document.template_variables

    def keep_relative(event: param.parameterized.Event) -> None:
        if variables.get("dist_url") == f"/{LOCAL_DIST}":
            variables["dist_url"] = LOCAL_DIST

    with set_curdoc(document):
        way_up = pn.state.rel_path
        # The first use of the location makes it from the request, and that is what spoils `rel_path`.
        pn.state.location.param.watch(keep_relative, "pathname")
        pn.state.rel_path = way_up
    variables.setdefault("dist_url", f"{way_up}/{LOCAL_DIST}" if way_up else LOCAL_DIST)
