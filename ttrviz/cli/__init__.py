"""The `ttrviz` command: results on stdout, and anything else as single lines on stderr."""

import atexit
import gc
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence

from ttrviz.cli.arguments import parsed
from ttrviz.cli.commands import COMMANDS, Command, Output
from ttrviz.cli.errors import UsageError
from ttrviz.cli.progress import progress_bar
from ttrviz.core.console import encoding_of, readable
from ttrviz.core.errors import TtrvizError

EXIT_SUCCESS = 0
EXIT_FAILURE = 1
EXIT_USAGE = 2
# As a shell reports a program that a signal ended: 128 plus the number of SIGINT, and of SIGPIPE.
EXIT_INTERRUPTED = 130
EXIT_BROKEN_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, by default that of this process, and return its exit status."""
    # On the way out, Python would search all of numba for garbage, which takes a quarter of a short command's time.
    atexit.register(gc.freeze)
    try:
        options = parsed(sys.argv[1:] if argv is None else argv)
        command = COMMANDS[options.command]
        if command.is_server:
            command.run(options)
        else:
            _print(_computed(command, options))
    except TtrvizError as refusal:
        _say("error", str(refusal))
        return EXIT_USAGE if isinstance(refusal, UsageError) else EXIT_FAILURE
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except BrokenPipeError:
        # Python would complain again when it flushes stdout on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return EXIT_BROKEN_PIPE
    except Exception as fault:
        _say("error", f"This failed unexpectedly: {type(fault).__name__}: {fault}")
        return EXIT_FAILURE
    return EXIT_SUCCESS


def _computed(command: Command, options: Namespace) -> Output:
    """Run a command under a progress bar, and then give each of its warnings once."""
    with warnings.catch_warnings(record=True, action="always") as caught, progress_bar():
        output = command.run(options)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        _say("warning", message)
    return output


def _print(output: Output) -> None:
    if isinstance(output, bytes):
        sys.stdout.buffer.write(output)
    else:
        sys.stdout.write(readable(output, encoding_of(sys.stdout)))
    sys.stdout.flush()


def _say(kind: str, message: str) -> None:
    one_line = " ".join(message.split())
    print(readable(f"ttrviz: {kind}: {one_line}", encoding_of(sys.stderr)), file=sys.stderr)
