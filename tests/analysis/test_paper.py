"""Each of the paper's conclusions that holds, and each known place where we differ."""

from fractions import Fraction

import numpy as np
import pytest

import ttrviz as tv
from ttrviz.analysis import orbits
from ttrviz.analysis.paper.catalog import EXPERIMENTS
from ttrviz.dashboards.pages.paper import FIGURES
from ttrviz.plots.topics import freud_charts


def tables(number, **values):
    return [table.ours for table in EXPERIMENTS[number - 1].run(values).tables]


def test_freud_four_methods_fail_and_two_do_not():
    (_, quartic), (_, sextic), *stable = EXPERIMENTS[0].run().figures
    assert all(each.good_to < 20 for found in (quartic, sextic) for each in found.diagnoses.values())
    assert max(errors[-1] for curves in stable for _, errors in curves.series.values()) < 1e-13


def test_two_bands():
    e, _ = tables(2)
    assert all(e[key][20] > 1e-6 and np.isnan(e[key][40]) for key in ("HD", "aPC"))
    assert max(e["SP"][100], e["PC"][100]) < 1e-13 < e["MC"][100]
    assert e["MC"][40] < 1e-12


def test_discrete_chebyshev_needs_lanczos_only_when_n_nears_m():
    whole, few = tables(3)
    assert max(whole["LZ"].values()) < 1e-13
    assert min(whole[key][M] for key in ("SP", "PC") for M in (80, 160, 320)) > 1e-2
    assert max(max(row.values()) for row in few.values()) < 1e-14


def test_ridge_more_samples_help_and_f_n_has_a_floor():
    f_100, e_100, f_300, _ = tables(4)
    assert all(f_100[key][100] > 1 and f_300[key][40] < f_100[key][40] for key in ("SP", "LZ", "PC", "floor"))
    assert e_100["LZ"][100] < 1e-13 < 1 < e_100["SP"][100]


def test_only_lanczos_survives_a_mass_outside():
    at_the_end, outside = tables(5)
    assert max(at_the_end[key][40] for key in ("MC", "SP", "LZ", "PC")) < 1e-12
    assert outside["LZ"][40] < 1e-14 < 1e-8 < min(outside["SP"][40], outside["PC"][40])
    assert outside["MC"][18] > 1e-3


def test_adapting_helps_pcl_only_where_its_weights_are_noise():
    for rows in tables(6):
        noisy, accurate, adaptive, floor = (row[100] for row in rows.values())
        assert max(accurate, adaptive) < 100 * floor < noisy


def test_printed_figures_stand_only_beside_the_papers_own_parameters():
    assert EXPERIMENTS[1].run().tables[0].cell("MC", 40)[1] == "1.00e+00"
    assert EXPERIMENTS[1].run({"xi": 0.2, "N": 40}).tables[0].cell("MC", 40)[1] == ""
    assert {k: len(e.run().figures) for k, e in enumerate(EXPERIMENTS, 1) if e.run().figures} == FIGURES


@pytest.mark.parametrize(("rho", "power"), [(0, 2), (2, 1)])
def test_the_rate_of_approach_to_freuds_asymptote(rho, power):
    n = np.arange(1, 200)
    distance = abs(tv.recurrence(tv.freud(4, rho), 200).b[1:] / (n / 12) ** 0.25 - 1)
    assert freud_charts.fitted_power(n, distance)[1] == pytest.approx(power, abs=0.05)


@pytest.mark.parametrize("alpha", [4, 6])
def test_a_disturbed_orbit_turns_negative(alpha):
    assert all(orbits.orbit(tv.freud(alpha), 60, 200, Fraction(sign, 10**8))[-1] < 0 for sign in (1, -1))
    assert (orbits.orbit(tv.freud(alpha), 60, 200, Fraction(0)) > 0).all()


def test_a_digit_buys_what_the_linearized_equation_says():
    steps = orbits.lifetimes(tv.freud(4), 400, [20, 100])
    assert (steps[1] - steps[0]) / 80 == pytest.approx(1 / np.log10(2 + 3**0.5), abs=0.03)
