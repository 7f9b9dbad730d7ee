"""No row of a table leaves without being named, and no moment takes another's order."""

import csv
import io
import re

import numpy as np
from files.books import FORMATS
from hypothesis import given, settings
from hypothesis import strategies as st

from ttrviz.core.errors import TtrvizError
from ttrviz.files.options import Options
from ttrviz.files.previews import preview
from ttrviz.files.table.notes import MAX_ROWS_NAMED
from ttrviz.files.table.reader import read_table

MARKS = ["", "", "", "#", "# ", "%", "% ", "!", "//"]
WORDS = ["a", "Ada", "x1", "Max", "min", "Total", "mean", "Sum:", "count", "Flat 4 # B", "a, b", 'say "so"', "n/a", ""]
DAMAGE = [None, "NaN", "#N/A", "#DIV/0!", "about 3", "2024-03-01", "<0.5", "3x", "oops", "?", "=1+2"]

labels = st.builds(str.__add__, st.sampled_from(MARKS), st.sampled_from(WORDS))
numbers = st.integers(-9, 9) | st.integers(1, 999).map(lambda k: k / 4)
cells = st.one_of(numbers, numbers, numbers, st.sampled_from(DAMAGE))


def text(delimiter, quoting):
    def write(Data):
        csv.writer(stream := io.StringIO(), delimiter=delimiter, quoting=quoting).writerows(Data)
        return stream.getvalue().encode()

    return write


TEXTS = [text(mark, quoting) for mark in ",;\t" for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC, csv.QUOTE_ALL)]
writers = st.sampled_from([*TEXTS, *FORMATS])


@st.composite
def tables(draw):
    """Rows with a header, of which one column is "size", and the cells of that column."""
    sizes = [*draw(st.lists(cells, min_size=3, max_size=MAX_ROWS_NAMED - 1)), draw(numbers)]
    columns = [["size", *sizes]]
    for name, kind in draw(st.lists(st.sampled_from([("label", labels), ("age", numbers)]), max_size=2, unique=True)):
        columns.insert(draw(st.integers(0, len(columns))), [name, *(draw(kind) for _ in sizes)])
    return [list(row) for row in zip(*columns)], sizes


def outcome(content, column, exact=False):
    """The reading, or None after a refusal."""
    try:
        with np.errstate(all="ignore"):
            return read_table(content, Options(column, last_row="data"), exact=exact)
    except TtrvizError:
        return None


def rows_in(notes):
    lists = re.findall(r"Left out rows? ([0-9, ]+):", " ".join(notes))
    return {int(number) for found in lists for number in found.split(",")}


def holds_something(row, size):
    """Whether the row is neither blank, nor a comment that has no size."""
    is_comment = str(row[0]).startswith(("# ", "% "))
    return isinstance(size, int | float) or (any(cell not in (None, "") for cell in row) and not is_comment)


@settings(max_examples=400)
@given(tables(), writers)
def test_every_row_is_read_rightly_or_named(table, write):
    rows, sizes = table
    if reading := outcome(write(Data=rows), "size"):
        read, named = dict(zip(reading.rows.tolist(), reading.columns[0])), rows_in(reading.notes)
        for number, (row, size) in enumerate(zip(rows[1:], sizes), 2):
            if number in read:
                assert read[number] == size
            elif holds_something(row, size):
                assert number in named


@settings(max_examples=200)
@given(st.lists(st.tuples(labels, numbers), min_size=2, max_size=8), writers)
def test_a_table_without_damage_is_never_refused(rows, write):
    rows = [("label", "size"), ("first", 0.5), *rows]
    reading = outcome(write(Data=rows), "size")
    assert set(reading.rows) | rows_in(reading.notes) == set(range(2, len(rows) + 1))


@settings(max_examples=200)
@given(st.lists(st.integers(1, 99), min_size=4, max_size=9), st.sampled_from(DAMAGE), st.data(), writers)
def test_a_damaged_moment_before_the_last_is_refused(moments, damage, data, write):
    names, first_cells = data.draw(
        st.sampled_from([([], lambda k: []), (["k"], lambda k: [k]), (["of"], lambda k: ["w"])])
    )

    def content():
        return write(Data=[[*names, "moment"], *([*first_cells(k), m] for k, m in enumerate(moments))])

    assert list(map(int, outcome(content(), None, exact=True).columns[0])) == moments
    moments[data.draw(st.integers(0, len(moments) - 2))] = damage
    assert outcome(content(), None, exact=True) is None


PIECES = [*"0129.,;-e/#%!\"' \t\n\n\n", "\r\n", "k", "x", "Total", "min", "NaN", "1e999", "# ", "sep="]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=40).map("".join), st.booleans())
def test_any_text_gives_a_table_or_a_refusal(content, exact):
    if reading := outcome(content.encode(), None, exact):
        assert len(reading.rows) == len(reading.columns[0]) > 0
        assert preview(content.encode()).columns
