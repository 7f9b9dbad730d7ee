import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate

import ttrviz as tv


@pytest.mark.parametrize(
    "mu",
    [
        tv.freud(0.8, 1),
        tv.freud(7.3).affine(2, 3),
        tv.weight("exp(-2x^4 + x^2)"),
        tv.laguerre(),
        tv.weight("exp(-x^2)", "-inf", 0),
        tv.jacobi(1, -0.5).affine(3, 2) + tv.masses([9]),
        tv.two_band(0.3),
    ],
    ids=repr,
)
def test_asymptotes_are_approached(mu):
    r, limit, k = tv.recurrence(mu, 300), tv.asymptote(mu), np.array([298, 299])
    assert r.b[k] == pytest.approx(limit.b(k), rel=0.02)
    assert r.a[k] == pytest.approx(limit.a(k), rel=0.02, abs=1e-9)
    zeros = r.gauss().nodes
    assert integrate.quad(lambda x: limit.zero_density(np.array(x), 300), zeros[190], zeros[280])[0] == pytest.approx(
        0.3, abs=0.01
    )


@pytest.mark.parametrize(
    "mu",
    [
        tv.discrete_chebyshev(),
        tv.weight("exp(-log(x)^2)", 0, "inf"),
        tv.weight("max(0, x)", -1, 1),
        tv.weight("exp(x - exp(x))"),
        tv.weight("exp(-x^2 - max(x, 0)^2)"),
        tv.weight("exp(-x log(1 + x))", 0, "inf"),
        tv.weight("1", -2, -1) + tv.weight("1", 1, 3),
        tv.two_band(0.3) + tv.masses([0]),
        tv.from_moments([1, 0, 1, 0]),
    ],
)
def test_no_asymptote_is_claimed_where_none_is_known(mu):
    assert tv.asymptote(mu) is None


@pytest.mark.parametrize(
    ("mu", "a", "b", "x", "density"),
    [
        (tv.weight("1", 1, 5), [3, 3], [1, 1], 4, 1 / (np.pi * 3**0.5)),
        (tv.weight("1", 1, 5) + tv.weight("1", 2, 3), [3, 3], [1, 1], 4, 1 / (np.pi * 3**0.5)),
        (tv.weight("1", 1, 2) + tv.weight("2", 2, 5), [3, 3], [1, 1], 4, 1 / (np.pi * 3**0.5)),
        (tv.two_band(0.6), [0, 0], [0.2, 0.8], 0.8, 0.8 / (np.pi * (0.28 * 0.36) ** 0.5)),
        (tv.hermite().affine(1, 3), [1, 1], [6, 3 * 4.5**0.5], 7, 108**0.5 / (72 * np.pi)),
        (tv.laguerre().affine(1, 3), [49, 55], [24, 27], 25, 3**0.5 / (48 * np.pi)),
        (tv.laguerre().affine(1, -3), [-47, -53], [24, 27], -23, 3**0.5 / (48 * np.pi)),
    ],
    ids=["arcsine", "nested", "touching", "two bands", "semicircle", "Marchenko-Pastur", "mirrored"],
)
def test_each_asymptote_in_closed_form(mu, a, b, x, density):
    limit, k = tv.asymptote(mu), np.array([8, 9])
    assert_allclose(limit.a(k), a, rtol=1e-9)
    assert_allclose(limit.b(k), b, rtol=1e-9)
    assert_allclose(limit.zero_density(np.array([x, 1e3]), 8), [density, 0], rtol=1e-9)
