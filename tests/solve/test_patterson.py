import itertools
import json
import math
import warnings
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import ttrviz as tv

DOUBLING = [1, 3, 7, 15, 31, 63, 127, 255]
GENZ_KEISTER = [1, 3, 9, 19, 35]


def true_rule(moment, sizes, digits=150):
    """The last of the nested rules by mpmath's own solvers, or None if it has a complex node."""
    with mp.workdps(digits):
        m, pi, nodes = [mp.mpf(moment(k)) for k in range(2 * sizes[-1])], np.array([mp.mpf(1)]), []
        for size in sizes:
            count = size - len(nodes)
            against = [mp.fdot(pi, m[k:]) for k in range(2 * count)]
            hankel = mp.matrix([against[k : k + count] for k in range(count)])
            q = [*mp.lu_solve(hankel, -mp.matrix(against[count:])), 1]
            companion = mp.matrix([[int(j == i + 1) for j in range(count)] for i in range(count - 1)] + [q[:-1]])
            companion[count - 1, :] *= -1
            roots = mp.eig(companion, right=False) if count > 1 else [-q[0]]
            if max(abs(mp.im(root)) for root in roots) > 1e-60:
                return None
            pi, nodes = np.convolve(pi, q), sorted([*nodes, *map(mp.re, roots)])
        powers = mp.matrix([[x**k for x in nodes] for k in range(len(nodes))])
        return np.array(nodes), np.array(list(mp.lu_solve(powers, m[: len(nodes)])))


def uniform_moment(k):
    return mp.mpf(1) / (k + 1)


def normal_moment(k):
    return 0 if k % 2 else mp.fac2(k - 1)


def jacobi_moment(alpha, beta):
    """Of x^beta (1 - x)^alpha on [0, 1]."""
    return lambda k: mp.beta(k + mp.mpf(beta) + 1, mp.mpf(alpha) + 1)


def assert_is_true(rule, truth, tolerance):
    nodes, weights = (column.astype(float) for column in truth)
    assert_allclose(rule.nodes, nodes, rtol=tolerance, atol=tolerance * np.diff(nodes).min())
    assert_allclose(rule.weights, weights, rtol=tolerance)


@pytest.mark.parametrize(
    ("mu", "moment", "sizes", "degree"),
    [
        (tv.weight("1", 0, 1), uniform_moment, DOUBLING[:4], 23),
        (tv.weight("1", 0, 1), uniform_moment, [2, 6], 9),
        (tv.from_moments([Fraction(1, k + 1) for k in range(11)]), uniform_moment, DOUBLING[:3], 10),
        (tv.weight("exp(-x^2/2) / sqrt(2 pi)"), normal_moment, GENZ_KEISTER[:4], 29),
        (tv.laguerre(), mp.factorial, DOUBLING[:3], 10),
        (tv.weight("-log(x)", 0, 1), lambda k: uniform_moment(k) ** 2, DOUBLING[:4], 22),
        (tv.tabulated([0, 1], [0, 1], "linear"), lambda k: uniform_moment(k + 1), [2, 5], 7),
        (tv.masses(np.arange(100)), lambda k: sum(j**k for j in range(100)), DOUBLING[:3], 11),
    ],
)
def test_against_mpmath(mu, moment, sizes, degree):
    rules = tv.patterson(mu, sizes)
    assert [len(rule) for rule in rules] == sizes
    assert [rule.kind for rule in rules] == ["Gauss"] + ["Patterson"] * (len(sizes) - 1)
    assert rules[-1].degree == degree
    assert rules[-1].error < 1e-15
    assert_is_true(rules[-1], true_rule(moment, sizes), 4e-16)
    assert all(set(inner.nodes) < set(outer.nodes) for inner, outer in itertools.pairwise(rules))


def test_a_nearly_singular_system_throws_one_node_far_out():
    rule = tv.patterson(tv.weight("1", 0, 1) + tv.masses([2], 2.0**-200), [1, 4])[-1]
    assert abs(rule.nodes).max() > 1e40
    nodes, weights = true_rule(lambda k: uniform_moment(k) + mp.mpf(2) ** (k - 200), [1, 4], digits=700)
    assert_allclose(rule.nodes, nodes.astype(float), rtol=4e-16)
    assert_allclose(rule.log_weights, [float(mp.log(abs(weight))) for weight in weights], rtol=1e-15)


def assert_legendre_rule_is_exact(sizes, degree):
    """At 400 bits, even the first error of the largest rules stands out."""
    rule = tv.patterson(tv.jacobi(), sizes, bits=400)[-1]
    assert rule.degree == degree
    with mp.workdps(140):
        x, w = (np.array([mp.mpf(f"{value:.130f}") for value in column]) for column in rule.precise)
        previous, present, sums = 0 * x, w, []
        for k in range(degree + 2):
            sums.append(abs(mp.fsum(present) - 2 * (k == 0)))
            previous, present = present, (present * x * (2 * k + 1) - previous * k) / (k + 1)
    assert max(sums[:-1]) < 1e-115 < 1e-80 < sums[-1]
    doubles = tv.patterson(tv.jacobi(), sizes)[-1]
    assert_is_true(doubles, (x, w), 3e-16)


@pytest.mark.parametrize(("sizes", "degree"), [(DOUBLING[:6], 95), ([10, 21, 43], 65)])
def test_legendres_rules_have_their_degree_and_no_more(sizes, degree):
    assert_legendre_rule_is_exact(sizes, degree)


@pytest.mark.exhaustive
@pytest.mark.parametrize(("sizes", "degree"), [(DOUBLING, 383), ([10, 21, 43, 87], 131)])
def test_the_large_rules_of_legendre(sizes, degree):
    assert_legendre_rule_is_exact(sizes, degree)


@pytest.mark.exhaustive
@pytest.mark.parametrize(("alpha", "beta"), list(itertools.product([-0.75, 0.25, 3], [-0.25, 0, 1.5])))
@pytest.mark.parametrize("sizes", [[1, 3, 7, 15], [1, 4, 9], [2, 5, 12], [4, 10]])
def test_a_rule_exists_exactly_where_mpmath_finds_real_nodes(alpha, beta, sizes):
    mu, moment = tv.weight(f"x^{beta} (1 - x)^{alpha}", 0, 1), jacobi_moment(alpha, beta)
    if (truth := true_rule(moment, sizes)) is None:
        with pytest.raises(tv.TtrvizError, match="nodes are complex"):
            tv.patterson(mu, sizes)
    else:
        assert_is_true(tv.patterson(mu, sizes)[-1], truth, 4e-16)


def test_for_chebyshevs_weights_the_degree_is_higher_than_promised():
    second_kind = tv.patterson(tv.jacobi(0.5, 0.5), DOUBLING[:5])
    assert [rule.degree for rule in second_kind] == [1, 5, 13, 29, 61]
    assert_allclose(second_kind[-1].weights, np.sin(np.arange(1, 32) * np.pi / 32) ** 2 * np.pi / 32, rtol=1e-14)
    first_kind = tv.patterson(tv.weight("1 / sqrt(x (1 - x))", 0, 1), [3, 7, 13])
    assert [rule.degree for rule in first_kind] == [5, 11, 23]
    assert_allclose(first_kind[-1].nodes, np.sin(np.arange(13) * np.pi / 24) ** 2, rtol=1e-15, atol=1e-25)
    assert first_kind[-1].nodes[0] == first_kind[1].nodes[0] >= 0


@pytest.mark.parametrize(("shift", "scale"), [(1e12, 1), (0, 1e-200), (5, -1e200)])
def test_the_rules_move_with_the_measure(shift, scale):
    rule = tv.patterson(tv.laguerre().affine(shift, scale), [1, 3, 7])[-1]
    nodes, weights = (column.astype(float)[:: int(np.sign(scale))] for column in true_rule(mp.factorial, [1, 3, 7]))
    assert_allclose(rule.nodes, shift + scale * nodes, rtol=1e-15)
    assert_allclose(rule.weights, weights, rtol=1e-15)


@pytest.mark.parametrize("bits", [24, 53, 100])
def test_negative_weights_are_summed_and_saved(bits, tmp_path):
    rule = tv.patterson(tv.hermite(), GENZ_KEISTER[:4], bits)[-1]
    assert (rule.weights < 0).sum() == 2
    assert_allclose(np.exp(rule.log_weights), abs(rule.weights), rtol=1e-14)
    assert_allclose(rule.integrate("x^4"), math.gamma(2.5), rtol=1e-14)
    tv.save(rule, tmp_path / "rule.json")
    assert_allclose(json.loads((tmp_path / "rule.json").read_text())["weight"], rule.weights, rtol=2.0**-bits)


def test_a_measure_known_to_doubles_passes_then_warns_then_is_refused():
    rule = tv.patterson(stats.norm(), GENZ_KEISTER[:4])[-1]
    assert rule.degree == 29
    assert_is_true(rule, true_rule(normal_moment, GENZ_KEISTER[:4]), rule.error)
    with pytest.warns(tv.AccuracyWarning, match="amplifies"):
        rule = tv.patterson(stats.uniform(-1, 2), DOUBLING[:6])[-1]
    assert rule.degree == 95
    assert_allclose(2 * rule.weights, tv.patterson(tv.jacobi(), DOUBLING[:6])[-1].weights, rtol=rule.error)
    with pytest.raises(tv.TtrvizError, match=r"from 63 to 127 nodes, cannot be found.*as a formula"):
        tv.patterson(stats.uniform(-1, 2), DOUBLING[:7])


def test_moments_that_only_show_the_degree_cast_no_doubt():
    rough = [Fraction(1, k + 1) for k in range(11)] + [1 / (k + 1) for k in range(11, 14)]
    with warnings.catch_warnings(action="error"):
        assert_is_true(tv.patterson(tv.from_moments(rough), [1, 3, 7])[-1], true_rule(uniform_moment, [1, 3, 7]), 4e-16)


@pytest.mark.parametrize(
    ("mu", "sizes", "words"),
    [
        (tv.hermite(), [1, 3, 7], "Step 2, from 3 to 7 nodes.*are complex"),
        (stats.expon(), [2, 5], "Step 1, from 2 to 5 nodes.*are complex"),
        (tv.jacobi(), [1, 4], "Step 1, from 1 to 4 nodes.*singular"),
        (tv.masses(np.arange(9)), [1, 4], "Step 1, from 1 to 4 nodes.*singular"),
        (tv.jacobi(), [3, 6], "singular.*at least 7"),
        (tv.jacobi(-0.5, -0.5), [1, 3, 7, 15], "Step 3, from 7 to 15 nodes.*repeated"),
        (tv.masses([1, 2, 4, 5]), [1, 3, 7, 15], "Step 2.*degree 10.*4 distinct points.*End the sizes at 3"),
        (tv.masses([1, 2]), [3, 7], "first size can be at most 2"),
        (stats.t(12), [1, 3, 9], "Step 2.*degree 14.*end at degree 11"),
        (tv.jacobi(), [1, 3, 512], "at most 511"),
        (tv.jacobi(), itertools.count(1), "at most 511"),
        (tv.jacobi(), [3, 1], "must increase"),
        (tv.jacobi(), [0, 1], "at least 1"),
        (tv.jacobi(), [1, 2.5], "whole number"),
        *((tv.jacobi(), sizes, "must be a list") for sizes in (7, [], "137", None)),
    ],
)
def test_refusals(mu, sizes, words):
    with pytest.raises(tv.TtrvizError, match=words):
        tv.patterson(mu, sizes)
