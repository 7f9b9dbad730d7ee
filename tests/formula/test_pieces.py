"""Weights in pieces, against their exact moments."""

from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest

import ttrviz as tv
from ttrviz.formula.formula import formula


def steps(*rows):
    """The moments of a weight that is `height` from lo to hi, for each row."""
    return lambda k: sum(height * (mp.mpf(hi) ** (k + 1) - mp.mpf(lo) ** (k + 1)) / (k + 1) for lo, hi, height in rows)


def staircase(k):
    return mp.nsum(lambda j: mp.exp(-j) * ((j + 1) ** (k + 1) - j ** (k + 1)) / (k + 1), [0, mp.inf])


@pytest.mark.parametrize("bits", [53, 120])
@pytest.mark.parametrize(
    ("text", "lo", "hi", "moment"),
    [
        ("1 + (x > 0.3)", 0, 1, steps((0, 1, 1), ("0.3", 1, 1))),
        ("0.1 < x <= 0.7", "-inf", "inf", steps(("0.1", "0.7", 1))),
        ("1 + 1e9 (|x - 0.4| < 1e-9)", 0, 1, steps((0, 1, 1), ("0.399999999", "0.400000001", 10**9))),
        ("3 if x < 1 else 2 if x < 2 else 1", 0, 3, steps((0, 1, 3), (1, 2, 2), (2, 3, 1))),
        ("x < 1 or x > 2", 0, 3, steps((0, 1, 1), (2, 3, 1))),
        ("ceil(x) + (x == 1/2)", 0, 3, steps((0, 1, 1), (1, 2, 2), (2, 3, 3))),
        ("floor(x^2)", 0, 2, lambda k: steps((1, 2, 1), (mp.sqrt(2), 2, 1), (mp.sqrt(3), 2, 1))(k)),
        ("sin(x) > 1/2", 0, 4, lambda k: steps((mp.pi / 6, 5 * mp.pi / 6, 1))(k)),
        ("(x > 0) sqrt(x) exp(-x)", "-inf", "inf", lambda k: mp.gamma(k + 1.5)),
        ("heaviside(x) heaviside(1 - x) / sqrt(x)", -1, 2, lambda k: 1 / mp.mpf(k + 0.5)),
        ("where(x > 0 and log(x) < 0, -log(x), 0)", -2, 2, lambda k: 1 / mp.mpf(k + 1) ** 2),
    ],
)
def test_jumps_and_singular_points_are_found_unaided(text, lo, hi, moment, bits):
    with mp.workdps(80):
        exact = tv.from_moments([str(moment(k)) for k in range(12)])
    found, true = tv.recurrence(tv.weight(text, lo, hi), 6, bits=bits), tv.recurrence(exact, 6, bits=bits)
    pairs = zip(found.b, true.b) if bits == 53 else zip(found.precise[1], true.precise[1])
    assert max(abs(own - right) / right for own, right in pairs) < 2.0 ** (5 - bits)


def test_a_staircase_on_a_half_line():
    assert tv.weight("exp(-floor(x))", 0, "inf").moments(4) == pytest.approx(
        [float(staircase(k)) for k in range(4)], rel=1e-14, abs=0
    )


def test_more_jumps_than_breakpoints_are_warned_of():
    with pytest.warns(tv.AccuracyWarning, match="could not be resolved"):
        tv.recurrence(tv.weight("floor(x)", 0, 1000), 2)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("x < 1/2", [1, 0, 0]),
        ("x <= 1/2", [1, 1, 0]),
        ("x != 1/2", [1, 0, 1]),
        ("heaviside(x - 1/2)", [0, 0.5, 1]),
        ("heaviside(x - 1/2, 1)", [0, 1, 1]),
        ("floor(2x)", [0, 1, 1]),
        ("ceil(-2x)", [0, -1, -1]),
        ("floor(2x - 1e-40)", [0, 0, 1]),
        ("where(log(x - 1/2) > 0, 1, 2)", [np.nan, 2, 2]),
    ],
)
def test_values_at_a_jump_and_one_double_to_each_side(text, values):
    np.testing.assert_equal(formula(text)(np.nextafter(0.5, [0, 0.5, 1])), values)


def test_a_condition_on_a_parameter_chooses_a_formula():
    text = "exp(-x^2) if t > 0 else exp(-x^4)"
    assert formula(text, {"t": Fraction(1, 2)}).tree == formula("exp(-x^2)").tree
    assert formula(text, {"t": 0}).tree == formula("exp(-x^4)").tree


@pytest.mark.parametrize(
    ("weight", "lo", "hi", "advice"),
    [
        ("x (1 - x)^2", -1, 1, "negative .* Start the interval at 0,"),
        ("x^0.5 (1 - x)^1.5", -1, 1, "undefined .* Start the interval at 0,"),
        ("cos(x)", 0, 3, r"End the interval at 1\.5708,"),
        ("x^2 - 1/4", -1, 1, r"Leave out the part from -0\.5 to 0\.5,"),
        ("(x - 2) exp(-x^2)", "-inf", "inf", "Start the interval at 2,"),
        (lambda x: 1 - x, 0, "inf", "End the interval at 1,"),
        ("-1", 0, 1, "Choose an interval on which it is positive"),
    ],
)
def test_a_bad_weight_is_told_which_end_to_move(weight, lo, hi, advice):
    with pytest.raises(tv.TtrvizError, match=advice):
        tv.recurrence(tv.weight(weight, lo, hi), 3)


@pytest.mark.parametrize("bits", [53, 200])
def test_the_floor_of_a_constant(bits):
    assert tv.recurrence(tv.weight("x floor(sqrt(5))", 0, 1), 1, bits=bits).b[0] == 1
