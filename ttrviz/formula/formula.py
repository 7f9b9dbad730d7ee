"""A parsed formula with values for its parameters."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, HARDWARE, Array, floats
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.numbers import exact_number, real_array
from ttrviz.formula.accurate import values
from ttrviz.formula.evaluation import Points
from ttrviz.formula.functions import spelled_out
from ttrviz.formula.latex import latex
from ttrviz.formula.parser import parse
from ttrviz.formula.tree import Node, bound

Integrand = str | Callable[[Array], Any]


@dataclass(frozen=True)
class Formula:
    """A function of x, from text.

    >>> float(formula("2x^2 + t", {"t": 0.5})(3.0))
    18.5
    """

    text: str = field(compare=False)
    parsed: Node = field(repr=False)
    parameters: tuple[tuple[str, Fraction], ...] = ()

    @cached_property
    def tree(self) -> Node:
        return bound(spelled_out(self.parsed), dict(self.parameters))

    @property
    def latex(self) -> str:
        return latex(self.parsed)

    def __call__(self, x: Any) -> Array:
        at = real_array(x, "x")
        return floats(values(self.tree, Points(at.ravel()), HARDWARE, 8 * DOUBLE.eps)).reshape(at.shape)


def free_names(text: str) -> list[str]:
    """The parameters of a formula, in the order in which they first appear."""
    return list(dict.fromkeys(node.text for node in parse(text).walk() if node.op == "name"))


def formula(text: str, parameters: Mapping[str, Any] | None = None) -> Formula:
    names = free_names(text)
    if parameters is not None and not isinstance(parameters, Mapping):
        raise TtrvizError("parameters must map names to numbers, as in {'t': 0.5}.", "parameters")
    given = dict(parameters or {})
    if missing := [name for name in names if name not in given]:
        raise TtrvizError(
            f"Unknown name {quoted(missing[0])} in the formula: the variable is x. "
            f"If it is a parameter, give it a value.",
            "formula",
        )
    if unused := [name for name in given if name not in names]:
        raise TtrvizError(f"The formula has no parameter {quoted(unused[0])}.", "parameters")
    return Formula(text, parse(text), tuple((name, exact_number(given[name], name)) for name in names))


def sampled(f: Integrand, x: Array) -> Array:
    """The values at x of a user's formula or function, which may be vectors: x is the last axis."""
    if not isinstance(f, str) and not callable(f):
        raise TtrvizError(f"Expected a formula or a function of x, not {type(f).__name__}.", "f")
    function = formula(f) if isinstance(f, str) else f
    with np.errstate(all="ignore"):
        try:
            found = np.asarray(function(x.copy()))
        except (TypeError, ValueError):
            # A function written for one number at a time, such as math.exp.
            found = np.array([function(point) for point in x.tolist()]).T
    if found.ndim == 0:
        return np.full(len(x), found)
    if found.shape[-1] != len(x):
        raise TtrvizError(f"The function returned shape {found.shape} for {len(x)} points.", "f")
    return found


def sampled_finite(f: Integrand, x: Array) -> Array:
    found = sampled(f, x)
    bad = ~(abs(found) < math.inf).reshape(-1, len(x)).all(axis=0)
    if bad.any():
        raise TtrvizError(f"The function is undefined or infinite at the node x = {x[bad][0]:.6g}.", "f")
    return found
