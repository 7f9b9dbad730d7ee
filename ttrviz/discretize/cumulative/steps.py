"""The distribution function of point masses."""

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.discretize.cumulative.piece import Sides, running_sums, sums_from_the_right
from ttrviz.discretize.listing import Listed


class Steps:
    """A mass counts at the double that is nearest to its place."""

    # No other masses have noise.
    cause = "The eigenvectors of the matrix are computed in doubles, which give few digits of so small a mass."

    def __init__(self, masses: Listed) -> None:
        self.stops = self.knots = masses.x
        self.log_mass, self.error = masses.log_mass, masses.error
        below, above = running_sums(masses.sizes), sums_from_the_right(masses.sizes)
        self._below, self._above = below / below[-1], above / above[0]
        self._errors = np.zeros(len(below))
        if np.any(masses.noise):
            # The masses err independently, so their errors add as squares.
            errors = masses.noise * masses.sizes / below[-1]
            before, after = (np.hypot.accumulate(np.r_[0, each]) for each in (errors, errors[::-1]))
            self._errors = np.where(below < above, before, after[::-1])

    def sides(self, x: Array) -> Sides:
        count = np.searchsorted(self.stops, x, side="right")
        return Sides(self._below[count], self._above[count], self._errors[count])

    def draw(self, count: int, generator: np.random.Generator) -> Array:
        return self.stops[np.searchsorted(self._below, generator.random(count), side="right") - 1]
