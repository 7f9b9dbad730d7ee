"""The distribution function of point masses."""

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.discretize.cumulative.piece import Sides, running_sums, sums_from_the_right
from ttrviz.discretize.listing import Listed


class Steps:
    """A mass counts at the double that is nearest to its place."""

    def __init__(self, masses: Listed) -> None:
        self.stops = self.knots = masses.x
        self.log_mass, self.error, self._noise = masses.log_mass, masses.error, masses.noise
        below, above = running_sums(masses.sizes), sums_from_the_right(masses.sizes)
        self._below, self._above = below / below[-1], above / above[0]

    def sides(self, x: Array) -> Sides:
        count = np.searchsorted(self.stops, x, side="right")
        below, above = self._below[count], self._above[count]
        return Sides(below, above, self._noise * np.sqrt(np.minimum(below, above)))

    def draw(self, count: int, generator: np.random.Generator) -> Array:
        return self.stops[np.searchsorted(self._below, generator.random(count), side="right") - 1]
