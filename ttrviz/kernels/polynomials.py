"""Orthonormal polynomials and their sums in double-double, for many x at once. An overflow gives NaN."""

import numpy as np

from ttrviz.kernels.compiler import INDEX, OUT_ROWS, OUT_VECTOR, ROWS, VECTOR, Doubles, kernel
from ttrviz.kernels.double_double import ONE, ZERO, divide, multiply, quick_add, quick_subtract
from ttrviz.kernels.layout import LANES
from ttrviz.kernels.tables import entry, get, put

# The rows of the table of what each lane carries.
X, CURRENT, PREVIOUS = range(3)


@kernel(ROWS, ROWS, ROWS, ROWS, INDEX, INDEX, INDEX, OUT_ROWS)
def polynomial_values(
    a: Doubles, b: Doubles, x: Doubles, p_0: Doubles, derivative: int, first: int, stop: int, values: Doubles
) -> None:
    """Set values[k, j] to a derivative of p_k at x[j], for j from `first` up to `stop`."""
    n = a.shape[1]
    lanes, table = np.empty(6 * LANES), np.empty(2 * n * LANES)
    for start in range(first, stop, LANES):
        table[:] = 0
        # Each derivative follows the recurrence of p_k, with a term from the derivative before, which it replaces.
        for order in range(derivative + 1):
            for lane in range(LANES):
                put(lanes, LANES, X, lane, entry(x, min(start + lane, stop - 1)))
                put(lanes, LANES, CURRENT, lane, ZERO if order else entry(p_0, 0))
                put(lanes, LANES, PREVIOUS, lane, ZERO)
            for k in range(n):
                a_k, b_k, inverse = entry(a, k), entry(b, k), divide(ONE, entry(b, min(k + 1, n - 1)))
                for lane in range(LANES):
                    current = get(lanes, LANES, CURRENT, lane)
                    following = multiply(quick_subtract(get(lanes, LANES, X, lane), a_k), current)
                    following = quick_subtract(following, multiply(b_k, get(lanes, LANES, PREVIOUS, lane)))
                    following = quick_add(following, multiply((float(order), 0.0), get(table, LANES, k, lane)))
                    put(table, LANES, k, lane, current)
                    put(lanes, LANES, PREVIOUS, lane, current)
                    put(lanes, LANES, CURRENT, lane, multiply(following, inverse))
        for k in range(n):
            for lane in range(min(LANES, stop - start)):
                values[k, start + lane] = get(table, LANES, k, lane)[0]


@kernel(ROWS, ROWS, ROWS, ROWS, VECTOR, INDEX, INDEX, OUT_VECTOR)
def clenshaw(
    a: Doubles, b: Doubles, x: Doubles, p_0: Doubles, coefficients: Doubles, first: int, stop: int, sums: Doubles
) -> None:
    """Set sums[j] to the sum of coefficients[k] p_k(x[j]), for j from `first` up to `stop`."""
    count = len(coefficients)
    lanes = np.empty(6 * LANES)
    for start in range(first, stop, LANES):
        for lane in range(LANES):
            put(lanes, LANES, X, lane, entry(x, min(start + lane, stop - 1)))
            put(lanes, LANES, CURRENT, lane, ZERO)
            put(lanes, LANES, PREVIOUS, lane, ZERO)
        for k in range(count - 1, -1, -1):
            a_k, b_next = entry(a, k), entry(b, min(k + 1, count - 1))
            factor = divide(ONE, entry(b, k)) if k else entry(p_0, 0)
            for lane in range(LANES):
                current = get(lanes, LANES, CURRENT, lane)
                following = multiply(quick_subtract(get(lanes, LANES, X, lane), a_k), current)
                following = quick_subtract(following, multiply(b_next, get(lanes, LANES, PREVIOUS, lane)))
                put(lanes, LANES, PREVIOUS, lane, current)
                put(lanes, LANES, CURRENT, lane, multiply(quick_add(following, (coefficients[k], 0.0)), factor))
        for lane in range(min(LANES, stop - start)):
            sums[start + lane] = get(lanes, LANES, CURRENT, lane)[0]
