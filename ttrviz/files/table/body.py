"""Gathering a table's rows of data, and setting aside the comments, totals and remarks among them."""

import re
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import Array
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError
from ttrviz.files.formats.rows import (
    CHECKPOINT_ROWS,
    Cell,
    Comment,
    Row,
    SheetRow,
)
from ttrviz.files.formats.spelling import has_number, is_like_a_value, is_missing, is_number
from ttrviz.files.table.comments import may_be_data
from ttrviz.files.table.header import Header
from ttrviz.files.table.totals import Labelled, label_of, totals_among
from ttrviz.files.table.values import Notation, column_values

# It takes this many equal steps from row to row to show that a file is double-spaced.
MIN_EVEN_STEPS = 2
# An instrument may write its settings below the table, but not this many lines of them.
MAX_CLOSING_REMARKS = 3_000

_WORD = re.compile(r"[^\W\d]{3}")


@dataclass
class Body:
    """The cells of each chosen column, with their row numbers. The other lists of numbers are of rows set aside.

    `labelled` are rows that are still among the cells, since only the values can show whether they are totals.
    `commented_out` are those of the `comments` that could be data.
    """

    row_numbers: list[int]
    columns: list[list[Cell]]
    labelled: list[Labelled] = field(default_factory=list)
    totals: list[int] = field(default_factory=list)
    remarks: list[int] = field(default_factory=list)
    comments: list[int] = field(default_factory=list)
    commented_out: list[int] = field(default_factory=list)

    @property
    def last_row(self) -> int:
        """The number of the last row of data, or 0."""
        return self.row_numbers[-1] if self.row_numbers else 0

    def without(self, places: set[int]) -> tuple[list[int], list[list[Cell]]]:
        """The row numbers and the columns, without the rows at these places."""
        kept = [place for place in range(len(self.row_numbers)) if place not in places]
        return [self.row_numbers[k] for k in kept], [[cells[k] for k in kept] for cells in self.columns]

    def blank_rows(self, after: int, before: int) -> tuple[Array, bool]:
        """The numbers of the blank rows between two, and whether they only space all the others evenly."""
        is_seen = np.zeros(max(after, self.last_row, *self.totals, *self.comments) + 1, bool)
        for rows in ([after], self.row_numbers, self.totals, self.comments):
            is_seen[rows] = True
        between = is_seen[after : before + 1]
        steps = np.diff(np.flatnonzero(between))
        is_even = len(steps) >= MIN_EVEN_STEPS and bool((steps == steps[0]).all())
        return after + np.flatnonzero(~between), is_even


def read_body(rows: Iterable[Row | Comment], header: Header, chosen: list[int], is_spaced: bool, exact: bool) -> Body:
    """The rows below the header. `is_spaced` says that spaces separate the cells, so that an empty one is lost."""
    body = Body([], [[] for _ in chosen])
    width, last_heading = header.width, header.last_row
    numbers, columns = body.row_numbers, list(zip(body.columns, chosen))
    misaligned, has_begun = [], False
    # Closing remarks are among the latest rows, and keeping all would double the memory.
    latest: deque[Row] = deque(maxlen=MAX_CLOSING_REMARKS)
    for count, row in enumerate(rows):
        if count % CHECKPOINT_ROWS == 0:
            checkpoint("reading the file")
            limits.at_most(len(numbers), limits.MAX_POINTS, "rows or more in the file")
        if isinstance(row, Comment):
            body.comments.append(row.number)
            # Above the headings, a comment with numbers holds a setting.
            if (has_begun or not last_heading) and may_be_data(row, header, is_among_data=has_begun):
                body.commented_out.append(row.number)
            continue
        has_begun = True
        if row.number <= last_heading:
            continue
        if label := label_of(row):
            if not _reads_as_data(row, header, chosen, is_spaced, exact):
                body.totals.append(row.number)
                continue
            has_gaps = not all(row.text(column) for column in header.always_filled)
            body.labelled.append(Labelled(len(numbers), label, [row.cell(column) for column in chosen], has_gaps))
        if len(row.cells) != width and _is_misaligned(row, width, is_spaced):
            misaligned.append(row)
        numbers.append(row.number)
        latest.append(row)
        for cells, column in columns:
            cells.append(row.cell(column))
    while latest and _is_remark(latest[-1], header, chosen[0], exact):
        body.remarks.insert(0, latest.pop().number)
        numbers.pop()
        for cells in body.columns:
            cells.pop()
    for row in misaligned:
        if row.number not in body.remarks:
            raise TtrvizError(
                f"Row {row.number} has {row.width} cells where the others have {width}, so its columns cannot be "
                "told. Put quotes around a cell that holds the delimiter."
            )
    return body


def _reads_as_data(row: Row, header: Header, chosen: list[int], is_spaced: bool, exact: bool) -> bool:
    """Whether the row has numbers in the chosen columns, and no text in the other columns of numbers."""
    if _is_misaligned(row, header.width, is_spaced):
        return False
    has_text = any(not is_number(cell, exact) and not is_missing(cell) for cell in map(row.cell, header.numeric))
    return not has_text and all(is_number(row.cell(column), exact) for column in chosen)


def _is_misaligned(row: Row, width: int, is_spaced: bool) -> bool:
    """Whether the row has a number that may have slid into another column, as none does in a workbook."""
    if isinstance(row, SheetRow):
        return False
    has_lost_cells = is_spaced and row.width < width
    has_extra_cells = any(str(cell).strip() for cell in row.cells[width:])
    return (has_lost_cells or has_extra_cells) and has_number(row.cells)


def _is_remark(row: Row, header: Header, column: int, exact: bool) -> bool:
    """Whether a last row is words and no data. Among moments, one that may be a damaged moment is not."""
    text = row.text(column)
    if not text and row.width <= column:
        text = "" if has_number(row.cells) else row.text(0)
    if exact and (is_like_a_value(text) or any(is_number(row.cell(k)) for k in header.from_zero + header.counters)):
        return False
    return bool(_WORD.search(text)) and not is_missing(text) and not text[0].isdigit()


def set_totals_aside(body: Body, names: list[str], notation: Notation, last_row: str | None) -> None:
    """Move the labelled rows that are totals out of the body's columns."""
    if not body.labelled:
        return
    last_place = len(body.row_numbers) - 1
    if notation.exact:
        # The moments may well be labelled "total mass" and "mean", so only the last row can be a total.
        last = [row for row in body.labelled if row.place == last_place > 0]
        totals = [row for row in last if row.has_gaps or row.label.statistic == "sum"]
    else:
        totals = _totals_by_value(body, names, notation)
    places = {row.place for row in totals}
    if last_row == "data" and any(row.place == last_place and row.label.is_everyday_word for row in totals):
        places.remove(last_place)
    body.totals = sorted(body.totals + [body.row_numbers[place] for place in places])
    body.row_numbers, body.columns = body.without(places)


def _totals_by_value(body: Body, names: list[str], notation: Notation) -> list[Labelled]:
    places = [row.place for row in body.labelled]
    rows, columns = body.without(set(places))
    values = np.full((len(names), len(body.row_numbers)), np.nan)
    is_plain = np.ones(len(body.row_numbers), bool)
    is_plain[places] = False
    values[:, is_plain] = [column_values(name, rows, cells, notation) for name, cells in zip(names, columns)]
    return totals_among(body.labelled, list(values))
