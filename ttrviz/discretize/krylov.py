"""The Jacobi matrix of a user's symmetric matrix, by Lanczos's method with partial reorthogonalization (Simon, 1984).

A recurrence estimates how far the vectors are from orthogonal, and a new one is made orthogonal to all the others only
when that nears the square root of the rounding. That saves enough time for a second run with other roundings, whose
difference is the error estimate. Where the two differ, a matrix that is small enough is run again with more bits.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import gmpy2
import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, Arithmetic, Array, Number, floats, fraction, sqrt, unit_roundoff
from ttrviz.core.caches import cached
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError
from ttrviz.core.jacobi_matrix import Frame, JacobiMatrix, largest, relative_errors
from ttrviz.discretize.discretization import Rows
from ttrviz.measures.operators import Spectrum

# The second run takes this multiple of the matrix. It is no short binary fraction, so each product rounds otherwise.
SECOND_RUN_FACTOR = 0.7236067977499789
# A b below this many roundings of the matrix's norm is zero, as far as its entries can tell.
ZERO_ROUNDINGS = 8
# So is a b below this share of the norm, if the unit vectors of the two runs are further apart than the next figure.
NOISE_SHARE, NOISE_DISTANCE = 1e-8, 0.1
# Gram-Schmidt is done again if it leaves less than this share of a vector.
SURVIVING_SHARE = 0.7
# The bits of each later attempt, beyond those asked for.
EXTRA_BITS = (64, 256, 1_024)
# An attempt stands if it is right in all but this many of those: 3e-14 at 53 bits.
SLACK_BITS = 8
# Operations on gmpy2 numbers: half a second to polish a result whose error is below the last figure, or else ten.
QUICK_WORK, MAX_WORK, POLISHED_ERROR = 5e6, 1e8, 1e-11
# A product whose size is further than this many bits from 1 is scaled, so that its squares fit a double.
MAX_UNSCALED_BITS = 200

CAUSE = "Lanczos's method magnifies the rounding of products with this matrix, which cannot be taken to more digits."


class _Step(NamedTuple):
    """Row k of the Jacobi matrix, its unit vector, and the largest sum of a row so far, which is about the norm."""

    a: Number
    b: Number
    vector: Array
    norm: float


def krylov_rows(source: Spectrum, n: int, bits: int) -> Rows:
    """n rows, or fewer if the Krylov space is exhausted. They are then the whole measure."""
    size = len(source.start)
    n = min(n, size)
    limits.at_most(2 * n * size, limits.MAX_KRYLOV_ENTRIES, f"numbers to keep for {n:,} steps of Lanczos's method", "n")
    rows, worst = _two_runs(source, n, DOUBLE)
    for extra_bits in EXTRA_BITS:
        allowed = QUICK_WORK if bits == DOUBLE_BITS and worst <= POLISHED_ERROR else MAX_WORK
        is_right = worst <= unit_roundoff(bits - SLACK_BITS) and (bits == DOUBLE_BITS or rows.matrix.arithmetic.precise)
        if is_right or source.is_code or _work(source, len(rows.matrix)) > allowed:
            break
        rows, worst = _two_runs(source, len(rows.matrix), Arithmetic(bits + extra_bits))
    return rows


def _work(source: Spectrum, n: int) -> float:
    return 4.0 * n * (source.matrix.size + len(source.start) * (n + 4))


@cached(8)
def _two_runs(source: Spectrum, n: int, arithmetic: Arithmetic) -> tuple[Rows, Number]:
    """The rows, and their worst error as a number that cannot underflow."""
    with arithmetic.active():
        start, log_mass = _unit_start(source.start, arithmetic)
        product, power = _scaled(_product(source, arithmetic), start, arithmetic)
        factor = arithmetic.number(SECOND_RUN_FACTOR)
        runs = _lanczos(product, start, n, arithmetic), _lanczos(lambda v: product(factor * v), start, n, arithmetic)
        table: list[list[Number]] = []
        for first, second in zip(*runs):
            checkpoint("Lanczos's method", len(table), n)
            if table and _is_exhausted(first, second):
                break
            table.append([first.a, first.b, second.a / factor, second.b / factor if table else second.b])
        a, b, second_a, second_b = np.array(table, arithmetic.dtype).T
    frame = Frame(Fraction(0), power, log_mass)
    matrix, other = (JacobiMatrix(*columns, frame, arithmetic) for columns in ((a, b), (second_a, second_b)))
    floor = arithmetic.eps + (source.matrix.asymmetry if source.is_code else 0)
    with matrix.wide_arithmetic.active():
        differences = relative_errors(other, matrix) + floor
    errors = np.minimum(np.maximum.accumulate(floats(differences)), 1)
    return Rows(_centred(matrix), errors, CAUSE, _centred(other)), largest(differences)


def _centred(matrix: JacobiMatrix) -> JacobiMatrix:
    wide = matrix.using(matrix.wide_arithmetic)
    with wide.arithmetic.active():
        frame = replace(wide.frame, origin=wide.frame.scale * fraction(wide.a[0]))
        return replace(wide, a=wide.a - wide.a[0], frame=frame)


def _unit_start(given: Array, arithmetic: Arithmetic) -> tuple[Array, Fraction]:
    """The vector over its length, and the logarithm of its squared length."""
    power = int(np.frexp(abs(given).max())[1])
    start = arithmetic.array(np.ldexp(given, -power))
    square = (start * start).sum()
    with Arithmetic(2 * arithmetic.bits).active():
        log_mass = fraction(gmpy2.log(gmpy2.mpfr(fraction(square) * Fraction(4) ** power)))
    return start / sqrt(square), log_mass


def _product(source: Spectrum, arithmetic: Arithmetic) -> Callable[[Array], Array]:
    """A function that returns A v as a new array."""
    matrix = source.matrix
    if source.is_code:
        return matrix.function
    if not arithmetic.precise:
        return matrix.dot
    if isinstance(matrix, np.ndarray):
        return arithmetic.array(matrix).dot
    entries, filled = arithmetic.array(matrix.data), np.flatnonzero(np.diff(matrix.indptr))

    def sparse_product(v: Array) -> Array:
        found = arithmetic.full(len(v))
        if len(filled):
            found[filled] = np.add.reduceat(entries * v[matrix.indices], matrix.indptr[filled])
        return found

    return sparse_product


def _scaled(
    product: Callable[[Array], Array], start: Array, arithmetic: Arithmetic
) -> tuple[Callable[[Array], Array], int]:
    """The product over 2^power, and that power."""
    power = int(np.frexp(float(abs(product(start)).max()))[1])
    if abs(power) <= MAX_UNSCALED_BITS:
        return product, 0
    unit = arithmetic.number(Fraction(2) ** (power - 1))
    return (lambda v: product(v) / unit), power - 1


def _is_exhausted(first: _Step, second: _Step) -> bool:
    share = min(float(first.b) / first.norm, float(second.b) / second.norm)
    if share > NOISE_SHARE:
        return False
    return share <= ZERO_ROUNDINGS * DOUBLE.eps or _length(first.vector - second.vector) > NOISE_DISTANCE


def _length(v: Array) -> Number:
    return sqrt(v @ v)


def _lanczos(product: Callable[[Array], Array], start: Array, n: int, arithmetic: Arithmetic) -> Iterator[_Step]:
    """It ends early only where b is exactly 0. Iterate where the arithmetic is active."""
    vectors = np.empty((n, len(start)), arithmetic.dtype)
    vectors[0] = start
    drift = _Drift(n, len(start), arithmetic.eps)
    b = arithmetic.number(1)
    for k, q in enumerate(vectors):
        w = product(q)
        if k:
            w -= b * vectors[k - 1]
        a = q @ w
        if not abs(a) < math.inf:
            raise TtrvizError("A product with the matrix is not finite.", "A")
        yield _Step(a, b, q, drift.add_row(float(a), float(b) if k else 0.0))
        if k + 1 == n:
            return
        w -= a * q
        b = _length(w)
        if b > 0 and drift.is_too_large(float(b)):
            b = _orthogonalize(w, b, vectors[: k + 1])
        if b == 0:
            return
        np.divide(w, b, out=vectors[k + 1])


def _orthogonalize(w: Array, length: Number, vectors: Array) -> Number:
    """In place. Returns the new length."""
    for _ in range(2):
        w -= (vectors @ w) @ vectors
        before, length = length, _length(w)
        if length > SURVIVING_SHARE * before:
            break
    return length


class _Drift:
    """Estimates of the inner products of the latest two vectors with the earlier ones, which obey the recurrence."""

    def __init__(self, n: int, size: int, eps: Number) -> None:
        self.rounding, self.limit = max(float(eps), DOUBLE.tiny) * math.sqrt(size), float(sqrt(eps))
        self.norm, self.count = float(DOUBLE.tiny), 0
        self.a, self.b = np.zeros(n), np.zeros(n + 1)
        self.previous, self.current = np.zeros(n + 1), np.eye(1, n + 1)[0]
        self.is_second_due = False

    def add_row(self, a: float, b: float) -> float:
        """Returns the estimate of the matrix's norm."""
        self.a[self.count], self.b[self.count] = a, b
        self.count += 1
        self.norm = max(self.norm, abs(a) + b)
        return self.norm

    def is_too_large(self, next_b: float) -> bool:
        """For the next vector. If so, the caller makes it orthogonal, and the one after it too."""
        k, a, b, now = self.count - 1, self.a, self.b, self.current
        sums = b[1 : k + 1] * now[1 : k + 1] + (a[:k] - a[k]) * now[:k] - b[k] * self.previous[:k]
        sums[1:] += b[1:k] * now[: max(k - 1, 0)]
        noise = self.rounding * max(self.norm, next_b)
        following = np.zeros(len(now))
        following[: k + 1] = np.r_[sums + np.copysign(noise, sums), noise] / next_b
        is_due = self.is_second_due or not abs(following).max() < self.limit
        if is_due:
            following[: k + 1] = self.rounding
            self.is_second_due = not self.is_second_due
        following[k + 1] = 1
        self.previous, self.current = now, following
        return is_due
