"""A parsed formula with values for its parameters."""

import warnings
from collections.abc import Callable, Collection, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, WIDE, Array, Doubles, finite, floats
from ttrviz.core.caches import cached_property
from ttrviz.core.errors import DataWarning, TtrvizError, callers_level, quoted
from ttrviz.core.mpmath_numbers import as_doubles, point_by_point, unpacked_matrix
from ttrviz.core.numbers import RealLike, exact_number, real_array
from ttrviz.core.shield import users_precision
from ttrviz.formula.accurate import values
from ttrviz.formula.functions import spelled_out
from ttrviz.formula.latex import latex
from ttrviz.formula.parser import parse, parse_with_remark
from ttrviz.formula.pieces import pieces_spelled_out
from ttrviz.formula.points import Points
from ttrviz.formula.tree import Node, bound

# A formula in x, or a function of an array, or a function of one number.
Integrand = str | Callable[[Doubles], ArrayLike] | Callable[[float], ArrayLike]

# A few roundings of a double, which a formula with no cancellation meets without more bits.
VALUE_TOLERANCE = 8 * DOUBLE.eps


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
        """The tree to evaluate. `parsed` is the one to show, with names and functions as they were typed."""
        without_pieces = _of_bounded_size(pieces_spelled_out(self.parsed))
        return bound(_of_bounded_size(spelled_out(without_pieces)), dict(self.parameters))

    @property
    def latex(self) -> str:
        return latex(self.parsed)

    def __call__(self, x: ArrayLike) -> Doubles:
        at = real_array(x, "x")
        return floats(values(self.tree, Points(at.ravel()), WIDE, VALUE_TOLERANCE)).reshape(at.shape)


def _of_bounded_size(tree: Node) -> Node:
    limits.at_most(tree.size, limits.MAX_FORMULA_NODES, "operations in the formula", "formula")
    return tree


def free_names(text: str, given: Collection[str] = ()) -> list[str]:
    """The parameters of a formula, in the order in which they first appear. Those `given` are no functions."""
    return _names_in(parse(text, given))


def _names_in(tree: Node) -> list[str]:
    return list(dict.fromkeys(node.name for node in tree.walk() if node.op == "name"))


def parameter_names(text: str, given: Collection[str] = ()) -> list[str]:
    """Those in a formula. A name that is `given` is a parameter, whatever function has that name too."""
    return _names_in(parse_with_remark(text, given)[0])


def formula(text: str, parameters: Mapping[str, RealLike] | None = None) -> Formula:
    """Parse a formula. Each of its parameters must be given a value, and nothing else may be.

    A remark of the parser is a `DataWarning`. A page shows it beside the field, and so parses `quietly`.
    """
    if parameters is not None and not isinstance(parameters, Mapping):
        raise TtrvizError("parameters must map names to numbers, as in {'t': 0.5}.", "parameters")
    given = dict(parameters or {})
    parsed, remark = parse_with_remark(text, [name for name in given if isinstance(name, str)])
    names = _names_in(parsed)
    if missing := [name for name in names if name not in given]:
        raise TtrvizError(
            f"Unknown name {quoted(missing[0])} in the formula: the variable is x. "
            "If it is a parameter, give it a value.",
            "formula",
        )
    if unused := [name for name in given if name not in names]:
        raise TtrvizError(f"The formula has no parameter {quoted(unused[0])}.", "parameters")
    if remark:
        warnings.warn(remark, DataWarning, stacklevel=callers_level())
    return Formula(text, parsed, tuple((name, exact_number(given[name], name)) for name in names))


def sampled(f: Integrand, x: Array) -> Array:
    """The values at x of a user's formula or function, which may be vectors: x is the last axis."""
    if not isinstance(f, str) and not callable(f):
        raise TtrvizError(f"Expected a formula or a function of x, not {type(f).__name__}.", "f")
    function: Callable[..., ArrayLike] = formula(f) if isinstance(f, str) else f
    with np.errstate(all="ignore"), nullcontext() if isinstance(function, Formula) else users_precision():
        try:
            found = np.asarray(function(x.copy()))
        except (TypeError, ValueError):
            # A function written for one number at a time, such as math.exp or mpmath.exp.
            found = np.array(point_by_point(lambda point: unpacked_matrix(function(point)), x)).T
        found = as_doubles(found)
    if found.ndim == 0:
        return np.full(len(x), found)
    if found.shape[-1] != len(x):
        raise TtrvizError(f"The function returned shape {found.shape} for {len(x)} points.", "f")
    return found


def sampled_finite(f: Integrand, x: Array) -> Array:
    """As `sampled`, but a value that is not finite is refused."""
    found = sampled(f, x)
    is_finite = finite(found).reshape(-1, len(x)).all(axis=0)
    if not is_finite.all():
        raise TtrvizError(f"The function is undefined or infinite at the node x = {x[~is_finite][0]:.6g}.", "f")
    return found
