"""From the bytes of a text file to rows of cells: the encoding, the line ends and the delimiter."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ttrviz.core.errors import TtrvizError
from ttrviz.files.spelling import name_key, readings

# A row's number in the file, and its cells. A comment is a row whose number is negative.
Row = tuple[int, list[Any]]

SAMPLE_ROWS = 300
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    "cp1252",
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
# "#N/A" and its kin are cells, not comments.
_COMMENT = re.compile(r'\s*"?(?:#(?!N/A|[A-Z/0]+[!?]|#+\s*$)|%|//|!)+')
_WIDE_GAP, _ANY_GAP, _NONE = "  ", " ", ""


def decoded(content: bytes, wanted: str = "") -> str:
    """The text. Digits are the same in all code pages, so the one that spells the `wanted` column name is taken."""
    head = content[:4096]
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding is not None:
            raise TtrvizError("The file is not text, or is cut short. Save it as CSV, xlsx or npy.") from None
        spelled = (page for page in _CODE_PAGES if name_key(wanted) in name_key(head.decode(page, "ignore")))
        text = content.decode(next(spelled, "cp1252"), "replace")
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise TtrvizError("The file is not text. Save it as CSV, xlsx or npy.")
    return text.replace("\ufeff", "")


class TextRows:
    """Iterating gives the rows that are not blank. `wanted` is how many columns of numbers the reader needs."""

    def __init__(self, text: str, wanted: int, decimal: str | None, column_chosen: bool) -> None:
        declared = re.match(r'\s*"?sep=(.)"?[,;\t ]*(?=[\r\n])', text, re.IGNORECASE)
        self.text = text[declared.end() :] if declared else text
        if declared:
            self.delimiter = declared[1]
        else:
            self.delimiter = self._detected(wanted, decimal, column_chosen)

    def __iter__(self) -> Iterator[Row]:
        return self._rows(self.delimiter)

    def _lines(self) -> Iterator[str]:
        # Block by block, since one StringIO would take four bytes for each character.
        start = 0
        while start < len(self.text):
            stop = self.text.find("\n", start + 2**20) + 1 or len(self.text)
            yield from io.StringIO(self.text[start:stop], newline=None)
            start = stop

    def _rows(self, delimiter: str) -> Iterator[Row]:
        comments: list[Row] = []
        number = 0

        def uncommented() -> Iterator[str]:
            nonlocal number
            for line in self._lines():
                number += 1
                if mark := _COMMENT.match(line):
                    comments.append((-number, _split(line[mark.end() :], delimiter)))
                else:
                    yield re.sub(r"(?<=[0-9])\s+#\s.*", "", line) if "#" in line else line

        if delimiter in (_WIDE_GAP, _ANY_GAP, _NONE):
            rows: Iterator[list[str]] = (_split(line, delimiter) for line in uncommented())
        else:
            rows = csv.reader(uncommented(), delimiter=delimiter, skipinitialspace=True)
        try:
            for cells in rows:
                yield from comments
                comments.clear()
                if "".join(cells).strip():
                    yield number, cells
        except csv.Error:
            raise TtrvizError(f"Row {number} cannot be read: is a quotation mark before it left open?") from None

    def _sample(self, delimiter: str) -> list[list[str]]:
        try:
            return [cells for _, cells in islice((row for row in self._rows(delimiter) if row[0] > 0), SAMPLE_ROWS)]
        except TtrvizError:
            return []

    def _detected(self, wanted: int, decimal: str | None, column_chosen: bool) -> str:
        for delimiter in ("\t", ";", "|", ",", _WIDE_GAP, _ANY_GAP):
            rows = self._sample(delimiter)
            numeric = [cells for cells in rows if any(readings(cell, True) for cell in cells)]
            if sum(len(cells) > 1 for cells in numeric) <= len(numeric) / 2:
                continue
            if delimiter == "," and self._spaced_with_decimal_commas():
                continue
            if delimiter == _WIDE_GAP and _commonest(map(len, numeric))[1] < 0.9 * len(numeric):
                continue
            if delimiter == _WIDE_GAP and any(
                len(c.split()) > 1 and all(map(readings, c.split())) for r in numeric for c in r
            ):
                continue
            if delimiter in (",", _ANY_GAP) and self._is_one_column(
                delimiter, rows, numeric, wanted, decimal, column_chosen
            ):
                return _NONE
            return delimiter
        return _NONE

    def _spaced_with_decimal_commas(self) -> bool:
        rows = [cells for cells in self._sample(_ANY_GAP) if any(map(readings, cells))]
        clean = [
            cells
            for cells in rows
            if len(cells) > 1 and all("," not in c or (readings(c) and c[-1] != ",") for c in cells)
        ]
        return len(clean) > 0.9 * max(len(rows), len(self._sample(_NONE)) - 5, 0.5)

    def _is_one_column(
        self,
        delimiter: str,
        rows: list[list[str]],
        numeric: list[list[str]],
        wanted: int,
        decimal: str | None,
        chosen: bool,
    ) -> bool:
        """Whether 8,69 or 1 234 is one number to a line, and not two."""
        whole = [delimiter.join(cells) for cells in numeric]
        spaced_out = delimiter == "," and re.search(r"[0-9], ", self.text[:4096])
        if (
            wanted > 1
            or spaced_out
            or sum(bool(readings(line)) and line[-1] != "," for line in whole) < 0.9 * len(whole)
        ):
            return False
        width, count = _commonest(map(len, numeric))
        above = rows[: rows.index(numeric[0])]
        if delimiter == "," and any(len(cells) == width for cells in above):
            return False
        if (
            above
            or count < len(numeric)
            or decimal is not None
            or any(re.match(r"0[0-9]", cells[-1]) for cells in numeric)
        ):
            return not (decimal == "." and chosen and not above)
        if not chosen:
            raise TtrvizError(
                f"{whole[0]!r} may be one number or {width} columns. Give decimal=',' or '.' (--decimal) for one "
                "number, or choose a column by its number (--column)."
            )
        return False


def _commonest(widths: Iterator[int]) -> tuple[int, int]:
    return Counter(widths).most_common(1)[0]


def _split(line: str, delimiter: str) -> list[str]:
    line = line.strip(" \t\n")
    if delimiter == _NONE:
        return [line.rstrip(";").strip('"')]
    if delimiter == _WIDE_GAP:
        return [cell.strip('"') for cell in re.split(r"[ \t]{2,}|\t", line)]
    if delimiter == _ANY_GAP:
        return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|([^ \t]+)', line)]
    return line.split(delimiter)
