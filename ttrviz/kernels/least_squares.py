"""The two sums of a least-squares fit, over the points and over the degrees, in double-double and with p_0 = 1."""

import numpy as np

from ttrviz.kernels.compiler import INDEX, OUT_ROWS, OUT_VECTOR, ROWS, Doubles, kernel
from ttrviz.kernels.double_double import ONE, ZERO, multiply, quick_add, quick_subtract
from ttrviz.kernels.layout import LANES
from ttrviz.kernels.tables import entry, get, put, set_entry

# The rows of the table of what each lane carries.
X, CURRENT, PREVIOUS, SUM, SQUARES = range(5)


@kernel(ROWS, ROWS, ROWS, ROWS, ROWS, INDEX, INDEX, OUT_ROWS)
def add_projections(
    a: Doubles, b: Doubles, inverses: Doubles, x: Doubles, weights: Doubles, first: int, stop: int, sums: Doubles
) -> None:
    """Add weights[j] p_k(x[j]) to sums[k], for j from `first` up to `stop`. inverses[k] is 1 / b[k + 1]."""
    n = a.shape[1]
    lanes, totals = np.empty(6 * LANES), np.zeros(2 * n * LANES)
    for start in range(first, stop, LANES):
        for lane in range(LANES):
            put(lanes, LANES, X, lane, entry(x, min(start + lane, stop - 1)))
            put(lanes, LANES, CURRENT, lane, entry(weights, start + lane) if start + lane < stop else ZERO)
            put(lanes, LANES, PREVIOUS, lane, ZERO)
        for k in range(n):
            a_k, b_k, inverse = entry(a, k), entry(b, k), entry(inverses, k)
            for lane in range(LANES):
                current = get(lanes, LANES, CURRENT, lane)
                following = multiply(quick_subtract(get(lanes, LANES, X, lane), a_k), current)
                following = quick_subtract(following, multiply(b_k, get(lanes, LANES, PREVIOUS, lane)))
                put(totals, LANES, k, lane, quick_add(get(totals, LANES, k, lane), current))
                put(lanes, LANES, PREVIOUS, lane, current)
                put(lanes, LANES, CURRENT, lane, multiply(following, inverse))
    for k in range(n):
        for lane in range(LANES):
            set_entry(sums, k, quick_add(entry(sums, k), get(totals, LANES, k, lane)))


@kernel(ROWS, ROWS, ROWS, ROWS, ROWS, INDEX, INDEX, OUT_ROWS, OUT_VECTOR)
def series_and_squares(
    a: Doubles,
    b: Doubles,
    inverses: Doubles,
    x: Doubles,
    coefficients: Doubles,
    first: int,
    stop: int,
    sums: Doubles,
    squares: Doubles,
) -> None:
    """Set sums[j] to the sum of coefficients[k] p_k(x[j]), and squares[j] to that of p_k(x[j])^2."""
    lanes = np.empty(10 * LANES)
    for start in range(first, stop, LANES):
        lanes[:] = 0
        for lane in range(LANES):
            put(lanes, LANES, X, lane, entry(x, min(start + lane, stop - 1)))
            put(lanes, LANES, CURRENT, lane, ONE)
        for k in range(a.shape[1]):
            a_k, b_k, inverse, c_k = entry(a, k), entry(b, k), entry(inverses, k), entry(coefficients, k)
            for lane in range(LANES):
                current = get(lanes, LANES, CURRENT, lane)
                following = multiply(quick_subtract(get(lanes, LANES, X, lane), a_k), current)
                following = quick_subtract(following, multiply(b_k, get(lanes, LANES, PREVIOUS, lane)))
                put(lanes, LANES, SUM, lane, quick_add(get(lanes, LANES, SUM, lane), multiply(c_k, current)))
                put(lanes, LANES, SQUARES, lane, (get(lanes, LANES, SQUARES, lane)[0] + current[0] * current[0], 0.0))
                put(lanes, LANES, PREVIOUS, lane, current)
                put(lanes, LANES, CURRENT, lane, multiply(following, inverse))
        for lane in range(min(LANES, stop - start)):
            set_entry(sums, start + lane, get(lanes, LANES, SUM, lane))
            squares[start + lane] = get(lanes, LANES, SQUARES, lane)[0]
