"""The estimate sees each source of error: the nodes, the rounding, and the rounding of the nodes."""

from dataclasses import replace
from fractions import Fraction

import mpmath as mp
import numpy as np
import oracle
import pytest

import ttrviz as tv
from ttrviz.core.arithmetic import WIDE
from ttrviz.core.nodes import Nodes
from ttrviz.quadrature.discretization import Discretization, InputError
from ttrviz.solve import solver
from ttrviz.solve.automatic import reduction
from ttrviz.solve.automatic.auto import auto
from ttrviz.solve.automatic.reduction import discretize_reduced
from ttrviz.solve.automatic.routes import try_routes
from ttrviz.solve.rules.checked_rules import rule_of_solution
from ttrviz.solve.rules.rule_matrices import Gauss
from ttrviz.solve.solution import Problem

X = np.linspace(-1, 1, 41)
PROBLEM = Problem(tv.jacobi().parts, 6)


def nodes(log_weights=0 * X, origin=0):
    with WIDE.active():
        return Nodes(WIDE.array(X), WIDE.array(log_weights), WIDE, Fraction(origin))


def test_the_estimate_is_the_difference_between_the_two_sets_of_nodes_and_never_falls():
    tilt = 1e-6 * X * X
    solution, runs_agree = try_routes(PROBLEM, Discretization(nodes(), nodes(tilt)))
    difference = oracle.errors(tv.recurrence(tv.masses(X, np.exp(tilt)), 6), oracle.from_points(X, 1 + 0 * X, 6))
    assert not runs_agree
    assert difference[-1] < difference.max() / 2
    assert solution.errors == pytest.approx(np.maximum.accumulate(difference.astype(float)), rel=1e-3)


def test_a_far_centre_hides_no_error_in_a():
    fine = nodes(origin=10**9)
    solution, runs_agree = try_routes(
        PROBLEM, Discretization(fine, replace(fine, origin=fine.origin + Fraction(1, 10**8)))
    )
    assert not runs_agree
    assert solution.worst_error > 1e-9


@pytest.mark.parametrize(("bits", "difference"), [(53, 3e-12), (200, 1e-56)])
def test_runs_do_not_agree_when_they_differ_in_a_digit_that_was_asked_for(bits, difference):
    fine = tv.recurrence(tv.masses(X), 6, bits=bits).solution.matrix
    fine = Nodes.of_matrix(fine.using(fine.wide_arithmetic))
    problem = replace(PROBLEM, bits=bits)
    assert try_routes(problem, Discretization(fine, fine)).runs_agree
    assert not try_routes(
        problem, Discretization(fine, replace(fine, level=fine.level + Fraction(difference)))
    ).runs_agree


def test_rounding_is_not_mistaken_for_the_error_of_the_coarse_nodes():
    # A node far out upsets Stieltjes. At some n, it does so by no more than coarse nodes may err.
    with WIDE.active():
        fine = Nodes(WIDE.array(np.r_[np.linspace(-1, 1, 200), 2]), WIDE.full(201), WIDE)
    attempts = [try_routes(replace(PROBLEM, n=n), Discretization(fine, replace(fine))) for n in range(30, 60)]
    assert {attempt.solution.method for attempt in attempts} == {"sp", "rotations"}
    assert max(attempt.solution.worst_error for attempt in attempts) < 2e-16


def test_the_error_of_the_input_is_part_of_a_rules_estimate():
    solution, _ = try_routes(PROBLEM, Discretization(nodes(), nodes(), InputError(1e-7)))
    assert rule_of_solution(solution, Gauss(6)).error == pytest.approx(1e-7, rel=1e-6)


def test_the_error_of_the_input_is_part_of_the_estimate():
    solution, _ = try_routes(PROBLEM, Discretization(nodes(), nodes(), InputError(1e-7)))
    assert solution.errors == pytest.approx(1e-7, rel=1e-6)


def test_nodes_that_doubles_round_are_noticed_by_the_second_run():
    at = np.array([0, 1, 1 + 2.0**-12, 2])
    with mp.workdps(60):
        truth = oracle.from_points([mp.mpf(x) / 3 for x in at], [1, 1, 1, 1], 4)
    assert oracle.errors(tv.recurrence(tv.masses(at).affine(0, "1/3"), 4), truth).max() < 2e-15


def test_a_far_centre_costs_scaled_masses_no_digits():
    plain = tv.recurrence(tv.masses(np.arange(30)), 20)
    far = tv.recurrence(tv.masses(1e12 + np.arange(30)).affine(0, "1/3"), 20)
    assert 3 * far.b[1:] == pytest.approx(plain.b[1:], rel=5e-16, abs=0)


def test_coefficients_beyond_a_double_are_refused_with_the_n_that_fits():
    with pytest.raises(tv.TtrvizError, match="From n = 2 on"):
        tv.recurrence(tv.laguerre().affine(0, 5e307), 5)


def test_the_reference_counts_its_distance_from_a_second_solution(monkeypatch):
    def off_at_more_bits(problem):
        mu = tv.hermite() if problem.bits < 120 else tv.hermite().affine(0, "1.000001")
        return auto(replace(problem, parts=mu.parts))

    monkeypatch.setattr(solver, "auto", off_at_more_bits)
    with pytest.warns(tv.AccuracyWarning, match="1.0e-06"):
        assert tv.reference(tv.hermite(), 4).error[1:] == pytest.approx(1e-6, rel=1e-3)


def test_a_chunk_whose_runs_disagree_is_kept_and_any_other_passes_on_its_error(monkeypatch):
    problem = Problem(tv.discrete_chebyshev(40_000).parts, 4)
    reduced = discretize_reduced(problem, 53)
    assert len(reduced.fine) == 2 * 4
    assert 0 < reduced.error.size < 1e-14
    monkeypatch.setattr(reduction, "try_routes", lambda *args: try_routes(*args)._replace(runs_agree=False))
    assert len(discretize_reduced(problem, 53).fine) == 40_000
