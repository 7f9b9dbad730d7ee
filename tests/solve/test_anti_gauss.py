import math
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import ttrviz as tv

POINTS, SIZES = np.array([0.0, 1, 3, 4, 7, 8]), np.array([1, 2, 1e-3, 5, 1, 1])
UNIFORM = [Fraction(1, k + 1) for k in range(12)]


@pytest.mark.parametrize(
    ("mu", "moment"),
    [
        (tv.laguerre(), math.factorial),
        (tv.weight("-log(x)", 0, 1), lambda k: (k + 1) ** -2),
        (tv.masses(POINTS, SIZES), lambda k: SIZES @ POINTS**k),
        (tv.tabulated([0, 1], [0, 1], "linear"), lambda k: 1 / (k + 2)),
        (stats.gamma(3), lambda k: math.factorial(k + 2) / 2),
        (tv.from_moments(UNIFORM), lambda k: 1 / (k + 1)),
    ],
)
def test_its_error_is_minus_that_of_the_gauss_rule(mu, moment):
    anti, gauss = tv.anti_gauss(mu, 5), tv.gauss(mu, 5)
    assert (len(anti), anti.kind, anti.degree) == (6, "anti-Gauss", 9)
    assert anti.error < 1e-13
    means = [(anti.integrate(f"x^{k}") + gauss.integrate(f"x^{k}")) / 2 for k in range(12)]
    assert_allclose(means, [moment(k) for k in range(12)], rtol=1e-13)
    assert abs(anti.integrate("x^10") / moment(10) - 1) > 1e-9


@pytest.mark.parametrize(("shift", "scale"), [(0, 1), (1e15, 1), (0, 1e-200), (3, -2)])
def test_chebyshevs_weight_gives_its_lobatto_rule(shift, scale):
    rule = tv.anti_gauss(tv.jacobi(-0.5, -0.5).affine(shift, scale), 5)
    assert_allclose(rule.nodes, shift - abs(scale) * np.cos(np.arange(6) * np.pi / 5), rtol=1e-15)
    assert_allclose(rule.weights, np.r_[1, [2] * 4, 1] * np.pi / 10, rtol=1e-15)


def test_a_rule_at_many_bits():
    nodes, weights = tv.anti_gauss(tv.jacobi(), 2, bits=300).precise
    with mp.workdps(100):
        assert abs(mp.mpf(f"{nodes[2]:.95f}") - mp.sqrt(mp.mpf(13) / 15)) < 1e-89
        assert abs(mp.mpf(f"{weights[0]:.95f}") - mp.mpf(5) / 13) < 1e-89


def test_a_node_is_outside_the_support_only_if_it_truly_is():
    assert tv.anti_gauss(tv.laguerre(), 1).nodes[0] == pytest.approx(2 - 3**0.5)
    assert tv.anti_gauss(tv.jacobi(-0.9, 0), 3).nodes[-1] > 1.001
    arcsine = tv.weight("1 / sqrt(x (1 - x))", 0, 1)
    assert all(0 <= tv.anti_gauss(arcsine, n).nodes[0] < 1e-25 for n in range(2, 12))


@pytest.mark.parametrize(
    ("mu", "most"),
    [
        (tv.masses(POINTS), 5),
        (tv.from_moments(UNIFORM), 5),
        (tv.from_moments(UNIFORM[:11]), 4),
        (stats.t(8), 3),
        (stats.t(7), 2),
    ],
)
def test_a_refusal_names_the_largest_rule_that_exists(mu, most):
    assert len(tv.anti_gauss(mu, most)) == most + 1
    for n in (most + 1, 20):
        with pytest.raises(tv.TtrvizError, match=f"anti-Gauss rule with n = {n} .* at most {most}\\."):
            tv.anti_gauss(mu, n)


def test_other_refusals():
    with pytest.raises(tv.TtrvizError, match="none exists"):
        tv.anti_gauss(tv.masses([1]), 1)
    with pytest.raises(tv.TtrvizError, match="at most 4,999"):
        tv.anti_gauss(tv.jacobi(), 5000)
    with pytest.raises(tv.TtrvizError, match="anti_gauss"):
        tv.kronrod(tv.hermite(), 3)


def test_float_moments_warn_and_their_error_is_covered():
    with pytest.warns(tv.AccuracyWarning, match="float moments"):
        rule = tv.anti_gauss(tv.from_moments([1 / (k + 1) for k in range(18)]), 8)
    assert_allclose(rule.weights, tv.anti_gauss(tv.weight("1", 0, 1), 8).weights, rtol=rule.error)
