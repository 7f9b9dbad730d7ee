"""The weight from its coefficients, against weights that are known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import ttrviz as tv
from ttrviz.solve.values.derivative_rule import TRUSTED_DENSITY_ERROR, DensityEstimate

GRID = np.linspace(-1.3, 1.3, 1001) + 1e-5
UNIFORM = tv.weight("1", -1, 1)
TWO_BANDS = tv.weight("1", -1, -0.3) + tv.weight("2", 0.1, 1)


def estimate(mu, n, **options):
    return DensityEstimate(tv.recurrence(mu, n, **options).solution)


def box(x):
    return 1.0 * (abs(x) < 1)


def two_bands(x):
    return box(x) * ((x < -0.3) + 2 * (x > 0.1))


@pytest.mark.parametrize(
    ("mu", "weight", "x"),
    [
        (tv.freud(4), lambda x: np.exp(-(x**4)), np.linspace(-2, 2, 33)),
        (tv.laguerre(), lambda x: np.exp(-x), np.linspace(2, 30, 29)),
        (tv.jacobi(-0.9, 4), lambda x: (1 - x) ** -0.9 * (1 + x) ** 4, np.linspace(-0.9, 0.9, 19)),
        (TWO_BANDS, two_bands, np.array([-5, -0.8, -0.5, -0.2, -0.1, 0, 0.3, 0.9, 1.5])),
        (UNIFORM + tv.masses([1.2], [0.5]), box, np.array([-0.9, 0, 0.9, 1.1, 1.19, 1.3])),
        (tv.weight("1", 10**12 - 1, 10**12 + 1), np.ones_like, 1e12 + np.array([-0.5, 0, 0.75])),
        (tv.weight("1e200", 0, 1e-100), lambda x: np.full_like(x, 1e200), np.array([2e-101, 7e-101])),
    ],
    ids=["freud", "half line", "singular end", "two bands", "mass", "far", "huge and narrow"],
)
def test_a_smooth_weight_is_found_and_trusted(mu, weight, x):
    found = estimate(mu, 200).at(x)
    assert_allclose(found.values, weight(x), rtol=1e-5, atol=0)
    assert found.worst_error < TRUSTED_DENSITY_ERROR


@pytest.mark.parametrize("n", [8, 21, 60, 201])
@pytest.mark.parametrize(
    ("mu", "weight"),
    [
        (tv.jacobi(-0.9, 4), lambda x: box(x) * abs(1 - x) ** -0.9 * (1 + x) ** 4),
        (TWO_BANDS, two_bands),
        (tv.weight("1", -1, -0.02) + tv.weight("1", 0.02, 1), lambda x: box(x) * (abs(x) > 0.02)),
        (UNIFORM + tv.weight("1", 0, 1), lambda x: box(x) * (1 + (x > 0))),
        (tv.weight("abs(x)", -1, 1), lambda x: box(x) * abs(x)),
        (tv.weight("1/(1 + 2500x^2)", -1, 1), lambda x: box(x) / (1 + 2500 * x**2)),
        (UNIFORM + tv.masses([0.3], [0.5]), box),
        (UNIFORM + tv.masses([1], [0.5]), box),
    ],
    ids=["singular end", "two bands", "narrow gap", "jump", "kink", "peak", "mass within", "mass at the end"],
)
def test_a_value_is_right_or_not_trusted(mu, weight, n):
    found = estimate(mu, n).at(GRID)
    trusted = found.relative_errors < TRUSTED_DENSITY_ERROR
    assert (found.values >= 0).all()
    assert_allclose(found.values[trusted], weight(GRID)[trusted], rtol=TRUSTED_DENSITY_ERROR, atol=1e-7)
    assert n < 200 or trusted.mean() > 0.6


@pytest.mark.parametrize("n", [60, 61, 62])
def test_a_node_that_strays_into_a_gap_is_no_mass_and_no_band(n):
    found = estimate(tv.weight("1", -1, -0.2) + tv.weight("1", 0.2, 1), n)
    assert_allclose(found.bands, [(-1, -0.2), (0.2, 1)], rtol=0, atol=0.005)
    assert not found.is_mass.any()
    assert found.at(np.array([0.0])).values == 0


@pytest.mark.parametrize("n", [60, 61, 200, 201, 400])
@pytest.mark.parametrize("place", [0, 1e-9, 1e-3])
def test_a_mass_that_a_stray_node_falls_on_is_one_mass(place, n):
    mu = tv.weight("1", -1, -0.4) + tv.weight("1", 0.4, 1) + tv.masses([place], [0.5])
    found = estimate(mu, n)
    assert_allclose([found.masses_at, found.masses], [[place], [0.5]], rtol=0, atol=1e-12)
    assert (len(found.bands), found.at(np.array([place])).values) == (2, 0)


def test_the_masses_are_named_with_their_weights():
    found = estimate(TWO_BANDS + tv.masses([-0.1, 1.5], [0.25, 1e-6]), 120)
    assert_allclose(found.masses_at, [-0.1, 1.5], rtol=1e-12, atol=0)
    assert_allclose(found.masses, [0.25, 1e-6], rtol=1e-12, atol=0)
    assert len(found.bands) == 2


@pytest.mark.parametrize(
    ("mu", "n"),
    [
        (tv.masses(np.linspace(-1, 1, 500)), 40),
        (tv.from_scipy(stats.poisson(3)), 60),
        *((UNIFORM, n) for n in (1, 2, 3, 5)),
    ],
)
def test_nothing_is_trusted_of_a_discrete_measure_or_from_few_coefficients(mu, n):
    found = estimate(mu, n).at(GRID)
    assert (found.relative_errors == np.inf).all()
    assert ((found.values >= 0) & (found.values < np.inf)).all()


def test_the_shape_of_x_is_kept_and_any_double_may_be_in_it():
    found = estimate(tv.freud(2), 50).at(np.array([[0, np.nan], [-np.inf, 1e308]]))
    assert_allclose(found.values, [[1, np.nan], [0, 0]], rtol=1e-6, atol=0)
    assert found.worst_error < TRUSTED_DENSITY_ERROR
    assert estimate(UNIFORM, 20).at(np.array(0.0)).values.shape == ()
    assert_array_equal(estimate(UNIFORM, 20).at(np.array([])).values, [])


@pytest.mark.parametrize("options", [{"bits": 200}, {"bits": 24}, {"method": "sp"}])
def test_any_precision_and_a_named_method_will_do(options):
    assert_allclose(estimate(tv.freud(2), 40, **options).at(np.array([0.5])).values, np.exp(-0.25), rtol=1e-5, atol=0)
