"""The forward recurrence, and by it the orthonormal polynomials and their sums.

For a Jacobi matrix of wide numbers the kernels are quick, but have only the range of a double. Where that is too
little, `forward` takes over.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

import numpy as np

from ttrviz import kernels
from ttrviz.core.arithmetic import WIDE, Arithmetic, Array, Number, exp, floats
from ttrviz.core.checkpoints import checkpoint, slices
from ttrviz.core.jacobi.spectrum import FALLBACK, blocks, fits_kernels
from ttrviz.kernels.layout import LANES, MAX_KERNEL_SIZE

# A weight's root keeps its digits in a double while its logarithm is within this, and in a wide number within that.
MAX_LOG_ROOT, MAX_WIDE_LOG_ROOT = 600, 10_000


def forward(
    a: Array,
    b: Array,
    x: Array | Callable[[Number, Array], Array],
    start: Array,
    terms: Iterable[Array] | None = None,
    stage: str = "polynomials",
) -> Iterator[Array]:
    """q_0 = start, and the other len(a) - 1 rows of b[k+1] q_{k+1} = (x - a[k]) q_k - b[k] q_{k-1} + terms[k].

    `x` has points. Or, for polynomials that are held as their coefficients, it is the function of (s, q) that gives
    (x - s) q. The numbers may be of any arithmetic, which is active.

    >>> [float(q) for q in forward(np.zeros(4), np.full(4, 0.5), 1.0, 1.0)]  # Chebyshev's U_k(1)
    [1.0, 2.0, 3.0, 4.0]
    """
    previous, current, added = None, start, None if terms is None else iter(terms)
    yield current
    for k in range(len(a) - 1):
        checkpoint(stage, k, len(a))
        following = x(a[k], current) if callable(x) else (x - a[k]) * current
        if k:
            following = following - previous * b[k]
        if added is not None:
            following = following + next(added)
        previous, current = current, following / b[k + 1]
        yield current


def values(a: Array, b: Array, p_0: Number, y: Array, derivative: int = 0) -> Array:
    """Row k is p_k at y, or a derivative of it, as doubles."""
    if derivative >= len(a):
        return np.zeros((len(a), len(y)))
    found = np.full((len(a), len(y)), np.nan)
    if _fits(a, b, p_0):
        arguments = a.pairs(), b.pairs(), y.pairs(), p_0.pairs(), derivative
        for first, stop in slices(len(y), len(a) * (derivative + 1), "polynomials", LANES):
            kernels.polynomial_values(*arguments, first, stop, found)
    # An overflow at any degree reaches the last.
    failed = ~np.isfinite(found[-1])
    if failed.any():
        for k, row in enumerate(_wide_rows(a, b, p_0, y[failed], derivative)):
            found[k, failed] = floats(row)
    return found


def weighted(a: Array, b: Array, log_roots: Array, y: Array) -> Array:
    """Row k is p_k / p_0 times exp(log_roots), as doubles, though either factor may be beyond their range."""
    found, rough = values(a, b, WIDE.number(1), y), floats(log_roots)
    found *= floats(np.exp(log_roots))
    found[:, rough == -np.inf] = 0
    is_far = np.isfinite(rough) & ((abs(rough) > MAX_LOG_ROOT) | ~np.isfinite(found[-1]))
    is_wide = abs(rough) < MAX_WIDE_LOG_ROOT
    for arithmetic, chosen in ((WIDE, is_far & is_wide), (FALLBACK, is_far & ~is_wide)):
        if chosen.any():
            with arithmetic.active():
                x, roots = arithmetic.array(y[chosen]), exp(arithmetic.array(log_roots[chosen]))
                for k, row in enumerate(forward(arithmetic.array(a), arithmetic.array(b), x, roots)):
                    found[k, chosen] = floats(row)
    return found


def sum_of_squares(a: Array, b: Array, p_0: Number, y: Array) -> Array:
    """p_0^2 + ... + p_{n-1}^2, as wide numbers."""
    totals = np.empty(len(y))
    for block in blocks(len(y), len(a)):
        relative = values(a, b, WIDE.number(1), y[block])
        totals[block] = np.einsum("kj,kj->j", relative, relative)
    found, failed = WIDE.array(totals), ~np.isfinite(totals)
    if failed.any():
        found[failed] = sum(row * row for row in _wide_rows(a, b, WIDE.number(1), y[failed], 0))
    return found * p_0 * p_0


def clenshaw(a: Array, b: Array, p_0: Number, coefficients: Array, y: Array) -> Array:
    """The sum of c_k p_k(y), as doubles. It runs from the top down, without forming the polynomials."""
    found = np.full(len(y), np.nan)
    if _fits(a, b, p_0):
        arguments = a.pairs(), b.pairs(), y.pairs(), p_0.pairs(), np.ascontiguousarray(coefficients)
        for first, stop in slices(len(y), len(coefficients), "series", LANES):
            kernels.clenshaw(*arguments, first, stop, found)
    failed = ~np.isfinite(found)
    if failed.any():
        terms = (c * row for c, row in zip(coefficients, _wide_rows(a, b, p_0, y[failed], 0)))
        found[failed] = floats(sum(terms))
    return found


def table(a: Array, b: Array, y: Array, arithmetic: Arithmetic) -> Array:
    """Row k is p_k / p_0 at y, in wide or gmpy2 numbers. Call it where their arithmetic is active."""
    return _stacked(forward(a, b, y, arithmetic.full(len(y), 1)), arithmetic.full((len(a), len(y))))


def driven(a: Array, b: Array, y: Array, terms: Array, arithmetic: Arithmetic) -> Array:
    """The table that starts from 0. With j times the derivatives of order j - 1 as `terms`, it has those of order j."""
    return _stacked(forward(a, b, y, arithmetic.full(len(y)), terms), arithmetic.full((len(a), len(y))))


def _stacked(rows: Iterator[Array], into: Array) -> Array:
    for k, row in enumerate(rows):
        into[k] = row
    return into


def log_largest_polynomial(a: Array, b: Array, y: Array) -> Array:
    """log max |p_k(y)| for mass 1, in doubles, however far beyond their range the p_k are."""
    return _log_norm(a, b, y, np.maximum)


def log_christoffel(a: Array, b: Array, y: Array) -> Array:
    """-log(p_0^2 + ... + p_{n-1}^2), in the same way."""
    return -2 * _log_norm(a, b, y, np.hypot)


def _log_norm(a: Array, b: Array, y: Array, norm: Callable[[Array, float], Array]) -> Array:
    total = np.zeros_like(y)
    for previous, p in pairwise(forward(floats(a), floats(b), y, np.ones_like(y), stage="")):
        # The two rows that the recurrence goes on from are divided in place, so that the norm so far stays 1.
        growth = norm(abs(p), 1)
        previous /= growth
        p /= growth
        total += np.log(growth)
    return total


def _fits(a: Array, b: Array, p_0: Number) -> bool:
    return fits_kernels(a, b) and 1 / MAX_KERNEL_SIZE < float(p_0) < MAX_KERNEL_SIZE


# A weight's root keeps its digits in a double while its logarithm is within this, and in a wide number within that.
MAX_LOG_ROOT, MAX_WIDE_LOG_ROOT = 600, 10_000


def _wide_rows(a: Array, b: Array, p_0: Number, y: Array, derivative: int) -> Iterator[Array]:
    """p_0, p_1, ... at y, or a derivative of them. Each is carried with all its lower derivatives."""
    start, orders = WIDE.full((derivative + 1, len(y))), np.arange(1, derivative + 1)[:, None]
    start[0] = p_0

    def by_leibniz(shift: Number, derivatives: Array) -> Array:
        product = (y - shift) * derivatives
        product[1:] += orders * derivatives[:-1]
        return product

    return (derivatives[-1] for derivatives in forward(a, b, by_leibniz, start))
