"""The columns that were read from a file, with a note on every row that was left out."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ttrviz.core.arithmetic import Array

# A note names no more rows than fit on a line.
MAX_ROWS_NAMED = 10


@dataclass
class Reading:
    """`columns` are doubles, or plain text where every digit was asked for. `rows` numbers them as the file does.

    `ends_with_total` says that a total below the last of them is left out already.
    """

    names: list[str]
    rows: Array
    columns: list[Array]
    notes: list[str] = field(default_factory=list)
    ends_with_total: bool = False

    def note_left_out(self, rows: Sequence[int] | Array, why: str) -> None:
        if len(rows):
            self.notes.append(f"Left out {rows_named(rows)}: {why}.")

    def leave_out(self, dropped: Array, why: str) -> None:
        if dropped.any():
            self.note_left_out(self.rows[dropped], why)
            self.rows, self.columns = self.rows[~dropped], [column[~dropped] for column in self.columns]


def rows_named(rows: Sequence[int] | Array) -> str:
    if len(rows) == 1:
        return f"row {rows[0]}"
    named = f"rows {', '.join(map(str, rows[:MAX_ROWS_NAMED]))}"
    return named if len(rows) <= MAX_ROWS_NAMED else f"{named} and {len(rows) - MAX_ROWS_NAMED:,} more"
