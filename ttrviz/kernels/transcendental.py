"""The exponential, the logarithm, the sine and the cosine of a wide number, each to 92 bits or more."""

import math

import gmpy2
import numpy as np

from ttrviz.kernels import double_double as dd
from ttrviz.kernels.compiler import Doubles, inlined, subroutine
from ttrviz.kernels.double_double import ONE, ZERO, Pair
from ttrviz.kernels.extended import Wide, add, load, normalized, pair, store
from ttrviz.kernels.layout import BLOCK_BITS, EXPONENT_BIAS, MANTISSA_BITS, MAX_BLOCK

# exp(x) is 2^(k / 1024) exp(r), with the first factor from a table. Then |r| < 3.4e-4, so that the terms of
# exp(r) from r^5 on need only doubles, and those from r^9 on vanish.
TABLE_BITS = 10
TABLE_STEPS = 2**TABLE_BITS
# Past this in size, an exponential is outside the range of a wide number.
MAX_EXPONENT = (MAX_BLOCK + 1) * BLOCK_BITS * math.log(2)
# Terms of the Taylor series of sin r and cos r that count for |r| < 1.1, the most that a reduction leaves.
TRIGONOMETRIC_TERMS = 16
# Past this, a double no longer counts the quarter turns in an angle, and the result is NaN.
MAX_ANGLE = 2.0**50


def _split(value: gmpy2.mpfr, count: int) -> tuple[float, ...]:
    """A number as the sum of `count` doubles."""
    return (float(value), *_split(value - float(value), count - 1)) if count else ()


def _pair_of(value: gmpy2.mpfr) -> Pair:
    high, low = _split(value, 2)
    return high, low


with gmpy2.context(precision=200):
    TABLE_STEP = _split(gmpy2.const_log2() / TABLE_STEPS, 3)
    QUARTER_TURN = _split(gmpy2.const_pi() / 2, 3)
    THIRD, SIXTH, TWENTY_FOURTH = (_pair_of(1 / gmpy2.mpfr(k)) for k in (3, 6, 24))
    POWERS_OF_TWO: Doubles = np.array([_split(gmpy2.exp2(k / TABLE_STEPS), 2) for k in range(TABLE_STEPS)]).ravel()
    INVERSE_FACTORIALS: Doubles = np.array([_split(1 / gmpy2.factorial(k), 2) for k in range(2 * TRIGONOMETRIC_TERMS)])


@inlined
def _reduced(x: Pair, step: tuple[float, ...]) -> tuple[int, Pair]:
    """The whole k and the least r for which x = k step + r."""
    k = np.rint(x[0] / step[0])
    r = dd.add(x, dd.exact_product(-k, step[0]))
    second = dd.exact_product(-k, step[1])
    return int(k), dd.add(r, (second[0], second[1] - k * step[2]))


@inlined
def _fractional_power_of_two(k: int) -> Pair:
    """2^(k / 1024), less its whole powers of two."""
    row = np.uint64(2 * (k & (TABLE_STEPS - 1)))
    return POWERS_OF_TWO[row], POWERS_OF_TWO[row + np.uint64(1)]


@inlined
def _power_of_two(bits: int) -> float:
    """From its bit pattern, since a call of ldexp would not be vectorized."""
    return np.int64((bits + EXPONENT_BIAS) << MANTISSA_BITS).view(np.float64)


@inlined
def _expm1_of_small(r: Pair) -> Pair:
    t = r[0]
    tail = t * (1 / 120 + t * (1 / 720 + t * (1 / 5040 + t / 40320)))
    series = dd.quick_add(TWENTY_FOURTH, (tail, 0.0))
    series = dd.quick_add(SIXTH, dd.multiply(r, series))
    series = dd.quick_add((0.5, 0.0), dd.multiply(r, series))
    return dd.quick_add(r, dd.multiply(dd.multiply(r, r), series))


@inlined
def _log1p_of_small(z: Pair) -> Pair:
    t = z[0]
    tail = t * (1 / 5 - t * (1 / 6 - t * (1 / 7 - t * (1 / 8 - t / 9))))
    series = dd.quick_add(THIRD, dd.multiply(z, dd.ordered_sum(-0.25, tail)))
    series = dd.quick_add((-0.5, 0.0), dd.multiply(z, series))
    return dd.quick_add(z, dd.multiply(dd.multiply(z, z), series))


@subroutine
def exponentials(x: Doubles, out: Doubles) -> None:
    """The first loop has no branches, so that it is vectorized. The second mends what it cannot do."""
    count = len(out) // 3
    for i in range(count):
        value = load(x, i)
        k, r = _reduced(dd.choose(abs(value[0]) < MAX_EXPONENT, pair(value), ZERO), TABLE_STEP)
        power = _fractional_power_of_two(k)
        bits = (k >> TABLE_BITS) + BLOCK_BITS // 2
        mantissa = dd.quick_add(power, dd.multiply(power, _expm1_of_small(r)))
        high, low = dd.scaled(mantissa, _power_of_two((bits & (BLOCK_BITS - 1)) - BLOCK_BITS // 2))
        store(out, i, (high, low, np.floor(bits / BLOCK_BITS)))
    for i in range(count):
        high, _, block = load(x, i)
        if block < 0:
            store(out, i, (1.0, 0.0, 0.0))
        elif block > 0 or not abs(high) < MAX_EXPONENT:
            store(out, i, (0.0 if high < 0 else high * math.inf, 0.0, 0.0))
        else:
            found = load(out, i)
            store(out, i, normalized(pair(found), found[2]))


@subroutine
def expm1(x: Wide, exponential: Wide) -> Wide:
    if x[2] < 0:
        return x
    if x[2] == 0 and abs(x[0]) < TABLE_STEP[0] / 2:
        return normalized(_expm1_of_small(pair(x)), 0.0)
    return add(exponential, (-1.0, 0.0, 0.0))


@subroutine
def logarithms(x: Doubles, out: Doubles) -> None:
    """log x = k log(2) / 1024 + log(1 + z), with the whole k that makes z least. The middle loop is vectorized."""
    count = len(out) // 3
    for i in range(count):
        high = load(x, i)[0]
        store(out, i, (np.rint(math.log(high) / TABLE_STEP[0]) if 0 < high < math.inf else 0.0, 0.0, 0.0))
    for i in range(count):
        value, k = load(x, i), load(out, i)[0]
        near_one = dd.multiply(
            dd.scaled(pair(value), _power_of_two(int(-k) >> TABLE_BITS)), _fractional_power_of_two(int(-k))
        )
        steps = (k + value[2] * (BLOCK_BITS * TABLE_STEPS), 0.0)
        high, low = dd.quick_add(
            dd.multiply(steps, (TABLE_STEP[0], TABLE_STEP[1])),
            _log1p_of_small(dd.exact_sum(near_one[0] - 1, near_one[1])),
        )
        store(out, i, (high, low, 0.0))
    for i in range(count):
        high = load(x, i)[0]
        if 0 < high < math.inf:
            store(out, i, normalized(pair(load(out, i)), 0.0))
        else:
            store(out, i, (-math.inf if high == 0 else math.nan if high < 0 else high, 0.0, 0.0))


@subroutine
def sine(x: Wide, quarter_turns: int) -> Wide:
    """sin(x + quarter_turns pi / 2)."""
    if x[2] < 0:
        return (1.0, 0.0, 0.0) if quarter_turns else x
    if x[2] > 0 or not abs(x[0]) < MAX_ANGLE:
        return math.nan, 0.0, 0.0
    k, r = _reduced(pair(x), QUARTER_TURN)
    quadrant = (k + quarter_turns) % 4
    is_sine = quadrant % 2 == 0
    minus_square, series = dd.negative(dd.multiply(r, r)), (0.0, 0.0)
    for degree in range(2 * TRIGONOMETRIC_TERMS - (1 if is_sine else 2), -1, -2):
        coefficient = (INVERSE_FACTORIALS[degree, 0], INVERSE_FACTORIALS[degree, 1])
        series = dd.quick_add(coefficient, dd.multiply(minus_square, series))
    found = dd.multiply(series, r if is_sine else ONE)
    return normalized(found if quadrant < 2 else dd.negative(found), 0.0)
