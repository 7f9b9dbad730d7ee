"""Double-double arithmetic: a number is the unevaluated sum of two doubles, which holds about 106 bits.

The algorithms are Dekker's and Knuth's, with a fused multiply-add. Joldes, Muller and Popescu (2017)
bound each one's relative error by a small multiple of 2^-106. An infinity comes out as NaN.
"""

import math

from ttrviz.kernels.compiler import fma, inlined

# (high, low), where high is the double nearest to the sum.
Pair = tuple[float, float]


@inlined
def exact_sum(x: float, y: float) -> Pair:
    total = x + y
    y_part = total - x
    return total, (x - (total - y_part)) + (y - y_part)


@inlined
def ordered_sum(larger: float, smaller: float) -> Pair:
    total = larger + smaller
    return total, smaller - (total - larger)


@inlined
def exact_product(x: float, y: float) -> Pair:
    product = x * y
    return product, fma(x, y, -product)


@inlined
def add(x: Pair, y: Pair) -> Pair:
    """Right relative to the sum, however much cancels."""
    high, high_error = exact_sum(x[0], y[0])
    low, low_error = exact_sum(x[1], y[1])
    high, rest = ordered_sum(high, high_error + low)
    return ordered_sum(high, rest + low_error)


@inlined
def quick_add(x: Pair, y: Pair) -> Pair:
    """Right relative to the larger operand, at half the cost. That is all that a backward stable loop needs."""
    high, error = exact_sum(x[0], y[0])
    return ordered_sum(high, error + (x[1] + y[1]))


@inlined
def negative(x: Pair) -> Pair:
    return -x[0], -x[1]


@inlined
def quick_subtract(x: Pair, y: Pair) -> Pair:
    return quick_add(x, negative(y))


@inlined
def multiply(x: Pair, y: Pair) -> Pair:
    high, error = exact_product(x[0], y[0])
    return ordered_sum(high, fma(x[0], y[1], fma(x[1], y[0], error)))


@inlined
def divide(x: Pair, y: Pair) -> Pair:
    inverse = 1 / y[0]
    quotient = x[0] * inverse
    remainder = fma(-quotient, y[1], fma(-quotient, y[0], x[0]) + x[1])
    return ordered_sum(quotient, remainder * inverse)


@inlined
def square_root(x: Pair) -> Pair:
    root = math.sqrt(x[0])
    return ordered_sum(root, (fma(-root, root, x[0]) + x[1]) / (2 * root))


@inlined
def scaled(x: Pair, power_of_two: float) -> Pair:
    return x[0] * power_of_two, x[1] * power_of_two


@inlined
def choose(condition: bool, x: Pair, y: Pair) -> Pair:
    return (x[0] if condition else y[0]), (x[1] if condition else y[1])


ZERO = (0.0, 0.0)
ONE = (1.0, 0.0)
