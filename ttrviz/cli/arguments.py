"""Parsing the command line, on which a formula or a number may begin with a minus sign."""

import argparse
import re
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any, NoReturn

from ttrviz.cli.commands import COMMANDS
from ttrviz.cli.errors import UsageError

_DESCRIPTION = "Recurrence coefficients and Gauss rules for any measure, and why algorithms for them fail."
# The only words with a single dash that are options: -h, -n, -o, and -n joined to its number.
_SHORT_OPTION = re.compile(r"-[hno]|-n=?[0-9]+")


class _Parser(argparse.ArgumentParser):
    """Its help ends with examples, and a mistake raises in place of printing the usage."""

    def __init__(self, prog: str, description: str, examples: Sequence[str], **settings: Any) -> None:
        super().__init__(
            prog,
            description=description,
            epilog="examples:\n" + "".join(f"  {line}\n" for line in examples),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
            **settings,
        )

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See '{self.prog} --help'.")


def parsed(argv: Sequence[str]) -> argparse.Namespace:
    """The options, with the name of the `command` and, if it takes any, its plain `words`."""
    parser = _parser()
    # argparse takes only the first run of plain words. Those after an option are left over.
    options, left_over = parser.parse_known_args([_protected(word) for word in argv])
    takes_words = "words" in options
    for word in left_over:
        if word.startswith("-") or not takes_words:
            parser.error(f"unknown argument {word.strip()}")
    if takes_words:
        options.words = [word.strip() for word in options.words + left_over]
    return options


def _parser() -> _Parser:
    parser = _Parser("ttrviz", _DESCRIPTION, examples=[command.examples[0] for command in COMMANDS.values()])
    parser.add_argument("--version", action="version", version=f"ttrviz {version('ttrviz')}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, command in COMMANDS.items():
        subparser = subparsers.add_parser(
            name, help=command.summary, description=command.summary, examples=command.examples
        )
        command.add_arguments(subparser)
    return parser


def _protected(word: str) -> str:
    """A leading space keeps argparse from taking -inf, -1e-3 or -log(x) for an option."""
    has_single_dash = word.startswith("-") and not word.startswith("--")
    return f" {word}" if has_single_dash and not _SHORT_OPTION.fullmatch(word) else word
