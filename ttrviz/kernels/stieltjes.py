"""The Stieltjes procedure in double-double, and the squares of its polynomials in doubles.

A polynomial is the vector sqrt(w) p(x), as in core/jacobi/vectors.py. An entry that would underflow is held too large
by 2^excess, though still too small to count, and is scaled back as it grows.
"""

import math

import numpy as np

from ttrviz.kernels.compiler import INDEX, OUT_ROWS, OUT_VECTOR, ROWS, VECTOR, Doubles, inlined, kernel, subroutine
from ttrviz.kernels.double_double import (
    ONE,
    Pair,
    divide,
    multiply,
    quick_add,
    quick_subtract,
    scaled,
    square_root,
)
from ttrviz.kernels.layout import SMALLEST_ENTRY_BITS
from ttrviz.kernels.tables import entry, set_entry

# An entry with an excess is scaled back once it has grown to this, at which its square still underflows.
LARGEST_HELD_ENTRY = 2.0**-600
# A squared norm below this would have lost digits to underflow.
SMALLEST_NORM_SQUARED = 2.0**-900


@subroutine
def _total(terms: Doubles) -> Pair:
    """The sum, by adding one half of the terms to the other until one is left. The terms are overwritten."""
    count = terms.shape[1]
    while count > 1:
        half = count // 2
        other = np.uint64(count - half)
        for i in range(half):
            set_entry(terms, i, quick_add(entry(terms, i), entry(terms, np.uint64(i) + other)))
        count -= half
    return entry(terms, 0)


@inlined
def _bits_to_give_back(value: float, excess: float) -> int:
    return int(min(excess, math.frexp(value)[1] + SMALLEST_ENTRY_BITS))


@subroutine
def _scale_back(newest: Doubles, older: Doubles, excess: Doubles) -> None:
    for i in range(len(excess)):
        if excess[i] > 0 and abs(newest[0, i]) > LARGEST_HELD_ENTRY:
            bits = _bits_to_give_back(newest[0, i], excess[i])
            factor = math.ldexp(1.0, -bits)
            set_entry(newest, i, scaled(entry(newest, i), factor))
            set_entry(older, i, scaled(entry(older, i), factor))
            excess[i] -= bits


@kernel(ROWS, OUT_ROWS, OUT_ROWS, OUT_VECTOR, INDEX, INDEX, OUT_ROWS, OUT_ROWS)
def stieltjes_steps(
    x: Doubles, p: Doubles, previous: Doubles, excess: Doubles, first: int, stop: int, a: Doubles, b: Doubles
) -> int:
    """Find a[k] and b[k + 1] for k from `first` up to `stop`. Returns the first k at which b failed, or `stop`.

    `p` and `previous` come in as p_first and the one before, and go out ready for the next call.
    `excess` is empty if no entry has any.
    """
    count = x.shape[1]
    terms = np.empty((2, count))
    for k in range(first, stop):
        for i in range(count):
            set_entry(terms, i, multiply(multiply(entry(x, i), entry(p, i)), entry(p, i)))
        a_k, b_k = _total(terms), entry(b, k)
        set_entry(a, k, a_k)
        for i in range(count):
            current = entry(p, i)
            shifted = multiply(quick_subtract(entry(x, i), a_k), current)
            set_entry(p, i, quick_subtract(shifted, multiply(b_k, entry(previous, i))))
            set_entry(previous, i, current)
        _scale_back(p, previous, excess)
        for i in range(count):
            set_entry(terms, i, multiply(entry(p, i), entry(p, i)))
        norm_squared = _total(terms)
        if not SMALLEST_NORM_SQUARED < norm_squared[0] < math.inf:
            return k
        norm = square_root(norm_squared)
        set_entry(b, k + 1, norm)
        inverse = divide(ONE, norm)
        for i in range(count):
            set_entry(p, i, multiply(entry(p, i), inverse))
    return stop


@kernel(VECTOR, OUT_VECTOR, OUT_VECTOR, OUT_VECTOR, VECTOR, VECTOR, OUT_VECTOR)
def squared_polynomials(
    x: Doubles, p: Doubles, previous: Doubles, excess: Doubles, a: Doubles, b: Doubles, total: Doubles
) -> None:
    """Take a step of the recurrence for each a[k], from b[k] to b[k + 1], and add each new p^2 to `total`."""
    for k in range(len(a)):
        a_k, b_k, b_next = a[k], b[k], b[k + 1]
        for i in range(len(x)):
            current = p[i]
            p[i] = ((x[i] - a_k) * current - b_k * previous[i]) / b_next
            previous[i] = current
        for i in range(len(excess)):
            if excess[i] > 0 and abs(p[i]) > LARGEST_HELD_ENTRY:
                bits = _bits_to_give_back(p[i], excess[i])
                p[i], previous[i] = math.ldexp(p[i], -bits), math.ldexp(previous[i], -bits)
                excess[i] -= bits
        for i in range(len(x)):
            total[i] += p[i] * p[i]
