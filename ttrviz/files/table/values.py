"""Turning a column's cells into numbers, which takes knowing its decimal mark."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.files.formats.rows import CHECKPOINT_ROWS, Cell
from ttrviz.files.formats.spelling import is_missing, readings
from ttrviz.files.options import OptionNeeded

_PLAIN_LINES = re.compile(r"[-+0-9.eE \n]*")


@dataclass(frozen=True)
class Notation:
    """What is known of how a table writes its numbers.

    Attributes
    ----------
    decimal : str or None
        The decimal mark, if the user gave it.
    has_semicolons : bool
        Whether semicolons separate the cells. They do where the comma is the decimal mark, so 1.234 may be 1234.
    sample : list of cells
        The first cells of all numeric columns, which may show a decimal mark that one column does not.
    exact : bool
        Whether every digit is kept, and fractions are allowed.
    """

    decimal: str | None
    has_semicolons: bool
    sample: list[Cell]
    exact: bool


class _Example(NamedTuple):
    row: int
    cell: Cell


def column_values(name: str, rows: list[int], cells: list[Cell], notation: Notation) -> Array:
    """Doubles, with NaN for a missing cell. In an exact notation, plain text with "" for one."""
    if _is_plain(cells, notation):
        try:
            return np.array(cells, float)
        except ValueError:
            pass  # An empty cell or a stray sign: go through them one by one.
    mark = notation.decimal or _decimal_mark(rows, cells, notation)
    texts = []
    for row, cell in _with_checkpoints(rows, cells):
        text = readings(cell, notation.exact).get(mark, "")
        if not text and not is_missing(cell):
            raise not_a_number(row, cell, name)
        texts.append(text)
    if notation.exact:
        return np.array(texts, object)
    return np.array([text or "nan" for text in texts], float)


def not_a_number(row: int, cell: Cell, column_name: str) -> TtrvizError:
    return TtrvizError(
        f"Row {row} has {quoted(cell)} in column {quoted(column_name)}, which is not a number. Correct or empty it."
    )


def _is_plain(cells: list[Cell], notation: Notation) -> bool:
    """Whether NumPy may convert the cells as they stand, which is many times quicker."""
    if notation.exact or notation.decimal == "," or notation.has_semicolons:
        return False
    return bool(_PLAIN_LINES.fullmatch("\n".join(map(str, cells))))


def _with_checkpoints(rows: list[int], cells: list[Cell]) -> Iterator[tuple[int, Cell]]:
    for row, cell in zip(rows, cells):
        if row % CHECKPOINT_ROWS == 0:
            checkpoint("reading the file")
        yield row, cell


def _decimal_mark(rows: list[int], cells: list[Cell], notation: Notation) -> str:
    """The mark that this column's cells leave no doubt about, or else the one that the other columns show."""
    proofs, ambiguous = _evidence(rows, cells, notation.exact)
    if len(proofs) > 1:
        point, comma = proofs["."], proofs[","]
        raise TtrvizError(
            f"The column mixes decimal marks: row {point.row} has {quoted(point.cell)}, "
            f"but row {comma.row} has {quoted(comma.cell)}. Correct one of them."
        )
    marks = set(proofs) or marks_proved_by(notation.sample)
    if len(marks) == 1:
        return marks.pop()
    if ambiguous is None:
        return "."
    comma_is_likely = notation.has_semicolons or any("," in str(cell) for cell in cells)
    if not comma_is_likely:
        return "."
    either = " or ".join(readings(ambiguous.cell).values())
    raise OptionNeeded(
        f"Row {ambiguous.row} has {quoted(ambiguous.cell)}, which may be {either}.",
        "decimal",
        in_code="Say which with decimal='.' or ',' (--decimal).",
        on_page="Say which under {decimal}.",
    )


def _evidence(rows: list[int], cells: list[Cell], fractions: bool) -> tuple[dict[str, _Example], _Example | None]:
    """For each mark the first cell that is a number under it alone, and the first cell whose value depends on it."""
    proofs: dict[str, _Example] = {}
    ambiguous = None
    for row, cell in _with_checkpoints(rows, cells):
        found = readings(cell, fractions)
        if len(found) == 1:
            (mark,) = found
            if mark not in proofs:
                proofs[mark] = _Example(row, cell)
        elif ambiguous is None and found and found["."] != found[","]:
            ambiguous = _Example(row, cell)
    return proofs, ambiguous


def marks_proved_by(cells: list[Cell]) -> set[str]:
    return {mark for found in map(readings, cells) if len(found) == 1 for mark in found}
