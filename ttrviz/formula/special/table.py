"""The special functions that are evaluated directly: their values from each library, and the shape of each."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.formula.special.balls import Ball, BallFunction, elliptic_e, elliptic_k, scaled_erfc

# The time that a value takes at many bits, in exponentials.
SPECIAL_COST = 100
# A step of 2 is three samples a period, with which two Gauss rules are sure to disagree.
WAVE_STEP = 2
# Past this many times (1 + order)^2, a function that does not oscillate follows its leading asymptotic term.
ASYMPTOTIC_FROM = 30

# Of an array x and the order, which is 0 for a function that has none.
Bound = Callable[[Array, float], Array | float]


def _settling_phase(x: Array, order: float) -> Array:
    """Of a function that passes from one plain behaviour to another, within a factor of 2 or so in x."""
    return np.sign(x) * np.log1p(np.minimum(abs(x), ASYMPTOTIC_FROM * (1 + abs(order)) ** 2))


@dataclass(frozen=True)
class Special:
    """A function f of x, for one order.

    Attributes
    ----------
    double : function
        `double(scipy.special, order, x)`, of an array.
    ball : function
        `ball(x, order)`, of Arb's numbers.
    growth, wave : function
        |x f'(x)| <= growth |f(x)| + wave. The second term is for where f has zeros. Both take any arithmetic.
    phase : function
        It rises with x, and by at least 1 across any feature of f.
    turns : function
        Where f may have extrema other than at 0, which is outside some interval about 0, or for x <= 0.
    amplitude : function
        Bounds |f| at those extrema, between 0 and x.
    is_real, is_smooth, has_zeros : function
        Of the order: whether f is defined for x < 0, is smooth at 0, and has zeros other than 0.
    needs_positive_order : bool
    cancels_below : float
        As in `BallFunction`. It affects only the speed.
    """

    double: Callable[[Any, float, Array], Array]
    ball: Callable[[Ball, Ball], Ball]
    growth: Bound
    wave: Bound = lambda x, order: 0
    phase: Bound = _settling_phase
    turns: Callable[[Array, float], Array | bool] = lambda x, order: False
    amplitude: Bound = lambda x, order: 1
    is_real: Callable[[Fraction], bool] = lambda order: False
    is_smooth: Callable[[Fraction], bool] = lambda order: False
    has_zeros: Callable[[Fraction], bool] = lambda order: False
    needs_positive_order: bool = False
    cancels_below: float = 0

    @property
    def in_balls(self) -> BallFunction:
        return BallFunction(self.ball, self.cancels_below)


def _always(order: Fraction) -> bool:
    return True


def _is_whole(order: Fraction | float) -> bool:
    return order % 1 == 0


def _mixes_both_kinds(order: Fraction | float) -> bool:
    """At such an order J is a sum of J and Y, and I of I and K, so that it may have a zero anywhere."""
    return order < 0 and not _is_whole(order)


def _like_a_power(x: Array, order: float) -> float:
    return abs(order) + 1


def _past_order(x: Array, order: float) -> Array:
    return (abs(x) >= abs(order)) | _mixes_both_kinds(order)


def _mixing_wave(x: Array, order: float) -> Array | float:
    return 2 * (1 - order) * np.minimum(abs(x), 1) ** -order if _mixes_both_kinds(order) else 0


def _bessel_wave(x: Array, order: float) -> Array:
    return np.where(abs(x) >= abs(order), abs(x) ** 0.5, 0) + _mixing_wave(x, order)


def _bessel(double: Callable[..., Array], ball: Callable[..., Ball], is_regular: Callable[[Fraction], bool]) -> Special:
    return Special(
        double,
        ball,
        _like_a_power,
        _bessel_wave,
        phase=lambda x, order: x / WAVE_STEP,
        turns=_past_order,
        is_real=is_regular,
        is_smooth=is_regular,
        has_zeros=_always,
    )


def _airy(index: int) -> Special:
    """Ai, Ai', Bi or Bi', in the order in which SciPy returns them."""
    derivative = index % 2
    return Special(
        lambda scipy, order, x: scipy.airy(x)[index],
        lambda x, order: x.airy_ai(derivative) if index < 2 else x.airy_bi(derivative),
        growth=lambda x, order: np.where(x > 0, abs(x) ** 1.5 + x, 0),
        wave=lambda x, order: np.where(x < 0, abs(x) ** (1.25 + derivative / 2) - x, 0),
        phase=lambda x, order: np.where(x < 0, -(abs(x) ** 1.5 - x) / WAVE_STEP, _settling_phase(x, order)),
        turns=lambda x, order: x <= 0,
        amplitude=lambda x, order: (1 + abs(x)) ** (derivative / 4),
        is_real=_always,
        is_smooth=_always,
        has_zeros=_always,
    )


def _expn(scipy: Any, order: float, x: Array) -> Array:
    """SciPy has only the whole orders from 0 on."""
    return scipy.expn(int(order), x) if order >= 0 and _is_whole(order) else np.full(len(x), math.nan)


def _gamma_phase(x: Array, order: float) -> Array:
    """The step near x = a is sqrt(a) wide."""
    return np.sqrt(np.clip(x, 0, 2 * order + ASYMPTOTIC_FROM))


SPECIAL = {
    "besselj": _bessel(lambda scipy, order, x: scipy.jv(order, x), lambda x, order: x.bessel_j(order), _is_whole),
    "bessely": _bessel(
        lambda scipy, order, x: scipy.yv(order, x), lambda x, order: x.bessel_y(order), lambda order: False
    ),
    "ive": Special(
        lambda scipy, order, x: scipy.ive(order, x),
        # Arb scales by exp(-x), and SciPy by exp(-|x|).
        lambda x, order: abs(x).bessel_i(order, scaled=True) * (x.sgn() ** order if x < 0 else 1),
        _like_a_power,
        _mixing_wave,
        turns=lambda x, order: _past_order(x, order) & (order != 0),
        is_real=_is_whole,
        has_zeros=lambda order: order < -1 and not _is_whole(order),
    ),
    "kve": Special(
        lambda scipy, order, x: scipy.kve(order, x),
        lambda x, order: x.bessel_k(order, scaled=True),
        _like_a_power,
        cancels_below=0.5,
    ),
    "airyai": _airy(0),
    "airyaiprime": _airy(1),
    "airybi": _airy(2),
    "airybiprime": _airy(3),
    "expint": Special(
        _expn, lambda x, order: x.expint(order), lambda x, order: abs(x) + 1 + max(1 - order, 0), cancels_below=0.7
    ),
    "expi": Special(
        lambda scipy, order, x: scipy.expi(x),
        lambda x, order: x.ei(),
        growth=lambda x, order: abs(x) + 1,
        wave=lambda x, order: np.where((x > 0) & (x < 1), math.e, 0),
        is_real=_always,
        has_zeros=_always,
    ),
    # These two take 1 - m.
    "ellipkm1": Special(lambda scipy, order, x: scipy.ellipkm1(x), lambda x, order: elliptic_k(x), _like_a_power),
    "ellipem1": Special(lambda scipy, order, x: scipy.ellipe(1 - x), lambda x, order: elliptic_e(x), _like_a_power),
    "erfc": Special(
        lambda scipy, order, x: scipy.erfc(x),
        lambda x, order: x.erfc(),
        growth=lambda x, order: np.where(x >= 0, 2 * x * (x + 1), np.minimum(-2 * x, 1 / (x * x))),
        phase=lambda x, order: np.clip(x, -ASYMPTOTIC_FROM, ASYMPTOTIC_FROM),
        is_real=_always,
        is_smooth=_always,
    ),
    "erfcx": Special(
        lambda scipy, order, x: scipy.erfcx(x),
        lambda x, order: scaled_erfc(x),
        growth=lambda x, order: np.where(x < 0, 2 * x * (x - 1), np.minimum(2 * x, 1)),
        is_real=_always,
        is_smooth=_always,
    ),
    "gammainc": Special(
        lambda scipy, order, x: scipy.gammainc(order, x),
        lambda x, order: x.gamma_lower(order, regularized=1),
        _like_a_power,
        phase=_gamma_phase,
        needs_positive_order=True,
    ),
    "gammaincc": Special(
        lambda scipy, order, x: scipy.gammaincc(order, x),
        lambda x, order: x.gamma_upper(order, regularized=1),
        lambda x, order: abs(x) + 1,
        phase=_gamma_phase,
        needs_positive_order=True,
    ),
    "sinc": Special(
        lambda scipy, order, x: np.sinc(x),
        lambda x, order: x.sinc_pi(),
        growth=lambda x, order: 1,
        wave=lambda x, order: 1,
        phase=lambda x, order: math.pi * x / WAVE_STEP,
        turns=lambda x, order: True,
        is_real=_always,
        is_smooth=_always,
        has_zeros=_always,
    ),
}
