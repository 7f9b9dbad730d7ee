"""Weights that are made of special functions, against their moments in closed form or mpmath's quadrature."""

import mpmath as mp
import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose

import ttrviz as tv

HALF_LINE = (0, np.inf)


def bessel_k_moment(order, k):
    return mp.ldexp(1, k - 1) * mp.gamma((k + 1 - order) / mp.mpf(2)) * mp.gamma((k + 1 + order) / mp.mpf(2))


def bessel_j_squared_moment(k):
    half = mp.mpf(k + 1) / 2
    return mp.mpf(10) ** (k + 1) / (k + 1) * mp.hyper([0.5, half], [1, 1, half + 1], -100)


def sinc_squared_moment(k):
    """Of (1 - cos(2 pi x)) / (2 pi^2 x^2), term by term."""
    square = (6 * mp.pi) ** 2
    half = mp.mpf(k + 1) / 2
    return 0 if k % 2 else mp.mpf(3) ** (k + 1) / half * mp.hyper([1, half], [1.5, 2, half + 1], -square / 4)


def maxwell_juttner_moment(k):
    """With x = cosh t, sinh(t)^2 cosh(t)^m is a sum of cosh(j t), each of which gives a K_j."""

    def of_power(m):
        return mp.fsum(mp.binomial(m, i) * mp.besselk(m - 2 * i, 2) for i in range(m + 1)) / 2**m

    return 2 * (of_power(k + 3) - of_power(k + 1)) / mp.besselk(2, 2)


def erfcx_moment(k):
    """erfcx(x) is the integral of exp(-t^2 - 2xt) 2 / sqrt(pi) over t > 0."""
    return mp.factorial(k) * 2 / mp.sqrt(mp.pi) * mp.quad(lambda t: mp.exp(-t * t) / (1 + 2 * t) ** (k + 1), [0, 1, 20])


# The interval, and the moment of degree k.
WEIGHTS = {
    "besselk(0, x)": (HALF_LINE, lambda k: bessel_k_moment(0, k)),
    "besselk(1/3, x)": (HALF_LINE, lambda k: bessel_k_moment(mp.mpf(1) / 3, k)),
    "x k1(x)": (HALF_LINE, lambda k: bessel_k_moment(1, k + 1)),
    "k0(2 sqrt(x))": (HALF_LINE, lambda k: mp.factorial(k) ** 2 / 2),
    "k0(|x|)": ((-np.inf, np.inf), lambda k: 0 if k % 2 else 2 * bessel_k_moment(0, k)),
    "exp1(x)": (HALF_LINE, lambda k: mp.factorial(k) / (k + 1)),
    "expint(2, x)": (HALF_LINE, lambda k: mp.factorial(k) / (k + 2)),
    "airyai(x)": (HALF_LINE, lambda k: mp.factorial(k) / (3 * mp.cbrt(3) ** k * mp.gamma(mp.mpf(k) / 3 + 1))),
    "j0(x)^2": ((0, 10), bessel_j_squared_moment),
    "i0(2 sqrt(x)) exp(-x)": (HALF_LINE, lambda k: mp.factorial(k) * mp.hyp1f1(k + 1, 1, 1)),
    "ellipk(1 - x^2)": ((0, 1), lambda k: mp.pi / 4 * mp.gammaprod([(k + 1) / 2], [k / 2 + 1]) ** 2),
    "ellipk(x)": ((0, 1), lambda k: mp.pi / 2 / (k + 1) * mp.hyp3f2(0.5, 0.5, k + 1, 1, k + 2, 1)),
    "2x sqrt(x^2 - 1) exp(-2x) / kn(2, 2)": ((1, np.inf), maxwell_juttner_moment),
    "x exp(-(x^2 + 4)/2) i0(2x)": (
        HALF_LINE,
        lambda k: mp.sqrt(2) ** k * mp.gamma(1 + k / 2) * mp.hyp1f1(-k / 2, 1, -2),
    ),
    "exp(-(x + 3)/2) (x/3)^0.75 iv(1.5, sqrt(3x)) / 2": (
        HALF_LINE,
        lambda k: 2**k * mp.rf(2.5, k) * mp.hyp1f1(-k, 2.5, -1.5),
    ),
    "erfcx(x) exp(-x)": (HALF_LINE, erfcx_moment),
    "erfc(x)": (HALF_LINE, lambda k: mp.gamma(k / 2 + 1) / (k + 1) / mp.sqrt(mp.pi)),
    "gammaincc(2.5, x)": (HALF_LINE, lambda k: mp.rf(2.5, k + 1) / (k + 1)),
    "uppergamma(2.5, x)": (HALF_LINE, lambda k: mp.gamma(k + 3.5) / (k + 1)),
    "uppergamma(-1/2, x)": (HALF_LINE, lambda k: mp.gamma(k + 0.5) / (k + 1)),
    "sinc(x)^2": ((-3, 3), sinc_squared_moment),
}
# Their moments take mpmath longer.
SLOW_MOMENTS = ("ellipk(x)", "erfcx(x) exp(-x)", "2x sqrt(x^2 - 1) exp(-2x) / kn(2, 2)")


def check(text, n, bits, digits):
    interval, moment = WEIGHTS[text]
    found = tv.recurrence(tv.weight(text, *interval), n, bits=bits)
    assert oracle.errors(found, oracle.from_moments(moment, n, digits)).max() < 4 * 2.0**-bits


@pytest.mark.parametrize("text", WEIGHTS)
def test_in_doubles(text):
    check(text, *((3, 53, 25) if text in SLOW_MOMENTS else (30, 53, 80)))


@pytest.mark.parametrize(
    ("text", "bits"),
    [("besselk(0, x)", 24), ("besselk(1/3, x)", 120), ("airyai(x)", 120), ("ellipk(1 - x^2)", 120), ("j0(x)^2", 300)],
)
def test_at_other_precisions(text, bits):
    check(text, 5, bits, 120)


def test_far_past_underflow():
    """The rule integrates x^k, which for the last k lives near x = 800, where K_0 is 1e-349."""
    rule = tv.gauss(tv.weight("besselk(0, x)", *HALF_LINE), 400)
    with mp.workdps(30):
        for k in (0, 1, 400, 799):
            found = mp.fsum(mp.exp(log) * mp.mpf(x) ** k for x, log in zip(rule.nodes, rule.log_weights))
            assert abs(found / bessel_k_moment(0, k) - 1) < 1e-15 * (k + 1)


@pytest.mark.parametrize(
    ("text", "w", "breaks"),
    [
        ("|j0(x)|", lambda x: abs(mp.j0(x)), lambda: [0, mp.besseljzero(0, 1), mp.besseljzero(0, 2), 6]),
        ("|airyai(x)|", lambda x: abs(mp.airyai(x)), lambda: [-3, mp.airyaizero(1), 1]),
        ("e1(|x - 0.25|)", lambda x: mp.e1(abs(x - 0.25)), lambda: [0, 0.25, 1]),
        ("ellipe(sin(x)^2)", lambda x: mp.ellipe(mp.sin(x) ** 2), lambda: [0, mp.pi / 2, 3]),
        ("i0e(x - 1)", lambda x: mp.besseli(0, x - 1) * mp.exp(-abs(x - 1)), lambda: [0, 1, 3]),
    ],
)
def test_kinks_and_singular_points_are_found(text, w, breaks):
    found = tv.recurrence(tv.weight(text, breaks()[0], breaks()[-1]), 4)
    assert oracle.errors(found, oracle.from_weight(w, breaks, 4, digits=40, steps=10)).max() < 1e-15


@pytest.mark.parametrize(
    ("peak", "area"),
    [
        ("k0(|t|)", np.pi),
        ("e1(|t|)", 2),
        ("airyai(|t|)", 2 / 3),
        ("gammaincc(3, |t|)", 6),
        ("erfc(t - 1) erfc(-t - 1)", float(mp.quad(lambda t: mp.erfc(t - 1) * mp.erfc(-t - 1), [-9, 0, 9]))),
        ("e1(t^2)", 2 * np.sqrt(np.pi)),
    ],
)
def test_a_narrow_peak_is_not_missed(peak, area):
    text = "1 + 1e7 " + peak.replace("t", "(1e7 (x - 0.3137))")
    assert_allclose(tv.weight(text, 0, 1).moments(1), [1 + area], rtol=1e-14, atol=0)


@pytest.mark.parametrize(
    ("text", "interval", "words"),
    [
        ("k1(x)", HALF_LINE, "not integrable at x = 0"),
        ("1 / j0(x)^2", (0, 5), "not integrable at x = 2.40483"),
        ("i0(x)", HALF_LINE, "not integrable"),
        ("j0(x)", (0, 10), "negative"),
        ("airyai(x)", (-np.inf, np.inf), "negative"),
        ("k0(x)", (-1, 1), "undefined"),
        ("ellipk(x)", (0, 2), "undefined"),
    ],
)
def test_what_is_no_measure_is_refused(text, interval, words):
    with pytest.raises(tv.TtrvizError, match=words):
        tv.recurrence(tv.weight(text, *interval), 3)


def test_an_even_weight_has_a_diagonal_of_zeros():
    assert not tv.recurrence(tv.weight("i0(x) j1(x)^2 sinc(x)^2", -2, 2), 6).a.any()
