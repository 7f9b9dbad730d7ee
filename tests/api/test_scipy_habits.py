"""A rule unpacks, and a distribution or a kernel density stands for its measure."""

import math
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import ttrviz as tv
from ttrviz.builders import MeasureBuilder
from ttrviz.plots.inspection import chart_of


def test_a_rule_unpacks_and_is_still_one_object():
    x, w = rule = tv.gauss(stats.norm(), 3)
    assert_allclose([x, w], [[-(3**0.5), 0, 3**0.5], [1 / 6, 2 / 3, 1 / 6]], 1e-14, 1e-15)
    assert (len(rule), np.asarray(rule).shape, np.array([rule, rule]).shape) == (3, (), (2,))


def test_a_distribution_serves_as_a_measure():
    assert_allclose(tv.recurrence(stats.poisson(2), 3).a, [2, 3, 4], 1e-13, 0)
    assert_allclose(tv.recurrence(stats.Normal(), 3, "mc", basis=stats.norm()).b, [1, 1, 2**0.5], 1e-13, 0)
    assert_allclose(tv.lobatto(stats.uniform(), 3).weights, [1 / 6, 2 / 3, 1 / 6], 1e-14, 0)
    assert_allclose(tv.radau(stats.expon(), 2).nodes, [0, 2], 1e-14, 0)
    assert_allclose((stats.expon() + tv.jacobi() + stats.bernoulli(0.5)).moments(2), [4, 1.5], 1e-14, 0)
    assert_allclose(tv.asymptote(stats.uniform()).b(np.array([9])), 0.25, 1e-14, 0)
    assert tv.compare(stats.norm(), 3, "sp").measure == tv.from_scipy(stats.norm())
    assert tv.recurrence(stats.norm(), 1, lambda mu, n: (mu.moments(1), [1])).a == pytest.approx([1])


@pytest.mark.parametrize(
    "make", [stats.gamma, stats.norm(), stats.gaussian_kde([0.0, 1, 5]), stats.rv_histogram(([1, 2], [0, 1, 2]))]
)
def test_a_sweep_over_a_family_or_over_bits(make):
    found = tv.sweep(make, [53, 60], 3, "sp")
    assert found.parameter == ("a" if make is stats.gamma else "bits")
    assert found.digits["sp"].min() > 12


@pytest.mark.parametrize("name", ["measure", "zeros", "weights", "rules", "christoffel", "orthogonality"])
def test_plots_take_a_distribution(name):
    plot = getattr(tv.plots, name)
    assert chart_of(plot(stats.beta(2, 3), 4)).title == chart_of(plot(tv.from_scipy(stats.beta(2, 3)), 4)).title


def test_a_builder_takes_a_distribution():
    builder = MeasureBuilder(data=stats.norm())
    assert builder.measure() == MeasureBuilder.of(stats.norm()).measure() == tv.from_scipy(stats.norm())
    builder.data = stats.poisson(2)
    assert_allclose(builder.measure().moments(2), [1, 2], 1e-14, 0)


def exact_measure(points, weights, variance, n):
    """A Gaussian's moments obey m_{k+1} = c m_k + k variance m_{k-1}."""
    with mp.workdps(400):
        totals = [0] * (2 * n)
        for centre, weight in zip(points, weights):
            previous, moment = 0, mp.mpf(weight)
            for k in range(2 * n):
                totals[k] += moment
                previous, moment = moment, centre * moment + previous * k * variance
    return tv.from_moments([Fraction(*map(int, total.as_integer_ratio())) for total in totals])


NORMAL = np.random.default_rng(0).normal(size=400)
KDES = {
    "few": stats.gaussian_kde([0, 1, 5]),
    "weighted": stats.gaussian_kde(NORMAL, weights=np.exp(3 * NORMAL)),
    "far and light": stats.gaussian_kde([0, 1, 5, 1e9], 1e-12, [1, 2, 1e-200, 4]),
    "two clusters": stats.gaussian_kde(np.r_[NORMAL, NORMAL + 1e6], 1e-6),
    "offset": stats.gaussian_kde(1.7e9 + NORMAL),
}


@pytest.mark.parametrize("name", KDES)
def test_a_kernel_density_has_the_coefficients_of_its_moments(name):
    kde = KDES[name]
    exact = tv.recurrence(exact_measure(kde.dataset[0].tolist(), kde.weights, kde.covariance[0, 0], 12), 12)
    found = tv.recurrence(kde, 12)
    assert_allclose(found.b, exact.b, 1e-14, 0)
    assert_allclose(found.a, exact.a, 1e-14, 1e-14 * exact.b[1])


def test_many_points_need_few_nodes_and_keep_their_density():
    data = np.random.default_rng(1).normal(size=100_000)
    kde = stats.gaussian_kde(data)
    mu, variance = tv.from_scipy(kde), kde.covariance[0, 0]
    assert len(mu.discretize(50)) < 5_000
    assert_allclose(mu.moments(5)[4], np.mean(data**4 + 6 * data**2 * variance + 3 * variance**2), 1e-14, 0)
    for x in (0.3, -4, 6):
        total = math.fsum(np.exp(-((x - data) ** 2) / (2 * variance)))
        assert_allclose(mu.density(x), total / len(data) / math.sqrt(2 * math.pi * variance), 1e-13, 0)


def test_a_kernel_density_times_a_formula_misses_no_peak():
    kde = stats.gaussian_kde([0, 1, 5, 1e3], 1e-4)
    assert_allclose(tv.from_scipy(kde).times("x^2").moments(1), 1_000_026 / 4 + kde.covariance[0, 0], 1e-13, 0)


def test_a_multivariate_kernel_density_is_refused():
    with pytest.raises(tv.TtrvizError, match="gaussian_kde is multivariate"):
        tv.gauss(stats.gaussian_kde(NORMAL.reshape(2, -1)), 3)


@pytest.mark.parametrize("method", ["evaluate", "__call__", "pdf", "logpdf"])
def test_a_kernel_density_with_a_density_of_its_own_is_refused(method):
    subclass = type("Mine", (stats.gaussian_kde,), {method: lambda self, x: np.exp(-x)})
    patched = stats.gaussian_kde([0, 1, 5])
    setattr(patched, method, np.exp)
    for kde in (subclass([0, 1, 5]), patched):
        with pytest.raises(tv.TtrvizError, match=f"its own {method}"):
            tv.from_scipy(kde)


def test_a_kernel_density_has_the_bandwidth_that_it_evaluates_with():
    class Fixed(stats.gaussian_kde):
        def covariance_factor(self):
            return 0.5

    kde = Fixed([-1, 0, 1])
    assert_allclose(tv.from_scipy(kde).moments(3)[2], 2 / 3 + 1 / 4, 1e-14, 0)
    kde.cho_cov = np.array([[2.0]])
    assert_allclose(tv.from_scipy(kde).density(0.3), kde(0.3)[0], 1e-13, 0)
