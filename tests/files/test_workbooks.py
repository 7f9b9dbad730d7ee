"""xlsx, xls and ods give the same tables, with work that follows the cells which hold something."""

import datetime
import io
import struct
import subprocess
import sys

import openpyxl
import pytest
import xlrd.compdoc
import xlwt
from files.books import FORMATS, edited, ods, ods_cell, ods_of_xml, ods_row, saved, xls, xlsx

import ttrviz as tv
from ttrviz.core.checkpoints import supervised
from ttrviz.files.formats.workbooks import Workbook
from ttrviz.files.previews import preview

each_format = pytest.mark.parametrize("book", FORMATS)
LAST_COLUMN, LAST_ROW = 2**14, 2**20


def column(*cells):
    return [[cell] for cell in cells]


@each_format
def test_a_table_anywhere_on_a_sheet(file, book):
    table = [["label", "größe"], ["#1", 4], ["Max", -1.25], ["% fat", 1e-20], ["!", "2,5"]]
    content = book(About=[["Notes"]], Data=[["Title"], [], *([None, None, *row] for row in table)])
    assert tv.read_samples(file(content), "Größe") == tv.samples([4, -1.25, 1e-20, 2.5])
    assert (preview(content).sheets, preview(content).sheet, preview(content).row_count) == (
        ("About", "Data"),
        "Data",
        4,
    )


@each_format
def test_whole_moments_stay_exact(file, book):
    content = book(Data=[["k", "m"], ["-", "-"], [0, 1234567], [1, 2345678], [2, "22222222/3"]])
    assert tv.read_moments(file(content)) == tv.from_moments([1234567, 2345678, "22222222/3"])


@each_format
@pytest.mark.parametrize(
    ("cell", "words"),
    [("=1+2", "no saved value"), (None, "blank"), ("#DIV/0!", "error"), (datetime.date(2024, 3, 1), "2024-03-01")],
)
def test_a_first_cell_that_is_no_number_is_named_or_among_moments_refused(file, book, cell, words):
    path = file(book(Data=column("v", cell, 1, 2, 6)))
    with pytest.warns(tv.DataWarning, match=f"row 2:.*{words}"):
        assert tv.read_samples(path) == tv.samples([1, 2, 6])
    with pytest.raises(tv.TtrvizError, match=f"[Rr]ow 2 .*{words}"):
        tv.read_moments(path)


@each_format
def test_nothing_but_unsaved_formulas(file, book):
    with pytest.raises(tv.TtrvizError, match="Every row has a formula with no saved value"):
        tv.read_samples(file(book(Data=column("v", "=1+2", "=3+4"))))


def with_saved_value(value):
    return edited(xlsx(Data=column("v", 1, "=2-2", 0, 5)), b"<f>2-2</f><v />", b"<f>2-2</f><v>%s</v>" % value)


def test_a_formula_gives_its_saved_value(file):
    assert tv.read_samples(file(with_saved_value(b"7"))) == tv.samples([1, 7, 0, 5])
    calculated = edited(with_saved_value(b"0"), b'fullCalcOnLoad="1"', b"")
    assert tv.read_samples(file(calculated)) == tv.samples([1, 0, 0, 5])


def test_a_zero_that_only_stands_in_for_a_formula_is_named(file):
    with pytest.warns(tv.DataWarning, match="row 3: a formula with no saved value"):
        assert tv.read_samples(file(with_saved_value(b"0"))) == tv.samples([1, 0, 5])


def test_an_ods_formula_that_gave_the_empty_text_is_an_empty_cell(file):
    content = edited(ods(Data=column(1, 1, 2, "=T(1)")), b'=T(1)"/>', b'=T(1)"><text:p/></table:table-cell>')
    assert tv.read_moments(file(content)) == tv.from_moments([1, 1, 2])


def test_an_ods_number_is_read_as_stored_unless_it_is_shown_as_an_error(file):
    content = edited(edited(ods(Data=column("v", 0.125, 0, 3)), b">0.125<", b">13%<"), b">0<", b">#DIV/0!<")
    with pytest.warns(tv.DataWarning, match="row 3:"):
        assert tv.read_samples(file(content)) == tv.samples([0.125, 3])


def test_formatted_empty_cells_are_not_filled_in(file):
    book = openpyxl.Workbook()
    for row in range(1, 301):
        book.active.cell(row, 1, row)
        book.active.cell(row, LAST_COLUMN).number_format = "0.00"
    book.active.cell(LAST_ROW, LAST_COLUMN).number_format = "0.00"
    (sheet,) = Workbook(saved(book)).sheets
    assert [(row.width, row.cells) for row in sheet] == [(1, [number]) for number in range(1, 301)]
    assert tv.read_samples(file(saved(book))) == tv.samples(range(1, 301))


def test_ods_repeats_are_spelled_out_only_where_they_hold_something(file):
    rest = ods_cell(None, LAST_COLUMN - 2)
    rows = ods_row(ods_cell(2, 2) + rest, 3) + ods_row(ods_cell(5) + ods_cell(7) + rest) + ods_row(rest, 10**12)
    (sheet,) = Workbook(ods_of_xml(Data=rows)).sheets
    assert [(row.number, row.cells) for row in sheet] == [(1, [2, 2]), (2, [2, 2]), (3, [2, 2]), (4, [5, 7])]


@pytest.mark.parametrize(
    "rows",
    [ods_row(ods_cell(1), 10**12), ods_row(ods_cell(1, 10**12)), ods_row(ods_cell(1, LAST_COLUMN), LAST_ROW)],
    ids=["rows", "columns", "both"],
)
def test_ods_repeats_past_the_limits_are_refused(file, rows):
    with pytest.raises(tv.TtrvizError, match="the limit is"):
        tv.read_samples(file(ods_of_xml(Data=rows)))


@each_format
def test_reading_can_be_stopped_at_every_checkpoint(file, book):
    class Stop(Exception):
        pass

    path, stages = file(book(Data=column("v", 1, 2, 5))), []
    with supervised(lambda stage, done, total: stages.append(stage)):
        tv.read_samples(path)
    assert "reading the file" in stages
    for last in range(len(stages)):
        left = iter(range(last))

        def supervisor(*progress, left=left):
            if next(left, None) is None:
                raise Stop

        with supervised(supervisor), pytest.raises(Stop):
            tv.read_samples(path)


@each_format
@pytest.mark.parametrize("share", [0.1, 0.3])
def test_a_workbook_that_is_cut_short_is_refused(file, book, share):
    content = book(Data=column(*range(300)))
    with pytest.raises(tv.TtrvizError, match="no readable"):
        tv.read_samples(file(content[: int(share * len(content))]))


@pytest.mark.parametrize("number", [b"1", b"1999999999"])
def test_a_row_out_of_place_is_refused(file, number):
    content = edited(xlsx(Data=column("v", 1, 2, 5)), b'<row r="3"', b'<row r="%s"' % number)
    with pytest.raises(tv.TtrvizError, match="damaged"):
        tv.read_samples(file(content))


def test_an_xls_whose_sectors_form_a_loop_is_refused(file):
    # The header, the table of sectors, the directory, the table of short sectors, and one sector of those.
    end, free, special = -2, -1, -3
    header = bytearray(xls(Data=column(1))[:512])
    struct.pack_into("<9i", header, 44, 1, 1, 0, 4096, 2, 1, end, 0, 0)

    def table(*entries):
        return struct.pack("<128i", *entries, *[free] * (128 - len(entries)))

    def entry(name, kind, child, first, size):
        spelled = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBB3i36x2i4x", spelled, len(spelled), kind, 1, free, free, child, first, size)

    directory = (entry("Root Entry", 5, 1, 3, 512) + entry("Workbook", 2, free, 0, 128)).ljust(512, b"\0")
    content = bytes(header) + table(special, end, end, end) + directory + table(1, 0) + bytes(512)
    assert xlrd.compdoc.CompDoc(content, io.StringIO()).SSAT[:2] == [1, 0]
    with pytest.raises(tv.TtrvizError, match="no readable"):
        tv.read_samples(file(content))


@pytest.mark.parametrize("book", [xls, ods])
def test_the_command_line_reads_them(file, book):
    words = ["gauss", "--samples", file(book(A=column(9, 8), B=column("v", 1, 5))), "--sheet", "B", "-n", "1"]
    done = subprocess.run([sys.executable, "-m", "ttrviz", *words], capture_output=True, text=True, check=True)
    _, row = done.stdout.split()
    assert float(row.split(",")[1]) == 3


MERGED_ROWS = [["size", "other"], [4, 1], [777, 2], [1, 3], [9, 888], [2, 5]]


def merged_xlsx():
    merged = b'<mergeCells count="2"><mergeCell ref="A2:A3"/><mergeCell ref="A5:B5"/></mergeCells>'
    return edited(xlsx(data=MERGED_ROWS), b"</sheetData>", b"</sheetData>" + merged)


def merged_xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("data", cell_overwrite_ok=True)
    sheet.merge(1, 2, 0, 0)
    sheet.merge(4, 4, 0, 1)
    for number, row in enumerate(MERGED_ROWS):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    return saved(book)


def merged_ods():
    def cell(value):
        return ods_cell(value).replace(":table-cell", ":covered-table-cell" if value in (777, 888) else ":table-cell")

    return ods_of_xml(data="".join(ods_row("".join(map(cell, row))) for row in MERGED_ROWS))


@pytest.mark.parametrize("book", [merged_xlsx, merged_xls, merged_ods])
def test_a_value_that_is_hidden_under_a_merged_cell_is_not_read(file, book):
    with pytest.warns(tv.DataWarning, match="Left out row 3:"):
        assert tv.read_samples(file(book()), "size") == tv.samples([4, 1, 9, 2])
    with pytest.warns(tv.DataWarning, match="Left out row 5:"):
        assert tv.read_samples(file(book()), "other") == tv.samples([1, 2, 3, 5])


def test_a_strict_workbook_is_refused_as_that(file):
    usual, strict = b"schemas.openxmlformats.org/spreadsheetml/2006/main", b"purl.oclc.org/ooxml/spreadsheetml/main"
    with pytest.raises(tv.TtrvizError, match=r"Strict Open XML.*Save it as"):
        tv.read_samples(file(edited(xlsx(data=[[1], [2]]), usual, strict)))


@pytest.mark.parametrize("book", FORMATS)
@pytest.mark.parametrize("mark", ["# ", "#", "% ", "// ", "! "])
def test_a_sheet_has_the_comments_that_a_text_has(file, book, mark):
    rows = [[f"{mark}by hand"], ["size"], [4], [1], [f"{mark}second day"], [9], [2]]
    assert tv.read_samples(file(book(data=rows))) == tv.samples([4, 1, 9, 2])


@pytest.mark.parametrize("book", FORMATS)
@pytest.mark.parametrize("name", ["#", "%", "% fat", "#id", "label"])
@pytest.mark.parametrize("labels", [["#1", "#2", "#3", "#4"], ["% fat", "salt", "%RH", "%"], ["!a", "b", "//c", "d"]])
def test_a_marked_label_does_not_take_a_row_of_a_sheet_away(file, book, name, labels):
    rows = [[name, "size"], *zip(labels, [4, 1, 9, 2])]
    assert tv.read_samples(file(book(data=rows)), "size") == tv.samples([4, 1, 9, 2])
