"""The rows of an xlsx workbook."""

import io
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.quiet import quietly
from ttrviz.files.rows import SAMPLE_ROWS, Cell, Row
from ttrviz.files.spelling import has_number, name_key

# An openpyxl worksheet, opened for reading only.
Sheet = Any

_NOT_XLSX = "The file is a zip archive but no readable xlsx workbook. Save it as xlsx, CSV or npy."


class SheetRows:
    """Iterating gives the rows that are not blank, of the sheet that has the `title` or else is the only likely one."""

    delimiter = None

    def __init__(self, content: bytes, title: str | None, column_name: str) -> None:
        sheets = _sheets(content)
        titles = ", ".join(quoted(sheet.title) for sheet in sheets)
        if title is None:
            chosen = _likely_sheets(sheets, column_name)
        else:
            chosen = [sheet for sheet in sheets if name_key(sheet.title) == name_key(str(title))]
            if not chosen:
                raise TtrvizError(f"There is no sheet {quoted(title)}. The sheets are {titles}.", "sheet")
        if len(chosen) != 1:
            raise TtrvizError(f"Several sheets have numbers: {titles}. Choose one with sheet= (--sheet).", "sheet")
        self.sheet = chosen[0]

    def __iter__(self) -> Iterator[Row]:
        return _rows(self.sheet)


def _sheets(content: bytes) -> list[Sheet]:
    import openpyxl  # It is slow to import, and most files are text.

    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
        limits.at_most(unpacked, limits.MAX_FILE_BYTES, "bytes in the unpacked workbook")
        with quietly():
            return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
    except TtrvizError:
        raise
    except Exception:
        raise TtrvizError(_NOT_XLSX) from None


def _likely_sheets(sheets: list[Sheet], column_name: str) -> list[Sheet]:
    """The sheets that have numbers, narrowed to those that have the column if any does."""
    first_cells = {sheet: [cell for row in islice(_rows(sheet), SAMPLE_ROWS) for cell in row.cells] for sheet in sheets}
    with_numbers = [sheet for sheet in sheets if has_number(first_cells[sheet])] or sheets[:1]
    if not column_name:
        return with_numbers
    wanted = name_key(column_name)
    with_column = [sheet for sheet in with_numbers if any(name_key(str(cell)) == wanted for cell in first_cells[sheet])]
    return with_column or with_numbers


def _rows(sheet: Sheet) -> Iterator[Row]:
    # The size that a sheet declares is often wrong.
    sheet.reset_dimensions()
    try:
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            cells = [_cell(value) for value in values]
            if any(cell != "" for cell in cells):
                yield Row(number, cells, is_comment=str(cells[0]).startswith("# "))
    except (zipfile.BadZipFile, SyntaxError, ValueError, KeyError, IndexError):
        raise TtrvizError(_NOT_XLSX) from None


def _cell(value: object) -> Cell:
    """A number as it is, and anything else, such as a date or TRUE, as text."""
    if value is None:
        return ""
    if type(value) is float or type(value) is int:
        return value
    return str(value)
