"""The sheets of an OpenDocument spreadsheet, which are tables in one XML file.

A row or a cell may say that it is repeated, and the empty rest of a sheet is stored so. Only repeats that hold
something are spelled out here.
"""

import re
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from ttrviz.core import limits
from ttrviz.files.formats.rows import UNSAVED_FORMULA, Cell
from ttrviz.files.formats.sheets import MAX_COLUMNS, Sheet, StoredRow

CONTENT = "content.xml"

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_PARAGRAPH = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}p"
_NUMBER_TYPES = ("float", "percentage", "currency")
_ERROR = re.compile(r"#[^0-9#].*|Err:[0-9]+")

# The number of a row, how many times it stands there, and its cells.
_Repeated = tuple[int, int, dict[int, Cell]]


def sheets(archive: ZipFile) -> list[Sheet]:
    found: list[Sheet] = []
    rows: list[_Repeated] = []
    number, cell_count = 1, 0
    with archive.open(CONTENT) as source:
        for _, element in iterparse(source):
            if element.tag == _TABLE + "table-row":
                repeats = _repeats(element, "rows")
                if cells := _cells(element):
                    cell_count += len(cells) * repeats
                    limits.at_most(cell_count, limits.MAX_POINTS, "cells or more in the workbook")
                    rows.append((number, repeats, cells))
                number += repeats
                element.clear()
            elif element.tag == _TABLE + "table":
                found.append(Sheet(element.get(_TABLE + "name", ""), partial(_spelled_out, rows)))
                rows, number = [], 1
                element.clear()
    return found


def _spelled_out(rows: list[_Repeated]) -> Iterator[StoredRow]:
    for first, repeats, cells in rows:
        for number in range(first, first + repeats):
            yield number, cells


def _repeats(element: Element, of: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{of}-repeated", 1)), 1)


def _cells(row: Element) -> dict[int, Cell]:
    cells: dict[int, Cell] = {}
    column = 0
    for element in row:
        stop = column + _repeats(element, "columns")
        # A cell that is covered by a merged one may keep a value, which nobody sees.
        if element.tag != _TABLE + "covered-table-cell" and (cell := _cell(element)) != "":
            limits.at_most(stop, MAX_COLUMNS, "columns or more in a sheet")
            cells.update(dict.fromkeys(range(column, stop), cell))
        column = stop
    return cells


def _cell(element: Element) -> Cell:
    """A number as it is stored, with all its digits, and anything else as it is shown."""
    kind, stored = element.get(_OFFICE + "value-type"), element.get(_OFFICE + "value")
    paragraphs = element.findall(_PARAGRAPH)
    shown = " ".join("".join(paragraph.itertext()) for paragraph in paragraphs)
    # An error may be stored as the number 0, and only its text tells.
    if kind in _NUMBER_TYPES and stored is not None and not _ERROR.fullmatch(shown):
        return int(stored) if stored.lstrip("-").isdigit() else float(stored)
    if kind == "date":
        return element.get(_OFFICE + "date-value", shown)
    # A formula whose saved value is the empty text has an empty paragraph.
    if not paragraphs and kind is None and _TABLE + "formula" in element.attrib:
        return UNSAVED_FORMULA
    return shown or element.get(f"{_OFFICE}{kind}-value", "")
