"""The rules on a panel, the estimate of their error, and the loop that refines them."""

import math
from fractions import Fraction
from itertools import pairwise

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from quadrature.weights import density_of, exact, moment_error

from ttrviz.core.arithmetic import DOUBLE, wider_than
from ttrviz.core.caches import cold_start
from ttrviz.core.jacobi.matrix import Frame
from ttrviz.quadrature.adaptive import refine
from ttrviz.quadrature.adaptive.error_estimate import estimate_errors, panel_tolerance, provisional_matrix
from ttrviz.quadrature.adaptive.examine import examine
from ttrviz.quadrature.adaptive.gauss_jacobi import gauss_jacobi
from ttrviz.quadrature.adaptive.layout import zero_distributions
from ttrviz.quadrature.adaptive.mesh import Mesh
from ttrviz.quadrature.adaptive.panel_nodes import Sampler
from ttrviz.quadrature.adaptive.panels import Panel, graded_edges, panels_between
from ttrviz.quadrature.adaptive.refine import remaining_error
from ttrviz.quadrature.adaptive.segments import Segment

# The points x = exp(u).
HALF_LINE = Segment(Fraction(0), Fraction(1), is_tail=True)
# A few roundings of a double.
DOUBLE_ACCURACY = 1e-15


def sampled(formula, panels):
    return Sampler(density_of(formula, 0, "inf"), Fraction(0), Fraction(0)).sample({panels[0].segment: panels})


def panels_in_x(*edges):
    return panels_between(HALF_LINE, [math.log(x) if x else -math.inf for x in edges])


@pytest.mark.parametrize("bits", [53, 200])
@pytest.mark.parametrize(("order", "exponent"), [(12, "0"), (7, "0"), (12, "-1/2"), (9, "-9/10"), (8, "1/3")])
def test_gauss_jacobi_rules_against_mpmath(order, exponent, bits):
    t, log_weights = gauss_jacobi(order, Fraction(exponent), wider_than(bits))
    with mp.workprec(bits + 100):
        s = exact(Fraction(exponent))
        nodes, weights = mp.gauss_quadrature(order, "jacobi", 0, s)
        for k, (y, weight) in enumerate(sorted(zip(nodes, weights))):
            true_t = (y + 1) / 2
            true_weight = weight / 2 ** (s + 1) / true_t**s
            assert abs(exact(t[k]) - true_t) < mp.mpf(2) ** -bits
            assert abs(exact(log_weights[k]) - mp.log(true_weight)) < mp.mpf(2) ** -bits


@pytest.mark.parametrize(
    "panel",
    [Panel(HALF_LINE, -math.inf, 0.5, Fraction(-1, 2)), Panel(HALF_LINE, 0.0, 1.0), Panel(HALF_LINE, -3.0, 0.0)],
    ids=["end", "linear", "logarithmic"],
)
def test_both_rules_of_a_panel_integrate_the_weight(panel):
    def moment(k):
        return mp.gammainc(k + 0.5, mp.exp(panel.lo), mp.exp(panel.hi))

    nodes = sampled("exp(-x) / sqrt(x)", [panel])
    assert len(nodes.fine_nodes) > len(nodes.coarse_nodes)
    assert moment_error(nodes.fine_nodes, moment, range(4)) < DOUBLE_ACCURACY
    assert moment_error(nodes.coarse_nodes, moment, range(4)) < DOUBLE_ACCURACY


def test_a_narrow_panel_is_split_evenly_in_x_and_a_wide_one_in_u():
    narrow = Panel(HALF_LINE, 0.0, math.log(2)).split(4, 1.0)
    assert_allclose([math.exp(panel.hi) for panel in narrow], [1.25, 1.5, 1.75, 2], rtol=1e-15, atol=0)
    assert Panel(HALF_LINE, -6.0, 2.0).split(2, 1.0) == [Panel(HALF_LINE, -6.0, -2.0), Panel(HALF_LINE, -2.0, 2.0)]
    assert Panel(HALF_LINE, 1.0, math.nextafter(1, 2)).split(2, 1.0) == []


def test_an_end_panel_shrinks_ever_faster_and_leaves_no_gap():
    end = Panel(HALF_LINE, -math.inf, 0.0, Fraction(1, 3))
    for length in (4**-1, 4**-3, 4**-7):
        parts = end.split(2, 1.0)
        assert parts[-1].hi == end.hi and all(left.hi == right.lo for left, right in pairwise(parts))
        end = parts[0]
        assert end.is_end and end.exponent == Fraction(1, 3)
        assert math.exp(end.hi) == pytest.approx(length, rel=1e-14, abs=0)


def test_graded_panels_double_in_width():
    assert graded_edges(0, -15, 1) == [0, -1, -3, -7, -15]


def test_the_layout_expects_the_zeros_of_hermite_within_their_semicircle():
    n = 200
    surveys = [profile.survey for profile in examine(density_of("exp(-x^2)", "-inf", "inf"), n)]
    for cells in zero_distributions(surveys, surveys[0].log_masses.max(), n, 2 * n - 1):
        y = np.minimum(np.exp(cells.edges[1:].clip(max=10)) / math.sqrt(2 * n), 1)
        zeros_below = n * (np.arcsin(y) + y * np.sqrt(1 - y * y)) / np.pi
        # Zeros are placed six at a time, on cells that hold up to 15.
        assert_allclose(cells.zeros.cumsum(), zeros_below, rtol=0, atol=15)


def test_the_provisional_matrix_is_that_of_the_weight():
    matrix = provisional_matrix(sampled("exp(-x)", panels_in_x(0, 4, 16, 40, 100)), 5, 53)
    a, b = matrix.in_frame(Frame(), DOUBLE)
    assert_allclose([a, b], [[1, 3, 5, 7, 9], [1, 1, 2, 3, 4]], rtol=1e-14, atol=0)


def test_only_the_panel_with_a_kink_fails():
    nodes = sampled("abs(x - 2.5)", panels_in_x(0, 1, 2, 3, 4))
    estimates = estimate_errors(nodes, provisional_matrix(nodes, 6, 53))
    assert [estimate.error > panel_tolerance(53) for estimate in estimates] == [False, False, True, False]
    assert estimates[2].error > 1e-6
    assert sum(estimate.share for estimate in estimates) == pytest.approx(6, rel=0.1)


@pytest.mark.parametrize(("n", "fails"), [(1, False), (25, True)])
def test_a_kink_where_the_weight_is_tiny_fails_once_the_polynomials_reach_it(n, fails):
    nodes = sampled("exp(-x) abs(x - 65)", panels_in_x(0, 2, 8, 20, 40, 60, 70, 100, 150, 220))
    with_kink = estimate_errors(nodes, provisional_matrix(nodes, n, 53))[5]
    assert (with_kink.error > panel_tolerance(53)) == fails


def test_the_estimate_of_a_truncated_tail_is_a_close_upper_bound():
    nodes = sampled("exp(-x)", panels_in_x(0, 5, 20))
    last = estimate_errors(nodes, provisional_matrix(nodes, 1, 53))[-1]
    # With n = 1 the largest test polynomial is (x - 1) / 2.
    left_out = 10 * math.exp(-20)
    assert left_out < last.beyond_hi < 10 * left_out


def test_every_panel_fails_if_the_nodes_cannot_carry_n_polynomials():
    nodes = sampled("1", panels_in_x(1, 2))
    nodes.log_weights[:, 1:] = nodes.arithmetic.number(-math.inf)
    nodes.x[:, 0] = nodes.arithmetic.number(1)
    (estimate,) = estimate_errors(nodes, provisional_matrix(nodes, 3, 53))
    assert estimate.error == math.inf


def test_refinement_extends_and_splits_a_poor_mesh():
    density = density_of("exp(-x) (2 + cos(9x))", 0, "inf")
    mesh = Mesh(density, 4, examine(density, 4))
    mesh.add(panels_in_x(3, 20))
    assert refine.refine(mesh) == []

    def moment(k):
        return mp.factorial(k) * (2 + mp.re(mp.mpc(1, 9) ** (-k - 1)))

    assert moment_error(mesh.nodes().fine_nodes, moment, range(8)) < DOUBLE_ACCURACY


@pytest.mark.parametrize(
    ("formula", "hi", "bits", "moment"),
    [
        ("x^(-0.9) exp(-x)", "inf", 53, lambda k: mp.gamma(k + mp.mpf("0.1"))),
        ("-log(x)", 1, 53, lambda k: mp.mpf(k + 1) ** -2),
        ("(1 + x)^-14", "inf", 53, lambda k: mp.beta(k + 1, 13 - k)),
        ("sqrt(1 - x)", 1, 150, lambda k: mp.beta(k + 1, 1.5)),
    ],
)
def test_the_nodes_have_the_moments_of_the_weight(formula, hi, bits, moment):
    found = refine.discretize_weight(density_of(formula, 0, hi, bits), 6)
    assert moment_error(found.fine, moment, [0, 1, 6, 11]) < 2.0 ** (3 - bits)
    assert (found.error.size, found.error.cause, found.error.is_final) == (0, None, False)


def test_a_weight_that_runs_out_of_nodes_says_where_and_by_how_much(monkeypatch):
    monkeypatch.setattr(refine, "MAX_SPARE_NODES", 2_000)
    monkeypatch.setattr(refine, "MAX_NODES_TO_RETRY", 1_000)
    with cold_start():
        found = refine.discretize_weight(density_of("2 + sin(1/x)", 0, 1), 1)
    true_error = moment_error(found.fine, lambda _: 2 + mp.sin(1) - mp.ci(1), [0])
    assert true_error / 10 < found.error.size < 0.1
    assert found.error.is_final and "could not be resolved near x = 0.00" in found.error.cause


def test_a_tail_too_long_for_doubles_is_an_error_that_more_bits_would_lift():
    error = refine.discretize_weight(density_of("(1 + x)^-4.05", 0, "inf"), 2).error
    assert error.size > 1e-8 and "could not be resolved" in error.cause and not error.is_final


@pytest.mark.parametrize(
    ("w", "n"), [(lambda x: np.exp(-x), 250), (lambda x: 1 - np.tanh(x), 20)], ids=["underflow", "cancellation"]
)
def test_a_function_that_vanishes_where_the_polynomials_live_is_reported(w, n, monkeypatch):
    # A noisy function uses all the nodes that it is allowed.
    monkeypatch.setattr(refine, "MAX_SPARE_NODES", 5_000)
    with cold_start():
        error = refine.discretize_weight(density_of(w, 0, "inf"), n).error
    assert error.size > 0.1 and "float64" in error.cause and error.is_final


def test_the_uncertainty_of_an_exponent_is_reported():
    mesh = refine.initial_mesh(density_of(lambda x: x ** (1 / np.pi**4 - 1), 0, 1), 1)
    mesh.update_estimates()
    # An exponent read from doubles is off by about 1e-16, and the mass 1 / (s + 1) by 100 times that.
    assert 1e-17 < remaining_error(mesh, [], is_short_of_nodes=False).size < 1e-12
