"""What the readers of the three formats of workbook share.

python-calamine reads all three, but gives errors and unsaved formulas as empty cells, fills in the whole grid up to
the farthest cell, and reaches no checkpoint.
"""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ttrviz.core import limits
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError
from ttrviz.files.formats.rows import Cell

# LibreOffice's largest sheet. A small file could name any row or column.
MAX_ROWS, MAX_COLUMNS = 2**24, 2**14

# A row's number from 1, and the cells that the file stores for it, by their columns from 0.
StoredRow = tuple[int, dict[int, Cell]]
# Cells that are merged into one: their rows from 1, and their columns from 0.
Merged = tuple[range, range]

# What the readers of zip, XML and xlsx raise on a damaged file. To catch all would also catch a checkpoint's stop.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ArithmeticError,
    AttributeError,
    EOFError,
    LookupError,
    NotImplementedError,
    OSError,
    SyntaxError,
    TypeError,
    ValueError,
)


@dataclass(frozen=True)
class Sheet:
    """`rows` starts from the top at each call. `declared_rows` is what the file claims, or 0, and is often wrong."""

    title: str
    rows: Callable[[], Iterator[StoredRow]]
    declared_rows: int = 0


class CheckpointedBytes(io.BytesIO):
    """Reaches a checkpoint whenever it is read, so that a library's long loop over it can be stopped."""

    def read(self, size: int | None = -1, /) -> bytes:
        checkpoint("reading the file")
        return super().read(size)


def without_covered(rows: Iterable[StoredRow], merged: Iterable[Merged]) -> Iterator[StoredRow]:
    """A merged cell shows its first value. LibreOffice keeps the others in the file, where nobody sees them."""
    below = sorted(merged, key=lambda block: -block[0].start)
    here: list[Merged] = []
    for number, cells in rows:
        while below and below[-1][0].start <= number:
            here.append(below.pop())
        here = [block for block in here if number in block[0]]
        for down, across in here:
            checkpoint("reading the file")
            cells = {k: cell for k, cell in cells.items() if k not in across or (number, k) == (down[0], across[0])}
        yield number, cells


def checked_archive(content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(CheckpointedBytes(content))
    entries = archive.infolist()
    limits.at_most(sum(entry.file_size for entry in entries), limits.MAX_FILE_BYTES, "bytes in the unpacked workbook")
    # The lowest bit of an entry's flags says that it is encrypted.
    if any(entry.flag_bits & 1 for entry in entries):
        raise TtrvizError("The file is a zip archive with a password. Unpack it first.")
    return archive


@contextmanager
def refusing_damage() -> Iterator[None]:
    try:
        yield
    except TtrvizError:
        raise
    except _DAMAGE:
        raise TtrvizError(
            "The file is a zip archive but no readable xlsx or ods workbook, or it has a password. "
            "Save it as xlsx, CSV or npy."
        ) from None
