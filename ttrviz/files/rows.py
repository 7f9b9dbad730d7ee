"""A row of a table, whether it comes from text or from a workbook."""

from dataclasses import dataclass

# Only a workbook has cells that are numbers already.
Cell = str | int | float

# The layout of a table is judged from this many rows: far more than a title takes, and quick to split many ways.
SAMPLE_ROWS = 300
# Long loops over rows reach a checkpoint this often, which is every few milliseconds.
CHECKPOINT_ROWS = 2_048


@dataclass(slots=True)
class Row:
    """`number` counts from 1, as an editor or a spreadsheet does. A comment is kept, since it may be the header."""

    number: int
    cells: list[Cell]
    is_comment: bool = False

    def cell(self, column: int) -> Cell:
        """The cell in a column, which is empty if the row is too short for it."""
        return self.cells[column] if column < len(self.cells) else ""

    def text(self, column: int) -> str:
        return str(self.cell(column)).strip()


def without_comments(rows: list[Row]) -> list[Row]:
    return [row for row in rows if not row.is_comment]
