"""Each hook against Panel itself: first what Panel does without it, and then that the hook changes that."""

from contextlib import contextmanager
from unittest.mock import Mock

import panel as pn
import param
import pytest
from bokeh.document import Document
from bokeh.model import DataModel
from bokeh.models import ImportedStyleSheet
from bokeh.server.contexts import _RequestProxy
from panel.custom import JSComponent
from panel.io.resources import CDN_DIST, LOCAL_DIST
from panel.io.state import set_curdoc
from panel.models.esm import DataEvent

from ttrviz.dashboards import panel_hooks


def searches_at_a_change(base, monkeypatch):
    """How often a change searches the component's models, and whether Panel's tag for cleaning up is on it."""

    class Label(base):
        text = param.String()
        _esm = "export function render() {}"

    label, searches = Label(), []
    model = label.get_root(Document())
    with monkeypatch.context() as patch:
        patch.setattr(DataModel, "select", lambda self, selector: searches.append(selector) or [])
        label.text = "new"
    assert model.data.text == "new"
    return len(searches), model.data.tags == [f"__ref:{model.id}"]


def test_shallow_component(monkeypatch):
    assert searches_at_a_change(JSComponent, monkeypatch) == (pn.__version__.startswith("1.9."), True)
    assert searches_at_a_change(panel_hooks.ShallowComponent, monkeypatch) == (0, True)


def style_sheets_of_a_column(document):
    with set_curdoc(document):
        sheets = pn.Column().get_root(document).stylesheets
    return [sheet.url for sheet in sheets if isinstance(sheet, ImportedStyleSheet)]


def test_use_local_style_sheets():
    plain, hooked = Document(), Document()
    panel_hooks.use_local_style_sheets(hooked)
    assert any(url.startswith(CDN_DIST) for url in style_sheets_of_a_column(plain))
    assert {url.startswith(LOCAL_DIST) for url in style_sheets_of_a_column(hooked)} == {True}


def folders_of_style_sheets(hook, monkeypatch):
    """In a process that has seen only the websocket: before the browser reports the page's path, and after."""
    document, folders = Document(), []
    request = Mock(
        protocol="http", host="lectern:5006", uri="/ttrviz/explorer/ws", arguments={}, cookies={}, headers={}
    )
    session = Mock(request=_RequestProxy(request))
    session.server_context.application_context.url = "/explorer"
    with set_curdoc(document), monkeypatch.context() as patch:
        patch.setitem(pn.state._servers, "ours", (Mock(port=5006, prefix="/ttrviz"), None, []))
        patch.setattr(Document, "session_context", session)
        hook(document)
        location = pn.state.location
        folders += [pn.state.rel_path, document.template_variables["dist_url"]]
        location._process_events({"pathname": "/ttrviz/explorer"})
        folders += [pn.state.rel_path, document.template_variables["dist_url"]]
    return folders


def test_use_local_style_sheets_under_a_prefix(monkeypatch):
    plain = folders_of_style_sheets(
        lambda document: document.template_variables.update(dist_url=LOCAL_DIST), monkeypatch
    )
    if pn.__version__.startswith("1.9."):
        assert plain == ["..", f"../{LOCAL_DIST}", "", f"/{LOCAL_DIST}"]
    assert folders_of_style_sheets(panel_hooks.use_local_style_sheets, monkeypatch) == ["", LOCAL_DIST] * 2


@pytest.mark.parametrize(("base", "is_busy"), [(JSComponent, True), (panel_hooks.QuietComponent, False)])
def test_a_quiet_components_message_does_not_make_the_app_busy(base, is_busy, monkeypatch):
    heard, document, add_busy_event = [], Document(), Mock()

    class Listener(base):
        _esm = "export function render() {}"

        def _handle_msg(self, data):
            heard.append((data, pn.state.curdoc))

    monkeypatch.setattr(type(pn.state), "_add_busy_event", add_busy_event)
    Listener()._comm_event(document, DataEvent(None, data="pulse"))
    assert (heard, add_busy_event.called) == ([("pulse", document)], is_busy)


def test_an_update_that_fails_halfway_is_seen_whole():
    class Pair(param.Parameterized):
        first, second = param.Integer(0), param.Integer(0)

    class Gathered(panel_hooks.GatheredUpdates, Pair):
        @contextmanager
        def _as_one_update(self):
            try:
                yield
            except ValueError:
                self.first = 0
                raise

    plain, gathered = Pair(), Gathered()
    for pair in (plain, gathered):
        with pytest.raises(ValueError, match="second"):
            pair.param.update(first=1, second="one")
    assert (plain.first, gathered.first) == (1, 0)
    assert Gathered.param.first.default == 0
