"""The command line's grammar."""

import argparse
import re
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any, NoReturn

from ttrviz.api.data import INTERPOLATIONS
from ttrviz.api.families import FAMILIES
from ttrviz.core.errors import TtrvizError
from ttrviz.files.reading import KINDS
from ttrviz.files.results import CONVENTIONS, FORMATS
from ttrviz.solve.registry import METHODS

RULES = ("gauss", "radau", "lobatto", "kronrod")
COMMANDS = {
    "coeffs": (
        "print recurrence coefficients",
        'ttrviz coeffs "exp(-x^4)" -inf inf -n 20',
        'ttrviz coeffs "-log(x)" 0 1 -n 10 --bits 200 --convention monic',
        "ttrviz coeffs freud alpha=6 rho=0.5 -n 40 --method hd",
        "ttrviz coeffs --samples wind.csv --column wind_speed -n 5",
    ),
    "gauss": (
        "print a quadrature rule",
        'ttrviz gauss "exp(-t*x^2)" 0 inf t=2 -n 10',
        "ttrviz gauss jacobi alpha=1 -n 7 --rule lobatto -o rule.json",
    ),
    "compare": (
        "print the diagnosis of each method",
        "ttrviz compare freud -n 60",
        "ttrviz compare two_band -n 40 --method hd,mc",
    ),
    "paper": ("print the paper's tables beside ours", "ttrviz paper", "ttrviz paper 2 xi=0.3"),
    "serve": ("serve the explorer, the Freud lab and the paper", "ttrviz serve --show"),
}


class UsageError(TtrvizError):
    pass


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See '{self.prog} --help'.")


def _described(examples: Sequence[str]) -> dict[str, Any]:
    epilog = "examples:\n" + "".join(f"  {line}\n" for line in examples)
    return {"epilog": epilog, "formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}


def _add_measure(parser: argparse.ArgumentParser) -> None:
    families = ", ".join(FAMILIES)
    words = f"FORMULA LO HI, or a family ({families}), or a saved measure's .json; then NAME=VALUE for each parameter"
    parser.add_argument("words", nargs="*", metavar="MEASURE", help=words)
    parser.add_argument("-n", type=int, required=True, help="how many coefficients or nodes")
    parser.add_argument("--bits", type=int, default=53, help="the precision, from 11 to 4096 (default: 53)")
    parser.add_argument("--normalize", action="store_true", help="scale the measure to mass 1")
    parser.add_argument("-o", "--output", metavar="FILE", help="write to a file, whose ending gives the format")
    files = parser.add_argument_group(
        "a measure from a CSV, TSV, text, xlsx or npy file (several sources are added up)"
    )
    for kind, holds in zip(KINDS, ("samples", "positions and masses", "x and a density", "moments m_0, m_1, ...")):
        files.add_argument(f"--{kind}", metavar="FILE", action="append", default=[], help=f"a file of {holds}")
    files.add_argument("--column", help="the column of values, by name or by number from 1")
    files.add_argument("--weights", metavar="COLUMN", help="the column of weights, masses or densities")
    files.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ',', where 1,234 could be either")
    files.add_argument("--sheet", help="the sheet of a workbook")
    files.add_argument("--last-row", choices=("data", "total"), help="what a last row that sums the others is")
    files.add_argument("--interpolation", choices=INTERPOLATIONS, default="pchip", help="of a density (default: pchip)")


def _parser() -> argparse.ArgumentParser:
    about = "Recurrence coefficients and Gauss rules for any measure, and why algorithms for them fail."
    parser = _Parser("ttrviz", description=about, **_described([texts[1] for texts in COMMANDS.values()]))
    parser.add_argument("--version", action="version", version=f"ttrviz {version('ttrviz')}")
    choices = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    sub = {
        name: choices.add_parser(name, help=t[0], description=t[0], **_described(t[1:])) for name, t in COMMANDS.items()
    }
    for name in ("coeffs", "gauss", "compare"):
        _add_measure(sub[name])
    for name in ("coeffs", "gauss"):
        sub[name].add_argument("--method", type=str.lower, choices=("auto", *METHODS), default="auto")
        sub[name].add_argument("--format", choices=FORMATS, help="default: csv, or the ending of the output file")
    sub["coeffs"].add_argument(
        "--convention", choices=CONVENTIONS, default="paper", help="orthonormal a, b or Gautschi's alpha, beta"
    )
    sub["gauss"].add_argument(
        "--rule", choices=RULES, default="gauss", help="radau and lobatto pin the ends of the support"
    )
    sub["compare"].add_argument("--method", action="append", help=f"some of {','.join(METHODS)} (default: all)")
    sub["paper"].add_argument(
        "words", nargs="*", metavar="EXPERIMENT", help="numbers from 1 to 6, and NAME=VALUE for parameters"
    )
    serve = sub["serve"]
    serve.add_argument("--address", default="127.0.0.1", help="default: 127.0.0.1, this machine only")
    serve.add_argument("--port", type=int, default=5006)
    serve.add_argument("--num-procs", type=int, default=1, help="server processes; one to a core")
    serve.add_argument(
        "--allow-websocket-origin", action="append", default=[], metavar="HOST[:PORT]", help="what visitors type"
    )
    serve.add_argument("--prefix", default="", help="a path to serve under, behind a proxy")
    serve.add_argument("--show", action="store_true", help="open a browser")
    return parser


def parsed(argv: Sequence[str]) -> argparse.Namespace:
    # A leading space keeps argparse from taking -inf, -1e-3 or -log(x) for an option.
    guarded = [
        word if re.fullmatch(r"[^-].*|--.*|-[hno]|-n=?[0-9]+|", word, re.DOTALL) else f" {word}" for word in argv
    ]
    parser = _parser()
    options, rest = parser.parse_known_args(guarded)
    if unknown := [word for word in rest if word.startswith("-") or not hasattr(options, "words")]:
        parser.error(f"unknown argument {unknown[0].strip()}")
    options.words = [word.strip() for word in (*getattr(options, "words", ()), *rest)]
    return options
