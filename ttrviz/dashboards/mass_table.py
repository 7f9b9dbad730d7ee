"""The point masses: a table to edit them in, and a tool to add and drag them on the plot."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui
from bokeh.models import PointDrawTool

from ttrviz.builders import MassesBuilder
from ttrviz.builders.masses import columns
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards import controls, notes
from ttrviz.dashboards.components import Text
from ttrviz.plots.overview import MASSES

ROWS_A_PAGE = 4


class MassTable(pn.viewable.Viewer):
    def __init__(self, masses: MassesBuilder) -> None:
        super().__init__()
        self.masses = masses
        self.pushing = False
        self._rows: list[Any] = []
        self._filling = False
        self._pages = pmui.Pagination(count=1, size="small", sibling_count=0, visible=False, margin=(0, 8))
        self._pages.param.watch(self._fill, "value")
        self._message = Text(sizing_mode="stretch_width", margin=(0, 10))
        self._body = controls.column()
        self._layout = controls.column(self._body, self._pages, self._message)
        masses.param.watch(self._fill, "rows")
        self._fill()

    def __panel__(self) -> Any:
        return self._layout

    def complain(self, message: str) -> None:
        self._message.html = notes.paragraph(message, "bad")

    def add(self, at: float, mass: float) -> None:
        if len(self.masses.rows) >= limits.PAGE_MAX_MASSES:
            self.complain(f"The limit is {limits.PAGE_MAX_MASSES:,} masses. Upload more as a file.")
            return
        self.masses.add(at, mass)
        self._pages.value = self._pages.count - 1

    def _new_row(self, slot: int) -> Any:
        fields = (
            controls.text_field(name, "", partial(self._typed, slot, k)) for k, name in enumerate(("Position", "Mass"))
        )
        remove = controls.icon_button("close", "Remove this mass", lambda: self.masses.remove(self._first + slot))
        return controls.row(*fields, remove)

    @property
    def _first(self) -> int:
        return self._pages.value * ROWS_A_PAGE

    def _typed(self, slot: int, column: int, text: str) -> None:
        if not self._filling and self._first + slot < len(self.masses.rows):
            cells = list(self.masses.rows[self._first + slot])
            cells[column] = text
            self.masses.edit(self._first + slot, *cells)

    def _fill(self, *events: Any) -> None:
        count = max(1, -(-len(self.masses.rows) // ROWS_A_PAGE))
        self._pages.param.update(count=count, visible=count > 1, value=min(self._pages.value, count - 1))
        shown = self.masses.rows[self._first : self._first + ROWS_A_PAGE]
        self._rows += [self._new_row(slot) for slot in range(len(self._rows), len(shown))]
        self._filling = True
        for fields, cells in zip(self._rows, shown):
            for field, cell in zip(fields, cells):
                controls.set_text(field, str(cell))
        self._filling = False
        if len(self._body) != len(shown):
            self._body.objects = self._rows[: len(shown)]

    def attach(self, figure: Any) -> None:
        """Let the masses of a freshly rendered figure be dragged, and new ones be added by a click."""
        (renderer,) = figure.select(name=MASSES)
        tool = PointDrawTool(renderers=[renderer], empty_value=0)
        figure.add_tools(tool)
        figure.toolbar.update(active_tap=tool, active_drag=tool)
        renderer.data_source.on_change("data", lambda attr, old, new: self._drawn(new, figure.x_range, figure.y_range))

    def _drawn(self, data: Any, x_range: Any, y_range: Any) -> None:
        if self.pushing or len(data["x"]) > limits.PAGE_MAX_MASSES:
            return
        try:
            known = dict(zip(zip(*columns(self.masses.rows)), self.masses.rows))
        except TtrvizError:
            return
        # A dragged mass gets about the digits that a pixel has; the others keep theirs.
        x_digits = 3 - int(f"{x_range.end - x_range.start:e}".split("e")[1])
        self.masses.rows = [
            known.get((x, y)) or (round(x, x_digits), float(f"{max(y, y_range.end / 1000):.3g}"))
            for x, y in zip(map(float, data["x"]), map(float, data["y"]))
        ]
