"""Polynomials where they decay, against Chebyshev's algorithm and the plain recurrence with digits to spare."""

from fractions import Fraction
from math import comb, factorial

import gmpy2
import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import ttrviz as tv
from ttrviz.api.doubt import collected_doubts
from ttrviz.solve import checked
from ttrviz.solve.values import sensitive_points

DIGITS = 700


def big(value):
    numerator, denominator = value.as_integer_ratio()
    return mp.mpf(int(numerator)) / int(denominator)


def uniform(lo, hi):
    return lambda k: (big(hi) ** (k + 1) - big(lo) ** (k + 1)) / (k + 1)


def atoms(places, masses=None):
    return lambda k: mp.fsum(big(x) ** k * big(w) for x, w in zip(places, masses or [1] * len(places)))


def from_moments(n, *pieces):
    with mp.workdps(DIGITS):
        before, row = [0] * (2 * n), [sum(piece(k) for piece in pieces) for k in range(2 * n)]
        a, beta = [row[1] / row[0]], [row[0]]
        for k in range(1, n):
            following = [row[j + 1] - a[-1] * row[j] - beta[-1] * before[j] for j in range(2 * n - k)]
            a.append(following[k + 1] / following[k] - row[k] / row[k - 1])
            beta.append(following[k] / row[k - 1])
            before, row = row, following
        return a, [mp.sqrt(each) for each in beta]


def true_values(a, b, places, derivative=0):
    columns = []
    with mp.workdps(DIGITS):
        for x in map(big, places):
            lower = [0] * len(a)
            for order in range(derivative + 1):
                p = [0, 0 if order else 1 / b[0]]
                for k in range(len(a) - 1):
                    p.append(((x - a[k]) * p[-1] - b[k] * p[-2] + order * lower[k]) / b[k + 1])
                lower = p[1:]
            columns.append([float(value) for value in lower])
    return np.array(columns).T


def assert_right(found, true, tolerance=1e-12):
    """On the scale of the neighbouring degrees, since any one of them may be near a zero."""
    sizes = np.pad(abs(true), ((1, 1), (0, 0)), mode="reflect")
    assert (abs(found - true) <= tolerance * np.maximum(sizes[1:-1], np.minimum(sizes[:-2], sizes[2:]))).all()


def around(*places):
    return [x for place in places for x in (place, np.nextafter(place, np.inf), place - 1e-9, place + 1e-4)]


SAMPLES = np.random.default_rng(1).lognormal(size=60).tolist()
MOVED = [Fraction(1, 10) + Fraction(3, 10) * k for k in range(50)]
GRADED = (10.0 ** np.arange(-15, 15)).tolist()
LEGENDRE = uniform(-1, 1)
CASES = {
    "a mass outside": (lambda: tv.jacobi() + tv.masses([2], [0.5]), 60, [LEGENDRE, atoms([2], [0.5])], around(2.0)),
    "a faint mass": (lambda: tv.jacobi() + tv.masses([3], [1e-40]), 70, [LEGENDRE, atoms([3], [1e-40])], around(3.0)),
    "a close pair": (
        lambda: tv.jacobi() + tv.masses([2, 2 + 1e-12]),
        40,
        [LEGENDRE, atoms([2, 2 + 1e-12])],
        around(2.0, 2 + 1e-12),
    ),
    "a faint neighbour": (
        lambda: tv.jacobi() + tv.masses([2, 2.001], [1, 1e-45]),
        30,
        [LEGENDRE, atoms([2, 2.001], [1, 1e-45])],
        [2.0, 2.001],
    ),
    "a mass in a gap": (
        lambda: tv.weight("1", -2, -1) + tv.weight("1", 1, 3) + tv.masses([0]),
        80,
        [uniform(-2, -1), uniform(1, 3), atoms([0])],
        around(0.0),
    ),
    "a narrow band": (
        lambda: tv.jacobi() + tv.weight("1", 10, "10.000001"),
        30,
        [LEGENDRE, uniform(10, Fraction("10.000001"))],
        around(10.0, 10.0000005),
    ),
    "a function and a mass": (
        lambda: tv.weight(np.ones_like, -1, 1) + tv.masses([2]),
        50,
        [LEGENDRE, atoms([2])],
        around(2.0),
    ),
    "samples": (lambda: 60 * tv.samples(SAMPLES), 40, [atoms(SAMPLES)], around(*sorted(SAMPLES)[::-10])),
    "moved masses": (lambda: tv.masses(range(50)).affine(0.1, 0.3), 50, [atoms(MOVED)], [0.1, 0.4, 14.8]),
    "moved masses, exactly": (lambda: tv.masses(range(50)).affine(0.1, 0.3), 50, [atoms(MOVED)], MOVED[::7]),
    "graded masses": (lambda: tv.masses(GRADED), 6, [atoms(GRADED)], GRADED),
    "exact moments": (
        lambda: tv.from_moments([Fraction(1, k + 1) + 2**k for k in range(80)]),
        40,
        [uniform(0, 1), atoms([2])],
        around(2.0),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_values_derivatives_and_sums_are_right_at_and_near_a_mass(name):
    measure, n, pieces, x = CASES[name]
    r, (a, b) = tv.recurrence(measure(), n), from_moments(n, *pieces)
    for derivative in (1, 2):
        assert_right(r.polynomials(x, derivative), true_values(a, b, x, derivative))
    true = true_values(a, b, x)
    assert_right(r.polynomials(x), true)
    assert_allclose(r.christoffel(x), 1 / (true * true).sum(axis=0), rtol=1e-12, atol=0)
    for c in (np.cos(np.arange(n)), np.cos(np.arange(n - 3))):
        assert (abs(r.series(c, x) - c @ true[: len(c)]) <= 1e-12 * abs(true[: len(c)]).max(axis=0)).all()


@pytest.mark.parametrize("bits", [24, 53, 200])
def test_polynomials_are_orthonormal_on_their_own_points(bits):
    x = np.arange(100.0)
    values = tv.recurrence(tv.masses(x), 100, bits=bits).polynomials(x)
    assert_allclose(values @ values.T, np.eye(100), rtol=0, atol=1e-13)
    assert_allclose(values[-1, -1], comb(198, 99) ** -0.5, rtol=1e-13, atol=0)


@pytest.mark.parametrize("n", [25, 150])
def test_a_lattice_that_is_known_only_to_doubles(n):
    with mp.workdps(DIGITS):
        a, b = [k + 3 for k in range(n)], [mp.sqrt(3 * k or 1) for k in range(n)]
    r, x = tv.recurrence(tv.from_scipy(stats.poisson(3)), n), around(0.0, 2.0)
    assert_right(r.polynomials(x), true_values(a, b, x))
    assert_allclose(abs(r.polynomials(0)[-1]), (3 ** (n - 1) / factorial(n - 1)) ** 0.5, rtol=1e-12, atol=0)


@pytest.mark.parametrize("method", ["auto", "sp"])
def test_x_keeps_its_digits_at_more_bits(method):
    # p_2 is sqrt(5/8) (3 x^2 - 1), and x^2 is 1/3 + 1e-60.
    with gmpy2.context(precision=400):
        x = gmpy2.sqrt(gmpy2.mpq(1, 3) + gmpy2.mpq(1, 10**60))
    found = tv.recurrence(tv.jacobi(), 3, method, bits=300).polynomials(x)
    assert found.dtype == float
    assert_allclose(found[2], 3e-60 * (5 / 8) ** 0.5, rtol=1e-14, atol=0)


def test_a_named_method_keeps_its_own_errors():
    r = tv.recurrence(tv.jacobi() + tv.masses([2]), 40, "lz")
    assert abs(r.polynomials(2.0)[-1]) > 1


def test_a_value_that_cannot_be_made_right_is_warned_of():
    r = tv.recurrence(tv.weight(lambda x: 1 + x * x, -1, 1) + tv.weight("1", 10, "10.000000000001"), 30)
    with pytest.warns(tv.AccuracyWarning, match="1 point may be off .* no more than a double"):
        r.polynomials([0.5, 10.0])


def test_the_doubt_about_a_value_names_the_limit_of_its_own_source(tmp_path):
    x = np.r_[np.linspace(0, 1, 59), 7.1]
    with pytest.warns(tv.AccuracyWarning, match="a Python function"):
        tv.recurrence(tv.from_matrix(lambda v: x * v, np.ones(60)), 30).polynomials(7.1)
    moments = [float(sum(Fraction(each) ** k for each in x)) for k in range(12)]
    with collected_doubts() as doubts:
        tv.save(tv.recurrence(tv.from_moments(moments), 6), tmp_path / "saved.json")
        tv.recurrence(tv.load(tmp_path / "saved.json"), 6).polynomials(7.1)
    assert "the saved ones" in doubts[-1].cause


def test_work_past_the_limit_is_warned_of(monkeypatch):
    monkeypatch.setattr(checked, "MAX_WORK", 0)
    r = tv.recurrence(tv.jacobi() + tv.weight("1", 10, "10.000000000001"), 30)
    with pytest.warns(tv.AccuracyWarning, match="would take too long"):
        r.christoffel(10.0)


@pytest.mark.parametrize("mu", [tv.weight(lambda x: (1 - x) ** -0.5, -1, 1), tv.weight("-log(x)", 0, 1)])
def test_ordinary_points_need_no_second_solution(mu, monkeypatch):
    r = tv.recurrence(mu, 100)
    rule = r.gauss()
    monkeypatch.setattr(sensitive_points, "_longer_solutions", None)
    assert_allclose(r.christoffel(rule.nodes), rule.weights, rtol=1e-11, atol=0)


def test_the_plot_at_moved_masses_shows_a_unit_vector():
    values = tv.plots.polynomials.chart(tv.masses(range(80)).affine(0.1, 0.3), [79], weighted=True).layers[0].y
    assert_allclose(values @ values, 1, rtol=1e-13, atol=0)
