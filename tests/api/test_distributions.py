"""SciPy's distributions: all that it ships, those with hidden features, and those off the integers."""

import math
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats
from scipy.stats._distr_params import distcont, distdiscrete

import ttrviz as tv
from ttrviz.core.caches import cold_start
from ttrviz.core.errors import TooFewCoefficients
from ttrviz.quadrature.function import Function

LEFT_OUT = {
    "levy_stable": "each value of its density is a numerical integral, and takes milliseconds",
    "studentized_range": "each value of its density is a double integral",
    "kstwo": "its density is a numerical derivative, which is slow and has kinks",
}
SHIPPED = [(name, shapes) for name, shapes in distcont + distdiscrete if isinstance(name, str) and name not in LEFT_OUT]
# The tails of these have no third moment, which the second coefficient a_2 needs.
MOMENTS_END = {
    *("alpha", "cauchy", "crystalball", "dpareto_lognorm", "foldcauchy", "halfcauchy", "kappa3", "landau"),
    *("levy", "levy_l", "lomax", "pareto", "rel_breitwigner", "skewcauchy", "t"),
}
WARNED_OF = {
    "fisk": "its third moment barely exists, and reaches beyond the range of doubles",
    "kstwobign": "SciPy's density integrates to 1 + 9e-10",
}
NOT_SMOOTH = {
    "ksone": "it has a jump at 1/n, and a weaker break at each multiple of that",
    "kstwobign": "the mass that is amiss is searched for with the full scan",
}


def mean_and_deviation(distribution):
    r = tv.recurrence(tv.from_scipy(distribution), 2)
    assert_allclose(r.b[0], 1, rtol=1e-14, atol=0)
    return r.a[0], r.b[1]


def true_mean_and_deviation(law):
    """SciPy's own, except where it has none or takes many seconds to integrate for them."""
    name, shapes = law.dist.name, law.args
    if name.startswith("vonmises"):
        k = np.arange(1, 60)
        cosines = special.ive(k, *shapes) / special.ive(0, *shapes)
        return 0, math.sqrt(math.pi**2 / 3 + 4 * np.sum((-1.0) ** k * cosines / k**2))
    if name == "ksone":
        # The survival function is a polynomial between multiples of 1/n, and negligible past 150 of them.
        t, w = np.polynomial.legendre.leggauss(6)
        x = (np.arange(150)[:, None] + (1 + t) / 2) / shapes[0]
        terms = law.sf(x) * w / (2 * shapes[0])
        return terms.sum(), math.sqrt((2 * x * terms).sum() - terms.sum() ** 2)
    if name == "kappa4" and np.isnan(law.mean()):
        mean = law.expect()
        return mean, math.sqrt(law.expect(lambda x: (x - mean) ** 2))
    return law.mean(), law.std()


@pytest.fixture
def points(monkeypatch):
    """The number of points in each call of a weight's function."""
    counts, values = [], Function.values
    monkeypatch.setattr(Function, "values", lambda self, x: counts.append(x.size) or values(self, x))
    with cold_start():
        yield counts


@pytest.mark.parametrize(("name", "shapes"), SHIPPED, ids=[name for name, _ in SHIPPED])
@pytest.mark.exhaustive
def test_every_distribution_gives_its_mean_and_deviation_or_has_too_few_moments(name, shapes, points):
    law = getattr(stats, name)(*shapes)
    if name in MOMENTS_END:
        with pytest.raises(TooFewCoefficients, match=f"moments of {name}"):
            mean_and_deviation(law)
        return
    with warnings.catch_warnings():
        if name in WARNED_OF:
            warnings.simplefilter("ignore", tv.AccuracyWarning)
        found = mean_and_deviation(law)
    with warnings.catch_warnings(action="ignore"):
        mean, deviation = true_mean_and_deviation(law)
    # SciPy integrates for many of its moments, to about this.
    assert_allclose(found, [mean, deviation], rtol=0, atol=1e-8 * deviation)
    if isinstance(law.dist, stats.rv_continuous) and name not in NOT_SMOOTH:
        assert sum(points) <= 10_000


@pytest.mark.parametrize(
    "law", [stats.norm(), stats.beta(2, 3), stats.irwinhall(10), stats.gamma(1e5), stats.pearson3(0.1)], ids=range(5)
)
def test_a_smooth_density_is_called_sparingly(law, points):
    r = tv.recurrence(tv.from_scipy(law), 20)
    assert_allclose(r.b[1], law.std(), rtol=1e-10, atol=0)
    assert sum(points) <= 10_000


def test_a_tail_that_cancels_still_tells_where_the_moments_end():
    with pytest.raises(TooFewCoefficients, match="end at degree 7"):
        tv.recurrence(tv.from_scipy(stats.jf_skew_t(8, 4)), 5)


@pytest.mark.parametrize("bins", [7, 60, 1000])
def test_a_histogram(bins):
    rng = np.random.default_rng(bins)
    edges, counts = np.sort(rng.uniform(-3, 5, bins + 1)), rng.integers(0, 9, bins)
    law = stats.rv_histogram((counts, edges), density=False)
    shares, centres = counts / counts.sum(), (edges[1:] + edges[:-1]) / 2
    mean = shares @ centres
    variance = shares @ ((centres - mean) ** 2 + np.diff(edges) ** 2 / 12)
    assert_allclose(mean_and_deviation(law), [mean, variance**0.5], rtol=1e-13, atol=0)


def mixed_moments(share, at, width):
    """Of a standard normal with a share of its mass moved to a narrow one."""
    return share * at, math.sqrt(1 - share + share * (width**2 + at**2) - (share * at) ** 2)


NARROW_PARTS = [(0.5, 0.7321, 1e-3), (0.01, 2.345, 1e-6), (1e-6, -1.234, 1e-5), (0.1, 1234.5, 1e-2)]


@pytest.mark.parametrize(("share", "at", "width"), NARROW_PARTS)
def test_a_mixture_with_a_narrow_part(share, at, width):
    law = stats.Mixture([stats.Normal(), stats.Normal(mu=at, sigma=width)], weights=[1 - share, share])
    assert_allclose(mean_and_deviation(law), mixed_moments(share, at, width), rtol=1e-11, atol=1e-14)


class Spiked(stats.rv_continuous):
    def _argcheck(self, share, at, width):
        return width > 0

    def _pdf(self, x, share, at, width):
        return (1 - share) * stats.norm.pdf(x) + share * stats.norm.pdf(x, at, width)


class SpikedWithCdf(Spiked):
    def _cdf(self, x, share, at, width):
        return (1 - share) * stats.norm.cdf(x) + share * stats.norm.cdf(x, at, width)


@pytest.mark.parametrize(("share", "at", "width"), NARROW_PARTS)
def test_the_cdf_shows_where_a_narrow_part_is(share, at, width):
    law, (mean, deviation) = SpikedWithCdf()(share, at, width), mixed_moments(share, at, width)
    assert_allclose(mean_and_deviation(law), [mean, deviation], rtol=1e-11, atol=1e-14)
    assert_allclose(tv.from_scipy(law).times("x^2").moments(1), mean**2 + deviation**2, rtol=1e-11, atol=0)


def test_without_a_cdf_a_narrow_part_is_scanned_for_or_warned_of():
    found = mean_and_deviation(Spiked()(0.01, 0.7321, 2e-4))
    assert_allclose(found, mixed_moments(0.01, 0.7321, 2e-4), rtol=1e-11, atol=0)
    with pytest.warns(tv.AccuracyWarning, match="integrates to 0.99, not 1"):
        mean_and_deviation(Spiked()(0.01, 2.345, 1e-9))


def spaced_poisson(rate, start, step):
    class SpacedPoisson(stats.rv_discrete):
        def _pmf(self, x):
            return stats.poisson.pmf(np.floor((x - start) / step + 0.5), rate)

    return SpacedPoisson(a=start, inc=step)


@pytest.mark.parametrize(
    ("rate", "start", "step", "loc"),
    [(3, 0, 2, 0), (3, 1, 2, 0.25), (3, 0.5, 1, 0), (3, -1.5, 0.25, 7), (3, 0, 0.1, 0), (5000, 2, 3, 0)],
)
def test_a_lattice_with_another_step_or_start(rate, start, step, loc):
    r = tv.recurrence(tv.from_scipy(spaced_poisson(rate, start, step)(loc=loc)), 6)
    k = np.arange(6)
    assert_allclose(r.a, loc + start + step * (rate + k), rtol=1e-11, atol=0)
    assert_allclose(r.b[1:], step * np.sqrt(rate * k[1:]), rtol=1e-11, atol=0)


class Even(stats.rv_discrete):
    def _pmf(self, x):
        return np.full(np.shape(x), 0.25)


@pytest.mark.parametrize(("a", "b", "inc"), [(0, 6, 2), (1, 11, 3), (0, 0.3, 0.1)])
def test_a_finite_lattice_has_its_last_point_and_no_more(a, b, inc):
    mu = tv.from_scipy(Even(a=a, b=b, inc=inc))
    assert_allclose(tv.gauss(mu, 4).nodes, a + inc * np.arange(4), rtol=0, atol=1e-14)
    with pytest.raises(tv.TtrvizError, match="4 distinct points"):
        tv.recurrence(mu, 5)


def test_a_lattice_that_does_not_start_at_its_lower_bound():
    class Odd(stats.rv_discrete):
        def _pmf(self, k):
            return k % 2 / 3

    assert_allclose(tv.gauss(tv.from_scipy(Odd(a=0, b=6, inc=2)), 3).nodes, [1, 3, 5], rtol=1e-14, atol=0)


def test_masses_that_do_not_add_up_to_one_are_warned_of():
    class Short(stats.rv_discrete):
        def _pmf(self, k):
            return 0.9 * np.exp(-3) * 3.0**k / special.factorial(k)

    with pytest.warns(tv.AccuracyWarning, match="add up to 0.9, not 1"):
        mean_and_deviation(Short())


def test_a_lattice_without_a_positive_step_is_refused():
    with pytest.raises(tv.TtrvizError, match="must be positive"):
        tv.from_scipy(Even(a=0, b=6, inc=0))


def test_a_lattice_is_summed_until_it_has_all_its_mass():
    class TwoHumps(stats.rv_discrete):
        def _pmf(self, k):
            return 0.75 * stats.poisson.pmf(k, 2) + 0.25 * stats.poisson.pmf(k, 3000)

    assert_allclose(mean_and_deviation(TwoHumps())[0], 751.5, rtol=1e-11, atol=0)


def test_a_long_list_as_a_parameter():
    p = np.linspace(0, 1, 200)
    assert_allclose(mean_and_deviation(stats.poisson_binom(p)), [100, (p @ (1 - p)) ** 0.5], rtol=1e-13, atol=0)


def test_a_list_as_a_parameter_is_saved(tmp_path):
    mu = tv.from_scipy(stats.poisson_binom([0.1, 0.6, 0.7], loc=2))
    tv.save(mu, tmp_path / "mu.json")
    assert tv.load(tmp_path / "mu.json") == mu
    assert_allclose(mu.moments(2), [1, 3.4], rtol=1e-14, atol=0)
    for many in (stats.poisson_binom([[0.1, 0.6], [0.2, 0.3]]), stats.gamma([1, 2]), stats.poisson([1, 2])):
        with pytest.raises(tv.TtrvizError, match="arrays"):
            tv.from_scipy(many)


@pytest.mark.parametrize(
    "law",
    [
        *(stats.geom(1e-9), stats.geom(1e-14), stats.nbinom(0.5, 1e-10), stats.dlaplace(1e-9), stats.planck(1e-8)),
        *(stats.poisson(1e11), stats.poisson(1e15), stats.binom(10**13, 0.5), stats.randint(0, 10**9)),
    ],
)
def test_a_lattice_that_is_too_wide_to_sum_says_so(law):
    with pytest.raises(tv.TtrvizError, match="integers that can be summed"):
        tv.recurrence(law, 3)


def test_a_lattice_beyond_the_integers_of_doubles_says_so():
    with pytest.raises(tv.TtrvizError, match="one integer from the next"):
        tv.recurrence(stats.poisson(1e20), 3)


def test_a_power_with_a_far_cutoff_has_all_its_moments():
    class CutOff(stats.rv_discrete):
        def _logpmf(self, k):
            return -4 * np.log(k) - k / 1e11 - math.log(special.zeta(4))

        def _pmf(self, k):
            return np.exp(self._logpmf(k))

    with pytest.warns(tv.AccuracyWarning, match="too long to sum"):
        tv.recurrence(CutOff(a=1), 3)


def test_a_finite_lattice_that_just_fits_is_summed_whole():
    count = 600_000
    true = [(count - 1) / 2, math.sqrt((count**2 - 1) / 12)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tv.AccuracyWarning)
        assert_allclose(mean_and_deviation(stats.randint(0, count)), true, rtol=1e-13, atol=0)


@pytest.mark.parametrize(("name", "shapes"), SHIPPED, ids=[name for name, _ in SHIPPED])
def test_every_distribution_is_known_by_its_name(name, shapes, tmp_path):
    mu = tv.from_scipy(getattr(stats, name)(*shapes))
    tv.save(mu, tmp_path / "mu.json")
    assert tv.load(tmp_path / "mu.json") == mu


def laplace_density(*args):
    return np.exp(-abs(args[-1])) / 2


def subclass(parent, **methods):
    return type("Mine", (type(parent),), methods)


def with_settings(distribution, **settings):
    vars(distribution).update(settings)
    return distribution


CHANGED = {
    "hook": (lambda: subclass(stats.norm, _pdf=laplace_density)(name="norm")(), 0, 2),
    "public method": (lambda: subclass(stats.norm, pdf=laplace_density)(name="norm"), 0, 2),
    "instance": (lambda: with_settings(type(stats.norm)(name="norm"), _pdf=laplace_density), 0, 2),
    "frozen instance": (lambda: with_settings(stats.norm(), pdf=laplace_density), 0, 2),
    "not periodic": (
        lambda: subclass(stats.vonmises, _pdf=lambda _, x, kappa: laplace_density(x))(name="vonmises")(1),
        0,
        2,
    ),
    "attribute xk": (lambda: subclass(stats.laplace, xk=[0, 1], pk=[0.5, 0.5], _pdf=laplace_density)(), 0, 2),
    "masses": (lambda: subclass(stats.poisson, _pmf=lambda _, k, mu: 0.5 ** (k + 1))(name="poisson")(3), 1, 2),
    "spaced masses": (lambda: subclass(stats.poisson, _pmf=lambda _, k, mu: 0.5 ** (k / 2 + 1))(inc=2)(3), 2, 8),
}


@pytest.mark.parametrize("name", CHANGED)
def test_a_changed_density_is_not_read_or_saved_as_its_family(name, tmp_path):
    make, mean, variance = CHANGED[name]
    assert_allclose(mean_and_deviation(make()), [mean, math.sqrt(variance)], rtol=1e-12, atol=1e-13)
    with pytest.raises(tv.TtrvizError, match="never saved"):
        tv.save(make(), tmp_path / "mu.json")


def test_a_support_that_is_changed_on_scipys_own_instance(monkeypatch, tmp_path):
    before = tv.from_scipy(stats.expon())
    tv.save(before, tmp_path / "mu.json")
    monkeypatch.setattr(stats.expon, "a", 1.0)
    with pytest.warns(tv.AccuracyWarning, match="integrates to 0.367"):
        assert_allclose(tv.recurrence(stats.expon(), 1).a, 2, rtol=1e-13)
    with pytest.raises(tv.TtrvizError, match="never saved"):
        tv.save(stats.expon(), tmp_path / "other.json")
    with cold_start():
        for mu in (before, tv.load(tmp_path / "mu.json")):
            assert_allclose(mu.moments(2), [1, 1], rtol=1e-13)


def test_a_setting_counts_as_it_was_when_the_measure_was_made(monkeypatch, tmp_path):
    def log_density(mu):
        return mu.parts[0].source.density.values(np.array([0.3]))

    law = stats.levy_stable(1.5, 0.5)
    plain, s1 = tv.from_scipy(law), law.logpdf(0.3)
    tv.save(plain, tmp_path / "mu.json")
    law.parameterization = "S0"
    changed, s0 = tv.from_scipy(law), law.logpdf(0.3)
    law.parameterization = "S1"
    monkeypatch.setitem(vars(stats.levy_stable), "parameterization", "S0")
    measures = (
        plain,
        tv.load(tmp_path / "mu.json"),
        tv.from_scipy(law),
        changed,
        tv.from_scipy(stats.levy_stable(1.5, 0.5)),
    )
    assert_allclose(np.ravel([log_density(mu) for mu in measures]), [s1, s1, s1, s0, s0], rtol=1e-12)
    assert plain != changed
    with pytest.raises(tv.TtrvizError, match="never saved"):
        tv.save(changed, tmp_path / "other.json")
