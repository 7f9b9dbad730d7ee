"""Keeping the scripts that draw plots in a notebook.

They are several megabytes, so one cell's output carries them for all. The browser keeps them only until it reloads, and
the notebook only until that cell is run again or deleted. The first plot after any of these carries them anew.
"""

import threading
from typing import Any

import holoviews as hv
from holoviews.plotting import Renderer

from ttrviz.core.caches import cached
from ttrviz.core.display import in_notebook


def load_scripts() -> None:
    """Call it when a plot is made."""
    if in_notebook():
        _carriers().load_if_needed()


class _Carriers:
    """The cells whose outputs hold the scripts, and the browser that has had them."""

    def __init__(self, shell: Any) -> None:
        self._shell = shell
        self._cells: set[str] = set()
        self._browser: str | None = None
        self._are_needed = False
        self._thread = threading.current_thread()
        # HoloViews fills this list when `hv.extension` first runs. A user who has called that has chosen a cell.
        if not hv.Store.output_settings.backend_list:
            hv.extension("bokeh", inline=True, logo=False)
            self._note_loaded()
            shell.events.register("pre_run_cell", self._before_cell)

    def load_if_needed(self) -> None:
        # A plot that a slider's job makes has no cell's output to go to.
        if self._are_needed and threading.current_thread() is self._thread:
            Renderer.load_nb(inline=True)
            self._note_loaded()

    def _note_loaded(self) -> None:
        cell, self._browser, _ = self._request()
        self._cells.add(cell)
        # Completing or inspecting `tv.plots` comes here too, and has no output.
        self._are_needed = self._shell.get_parent().get("msg_type") != "execute_request"

    def _before_cell(self, info: object) -> None:
        cell, browser, deleted = self._request()
        emptied = self._cells & {cell, *deleted}
        self._cells -= emptied
        self._are_needed |= bool(emptied) or browser != self._browser

    def _request(self) -> tuple[str, str | None, list[str]]:
        """The running cell, its browser, and the cells deleted since the last. Not every editor names its cells."""
        request = self._shell.get_parent()
        header, metadata, content = (request.get(part, {}) for part in ("header", "metadata", "content"))
        return (
            metadata.get("cellId") or content.get("code", ""),
            header.get("session"),
            metadata.get("deletedCells", []),
        )


@cached(1)
def _carriers() -> _Carriers:
    from IPython import get_ipython

    return _Carriers(get_ipython())
