"""Segments: the pieces of an interval, each described by the logarithm of the distance to one breakpoint."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from ttrviz.core.arithmetic import Array, floats, nearest_double
from ttrviz.core.caches import cached_property


@dataclass(frozen=True)
class Segment:
    """The points breakpoint + step exp(u). u ends at 0, halfway to the next breakpoint, unless this is a tail."""

    breakpoint: Fraction
    step: Fraction
    is_tail: bool = False

    def __hash__(self) -> int:
        # Segments and their panels are keys in every stage, and a Fraction is slow to hash.
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.breakpoint.as_integer_ratio(), self.step.as_integer_ratio()))

    @cached_property
    def log_step(self) -> float:
        return log_abs(self.step)

    def x(self, u: Array | float) -> Array:
        """The points as doubles."""
        with np.errstate(all="ignore"):
            return nearest_double(self.breakpoint) + nearest_double(self.step) * np.exp(floats(u))

    def mirrored(self) -> "Segment":
        return Segment(-self.breakpoint, -self.step, self.is_tail)


def log_abs(value: Fraction) -> float:
    """log |value|, also where the value is beyond the range of doubles."""
    return math.log(abs(value.numerator)) - math.log(value.denominator)


def segments_between(breakpoints: list[Fraction], lo: Fraction | None, hi: Fraction | None) -> list[Segment]:
    """From left to right: two segments between neighbouring breakpoints, and a tail for an end that is None."""
    segments = []
    if lo is None:
        segments.append(_tail(breakpoints[0], -1))
    for left, right in pairwise(breakpoints):
        segments += [Segment(left, (right - left) / 2), Segment(right, (left - right) / 2)]
    if hi is None:
        segments.append(_tail(breakpoints[-1], 1))
    return segments


def _tail(start: Fraction, direction: int) -> Segment:
    """A tail has no length of its own, so its step is the size of its breakpoint, or 1 if that is 0."""
    return Segment(start, direction * (abs(start) or Fraction(1)), is_tail=True)
