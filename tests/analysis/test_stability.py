import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import ttrviz as tv
from ttrviz.analysis import conditioning, stability
from ttrviz.core.arithmetic import DOUBLE
from ttrviz.measures.nodes import discretize
from ttrviz.methods.lanczos import lanczos
from ttrviz.methods.stieltjes import stieltjes


def matrix_of(mu, n):
    return tv.recurrence(mu, n).solution.matrix


def test_the_hankel_condition_number_of_the_hilbert_matrix():
    with mp.workdps(80):
        values = mp.eigsy(mp.hilbert(20), eigvals_only=True)
    found = conditioning.hankel_condition(matrix_of(tv.weight("1", 0, 1), 20), [20], unit_diagonal=False)
    assert found == pytest.approx(float(max(values) / min(values)), rel=1e-9)


def test_laguerres_hankel_condition_passes_through_numbers_beyond_a_double():
    size = 100
    # Laguerre's polynomials are sums of binomial(k, j) (-x)^j / j!, and the moments are factorials.
    row_norms = [mp.sqrt(mp.factorial(2 * k)) for k in range(size)]
    L = [[mp.factorial(k) * mp.binomial(k, j) / row_norms[k] for j in range(size)] for k in range(size)]
    inverse = [[mp.binomial(k, j) / mp.factorial(j) * row_norms[j] for j in range(size)] for k in range(size)]
    true = (np.linalg.norm(np.array(L, float), 2) * np.linalg.norm(np.array(inverse, float), 2)) ** 2
    assert true == pytest.approx(3.6e93, rel=0.02)
    assert conditioning.hankel_condition(matrix_of(tv.laguerre(), size), [size]) == pytest.approx(true, rel=1e-11)


def test_stieltjes_loses_orthogonality_and_lanczos_does_not():
    overlaps = stability.lost_orthogonality(tv.jacobi() + tv.masses([2]), 40, 53).overlaps
    assert np.nanmax(overlaps["sp"]) > 0.1
    assert np.nanmax(overlaps["lz"]) < 1e-14


@pytest.mark.parametrize("length", [1, 1000])
def test_the_scaled_condition_number_does_not_depend_on_the_unit(length):
    expected = []
    for size in (3, 8):
        with mp.workdps(40):
            scaled = [[mp.sqrt((2 * i + 1) * (2 * j + 1)) / (i + j + 1) for j in range(size)] for i in range(size)]
            values = mp.eigsy(mp.matrix(scaled), eigvals_only=True)
        expected.append(float(max(values) / min(values)))
    assert_allclose(conditioning.hankel_condition(matrix_of(tv.weight("1", 0, length), 8), [3, 8]), expected, rtol=1e-9)


def test_the_most_settled_zero_of_laguerres_second_polynomial():
    # Centred on the mean 1, the matrix is [[0, 1], [1, 2]], and b_2 = 2.
    zero = stability.most_settled_zero(matrix_of(tv.laguerre(), 3), 2)
    assert zero.x == pytest.approx(2 - 2**0.5)
    assert zero.residual == pytest.approx(np.sin(np.pi / 8))


def test_the_residual_is_relative_to_the_size_of_the_matrix():
    # Centred on the mean, the diagonal is 0, 2, 4, and b_3 = 3. An eigenvector holds sqrt(w) p_k(x).
    x, w = np.polynomial.laguerre.laggauss(3)
    last_entry = w[0] ** 0.5 * (x[0] ** 2 - 4 * x[0] + 2) / 2
    zero = stability.most_settled_zero(matrix_of(tv.laguerre(), 4), 3)
    assert zero == pytest.approx((x[0], last_entry * 3 / 4))


def test_a_zero_that_settles_on_the_origin_is_at_zero_exactly():
    assert stability.most_settled_zero(matrix_of(tv.weight("1", 2, 3) + tv.masses([0]), 30), 20).x == 0


@pytest.mark.parametrize("method", [stieltjes, lanczos], ids=["sp", "lz"])
def test_the_recorded_vectors_are_the_polynomials(method):
    nodes = discretize(tv.masses([-1, 0, 1]).parts, 3, 53).fine
    expected = np.array([[1, 1, 1], [-1, 0, 1], [1, -2, 1]]) / np.sqrt([[3], [2], [6]])
    assert_allclose(stability.recorded(method, nodes, np.argsort(nodes.x), 3, DOUBLE), expected, atol=1e-15)


def test_a_coefficient_is_ruined_past_one_percent_or_by_a_breakdown():
    assert stability.first_ruined(np.array([0, 0.009, 0.011, 0])) == 2
    assert stability.first_ruined(np.array([0, np.nan])) == 1


def test_precision_rises_to_doubles_at_least_and_until_the_method_gets_through():
    assert list(stability.reach_by_bits(tv.jacobi(), 3, "sp")) == [(bits, 3) for bits in (11, 16, 24, 32, 43, 53)]
    *failing, last = stability.reach_by_bits(tv.laguerre(), 22, "hd")
    assert last == (80, 22)
    assert all(reach.first_ruined < 22 for reach in failing)
