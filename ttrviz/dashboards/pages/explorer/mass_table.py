"""The table in which the point masses are edited, a few rows at a time."""

import math
from functools import partial

from markupsafe import Markup

from ttrviz.builders import MassesBuilder
from ttrviz.dashboards.widgets.form import Form, field
from ttrviz.dashboards.widgets.markup import NOTHING, Content, row, tag

ROWS_PER_PAGE = 4
COLUMN_LABELS = ("Position", "Mass")


class MassTable:
    def __init__(self, masses: MassesBuilder, form: Form) -> None:
        self._masses, self._form = masses, form
        self._page = 0
        self._known_count = len(masses.rows)

    def html(self) -> Content:
        count = len(self._masses.rows)
        last_page = max(math.ceil(count / ROWS_PER_PAGE) - 1, 0)
        # A mass that has just been added is shown.
        self._page = last_page if count == self._known_count + 1 else min(self._page, last_page)
        self._known_count = count
        shown = range(count)[self._page * ROWS_PER_PAGE :][:ROWS_PER_PAGE]
        return map(self._row, shown), self._pager(shown, last_page) if last_page else NOTHING

    def _row(self, index: int) -> Markup:
        fields = []
        for cell, (label, text) in enumerate(zip(COLUMN_LABELS, self._masses.rows[index])):
            key = f"mass.{index}.{label}"
            fields.append(field(key, label, self._form.text(key, str(text), partial(self._typed, index, cell))))
        remove = partial(self._masses.remove, index)
        button = self._form.icon_button(f"mass.{index}.remove", "Remove this mass", remove, "close")
        return row(fields, button, class_="fields")

    def _typed(self, index: int, cell: int, text: str) -> None:
        cells = list(self._masses.rows[index])
        cells[cell] = text
        self._masses.edit(index, *cells)

    def _pager(self, shown: range, last_page: int) -> Markup:
        def turn(pages: int) -> None:
            self._page = (self._page + pages) % (last_page + 1)

        return row(
            self._form.icon_button(
                "mass.previous", "Previous masses", partial(turn, -1), "previous", data_repeats=True
            ),
            tag("span", f"Masses {shown[0] + 1} to {shown[-1] + 1} of {len(self._masses.rows):,}", class_="hint"),
            self._form.icon_button("mass.next", "Next masses", partial(turn, 1), "next", data_repeats=True),
            class_="pager",
        )
