"""mpmath's numbers keep their digits, and its functions their range."""

import math
import subprocess
import sys
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import ttrviz as tv
from ttrviz.builders import MassesBuilder, MeasureBuilder, PieceBuilder
from ttrviz.dashboards.pages.explorer.links import link_to
from ttrviz.dashboards.pages.explorer.store import Store

BITS = 150


def assert_digits(found, expected):
    with mp.workdps(60):
        assert abs(mp.mpf(found) / expected() - 1) < mp.mpf(2) ** (4 - BITS)


def first_a(mu):
    return tv.recurrence(mu, 1, bits=BITS).precise[0][0]


def mass_root(mu):
    return tv.recurrence(mu, 1, bits=BITS).precise[1][0]


with mp.workdps(60):
    ROOT = mp.sqrt(2)


@pytest.mark.parametrize("c", [ROOT, mp.pi, mp.euler, mp.fraction(4, 3)], ids=["mpf", "pi", "euler", "fraction"])
def test_a_number_keeps_its_digits_wherever_it_is_given(c):
    assert_digits(first_a(tv.weight("1", 0, c)), lambda: c / 2)
    assert_digits(first_a(tv.weight("exp(-t*x)", 0, mp.inf, parameters={"t": c})), lambda: 1 / c)
    assert_digits(first_a(tv.laguerre(c)), lambda: c + 1)
    assert_digits(first_a(tv.laguerre().affine(c, c)), lambda: 2 * c)
    assert_digits(first_a(tv.from_moments([1, c])), lambda: +c)
    assert_digits(first_a(tv.masses(c)), lambda: +c)
    assert_digits(first_a(tv.samples([0.5, c, c], [1, c, 1])), lambda: (0.5 + c * c + c) / (2 + c))
    assert_digits(mass_root(tv.masses([0, 1], c)), lambda: mp.sqrt(2 * c))
    assert_digits(mass_root(c * tv.laguerre()), lambda: mp.sqrt(c))
    assert_digits(mass_root(tv.laguerre() / c), lambda: 1 / mp.sqrt(c))
    assert_digits(tv.radau(tv.hermite(), 1, c, BITS).precise[0][0], lambda: +c)
    assert_digits(tv.recurrence(tv.hermite(), 1, lambda mu, n: ([c], [c]), BITS).precise[1][0], lambda: +c)


@pytest.mark.parametrize("c", [ROOT, mp.pi, mp.euler], ids=["mpf", "pi", "euler"])
def test_a_builder_keeps_the_digits_and_so_does_its_snippet(c):
    builder = MeasureBuilder(pieces=[PieceBuilder({"t": c}, kind="formula", formula="t", lo=0, hi=c, scale=c)])
    assert_digits(mass_root(builder.measure()), lambda: mp.sqrt(c) ** 3)
    assert eval(builder.python()) == builder.measure()
    assert MeasureBuilder(masses=MassesBuilder(rows=[(c, 1)])).measure() == tv.masses(float(c))


def test_a_link_has_the_nearest_double_of_a_knob():
    exact, rounded = (MeasureBuilder(pieces=[PieceBuilder({"alpha": c}, kind="jacobi")]) for c in (mp.pi, math.pi))
    assert link_to(Store(exact)) == link_to(Store(rounded))


def test_masses_that_doubles_would_merge_or_lose():
    with mp.workdps(60):
        close, light = tv.masses([1, 1 + mp.mpf(10) ** -30]), tv.masses([0, 1], [1, mp.mpf(10) ** -400])
    assert_allclose([tv.recurrence(mu, 2).b[1] for mu in (close, light)], [5e-31, 1e-200], 1e-13, 0)
    with pytest.raises(tv.TtrvizError, match="mass -1e-400 is negative"):
        tv.masses([0, 1], [1, mp.fraction(-1, 10**400)])


@pytest.mark.parametrize("make", [tv.masses, tv.samples, tv.tabulated])
def test_data_that_must_be_rounded_come_with_a_warning(make):
    with pytest.warns(tv.AccuracyWarning, match="rounded to doubles"):
        rounded = make(range(100), [ROOT] * 100)
    assert rounded == make(range(100), [mp.mpf(math.sqrt(2))] * 100)


def test_a_refusal_shows_a_long_number_briefly():
    with pytest.raises(tv.TtrvizError, match=r"not at 3.141592653589793\.$"):
        tv.two_band(mp.pi)


def test_constants_that_are_exact_or_depend_on_the_precision():
    assert tv.jacobi(mp.fraction(1, 3)) == tv.jacobi(Fraction(1, 3))
    assert tv.weight("sin(x)", 0, mp.pi) == tv.weight("sin(x)", 0, "pi")
    with mp.workprec(53):
        assert tv.jacobi() * mp.eps == tv.jacobi() * Fraction(1, 2**52)


def test_a_long_end_is_shown_briefly_and_saved_whole(tmp_path):
    mu = tv.weight("x", 0, mp.euler)
    assert repr(mu) == "<Measure: x on (0, 0.5772156649015329)>"
    tv.save(mu, tmp_path / "mu.json")
    assert tv.load(tmp_path / "mu.json") == mu


def test_moments_are_trusted_to_their_own_digits():
    k = np.arange(1, 15)
    with mp.workdps(60):
        precise = mp.matrix([mp.mpf(1) / (j + 1) for j in range(30)])
        with pytest.warns(tv.AccuracyWarning):
            tv.recurrence(tv.from_moments([mp.mpf(1 / (j + 1)) for j in range(20)]), 10)
    assert_allclose(tv.recurrence(tv.from_moments(precise), 15).b[1:], k / (2 * np.sqrt(4 * k * k - 1)), 1e-15, 0)


def test_moments_gain_no_digits_from_a_later_precision():
    with mp.workdps(20):
        rounded = [mp.mpf(1) / (j + 1) for j in range(30)]
    with mp.workdps(60), pytest.warns(tv.AccuracyWarning):
        tv.recurrence(tv.from_moments(rounded), 15)


@pytest.mark.parametrize("n", [10, 20, 30])
def test_short_exact_moments_are_trusted_to_the_working_precision(n):
    with mp.workdps(100):
        mu = tv.from_moments(mp.factorial(k) for k in range(2 * n))
    assert_allclose(tv.recurrence(mu, n).b[1:], range(1, n), 1e-15, 0)


def test_a_square_matrix_is_no_list_of_moments():
    with pytest.raises(tv.TtrvizError, match="moments"):
        tv.from_moments(mp.eye(2))


def test_points_and_coefficients():
    r = tv.recurrence(tv.laguerre(), 3)
    with mp.workdps(60):
        assert_allclose(r.polynomials(1 + mp.mpf(10) ** -20)[1], 1e-20, 1e-9, 0)
    assert_allclose(r.series(mp.matrix([2, 4, 2]), mp.matrix([3, 5])), [9, 25], 1e-14, 0)
    assert_allclose(tv.masses(mp.matrix([1, 2]), mp.pi).moments(2), [2 * math.pi, 3 * math.pi], 1e-15, 0)
    assert_allclose(tv.asymptote(tv.hermite()).b([mp.mpf(50)]), [5], 1e-14, 0)


@pytest.mark.parametrize(
    "call",
    [
        lambda z: tv.jacobi(z),
        lambda z: tv.weight("1", 0, z),
        lambda z: z * tv.jacobi(),
        lambda z: tv.masses([1, z]),
        lambda z: tv.from_moments([1, z]),
        lambda z: tv.recurrence(tv.jacobi(), 2).polynomials(z),
        lambda z: tv.asymptote(tv.two_band()).b(z),
        lambda z: tv.weight(lambda x: z * x, 0, 1),
    ],
)
def test_a_complex_number_is_refused(call):
    with pytest.raises(tv.TtrvizError, match="real"):
        call(mp.mpc(1, 2))


def test_a_weight_keeps_its_range():
    # The last of these polynomials reach x = 1,600, and a double holds exp(-x) only up to 745.
    r = tv.recurrence(tv.weight(lambda x: mp.exp(-x), 0, mp.inf), 400)
    assert_allclose([r.a, r.b], [2 * np.arange(400) + 1, np.r_[1, 1:400]], 1e-13, 0)


def test_a_log_weight_and_a_tail_that_mpmath_could_not_finish():
    assert_allclose(tv.weight(lambda x: -mp.power(x, 2), log=True, scan=500).moments(1), math.pi**0.5, 1e-14, 0)
    assert_allclose(tv.weight(lambda x: mp.exp(-mp.cosh(x))).moments(1), float(2 * mp.besselk(0, 1)), 1e-14, 0)


def test_integrands():
    rule, sine = tv.gauss(tv.weight("1", 0, 1), 10), math.sin(1)
    assert_allclose(rule.integrate(mp.cos), sine, 1e-15, 0)
    assert_allclose(rule.integrate(mp.expj), sine + 1j * (1 - math.cos(1)), 1e-15, 0)
    assert_allclose(rule.integrate(lambda x: mp.matrix([x, mp.pi])), [0.5, math.pi], 1e-15, 0)
    assert_allclose(tv.recurrence(tv.laguerre(), 3).expand(lambda x: mp.exp(-x)), [1 / 2, -1 / 4, 1 / 8], 1e-13, 0)


def test_a_matrix_is_integrated_entry_by_entry():
    found = tv.gauss(tv.jacobi(), 2).integrate(lambda x: mp.expm(mp.matrix([[0, 1 + x], [0, 0]])))
    assert_allclose(found, [[2, 2], [0, 2]], 1e-15, 0)


@pytest.mark.parametrize("f", [mp.gamma, mp.cot, mp.log, lambda x: [1, mp.cot(x)]])
def test_a_pole_at_a_node_is_refused(f):
    with pytest.raises(tv.TtrvizError, match="at the node x = 0"):
        tv.gauss(tv.jacobi(), 3).integrate(f)


def test_a_constant_is_no_integrand():
    with pytest.raises(tv.TtrvizError, match="function failed"):
        tv.gauss(tv.jacobi(), 2).integrate(mp.pi)


def test_the_plot_of_convergence_takes_a_function():
    errors = tv.plots.convergence.chart(tv.jacobi(), mp.exp, 2).layers[-1].shown
    assert_allclose(errors, 1 - np.array([1, math.cosh(3**-0.5)]) / math.sinh(1), 1e-12, 0)


def test_mpmath_is_not_imported():
    script = "import sys, ttrviz as tv; tv.gauss(tv.jacobi(), 2); sys.exit('mpmath' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
