"""The names, values, error bounds and notation of the special functions."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import mpmath as mp
import numpy as np
import pytest
from latex2mathml.converter import convert
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

import ttrviz as tv
from ttrviz.core.arithmetic import DOUBLE, WIDE, Arithmetic, floats
from ttrviz.formula.evaluation import Evaluation
from ttrviz.formula.formula import formula, free_names
from ttrviz.formula.points import Points
from ttrviz.formula.special.intervals import Samples, special_range
from ttrviz.formula.special.names import SPELLINGS
from ttrviz.formula.special.table import SPECIAL
from ttrviz.formula.tree import X, call, number

IN_SCIPY = [name for name in SPELLINGS if hasattr(special, name) and name != "airy"]
ELSEWHERE = {
    "besselj(1.5, x)": lambda x: mp.besselj(1.5, x),
    "bessely(-1/4, x)": lambda x: mp.bessely(-0.25, x),
    "besseli(3, -x)": lambda x: mp.besseli(3, -x),
    "besselk(pi, x)": lambda x: mp.besselk(mp.pi, x),
    "besselk(2, x, 1)": lambda x: mp.besselk(2, x) * mp.exp(x),
    "besseli(2, -x, 1)": lambda x: mp.besseli(2, x) * mp.exp(-x),
    "airyai(x)": mp.airyai,
    "airybi(x)": mp.airybi,
    "Ai(x) Bi(x)": lambda x: mp.airyai(x) * mp.airybi(x),
    "airy(x)": mp.airyai,
    "airy(1, x)": lambda x: mp.airyai(x, 1),
    "airy(2, x)": mp.airybi,
    "airy(3, x)": lambda x: mp.airybi(x, 1),
    "e1(x)": mp.e1,
    "ei(x)": mp.ei,
    "expint(x)": mp.e1,
    "expint(2.5, x)": lambda x: mp.expint(2.5, x),
    "ellipticK(x)": mp.ellipk,
    "ellipticE(-x)": lambda x: mp.ellipe(-x),
    "mp.sinc(x)": mp.sinc,
    "np.sinc(x)": mp.sincpi,
    "mpmath.gammainc(2.5, x)": lambda x: mp.gammainc(2.5, x),
    "gammainc(2.5, 0, x)": lambda x: mp.gammainc(2.5, 0, x),
    "gammainc(2.5, x, 2x)": lambda x: mp.gammainc(2.5, x, 2 * x),
    "igamma(-1/2, x)": lambda x: mp.gammainc(-0.5, x),
    r"\Gamma(0, x)": mp.e1,
    r"\gamma(3, x) \, \Gamma(x)": lambda x: mp.gammainc(3, 0, x) * mp.gamma(x),
    "B(x, 2) beta(3, x)": lambda x: mp.beta(x, 2) * mp.beta(3, x),
    "K_0(x) J_1^2(x) / log_2(x)": lambda x: mp.besselk(0, x) * mp.besselj(1, x) ** 2 / mp.log(x, 2),
    r"K_{1/3}(x) E_2(x) \log_{10} x": lambda x: mp.besselk(mp.mpf(1) / 3, x) * mp.expint(2, x) * mp.log10(x),
    "hypot(x, 2)": lambda x: mp.hypot(x, 2),
    "log(x, 3)": lambda x: mp.log(x, 3),
    "1 + erf(-20x)": lambda x: mp.erfc(20 * x),
    "1 - erf(20x)": lambda x: mp.erfc(20 * x),
}
# Each row of the table, as a function of the order and x.
REFERENCES = {
    "besselj": mp.besselj,
    "bessely": mp.bessely,
    "ive": lambda v, x: mp.besseli(v, x) * mp.exp(-abs(x)),
    "kve": lambda v, x: mp.besselk(v, x) * mp.exp(x),
    "airyai": lambda v, x: mp.airyai(x),
    "airyaiprime": lambda v, x: mp.airyai(x, 1),
    "airybi": lambda v, x: mp.airybi(x),
    "airybiprime": lambda v, x: mp.airybi(x, 1),
    "expint": mp.expint,
    "expi": lambda v, x: mp.ei(x),
    "ellipkm1": lambda v, x: mp.ellipk(1 - x),
    "ellipem1": lambda v, x: mp.ellipe(1 - x),
    "erfc": lambda v, x: mp.erfc(x),
    "erfcx": lambda v, x: mp.erfc(x) * mp.exp(x * x),
    "gammainc": lambda v, x: mp.gammainc(v, 0, x, regularized=True),
    "gammaincc": lambda v, x: mp.gammainc(v, x, regularized=True),
    "sinc": lambda v, x: mp.sincpi(x),
}
ORDERS = {
    **dict.fromkeys(("besselj", "bessely", "ive", "kve", "expint"), "0 1 2/5 -1/2 -17/10 -3 301/10"),
    **dict.fromkeys(("gammainc", "gammaincc"), "1/1000 1/2 5/2 200"),
}
ROWS = [(op, order) for op in SPECIAL for order in ORDERS.get(op, "0").split()]


def exactly(value):
    return mp.fraction(*map(int, value.as_integer_ratio())) + 0


def arguments(op, order, count, least=-9, most=2.7):
    """Across many scales, and thickly where the libraries change from one method to another."""
    rng = np.random.default_rng(0)
    x = np.r_[10 ** rng.uniform(least, most, count), rng.uniform(0.2, 3, count), rng.uniform(3, 45, count)]
    return x * rng.choice([-1, 1], len(x)) if SPECIAL[op].is_real(Fraction(order)) else x


def evaluated(op, order, x, arithmetic, method="logarithm"):
    with arithmetic.active():
        return getattr(Evaluation(Points(x), arithmetic), method)(call(op, X, number(Fraction(order))))


@pytest.mark.parametrize("name", IN_SCIPY)
def test_a_name_means_what_it_does_in_scipy(name):
    x, first = np.array([0.3, 0.8]), () if 1 in SPELLINGS[name].counts else (2,)
    text = f"{name}({', '.join([*map(str, first), 'x'])})"
    assert_allclose(formula(text)(x), getattr(special, name)(*first, x), rtol=1e-14, atol=0)


@pytest.mark.parametrize("text", ELSEWHERE)
def test_the_names_of_mpmath_and_matlab(text):
    with mp.workdps(30):
        assert_allclose(formula(text)(0.75), float(ELSEWHERE[text](mp.mpf(0.75))), rtol=1e-15, atol=0)


@pytest.mark.parametrize(("op", "order"), ROWS)
def test_values_are_within_their_bounds(op, order):
    x = arguments(op, order, 2)
    with mp.workprec(200):
        truth = [mp.re(REFERENCES[op](exactly(Fraction(order)), mp.mpf(each))) for each in x]
        for arithmetic, right_bits in ((WIDE, 58), (Arithmetic(150), 130)):
            for sign, log, error, true in zip(*evaluated(op, order, x, arithmetic), truth):
                assert sign == mp.sign(true)
                assert abs(exactly(log) - mp.log(abs(true))) <= exactly(error) < 2.0**-right_bits


@pytest.mark.parametrize(("op", "order"), ROWS)
def test_scipy_is_within_what_it_is_allowed(op, order):
    x = np.r_[arguments(op, order, 100), arguments(op, order, 20, -270, 16)]
    rough, right = evaluated(op, order, x, DOUBLE), evaluated(op, order, x, WIDE)
    is_claimed = ~np.isnan(rough.sign) & (rough.error < np.inf)
    assert not np.isnan(right.sign).any()
    assert_array_equal(rough.sign[is_claimed], right.sign[is_claimed])
    assert (abs(floats(right.log - rough.log)) <= rough.error)[is_claimed].all()


@pytest.mark.parametrize(("op", "order"), ROWS)
def test_slopes_are_within_their_bounds(op, order):
    x, step, arithmetic, function = arguments(op, order, 40), 1e-30, Arithmetic(200), SPECIAL[op]
    with arithmetic.active():
        x = arithmetic.array(x)
        here, there = (evaluated(op, order, at, arithmetic, "value").value for at in (x, x + x * step))
        bound = function.growth(x, float(Fraction(order))) * abs(here) + function.wave(x, float(Fraction(order)))
        assert (abs(there - here) / step <= bound).all()


@pytest.mark.parametrize(("op", "order"), ROWS)
def test_a_range_holds_the_values_inside_it(op, order):
    edges = np.sort(arguments(op, order, 4, -3, 1.7))
    inside = np.linspace(edges[:-1], edges[1:], 18)[1:-1]
    values = evaluated(op, order, inside.ravel(), WIDE, "value").value.reshape(inside.shape)
    with WIDE.active():
        samples = Samples(WIDE.array(edges), evaluated(op, order, edges, WIDE, "value").value)
        found = special_range(SPECIAL[op], Fraction(order), samples.x[:-1], samples.x[1:], samples)
        rounding = abs(values) * 1e-15
        assert ((found.low <= values + rounding) & (values - rounding <= found.high)).all()


@pytest.mark.parametrize(
    ("text", "x", "expected"),
    [
        ("sinc(x)", [0, 1, -2], [1, 0, 0]),
        ("besselk(0, x)", [-1, 0, 1e300], [np.nan, np.inf, 0]),
        ("bessely(0, x)", [-1, 0], [np.nan, -np.inf]),
        ("bessely(-1/2, x)", [0], [0]),
        ("besselj(1/2, x)", [-1, 0], [np.nan, 0]),
        ("expint(2, x)", [0, np.inf], [1, 0]),
        ("uppergamma(4, x)", [0], [6]),
        ("uppergamma(-1/2, x)", [0], [np.inf]),
        ("ellipk(x)", [1, 2], [np.inf, np.nan]),
        ("ellipe(x)", [1, 2], [1, np.nan]),
        ("erfc(exp(x)) + erfc(-exp(x))", [1e4, 1e300], [2, 2]),
        ("besselk(1/2, x)^2 exp(2x) * 2x / pi", [1e-300, 1e5, 1e200], [1, 1, 1]),
    ],
)
def test_poles_limits_and_domains(text, x, expected):
    assert_allclose(formula(text)(x), expected, rtol=1e-15, atol=0)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("besselj(x, 1)", "must not depend on x"),
        ("gammainc(x, 2)", "MATLAB"),
        ("gammainc(-1, x)", "must be positive"),
        ("besselk(1e9, x)", "-1,000 to 1,000"),
        ("besselk(1/0, x)", "must be a number"),
        ("besselk(x)", r"besselk\(order, x\)"),
        ("besselk(0, x, 2)", "third argument"),
        ("airy(4, x)", "k = 0 for Ai"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(tv.TtrvizError, match=words):
        tv.recurrence(tv.weight(text, 1, 2), 2)


def test_a_bare_name_is_a_parameter_and_so_may_an_order_be():
    assert free_names("beta k0 kv x") == ["beta", "k0", "kv"]
    assert_allclose(formula("K_0(x) + k0(x) + B(x)", {"K_0": 1, "k0": 2, "B": 4})(3.0), 21, rtol=0, atol=0)
    assert_allclose(formula("beta(alpha, beta)", {"alpha": 2, "beta": 3})(0.0), 1 / 12, rtol=1e-15, atol=0)
    assert_allclose(formula("kv(nu + 1, x)", {"nu": 0.5})(3.0), special.kv(1.5, 3), rtol=1e-14, atol=0)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("kv(nu, x)", r"K_{\nu}\left(x\right)"),
        ("ellipk(x)", r"K\left(m = x\right)"),
        ("sinc(x)", r"\frac{\sin\left(\pi \, x\right)}{\pi \, x}"),
        ("gammainc(a, x)", r"\frac{\gamma\left(a, x\right)}{\Gamma\left(a\right)}"),
        ("factorial(x + 1)", r"\left(x + 1\right)!"),
        ("factorial(x)^2", r"{\left(x!\right)}^{2}"),
        ("log(x, 2)", r"\log_{2}\left(x\right)"),
    ],
)
def test_the_notation_says_which_function_is_meant(text, shown):
    assert formula(text, dict.fromkeys(free_names(text), 1)).latex == shown


def test_every_spelling_can_be_typeset():
    for name, spelling in SPELLINGS.items():
        text = f"{name}(x)" if 1 in spelling.counts else f"{name}(1, x)"
        assert "\\" not in convert(formula(text).latex), text


def test_threads_do_not_disturb_each_other_or_the_precision_of_flint():
    x, before = np.linspace(0.1, 30, 60), flint.ctx.prec

    def logs(bits):
        return evaluated("kve", "1/3", x, Arithmetic(bits)).log.tolist()

    precisions, interval = [64, 400] * 3, sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(3) as pool:
            together = list(pool.map(logs, precisions))
    finally:
        sys.setswitchinterval(interval)
    assert together == list(map(logs, precisions))
    assert flint.ctx.prec == before


def test_flint_is_imported_only_when_it_is_needed():
    code = "import sys; from ttrviz.formula.formula import formula; formula('k0(x)'); print('flint' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "False"
