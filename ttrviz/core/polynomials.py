"""Orthonormal polynomials and their sums, from a Jacobi matrix of wide numbers and its p_0.

The kernels are quick, but have only the range of a double. Where that is too little, the same recurrence is
run in wide numbers.
"""

from collections.abc import Iterator

import numpy as np

from ttrviz import kernels
from ttrviz.core.arithmetic import WIDE, Array, Number, floats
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
