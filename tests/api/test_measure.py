import subprocess
import sys
from fractions import Fraction
from functools import reduce

import numpy as np
import pytest

import ttrviz as tv


def test_measures_are_values():
    def make():
        return tv.freud(4) + np.float64(0.5) * tv.masses([2, 1], [1, 3])

    assert make() == make()
    assert len({make(), make(), make().normalized()}) == 2
    assert tv.weight("x**2", 0, 0.1) == tv.weight("x^2", "0", "1/10")


def test_normalizing_twice_changes_nothing_and_endless_nesting_is_refused():
    mu = tv.two_band().normalized()
    assert mu.normalized() == mu
    with pytest.raises(tv.TtrvizError, match="limit is 20,000"):
        reduce(lambda nu, _: (2 * nu).normalized(), range(40), mu)


def test_sums_scales_and_moves():
    mu = sum([tv.weight("x", 0, 1), tv.masses([2], [3]) / 2])
    assert mu.moments(3) == pytest.approx([2, 10 / 3, 25 / 4])
    assert mu.normalized().moments(2) == pytest.approx([1, 5 / 3])
    assert (mu.normalized() + tv.masses([0])).moments(2) == pytest.approx([2, 5 / 3])
    assert mu.affine(1, -2).moments(2) == pytest.approx([2, 2 - 20 / 3])
    assert mu.affine(1, -2).support == (-3, 1)
    assert mu.affine(1, 2).times("x").moments(1) == pytest.approx(2 + 20 / 3)
    assert mu.affine(0, 2).density([1, 3]) == pytest.approx([0.25, 0])


def test_a_multiplier_removes_the_masses_at_its_zeros():
    with pytest.raises(tv.TtrvizError, match="2 distinct points"):
        tv.recurrence(tv.masses([0, 1, 2]).times("x^2"), 3)


def test_given_moments_can_be_moved_and_multiplied():
    mu = tv.from_moments([Fraction(1, k + 1) for k in range(9)]).times("x").affine(1, 2)
    for method in ("auto", "hd", "sp"):
        assert tv.recurrence(mu, 4, method).b == pytest.approx(
            tv.recurrence(tv.weight("(x - 1)/4", 1, 3), 4).b, rel=1e-9
        )


def test_many_single_masses_are_one_piece():
    assert sum(tv.masses([k]) for k in range(200)).moments(1) == pytest.approx(200)


def test_the_discretization_is_exact_to_its_degree():
    assert tv.laguerre().discretize(5).integrate("x^9") == pytest.approx(362880, rel=1e-14, abs=0)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: tv.weight("1", 1, -1), "interval from 1 to -1 is reversed"),
        (lambda: tv.weight("1", 2, 2), "empty"),
        (lambda: tv.weight("1", float("nan"), 1), "must be a number"),
        (lambda: tv.weight("1", "x", 1), "must be a number"),
        (lambda: tv.weight("1", 0, 1, exponents=[-1, 0]), "above -1"),
        (lambda: tv.weight("1", 0, 1, exponents=3), "pair"),
        (lambda: tv.weight("x", 0, 1, parameters={"t": 1}), "no parameter 't'"),
        (lambda: tv.weight(None, 0, 1), "is text"),
        (lambda: tv.masses([0, 1], [1, -2]), "-2 at x = 1 is negative"),
        (lambda: tv.masses([0, 1], [1]), "2 points but 1"),
        (lambda: tv.masses([0, np.nan]), r"at\[1\] is NaN"),
        (lambda: tv.masses([], []), "empty"),
        (lambda: tv.masses(["a"]), "real numbers"),
        (lambda: tv.masses([1], [0]), "zero"),
        (lambda: -1 * tv.hermite(), "negative"),
        (lambda: tv.hermite() + 1, "Only a measure"),
        (lambda: tv.hermite().affine(0, 0), "zero"),
        (lambda: tv.freud(0), "alpha must be above 0"),
        (lambda: tv.freud(2, -1), "rho must be above -1"),
        (lambda: tv.two_band(1), "between 0 and 1"),
        (lambda: sum(tv.weight("1", k, k + 1) for k in range(51)), "limit is 50"),
        (lambda: tv.from_moments([1, "a"]), r"moments\[1\]"),
        (lambda: tv.masses([-1, 1]).times("x").moments(1), "negative at x = -1"),
        (lambda: tv.masses([0, 1]).times("1/x").moments(1), "infinite at x = 0"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(tv.TtrvizError, match=words):
        make()


def test_importing_loads_no_plotting_or_table_library():
    script = "import sys, ttrviz; print(sorted({'panel', 'holoviews', 'pandas', 'bokeh', 'param'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"


def test_the_command_line_starts_without_what_few_calls_need():
    later = ("analysis", "discretize.cumulative", "discretize.poles", "solve.patterson", "solve.least_squares")
    script = f"import sys, ttrviz.cli; print([name for name in {later} if 'ttrviz.' + name in sys.modules])"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"
