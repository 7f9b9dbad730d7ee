"""The sheets of an xlsx workbook.

openpyxl's public rows are padded up to the last formatted cell, and give a formula with no saved value as empty. So
this module, and no other, uses the private parser beneath them. The tests of workbooks fail if that changes.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from ttrviz.core.quiet import quietly
from ttrviz.files.rows import UNSAVED_FORMULA, Cell
from ttrviz.files.sheets import CheckpointedBytes, Sheet, StoredRow

_NAMESPACE = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_ROW, _FORMULA = _NAMESPACE + "row", _NAMESPACE + "f"


def sheets(content: bytes) -> list[Sheet]:
    import openpyxl  # It is slow to import, and most files are text.

    with quietly():
        book = openpyxl.load_workbook(CheckpointedBytes(content), read_only=True, data_only=True, keep_links=False)
    return [Sheet(sheet.title, partial(_rows, book, sheet), sheet.max_row or 0) for sheet in book.worksheets]


def _rows(book: Any, sheet: Any) -> Iterator[StoredRow]:
    from openpyxl.worksheet._reader import WorkSheetParser

    with sheet._get_source() as source:  # noqa: SLF001
        parser = WorkSheetParser(
            source,
            sheet._shared_strings,  # noqa: SLF001
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,  # noqa: SLF001
            timedelta_formats=book._timedelta_formats,  # noqa: SLF001
        )
        for _, element in iterparse(source):
            if element.tag == _ROW:
                number, cells = parser.parse_row(element)
                yield number, {cell["column"] - 1: _cell(cell["value"], stored) for cell, stored in zip(cells, element)}
                element.clear()
                parser.row_dimensions.clear()


def _cell(value: object, stored: Element) -> Cell:
    """A number as it is, and anything else, such as a date or TRUE, as text."""
    if value is None:
        # A formula whose saved value is the empty text has the type "str".
        is_unsaved = stored.find(_FORMULA) is not None and stored.get("t") != "str"
        return UNSAVED_FORMULA if is_unsaved else ""
    if type(value) is float or type(value) is int:
        return value
    return str(value)
