"""Logarithms of special functions by Arb, whose numbers are balls that are proved to hold the true value.

python-flint has one working precision for the whole process. So each attempt sets it under a lock and puts it back,
and a result is judged by its radius, never by the precision that was asked for.
"""

import math
import threading
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import gmpy2

from ttrviz.core.arithmetic import Number
from ttrviz.core.checkpoints import checkpoint

Ball = Any

# The first attempt has this many bits to spare, which is enough unless a series cancels.
SPARE_BITS = 20
# A series whose terms reach exp(x), and whose sum is near exp(-x), loses 2.9 bits for each unit of x.
LOST_BITS_PER_UNIT = 3
# The worst series, at the largest order, cancels in fewer bits than this beyond three times those asked for.
MAX_LOST_BITS = 2**14
# The sine or the exponential of a number takes as many bits as its exponent. Past this, one attempt is made.
MAX_EXPONENT = 2**12
# Past this, erfc(x) exp(x^2) is a short asymptotic series, and its factors grow costly.
ERFC_SERIES_FROM = 1_000

_precision_lock = threading.Lock()


class Argument(NamedTuple):
    """The sum of `terms`, which are doubles or gmpy2 numbers. Given a sign, it is sign * exp(that sum)."""

    terms: tuple[Number, ...]
    sign: float | None = None


class BallFunction(NamedTuple):
    """`value(x, order)`. For x from 0 to `cancels_below` times the precision, Arb sums a series that cancels."""

    value: Callable[[Ball, Ball], Ball]
    cancels_below: float = 0


def ball_logarithms(
    function: BallFunction, order: Fraction, arguments: list[Argument], bits: int, as_pairs: bool
) -> Iterator[tuple[float, Any]]:
    """The sign of f and log|f| at each argument; NaN where they are not found. A logarithm is an mpfr or two doubles.

    Its error is below 2^-bits, plus its own rounding to `bits` + `SPARE_BITS`.
    """
    import flint  # Few formulas need it.

    ratio = flint.fmpq(order.numerator, order.denominator)
    convert = _pair if as_pairs else _mpfr
    unknown = math.nan, convert(flint.arb.nan())
    for argument in arguments:
        precision, found = _first_precision(function, argument, bits), unknown
        while precision < 3 * bits + MAX_LOST_BITS:
            checkpoint()
            with _precision_lock:
                outer, flint.ctx.prec = flint.ctx.prec, precision
                try:
                    x = _exactly(flint, argument)
                    value = function.value(x, flint.arb(ratio))
                    accuracy = value.rel_accuracy_bits()
                    if accuracy > bits and value.is_finite():
                        found = _signed_log(value, convert)
                        break
                finally:
                    flint.ctx.prec = outer
            if not x.is_finite() or x.is_zero() or _exponent(x) > MAX_EXPONENT:
                break
            # A ball with no right bit does not tell how many were lost.
            precision += bits + SPARE_BITS - accuracy if 0 < accuracy < bits else max(precision, _exponent(x))
        yield found


def _first_precision(function: BallFunction, argument: Argument, bits: int) -> int:
    """Where half of its bits cancel, Arb turns to quadrature, which is 20 times slower than a series with more."""
    precision, x = bits + SPARE_BITS, argument.terms[0]
    if argument.sign is not None or not 0 < x <= function.cancels_below * precision:
        return precision
    lost = int(LOST_BITS_PER_UNIT * x)
    return max(bits, lost) + lost + SPARE_BITS


def _exactly(flint: Any, argument: Argument) -> Ball:
    """A ball of radius 0, since a series that cancels would magnify any other."""
    first, *rest = argument.terms
    if isinstance(first, float):
        total = flint.arb(first) + flint.arb(sum(rest))
    elif gmpy2.is_finite(first):
        total = flint.arb(tuple(map(int, first.as_mantissa_exp())))
    else:
        total = flint.arb(float(first))
    if argument.sign is None:
        return total.mid()
    if not total.is_finite():
        return flint.arb(0) if total < 0 else flint.arb.nan()
    with flint.ctx.extraprec(min(max(_exponent(total), 0), MAX_EXPONENT)):
        size = total.exp()
    return (size * argument.sign).mid() if size > 0 else flint.arb.nan()


def _exponent(x: Ball) -> int:
    mantissa, exponent = x.mid().man_exp()
    return int(exponent) + mantissa.bit_length()


def _signed_log(value: Ball, convert: Callable[[Ball], Any]) -> tuple[float, Any]:
    if value.is_zero():
        return 0.0, convert(value.neg_inf())
    return (1.0, convert(value.log())) if value > 0 else (-1.0, convert((-value).log()))


def _pair(x: Ball) -> tuple[float, float]:
    high = float(x)
    return high, float(x - high) if math.isfinite(high) else 0.0


def _mpfr(x: Ball) -> Number:
    if not x.is_finite():
        return gmpy2.mpfr(float(x))
    mantissa, exponent = map(int, x.mid().man_exp())
    return gmpy2.mpfr(mantissa) * gmpy2.exp2(exponent)


def elliptic_k(complement: Ball) -> Ball:
    """K at m = 1 - complement, by the arithmetic-geometric mean (DLMF 19.8.5)."""
    return complement.pi() / (2 * complement.sqrt().agm(1))


def elliptic_e(complement: Ball) -> Ball:
    """E at m = 1 - complement, by Carlson's integral (DLMF 19.25.1)."""
    from flint import acb, arb

    return arb(1) if complement.is_zero() else 2 * acb.elliptic_rg(0, complement, 1).real


def scaled_erfc(x: Ball) -> Ball:
    """exp(x^2) erfc(x), which for x > 0 is a confluent hypergeometric function (DLMF 13.6.8)."""
    if x > ERFC_SERIES_FROM:
        return (x * x).hypgeom_u(0.5, 0.5) / x.pi().sqrt()
    return x.erfc() * (x * x).exp()
