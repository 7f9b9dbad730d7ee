"""A progress bar on a terminal, for work that takes more than two seconds."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from ttrviz.core.checkpoints import supervised

PATIENCE_SECONDS = 2.0
REFRESH_SECONDS = 0.1


@contextmanager
def progress_bar() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    layout = "{desc:28}{percentage:3.0f}%|{bar:30}| {elapsed}"
    due, latest = time.monotonic() + PATIENCE_SECONDS, ("working", 0.0)
    with tqdm(total=1, delay=PATIENCE_SECONDS, leave=False, bar_format=layout, mininterval=0, miniters=0) as bar:

        def advance(stage: str, done: int, total: int) -> None:
            nonlocal due, latest
            if stage:
                latest = (stage, min(done / total, 1) if total else 0.0)
            if time.monotonic() > due:
                due = time.monotonic() + REFRESH_SECONDS
                bar.desc, bar.n = latest
                bar.update(0)

        with supervised(advance):
            yield
