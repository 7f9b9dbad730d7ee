"""The inherent error, against the same experiment made in mpmath alone."""

import mpmath as mp
import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose

import ttrviz as tv
from ttrviz.analysis.diagnosing import causes, remedies
from ttrviz.core.caches import cold_start
from ttrviz.plots.inspection import chart_of
from ttrviz.plots.topics.inherent_chart import inherent_chart


def rounded(value, bits):
    with mp.workprec(bits):
        return +value


def distances(found, truth):
    (a, b), (true_a, true_b) = found, truth
    sides = [0, *true_b[1:], 0]
    rows = [abs(true_a[k]) + sides[k] + sides[k + 1] for k in range(len(a))]
    with mp.workdps(120):
        return np.array([max(abs(b[k] / true_b[k] - 1), abs(a[k] - true_a[k]) / rows[k]) for k in range(len(a))], float)


@pytest.mark.parametrize("method", ["hd", "apc"])
@pytest.mark.parametrize(("bits", "n"), [(24, 5), (53, 11), (113, 23)])
def test_that_of_moments_is_the_error_of_their_exact_coefficients(method, bits, n):
    truth = oracle.from_moments(lambda k: 1 / mp.mpf(k + 1), n)
    expected = distances(oracle.from_moments(lambda k: rounded(1 / mp.mpf(k + 1), bits), n), truth)
    assert expected[-1] > 1e-4
    found = tv.compare(tv.weight("1", 0, 1), n, [method], bits).inherent(method)
    assert_allclose(found, expected, rtol=1e-3, atol=2.0**-bits / 100)


def test_that_of_dp_is_the_error_of_the_exact_orbit_from_its_rounded_start():
    with mp.workdps(120):
        first, second = (mp.gamma(mp.mpf(k) / 4) for k in (1, 3))
        x = [0, 2 * rounded(second / first, 53)]
        for k in range(1, 24):
            x.append(k / x[k] - x[k] - x[k - 1])
        b = [mp.sqrt(first / 2), *(mp.sqrt(each / 2) for each in x[1:])]
    expected = distances(([0] * 25, b), oracle.freud(4, 0, 25))
    assert_allclose(tv.compare(tv.freud(4), 25, "dp").inherent("dp"), expected, rtol=1e-3, atol=1e-18)


def test_that_of_mc_comes_from_its_rounded_moments_and_basis():
    # The moments of the powers follow exactly from those of the basis, once its recurrence is rounded too.
    n, points = 12, [-1, -0.875, -0.75, -0.625, -0.5, -0.375, -0.25, -0.125, 0, 0.125, 0.25, 1]
    with mp.workdps(120):
        d = [0, *(k / mp.sqrt(4 * k**2 - 1) for k in range(1, 2 * n)), 0]
        modified = [mp.sqrt(2 * k + 1) * mp.fsum(mp.legendre(k, x) for x in points) for k in range(2 * n)]
        d, row, moments = [rounded(each, 24) for each in d], [rounded(each, 24) for each in modified], []
        while row:
            moments.append(row[0])
            row = [d[k + 1] * row[k + 1] + d[k] * row[k - 1] for k in range(len(row) - 1)]
    expected = distances(oracle.from_moments(moments.__getitem__, 8), oracle.from_points(points, [1] * n, 8))
    assert expected[-1] > 100 * 2.0**-24
    assert_allclose(tv.compare(tv.masses(points), n, "mc", 24).inherent("mc")[:7], expected[:7], rtol=0.01, atol=1e-10)


@pytest.mark.parametrize("method", ["sp", "pc", "lz", "pcl"])
def test_that_of_nodes_is_the_same_for_every_method(method):
    # The mean is 0 and the masses are equal, so neither a centre nor a weight is rounded.
    points = [-1.0001, -1.0, -0.3, 0.3, 1.0, 1.0001]
    truth = oracle.from_points(points, [1] * 6, 6)
    expected = distances(oracle.from_points([rounded(mp.mpf(x), 24) for x in points], [1] * 6, 6), truth)
    assert expected.max() > 1e-5
    assert_allclose(tv.compare(tv.masses(points), 6, [method], 24).inherent(method)[1:], expected[1:], 1e-3, 1e-15)


@pytest.mark.parametrize("method", ["sp", "pc"])
def test_an_unstable_method_is_right_in_exact_arithmetic(method):
    # SP loses more bits here than the first rerun has, so they have to be doubled.
    found = tv.compare(tv.jacobi() + tv.masses([100]), 30, [method, "lz"])
    assert_allclose(found.inherent(method), found.inherent("lz"), rtol=1e-3, atol=1e-18)
    assert found.inherent(method).max() < 1e-13


def test_pcl_rounds_each_piece_about_its_own_centre_and_so_loses_less_to_its_input():
    found = tv.compare(tv.weight("1", 0, 1) + tv.weight("1", 1e8, 1e8 + 1), 8, ["pcl", "lz"])
    assert found.inherent("pcl").max() < 1e-14 < 1e-10 < found.inherent("lz").max()


def test_it_is_nan_from_where_rounding_has_merged_two_points():
    found = tv.compare(tv.masses([0, 1e-20, 1, 2]), 4, ["hd", "lz"])
    for key in found.methods:
        assert np.isnan(found.inherent(key)).tolist() == [False, False, False, True]


def test_it_is_refused_for_a_method_that_cannot_be_run_again():
    found = tv.compare(tv.jacobi(), 3, ["auto", "dp", lambda mu, n: tv.recurrence(mu, n)])
    for key, words in (("auto", "cannot be run again"), ("lambda", "cannot be run again"), ("dp", "applies only")):
        with pytest.raises(tv.TtrvizError, match=words):
            found.inherent(key)


def test_nothing_is_run_again_until_it_is_read(monkeypatch):
    with cold_start():
        monkeypatch.setattr(remedies, "remedy", lambda *_: pytest.fail("A remedy was tried."))
        with monkeypatch.context() as patch:
            patch.setattr(causes, "inherent_errors", lambda *_: pytest.fail("The experiment was made."))
            found = tv.compare(tv.freud(4), 30)
            assert found.advice.startswith("Use SP")
        assert found.diagnoses["hd"].kind == "ill-conditioned"


def test_the_plot_shades_the_gap_between_the_two_curves():
    found = tv.compare(tv.discrete_chebyshev(80), 80, "sp")
    chart = chart_of(tv.plots.inherent(found, "SP"))
    gap, exact, method = chart.layers
    assert_allclose(exact.shown, found.inherent("sp"), rtol=0, atol=0)
    assert_allclose(method.shown, found.errors["sp"], rtol=0, atol=0)
    assert_allclose(gap.y, np.r_[np.maximum(method.y, exact.y), exact.y[::-1]], rtol=0, atol=0)
    assert chart.look_for.startswith("SP is unstable")


def test_a_chart_says_when_the_experiment_was_cut_short():
    found = tv.compare(tv.freud(4), 60, "hd")
    assert inherent_chart(found, "hd", 20).look_for.endswith("was run for only 20 of the 60 steps.")
    assert "Only" not in inherent_chart(found, "hd", 50).look_for
