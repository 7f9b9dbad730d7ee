"""Every kind of source against every operation: it is right, or is refused by name. Two kinds are added here."""

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import ttrviz as tv
from ttrviz.formula.tree import ONE
from ttrviz.measures.part import Part, Source
from ttrviz.quadrature.multipliers import multiplied
from ttrviz.sources.gauss_rules import KnownByRules
from ttrviz.sources.moments import Moments


def cantor_rule(degree, bits):
    """From its moments, which follow from X = (X + 2 B) / 3 for a fair bit B."""
    m = [Fraction(1)]
    for k in range(1, 2 * (degree // 2 + 1)):
        m.append(sum(math.comb(k, j) * 2 ** (k - j) * m[j] for j in range(k)) / (2 * (3**k - 1)))
    return Moments(tuple(m), (Fraction(0),) * len(m)).nodes(ONE, degree, bits)


@dataclass(frozen=True)
class Cantor(KnownByRules):
    words = "the Cantor measure"
    span = (0.0, 1.0)

    def rule(self, degree, bits):
        return cantor_rule(degree, bits)


@dataclass(frozen=True)
class BareCantor(Source):
    """It says no more than a source must."""

    words = "a bare Cantor measure"

    def nodes(self, multiplier, degree, bits):
        return cantor_rule(degree + 2, bits).changed(lambda nodes: multiplied(nodes, multiplier, bits))


class Truth(NamedTuple):
    """A rule that has the measure's integrals, on each side of every cut below, and its density at 0.4."""

    x: np.ndarray
    w: np.ndarray
    density: float = 0.0

    def integral(self, f):
        return self.w @ f(self.x)


def of_density(density):
    t, w = np.polynomial.legendre.leggauss(20)
    x = (np.arange(10)[:, None] + (t + 1) / 2).ravel() / 10
    return Truth(x, np.tile(w / 20, 10) * density(x), density(0.4))


def of_cantor(depth=12):
    """Each of the smallest copies becomes two points with its mean and its variance, of 1/8 for the whole."""
    starts = np.array(list(itertools.product((0, 2), repeat=depth))) @ 3.0 ** -np.arange(1, depth + 1)
    x = (starts[:, None] + 3.0**-depth * (0.5 + np.array([-1, 1]) / 8**0.5)).ravel()
    return Truth(x, np.full(len(x), 1 / len(x)))


AT, MASS = np.linspace(0.03, 0.99, 9), np.arange(1.0, 10)
ROTATION = np.eye(9) - 2 / 9
UNIFORM, RAMP = of_density(np.ones_like), of_density(lambda x: 1 + x)
DISTRIBUTION = {"cdf", "quantile", "sample"}
AT_POINTS = DISTRIBUTION | {"density", "restricted"}
# The measure, the truth, and what it refuses.
KINDS = {
    "formula": (lambda: tv.weight("1 + x", 0, 1), RAMP, set()),
    "function": (lambda: tv.weight(lambda x: 1 + x, 0, 1), RAMP, {"save"}),
    "table": (lambda: tv.tabulated([0, 0.25, 1], [1, 1.25, 2], "linear"), RAMP, set()),
    "masses": (lambda: tv.masses(AT, MASS), Truth(AT, MASS), set()),
    "lattice": (
        lambda: tv.from_scipy(stats.binom(8, 0.5)).affine(0.03, 0.12),
        Truth(AT, np.array([math.comb(8, k) / 256 for k in range(9)])),
        set(),
    ),
    "moments": (lambda: tv.from_moments([Fraction(1, k) for k in range(1, 61)]), UNIFORM, AT_POINTS),
    "coefficients": (
        lambda: tv.from_recurrence(np.full(30, 0.5), [1, *(k / (16 * k * k - 4) ** 0.5 for k in range(1, 30))]),
        UNIFORM,
        AT_POINTS,
    ),
    "matrix": (lambda: tv.from_matrix(ROTATION * AT @ ROTATION, ROTATION @ MASS**0.5), Truth(AT, MASS), {"restricted"}),
    "convolution": (
        lambda: tv.convolve(tv.weight("1", 0, 0.5), tv.weight("1", 0, 0.5)),
        of_density(lambda x: 0.5 - abs(x - 0.5)),
        {"restricted"},
    ),
    "cantor": (lambda: tv.Measure((Part(Cantor()),)), of_cantor(), AT_POINTS | {"save"}),
    "bare": (lambda: tv.Measure((Part(BareCantor()),)), of_cantor(), AT_POINTS | {"save", "integrate", "cauchy"}),
}


def mean_and_deviation(truth):
    mean = np.average(truth.x, weights=truth.w)
    return mean, np.average((truth.x - mean) ** 2, weights=truth.w) ** 0.5


def coefficients(mu, truth, folder):
    r = tv.recurrence(mu, 3)
    return [r.b[0] ** 2, r.a[0], r.b[1]], [truth.w.sum(), *mean_and_deviation(truth)]


def named_methods(mu, truth, folder):
    results = tv.compare(mu, 2, ["hd", "sp", "lz", "pcl"]).results
    return [results[key].b[1] for key in ("hd", "sp", "lz", "pcl")], mean_and_deviation(truth)[1]


def moved(mu, truth, folder):
    found = (3 * mu.affine(2, -0.5) + tv.masses([1])).moments(3)
    return found, [3 * truth.w @ (2 - truth.x / 2) ** k + 1 for k in range(3)]


def times(mu, truth, folder):
    return mu.times("1 + x^2").moments(2)[1], truth.integral(lambda x: x + x**3)


def induced(mu, truth, folder):
    mean, _ = mean_and_deviation(truth)
    return mu.induced(1).moments(3)[2], np.average(truth.x**2, weights=truth.w * (truth.x - mean) ** 2)


def convolved(mu, truth, folder):
    return tv.recurrence(tv.convolve(mu, mu), 2).b[1], 2**0.5 * mean_and_deviation(truth)[1]


def integrate(mu, truth, folder):
    return [mu.integrate("cos(x)"), mu.integrate(np.cos)], truth.integral(np.cos)


def cauchy(mu, truth, folder):
    r = tv.recurrence(mu.affine(1, -2), 2)
    return r.cauchy(5 + 1j)[0] * r.b[0], truth.integral(lambda x: 1 / (4 + 1j + 2 * x))


def cdf(mu, truth, folder):
    return mu.cdf(0.4), np.average(truth.x < 0.4, weights=truth.w)


def quantile(mu, truth, folder):
    _, share = cdf(mu, truth, folder)
    return (mu.quantile(share), 0.4) if truth.density else (mu.quantile(share - 1e-9), truth.x[truth.x < 0.4].max())


def sample(mu, truth, folder):
    mean, deviation = mean_and_deviation(truth)
    return abs(mu.sample(10_000, rng=0).mean() - mean) < 5 * deviation / 100, True


def density(mu, truth, folder):
    return mu.density(0.4), truth.density


def restricted(mu, truth, folder):
    return mu.restricted(0.2, 0.7).moments(1), truth.integral(lambda x: (x > 0.2) & (x < 0.7))


def save(mu, truth, folder):
    tv.save(mu, folder / "mu.json")
    return tv.load(folder / "mu.json") == mu, True


def plot(mu, truth, folder):
    (nodes,) = (layer for layer in tv.plots.measure.chart(mu, 3).layers if layer.style.label == "Gauss nodes")
    return nodes.shown @ nodes.x**5, truth.integral(lambda x: x**5)


OPERATIONS = (coefficients, named_methods, moved, times, induced, convolved, integrate, cauchy)
OPERATIONS += (cdf, quantile, sample, density, restricted, save, plot)
# A word of each refusal that says what was asked.
ASKED = dict.fromkeys(DISTRIBUTION, "distribution function") | {
    "density": "density",
    "restricted": "restriction",
    "save": "saved",
    "integrate": "integrals",
    "cauchy": "Cauchy integrals",
}


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize("kind", KINDS)
def test_it_is_right_or_is_refused_by_name(kind, operation, tmp_path):
    make, truth, refused = KINDS[kind]
    mu = make()
    if operation.__name__ not in refused:
        assert_allclose(*operation(mu, truth, tmp_path), rtol=1e-12, atol=0)
        return
    with pytest.raises(tv.TtrvizError, match=ASKED[operation.__name__]) as refusal:
        operation(mu, truth, tmp_path)
    assert mu.parts[0].source.words.partition(" on (")[0] in str(refusal.value)


def test_a_new_kind_is_described_and_claims_no_asymptote():
    mu = 2 * KINDS["cantor"][0]()
    assert repr(mu) == "<Measure: the Cantor measure (scaled by 2)>"
    assert r"\text{(the Cantor measure)}" in mu._repr_latex_()
    assert "no asymptote" in tv.plots.coefficients.chart(tv.compare(mu, 4, ["sp"])).title
