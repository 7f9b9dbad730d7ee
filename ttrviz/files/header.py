"""Finding, from a table's first rows, which columns hold numbers, where the data begins, and what names it has."""

from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto

from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.files.rows import Row, without_comments
from ttrviz.files.spelling import has_number, is_missing, is_number, name_key

# One number beyond the usual width is a damaged row. It takes this many to make a column there.
MIN_NUMBERS_IN_EXTRA_COLUMN = 2
# A header may be longer than the data by a trailing delimiter. A line that is longer still is probably a sentence.
MAX_EXTRA_HEADER_CELLS = 1

# What a column that only counts the rows is called, by `name_key`. "Unnamed: 0" is from pandas.
_COUNTER_NAMES = ("", "k", "n", "i", "index", "id", "no", "nr", "row", "unnamed0", "order", "degree")


@dataclass(frozen=True)
class Header:
    """What a table's first rows say about it. Columns count from 0.

    Attributes
    ----------
    last_row : int
        The number of the last row of headings, or 0. The data is all that follows.
    names : list of list of str
        For each column, every text above it, with the likeliest name first.
    numeric : list of int
        The columns that are mostly numbers.
    counters : tuple of int
        Those of them that only count the rows.
    """

    last_row: int
    names: list[list[str]]
    numeric: list[int]
    counters: tuple[int, ...] = ()

    @property
    def width(self) -> int:
        return len(self.names)

    @property
    def has_names(self) -> bool:
        return any(self.names)

    def label(self, column: int) -> str:
        """What a message calls a column: its name, or else its number from 1."""
        return self.names[column][0] if self.names[column] else str(column + 1)


class _Content(Enum):
    """What a row has in the numeric columns."""

    TEXT = auto()  # Some cell is neither a number nor missing.
    DATA = auto()  # Numbers, and no text.
    NOTHING = auto()


def find_header(sample: list[Row], fractions: bool) -> Header:
    """The header of a table that begins with `sample`. With `fractions`, 1/3 counts as a number."""
    rows = without_comments(sample)
    with_numbers = _rows_with_numbers(rows, fractions)
    usual_width = Counter(len(row.cells) for row in with_numbers).most_common(1)[0][0]
    numeric = _numeric_columns(with_numbers, usual_width, fractions)

    contents = [_content(row, numeric, fractions) for row in rows]
    start = _start_of_data(rows, contents, usual_width)
    last_row = max((rows[k].number for k in range(start) if contents[k] is _Content.TEXT), default=0)
    data = [rows[k] for k in range(start, len(rows)) if contents[k] is _Content.DATA]

    written = [row for row in rows if row.number <= last_row]
    commented = [row for row in sample if row.is_comment and row.number < rows[start].number]
    headings = _ranked_headings(written, commented, usual_width)

    width = max(usual_width, numeric[-1] + 1)
    if headings and usual_width > 1:
        width = max(width, len(headings[0].cells))
    names = [[row.text(column) for row in headings if row.text(column)] for column in range(width)]
    counters = tuple(column for column in numeric if headings and _is_counter(column, headings[0], data))
    return Header(last_row, names, numeric, counters)


def _rows_with_numbers(rows: list[Row], fractions: bool) -> list[Row]:
    found = [row for row in rows if has_number(row.cells, fractions)]
    if not found:
        example = f"Row {rows[-1].number} has {quoted(rows[-1].cells[-1])}." if rows else "It is empty."
        raise TtrvizError(f"The file has no column of numbers. {example}")
    return found


def _numeric_columns(rows: list[Row], usual_width: int, fractions: bool) -> list[int]:
    """The columns in which more than half of the cells that are not missing are numbers."""
    numeric = []
    for column in range(max(len(row.cells) for row in rows)):
        numbers = sum(is_number(row.cell(column), fractions) for row in rows)
        present = sum(not is_missing(row.cell(column)) for row in rows)
        is_stray = column >= usual_width and numbers < MIN_NUMBERS_IN_EXTRA_COLUMN
        if numbers > present / 2 and not is_stray:
            numeric.append(column)
    if not numeric:
        raise TtrvizError("The file has no column that is mostly numbers.")
    return numeric


def _content(row: Row, numeric: list[int], fractions: bool) -> _Content:
    cells = [row.cell(column) for column in numeric]
    if any(not is_number(cell, fractions) and not is_missing(cell) for cell in cells):
        return _Content.TEXT
    return _Content.DATA if has_number(cells, fractions) else _Content.NOTHING


def _start_of_data(rows: list[Row], contents: list[_Content], usual_width: int) -> int:
    """The index of the first row of data, or of the last row if none is clean.

    A line such as "Year; 2024" above the header looks like data, so data counts only if no text follows it directly.
    """
    candidates = [k for k, content in enumerate(contents) if content is _Content.DATA]
    if not candidates:
        return len(rows) - 1
    earliest = candidates[0]
    start = next((k for k in candidates if _Content.TEXT not in contents[k + 1 : k + 2]), earliest)
    # After headings, a complete row of data and one of text, that text is a damaged second row and no header.
    follows_headings = _Content.TEXT in contents[:earliest]
    if follows_headings and start == earliest + 2 and _is_complete(rows[earliest], usual_width):
        return earliest
    return start


def _is_complete(row: Row, usual_width: int) -> bool:
    return len(row.cells) >= usual_width and "" not in row.cells


def _ranked_headings(written: list[Row], commented: list[Row], usual_width: int) -> list[Row]:
    """The rows above the data that may name its columns, the likeliest first.

    The fullest row wins. Among equals the first written row does, since units come after names; then the last comment.
    """
    headings = written + [row for row in reversed(commented) if len(row.cells) == usual_width]
    if usual_width == 1:
        # Above a single column a title is as full as the name, which comes after it.
        headings.reverse()

    def rank(row: Row) -> tuple[bool, int]:
        is_too_long = len(row.cells) > usual_width + MAX_EXTRA_HEADER_CELLS
        filled = sum(row.text(column) != "" for column in range(usual_width))
        return is_too_long, -filled

    return sorted(headings, key=rank)


def _is_counter(column: int, heading: Row, data: list[Row]) -> bool:
    """Whether a column is named like an index, and runs 0, 1, 2, ... or 1, 2, 3, ..."""
    if name_key(str(heading.cell(column))) not in _COUNTER_NAMES:
        return False
    texts = [row.text(column) for row in data]
    return any(texts == [str(first + k) for k in range(len(texts))] for first in (0, 1))
