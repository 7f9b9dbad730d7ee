"""The twisted factorization of J - x in double-double, for many x at once. core/jacobi/spectrum.py explains it."""

import math

import numpy as np

from ttrviz.kernels.compiler import OUT_ROWS, OUT_VECTOR, ROWS, Doubles, inlined, kernel, subroutine
from ttrviz.kernels.double_double import (
    ONE,
    ZERO,
    Pair,
    choose,
    divide,
    multiply,
    negative,
    quick_add,
    quick_subtract,
    scaled,
)
from ttrviz.kernels.layout import EXPONENT_BIAS, LANES, MANTISSA_BITS
from ttrviz.kernels.tables import entry, get, put, set_entry

# A pivot below this share of its b is replaced by that. The change is far below a rounding, and no ratio overflows.
PIVOT_FLOOR = 2.0**-200
# The rows of the table of what each lane carries. JOINT holds the row of the twist, and EXPONENT that of FIRST.
X, CARRY, RESIDUAL, JOINT, COMPONENT, FIRST, EXPONENT, NORM_SQUARED = range(8)


@inlined
def _pivot(a_k: Pair, lanes: Doubles, lane: int) -> Pair:
    return quick_add(quick_subtract(a_k, get(lanes, LANES, X, lane)), get(lanes, LANES, CARRY, lane))


@inlined
def _ratio(b: Pair, pivot: Pair) -> Pair:
    """-b / pivot: one component of the eigenvector over its neighbour."""
    floor = b[0] * PIVOT_FLOOR
    return divide(negative(b), choose(abs(pivot[0]) < floor, (floor, 0.0), pivot))


@subroutine
def _sweep_down(a: Doubles, b: Doubles, lanes: Doubles, rising: Doubles) -> None:
    """Row k of `rising` becomes z[k - 1] / z[k]."""
    for lane in range(LANES):
        put(lanes, LANES, CARRY, lane, ZERO)
        put(rising, LANES, 0, lane, ZERO)
    for k in range(1, a.shape[1]):
        a_k, b_k = entry(a, k - 1), entry(b, k)
        for lane in range(LANES):
            pivot = _pivot(a_k, lanes, lane)
            ratio = _ratio(b_k, pivot)
            put(rising, LANES, k, lane, ratio)
            put(lanes, LANES, CARRY, lane, multiply(b_k, ratio))


@subroutine
def _sweep_up(a: Doubles, b: Doubles, lanes: Doubles, rising: Doubles, falling: Doubles) -> None:
    """Row k of `falling` becomes z[k] / z[k - 1], and each lane keeps the row at which its residual is least."""
    for lane in range(LANES):
        put(lanes, LANES, CARRY, lane, ZERO)
        put(lanes, LANES, RESIDUAL, lane, (math.inf, 0.0))
        put(lanes, LANES, JOINT, lane, ZERO)
    for k in range(a.shape[1] - 1, -1, -1):
        a_k, b_k = entry(a, k), entry(b, k)
        for lane in range(LANES):
            pivot = _pivot(a_k, lanes, lane)
            residual = quick_add(pivot, multiply(b_k, get(rising, LANES, k, lane)))
            least = get(lanes, LANES, RESIDUAL, lane)
            is_less = abs(residual[0]) <= abs(least[0])
            put(lanes, LANES, RESIDUAL, lane, choose(is_less, residual, least))
            put(lanes, LANES, JOINT, lane, choose(is_less, (float(k), 0.0), get(lanes, LANES, JOINT, lane)))
            ratio = _ratio(b_k, pivot)
            put(falling, LANES, k, lane, ratio)
            put(lanes, LANES, CARRY, lane, multiply(b_k, ratio))


@inlined
def _next_component(lanes: Doubles, ratios: Doubles, k: int, lane: int, is_past_joint: bool) -> None:
    """Go one component further from the joint, add its square to the norm, and store it in place of its ratio."""
    component = choose(is_past_joint, multiply(get(lanes, LANES, COMPONENT, lane), get(ratios, LANES, k, lane)), ONE)
    counted = choose(is_past_joint, component, ZERO)
    put(lanes, LANES, COMPONENT, lane, component)
    put(lanes, LANES, NORM_SQUARED, lane, quick_add(get(lanes, LANES, NORM_SQUARED, lane), multiply(counted, counted)))
    put(ratios, LANES, k, lane, counted)


@subroutine
def _multiply_out(n: int, lanes: Doubles, rising: Doubles, falling: Doubles) -> None:
    """The vector z that is 1 at the joint. Its first component is also kept with an exponent of its own."""
    for lane in range(LANES):
        put(lanes, LANES, COMPONENT, lane, ONE)
        put(lanes, LANES, NORM_SQUARED, lane, ONE)
        put(lanes, LANES, FIRST, lane, ONE)
        put(lanes, LANES, EXPONENT, lane, ZERO)
    for k in range(n - 1, 0, -1):
        for lane in range(LANES):
            is_above = k <= get(lanes, LANES, JOINT, lane)[0]
            first = choose(is_above, multiply(get(lanes, LANES, FIRST, lane), get(rising, LANES, k, lane)), ONE)
            # frexp and ldexp, by the bits: as calls they would not be vectorized.
            exponent = (np.float64(abs(first[0])).view(np.int64) >> MANTISSA_BITS) - EXPONENT_BIAS
            factor = np.int64((EXPONENT_BIAS - exponent) << MANTISSA_BITS).view(np.float64)
            put(lanes, LANES, FIRST, lane, scaled(first, factor))
            put(lanes, LANES, EXPONENT, lane, (get(lanes, LANES, EXPONENT, lane)[0] + np.int32(exponent), 0.0))
            _next_component(lanes, rising, k, lane, is_above)
    for lane in range(LANES):
        put(lanes, LANES, COMPONENT, lane, ONE)
    for k in range(1, n):
        for lane in range(LANES):
            _next_component(lanes, falling, k, lane, k > get(lanes, LANES, JOINT, lane)[0])


@inlined
def _load_lanes(x: Doubles, start: int, lanes: Doubles) -> None:
    for lane in range(LANES):
        put(lanes, LANES, X, lane, entry(x, min(start + lane, x.shape[1] - 1)))


@kernel(ROWS, ROWS, ROWS, OUT_VECTOR, OUT_VECTOR)
def newton_steps(a: Doubles, b: Doubles, x: Doubles, rising: Doubles, steps: Doubles) -> None:
    """The Rayleigh correction of each x for a twist at the last row, which takes one sweep in place of four.

    It is of use only where the eigenvector's last component is not tiny. `rising` is a scratch table of n rows.
    """
    n, lanes, norms_squared = a.shape[1], np.empty(4 * LANES), np.empty(LANES)
    for start in range(0, x.shape[1], LANES):
        _load_lanes(x, start, lanes)
        _sweep_down(a, b, lanes, rising)
        for k in range(n):
            for lane in range(LANES):
                ratio = get(rising, LANES, k, lane)[0]
                norms_squared[lane] = 1 + ratio * ratio * norms_squared[lane] if k else 1.0
        for lane in range(min(LANES, x.shape[1] - start)):
            steps[start + lane] = _pivot(entry(a, n - 1), lanes, lane)[0] / norms_squared[lane]


@kernel(ROWS, ROWS, ROWS, OUT_ROWS, OUT_VECTOR, OUT_ROWS, OUT_VECTOR, OUT_ROWS)
def twisted_factorization(
    a: Doubles,
    b: Doubles,
    x: Doubles,
    scratch: Doubles,
    steps: Doubles,
    weights: Doubles,
    exponents: Doubles,
    vectors: Doubles,
) -> None:
    """For each x, its Rayleigh correction in `steps`, and its weight as weights 2^exponents.

    `scratch` is two tables of n rows. Unless `vectors` is empty, its row j becomes the unit eigenvector of x[j].
    """
    n, count = a.shape[1], x.shape[1]
    lanes = np.empty(16 * LANES)
    rising, falling = scratch[0], scratch[1]
    for start in range(0, count, LANES):
        _load_lanes(x, start, lanes)
        _sweep_down(a, b, lanes, rising)
        _sweep_up(a, b, lanes, rising, falling)
        _multiply_out(n, lanes, rising, falling)
        for lane in range(min(LANES, count - start)):
            j, norm_squared = start + lane, get(lanes, LANES, NORM_SQUARED, lane)
            first = get(lanes, LANES, FIRST, lane)
            steps[j] = get(lanes, LANES, RESIDUAL, lane)[0] / norm_squared[0]
            set_entry(weights, j, divide(multiply(first, first), norm_squared))
            exponents[j] = 2 * get(lanes, LANES, EXPONENT, lane)[0]
            joint, norm = get(lanes, LANES, JOINT, lane)[0], math.sqrt(norm_squared[0])
            for k in range(vectors.shape[1]):
                if k < joint:
                    vectors[j, k] = get(rising, LANES, k + 1, lane)[0] / norm
                else:
                    vectors[j, k] = (get(falling, LANES, k, lane)[0] if k > joint else 1.0) / norm
