"""Workbooks in each format, from rows of cells. None is an empty cell, and "=..." a formula with no saved value."""

import datetime
import io
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import xlwt

_PREFIXES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
)


def saved(book):
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book)


def xls(**sheets):
    book, date_style = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if isinstance(cell, datetime.date):
                    sheet.write(number, column, cell, date_style)
                else:
                    sheet.write(number, column, xlwt.Formula(cell[1:]) if str(cell).startswith("=") else cell)
    return saved(book)


def ods(**sheets):
    return ods_of_xml(
        **{title: "".join(ods_row("".join(map(ods_cell, row))) for row in rows) for title, rows in sheets.items()}
    )


def ods_of_xml(**sheets):
    tables = "".join(f'<table:table table:name="{title}">{rows}</table:table>' for title, rows in sheets.items())
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    content = f"<office:document-content {_PREFIXES}>{body}</office:document-content>"
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def ods_row(cells, repeats=1):
    return f'<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>'


def ods_cell(cell, repeats=1):
    start = f'<table:table-cell table:number-columns-repeated="{repeats}"'
    if cell is None:
        return f"{start}/>"
    if str(cell).startswith("="):
        return f'{start} table:formula="of:{cell}"/>'
    if isinstance(cell, str):
        value = 'office:value-type="string"'
    elif isinstance(cell, datetime.date):
        value = f'office:value-type="date" office:date-value="{cell}"'
    else:
        value = f'office:value-type="float" office:value="{cell}"'
    return f"{start} {value}><text:p>{escape(str(cell))}</text:p></table:table-cell>"


def zipped(parts):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return stream.getvalue()


def edited(content, old, new):
    """The archive with some bytes of its parts replaced."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    return zipped({name: part.replace(old, new) for name, part in parts.items()})


FORMATS = (xlsx, xls, ods)
