"""cdf, quantile, sample and integrate."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats
from scipy.interpolate import PchipInterpolator

import ttrviz as tv

Q = np.array([1e-250, 1e-30, 1e-8, 0.01, 0.3, 0.5, 0.77, 1 - 1e-9])
KNOTS, HEIGHTS = np.array([0, 1, 1.5, 3, 4, 4.5, 7]), np.array([0, 0, 2, 0.5, 3, 1, 0])
TABLE = PchipInterpolator(KNOTS, HEIGHTS).antiderivative()
HISTOGRAM = stats.rv_histogram((np.arange(600) % 7, np.linspace(0, 6, 601)), density=False)


def regularized(a, b):
    return lambda x: mp.betainc(a, b, 0, x, regularized=True)


LAWS = {
    "normal": (tv.hermite(), lambda x: mp.erfc(-x) / 2, [-26, -9, -1, 0, 0.3, 5]),
    "far and narrow": (
        tv.hermite().affine(2**30, -(2**-10)),
        lambda x: mp.erfc(1024 * (2**30 - x)) / 2,
        2**30 - Q / 99,
    ),
    "gamma": (tv.laguerre(-0.5), lambda x: mp.erf(mp.sqrt(x)), [1e-300, 1e-12, 0.3, 5, 30]),
    "strong pole": (tv.weight("x^-0.999", 0, 1), lambda x: x ** mp.mpf("0.001"), [1e-320, 1e-100, 0.5]),
    "high power": (tv.weight("x^200 (1 - x)^0.5", 0, 1), regularized(201, 1.5), [0.05, 0.5, 0.99]),
    "end at 1": (tv.weight("(x - 1)^-0.5", 1, 2), lambda x: mp.sqrt(x - 1), [1 + 2**-52, 1 + 1e-9, 1.5]),
    "logarithm": (tv.weight("-log(x)", 0, 1), lambda x: x - x * mp.log(x), [1e-200, 1e-5, 0.9]),
    "slow end": (tv.weight("1 / (x log(x)^2)", 0, "1/e"), lambda x: -1 / mp.log(x), [1e-300, 1e-5, 0.3]),
    "flat end": (tv.weight("exp(-1/x) / x^2", 0, 1), lambda x: mp.exp(1 - 1 / x), [0.002, 0.1, 0.9]),
    "Cauchy": (tv.weight("1 / (1 + x^2)"), lambda x: mp.atan2(1, -x) / mp.pi, [-1e200, -1e5, 0.5, 1e5]),
    "kink": (tv.weight("exp(-abs(x - 1/3))"), lambda x: mp.exp(x - mp.mpf(1) / 3) / 2, [-600, -1, 1 / 3]),
    "hidden peak": (
        tv.weight("1 + 1e6 exp(-(1e6 (x - 0.375))^2) / sqrt(pi)", 0, 1),
        lambda x: (x + mp.erfc(1e6 * (0.375 - x)) / 2) / 2,
        [1e-9, 0.3, 0.375 - 1e-6, 0.375, 0.9],
    ),
    "function": (tv.weight(np.sqrt, 0, 4), lambda x: x**1.5 / 8, [1e-100, 0.1, 3.9]),
    "SciPy's beta": (stats.beta(0.5, 0.3), regularized(0.5, 0.3), [1e-40, 0.2, 1 - 1e-12]),
    "SciPy's Cauchy": (stats.cauchy(), lambda x: mp.atan2(1, -x) / mp.pi, [-1e50, 0.5, 1e5]),
    "lognormal": (stats.lognorm(2), lambda x: mp.ncdf(mp.log(x) / 2), [1e-12, 1, 1e3]),
    "table": (tv.tabulated(KNOTS, HEIGHTS), lambda x: TABLE(float(x)) / TABLE(7), [1 + 1e-9, 1.2, 3.5, 6]),
    "lines": (tv.tabulated([0, 1, 2], [0, 1, 0], "linear"), lambda x: x * x / 2, [1e-100, 0.3, 1]),
    "histogram": (HISTOGRAM, lambda x: HISTOGRAM.cdf(float(x)), [0.015, 2.222, 5.555]),
    "induced": (
        tv.jacobi(-0.5, -0.5).induced(40),
        lambda x: (mp.acos(-x) + mp.sin(80 * mp.acos(-x)) / 80) / mp.pi,
        [-1 + 1e-12, -0.3, 0.41, 0.999],
    ),
    "induced tail": (
        tv.hermite().induced(1),
        lambda x: mp.gammainc(1.5, x * x, regularized=True) / 2,
        [-25, -3, -0.5],
    ),
    "mixture": (
        tv.laguerre() + 3 * tv.hermite().normalized().affine(50, 2),
        lambda x: (max(-mp.expm1(-x), 0) + 3 * mp.erfc((50 - x) / 2) / 2) / 4,
        [-1, 1e-20, 2, 47, 53],
    ),
    "masses and a density": (
        tv.convolve(tv.masses([0, 10], [3, 1]), tv.laguerre()),
        lambda x: (3 * -mp.expm1(-x) + max(-mp.expm1(10 - x), 0)) / 4,
        [1e-50, 4, 11],
    ),
}


@pytest.mark.parametrize("name", LAWS)
def test_the_distribution_function_and_its_inverse_are_right_in_relative_terms(name):
    mu, cdf, x = LAWS[name]
    mu = mu if isinstance(mu, tv.Measure) else tv.from_scipy(mu)
    with mp.workdps(50):
        true = np.array([float(cdf(mp.mpf(float(each)))) for each in x])
    assert_allclose(mu.cdf(x), true, rtol=3e-14)
    # A quantile is right if the probability lies between those at the doubles a few steps to each side.
    found = mu.quantile(true)
    below, above = (mu.cdf(found + steps * np.spacing(abs(found))) for steps in (-4, 4))
    assert (below <= true * (1 + 1e-14)).all() and (true * (1 - 1e-14) <= above).all()


def test_quantiles_in_both_tails():
    assert_allclose(tv.from_scipy(stats.norm()).quantile(Q), special.ndtri(Q), rtol=2e-15, atol=1e-15)
    assert_allclose((tv.laguerre() + tv.laguerre()).quantile(Q), -np.log1p(-Q), rtol=1e-14)


def test_the_ends_and_the_shapes():
    mu = tv.weight("(x - 0.1)^-0.9", 0.1, "inf").times("exp(-x)")
    assert mu.cdf([[-np.inf, 0.1], [1e300, np.inf]]).tolist() == [[0, 0], [1, 1]]
    assert mu.quantile([0, 1]).tolist() == [0.1, np.inf]
    assert (np.shape(mu.cdf(1)), mu.quantile([]).shape, mu.sample((2, 0)).shape) == ((), (0,), (2, 0))


def test_steps_are_continuous_from_the_right_and_a_quantile_is_the_least_point():
    mu, x = tv.masses(np.arange(10)).affine(0, 0.1), np.arange(10) / 10
    assert_allclose([mu.cdf(x), mu.cdf(np.nextafter(x, -1))], [x + 0.1, x], rtol=1e-15)
    assert mu.quantile(np.arange(1, 11) / 10).tolist() == x.tolist()
    assert mu.quantile([0, 0.31, 0.999]).tolist() == [0, 0.3, 0.9]


def test_a_quantile_rests_on_a_mass_and_at_the_start_of_a_gap():
    mu = tv.weight("1", 0, 1) + tv.masses([0.5], [2]) + tv.weight("1", 3, 4)
    assert_allclose(
        mu.quantile([0.1, 0.125, 0.4, 0.625, 0.7, 0.75, 0.8]), [0.4, 0.5, 0.5, 0.5, 0.8, 1, 3.2], rtol=1e-14
    )


def test_a_lattice_is_summed_far_into_its_tail():
    law, k = stats.poisson(1000), np.array([200, 900, 1000, 1100])
    with mp.workdps(30):
        true = [float(mp.gammainc(each + 1, 1000, regularized=True)) for each in k.tolist()]
    assert_allclose(tv.from_scipy(law).cdf(k + 0.5), true, rtol=1e-11)
    assert tv.from_scipy(law).quantile(Q[2:]).tolist() == law.ppf(Q[2:]).tolist()
    assert tv.from_scipy(law).quantile([0, 1]).tolist() == [0, np.inf]


def test_many_masses_do_not_pile_up_roundings():
    count = 300_000
    mu = tv.masses(np.arange(count + 1), np.r_[np.full(count, 0.1), 1 / 3])
    assert_allclose(mu.cdf(count / 2 - 1), count / 20 / (count / 10 + 1 / 3), rtol=1e-14)


def test_a_tail_that_a_function_cannot_give_is_flagged():
    mu = tv.weight(lambda x: np.exp(-x * x) * 1e-280)
    assert_allclose(mu.cdf(-2), special.erfc(2) / 2, rtol=1e-13)
    with pytest.warns(tv.AccuracyWarning, match="underflow"):
        mu.cdf(-9)


@pytest.mark.parametrize("name", ["normal", "gamma", "Cauchy", "table", "induced", "hidden peak"])
def test_draws_from_the_table_are_the_quantiles_of_their_uniform_numbers(name):
    mu = LAWS[name][0]
    x = mu.sample(20_000, rng=5)
    # At a pole or a narrow peak, the step to the next double alone has more than 1e-12 of the mass.
    below, above = (mu.cdf(x + steps * np.spacing(abs(x))) for steps in (-4, 4))
    q = np.random.default_rng(5).random(20_000)
    assert (below - 1e-12 <= q).all() and (q <= above + 1e-12).all()


@pytest.mark.parametrize(
    ("mu", "cdf"),
    [
        (tv.laguerre() + tv.laguerre().affine(0, -1), stats.laplace.cdf),
        (tv.convolve(*[tv.laguerre()] * 3).affine(1, 2), stats.gamma(3, 1, 2).cdf),
    ],
)
def test_draws_follow_the_law_in_any_leading_stretch(mu, cdf):
    x = mu.sample(8_000, rng=0)
    assert min(stats.kstest(x, cdf).pvalue, stats.kstest(x[:500], cdf).pvalue) > 0.01


def test_draws_of_masses_and_their_generator():
    mu, generator = tv.masses([1, 2, 5], [1, 3, 6]), np.random.default_rng(3)
    first, second = mu.sample(10_000, generator), mu.sample(10_000, generator)
    q = np.random.default_rng(3).random(10_000)
    assert first.tolist() == np.select([q < 0.1, q < 0.4], [1, 2], 5).tolist()
    assert first.tolist() == mu.sample(10_000, 3).tolist() != second.tolist()


@pytest.mark.parametrize(
    ("mu", "f", "true"),
    [
        (tv.laguerre(-0.5), "log(x)", np.pi**0.5 * special.digamma(0.5)),
        (tv.jacobi(), "1 / (1 + 2500 x^2)", np.arctan(50) / 25),
        (tv.jacobi() + tv.masses([3]), lambda x: abs(x - 0.3), 1.09 + 2.7),
        (tv.hermite(), lambda x: np.exp(2j * x), np.pi**0.5 / np.e),
        (tv.laguerre(), lambda x: np.array([x, x**3]), [1, 6]),
        (tv.from_scipy(stats.cauchy()), "1 / (1 + x^2)", 0.5),
        (tv.from_scipy(stats.cauchy()), "abs(x)^0.5", 2**0.5),
        (tv.jacobi().induced(1), "abs(x)", 0.75),
        (tv.jacobi().induced(1), np.abs, 0.75),
        (tv.tabulated([-1, 1], [1, 1]).induced(1), "abs(x)", 0.75),
        (tv.convolve(tv.masses([-1, 1]), tv.jacobi()), "abs(x - 1)", 5),
        (tv.convolve(tv.hermite(), tv.hermite()), "cos(x)", np.pi / np.e**0.5),
    ],
)
def test_integrals(mu, f, true):
    assert_allclose(mu.integrate(f), true, rtol=2e-14)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda mu: mu.cdf(np.nan), "NaN"),
        (lambda mu: mu.cdf(1j), "real"),
        (lambda mu: mu.quantile([0.5, 1.5]), "from 0 to 1, not 1.5"),
        (lambda mu: mu.quantile(np.nan), "from 0 to 1"),
        (lambda mu: mu.sample(-1), "at least 0"),
        (lambda mu: mu.sample(2.5), "whole number"),
        (lambda mu: mu.sample((10**5, 10**5)), "limit"),
        (lambda mu: mu.sample(3, rng="seed"), "rng must be"),
        (lambda mu: mu.integrate("1/x"), "not integrable"),
        (lambda mu: mu.times("x - 1").cdf(1), "negative"),
        (lambda mu: tv.from_moments([1, 0, 1]).sample(1), "fix no distribution function"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(tv.TtrvizError, match=cause):
        call(tv.laguerre())


@pytest.mark.parametrize(("count", "levels"), [(200, 93), (1000, 337), (100_000, 7919)])
def test_a_percentile_of_tied_data_is_the_value_at_its_rank(count, levels):
    data, percents = np.sort(np.arange(count) % levels), np.arange(1, 100)
    assert np.array_equal(tv.samples(data).quantile(percents / 100), data[percents * count // 100 - 1])


@pytest.mark.parametrize(
    ("mu", "ends"),
    [
        (tv.weight("max(0, 1 - |x|)"), (-1, 1)),
        (tv.weight("(x > 2) exp(-x)"), (2, np.inf)),
        (tv.weight("x < 0.25", 0, 1).affine(1, -2), (0.5, 1)),
        (tv.jacobi().times("x > 0.5") + tv.masses([0.75]), (0.5, 1)),
        (tv.tabulated([0, 1, 2, 3, 4], [0, 0, 1, 0, 0]), (1, 3)),
        (tv.tabulated([0, 1], [1, 1]).times("x > 0.25"), (0.25, 1)),
        (tv.convolve(tv.weight("max(0, 1 - |x|)"), tv.weight("1", 0, 1)), (-1, 2)),
        (tv.weight(lambda x: np.maximum(0, 1 - abs(x)), -3, 3), (-1, 1)),
        (tv.weight("exp(-x^2)", -100, 100), (-100, 100)),
        (tv.weight(lambda x: np.exp(-(x**2)), -100, 100), (-100, 100)),
    ],
)
def test_the_outermost_quantiles_are_where_the_mass_ends(mu, ends):
    assert_allclose(mu.quantile([0, 1]), ends, rtol=1e-14, atol=0)


@pytest.mark.parametrize("scale", [1e-3, -1e-3])
@pytest.mark.parametrize("source", [tv.weight("1", 0, 1), tv.tabulated([0, 1], [1, 1])])
def test_far_from_zero_an_end_is_not_rounded_onto_the_argument(source, scale):
    found = source.affine(1e12, scale).cdf(1e12 + np.sign(scale) * 2.0**-10)
    assert_allclose(found, 1000 / 1024 if scale > 0 else 24 / 1024, rtol=1e-13, atol=0)


def test_far_from_zero_a_shift_is_not_rounded():
    ramp = tv.weight("x", 0, 1).affine("1000000000000.1")
    assert_allclose([ramp.density(1e12 + 0.5), ramp.cdf(1e12 + 0.5)], [0.4, 0.16], rtol=1e-14, atol=0)


def test_far_from_zero_the_places_of_a_convolution_keep_their_digits():
    near = tv.masses([0.1, 0.10001, 0.3])
    far = tv.convolve(near, tv.masses([1e12]))
    assert_allclose(far.integrate("(x - 1e12)^2"), 0.1**2 + 0.10001**2 + 0.3**2, rtol=1e-14, atol=0)
    assert_allclose(tv.convolve(far, tv.weight("1", 0, 1)).integrate("x - 1e12"), 2.00001, rtol=1e-13, atol=0)


def test_sums_that_doubles_cannot_hold_are_warned_of():
    with pytest.warns(tv.AccuracyWarning, match="rounded to few digits"):
        tv.convolve(tv.masses([0.1, 0.3]), tv.masses([0, 1e12])).integrate("(x > 1) (x - 1e12)^2")
    with pytest.warns(tv.AccuracyWarning, match="rounded to few digits"):
        tv.convolve(tv.weight("1", 0, 1).affine(1e12), tv.weight("1", 0, 1)).density(1e12 + 0.5)


@pytest.mark.parametrize(
    ("mu", "ends"),
    [
        (tv.from_scipy(stats.poisson(3)).times("x < 5"), [0, 4]),
        (tv.from_scipy(stats.poisson(3)).times("x < 5000.5"), [0, 5000]),
        (tv.from_scipy(stats.poisson(3)).times("x > 2"), [3, np.inf]),
        (tv.from_scipy(stats.poisson(3)).times("x exp(-x^2)"), [1, np.inf]),
        (tv.from_scipy(stats.poisson(3)).affine(scale=-2).times("x > -7"), [-6, 0]),
        (tv.from_scipy(stats.binom(9000, 0.5)).times("x (9000 - x)"), [1, 8999]),
        (tv.from_scipy(stats.dlaplace(1)).times("abs(x) <= 3"), [-3, 3]),
        (tv.convolve(stats.poisson(3), stats.poisson(2)), [0, np.inf]),
        (tv.convolve(stats.poisson(3), stats.poisson(2)).times("x < 5"), [0, 4]),
        (tv.convolve(tv.from_scipy(stats.poisson(3)).times("x < 5"), tv.masses([1, 2])), [1, 6]),
    ],
)
def test_a_multiplier_moves_the_ends_of_a_lattice(mu, ends):
    assert mu.quantile([0, 1]).tolist() == ends
