"""Restricted, induced and convolved measures, against coefficients from their exact moments."""

from fractions import Fraction
from functools import reduce
from math import comb, factorial

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.interpolate import PchipInterpolator

import ttrviz as tv
from ttrviz.api.doubt import collected_doubts
from ttrviz.measures import squares
from ttrviz.quadrature.matrices import krylov

UNIFORM, DIE = tv.weight("1", 0, 1), tv.masses(np.arange(1, 7))
KNOTS, HEIGHTS = [0, 1, 1.5, 3, 4], [1, 0.2, 2, 0.5, 3]


def monic_polynomials(moments, n):
    """The coefficients of pi_0 .. pi_{n-1} and their squared norms, and a and b, by Stieltjes on the moments."""

    def inner(p, q, power=0):
        return sum(c * d * moments[i + j + power] for i, c in enumerate(p) for j, d in enumerate(q))

    polynomials, norms, a, b = [[], [1]], [1], [], []
    for _ in range(n):
        before, p = polynomials[-2:]
        norms.append(inner(p, p))
        alpha, beta = inner(p, p, 1) / norms[-1], norms[-1] / norms[-2]
        terms = zip([0, *p], [*p, 0], [*before, 0, 0])
        polynomials.append([shifted - alpha * own - beta * old for shifted, own, old in terms])
        a.append(alpha)
        b.append(mp.sqrt(beta))
    return polynomials[1:], norms[1:], a, b


def assert_has_moments(mu, moment, n, tolerance=2e-15, bits=53):
    found = tv.recurrence(mu, n, bits=bits)
    with mp.workdps(250):
        *_, a, b = monic_polynomials([mp.mpf(1) * moment(k) for k in range(2 * n)], n)
        ours = [
            [mp.mpf(Fraction(*x.as_integer_ratio()).numerator) / x.as_integer_ratio()[1] for x in column]
            for column in found.precise or (found.a, found.b)
        ]
        assert max(abs(x / y - 1) for x, y in zip(ours[1], b)) < tolerance
        assert max(abs(x - y) / (abs(y) + b[-1]) for x, y in zip(ours[0], a)) < tolerance


def induced_moment(moment, degree):
    with mp.workdps(250):
        polynomials, norms, *_ = monic_polynomials([mp.mpf(1) * moment(k) for k in range(2 * degree + 2)], degree + 1)
        square = np.convolve(*[np.array(polynomials[degree], object)] * 2) / norms[degree]
    return lambda k: sum(c * moment(k + j) for j, c in enumerate(square))


def summed_moment(first, second):
    return lambda k: sum(comb(k, j) * first(j) * second(k - j) for j in range(k + 1))


def legendre(k):
    return mp.mpf(2 - 2 * (k % 2)) / (k + 1)


def with_mass(k):
    return legendre(k) + mp.mpf(3) ** k


def die(k):
    return sum(mp.mpf(j) ** k for j in range(1, 7))


def poisson(k, first=0, last=400):
    return sum(mp.mpf(j) ** k * mp.mpf(3) ** j / mp.factorial(j) for j in range(first, last + 1)) / mp.exp(3)


def table_moment(lo, hi):
    cubics, (t, w) = PchipInterpolator(KNOTS, HEIGHTS), np.polynomial.legendre.leggauss(12)
    edges = np.unique(np.clip(KNOTS, lo, hi))
    x = edges[:-1, None] + np.diff(edges)[:, None] * (t + 1) / 2
    weights = np.diff(edges)[:, None] * w / 2 * cubics(x)
    return lambda k: sum(mp.mpf(weight) * mp.mpf(at) ** k for at, weight in zip(x.flat, weights.flat))


RESTRICTED = {
    "mixture": ((tv.laguerre() + tv.masses([1, 2, 5])).restricted(0, 2), lambda k: mp.gammainc(k + 1, 0, 2) + 1 + 2**k),
    "far tail": (tv.laguerre().restricted(500), lambda k: mp.gammainc(k + 1, 500)),
    "mirrored": (
        tv.laguerre().affine(1, -2).affine(0.5, -0.5).restricted(hi="pi"),
        lambda k: mp.gammainc(k + 1, 0, mp.pi),
    ),
    "pole kept": (tv.weight("x^-0.5", 0, 9).restricted(-1, 1), lambda k: 1 / (k + mp.mpf(0.5))),
    "normal": (
        tv.from_scipy(stats.norm()).restricted(6),
        lambda k: 2 ** mp.mpf(k / 2) * mp.gammainc((k + 1) / 2, 18) / 2 / mp.sqrt(mp.pi),
    ),
    "Cauchy": (
        tv.from_scipy(stats.cauchy()).restricted(0, 1),
        lambda k: (mp.psi(0, (k + 3) / 4) - mp.psi(0, (k + 1) / 4)) / 4 / mp.pi,
    ),
    "lattice": (tv.from_scipy(stats.poisson(3)).restricted(1.5, 20), lambda k: poisson(k, 2, 20)),
    "table": (tv.tabulated(KNOTS, HEIGHTS).restricted(0.25, 3.5), table_moment(0.25, 3.5)),
    "dice": (tv.convolve(DIE, DIE).restricted(4), lambda k: summed_moment(die, die)(k) - 2**k - 2 * 3**k),
    "induced": (tv.jacobi().induced(1).restricted(0, 1), lambda k: mp.mpf(1.5) / (k + 3)),
    "a piece drops out": ((UNIFORM + tv.weight("x > 5", 0, 6)).restricted(0, 2), lambda k: 1 / mp.mpf(k + 1)),
}


@pytest.mark.parametrize("name", RESTRICTED)
def test_a_restriction_has_the_moments_over_its_interval(name):
    assert_has_moments(*RESTRICTED[name], 8, 1e-14)


def test_a_restriction_of_a_formula_is_that_formula_and_keeps_masses_at_its_ends():
    assert tv.weight("exp(-x^2)").restricted(0) == tv.weight("exp(-x^2)", 0)
    assert tv.jacobi().restricted(-1, 5) == tv.jacobi()
    assert tv.masses([0.1, 0.2, 0.3, 0.4]).restricted(0.1, 0.3) == tv.masses([0.1, 0.2, 0.3])
    assert_allclose(tv.from_scipy(stats.poisson(3)).affine(0, 0.1).restricted(0.3, 0.3).moments(1), 4.5 / np.e**3)


INDUCED = {
    "Laguerre": (tv.laguerre(), mp.factorial, 12),
    "a far mass": (tv.jacobi() + tv.masses([3]), with_mass, 30),
    "a moved mass": ((tv.jacobi().affine(0, 10) + tv.masses([30])).affine(0, 0.1), with_mass, 25),
    "moments": (tv.from_moments([factorial(k) for k in range(60)]), mp.factorial, 7),
    "coefficients": (tv.from_recurrence(range(1, 60, 2), [1, *range(1, 30)]), mp.factorial, 7),
    "a convolution": (tv.convolve(tv.laguerre(), tv.laguerre()), lambda k: mp.factorial(k + 1), 5),
    "induced": (tv.jacobi().induced(3), induced_moment(legendre, 3), 4),
}


@pytest.mark.parametrize("name", INDUCED)
def test_an_induced_measure_has_the_moments_of_its_squared_polynomial(name):
    mu, moment, k = INDUCED[name]
    assert_has_moments(mu.induced(k), induced_moment(moment, k), 20)


def test_an_induced_measure_at_more_bits_and_at_a_high_degree():
    assert_has_moments(tv.jacobi().induced(5), induced_moment(legendre, 5), 6, 1e-58, bits=200)
    assert_allclose(tv.laguerre().induced(400).moments(2), [1, 801], rtol=1e-14)


def test_a_mass_at_a_zero_of_the_polynomial_drops_out():
    mu = tv.masses([-2, -1, 0, 1, 2]).induced(1)
    assert_allclose(tv.gauss(mu, 4).weights, [0.4, 0.1, 0.1, 0.4], rtol=1e-15)
    with pytest.raises(tv.TtrvizError, match="at most 4"):
        tv.gauss(mu, 5)


def test_the_density_of_an_induced_measure_and_of_degree_zero():
    assert_allclose(tv.jacobi().induced(1).affine(1, 2).density([0, 2.5, 9]), [3 / 16, 27 / 64, 0], rtol=1e-15)
    assert tv.freud(4).induced(0) == tv.freud(4).normalized()


CONVOLVED = {
    "gammas": (tv.convolve(tv.laguerre(), tv.laguerre(1)), lambda k: mp.factorial(k + 2) / 2, 40),
    "masses apart": (tv.convolve(*[tv.jacobi() + tv.masses([3])] * 2), summed_moment(with_mass, with_mass), 30),
    "the mean alone": (tv.convolve(UNIFORM, tv.laguerre()), lambda k: [1, 1.5][k], 1),
    "dice": (tv.convolve(DIE, DIE), summed_moment(die, die), 11),
    "masses and a weight": (tv.convolve(DIE, tv.jacobi()), summed_moment(die, legendre), 20),
    "times": (tv.convolve(tv.laguerre(), tv.laguerre()).times("x^3"), lambda k: mp.factorial(k + 4), 10),
    "far apart": (
        tv.convolve(tv.laguerre().affine(1e20), tv.laguerre().affine(-1e20)),
        lambda k: mp.factorial(k + 1),
        9,
    ),
    "25 terms": (reduce(tv.convolve, [tv.laguerre()] * 25), lambda k: mp.rf(25, k), 12),
    "nested": (tv.convolve(tv.convolve(*[tv.laguerre()] * 2).normalized(), tv.laguerre()), lambda k: mp.rf(3, k), 9),
}


@pytest.mark.parametrize("name", CONVOLVED)
def test_a_convolution_has_the_binomial_sums_of_the_moments(name):
    assert_has_moments(*CONVOLVED[name])


def test_a_convolution_at_more_bits_and_of_distributions():
    assert_has_moments(tv.convolve(tv.jacobi(), DIE), summed_moment(legendre, die), 8, 1e-43, bits=150)
    r = tv.recurrence(tv.convolve(stats.poisson(3), stats.poisson(4)), 10)
    assert_allclose([r.a, r.b**2], [7 + np.arange(10), np.r_[1, 7 * np.arange(1, 10)]], rtol=1e-13)


def test_convolutions_compare_in_any_order_and_know_their_support():
    mu = tv.convolve(UNIFORM, DIE, tv.laguerre())
    assert {mu, tv.convolve(tv.laguerre(), tv.convolve(DIE, UNIFORM))} == {mu}
    assert mu != tv.convolve(UNIFORM, DIE, DIE) and mu.support == (1, np.inf)
    assert not tv.recurrence(tv.convolve(tv.freud(4), tv.jacobi()), 9).a.any()


def test_a_convolution_of_two_densities_point_by_point():
    triangle, gamma = tv.convolve(UNIFORM, UNIFORM), tv.convolve(tv.laguerre(-0.5), tv.laguerre(0.5))
    assert_allclose(triangle.affine(0, -2).density([1, -0.5, -3]), [0, 0.125, 0.25], rtol=1e-13)
    assert_allclose(triangle.cdf([0, 1e-3, 1.5, 2]), [0, 5e-7, 0.875, 1], rtol=1e-13)
    assert_allclose(triangle.quantile(0.125), 0.5, rtol=1e-13)
    assert_allclose(gamma.density(2), np.pi / np.e**2, rtol=1e-13)


@pytest.mark.parametrize(
    ("term", "law"), [(UNIFORM, stats.irwinhall(4)), (tv.laguerre(-0.5).normalized(), stats.gamma(2))]
)
def test_a_longer_convolution_is_within_the_error_that_it_warns_of(term, law):
    mu, x = 3 * tv.convolve(*[term] * 4), np.array([0.7, 2, 3.1])
    with collected_doubts() as doubts:
        found = mu.density(x), mu.cdf(x), law.cdf(mu.quantile(law.cdf(x)))
    assert len(doubts) == 3 and all("grid" in doubt.cause and doubt.size < 1e-3 for doubt in doubts)
    for values, true, doubt in zip(found, (3 * law.pdf(x), law.cdf(x), law.cdf(x)), doubts):
        assert_allclose(values, true, rtol=float(doubt.size))


def test_sums_of_exact_places_fall_together():
    tenths = tv.masses(np.arange(10)).affine(0, 0.1)
    mu = tv.convolve(tenths, tenths)
    assert_allclose(mu.cdf(np.arange(10) / 10), np.cumsum(np.arange(1, 11)) / 100, rtol=1e-15)
    assert_allclose(tv.gauss(mu.restricted(0, 0.3), 4).weights, [1, 2, 3, 4], rtol=1e-14)


WITH_OUTLIER = np.r_[np.linspace(0, 1, 59), 7.1]


def rotated(values, seed):
    Q, _ = np.linalg.qr(np.random.default_rng(seed).normal(size=(len(values), len(values))))
    return tv.from_matrix(Q * values @ Q.T, np.ones(len(values)))


@pytest.mark.parametrize("seed", [*range(6), None], ids=lambda seed: "convolution" if seed is None else f"matrix{seed}")
def test_a_polynomial_that_magnifies_the_rounding_of_a_listed_place_is_flagged(seed):
    if seed is None:
        mu = tv.convolve(tv.masses(WITH_OUTLIER), tv.masses([1]).affine(0, 0.1))
    else:
        mu = rotated(WITH_OUTLIER, seed)
    assert_allclose(mu.induced(2).cdf(2), 1 - tv.gauss(mu.induced(2), 20).weights[-1], rtol=1e-12)
    with pytest.warns(tv.AccuracyWarning, match="places"):
        mu.induced(25).cdf(2)


def exact_moments(x, count):
    return [sum(Fraction(each) ** k for each in x) for k in range(count)]


@pytest.mark.parametrize("k", [12, 25])
@pytest.mark.parametrize(
    "make",
    [
        lambda: tv.from_matrix(np.diag(WITH_OUTLIER), np.ones(60)),
        lambda: tv.from_matrix(lambda v: WITH_OUTLIER * v, np.ones(60)),
        lambda: tv.convolve(tv.masses(WITH_OUTLIER), tv.masses([0])),
        lambda: tv.from_moments(exact_moments(WITH_OUTLIER, 60)),
        lambda: tv.from_recurrence((r := tv.recurrence(tv.masses(WITH_OUTLIER), 30)).a, r.b),
    ],
    ids=["matrix", "code", "convolution", "moments", "coefficients"],
)
def test_the_rule_that_stands_for_a_source_has_the_digits_that_an_induced_measure_needs(make, k):
    """p_k^2 has mass 1 and its mean is the k-th diagonal entry, though p_k is very steep at the outlier."""
    with mp.workdps(200):
        x = np.array([mp.mpf(each) for each in WITH_OUTLIER])
        previous, p, beta = 0 * x, x**0, 0
        for _ in range(k + 1):
            alpha = (x * p) @ p / (p @ p)
            previous, p = p, (x - alpha) * p - beta * previous
            beta = p @ p / (previous @ previous)
    assert_allclose(make().induced(k).moments(2), [1, float(alpha)], rtol=1e-13)


def test_a_rule_that_cannot_have_the_digits_of_the_polynomial_is_flagged(monkeypatch):
    mu = tv.from_matrix(np.diag(WITH_OUTLIER), np.ones(60))
    monkeypatch.setattr(krylov, "QUICK_WORK", 0)
    # This affords more bits for the 26 rows of p_25, but not for the 35 of the rule.
    monkeypatch.setattr(krylov, "MAX_WORK", krylov._work(mu.parts[0].source, 30))
    with pytest.warns(tv.AccuracyWarning, match="places"):
        mu.induced(25).moments(20)


def with_a_faint_eigenvalue():
    """Masses of 2^-80, 1, 1 and 1 at 0, 1, 2 and 3. Every product here is exact, so it is the same on any machine."""
    reflection = np.eye(4) - 0.5
    return tv.from_matrix(reflection * np.arange(4) @ reflection, reflection @ [2.0**-40, 1, 1, 1])


@pytest.mark.parametrize(
    ("change", "share"),
    [
        (lambda mu: mu, 1 / 3),
        (lambda mu: mu.affine(0.1, 0.7), 1 / 3),
        (lambda mu: mu.times("(x - 4)^2"), 16 / 14),
        (lambda mu: mu.induced(1), 2),
        (lambda mu: mu + tv.weight("1", 5, 6), 1 / 4),
        (lambda mu: mu + tv.convolve(UNIFORM, UNIFORM, UNIFORM).affine(5), 1 / 4),
    ],
    ids=["alone", "moved", "multiplied", "induced", "beside a density", "beside a grid"],
)
def test_the_doubt_about_a_faint_eigenvalue_names_the_eigenvectors(change, share):
    mu = change(with_a_faint_eigenvalue())
    with collected_doubts() as doubts:
        found = mu.cdf(0.5)
        mu.quantile(share * 2.0**-81)
    assert ["eigenvectors" in doubt.cause for doubt in doubts] == [True, True]
    assert abs(found / (share * 2.0**-80) - 1) < doubts[0].size < 0.01


def test_a_mass_that_a_factor_makes_small_is_not_in_doubt():
    mu = tv.from_matrix(np.diag([0.0, 1]), [1, 1]).times("x + 2^-80")
    assert_allclose(mu.cdf(0.5), 2.0**-80, rtol=1e-14)


@pytest.mark.parametrize(
    "mu",
    [tv.from_matrix(np.diag(np.linspace(0, 1, 1_000)), np.ones(1_000)), tv.convolve(UNIFORM, UNIFORM)],
    ids=["matrix", "convolution"],
)
def test_the_doubt_about_a_cauchy_integral_names_no_moments_that_were_not_given(mu):
    with pytest.warns(tv.AccuracyWarning, match="known by its Gauss rules"):
        tv.recurrence(mu, 3).cauchy(0.5 + 1e-6j)


def test_the_masses_of_one_term_shift_the_density_of_the_other():
    mu = tv.convolve(UNIFORM + tv.masses([5]), tv.weight("1", 0, 2) + tv.masses([10], [3]))
    assert_allclose(mu.density([0.5, 6, 10.5]), [0.5, 1, 3], rtol=1e-13)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: UNIFORM.restricted(2, 3), "no mass from 2 to 3"),
        (lambda: UNIFORM.restricted(1, 3), "no mass"),
        (lambda: DIE.restricted(1.2, 1.8), "no mass"),
        (lambda: UNIFORM.restricted(1, 0), "reversed"),
        (lambda: UNIFORM.restricted("a", 1), "must be a number"),
        (lambda: tv.convolve(UNIFORM, UNIFORM).restricted(0, 1), "Gauss rules"),
        (lambda: tv.convolve(stats.poisson(3), stats.poisson(4)).restricted(1), "underflow"),
        (lambda: UNIFORM.induced(-1), "at least 0"),
        (lambda: DIE.induced(6), "no p_6.*6 distinct points"),
        (lambda: tv.from_scipy(stats.t(5)).induced(3), "no p_3.*end at degree 4"),
        (lambda: tv.gauss(tv.from_scipy(stats.t(9)).induced(2), 3), "at most 2"),
        (lambda: tv.convolve(UNIFORM, 3), "Expected a measure"),
        (lambda: tv.convolve(*[UNIFORM] * 1_001), "limit is 1,000"),
        (lambda: tv.gauss(tv.convolve(UNIFORM, UNIFORM), 1_001), "limited to 1,000"),
        (lambda: tv.gauss(tv.convolve(DIE, DIE, DIE), 17), "at most 16"),
        (lambda: tv.gauss(tv.convolve(*[tv.discrete_chebyshev(7)] * 2), 14), "at most 13"),
        (lambda: tv.gauss(tv.convolve(UNIFORM, stats.t(5)), 3), "end at degree 4"),
        (lambda: tv.convolve(2 * tv.convolve(UNIFORM, UNIFORM), UNIFORM).density(1), "all the terms in one call"),
        (lambda: reduce(lambda mu, _: 2 * tv.convolve(mu, DIE), range(40), DIE), "levels"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(tv.TtrvizError, match=cause):
        call()


def test_each_level_of_nested_induced_measures_finds_its_polynomial_once(monkeypatch):
    runs, rotations_matrix = [], squares.rotations_matrix
    monkeypatch.setattr(squares, "rotations_matrix", lambda *given: runs.append(1) or rotations_matrix(*given))
    mu = tv.weight("1", -1, 1.25)
    for _ in range(12):
        mu = mu.induced(1)
    assert_allclose(mu.moments(1), 1, rtol=1e-13, atol=0)
    assert len(runs) <= 2 * 12
