"""Ignoring another library's warnings in one thread only.

`warnings.catch_warnings` swaps the list of filters of the whole process. It silences other threads meanwhile, and two
that overlap can leave the wrong list behind for good.
"""

import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

_EVERY_MESSAGE = re.compile("").match
_NO_MESSAGE = re.compile("(?!)").match


class _Pattern(threading.local):
    """A filter's pattern that each thread sets for itself. It runs no Python code, so matching is not interrupted."""

    match: Any = _NO_MESSAGE


_pattern = _Pattern()
_FILTER = ("ignore", _pattern, Warning, None, 0)


@contextmanager
def quietly() -> Iterator[None]:
    """Ignore this thread's warnings within the block, by a filter that matches in no other and is then taken out."""
    filters: Any = warnings.filters
    before, _pattern.match = _pattern.match, _EVERY_MESSAGE
    filters.insert(0, _FILTER)
    try:
        yield
    finally:
        _pattern.match = before
        # Another thread may have reset the filters.
        with suppress(ValueError):
            filters.remove(_FILTER)
