"""Finding what separates the cells of a text file, by trying each delimiter on its first rows."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from ttrviz.core.caches import cached_property
from ttrviz.core.errors import TtrvizError
from ttrviz.files.formats.rows import MAX_SAMPLE_LINES, SAMPLE_ROWS, Row
from ttrviz.files.formats.spelling import has_number, is_number
from ttrviz.files.formats.text import ANY_GAP, NO_DELIMITER, WIDE_GAP, TextRows
from ttrviz.files.options import OptionNeeded, Options

# In the order in which they are tried: commas and spaces come last, since numbers and names hold them too.
CANDIDATES = ("\t", ";", "|", ",", WIDE_GAP, ANY_GAP)
# The share of rows that must fit a layout. The rest is room for totals and damaged rows.
MIN_AGREEING_SHARE = 0.9
# Lines that need not have a number, as a title, a header and units do not.
MAX_HEADING_LINES = 5
# A file that puts a space after its commas does so from the start, so only this much is searched.
HEAD_CHARACTERS = 4_096
# The first rows fit in this much, even with a paragraph of notes in each.
QUOTED_HEAD_CHARACTERS = 1_000 * SAMPLE_ROWS

# Excel's way to state the delimiter, on the first line.
_DECLARATION = re.compile(r'\s*"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
# A whole cell in quotes, under any delimiter of CSV. A quotation mark that fills its cell is a ditto mark.
_QUOTED_CELL = re.compile(r'(?<![^,;|\t\r\n]) ?"(?![,;|\t])(?:[^"]++|"")*+"(?![^,;|\t\r\n])')


@dataclass(frozen=True)
class _Trial:
    """The first rows of a text, without comments, as one delimiter splits them."""

    delimiter: str
    rows: list[list[str]]

    @cached_property
    def numeric_rows(self) -> list[list[str]]:
        return [cells for cells in self.rows if has_number(cells, fractions=True)]

    @property
    def usual_width(self) -> int:
        return Counter(map(len, self.numeric_rows)).most_common(1)[0][0]

    @property
    def rows_of_usual_width(self) -> int:
        return max(Counter(map(len, self.numeric_rows)).values())

    @property
    def heading_rows(self) -> list[list[str]]:
        return self.rows[: self.rows.index(self.numeric_rows[0])]

    @property
    def names_each_column(self) -> bool:
        return self.usual_width in map(len, self.heading_rows)


def delimited(text: str, options: Options, columns_needed: int) -> TextRows:
    """The rows of a text, split by the delimiter that it declares or else by the first that fits."""
    if declaration := _DECLARATION.match(text):
        return TextRows(text[declaration.end() :], declaration[1])
    return TextRows(text, _delimiter(_without_long_cells(text), options, columns_needed))


def _without_long_cells(text: str) -> str:
    """With a word for each quoted cell of several lines, in which a wrong delimiter would find rows of its own."""
    head = text[:QUOTED_HEAD_CHARACTERS]
    shortened = _QUOTED_CELL.sub(lambda cell: '"text"' if re.search("[\r\n]", cell[0]) else cell[0], head)
    return text if shortened == head else shortened + text[len(head) :]


def _delimiter(text: str, options: Options, columns_needed: int) -> str:
    for delimiter in CANDIDATES:
        trial = _tried(text, delimiter)
        if _fits(text, trial):
            is_one_column = columns_needed == 1 and _may_split_numbers(text, trial) and _is_one_column(trial, options)
            return NO_DELIMITER if is_one_column else delimiter
    if not _tried(text, NO_DELIMITER).numeric_rows:
        # Every row may begin with a comment's mark, as #1, #2, ... do.
        for delimiter in CANDIDATES:
            if _splits_most_rows(_tried(text, delimiter, with_comments=True)):
                return delimiter
    return NO_DELIMITER


def _tried(text: str, delimiter: str, with_comments: bool = False) -> _Trial:
    lines = islice(TextRows(text, delimiter), MAX_SAMPLE_LINES)
    rows = (row for row in lines if with_comments or isinstance(row, Row))
    trial = _Trial(delimiter, [])
    # If this is the delimiter, reading the file meets the same stray quotation mark and names its row.
    with suppress(TtrvizError):
        for row in islice(rows, SAMPLE_ROWS):
            trial.rows.append([str(cell) for cell in (row if isinstance(row, Row) else row.written).cells])
    return trial


def _splits_most_rows(trial: _Trial) -> bool:
    return sum(len(cells) > 1 for cells in trial.numeric_rows) > len(trial.numeric_rows) / 2


def _fits(text: str, trial: _Trial) -> bool:
    if not _splits_most_rows(trial):
        return False
    if trial.delimiter == ",":
        return not _is_spaced_with_decimal_commas(text, trial)
    if trial.delimiter == WIDE_GAP:
        is_regular = trial.rows_of_usual_width >= MIN_AGREEING_SHARE * len(trial.numeric_rows)
        return is_regular and not any(_holds_several_numbers(cell) for cells in trial.numeric_rows for cell in cells)
    return True


def _holds_several_numbers(cell: str) -> bool:
    words = cell.split()
    return len(words) > 1 and all(map(is_number, words))


def _is_spaced_with_decimal_commas(text: str, by_commas: _Trial) -> bool:
    """Whether the lines are like "1,5 2,25": split at the spaces, every comma is inside a number."""
    rows = [cells for cells in _tried(text, ANY_GAP).rows if has_number(cells)]
    has_commas = any("," in cell for cells in rows for cell in cells)
    if not has_commas and (TextRows(text, ",").plain_width or 1) > 1:
        return False
    agreeing = sum(len(cells) > 1 and all(_is_one_number(cell) for cell in cells if "," in cell) for cells in rows)
    data_lines = len(_tried(text, NO_DELIMITER).rows) - MAX_HEADING_LINES
    # Under a header with commas, one row such as "4,10 m deep" does not speak for the others.
    named_rows = by_commas.rows_of_usual_width if by_commas.names_each_column else 0
    return agreeing > MIN_AGREEING_SHARE * max(len(rows), data_lines, named_rows)


def _is_one_number(text: str) -> bool:
    """Whether the text is one number. A comma at its end is a delimiter, and no decimal mark."""
    return is_number(text) and not text.endswith(",")


def _may_split_numbers(text: str, trial: _Trial) -> bool:
    """Whether each line could be one number, such as 8,69 or 1 234, that the delimiter cuts apart."""
    if trial.delimiter not in (",", ANY_GAP):
        return False
    if trial.delimiter == ",":
        has_space_after_commas = re.search(r"[0-9], ", text[:HEAD_CHARACTERS])
        if has_space_after_commas or trial.names_each_column:
            return False
    lines = [trial.delimiter.join(cells) for cells in trial.numeric_rows]
    return sum(map(_is_one_number, lines)) >= MIN_AGREEING_SHARE * len(lines)


def _is_one_column(trial: _Trial, options: Options) -> bool:
    """Settle whether lines that could each be one number are, or ask the user."""
    if trial.heading_rows:
        return True
    if options.column is not None and options.decimal == ".":
        return False
    is_ragged = trial.rows_of_usual_width < len(trial.numeric_rows)
    # The 05 of 8,05 is unlikely to be a number of its own.
    has_leading_zero = any(re.match(r"0[0-9]", cells[-1]) for cells in trial.numeric_rows)
    if is_ragged or has_leading_zero or options.decimal is not None:
        return True
    if options.column is not None:
        return False
    line = trial.delimiter.join(trial.numeric_rows[0])
    raise OptionNeeded(
        f"{line!r} may be one number or {trial.usual_width} columns.",
        in_code="Give decimal=',' or '.' (--decimal) for one number, or choose a column by its number (--column).",
        on_page="For one number, choose under {decimal}. Otherwise choose under {column}.",
    )
