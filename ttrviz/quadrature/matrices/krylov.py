"""The Jacobi matrix of a user's symmetric matrix, from two runs of Lanczos's method with different roundings.

Their difference is the error estimate. Nothing cheaper would do: rounding can bring in an eigenvector in which the
start has no share, and one run cannot see that. Where the two differ, a small matrix is run again with more bits.

Code may be inexact, as a solve by conjugate gradients is, and then errs alike on a vector and on its multiples. So
the second run gives such code each vector in two random pieces.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import gmpy2
import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import (
    DOUBLE,
    DOUBLE_BITS,
    Arithmetic,
    Array,
    Number,
    floats,
    fraction,
    is_precise,
    sqrt,
    unit_roundoff,
)
from ttrviz.core.caches import cached
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix, largest, relative_errors
from ttrviz.quadrature.discretization import Rows
from ttrviz.quadrature.matrices.lanczos_run import LanczosRun, norm
from ttrviz.quadrature.matrices.operators import Operator

# The second run's vectors have this length. It is no short binary fraction, so each product rounds otherwise.
SECOND_RUN_LENGTH = 0.7236067977499789
# A b below this many roundings of the matrix's norm is zero, as far as its entries can tell.
ZERO_ROUNDINGS = 8
# So is a b below this share of the norm, if the unit vectors of the two runs are further apart than the next figure.
NOISE_SHARE, NOISE_DISTANCE = 1e-8, 0.1
# From this many rows on, a step takes far longer than handing it to another thread.
MIN_THREADED_ROWS = 50_000
# The bits of each later attempt, beyond those asked for.
EXTRA_BITS = (64, 256, 1_024)
# An attempt stands if it is right in all but this many of those: 3e-14 at 53 bits.
SLACK_BITS = 8
# Operations on gmpy2 numbers: half a second to polish a result whose error is below the last figure, or else ten.
QUICK_WORK, MAX_WORK, POLISHED_ERROR = 5e6, 1e8, 1e-11
# A product whose size is further than this many bits from 1 is scaled, so that its squares fit a double.
MAX_UNSCALED_BITS = 200
# Code is inexact if it is further than this from linear or from symmetric. Sums and FFTs of doubles stay well within.
MAX_EXACT_ERROR = 64 * DOUBLE.eps

CAUSE = "Lanczos's method magnifies the rounding of products with this matrix, which cannot be taken to more digits."

# Returns A v as a new array.
Multiply = Callable[[Array], Array]


def krylov_rows(source: Operator, n: int, bits: int) -> Rows:
    """n rows, or fewer if the Krylov space is exhausted. They are then the whole measure."""
    size = len(source.start)
    n = min(n, size // 2 if _is_real_form(source) else size)
    limits.at_most(2 * n * size, limits.MAX_KRYLOV_ENTRIES, f"numbers to keep for {n:,} steps of Lanczos's method", "n")
    rows, worst = _two_runs(source, n, DOUBLE)
    for extra_bits in EXTRA_BITS:
        allowed = QUICK_WORK if bits == DOUBLE_BITS and worst <= POLISHED_ERROR else MAX_WORK
        is_right = worst <= unit_roundoff(bits - SLACK_BITS) and (bits == DOUBLE_BITS or rows.matrix.arithmetic.precise)
        if is_right or source.is_code or _work(source, len(rows.matrix)) > allowed:
            break
        rows, worst = _two_runs(source, len(rows.matrix), Arithmetic(bits + extra_bits))
    return rows


def _is_real_form(source: Operator) -> bool:
    """Whether the matrix is [[B, -C], [C, B]], which acts on [x, y] as the Hermitian B + iC does on x + iy."""
    matrix, (half, is_odd) = source.matrix, divmod(len(source.start), 2)
    if source.is_code:
        return bool(matrix.is_complex)

    def match(top: Any, bottom: Any) -> bool:
        return not ((top[:, :half] != bottom[:, half:]).sum() or (top[:, half:] != -bottom[:, :half]).sum())

    # One row settles it for most matrices.
    return not is_odd and all(match(matrix[:rows], matrix[half : half + rows]) for rows in (1, half))


def _work(source: Operator, n: int) -> float:
    return 4.0 * n * (source.matrix.size + len(source.start) * (n + 4))


@cached(8)
def _two_runs(source: Operator, n: int, arithmetic: Arithmetic) -> tuple[Rows, Number]:
    """The rows, and their worst error as a number that cannot underflow."""
    with arithmetic.active():
        start, log_mass = _unit_start(source.start, arithmetic)
        product, power = _scaled(_product(source, arithmetic), start, arithmetic)
        code_error = max(source.matrix.asymmetry, _nonlinearity(product, len(start))) if source.is_code else 0
        is_inexact, is_complex = code_error > MAX_EXACT_ERROR, _is_real_form(source)
        runs = [
            LanczosRun(start, length, n, arithmetic, is_inexact=is_inexact, is_complex=is_complex)
            for length in (1.0, SECOND_RUN_LENGTH)
        ]
        _side_by_side(runs, product, _in_pieces(product) if is_inexact else product, n, source)
    frame = Frame(Fraction(0), power, log_mass)
    matrix, other = (JacobiMatrix(np.array(run.a), np.array(run.b[:-1]), frame, arithmetic) for run in runs)
    with matrix.wide_arithmetic.active():
        differences = relative_errors(other, matrix) + (arithmetic.eps + code_error)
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


def _product(source: Operator, arithmetic: Arithmetic) -> Multiply:
    matrix = source.matrix
    if source.is_code:
        return matrix.function
    if not arithmetic.precise:
        return matrix.dot
    if isinstance(matrix, np.ndarray):
        return _exact_product(matrix)
    entries, filled = arithmetic.array(matrix.data), np.flatnonzero(np.diff(matrix.indptr))

    def sparse_product(v: Array) -> Array:
        found = arithmetic.full(len(v))
        if len(filled):
            found[filled] = np.add.reduceat(entries * v[matrix.indices], matrix.indptr[filled])
        return found

    return sparse_product


def _exact_product(matrix: Array) -> Multiply:
    """In FLINT's integers, and then rounded. That is many times as quick as a product of gmpy2's numbers."""
    from flint import fmpz_mat

    entries, denominator = _over_one_denominator(matrix.ravel().tolist())
    integers = fmpz_mat(*matrix.shape, entries)

    def product(v: Array) -> Array:
        numerators, own = _over_one_denominator(v)
        found = (integers * fmpz_mat(len(v), 1, numerators)).entries()
        return np.array([gmpy2.mpfr(int(each)) for each in found]) / gmpy2.mpfr(denominator * own)

    return product


def _over_one_denominator(numbers: Iterable[Number]) -> tuple[list[int], int]:
    """Each is a whole number over a power of 2."""
    ratios = [each.as_integer_ratio() for each in numbers]
    common = max(denominator for _, denominator in ratios)
    return [int(numerator * (common // denominator)) for numerator, denominator in ratios], int(common)


def _scaled(product: Multiply, start: Array, arithmetic: Arithmetic) -> tuple[Multiply, int]:
    """The product over 2^power, and that power."""
    power = int(np.frexp(float(abs(product(start)).max()))[1])
    if abs(power) <= MAX_UNSCALED_BITS:
        return product, 0
    unit = arithmetic.number(Fraction(2) ** (power - 1))
    return (lambda v: product(v) / unit), power - 1


def _in_pieces(product: Multiply) -> Multiply:
    """The same product with other errors. Each entry is split by itself, so a zero stays zero."""
    chance = np.random.default_rng(0)

    def in_pieces(v: Array) -> Array:
        piece = v * chance.random(len(v))
        return product(piece) + product(v - piece)

    return in_pieces


def _nonlinearity(product: Multiply, size: int) -> float:
    """The relative amount by which the product with a random unit vector differs from the sum over its pieces."""
    u = np.random.default_rng(1).uniform(-1, 1, size)
    u /= norm(u)
    whole, summed = product(u), _in_pieces(product)(u)
    with np.errstate(all="ignore"):
        return float(np.nan_to_num(abs(whole - summed).max() / np.maximum(abs(whole), abs(summed)).max()))


def _side_by_side(
    runs: list[LanczosRun], product: Multiply, second_product: Multiply, n: int, source: Operator
) -> None:
    """Advance both runs by n rows, or until the Krylov space is exhausted. A long vector is worth a second thread."""
    first, second = runs
    is_worth_a_thread = len(source.start) >= MIN_THREADED_ROWS and not is_precise(first.latest)
    with ThreadPoolExecutor(1) as other_thread:
        for k in range(n):
            checkpoint("Lanczos's method", k, n)
            if k and _is_exhausted(first, second):
                return
            # A user's code need not be safe in threads.
            image = second_product(second.latest) if source.is_code or not is_worth_a_thread else None
            step = partial(_advance, second, second_product, image)
            finish = other_thread.submit(step).result if is_worth_a_thread else step
            _advance(first, product, None)
            finish()


def _advance(run: LanczosRun, product: Multiply, image: Array | None) -> None:
    run.advance(product(run.latest) if image is None else image)


def _is_exhausted(first: LanczosRun, second: LanczosRun) -> bool:
    share = min(first.relative_b, second.relative_b)
    if share > NOISE_SHARE:
        return False
    return share <= ZERO_ROUNDINGS * DOUBLE.eps or norm(first.direction - second.direction) > NOISE_DISTANCE
