"""Scratch tables of double-doubles, laid out so that a loop along a row can be vectorized.

A table is one flat array. Each row holds `width` high parts and then `width` low parts. With a constant
width the compiler can see that rows never overlap, and with unsigned indexes that none counts from the end.
"""

import numpy as np

from ttrviz.kernels.compiler import INDEX, OUT_VECTOR, PAIR, Doubles, inlined, inlined_for
from ttrviz.kernels.double_double import Pair

# No table has this many rows. Masking a row's number shows the compiler that no index can wrap around, without
# which it does not vectorize a sweep that runs backwards.
ROW_MASK = 2**20 - 1


@inlined_for(INDEX, INDEX, INDEX)
def _place(width: int, row: int, column: int) -> np.uint64:
    return np.uint64(2 * (row & ROW_MASK) * width) + np.uint64(column)


@inlined_for(OUT_VECTOR, INDEX, INDEX, INDEX)
def get(table: Doubles, width: int, row: int, column: int) -> Pair:
    at = _place(width, row, column)
    return table[at], table[at + np.uint64(width)]


@inlined_for(OUT_VECTOR, INDEX, INDEX, INDEX, PAIR)
def put(table: Doubles, width: int, row: int, column: int, value: Pair) -> None:
    at = _place(width, row, column)
    table[at] = value[0]
    table[at + np.uint64(width)] = value[1]


@inlined
def entry(pairs: Doubles, index: int | np.uint64) -> Pair:
    """One number of a kernel's argument, whose two rows are the high and the low parts."""
    return pairs[0, index], pairs[1, index]


@inlined
def set_entry(pairs: Doubles, index: int, value: Pair) -> None:
    pairs[0, index] = value[0]
    pairs[1, index] = value[1]
