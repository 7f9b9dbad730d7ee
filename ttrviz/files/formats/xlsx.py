"""The sheets of an xlsx workbook.

openpyxl's public rows are padded up to the last formatted cell, and give a formula with no saved value as empty. So
this module, and no other, uses the private parser beneath them. The tests of workbooks fail if that changes.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from ttrviz.core.quiet import quietly
from ttrviz.files.formats.rows import UNSAVED_FORMULA, Cell
from ttrviz.files.formats.sheets import CheckpointedBytes, Sheet, StoredRow

_NAMESPACE = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_ROW, _FORMULA = _NAMESPACE + "row", _NAMESPACE + "f"
_BOOK = "xl/workbook.xml"


def sheets(content: bytes, archive: ZipFile) -> list[Sheet]:
    import openpyxl  # It is slow to import, and most files are text.

    with quietly():
        book = openpyxl.load_workbook(CheckpointedBytes(content), read_only=True, data_only=True, keep_links=False)
    # XlsxWriter, which pandas uses, stores 0 for every formula and asks the next program to calculate them.
    zero_is_unsaved = _BOOK in archive.namelist() and b'fullCalcOnLoad="1"' in archive.read(_BOOK)
    rows = partial(_rows, book, zero_is_unsaved)
    return [Sheet(sheet.title, partial(rows, sheet), sheet.max_row or 0) for sheet in book.worksheets]


def _rows(book: Any, zero_is_unsaved: bool, sheet: Any) -> Iterator[StoredRow]:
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
                values = (_cell(cell["value"], stored, zero_is_unsaved) for cell, stored in zip(cells, element))
                yield number, {cell["column"] - 1: value for cell, value in zip(cells, values)}
                element.clear()
                parser.row_dimensions.clear()


def _cell(value: object, stored: Element, zero_is_unsaved: bool) -> Cell:
    """A number as it is, and anything else, such as a date or TRUE, as text."""
    # A formula whose saved value is the empty text has the type "str".
    is_blank = stored.get("t") != "str" if value is None else zero_is_unsaved and value == 0
    if is_blank and stored.find(_FORMULA) is not None:
        return UNSAVED_FORMULA
    if type(value) is float or type(value) is int:
        return value
    return "" if value is None else str(value)
