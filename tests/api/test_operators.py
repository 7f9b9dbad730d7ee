"""Connection coefficients, differentiation and triple products, against closed forms and moments in many digits."""

from fractions import Fraction
from itertools import product
from math import comb, factorial

import mpmath as mp
import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import ttrviz as tv

DIGITS = 200


def monomials(moment, n):
    """Row k has the coefficients of the powers of x in p_k."""
    a, b = oracle.from_moments(moment, n, DIGITS)
    rows = [[0] * n, [1 / b[0]] + [0] * (n - 1)]
    for k in range(n - 1):
        older, old = rows[-2:]
        rows.append([(up - a[k] * same - b[k] * before) / b[k + 1] for up, same, before in zip([0, *old], old, older)])
    return np.array(rows[1:], object)


def hankel(moment, n, shift=0):
    moments = [moment(k + shift) for k in range(2 * n)]
    return np.array([moments[k : k + n] for k in range(n)], object)


def assert_rows_close(found, true, tolerance=1e-15):
    true = np.array(true, float)
    assert (abs(found - true) <= tolerance * abs(true).max(axis=-1, keepdims=True)).all()


def legendre(k):
    return mp.mpf(1 + (-1) ** k) / (k + 1)


MEASURES = {
    "Freud": (tv.freud(4), lambda k: 0 if k % 2 else mp.gamma(mp.mpf(k + 1) / 4) / 2),
    "logarithm": (tv.weight("-log(x)", 0, 1), lambda k: mp.mpf(k + 1) ** -2),
    "a far mass": (tv.jacobi() + tv.masses([30]), lambda k: legendre(k) + 30**k),
    "far and narrow": (
        tv.weight("1", 1000, 1001),
        lambda k: mp.mpf(1001 ** (k + 1) - 1000 ** (k + 1)) / (k + 1),
    ),
    "sixteen points": (tv.masses(np.arange(16) ** 2), lambda k: mp.mpf(sum(j ** (2 * k) for j in range(16)))),
}


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(DIGITS):
        yield


@pytest.mark.parametrize(("first", "second"), [*zip(MEASURES, list(MEASURES)[1:]), ("a far mass", "a far mass")])
def test_connection(first, second, n=16):
    (mu, of_mu), (nu, of_nu) = MEASURES[first], MEASURES[second]
    found = tv.recurrence(mu, n).connection(tv.recurrence(nu, n))
    assert_rows_close(found, monomials(of_mu, n) @ hankel(of_nu, n) @ monomials(of_nu, n).T)
    assert not np.triu(found, 1).any()


@pytest.mark.parametrize("name", MEASURES)
def test_differentiation(name, n=16):
    mu, moment = MEASURES[name]
    p = monomials(moment, n)
    slopes = np.roll(p * np.arange(n), -1, axis=1)
    assert_rows_close(tv.recurrence(mu, n).differentiation(), slopes @ hankel(moment, n) @ p.T)


@pytest.mark.parametrize("name", MEASURES)
def test_triple_products(name, n=13):
    mu, moment = MEASURES[name]
    p = monomials(moment, n)
    by_power = np.array([p @ hankel(moment, n, shift) @ p.T for shift in range(n)])
    found = tv.recurrence(mu, n).triple_products()
    assert_rows_close(found, np.tensordot(p, by_power, 1))
    assert_array_equal(found, found.transpose(1, 2, 0))
    assert_array_equal(found, found.transpose(1, 0, 2))


def test_closed_forms_at_a_high_degree(n=150):
    r, k = tv.recurrence(tv.jacobi(), n), np.arange(n)
    is_entry = (k[:, None] > k) & ((k[:, None] + k) % 2 == 1)
    assert_allclose(r.differentiation(), is_entry * np.sqrt(np.outer(2 * k + 1, 2 * k + 1)), rtol=1e-15)
    found = tv.recurrence(tv.laguerre(), n).connection(tv.recurrence(tv.laguerre(1), n + 2))
    assert found.shape == (n, n + 2)
    assert_rows_close(found[:, :n], np.diag(np.sqrt(k + 1)) + np.diag(np.sqrt(k[1:]), -1))


@pytest.mark.parametrize("mu", [stats.norm(3, 2), tv.weight("exp(-(x - 3)^2 / 2) (2 + cos(0 x))").normalized()])
def test_hermite_triple_products_and_their_zeros(mu, n=14):
    true = np.zeros((n, n, n))
    for i, j, k in product(range(n), repeat=3):
        s, is_odd = divmod(i + j + k, 2)
        if not is_odd and s >= max(i, j, k):
            below = factorial(s - i) * factorial(s - j) * factorial(s - k)
            true[i, j, k] = mp.sqrt(factorial(i) * factorial(j) * factorial(k)) / below
    assert_allclose(tv.recurrence(mu, n).triple_products(), true, rtol=1e-13)


def test_a_matrix_has_all_the_coefficients_that_its_triple_products_need():
    found = tv.recurrence(tv.from_matrix(np.diag(np.arange(16.0) ** 2), np.ones(16)), 13).triple_products()
    assert_rows_close(found, tv.recurrence(MEASURES["sixteen points"][0], 13).triple_products(), 1e-13)


def test_one_polynomial():
    r = tv.recurrence(tv.masses([5], [4]), 1)
    assert (r.triple_products().tolist(), r.differentiation().tolist()) == ([[[0.5]]], [[0]])
    assert r.connection(tv.recurrence(tv.laguerre(), 1)).tolist() == [[0.5]]


def test_triple_products_need_only_their_own_moments():
    laguerre = tv.from_moments([factorial(k) for k in range(10)])
    assert tv.recurrence(laguerre, 4).triple_products()[3, 3, 3] == sum(comb(3, k) ** 3 for k in range(4))
    with pytest.raises(tv.TtrvizError, match="moments up to degree 12"):
        tv.recurrence(laguerre, 5).triple_products()
    # x^6 is integrable, and x^7 is not.
    assert tv.recurrence(tv.weight("(1 + x^2)^-4"), 3).triple_products()[2, 2, 2] > 0


def test_a_named_method_gives_the_matrices_of_its_own_coefficients():
    wrong, right = tv.recurrence(tv.freud(4), 22, "hd"), tv.recurrence(tv.freud(4), 22)
    x = np.linspace(-2, 2, 9)
    assert abs(wrong.connection(right) - np.eye(22)).max() > 1e-8
    assert_allclose(wrong.connection(right) @ right.polynomials(x), wrong.polynomials(x), rtol=1e-12, atol=1e-13)
    assert_allclose(wrong.differentiation() @ wrong.polynomials(x), wrong.polynomials(x, 1), rtol=1e-12, atol=1e-12)
    assert_allclose(wrong.triple_products()[1, 20, 21], wrong.b[21] / (wrong.b[0] * wrong.b[1]), rtol=1e-14)


def test_what_the_input_cannot_settle_is_flagged():
    r = tv.recurrence(tv.weight(lambda x: 2 + np.cos(x), -1, 1) + tv.masses([30]), 20)
    with pytest.warns(tv.AccuracyWarning, match="connection matrix"):
        r.connection(tv.recurrence(MEASURES["a far mass"][0], 20))


def test_refusals():
    r, broken = tv.recurrence(tv.hermite(), 5), tv.recurrence(tv.freud(4), 60, "hd")
    narrow = tv.recurrence(tv.jacobi().affine(0, Fraction(1, 10**100)), 5)
    for call, words in [
        (lambda: r.connection(tv.recurrence(tv.jacobi(), 4)), "has only 4"),
        (lambda: r.connection(tv.jacobi()), "not a Measure"),
        (lambda: narrow.connection(r), "beyond the range"),
        (broken.differentiation, "coefficients were computed"),
        (tv.recurrence(tv.hermite(), 201).triple_products, "limit is 200"),
    ]:
        with pytest.raises(tv.TtrvizError, match=words):
            call()
