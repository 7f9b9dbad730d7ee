"""The sheets of a workbook, and the choice among them. `xlsx`, `xls` and `ods` each read one format."""

from collections.abc import Iterator
from itertools import islice

from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.files.formats import ods, xls, xlsx
from ttrviz.files.formats.rows import (
    CHECKPOINT_ROWS,
    COMMENT_MARK,
    EDITORS_MARKS,
    SAMPLE_ROWS,
    UNSAVED_FORMULA,
    Cell,
    Comment,
    Row,
    SheetRow,
)
from ttrviz.files.formats.sheets import MAX_ROWS, Sheet, checked_archive, refusing_damage
from ttrviz.files.formats.spelling import has_number, name_key
from ttrviz.files.options import OptionNeeded

# The bytes with which each kind of file begins. Both xlsx and ods are zip archives.
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_ZIP_SIGNATURE = b"PK\x03\x04"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_XLS_SIGNATURE, _ZIP_SIGNATURE))


class SheetRows:
    """Iterating gives the rows that are not blank, from the top each time."""

    delimiter = None

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self.title = sheet, sheet.title

    def __iter__(self) -> Iterator[Row | Comment]:
        latest = 0
        with refusing_damage():
            for count, (number, cells) in enumerate(self._sheet.rows()):
                if count % CHECKPOINT_ROWS == 0:
                    checkpoint("reading the file")
                if not latest < number <= MAX_ROWS:
                    raise TtrvizError(f"The sheet is damaged: row {number:,} follows row {latest:,}.")
                latest = number
                if (row := SheetRow.of(number, cells)).cells:
                    yield _row_or_comment(row)

    def last_row_number(self, at_least: int) -> int:
        """As the sheet declares it, which saves parsing it all, unless that is below a row that was seen."""
        if self._sheet.declared_rows >= at_least:
            return self._sheet.declared_rows
        return max((row.number for row in self), default=at_least)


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
    if content.startswith(_XLS_SIGNATURE):
        return xls.sheets(content)
    with refusing_damage():
        archive = checked_archive(content)
        return ods.sheets(archive) if ods.CONTENT in archive.namelist() else xlsx.sheets(content, archive)


def _with_numbers(sheets: list[SheetRows], column_name: str) -> list[SheetRows]:
    """The sheets that have numbers, narrowed to those that have the column if any does."""
    first_cells = {sheet: _first_cells(sheet) for sheet in sheets}
    with_numbers = [sheet for sheet in sheets if has_number(first_cells[sheet])]
    with_numbers = with_numbers or [sheet for sheet in sheets if UNSAVED_FORMULA in first_cells[sheet]] or sheets[:1]
    if not column_name:
        return with_numbers
    wanted = name_key(column_name)
    with_column = [sheet for sheet in with_numbers if any(name_key(str(cell)) == wanted for cell in first_cells[sheet])]
    return with_column or with_numbers


def _first_cells(sheet: SheetRows) -> list[Cell]:
    rows = (row if isinstance(row, Row) else row.written for row in islice(sheet, SAMPLE_ROWS))
    return [cell for row in rows for cell in row.cells]


def _row_or_comment(row: SheetRow) -> Row | Comment:
    first = str(row.cell(0))
    found = COMMENT_MARK.match(first)
    if found is None or not (text := first[found.end() :]):
        return row
    # A remark is typed into one cell. Beside others, "% fat" or "#1" is a name or a label.
    if len(row.cells) > 1 and found[1] not in EDITORS_MARKS:
        return row
    return Comment(found[1], text, row, SheetRow.of(row.number, row.by_column | {0: text}))
