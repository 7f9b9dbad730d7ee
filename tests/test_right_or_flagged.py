"""Every public result on random measures with intervals, gaps and masses: right against mpmath, or flagged."""

import warnings
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import mpmath as mp
import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ttrviz as tv

DIGITS = 250
TOLERANCE = 1e-12


@cache
def beta_from(start, p, q):
    return mp.betainc(p, q, start, 1) if start else mp.beta(p, q)


@dataclass(frozen=True)
class Band:
    """height (x - lo)^left (hi - x)^right."""

    lo: float
    width: float
    left: float
    right: float
    height: float

    @property
    def hi(self):
        return self.lo + self.width

    def measure(self):
        ends = {"lo": self.lo, "hi": self.hi}
        text = f"{self.height} (x - lo)^({self.left}) (hi - x)^({self.right})"
        return tv.weight(text, self.lo, self.hi, parameters=ends)

    def integral(self, k, start=0):
        """Of x^k, from the share `start` of the band on."""
        lo, hi, p, q = (mp.mpf(str(value)) for value in (self.lo, self.hi, self.left, self.right))
        terms = (
            mp.binomial(k, j) * lo ** (k - j) * (hi - lo) ** j * beta_from(start, j + p + 1, q + 1)
            for j in range(k + 1)
        )
        return mp.mpf(str(self.height)) * (hi - lo) ** (p + q + 1) * mp.fsum(terms)


@dataclass(frozen=True)
class Drawn:
    bands: list
    masses: dict
    n: int

    def measure(self):
        pieces = [band.measure() for band in self.bands]
        if self.masses:
            pieces.append(tv.masses(list(self.masses), list(self.masses.values())))
        return sum(pieces)

    def moment(self, k):
        at_masses = (mp.mpf(mass) * mp.mpf(x) ** k for x, mass in self.masses.items())
        return mp.fsum([*(band.integral(k) for band in self.bands), *at_masses])


places = st.integers(-24, 24).map(lambda k: k / 4)
exponents = st.sampled_from([0, 0, -0.5, -0.9, 0.3, 2])
sizes = st.sampled_from([1.0, 1.0, 0.25, 1e-6, 1e-20])
bands = st.builds(Band, places, st.sampled_from([1 / 1024, 0.5, 1, 3]), exponents, exponents, sizes)
measures = st.builds(
    Drawn, st.lists(bands, min_size=1, max_size=3), st.dictionaries(places, sizes, max_size=3), st.integers(2, 14)
)


@pytest.fixture(autouse=True, scope="module")
def many_digits():
    with mp.workdps(DIGITS):
        yield


def unflagged(call):
    """The result, or None if it comes with a warning."""
    with warnings.catch_warnings(action="error", category=tv.AccuracyWarning), suppress(tv.AccuracyWarning):
        return call()


def true_polynomials(a, b, x):
    values = [0, 1 / b[0]]
    for k in range(len(a) - 1):
        values.append(((x - a[k]) * values[-1] - b[k] * values[-2]) / b[k + 1])
    return values[1:]


def assert_exact(rule, drawn):
    """With its prescribed nodes, a rule is the only one of its size and degree. Each sum is as right as its terms."""
    nodes, weights = [mp.mpf(x) for x in rule.nodes], [mp.exp(log_weight) for log_weight in rule.log_weights]
    assert rule.error < TOLERANCE
    for k in range(rule.degree + 1):
        terms = [w * x**k for x, w in zip(nodes, weights)]
        assert abs(mp.fsum(terms) - drawn.moment(k)) <= TOLERANCE * mp.fsum(map(abs, terms))


@given(measures)
def test_coefficients_and_moments(drawn):
    mu, truth = drawn.measure(), oracle.from_moments(drawn.moment, drawn.n, DIGITS)
    found = tv.recurrence(mu, drawn.n)
    assert (oracle.errors(found, truth).astype(float) <= 4 * found.error).all()
    assert found.error.max() < TOLERANCE
    assert found.monic()[1] == pytest.approx([float(b**2) for b in truth[1]], rel=TOLERANCE, abs=0)
    assert mu.moments(5)[::2] == pytest.approx([float(drawn.moment(k)) for k in (0, 2, 4)], rel=TOLERANCE, abs=0)
    assert_exact(mu.discretize(2), drawn)
    assert oracle.errors(tv.reference(mu, 2, 20), [column[:2] for column in truth]).max() < 1e-20


@given(measures)
@pytest.mark.exhaustive
def test_rules(drawn):
    mu, n = drawn.measure(), drawn.n
    a, b = oracle.from_moments(drawn.moment, n + 1, DIGITS)
    rule = tv.gauss(mu, n)
    for x, weight in zip(rule.nodes, rule.weights):
        zero = mp.findroot(
            lambda x: true_polynomials(a, b, x)[-1], (x, x + mp.mpf(10) ** -30), verify=False, maxsteps=60
        )
        assert abs(x - zero) <= rule.error * max(abs(x), np.ptp(rule.nodes))
        assert abs(weight * mp.fsum(p * p for p in true_polynomials(a, b, zero)[:-1]) - 1) <= 4 * rule.error
    for other in (rule, tv.radau(mu, n), tv.lobatto(mu, n)):
        assert_exact(other, drawn)
    try:
        assert_exact(tv.kronrod(mu, 2), drawn)
    except tv.TtrvizError as refusal:
        assert "no Kronrod extension" in str(refusal)


@given(measures)
def test_polynomials_at_masses_beside_them_and_elsewhere(drawn):
    found, (a, b) = tv.recurrence(drawn.measure(), drawn.n), oracle.from_moments(drawn.moment, drawn.n, DIGITS)
    beside = [np.nextafter(x, 99) for x in drawn.masses]
    for x in [*drawn.masses, *beside, drawn.bands[0].lo + drawn.bands[0].width / 3, 7.3]:
        true = true_polynomials(a, b, mp.mpf(x))
        # Near one of its zeros, a polynomial is right on the scale of its neighbours.
        sizes = [
            max(abs(true[k]), min(abs(true[max(k - 1, 0)]), abs(true[min(k + 1, drawn.n - 1)]))) for k in range(drawn.n)
        ]
        if (values := unflagged(lambda x=x: found.polynomials(x))) is not None:
            assert all(abs(value - p) <= TOLERANCE * size for value, p, size in zip(values[:-1], true, sizes))
            assert abs(found.christoffel(x) * mp.fsum(p * p for p in true) - 1) < TOLERANCE
            assert abs(found.series(np.ones(drawn.n), x) - mp.fsum(true)) <= TOLERANCE * mp.fsum(sizes)


@given(measures)
@pytest.mark.exhaustive
def test_an_expansion_of_a_function_with_a_kink(drawn):
    n, kink = min(drawn.n, 4), mp.mpf("0.4")
    a, b = oracle.from_moments(drawn.moment, n, DIGITS)

    def beyond_kink(k):
        shares = [min(max((kink - mp.mpf(str(band.lo))) / mp.mpf(str(band.width)), 0), 1) for band in drawn.bands]
        at_masses = (mp.mpf(mass) * mp.mpf(x) ** k for x, mass in drawn.masses.items() if x > kink)
        return mp.fsum([*(band.integral(k, share) for band, share in zip(drawn.bands, shares)), *at_masses])

    # The integrals of f p_k x^j follow the recurrence of p_k, where f = 1 + max(0, x - kink).
    before, row, true = (
        [0] * n,
        [(drawn.moment(j) + beyond_kink(j + 1) - kink * beyond_kink(j)) / b[0] for j in range(n)],
        [],
    )
    for k in range(n):
        true.append(float(row[0]))
        before, row = row, [(row[j + 1] - a[k] * row[j] - b[k] * before[j]) / b[k + 1] for j in range(n - k - 1)]
    found = unflagged(lambda: tv.recurrence(drawn.measure(), n).expand("1 + max(0, x - 0.4)"))
    assert found is not None
    assert found == pytest.approx(true, rel=0, abs=TOLERANCE * np.linalg.norm(true))
