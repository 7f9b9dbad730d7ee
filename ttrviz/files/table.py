"""Columns of numbers from a file, with a note on every row that was left out."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import Array
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.files.header import Header, cell_at, chosen_columns, find_header
from ttrviz.files.spelling import is_missing, readings
from ttrviz.files.text_rows import SAMPLE_ROWS, Row, TextRows, decoded
from ttrviz.files.workbooks import SheetRows, array_columns

_TOTALS = re.compile(
    r"(?:grand |sub-?)?totals?\b.{0,24}|.{0,24} total|(?:sum|summe|gesamt\w*|somme|suma|totale|totaal|итого|合计|合計|"
    r"mean|average|avg|median|min|max|minimum|maximum|count|std|stdev|mittelwert|moyenne)\s*:?",
    re.IGNORECASE,
)
_UNIT = re.compile(r"[(\[].*[)\]]|[^\W\d]{1,3}[-^]?[0-9²³]?|(?:1|[^0-9]*)[/%°].*")
_DAMAGED_NUMBER = re.compile(r"[-+<>~$€£]?\s*[0-9][0-9.,]*\s?\S{0,3}")
_PLAIN = re.compile(r"[-+0-9.eE \n]*")
MOST_ROWS_NAMED = 10
# Fewer rows than this add up to the next one by chance too often for that to mean a total.
LEAST_ROWS_TOTALLED = 4


@dataclass(frozen=True)
class Options:
    """`last_row` is "data" or "total": what a last row that equals the sum of the others is."""

    column: str | int | None = None
    weights: str | int | None = None
    decimal: str | None = None
    sheet: str | None = None
    last_row: str | None = None

    def __post_init__(self) -> None:
        for name, offered in (("decimal", (".", ",")), ("last_row", ("data", "total"))):
            if getattr(self, name) not in (None, *offered):
                raise TtrvizError(f"{name} must be {offered[0]!r} or {offered[1]!r}.", name)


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


def _rows_named(rows: Any) -> str:
    more = f" and {len(rows) - MOST_ROWS_NAMED:,} more" * (len(rows) > MOST_ROWS_NAMED)
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:MOST_ROWS_NAMED]))}{more}"


def read_table(content: bytes, options: Options, count: int, exact: bool = False) -> Reading:
    """The values and, if `count` is 2, the weights. With `exact`, numbers stay text and none may be missing."""
    asked = dict(list({"column": options.column, "weights": options.weights}.items())[:count])
    if content.startswith(b"\x93NUMPY"):
        arrays = array_columns(content)
        header = Header(0, len(arrays), [[name] for name in arrays], list(range(len(arrays))))
        names = [header.label(j) for j in chosen_columns(header, asked)]
        limits.at_most(len(arrays[names[0]]), limits.MAX_POINTS, "rows in the file")
        reading = Reading(names, np.arange(1, len(arrays[names[0]]) + 1), [arrays[name] for name in names])
    else:
        reading = _from_rows(_rows_of(content, options, count), options, asked, exact)
    for k, name in enumerate(reading.names):
        column = reading.columns[k]
        missing = column == "" if column.dtype == object else ~np.isfinite(column)
        if exact and missing.any():
            raise TtrvizError(
                f"The moment in {_rows_named(reading.rows[missing])} is empty or an error, and none can be skipped."
            )
        reading.leave_out(missing, f"the cell in column {quoted(name)} is empty, NaN, infinite or an error")
    if not len(reading.rows):
        raise TtrvizError(f"Column {quoted(reading.names[0])} has no numbers.")
    if not exact and not content.startswith(b"\x93NUMPY"):
        _settle_last_row(reading, options.last_row)
    return reading


def _rows_of(content: bytes, options: Options, count: int) -> TextRows | SheetRows:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise TtrvizError("This is an old .xls workbook, or one with a password. Save it as xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        return SheetRows(content, options.sheet, str(options.column or ""))
    if options.sheet is not None:
        raise TtrvizError("Only an xlsx workbook has sheets.", "sheet")
    return TextRows(decoded(content, str(options.column or "")), count, options.decimal, options.column is not None)


def _from_rows(source: TextRows | SheetRows, options: Options, asked: dict[str, Any], exact: bool) -> Reading:
    rows: Iterable[Row] = source
    sample = list(islice(source, SAMPLE_ROWS))
    lines = [row for row in sample if row[0] > 0]
    if len(lines) == len(asked) == 1 and len(lines[0][1]) > 2 and options.column is None:
        rows = [(lines[0][0], [cell]) for cell in lines[0][1]]
        sample = rows[:SAMPLE_ROWS]
    header = find_header(sample, exact)
    if options.column is not None and not any(header.names) and len(header.numeric) == len(asked) == 1 == header.width:
        asked = {"column": None}  # One bare column is the one that was meant, whatever it was called.
    chosen = chosen_columns(header, asked)
    numbers, cells_of, totals = _collected(rows, header, chosen, source.delimiter in (" ", "  "))
    evidence = [cell_at(cells, j) for number, cells in sample if number > header.last for j in header.numeric]
    reading = Reading([header.label(j) for j in chosen], np.array(numbers, int), [], _headings(sample, header, chosen))
    if totals:
        reading.notes.append(f"Left out {_rows_named(totals)}: totals or a closing remark, and no data.")
    for name, cells in zip(reading.names, cells_of):
        reading.columns.append(_numbers(cells, numbers, name, options.decimal, evidence, source.delimiter, exact))
    return reading


def _headings(sample: list[Row], header: Header, chosen: list[int]) -> list[str]:
    """Notes on rows above the data that may be damaged data, and no title, name or unit."""
    notes = []
    full = [row for row in sample if 0 < row[0] <= header.last and len(row[1]) >= header.width]
    for number, cells in full:
        for j in chosen:
            text = str(cell_at(cells, j)).strip()
            if (number < header.last and header.width == 1) or not text or readings(text) or _UNIT.fullmatch(text):
                continue
            if _DAMAGED_NUMBER.fullmatch(text):
                raise _not_a_number(number, text, header.label(j))
            if text != header.label(j) or re.search(r"(?<!\w)[0-9]+[.,][0-9]", text):
                notes.append(f"Left out row {number}: {quoted(text)} is no number, and was taken as a heading.")
    return notes


def _collected(
    rows: Iterable[Row], header: Header, chosen: list[int], spaced: bool
) -> tuple[list[int], list[list[Any]], list[int]]:
    """The data rows' numbers, the cells of the chosen columns, and the rows that are totals or a footer."""
    numbers: list[int] = []
    columns: list[list[Any]] = [[] for _ in chosen]
    totals, ragged = [], []
    for number, cells in rows:
        if number <= header.last:
            continue
        if not len(numbers) % 2048:
            checkpoint("reading the file")
            limits.at_most(len(numbers), limits.MAX_POINTS, "rows or more in the file")
        if any(isinstance(c, str) and not c[:1].isdigit() and _TOTALS.fullmatch(c.strip()) for c in cells):
            totals.append(number)
            continue
        if (spaced and len(cells) < header.width) or any(str(cell).strip() for cell in cells[header.width :]):
            ragged.append((number, len(cells), any(map(readings, cells))))
        numbers.append(number)
        for column, j in zip(columns, chosen):
            column.append(cell_at(cells, j))
    while numbers and all(
        re.search(r"[^\W\d]{3}", str(c[-1])) and not is_missing(c[-1]) and not str(c[-1])[0].isdigit()
        for c in columns[:1]
    ):
        totals.append(numbers.pop())
        for column in columns:
            column.pop()
    for number, count, has_number in ragged:
        if has_number and number not in totals:
            raise TtrvizError(
                f"Row {number} has {count} cells where the others have {header.width}, so its columns cannot be told. "
                "Put quotes around a cell that holds the delimiter."
            )
    return numbers, columns, sorted(totals)


def _not_a_number(row: int, cell: Any, name: str) -> TtrvizError:
    return TtrvizError(
        f"Row {row} has {quoted(cell)} in column {quoted(name)}, which is not a number. Correct or empty it."
    )


def _numbers(
    cells: list[Any],
    rows: list[int],
    name: str,
    decimal: str | None,
    others: list[Any],
    delimiter: str | None,
    exact: bool,
) -> Array:
    if not exact and decimal != "," and delimiter != ";" and _PLAIN.fullmatch("\n".join(map(str, cells))):
        try:
            return np.array(cells, float)
        except ValueError:
            pass  # An empty cell or a stray sign: go through them one by one.
    mark = decimal or _decimal_mark(cells, rows, others, delimiter, exact)
    plain = []
    for row, cell in zip(rows, cells):
        if not row % 2048:
            checkpoint("reading the file")
        text = readings(cell, exact).get(mark)
        if text is None and not is_missing(cell):
            raise _not_a_number(row, cell, name)
        plain.append(text or "")
    return np.array(plain, object) if exact else np.array([text or "nan" for text in plain], float)


def _decimal_mark(cells: list[Any], rows: list[int], others: list[Any], delimiter: str | None, exact: bool) -> str:
    """The mark that this column's cells leave no doubt about, or else the other columns' do."""
    proofs: dict[str, tuple[int, Any]] = {}
    doubtful: tuple[int, Any] | None = None
    for row, cell in zip(rows, cells):
        if not row % 2048:
            checkpoint("reading the file")
        found = readings(cell, exact)
        if len(found) == 1:
            proofs.setdefault(next(iter(found)), (row, cell))
        elif doubtful is None and len(set(found.values())) == 2:
            doubtful = (row, cell)
    if len(proofs) == 2:
        point, comma = (f"row {proofs[mark][0]} has {quoted(proofs[mark][1])}" for mark in ".,")
        raise TtrvizError(f"The column mixes decimal marks: {point}, but {comma}. Correct one of them.")
    marks = set(proofs) or {mark for found in map(readings, others) if len(found) == 1 for mark in found}
    if doubtful is None or len(marks) == 1:
        return min(marks) if len(marks) == 1 else "."
    if "," not in "".join(map(str, cells)) and delimiter != ";":
        return "."
    either = " or ".join(readings(doubtful[1]).values())
    raise TtrvizError(
        f"Row {doubtful[0]} has {quoted(doubtful[1])}, which may be {either}. "
        "Say which with decimal='.' or ',' (--decimal).",
        "decimal",
    )


def _settle_last_row(reading: Reading, choice: str | None) -> None:
    values = reading.columns[-1]
    with np.errstate(all="ignore"):
        adds_up = (
            len(values) > LEAST_ROWS_TOTALLED and values[-1] and np.isclose(values[:-1].sum(), values[-1], 1e-6, 0)
        )
    if choice == "total" and len(values) > 1:
        reading.leave_out(reading.rows == reading.rows[-1], "it is a total")
    elif adds_up and choice is None:
        raise TtrvizError(
            f"Row {reading.rows[-1]} has {values[-1]:g}, the sum of the rows above it, so it may be a total. "
            "Say what it is with last_row='total' or 'data' (--last-row).",
            "last_row",
        )
