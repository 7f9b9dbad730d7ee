"""What the distribution function needs of one part of a measure, and the steps that point masses give it."""

from fractions import Fraction
from typing import NamedTuple, Protocol

import numpy as np

from ttrviz.core.arithmetic import WIDE, Array, floats
from ttrviz.quadrature.discretization import InputError

# Places that are this many times their spread from 0 are measured from the first of them.
FAR_IN_SPREADS = 16


class Sides(NamedTuple):
    """The shares of the mass at or below each point, and above it. `error` bounds that of the smaller of the two."""

    below: Array
    above: Array
    error: Array


class Piece(Protocol):
    """`stops` are the places at which its distribution function jumps, starts or ends. Between two of its `knots`
    that is smooth. `error` is relative, and holds at every point. `cause` is a sentence on the error of its `sides`.
    """

    log_mass: Fraction
    error: InputError
    cause: str

    @property
    def stops(self) -> Array: ...

    @property
    def knots(self) -> Array: ...

    def sides(self, x: Array) -> Sides: ...

    def draw(self, count: int, generator: np.random.Generator) -> Array: ...


class Listed(NamedTuple):
    """Masses in the ratios of `sizes`. Those from eigenvectors are each off by their own relative `noise`.

    The ascending `places` may be wide numbers, so that 1/10 + 2/10 rounds to the same double as 3/10.
    """

    places: Array
    sizes: Array
    log_mass: Fraction
    error: InputError
    noise: Array = 0.0

    @property
    def x(self) -> Array:
        return floats(self.places) + 0.0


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


def running_sums(terms: Array) -> Array:
    """0, and then the sum of each number of leading terms.

    >>> running_sums(np.array([1.0, 2.0, 4.0]))
    array([0., 1., 3., 7.])
    """
    sums = np.r_[0, np.cumsum(terms)]
    # Knuth's two-sum finds what each addition has rounded away, so that the errors do not pile up.
    added = np.diff(sums)
    lost = (sums[:-1] - (sums[1:] - added)) + (terms - added)
    return np.maximum.accumulate(sums + np.r_[0, np.cumsum(lost)])


def sums_from_the_right(terms: Array) -> Array:
    """The sum of the terms from each index on, and then 0."""
    return running_sums(terms[::-1])[::-1]


def origin_for(places: Array) -> float:
    """0, unless wide places lie so far from it, for their spread, that doubles would lose digits of their offsets."""
    lo, hi = float(places.min()), float(places.max())
    return lo if min(abs(lo), abs(hi)) > FAR_IN_SPREADS * (hi - lo) else 0.0


def merged_masses(places: Array, sizes: Array) -> tuple[Array, Array]:
    """One place for each double that has mass, ascending, and the mass at each."""
    places, sizes = places[sizes > 0], sizes[sizes > 0]
    with WIDE.active():
        _, firsts, index = np.unique(floats(places - origin_for(places)), return_index=True, return_inverse=True)
    return places[firsts], np.bincount(index, sizes)
