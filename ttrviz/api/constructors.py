"""Making a measure from a weight, from point masses or from moments."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any

import gmpy2
import numpy as np

from ttrviz.api.measure import Measure
from ttrviz.core import limits
from ttrviz.core.arithmetic import Array, fraction
from ttrviz.core.errors import TtrvizError
from ttrviz.core.numbers import exact_number, exact_text, finite_vector
from ttrviz.formula.formula import Formula
from ttrviz.formula.formula import formula as parsed
from ttrviz.measures.function import Function
from ttrviz.measures.interval import interval
from ttrviz.measures.sources import Atoms, Moments, Part, Weight


def weight(
    formula: str | Callable[[Array], Any],
    lo: Any = -math.inf,
    hi: Any = math.inf,
    exponents: Sequence[Any] | None = None,
    parameters: Mapping[str, Any] | None = None,
    log: bool = False,
) -> Measure:
    """w(x) dx on the interval (lo, hi), from a formula or a NumPy function.

    `exponents` [left, right] are the powers of the distance to each end. They are read off the
    weight, so they are needed only where a function's rounding hides them. With `log`, the formula
    or function gives log w.

    >>> weight("(1 - x)^s", -1, 1, parameters={"s": -0.5})
    <Measure: (1 - x)^s on (-1, 1) with s = -0.5>
    """
    density: Formula | Function
    left, right = interval(lo, hi)
    if callable(formula):
        if parameters:
            raise TtrvizError("parameters are for a formula. Bind a function's with functools.partial.", "parameters")
        density = Function(formula, bool(log), left.approximately, right.approximately)
    else:
        density = parsed(formula, parameters)
        if log:
            density = parsed(f"exp({formula})", parameters)
    return Measure((Part(Weight(density, left, right, _exponents(exponents))),))


def _exponents(given: Any) -> tuple[Fraction | None, Fraction | None]:
    if given is None:
        return None, None
    if isinstance(given, str) or not hasattr(given, "__len__") or len(given) != 2:
        raise TtrvizError("exponents must be a pair [left, right]; either may be None.", "exponents")
    left, right = (None if each is None else exact_number(each, "exponents") for each in given)
    for exponent in (left, right):
        if exponent is not None and exponent <= -1:
            raise TtrvizError(
                f"The exponent {exact_text(exponent)} is not integrable: an exponent must be above -1.", "exponents"
            )
    return left, right


def masses(at: Any, mass: Any = 1.0) -> Measure:
    """Point masses. One number for `mass` serves every point; equal points merge, and zero masses drop out.

    >>> masses([1, 2, 2], [1, 1, 3])
    <Measure: 2 point masses>
    """
    return Measure((Part(atoms(finite_vector(at, "at"), mass, "mass")),))


def atoms(x: Array, given: Any, name: str) -> Atoms:
    values = finite_vector(given, name)
    one_for_all = np.ndim(given) == 0
    if not one_for_all and len(values) != len(x):
        raise TtrvizError(f"There are {len(x):,} points but {len(values):,} values in {name}.", name)
    if values.min() < 0:
        first = int(np.argmax(values < 0))
        raise TtrvizError(f"The mass {values[first]:g} at x = {x[first]:g} is negative. Masses must be positive.", name)
    if not values.any():
        raise TtrvizError("Every mass is zero, so there is no measure. Masses must be positive.", name)
    if one_for_all:
        x = np.sort(x)
    else:
        order = np.argsort(x, kind="stable")
        order = order[values[order] > 0]
        x, values = x[order], values[order]
    starts = np.flatnonzero(np.r_[True, x[1:] != x[:-1]])
    with np.errstate(over="ignore"):
        totals = np.diff(starts, append=len(x)) * values[0] if one_for_all else np.add.reduceat(values, starts)
    if np.isinf(totals.max()):
        raise TtrvizError("The masses at one point add up to more than a double can hold.", name)
    return Atoms(x[starts] + 0.0, totals)


def from_moments(moments: Iterable[Any]) -> Measure:
    """The measure with moments m_0, m_1, ...; 2n of them give n coefficients.

    Integers, fractions and decimal strings are exact. A float is uncertain in its last digit, and the
    result says how many coefficients that supports.

    >>> from_moments([2, 0, "2/3", 0])
    <Measure: 4 moments>
    """
    if isinstance(moments, str) or not isinstance(moments, Iterable):
        raise TtrvizError("moments must be a list of numbers m_0, m_1, ...", "moments")
    given = list(islice(moments, 2 * limits.MAX_N + 1))
    if len(given) > 2 * limits.MAX_N:
        raise TtrvizError(f"There are more moments than the limit of {2 * limits.MAX_N:,}.", "moments")
    if len(given) < 2:
        raise TtrvizError("At least two moments, m_0 and m_1, are needed for one coefficient.", "moments")
    values, uncertainties = zip(*(_moment(value, f"moments[{k}]") for k, value in enumerate(given)))
    if values[0] <= 0:
        raise TtrvizError("The first moment m_0 is the mass, and must be positive.", "moments")
    return Measure((Part(Moments(values, uncertainties)),))


def _moment(value: Any, name: str) -> tuple[Fraction, Fraction]:
    exact = exact_number(value, name)
    if isinstance(value, float | np.floating):
        return fraction(value), fraction(np.spacing(np.abs(value))) / 2 if exact else Fraction(0)
    return exact, abs(exact) / 2**value.precision if isinstance(value, gmpy2.mpfr) else Fraction(0)
