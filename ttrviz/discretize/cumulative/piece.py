"""What the distribution function needs of one part of a measure."""

from fractions import Fraction
from typing import NamedTuple, Protocol

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.discretize.discretization import InputError

# Sums of this many terms are added up apart, so that the rounding of millions does not pile up.
SUM_BLOCK = 256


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


def running_sums(terms: Array) -> Array:
    """0, and then the sum of each number of leading terms.

    >>> running_sums(np.array([1.0, 2.0, 4.0]))
    array([0., 1., 3., 7.])
    """
    if len(terms) <= SUM_BLOCK:
        return np.r_[0, np.cumsum(terms)]
    blocks = np.cumsum(np.pad(terms, (0, -len(terms) % SUM_BLOCK)).reshape(-1, SUM_BLOCK), axis=1)
    blocks += running_sums(blocks[:, -1])[:-1, None]
    return np.maximum.accumulate(np.r_[0, blocks.ravel()[: len(terms)]])


def sums_from_the_right(terms: Array) -> Array:
    """The sum of the terms from each index on, and then 0."""
    return running_sums(terms[::-1])[::-1]
