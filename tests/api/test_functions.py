"""Weights that are Python code: when two are the same, how often they are called, and ends at which they vanish."""

import copy
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import ttrviz as tv


class Bump:
    def __init__(self, centre):
        self.centre = centre

    def __call__(self, x):
        return np.exp(-((x - self.centre) ** 2))


def mean(mu):
    return tv.recurrence(mu, 1).a[0]


def test_a_function_that_has_changed_is_a_new_weight():
    bump = Bump(200)
    first = mean(tv.weight(bump))
    bump.centre = 210
    assert_allclose([first, mean(tv.weight(bump))], [200, 210], rtol=1e-14, atol=0)


def test_a_distribution_that_has_changed_is_a_new_weight():
    class Moving(stats.rv_continuous):
        def _logpdf(self, x):
            return stats.norm.logpdf(x, self.centre)

    law = Moving()
    for law.centre in (200, 210):
        assert_allclose(mean(tv.from_scipy(law)), law.centre, rtol=1e-14, atol=0)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda mu: pickle.loads(pickle.dumps(mu))])
def test_a_copy_is_equal_unless_it_can_change_by_itself(duplicate):
    for mu in (tv.weight(np.exp, 0, 1).normalized(), tv.from_scipy(stats.gamma(3)), tv.from_scipy(stats.poisson(3))):
        assert duplicate(mu) == mu and hash(duplicate(mu)) == hash(mu)
    mu = tv.weight(Bump(200))
    other = duplicate(mu)
    other.parts[0].source.density.function.centre = 210
    assert_allclose([mean(mu), mean(other)], [200, 210], rtol=1e-14, atol=0)


def test_scipys_own_families_are_equal_by_their_parameters():
    assert tv.from_scipy(stats.gamma(3)) == tv.from_scipy(stats.gamma(a=3.0)) != tv.from_scipy(stats.gamma(4))


@pytest.mark.parametrize(
    ("function", "hi", "mass"),
    [
        (lambda x: x**-1.5 * np.exp(-1 / x), 1e6, np.pi**0.5 * special.erfc(1e-3)),
        (lambda x: x**-6 * np.exp(-1 / x), np.inf, 24),
        (lambda x: x**-31 * np.exp(-(x**-30)), np.inf, 1 / 30),
        (lambda x: x**-2 * np.exp(-1e-9 / x), 1, 1e9 * np.exp(-1e-9)),
        (lambda x: x**-0.75 * np.exp(-1e-18 / x), 1, 4 + special.gamma(-0.25) * 1e-18**0.25),
        (lambda x: (x + 1e-40) ** -1.5, 1, 2e20),
        (lambda x: (1 - x / np.sqrt(1 + x * x)) ** 2, np.inf, 2 - np.pi / 2),
    ],
    ids=range(7),
)
def test_a_function_that_is_a_power_only_away_from_its_ends(function, hi, mass):
    assert_allclose(tv.recurrence(tv.weight(function, 0, hi), 1).b[0] ** 2, mass, rtol=1e-11, atol=0)


def test_the_true_reason_is_given_for_a_refusal():
    with pytest.raises(tv.TtrvizError, match="moments end at degree 0"):
        mean(tv.weight(lambda x: x**-1.5 * np.exp(-1 / x), 0, np.inf))
    with pytest.raises(tv.TtrvizError, match="x = "):
        mean(tv.weight(lambda x: x**-1.5 * np.exp(-x), 0, np.inf))


@pytest.mark.parametrize("scan", [0, 500])
def test_a_smaller_scan(scan):
    counts = []

    def kinked(x):
        counts.append(x.size)
        return 1 + abs(x - 0.3) if scan else 1.29 + 0 * x

    assert_allclose(tv.weight(kinked, 0, 1, scan=scan).moments(1), 1.29, rtol=1e-14, atol=0)
    assert sum(counts) < 5_000


@pytest.mark.parametrize("at", [0.003, 0.25, 0.4999, 0.5, 0.5003, 0.998])
def test_a_small_scan_finds_a_kink_or_a_jump_anywhere(at):
    kink, jump = (lambda x: 1 + abs(x - at)), (lambda x: 1.0 + (x > at))
    found = [tv.weight(function, 0, 1, scan=500).moments(1)[0] for function in (kink, jump)]
    assert_allclose(found, [1.5 - at + at**2, 2 - at], rtol=1e-14, atol=0)


@pytest.mark.parametrize("scan", [-1, 2.5, "many", True, 10**9])
def test_a_scan_that_is_no_count_is_refused(scan):
    with pytest.raises(tv.TtrvizError, match="scan must be a whole number"):
        tv.weight(np.exp, 0, 1, scan=scan)


def test_a_formula_has_no_scan():
    with pytest.raises(tv.TtrvizError, match="scan is for a function"):
        tv.weight("x", 0, 1, scan=100)
