"""Finding where a table's data begins, which columns hold numbers, and which of them were asked for."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.files.spelling import is_missing, name_key, readings
from ttrviz.files.text_rows import Row

_INDEX_NAMES = ("", "k", "n", "i", "index", "id", "no", "nr", "row", "unnamed0", "order", "degree")
_POSITION_NAMES = ("x", "position", "at", "node", "point", "value", "location")
_WEIGHT_NAMES = ("w", "weight", "mass", "density", "probability", "pdf", "count", "frequency")


@dataclass(frozen=True)
class Header:
    """Data begins after row `last`. `names[j]` has every text above column j, the likeliest name first."""

    last: int
    width: int
    names: list[list[str]]
    numeric: list[int]
    counters: tuple[int, ...] = ()

    def label(self, column: int) -> str:
        return self.names[column][0] if self.names[column] else str(column + 1)

    def listing(self, columns: Sequence[int]) -> str:
        return ", ".join(quoted(self.label(column)) for column in columns[:12]) + ", …" * (len(columns) > 12)


def cell_at(cells: list[Any], column: int) -> Any:
    return cells[column] if column < len(cells) else ""


def find_header(sample: list[Row], fractions: bool) -> Header:
    rows = [(number, cells) for number, cells in sample if number > 0]
    with_numbers = [cells for _, cells in rows if any(readings(cell, fractions) for cell in cells)]
    if not with_numbers:
        example = f" Row {rows[-1][0]} has {quoted(rows[-1][1][-1])}." if rows else " It is empty."
        raise TtrvizError(f"The file has no column of numbers.{example}")
    width = Counter(map(len, with_numbers)).most_common(1)[0][0]
    numeric = []
    for column in range(max(map(len, with_numbers))):
        cells = [cell_at(each, column) for each in with_numbers]
        count = sum(bool(readings(cell, fractions)) for cell in cells)
        if count > sum(not is_missing(cell) for cell in cells) / 2 and (column < width or count > 1):
            numeric.append(column)
    if not numeric:
        raise TtrvizError("The file has no column that is mostly numbers.")

    def has_text(cells: list[Any]) -> bool:
        return any(not readings(cell := cell_at(cells, j), fractions) and not is_missing(cell) for j in numeric)

    def is_data(cells: list[Any]) -> bool:
        return not has_text(cells) and any(readings(cell_at(cells, j), fractions) for j in numeric)

    # A line such as "Year; 2024" above the header is no data: data goes on for more than a row.
    starts = [k for k, (_, cells) in enumerate(rows) if is_data(cells)]
    steady = (k for k in starts if not any(has_text(cells) for _, cells in rows[k + 1 : k + 2]))
    first = next(steady, starts[0] if starts else len(rows) - 1)
    if starts and any(has_text(cells) for _, cells in rows[: starts[0]]) and starts[0] == first - 2 < len(rows):
        first = starts[0] if len(rows[starts[0]][1]) >= width and all(map(str, rows[starts[0]][1])) else first
    last = max((number for number, cells in rows[:first] if has_text(cells)), default=0)
    above = [cells for number, cells in sample if 0 < number <= last]
    above += [cells for number, cells in sample if 0 < -number < rows[first][0] and len(cells) == width][::-1]
    # The header is the fullest row; of a single column's title and name, the name is the later.
    above = sorted(
        above[::-1] if width == 1 else above,
        key=lambda cells: (len(cells) > width + 1, -sum(map(_filled, cells[:width]))),
    )
    width = max(width, numeric[-1] + 1, len(above[0]) if above and width > 1 else 0)
    names = [[str(c).strip() for cells in above if _filled(c := cell_at(cells, j))] for j in range(width)]
    data = [cells for _, cells in rows[first:] if is_data(cells)]
    counters = tuple(
        j for j in numeric if above and name_key(str(cell_at(above[0], j))) in _INDEX_NAMES and _counts(data, j)
    )
    return Header(last, width, names, numeric, counters)


def _filled(cell: Any) -> bool:
    return bool(str(cell).strip())


def _counts(data: list[list[Any]], column: int) -> bool:
    found = [str(cell_at(cells, column)).strip() for cells in data]
    return any(found == [str(k) for k in range(start, start + len(found))] for start in (0, 1))


def named_column(header: Header, asked: str | int, option: str) -> int:
    """A column by its name, in any case or spacing and with or without its unit; or by its number from 1."""
    text = str(asked).strip()
    spellings = (str, name_key, lambda name: name_key(re.sub(r"\s*[(\[].*[)\]]\s*$", "", name)))
    for spelling in spellings if isinstance(asked, str) else ():
        found = [j for j, names in enumerate(header.names) if spelling(text) and spelling(text) in map(spelling, names)]
        found = [j for j in found if j in header.numeric] or found
        if len(found) > 1:
            numbers = " and ".join(str(j + 1) for j in found)
            raise TtrvizError(f"Columns {numbers} are both named {quoted(text)}. Give the number (--{option}).", option)
        if found:
            return found[0]
    if re.fullmatch("[0-9]{1,6}", text) and 1 <= int(text) <= header.width:
        return int(text) - 1
    if not any(header.names):
        raise TtrvizError(
            f"The file has no header, so no column {quoted(text)}. Give its number from 1 (--{option}).", option
        )
    raise TtrvizError(
        f"There is no column {quoted(text)}. The columns are {header.listing(range(header.width))}.", option
    )


def chosen_columns(header: Header, asked: dict[str, str | int | None]) -> list[int]:
    """The column for each option. One that was not asked for must be the only one that is left."""
    found = {option: named_column(header, name, option) for option, name in asked.items() if name is not None}
    if len(set(found.values())) < len(found):
        raise TtrvizError("The values and the weights are the same column.", "weights")
    open_options = [option for option in asked if option not in found]
    left = [j for j in header.numeric if j not in found.values()]
    if len(left) > len(open_options):
        left = [j for j in left if j not in header.counters] or left
    if len(open_options) == 2:
        by_name = [
            [j for j in left if name_key(header.label(j)) in names] for names in (_POSITION_NAMES, _WEIGHT_NAMES)
        ]
        if len(left) == 2 and (by_name[1] == left[:1] or by_name[0] == left[1:]):
            left = left[::-1]
        elif len(left) > 2 and all(len(each) == 1 for each in by_name):
            left = [each[0] for each in by_name]
    if open_options and len(left) != len(open_options):
        options = " and ".join(f"{option}= (--{option})" for option in open_options)
        if len(left) > len(open_options):
            raise TtrvizError(
                f"Several columns have numbers: {header.listing(left)}. Choose with {options}.", open_options[0]
            )
        raise TtrvizError(
            f"{len(asked)} columns of numbers are needed, but the file has only {header.listing(header.numeric)}."
        )
    found |= dict(zip(open_options, left))
    return [found[option] for option in asked]
