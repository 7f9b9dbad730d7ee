"""The sources other than weights: tables, lattices, masses and moments."""

import math
from fractions import Fraction

import gmpy2
import mpmath as mp
import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose
from quadrature.weights import exact, moment_error
from scipy import stats

import ttrviz as tv
from ttrviz.core.arithmetic import Arithmetic, floats, fraction
from ttrviz.core.caches import cold_start
from ttrviz.core.errors import TooFewCoefficients
from ttrviz.measures import pointwise
from ttrviz.measures.moments import freud_moments, moments
from ttrviz.measures.nodes import discretize, log_mass
from ttrviz.measures.shapes import freud_shape
from ttrviz.quadrature.discretization import InputError, worst_of
from ttrviz.quadrature.matrices.chebyshev import monic_coefficients, settled_coefficients
from ttrviz.sources import atoms, lattice

# A few roundings of a double.
DOUBLE_ACCURACY = 1e-15


def uniform_moments(count, kind=Fraction):
    return tv.from_moments([kind(1) / (k + 1) for k in range(count)])


@pytest.mark.parametrize(("rows", "n", "bits"), [(2, 20, 53), (33, 20, 53), (5, 6, 120)])
def test_a_linear_table_has_the_moments_of_its_line(rows, n, bits):
    x = np.linspace(0, 1, rows)
    found = discretize(tv.tabulated(x, x, "linear").parts, n, bits)
    assert moment_error(found.fine, lambda k: mp.mpf(1) / (k + 2), [0, n, 2 * n - 1]) < 2.0 ** (3 - bits)
    assert found.error == InputError()


def test_the_cubic_through_a_step_is_the_smooth_step():
    # The slopes at 1 and 2 are zero, so between them the density is 3t^2 - 2t^3.
    parts = tv.tabulated([0, 1, 2, 3], [0, 0, 1, 1]).parts

    def moment(k):
        return mp.quad(lambda t: (1 + t) ** k * (3 * t**2 - 2 * t**3) + (2 + t) ** k, [0, 1])

    assert moment_error(discretize(parts, 8, 53).fine, moment, [0, 15]) < DOUBLE_ACCURACY
    assert_allclose(np.exp(pointwise.log_density(parts, np.array([1.25, 4]))), [5 / 32, 0], rtol=1e-15, atol=0)


def test_a_table_raises_its_order_for_a_multiplier():
    found = discretize(tv.tabulated([0, 0.5, 1], [1, 1, 1], "linear").times("exp(-60x)").parts, 2, 53)
    error = moment_error(found.fine, lambda k: mp.gammainc(k + 1, 0, 60) / 60 ** (k + 1), range(4))
    assert error < DOUBLE_ACCURACY and found.error.size == 0


def test_what_a_cell_cannot_resolve_is_reported():
    found = discretize(tv.tabulated([0, 1], [1, 1], "linear").times("2 + sin(3000 x)").parts, 2, 53)
    true_error = moment_error(found.fine, lambda _: 2 + (1 - mp.cos(3000)) / 3000, [0])
    assert 1e-6 < true_error < 10 * found.error.size
    assert found.error.is_final and found.error.cause == "The table could not be resolved."


def test_a_lattice_is_summed_as_far_as_the_highest_moment_needs():
    found = discretize(tv.from_scipy(stats.geom(0.125)).parts, 10, 53)
    error = moment_error(found.fine, lambda k: mp.polylog(-k, mp.mpf(7) / 8) / 7, [0, 1, 19])
    # SciPy's log masses reach -20 where the highest moment lives, and have as many roundings.
    assert error < 20 * DOUBLE_ACCURACY
    assert len(found.coarse) < len(found.fine)
    assert 0 < found.error.size < 1e-14 and found.error.is_final


def test_a_lattice_with_a_heavy_tail_has_few_coefficients():
    with pytest.raises(TooFewCoefficients, match="end at degree 6") as refusal:
        discretize(tv.from_scipy(stats.zipf(8)).parts, 4, 53)
    assert refusal.value.most == 3


def test_a_lattice_that_is_cut_short_reports_at_least_what_is_lost(monkeypatch):
    monkeypatch.setattr(lattice, "MAX_RADIUS", 200)
    with cold_start():
        found = discretize(tv.from_scipy(stats.zipf(4)).parts, 1, 53)
    assert 1e-7 < moment_error(found.fine, lambda k: mp.zeta(4 - k) / mp.zeta(4), [0, 1]) < found.error.size < 1e-2


def test_chunks_hold_every_mass_once(monkeypatch):
    monkeypatch.setattr(atoms, "MIN_CHUNK", 100)
    x = np.arange(1.0, 352)
    (part,) = tv.masses(x, x).parts
    chunks = [chunk.fine for chunk in part.source.chunks(part.tree, 1, 53)]
    assert len(chunks) == 3 and part.source.chunks(part.tree, 10, 53) is None
    assert floats(np.concatenate([chunk.x for chunk in chunks])).tolist() == x.tolist()
    with cold_start():
        assert float(log_mass((part,), 53)) == pytest.approx(math.log(351 * 352 / 2), rel=1e-15, abs=0)


def test_masses_at_the_zeros_of_a_multiplier_drop_out():
    parts = tv.masses([0, 1, 2, 3], [1, 1, 1, 5]).times("(x - 1)^2").parts
    x, log_masses = pointwise.point_masses(parts, 1, 100)
    assert_allclose([x, np.exp(log_masses)], [[0, 2, 3], [1, 1, 20]], rtol=1e-15, atol=0)
    with pytest.raises(TooFewCoefficients, match="3 distinct points"):
        discretize(parts, 4, 53)


@pytest.mark.parametrize(
    ("formula", "fault"), [("x - 1", "negative"), ("sqrt(x - 1)", "undefined"), ("1/x", "infinite")]
)
def test_a_bad_multiplier_is_refused_with_its_place(formula, fault):
    with pytest.raises(tv.TtrvizError, match=f"multiplier is {fault} at x = 0"):
        discretize(tv.masses([0, 2]).times(formula).parts, 1, 53)


def test_the_density_of_moved_and_overlapping_parts():
    mu = tv.weight("x", 0, 1).affine(shift=1, scale=2) + tv.weight(np.exp, 2, 4) + tv.masses([0.5])
    density = np.exp(pointwise.log_density(mu.parts, np.array([0.5, 1.5, 2.5, 3.5])))
    assert_allclose(density, [0, 1 / 8, 3 / 8 + math.exp(2.5), math.exp(3.5)], rtol=1e-14, atol=0)


def test_chebyshev_gives_laguerre_exactly_and_stops_with_the_points():
    alpha, beta = monic_coefficients(np.array([gmpy2.mpq(math.factorial(k)) for k in range(8)]))
    assert (alpha.tolist(), beta.tolist()) == ([1, 3, 5, 7], [1, 1, 4, 9])
    alpha, _ = monic_coefficients(np.array([gmpy2.mpq(1 + 2**k) for k in range(8)]))
    assert len(alpha) == 2


def test_chebyshev_adds_bits_until_ill_conditioned_moments_settle():
    # The uniform measure on (c, c + 1) loses about 2 log2(c) bits a coefficient.
    c = 10**5
    given = np.array([gmpy2.mpq((c + 1) ** k - c**k, k) for k in range(1, 11)])
    _, beta = settled_coefficients(lambda arithmetic: arithmetic.array(given), 5, 100)
    with mp.workprec(300):
        assert max(abs(exact(beta[k]) * 4 * (4 * k * k - 1) / k**2 - 1) for k in range(1, 5)) < 2.0**-100


def test_the_nodes_of_exact_moments_have_those_moments():
    found = discretize(uniform_moments(21).times("x").parts, 10, 100)
    assert moment_error(found.fine, lambda k: mp.mpf(1) / (k + 2), range(20)) < 2.0**-100
    assert found.error == InputError()


def test_given_moments_are_moved_exactly():
    found, _ = moments(uniform_moments(6).affine(shift=1, scale=2).parts, 3, 200)
    expected = [Fraction(3**k - 1, 2 * k) for k in range(1, 7)]
    assert all(abs(fraction(value) / exact - 1) < 2**-200 for value, exact in zip(found, expected, strict=True))


def test_float_moments_report_the_error_that_their_rounding_leaves():
    parts = uniform_moments(16, float).parts
    error = discretize(parts, 8, 53).error
    _, true_b = oracle.from_moments(lambda k: mp.mpf(1) / (k + 1), 8)
    _, rounded_b = oracle.from_moments(lambda k: 1 / (k + 1), 8)
    true_error = abs(rounded_b[-1] / true_b[-1] - 1)
    assert true_error < error.size < 1000 * true_error
    assert error.is_final and "float moments" in error.cause


@pytest.mark.parametrize(
    ("mu", "message", "most"),
    [
        (uniform_moments(7), "7 moments give at most n = 3", 3),
        (uniform_moments(8).times("x^3"), "5 moments give at most n = 2", 2),
        (tv.from_moments([1 + 2**k for k in range(8)]), "belong to 2 points", 2),
    ],
)
def test_moments_that_run_out_are_refused(mu, message, most):
    with pytest.raises(TooFewCoefficients, match=message) as refusal:
        discretize(mu.parts, 4, 53)
    assert refusal.value.most == most


@pytest.mark.parametrize(("alpha", "lo"), [("4", "-inf"), ("3", "-inf"), ("1.5", "0"), ("2.345", "-inf")])
def test_the_moments_of_a_freud_weight(alpha, lo):
    (part,) = tv.weight(f"5 abs(x)^0.5 exp(-3 abs(x)^{alpha})", lo, "inf").parts
    arithmetic = Arithmetic(200)
    with arithmetic.active():
        found = freud_moments(freud_shape(part), 14, arithmetic)
    with mp.workprec(300):
        for k, moment in enumerate(found):
            z = (k + 1.5) / mp.mpf(alpha)
            right_half = 5 * mp.gamma(z) / 3**z / mp.mpf(alpha)
            expected = right_half if lo == "0" else right_half * (1 + (-1) ** k)
            assert abs(exact(moment) - expected) <= 2.0**-190 * right_half


def test_the_moments_of_a_sum_add_closed_forms_and_nodes():
    found, error = moments((tv.weight("exp(-x)", 0, "inf") + tv.masses([2], [3])).parts, 3, 100)
    with mp.workprec(200):
        assert max(abs(exact(found[k]) / (math.factorial(k) + 3 * 2**k) - 1) for k in range(6)) < 2.0**-100
    assert error.size == 0


def test_a_sum_has_the_worst_error_of_its_parts_and_is_final_if_any_is():
    errors = [InputError(1e-9, "small", is_final=True), InputError(1e-3, "large"), InputError()]
    assert worst_of(errors) == InputError(1e-3, "large", is_final=True)
