"""The `ttrviz` command: results on stdout, and anything else as single lines on stderr."""

import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from ttrviz.cli import commands
from ttrviz.cli.arguments import UsageError, parsed
from ttrviz.cli.progress import progress_bar
from ttrviz.core.errors import TtrvizError


def _say(kind: str, message: Any) -> None:
    print(f"ttrviz: {kind}: {' '.join(str(message).split())}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    try:
        options = parsed(sys.argv[1:] if argv is None else argv)
        if options.command == "serve":
            commands.serve(options)
            return 0
        with warnings.catch_warnings(record=True, action="always") as remarks, progress_bar():
            output = getattr(commands, options.command)(options)
        for remark in dict.fromkeys(str(each.message) for each in remarks):
            _say("warning", remark)
        if isinstance(output, bytes):
            sys.stdout.buffer.write(output)
        else:
            sys.stdout.write(output)
        sys.stdout.flush()
    except TtrvizError as refusal:
        _say("error", refusal)
        return 2 if isinstance(refusal, UsageError) else 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # Python would complain again when it flushes stdout on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except Exception as fault:
        _say("error", f"This failed unexpectedly: {type(fault).__name__}: {fault}")
        return 1
    return 0
