"""Features that lie between all the samples of a formula, against mpmath told where they are."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ttrviz as tv
from ttrviz.core.arithmetic import WIDE, floats
from ttrviz.formula.enclosure import is_plain, log_hidden
from ttrviz.formula.formula import formula
from ttrviz.formula.points import Anchor, Points

Q = mp.mpf
# Each is 1 but for a feature at d = 0 of about this width.
FEATURES = {
    "exp(10 exp(-1e8 d^2))": (lambda d: mp.exp(10 * mp.exp(-1e8 * d * d)), 1e-4),
    "exp(20 exp(-1e20 d^2))": (lambda d: mp.exp(20 * mp.exp(-1e20 * d * d)), 1e-10),
    "exp(-10 exp(-1e8 d^2))": (lambda d: mp.exp(-10 * mp.exp(-1e8 * d * d)), 1e-4),
    "cos(exp(-1e10 d^2))": (lambda d: mp.cos(mp.exp(-1e10 * d * d)), 1e-5),
    "exp(1e-5 sech(1e6 d))": (lambda d: mp.exp(mp.sech(1e6 * d) / 10**5), 1e-6),
    "2^((1 - d^2)^1e9)": (lambda d: 2 ** ((1 - d * d) ** 10**9), 3e-5),
    "exp(max(0, 1 - 1e6 |d|))": (lambda d: mp.exp(max(0, 1 - 1e6 * abs(d))), Q("1e-6")),
    "2 + sign(1e-12 - d^2)": (lambda d: 2 + mp.sign(Q("1e-12") - d * d), Q("1e-6")),
    "exp(erfc(1e12 d^2 - 3))": (lambda d: mp.exp(mp.erfc(min(1e12 * d * d - 3, 30))), 1e-6),
    "exp(exp(1e7 d - exp(1e7 d)))": (lambda d: mp.exp(mp.exp(1e7 * d - mp.exp(min(1e7 * d, 9)))), 1e-7),
    "exp(1 / (1 + exp(1e7 d - 9)) / (1 + exp(-1e7 d)))": (
        lambda d: mp.exp(1 / (1 + mp.exp(1e7 * d - 9)) / (1 + mp.exp(-1e7 * d))),
        1e-6,
    ),
}


def mass(text, lo=0, hi=1, **options):
    return tv.recurrence(tv.weight(text, lo, hi), 2, **options).b[0] ** 2


@pytest.mark.parametrize("text", FEATURES)
def test_a_feature_inside_nested_functions(text):
    w, width = FEATURES[text]
    with mp.workdps(30):
        cuts = [k * Q(width) for k in (-60, -8, -4, -2, -1, -0.5, 0, 0.5, 1, 2, 4, 8, 60)]
        true = 1 + mp.quad(lambda d: (w(d) - 1) / (3 * mp.cbrt(d + Q(1) / 7) ** 2), cuts)
    assert mass(text.replace("d", "(x^3 - 1/7)")) == pytest.approx(float(true), rel=2e-15, abs=0)


def test_the_reference_finds_it_too():
    text = "exp(10 exp(-1e8 (x^3 - 1/7)^2))"
    assert tv.reference(tv.weight(text, 0, 1), 2, 20).b[0] ** 2 == pytest.approx(mass(text), rel=2e-15, abs=0)


def test_a_comb():
    true = 1 + 50 * mp.binomial(10**7, 10**7 // 2) / Q(2) ** 10**7
    assert mass("1 + 50 cos(70 pi x)^10000000") == pytest.approx(float(true), rel=2e-15, abs=0)


def test_a_peak_far_beyond_where_a_tail_seems_to_end():
    with mp.workdps(30):
        cuts = mp.linspace(mp.cbrt(10**8) - 0.001, mp.cbrt(10**8) + 0.001, 21)
        true = mp.quad(lambda x: mp.exp(500 * mp.exp(-((x**3 - 10**8) ** 2) / 10**6) - x), cuts) + 1
    assert mass("exp(-x) exp(500 exp(-(x^3 - 1e8)^2 / 1e6))", 0, "inf") == pytest.approx(float(true), rel=2e-15, abs=0)


def test_a_hidden_negative_stretch_is_refused():
    with pytest.raises(tv.TtrvizError, match=r"negative at x = 0\.5227"):
        mass("cos(3 exp(-1e12 (x^3 - 1/7)^2))")


def test_a_peak_that_no_panel_can_hold_is_warned_of():
    with pytest.warns(tv.AccuracyWarning, match=r"near x = 0\.5227"):
        mass("exp(80 exp(-1e60 (x^3 - 1/7)^2))")


@pytest.mark.parametrize("text", ["|log(|sin(1/x)|)|", "exp(-|tan(1/x)|)"])
@pytest.mark.exhaustive
def test_endless_singular_points_are_warned_of_and_not_called_poles(text):
    with pytest.warns(tv.AccuracyWarning, match="could not be resolved"):
        mass(text)


@pytest.mark.parametrize("text", ["(2 + sin(1/x)) / x", "exp(-5000 (x - 1)^2) (1 - log(x)) / x"])
def test_a_pole_that_oscillates_or_is_faint_is_refused(text):
    with pytest.raises(tv.TtrvizError, match="not integrable at x = 0:"):
        mass(text)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("|x|^0.5 exp(-|x|^4.1)", True),
        ("3 |x| / sqrt((x^2 - 0.01) (1 - x^2))", True),
        ("exp(-x^2 + 3x)", True),
        ("exp(10 (4x - 4x^2)^1e9)", False),
        ("exp(exp(-x^2))", False),
        ("1 / (1e-9 + (x^3 - 0.1)^2)", False),
        ("x^x", False),
    ],
)
def test_which_formulas_need_no_bound(text, plain):
    assert is_plain(formula(text).tree, 100) == plain


@pytest.mark.parametrize("text", ["(x - sin(x)) / x^3", "x / (exp(x) - 1)", "atan(x) cosh(x) + erf(x)", "x^x gamma(x)"])
def test_nothing_is_hidden_in_a_smooth_formula_however_it_cancels(text):
    u = np.linspace(-12, 0, 70)
    assert (log_hidden(formula(text).tree, Points(u, (Anchor(0, 1),), np.zeros(70, int), 200)) == -np.inf).all()


@given(st.sampled_from(list(FEATURES)), st.floats(0.05, 0.95))
def test_the_bound_covers_a_feature_wherever_it_falls(text, at):
    u, tree = np.log(np.linspace(0.01, 1, 30)), formula(text.replace("d", f"(x - {at!r})")).tree
    hidden = log_hidden(tree, Points(u, (Anchor(0, 1),), np.zeros(30, int), 200)).max(axis=0)
    height = abs(float(FEATURES[text][0](0)) - 1)
    assert floats(np.exp(WIDE.array(hidden))).max() >= height / 2


def test_the_bound_lets_a_tail_end_where_a_special_function_overflows():
    with mp.workdps(20):
        true = mp.quad(mp.rgamma, [0, 1, 3, 10, 40])
    assert mass("1 / gamma(x)", 0, "inf") == pytest.approx(float(true), rel=2e-15, abs=0)
