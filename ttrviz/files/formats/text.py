"""From the bytes of a text file to rows of cells, once the delimiter is known."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from ttrviz.core.caches import cached_property
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError
from ttrviz.files.formats.rows import COMMENT_MARK, SAMPLE_ROWS, Comment, Row
from ttrviz.files.formats.spelling import has_number, name_key

# The encoding is judged from this many bytes, which is room for a title and a header.
HEAD_BYTES = 4_096
# Half the bytes of digits in UTF-16 are zero, and none in UTF-8 or a code page. This lies between.
MIN_UTF16_ZERO_SHARE = 0.25

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DEFAULT_CODE_PAGE = "cp1252"
_CODE_PAGES = (
    _DEFAULT_CODE_PAGE,
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp850",
    "mac_roman",
    "cp932",
    "gb18030",
    "cp949",
    "latin-1",
)
# Loggers pad a file with zeros, and DOS ends it with Ctrl-Z.
_PADDING = "\x00\x1a"

# Besides one character, as in CSV, a delimiter may be one of these three.
WIDE_GAP = "  "  # A tab, or two spaces or more: a cell may hold single spaces.
ANY_GAP = " "  # Any spaces and tabs.
NO_DELIMITER = ""  # A line is one cell.
_NOT_CSV = (WIDE_GAP, ANY_GAP, NO_DELIMITER)

# Lines are split a block at a time, since a StringIO takes four bytes for each character.
BLOCK_CHARACTERS = 2**20

_REMARK_AFTER_DIGIT = re.compile(r"(?<=[0-9])\s+#\s")
# How a CSV writer keeps the empty cell of a single column from being a blank line.
_EMPTY_CELL = '""'


def decoded(content: bytes, column_name: str = "") -> str:
    """The text. Digits are the same in all code pages, so the one that spells `column_name` is taken."""
    head = content[:HEAD_BYTES]
    encoding = _wide_encoding(head)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding is not None:
            raise TtrvizError("The file is not text, or is cut short. Save it as CSV, xlsx or npy.") from None
        text = content.decode(_code_page_that_spells(column_name, head), "replace")
    text = text.rstrip(_PADDING)
    if "\x00" in text:
        raise TtrvizError("The file is not text. Save it as CSV, xlsx or npy.")
    # The second is a byte-order mark that some program took for text and saved again.
    return text.replace("\ufeff", "").removeprefix("ï»¿")


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark or the zero bytes show it."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    if head.count(0) > MIN_UTF16_ZERO_SHARE * len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def _code_page_that_spells(name: str, head: bytes) -> str:
    for code_page in _CODE_PAGES:
        if name_key(name) in name_key(head.decode(code_page, "ignore")):
            return code_page
    return _DEFAULT_CODE_PAGE


@dataclass(frozen=True)
class TextRows:
    """Iterating gives the rows that are not blank, from the top each time."""

    text: str
    delimiter: str

    def __iter__(self) -> Iterator[Row | Comment]:
        lines = _Lines(self)
        comments, of_row = lines.comments, lines.of_row
        try:
            for cells in _split_lines(lines, self.delimiter):
                if comments:
                    yield from comments
                    comments.clear()
                if len(of_row) > 1 and _has_stray_quote(of_row, self.delimiter):
                    raise csv.Error
                if "".join(cells).strip() or of_row[0].strip() == _EMPTY_CELL:
                    yield Row(lines.number, cells)
                of_row.clear()
        except csv.Error:
            first = lines.number - len(of_row) + 1
            raise TtrvizError(f"Row {first} cannot be read: is a quotation mark in it left open?") from None

    def last_row_number(self, at_least: int) -> int:
        """From the line ends alone, which is many times quicker than splitting the rows."""
        text = self.text.rstrip()
        return max(at_least, 1 + text.count("\n"), 1 + text.count("\r"))

    @cached_property
    def plain_width(self) -> int | None:
        """The usual number of cells in the first lines that have no #, if there are any."""
        lines = [line for line in islice(_lines_of(self.text), SAMPLE_ROWS) if line.strip() and "#" not in line]
        rows = [split_line(line, self.delimiter) for line in lines]
        rows = [cells for cells in rows if has_number(cells)] or rows[-1:]
        return Counter(map(len, rows)).most_common(1)[0][0] if rows else None


class _Lines:
    """Iterating gives the lines, with an empty one for each that is set aside in `comments`.

    `number` is that of the latest line.
    `of_row` has the lines of the row being read, and the caller clears it. So a line inside quotes is no comment.
    """

    def __init__(self, source: TextRows) -> None:
        self.source = source
        self.number = 0
        self.comments: list[Comment] = []
        self.of_row: list[str] = []
        self._opened_in: int | None = None

    def __iter__(self) -> Iterator[str]:
        of_row, is_spaced = self.of_row, self.source.delimiter in (ANY_GAP, WIDE_GAP)
        for line in _lines_of(self.source.text):
            self.number += 1
            if is_spaced and '"' in line:
                self._refuse_cell_of_lines(line)
            if not of_row:
                # Most lines begin with a digit or a letter, which is quicker to see than a mark.
                if not line[0].isalnum() and (comment := self._comment(line)):
                    self.comments.append(comment)
                    # An empty line lets the caller take the comment now, for a file may have nothing else.
                    line = "\n"
                elif "#" in line:
                    line = _without_remark(line, self.source)
            of_row.append(line)
            yield line

    def _refuse_cell_of_lines(self, line: str) -> None:
        """Between spaces, its later lines would pass for rows."""
        before, _, after = line.partition('"')
        if self._opened_in is not None and line.count('"') % 2 and not after[:1].strip() and before.strip():
            raise TtrvizError(
                f"A quoted cell runs from row {self._opened_in} to row {self.number}, which only CSV allows. "
                "Save the file as CSV."
            )
        before, _, after = line.rpartition('"')
        is_left_open = line.count('"') % 2 and not before[-1:].strip() and after[:1].strip()
        self._opened_in = self.number if is_left_open and not COMMENT_MARK.match(line) else None

    def _comment(self, line: str) -> Comment | None:
        found, delimiter = COMMENT_MARK.match(line), self.source.delimiter
        if found is None:
            return None
        if line[0] == delimiter == "\t" and line.count("\t") + 1 == self.source.plain_width:
            return None  # The tab is no indent, but ends an empty cell.
        mark, text = found[1].replace("\t", " "), line[found.end() :]
        is_quoted = mark.startswith('"')
        may_be_cell = is_quoted or not mark.endswith(" ")
        if may_be_cell and delimiter not in _NOT_CSV and _ends_inside_quotes(line, delimiter):
            return None
        written = split_line(_without_remark(line, self.source), delimiter)
        bare = split_line(_without_remark('"' + text if is_quoted else text, self.source), delimiter)
        return Comment(mark, text.strip(), Row(self.number, written), Row(self.number, bare), delimiter)


def _lines_of(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        checkpoint("reading the file")
        line_end = text.find("\n", start + BLOCK_CHARACTERS)
        stop = len(text) if line_end < 0 else line_end + 1
        yield from io.StringIO(text[start:stop], newline=None)
        start = stop


def _without_remark(line: str, source: TextRows) -> str:
    """The line without a remark at its end, as in "3,4 # checked". In "Flat 4 # B,1" the row needs what follows."""
    for found in _REMARK_AFTER_DIGIT.finditer(line):
        before = line[: found.start()]
        if before.count('"') % 2:
            continue
        cells, width = split_line(before, source.delimiter), source.plain_width
        if width is None:
            is_remark = has_number(cells, fractions=True)
        else:
            is_remark = len(cells) >= width or len(split_line(line, source.delimiter)) < width
        if is_remark or source.delimiter in (ANY_GAP, NO_DELIMITER):
            return before + "\n"
    return line


def _ends_inside_quotes(line: str, delimiter: str) -> bool:
    if '"' not in line:
        return False
    reader = csv.reader([line, ""], delimiter=delimiter, skipinitialspace=True)
    next(reader)
    return reader.line_num > 1


def _has_stray_quote(lines: list[str], delimiter: str) -> bool:
    """Whether these lines are one row only since a quotation mark, such as a ditto mark, has swallowed the others."""
    first_cells = [cell.strip() for cell in lines[0].split(delimiter)]
    if '"' in first_cells and all(has_number(line.split(delimiter)) for line in lines):
        return True
    trimmed = (re.sub('" +', '"', line) for line in lines)
    try:
        next(csv.reader(trimmed, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    return False


def _split_lines(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter in _NOT_CSV:
        return (_split_without_csv(line, delimiter) for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of a line by itself."""
    try:
        return next(_split_lines([line.rstrip("\n")], delimiter))
    except csv.Error:
        return [line]


def _split_without_csv(line: str, delimiter: str) -> list[str]:
    line = line.strip(" \t\n")
    if delimiter == NO_DELIMITER:
        return [line.rstrip(";").strip('"')]
    if delimiter == WIDE_GAP:
        return [cell.strip('"') for cell in re.split(r"[ \t]{2,}|\t", line)]
    # Only a gap ends a cell, or else "a",5 would be a name and the number ,5.
    return [in_quotes or bare for in_quotes, bare in re.findall(r'"([^"]*)"(?![^ \t])|([^ \t]+)', line)]
