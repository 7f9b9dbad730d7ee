"""Each command's arguments and what it does, and the one table of commands."""

import os
import re
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ttrviz.api import quadrature
from ttrviz.api.coefficients import MethodChoice, recurrence
from ttrviz.api.recurrence import Recurrence
from ttrviz.api.rule import Rule
from ttrviz.cli.errors import UsageError
from ttrviz.cli.measure import add_measure_arguments, measure_of, split_parameters
from ttrviz.cli.method_files import methods_in
from ttrviz.core import limits
from ttrviz.core.arithmetic import nearest_double
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.numbers import exact_number
from ttrviz.files import atomic, results
from ttrviz.methods.declaration import name_of
from ttrviz.saving import save
from ttrviz.solve.named.registry import DEFAULT_KEYS, METHODS

# What a command prints. Only npz is bytes.
Output = str | bytes

RULES: dict[str, Callable[..., Rule]] = {
    "gauss": quadrature.gauss,
    "radau": quadrature.radau,
    "lobatto": quadrature.lobatto,
    "kronrod": quadrature.kronrod,
    "anti-gauss": quadrature.anti_gauss,
}
# It takes a list of sizes where the others take n.
NESTED_RULE = "patterson"
# The options that prescribe a node, and the rule that has each.
RULE_OF_NODE = {"end": "radau", "lo": "lobatto", "hi": "lobatto"}
# Panel's own default.
DEFAULT_PORT = 5006
# A port is a number of 16 bits.
MAX_PORT = 65_535
# More than most machines have cores, so a larger number is probably a slip.
MAX_PROCESSES = 256


@dataclass(frozen=True)
class Command:
    """The first of the `examples` is also in the main help. A server has no progress bar, and no output to wait for."""

    summary: str
    add_arguments: Callable[[ArgumentParser], None]
    run: Callable[[Namespace], Output]
    examples: tuple[str, ...]
    is_server: bool = False


def _add_result_arguments(parser: ArgumentParser) -> None:
    add_measure_arguments(parser)
    parser.add_argument("--method", type=str.lower, choices=("auto", *METHODS), default="auto")
    parser.add_argument("--format", choices=results.FORMATS, help="default: csv, or the ending of the output file")


def _delivered(result: Recurrence | Rule, options: Namespace, convention: str = "paper") -> Output:
    """Write the result to the output file, or else return it to be printed."""
    ending = Path(options.output or "").suffix.lower().lstrip(".")
    kind = options.format or ending or "csv"
    if kind not in results.FORMATS:
        raise UsageError(f"Cannot tell the format from {quoted(options.output)}. Use .csv, .json or .npz, or --format.")
    content = results.encoded(result, kind, convention)
    if options.output:
        atomic.write(options.output, content)
        return ""
    return content if kind == "npz" else content.decode()


def _add_coeffs_arguments(parser: ArgumentParser) -> None:
    _add_result_arguments(parser)
    parser.add_argument(
        "--convention", choices=results.CONVENTIONS, default="paper", help="orthonormal a, b or Gautschi's alpha, beta"
    )


def _coeffs(options: Namespace) -> Output:
    result = recurrence(measure_of(options), options.n, options.method, options.bits)
    if result.reason:
        warnings.warn(f"{options.method} broke down, and the later rows are nan. {result.reason}", stacklevel=1)
    return _delivered(result, options, options.convention)


def _rule_name(word: str) -> str:
    return word.lower().replace("_", "-")


def _add_gauss_arguments(parser: ArgumentParser) -> None:
    _add_result_arguments(parser)
    parser.add_argument(
        "--rule",
        type=_rule_name,
        choices=(*RULES, NESTED_RULE),
        default="gauss",
        help="radau and lobatto pin the ends of the support; kronrod has 2n + 1 nodes, and anti-gauss n + 1",
    )
    parser.add_argument(
        "--sizes",
        metavar="N,N,...",
        help="patterson's nested sizes, which lead to -n or include it (default: k before 2k + 1, as in 1,3,7,15)",
    )
    parser.add_argument("--end", type=str.strip, help="radau's prescribed node, such as 0 or -pi/2 (default: an end)")
    parser.add_argument("--lo", type=str.strip, help="lobatto's left node (default: the left end)")
    parser.add_argument("--hi", type=str.strip, help="lobatto's right node (default: the right end)")


def _prescribed_nodes(options: Namespace) -> dict[str, str]:
    given = {name: getattr(options, name) for name in RULE_OF_NODE if getattr(options, name) is not None}
    for name in given:
        if options.rule != RULE_OF_NODE[name]:
            raise UsageError(
                f"--{name} prescribes a node of --rule {RULE_OF_NODE[name]}, not of {options.rule}. "
                "The ends of an interval come after its formula."
            )
    return given


def _nested_sizes(options: Namespace) -> list[int]:
    """The sizes of Patterson's rules, n among them. Any other rule has none."""
    if options.rule != NESTED_RULE:
        if options.sizes is not None:
            raise UsageError(f"--sizes belongs to --rule {NESTED_RULE}, not to {options.rule}.")
        return []
    (n,) = quadrature.checked_sizes([options.n])
    if options.sizes is None:
        return _halved_sizes(n)
    words = re.split(r"[\s,]+", options.sizes.strip(" ,[]"))
    if not all(re.fullmatch(r"[0-9]{1,9}", word) for word in words):
        raise UsageError(
            f"--sizes takes whole numbers with commas, such as 1,3,9, not {quoted(options.sizes.strip())}."
        )
    sizes = quadrature.checked_sizes(map(int, words))
    if n < sizes[-1] and n not in sizes:
        raise UsageError(f"-n {n} is not one of --sizes, and does not come after them.")
    return sizes if n in sizes else [*sizes, n]


def _halved_sizes(n: int) -> list[int]:
    if n % 2 == 0:
        raise UsageError(f"Without --sizes, a Patterson rule extends k nodes to 2k + 1, and {n} is even. Give --sizes.")
    sizes = [n]
    while sizes[0] > 1 and sizes[0] % 2:
        sizes.insert(0, sizes[0] // 2)
    return sizes


def _gauss(options: Namespace) -> Output:
    nodes, sizes = _prescribed_nodes(options), _nested_sizes(options)
    mu = measure_of(options)
    if options.method == "auto" and sizes:
        rule = quadrature.patterson(mu, sizes, options.bits)[sizes.index(options.n)]
    elif options.method == "auto":
        rule = RULES[options.rule](mu, options.n, bits=options.bits, **nodes)
    elif options.rule == "gauss":
        rule = recurrence(mu, options.n, options.method, options.bits).gauss()
    else:
        raise UsageError("A named --method gives only its Gauss rule.")
    return _delivered(rule, options)


def _add_compare_arguments(parser: ArgumentParser) -> None:
    add_measure_arguments(parser)
    parser.add_argument("--method", action="append", help=f"some of {','.join(METHODS)} (default: the paper's eight)")
    _add_method_files(parser)


def _add_method_files(parser: ArgumentParser) -> None:
    words = "a Python file whose methods are added; it is run"
    parser.add_argument("--methods", action="append", default=[], metavar="FILE.py", help=words)


def _compare(options: Namespace) -> Output:
    from ttrviz.analysis import comparison  # The other commands start sooner without it.

    own = methods_in(options.methods)
    named = [name for listed in options.method for name in listed.split(",")] if options.method else DEFAULT_KEYS
    # The file's methods all run, so naming one of them adds nothing.
    methods = [*(name for name in named if name in METHODS or name not in map(name_of, own)), *own]
    found = comparison.compare(measure_of(options), options.n, methods, options.bits)
    if not options.output:
        return f"{found}\n"
    if Path(options.output).suffix.lower() in (".txt", ""):
        atomic.write(options.output, f"{comparison.comparison_text(found, 'utf-8')}\n".encode())
    else:
        save(found, options.output)
    return ""


def _add_paper_arguments(parser: ArgumentParser) -> None:
    words = "their numbers, from 1 (default: all), and NAME=VALUE for parameters"
    parser.add_argument("words", nargs="*", metavar="EXPERIMENT", help=words)


def _paper(options: Namespace) -> Output:
    # The other commands start sooner without these.
    from ttrviz.analysis.paper.catalog import EXPERIMENTS
    from ttrviz.analysis.paper.printed import CREDIT
    from ttrviz.analysis.wording import plain

    numbers, parameters = split_parameters(options.words)
    experiments = {str(number): experiment for number, experiment in enumerate(EXPERIMENTS, 1)}
    if any(number not in experiments for number in numbers) or (parameters and len(numbers) != 1):
        raise UsageError(
            f"Give experiments by number, from 1 to {len(EXPERIMENTS)}. "
            "Parameters need a single one, as in: paper 2 xi=0.3."
        )
    values = {name: nearest_double(exact_number(text, name)) for name, text in parameters.items()}
    paragraphs = [f"Ours, and in brackets the figures printed in {CREDIT}. --- is a breakdown."]
    for number in numbers or experiments:
        experiment = experiments[number]
        paragraphs.append(f"{number}. {experiment.title}\nThe paper concludes: {plain(experiment.conclusion)}")
        paragraphs.extend(str(table) for table in experiment.run(values).tables)
        paragraphs.append("\n".join(f"- {plain(sentence)}" for sentence in experiment.differences))
    return "\n\n".join(paragraphs) + "\n"


def _add_serve_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--address", default="127.0.0.1", help="default: 127.0.0.1, this machine only")
    parser.add_argument("--port", type=int, default=DEFAULT_PORT)
    parser.add_argument("--num-procs", type=int, default=1, help="server processes; one to a core")
    parser.add_argument(
        "--allow-websocket-origin", action="append", default=[], metavar="HOST[:PORT]", help="what visitors type"
    )
    parser.add_argument("--prefix", default="", help="a path to serve under, behind a proxy")
    parser.add_argument("--show", action="store_true", help="open a browser")
    _add_method_files(parser)


def _serve(options: Namespace) -> Output:
    port = limits.whole_number(options.port, "--port", 1, MAX_PORT)
    processes = limits.whole_number(options.num_procs, "--num-procs", 1, MAX_PROCESSES)
    if processes > 1 and not hasattr(os, "fork"):
        raise TtrvizError("--num-procs needs Linux or macOS.")
    methods: list[MethodChoice] = [*DEFAULT_KEYS, *own] if (own := methods_in(options.methods)) else []
    from ttrviz.dashboards import server  # Panel takes seconds to import.

    server.serve(
        options.address, port, options.allow_websocket_origin, processes, options.prefix, options.show, methods
    )
    return ""


COMMANDS = {
    "coeffs": Command(
        "print recurrence coefficients",
        _add_coeffs_arguments,
        _coeffs,
        examples=(
            'ttrviz coeffs "exp(-x^4)" -inf inf -n 20',
            'ttrviz coeffs "-log(x)" 0 1 -n 10 --bits 200 --convention monic',
            "ttrviz coeffs freud alpha=6 rho=0.5 -n 40 --method hd",
            "ttrviz coeffs --samples wind.csv --column wind_speed -n 5",
        ),
    ),
    "gauss": Command(
        "print a quadrature rule",
        _add_gauss_arguments,
        _gauss,
        examples=(
            'ttrviz gauss "exp(-t*x^2)" 0 inf t=2 -n 10',
            "ttrviz gauss jacobi alpha=1 -n 7 --rule lobatto -o rule.json",
            "ttrviz gauss hermite -n 5 --rule radau --end -pi",
            "ttrviz gauss laguerre -n 5 --rule anti-gauss",
            "ttrviz gauss jacobi -n 15 --rule patterson",
            "ttrviz gauss hermite -n 19 --rule patterson --sizes 1,3,9",
        ),
    ),
    "compare": Command(
        "print the diagnosis of each method",
        _add_compare_arguments,
        _compare,
        examples=("ttrviz compare freud -n 60", "ttrviz compare two_band -n 40 --method hd,mc"),
    ),
    "paper": Command(
        "print the paper's tables beside ours",
        _add_paper_arguments,
        _paper,
        examples=("ttrviz paper", "ttrviz paper 2 xi=0.3"),
    ),
    "serve": Command(
        "serve the explorer and the other pages",
        _add_serve_arguments,
        _serve,
        examples=("ttrviz serve --show",),
        is_server=True,
    ),
}
