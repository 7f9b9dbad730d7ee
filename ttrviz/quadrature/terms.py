"""The terms of a quadrature sum whose weights include a user's function, and the values of that function.

It may be complex, or have several components.
"""

import math
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import WIDE, Array, floats
from ttrviz.core.errors import TtrvizError
from ttrviz.core.jacobi.matrix import Frame
from ttrviz.core.mpmath_numbers import as_doubles, point_by_point
from ttrviz.core.nodes import Nodes
from ttrviz.core.places import Places
from ttrviz.formula import accurate
from ttrviz.formula.formula import Integrand, formula, sampled
from ttrviz.formula.points import Points
from ttrviz.quadrature.discretization import FineAndCoarse

# A formula's values are right to less than the rounding of a double.
VALUE_TOLERANCE = 2.0**-56
# A node with a smaller weight, beside the largest, is left out: no value of f that is a double can lift it.
LOG_NEGLIGIBLE = -1_400.0

UNRESOLVED = "The function could not be resolved: it may oscillate, be noisy, or grow too fast."


class Terms(NamedTuple):
    """Places with the weights factors * exp(log_weights). The places are the last axis of the factors."""

    places: Places
    log_weights: Array
    factors: Array

    def only(self, chosen: Array) -> "Terms":
        return Terms(self.places.only(chosen), self.log_weights[chosen], self.factors[..., chosen])

    @property
    def log_largest(self) -> float:
        with np.errstate(all="ignore"):
            return float((floats(self.log_weights) + np.log(abs(self.factors))).max(initial=-math.inf))


TermSets = FineAndCoarse[list[Terms]]


class FunctionValues:
    """The points are the last axis of all values. `formula` is None for a Python function."""

    def __init__(self, f: Integrand) -> None:
        self._f, self.formula = f, formula(f) if isinstance(f, str) else None

    def values(self, x: Array) -> Array:
        """At doubles. They are NaN where a function of one number raises an arithmetic error."""
        try:
            found = sampled(self._f, x)
        except ArithmeticError:
            assert callable(self._f)
            found = as_doubles(np.array(point_by_point(self._f, x)).T)
        if found.dtype.kind not in "fiubc":
            try:
                return found.astype(float)
            except (TypeError, ValueError):
                raise TtrvizError("The function must return numbers.", "f") from None
        return found.astype(np.result_type(found, float), copy=False)

    def at(self, places: Places) -> Array:
        """A formula gets more digits of the places than a double has."""
        with WIDE.active():
            x = places.in_frame(Frame(), WIDE)
        if self.formula is None:
            return self.values(floats(x))
        return floats(accurate.values(self.formula.tree, Points(x), WIDE, VALUE_TOLERANCE))

    def finite_at(self, places: Places, may_fail: Array) -> Array:
        """A value that is not finite is 0 where it `may_fail`, and is refused elsewhere."""
        found = self.at(places)
        fails = _fails(found)
        if (fails & ~may_fail).any():
            _refuse(float(places.only(np.flatnonzero(fails & ~may_fail)[:1]).exactly()[0]))
        return np.where(fails, 0, found)

    def inside(self, x: Array, lo: float, hi: float) -> Array:
        """At nodes of a weight. One that has been rounded onto an end or a singular point moves off it."""
        x = np.clip(x, np.nextafter(lo, hi), np.nextafter(hi, lo))
        found = self.values(x).copy()
        for towards in (lo, hi):
            if (fails := _fails(found)).any():
                found[..., fails] = self.values(np.nextafter(x[fails], towards))
        if (fails := _fails(found)).any():
            _refuse(x[fails][0])
        return found


def _fails(values: Array) -> Array:
    return ~np.isfinite(values).all(axis=tuple(range(values.ndim - 1)))


def _refuse(x: float) -> None:
    raise TtrvizError(f"The function is undefined or infinite at the node x = {x:.6g}.", "f")


def without_negligible(nodes: Nodes) -> Nodes:
    log_weights = floats(nodes.log_weights)
    return nodes.only(log_weights > log_weights.max(initial=-math.inf) + LOG_NEGLIGIBLE)
