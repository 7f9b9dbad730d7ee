import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ttrviz as tv

pytestmark = pytest.mark.usefixtures("general_route")

exponents = st.integers(-95, 400).map(lambda k: k / 100)
sizes = st.integers(2, 30)
measures = st.one_of(
    st.builds(tv.jacobi, exponents, exponents),
    st.builds(tv.freud, st.integers(8, 80).map(lambda k: k / 10), exponents),
    st.builds(lambda alpha, at: tv.laguerre(alpha) + tv.masses([at]), exponents, st.integers(-2, 5)),
)


@given(measures, sizes, st.floats(-1e6, 1e6), st.floats(1e-9, 1e9), st.sampled_from([-1, 1]))
def test_an_affine_map_moves_the_coefficients_with_it(mu, n, shift, size, sign):
    plain, moved = tv.recurrence(mu, n), tv.recurrence(mu.affine(shift, sign * size), n)
    assert moved.b == pytest.approx(np.r_[plain.b[0], size * plain.b[1:]], rel=1e-13, abs=0)
    scale = abs(shift) + size * (abs(plain.a).max() + plain.b[1:].max())
    assert moved.a == pytest.approx(shift + sign * size * plain.a, abs=1e-13 * scale)


@given(exponents, st.floats(0.001, 1.999), sizes)
def test_splitting_an_interval_changes_nothing(power, cut, n):
    text = f"x^({power}) (2 + sin(3x))"
    whole, split = (
        tv.recurrence(mu, n) for mu in (tv.weight(text, 0, 2), tv.weight(text, 0, cut) + tv.weight(text, cut, 2))
    )
    assert np.r_[split.a, split.b] == pytest.approx(np.r_[whole.a, whole.b], rel=1e-13, abs=0)


@given(exponents, st.integers(1, 30))
def test_a_gauss_rule_is_exact_to_degree_2n_minus_1(power, n):
    rule, k = tv.gauss(tv.weight(f"x^({power})", 0, 1), n), np.arange(2 * n)
    assert rule.integrate(lambda x: x ** k[:, None]) == pytest.approx(1 / (k + power + 1), rel=1e-13, abs=0)


@given(measures, sizes)
def test_zeros_interlace(mu, n):
    inner, outer = tv.gauss(mu, n - 1).nodes, tv.gauss(mu, n).nodes
    # Zeros that have settled on a mass agree in every digit.
    assert (outer[:-1] <= inner + 1e-15).all()
    assert (inner < outer[1:]).all()


@given(exponents, exponents, sizes)
def test_a_polynomial_or_rational_factor_moves_a_jacobi_exponent(alpha, beta, n):
    found = tv.recurrence(tv.jacobi(alpha, round(beta + 1, 2)).times("(1 - x)^2 / (1 + x)"), n)
    expected = tv.recurrence(tv.jacobi(round(alpha + 2, 2), beta), n)
    assert np.r_[found.a, found.b] == pytest.approx(np.r_[expected.a, expected.b], rel=1e-13, abs=1e-14)
