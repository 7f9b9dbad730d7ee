"""A row of a table, whether it comes from text or from a workbook."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

# Only a workbook has cells that are numbers already.
Cell = str | int | float

# Stands for a formula that no spreadsheet has calculated. It is spelled as an error, so it counts as missing.
UNSAVED_FORMULA = "#formula with no saved value"

# A spreadsheet's errors in any language, such as "#N/A", "#NV", "#DIV/0!", "#ЗНАЧ!" and "####", are cells.
_ERROR = rf"N/A|(?:NV|N/[DB]|Н/Д)\b|[A-ZА-Я/0¡¿]+[!?]|#+\s*$|{UNSAVED_FORMULA[1:]}"
# What a `Comment` begins with, in a text or in a sheet.
COMMENT_MARK = re.compile(rf'\s*("?(?:#(?!{_ERROR})|%|//|!)+[ \t]?)')
# What editors put before a line to comment it out. Hardly any label begins so.
EDITORS_MARKS = frozenset({"# ", "## ", "// "})

# The layout of a table is judged from this many rows: far more than a title takes, and quick to split many ways.
SAMPLE_ROWS = 300
# With comments, this many. An instrument may write pages of settings above its table.
MAX_SAMPLE_LINES = 10 * SAMPLE_ROWS
# Long loops over rows reach a checkpoint this often, which is every few milliseconds.
CHECKPOINT_ROWS = 2_048


@dataclass(slots=True)
class Row:
    """`number` counts from 1, as an editor or a spreadsheet does."""

    number: int
    cells: Sequence[Cell]

    @property
    def width(self) -> int:
        return len(self.cells)

    def cell(self, column: int) -> Cell:
        """The cell in a column, which is empty if the row is too short for it."""
        return self.cells[column] if column < len(self.cells) else ""

    def text(self, column: int) -> str:
        return str(self.cell(column)).strip()

    def filled(self) -> dict[int, Cell]:
        """The cells that hold something, by column."""
        return _filled(enumerate(self.cells))


def _filled(cells: Iterable[tuple[int, Cell]]) -> dict[int, Cell]:
    return {column: cell for column, cell in cells if str(cell).strip()}


@dataclass(slots=True)
class SheetRow(Row):
    """A workbook's row. `cells` has only those that hold something, since they may be 16,384 columns apart."""

    by_column: dict[int, Cell]

    @classmethod
    def of(cls, number: int, stored: dict[int, Cell]) -> "SheetRow":
        filled = _filled(stored.items())
        return cls(number, list(filled.values()), filled)

    @property
    def width(self) -> int:
        return max(self.by_column, default=-1) + 1

    def cell(self, column: int) -> Cell:
        return self.by_column.get(column, "")

    def filled(self) -> dict[int, Cell]:
        return self.by_column


@dataclass(slots=True)
class Comment:
    """A row that begins with a comment's `mark`, which includes a space after it. It may yet be a header, or data.

    `written` has the mark in its first cell. `bare` and `text` are the cells and the line without it.
    `delimiter` is what split the cells, and is empty for a workbook.
    """

    mark: str
    text: str
    written: Row
    bare: Row
    delimiter: str = ""

    @property
    def number(self) -> int:
        return self.written.number


def without_comments(rows: Iterable[Row | Comment]) -> list[Row]:
    return [row for row in rows if isinstance(row, Row)]


def only_comments(rows: Iterable[Row | Comment]) -> list[Comment]:
    return [row for row in rows if isinstance(row, Comment)]
