"""Every use of a private or undocumented part of Panel or param. Each has a test that fails if that part changes."""

from contextlib import AbstractContextManager
from typing import Any

import panel as pn
import param
from bokeh.document import Document
from bokeh.model import DataModel
from panel.custom import JSComponent
from panel.io.resources import LOCAL_DIST
from panel.io.state import set_curdoc
from param.parameterized import Parameters


class ShallowComponent(JSComponent):
    """A component with no other among its children.

    At each change of a parameter, Panel 1.9 searches all the children's models for such others. With a few
    figures among them, that takes as long as the mathematics.
    """

    __abstract = True

    @classmethod
    def _patch_datamodel_ref(cls, data: DataModel, ref: str, attrs: object = None) -> None:
        if (tag := f"__ref:{ref}") not in data.tags:
            data.tags.append(tag)


class QuietComponent(JSComponent):
    """A component whose messages do not count as work. Each would turn the spinner of a template for half a second."""

    __abstract = True

    def _process_bokeh_event(self, doc: Document, event: object) -> None:
        with set_curdoc(doc):
            self._process_event(event)


class _GatheringParameters(Parameters):
    def update(self, /, *mapping: Any, **values: Any) -> Any:
        with self.self._as_one_update():
            return super().update(*mapping, **values)


class _GatheringNamespace:
    def __get__(self, instance: object, owner: Any) -> Any:
        return owner._param__parameters if instance is None else _GatheringParameters(owner, self=instance)


class GatheredUpdates(param.Parameterized):
    """Each `param.update` of it runs inside its `_as_one_update`.

    Left alone, an update that fails halfway keeps its earlier values, and tells no watcher of them.
    """

    __abstract = True
    param = _GatheringNamespace()

    def _as_one_update(self) -> AbstractContextManager[object]:
        raise NotImplementedError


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
