import math

import mpmath as mp
import numpy as np
import pytest
from scipy import special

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
