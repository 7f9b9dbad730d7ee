"""How a measure is given on the command line: the arguments, and the measure that they make."""

import os
import re
from argparse import ArgumentParser, Namespace
from functools import partial
from typing import NamedTuple

from ttrviz.api.constructors import weight
from ttrviz.api.data import INTERPOLATIONS
from ttrviz.api.families import FAMILIES
from ttrviz.api.measure import Measure
from ttrviz.cli.errors import UsageError
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.core.errors import quoted
from ttrviz.core.numbers import exact_number
from ttrviz.files import reading, saved
from ttrviz.files.options import DECIMAL_MARKS, LAST_ROW_CHOICES, Options

_FILE_CONTENTS = {
    "samples": "samples",
    "masses": "positions and masses",
    "density": "x and a density",
    "moments": "moments m_0, m_1, ...",
}


class _DataFile(NamedTuple):
    kind: str
    path: str


def add_measure_arguments(parser: ArgumentParser) -> None:
    """The arguments of every command that computes with a measure."""
    families = ", ".join(FAMILIES)
    words = f"FORMULA LO HI, or a family ({families}), or a saved file; then NAME=VALUE for each parameter"
    precision = f"the precision, from {limits.MIN_BITS} to {limits.MAX_BITS} (default: {DOUBLE_BITS})"
    parser.add_argument("words", nargs="*", metavar="MEASURE", help=words)
    parser.add_argument("-n", type=int, required=True, help="how many coefficients or nodes")
    parser.add_argument("--bits", type=int, default=DOUBLE_BITS, help=precision)
    parser.add_argument("--normalize", action="store_true", help="scale the measure to mass 1")
    parser.add_argument("-o", "--output", metavar="FILE", help="write to a file, whose ending gives the format")

    files = parser.add_argument_group(
        "a measure from a CSV, TSV, text, xlsx, xls, ods or npy file (several sources are added up)"
    )
    for kind in reading.KINDS:
        files.add_argument(
            f"--{kind}",
            dest="files",
            action="append",
            type=partial(_DataFile, kind),
            default=[],
            metavar="FILE",
            help=f"a file of {_FILE_CONTENTS[kind]}",
        )
    files.add_argument("--column", help="the column of values, by name or by number from 1")
    files.add_argument("--weights", metavar="COLUMN", help="the column of weights, masses or densities")
    files.add_argument(
        "--decimal", choices=DECIMAL_MARKS, metavar="MARK", help="'.' or ',', where 1,234 could be either"
    )
    files.add_argument("--sheet", help="the sheet of a workbook")
    files.add_argument("--last-row", choices=LAST_ROW_CHOICES, help="what a last row that sums the others is")
    files.add_argument("--interpolation", choices=INTERPOLATIONS, default="pchip", help="of a density (default: pchip)")


def measure_of(options: Namespace) -> Measure:
    """The sum of the measure that was typed and those in files."""
    # These are checked first, so that a slip in them does not wait for a large file.
    limits.whole_number(options.n, "n", 1, limits.MAX_QUICK_N)
    limits.checked_bits(options.bits)
    measures = [_typed_measure(*split_parameters(options.words))] if options.words else []
    measures += _measures_in_files(options)
    if not measures:
        raise UsageError('No measure was given. Try "exp(-x^2)" -inf inf, or freud alpha=4, or --samples FILE.')
    mu = sum(measures[1:], start=measures[0])
    return mu.normalized() if options.normalize else mu


def split_parameters(words: list[str]) -> tuple[list[str], dict[str, str]]:
    """The plain words, and the values of those that are NAME=VALUE."""
    plain, parameters = [], {}
    for word in words:
        if assignment := re.fullmatch(r"(\w+)=(.*)", word):
            name, value = assignment.groups()
            parameters[name] = value
        else:
            plain.append(word)
    return plain, parameters


def _typed_measure(words: list[str], parameters: dict[str, str]) -> Measure:
    match words:
        case [formula, lo, hi]:
            return weight(formula, lo, hi, parameters=parameters)
        case [name] if _family_key(name) in FAMILIES:
            return _family_member(_family_key(name), parameters)
        case [path] if not parameters and (path.lower().endswith((".json", ".csv", ".npz")) or os.path.isfile(path)):
            return saved.load(path)
    raise UsageError(
        f"Cannot take {quoted(' '.join(words))} as a measure. Give a formula in quotes and the ends of its interval, "
        f'as in "exp(-x^2)" -inf inf; or one of {", ".join(FAMILIES)}; or a file of a saved measure or coefficients.'
    )


def _family_key(name: str) -> str:
    return name.lower().replace("-", "_")


def _family_member(key: str, parameters: dict[str, str]) -> Measure:
    family = FAMILIES[key]
    names = [slider.name for slider in family.sliders]
    if unknown := [name for name in parameters if name not in names]:
        raise UsageError(f"{key} has no parameter {quoted(unknown[0])}. It has {', '.join(names)}.")
    return family.make(**{name: exact_number(text, name) for name, text in parameters.items()})


def _measures_in_files(options: Namespace) -> list[Measure]:
    table_options = Options(options.column, options.weights, options.decimal, options.sheet, options.last_row)
    if table_options != Options() and not options.files:
        raise UsageError("--column and the like need a file: --samples, --masses, --density or --moments.")
    # The sum is the same in whichever order the kinds were typed.
    files = sorted(options.files, key=lambda file: reading.KINDS.index(file.kind))
    return [reading.read(file.path, file.kind, table_options, options.interpolation) for file in files]
