"""Telling rows that sum up a table from rows of data that have a label such as "Max" or "mean"."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from typing import Any

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.core.checkpoints import checkpoint
from ttrviz.files.formats.rows import Cell, Row
from ttrviz.files.formats.spelling import has_number, readings
from ttrviz.files.options import OptionNeeded
from ttrviz.files.table.notes import Reading

# A total that was rounded to seven digits still matches, and data seldom does by chance.
TOTAL_TOLERANCE = 1e-6
# One row is its own mean, least and largest, so the next may match it by chance.
MIN_ROWS_SUMMED_UP = 2
# After this many rows of data a label is a category, as "average" is beside "good" and "poor".
MAX_TRIES_OF_LABEL = 20
# No summary has more rows, and comparing each of a longer run with all the data would take quadratic time.
MAX_SUMMARY_ROWS = 30

_LABELS = {
    "sum": r"(?:grand |sub-?)?totals?\b.{0,24}|.{0,24} total|"
    r"sum|summe|gesamt\w*|somme|suma|totale|totaal|итого|合计|合計",
    "mean": "mean|average|avg|mittelwert|moyenne",
    "median": "median",
    "std": "std|stdev",
    "min": "min|minimum",
    "max": "max|maximum",
    "count": "count",
}
_LABEL = re.compile("(?:" + "|".join(f"(?P<{name}>{words})" for name, words in _LABELS.items()) + r")\s*:?", re.I)
_STATISTICS: dict[str, tuple[Callable[[Array], Any], ...]] = {
    "sum": (np.sum,),
    "mean": (np.mean,),
    "median": (np.median,),
    "std": (np.std, lambda values: np.std(values, ddof=1)),
    "min": (np.min,),
    "max": (np.max,),
    "count": (len,),
}
# These are as often a person, a unit or a category, so the label alone never makes a total.
_EVERYDAY_WORDS = ("min", "max", "count")
_ONLY_OF_TOTALS = re.compile(r"(?:grand |sub-?)total.*|.*:", re.IGNORECASE)

# Fewer rows than this add up to the next one by chance too often for that to mean a total.
MIN_ROWS_TOTALLED = 4


@dataclass(frozen=True)
class Label:
    text: str
    statistic: str

    @property
    def is_everyday_word(self) -> bool:
        return self.text in _EVERYDAY_WORDS

    @property
    def is_only_of_totals(self) -> bool:
        return bool(_ONLY_OF_TOTALS.fullmatch(self.text))


@dataclass(frozen=True)
class Labelled:
    """A row with a label. `place` counts the table's rows from 0, and `cells` are those of the chosen columns.

    `has_gaps` says that it leaves a column empty which data fills.
    """

    place: int
    label: Label
    cells: list[Cell]
    has_gaps: bool


def label_of(row: Row) -> Label | None:
    # This runs for every cell of a file. A loop, and a look at the first character, keep it quick.
    for cell in row.cells:
        if not isinstance(cell, str) or cell.lstrip("-")[:1].isdigit():
            continue
        if found := _LABEL.fullmatch(cell.strip()):
            label = Label(found[0].lower(), str(found.lastgroup))
            # After a number, "min" is its unit.
            if not (label.text == "min" and has_number(row.cells[: row.cells.index(cell)])):
                return label
    return None


def totals_among(labelled: list[Labelled], columns: list[Array]) -> list[Labelled]:
    """Those that sum up other rows. `columns` has a value for every place, which is NaN in the labelled rows."""
    length = len(columns[0])
    if len(labelled) == length:
        return []
    runs = list(_runs(labelled))
    largest = [np.nanmax(abs(column), initial=0) for column in columns]
    totals: list[Labelled] = []
    of_data: Counter[Label] = Counter()
    for k, run in enumerate(runs):
        checkpoint("reading the file")
        first, stop = run[0].place, run[-1].place + 1
        above = slice(runs[k - 1][-1].place + 1 if k else 0, first)
        below = slice(stop, runs[k + 1][0].place if k + 1 < len(runs) else length)
        is_closing, is_at_an_end = stop == length, first == 0 or stop == length
        groups = [above, below, slice(None)] if is_at_an_end else [above, below]
        tried = [row for row in run[-MAX_SUMMARY_ROWS:] if of_data[row.label] < MAX_TRIES_OF_LABEL]
        matching = {row.place for row in tried if any(_sums_up(row, columns, group) for group in groups)}
        uses = Counter(row.label for row in run)
        for row in run:
            is_category = row.label in of_data or uses[row.label] > 1
            if row.label.is_everyday_word:
                is_summary = uses[row.label] == 1 and (is_at_an_end or len(matching) > 1 or row.has_gaps)
                is_total = is_summary if row.place in matching else row.has_gaps and is_closing
            else:
                stands_out = not is_category and (is_closing or _is_sum_above_all_data(row, largest))
                is_total = row.place in matching or row.has_gaps or stands_out
            if is_total or row.label.is_only_of_totals:
                totals.append(row)
            else:
                of_data[row.label] += 1
                for column, cell in zip(columns, row.cells):
                    column[row.place] = next(_values(cell))
    # Among many rows of a category, a few match by chance.
    of_totals = Counter(row.label for row in totals)
    return [row for row in totals if row.has_gaps or of_data[row.label] <= of_totals[row.label]]


def _runs(labelled: list[Labelled]) -> Iterator[list[Labelled]]:
    """The labelled rows, in lists of neighbours."""
    for _, run in groupby(enumerate(labelled), key=lambda pair: pair[1].place - pair[0]):
        yield [row for _, row in run]


def _values(cell: Cell) -> Iterator[float]:
    """Under each decimal mark that makes it a number."""
    return map(float, readings(cell).values())


def _sums_up(row: Labelled, columns: list[Array], group: slice) -> bool:
    """Whether a cell of the row is what its label says, for this group of rows and to the digits that it shows."""
    for column, cell in zip(columns, row.cells):
        values = column[group][np.isfinite(column[group])]
        if len(values) < (1 if row.label.statistic == "sum" else MIN_ROWS_SUMMED_UP):
            continue
        for text in readings(cell).values():
            shown = float(text)
            last_digit = float(f"1e{Decimal(text).as_tuple().exponent}") if np.isfinite(shown) and shown else 0
            slack = max(last_digit / 2, TOTAL_TOLERANCE * abs(shown))
            if any(abs(statistic(values) - shown) <= slack for statistic in _STATISTICS[row.label.statistic]):
                return True
    return False


def _is_sum_above_all_data(row: Labelled, largest: list[float]) -> bool:
    """Whether the row says that it is a sum and is larger than all the data, as one that is out of date would be."""
    exceeds = (abs(value) > most for cell, most in zip(row.cells, largest) for value in _values(cell))
    return row.label.statistic == "sum" and any(exceeds)


def leave_out_last_row(reading: Reading) -> None:
    if not reading.ends_with_total and len(reading.rows) > 1:
        reading.leave_out(np.arange(len(reading.rows)) == len(reading.rows) - 1, "it is a total")


def ask_about_sum(reading: Reading) -> None:
    values = reading.columns[-1]
    if _ends_with_sum(values):
        raise OptionNeeded(
            f"Row {reading.rows[-1]} has {values[-1]:g}, the sum of the rows above it, so it may be a total.",
            "last_row",
            in_code="Say what it is with last_row='total' or 'data' (--last-row).",
            on_page="Say what it is under {last_row}.",
        )


def _ends_with_sum(values: Array) -> bool:
    above, last = values[:-1], values[-1]
    if len(above) < MIN_ROWS_TOTALLED or last == 0:
        return False
    with np.errstate(all="ignore"):
        return bool(np.isclose(above.sum(), last, rtol=TOTAL_TOLERANCE, atol=0))
