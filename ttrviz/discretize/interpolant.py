"""The density that a table stands for: a line, or a monotone cubic, in each cell between two knots."""

from dataclasses import dataclass

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, WIDE, Arithmetic, Array, floats
from ttrviz.core.caches import cached_property
from ttrviz.measures.sources import Table


@dataclass(frozen=True)
class Interpolant:
    table: Table

    @cached_property
    def slopes(self) -> Array:
        """The slopes of the cubic at the knots."""
        if self.table.slopes is not None:
            return self.table.slopes
        # Importing scipy.interpolate is slow, and only tables need it.
        from scipy.interpolate import PchipInterpolator

        # In units of order 1, since the interpolant divides by cubes of the steps.
        x, w = self.table.x, self.table.values
        x_unit, w_unit = _power_of_two_below(x[-1] - x[0]), _power_of_two_below(w.max())
        with np.errstate(all="ignore"):
            return PchipInterpolator(x / x_unit, w / w_unit)(x / x_unit, nu=1) * (w_unit / x_unit)

    def in_cells(self, cells: Array, t: Array, arithmetic: Arithmetic) -> Array:
        """The density at the share t of each cell. Cell k runs from knot k to knot k + 1."""
        x, w = self.table.x, self.table.values
        left, right = arithmetic.array(w[cells]), arithmetic.array(w[cells + 1])
        s = 1 - t
        if self.table.interpolation == "linear":
            return left * s + right * t
        # Bernstein's form has no negative term, so rounding cannot take the cubic below 0.
        width, zero = arithmetic.array(x[cells + 1]) - arithmetic.array(x[cells]), arithmetic.number(0)
        inner_left = np.maximum(3 * left + width * arithmetic.array(self.slopes[cells]), zero)
        inner_right = np.maximum(3 * right - width * arithmetic.array(self.slopes[cells + 1]), zero)
        return s * s * (left * s + inner_left * t) + t * t * (inner_right * s + right * t)

    def values_and_slopes(self, x: Array) -> tuple[Array, Array]:
        """At points within the table's span. A straight line's slopes are not needed, and are NaN."""
        knots, w = self.table.x, self.table.values
        cells = np.clip(np.searchsorted(knots, x) - 1, 0, len(knots) - 2)
        with WIDE.active():
            width = WIDE.array(knots[cells + 1]) - knots[cells]
            t = (WIDE.array(x) - knots[cells]) / width
            values, s = floats(self.in_cells(cells, t, WIDE)), 1 - t
            if self.table.interpolation == "linear":
                return values, np.full(len(x), np.nan)
            from_ends = s * (s - 2 * t) * self.slopes[cells] + t * (t - 2 * s) * self.slopes[cells + 1]
            return values, floats(from_ends + 6 * s * t * (WIDE.array(w[cells + 1]) - w[cells]) / width)

    def log_density(self, x: Array) -> Array:
        """The logarithm of the density, in doubles, at points within the table's span."""
        knots = self.table.x
        cells = np.clip(np.searchsorted(knots, x) - 1, 0, len(knots) - 2)
        with DOUBLE.active():
            return np.log(self.in_cells(cells, (x - knots[cells]) / np.diff(knots)[cells], DOUBLE))


def _power_of_two_below(value: float) -> float:
    """A unit by which doubles are divided exactly."""
    _, exponent = np.frexp(value)
    return np.ldexp(1.0, exponent - 1)
