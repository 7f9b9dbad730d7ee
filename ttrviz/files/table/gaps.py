"""Cells that are blank or missing, and rows that may be lost.

Among samples they are left out and named. Among moments they are refused, since every later one would take the wrong
order.
"""

from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.files.formats.rows import UNSAVED_FORMULA, Row
from ttrviz.files.formats.spelling import is_one_name, name_key, whole_number_in
from ttrviz.files.table.body import Body
from ttrviz.files.table.header import COUNTER_NAMES, Content, Header
from ttrviz.files.table.headings import Suspect, is_rule
from ttrviz.files.table.notes import Reading, rows_named

_UNSAVED = "a formula with no saved value (saving the workbook from a spreadsheet program stores it)"

# By `name_key`. Other counters, such as "id", number the rows and say nothing of the moments.
ORDER_NAMES = ("k", "n", "order", "degree", "power")


def leave_out_missing(reading: Reading, exact: bool) -> None:
    for k, name in enumerate(reading.names):
        column = reading.columns[k]
        missing = column == "" if column.dtype == object else ~np.isfinite(column)
        if exact and missing.any():
            raise missing_moment(reading.rows[missing].tolist(), "is empty or an error")
        reading.leave_out(missing, f"the cell in column {quoted(name)} is empty, NaN, infinite or an error")


def account_for_unsaved_formulas(reading: Reading, body: Body, exact: bool) -> None:
    is_unsaved = np.array([UNSAVED_FORMULA in cells for cells in zip(*body.columns)], bool)
    if exact and is_unsaved.any():
        raise missing_moment(reading.rows[is_unsaved].tolist(), f"is {_UNSAVED}")
    if is_unsaved.any() and is_unsaved.all():
        raise TtrvizError(f"Every row has {_UNSAVED}.")
    reading.leave_out(is_unsaved, _UNSAVED)


def account_for_blank_rows(reading: Reading, body: Body, name_row: int | None, exact: bool) -> None:
    """A spreadsheet saves an empty cell of a single column as a blank line."""
    filled = zip(reversed(body.row_numbers), reversed(body.columns[0]))
    last = next((number for number, cell in filled if cell != ""), None)
    if last is None:
        return
    blank, is_even = body.blank_rows(name_row or body.row_numbers[0], last)
    if exact and not is_even:
        # A blank line beside a comment was typed to set that off.
        beside_comments = {number + step for number in body.comments for step in (-1, 1)}
        if empty := [number for number in blank.tolist() if number not in beside_comments]:
            raise missing_moment(empty, "is blank")
    if exact or not is_even:
        reading.note_left_out(blank, "blank, which in a single column may be an empty cell")


def name_above(rows: list[Row], header: Header, column: int) -> int | None:
    """The number of the last heading, if that is a name. A blank line below a title is no empty cell."""
    is_name = any(row.number == header.last_row and is_one_name(row.text(column)) and not is_rule(row) for row in rows)
    return header.last_row if is_name else None


def rules_under_names(below: list[Row], header: Header) -> list[int]:
    """The first rows that only underline the names or stand for no unit, and so are no missing moments."""

    def is_no_moment(row: Row) -> bool:
        if header.from_zero:
            return header.content(row) is Content.NOTHING
        # A spreadsheet shows #### for a number that is too wide.
        return is_rule(row) and not any("#" in str(cell) for cell in row.cells)

    return [row.number for row in takewhile(is_no_moment, below)] if header.last_row else []


def missing_moment(rows: Sequence[int], what: str) -> TtrvizError:
    return TtrvizError(
        f"The moment in {rows_named(rows)} {what}, and none can be skipped. "
        "Fill it in, or delete the row if it is no moment."
    )


def order_columns(rows: list[Row], header: Header) -> list[int]:
    """The columns that number these rows of moments, or are evidently meant to."""
    data = [row for row in rows if header.content(row) is Content.DATA]
    return [column for column in header.numeric if _is_of_orders(data, header, column)]


def _is_of_orders(rows: list[Row], header: Header, column: int) -> bool:
    counts = [whole_number_in(row.cell(column)) for row in rows if row.text(column)]
    orders = [k for k in counts if k is not None]
    if len(orders) < max(len(counts), 2):
        return False
    if _is_named_as_order(header, column):
        # An n may also be the size of a sample.
        return min(orders) <= 1 < len(set(orders)) or orders == list(range(orders[0], orders[0] + len(orders)))
    if orders != sorted(set(orders)):
        return False
    if header.names[column] and name_key(header.label(column)) in COUNTER_NAMES:
        return orders[0] in (0, 1)
    # No mass is 0, but numbers that rise from 1 may be moments.
    return column in header.from_zero or (column == header.numeric[0] and orders[0] == 0)


def _is_named_as_order(header: Header, column: int) -> bool:
    return name_key(header.label(column)) in ORDER_NAMES


def refuse_orders_as_moments(header: Header, column: int, orders: list[int]) -> None:
    """The orders are all that is left to choose where the column of moments is empty or damaged throughout."""
    other_names = [names[0] for other, names in enumerate(header.names) if names and other not in header.numeric]
    if column in orders and other_names:
        raise TtrvizError(
            f"Column {quoted(header.label(column))} only counts the rows, and {quoted(other_names[-1])} has no numbers."
        )


def check(rows: list[Row], header: Header, body: Body, orders: list[int], suspects: list[Suspect]) -> list[str]:
    """Refuse a table that may have lost a moment, and give notes on lesser doubts. `orders` are columns."""
    kept = set(body.row_numbers)
    moments = [row for row in rows if row.number in kept]
    firsts = {column: _first_order(moments, header, column) for column in orders}
    if 0 in firsts.values():
        return []
    if lost := next((suspect for suspect in suspects if suspect.is_likely), None):
        raise TtrvizError(
            f"Row {lost.row} has {quoted(lost.text)} among the headings. It may be a moment, and none can be "
            "skipped. Correct the rows down to the first moment, or put # before those that are headings."
        )
    if not orders:
        return _check_unnumbered(header, body)
    # MATLAB and R count from 1, but so does a table that leaves the mass out.
    names = [quoted(header.label(column)) for column in orders if _is_named_as_order(header, column)]
    return [f"Column {name} counts from 1, but the first moment was taken as the mass m_0." for name in names]


def _first_order(rows: list[Row], header: Header, column: int) -> int:
    """The number, 0 or 1, from which a column counts the rows. One that skips or repeats is refused."""
    orders = [whole_number_in(row.cell(column)) for row in rows]
    first = 1 if orders[:1] == [1] else 0
    for expected, (row, k) in enumerate(zip(rows, orders), first):
        if k not in (expected, None):
            raise TtrvizError(
                f"Row {row.number} has {k} in column {quoted(header.label(column))}, where {expected} is due. "
                "List every moment in order from m_0, even those that are 0."
            )
    return first


def _check_unnumbered(header: Header, body: Body) -> list[str]:
    """With no column of orders, nothing shows whether a row among the moments was one of them."""
    if not body.row_numbers:
        return []
    first = header.last_row or body.row_numbers[0]
    for rows, what in ((body.totals, "is a label or is not complete"), (body.commented_out, "is commented out")):
        if among := [row for row in rows if first < row < body.last_row]:
            raise missing_moment(among, what)
    # In a single column a blank row is an empty cell, and is refused as one.
    blank = [] if header.is_one_column else body.blank_rows(body.row_numbers[0], body.last_row)[0].tolist()
    return [f"Left out {rows_named(blank)}: blank, and taken as no moment."] if blank else []
