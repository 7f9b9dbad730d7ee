"""Loops over arrays of wide numbers. An array is flat, with three doubles to a number.

An operand that holds a single number stands for that number in every place.
"""

import numpy as np
from numpy.typing import NDArray

from ttrviz.kernels import extended, layout, transcendental
from ttrviz.kernels.compiler import (
    INDEX,
    OUT_FLAGS,
    OUT_INDEXES,
    OUT_ROWS,
    OUT_VECTOR,
    VECTOR,
    Doubles,
    inlined,
    kernel,
)
from ttrviz.kernels.extended import Wide, load, relation, store
from ttrviz.kernels.layout import GREATER, LESS, UNORDERED


@inlined
def _stride(operand: Doubles) -> int:
    return 0 if len(operand) == 3 else 1


@inlined
def _replaces(candidate: Wide, best: Wide, operation: int) -> bool:
    """Whether a candidate is the new maximum or minimum. The first NaN wins, as in NumPy."""
    found = relation(candidate, best)
    if found == UNORDERED:
        return not np.isnan(best[0])
    return found == (GREATER if operation == layout.MAXIMUM else LESS)


@kernel(INDEX, VECTOR, VECTOR, OUT_VECTOR)
def operate(operation: int, x: Doubles, y: Doubles, out: Doubles) -> None:
    x_stride, y_stride = _stride(x), _stride(y)
    for i in range(len(out) // 3):
        left, right = load(x, i * x_stride), load(y, i * y_stride)
        if operation <= layout.SUBTRACT:
            found = extended.add(left, right if operation == layout.ADD else extended.negative(right))
        elif operation == layout.MULTIPLY:
            found = extended.multiply(left, right)
        elif operation == layout.DIVIDE:
            found = extended.divide(left, right)
        else:
            found = right if _replaces(right, left, operation) else left
        store(out, i, found)


@kernel(INDEX, VECTOR, OUT_VECTOR)
def apply(function: int, x: Doubles, out: Doubles) -> None:
    if function == layout.LOG:
        transcendental.logarithms(x, out)
        return
    if function == layout.EXP or function == layout.EXPM1:
        transcendental.exponentials(x, out)
    if function == layout.EXP:
        return
    for i in range(len(out) // 3):
        value = load(x, i)
        if function == layout.ABSOLUTE:
            found = abs(value[0]), (-value[1] if value[0] < 0 else value[1]), value[2]
        elif function == layout.NEGATIVE:
            found = extended.negative(value)
        elif function == layout.SQRT:
            found = extended.square_root(value)
        elif function == layout.EXPM1:
            found = transcendental.expm1(value, load(out, i))
        else:
            found = transcendental.sine(value, 1 if function == layout.COS else 0)
        store(out, i, found)


@kernel(INDEX, VECTOR, VECTOR, OUT_FLAGS)
def compare(relations: int, x: Doubles, y: Doubles, out: NDArray[np.bool_]) -> None:
    """Whether x and y stand in one of the `relations`."""
    x_stride, y_stride = _stride(x), _stride(y)
    for i in range(len(out)):
        out[i] = relation(load(x, i * x_stride), load(y, i * y_stride)) & relations != 0


@kernel(INDEX, VECTOR, INDEX, OUT_VECTOR, OUT_INDEXES)
def reduce_rows(operation: int, x: Doubles, width: int, out: Doubles, columns: NDArray[np.int64]) -> None:
    """The sum (ADD), the MAXIMUM or the MINIMUM of each row, and for the last two its column."""
    for row in range(len(columns)):
        found, columns[row] = load(x, row * width), 0
        for column in range(1, width):
            value = load(x, row * width + column)
            if operation == layout.ADD:
                found = extended.add(found, value)
            elif _replaces(value, found, operation):
                found, columns[row] = value, column
        store(out, row, found)


@kernel(VECTOR, OUT_VECTOR)
def widen(doubles: Doubles, out: Doubles) -> None:
    for i in range(len(doubles)):
        store(out, i, extended.normalized((doubles[i], 0.0), 0.0))


@kernel(VECTOR, OUT_ROWS)
def narrow(x: Doubles, out: Doubles) -> None:
    """The high parts into the first row and, if there is a second, the low parts into that."""
    for i in range(out.shape[1]):
        high, low = extended.nearest_pair(load(x, i))
        out[0, i] = high
        if len(out) > 1:
            out[1, i] = low
