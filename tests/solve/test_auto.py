"""`auto` on hard measures with nothing declared: right to 1e-14 with an honest estimate, or refused."""

import warnings
from fractions import Fraction

import mpmath as mp
import numpy as np
import oracle
import pytest
from scipy import stats

import ttrviz as tv

pytestmark = pytest.mark.usefixtures("general_route")

INF = float("inf")
Q = mp.mpf


def normal(mean, width, height=1):
    """The moments of height exp(-((x - mean) / width)^2)."""

    def moment(k):
        m, s = Q(mean), Q(width)
        terms = (mp.binomial(k, j) * m ** (k - j) * s**j * mp.gamma(Q(j + 1) / 2) for j in range(0, k + 1, 2))
        return Q(height) * s * mp.fsum(terms)

    return moment


def flat(lo, hi):
    return lambda k: (Q(hi) ** (k + 1) - Q(lo) ** (k + 1)) / (k + 1)


def both(*moments):
    return lambda k: mp.fsum(moment(k) for moment in moments)


def cusp(at, power):
    """The moments of |x - at|^power on (-1, 1)."""

    def moment(k):
        c, p = Q(at), Q(power)
        sides = (((1 - c) ** (j + p + 1) + (-1) ** j * (1 + c) ** (j + p + 1)) / (j + p + 1) for j in range(k + 1))
        return mp.fsum(mp.binomial(k, j) * c ** (k - j) * side for j, side in enumerate(sides))

    return moment


BY_MOMENTS = [
    ("-log(x)", 0, 1, 60, lambda k: Q(k + 1) ** -2),
    ("log(x)^4 x^-0.99", 0, 1, 30, lambda k: 24 * (k + Q("0.01")) ** -5),
    ("-log(-x) / sqrt(-x)", -1, 0, 30, lambda k: (-1) ** k * (k + Q("0.5")) ** -2),
    ("1 / sqrt(-log(x))", 0, 1, 30, lambda k: mp.sqrt(mp.pi / (k + 1))),
    ("1 / (x log(x)^2)", 0, "exp(-1)", 12, lambda k: mp.expint(2, k) if k else 1),
    ("x^-0.999999", 0, 1, 30, lambda k: 1 / (k + Q("1e-6"))),
    ("x^-0.5 + x^0.3", 0, 1, 30, lambda k: 1 / (k + Q("0.5")) + 1 / (k + Q("1.3"))),
    ("(1 - x)^-0.95 (1 + x)^7.5", -1, 1, 30, lambda k: oracle.jacobi_moment(-0.95, 7.5, k)),
    ("|x + 0.41|^-0.8", -1, 1, 30, cusp("-0.41", "-0.8")),
    ("sqrt(x^2 - 0.6x + 0.09)", -1, 1, 30, cusp("0.3", 1)),
    ("3 + sign(x - 1/7)", -1, 1, 30, lambda k: 2 * flat(-1, 1)(k) + 2 * flat(Q(1) / 7, 1)(k)),
    ("abs(x) + x", -1, 1, 20, lambda k: Q(2) / (k + 2)),
    ("x^3 / (exp(x) - 1)", 0, INF, 40, lambda k: mp.gamma(k + 4) * mp.zeta(k + 4)),
    ("exp(-(x - 1e12)^2)", -INF, INF, 12, normal("1e12", 1)),
    ("exp(-(x / 1e-12)^2)", -INF, INF, 30, normal(0, "1e-12")),
    ("exp(-x / 1e12)", 0, INF, 30, lambda k: mp.factorial(k) * Q(10) ** (12 * k + 12)),
    ("exp(-x)", 0, 1e100, 20, mp.factorial),
    ("exp(-1e12 (x - 1)^2) + exp(-1e12 (x + 1)^2)", -INF, INF, 16, both(normal(1, "1e-6"), normal(-1, "1e-6"))),
    ("exp(-x^2) + 1e-200 exp(-(x - 100)^2)", -INF, INF, 100, both(normal(0, 1), normal(100, 1, "1e-200"))),
    ("1 + 1e3 exp(-((x - 0.3) / 1e-9)^2)", -1, 1, 30, both(flat(-1, 1), normal("0.3", "1e-9", 1000))),
    ("exp(-x^2 + 60x - 900)", -INF, INF, 30, normal(30, 1)),
    ("x^3000 (1 - x)^900 * 1e900", 0, 1, 30, lambda k: mp.beta(k + 3001, 901) * Q(10) ** 900),
    ("exp(-x^0.1)", 0, INF, 12, lambda k: 10 * mp.gamma(10 * k + 10)),
    ("exp(-x^60)", 0, INF, 40, lambda k: mp.gamma(Q(k + 1) / 60) / 60),
    ("exp(-log(x)^2 / 8) / x", 0, INF, 15, lambda k: mp.sqrt(8 * mp.pi) * mp.exp(2 * k * k)),
    (
        "exp(-log(x)^2 / 2) / x * (1 + sin(2 pi log(x)))",
        0,
        INF,
        12,
        lambda k: mp.sqrt(2 * mp.pi) * mp.exp(Q(k * k) / 2),
    ),
    ("x^-10.05", 1, INF, 5, lambda k: 1 / (Q("9.05") - k)),
    ("log(x) / x^12", 1, INF, 5, lambda k: Q(11 - k) ** -2),
    ("exp(-x - 1/x)", 0, INF, 12, lambda k: 2 * mp.besselk(k + 1, 2)),
    ("exp(-x) (1 + sin(x))", 0, INF, 30, lambda k: mp.factorial(k) * (1 + mp.im((1 - Q(1) * 1j) ** -(k + 1)))),
    (
        "exp(x - 1000)",
        0,
        1000,
        20,
        lambda k: mp.fsum((-1) ** j * mp.ff(k, j) * Q(1000) ** (k - j) for j in range(k + 1)),
    ),
    ("erfc(x)", 0, INF, 20, lambda k: mp.gamma(Q(k) / 2 + 1) / (k + 1) / mp.sqrt(mp.pi)),
]

BY_QUADRATURE = [
    ("|x^2 - 2|^-0.5", lambda x: abs(x * x - 2) ** -0.5, lambda: [0, mp.sqrt(2), 3]),
    ("|x^3 - 3|^0.5", lambda x: abs(x**3 - 3) ** 0.5, lambda: [0, mp.cbrt(3), 3]),
    ("log(|x - 0.3|)^2", lambda x: mp.log(abs(x - Q("0.3"))) ** 2, lambda: [-1, Q("0.3"), 1]),
    ("1 / sqrt(|sin(x)|)", lambda x: abs(mp.sin(x)) ** -0.5, lambda: [-1, 0, mp.pi, 2 * mp.pi, 7]),
    ("(1 - cos(x))^-0.25", lambda x: (2 * mp.sin(x / 2) ** 2) ** -0.25, lambda: [1, 2 * mp.pi, 9]),
    ("min(x, cos(x))", lambda x: min(x, mp.cos(x)), lambda: [0, mp.findroot(lambda x: x - mp.cos(x), 1), 1]),
    ("(x - sin(x)) / x^3", lambda x: mp.hyp1f2(1, 2, 2.5, -x * x / 4) / 6, lambda: [-3, 3]),
    ("1 / (x + 1 + 1e-13)", lambda x: 1 / (x + 1 + Q("1e-13")), lambda: [-1, Q("1e-9") - 1, Q("1e-4") - 1, 1]),
    ("1 / (1.000001 - cos(x - 0.5))", lambda x: 1 / (Q("1.000001") - mp.cos(x - 0.5)), lambda: [0, 0.49, 0.5, 0.51, 1]),
    ("exp(-1 / (1 - x^2))", lambda x: mp.exp(-1 / (1 - x * x)), lambda: [-1, -0.9, 0, 0.9, 1]),
    ("1 + cos(200x)", lambda x: 1 + mp.cos(200 * x), lambda: mp.linspace(0, 1, 9)),
    (
        "1 + 1e6 exp(-1e12 (sin(x) - 0.5)^2)",
        lambda x: 1 + 1e6 * mp.exp(-1e12 * (mp.sin(x) - 0.5) ** 2),
        lambda: [0, mp.pi / 6 - 1e-5, mp.pi / 6, mp.pi / 6 + 1e-5, 1],
    ),
]


def assert_right(result, truth, tolerance=1e-14):
    errors = oracle.errors(result, truth).astype(float)
    assert result.method != "closed form"
    assert errors.max() < tolerance
    assert (errors <= 10 * result.error).all()
    assert result.error.max() < 1e-12


@pytest.mark.parametrize(("text", "lo", "hi", "n", "moment"), BY_MOMENTS, ids=[each[0] for each in BY_MOMENTS])
def test_against_closed_form_moments(text, lo, hi, n, moment):
    assert_right(tv.recurrence(tv.weight(text, lo, hi), n), oracle.from_moments(moment, n, 420))


@pytest.mark.parametrize(("text", "w", "breaks"), BY_QUADRATURE, ids=[each[0] for each in BY_QUADRATURE])
def test_against_tanh_sinh_quadrature(text, w, breaks):
    mu = tv.weight(text, float(breaks()[0]), float(breaks()[-1]))
    assert_right(tv.recurrence(mu, 12), oracle.from_weight(w, breaks, 12))


@pytest.mark.parametrize("index", [0, 6, 8, 12, 19, 24, 27])
def test_the_reference_has_the_digits_asked_for(index):
    text, lo, hi, _, moment = BY_MOMENTS[index]
    result = tv.reference(tv.weight(text, lo, hi), 5, digits=45)
    assert_right(result, oracle.from_moments(moment, 5), 1e-45)


def test_high_degree():
    k = np.arange(1, 1200)
    assert tv.recurrence(tv.weight("exp(-x^2)"), 1200).b[1:] == pytest.approx(np.sqrt(k / 2), rel=1e-14, abs=0)
    assert tv.recurrence(tv.weight("1", -1, 1), 1200).b[1:] == pytest.approx(
        k / np.sqrt(4 * k * k - 1), rel=1e-14, abs=0
    )


@pytest.mark.parametrize(
    ("huge", "plain"),
    [
        ("exp(1e18 - x^4)", "exp(-x^4)"),
        ("exp(-1e40 - x^2) |x|", "exp(-x^2) |x|"),
        ("exp(-1e20 - x^2) (2 + cos(x))", "exp(-x^2) (2 + cos(x))"),
    ],
)
def test_a_huge_logarithm_does_not_hide_the_shape_of_a_weight(huge, plain):
    truth = tv.recurrence(tv.weight(plain).normalized(), 20)
    assert_right(tv.recurrence(tv.weight(huge).normalized(), 20), (truth.a, truth.b))


def test_a_logarithm_too_huge_to_bound_is_right_but_not_vouched_for():
    truth = tv.recurrence(tv.weight("exp(-x^2) (2 + cos(x))").normalized(), 20)
    with pytest.warns(tv.AccuracyWarning):
        found = tv.recurrence(tv.weight("exp(-1e40 - x^2) (2 + cos(x))").normalized(), 20)
    assert found.b == pytest.approx(truth.b, rel=1e-14, abs=0)


def test_an_exponent_beside_a_common_fraction_is_not_taken_for_it():
    power = "-0.91666666666666"
    assert_right(
        tv.recurrence(tv.weight(f"x^{power}", 0, 1), 10),
        oracle.from_moments(lambda k: 1 / (k + Q(power) + 1), 10),
        5e-16,
    )


@pytest.mark.parametrize(("other", "sign"), [("|x|", 1), ("|x| + x / 2", Q(1) / 2)])
def test_two_bands_share_their_nodes_only_if_they_mirror_each_other(other, sign):
    mu = tv.weight(other, -2, -1) + 3 * tv.weight(other, 1, 2)
    truth = oracle.from_moments(lambda k: (sign * (-1) ** k + 3 * (2 - sign)) * flat(1, 2)(k + 1), 12)
    assert_right(tv.recurrence(mu, 12), truth)


def test_overlaps_gaps_and_tiny_far_masses():
    mu = tv.weight("1", -1, 1) + tv.weight("1", 0, 2) + 1e-20 * tv.weight("1", 9, 9.5) + tv.masses([-50], [1e-40])
    moment = both(flat(-1, 1), flat(0, 2), lambda k: Q("1e-20") * flat(9, 9.5)(k) + Q(1e-40) * Q(-50) ** k)
    assert_right(tv.recurrence(mu, 50), oracle.from_moments(moment, 50, 300))


@pytest.mark.parametrize(
    ("at", "mass"),
    [
        (np.arange(30.0), 10.0 ** -np.arange(0, 300, 10)),
        (10.0 ** np.arange(-12, 13), np.ones(25)),
        ([0, 1, 1 + 1e-15, 2, 2 + 1e-9], [1, 1, 1, 1, 1]),
        (1e12 + np.arange(20), np.ones(20)),
        ([0, 1e-200, 1], [1e300, 1, 1e-300]),
    ],
)
def test_as_many_coefficients_as_points(at, mass):
    assert_right(tv.recurrence(tv.masses(at, mass), len(at)), oracle.from_points(at, mass, len(at), 1500))


def test_a_symmetric_measure_has_a_exactly_zero():
    assert not tv.recurrence(tv.two_band() + tv.masses([-2, 2]), 30).a.any()
    assert tv.recurrence(tv.two_band() + tv.masses([-2, 2], [1, 1.5]), 30).a.all()


def test_a_mass_beyond_doubles_is_refused_but_can_be_normalized():
    mu = tv.weight("x^1000 exp(-x)", 0, INF)
    with pytest.raises(tv.TtrvizError, match="normalized"):
        tv.recurrence(mu, 5)
    k = np.arange(5)
    assert_right(tv.recurrence(mu.normalized(), 5), (2 * k + 1001.0, np.r_[1, np.sqrt(k[1:] * (k[1:] + 1000))]))


def test_a_wrong_declared_exponent_does_no_harm():
    result = tv.recurrence(tv.weight("x^-0.5", 0, 1, exponents=[0.3, 2]), 10)
    assert_right(result, oracle.from_moments(lambda k: 1 / (k + Q("0.5")), 10))


def test_a_rounded_end_just_past_a_root_means_the_root():
    assert tv.recurrence(tv.weight("sqrt(2 - x^2)", -(2**0.5), 2**0.5), 5).b[1:] == pytest.approx(
        0.5**0.5, rel=1e-14, abs=0
    )


FUNCTIONS = [
    (lambda x: (1 - x) ** -0.9 * (1 + x) ** -0.5, -1, 1, lambda k: oracle.jacobi_moment(-0.9, -0.5, k)),
    (lambda x: abs(x - 0.25) ** -0.5, -1, 1, cusp(0.25, -0.5)),
    (lambda x: np.where(x > 0.3, 3, 1), -1, 1, lambda k: flat(-1, 1)(k) + 2 * flat(0.3, 1)(k)),
    (lambda x: -np.log(x), 0, 1, lambda k: Q(k + 1) ** -2),
    (lambda x: x / (np.exp(x) - 1), 0, INF, lambda k: mp.gamma(k + 2) * mp.zeta(k + 2)),
    (lambda x: np.exp(-(((x - 5000) / 2) ** 2)), -INF, INF, normal(5000, 2)),
    (lambda x: 1 + 50 * np.exp(-(((x - 0.3) / 1e-4) ** 2)), -1, 1, both(flat(-1, 1), normal(0.3, 1e-4, 50))),
    (lambda x: 1, 2, 5, flat(2, 5)),
    (lambda x: 2 if x < 1 else 1, 0, 3, both(flat(0, 3), flat(0, 1))),
]


@pytest.mark.parametrize(("w", "lo", "hi", "moment"), FUNCTIONS)
def test_numpy_functions(w, lo, hi, moment):
    assert_right(tv.recurrence(tv.weight(w, lo, hi), 25), oracle.from_moments(moment, 25, 300))


@pytest.mark.parametrize(
    ("w", "lo", "hi", "n", "moment"),
    [
        (lambda x: np.exp(-x), 0, INF, 250, None),
        (lambda x: np.exp(-x).astype(np.float32), 0, 40, 4, lambda k: mp.gammainc(k + 1, 0, 40)),
        (lambda x: (1 - x) ** -0.5 + 1, 0, 1, 10, lambda k: mp.beta(k + 1, 0.5) + flat(0, 1)(k)),
        (lambda x: 1 - np.tanh(x), 0, INF, 20, lambda k: 2 * mp.factorial(k) * mp.altzeta(k + 1) / 2 ** (k + 1)),
    ],
)
def test_a_function_limited_by_its_doubles_says_so(w, lo, hi, n, moment):
    with pytest.warns(tv.AccuracyWarning, match="float64"):
        result = tv.recurrence(tv.weight(w, lo, hi), n)
    truth = oracle.from_moments(moment, n) if moment else (2.0 * np.arange(n) + 1, np.r_[1.0, 1:n])
    assert (oracle.errors(result, truth).astype(float) <= 10 * result.error).all()


def test_a_logarithm_lifts_that_limit_but_more_bits_do_not():
    mu = tv.weight(lambda x: -x, 0, INF, log=True)
    assert tv.recurrence(mu, 250).b[1:] == pytest.approx(np.arange(1, 250), rel=1e-14, abs=0)
    for method in ("auto", "hd"):
        with pytest.warns(tv.AccuracyWarning, match="float64"):
            tv.recurrence(mu, 5, method, bits=200)


def test_a_function_whose_closure_changes_is_not_served_from_a_cache():
    height = 1

    def w(x):
        return height + 0 * x

    assert tv.recurrence(tv.weight(w, 0, 1), 1).b == pytest.approx(1)
    height = 4
    assert tv.recurrence(tv.weight(w, 0, 1), 1).b == pytest.approx(2)


@pytest.mark.parametrize(
    ("w", "lo", "hi", "words"),
    [
        ("cos(x) + 0.999999", 0, 6, r"negative at x = 3\.14"),
        ("(x - 0.3)^2 - 1e-20", 0, 1, r"negative at x = 0\.3"),
        ("exp(-x) (1 - x/1000)", 0, INF, "negative at x"),
        (np.cos, 0, 3, "negative at x"),
        ("log(x)^2", -1, 1, "undefined at x = -"),
        (np.sqrt, -1, 1, "undefined at x = -"),
        ("tan(tan(x))", 0.3, 5, "negative at x"),
        ("|sqrt(-x) sin(x^2)|", 0.3, 5, "undefined at x"),
        ("0/0", 0, 1, "undefined"),
        ("x - x", 0, 1, "zero"),
        ("1 / |x - 0.3|", 0, 1, r"not integrable at x = 0\.3"),
        ("tan(x)^2", 0, 3, r"not integrable at x = 1\.5708"),
        ("exp(1/x)", 0, 1, "not integrable at x = 0"),
        ("exp(x^2)", 0, INF, "not integrable.*to inf"),
        ("-1 / (x log(x))", 0, 0.5, "not integrable at x = 0"),
        (lambda x: 1 / (1 - x), 0, 1, "not integrable at x = 1"),
        ("x^2 / (1 + x^2)", 0, INF, "not integrable.*to inf"),
        ("1 / (1 + x^2)", -INF, INF, "moments end at degree 0"),
        ("x^-9.5", 1, INF, "degree 8.*n = 4 is the most"),
        (lambda x: (1 + x * x) ** -4, -INF, INF, "degree 6.*n = 3 is the most"),
        ("9^9^9^9^9", 0, 1, "infinite"),
        (lambda x: "text", 0, 1, "real number"),
    ],
)
def test_refusals_name_the_cause_and_the_place(w, lo, hi, words):
    with pytest.raises(tv.TtrvizError, match=words):
        tv.recurrence(tv.weight(w, lo, hi), 6)


def test_exact_moments_give_exact_coefficients():
    truth = oracle.from_moments(lambda k: Q(k + 1) ** -2, 60, 200)
    mu = tv.from_moments([Fraction(1, (k + 1) ** 2) for k in range(120)])
    assert_right(tv.recurrence(mu, 60), truth, 3e-16)
    assert_right(tv.recurrence(mu, 60, bits=200), truth, 1e-59)
    assert tv.recurrence(tv.from_moments(["1", "0.1", "0.02", "6e-3"]), 2).a == pytest.approx(
        [0.1, 0.3], rel=1e-15, abs=0
    )


def test_float_moments_say_how_many_coefficients_they_support():
    mu, truth = tv.from_moments([1 / (k + 1) for k in range(80)]), oracle.from_moments(flat(0, 1), 10)
    assert oracle.errors(tv.recurrence(mu, 4), [column[:4] for column in truth]).max() < 1e-11
    with pytest.warns(tv.AccuracyWarning, match=r"support [56] coefficients"):
        result = tv.recurrence(mu, 10)
    assert (oracle.errors(result, truth).astype(float) <= 10 * result.error).all()
    with pytest.raises(tv.TtrvizError, match=r"support [56] coefficients"):
        tv.recurrence(mu, 40)


@pytest.mark.parametrize(
    ("moments", "words"),
    [([1, 0, 1, 0], "at most n = 2"), ([2, 1, 1, 1, 1, 1], "only 2"), ([1, 2, 1, 0, 5, 0], "only 1")],
)
def test_moments_that_run_out(moments, words):
    with pytest.raises(tv.TtrvizError, match=words):
        tv.recurrence(tv.from_moments(moments), 3)


@pytest.mark.parametrize("bits", [53, 100])
@pytest.mark.parametrize("text", ["sqrt(x)^2 exp(-x^2)", "exp(-(x^(1/3))^12)", "(3 x^0.25 sqrt(x))^4 exp(-|x|)"])
def test_the_precision_does_not_decide_what_is_defined(text, bits):
    for method in ("auto", "hd"):
        with pytest.raises(tv.TtrvizError, match="undefined"):
            tv.recurrence(tv.weight(text), 4, method, bits)


def test_masses_that_underflow_a_wide_number_are_left_out_where_no_polynomial_lifts_them():
    found = tv.recurrence(tv.from_scipy(stats.poisson(3)), 650)
    assert found.b[1:] == pytest.approx(np.sqrt(3 * np.arange(1, 650)), rel=1e-11, abs=0)


@pytest.mark.parametrize("excess", ["0.1", "0.05", "0.01", "0.001"])
def test_a_mean_that_barely_exists_is_right_or_warned_of(excess):
    with warnings.catch_warnings(record=True, action="always") as said:
        found = tv.recurrence(tv.weight(f"(1 + x)^-(2 + {excess})", 0, INF), 1)
    assert said or found.a[0] * float(excess) == pytest.approx(1, rel=1e-14, abs=0)
    assert not said or float(excess) < 0.05


def test_a_table_times_zero_is_refused():
    with pytest.raises(tv.TtrvizError, match="no mass"):
        tv.recurrence(tv.tabulated([0, 1], [1, 1]).times("0"), 2)
