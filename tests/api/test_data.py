import mpmath as mp
import numpy as np
import oracle
import pytest
from scipy import interpolate, stats

import ttrviz as tv

K = np.arange(1, 30)


def test_samples_are_a_probability_and_equal_values_merge():
    assert tv.samples([2, 1, 2, 2]) == tv.samples([1, 2], [1, 3])
    assert tv.samples([1, 2], [1e308, 1e308]).moments(2) == pytest.approx([1, 1.5])


def test_many_points_are_reduced_in_chunks_without_loss():
    M = 70_000
    result = tv.recurrence(tv.samples(np.arange(M)) + tv.masses([-1e6], [1e-9]), 12)

    def moment(k):
        return (mp.bernpoly(k + 1, M) - mp.bernpoly(k + 1, 0)) / (k + 1) / M + mp.mpf(1e-9) * mp.mpf(-1e6) ** k

    errors = oracle.errors(result, oracle.from_moments(moment, 12)).astype(float)
    assert errors.max() < 1e-14
    assert (errors <= 10 * result.error).all()


@pytest.mark.parametrize(("rows", "bits"), [(2, 53), (3001, 53), (5, 200)])
def test_a_table_of_a_straight_line_is_that_weight(rows, bits):
    x = np.linspace(0, 1, rows)
    result = tv.recurrence(tv.tabulated(x[::-1], x[::-1], "linear"), 30, bits=bits)
    assert oracle.errors(result, oracle.from_moments(lambda k: 1 / mp.mpf(k + 2), 30, 150)).max() < 64 * 2.0**-bits


def test_a_spiky_table_stays_non_negative_and_is_pchip():
    x, w, at = [0, 1, 1.1, 1.2, 5, 6], [0, 0, 9, 0, 0.1, 0], np.linspace(0, 6, 601)
    mu = tv.tabulated(x, w)
    assert mu.density(at).min() == 0
    assert mu.density(at) == pytest.approx(interpolate.PchipInterpolator(x, w)(at), abs=1e-13)
    assert mu.times("exp(x)").moments(1) == pytest.approx(mu.discretize(20).integrate("exp(x)"), rel=1e-14, abs=0)


@pytest.mark.parametrize(
    ("distribution", "mean", "b"),
    [
        (stats.norm(1e9, 1e-3), 1e9, 1e-3 * np.sqrt(K)),
        (stats.gamma(0.3, loc=4), 4.3, np.sqrt(K * (K - 0.7))),
        (stats.expon, 1, K),
        (stats.Normal(mu=1e3, sigma=0.01), 1e3, 0.01 * np.sqrt(K)),
        (stats.poisson(3.5), 3.5, np.sqrt(3.5 * K)),
        (stats.poisson(1000, loc=0.5), 1000.5, np.sqrt(1000 * K)),
        (stats.geom(0.2), 5, K * np.sqrt(0.8) / 0.2),
        (stats.binom(29, 0.2), 5.8, np.sqrt(K * (30 - K) * 0.16)),
        (stats.Binomial(n=29, p=0.2), 5.8, np.sqrt(K * (30 - K) * 0.16)),
        (stats.rv_discrete(values=([1, 5], [0.5, 0.5])), 3, [2]),
    ],
    ids=range(10),
)
def test_scipy_distributions_against_closed_forms(distribution, mean, b):
    result = tv.recurrence(tv.from_scipy(distribution), len(b) + 1)
    assert np.r_[result.a[0], result.b] == pytest.approx(np.r_[mean, 1, b], rel=2e-13, abs=0)


def test_a_beta_whose_density_underflows():
    truth = oracle.from_moments(lambda k: mp.rf(10_000, k) / mp.rf(100_000, k), 20, 200)
    result = tv.recurrence(tv.from_scipy(stats.beta(10_000, 90_000)), 20)
    assert oracle.errors(result, truth).max() < 1e-12


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: tv.from_scipy(stats.t(9)), r"moments of t\(9\).*n = 4"),
        (lambda: tv.from_scipy(stats.cauchy()), "moments of cauchy"),
        (lambda: tv.from_scipy(stats.zipf(8)), r"moments of zipf\(8\).*n = 3"),
        (lambda: tv.from_scipy(stats.binom(3, 0.5)), "4 distinct points"),
        (lambda: tv.from_scipy(stats.gamma), "needs its parameter a"),
        (lambda: tv.from_scipy(stats.gamma(-1)), "outside their range"),
        (lambda: tv.from_scipy(stats.norm([0, 1])), "arrays"),
        (lambda: tv.from_scipy([1, 2]), "Expected a distribution"),
        (lambda: tv.samples([1, np.inf]), r"data\[1\] is inf"),
        (lambda: tv.samples(np.ones((3, 2))), "Pick a column"),
        (lambda: tv.samples(np.broadcast_to(1.0, 10**7 + 1)), "limit is 10,000,000"),
        (lambda: tv.tabulated([0, 1], [1, -1]), "negative at x = 1"),
        (lambda: tv.tabulated([0, 1, 1], [1, 1, 2]), "two different values"),
    ],
)
def test_refusals(make, words):
    with pytest.raises(tv.TtrvizError, match=words):
        tv.recurrence(make(), 5)
