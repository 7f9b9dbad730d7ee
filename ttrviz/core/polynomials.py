"""Orthonormal polynomials and their sums, from a Jacobi matrix of wide numbers and its p_0.

The kernels are quick, but have only the range of a double. Where that is too little, the same recurrence is
run in wide numbers.
"""

from collections.abc import Iterator

import numpy as np

from ttrviz import kernels
from ttrviz.core.arithmetic import WIDE, Arithmetic, Array, Number, floats
from ttrviz.core.checkpoints import checkpoint, slices
from ttrviz.core.spectrum import fits_kernels
from ttrviz.kernels.layout import LANES, MAX_KERNEL_SIZE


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
        found[:, failed] = [floats(row) for row in _wide_rows(a, b, p_0, y[failed], derivative)]
    return found


def sum_of_squares(a: Array, b: Array, p_0: Number, y: Array) -> Array:
    """p_0^2 + ... + p_{n-1}^2, as wide numbers."""
    relative = values(a, b, WIDE.number(1), y)
    totals = np.einsum("kj,kj->j", relative, relative)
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
    rows = arithmetic.full((len(a), len(y)))
    rows[0] = arithmetic.number(1)
    return _filled(rows, a, b, y, is_driven=False)


def driven(a: Array, b: Array, y: Array, terms: Array, arithmetic: Arithmetic) -> Array:
    """The solution of b_{k+1} q_{k+1} = (y - a_{k+1}) q_k - b_k q_{k-1} + terms[k] that starts from 0.

    With j times the derivatives of order j - 1 as the terms, it gives those of order j.
    """
    rows = arithmetic.full((len(a), len(y)))
    rows[1:] = terms[:-1] / b[1:, None]
    return _filled(rows, a, b, y, is_driven=True)


def _filled(rows: Array, a: Array, b: Array, y: Array, is_driven: bool) -> Array:
    """The rows after the first get the recurrence's own two terms, beside what they hold if it `is_driven`."""
    slopes, ratios = (y - a[:-1, None]) / b[1:, None], b[:-1, None] / b[1:, None]
    previous, current = 0 * rows[0], rows[0]
    for k in range(len(a) - 1):
        checkpoint("polynomials", k, len(a))
        following = slopes[k] * current - previous * ratios[k, 0]
        previous, current = current, following + rows[k + 1] if is_driven else following
        rows[k + 1] = current
    return rows


def _fits(a: Array, b: Array, p_0: Number) -> bool:
    return fits_kernels(a, b) and 1 / MAX_KERNEL_SIZE < float(p_0) < MAX_KERNEL_SIZE


def _wide_rows(a: Array, b: Array, p_0: Number, y: Array, derivative: int) -> Iterator[Array]:
    """p_0, p_1, ... at y, or a derivative of them. Row j of `current` is the j-th derivative."""
    previous, current = WIDE.full((derivative + 1, len(y))), WIDE.full((derivative + 1, len(y)))
    current[0] = p_0
    orders = np.arange(1, derivative + 1)[:, None]
    for k in range(len(a)):
        checkpoint("polynomials", k, len(a))
        yield current[-1]
        if k + 1 < len(a):
            following = (y - a[k]) * current - b[k] * previous
            following[1:] += orders * current[:-1]
            previous, current = current, following / b[k + 1]
