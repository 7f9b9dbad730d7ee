"""Writing a file whole or not at all."""

import os
import secrets
import shutil
from pathlib import Path

from ttrviz.core.errors import TtrvizError, quoted


def write(path: str | os.PathLike[str], content: bytes) -> None:
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".ttrviz-{secrets.token_hex(6)}.tmp")
    try:
        if target.exists() and not target.is_file() and not target.is_dir():
            target.write_bytes(content)  # A device or a pipe must not be replaced.
            return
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
    except OSError as cause:
        raise TtrvizError(f"Cannot write {quoted(path, 200)}: {cause.strerror}.") from None
