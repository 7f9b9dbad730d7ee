"""A control that receives a file, which `browser/controls.js` sends in parts."""

import base64
import math
from collections.abc import Callable, Mapping
from typing import Any

from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.dashboards.widgets.form import Form
from ttrviz.dashboards.widgets.markup import NOTHING, Content, alert, row, tag


class FileInput:
    """Calls `on_start` when a file is chosen, and `on_arrival` with its name and content once it is all there."""

    def __init__(
        self, key: str, max_bytes: int, on_start: Callable[[], None], on_arrival: Callable[[str, bytes], None]
    ) -> None:
        self._key, self._max_bytes, self._on_start, self._on_arrival = key, max_bytes, on_start, on_arrival
        self._filename, self._size, self._received = "", 0, bytearray()

    def html(self, form: Form) -> Content:
        form.on(self._key, self._receive)
        control = tag("input", type="file", data_key=self._key, data_limit=self._max_bytes)
        button = tag("label", "Choose a file", control, class_="file")
        sending = tag("progress", value=len(self._received), max=self._size, aria_label="Sending")
        name = self._filename or f"Up to {_megabytes(self._max_bytes)}."
        return row(button, name, sending if self._received else NOTHING), alert(form.refusal_of(self._key))

    def _receive(self, message: Mapping[str, Any]) -> None:
        if message["offset"] == 0:
            self._filename, self._size, self._received = str(message["name"]), int(message["size"]), bytearray()
            self._on_start()
        if self._size > self._max_bytes:
            raise TtrvizError(
                f"{quoted(self._filename)} has {_megabytes(self._size)}, and a page takes up to "
                f"{_megabytes(self._max_bytes)}. Upload a part of it, or read it in Python or on the command line."
            )
        if message["offset"] != len(self._received):
            return  # The rest of a file whose dialog was closed.
        self._received += base64.b64decode(message["part"])
        if len(self._received) >= self._size:
            content, self._received = bytes(self._received[: self._size]), bytearray()
            self._on_arrival(self._filename, content)


def _megabytes(size: int) -> str:
    """Rounded up, so that a file just over the limit is not said to be at it."""
    return f"{math.ceil(size / 1e5) / 10:g} MB"
