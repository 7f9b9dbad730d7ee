"""Columns of numbers from a file, with a note on every row that was left out.

The steps have a module each. Text is decoded (`encoding`) and split into rows (`delimiter`, `text_rows`); a
workbook has rows already (`workbooks`). In `row_reading`, the first rows give the `header`, from which the `columns`
are chosen. The `body` is then gathered without `comments` and `totals`, and its `cells` become numbers. An npy file
(`arrays`) needs only the choice of columns.
"""

from dataclasses import dataclass

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.files.arrays import array_columns
from ttrviz.files.columns import Column, chosen_columns
from ttrviz.files.delimiter import Hints, delimited
from ttrviz.files.encoding import decoded
from ttrviz.files.gaps import missing_moment
from ttrviz.files.header import Header
from ttrviz.files.notes import Reading
from ttrviz.files.questions import OptionNeeded
from ttrviz.files.row_reading import read_rows
from ttrviz.files.spelling import DECIMAL_MARKS
from ttrviz.files.text_rows import TextRows
from ttrviz.files.totals import TOTAL_TOLERANCE
from ttrviz.files.workbooks import SheetRows, Workbook, is_workbook

LAST_ROW_CHOICES = ("data", "total")

# Fewer rows than this add up to the next one by chance too often for that to mean a total.
MIN_ROWS_TOTALLED = 4

_NPY_SIGNATURE = b"\x93NUMPY"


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


def read_table(content: bytes, options: Options, with_weights: bool = False, exact: bool = False) -> Reading:
    """A column of values, and perhaps one of weights. With `exact`, numbers stay text and none may be missing."""
    asked = {"column": options.column}
    if with_weights:
        asked["weights"] = options.weights
    is_array = is_npy(content)
    if is_array:
        reading = _read_array(content, asked)
        unused = [name for name in ("decimal", "sheet") if getattr(options, name) is not None]
        reading.notes += [f"The option {name} has no effect on an npy file." for name in unused]
    else:
        reading = read_rows(rows_of(content, options, len(asked)), asked, options.decimal, options.last_row, exact)
    _leave_out_missing(reading, exact)
    if not len(reading.rows):
        raise TtrvizError(f"Column {quoted(reading.names[0])} has no numbers.")
    if options.last_row == "total":
        _leave_out_last_row(reading)
    elif options.last_row is None and not exact and not is_array:
        _ask_about_sum(reading)
    return reading


def is_npy(content: bytes) -> bool:
    return content.startswith(_NPY_SIGNATURE)


def _read_array(content: bytes, asked: dict[str, Column]) -> Reading:
    arrays = array_columns(content)
    header = Header(last_row=0, names=[[name] for name in arrays], numeric=list(range(len(arrays))))
    names = [header.label(column) for column in chosen_columns(header, asked)]
    length = len(arrays[names[0]])
    limits.at_most(length, limits.MAX_POINTS, "rows in the file")
    return Reading(names, np.arange(1, length + 1), [arrays[name] for name in names])


def rows_of(content: bytes, options: Options, columns_needed: int) -> TextRows | SheetRows:
    column_name = str(options.column or "")
    if is_workbook(content):
        return Workbook(content).sheet(options.sheet, column_name)
    if options.sheet is not None:
        raise TtrvizError("Only a workbook has sheets.", "sheet")
    hints = Hints(columns_needed, options.decimal, column_is_chosen=options.column is not None)
    return delimited(decoded(content, column_name), hints)


def _leave_out_missing(reading: Reading, exact: bool) -> None:
    for k, name in enumerate(reading.names):
        column = reading.columns[k]
        missing = column == "" if column.dtype == object else ~np.isfinite(column)
        if exact and missing.any():
            raise missing_moment(reading.rows[missing].tolist(), "is empty or an error")
        reading.leave_out(missing, f"the cell in column {quoted(name)} is empty, NaN, infinite or an error")


def _leave_out_last_row(reading: Reading) -> None:
    if not reading.ends_with_total and len(reading.rows) > 1:
        reading.leave_out(np.arange(len(reading.rows)) == len(reading.rows) - 1, "it is a total")


def _ask_about_sum(reading: Reading) -> None:
    values = reading.columns[-1]
    if _ends_with_sum(values):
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
