"""`fit`, against the normal equations in many digits."""

import mpmath as mp
import numpy as np
import oracle
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ttrviz as tv

CHANCE = np.random.default_rng(0)


def exact_fit(x, y, degree, weights, at, digits=250):
    """The values at `at`, and the residual."""
    with mp.workdps(digits):
        x, y, w = ([mp.mpf(each) for each in np.asarray(column).tolist()] for column in (x, y, weights))
        powers = [[(each - x[0]) ** k for each in x] for k in range(2 * degree + 1)]
        moments = [mp.fdot(w, row) for row in powers]
        hankel = mp.matrix([moments[k : k + degree + 1] for k in range(degree + 1)])
        weighted = [u * v for u, v in zip(w, y)]
        c = list(mp.lu_solve(hankel, [mp.fdot(weighted, row) for row in powers[: degree + 1]]))

        def f(t):
            return mp.fsum(c_k * (t - x[0]) ** k for k, c_k in enumerate(c))

        residual = mp.sqrt(mp.fdot(w, [(value - f(t)) ** 2 for t, value in zip(x, y)]))
        return [float(f(mp.mpf(t))) for t in np.asarray(at).tolist()], float(residual)


POINTS = {
    "unsorted": CHANCE.normal(size=40),
    "repeated": CHANCE.integers(0, 15, 40) / 7,
    "seconds": 1.7e9 + CHANCE.uniform(0, 60, 40),
    "nanoseconds": 1_700_000_000_000_000_000 + CHANCE.integers(0, 5_000, 40),
    "an outlier": np.r_[CHANCE.uniform(0, 1, 39), 1e4],
}


@pytest.mark.parametrize("name", POINTS)
@pytest.mark.parametrize("is_weighted", [False, True])
def test_values_and_residual(name, is_weighted):
    chance, x = np.random.default_rng(1), POINTS[name]
    y, weights = chance.normal(size=40), chance.uniform(0.01, 9, 40) if is_weighted else None
    at = np.r_[x, x[:5] + 1]
    values, residual = exact_fit(x, y, 11, weights if is_weighted else np.ones(40), at)
    found = tv.fit(x, y, 11, weights)
    assert_allclose(found(at), values, rtol=1e-15, atol=1e-15)
    assert_allclose(found.residual, residual, rtol=1e-15)


def test_the_coefficients_are_those_of_the_orthonormal_polynomials():
    found = tv.fit([-1, 0, 1], [1, 2, 6], 2, [2, 2, 2])
    assert_allclose(found.coefficients, [18 / 6**0.5, 5, 3**0.5], rtol=1e-15)
    assert_allclose(found.recurrence.series(found.coefficients, 2), found(2), rtol=1e-15)
    assert (found.degree, np.shape(found(2))) == (2, ())
    assert repr(tv.fit([0, 1], [0, 2], 0)) == "<Fit: degree 0, residual 1.41>"


def test_across_a_gap_at_a_high_degree():
    x = np.r_[np.linspace(-1, -0.4, 200), np.linspace(0.25, 1, 200)]
    assert_allclose(tv.fit(x, np.sign(x), 110)(x), np.sign(x), rtol=1e-14)


def test_interpolation_on_even_points_where_the_polynomials_decay():
    x, y = np.arange(150.0), np.random.default_rng(2).normal(size=150)
    found = tv.fit(x, y, 149)
    assert_allclose(found(x), y, rtol=0, atol=1e-15)
    assert found.residual < 1e-15
    with mp.workdps(100):
        lagrange = [mp.fprod((mp.mpf(0.5) - i) / (j - i) for i in range(150) if i != j) for j in range(150)]
        assert_allclose(found(0.5), float(mp.fdot(lagrange, y.tolist())), rtol=1e-14)


def test_a_value_that_cancels_too_far_is_flagged():
    x = np.arange(120.0)
    found = tv.fit(x, x**2, 119)
    assert_allclose(found(60.5), 60.5**2, rtol=1e-15)
    with pytest.warns(tv.AccuracyWarning, match="1 point.*lower degree"):
        found([0.5, 60.5])


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_extreme_units(scale):
    x = np.arange(6.0)
    found = tv.fit(x * scale, (1 + x**2) / scale, 2, np.full(6, scale))
    assert_allclose(found(7 * scale), 50 / scale, rtol=1e-14)


def test_a_point_without_weight_is_left_out():
    assert_allclose(tv.fit([0, 1, 2, 1e300], [1, 3, 5, np.nan], 1, [1, 2, 3, 0])(10), 21, rtol=1e-15)


def test_columns_complex_values_and_shapes():
    table = pd.DataFrame({"x": [3.0, 0, 1, 2], "u": [9, 0, 1, 4], "v": [0, 0, 0, 0]}, index=[7, 5, 3, 1])
    at = np.arange(6.0).reshape(2, 3)
    found = tv.fit(table.x, table[["u", "v"]], 2)
    assert (found.coefficients.shape, found.residual.shape) == ((3, 2), (2,))
    assert_allclose(found(at), np.stack([at**2, 0 * at], axis=-1), atol=1e-15)
    assert_allclose(tv.fit(table.x, table.u + 1j * table.x, 2)(at), at**2 + 1j * at, atol=1e-15)
    assert_allclose(tv.fit([0, 1], [0, 3 + 4j], 0).residual, 5 / 2**0.5, rtol=1e-15)
    assert found([]).shape == (0, 2)
    assert np.isnan(found(np.nan)).all()


def test_many_points_in_several_blocks():
    x = np.random.default_rng(3).integers(-1000, 1000, 100_000).astype(float)
    assert_allclose(tv.fit(x, x**3 - x, 6)([0.5, 2000]), [-0.375, 2000**3 - 2000], rtol=1e-15)


@pytest.mark.parametrize("gap", [0, 10**9])
def test_dense_points_have_the_coefficients_of_their_exact_moments(gap, count=140_000, n=8):
    k = np.arange(count)
    x, weights = k + gap * (k > count // 3), 1 + k % 3
    powers, moments = weights.astype(object), []
    for _ in range(2 * n):
        moments.append(int(powers.sum()))
        powers = powers * x.astype(object)
    found = tv.fit(x, k % 2, n - 1, weights).recurrence
    assert oracle.errors(found, oracle.from_moments(moments.__getitem__, n)).max() < 2e-16


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([0, 1, 1], [1, 2, 3], 2), "2 distinct points, so the degree can be at most 1"),
        (([0, 1, 2], [1, 2, 3], 2, [1, 0, 1]), "2 distinct points with weight"),
        (([0, 1], [1, 2], -1), "degree must be at least 0"),
        (([0, 1], [1, 2], 0.5), "degree must be a whole number"),
        (([0, np.nan], [1, 2], 1), r"x\[1\] is NaN"),
        (([0, 1], [1, np.nan], 1), r"y\[1\] has NaN"),
        (([0, 1], [1, 2, 3], 1), "2 values in x but 3 rows in y"),
        (([0, 1], ["a", "b"], 1), "y must be real or complex numbers"),
        (([0, 1], [[1], [2, 3]], 1), "y must be real or complex numbers"),
        (([0, 1], np.ma.array([1, 2], mask=[0, 1]), 1), "1 distinct point with weight"),
        (([0, 1], [1, 2], 1, [1]), "2 values in x but 1 in weights"),
        (([0, 1], [1, 2], 1, [1, -1]), r"weights\[1\] is -1"),
        (([0, 1], [1, 2], 1, [0, 0]), "Every weight is zero"),
        ((pd.date_range("2020-01-01", periods=2), [1, 2], 1), "dates or times"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(tv.TtrvizError, match=words):
        tv.fit(*arguments)
