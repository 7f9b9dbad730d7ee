"""A first look at a file, and reading it as a dialog does."""

import io
import re

import numpy as np
import openpyxl
import pytest

import ttrviz as tv
from ttrviz.core.checkpoints import supervised
from ttrviz.files import saved
from ttrviz.files.options import LABELS, Options, page_message
from ttrviz.files.previews import MAX_ROWS_COUNTED, Guess, preview
from ttrviz.files.uploads import Upload

GRID = np.linspace(0, 4, 41)
CURVE = GRID * np.exp(-GRID)
NOISE = np.random.default_rng(1).uniform(1, 9, 41).round(2)


def csv(header, *columns):
    return "\n".join(filter(None, [header, *(",".join(map(str, row)) for row in zip(*columns))])).encode()


def workbook(write_only=False, **sheets):
    book, stream = openpyxl.Workbook(write_only), io.BytesIO()
    if not write_only:
        book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


def read_as_guessed(content, **options):
    found = preview(content, Options(**options))
    chosen = Options(found.guess.column, found.guess.weights, **{**options, "sheet": found.sheet})
    return Upload(content).measure(found.guess.kind, chosen)[0]


def test_a_table_that_reading_refuses_is_shown_as_it_is_written():
    rows = "".join(f"Côte;{k};{k},5\n\n# checked\n" for k in (3, 1, 4, 1, 5, 9, 2))
    content = f"Wind survey\nsite;height;speed\n{rows}".encode("utf-16")
    with pytest.raises(tv.TtrvizError, match="Several columns"):
        Upload(content).measure("samples", Options())
    found = preview(content)
    assert [(each.label, each.is_numeric) for each in found.columns] == [
        ("site", False),
        ("height", True),
        ("speed", True),
    ]
    assert found.rows == tuple(("Côte", f"{k}", f"{k},5") for k in (3, 1, 4, 1, 5))
    assert (found.row_count, found.is_count_exact, found.has_header, found.sheets) == (7, True, True, ())


@pytest.mark.parametrize("header", ["", "a,b,c", "v,v,V", "a,,1", "é (m),É (s),e"])
def test_each_columns_choice_reads_that_column(header):
    columns = [[1.5, 2.5], [3.5, 4.5], [5.5, 6.5]]
    content = csv(header, *columns)
    chosen = [Upload(content).measure("samples", Options(each.choice))[0] for each in preview(content).columns]
    assert chosen == [tv.samples(column) for column in columns]


GUESSES = {
    "named samples": (csv("site,speed", "A" * 41, NOISE), Guess("samples", "speed")),
    "bare samples": (csv("", NOISE), Guess("samples")),
    "sorted samples": (csv("", np.sort(NOISE)), Guess("samples")),
    "one line": (b"3.5 1.5 4.5 2.5", Guess("samples")),
    "numbered samples": (csv("id,weight", range(41), NOISE), Guess("samples", "weight")),
    "time series": (csv("time (s),speed", GRID, NOISE), Guess("samples", "speed")),
    "serial dates": (csv("date,speed", [45352, 45353, 45352], NOISE), Guess("samples", "speed")),
    "months": (csv("month,speed", [f"{k}/2024" for k in range(1, 13)], NOISE), Guess("samples", "speed")),
    "signed series": (csv("", GRID, NOISE - 5), Guess("samples", 2)),
    "measured weights": (csv("height,weight", NOISE, NOISE[::-1]), Guess("samples", "height")),
    "smooth weights": (csv("x,weight", GRID, CURVE), Guess("density", "x", "weight")),
    "bare density": (csv("", GRID, CURVE), Guess("density", 1, 2)),
    "falling grid": (csv("", GRID[::-1], CURVE), Guess("density", 1, 2)),
    "named density": (csv("pdf (1/m),depth", [0, 1, 0], [0, 1, 2]), Guess("density", "depth", "pdf (1/m)")),
    "rough weights": (csv("", GRID, NOISE), Guess("masses", 1, 2)),
    "smooth masses": (csv("mass,position", CURVE, GRID), Guess("masses", "position", "mass")),
    "a rule": (csv("k,node,weight,log", range(41), GRID, CURVE, -GRID), Guess("masses", "node", "weight")),
    "a lattice": (csv("k,probability", range(3), [0.2, 0.5, 0.3]), Guess("masses", "k", "probability")),
    "fractions": (csv("k,m", range(4), ["1", "1/2", "1/3", "1/4"]), Guess("moments", "m")),
    "bare moments": (csv("", [1, 0, 1, 0, 3, 0]), Guess("moments")),
    "named moments": (csv("moment,error", [2, 0], [0.1, 0.1]), Guess("moments", "moment")),
    "npy": (npy((GRID, CURVE)), Guess("density", "1", "2")),
    "saved": (b"\xef\xbb\xbf\n" + saved.encoded(tv.freud(6)), Guess("saved measure")),
}


@pytest.mark.parametrize("case", GUESSES)
def test_the_guess_is_the_likely_one_and_can_be_read(case):
    content, expected = GUESSES[case]
    assert preview(content).guess == expected
    assert tv.recurrence(read_as_guessed(content), 1).b[0] > 0


def test_decimal_commas_and_a_total_do_not_change_the_guess():
    text = csv("a,b", GRID, CURVE.round(4)).decode().replace(",", ";").replace(".", ",") + "\nTotal;9,1"
    assert read_as_guessed(text.encode()) == tv.tabulated(GRID, CURVE.round(4))


def test_the_guess_does_not_settle_whether_a_comma_is_inside_a_number():
    content = b"1,234\n2,500\n"
    assert preview(content).rows == (("1", "234"), ("2", "500"))
    with pytest.raises(tv.TtrvizError, match="one number or 2 columns"):
        read_as_guessed(content)
    assert preview(content, Options(decimal=",")).rows == (("1,234",), ("2,500",))
    assert read_as_guessed(content, decimal=",") == tv.samples([1.234, 2.5])
    assert read_as_guessed(content, decimal=".") == tv.samples([1234, 2500])


def test_a_workbook_shows_its_first_sheet_with_numbers_or_the_chosen_one():
    content = workbook(Notes=[["see over"]], A=[["u"], [1], [2]], **{"A!": [["v"], [3], [4.5]]})
    found = preview(content)
    assert (found.sheets, found.sheet) == (("Notes", "A", "A!"), "A")
    assert read_as_guessed(content) == tv.samples([1, 2])
    assert preview(content, Options(sheet="A!")).rows == (("3",), ("4.5",))


LONG = MAX_ROWS_COUNTED + 500
LONG_TABLES = {
    "text": lambda: csv("v", np.arange(LONG) / 2) + b"\n\n",
    "old Mac text": lambda: csv("v", np.arange(LONG) / 2).replace(b"\n", b"\r"),
    "xlsx": lambda: workbook(A=[["v"], *([k] for k in range(LONG))]),
    "xlsx of no declared size": lambda: workbook(True, A=[["v"], *([k] for k in range(LONG))]),
    "npy": lambda: npy(np.arange(LONG)),
}


@pytest.mark.parametrize("case", LONG_TABLES)
def test_a_long_table_is_counted(case):
    assert preview(LONG_TABLES[case]()).row_count == LONG


def test_the_end_of_a_long_text_is_not_parsed():
    content = csv("a,b", range(LONG), range(LONG)) + b'\n"' + b"1" * 200_000
    with pytest.raises(tv.TtrvizError, match="quotation mark"):
        Upload(content).measure("masses", Options())
    assert not preview(content).is_count_exact


@pytest.mark.parametrize(
    "content", [b"", b"only,words\nin,here", b"\x89PNG\x00\x01" + bytes(range(256)), b"PK\x03\x04"]
)
def test_what_is_no_table_is_refused(content):
    with pytest.raises(tv.TtrvizError):
        preview(content)


def test_an_upload_is_parsed_again_only_for_other_columns():
    upload, stages = Upload(csv("x,w", GRID, CURVE)), []
    assert upload.measure("masses", Options())[0] == tv.masses(GRID, CURVE)
    with supervised(lambda stage, done, total: stages.append(stage)):
        assert upload.measure("density", Options())[0] == tv.tabulated(GRID, CURVE)
        assert "reading the file" not in stages
        assert upload.measure("density", Options("w", "x"))[0] == tv.tabulated(CURVE, GRID)
        assert "reading the file" in stages


@pytest.mark.parametrize(
    ("content", "kind", "options", "ending"),
    [
        (b"a,{b}\n1,2\n3,4\n", "samples", {}, "'a', '{b}'. Choose under “Column”."),
        (b"a,b,c\n1,2,3\n3,4,5\n", "masses", {}, "Choose under “Column” and “Weights”."),
        (b"a,b,b\n1,2,3\n3,4,5\n", "masses", {"weights": "b"}, "named 'b'. Choose under “Weights”."),
        (b"1;2\n3;4\n", "samples", {"column": "b"}, "no column 'b'. Choose under “Column”."),
        (b'v\n"1,234"\n"2,500"\n', "samples", {}, "Say which under “Decimal mark”."),
        (b"8,69\n5,81\n", "samples", {}, "choose under “Decimal mark”. Otherwise choose under “Column”."),
        (b"1\n2\n3\n4\n10\n", "samples", {}, "Say what it is under “Last row”."),
        (workbook(A=[[1], [2]], B=[[3], [4]]), "samples", {}, "Choose one under “Sheet”."),
        (b"x,w\n1,2\n3,-4\n", "masses", {}, "must not be negative."),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_can_be_had_in_a_pages_words(content, kind, options, ending):
    with pytest.raises(tv.TtrvizError) as refusal:
        Upload(content).measure(kind, Options(**options))
    message = page_message(refusal.value)
    assert message.endswith(ending)
    assert not re.search("--|=", message)
    assert "“Column”" not in page_message(refusal.value, LABELS | {"column": "Position"})
