"""Splitting text into rows of cells, once the delimiter is known."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ttrviz.core.errors import TtrvizError
from ttrviz.files.rows import Cell, Row

# Besides one character, as in CSV, a delimiter may be one of these three.
WIDE_GAP = "  "  # A tab, or two spaces or more: a cell may hold single spaces.
ANY_GAP = " "  # Any spaces and tabs.
NO_DELIMITER = ""  # A line is one cell.

# Lines are split a block at a time, since a StringIO takes four bytes for each character.
BLOCK_CHARACTERS = 2**20

# A spreadsheet's "#N/A", "#DIV/0!" and "####" are cells, not comments.
_COMMENT_MARK = re.compile(r'\s*"?(?:#(?!N/A|[A-Z/0]+[!?]|#+\s*$)|%|//|!)+')
_COMMENT_AFTER_NUMBER = re.compile(r"(?<=[0-9])\s+#\s.*")


@dataclass(frozen=True)
class TextRows:
    """Iterating gives the rows that are not blank, from the top each time."""

    text: str
    delimiter: str

    def __iter__(self) -> Iterator[Row]:
        lines = _Lines(self.text, self.delimiter)
        try:
            for cells in _split_lines(lines, self.delimiter):
                if lines.comments:
                    yield from lines.comments
                    lines.comments.clear()
                if "".join(cells).strip():
                    yield Row(lines.number, list(cells))
        except csv.Error:
            raise TtrvizError(f"Row {lines.number} cannot be read: is a quotation mark before it left open?") from None

    def last_row_number(self, at_least: int) -> int:
        """From the line ends alone, which is many times quicker than splitting the rows."""
        text = self.text.rstrip()
        return max(at_least, 1 + text.count("\n"), 1 + text.count("\r"))


class _Lines:
    """Iterating gives the lines that are not comments, and sets the others aside in `comments`.

    `number` is that of the latest line. The CSV reader cannot count them, since it sees no comments.
    """

    def __init__(self, text: str, delimiter: str) -> None:
        self.text, self.delimiter = text, delimiter
        self.number = 0
        self.comments: list[Row] = []

    def __iter__(self) -> Iterator[str]:
        for block in _blocks(self.text):
            for line in io.StringIO(block, newline=None):
                self.number += 1
                if mark := _COMMENT_MARK.match(line):
                    cells: list[Cell] = list(_split(line[mark.end() :], self.delimiter))
                    self.comments.append(Row(self.number, cells, is_comment=True))
                elif "#" in line:
                    yield _COMMENT_AFTER_NUMBER.sub("", line)
                else:
                    yield line


def _blocks(text: str) -> Iterator[str]:
    """The text in blocks of whole lines."""
    start = 0
    while start < len(text):
        line_end = text.find("\n", start + BLOCK_CHARACTERS)
        stop = len(text) if line_end < 0 else line_end + 1
        yield text[start:stop]
        start = stop


def _split_lines(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter in (WIDE_GAP, ANY_GAP, NO_DELIMITER):
        return (_split(line, delimiter) for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _split(line: str, delimiter: str) -> list[str]:
    """The cells of a comment, or of a line that is not CSV."""
    line = line.strip(" \t\n")
    if delimiter == NO_DELIMITER:
        return [line.rstrip(";").strip('"')]
    if delimiter == WIDE_GAP:
        return [cell.strip('"') for cell in re.split(r"[ \t]{2,}|\t", line)]
    if delimiter == ANY_GAP:
        return [in_quotes or bare for in_quotes, bare in re.findall(r'"([^"]*)"|([^ \t]+)', line)]
    return line.split(delimiter)
