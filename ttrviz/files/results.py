"""Coefficients and rules as CSV, JSON or npz, with every digit. docs/formats.md gives the formats."""

import io
import json
import math
from typing import Any

import numpy as np

from ttrviz.api.recurrence import Recurrence
from ttrviz.api.rule import Rule
from ttrviz.core.arithmetic import DOUBLE_BITS, Arithmetic, Array, floats
from ttrviz.core.errors import TtrvizError, quoted

VERSION = 1
FORMATS = ("csv", "json", "npz")
CONVENTIONS = {
    "paper": "x p_k = b[k] p_{k-1} + a[k] p_k + b[k+1] p_{k+1}, orthonormal, p_0 = 1 / b[0]",
    "monic": "pi_{k+1} = (x - alpha[k]) pi_k - beta[k] pi_{k-1}, monic as in Gautschi, beta[0] = mass",
}


def _contents(result: Recurrence | Rule, convention: str) -> tuple[dict[str, Any], dict[str, Array]]:
    """What describes a result, and its columns."""
    if convention not in CONVENTIONS:
        raise TtrvizError(f"convention must be 'paper' or 'monic', not {quoted(convention)}.", "convention")
    if isinstance(result, Rule):
        nodes, weights = result.precise or (result.nodes, result.weights)
        about = {
            "format": "ttrviz rule",
            "version": VERSION,
            "kind": result.kind,
            "degree": result.degree,
            "bits": result.bits,
        }
        return about, {"node": nodes, "weight": weights, "log_weight": result.log_weights}
    a, b = result.precise or (result.a, result.b)
    columns = {"a": a, "b": b}
    if convention == "monic":
        with Arithmetic(result.bits).active():
            columns = {"alpha": a, "beta": result.solution.unrounded[1] ** 2 if result.precise else result.monic()[1]}
        if not result.precise and ((columns["beta"] == 0) | np.isinf(columns["beta"])).any():
            raise TtrvizError("beta = b² is beyond the range of a double. Use the paper's convention, or more bits.")
    about = {
        "format": "ttrviz coefficients",
        "version": VERSION,
        "convention": convention,
        "recurrence": CONVENTIONS[convention],
    }
    about |= {"method": result.method, "bits": result.bits, "breakdown": result.breakdown, "reason": result.reason}
    return about, columns if result.error is None else columns | {"error": result.error}


def _texts(column: Array, bits: int) -> list[str]:
    """Digits enough to give each number back."""
    if column.dtype != object:
        return [repr(value) for value in column.tolist()]
    return [f"{value:.{math.ceil(bits * math.log10(2)) + 1}g}" for value in column]


def encoded(result: Recurrence | Rule, kind: str, convention: str = "paper") -> bytes:
    about, columns = _contents(result, convention)
    texts = {name: _texts(column, result.bits) for name, column in columns.items()}
    digits = {
        name: texts[name] for name, column in columns.items() if result.bits != DOUBLE_BITS and column.dtype == object
    }
    if kind == "csv":
        # The last column's name gives the convention, so that the file stays plain CSV, and all numbers.
        head = ["k", *columns, f"{about.get('convention', 'rule')}_format_version"]
        rows = ([str(k), *cells, str(VERSION)] for k, cells in enumerate(zip(*texts.values())))
        return "".join(",".join(row) + "\n" for row in (head, *rows)).encode()
    if kind == "json":
        numbers = {
            name: [v if math.isfinite(v) else None for v in floats(column).tolist()] for name, column in columns.items()
        }
        return (json.dumps(about | numbers | ({"precise": digits} if digits else {}), indent=1) + "\n").encode()
    arrays: dict[str, Any] = {name: value for name, value in about.items() if value is not None}
    arrays |= {name: floats(column) for name, column in columns.items()}
    arrays |= {f"precise_{name}": text for name, text in digits.items()}
    np.savez(stream := io.BytesIO(), **arrays)
    return stream.getvalue()
