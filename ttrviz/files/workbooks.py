"""The rows of an xlsx workbook."""

import io
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ttrviz.core import limits
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.quiet import quietly
from ttrviz.files.questions import OptionNeeded
from ttrviz.files.rows import CHECKPOINT_ROWS, SAMPLE_ROWS, Cell, Row
from ttrviz.files.spelling import has_number, name_key

# An openpyxl worksheet, opened for reading only.
Sheet = Any

_NOT_XLSX = "The file is a zip archive but no readable xlsx workbook. Save it as xlsx, CSV or npy."


class SheetRows:
    """Iterating gives the rows that are not blank, from the top each time."""

    delimiter = None

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._declared_rows = sheet, sheet.max_row or 0
        self.title: str = sheet.title

    def __iter__(self) -> Iterator[Row]:
        return _rows(self._sheet)

    def last_row_number(self, at_least: int) -> int:
        """As the sheet declares it, which saves parsing it all, unless that is below a row that was seen."""
        if self._declared_rows >= at_least:
            return self._declared_rows
        for row in self:
            if row.number % CHECKPOINT_ROWS == 0:
                checkpoint("reading the file")
            at_least = row.number
        return at_least


class Workbook:
    def __init__(self, content: bytes) -> None:
        self.sheets = [SheetRows(sheet) for sheet in _sheets(content)]
        if not self.sheets:
            raise TtrvizError("The workbook has no sheet of cells.")

    def sheet(self, title: str | None, column_name: str) -> SheetRows:
        """The sheet that has the title, or else the only likely one."""
        chosen, *others = self.likely_sheets(title, column_name)
        if others:
            raise OptionNeeded(
                f"Several sheets have numbers: {self._listing()}.",
                "sheet",
                in_code="Choose one with sheet= (--sheet).",
                on_page="Choose one under {sheet}.",
            )
        return chosen

    def likely_sheets(self, title: str | None, column_name: str) -> list[SheetRows]:
        """Those that the user may mean, of which there is at least one."""
        if title is None:
            return _with_numbers(self.sheets, column_name)
        for form in (str, name_key):
            if titled := [sheet for sheet in self.sheets if form(sheet.title) == form(str(title))]:
                return titled
        raise TtrvizError(f"There is no sheet {quoted(title)}. The sheets are {self._listing()}.", "sheet")

    def _listing(self) -> str:
        return ", ".join(quoted(sheet.title) for sheet in self.sheets)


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


def _with_numbers(sheets: list[SheetRows], column_name: str) -> list[SheetRows]:
    """The sheets that have numbers, narrowed to those that have the column if any does."""
    first_cells = {sheet: [cell for row in islice(sheet, SAMPLE_ROWS) for cell in row.cells] for sheet in sheets}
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
