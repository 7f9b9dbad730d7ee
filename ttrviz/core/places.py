"""Points of the real line that keep every digit they were given with."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import Arithmetic, Array, fraction, is_precise, nearest_double
from ttrviz.core.jacobi.matrix import Frame
from ttrviz.core.mpmath_numbers import array_from_mpmath
from ttrviz.core.numbers import real_array


@dataclass(frozen=True, eq=False)
class Places:
    """The points origin + scale * offsets. The offsets are doubles, wide numbers, or objects such as Fractions."""

    offsets: Array
    origin: Fraction = Fraction(0)
    scale: Fraction = Fraction(1)

    def __len__(self) -> int:
        return len(self.offsets)

    def only(self, chosen: Array | slice) -> "Places":
        return replace(self, offsets=self.offsets[chosen])

    def exactly(self) -> list[Fraction]:
        """They must be finite."""
        return [self.origin + self.scale * fraction(offset) for offset in self.offsets]

    def in_frame(self, frame: Frame, arithmetic: Arithmetic) -> Array:
        """Each is rounded only after the origin is subtracted. Call it where `arithmetic` is active."""
        if arithmetic.precise or is_precise(self.offsets):
            return arithmetic.numbers([(x - frame.origin) / frame.scale for x in self.exactly()])
        shift = (self.origin - frame.origin) / self.scale
        # The shift is added in two steps, of which the first is exact.
        head = nearest_double(shift)
        moved = (arithmetic.array(self.offsets) + head) + arithmetic.number(shift - Fraction(head))
        return moved * arithmetic.number(self.scale / frame.scale)


def given_places(x: object) -> tuple[Places, tuple[int, ...]]:
    """A user's x, flattened, and its shape. Numbers with more digits than a double keep them."""
    doubles, given = real_array(x, "x"), array_from_mpmath(x)
    if not (is_precise(given) and given.size and np.isfinite(doubles).all()):
        return Places(doubles.ravel()), doubles.shape
    pairs = zip(given.flat, doubles.flat)
    exact = [fraction(each if hasattr(each, "as_integer_ratio") else double) for each, double in pairs]
    return Places(np.array(exact, object)), doubles.shape
