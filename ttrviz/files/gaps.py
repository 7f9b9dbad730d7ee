"""Refusing a column of moments from which one may be lost, since every later one would take the wrong order."""

from collections.abc import Sequence

from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.files.body import Body
from ttrviz.files.header import COUNTER_NAMES, Content, Header
from ttrviz.files.headings import Suspect
from ttrviz.files.notes import rows_named
from ttrviz.files.rows import Row
from ttrviz.files.spelling import name_key, whole_number_in

# By `name_key`. Other counters, such as "id", number the rows and say nothing of the moments.
ORDER_NAMES = ("k", "n", "order", "degree", "power")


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
