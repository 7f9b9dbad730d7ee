"""The logarithm of a special function, with a bound on its error.

SciPy's doubles are off by up to hundreds of roundings, and not at random, so those errors do not average out in an
integral. They serve to search, survey and bound a weight. The values that are integrated come from Arb.
"""

import math
from fractions import Fraction

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, Arithmetic, Array, exp, finite, floats, unit_roundoff
from ttrviz.core.errors import TtrvizError
from ttrviz.core.wide import WideArray
from ttrviz.formula.running_error import (
    MAX_RELATIVE_ERROR,
    Logarithm,
    RunningError,
    Value,
    bound_arithmetic,
    rough,
    sign_of,
    size_of,
)
from ttrviz.formula.special.balls import SPARE_BITS, Argument, ball_logarithms
from ttrviz.formula.special.table import SPECIAL, Special

# Right bits of a wide value. They are enough for a double's result unless terms cancel, and more would be slower.
WIDE_VALUE_BITS = 60
# An order has this many bits beyond the arithmetic's, so that the error of an irrational one cannot show.
ORDER_GUARD_BITS = 64
# SciPy is allowed this many roundings, and the second number more for each unit of growth and of |log f|.
SCIPY_ROUNDINGS = 800
SCIPY_ROUNDINGS_PER_UNIT = 16
# Between these sizes of x, its series give way to other methods, and it is allowed this many times as much.
CHANGEOVER = (1, 25)
CHANGEOVER_FACTOR = 4
# A number is used as a double only between 1 / this and this, where neither it nor its error bound loses digits.
MAX_ORDINARY_SIZE = 1e280


def checked_order(op: str, order: Fraction | None) -> Fraction:
    """`order` is None if it is undefined."""
    if order is None or abs(order) > limits.MAX_ORDER:
        limit = f"{limits.MAX_ORDER:,}"
        raise TtrvizError(f"The order of a special function must be a number from -{limit} to {limit}.", "formula")
    if SPECIAL[op].needs_positive_order and order <= 0:
        raise TtrvizError(f"In {op}(a, x), a must be positive, not {float(order):.6g}.", "formula")
    return order


def special_logarithm(
    function: Special, order: Fraction, x: Value, log_x: Logarithm, arithmetic: Arithmetic, quick: bool
) -> Logarithm:
    """f at an argument that is given both ways. Call it where the arithmetic is active.

    Doubles get only what SciPy can give, and NaN elsewhere. With `quick`, wide numbers get SciPy's values too, and
    Arb's where it has none.
    """
    size = len(x.value)
    operations, bounds = RunningError(arithmetic, size), bound_arithmetic(arithmetic)
    found = Logarithm(np.full(size, math.nan), operations.filled(math.nan), bounds.full(size, math.inf))
    is_ordinary = _is_ordinary(size_of(x.value))
    sign: Array = np.where(is_ordinary, sign_of(x.value), log_x.sign)
    pending = ~np.isnan(sign) & ((sign >= 0) | function.is_real(order))
    if arithmetic == DOUBLE or quick:
        found = _by_scipy(function, order, floats(x.value), operations)
        pending &= np.isnan(found.sign)
    if arithmetic != DOUBLE and pending.any():
        arguments = _arguments(x.value[pending], log_x.log[pending], sign[pending], is_ordinary[pending])
        for column, own in zip(found, _by_arb(function, order, arguments, arithmetic)):
            column[pending] = own
        found = _with_limits(function, order, log_x, pending & np.isnan(found.sign), found, operations)
    x_error = np.where(is_ordinary, x.error / size_of(x.value), log_x.error)
    carried = np.where(x_error == 0, operations.no_error, x_error * _condition(function, order, rough(x.value), found))
    # Among zeros, a large error leaves even the sign in doubt.
    is_lost = (function.wave(rough(x.value), float(order)) > 0) & ~(carried < MAX_RELATIVE_ERROR)
    carried = np.where(is_lost, operations.no_error + math.inf, carried)
    # As with an exponential, a logarithm that overflows its bound's arithmetic is taken to be exactly infinite.
    overflows = (size_of(found.log) == math.inf) & (sign != 0) & (found.sign != 0)
    return Logarithm(found.sign, found.log, np.where(overflows, operations.no_error, found.error + carried))


def _is_ordinary(size: Array) -> Array:
    return (size > 1 / MAX_ORDINARY_SIZE) & (size < MAX_ORDINARY_SIZE)


def _condition(function: Special, order: Fraction, x: Array, found: Logarithm) -> Array:
    """Bounds |x f' / f|, the factor by which a relative error of x grows."""
    return function.growth(x, float(order)) + _wave_over_value(function, order, x, rough(found.log))


def _wave_over_value(function: Special, order: Fraction, x: Array, log: Array) -> Array:
    wave = function.wave(x, float(order))
    return np.where(wave > 0, wave * exp(-log), 0) if np.any(wave > 0) else 0


def _in_doubles(function: Special, order: Fraction, x: Array) -> Array:
    from scipy import special  # Few formulas need it, and it is slow to import.

    return function.double(special, float(order), x)


def _by_scipy(function: Special, order: Fraction, x: Array, operations: RunningError) -> Logarithm:
    """NaN wherever x or f is out of range."""
    # A negative order is reflected with sin(pi order) and cos(pi order), which magnify the rounding of the order.
    is_usable = _is_ordinary(abs(x)) & (order >= 0 or (2 * order).denominator == 1)
    value = np.full(len(x), math.nan)
    value[is_usable] = _in_doubles(function, order, x[is_usable])
    value[~_is_ordinary(abs(value))] = math.nan
    log = np.log(abs(value))
    # Near a zero the error is a share of the amplitude, and further out it is also that of the phase.
    waves = _wave_over_value(function, order, x, log)
    roundings = SCIPY_ROUNDINGS * np.maximum(1, waves / np.maximum(abs(x), 1))
    roundings *= np.where((abs(x) > CHANGEOVER[0]) & (abs(x) < CHANGEOVER[1]), CHANGEOVER_FACTOR, 1)
    units = function.growth(x, float(order)) + waves + abs(log) + abs(order) * math.log1p(abs(order))
    error = (roundings + SCIPY_ROUNDINGS_PER_UNIT * units) * DOUBLE.eps
    error = np.where(error < MAX_RELATIVE_ERROR, error, math.inf)
    return Logarithm(np.sign(value), operations.arithmetic.array(log), error)


def _arguments(values: Array, logs: Array, signs: Array, is_ordinary: Array) -> list[Argument]:
    """Each by its value or, where that may have underflowed or overflowed, by its logarithm."""
    chosen = np.where(is_ordinary, values, logs)
    terms = zip(*chosen.pairs().tolist()) if isinstance(chosen, WideArray) else zip(chosen)
    return [
        Argument(own, None if ordinary else sign)
        for own, sign, ordinary in zip(terms, signs.tolist(), is_ordinary.tolist())
    ]


def _by_arb(function: Special, order: Fraction, arguments: list[Argument], arithmetic: Arithmetic) -> Logarithm:
    bits = arithmetic.bits if arithmetic.precise else WIDE_VALUE_BITS
    signs, logs = zip(*ball_logarithms(function.in_balls, order, arguments, bits, as_pairs=not arithmetic.precise))
    log = np.array(logs, object) if arithmetic.precise else WideArray.of_pairs(np.array(logs).T)
    eps = bound_arithmetic(arithmetic).number(unit_roundoff(bits))
    # The logarithm is rounded by Arb, and again into the arithmetic.
    error = eps + size_of(log) * (2 * eps / 2**SPARE_BITS + arithmetic.eps)
    sign = np.array(signs)
    return Logarithm(sign, log, np.where(finite(size_of(log)), error, np.where(sign == 0, 0, math.inf)))


def _with_limits(
    function: Special, order: Fraction, log_x: Logarithm, failed: Array, found: Logarithm, operations: RunningError
) -> Logarithm:
    """Arb has no infinite values, and no exponentials of enormous numbers. Far values of f show its limits there."""

    def far_values(*xs: float) -> list[tuple[float, float]]:
        pairs = ball_logarithms(function.in_balls, order, [Argument((x,)) for x in xs], WIDE_VALUE_BITS, as_pairs=True)
        return [(sign, high) for sign, (high, _) in pairs]

    def filled(sign: float, log: float) -> Logarithm:
        return Logarithm(np.full(operations.size, sign), operations.filled(log), operations.no_error)

    if (at_zero := failed & (log_x.sign == 0)).any():
        ((sign, log),) = far_values(1 / MAX_ORDINARY_SIZE)
        found = found.replaced(at_zero, filled(sign, math.inf) if log > 0 else filled(0, -math.inf))
    for side in (1, -1):
        if (far_out := failed & (log_x.sign == side) & (log_x.log > math.log(MAX_ORDINARY_SIZE))).any():
            (_, nearer), (sign, log) = far_values(side * MAX_ORDINARY_SIZE**0.5, side * MAX_ORDINARY_SIZE)
            if abs(log) > MAX_ORDINARY_SIZE**0.5:
                found = found.replaced(far_out, filled(sign, log * math.inf))
            elif log == nearer:
                found = found.replaced(far_out, operations.to_logarithm(operations.constant(_whole_limit(sign, log))))
    return found


def _whole_limit(sign: float, log: float) -> Fraction:
    """The functions that level off do so at 1 or at 2."""
    return Fraction(round(sign * math.exp(log)))
