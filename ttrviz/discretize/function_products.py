"""A part times a user's function. A formula is kept beside a source, but a function becomes part of it."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError
from ttrviz.discretize.function_values import signed_log
from ttrviz.discretize.integration.weights import landmarks_of
from ttrviz.measures.function import Function
from ttrviz.measures.sources import Atoms, Multiplier, Part, Weight


def times_function(part: Part, f: Callable[..., Any]) -> Part:
    source = part.source

    def multiplier(x: Array) -> Any:
        return f(part.placed(x) if part.is_moved else x)

    multiplier.__name__ = getattr(f, "__name__", "function")
    factor = Function(multiplier, False, *source.span)
    if isinstance(source, Atoms):
        return replace(part, source=_masses_times(part, source, factor))
    if not isinstance(source, Weight):
        raise TtrvizError(
            "A table, moments or a discrete SciPy distribution can be multiplied only by a formula.", "formula"
        )
    if isinstance(source.density, Function):
        density = replace(_product(source.density, factor), landmarks=landmarks_of(source))
        return replace(part, source=Weight(density, source.lo, source.hi))
    own = Multiplier(source.density, Fraction(0), Fraction(1))
    return replace(part, source=Weight(factor, source.lo, source.hi), multipliers=(own, *part.multipliers))


def _masses_times(part: Part, masses: Atoms, factor: Function) -> Atoms:
    with np.errstate(all="ignore"):
        values = masses.values * factor.values(masses.x)
    faults = ~((values >= 0) & (values < math.inf))
    if faults.any():
        x = part.placed(masses.x[faults][0])
        raise TtrvizError(f"The multiplier is negative, undefined or infinite at x = {x:.6g}.", "formula")
    if not values.any():
        raise TtrvizError("The multiplier is zero at every mass. Leave the masses out.", "formula")
    return Atoms(masses.x[values > 0], values[values > 0])


def _product(first: Function, second: Function) -> Function:
    def product(x: Array) -> Array:
        (first_sign, first_log), (second_sign, second_log) = (signed_log(each, x) for each in (first, second))
        return np.where(first_sign * second_sign >= 0, first_log + second_log, math.nan)

    return Function(product, True, first.lo, first.hi)
