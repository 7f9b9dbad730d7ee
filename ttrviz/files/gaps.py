"""Refusing a column of moments from which one may be lost, since every later one would take the wrong order."""

from collections.abc import Sequence

from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.files.header import COUNTER_NAMES, Header
from ttrviz.files.headings import Suspect
from ttrviz.files.notes import rows_named
from ttrviz.files.rows import Row
from ttrviz.files.spelling import name_key, whole_number_in


def missing_moment(rows: Sequence[int], what: str) -> TtrvizError:
    return TtrvizError(
        f"The moment in {rows_named(rows)} {what}, and none can be skipped. "
        "Fill it in, or delete the row if it is no moment."
    )


def first_order(rows: list[Row], header: Header, column: int) -> int | None:
    """0 or 1, if another column numbers these first rows from there. One that skips a number is refused."""
    for other in header.numeric:
        name = name_key(header.names[other][0]) if header.names[other] else ""
        is_order = name in COUNTER_NAMES if name else other == 0
        if other == column or not (is_order or other in header.from_zero):
            continue
        counted = [(row, k) for row in rows if (k := whole_number_in(row.cell(other))) is not None]
        orders = [k for _, k in counted]
        is_rising = len(counted) == sum(bool(row.text(other)) for row in rows) and orders == sorted(set(orders))
        # Without a name, numbers that rise from 1 are as likely to be other moments.
        if not orders or not is_rising or orders[0] not in ((0, 1) if name else (0,)):
            continue
        for expected, (row, k) in enumerate(counted, orders[0]):
            if k != expected:
                raise TtrvizError(
                    f"Column {quoted(header.label(other))} goes from {expected - 1} to {k} in row {row.number}, "
                    "and no moment can be skipped. Add the missing rows, even if their moments are 0."
                )
        return orders[0]
    return None


def refuse_lost_first_moment(suspects: list[Suspect]) -> None:
    for suspect in suspects:
        if suspect.is_likely:
            raise TtrvizError(
                f"Row {suspect.row} has {quoted(suspect.text)} among the headings. It may be a moment, and none can "
                "be skipped. Correct the rows down to the first moment, or put # before those that are headings."
            )
