"""Writing a file whole or not at all."""

import os
import secrets
import shutil
from pathlib import Path

from ttrviz.core.errors import TtrvizError, quoted


def write(path: str | os.PathLike[str], content: bytes) -> None:
    """Write to a path, or to what it links to. A failure leaves any earlier file as it was."""
    target = Path(os.path.realpath(path))
    try:
        if _is_device_or_pipe(target):
            target.write_bytes(content)
        else:
            _replace(target, content)
    except OSError as cause:
        raise TtrvizError(f"Cannot write {quoted(path, 200)}: {cause.strerror}.") from None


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
