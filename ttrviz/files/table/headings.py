"""Finding the rows above a table's data that may be damaged data themselves, and no title, names or units."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ttrviz.core.errors import quoted
from ttrviz.files.formats.rows import Row
from ttrviz.files.formats.spelling import (
    POSITION_NAMES,
    WEIGHT_NAMES,
    has_number,
    is_damaged_number,
    is_like_a_value,
    is_missing,
    is_number,
    is_one_name,
    is_unit,
    name_key,
)
from ttrviz.files.table.columns import key_without_unit
from ttrviz.files.table.header import Header
from ttrviz.files.table.values import not_a_number

# A line under the names, a banner, or "no unit".
_RULE = re.compile(r"[-–—=_#*]*")
_DECIMAL_IN_TEXT = re.compile(r"(?<!\w)[0-9]+[.,][0-9]")
_USUAL_NAMES = (*POSITION_NAMES, *WEIGHT_NAMES, "moment", "moments", "mk", "mu", "values")


class Suspect(NamedTuple):
    """A heading that may be data. It `is_likely` so unless all that speaks for it is a decimal among its words."""

    row: int
    column: int
    text: str
    is_likely: bool = True

    @property
    def note(self) -> str:
        if is_number(self.text):
            return f"Left out row {self.row}: it has {quoted(self.text)}, but was taken as a heading."
        return f"Left out row {self.row}: {quoted(self.text)} is no number, and was taken as a heading."


def is_rule(row: Row) -> bool:
    """Whether the row has something, and only dashes or the like."""
    return bool(row.filled()) and all(_RULE.fullmatch(str(cell).strip()) for cell in row.cells)


def suspect_headings(rows: list[Row], header: Header, chosen: list[int], asked: list[str]) -> list[Suspect]:
    """Those among the first `rows` of a table. One that plainly is a damaged number is refused."""
    headings = [row for row in rows if row.number <= header.last_row and not is_rule(row)]
    if not headings:
        return []
    by_request = _row_with_names(headings, chosen, asked)
    names = by_request or _likely_names(headings, header)
    suspects: list[Suspect] = []
    for row in headings:
        if row.number > names.number:
            suspects += _below_names(row, header, chosen)
        elif by_request is None or row is names:
            suspects += _down_to_names(row, names, header, chosen, is_asked_for=row is by_request)
    for suspect in suspects:
        if is_damaged_number(suspect.text) and not is_number(suspect.text, fractions=True):
            label = header.label(suspect.column)
            raise not_a_number(suspect.row, suspect.text, str(suspect.column + 1) if label == suspect.text else label)
    return suspects


def _row_with_names(headings: list[Row], chosen: list[int], asked: list[str]) -> Row | None:
    """The first in which the user found the name of a column."""
    keys = {key_without_unit(name) for name in asked} - {""}
    return next((row for row in headings if any(key_without_unit(row.text(k)) in keys for k in chosen)), None)


def _likely_names(headings: list[Row], header: Header) -> Row:
    """The row of names. Those above it are titles."""
    if header.is_one_column:
        # A blank line ends a title.
        after_blanks = [k for k in range(1, len(headings)) if headings[k].number > headings[k - 1].number + 1]
        block = headings[max(after_blanks, default=0) :]
        named = (row for row in block if is_one_name(row.text(header.numeric[0])))
        return next(named, block[-1])
    data_columns = [column for column in header.numeric if column not in header.counters]
    for row in headings:
        if len(row.filled()) > 1 or not row.text(0):
            texts = [row.text(column) for column in data_columns]
            if all(texts) and not has_number(texts):
                return row
    return max(headings, key=lambda row: len(row.filled()))


def _below_names(row: Row, header: Header, chosen: list[int]) -> Iterator[Suspect]:
    """Below the names, only units are expected."""
    texts = [row.text(column) for column in header.numeric]
    has_units = any(map(is_unit, texts))
    has_data = has_number([text for text in texts if text != "1"] if has_units else texts)
    is_subtitle = row.width <= max(header.numeric) and not any(map(is_like_a_value, texts))
    for column in chosen:
        text = row.text(column)
        is_expected = is_unit(text) or name_key(text) in _USUAL_NAMES or (has_units and _RULE.fullmatch(text))
        if has_data or not (is_expected or is_subtitle):
            yield Suspect(row.number, column, text)


def _down_to_names(row: Row, names: Row, header: Header, chosen: list[int], is_asked_for: bool) -> Iterator[Suspect]:
    """A title or the names are suspect only if they have something like a value where the data has numbers."""
    is_set_apart = row.width <= max(header.numeric) or row.number + 1 not in header.rows
    if is_set_apart and row is not names:
        return
    has_data = not is_asked_for and has_number([row.cell(column) for column in header.numeric], fractions=True)
    for column in chosen:
        text = row.text(column)
        is_value = is_like_a_value(text) or (text and is_missing(text))
        if has_data or (is_value and not (is_asked_for or is_number(text) or is_unit(text))):
            yield Suspect(row.number, column, text)
        elif row is names and not is_number(text) and _DECIMAL_IN_TEXT.search(text):
            yield Suspect(row.number, column, text, is_likely=False)
