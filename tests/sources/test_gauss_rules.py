"""Two Gauss rules that agree prove nothing: what both may have missed is warned of, and nothing else is."""

import math
import warnings
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse, stats

import ttrviz as tv

GAMMA = tv.convolve(tv.laguerre(), tv.laguerre())
MEASURES = {
    "convolution": GAMMA,
    "moments": tv.from_moments([math.factorial(k + 1) for k in range(100)]),
    "coefficients": tv.from_recurrence(2.0 * np.arange(1, 61), [1, *(math.sqrt(k * (k + 1)) for k in range(1, 60))]),
    "matrix": tv.from_matrix(sparse.diags(np.linspace(0, 50, 5001)).tocsr(), np.ones(5001)),
}
EVENTS = {
    "step": "1.055 < x < 1.065",
    "function": lambda x: 1.0 * (abs(x - 1.06) < 0.03),
    "peak": "1 + exp(-1e8 (x - 1.06)^2)",
}


@pytest.mark.parametrize("event", EVENTS)
@pytest.mark.parametrize("kind", MEASURES)
def test_an_event_between_the_nodes_is_warned_of(kind, event):
    with pytest.warns(tv.AccuracyWarning, match="Gauss rule"):
        MEASURES[kind].integrate(EVENTS[event])


@pytest.mark.parametrize("kind", ["convolution", "moments", "coefficients"])
@pytest.mark.parametrize("f", ["exp(-x) cos(x / 2)", lambda x: np.exp(-x) * np.cos(x / 2)])
def test_a_smooth_function_is_not(kind, f):
    assert_allclose(MEASURES[kind].integrate(f), (1 / (2 + 0.5j) ** 2).real, rtol=1e-13, atol=0)


def test_a_jump_in_a_gap_of_the_spectrum_is_not():
    d = np.r_[np.linspace(-2, -1, 1500), np.linspace(1, 3, 3500)]
    mu = tv.from_matrix(sparse.diags(d).tocsr(), np.ones(5000))
    assert_allclose(mu.integrate("x > 0"), 3500, rtol=1e-12, atol=0)


@pytest.mark.parametrize(
    "mu",
    [
        tv.convolve(stats.lognorm(1), stats.lognorm(1)),
        tv.convolve(stats.lognorm(0.6), stats.uniform()),
        tv.from_moments([2 ** (k * k) for k in range(60)]),
    ],
)
def test_a_measure_that_its_moments_do_not_fix_is_warned_of_but_for_a_polynomial(mu):
    with pytest.warns(tv.AccuracyWarning, match="Gauss rule"):
        mu.integrate("cos(x)")
    assert_allclose([mu.integrate("x^2"), mu.integrate(np.square)], mu.moments(3)[2], rtol=1e-12, atol=0)


def test_moments_have_no_density():
    with pytest.raises(tv.TtrvizError, match="fix no density"):
        (tv.from_moments([1, Fraction(1, 2)]) + tv.jacobi()).density(0.5)


@pytest.mark.parametrize("rows", [60, 300])
def test_the_root_of_a_semidefinite_matrix(rows):
    G, v = np.random.default_rng(1).normal(size=(rows, 12)), np.ones(rows)
    U, singular_values, _ = np.linalg.svd(G, full_matrices=False)
    # Whether rounding takes an eigenvalue below 0, and so whether its root is in doubt, is up to LAPACK.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tv.AccuracyWarning)
        found = tv.from_matrix(G @ G.T, v).integrate("sqrt(x)")
    assert_allclose(found, (v @ U) ** 2 @ singular_values, rtol=1e-5, atol=0)


def test_the_root_of_an_indefinite_matrix_is_still_refused():
    with pytest.raises(tv.TtrvizError, match="undefined"):
        tv.from_matrix(np.diag([-1e-9, 1, 2]), np.ones(3)).integrate("sqrt(x)")


def test_a_matrix_of_some_hundred_rows_is_diagonalized():
    """Its eigenvalues are 2 - 2 cos(k pi / 301), and its inverse has 300 / 301 in the corner."""
    A = 2 * np.eye(300) - np.eye(300, k=1) - np.eye(300, k=-1)
    mu = tv.from_matrix(A, np.eye(300)[0])
    assert_allclose(mu.integrate("1 / x"), 300 / 301, rtol=1e-11, atol=0)
    angles = np.arange(1, 301) * np.pi / 301
    shares = np.sin(angles) ** 2 * 2 / 301
    assert_allclose(mu.integrate("x < 1"), shares[2 - 2 * np.cos(angles) < 1].sum(), rtol=1e-12, atol=0)


def test_masses_too_faint_for_eigenvectors_are_not_lost():
    """Every term of the integral is 1, though the masses fall to 1e-43."""
    d = np.arange(100.0)
    mu = tv.from_matrix(sparse.diags(d).tocsr(), np.exp(-d / 2))
    assert_allclose(mu.integrate("exp(x)"), 100, rtol=1e-12, atol=0)


def test_the_eigenvalues_of_inexact_code_are_in_doubt():
    A = np.random.default_rng(0).normal(size=(20, 20)).astype("f4")
    A += A.T
    with pytest.warns(tv.AccuracyWarning, match="not exact"):
        tv.from_matrix(lambda u: A @ u.astype("f4"), np.ones(20)).quantile(0.5)


def test_the_cauchy_integrals_of_a_measure_that_its_moments_do_not_fix_are_warned_of():
    with pytest.warns(tv.AccuracyWarning):
        tv.recurrence(tv.from_moments([2 ** (k * k) for k in range(100)]), 2).cauchy(-1)
