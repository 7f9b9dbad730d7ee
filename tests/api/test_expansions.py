"""Expansions of functions that no fixed rule integrates, against closed forms."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import ttrviz as tv
from ttrviz.analysis import quadrature

LEGENDRE, LAGUERRE = tv.jacobi(), tv.laguerre()
RAMP = tv.tabulated([0, 0.5, 1], [0, 0.5, 1], "linear")
UNIFORM_MOMENTS = tv.from_moments([f"1/{k + 1}" for k in range(40)])
ROOT_PI = math.pi**0.5

# A measure, a function as a formula and in NumPy, and its integral.
INTEGRALS = [
    (LEGENDRE, "1 / (1 + 2500x^2)", lambda x: 1 / (1 + 2500 * x * x), math.atan(50) / 25),
    (LEGENDRE, "sign(x - 0.3)", lambda x: 1 if x > 0.3 else -1, -0.6),
    (LEGENDRE, "(1 - x)^-0.5", lambda x: (1 - x) ** -0.5, 8**0.5),
    (LEGENDRE, "exp(-1e8 (x - 0.3)^2)", lambda x: np.exp(-1e8 * (x - 0.3) ** 2), 1e-4 * ROOT_PI),
    (LEGENDRE, "1e-300 x^2", lambda x: 1e-300 * x * x, 2e-300 / 3),
    (LEGENDRE, "0", np.zeros_like, 0),
    (LAGUERRE, "log(x)", math.log, -np.euler_gamma),
    (LAGUERRE, "exp(0.9x)", lambda x: np.exp(0.9 * x), 10),
    (tv.hermite(), "exp(x)", math.exp, ROOT_PI * math.exp(0.25)),
    (tv.jacobi(-0.5, -0.5), "|x|", np.abs, 2),
    (3 * LEGENDRE.affine(5, -2), "|x - 5|", lambda x: abs(x - 5), 6),
    (LEGENDRE + tv.masses([3]), "|x|", np.abs, 4),
    ((LEGENDRE + tv.masses([3])).times("(x - 3)^2"), "|x|", np.abs, 9.5),
    (tv.from_scipy(stats.norm(1, 2)), "|x - 1|", lambda x: abs(x - 1), 2 * (2 / math.pi) ** 0.5),
    (tv.from_scipy(stats.t(15)), "x^2", np.square, 15 / 13),
    (tv.from_scipy(stats.poisson(3)), "exp(3x)", lambda x: np.exp(3 * x), math.exp(3 * math.e**3 - 3)),
    (tv.masses(10.0 ** np.arange(-150, 150, 10)), "1 / (1 + x^2)", lambda x: 1 / (1 + x * x), 15.5),
    (RAMP, "|x - 0.3|", lambda x: abs(x - 0.3), 1 / 3 - 0.15 + 0.009),
    (RAMP, "log(x)", np.log, -0.25),
    (RAMP, "exp(-1e8 (x - 0.3)^2)", lambda x: np.exp(-1e8 * (x - 0.3) ** 2), 3e-5 * ROOT_PI),
    (UNIFORM_MOMENTS, "exp(x)", np.exp, math.e - 1),
    (UNIFORM_MOMENTS + tv.masses([0]), "exp(x)", np.exp, math.e),
]


@pytest.mark.parametrize(("mu", "text", "function", "true"), INTEGRALS, ids=[case[1] for case in INTEGRALS])
def test_the_first_coefficient_is_the_integral(mu, text, function, true):
    r = tv.recurrence(mu, 6)
    found = [r.expand(text)[0] * r.b[0], r.expand(function)[0] * r.b[0], quadrature.integral(mu, text).value]
    assert_allclose(found, true, rtol=5e-14, atol=0)


@pytest.mark.parametrize("f", ["sign(x)", np.sign])
def test_every_coefficient_of_a_jump(f):
    k = np.arange(1, 200)
    true = np.sqrt(2 / (2 * k + 1)) * (special.eval_legendre(k - 1, 0) - special.eval_legendre(k + 1, 0))
    assert_allclose(tv.recurrence(LEGENDRE, 200).expand(f), np.r_[0, true], rtol=0, atol=1e-14)


@pytest.mark.parametrize("f", ["log(x)", np.log])
def test_every_coefficient_of_a_logarithm(f):
    k = np.arange(1, 300)
    true = np.r_[-np.euler_gamma, -((-1.0) ** k) / k]
    assert_allclose(tv.recurrence(LAGUERRE, 300).expand(f), true, rtol=0, atol=1e-14)


def test_each_component_is_right_to_its_own_size():
    r = tv.recurrence(LEGENDRE, 4)
    found = r.expand(lambda x: np.array([np.exp(1j * x) * abs(x), 1e-20 * np.sign(x - 0.5)]))
    assert found.shape == (2, 4)
    assert_allclose(found[:, 0] * r.b[0], [2 * (math.cos(1) + math.sin(1) - 1), -1e-20], rtol=5e-14, atol=0)


def test_a_full_expansion_on_many_points_interpolates():
    x = np.arange(150.0)
    r = tv.recurrence(tv.masses(x), 150)
    assert_allclose(r.series(r.expand("sin(x/10)"), x), np.sin(x / 10), rtol=0, atol=1e-13)


def test_a_polynomial_needs_only_the_moments_that_it_uses():
    found = tv.recurrence(tv.from_moments([1, 1, 2, 6, 24, 120]), 3).expand("pi x^2")
    assert_allclose(found, np.pi * np.array([2, 4, 2]), rtol=1e-14, atol=0)


def test_a_named_method_uses_its_own_rule():
    assert_allclose(tv.recurrence(LEGENDRE, 2, "sp").expand("|x|")[0], (2 / 3) ** 0.5, rtol=1e-14, atol=0)


@pytest.mark.parametrize(
    ("mu", "f", "cause"),
    [
        (UNIFORM_MOMENTS, "sqrt(x)", "Moments give only a Gauss rule"),
        (UNIFORM_MOMENTS + tv.masses([2]), "sqrt(x)", "Moments give only a Gauss rule"),
        (LEGENDRE, lambda x: np.exp(x).astype(np.float32), "float64 values"),
        (RAMP, "x^-2", "could not be resolved"),
    ],
)
def test_an_unresolved_function_is_warned_of(mu, f, cause):
    with pytest.warns(tv.AccuracyWarning, match=cause):
        tv.recurrence(mu, 4).expand(f)


def test_the_convergence_plot_passes_on_the_doubt_of_its_true_value():
    with pytest.warns(tv.AccuracyWarning, match="The integral may be off"):
        tv.plots.convergence.chart(UNIFORM_MOMENTS, "sqrt(x)", 5)


@pytest.mark.parametrize(
    ("mu", "f", "cause"),
    [
        (LEGENDRE, "1/x", "not integrable at x = 0"),
        (LEGENDRE, np.sqrt, "undefined"),
        (LEGENDRE, lambda x: "one", "must return numbers"),
        (LAGUERRE, "exp(x)", "not integrable"),
        (LAGUERRE, np.exp, "overflows a double"),
        (tv.from_scipy(stats.t(9)), "x^8", "grows too fast"),
        (tv.masses(range(5)), "1/x", "infinite at the node x = 0"),
    ],
)
def test_a_function_with_no_expansion_is_refused(mu, f, cause):
    with pytest.raises(tv.TtrvizError, match=cause):
        tv.recurrence(mu, 4).expand(f)


def test_functions_against_a_density_with_a_narrow_part_that_only_its_cdf_shows():
    class Spiked(stats.rv_continuous):
        def _pdf(self, x):
            return 0.9 * stats.norm.pdf(x) + 0.1 * stats.norm.pdf(x, 0.7317, 1e-7)

        def _cdf(self, x):
            return 0.9 * stats.norm.cdf(x) + 0.1 * stats.norm.cdf(x, 0.7317, 1e-7)

    r = tv.recurrence(tv.from_scipy(Spiked()()), 2)
    found = [r.expand(f)[0] for f in (np.cos, np.sin)]
    assert_allclose(found, [0.9 * np.exp(-0.5) + 0.1 * np.cos(0.7317), 0.1 * np.sin(0.7317)], rtol=1e-10)
