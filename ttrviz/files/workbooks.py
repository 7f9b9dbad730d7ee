"""Rows of an xlsx workbook, and columns of an npy array."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.files.spelling import name_key, readings
from ttrviz.files.text_rows import SAMPLE_ROWS, Row

_NOT_XLSX = "The file is a zip archive but no readable xlsx workbook. Save it as xlsx, CSV or npy."


class SheetRows:
    """The rows of the sheet that was named, or else of the only one that has numbers."""

    delimiter = None

    def __init__(self, content: bytes, sheet: str | None, column: str) -> None:
        import openpyxl

        try:
            unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
            limits.at_most(unpacked, limits.MAX_FILE_BYTES, "bytes in the unpacked workbook")
            with warnings.catch_warnings(action="ignore"):
                sheets = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
        except TtrvizError:
            raise
        except Exception:
            raise TtrvizError(_NOT_XLSX) from None
        titles = ", ".join(quoted(each.title) for each in sheets)
        if sheet is not None:
            chosen = [each for each in sheets if name_key(each.title) == name_key(str(sheet))]
            if not chosen:
                raise TtrvizError(f"There is no sheet {quoted(sheet)}. The sheets are {titles}.", "sheet")
        else:
            cells = {each: [c for _, row in islice(_rows(each), SAMPLE_ROWS) for c in row] for each in sheets}
            chosen = [each for each in sheets if any(map(readings, cells[each]))] or sheets[:1]
            chosen = [
                s for s in chosen if column and any(name_key(str(c)) == name_key(column) for c in cells[s])
            ] or chosen
        if len(chosen) != 1:
            raise TtrvizError(f"Several sheets have numbers: {titles}. Choose one with sheet= (--sheet).", "sheet")
        self.sheet = chosen[0]

    def __iter__(self) -> Iterator[Row]:
        return _rows(self.sheet)


def _rows(sheet: Any) -> Iterator[Row]:
    # The size that a sheet declares is often wrong.
    sheet.reset_dimensions()
    try:
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            cells = [v if type(v) in (int, float) else "" if v is None else str(v) for v in values]
            if any(cell != "" for cell in cells):
                yield (-number if str(cells[0]).startswith("# ") else number), cells
    except (zipfile.BadZipFile, SyntaxError, ValueError, KeyError, IndexError):
        raise TtrvizError(_NOT_XLSX) from None


def array_columns(content: bytes) -> dict[str, Array]:
    """The numeric columns of an npy file, by name or by number. Pickled objects are never loaded."""
    try:
        stream = io.BytesIO(content)
        major, _ = np.lib.format.read_magic(stream)
        header = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
        shape, fortran, dtype = header(stream)
        array = np.frombuffer(content, dtype, offset=stream.tell()).reshape(shape, order="F" if fortran else "C")
    except Exception:
        raise TtrvizError("The npy file is cut short, or holds Python objects and not numbers.") from None
    array = np.atleast_1d(array.squeeze())
    if dtype.names:
        columns = {name: array[name] for name in dtype.names}
    elif array.ndim == 2:
        # np.save(path, (x, w)) stores each column as a row.
        columns = {str(k): column for k, column in enumerate(array if len(array) == 2 < array.shape[1] else array.T, 1)}
    else:
        columns = {"1": array}
    numeric = {name: column for name, column in columns.items() if column.dtype.kind in "iuf" and column.ndim == 1}
    if not numeric:
        raise TtrvizError(f"The npy file has no columns of real numbers: it holds {dtype} in the shape {shape}.")
    return numeric
