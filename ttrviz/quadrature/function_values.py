"""The sign and the logarithm of a weight that is given as a NumPy function."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, Arithmetic, Array, floats
from ttrviz.core.caches import cached
from ttrviz.formula.running_error import Logarithm
from ttrviz.quadrature.function import Function

# Smaller values are close to the range in which doubles lose digits to underflow, and are taken for zero.
MIN_VALUE = 1e-305
# A negative value that is smaller than this, relative to the values beside it, is rounding and is taken for zero.
NEGATIVE_NOISE = 1e-13
# Those values are taken at this share of |x| or of the interval's length: far enough to be clear of a zero.
NEIGHBOUR_DISTANCE = 0.01
# The error assumed of a function's value: that of a few operations on doubles.
VALUE_ERROR = 4 * DOUBLE.eps
# The calls of a costly function that are remembered are those up to this size: surveys, small scans and panels.
MAX_REMEMBERED_POINTS = 4_096


def signed_log(function: Function, x: Array, arithmetic: Arithmetic = DOUBLE) -> tuple[Array, Array]:
    """The sign of w, which is NaN where w is undefined, and log |w|, at the doubles x."""
    with np.errstate(all="ignore"):
        values, exponents = _scaled_values(function, x)
        if function.is_log:
            sign = np.where(values > -math.inf, 1.0, 0.0)
            return np.where(np.isnan(values), math.nan, sign), arithmetic.array(values)
        negative = np.flatnonzero(values < 0)
        if len(negative):
            sizes = -values[negative] * np.exp2(exponents[negative])
            is_noise = sizes < NEGATIVE_NOISE * _larger_neighbour(function, x[negative])
            values[negative[is_noise]] = 0
        values[abs(values) < MIN_VALUE] = 0
        log_w = np.log(arithmetic.array(abs(values)))
        if exponents.any():
            log_w = log_w + arithmetic.array(exponents) * np.log(arithmetic.number(2))
        return np.sign(values), log_w


def _scaled_values(function: Function, x: Array) -> Array:
    """A smaller scan says that the function is costly. Its mass and each n would call it at the same points again."""
    if function.scan is None or x.ndim != 1 or len(x) > MAX_REMEMBERED_POINTS:
        return function.scaled_values(x)
    return _remembered(replace(function, noise=0.0), np.asarray(x, float).tobytes()).copy()


@cached(256)
def _remembered(function: Function, x: bytes) -> Array:
    return function.scaled_values(np.frombuffer(x))


def _larger_neighbour(function: Function, x: Array) -> Array:
    distance = NEIGHBOUR_DISTANCE * np.minimum(np.maximum(abs(x), 1), function.hi - function.lo)
    left = function.values(np.clip(x - distance, function.lo, function.hi))
    right = function.values(np.clip(x + distance, function.lo, function.hi))
    return np.fmax(left, right)


def interpolated_log(
    function: Function, origin: Fraction, step: Fraction, u: Array, arithmetic: Arithmetic
) -> Logarithm:
    """log w at the points origin + step exp(u), which are seldom doubles.

    The function is called at the nearest double and at the next one out. log w is taken to be linear in the
    logarithm of the distance to the origin, which is exact for a power of that distance.
    """
    start, side = float(origin), math.copysign(1, step)
    with arithmetic.active():
        distance = abs(arithmetic.number(step)) * np.exp(arithmetic.array(u))
        x = floats(start + side * distance)
        x = np.where(x == start, np.nextafter(start, side * math.inf), x)
        next_x = np.nextafter(x, side * math.inf)
        sign, log_here = signed_log(function, x, arithmetic)
        if function.scan is None:
            next_sign, log_next = signed_log(function, next_x, arithmetic)
        else:
            next_sign, log_next = sign.copy(), log_here.copy()
            if (steep := _is_steep(function, x, floats(log_here))).any():
                next_sign[steep], log_next[steep] = signed_log(function, next_x[steep], arithmetic)

        # A function that is undefined at one double, by 0/0, takes its value from the next.
        undefined = np.isnan(sign)
        sign, log_here = np.where(undefined, next_sign, sign), np.where(undefined, log_next, log_here)

        change = floats(log_next - log_here)
        change[~np.isfinite(change)] = 0
        rounded_distance = abs(arithmetic.array(x) - start)
        shortfall = floats((distance - rounded_distance) / rounded_distance)
        share = np.log1p(shortfall) / np.log1p(abs(next_x - x) / floats(rounded_distance))
        log_w = log_here + change * np.where(abs(share) <= 1, share, 0)
        # Rounding x inside the function can move the value as much as a step to the next double does.
        return Logarithm(sign, log_w, abs(change) + _rounding_error(function, floats(log_here)))


def _is_steep(function: Function, x: Array, log_w: Array) -> Array:
    """Where a step to the next double may change log w by more than its rounding, judged by the points on each side.

    A costly function is called a second time only there.
    """
    if len(x) < 2:
        return np.full(len(x), True)
    with np.errstate(all="ignore"):
        secants = np.pad(abs(np.diff(log_w) / np.diff(x)), 1, mode="edge")
        change = np.maximum(secants[:-1], secants[1:]) * np.spacing(abs(x))
        return ~(change < _rounding_error(function, log_w))


def _rounding_error(function: Function, log_w: Array) -> Array | float:
    """The absolute error of log w. A function that returns the logarithm rounds it in proportion to its size."""
    if not function.is_log:
        return VALUE_ERROR
    return VALUE_ERROR * (1 + np.where(np.isfinite(log_w), abs(log_w), 0)) + function.noise
