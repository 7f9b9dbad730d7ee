"""The sheets of an xlsx workbook.

openpyxl's public rows are padded up to the last formatted cell, and give a formula with no saved value as empty. So
this module, and no other, uses the private parser beneath them. The tests of workbooks fail if that changes.
"""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from ttrviz.core.errors import TtrvizError
from ttrviz.core.quiet import quietly
from ttrviz.files.formats.rows import UNSAVED_FORMULA, Cell
from ttrviz.files.formats.sheets import CheckpointedBytes, Merged, Sheet, StoredRow, without_covered

_NAMESPACE = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_ROW, _FORMULA = _NAMESPACE + "row", _NAMESPACE + "f"
_BOOK = "xl/workbook.xml"
_STRICT_NAMESPACE = b"http://purl.oclc.org/ooxml/spreadsheetml/main"
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)["']""")
# A sheet is searched this many bytes at a time. They overlap by more than a match is long.
_BLOCK_BYTES, _OVERLAP_BYTES = 2**20, 256


def sheets(content: bytes, archive: ZipFile) -> list[Sheet]:
    import openpyxl  # It is slow to import, and most files are text.

    settings = archive.read(_BOOK) if _BOOK in archive.namelist() else b""
    if _STRICT_NAMESPACE in settings:
        raise TtrvizError(
            "The workbook is saved as Strict Open XML, which cannot be read. "
            "Save it as an ordinary Excel Workbook (.xlsx), or as CSV."
        )
    with quietly():
        book = openpyxl.load_workbook(CheckpointedBytes(content), read_only=True, data_only=True, keep_links=False)
    # XlsxWriter, which pandas uses, stores 0 for every formula and asks the next program to calculate them.
    zero_is_unsaved = b'fullCalcOnLoad="1"' in settings

    def shown_rows(sheet: Any, merged: list[Merged]) -> Iterator[StoredRow]:
        return without_covered(_rows(book, zero_is_unsaved, sheet), merged)

    return [Sheet(each.title, partial(shown_rows, each, _merged(each)), each.max_row or 0) for each in book.worksheets]


def _merged(sheet: Any) -> list[Merged]:
    """They are listed after the last row. To search for them is many times quicker than to parse that far."""
    from openpyxl.utils import range_boundaries

    found, searched = set(), b""
    with sheet._get_source() as source:  # noqa: SLF001
        while block := source.read(_BLOCK_BYTES):
            searched = searched[-_OVERLAP_BYTES:] + block
            found |= {range_boundaries(cells.decode()) for cells in _MERGED.findall(searched)}
    return [(range(top, bottom + 1), range(left - 1, right)) for left, top, right, bottom in found]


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
