"""A file that a user tries out in several ways before taking its measure."""

import numpy as np

from ttrviz.api.measure import Measure
from ttrviz.files import saved
from ttrviz.files.options import Options
from ttrviz.files.previews import SAVED_MEASURE
from ttrviz.files.reading import TableRequest, measure_of, table_request
from ttrviz.files.table.notes import Reading
from ttrviz.files.table.reader import read_table


class Upload:
    r"""A file's content, and the columns that were last read from it.

    Parsing a large file takes seconds, so it is done again only for other columns or options.

    >>> upload = Upload(b"x,w\n0,1\n1,3\n")
    >>> upload.measure("masses", Options())[0]
    <Measure: 2 point masses>
    """

    def __init__(self, content: bytes) -> None:
        self.content = content
        self._latest: tuple[TableRequest, Reading] | None = None

    def measure(self, kind: str, options: Options) -> tuple[Measure, Reading | None]:
        """The measure, and the table that was read for it. A saved measure has no table and ignores the options."""
        if kind == SAVED_MEASURE:
            return saved.measure_in(self.content), None
        request, latest = table_request(kind, options), self._latest
        with np.errstate(all="ignore"):
            if latest is None or latest[0] != request:
                latest = self._latest = request, read_table(self.content, *request)
            _, reading = latest
            return measure_of(reading, kind), reading
