"""A table's one mesh finds what a multiplier does between the knots, for every operation."""

import math

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import ttrviz as tv

FLAT = tv.tabulated([0, 1], [1, 1])
# Each adds the mass 1 to that of the table, about this mean.
BUMPS = {
    "1 + 100 (0.31 < x < 0.32)": 0.315,
    "1 + 1e6 exp(-1e12 (x - 0.315)^2) / sqrt(pi)": 0.315,
    "1 + 1e6 max(0, 0.001 - |x - 0.315|)": 0.315,
}


@pytest.mark.parametrize("multiplier", BUMPS)
def test_a_narrow_feature_of_a_multiplier_counts_in_every_operation(multiplier):
    mu = FLAT.times(multiplier)
    r = tv.recurrence(mu, 5)
    assert_allclose([r.b[0] ** 2, r.a[0]], [2, (0.5 + BUMPS[multiplier]) / 2], rtol=1e-13, atol=0)
    assert_allclose(mu.integrate("x"), 0.5 + BUMPS[multiplier], rtol=1e-13, atol=0)
    assert_allclose(mu.cdf([0.3, 0.4]), [0.15, 0.7], rtol=1e-13, atol=0)
    as_weight = tv.recurrence(tv.weight(multiplier, 0, 1), 5)
    assert_allclose(r.cauchy([0.5, 2j]), as_weight.cauchy([0.5, 2j]), rtol=1e-11, atol=0)


def test_a_jump_of_a_multiplier_is_placed_to_all_the_bits():
    r = tv.recurrence(FLAT.times("1 + (x > 0.3)"), 2, bits=150)
    with mp.workprec(200):
        assert abs(mp.mpf(str(r.precise[1][0])) ** 2 / mp.mpf("1.7") - 1) < 2**-145


@pytest.mark.parametrize("f", ["cos(x)", np.cos])
def test_far_from_zero_the_rounding_of_x_is_not_taken_for_roughness(f):
    sampled = []
    counted = f if isinstance(f, str) else lambda x: sampled.append(len(x)) or f(x)
    found = tv.tabulated([1e6, 1e6 + 1], [1, 1]).integrate(counted)
    assert_allclose(found, math.sin(1e6 + 1) - math.sin(1e6), rtol=1e-11, atol=0)
    assert sum(sampled) < 100_000
