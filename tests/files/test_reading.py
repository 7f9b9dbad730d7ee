"""A file as people save it gives the same measure as a clean one, or a message that names the cause."""

import io
from fractions import Fraction

import numpy as np
import pytest
from files.books import xlsx

import ttrviz as tv

VALUES = [8.69, -5.5, 1234.25, 0.001, 7.0, 12.75]
CELLS = ["8.69", "-5.5", "1234.25", "0.001", "7", "12.75"]
COMMAS = [cell.replace(".", ",") for cell in CELLS]


def table(cells=CELLS, delimiter=",", name="wind_speed", end="\n", under=()):
    rows = [("site", "date", name), *under, *(("Côte", f"2024-03-0{k + 1}", cell) for k, cell in enumerate(cells))]
    return "".join(delimiter.join(row) + end for row in rows)


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


FORMS = {
    "clean": table(),
    **{
        code: table().encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman")
    },
    "semicolons": table(delimiter=";"),
    "tabs": table(delimiter="\t"),
    "spaces": table(delimiter=" "),
    "aligned": table(delimiter="    ", name="wind speed").replace("Côte", "South mast"),
    "comma and space": table(delimiter=", "),
    "sep line": "sep=|\r\n" + table(delimiter="|"),
    "decimal commas": table(COMMAS, ";"),
    "decimal commas and spaces": table(COMMAS, " "),
    "quoted decimal commas": table([f'"{cell}"' for cell in COMMAS]),
    "one column of decimal commas": "\n".join(["wind_speed", *COMMAS]),
    "thousands by comma": table().replace("1234.25", '"1,234.25"'),
    "thousands by point": table(COMMAS, ";").replace("1234,25", "1.234,25"),
    "thousands by space": table(COMMAS, ";").replace("1234,25", "1\u202f234,25"),
    "thousands by apostrophe": table().replace("1234.25", "1'234.25"),
    "minus sign": table().replace("-5.5", "−5.5"),
    "fortran": table().replace("0.001", "1.0D-3"),
    "wide digits": table().replace("8.69", "８.６９"),
    "byte-order mark saved as text": "ï»¿wind_speed\n" + "\n".join(CELLS),
    "crlf": table(end="\r\n"),
    "cr": table(end="\r"),
    "blank rows": "\n" + table(end="\n,,\n\n"),
    "comments": "# logger 7, 2024\n" + table().replace("\nCôte", "\n# checked, 3\nCôte", 2),
    "commented header": "# " + table(delimiter=" "),
    "title": "Wind at the harbour, March 2024\nYear,2024\n\n" + table(),
    "padded title": "Wind;;\n" + table(COMMAS, ";"),
    "units": table(under=[("", "", "m/s")]),
    "no header": "\n".join(CELLS),
    "one row": " ".join(CELLS),
    "other spelling": table(name=" Wind Speed (m/s)"),
    "trailing delimiters": table(end=",\n"),
    "quoted line break": table().replace("Côte", '"two\nlines, here"'),
    "xlsx": xlsx(Notes=[["About"]], Data=[["Title"], [], ["site", "Wind speed"], *(["a", value] for value in VALUES)]),
    "xlsx of text": xlsx(Data=[["wind_speed"], *([cell] for cell in COMMAS[:3]), *([value] for value in VALUES[3:])]),
    "structured npy": npy(np.array([(1, value) for value in VALUES], [("id", int), ("wind_speed", ">f8")])),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_measure(file, form):
    column = None if form in ("no header", "one row") else "wind_speed"
    assert tv.read_samples(file(FORMS[form]), column) == tv.samples(VALUES)


def test_a_column_is_found_in_any_code_page_or_by_number_or_alone(file):
    assert tv.read_samples(file(table(name="скорость").replace("ô", "o").encode("cp1251")), "Скорость") == tv.samples(
        VALUES
    )
    assert tv.read_samples(file(table()), 3) == tv.read_samples(file(table())) == tv.samples(VALUES)
    assert tv.read_samples(file(",x\n0,5.5\n1,7\n2,9\n")) == tv.read_samples(file(npy([5.5, 7, 9])))


@pytest.mark.parametrize(
    "content",
    [
        "position,mass\n-1.5,0.25\n2,3\n",
        "mass;position\n0,25;-1,5\n3;2\n",
        "-1,5 0,25\n2,0 3,0\n",
        "k,x,weight,error\n0,-1.5,0.25,9\n1,2,3,9\n",
        npy([[-1.5, 0.25], [2, 3]]),
    ],
)
def test_two_columns(file, content):
    assert tv.read_masses(file(content)) == tv.masses([-1.5, 2], [0.25, 3])
    assert tv.read_density(file(content)) == tv.tabulated([-1.5, 2], [0.25, 3])


def test_weighted_samples(file):
    assert tv.read_samples(file("v,times\n1,3\n2,1\n"), weights="times") == tv.samples([1, 2], [3, 1])


@pytest.mark.parametrize("cell", ["", "NaN", "#DIV/0!", "#N/A", "n/a", "inf", "1e999"])
@pytest.mark.parametrize("at", [0, 3, 6])
def test_a_missing_cell_is_left_out_and_named(file, cell, at):
    with pytest.warns(tv.DataWarning, match=f"Left out row {at + 2}:"):
        assert tv.read_samples(file(table([*CELLS[:at], cell, *CELLS[at:]]))) == tv.samples(VALUES)


@pytest.mark.parametrize(
    ("content", "row"),
    [
        (table() + "Total,,1257.191\n", 8),
        (table(delimiter=" ") + "Sum 1257.191\n", 8),
        (table(["about 3.5", *CELLS]), 2),
        (table(["broken", *CELLS]), 2),
        ("\n".join([*CELLS, "end of file"]), 7),
        (xlsx(Data=[["x", "v"], *(["a", value] for value in VALUES), ["Grand Total", 1257.191]]), 8),
        (npy([*VALUES, np.nan]), 7),
    ],
    ids=range(7),
)
def test_a_row_that_is_no_data_is_left_out_and_named(file, content, row):
    with pytest.warns(tv.DataWarning, match=f"Left out row {row}:"):
        assert tv.read_samples(file(content)) == tv.samples(VALUES)


@pytest.mark.parametrize(
    ("content", "words", "options", "values"),
    [
        ("a,b\n1,2\n3,4\n", "Several columns.*'a', 'b'.*--column", {"column": "b"}, [2, 4]),
        ('v\n"1,234"\n"2,500"\n', "'1,234'.*--decimal", {"decimal": "."}, [1234, 2500]),
        ("s;v\na;1.234\nb;2.500\n", "'1.234'.*--decimal", {"decimal": ","}, [1234, 2500]),
        ("8,69\n5,81\n", "one number or 2 columns.*--decimal", {"decimal": ","}, [8.69, 5.81]),
        ("1\n2\n3\n4\n10\n", "Row 5.*total.*--last-row", {"last_row": "data"}, [1, 2, 3, 4, 10]),
        (xlsx(A=[[1], [2]], B=[[3], [4]]), "Several sheets.*--sheet", {"sheet": "b"}, [3, 4]),
    ],
    ids=range(6),
)
def test_an_ambiguous_file_names_the_option_that_settles_it(file, content, words, options, values):
    with pytest.raises(tv.TtrvizError, match=words):
        tv.read_samples(file(content))
    assert tv.read_samples(file(content), **options) == tv.samples(values)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        (table(["1.5", "2.5", "3x", "4.5"]), "Row 4 has '3x'"),
        (table(["<0.5", "2.5", "4.5"]), "Row 2 has '<0.5'"),
        (table(["1.5", "2,5", "4.5", "5.5"]), "Row 3 has 4 cells"),
        (table(["1.5", "2,5", "4.5"], ";"), "mixes decimal marks"),
        (table(name="speed"), "no column 'wind_speed'.*'site', 'date', 'speed'"),
        (b"\x89PNG\x00\x01\x02", "not text"),
        (b"PK\x03\x04 cut", "no readable xlsx"),
        (b"\xd0\xcf\x11\xe0", r"\.xls"),
        (npy(np.array([{}, 1], object)), "Python objects"),
        (npy(VALUES)[:-3], "cut short"),
    ],
    ids=range(11),
)
def test_a_broken_file_is_refused_with_the_cause(file, content, words):
    with pytest.raises(tv.TtrvizError, match=words):
        tv.read_samples(file(content), "wind_speed")


def test_a_missing_file(tmp_path):
    with pytest.raises(tv.TtrvizError, match="Cannot read"):
        tv.read_samples(tmp_path / "nothing.csv")


def test_moments_keep_every_digit_and_none_may_be_skipped(file):
    assert tv.read_moments(file("k,m\n0,1\n1,0.5\n2,1/3\n3,1/4\n")) == tv.from_moments(
        [Fraction(1, k) for k in range(1, 5)]
    )
    with pytest.raises(tv.TtrvizError, match="row 3"):
        tv.read_moments(file("k,m\n0,1\n1,\n2,3\n3,4\n"))


def test_rounded_moments_in_a_file_are_not_trusted_as_exact(file):
    with pytest.warns(tv.AccuracyWarning, match="support"):
        tv.recurrence(tv.read_moments(file("\n".join(repr(1 / k) for k in range(1, 21)))), 10)


def test_a_damaged_second_row_is_not_taken_for_the_header(file):
    with pytest.raises(tv.TtrvizError, match="Row 3 has 'broken'"):
        tv.read_samples(file(table(["1.5", "broken", *CELLS])))


def test_another_column_shows_the_decimal_mark(file):
    assert tv.read_masses(file("x;w\n1.234;0,5\n2.500;1,5\n")) == tv.masses([1234, 2500], [0.5, 1.5])


@pytest.mark.parametrize(("content", "values"), [("8,05\n5,81\n", [8.05, 5.81]), ("8,5\n7\n5,25\n", [8.5, 7, 5.25])])
def test_bare_lines_can_show_that_their_commas_are_decimal(file, content, values):
    assert tv.read_samples(file(content)) == tv.samples(values)


def test_a_comment_in_a_workbook_is_no_data(file):
    content = xlsx(Data=[["s", "v"], ["a", 1], ["# see below"], ["# checked", 9], ["b", 3]])
    with pytest.warns(tv.DataWarning, match="Left out row 4: taken as a comment"):
        assert tv.read_samples(file(content)) == tv.samples([1, 3])


def test_a_note_names_ten_rows_and_counts_the_rest(file):
    with pytest.warns(tv.DataWarning, match="rows 8, 9, 10, 11, 12, 13, 14, 15, 16, 17 and 2 more:"):
        tv.read_samples(file(table([*CELLS, *["NaN"] * 12])))


def test_whole_numbers_after_quoted_text_are_no_decimals(file):
    assert tv.read_samples(file('"","v"\n"a",1\n"b c",2\n"d",4\n')) == tv.samples([1, 2, 4])


def test_a_name_that_looks_like_a_damaged_number_can_be_asked_for(file):
    assert tv.read_samples(file("site,10m,50m\na,1,7\nb,2,8\n"), "10m") == tv.samples([1, 2])


@pytest.mark.parametrize("name", ["größe", "скорость", "風速"])
def test_field_names_in_npy_3_are_utf8(file, name):
    array = np.array([(9, value) for value in VALUES], [("other", float), (name, float)])
    np.lib.format.write_array(stream := io.BytesIO(), array, version=(3, 0))
    assert tv.read_samples(file(stream.getvalue()), name) == tv.samples(VALUES)


@pytest.mark.parametrize(
    "header",
    [
        "# dos E total (from run 3)",
        "# dos E total measured in March",
        "% dos E total -- by hand",
        "#dos\tE\ttotal\tsee the notes",
        "# Columns: dos, E, total",
        "#  dos (1/eV)   E (eV)   Int dos EFermi =    1.000 eV",
        "# dos E total # checked\n# written by solver 2.1",
    ],
)
def test_a_commented_header_may_end_with_a_remark(file, header):
    path = file(header + "\n1 0 5\n3 1 6\n2 2 7\n")
    assert tv.read_density(path, "E", "dos") == tv.tabulated([0, 1, 2], [1, 3, 2])


@pytest.mark.parametrize("header", ["# w,x  # run 3", "# w,x (from run 3)", "# w,x,of run 3", "# w,x\n# run,three"])
def test_the_names_before_a_remark_give_the_order_of_the_columns(file, header):
    assert tv.read_density(file(header + "\n1,0\n3,1\n2,2\n")) == tv.tabulated([0, 1, 2], [1, 3, 2])


@pytest.mark.parametrize(
    "date", ["2024-03-01", "01/03/2024", "1-Mar", "2024-03-01T10:00:00Z", "1 février 2024", "2024年3月1日"]
)
@pytest.mark.parametrize(("top", "row"), [("{}\n", 1), ("speed\n{}\n", 2)])
def test_a_date_in_the_first_row_of_numbers_is_named(file, date, top, row):
    with pytest.warns(tv.DataWarning, match=f"Left out row {row}: '{date}'"):
        assert tv.read_samples(file(top.format(date) + "\n".join(CELLS))) == tv.samples(VALUES)


@pytest.mark.parametrize("cell", ['""', "", " "])
def test_an_empty_cell_of_a_single_column_is_named(file, cell):
    with pytest.warns(tv.DataWarning, match="Left out row 3:"):
        assert tv.read_samples(file(f"v\n1\n{cell}\n2\n5\n")) == tv.samples([1, 2, 5])
