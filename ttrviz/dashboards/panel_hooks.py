"""Every use of a private or undocumented part of Panel. Each has a test that fails if Panel changes that part."""

import panel as pn
import panel_material_ui as pmui
import param
from bokeh.document import Document
from panel.io.resources import LOCAL_DIST
from panel.widgets import WidgetBase


def disable_debounce(widget: WidgetBase) -> None:
    """Panel holds each change from the browser back for 50 ms, to merge it with the next. A Runner does that itself."""
    widget._debounce = 0


def disconnect_busy_flag(page: pmui.Page) -> None:
    """A Page follows the server's busy flag, which makes the browser render all of it twice for each slider move."""
    # From panel-material-ui 0.17 on, a watcher does it, which is set up again whenever the page is rendered.
    if hasattr(page, "_watch_busy"):
        page._watch_busy = lambda: None
        while page._busy_watchers:
            pn.state.param.unwatch(page._busy_watchers.pop())
    # Before that, the parameter refers to the flag, and setting it ends that.
    with param.edit_constant(page):
        page.param.busy.readonly = False
        page.busy = False


def use_local_style_sheets(document: Document) -> None:
    """Keep a document from sending the browser to a CDN for its style sheets.

    Panel sets `dist_url` when it writes the HTML. With several processes, the websocket may reach one that wrote none.
    """
    document.template_variables.setdefault("dist_url", LOCAL_DIST)


def set_value_input(field: pmui.TextInput, text: str) -> None:
    """Bring the text as typed in step with a new `value`.

    Newer versions of panel-material-ui do this themselves, and make the parameter read-only.
    """
    if not field.param.value_input.readonly:
        field.value_input = text
