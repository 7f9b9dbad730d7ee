"""Undo and redo."""

from collections import deque
from typing import Generic, TypeVar

Entry = TypeVar("Entry")

# Far more than a lesson needs, and a bound on what a visitor can make the server keep.
MAX_STEPS = 200


class History(Generic[Entry]):
    """The `present` entry, those before it, and those that were undone."""

    def __init__(self, present: Entry) -> None:
        self.present = present
        self._past: deque[Entry] = deque(maxlen=MAX_STEPS)
        self._future: list[Entry] = []
        self._gesture: str | None = None

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def record(self, entry: Entry, gesture: str | None = None) -> None:
        """All the edits of one gesture, such as a drag, are one step."""
        if entry == self.present:
            return
        if gesture is None or gesture != self._gesture:
            self._past.append(self.present)
        self.present, self._gesture = entry, gesture
        self._future.clear()

    def forget(self) -> None:
        self._past.clear()

    def undo(self) -> Entry:
        if self._past:
            self._future.append(self.present)
            self.present, self._gesture = self._past.pop(), None
        return self.present

    def redo(self) -> Entry:
        if self._future:
            self._past.append(self.present)
            self.present, self._gesture = self._future.pop(), None
        return self.present
