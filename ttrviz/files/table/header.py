"""Finding, from a table's first rows, which columns hold numbers, where the data begins, and what names it has."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto

from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.files.formats.rows import UNSAVED_FORMULA, Comment, Row, SheetRow, only_comments, without_comments
from ttrviz.files.formats.spelling import (
    POSITION_NAMES,
    WEIGHT_NAMES,
    has_number,
    is_like_a_value,
    is_missing,
    is_number,
    name_key,
    whole_number_in,
)
from ttrviz.files.formats.text import ANY_GAP, WIDE_GAP, split_line

# One number beyond the usual width is a damaged row. It takes this many to make a column there.
MIN_NUMBERS_IN_EXTRA_COLUMN = 2
# A header may be longer than the data by a trailing delimiter. A line that is longer still is probably a sentence.
MAX_EXTRA_HEADER_CELLS = 1
# A column with something in this share of the rows is one that data always fills. The rest is room for totals.
MIN_FILLED_SHARE = 0.75

# What a column that only counts the rows is called, by `name_key`. "Unnamed: 0" is from pandas.
COUNTER_NAMES = ("", "k", "n", "i", "index", "id", "no", "nr", "row", "unnamed0", "order", "degree")

# No name has more words than this, so a long remark need not be cut at each of its own.
MAX_WORDS_IN_NAME = 6

# As in "Columns: x w".
_INTRODUCTION = re.compile(r"\w+:\s+")
# What follows a second mark or a dash, or several words in brackets at the end.
_REMARK = re.compile(r"\s(?:#|--?|–|—|//|<--?)\s.*|\s\([^\s()]+\s[^()]*\)$")
# A word, with any unit in brackets after it.
_NAME = re.compile(r"[^\s,;]+(?:\s+[(\[][^\s)\]]*[)\]])?")


class Content(Enum):
    """What a row has in the numeric columns."""

    TEXT = auto()  # Some cell is neither a number nor missing.
    DATA = auto()  # Numbers, and no text.
    NOTHING = auto()


@dataclass(frozen=True)
class Header:
    """What a table's first rows say about it. Columns count from 0.

    Attributes
    ----------
    last_row : int
        The number of the last row of headings, or 0. The data is all that follows.
    names : list of list of str
        For each column, every text above it, with the likeliest name first.
    numeric : list of int
        The columns that are mostly numbers.
    counters : tuple of int
        Those of them that only count the rows, and are named so.
    from_zero : tuple of int
        Those that run 0, 1, 2, ..., under any name.
    always_filled : tuple of int
        The columns in which nearly every row of data has something.
    is_one_column : bool
        Whether most rows of data have a single cell that holds something.
    rows : frozenset of int
        The numbers of the first rows that are not blank.
    aliases : tuple
        Lists like `names`, from comments that may be a header with a remark after it.
    """

    last_row: int
    names: list[list[str]]
    numeric: list[int]
    counters: tuple[int, ...] = ()
    from_zero: tuple[int, ...] = ()
    always_filled: tuple[int, ...] = ()
    is_one_column: bool = False
    rows: frozenset[int] = frozenset()
    aliases: tuple[list[list[str]], ...] = ()

    @property
    def width(self) -> int:
        return len(self.names)

    @property
    def has_names(self) -> bool:
        return any(self.names)

    def label(self, column: int) -> str:
        """What a message calls a column: its name, or else its number from 1."""
        return self.names[column][0] if self.names[column] else str(column + 1)

    def fits(self, row: Row) -> bool:
        """Whether the row reaches the last column of numbers, and has nothing beyond the table."""
        return row.width > self.numeric[-1] and max(row.filled(), default=0) < self.width

    def content(self, row: Row) -> Content:
        return _content(row, self.numeric, fractions=True)


def find_header(sample: list[Row | Comment], fractions: bool) -> Header:
    """The header of a table that begins with `sample`. With `fractions`, 1/3 counts as a number."""
    rows = without_comments(sample)
    with_numbers = _rows_with_numbers(rows, fractions)
    usual_width = Counter(row.width for row in with_numbers).most_common(1)[0][0]
    numeric = _numeric_columns(with_numbers, usual_width, fractions)

    contents = [_content(row, numeric, fractions) for row in rows]
    start = _start_of_data(rows, contents, usual_width)
    last_row = max((rows[k].number for k in range(start) if contents[k] is Content.TEXT), default=0)
    data = [rows[k] for k in range(start, len(rows)) if contents[k] is Content.DATA]

    written = [row for row in rows if row.number <= last_row]
    comments = [row for row in only_comments(sample) if row.number < rows[start].number]
    headings = _ranked_headings(written, commented_headings(comments, usual_width), usual_width)

    width = max(usual_width, numeric[-1] + 1)
    if headings and (usual_width > 1 or isinstance(headings[0], SheetRow)):
        width = max(width, headings[0].width)
    names: list[list[str]] = [[] for _ in range(width)]
    for row in headings:
        for column in row.filled().keys() & range(width):
            names[column].append(row.text(column))
    first_counts = {column: _first_count(column, data) for column in numeric}
    named_as_index = [column for column in numeric if headings and name_key(headings[0].text(column)) in COUNTER_NAMES]
    filled = Counter(column for row in data for column in row.filled())
    return Header(
        last_row,
        names,
        numeric,
        counters=tuple(column for column in named_as_index if first_counts[column] in (0, 1)),
        from_zero=tuple(column for column in numeric if first_counts[column] == 0),
        always_filled=tuple(column for column, count in filled.items() if count >= MIN_FILLED_SHARE * len(data)),
        is_one_column=len(numeric) == 1 and sum(len(row.filled()) == 1 for row in data) > len(data) / 2,
        rows=frozenset(row.number for row in sample),
        aliases=tuple(aliases_in(comments, usual_width)),
    )


def _rows_with_numbers(rows: list[Row], fractions: bool) -> list[Row]:
    found = [row for row in rows if has_number(row.cells, fractions) or UNSAVED_FORMULA in row.cells]
    if not found:
        example = f"Row {rows[-1].number} has {quoted(rows[-1].cells[-1])}." if rows else "It is empty."
        raise TtrvizError(f"The file has no column of numbers. {example}")
    return found


def _numeric_columns(rows: list[Row], usual_width: int, fractions: bool) -> list[int]:
    """The columns in which more than half of the cells that are not missing are numbers."""
    numbers: Counter[int] = Counter()
    texts: Counter[int] = Counter()
    for row in rows:
        checkpoint("reading the file")
        for column, cell in row.filled().items():
            if is_number(cell, fractions) or cell == UNSAVED_FORMULA:
                numbers[column] += 1
            elif not is_missing(cell):
                texts[column] += 1
    numeric = []
    for column in sorted(numbers):
        is_stray = column >= usual_width and numbers[column] < MIN_NUMBERS_IN_EXTRA_COLUMN
        if numbers[column] > texts[column] and not is_stray:
            numeric.append(column)
    if not numeric:
        raise TtrvizError("The file has no column that is mostly numbers.")
    return numeric


def _content(row: Row, numeric: list[int], fractions: bool) -> Content:
    checkpoint("reading the file")
    cells = [row.cell(column) for column in numeric]
    if any(not is_number(cell, fractions) and not is_missing(cell) for cell in cells):
        return Content.TEXT
    return Content.DATA if has_number(cells, fractions) or UNSAVED_FORMULA in cells else Content.NOTHING


def _start_of_data(rows: list[Row], contents: list[Content], usual_width: int) -> int:
    """The index of the first row of data, or of the last row if none is clean.

    A line such as "Year; 2024" above the header looks like data, so data counts only if no text follows it directly.
    """
    candidates = [k for k, content in enumerate(contents) if content is Content.DATA]
    if not candidates:
        return len(rows) - 1
    earliest = candidates[0]
    start = next((k for k in candidates if Content.TEXT not in contents[k + 1 : k + 2]), earliest)
    # After headings, a complete row of data and one of text, that text is a damaged second row and no header.
    follows_headings = Content.TEXT in contents[:earliest]
    if follows_headings and start == earliest + 2 and _is_complete(rows[earliest], usual_width):
        return earliest
    return start


def _is_complete(row: Row, usual_width: int) -> bool:
    return row.width >= usual_width and len(row.filled()) == row.width


def _ranked_headings(written: list[Row], commented: list[Row], usual_width: int) -> list[Row]:
    """The rows above the data that may name its columns, the likeliest first.

    The fullest row wins, and then one without values. Among equals the first written row does, since units come after
    names. Above a single column it is the last, since a title is as full as the name.
    """

    def rank(row: Row) -> tuple[bool, int, bool]:
        is_too_long = row.width > usual_width + MAX_EXTRA_HEADER_CELLS and not isinstance(row, SheetRow)
        filled = sum(column < usual_width for column in row.filled())
        has_values = has_number(row.cells) or all(is_like_a_value(str(cell).strip()) for cell in row.cells)
        return is_too_long, -filled, has_values

    return sorted((written[::-1] if usual_width == 1 else written) + commented, key=rank)


def _first_count(column: int, data: list[Row]) -> int | None:
    """The number from which a column counts the rows, if it does."""
    first = whole_number_in(data[0].cell(column)) if data else None
    if first is None:
        return None
    return first if all(whole_number_in(row.cell(column)) == k for k, row in enumerate(data, first)) else None


def leading_names(comment: Comment, width: int) -> list[str]:
    """The first `width` cells. There are none if it has fewer."""
    return next((cells[:width] for cells in _splittings(comment) if len(cells) >= width), [])


def _splittings(comment: Comment) -> list[list[str]]:
    """The cells before any marked remark: by the table's delimiter, by wide gaps and by spaces."""
    introduction = _INTRODUCTION.match(comment.text)
    text = _REMARK.sub("", comment.text[introduction.end() if introduction else 0 :])
    # Spaces as the delimiter would part a name from its unit.
    delimiters = [WIDE_GAP] if comment.delimiter == ANY_GAP else [comment.delimiter, WIDE_GAP]
    return [*([cell.strip() for cell in split_line(text, each)] for each in delimiters), _NAME.findall(text)]


def aliases_in(comments: list[Comment], width: int) -> list[list[list[str]]]:
    """For each comment from the last, what it may call each column. The last name may run on into the remark."""
    aliases = []
    for comment in reversed(comments):
        if names := leading_names(comment, width):
            words = names[-1].split()[:MAX_WORDS_IN_NAME]
            beginnings = [" ".join(words[:count]) for count in range(1, len(words) + 1)]
            aliases.append([*([name] for name in names[:-1]), [names[-1], *beginnings]])
    return aliases


def commented_headings(comments: list[Comment], width: int) -> list[Row]:
    """The comments that are headers, the likeliest first: those with the usual names, and then from the last."""
    headings = [heading for comment in reversed(comments) if (heading := _as_heading(comment, width))]
    return sorted(headings, key=lambda row: not _are_usual(map(str, row.cells)))


def _as_heading(comment: Comment, width: int) -> Row | None:
    """The comment as a header, if it shows where its names end or begins with the usual ones.

    Any sentence begins with some words, so other comments name a column only for a user who asks for that name.
    """
    if comment.bare.width == width and not _REMARK.search(comment.text):
        return comment.bare
    names = leading_names(comment, width)
    is_set_off = width > 1 and any(len(cells) == width for cells in _splittings(comment))
    if is_set_off or _are_usual(names):
        return Row(comment.number, names)
    return comment.bare if comment.bare.width == width else None


def _are_usual(names: Iterable[str]) -> bool:
    keys = {name_key(name) for name in names}
    # "Mass at ..." begins a sentence.
    return len(keys) > 1 and keys <= {"k", *POSITION_NAMES, *WEIGHT_NAMES} - {"at"}
