import mpmath as mp
import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special, stats

import ttrviz as tv
from ttrviz.analysis.asymptotics import Obstacle, asymptote_or_obstacle, freud_constant, freud_next_term

K = np.arange(1, 60)


@pytest.mark.parametrize(
    "mu",
    [
        tv.freud(0.8, 1),
        tv.freud(7.3).affine(2, 3),
        tv.weight("exp(-2x^4 + x^2)"),
        tv.laguerre(),
        tv.weight("exp(-x^2)", "-inf", 0),
        tv.jacobi(1, -0.5).affine(3, 2) + tv.masses([9]),
        tv.two_band(0.3),
        tv.weight("exp(x - exp(x))"),
        tv.weight("exp(-x^2 - max(x, 0)^2)"),
        tv.weight("exp(-x log(1 + x))", 0, "inf"),
    ],
    ids=repr,
)
def test_asymptotes_are_approached(mu):
    r, limit, k = tv.recurrence(mu, 300), tv.asymptote(mu), np.array([298, 299])
    assert r.b[k] == pytest.approx(limit.b(k), rel=0.02)
    assert r.a[k] == pytest.approx(limit.a(k), rel=0.02, abs=1e-9)
    zeros = r.gauss().nodes
    assert integrate.quad(lambda x: limit.zero_density(np.array(x), 300), zeros[190], zeros[280])[0] == pytest.approx(
        0.3, abs=0.01
    )


@pytest.mark.parametrize(
    "mu",
    [
        tv.discrete_chebyshev(),
        tv.weight("exp(-log(x)^2)", 0, "inf"),
        tv.weight("max(0, x)", -1, 1),
        tv.weight("exp(-x^2)", "-inf", -1) + tv.weight("exp(-x^2)", 1, "inf"),
        tv.hermite() + tv.from_scipy(stats.poisson(3)),
        tv.from_moments([1, 0, 1, 0]),
    ],
)
def test_no_asymptote_is_claimed_where_none_is_known(mu):
    assert tv.asymptote(mu) is None


@pytest.mark.parametrize(
    ("mu", "a", "b", "x", "density"),
    [
        (tv.weight("1", 1, 5), [3, 3], [1, 1], 4, 1 / (np.pi * 3**0.5)),
        (tv.weight("1", 1, 5) + tv.weight("1", 2, 3), [3, 3], [1, 1], 4, 1 / (np.pi * 3**0.5)),
        (tv.weight("1", 1, 2) + tv.weight("2", 2, 5), [3, 3], [1, 1], 4, 1 / (np.pi * 3**0.5)),
        (tv.two_band(0.6), [0, 0], [0.2, 0.8], 0.8, 0.8 / (np.pi * (0.28 * 0.36) ** 0.5)),
        (tv.hermite().affine(1, 3), [1, 1], [6, 3 * 4.5**0.5], 7, 108**0.5 / (72 * np.pi)),
        (tv.laguerre().affine(1, 3), [49, 55], [24, 27], 25, 3**0.5 / (48 * np.pi)),
        (tv.laguerre().affine(1, -3), [-47, -53], [24, 27], -23, 3**0.5 / (48 * np.pi)),
    ],
    ids=["arcsine", "nested", "touching", "two bands", "semicircle", "Marchenko-Pastur", "mirrored"],
)
def test_each_asymptote_in_closed_form(mu, a, b, x, density):
    limit, k = tv.asymptote(mu), np.array([8, 9])
    assert_allclose(limit.a(k), a, rtol=1e-9)
    assert_allclose(limit.b(k), b, rtol=1e-9)
    assert_allclose(limit.zero_density(np.array([x, 1e3]), 8), [density, 0], rtol=1e-9)


@pytest.mark.parametrize(
    ("mu", "mean", "deviation"),
    [
        (tv.weight("exp(-(x - 5)^2)"), 5, 0.5**0.5),
        (tv.weight("exp(-(1e-20 x + 3)^2)"), -3e20, 1e20 * 0.5**0.5),
        (tv.weight("exp(-x^2 + 4x)").affine(1, -3), -5, 3 * 0.5**0.5),
        (tv.weight("exp(-x^2 + 60x)", 0, "inf"), 30, 0.5**0.5),
        (tv.weight(lambda x: np.exp(-((x - 2) ** 2))), 2, 0.5**0.5),
        (tv.from_scipy(stats.norm(2, 3)), 2, 3),
    ],
)
def test_the_equations_are_exact_for_a_gaussian(mu, mean, deviation):
    limit, k, t = tv.asymptote(mu), np.arange(60), np.linspace(-0.99, 0.99, 9)
    assert_allclose(limit.a(k), mean, rtol=1e-9)
    assert_allclose(limit.b(k), deviation * np.sqrt(k), rtol=1e-9)
    radius = 2 * deviation * 40**0.5
    assert_allclose(limit.zero_density(mean + radius * t, 40), 2 * np.sqrt(1 - t * t) / (np.pi * radius), rtol=1e-8)
    assert limit.capacity is None


@pytest.mark.parametrize("rho", [0.01, 0.5, 3, 50])
@pytest.mark.parametrize(("end", "side"), [(0, 1), (3, -1)])
def test_the_equations_are_exact_for_laguerre(rho, end, side):
    limit, k = tv.asymptote(tv.laguerre(rho).affine(end, side)), np.r_[K, 1000]
    assert_allclose(limit.a(k), end + side * (2 * k + 1 + rho), rtol=1e-8, atol=1e-8)
    assert_allclose(limit.b(k), np.sqrt(k * (k + rho)), rtol=1e-8)


def test_the_zeros_of_laguerre_follow_marchenko_and_pastur():
    lo, hi = (50**0.5 - 20**0.5) ** 2, (50**0.5 + 20**0.5) ** 2
    x = np.linspace(lo, hi, 12)[1:-1]
    density = tv.asymptote(tv.laguerre(30)).zero_density(x, 20)
    assert_allclose(density, np.sqrt((x - lo) * (hi - x)) / (40 * np.pi * x), rtol=1e-8)


def test_the_equations_for_cosh_are_those_of_a_bessel_function():
    radii = [optimize.brentq(lambda h, n=n: h * special.i1(h) - 2 * n, 0, 20) for n in K]
    limit = tv.asymptote(tv.weight("exp(-cosh(x))"))
    assert_allclose(2 * limit.b(K), radii, rtol=1e-9)
    assert not limit.a(K).any()


@pytest.mark.parametrize("t", [3, 7, 11])
def test_the_double_well_has_no_value_until_its_zeros_meet(t):
    limit, is_split = tv.asymptote(tv.weight(f"exp(-x^4 + {t} x^2)")), t * t / 4 > K
    assert np.array_equal(limit.is_split(K), is_split)
    assert_allclose(limit.b(K), np.where(is_split, np.nan, np.sqrt((t + np.sqrt(t * t + 12 * K)) / 12)), rtol=1e-9)
    assert np.isnan(limit.zero_density(np.linspace(-3, 3, 7), 2)).all()


@pytest.mark.parametrize(
    ("formula", "w", "breaks"),
    [
        ("exp(-x^4 + 2x^3)", lambda x: mp.exp(2 * x**3 - x**4), [-4, -2, 0, 2, 4.5]),
        ("exp(-x^2 - exp(x))", lambda x: mp.exp(-x * x - mp.exp(x)), [-17, -8, -3, 0, 3, 6]),
        ("(x + 9)^2 exp(-x^4)", lambda x: (x + 9) ** 2 * mp.exp(-(x**4)), [-4, -2, 0, 2, 4]),
        ("exp(-x^2 + 6x)", lambda x: mp.exp(6 * x - x * x), [0, 3, 8, 19]),
        ("x^3 exp(-x^2)", lambda x: x**3 * mp.exp(-x * x), [0, 3, 8, 17]),
    ],
)
def test_the_asymptote_is_near_coefficients_from_high_precision(formula, w, breaks):
    a, b = oracle.from_weight(w, lambda: breaks, 31)
    limit = tv.asymptote(tv.weight(formula, 0 if breaks[0] == 0 else "-inf", "inf"))
    # The error is of order n^-2.
    assert_allclose(limit.b(30), float(b[30]), rtol=2e-4)
    assert_allclose(limit.a(30), float(a[30]), rtol=0, atol=2e-4 * float(b[30]))


@pytest.mark.parametrize(
    ("mu", "tolerance"),
    [
        (tv.weight("1 / cosh(x)"), 1e-4),
        (tv.weight("exp(-abs(x - 1)^0.5)"), 1e-3),
        (tv.weight("exp(-x^40 + x)"), 1e-4),
        (tv.weight("exp(-x^2) (2 + sin(x))"), 1e-3),
        (tv.weight("exp(-x^6 + 10x^4 - 24x^2)"), 1e-3),
        (tv.weight("x^3 / (exp(x) - 1)", 0, "inf"), 1e-4),
        (tv.weight("exp(-x - 1/x)", 0, "inf"), 1e-4),
        (tv.weight("x exp(-x^0.3)", 0, "inf"), 1e-3),
        (tv.weight("exp(-x) / sqrt(x)", 0, "inf"), 1e-4),
        (tv.weight("exp(-x^2)", "-inf", 1), 1e-4),
        (tv.hermite() + tv.freud(4), 1e-4),
        (tv.from_scipy(stats.gumbel_r()), 1e-4),
        # About these, b_n oscillates by a share of order 1 / n.
        (tv.weight("x^2 exp(-(x - 1)^2)"), 2e-2),
        (tv.weight(lambda x: x**2 * np.exp(-((x - 1) ** 2))), 2e-2),
        (tv.weight("exp(-x^2) / sqrt(abs(x - 1))"), 1e-2),
        (tv.weight("exp(-(x - 1)^2)") + tv.masses([0, 3]), 3e-2),
    ],
    ids=repr,
)
def test_the_asymptote_follows_the_coefficients_and_the_zeros(mu, tolerance):
    r, limit, k = tv.recurrence(mu, 70), tv.asymptote(mu), np.arange(60, 70)
    assert_allclose(limit.b(k), r.b[k], rtol=tolerance)
    assert_allclose(limit.a(k), r.a[k], rtol=0, atol=tolerance * r.b[69])
    x = np.linspace(*r.gauss().nodes[[25, 60]], 4000)
    assert_allclose(integrate.trapezoid(limit.zero_density(x, 70), x), 0.5, rtol=0, atol=0.02)


@pytest.mark.parametrize(
    "formula", ["exp(-x^2) + exp(-(x - 20)^2)", "exp(-x^2) + exp(-1e4 (x - 30)^2)", "exp(-x^2 - 1/x^2)"]
)
def test_zeros_that_stay_apart_get_no_value(formula):
    limit = tv.asymptote(tv.weight(formula))
    assert limit.is_split(K).all()
    assert np.isnan([limit.a(K), limit.b(K)]).all()


@pytest.mark.parametrize(
    "mu",
    [
        tv.weight("exp(-x^2) + 1e-30 exp(-(x - 40)^2)"),
        tv.weight("exp(-x^4 + 7x^3 - 2x^2 + 6x)", 0.2, "inf"),
        tv.weight("exp(-x^6 + 4.7x^5 - 2x^4 - 2.4x^3 + 3.5x^2 + 2x)", 0, "inf"),
        tv.weight("exp(-x^4 - 6.3x^3 + 3.8x^2 - 6x)"),
    ],
    ids=repr,
)
def test_the_asymptote_ends_just_before_a_zero_leaves_for_another_well(mu):
    true = tv.recurrence(mu.normalized(), 70).b[1:]
    # When a zero leaves, b_n jumps.
    jump = 6 + np.argmax(true[5:] > 1.3 * true[4:-1])
    limit, k = tv.asymptote(mu), np.arange(1, jump + 5)
    assert_allclose(limit.b(k)[: jump - 5], true[: jump - 5], rtol=0.01)
    assert not (abs(limit.b(k) / true[: len(k)] - 1) > 0.02).any()
    assert limit.is_split(k)[jump - 1 :].all()


def test_a_function_has_no_asymptote_where_it_underflows():
    limit, k = tv.asymptote(tv.weight(lambda x: np.exp(-x * x))), np.array([200, 1000])
    assert_allclose(limit.b(k), [10, np.nan], rtol=1e-9)
    assert not limit.is_split(k).any()


@pytest.mark.parametrize(
    ("mu", "obstacle"),
    [
        (tv.weight("exp(-log(x)^4)", 0, "inf"), Obstacle.HEAVY_TAIL),
        (tv.weight(lambda x: np.exp(-(np.log(x) ** 2)), 0, "inf"), Obstacle.HEAVY_TAIL),
        (tv.weight("(1 + x^2)^-200"), Obstacle.HEAVY_TAIL),
        (tv.weight("exp(-cosh(x) + 3 sin(50x))"), Obstacle.OSCILLATION),
        (tv.weight("exp(-x (2 + sin(x)))", 0, "inf"), Obstacle.UNKNOWN),
        (tv.weight("exp(-x^2) x"), Obstacle.UNKNOWN),
    ],
    ids=repr,
)
def test_where_the_theory_does_not_hold_the_reason_is_given(mu, obstacle):
    assert tv.asymptote(mu) is None
    assert asymptote_or_obstacle(mu) is obstacle


@pytest.mark.parametrize(
    ("mu", "b"),
    [
        (tv.weight("exp(-x^2 + sin(5x))"), (149 / 2) ** 0.5),
        (tv.weight("exp(-x^2) sin(x)^2"), (149 / 2) ** 0.5),
        (tv.weight("exp(-x + sin(x))", 0, "inf"), 149),
    ],
    ids=repr,
)
def test_an_oscillating_tail_keeps_its_leading_power(mu, b):
    limit = tv.asymptote(mu)
    assert limit.name == "leading power"
    assert limit.b(np.array(149)) == pytest.approx(b, rel=1e-9)
    assert tv.recurrence(mu, 150).b[149] == pytest.approx(b, rel=0.03)


@pytest.mark.parametrize(("degree", "height"), [(2, 3), (3, 1.5), (3, 1.000001), (3, 1000), (12, 2)])
def test_the_bands_on_which_a_polynomial_is_small(degree, height):
    # Where |P| <= 1, the capacity and the equilibrium follow from those of [-1, 1]. Here P(x) = height T(x - 2).
    p = height * np.polynomial.Chebyshev.basis(degree, domain=[1, 3])
    ends = np.sort(np.r_[(p - 1).roots(), (p + 1).roots()].real).reshape(-1, 2)
    limit, x = tv.asymptote(sum(tv.weight("x", lo, hi) for lo, hi in ends)), ends @ [0.3, 0.7]
    assert limit.is_mean
    assert_allclose([limit.capacity, limit.b(7)], height ** (-1 / degree) / 2, rtol=1e-7)
    assert_allclose(limit.a(7), 2, rtol=1e-7)
    assert_allclose(limit.zero_density(x, 9), abs(p.deriv()(x)) / (degree * np.pi * np.sqrt(1 - p(x) ** 2)), rtol=1e-7)
    assert not limit.zero_density(np.array([0, (ends[0, 1] + ends[1, 0]) / 2, 4]), 9).any()


@pytest.mark.parametrize(
    "mu",
    [
        tv.weight("1", -2, -1) + tv.weight("1", 1, 3),
        tv.two_band(0.3) + tv.masses([0]),
        tv.two_band(0.3),
        tv.weight("1", -1, -0.6) + tv.weight("exp(x)", -0.2, 0.1) + tv.weight("1", 0.5, 1),
        tv.jacobi(1, 2),
    ],
    ids=repr,
)
def test_the_means_of_the_coefficients_on_bands(mu):
    r, limit = tv.recurrence(mu, 400), tv.asymptote(mu)
    assert_allclose(stats.gmean(r.b[100:]), limit.capacity, rtol=3e-3)
    assert_allclose(r.a[100:].mean(), limit.a(400), rtol=0, atol=5e-3)


@pytest.mark.parametrize(
    ("alpha", "rho", "share"),
    [
        *[(4, 0, 2e-4), (6, 0, 3e-4), (12, 0, 1e-3), (3, 0, 1e-3), (2.5, 0, 3e-3), (1.8, 0, 6e-3), (1.5, 0, 0.08)],
        *[(4, 1, 0.01), (2, -0.5, 0.01), (3, 2, 0.02), (1.5, 1, 0.02), (12, 6, 0.05), (1.1, 1, 0.08)],
    ],
)
def test_freuds_next_term_against_exact_moments(alpha, rho, share):
    n, b = np.array([28, 29, 58, 59]), oracle.freud(alpha, rho, 60)[1]
    excess = np.array([float(b[k]) for k in n]) / (freud_constant(alpha) * n ** (1 / alpha)) - 1
    remainder = abs(excess - freud_next_term(n, alpha, rho)).reshape(2, 2).max(axis=1)
    earlier, later = remainder / abs(excess).reshape(2, 2).max(axis=1)
    assert later < min(share, earlier)
