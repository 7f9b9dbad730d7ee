"""Where the interval is cut."""

import math
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from quadrature.weights import density_of, exact

import ttrviz as tv
from ttrviz.quadrature.adaptive.breakpoints.search import find_breakpoints
from ttrviz.quadrature.adaptive.segments import Segment, segments_between


def breakpoints(w, lo, hi):
    return find_breakpoints(density_of(w, lo, hi), 5).breakpoints


def test_segments_meet_halfway_and_tails_run_outwards():
    left, right = Fraction(-3), Fraction(0)
    assert segments_between([left, right], None, None) == [
        Segment(left, Fraction(-3), is_tail=True),
        Segment(left, Fraction(3, 2)),
        Segment(right, Fraction(-3, 2)),
        Segment(right, Fraction(1), is_tail=True),
    ]


@pytest.mark.parametrize(
    ("formula", "lo", "hi", "expected"),
    [
        ("exp(x)", 1, 2, "1 2"),
        ("exp(-x^2)", "-inf", "inf", "0"),
        ("abs(x - 0.3)", -1, 1, "-1 3/10 1"),
        ("abs(x - 0.3) exp(x)", -1, 1, "-1 0 3/10 1"),
        ("exp(-(x - 5)^4)", "-inf", "inf", "5"),
        ("abs(x - 3)", 0, 1, "0 1"),
        ("abs(x - 1/3)^(-1/2)", 0, 1, "0 1/3 1"),
        ("abs(9x^2 - 4)", -1, 1, "-1 -2/3 2/3 1"),
        ("max(3x, 1)", 0, 1, "0 1/3 1"),
        ("abs(log(3x))", 0, 1, "0 1/3 1"),
        ("1 / (1e-20 + (x - 0.7)^2)", 0, 1, "0 7/10 1"),
        ("abs(x^3 - 0.027)", 0, 1, "0 3/10 1"),
        ("2 + sin(200x)", 0, 1, "0 1"),
        ("2 + tanh(sin(200x))", 0, 1, "0 1"),
    ],
)
def test_rational_breakpoints_of_a_formula_are_exact(formula, lo, hi, expected):
    assert breakpoints(formula, lo, hi) == [Fraction(text) for text in expected.split()]


@pytest.mark.parametrize(
    ("formula", "hi", "zeros"),
    [
        ("abs(x^2 - 2)", 2, lambda: [mp.sqrt(2)]),
        ("abs(x^3 - 2)^(-1/2)", 2, lambda: [mp.cbrt(2)]),
        ("abs(sin(x))", 7, lambda: [mp.pi, 2 * mp.pi]),
        ("(1 + cos(x))^(1/4)", 5, lambda: [mp.pi]),
    ],
)
def test_irrational_zeros_are_found_to_hundreds_of_digits(formula, hi, zeros):
    inner = breakpoints(formula, 0, hi)[1:-1]
    with mp.workdps(400):
        errors = [abs(exact(found) - zero) for found, zero in zip(inner, zeros(), strict=True)]
        assert max(errors) < mp.mpf(10) ** -350


@pytest.mark.parametrize("formula", ["exp(-1e12 (x^3 - 0.1)^2)", "1 + exp(-1e12 (x^3 - 0.1)^2)"])
def test_a_narrow_peak_gets_a_breakpoint_within_its_width(formula):
    _, top, _ = breakpoints(formula, 0, 1)
    assert abs(top - 0.1 ** (1 / 3)) < 1e-6


@pytest.mark.parametrize(
    "w",
    [lambda x: abs(x - 0.3), lambda x: 1 + abs(x - 0.3), lambda x: 1.0 + (x > 0.3), lambda x: abs(x - 0.3) ** -0.5],
    ids=["zero", "kink", "jump", "pole"],
)
def test_a_rough_place_of_a_function_is_found(w):
    assert breakpoints(w, 0, 1) == [0, Fraction(0.3), 1]


def test_a_smooth_function_is_not_cut():
    assert breakpoints(lambda x: 2 + np.sin(30 * x), 0, 1) == [0, 1]


def test_a_peak_of_a_function_that_underflows_on_both_sides_is_found():
    found = breakpoints(lambda x: np.exp(-1e10 * (x - 0.377) ** 2), 0, 1)
    assert min(abs(x - 0.377) for x in found) < 1e-5


def test_an_end_that_overshoots_a_zero_by_rounding_is_moved_to_it():
    lo, hi = breakpoints("sqrt(2 - x^2)", -math.sqrt(2), math.sqrt(2))
    assert abs(lo**2 - 2) < 1e-300 and abs(hi**2 - 2) < 1e-300


def test_a_plainly_negative_weight_is_refused_before_its_zeros_are_sought():
    with pytest.raises(tv.TtrvizError, match="negative at x = "):
        breakpoints("sin(x)", 0, 6)
