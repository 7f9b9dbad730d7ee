"""The zeros of p_n, each from the one before, in a time that does not grow with n (after Glaser, Liu and Rokhlin).

With u = p_n sqrt(w) and v = p_{n-1} sqrt(w), there are polynomials for which

    sigma u' = A v - D u,    sigma v' = D v - B u.

That gives the Taylor series of both at any point, and so the next zero of u. All of it is in double-doubles.
"""

import numpy as np

from ttrviz.kernels.compiler import OUT_ROWS, OUT_VECTOR, PAIR, ROWS, VECTOR, Doubles, inlined, kernel, subroutine
from ttrviz.kernels.double_double import (
    ONE,
    ZERO,
    Pair,
    add,
    divide,
    exact_product,
    multiply,
    quick_add,
    quick_subtract,
    scaled,
)
from ttrviz.kernels.layout import RESCALING_BITS

# A series ends when its terms are below this, beside the first ones. A step that needs more terms is halved.
LAST_TERM, MAX_TERMS = 2.0**-74, 48
# A step is this many times the last gap between zeros, and so most often just passes the next.
OVERSHOOT = 1.05
# After a step that met no zero, the next is longer by this factor.
GROWTH = 1.25
# The sign of u is read at this many places of a step, between which it cannot have two zeros.
SAMPLES = 4
# Newton's method for a zero ends at a change of this share of the step. One more then takes the wider numbers.
SETTLED, MAX_ITERATIONS = 1e-6, 30
# It gives up after this many steps without a zero. They reach one that is 1e-300 from an end.
MAX_EMPTY_STEPS = 10_000
# The recurrence is scaled down by this whenever it has grown past it.
LARGE = 2.0**RESCALING_BITS

SIGMA, A, B, D = range(4)
NO_ZERO = 2.0


@inlined
def _get(rows: Doubles, k: int) -> Pair:
    return rows[0, k], rows[1, k]


@inlined
def _put(rows: Doubles, k: int, value: Pair) -> None:
    rows[0, k], rows[1, k] = value


@inlined
def _value(coefficients: Doubles, first: int, count: int, x: Pair) -> Pair:
    total = ZERO
    for k in range(first + count - 1, first - 1, -1):
        total = quick_add(multiply(total, x), _get(coefficients, k))
    return total


@inlined
def _rough_value_and_slope(series: Doubles, count: int, t: float) -> Pair:
    value = slope = 0.0
    for k in range(count - 1, -1, -1):
        value, slope = value * t + series[0, k], slope * t + value
    return value, slope


@subroutine
def _localize(polynomials: Doubles, counts: Doubles, x: Pair, step: float, local: Doubles) -> None:
    """The four polynomials in t, where the place is x + step t, over sigma(x). A, B and D take a factor of the step."""
    size, inverse = polynomials.shape[1] // 4, ONE
    for which in range(4):
        first, count = which * size, int(counts[which])
        for k in range(first, first + count):
            _put(local, k, _get(polynomials, k))
        for done in range(count - 1):
            for k in range(first + count - 2, first + done - 1, -1):
                _put(local, k, quick_add(_get(local, k), multiply(x, _get(local, k + 1))))
        if which == SIGMA:
            inverse = divide(ONE, _get(local, 0))
        factor = inverse if which == SIGMA else multiply(inverse, (step, 0.0))
        for k in range(first, first + count):
            _put(local, k, multiply(_get(local, k), factor))
            factor = multiply(factor, (step, 0.0))


@subroutine
def _expand(
    local: Doubles, counts: Doubles, inverses: Doubles, u: Doubles, v: Doubles, du: Doubles, dv: Doubles
) -> int:
    """The series of u and v from their first terms, and those of their derivatives. Its length, or 0 if too long."""
    size, negligible = local.shape[1] // 4, LAST_TERM * (abs(u[0, 0]) + abs(v[0, 0]))
    for k in range(MAX_TERMS - 1):
        of_u = of_v = ZERO
        # The latest terms come last, so that the processor need not wait for them.
        for i in range(min(k, int(counts[SIGMA]) - 1), 0, -1):
            of_u = quick_subtract(of_u, multiply(_get(local, i), _get(du, k - i)))
            of_v = quick_subtract(of_v, multiply(_get(local, i), _get(dv, k - i)))
        for i in range(min(k, int(counts[D]) - 1), -1, -1):
            u_term, v_term, d = _get(u, k - i), _get(v, k - i), _get(local, D * size + i)
            to_u, to_v = multiply(d, u_term), multiply(d, v_term)
            if i < counts[A]:
                to_u = quick_subtract(to_u, multiply(_get(local, A * size + i), v_term))
                to_v = quick_subtract(to_v, multiply(_get(local, B * size + i), u_term))
            of_u, of_v = quick_subtract(of_u, to_u), quick_add(of_v, to_v)
        _put(du, k, of_u)
        _put(dv, k, of_v)
        _put(u, k + 1, multiply(of_u, _get(inverses, k)))
        _put(v, k + 1, multiply(of_v, _get(inverses, k)))
        if abs(u[0, k + 1]) + abs(v[0, k + 1]) + abs(u[0, k]) + abs(v[0, k]) < negligible:
            return k + 2
    return 0


@subroutine
def _first_zero(u: Doubles, count: int, sign: float) -> float:
    """The least t up to 1 at which u loses this sign, or else `NO_ZERO`."""
    hi = NO_ZERO
    for sample in range(SAMPLES, 0, -1):
        if sign * _rough_value_and_slope(u, count, sample / SAMPLES)[0] <= 0:
            hi = sample / SAMPLES
    if hi > 1:
        return hi
    lo, t = hi - 1 / SAMPLES, hi - 0.2 / SAMPLES
    for _ in range(MAX_ITERATIONS):
        value, slope = _rough_value_and_slope(u, count, t)
        lo, hi = (t, hi) if sign * value > 0 else (lo, t)
        if abs(value) < SETTLED * abs(slope) * t:
            return t - value / slope
        t = t - value / slope if lo < t - value / slope < hi else (lo + hi) / 2
    return t


@kernel(ROWS, VECTOR, OUT_VECTOR, OUT_ROWS, OUT_ROWS)
def march(polynomials: Doubles, counts: Doubles, state: Doubles, zeros: Doubles, sizes: Doubles) -> bool:
    """Fill `zeros` with the next ones, and `sizes` with A v^2 / sigma at each. It is False if they were not found.

    `polynomials` has sigma, A, B and D in equal blocks, with `counts` coefficients. `state` has x, u and v as
    pairs, then the step with its direction, and the sign of u ahead. It is left ready for the next call.
    """
    size, local, inverses = polynomials.shape[1] // 4, polynomials.copy(), np.empty((2, MAX_TERMS))
    u, v, du, dv = inverses.copy(), inverses.copy(), inverses.copy(), inverses.copy()
    for k in range(MAX_TERMS):
        _put(inverses, k, divide(ONE, (k + 1.0, 0.0)))
    x, u_here, v_here, step, sign = (state[0], state[1]), (state[2], state[3]), (state[4], state[5]), state[6], state[7]
    found, empty_steps, gap = 0, 0, 0.0
    while found < zeros.shape[1]:
        empty_steps += 1
        if empty_steps > MAX_EMPTY_STEPS:
            return False
        _localize(polynomials, counts, x, step, local)
        _put(u, 0, u_here)
        _put(v, 0, v_here)
        count = _expand(local, counts, inverses, u, v, du, dv)
        if not count:
            step /= 2
            continue
        t = _first_zero(u, count, sign)
        is_zero = t < NO_ZERO
        t = t if is_zero else 1.0
        u_here = v_here = ZERO
        for k in range(count - 1, -1, -1):
            u_here = quick_add(multiply(u_here, (t, 0.0)), _get(u, k))
            v_here = quick_add(multiply(v_here, (t, 0.0)), _get(v, k))
        x, gap = add(x, exact_product(step, t)), gap + step * t
        if not is_zero:
            step *= GROWTH
            continue
        rest = -u_here[0] / _rough_value_and_slope(u, count, t)[1]
        x, u_here = add(x, exact_product(step, rest)), ZERO
        v_here = quick_add(v_here, exact_product(rest, _rough_value_and_slope(v, count, t)[1]))
        factor = divide(_value(polynomials, A * size, int(counts[A]), x), _value(polynomials, 0, int(counts[SIGMA]), x))
        _put(zeros, found, x)
        _put(sizes, found, multiply(factor, multiply(v_here, v_here)))
        found, empty_steps, sign, step, gap = found + 1, 0, -sign, OVERSHOOT * gap, 0.0
    state[:] = x[0], x[1], u_here[0], u_here[1], v_here[0], v_here[1], step, sign
    return True


@kernel(ROWS, ROWS, PAIR, OUT_ROWS)
def last_polynomials(a: Doubles, b: Doubles, x: Pair, found: Doubles) -> tuple[int, int]:
    """p_n, p_{n-1} and the sum of the squares below n, at x and from p_0 = 1, where n is the length of a.

    It returns how many zeros of p_n lie above x, and the power of `LARGE` by which the polynomials were divided.
    """
    before, p, squares, above, power = ZERO, ONE, ZERO, 0, 0
    for k in range(a.shape[1]):
        squares = quick_add(squares, multiply(p, p))
        inverse = divide(ONE, _get(b, k + 1))
        ahead, behind = multiply(quick_subtract(x, _get(a, k)), inverse), multiply(_get(b, k), inverse)
        before, p = p, quick_subtract(multiply(ahead, p), multiply(behind, before))
        above += (p[0] < 0) != (before[0] < 0)
        if abs(p[0]) > LARGE:
            before, p, squares = scaled(before, 1 / LARGE), scaled(p, 1 / LARGE), scaled(squares, 1 / LARGE**2)
            power += 1
    _put(found, 0, p)
    _put(found, 1, before)
    _put(found, 2, squares)
    return above, power
