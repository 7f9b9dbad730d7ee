"""A measure times a Python function."""

import math

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import ttrviz as tv


@pytest.mark.parametrize("exp", [np.exp, math.exp, mp.exp])
def test_tilting_a_gaussian_moves_it(exp):
    r = tv.recurrence(tv.hermite().times(exp), 5)
    assert_allclose(r.a, 0.5, 1e-14, 0)
    assert_allclose(r.b**2, [math.pi**0.5 * math.exp(0.25), 0.5, 1, 1.5, 2], 1e-14, 0)


def test_the_function_sees_the_moved_points():
    mu = tv.from_scipy(stats.uniform(1, 2)) + tv.masses([0, 1]).affine(0, 3) + tv.jacobi().normalized().affine(5)
    assert_allclose(mu.times(lambda x: x).moments(1), 2 + 3 + 5, 1e-14, 0)


@pytest.mark.parametrize(
    ("mu", "words"),
    [(tv.jacobi(), "negative"), (tv.masses([-1, 1]), "negative"), (tv.from_moments([1, 0]), "only by a formula")],
)
def test_refusals(mu, words):
    with pytest.raises(tv.TtrvizError, match=words):
        mu.times(np.sin).moments(1)
