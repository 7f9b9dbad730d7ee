"""The table in which the point masses are edited, a few rows at a time."""

import math
from functools import partial

import panel as pn
import panel_material_ui as pmui
from param.parameterized import Event

from ttrviz.builders import MassesBuilder
from ttrviz.core import limits
from ttrviz.dashboards.widgets import controls
from ttrviz.dashboards.widgets.layout import column, row
from ttrviz.dashboards.widgets.text import Text, paragraph

ROWS_PER_PAGE = 4
COLUMN_LABELS = ("Position", "Mass")


class MassTable(pn.viewable.Viewer):
    """A slot is one row of widgets. The same few slots show whichever page of the masses is open."""

    def __init__(self, masses: MassesBuilder) -> None:
        super().__init__()
        self._masses = masses
        self._slots: list[pn.Row] = []
        self._is_filling = False
        self._pages = pmui.Pagination(count=1, size="small", sibling_count=0, visible=False, margin=(0, 8))
        self._pages.param.watch(self._fill, "value")
        self._message = Text(sizing_mode="stretch_width", margin=(0, 10))
        self._body = column()
        self._layout = column(self._body, self._pages, self._message)
        masses.param.watch(self._fill, "rows")
        self._fill()

    def __panel__(self) -> pn.Column:
        return self._layout

    def show_error(self, message: str) -> None:
        """Put a message under the table. An empty one clears it."""
        self._message.html = paragraph(message, "bad")

    def add(self, at: float, mass: float) -> None:
        """Add a mass, and turn to its page."""
        if len(self._masses.rows) >= limits.PAGE_MAX_MASSES:
            self.show_error(f"The limit is {limits.PAGE_MAX_MASSES:,} masses. Upload more as a file.")
            return
        self._masses.add(at, mass)
        self._pages.value = self._pages.count - 1

    def _index_in(self, slot: int) -> int:
        """The index of the mass that a slot shows."""
        return self._pages.value * ROWS_PER_PAGE + slot

    def _new_slot(self, slot: int) -> pn.Row:
        fields = [
            controls.text_field(label, "", partial(self._typed, slot, cell)) for cell, label in enumerate(COLUMN_LABELS)
        ]
        remove = controls.icon_button("close", "Remove this mass", lambda: self._masses.remove(self._index_in(slot)))
        return row(*fields, remove)

    def _typed(self, slot: int, cell: int, text: str) -> None:
        index = self._index_in(slot)
        if not self._is_filling and index < len(self._masses.rows):
            cells = list(self._masses.rows[index])
            cells[cell] = text
            self._masses.edit(index, *cells)

    def _fill(self, *events: Event) -> None:
        pages = max(1, math.ceil(len(self._masses.rows) / ROWS_PER_PAGE))
        self._pages.param.update(count=pages, visible=pages > 1, value=min(self._pages.value, pages - 1))
        shown = self._masses.rows[self._index_in(0) : self._index_in(ROWS_PER_PAGE)]
        self._slots += [self._new_slot(slot) for slot in range(len(self._slots), len(shown))]
        # A field reports a text that is set here, just as it does one that is typed.
        self._is_filling = True
        for fields, cells in zip(self._slots, shown):
            for field, cell in zip(fields, cells):
                controls.set_text(field, str(cell))
        self._is_filling = False
        if len(self._body) != len(shown):
            self._body.objects = self._slots[: len(shown)]
