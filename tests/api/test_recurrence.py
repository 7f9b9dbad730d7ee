import tracemalloc

import numpy as np
import pytest
from numpy.polynomial import Legendre
from scipy import special

import ttrviz as tv

X = np.linspace(-1, 1, 7)


@pytest.mark.parametrize("derivative", [0, 1, 3, 9])
def test_polynomials_and_derivatives(derivative):
    found = tv.recurrence(tv.weight("1", 2, 8), 8).polynomials(5 + 3 * X, derivative)
    expected = [np.sqrt((2 * k + 1) / 6) * Legendre.basis(k, [2, 8]).deriv(derivative)(5 + 3 * X) for k in range(8)]
    assert found == pytest.approx(np.array(expected), abs=1e-12)


def test_shapes_follow_x():
    r = tv.recurrence(tv.jacobi(), 4)
    assert (r.polynomials(0.5).shape, r.polynomials(np.zeros((2, 3))).shape, r.christoffel(0.5).shape) == (
        (4,),
        (4, 2, 3),
        (),
    )


def test_the_christoffel_function_gives_the_gauss_weights():
    nodes, weights = special.roots_hermite(60)
    assert tv.recurrence(tv.hermite(), 60).christoffel(nodes) == pytest.approx(weights, rel=1e-11, abs=0)


def test_expansion_is_the_projection_and_clenshaw_sums_it():
    k = np.arange(16)
    expected = np.sqrt(4 * k + 2) * special.spherical_in(k, 1)
    # The first is the difference of two sums, of about 4.5 and 2.8, and each may be off by two units in its last place.
    rounding = 2 * np.spacing([4.5, 2.8]).sum()
    assert tv.recurrence(tv.jacobi(), 3).expand("exp(x)") == pytest.approx(expected[:3], abs=rounding)
    assert tv.recurrence(tv.jacobi(), 16).series(expected, X) == pytest.approx(np.exp(X), abs=1e-14)


def test_expansion_beside_an_isolated_mass_keeps_parseval():
    coefficients = tv.recurrence(tv.jacobi() + tv.masses([3]), 60).expand(np.cos)
    assert coefficients @ coefficients == pytest.approx(1 + np.sin(2) / 2 + np.cos(3) ** 2, rel=1e-14, abs=0)


def test_expansion_on_few_points_interpolates():
    r = tv.recurrence(tv.masses(X), 7)
    assert r.series(r.expand(np.abs), X) == pytest.approx(abs(X), abs=1e-14)


def test_monic_is_gautschis_convention():
    alpha, beta = tv.recurrence(3 * tv.laguerre(), 4).monic()
    assert np.r_[alpha, beta] == pytest.approx([1, 3, 5, 7, 3, 1, 4, 9])


def test_results_cannot_be_written_to():
    with pytest.raises(ValueError, match="read-only"):
        tv.recurrence(tv.jacobi(), 3).b[0] = 1


def test_a_broken_run_refuses_a_rule_past_its_breakdown():
    broken = tv.recurrence(tv.freud(), 60, "hd")
    assert len(broken.gauss(10)) == 10
    with pytest.raises(tv.TtrvizError, match="not positive"):
        broken.gauss()


def test_a_table_of_polynomials_past_the_limit_is_refused():
    with pytest.raises(tv.TtrvizError, match=r"5,000,000,000 values of polynomials.* the limit is 500,000,000"):
        tv.recurrence(tv.jacobi(), 5_000).polynomials(np.zeros(1_000_000))


def test_the_christoffel_function_holds_no_table_of_all_its_points():
    n, angles = 500, np.linspace(0.1, 3, 40_000)
    r = tv.recurrence(tv.jacobi(-0.5, -0.5), n)
    tracemalloc.start()
    try:
        found, (_, peak) = r.christoffel(np.cos(angles)), tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 8 * n * len(angles) / 4
    assert found == pytest.approx(np.pi / (n - 0.5 + np.sin((2 * n - 1) * angles) / (2 * np.sin(angles))), rel=1e-11)
