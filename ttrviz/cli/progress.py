"""A progress bar on a terminal, for work that takes more than two seconds."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from ttrviz.core.checkpoints import supervised

# Shorter work is over before a bar could be read.
PATIENCE_SECONDS = 2.0
# Checkpoints come far more often than the eye can follow, and drawing at each would slow the work.
REFRESH_SECONDS = 0.1

_LAYOUT = "{desc:28}{percentage:3.0f}%|{bar:30}| {elapsed}"


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show the checkpoints of the work in the block, if stderr is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    bar = tqdm(total=1, delay=PATIENCE_SECONDS, leave=False, bar_format=_LAYOUT, mininterval=0, miniters=0)
    with bar, supervised(_Progress(bar).report):
        yield


class _Progress:
    """The latest stage that the work has named, and the share of it that is done."""

    def __init__(self, bar: tqdm) -> None:
        self.bar = bar
        self.stage, self.share = "working", 0.0
        self.next_drawing = time.monotonic() + PATIENCE_SECONDS

    def report(self, stage: str, done: int, total: int) -> None:
        if stage:
            self.stage = stage
            self.share = min(done / total, 1) if total else 0.0
        if time.monotonic() > self.next_drawing:
            self.next_drawing = time.monotonic() + REFRESH_SECONDS
            self.bar.desc, self.bar.n = self.stage, self.share
            self.bar.update(0)
