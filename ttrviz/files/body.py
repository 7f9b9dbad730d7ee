"""Telling a table's rows of data from the headings above them and the totals and remarks among them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from ttrviz.core import limits
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.files.cells import not_a_number
from ttrviz.files.header import Header
from ttrviz.files.rows import CHECKPOINT_ROWS, Cell, Row, without_comments
from ttrviz.files.spelling import has_number, is_missing, is_number

# "Total" with a few words before or after it, or the bare name of a sum or a statistic.
_TOTAL_LABEL = re.compile(
    r"(?:grand |sub-?)?totals?\b.{0,24}|.{0,24} total|(?:sum|summe|gesamt\w*|somme|suma|totale|totaal|итого|合计|合計|"
    r"mean|average|avg|median|min|max|minimum|maximum|count|std|stdev|mittelwert|moyenne)\s*:?",
    re.IGNORECASE,
)
# Such as [kg], m², 1/s or °C.
_UNIT = re.compile(r"[(\[].*[)\]]|[^\W\d]{1,3}[-^]?[0-9²³]?|(?:1|[^0-9]*)[/%°].*")
# Such as <0.5, $12 or 3.5x.
_DAMAGED_NUMBER = re.compile(r"[-+<>~$€£]?\s*[0-9][0-9.,]*\s?\S{0,3}")
_DECIMAL_IN_TEXT = re.compile(r"(?<!\w)[0-9]+[.,][0-9]")
_WORD = re.compile(r"[^\W\d]{3}")


@dataclass
class Body:
    """The cells of each chosen column, with their row numbers. `totals` numbers the totals and closing remarks."""

    row_numbers: list[int]
    columns: list[list[Cell]]
    totals: list[int]


def read_body(rows: Iterable[Row], header: Header, chosen: list[int], is_spaced: bool) -> Body:
    """The rows below the header. `is_spaced` says that spaces separate the cells, so that an empty one is lost."""
    body = Body([], [[] for _ in chosen], [])
    width = header.width
    misaligned = []
    for row in rows:
        if row.is_comment or row.number <= header.last_row:
            continue
        if len(body.row_numbers) % CHECKPOINT_ROWS == 0:
            checkpoint("reading the file")
            limits.at_most(len(body.row_numbers), limits.MAX_POINTS, "rows or more in the file")
        if has_total_label(row):
            body.totals.append(row.number)
            continue
        if len(row.cells) != width and _is_misaligned(row, width, is_spaced):
            misaligned.append(row)
        body.row_numbers.append(row.number)
        for cells, column in zip(body.columns, chosen):
            cells.append(row.cell(column))
    _move_closing_remarks_to_totals(body)
    for row in misaligned:
        if row.number not in body.totals:
            raise TtrvizError(
                f"Row {row.number} has {len(row.cells)} cells where the others have {width}, so its columns cannot be "
                "told. Put quotes around a cell that holds the delimiter."
            )
    return body


def has_total_label(row: Row) -> bool:
    # This runs for every cell of a file. A loop, and a look at the first character, keep it quick.
    for cell in row.cells:
        if not isinstance(cell, str) or cell[:1].isdigit():
            continue
        if _TOTAL_LABEL.fullmatch(cell.strip()):
            return True
    return False


def _is_misaligned(row: Row, width: int, is_spaced: bool) -> bool:
    """Whether the row has a number that may have slid into another column."""
    has_lost_cells = is_spaced and len(row.cells) < width
    has_extra_cells = any(str(cell).strip() for cell in row.cells[width:])
    return (has_lost_cells or has_extra_cells) and has_number(row.cells)


def _move_closing_remarks_to_totals(body: Body) -> None:
    while body.row_numbers and _is_remark(str(body.columns[0][-1])):
        body.totals.append(body.row_numbers.pop())
        for cells in body.columns:
            cells.pop()
    body.totals.sort()


def _is_remark(text: str) -> bool:
    return bool(_WORD.search(text)) and not is_missing(text) and not text[0].isdigit()


def heading_notes(sample: list[Row], header: Header, chosen: list[int]) -> list[str]:
    """Notes on headings that may be damaged data. One that plainly is a damaged number is refused."""
    notes = []
    for row in without_comments(sample):
        if not _may_be_damaged_data(row, header):
            continue
        for column in chosen:
            text, name = row.text(column), header.label(column)
            if not text or is_number(text) or _UNIT.fullmatch(text):
                continue
            if _DAMAGED_NUMBER.fullmatch(text):
                raise not_a_number(row.number, text, name)
            if text != name or _DECIMAL_IN_TEXT.search(text):
                notes.append(f"Left out row {row.number}: {quoted(text)} is no number, and was taken as a heading.")
    return notes


def _may_be_damaged_data(row: Row, header: Header) -> bool:
    """Whether the row is a heading as wide as the data. Over one column any title is, so only the last counts."""
    if header.width == 1:
        return row.number == header.last_row
    return row.number <= header.last_row and len(row.cells) >= header.width
