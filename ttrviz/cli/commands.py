"""What each command does. Each returns what goes to stdout."""

import os
import re
import warnings
from argparse import Namespace
from pathlib import Path

from ttrviz.analysis import comparison
from ttrviz.analysis.paper.catalog import EXPERIMENTS
from ttrviz.analysis.paper.printed import CREDIT
from ttrviz.api import quadrature
from ttrviz.api.coefficients import recurrence
from ttrviz.api.constructors import weight
from ttrviz.api.families import FAMILIES
from ttrviz.api.measure import Measure
from ttrviz.api.recurrence import Recurrence
from ttrviz.api.rule import Rule
from ttrviz.cli.arguments import UsageError
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.numbers import exact_number, nearest_double
from ttrviz.files import atomic, reading, results, saved
from ttrviz.files.table import Options
from ttrviz.saving import save


def _split(words: list[str]) -> tuple[list[str], dict[str, str]]:
    """The plain words, and the NAME=VALUE ones."""
    pairs = {word: re.fullmatch(r"(\w+)=(.*)", word) for word in words}
    return [word for word in words if not pairs[word]], {pair[1]: pair[2] for pair in pairs.values() if pair}


def _typed_measure(words: list[str], values: dict[str, str]) -> Measure:
    if len(words) == 3:
        return weight(words[0], words[1], words[2], parameters=values)
    key = words[0].lower().replace("-", "_") if len(words) == 1 else ""
    if key in FAMILIES:
        names = [slider.name for slider in FAMILIES[key].sliders]
        if unknown := [name for name in values if name not in names]:
            raise UsageError(f"{key} has no parameter {quoted(unknown[0])}. It has {', '.join(names)}.")
        exact = {name: exact_number(text, name) for name, text in values.items()}
        return FAMILIES[key].make(**exact)
    if key and not values and (key.endswith(".json") or os.path.isfile(words[0])):
        return saved.load(words[0])
    raise UsageError(
        f"Cannot take {quoted(' '.join(words))} as a measure. Give a formula in quotes and the ends of its interval, "
        f'as in "exp(-x^2)" -inf inf; or one of {", ".join(FAMILIES)}; or a saved .json.'
    )


def _measure(options: Namespace) -> Measure:
    limits.checked_n(options.n)
    limits.checked_bits(options.bits)
    words, values = _split(options.words)
    parts = [_typed_measure(words, values)] if words or values else []
    how = Options(options.column, options.weights, options.decimal, options.sheet, options.last_row)
    files = [(kind, path) for kind in reading.KINDS for path in getattr(options, kind)]
    if how != Options() and not files:
        raise UsageError("--column and the like need a file: --samples, --masses, --density or --moments.")
    parts += [reading.read(path, kind, how, options.interpolation) for kind, path in files]
    if not parts:
        raise UsageError('No measure was given. Try "exp(-x^2)" -inf inf, or freud alpha=4, or --samples FILE.')
    mu = sum(parts[1:], parts[0])
    return mu.normalized() if options.normalize else mu


def _delivered(result: Recurrence | Rule, options: Namespace) -> str | bytes:
    kind = options.format or Path(options.output or "").suffix.lower().lstrip(".") or "csv"
    if kind not in results.FORMATS:
        raise UsageError(f"Cannot tell the format from {quoted(options.output)}. Use .csv, .json or .npz, or --format.")
    content = results.encoded(result, kind, getattr(options, "convention", "paper"))
    if options.output:
        atomic.write(options.output, content)
        return ""
    return content if kind == "npz" else content.decode()


def coeffs(options: Namespace) -> str | bytes:
    result = recurrence(_measure(options), options.n, options.method, options.bits)
    if result.reason:
        warnings.warn(f"{options.method} broke down, and the later rows are nan. {result.reason}", stacklevel=1)
    return _delivered(result, options)


def gauss(options: Namespace) -> str | bytes:
    mu = _measure(options)
    if options.method == "auto":
        return _delivered(getattr(quadrature, options.rule)(mu, options.n, bits=options.bits), options)
    if options.rule != "gauss":
        raise UsageError("A named --method gives only its Gauss rule.")
    return _delivered(recurrence(mu, options.n, options.method, options.bits).gauss(), options)


def compare(options: Namespace) -> str:
    methods = options.method and ",".join(options.method).split(",")
    found = comparison.compare(_measure(options), options.n, methods, options.bits)
    if not options.output:
        return f"{found}\n"
    if Path(options.output).suffix.lower() == ".txt":
        atomic.write(options.output, f"{found}\n".encode())
    else:
        save(found, options.output)
    return ""


def paper(options: Namespace) -> str:
    words, values = _split(options.words)
    numbered = {str(number): experiment for number, experiment in enumerate(EXPERIMENTS, 1)}
    if any(word not in numbered for word in words) or (values and len(words) != 1):
        raise UsageError(
            "Give experiments by number, from 1 to 6. Parameters need a single one, as in: paper 2 xi=0.3."
        )
    blocks = [f"Ours, and in brackets the figures printed in {CREDIT}. --- is a breakdown."]
    for number in words or numbered:
        experiment = numbered[number]
        report = experiment.run({name: nearest_double(exact_number(text, name)) for name, text in values.items()})
        blocks.append(f"{number}. {experiment.title}\nThe paper concludes: {experiment.conclusion}")
        blocks += [*map(str, report.tables), "\n".join(f"- {sentence}" for sentence in experiment.differences)]
    return "\n\n".join(blocks) + "\n"


def serve(options: Namespace) -> None:
    port = limits.whole_number(options.port, "--port", 1, 65535)
    processes = limits.whole_number(options.num_procs, "--num-procs", 1, 256)
    if processes > 1 and not hasattr(os, "fork"):
        raise TtrvizError("--num-procs needs Linux or macOS.")
    from ttrviz.dashboards import server

    server.serve(options.address, port, options.allow_websocket_origin, processes, options.prefix, options.show)
