"""Columns of numbers from a file, with a note on every row that was left out.

The steps have a module each. Text is decoded (`encoding`) and split into rows (`delimiter`, `text_rows`); a
workbook has rows already (`workbooks`). The first rows give the `header`, from which the `columns` are chosen.
The `body` is then gathered, and its `cells` become numbers. An npy file (`arrays`) needs only the choice of columns.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.files.arrays import array_columns
from ttrviz.files.body import heading_notes, read_body
from ttrviz.files.cells import Notation, column_values
from ttrviz.files.columns import Column, chosen_columns
from ttrviz.files.delimiter import Hints, delimited
from ttrviz.files.encoding import decoded
from ttrviz.files.header import Header, find_header
from ttrviz.files.questions import OptionNeeded
from ttrviz.files.rows import SAMPLE_ROWS, Row, without_comments
from ttrviz.files.spelling import DECIMAL_MARKS
from ttrviz.files.text_rows import ANY_GAP, WIDE_GAP, TextRows
from ttrviz.files.workbooks import SheetRows, Workbook

LAST_ROW_CHOICES = ("data", "total")

# A note names no more rows than fit on a line.
MAX_ROWS_NAMED = 10
# Fewer rows than this add up to the next one by chance too often for that to mean a total.
MIN_ROWS_TOTALLED = 4
# A total that was rounded to seven digits still matches, and data seldom does by chance.
TOTAL_TOLERANCE = 1e-6
# A lone line of this many cells is a list of values. Two are more likely a position and its weight.
MIN_VALUES_ON_ONE_LINE = 3

# The bytes with which each kind of file begins.
_NPY_SIGNATURE = b"\x93NUMPY"
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_ZIP_SIGNATURE = b"PK\x03\x04"


@dataclass(frozen=True)
class Options:
    """What a user says about a table. `tv.read_samples` describes each field."""

    column: Column = None
    weights: Column = None
    decimal: str | None = None
    sheet: str | None = None
    last_row: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise TtrvizError("decimal must be '.' or ','.", "decimal")
        if self.last_row not in (None, *LAST_ROW_CHOICES):
            raise TtrvizError("last_row must be 'data' or 'total'.", "last_row")


@dataclass
class Reading:
    """`columns` are doubles, or plain text where every digit was asked for. `rows` numbers them as the file does."""

    names: list[str]
    rows: Array
    columns: list[Array]
    notes: list[str] = field(default_factory=list)

    def leave_out(self, dropped: Array, why: str) -> None:
        if dropped.any():
            self.notes.append(f"Left out {_rows_named(self.rows[dropped])}: {why}.")
            self.rows, self.columns = self.rows[~dropped], [column[~dropped] for column in self.columns]


def read_table(content: bytes, options: Options, with_weights: bool = False, exact: bool = False) -> Reading:
    """A column of values, and perhaps one of weights. With `exact`, numbers stay text and none may be missing."""
    asked = {"column": options.column}
    if with_weights:
        asked["weights"] = options.weights
    is_array = is_npy(content)
    if is_array:
        reading = _read_array(content, asked)
    else:
        reading = _read_rows(rows_of(content, options, len(asked)), asked, options.decimal, exact)
    _leave_out_missing(reading, exact)
    if not len(reading.rows):
        raise TtrvizError(f"Column {quoted(reading.names[0])} has no numbers.")
    if not exact and not is_array:
        _settle_last_row(reading, options.last_row)
    return reading


def is_npy(content: bytes) -> bool:
    return content.startswith(_NPY_SIGNATURE)


def is_xlsx(content: bytes) -> bool:
    return content.startswith(_ZIP_SIGNATURE)


def _read_array(content: bytes, asked: dict[str, Column]) -> Reading:
    arrays = array_columns(content)
    header = Header(last_row=0, names=[[name] for name in arrays], numeric=list(range(len(arrays))))
    names = [header.label(column) for column in chosen_columns(header, asked)]
    length = len(arrays[names[0]])
    limits.at_most(length, limits.MAX_POINTS, "rows in the file")
    return Reading(names, np.arange(1, length + 1), [arrays[name] for name in names])


def rows_of(content: bytes, options: Options, columns_needed: int) -> TextRows | SheetRows:
    column_name = str(options.column or "")
    if content.startswith(_XLS_SIGNATURE):
        raise TtrvizError("This is an old .xls workbook, or one with a password. Save it as xlsx or CSV.")
    if is_xlsx(content):
        return Workbook(content).sheet(options.sheet, column_name)
    if options.sheet is not None:
        raise TtrvizError("Only an xlsx workbook has sheets.", "sheet")
    hints = Hints(columns_needed, options.decimal, column_is_chosen=options.column is not None)
    return delimited(decoded(content, column_name), hints)


def _read_rows(source: TextRows | SheetRows, asked: dict[str, Column], decimal: str | None, exact: bool) -> Reading:
    rows: Iterable[Row] = source
    sample = list(islice(source, SAMPLE_ROWS))
    if asked == {"column": None} and (one_column := lone_line_as_column(sample)):
        rows, sample = one_column, one_column[:SAMPLE_ROWS]
    header = find_header(sample, fractions=exact)
    # One bare column is the one that was meant, whatever the user called it.
    is_bare_column = len(asked) == 1 and header.width == 1 and not header.has_names
    chosen = [0] if is_bare_column else chosen_columns(header, asked)

    body = read_body(rows, header, chosen, is_spaced=source.delimiter in (ANY_GAP, WIDE_GAP))
    notes = heading_notes(sample, header, chosen)
    if body.totals:
        notes.append(f"Left out {_rows_named(body.totals)}: totals or a closing remark, and no data.")

    first_rows = [row for row in without_comments(sample) if row.number > header.last_row]
    first_cells = [row.cell(column) for row in first_rows for column in header.numeric]
    notation = Notation(decimal, has_semicolons=source.delimiter == ";", sample=first_cells, exact=exact)
    names = [header.label(column) for column in chosen]
    columns = [column_values(name, body.row_numbers, cells, notation) for name, cells in zip(names, body.columns)]
    return Reading(names, np.array(body.row_numbers, int), columns, notes)


def lone_line_as_column(sample: list[Row]) -> list[Row]:
    """A row for each cell, if the table is a single line of values. Otherwise no rows."""
    lines = without_comments(sample)
    if len(lines) != 1 or len(lines[0].cells) < MIN_VALUES_ON_ONE_LINE:
        return []
    return [Row(lines[0].number, [cell]) for cell in lines[0].cells]


def _leave_out_missing(reading: Reading, exact: bool) -> None:
    for k, name in enumerate(reading.names):
        column = reading.columns[k]
        missing = column == "" if column.dtype == object else ~np.isfinite(column)
        if exact and missing.any():
            raise TtrvizError(
                f"The moment in {_rows_named(reading.rows[missing])} is empty or an error, and none can be skipped."
            )
        reading.leave_out(missing, f"the cell in column {quoted(name)} is empty, NaN, infinite or an error")


def _settle_last_row(reading: Reading, choice: str | None) -> None:
    """Leave out a last row that the user calls a total, or ask about one that looks like it."""
    values = reading.columns[-1]
    if choice == "total" and len(values) > 1:
        reading.leave_out(reading.rows == reading.rows[-1], "it is a total")
    elif choice is None and _ends_with_sum(values):
        raise OptionNeeded(
            f"Row {reading.rows[-1]} has {values[-1]:g}, the sum of the rows above it, so it may be a total.",
            "last_row",
            in_code="Say what it is with last_row='total' or 'data' (--last-row).",
            on_page="Say what it is under {last_row}.",
        )


def _ends_with_sum(values: Array) -> bool:
    above, last = values[:-1], values[-1]
    if len(above) < MIN_ROWS_TOTALLED or last == 0:
        return False
    with np.errstate(all="ignore"):
        return bool(np.isclose(above.sum(), last, rtol=TOTAL_TOLERANCE, atol=0))


def _rows_named(rows: Sequence[int] | Array) -> str:
    if len(rows) == 1:
        return f"row {rows[0]}"
    named = f"rows {', '.join(map(str, rows[:MAX_ROWS_NAMED]))}"
    return named if len(rows) <= MAX_ROWS_NAMED else f"{named} and {len(rows) - MAX_ROWS_NAMED:,} more"
