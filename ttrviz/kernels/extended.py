"""Arithmetic on wide numbers: double-doubles with an exponent of their own, as layout.py defines them."""

import math

import numpy as np

from ttrviz.kernels import double_double as dd
from ttrviz.kernels.compiler import Doubles, inlined, subroutine
from ttrviz.kernels.double_double import Pair
from ttrviz.kernels.layout import BLOCK_BITS, EQUAL, GREATER, LARGEST_HIGH, LESS, MAX_BLOCK, SMALLEST_HIGH, UNORDERED

# (high, low, block)
Wide = tuple[float, float, float]

BLOCK = 2.0**BLOCK_BITS


@inlined
def pair(x: Wide) -> Pair:
    return x[0], x[1]


@inlined
def is_regular(x: Wide) -> bool:
    """Whether a number is neither zero, infinite nor NaN."""
    return 0 < abs(x[0]) < math.inf


@subroutine
def _rescaled(x: Pair, block: float) -> Wide:
    if not 0 < abs(x[0]) < math.inf:
        return x[0], 0.0, 0.0
    while abs(x[0]) >= LARGEST_HIGH:
        x, block = dd.scaled(x, 1 / BLOCK), block + 1
    while abs(x[0]) < SMALLEST_HIGH:
        x, block = dd.scaled(x, BLOCK), block - 1
    if abs(block) > MAX_BLOCK:
        return x[0] * (math.inf if block > 0 else 0.0), 0.0, 0.0
    return x[0], x[1], block


@inlined
def normalized(x: Pair, block: float) -> Wide:
    """The wide number x 2^(512 block)."""
    if SMALLEST_HIGH <= abs(x[0]) < LARGEST_HIGH and abs(block) <= MAX_BLOCK:
        return x[0], x[1], block
    if x[0] == 0:
        return x[0], 0.0, 0.0
    return _rescaled(x, block)


@inlined
def nearest_pair(x: Wide) -> Pair:
    """The number as a double-double, which may overflow or underflow."""
    found, block = pair(x), x[2]
    while block > 0:
        found, block = dd.scaled(found, BLOCK), block - 1
    while block < 0:
        found, block = dd.scaled(found, 1 / BLOCK), block + 1
    return found


@inlined
def negative(x: Wide) -> Wide:
    return -x[0], -x[1], x[2]


@subroutine
def _add_unlike(x: Wide, y: Wide) -> Wide:
    if not (math.isfinite(x[0]) and math.isfinite(y[0])):
        return x[0] + y[0], 0.0, 0.0
    if x[0] == 0 or (y[0] != 0 and y[2] > x[2]):
        x, y = y, x
    if y[0] == 0 or x[2] - y[2] > 1:
        return x
    return normalized(dd.add(pair(x), dd.scaled(pair(y), 1 / BLOCK)), x[2])


@inlined
def add(x: Wide, y: Wide) -> Wide:
    if x[2] == y[2] and abs(x[0] + y[0]) < math.inf:
        return normalized(dd.add(pair(x), pair(y)), x[2])
    return _add_unlike(x, y)


@inlined
def multiply(x: Wide, y: Wide) -> Wide:
    product = x[0] * y[0]
    if not 0 < abs(product) < math.inf:
        return product, 0.0, 0.0
    return normalized(dd.multiply(pair(x), pair(y)), x[2] + y[2])


@inlined
def divide(x: Wide, y: Wide) -> Wide:
    if not (is_regular(x) and is_regular(y)):
        return x[0] / y[0], 0.0, 0.0
    return normalized(dd.divide(pair(x), pair(y)), x[2] - y[2])


@subroutine
def square_root(x: Wide) -> Wide:
    if not 0 < x[0] < math.inf:
        return (math.nan if x[0] < 0 else x[0]), 0.0, 0.0
    is_odd = x[2] % 2 != 0
    return normalized(dd.square_root(dd.scaled(pair(x), BLOCK if is_odd else 1.0)), x[2] // 2)


@inlined
def relation(x: Wide, y: Wide) -> int:
    """LESS, EQUAL, GREATER or UNORDERED."""
    left, right = x[0], y[0]
    if x[2] != y[2] and 0 < left * right < math.inf:
        # They have the same sign, so the block decides.
        left, right = (x[2], y[2]) if left > 0 else (y[2], x[2])
    elif left == right:
        left, right = x[1], y[1]
    if left < right:
        return LESS
    if left > right:
        return GREATER
    return EQUAL if left == right else UNORDERED


@inlined
def load(array: Doubles, index: int) -> Wide:
    """One number of a flat array, which has three doubles for each."""
    at = np.uint64(3 * index)
    return array[at], array[at + np.uint64(1)], array[at + np.uint64(2)]


@inlined
def store(array: Doubles, index: int, value: Wide) -> None:
    at = np.uint64(3 * index)
    array[at], array[at + np.uint64(1)], array[at + np.uint64(2)] = value
