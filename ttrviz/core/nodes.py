"""Nodes and weights: the one discrete picture of a measure that every method reads."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import LN2, Arithmetic, Array, exp, fraction, log
from ttrviz.core.caches import cached_property
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix

# No polynomial of a degree within the limits can lift a weight that is this far down.
NEGLIGIBLE_LOG_WEIGHT = -1e8
# A frame's centre is a multiple of its unit over this. With so few digits it is subtracted from most doubles
# exactly, and it is 0 for a symmetric measure.
CENTRE_STEPS = 64
# A second run centres its nodes elsewhere, at no short binary fraction, so that each is rounded differently.
SECOND_RUN_OFFSET = Fraction(1, 7)


class _Bulk(NamedTuple):
    """`mean` is measured from the origin, and 2^power is about the standard deviation."""

    log_mass: Fraction
    mean: Fraction
    power: int


@dataclass(frozen=True, eq=False)
class Nodes:
    """Points origin + x with weights exp(level + log_weights), in `arithmetic`."""

    x: Array
    log_weights: Array
    arithmetic: Arithmetic
    origin: Fraction = Fraction(0)
    level: Fraction = Fraction(0)

    def __len__(self) -> int:
        return len(self.x)

    @staticmethod
    def of_matrix(matrix: JacobiMatrix) -> "Nodes":
        """The Gauss rule of a matrix whose b[0] is 1, in the matrix's own arithmetic."""
        arithmetic, frame = matrix.arithmetic, matrix.frame
        y, log_weights = matrix.gauss()
        with arithmetic.active():
            return Nodes(y * arithmetic.number(frame.scale), log_weights, arithmetic, frame.origin, frame.log_mass)

    def only(self, chosen: Array | slice) -> "Nodes":
        return replace(self, x=self.x[chosen], log_weights=self.log_weights[chosen])

    def reversed(self) -> "Nodes":
        return self.only(slice(None, None, -1))

    def moved(self, shift: Fraction, scale: Fraction, log_factor: Fraction) -> "Nodes":
        """The points shift + scale x, with their weights multiplied by exp(log_factor)."""
        if (shift, scale, log_factor) == (0, 1, 0):
            return self
        with self.arithmetic.active():
            x = self.x if scale == 1 else self.x * self.arithmetic.number(scale)
        return replace(self, x=x, origin=shift + scale * self.origin, level=self.level + log_factor)

    def using(self, arithmetic: Arithmetic) -> "Nodes":
        if arithmetic == self.arithmetic:
            return self
        with arithmetic.active():
            x, log_weights = arithmetic.array(self.x), arithmetic.array(self.log_weights)
        return replace(self, x=x, log_weights=log_weights, arithmetic=arithmetic)

    def log_mass(self) -> Fraction:
        return self._bulk.log_mass

    def frame(self, offset: Fraction = Fraction(0)) -> Frame:
        """Units in which the mean is about `-offset` and the standard deviation about 1."""
        log_mass, mean, power = self._bulk
        unit = Fraction(2) ** power
        centre = unit * (Fraction(round(CENTRE_STEPS * mean / unit), CENTRE_STEPS) + offset)
        with self.arithmetic.active():
            return Frame(self.origin + fraction(self.arithmetic.number(centre)), power, log_mass)

    @cached_property
    def _bulk(self) -> _Bulk:
        with self.arithmetic.active():
            top = self.log_weights.max()
            weights = exp(self.log_weights - top)
            mass = weights.sum()
            mean = (weights * self.x).sum() / mass
            variance = (weights * (self.x - mean) ** 2).sum() / mass
            # A single point has no deviation, and any positive length serves.
            power = math.ceil(float(log(variance or mean**2 or mass)) / (2 * LN2))
            return _Bulk(self.level + fraction(top) + fraction(log(mass)), fraction(mean), power)

    def in_frame(self, frame: Frame) -> tuple[Array, Array]:
        """The points and the log weights in other units."""
        number = self.arithmetic.number
        with self.arithmetic.active():
            x = self.x if frame.origin == self.origin else self.x - number(frame.origin - self.origin)
            x = x * number(1 / frame.scale) if frame.power else x
            return x, self.log_weights - number(frame.log_mass - self.level)


def joined(pieces: Sequence[Nodes]) -> Nodes:
    """All the nodes together, held about the origin of the heaviest piece."""
    if len(pieces) == 1:
        return pieces[0]
    heaviest = max(pieces, key=lambda piece: piece.level + fraction(piece.log_weights.max()))
    x, log_weights = zip(*(piece.in_frame(Frame(heaviest.origin, 0, heaviest.level)) for piece in pieces))
    return replace(heaviest, x=np.concatenate(x), log_weights=np.concatenate(log_weights))
