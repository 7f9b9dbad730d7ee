"""What is traced inside a method is what that method computed, and its exact values are exact."""

import math

import gmpy2
import mpmath as mp
import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ttrviz as tv
from ttrviz.analysis.inside import tracing
from ttrviz.analysis.inside.digits import Decimal, coefficient_rows, decimal
from ttrviz.analysis.inside.node_values import recorded
from ttrviz.analysis.inside.tracing import paused_at
from ttrviz.core.arithmetic import arithmetic_of, floats, sqrt
from ttrviz.core.caches import cold_start
from ttrviz.core.jacobi.vectors import Vectors
from ttrviz.measures.nodes import discretize
from ttrviz.methods.stieltjes import stieltjes
from ttrviz.solve.named.modified_moments import basis_coefficients

WITH_MASS = tv.jacobi() + tv.masses([2])
PRECISIONS = [24, 53, 113]


def paused(mu, n, key, bits=53, step=None):
    return paused_at(tv.compare(mu, n, [key], bits), key, n - 1 if step is None else step)


def returned_b(mu, n, key, bits):
    """As a user gets them, up to a breakdown."""
    result = tv.recurrence(mu, n, key, bits=bits)
    return (result.b if bits == 53 else result.precise[1])[: result.breakdown]


def exactly(value):
    numerator, denominator = value.as_integer_ratio()
    return mp.mpf(int(numerator)) / int(denominator)


def moment_with_mass(k):
    return mp.mpf(2) ** k + (0 if k % 2 else mp.mpf(2) / (k + 1))


def polynomials(truth, x):
    """p_0(x), p_1(x), ... by the recurrence, at mpmath's present precision."""
    a, b = truth
    values = [0, 1 / mp.mpf(b[0])]
    for k in range(1, len(b)):
        values.append(((x - a[k - 1]) * values[-1] - b[k - 1] * values[-2]) / b[k])
    return values[1:]


@pytest.mark.parametrize("bits", PRECISIONS)
@pytest.mark.parametrize("key", ["hd", "apc", "mc"])
def test_the_pivots_give_the_methods_own_coefficients_bit_for_bit(key, bits):
    inside, arithmetic = paused(WITH_MASS, 45, key, bits), arithmetic_of(bits)
    b = returned_b(WITH_MASS, 45, key, bits)
    assert len(inside.trace) == len(b) + 1 == inside.breakdown + 1
    with arithmetic.active():
        pivots = arithmetic.array(inside.trace.found)[:-1]
        if key == "hd":
            D = np.r_[1, 1, np.cumprod(pivots)]
            squares = (D[2:] / D[1:-1]) * (D[:-2] / D[1:-1])
        else:
            d = arithmetic.array(basis_coefficients(inside.found.problem, None)[1])[: len(b)] if key == "mc" else 1
            squares = d * pivots / np.r_[1, pivots[:-1]]
        assert_array_equal(sqrt(squares), b)


@pytest.mark.parametrize("key", ["hd", "apc"])
def test_the_exact_pivots_of_laguerre_are_squared_factorials(key):
    pivots = paused(tv.laguerre(), 12, key).trace
    assert_allclose(floats(pivots.exact), [math.factorial(k) ** 2 for k in range(12)], rtol=1e-15, atol=0)


def test_the_exact_mixed_moments_are_integrals_against_the_basis():
    # On (-1, 1) the basis is Legendre's, and the monic Chebyshev polynomial is 2^(1-k) T_k.
    pivots = paused(tv.jacobi(-0.5, -0.5), 8, "mc").trace

    def sigma(k):
        integral = mp.quad(lambda t: mp.cos(k * t) * mp.legendre(k, mp.cos(t)), [0, mp.pi])
        return float(integral * 2 ** min(1 - k, 0))

    # The basis is orthonormal up to one factor, which cancels in the method.
    expected = np.array([sigma(k) * math.sqrt(2 * k + 1) for k in range(8)])
    assert_allclose(floats(pivots.exact / pivots.exact[0]), expected / expected[0], rtol=1e-13, atol=0)
    assert_allclose(floats(pivots.found), floats(pivots.exact), rtol=1e-13, atol=0)


@pytest.mark.parametrize("bits", [53, 113])
def test_hankels_digits_cancelled_and_right_are_those_of_exact_elimination(bits):
    pivots = paused(WITH_MASS, 10, "hd", bits).trace
    with mp.workdps(80):
        _, b = oracle.from_moments(moment_with_mass, 10)
        exact = np.cumprod([each**2 for each in b])
        # The pivot is what is left of m_2k, after positive terms are taken from it.
        cancelled = [float(mp.log10(moment_with_mass(2 * k) / exact[k])) for k in range(10)]
        errors = [abs(exactly(found) / true - 1) + mp.mpf(10) ** -70 for found, true in zip(pivots.found, exact)]
        right = [float(min(-mp.log10(error), bits * mp.log10(2))) for error in errors]
    assert_allclose(pivots.cancelled, cancelled, rtol=0, atol=1e-3)
    assert_allclose(pivots.right, right, rtol=0, atol=1e-3)
    assert cancelled[-1] > 9


def test_the_largest_terms_of_apc_and_mc_are_those_of_closed_forms():
    # The monic Laguerre polynomial x^2 - 4x + 2 meets the moments k!, and 16 m_2 is the largest product.
    assert_allclose(paused(tv.laguerre(), 3, "apc").trace.cancelled[2], math.log10(32 / 4), rtol=1e-14, atol=0)
    # In its own basis, sigma_{k,k} has one term that is not 0.
    assert_allclose(paused(tv.hermite(), 10, "mc").trace.cancelled, 0, rtol=0, atol=1e-14)


@pytest.mark.parametrize("bits", PRECISIONS)
@pytest.mark.parametrize(("alpha", "rho"), [(4, 0), (6, 1.5)])
def test_the_orbit_is_that_of_dp_and_ends_where_it_is_not_positive(alpha, rho, bits):
    mu = tv.freud(alpha, rho)
    orbit, b = paused(mu, 80, "dp", bits).trace, floats(returned_b(mu, 80, "dp", bits))
    assert len(orbit) == len(b) + 1
    assert orbit.found[-1] <= 0
    assert_allclose(np.sqrt(orbit.found[1:-1]), b[1:], rtol=2.0 ** -min(bits, 52), atol=0)
    assert_allclose(orbit.exact[1:], [float(each**2) for each in oracle.freud(alpha, rho, 80)[1][1:]], 1e-15, 0)


@pytest.mark.parametrize("bits", PRECISIONS)
def test_the_recorded_vectors_give_the_a_of_stieltjes_bit_for_bit(bits):
    nodes, arithmetic = discretize(WITH_MASS.parts, 40, bits).fine, arithmetic_of(bits)
    x = Vectors(nodes, nodes.frame(), arithmetic).x
    rows = recorded(stieltjes, nodes, np.arange(len(nodes)), 40, arithmetic)
    with arithmetic.active():
        # Some BLAS kernels add in another order where a row is not aligned as a new array is.
        a = [(x * p) @ p.copy() for p in rows]
    assert_array_equal(a, tv.recurrence(WITH_MASS, 40, "sp", bits=bits).solution.matrix.a)


@pytest.mark.parametrize("bits", PRECISIONS)
@pytest.mark.parametrize("key", ["sp", "pc", "lz"])
def test_the_vectors_have_the_methods_own_a_as_their_means_also_when_it_is_wrong(key, bits):
    mu = tv.masses([*np.linspace(-1, 1, 60), 9])
    values, result = paused(mu, 40, key, bits).trace, tv.recurrence(mu, 40, key, bits=bits)
    assert len(values.x) == values.count == 61
    # PC also multiplies by p_{k-1}, to which p_k is orthogonal only to some roundings.
    assert_allclose(values.found**2 @ values.x, result.a, rtol=0, atol=1000 * 2.0 ** -min(bits, 53))
    assert (abs(result.a - tv.recurrence(mu, 40).a).max() > 1) == (key != "lz")


@pytest.mark.parametrize("bits", [53, 113])
@pytest.mark.parametrize("key", ["sp", "pc", "lz"])
def test_at_a_mass_the_exact_values_decay_and_only_lanczos_follows(key, bits):
    values = paused(WITH_MASS, 60, key, bits).trace
    with mp.workdps(200):
        exact = np.array([float(abs(p)) for p in polynomials(oracle.from_moments(moment_with_mass, 60, 200), 2)])
    assert values.x[values.watched] == 2
    assert_allclose(values.exact[:, values.watched], exact, rtol=1e-15, atol=2.0 ** -(bits + 40))
    worst = values.errors[:, values.watched].max()
    assert worst < 100 * 2.0**-bits if key == "lz" else worst > 0.01


@pytest.mark.parametrize("bits", PRECISIONS)
def test_the_errors_on_the_nodes_are_those_against_a_closed_form(bits):
    mu, arithmetic = tv.discrete_chebyshev(32), arithmetic_of(bits)
    values, nodes = paused(mu, 32, "sp", bits).trace, discretize(mu.parts, 32, bits).fine
    rows = recorded(stieltjes, nodes, np.argsort(floats(nodes.x)), 32, arithmetic)
    with mp.workdps(60):
        columns = [polynomials(oracle.discrete_chebyshev(32), mp.mpf(j) / 32) for j in range(32)]
        errors = [[float(abs(exactly(rows[k, j]) - columns[j][k] / mp.sqrt(32))) for j in range(32)] for k in range(32)]
    assert_allclose(values.errors, errors, rtol=1e-9, atol=2.0 ** -(bits + 20))
    assert values.errors.max() > 1e4 * 2.0**-bits


def test_of_very_many_nodes_a_few_are_drawn_and_the_isolated_one_is_watched():
    x = np.r_[np.linspace(-3, -2, 5000), 0.1, np.linspace(2, 3, 5000)]
    values = paused(tv.masses(x), 30, "lz").trace
    assert len(values.x) < 200 < values.count
    assert values.x[values.watched] == 0.1
    assert values.errors.max() < 1e-13


def test_exact_values_that_would_take_too_many_bits_are_not_given():
    values = paused(tv.jacobi() + tv.masses([1e100]), 30, "sp").trace
    assert np.isfinite(values.exact[:5]).all()
    assert np.isnan(values.exact[-1]).all()


@pytest.mark.parametrize("bits", PRECISIONS)
@pytest.mark.parametrize("mu", [WITH_MASS, tv.two_band()], ids=["mass", "bands"])
def test_the_rounds_end_in_pcls_own_result_bit_for_bit(mu, bits):
    inside = paused(mu, 12, "pcl", bits)
    rounds = inside.trace
    assert_array_equal([rounds.matrix.a, rounds.matrix.b], [inside.found.matrix.a, inside.found.matrix.b])
    assert (rounds.sizes, rounds.has_settled) == ([12, 13], True)
    assert rounds.changes[-1] <= rounds.tolerance
    assert 0 < rounds.weight_error < 1000 * 2.0**-bits
    assert_allclose((10**rounds.log10_shares).sum(axis=1), 1, rtol=100 * 2.0 ** -min(bits, 53), atol=0)


def test_pcls_rules_are_legendres_on_each_interval():
    rounds = paused(3 * tv.weight("1", 0, 2) + tv.weight("1", 4, 5), 10, "pcl").trace
    x, w = np.polynomial.legendre.leggauss(11)
    for rules in (rounds.rules, rounds.exact_rules):
        assert_allclose([rule.x for rule in rules], [1 + x, 4.5 + x / 2], rtol=0, atol=1e-14)
        assert_allclose([10**rule.log10_weights for rule in rules], [3 * w, w / 2], rtol=1e-13, atol=0)


def test_rounds_that_do_not_settle_end_where_pcl_ends():
    inside = paused(tv.jacobi() + tv.masses([1e100]), 8, "pcl")
    assert not inside.trace.has_settled
    assert len(inside.trace.sizes) > 2
    assert_array_equal(inside.trace.matrix.b, inside.found.matrix.b)


@pytest.mark.parametrize(("mu", "algorithm"), [(tv.jacobi(), "pc"), (tv.discrete_chebyshev(20), "lz")])
def test_pcl_on_one_kind_of_part_is_traced_as_the_method_that_it_then_is(mu, algorithm):
    assert paused(mu, 10, "pcl").algorithm == algorithm
    assert_array_equal(returned_b(mu, 10, "pcl", 53), returned_b(mu, 10, algorithm, 53))


def test_a_method_is_traced_once_for_all_steps(monkeypatch):
    calls, tracer = [], tracing._TRACERS["hd"]
    monkeypatch.setitem(tracing._TRACERS, "hd", lambda *arguments: calls.append(1) or tracer(*arguments))
    with cold_start():
        assert [paused(tv.hermite(), 6, "hd", step=step).step for step in range(6)] == list(range(6))
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("value", "exact", "least_size", "expected"),
    [
        ("0.9999", "1", 0, Decimal(False, "99990", -1, 3)),
        ("-9.999999", "-10", 0, Decimal(True, "10000", 1, 5)),
        ("2.5", "-2.5", 0, Decimal(False, "25000", 0, 0)),
        ("0.003", "0", 2, Decimal(False, "00030", 0, 3)),
        ("0", "0", 0, Decimal(False, "00000", 0, 5)),
        ("1.2345e-999", "1.2355e-999", 0, Decimal(False, "12345", -999, 3)),
    ],
)
def test_a_digit_is_right_while_the_error_is_under_half_its_unit(value, exact, least_size, expected):
    assert decimal(gmpy2.mpfr(value), gmpy2.mpfr(exact), 5, gmpy2.mpfr(least_size)) == expected


@pytest.mark.parametrize("bits", [11, *PRECISIONS, 512])
def test_the_digits_are_the_methods_and_are_right_as_far_as_mpmath_agrees(bits):
    inside, b = paused(tv.freud(4), 30, "hd", bits), returned_b(tv.freud(4), 30, "hd", bits)
    rows = coefficient_rows(inside.found, inside.reference, range(len(b)))
    with mp.workdps(250):
        for (_, _, shown), found, true in zip(rows, map(exactly, b), oracle.freud(4, 0, 30, 250)[1]):
            count = len(shown.digits)
            units = [mp.mpf(10) ** (shown.exponent - place) for place in range(count)]
            assert abs(int(shown.digits) * units[-1] - found) <= units[-1] * mp.mpf("0.50001")
            assert shown.right == sum(abs(found - true) < unit / 2 for unit in units)
    assert rows[-1].b.right < rows[1].b.right
