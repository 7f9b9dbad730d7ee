"""Coefficients and rules as CSV, JSON or npz, with every digit. docs/formats.md gives the formats."""

import io
import json
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ttrviz.api.recurrence import Recurrence
from ttrviz.api.rule import Rule
from ttrviz.core.arithmetic import DOUBLE_BITS, Arithmetic, Array, floats, is_precise
from ttrviz.core.errors import TtrvizError, quoted

COEFFICIENTS_FORMAT = "ttrviz coefficients"
VERSION = 1
FORMATS = ("csv", "json", "npz")
CONVENTIONS = {
    "paper": "x p_k = b[k] p_{k-1} + a[k] p_k + b[k+1] p_{k+1}, orthonormal, p_0 = 1 / b[0]",
    "monic": "pi_{k+1} = (x - alpha[k]) pi_k - beta[k] pi_{k-1}, monic as in Gautschi, beta[0] = mass",
}


@dataclass(frozen=True)
class _Contents:
    """What goes into a file: the facts `about` a result, and its columns. `layout` is "rule" or the convention."""

    layout: str
    bits: int
    about: dict[str, str | int | None]
    columns: dict[str, Array]

    def texts(self, name: str) -> list[str]:
        """A column, with digits enough to give each number back."""
        column = self.columns[name]
        if not is_precise(column):
            return [repr(value) for value in column.tolist()]
        digits = math.ceil(self.bits * math.log10(2)) + 1
        return [f"{value:.{digits}g}" for value in column]

    def precise_texts(self) -> dict[str, list[str]]:
        """The columns that are not doubles, for the formats whose numbers are."""
        if self.bits == DOUBLE_BITS:
            return {}
        return {name: self.texts(name) for name, column in self.columns.items() if is_precise(column)}


def encoded(result: Recurrence | Rule, kind: str, convention: str = "paper") -> bytes:
    """The content of a file in one of the `FORMATS`."""
    if convention not in CONVENTIONS:
        raise TtrvizError(f"convention must be 'paper' or 'monic', not {quoted(convention)}.", "convention")
    contents = _rule_contents(result) if isinstance(result, Rule) else _recurrence_contents(result, convention)
    if kind == "csv":
        return _as_csv(contents)
    if kind == "json":
        return _as_json(contents)
    return _as_npz(contents)


def _rule_contents(rule: Rule) -> _Contents:
    nodes, weights = rule.precise or (rule.nodes, rule.weights)
    return _Contents(
        layout="rule",
        bits=rule.bits,
        about={
            "format": "ttrviz rule",
            "version": VERSION,
            "kind": rule.kind,
            "degree": rule.degree,
            "bits": rule.bits,
        },
        columns={"node": nodes, "weight": weights, "log_weight": rule.log_weights},
    )


def _recurrence_contents(recurrence: Recurrence, convention: str) -> _Contents:
    a, b = recurrence.precise or (recurrence.a, recurrence.b)
    columns: dict[str, Array] = {"alpha": a, "beta": _beta(recurrence)} if convention == "monic" else {"a": a, "b": b}
    if recurrence.error is not None:
        columns["error"] = recurrence.error
    return _Contents(
        layout=convention,
        bits=recurrence.bits,
        about={
            "format": COEFFICIENTS_FORMAT,
            "version": VERSION,
            "convention": convention,
            "recurrence": CONVENTIONS[convention],
            "method": recurrence.method,
            "bits": recurrence.bits,
            "breakdown": recurrence.breakdown,
            "reason": recurrence.reason,
        },
        columns=columns,
    )


def _beta(recurrence: Recurrence) -> Array:
    """b², squared before b is rounded."""
    if recurrence.precise:
        _, b = recurrence.solution.unrounded
        with Arithmetic(recurrence.bits).active():
            return b**2
    _, beta = recurrence.monic()
    if (beta == 0).any() or np.isinf(beta).any():
        raise TtrvizError("beta = b² is beyond the range of a double. Use the paper's convention, or more bits.")
    return beta


def _as_csv(contents: _Contents) -> bytes:
    # The last column's name gives the convention, so that the file stays plain CSV, and all numbers.
    head = ["k", *contents.columns, f"{contents.layout}_format_version"]
    columns = [contents.texts(name) for name in contents.columns]
    rows = [[str(k), *cells, str(VERSION)] for k, cells in enumerate(zip(*columns))]
    return "".join(",".join(row) + "\n" for row in [head, *rows]).encode()


def _as_json(contents: _Contents) -> bytes:
    document: dict[str, object] = dict(contents.about)
    for name, column in contents.columns.items():
        # JSON has no NaN or infinity.
        document[name] = [value if math.isfinite(value) else None for value in floats(column).tolist()]
    if precise := contents.precise_texts():
        document["precise"] = precise
    return (json.dumps(document, indent=1) + "\n").encode()


def _as_npz(contents: _Contents) -> bytes:
    # None would need a pickle.
    arrays: dict[str, Any] = {name: value for name, value in contents.about.items() if value is not None}
    arrays |= {name: floats(column) for name, column in contents.columns.items()}
    arrays |= {f"precise_{name}": texts for name, texts in contents.precise_texts().items()}
    stream = io.BytesIO()
    np.savez(stream, **arrays)
    return stream.getvalue()
