"""The sheets of an xls workbook, the format of Excel up to 2003."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any

from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError
from ttrviz.files.formats.rows import UNSAVED_FORMULA, Cell
from ttrviz.files.formats.sheets import Sheet, StoredRow, without_covered


def sheets(content: bytes) -> list[Sheet]:
    import xlrd.compdoc  # Few files need it.

    checkpoint("reading the file")
    try:
        _check_chains(xlrd.compdoc.CompDoc(content, io.StringIO()))
        # Ragged rows end at their last value. Without a log of its own, xlrd prints its remarks among our output.
        # Only with the formatting does it say which cells are merged.
        book = xlrd.open_workbook(file_contents=content, ragged_rows=True, formatting_info=True, logfile=io.StringIO())
    except Exception:
        raise TtrvizError(
            "The file is no readable .xls workbook, or it has a password. Save it as xlsx or CSV, without one."
        ) from None
    return [Sheet(sheet.name, partial(_rows, sheet, book.datemode), sheet.nrows) for sheet in book.sheets()]


def _check_chains(container: Any) -> None:
    """A small stream is a chain of short sectors, and xlrd would follow a damaged one round a loop for ever."""
    for entry in container.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < container.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("The chain of sectors is a loop.")
                seen.add(sector)
                sector = container.SSAT[sector]


def _rows(sheet: Any, date_mode: int) -> Iterator[StoredRow]:
    import xlrd

    def cell(kind: int, value: Any) -> Cell:
        match kind:
            case xlrd.XL_CELL_NUMBER:
                # All are stored as doubles, but a whole moment is exact and a decimal one may be rounded.
                return int(value) if repr(value).endswith(".0") else float(value)
            case xlrd.XL_CELL_DATE:
                try:
                    return str(xlrd.xldate_as_datetime(value, date_mode))
                except (OverflowError, ValueError):
                    return "#VALUE!"
            case xlrd.XL_CELL_BOOLEAN:
                return str(bool(value))
            case xlrd.XL_CELL_ERROR:
                return str(xlrd.error_text_from_code.get(value, "#VALUE!"))
        # A program that calculates nothing stores the empty text as each formula's value.
        return str(value) or UNSAVED_FORMULA

    def row(k: int) -> StoredRow:
        stored = enumerate(zip(sheet.row_types(k), sheet.row_values(k)))
        empty = (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)
        return k + 1, {column: cell(kind, value) for column, (kind, value) in stored if kind not in empty}

    merged = [(range(top + 1, bottom + 1), range(left, right)) for top, bottom, left, right in sheet.merged_cells]
    return without_covered(map(row, range(sheet.nrows)), merged)
