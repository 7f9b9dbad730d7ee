"""p_k times the root of the weight, against closed forms, where neither factor need fit a double."""

from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import ttrviz as tv


def laguerre(k, x):
    with mp.workdps(40):
        return float((-1) ** k * mp.laguerre(k, 0, x, maxprec=100_000) * mp.exp(-mp.mpf(x) / 2))


@pytest.mark.parametrize(
    ("k", "x"), [(3, 2.5), (300, 1001.5), (300, 1400), (1000, 3900), (4999, 19_000), (4999, 24_000)]
)
def test_laguerre_where_the_weight_underflows_and_the_polynomial_overflows(k, x):
    """At the last x, the root of the weight is 1e-5212, which even a wide number cannot hold."""
    found = tv.recurrence(tv.laguerre(), k + 1).polynomials(x, weighted=True)
    assert_allclose(found[[0, k]], [np.exp(-x / 2), laguerre(k, x)], rtol=1e-11, atol=0)


def test_the_mass_of_the_measure_cancels_and_its_scale_does_not():
    found = tv.recurrence((1e200 * tv.jacobi()).affine(3, 4), 2).polynomials([5, 8], weighted=True)
    assert_allclose(found, [[8**-0.5, 0], [(3 / 32) ** 0.5, 0]], rtol=1e-13, atol=0)


def test_masses_beside_a_weight_are_not_in_it():
    found = tv.recurrence(tv.jacobi() + tv.masses([3], [2]), 40).polynomials([0.5, 3], weighted=True)
    assert_allclose(found[0, 0], 0.5, rtol=1e-14)
    assert not found[:, 1].any()


def test_masses_alone_give_an_orthogonal_matrix_at_their_nearest_doubles():
    n = 60
    mu = (tv.masses(range(n)) + tv.masses([0, 7], [3, 1e-9])).affine("0.1", "0.3")
    x = [float(Fraction(1 + 3 * j, 10)) for j in range(n)]
    found = tv.recurrence(mu, n).polynomials([*x, 0.2], weighted=True)
    assert_allclose(found[:, :n].T @ found[:, :n], np.eye(n), rtol=0, atol=1e-13)
    assert not found[:, n].any()


def test_a_mass_that_underflows():
    """Charlier's C_k(x) is the sum of binomial(k, j) binomial(x, j) j! (-1/a)^j, here with a = 1."""
    k, x = 190, 200
    with mp.workdps(400):
        charlier = mp.fsum(mp.binomial(k, j) * mp.ff(x, j) * (-1) ** (k - j) for j in range(k + 1))
        true = float(charlier / mp.sqrt(mp.factorial(k) * mp.e * mp.factorial(x)))
    assert_allclose(tv.recurrence(stats.poisson(1), k + 1).polynomials(x, weighted=True)[k], true, rtol=1e-10)


@pytest.mark.parametrize("mu", [tv.hermite(), tv.masses([0, 1, 2])])
def test_shapes_and_points_that_are_not_finite(mu):
    r = tv.recurrence(mu, 2)
    assert_array_equal(r.polynomials([[np.nan, np.inf, -1e300]], weighted=True), [[[np.nan, 0, 0]]] * 2)
    assert r.polynomials([], weighted=True).shape == (2, 0)


def test_refusals():
    with pytest.raises(tv.TtrvizError, match="no weight to multiply by"):
        tv.recurrence(tv.from_moments([1, 0, 1, 0]), 2).polynomials(0, weighted=True)
    with pytest.raises(tv.TtrvizError, match="no derivatives"):
        tv.recurrence(tv.hermite(), 2).polynomials(0, 1, weighted=True)


def test_the_plot_keeps_the_edge_of_a_high_degree():
    layer = tv.plots.polynomials.chart(tv.laguerre(), [300], weighted=True).layers[0]
    chosen = np.flatnonzero(layer.x > 1000)[::10]
    assert abs(layer.y[chosen]).max() > 0.02
    assert_allclose(layer.y[chosen], [laguerre(300, x) for x in layer.x[chosen]], rtol=0, atol=1e-12)
