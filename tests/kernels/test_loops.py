"""Each compiled loop against the same algorithm in gmpy2, at sizes that cross its tiles, lanes and slices."""

import numpy as np
import pytest

import ttrviz as tv
from ttrviz import kernels
from ttrviz.core import checkpoints
from ttrviz.core.arithmetic import WIDE, Arithmetic, floats, sqrt
from ttrviz.core.caches import cold_start
from ttrviz.core.jacobi import compiled
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix, relative_errors
from ttrviz.core.nodes import Nodes
from ttrviz.kernels.layout import TILE
from ttrviz.quadrature.matrices.stieltjes import stieltjes_matrix

PRECISE = Arithmetic(200)
RANDOM = np.random.default_rng(0)


@pytest.fixture(params=[300, checkpoints.SLICE_WORK], ids=["small slices", "one slice"])
def any_slices(request, monkeypatch):
    monkeypatch.setattr(checkpoints, "SLICE_WORK", request.param)


def rotated(x, w, n):
    with WIDE.active():
        a, b_squared = compiled.rotations(WIDE.array(x), w, n, "")
        return JacobiMatrix(a, sqrt(b_squared), Frame(), WIDE)


def test_stieltjes_follows_weights_far_below_the_range_of_a_double(any_slices):
    rule = tv.gauss(tv.laguerre(), 640)
    assert rule.log_weights[-1] < -2500
    nodes = Nodes(WIDE.array(rule.nodes), WIDE.array(rule.log_weights), WIDE)
    found = stieltjes_matrix(nodes, nodes.frame(), 450)
    truth = stieltjes_matrix(nodes.using(PRECISE), nodes.frame(), 450)
    assert float(relative_errors(found, truth).max()) < 1e-27


@pytest.mark.parametrize(("count", "n"), [(1, 1), (5, 5), (TILE + 1, 3), (2 * TILE + 7, 21), (TILE + 30, TILE + 30)])
def test_rotations_give_the_discrete_chebyshev_coefficients(any_slices, count, n):
    found = rotated(RANDOM.permutation(count), WIDE.full(count, 1), n)
    with PRECISE.active():
        k = PRECISE.array(np.arange(1, n))
        b = sqrt(np.r_[PRECISE.number(count), k * k * (count**2 - k * k) / (4 * (4 * k * k - 1))])
        truth = JacobiMatrix(PRECISE.full(n, (count - 1) / 2), b, Frame(), PRECISE)
    assert float(relative_errors(found, truth).max()) < 1e-26


def test_rotations_take_weights_beyond_the_range_of_a_double(any_slices):
    x, log_weights = np.arange(12.0), -400.0 * np.arange(12)
    with WIDE.active():
        found = rotated(x, np.exp(WIDE.array(log_weights)), 12)
    huge = Arithmetic(10_000)
    with huge.active():
        nodes = Nodes(huge.array(x), huge.array(log_weights), huge)
    assert float(relative_errors(found, stieltjes_matrix(nodes, nodes.frame(), 12)).max()) < 1e-26


@pytest.mark.parametrize(
    ("mu", "n"),
    [
        (tv.jacobi(-0.9, 3), 1),
        (tv.jacobi(), 41),
        (tv.laguerre(), 210),
        (tv.jacobi() + tv.masses([-3, 2, 1e6]), 45),
        (tv.masses([0, 1, 1 + 1e-13, 2]), 4),
    ],
)
def test_the_twisted_factorization_has_digits_to_spare(any_slices, mu, n):
    matrix = tv.recurrence(mu, n).solution.matrix.using(WIDE)
    (x, log_weights), (true_x, true_log_weights) = matrix.gauss(), matrix.using(PRECISE).gauss()
    with PRECISE.active():
        assert abs(PRECISE.array(x) - true_x).max() <= 1e-29 * (1 + abs(true_x).max())
        assert abs(PRECISE.array(log_weights) - true_log_weights).max() < 1e-17


def test_polynomials_their_derivatives_and_their_sums(any_slices):
    r, x, c = tv.recurrence(tv.jacobi(), 30), np.linspace(-1.5, 1.5, 131), RANDOM.normal(size=30)
    legendre = [np.sqrt(k + 0.5) * np.polynomial.Legendre.basis(k) for k in range(30)]
    for order in range(3):
        true = np.array([p.deriv(order)(x) for p in legendre])
        assert (abs(r.polynomials(x, order) - true) <= 1e-13 * abs(true).max(axis=0)).all()
    # Near a zero the terms cancel, so the error is relative to their sizes.
    values = r.polynomials(x)
    assert (abs(r.series(c, x) - c @ values) <= 1e-14 * (abs(c) @ abs(values))).all()


def test_a_polynomial_that_overflows_is_infinite_with_its_sign_and_spoils_no_other():
    r = tv.recurrence(tv.hermite(), 4)
    values = r.polynomials([-1e120, 0.0])
    assert values[3].tolist() == [-np.inf, 0]
    assert values[2, 0] == pytest.approx(2**0.5 * np.pi**-0.25 * 1e240, rel=1e-15, abs=0)
    assert r.christoffel(1e60) == 0
    assert floats(r.series([0, 0, 0, 1e-300], 1e120)) == pytest.approx(2e60 / (3 * np.pi**0.5) ** 0.5, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    ("kernel", "work"),
    [
        ("stieltjes_steps", lambda: tv.recurrence(tv.freud(3), 700)),
        ("add_points", lambda: tv.recurrence(tv.masses(np.arange(3000)), 700)),
        ("twisted_factorization", lambda: tv.radau(tv.jacobi(), 1500)),
        ("march", lambda: tv.gauss(tv.laguerre(), 100_000)),
        ("polynomial_values", lambda: tv.recurrence(tv.jacobi(), 500).polynomials(np.linspace(-1, 1, 4000))),
        ("clenshaw", lambda: tv.recurrence(tv.jacobi(), 500).series(np.ones(500), np.linspace(-1, 1, 4000))),
    ],
)
def test_a_long_kernel_reports_its_progress_and_can_be_stopped(kernel, work, monkeypatch):
    calls, real = [], getattr(kernels, kernel)
    assert real.targetoptions["nogil"]
    monkeypatch.setattr(kernels, kernel, lambda *args: calls.append(kernel) or real(*args))

    def stop_halfway(stage, done, total):
        if calls and stage and total / 2 < done < total:
            raise KeyboardInterrupt

    with cold_start(), checkpoints.supervised(stop_halfway), pytest.raises(KeyboardInterrupt):
        work()
    assert len(calls) > 1
