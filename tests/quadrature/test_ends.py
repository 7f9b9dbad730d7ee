"""What is read from a survey: where the weight is known, its exponents, and the moments that its tails allow."""

import math
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from quadrature.weights import density_of, exact

import ttrviz as tv
from ttrviz.core.arithmetic import WIDE, floats
from ttrviz.core.errors import TooFewCoefficients
from ttrviz.quadrature.adaptive.examine import examine, highest_moment
from ttrviz.quadrature.adaptive.segments import Segment
from ttrviz.quadrature.adaptive.survey import survey_segments
from ttrviz.quadrature.function_values import interpolated_log, signed_log

RIGHT_TAIL = Segment(Fraction(0), Fraction(1), is_tail=True)


def profiles(w, lo, hi, **options):
    return examine(density_of(w, lo, hi, **options), 1)


def test_a_survey_resolves_distances_that_no_double_near_the_breakpoint_could():
    (survey,) = survey_segments(density_of("(1 - x)^3", 0, 1), [Segment(Fraction(1), Fraction(-1, 2))])
    assert survey.u[0] < math.log(1e-300)
    assert_allclose(floats(survey.log_masses), 4 * (survey.u - math.log(2)), rtol=1e-14, atol=1e-14)


def test_a_function_is_interpolated_between_doubles():
    function = density_of(lambda x: (1 - x) ** -0.5, 0, 1).function
    u = np.linspace(-33, -25, 17)
    values = interpolated_log(function, Fraction(1), Fraction(-1), u, WIDE)
    # The nearest double alone is off by up to 5e-3 here.
    assert_allclose(floats(values.log), -u / 2, rtol=0, atol=1e-13)


def test_a_negative_value_is_zero_only_if_it_is_rounding():
    function = density_of(lambda x: np.sin(x) - 1e-15, 0, 4).function
    sign, _ = signed_log(function, np.array([1, np.pi, 3.5]))
    assert sign.tolist() == [1, 0, -1]


def test_a_survey_ends_where_a_function_underflows():
    (profile,) = profiles(lambda x: np.exp(-x), 0, "inf")
    assert math.exp(profile.survey.max_u) == pytest.approx(305 * math.log(10), rel=0.01)


def test_a_survey_starts_where_a_function_no_longer_cancels():
    first, _ = profiles(lambda x: x / (np.exp(x) - 1), 0, 2)
    assert 1e-17 < math.exp(first.survey.min_u) < 1e-15


@pytest.mark.parametrize(
    ("w", "at_lo", "at_hi"),
    [
        ("exp(x)", "0", "0"),
        ("x^(-1/2) (1 - x)^(7/3) cos(x)", "-1/2", "7/3"),
        ("sin(x)^0.123456 (1 - x)^(-0.999)", "0.123456", "-0.999"),
        (lambda x: x**-0.5 * (1 - x) ** 1.5 * np.exp(x), "-1/2", "3/2"),
        (lambda x: x**-0.123, "-0.123", "0"),
    ],
)
def test_a_rational_exponent_is_read_exactly(w, at_lo, at_hi):
    assert [profile.law.exponent for profile in profiles(w, 0, 1)] == [Fraction(at_lo), Fraction(at_hi)]


def test_an_irrational_exponent_of_a_formula_is_read_to_every_bit():
    law = profiles("x^pi exp(x)", 0, 1, bits=200)[0].law
    with mp.workprec(400):
        assert abs(exact(law.exponent) - mp.pi) < mp.mpf(2) ** -200


def test_an_irrational_exponent_of_a_function_is_read_to_rounding():
    law = profiles(lambda x: x ** (-1 / np.pi), 0, 1)[0].law
    assert float(law.exponent) == pytest.approx(-1 / np.pi, rel=0, abs=1e-14)


@pytest.mark.parametrize("w", ["-log(x)", "x^0.3 + x^0.4", "exp(-1/x)", "sqrt(x) + 1e-60", lambda x: -np.log(x)])
def test_no_power_law_is_claimed_where_there_is_none(w):
    assert profiles(w, 0, 1)[0].law is None


def test_a_declared_exponent_is_used_unless_the_values_contradict_it():
    first, last = profiles(lambda x: np.sqrt(x * (1 - x)), 0, 1, exponents=("0.5000001", "0.25"))
    assert (first.law.exponent, last.law.exponent) == (Fraction("0.5000001"), Fraction(1, 2))


def test_a_logarithmic_singularity_is_followed_far_inwards():
    assert profiles("1 / (x log(x)^2)", 0, 0.5)[0].survey.u[0] < -1e15


@pytest.mark.parametrize(
    ("w", "hi", "message"),
    [
        ("1 / (1 - x)", 1, "not integrable at x = 1: it grows like the distance to the power -1"),
        (lambda x: (1 - x) ** -1.5, 1, "not integrable at x = 1: it grows like the distance to the power -1.5"),
        ("-1 / (x log(x))", 0.5, "not integrable at x = 0: its mass does not fall off"),
        ("1 / (1 + x)", "inf", "mass is infinite as x goes to inf"),
        (np.exp, "inf", "infinite"),
        ("sqrt(1 - x)", 2, "undefined at x = 1"),
        (np.cos, 3, "negative at x = "),
        ("0", 1, "it has no mass"),
    ],
)
def test_a_weight_that_is_no_measure_is_refused(w, hi, message):
    with pytest.raises(tv.TtrvizError, match=message):
        profiles(w, 0, hi)


@pytest.mark.parametrize(
    ("formula", "degree"),
    [("(1 + x)^-8", 6), ("(1 + x)^-8.01", 7), ("(1 + x)^-1.5", 0), ("exp(-x)", math.inf), ("x^-log(x)", math.inf)],
)
def test_the_highest_moment_of_a_tail(formula, degree):
    assert highest_moment(*survey_segments(density_of(formula, 0, "inf"), [RIGHT_TAIL])) == degree


def test_n_is_limited_by_the_moments_that_exist():
    density = density_of("(1 - x)^-9", "-inf", 0)
    examine(density, 4)
    with pytest.raises(TooFewCoefficients, match=r"end at degree 7, .* goes to -inf") as refusal:
        examine(density, 5)
    assert refusal.value.most == 4
