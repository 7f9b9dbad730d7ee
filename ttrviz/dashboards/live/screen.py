"""The one Panel component of a page. `browser/live_page.js` is its other half."""

import base64
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar

import panel as pn
import param
from bokeh.models import Column, Pane
from panel.custom import Children

from ttrviz.dashboards import browser, hosting
from ttrviz.dashboards.panel_hooks import QuietComponent, ShallowComponent


class Screen(ShallowComponent, QuietComponent):
    """Shows HTML with Bokeh figures in it, and gives `on_message` whatever the browser reports.

    A Panel widget for each control would cost the server and the browser seconds on every visit. The `holders` are
    fixed, and their figures swapped, because Panel renders a component afresh whenever its children change.
    """

    fixtures = param.String("", doc="The HTML that never changes.")
    html = param.String("", doc="The page. Only its differences from the last are applied.")
    address = param.String("", doc="What follows the path in a link to the present view, once that has changed.")
    is_served = param.Boolean(False, doc="Whether Python is a server, and not a notebook's kernel.")
    pulse = param.Integer(0, doc="It rises at each reminder from the browser, which so knows that Python is there.")
    frame = param.Integer(0, doc="The number of the last picture. The browser answers once it has painted that.")
    holders = Children()

    _esm = browser.script("live_page.js")
    _stylesheets: ClassVar[list[str]] = [browser.style_sheet()]

    def __init__(self, fixtures: str, holders: Sequence[Pane], on_message: Callable[[Mapping[str, Any]], None]) -> None:
        # Panel takes only a Bokeh layout as a child.
        panes = [
            pn.pane.Bokeh(Column(children=[holder], sizing_mode="stretch_both", syncable=False)) for holder in holders
        ]
        # Given no design, it would take that of a template, and Bootstrap has rules for a "card" and a "row" too.
        layout = {"sizing_mode": "stretch_width", "margin": 0, "design": pn.theme.Design}
        super().__init__(fixtures=str(fixtures), holders=panes, is_served=hosting.is_served(), **layout)
        self._on_message = on_message

    def download(self, filename: str, content: bytes) -> None:
        self._send_msg({"filename": filename, "content": base64.b64encode(content).decode()})

    def _handle_msg(self, data: Mapping[str, Any]) -> None:
        # Panel would lose the answer to a message that comes while the page is still loading.
        pn.state.onload(self._raise_pulse if "reminder" in data else partial(self._on_message, data))

    def _raise_pulse(self) -> None:
        self.pulse += 1
