import math
import warnings
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

import ttrviz as tv

pytestmark = pytest.mark.usefixtures("general_route")


def test_chebyshev_rule_in_closed_form():
    rule = tv.gauss(tv.jacobi(-0.5, -0.5), 101)
    assert rule.nodes == pytest.approx(-np.cos((np.arange(101) + 0.5) * np.pi / 101), abs=1e-15)
    assert rule.weights == pytest.approx(np.pi / 101, rel=1e-13, abs=0)


def test_weights_below_the_smallest_double_are_accurate_relative_to_themselves():
    n = 300
    rule = tv.gauss(tv.laguerre(), n)
    assert rule.weights[-1] == 0
    with mp.workdps(40):
        for j in (0, 150, n - 1):
            x = mp.mpf(rule.nodes[j])
            for _ in range(2):
                x += mp.laguerre(n, 0, x) / mp.laguerre(n - 1, 1, x)
            assert rule.nodes[j] == pytest.approx(float(x), rel=1e-13, abs=0)
            assert rule.log_weights[j] == pytest.approx(float(-mp.log(x * mp.laguerre(n - 1, 1, x) ** 2)), abs=1e-12)


def test_isolated_masses_come_back_as_weights():
    rule = tv.gauss(tv.jacobi() + tv.masses([-4, 30], [2, 1e-50]), 70)
    assert rule.weights[[0, -1]] == pytest.approx([2, 1e-50], rel=1e-12, abs=0)


@pytest.mark.parametrize("at", [[0, 1, 1 + 1e-14, 2], [1e-12, 1e-6, 1, 1e12], 1e15 + np.arange(4)])
def test_the_full_rule_of_a_discrete_measure_is_the_measure(at):
    rule = tv.gauss(tv.masses(at, [1e-80, 2, 3, 1e-5]), 4)
    assert rule.nodes == pytest.approx(at, rel=1e-15, abs=1e-17)
    assert rule.weights == pytest.approx([1e-80, 2, 3, 1e-5], rel=1e-12, abs=0)


def test_a_lognormal_rule_gets_every_moment():
    rule = tv.gauss(tv.weight("exp(-log(x)^2 / 2) / (x sqrt(2 pi))", 0, "inf"), 25)
    k = np.arange(50)[:, None]
    assert special.logsumexp(rule.log_weights + k * np.log(rule.nodes), axis=1) == pytest.approx(
        k[:, 0] ** 2 / 2, abs=1e-11
    )


def test_a_rule_at_many_bits():
    nodes, weights = tv.gauss(tv.jacobi(), 3, bits=200).precise
    with mp.workdps(70):
        assert abs(mp.mpf(f"{nodes[2]:.65f}") - mp.sqrt(mp.mpf(3) / 5)) < 1e-59
        assert abs(mp.mpf(f"{weights[0]:.65f}") - mp.mpf(5) / 9) < 1e-59


def test_radau_and_lobatto_in_closed_form():
    radau, lobatto = tv.radau(tv.jacobi(), 3, -1), tv.lobatto(tv.jacobi(), 5, -1, 1)
    assert radau.nodes == pytest.approx([-1, (1 - 6**0.5) / 5, (1 + 6**0.5) / 5], abs=1e-15)
    assert radau.weights == pytest.approx([2 / 9, (16 + 6**0.5) / 18, (16 - 6**0.5) / 18], rel=1e-14, abs=0)
    assert lobatto.nodes.tolist()[::4] == [-1, 1]
    assert lobatto.weights == pytest.approx([1 / 10, 49 / 90, 32 / 45, 49 / 90, 1 / 10], rel=1e-14, abs=0)


@pytest.mark.parametrize("make", [tv.gauss, tv.radau, tv.lobatto, tv.kronrod])
@pytest.mark.parametrize("n", [2, 3, 4, 7, 20])
def test_each_rule_is_exact_to_its_degree(make, n):
    rule = make(tv.weight("sqrt(x)", 0, 1), n)
    k = np.arange(rule.degree + 1)
    assert rule.integrate(lambda x: x ** k[:, None]) == pytest.approx(1 / (k + 1.5), rel=1e-13, abs=0)
    assert (len(rule), rule.degree) == {
        "Gauss": (n, 2 * n - 1),
        "Radau": (n, 2 * n - 2),
        "Lobatto": (n, 2 * n - 3),
    }.get(rule.kind, (2 * n + 1, 3 * n + 1))


@pytest.mark.parametrize("n", [1, 7, 40])
def test_kronrod_keeps_the_gauss_nodes(n):
    assert tv.kronrod(tv.jacobi(), n).nodes[1::2] == pytest.approx(special.roots_legendre(n)[0], abs=1e-15)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tv.kronrod(tv.hermite(), 3), "no Kronrod.*real nodes and positive weights"),
        (lambda: tv.kronrod(tv.hermite(), 4), "no Kronrod"),
        (lambda: tv.kronrod(tv.laguerre(), 5), "no Kronrod"),
        (lambda: tv.radau(tv.hermite(), 4), "must be finite"),
        (lambda: tv.radau(tv.jacobi(), 4, 0), "p_3 is zero"),
        (lambda: tv.lobatto(tv.jacobi(), 1), "at least 2"),
        (lambda: tv.lobatto(tv.jacobi(), 4, 1, -1), "reversed"),
        (lambda: tv.lobatto(tv.jacobi(), 2, 0.2, 0.5), "No 2-point Lobatto"),
        (lambda: tv.gauss(tv.jacobi(), 3).integrate("1/x"), "infinite at the node x = 0"),
    ],
)
def test_rules_that_do_not_exist_are_refused(call, words):
    with pytest.raises(tv.TtrvizError, match=words):
        call()


def test_integrate_takes_a_formula_or_any_function():
    rule = tv.gauss(tv.hermite(), 20)
    for f in ("cos(x)", np.cos, math.cos):
        assert rule.integrate(f) == pytest.approx(math.sqrt(math.pi) * math.exp(-0.25), rel=1e-14, abs=0)


UNIFORM_MOMENTS = [f"1/{k + 1}" for k in range(20)]


@pytest.mark.parametrize(
    ("make", "degree"),
    [
        (lambda mu: tv.radau(mu, 4, 0), 6),
        (lambda mu: tv.lobatto(mu, 4, 0, 1), 5),
        (lambda mu: tv.kronrod(mu, 3), 10),
        (lambda mu: tv.kronrod(mu, 4), 13),
    ],
)
def test_a_rule_asks_for_the_moments_of_its_degree_and_no_more(make, degree):
    found, true = make(tv.from_moments(UNIFORM_MOMENTS[: degree + 1])), make(tv.weight("1", 0, 1))
    assert found.degree == degree
    assert np.r_[found.nodes, found.weights] == pytest.approx(np.r_[true.nodes, true.weights], rel=1e-15, abs=0)
    with pytest.raises(
        tv.TtrvizError, match=rf"with n = (\d) needs the moments up to degree {degree}\. Too few"
    ) as refusal:
        make(tv.from_moments(UNIFORM_MOMENTS[:degree]))
    assert f"at most {len(true) // 2 - 1 if true.kind == 'Kronrod' else 3}." in str(refusal.value)


def test_lobatto_on_a_heavy_tail_and_on_few_points():
    rule = tv.lobatto(tv.weight("x^-6.5", 1, "inf"), 4, 1, 50)
    assert rule.integrate("x^5") == pytest.approx(2, rel=1e-14, abs=0)
    with pytest.raises(tv.TtrvizError, match=r"n = 9 needs .* 4 distinct points\. So n can be at most 5"):
        tv.lobatto(tv.masses([1, 2, 3, 4]), 9, 0, 5)


@pytest.mark.parametrize(
    "make", [lambda mu, **bits: tv.radau(mu, 30, 3, **bits), lambda mu, **bits: tv.lobatto(mu, 30, **bits)]
)
def test_a_prescribed_node_at_a_mass_on_which_a_zero_has_settled(make):
    mu = tv.masses(np.r_[np.linspace(-1, 1, 80), 3])
    found, true = make(mu), make(mu, bits=600)
    assert np.r_[found.nodes, found.weights] == pytest.approx(np.r_[true.nodes, true.weights], rel=1e-15, abs=0)
    assert found.error < 1e-15


def test_a_rule_exists_though_the_masses_span_six_hundred_decades():
    mu = tv.masses(np.arange(40), 10.0 ** (290 - 15 * np.arange(40.0)))
    assert tv.lobatto(mu, 5).log_weights == pytest.approx(tv.lobatto(mu, 5, bits=900).log_weights, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    "make", [lambda mu: tv.gauss(mu, 4), lambda mu: tv.radau(mu, 4, 0), lambda mu: tv.kronrod(mu, 2)]
)
def test_the_estimate_of_a_rule_follows_its_error(make):
    found, true = make(tv.from_moments([1 / (k + 1) for k in range(8)])), make(tv.weight("1", 0, 1))
    error = abs(found.weights / true.weights - 1).max()
    assert true.error < 4e-16 < found.error < 1e-10
    assert error < 10 * found.error


def test_a_rule_warns_when_it_amplifies_an_error_that_its_coefficients_can_afford():
    at = [0, 1, 1.01, 2]
    mu = tv.from_moments([float(sum(Fraction(x) ** k for x in at) / 3) for k in range(8)])
    with warnings.catch_warnings(record=True, action="always") as said:
        rule = tv.gauss(mu, 4)
    assert said
    assert 1e-10 < abs(3 * rule.weights - 1).max() < 10 * rule.error


def test_coefficients_with_no_second_run_are_perturbed_to_show_what_a_rule_amplifies(tmp_path):
    """Saved coefficients keep only their errors. Near a zero of p_2, the far node of a Radau rule magnifies those."""
    tv.save(tv.recurrence(tv.from_moments([1 / (k + 1) for k in range(6)]), 3), tmp_path / "saved.json")
    with pytest.warns(tv.AccuracyWarning, match="amplifies"):
        rule = tv.radau(tv.load(tmp_path / "saved.json"), 3, "0.788675134")
    with mp.workdps(40):
        # For dx on [0, 1], a_k = 1/2, b_1^2 = 1/12 and b_2^2 = 1/15. The nodes add up to the trace.
        t = mp.mpf("0.288675134")
        trace = float(1.5 + t - t / (15 * (t * t - mp.mpf(1) / 12)))
    assert 1e-10 < abs(rule.nodes.sum() / trace - 1) < rule.error < 1e-3


def test_only_a_named_methods_rule_has_no_estimate():
    mu = tv.freud(3)
    assert tv.recurrence(mu, 9, "sp").gauss().error is None
    assert 0 < tv.recurrence(mu, 9).gauss(5).error < 1e-15
    assert 0 < mu.discretize(9).error < 1e-15
    assert 0 < tv.gauss(mu, 9, bits=200).error < 1e-58


def test_radau_and_kronrod_use_the_last_moment_of_a_heavy_tail():
    assert tv.radau(tv.weight("x^-7.5", 1, "inf"), 4).integrate("x^6") == pytest.approx(2, rel=1e-14, abs=0)
    assert tv.kronrod(tv.weight("(1 + x^2)^-3"), 1).integrate("x^4") == pytest.approx(3 * np.pi / 8, rel=1e-14, abs=0)
    with pytest.raises(tv.TtrvizError, match=r"n = 6 needs .* end at degree 6.* n can be at most 4"):
        tv.radau(tv.weight("x^-7.5", 1, "inf"), 6)


def test_radau_uses_the_last_moment_of_a_lattice():
    with pytest.warns(tv.AccuracyWarning, match="too long to sum"):
        rule = tv.radau(tv.from_scipy(stats.zipf(5.9)), 3)
    assert rule.weights @ rule.nodes**4 == pytest.approx(special.zeta(1.9) / special.zeta(5.9), rel=rule.error, abs=0)
