"""The values of a user's integrand, which may be complex or have several components, at the points of a measure."""

import numpy as np

from ttrviz.core.arithmetic import WIDE, Array, floats
from ttrviz.core.errors import TtrvizError
from ttrviz.core.jacobi_matrix import Frame
from ttrviz.core.mpmath_numbers import as_doubles, point_by_point
from ttrviz.core.places import Places
from ttrviz.formula import accurate
from ttrviz.formula.formula import Integrand, formula, sampled
from ttrviz.formula.points import Points
from ttrviz.measures.sources import Part

# A formula's values are right to less than the rounding of a double.
VALUE_TOLERANCE = 2.0**-56


class Sampler:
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

    def inside(self, part: Part, source_x: Array) -> Array:
        """At nodes of a weight. One that has been rounded onto an end or a singular point moves off it."""
        lo, hi = part.span
        x = np.clip(part.placed(source_x), np.nextafter(lo, hi), np.nextafter(hi, lo))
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
