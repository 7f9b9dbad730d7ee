"""Freud's equations for any polynomial Q, forwards and all at once, and the long results that they allow."""

import math
from fractions import Fraction

import mpmath as mp
import numpy as np
import oracle
import pytest
from numpy.polynomial import chebyshev
from numpy.testing import assert_allclose
from scipy import special

import ttrviz as tv
from ttrviz.core.jacobi import spectrum
from ttrviz.measures import polynomial_potential
from ttrviz.solve.rules import large_rules

# Each with its Q, in the powers from 0 up, and rho.
WEIGHTS = {
    "exp(-x^8)": ([0] * 8 + [1], 0),
    "exp(-x^4 + 3x^2)": ([0, 0, -3, 0, 1], 0),
    "exp(-2x^4 + x^3) exp(-x)": ([0, 1, 0, -1, 2], 0),
    "x^2 exp(-x^6 - x^2)": ([0, 0, 1, 0, 0, 0, 1], 2),
    "exp(-(x - 1)^4 / 16)": ([Fraction(each, 16) for each in (1, -4, 6, -4, 1)], 0),
}
SEXTIC = tv.weight("exp(-x^6 + 12x^4 - 36x^2)")


def by_trapezoids(formula, n):
    """For so smooth a weight, the trapezoid rule gives the moments to 100 digits."""
    Q, rho = WEIGHTS[formula]
    with mp.workdps(130):
        x = [mp.mpf(j) / 100 for j in range(-900, 1101)]
        terms = [each**rho * mp.exp(-sum(each**j * q.numerator / q.denominator for j, q in enumerate(Q))) for each in x]
        moments = []
        for _ in range(2 * n + 1):
            moments.append(mp.fsum(terms) / 100)
            terms = [term * each for term, each in zip(terms, x)]
        return oracle.from_moments(moments.__getitem__, n, 130)


@pytest.mark.parametrize("formula", WEIGHTS)
def test_forwards_they_fail_and_all_at_once_they_hold(formula):
    mu, true = tv.weight(formula), by_trapezoids(formula, 60)
    forwards = tv.recurrence(mu, 60, "dp")
    assert oracle.errors(forwards, true)[:5].max() < 1e-12
    assert forwards.breakdown is not None
    assert oracle.errors(tv.recurrence(mu, 60, "dp", 256), true).max() < 1e-35
    for method, bits, tolerance in (
        ("newton", 53, 5e-15),
        ("newton", 24, 3e-6),
        ("newton", 130, 1e-37),
        ("auto", 130, 1e-38),
    ):
        assert oracle.errors(tv.recurrence(mu, 60, method, bits), true).max() < tolerance
    automatic = tv.recurrence(mu, 60)
    assert automatic.method == "newton"
    assert (oracle.errors(automatic, true) <= automatic.error).all()


@pytest.mark.parametrize(("method", "tolerance"), [("dp", 1e-12), ("newton", 1e-14), ("auto", 1e-15)])
def test_a_moved_and_scaled_weight_keeps_its_equations(method, tolerance):
    typed, named = tv.weight("3 |x - 2|^1.5 exp(-(x - 2)^4 / 81)"), 3**3.5 * tv.freud(4, 1.5).affine(shift=2, scale=-3)
    _, b = oracle.freud(4, 1.5, 6)
    for mu in (typed, named):
        assert (
            oracle.errors(
                tv.recurrence(mu, 6, method), ([2] * 6, [b[0] * 3**1.75, *(3 * each for each in b[1:])])
            ).max()
            < tolerance
        )


@pytest.mark.parametrize(
    "formula", ["x exp(-x^4)", "exp(x^4 - x^5)", "(1 + x^2) exp(-x^4)", "|x - 1| exp(-x^4)", "exp(-|x|^3)"]
)
def test_no_other_weight_is_taken_for_one(formula):
    assert polynomial_potential.potential_of(tv.weight(formula).parts, 53) is None


@pytest.mark.parametrize("mu", [SEXTIC, tv.weight("exp(-x^4 + 20x^2)"), tv.weight("exp(-x^4 + 10x^2 + 3x)")])
def test_the_true_branch_is_found_after_an_irregular_start(mu):
    true = tv.recurrence(mu, 400, "lz")
    for found in (tv.recurrence(mu, 20_000), tv.recurrence(mu, 400, "newton")):
        assert found.method == "newton"
        assert_allclose(found.b[:400], true.b, rtol=2e-11, atol=0)
        assert_allclose(found.a[:400], true.a, rtol=0, atol=2e-11)


def test_a_far_well_that_fills_late_keeps_the_limit():
    """Freud's equations have a solution that never notices it."""
    with pytest.raises(tv.TtrvizError, match="at most 5,000"):
        tv.recurrence(tv.weight("exp(-x^2 ((x - 40)^2 + 10) / 10)"), 10**5)


@pytest.mark.parametrize("degree", range(4, polynomial_potential.MAX_DEGREE + 1, 2))
def test_the_decay_that_is_assumed_for_a_power_holds(degree):
    true = polynomial_potential._decay(chebyshev.poly2cheb([0] * (degree - 1) + [1])[None])[0]
    assert 0.8 * true < polynomial_potential.potential_of(tv.freud(degree).parts, 53)._curves.decay[0] < true


def test_far_coefficients_have_the_next_term_of_their_asymptote():
    k = np.array([10_000, 2**14, 2**14 + 1, 2**14 + 2, 49_999])
    assert_allclose(
        tv.recurrence(tv.freud(4), 50_000).b[k], (k / 12) ** 0.25 * (1 + 1 / (48.0 * k**2)), rtol=5e-16, atol=0
    )


@pytest.mark.parametrize("n", [1_001, 1_002])
@pytest.mark.parametrize(
    "mu",
    [
        tv.jacobi(),
        tv.jacobi(-0.99, 300).affine(shift=5, scale=-2),
        tv.laguerre(-0.5).affine(scale=-1),
        tv.laguerre(100),
        tv.hermite(),
        tv.freud(2, -0.9),
        tv.freud(6, 40),
        tv.weight("exp(-2x^4 + x^3 - x)"),
        SEXTIC,
    ],
)
def test_a_marched_rule_is_that_of_the_eigenvalues(mu, n, monkeypatch):
    marched = large_rules.large_rule(tv.recurrence(mu, n).solution.problem)
    monkeypatch.setattr(large_rules, "large_rule", lambda problem: None)
    rule = tv.gauss(mu, n)
    assert marched.error < 1e-15
    assert_allclose(marched.nodes.x.doubles(), rule.nodes, rtol=5e-16, atol=0)
    assert_allclose(marched.nodes.log_weights.doubles(), rule.log_weights, rtol=5e-16, atol=1e-15)


def test_a_march_that_goes_wrong_says_so(monkeypatch):
    def spoiled(weight, n, right=large_rules._of_classical):
        ladder = right(weight, n)
        ladder.polynomials[1][0] *= 1 + 1e-10
        return ladder

    monkeypatch.setattr(large_rules, "_of_classical", spoiled)
    with pytest.warns(tv.AccuracyWarning):
        assert tv.gauss(tv.laguerre(), 6_000).error > 1e-8
    assert tv.gauss(tv.laguerre(), 1_001).error < 1e-15


def test_a_large_rule_has_the_closed_form_of_chebyshev():
    n = 60_001
    x, w = tv.recurrence(tv.jacobi(-0.5, -0.5), n).gauss()
    assert_allclose(x, np.sin(np.pi * (2 * np.arange(n) + 1 - n) / (2 * n)), rtol=1e-15, atol=0)
    assert_allclose(w, np.pi / n, rtol=1e-15, atol=0)


def test_a_large_rule_has_its_weights_where_they_underflow():
    rule = tv.gauss(tv.freud(4), 20_000)
    power = 30_000
    log_moment = special.logsumexp(rule.log_weights + power * np.log(abs(rule.nodes)))
    assert log_moment == pytest.approx(special.gammaln((power + 1) / 4) - math.log(2), rel=1e-14, abs=0)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tv.recurrence(tv.freud(3), 5_001), "at most 5,000. A million is for"),
        (lambda: tv.recurrence(tv.freud(4), 5_001, "sp"), "at most 5,000"),
        (lambda: tv.gauss(tv.hermite(), 10**6 + 1), "at most 1,000,000"),
        (lambda: tv.recurrence(tv.hermite(), 10**6, bits=200), "at most 102,400"),
        (lambda: tv.gauss(tv.hermite(), 5_001, 64), "only for 53 bits"),
        (lambda: tv.radau(tv.jacobi(), 5_001), "at most 5,000"),
        (lambda: tv.recurrence(tv.hermite(), 5_001).differentiation(), "grows like their square"),
        (lambda: tv.recurrence(tv.hermite(), 5_001).expand("x"), "grows like their square"),
        (lambda: tv.recurrence(tv.hermite(), 3).kernel([1, 2], [1, 2, 3]), "broadcast"),
    ],
)
def test_what_is_too_large_is_refused_with_the_limit(call, words):
    with pytest.raises(tv.TtrvizError, match=words):
        call()


def test_the_kernel_is_that_of_christoffel_and_darboux():
    n, x, y = 40, np.array([[-3.0], [0.5]]), np.array([0.25, 1, 7])
    H, G = (special.eval_hermite(n - j, z) for j, z in ((0, x), (1, y)))
    swapped = special.eval_hermite(n, y) * special.eval_hermite(n - 1, x)
    true = (H * G - swapped) / (x - y) / (2.0**n * math.factorial(n - 1) * math.sqrt(math.pi))
    r = tv.recurrence(tv.hermite(), n)
    assert_allclose(r.kernel(x, y), true, rtol=1e-11, atol=0)
    assert_allclose(r.kernel(x, y, weighted=True), true * np.exp(-(x**2 + y**2) / 2), rtol=1e-11, atol=0)
    assert r.kernel(0.5, 0.5) == pytest.approx(1 / r.christoffel(0.5), rel=1e-14, abs=0)


def test_the_polynomials_of_a_long_recurrence_take_no_eigenvalues(monkeypatch):
    mu, x = tv.weight("exp(-x^4 + 10x^2 + 3x)"), [-2.3, 0.1, 9]
    short, long = tv.recurrence(mu, 100).polynomials(x, weighted=True), tv.recurrence(mu, 6_000)
    monkeypatch.setattr(spectrum, "eigenvalues", None)
    assert_allclose(long.polynomials(x, weighted=True)[:100], short, rtol=1e-11, atol=0)
