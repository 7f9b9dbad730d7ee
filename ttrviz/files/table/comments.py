"""Telling comments from rows of data whose first cell begins with a comment's mark, such as "#1" or "% fat"."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from ttrviz.core.caches import cached_property
from ttrviz.files.formats.rows import (
    EDITORS_MARKS,
    MAX_SAMPLE_LINES,
    SAMPLE_ROWS,
    Comment,
    Row,
    only_comments,
    without_comments,
)
from ttrviz.files.formats.spelling import has_number
from ttrviz.files.table.header import Content, Header, find_header


@dataclass(frozen=True)
class _Habits:
    """How a table is written, to judge by its first rows. Most have no marked row, and so are never judged."""

    sample: list[Row | Comment]
    fractions: bool

    @cached_property
    def header(self) -> Header:
        return find_header(self.sample, self.fractions)

    @cached_property
    def comment_marks(self) -> frozenset[str]:
        spaced = [row for row in only_comments(self.sample) if row.mark.endswith(" ")]
        return EDITORS_MARKS | {row.mark for row in spaced if _is_surely_comment(row, self.header)}

    @cached_property
    def labels(self) -> set[str]:
        return {row.text(0) for row in without_comments(self.sample)} - {""}

    def is_data(self, row: Comment) -> bool:
        label = row.bare.text(0)
        # A number does not begin with a mark, and a label that another row has without it was commented out.
        if 0 in self.header.numeric or label in self.labels or row.number <= self.header.last_row:
            return False
        is_sentence = row.mark.endswith(" ") and ", " in row.text and not row.mark.startswith('"')
        # Where no label is a number, "# 2" is no label that was commented out.
        if is_sentence or (row.mark in self.comment_marks and not label.isdigit()):
            return False
        return self.header.fits(row.written) and self.header.content(row.written) is not Content.TEXT


def with_marked_data(source: Iterable[Row | Comment], fractions: bool) -> Iterator[Row | Comment]:
    """The rows of a source, with those that only look like comments turned into data."""
    sample = first_rows(source)
    if not any(has_number(row.cells, fractions) for row in without_comments(sample)):
        return _with_every_row_marked(source, only_comments(sample), fractions)
    habits = _Habits(sample, fractions)
    return (row.written if isinstance(row, Comment) and habits.is_data(row) else row for row in source)


def first_rows(rows: Iterable[Row | Comment]) -> list[Row | Comment]:
    """As many as show the layout, however many comments are among them. An iterator goes on after them."""
    sample: list[Row | Comment] = []
    plain = 0
    for row in islice(rows, MAX_SAMPLE_LINES):
        sample.append(row)
        plain += isinstance(row, Row)
        if plain == SAMPLE_ROWS:
            break
    return sample


def _is_surely_comment(row: Comment, header: Header) -> bool:
    if row.number <= header.last_row or not header.fits(row.written):
        return True
    return header.last_row == 0 and header.content(row.written) is Content.TEXT


def _with_every_row_marked(
    source: Iterable[Row | Comment], comments: list[Comment], fractions: bool
) -> Iterator[Row | Comment]:
    """Only marked rows have numbers. So the table is those of their usual width."""
    widths = Counter(row.written.width for row in comments if _may_be_labelled_row(row, fractions))
    usual_width = max(widths, key=widths.__getitem__, default=None)
    return (row.written if isinstance(row, Comment) and row.written.width == usual_width else row for row in source)


def _may_be_labelled_row(row: Comment, fractions: bool) -> bool:
    """A file that has nothing but remarks, such as "# run 2", has no table."""
    is_remark = row.mark in EDITORS_MARKS and not (row.bare.text(0).isdigit() and row.bare.width > 1)
    return not is_remark and has_number(row.written.cells, fractions)


def may_be_data(row: Comment, header: Header, is_among_data: bool) -> bool:
    """Whether a comment could be a row of the table, so that leaving it out is worth a note."""
    forms = [form for form in (row.bare, row.written) if header.fits(form)]
    if any(header.content(form) is Content.DATA for form in forms):
        return True
    may_be_label = 0 not in header.numeric and not row.mark.endswith(" ")
    return bool(forms) and may_be_label and is_among_data
