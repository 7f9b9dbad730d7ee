"""PCL's rounds: which sizes it tries, and when it stops."""

from fractions import Fraction

import mpmath as mp
import numpy as np
import oracle
import pytest

import ttrviz as tv
from ttrviz.core.arithmetic import DOUBLE
from ttrviz.core.checkpoints import supervised
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix
from ttrviz.methods import pcl

SMOOTH = tv.jacobi() + tv.masses([2])


def sizes_tried(mu, n, **options):
    sizes = set()
    with supervised(lambda stage, done, total: stage == "PCL" and sizes.add(total)):
        tv.recurrence(mu, n, "pcl", **options)
    return sorted(sizes)


def test_the_sizes_are_the_papers():
    assert list(pcl.rule_sizes(10)) == [10, 11, 21, 31, 41, 61, 81]


def test_it_stops_as_soon_as_two_rounds_agree():
    assert sizes_tried(SMOOTH, 10) == [10, 11]
    assert sizes_tried(SMOOTH, 10, adaptive=False) == [10]


@pytest.mark.parametrize(("change", "settled"), [(0.5e-12, True), (2e-12, False)])
def test_rounds_agree_within_the_papers_epsilon(change, settled):
    earlier, later = (JacobiMatrix(np.zeros(2), np.array([1, b]), Frame(), DOUBLE) for b in (1, 1 + change))
    assert pcl.has_settled(earlier, later) is settled


def test_pc_fails_on_a_hidden_mass_and_so_the_rounds_go_on():
    # PC takes a measure that is given by moments as a weight, though this one has a mass at 3.
    mu = tv.from_moments([Fraction(1, k + 1) + 3**k for k in range(90)]) + tv.masses([-1])
    truth = oracle.from_moments(lambda k: 1 / mp.mpf(k + 1) + 3**k + (-1) ** k, 22)
    assert oracle.errors(tv.recurrence(mu, 22, "pcl", adaptive=False), truth).max() > 1e-2
    with pytest.warns(tv.AccuracyWarning, match="could not go past N_s = 45"):
        assert sizes_tried(mu, 22)[:3] == [22, 23, 45]


def test_on_one_weight_it_is_pc_and_on_masses_it_is_lz():
    for mu, other in ((tv.laguerre(), "pc"), (tv.discrete_chebyshev(), "lz")):
        assert tv.recurrence(mu, 30, "pcl").b.tolist() == tv.recurrence(mu, 30, other).b.tolist()


def test_its_rounds_run_in_the_bits_asked_for():
    truth = oracle.from_moments(lambda k: oracle.jacobi_moment(0, 0, k) + 2**k, 20)
    assert 1.5 < oracle.errors(tv.recurrence(SMOOTH, 20, "pcl", 24), truth).max() * 2**24 < 100


def test_pcl_says_when_it_stops_at_its_limit_without_settling(monkeypatch):
    monkeypatch.setattr("ttrviz.methods.pcl.MAX_GROWTH", 1.5)
    mu = tv.weight("exp(-x^2)", 0, "inf") + tv.masses(-np.arange(20) / 20, 1 / 20)
    with pytest.warns(tv.AccuracyWarning, match=r"PCL still moved by .* N_s = 101"):
        tv.recurrence(mu, 100, "pcl", weights="eigenvectors")


def test_a_comparison_tells_of_it_in_the_diagnosis():
    mu = tv.weight("1", 0, 1) + tv.weight("1", 1e8, 1e8 + 1)
    assert (
        tv.compare(mu, 8, ["pcl"])
        .diagnoses["pcl"]
        .cause.endswith("Its coefficients had not settled. It could not go past N_s = 65.")
    )
