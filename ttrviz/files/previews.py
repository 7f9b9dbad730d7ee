"""A first look at a file, from which a user can choose how to read it. Only its first rows are parsed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.files.arrays import array_columns
from ttrviz.files.cells import marks_proved_by
from ttrviz.files.coefficients import COLUMNS, is_npz
from ttrviz.files.columns import choice_of, key_without_unit
from ttrviz.files.comments import first_rows, with_marked_data
from ttrviz.files.encoding import HEAD_BYTES, decoded
from ttrviz.files.guessing import Guess, Numbers, guess
from ttrviz.files.header import Header, find_header
from ttrviz.files.questions import OptionNeeded
from ttrviz.files.row_reading import lone_line_as_column
from ttrviz.files.rows import SAMPLE_ROWS, Cell, Row, without_comments
from ttrviz.files.spelling import readings
from ttrviz.files.table import Options, is_npy, rows_of
from ttrviz.files.text_rows import TextRows
from ttrviz.files.totals import label_of
from ttrviz.files.workbooks import SheetRows, Workbook, is_workbook

SAVED_MEASURE = "saved measure"
ROWS_SHOWN = 5
# This many rows are parsed in a moment. The length of a longer table is estimated.
MAX_ROWS_COUNTED = 2_000


@dataclass(frozen=True)
class PreviewColumn:
    """`label` is its name, or else its number from 1. `choice` selects it as `column` or as `weights`."""

    label: str
    choice: str | int
    is_numeric: bool


@dataclass(frozen=True)
class Preview:
    """What a file seems to hold. A saved measure has only the guess.

    Attributes
    ----------
    guess : Guess
        Its kind is one of `reading.KINDS`, or `SAVED_MEASURE`.
    columns : tuple of PreviewColumn
    has_header : bool
    rows : tuple of tuple of str
        The first rows below the header, as they are written, with a cell for each column.
    row_count : int
        The rows below the header. Unless `is_count_exact`, blank rows and comments may be among them.
    sheets : tuple of str
        The titles of a workbook's sheets. `sheet` is the one that is shown.
    """

    guess: Guess
    columns: tuple[PreviewColumn, ...] = ()
    has_header: bool = False
    rows: tuple[tuple[str, ...], ...] = ()
    row_count: int = 0
    is_count_exact: bool = True
    sheets: tuple[str, ...] = ()
    sheet: str | None = None


def preview(content: bytes, options: Options | None = None) -> Preview:
    r"""The table as the reader would split it under these options. Nothing is refused for being ambiguous.

    >>> found = preview(b"site;height;speed\nA;10;1,5\nB;20;4,5\nC;10;2\n")
    >>> [column.label for column in found.columns if column.is_numeric], found.rows[0], found.row_count
    (['height', 'speed'], ('A', '10', '1,5'), 3)
    """
    options = options or Options()
    if is_npy(content):
        return _of_arrays(array_columns(content))
    if is_npz(content) or _has_coefficients(content):
        return Preview(Guess(SAVED_MEASURE))
    if is_workbook(content):
        return _of_workbook(Workbook(content), options)
    if _is_json(content):
        return Preview(Guess(SAVED_MEASURE))
    try:
        return _of_rows(rows_of(content, options, columns_needed=1 if options.weights is None else 2), options)
    except OptionNeeded:
        # 8,69 may be one number or two. The guess chooses no column, so that reading the file asks which.
        return replace(_of_rows(rows_of(content, options, columns_needed=2), options), guess=Guess("samples"))


def _has_coefficients(content: bytes) -> bool:
    """Whether it is a CSV file of coefficients as `tv.save` writes them."""
    return any(f"{convention}_format_version".encode() in content[:HEAD_BYTES] for convention in COLUMNS)


def _is_json(content: bytes) -> bool:
    return b"{" in content[:HEAD_BYTES] and decoded(content).lstrip().startswith("{")


def _of_arrays(arrays: dict[str, Array]) -> Preview:
    heads = {name: array[:MAX_ROWS_COUNTED].astype(float) for name, array in arrays.items()}
    return Preview(
        guess([Numbers(name, key_without_unit(name), head[np.isfinite(head)]) for name, head in heads.items()]),
        columns=tuple(PreviewColumn(name, name, is_numeric=True) for name in arrays),
        has_header=not all(name.isdigit() for name in arrays),
        rows=tuple(zip(*(map(str, array[:ROWS_SHOWN]) for array in arrays.values()))),
        row_count=len(next(iter(arrays.values()))),
    )


def _of_workbook(workbook: Workbook, options: Options) -> Preview:
    sheet = workbook.likely_sheets(options.sheet, str(options.column or ""))[0]
    return replace(_of_rows(sheet, options), sheets=tuple(each.title for each in workbook.sheets), sheet=sheet.title)


def _of_rows(source: TextRows | SheetRows, options: Options) -> Preview:
    first = list(islice(with_marked_data(source, fractions=True), MAX_ROWS_COUNTED + 1))
    is_whole = len(first) <= MAX_ROWS_COUNTED
    if options.column is None and options.weights is None:
        first = lone_line_as_column(first) or first
    header = find_header(first_rows(first), fractions=True)
    below = [row for row in without_comments(first) if row.number > header.last_row]
    numbers = _numbers(header, below[:SAMPLE_ROWS], options.decimal)
    likely = guess(numbers)
    last_seen = first[-1].number
    unseen = 0 if is_whole else source.last_row_number(at_least=last_seen) - last_seen
    every_column = range(header.width)
    return Preview(
        # Choosing a lone column would tell the reader that there are several, and it would split 1,234.
        replace(likely, column=None) if header.width == 1 else likely,
        columns=tuple(PreviewColumn(header.label(k), choice_of(header, k), k in header.numeric) for k in every_column),
        has_header=header.has_names,
        rows=tuple(tuple(map(row.text, every_column)) for row in below[:ROWS_SHOWN]),
        row_count=len(below) + unseen,
        is_count_exact=is_whole,
    )


def _numbers(header: Header, rows: list[Row], decimal: str | None) -> list[Numbers]:
    """Each numeric column, as far as it can be read. What is damaged or ambiguous is left for the reader to refuse."""
    data = [row for row in rows if label_of(row) is None] or rows
    cells = {column: [row.cell(column) for row in data] for column in header.numeric}
    proved = marks_proved_by([cell for column in cells.values() for cell in column])
    mark = decimal or ("," if proved == {","} else ".")
    numbers = []
    for column in header.numeric:
        texts = _plain_texts(cells[column], mark)
        numbers.append(
            Numbers(
                choice_of(header, column),
                key_without_unit(header.label(column)),
                np.array([_value_of(text) for text in texts]),
                is_counter=column in header.counters,
                has_fractions=any("/" in text for text in texts),
            )
        )
    return numbers


def _plain_texts(cells: Sequence[Cell], mark: str) -> list[str]:
    return [found[mark] for cell in cells if mark in (found := readings(cell, fractions=True))]


def _value_of(text: str) -> float:
    numerator, _, denominator = text.partition("/")
    return float(numerator) / float(denominator or 1)
