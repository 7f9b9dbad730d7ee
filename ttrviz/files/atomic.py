"""Writing a file whole or not at all."""

import os
import secrets
import shutil
import sys
from pathlib import Path

from ttrviz.core.errors import TtrvizError, quoted

# Linux follows no more links than this, and macOS fewer.
MAX_LINKS = 40


def write(path: str | os.PathLike[str], content: bytes) -> None:
    """Write to a path, or to what it links to. A failure leaves any earlier file as it was."""
    target = Path(path)
    try:
        if (descriptor := _open_descriptor(target)) is not None:
            _continue_stream(descriptor, content)
        elif _is_device_or_pipe(target):
            target.write_bytes(content)
        else:
            _replace(Path(os.path.realpath(target)), content)
    except OSError as cause:
        raise TtrvizError(f"Cannot write {quoted(path, 200)}: {cause.strerror}.") from None


def _open_descriptor(path: Path) -> int | None:
    """The N of a path that leads to /dev/fd/N, as /dev/stdout does.

    Links are followed one at a time, since on Linux that entry is itself a link, to whatever the stream has open.
    """
    if os.name != "posix" or not path.exists():
        return None
    for _ in range(MAX_LINKS):
        if path.name.isdecimal() and os.path.realpath(path.parent) == os.path.realpath("/dev/fd"):
            return int(path.name)
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def _continue_stream(descriptor: int, content: bytes) -> None:
    """Write after all that was printed. Opening the stream's file anew would lose its place there."""
    for printed in (sys.stdout, sys.stderr):
        if printed is not None and not printed.closed:
            printed.flush()
    with open(descriptor, "wb", closefd=False) as stream:
        stream.write(content)


def _is_device_or_pipe(path: Path) -> bool:
    """Such a path is written to, and must not be replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


def _replace(target: Path, content: bytes) -> None:
    # The draft is in the same folder, since renaming is atomic only within one file system.
    draft = target.with_name(f".ttrviz-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
