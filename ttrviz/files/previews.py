"""A first look at a file, and a guess at what it holds, for a user to confirm. Only its first rows are parsed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.files.coefficients import COLUMNS, is_npz
from ttrviz.files.formats.npy import array_columns, is_npy
from ttrviz.files.formats.rows import SAMPLE_ROWS, Cell, Row, without_comments
from ttrviz.files.formats.spelling import POSITION_NAMES, WEIGHT_NAMES, readings
from ttrviz.files.formats.text import HEAD_BYTES, TextRows, decoded
from ttrviz.files.formats.workbooks import SheetRows, Workbook, is_workbook
from ttrviz.files.options import Column, OptionNeeded, Options
from ttrviz.files.table.columns import choice_of, key_without_unit
from ttrviz.files.table.comments import first_rows, with_marked_data
from ttrviz.files.table.header import Header, find_header
from ttrviz.files.table.reader import lone_line_as_column, rows_of
from ttrviz.files.table.totals import label_of
from ttrviz.files.table.values import marks_proved_by

SAVED_MEASURE = "saved measure"
ROWS_SHOWN = 5
# This many rows are parsed in a moment. The length of a longer table is estimated.
MAX_ROWS_COUNTED = 2_000

# Fewer points than this hardly outline a curve.
MIN_DENSITY_POINTS = 10
# On a fine grid, second differences are far smaller than first ones. Those of noise are 1.7 times as large.
MAX_DENSITY_ROUGHNESS = 0.8
# A few samples pass the inequalities of moments by chance. So it takes this many, or fewer that begin with a mass of 1.
MIN_MOMENTS, MIN_NORMALIZED_MOMENTS = 10, 4

# All by `key_without_unit`.
_DENSITY_NAMES = ("density", "pdf", "wx", "fx")
_PROBABILITY_NAMES = ("probability", "prob", "pmf", "count", "frequency")
_MASS_NAMES = ("mass", "masses", *_PROBABILITY_NAMES)
_WEIGHT_NAMES = (*WEIGHT_NAMES, "weights", *_DENSITY_NAMES, *_MASS_NAMES)
_NODE_NAMES = ("node", "nodes", "at")
_MOMENT_NAMES = ("moment", "moments", "mk", "mn", "muk", "μk")
_TIME_NAMES = ("time", "timestamp", "date", "year", "month", "day", "hour", "minute", "second")


@dataclass(frozen=True)
class Guess:
    """A kind of file, and the `column` and `weights` with which to read it. None leaves the option out."""

    kind: str
    column: Column = None
    weights: Column = None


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


@dataclass(frozen=True, eq=False)
class Numbers:
    """The first values of a numeric column, without missing ones. `choice` is how an option names the column."""

    choice: Column
    name_key: str
    values: Array
    is_counter: bool = False
    has_fractions: bool = False

    @property
    def is_monotone(self) -> bool:
        steps = np.diff(self.values)
        return bool((steps > 0).all() or (steps < 0).all())

    @property
    def counts_from_zero(self) -> bool:
        return np.array_equal(self.values, np.arange(len(self.values)))

    @property
    def may_be_weights(self) -> bool:
        return bool((self.values >= 0).all() and self.values.any())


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
        _guess([Numbers(name, key_without_unit(name), head[np.isfinite(head)]) for name, head in heads.items()]),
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
    likely = _guess(numbers)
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


def _guess(columns: list[Numbers]) -> Guess:
    """There must be at least one column."""
    with np.errstate(all="ignore"):
        if moments := _moments_among(columns):
            return Guess("moments", moments.choice)
        # Only moments may be fractions. Elsewhere 3/2024 is a date.
        columns = [column for column in columns if not column.has_fractions] or columns
        if pair := _named_pair(columns) or _ordered_pair(columns):
            x, w = pair
            return Guess("density" if _is_density(x, w) else "masses", x.choice, w.choice)
        return Guess("samples", _sampled_column(columns).choice)


def _sampled_column(columns: list[Numbers]) -> Numbers:
    """The first that is not the time of each sample, to judge by its name and by whether it is in order."""
    data = _without_counters(columns)
    data = [column for column in data if column.name_key not in _TIME_NAMES] or data
    return next((column for column in data if not column.is_monotone), data[-1])


def _without_counters(columns: list[Numbers]) -> list[Numbers]:
    return [column for column in columns if not column.is_counter] or columns


def _moments_among(columns: list[Numbers]) -> Numbers | None:
    if named := [column for column in columns if column.name_key in _MOMENT_NAMES]:
        return named[0]
    data = [column for column in _without_counters(columns) if not column.counts_from_zero]
    if len(data) == 1 and data[0].name_key not in _WEIGHT_NAMES and _may_be_moments(data[0].values):
        return data[0]
    return None


def _may_be_moments(m: Array) -> bool:
    """Whether m_0 > 0 and the Cauchy-Schwarz inequalities hold, between even moments and across each odd one."""
    if len(m) < MIN_NORMALIZED_MOMENTS or (len(m) < MIN_MOMENTS and m[0] != 1):
        return False
    # A negative even moment gives NaN, which fails every comparison.
    even, odd = np.log(m[::2]), np.log(abs(m[1::2]))
    holds_for_even = 2 * even[1:-1] < even[:-2] + even[2:]
    holds_for_odd = 2 * odd[: len(even) - 1] < even[:-1] + even[1:]
    return bool(holds_for_even.all() and holds_for_odd.all())


def _named_pair(columns: list[Numbers]) -> tuple[Numbers, Numbers] | None:
    """Positions and weights that the names single out."""
    w = next((column for column in columns if column.name_key in _WEIGHT_NAMES and column.may_be_weights), None)
    others = [column for column in columns if column is not w]
    if w is None or not others:
        return None
    if named := [column for column in others if column.name_key in (*POSITION_NAMES, *_NODE_NAMES)]:
        return named[0], w
    # A weight or a mass may itself be what was measured, as beside a height. A density or a probability is not.
    if w.name_key in (*_DENSITY_NAMES, *_PROBABILITY_NAMES):
        return _without_counters(others)[0], w
    return None


def _ordered_pair(columns: list[Numbers]) -> tuple[Numbers, Numbers] | None:
    """The only two columns, if the first is in order and the second is not negative. A time series is no such pair."""
    data = _without_counters(columns)
    if len(data) != 2:
        return None
    x, w = data
    return (x, w) if x.is_monotone and w.may_be_weights and x.name_key not in _TIME_NAMES else None


def _is_density(x: Numbers, w: Numbers) -> bool:
    if w.name_key in _DENSITY_NAMES:
        return True
    if w.name_key in _MASS_NAMES or x.name_key in _NODE_NAMES:
        return False
    is_smooth = abs(np.diff(w.values, 2)).sum() <= MAX_DENSITY_ROUGHNESS * abs(np.diff(w.values)).sum()
    return bool(x.is_monotone and len(x.values) >= MIN_DENSITY_POINTS and is_smooth)
