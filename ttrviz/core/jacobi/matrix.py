"""Recurrence coefficients held so that neither a far centre nor a huge mass costs digits."""

from dataclasses import dataclass, replace
from fractions import Fraction

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import (
    DOUBLE_BITS,
    GUARD_BITS,
    WIDE,
    Arithmetic,
    Array,
    Number,
    floats,
    is_precise,
)
from ttrviz.core.caches import cached_property
from ttrviz.core.jacobi import spectrum

# A coefficient with no right digit is perturbed by only this much, so that b stays positive.
MAX_PERTURBATION = 0.5


@dataclass(frozen=True)
class Frame:
    """The change of units x = origin + 2^power * y, with the total mass exp(log_mass) divided out."""

    origin: Fraction = Fraction(0)
    power: int = 0
    log_mass: Fraction = Fraction(0)

    @cached_property
    def scale(self) -> Fraction:
        return Fraction(2) ** self.power

    def to_user(self, y: Array, arithmetic: Arithmetic) -> Array:
        """x from y. Call it where `arithmetic` is active."""
        return y * arithmetic.number(self.scale) + arithmetic.number(self.origin)


@dataclass(frozen=True, eq=False)
class JacobiMatrix:
    """Coefficients in the units of `frame`. b[0]^2 is the mass in those units, most often 1.

    If an algorithm stopped before it had all that were asked for, `breakdown_cause` says what it met.
    """

    a: Array
    b: Array
    frame: Frame
    arithmetic: Arithmetic
    breakdown_cause: str | None = None

    def __len__(self) -> int:
        return len(self.a)

    def first(self, n: int, breakdown_cause: str | None = None) -> "JacobiMatrix":
        return replace(self, a=self.a[:n], b=self.b[:n], breakdown_cause=breakdown_cause)

    def without_last_a(self) -> "JacobiMatrix":
        """For a last a that may belong to a moment which does not exist. The one before stands in for it."""
        return self if len(self) == 1 else replace(self, a=np.hstack([self.a[:-1], self.a[-2]]))

    def using(self, arithmetic: Arithmetic) -> "JacobiMatrix":
        if arithmetic == self.arithmetic:
            return self
        with arithmetic.active():
            return replace(self, a=arithmetic.array(self.a), b=arithmetic.array(self.b), arithmetic=arithmetic)

    def row_sizes(self) -> Array:
        """What the error of each a is relative to: itself and the larger b beside it."""
        with self.arithmetic.active():
            left, right = np.hstack([0 * self.b[:1], self.b[1:]]), np.hstack([self.b[1:], self.b[-1:]])
            return abs(self.a) + np.maximum(left, right)

    def perturbed(self, errors: Array, shares: Array | None = None) -> "JacobiMatrix":
        """With each row moved by its relative error. `shares` of that, for a and for b, are random signs by default."""
        for_a, for_b = random_signs((2, len(self))) if shares is None else shares
        with self.arithmetic.active():
            sizes = self.arithmetic.array(np.minimum(errors, MAX_PERTURBATION))
            return replace(self, a=self.a + self.row_sizes() * sizes * for_a, b=self.b + self.b * sizes * for_b)

    @cached_property
    def rough_eigenvalues(self) -> Array:
        """In doubles, and in the units of the frame."""
        return spectrum.eigenvalues(self.a, self.b)

    def gauss(self) -> tuple[Array, Array]:
        """The eigenvalues to every digit, and the logarithms of weights that sum to 1. It is not for doubles."""
        with self.arithmetic.active():
            return spectrum.gauss(self.a, self.b, self.arithmetic, self.rough_eigenvalues)

    @property
    def wide_arithmetic(self) -> Arithmetic:
        """An arithmetic in which changing the units adds no error of its own."""
        if self.arithmetic.precise:
            return Arithmetic(max(self.arithmetic.bits, DOUBLE_BITS) + GUARD_BITS)
        return WIDE

    def in_frame(self, frame: Frame, arithmetic: Arithmetic) -> tuple[Array, Array]:
        """(a, b) in other units. `Frame()` stands for the user's own."""
        with Arithmetic(arithmetic.bits + 2 * GUARD_BITS).active():
            root_mass = gmpy2.exp(gmpy2.mpfr(self.frame.log_mass - frame.log_mass) / 2)
        with arithmetic.active():
            a, b = arithmetic.array(self.a), arithmetic.array(self.b)
            scale = arithmetic.number(self.frame.scale / frame.scale)
            shift = arithmetic.number((self.frame.origin - frame.origin) / frame.scale)
            b[:1] *= arithmetic.number(root_mass)
            b[1:] *= scale
            return a * scale + shift, b


def random_signs(shape: int | tuple[int, ...], seed: int = 0) -> Array:
    """The same on every call, so that an estimate can be repeated."""
    return np.random.default_rng(seed).choice([-1.0, 1.0], shape)


def common_arithmetic(*matrices: JacobiMatrix) -> Arithmetic:
    """An arithmetic in which matrices can be compared with no error of its own."""
    arithmetics = [matrix.wide_arithmetic for matrix in matrices]
    return max(arithmetics, key=lambda arithmetic: (arithmetic.precise, arithmetic.bits))


def relative_errors(found: JacobiMatrix, truth: JacobiMatrix, centered: bool = False) -> Array:
    """The error at each index that both have: of b relative to itself, of a relative to its row of the matrix.

    With `centered`, the row is that of the centered measure, which is stricter far from the origin.
    """
    count = min(len(found), len(truth))
    arithmetic = common_arithmetic(found, truth)
    a, b = found.first(count).in_frame(truth.frame, arithmetic)
    with arithmetic.active():
        true_a, true_b = arithmetic.array(truth.a), arithmetic.array(truth.b)
        origin = arithmetic.number(0 if centered else truth.frame.origin / truth.frame.scale)
        zero = arithmetic.full(1)
        row = abs(true_a + origin) + np.hstack([zero, true_b[1:]]) + np.hstack([true_b[1:], zero])
        if len(truth) == 1:
            row = row + 1  # The frame's unit is about b_1, which a single coefficient does not have.
        return np.maximum(abs(b / true_b[:count] - 1), abs(a - true_a[:count]) / row[:count])


def largest(errors: Array) -> Number:
    """The worst error, as an mpfr so that it cannot underflow. NaN counts as infinite."""
    if not (errors < np.inf).all():
        return gmpy2.inf()
    return errors.max() if is_precise(errors) else gmpy2.mpfr(float(floats(errors).max()))
