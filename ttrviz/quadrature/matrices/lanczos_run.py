"""One run of Lanczos's method on a matrix, with partial reorthogonalization (Simon, 1984).

A recurrence estimates how far the vectors are from orthogonal. A new one is made orthogonal to the others only when
that nears the square root of the rounding, which is enough for coefficients that are right to the rounding itself.
That estimate assumes products that are right to the rounding. With any others, every vector is reorthogonalized.
"""

import math

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, Arithmetic, Array, Number, sqrt
from ttrviz.core.errors import TtrvizError

# Gram-Schmidt is done again, with all the vectors, if it leaves less than this share of a vector.
SURVIVING_SHARE = 0.7
# An inner product below the limit to this power is left as it is: Simon's rounding to the power 3/4.
NEGLIGIBLE_POWER = 1.5


class LanczosRun:
    """Its vectors have the given `length`. `b` has one entry more than `a`, which belongs to the `latest` vector.

    With `is_complex`, the matrix is the real form of a Hermitian one, and a vector [x, y] stands for x + iy.
    """

    def __init__(
        self, start: Array, length: float, n: int, arithmetic: Arithmetic, *, is_inexact: bool, is_complex: bool
    ) -> None:
        self._is_inexact, self._is_complex = is_inexact, is_complex
        self._arithmetic, self._length = arithmetic, arithmetic.number(length)
        self._vectors = np.empty((n + 1, len(start)), arithmetic.dtype)
        self._vectors[0] = start * self._length
        self._drift = _Drift(n, len(start), arithmetic.eps)
        self.a: list[Number] = []
        self.b: list[Number] = [arithmetic.number(1)]

    @property
    def latest(self) -> Array:
        return self._vectors[len(self.a)]

    @property
    def direction(self) -> Array:
        return self.latest / self._length

    @property
    def relative_b(self) -> float:
        """The last b, beside an estimate of the matrix's norm."""
        return float(self.b[-1]) / self._drift.norm

    def advance(self, w: Array) -> None:
        """Add a row. w is the product of the matrix with the latest vector, and is overwritten."""
        k, length = len(self.a), self._length
        # The row of the next vector is free so far, and saves allocating one for each multiple.
        q, following = self._vectors[k : k + 2]
        with self._arithmetic.active():
            if k:
                w -= np.multiply(self._vectors[k - 1], self.b[k], out=following)
            a = _inner(q, w) / length**2
            w -= np.multiply(q, a, out=following)
            b = norm(w) / length
            if not abs(a) + b < math.inf:
                raise TtrvizError("A product with the matrix is not finite.", "A")
            self._drift.add_row(float(a), float(self.b[k]) if k else 0.0)
            if b > 0 and (count := k + 1 if self._is_inexact else self._drift.vectors_to_remove(float(b))):
                b = self._orthogonalize(w, b, count, following)
            np.divide(w, b, out=following)
        self.a.append(a)
        self.b.append(b)

    def _orthogonalize(self, w: Array, b: Number, count: int, spare: Array) -> Number:
        """In place, to the first `count` vectors. Returns the new b."""
        for earlier in (self._vectors[:count], self._vectors[: len(self.a) + 1]):
            w -= self._projection(w, earlier, spare)
            if self._is_complex:
                # A real form has each eigenvalue twice, and rounding would bring in the second copy as a ghost.
                w += _times_i(self._projection(_times_i(w), earlier, spare))
            before, b = b, norm(w) / self._length
            if b > SURVIVING_SHARE * before:
                break
        return b

    def _projection(self, w: Array, vectors: Array, out: Array) -> Array:
        return np.einsum("k,kj->j", np.einsum("kj,j->k", vectors, w) / self._length**2, vectors, out=out)


def _times_i(v: Array) -> Array:
    x, y = np.split(v, 2)
    return np.concatenate([-y, x])


def _inner(u: Array, v: Array) -> Number:
    # Sums go through einsum, since BLAS would start threads of its own, and the two runs already have one each.
    return np.einsum("i,i", u, v)


def norm(v: Array) -> Number:
    return sqrt(_inner(v, v))


class _Drift:
    """Estimates of the inner products of the latest two vectors with the earlier ones, which obey the recurrence."""

    def __init__(self, n: int, size: int, eps: Number) -> None:
        self.rounding, self.limit = max(float(eps), DOUBLE.tiny) * math.sqrt(size), float(sqrt(eps))
        self.norm, self.count = float(DOUBLE.tiny), 0
        self.a, self.b = np.zeros(n), np.zeros(n + 1)
        self.previous, self.current = np.zeros(n + 1), np.eye(1, n + 1)[0]
        self.due = 0

    def add_row(self, a: float, b: float) -> None:
        self.a[self.count], self.b[self.count] = a, b
        self.count += 1
        self.norm = max(self.norm, abs(a) + b)

    def vectors_to_remove(self, next_b: float) -> int:
        """How many leading vectors the next one must be made orthogonal to. If any, so must the one after it."""
        k, a, b, now = self.count - 1, self.a, self.b, self.current
        sums = b[1 : k + 1] * now[1 : k + 1] + (a[:k] - a[k]) * now[:k] - b[k] * self.previous[:k]
        sums[1:] += b[1:k] * now[: max(k - 1, 0)]
        noise = self.rounding * max(self.norm, next_b)
        following = np.zeros(len(now))
        following[: k + 1] = np.r_[sums + np.copysign(noise, sums), noise] / next_b
        count = 0
        if self.due or not abs(following).max() < self.limit:
            # An outlying eigenvector lies in the first few vectors, so the later ones can often be passed over.
            is_large = ~(abs(following[: k + 1]) < self.limit**NEGLIGIBLE_POWER)
            count = max(self.due, int(np.flatnonzero(is_large).max(initial=0)) + 1)
            following[:count], self.due = self.rounding, 0 if self.due else count
        following[k + 1] = 1
        self.previous, self.current = now, following
        return count
