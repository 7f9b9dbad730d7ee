"""What is claimed of a measure from its first coefficients, on sequences whose measure is known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats
from sweeps import mostly_exhaustive

import ttrviz as tv
from ttrviz.analysis.favard import estimated_measure
from ttrviz.plots.topics.favard_charts import estimated_measure_chart, first_zeros_chart

SIZES = (2, 8, 9, 13, 20, 21, 35, 64, 101, 200)
# Each gives a_n and b_n. Coefficients that tend to 0, or an a_n that outgrows 2 b_n, leave only point masses.
ONLY_MASSES = {
    "Charlier": lambda n: (n + 3, np.sqrt(4 * n)),
    "1 / n": lambda n: (0, 1 / n),
    **{f"Charlier {c}": lambda n, c=c: (n - 1 + c, np.sqrt(c * n)) for c in (0.5, 2, 12, 50)},
    **{f"Meixner {c}": lambda n, c=c: (n - 1 + c * n, n * c**0.5) for c in (0.2, 0.6, 0.9)},
    **{f"n^-{power}": lambda n, power=power: (7, n**-power) for power in (0.05, 0.25, 0.5, 2.0)},
    "1 / log": lambda n: (0, 1 / np.log(n + 1)),
    "geometric": lambda n: (0, 0.95**n),
    "ramp": lambda n: (-n / 10, 1),
    "logarithm": lambda n: (np.log(n), 1),
    "root": lambda n: (n**0.5, 1),
}
# The coefficients, and the bands of their measure.
BANDS = {
    "semicircle": (lambda n: (0, 0.5), [(-1, 1)]),
    "far and small": (lambda n: (1e6, 1e-3), [(1e6 - 2e-3, 1e6 + 2e-3)]),
    "Legendre": (lambda n: (0, n / np.sqrt(4 * n**2 - 1)), [(-1, 1)]),
    "Hermite": (lambda n: (3, np.sqrt(n / 2)), [(-np.inf, np.inf)]),
    **{f"Laguerre {c}": (lambda n, c=c: (2 * n - 1 + c, np.sqrt(n * (n + c))), [(0, np.inf)]) for c in (-0.9, 0, 8)},
    "slow limit": (lambda n: (0, 1 + 1 / n), [(-2, 2)]),
    **{
        f"period two {d}": (lambda n, d=d: (0, (1 - d * (-1) ** n) / 2), [(-1, -abs(d)), (abs(d), 1)])
        for d in (-0.9, -0.3, 0.2, 0.6)
    },
}


def coefficients(terms, count):
    n = np.arange(1.0, count + 1)
    a, b, _ = np.broadcast_arrays(*terms(n), n)
    return tv.recurrence(tv.from_recurrence(a, np.r_[1, b[:-1]]), count)


def shaded(given, measure):
    return np.reshape(first_zeros_chart(given, measure).layers[0].x, (-1, 2)).tolist()


@pytest.mark.parametrize("name", mostly_exhaustive(ONLY_MASSES))
def test_point_masses_are_never_taken_for_a_band(name):
    for count in SIZES:
        given = coefficients(ONLY_MASSES[name], count)
        measure = estimated_measure(given)
        chart = estimated_measure_chart(measure)
        assert measure.bands == shaded(given, measure) == [], count
        assert "band" not in chart.look_for
        assert {style.label for style in chart.legend} <= {"point mass", "unsettled Gauss node"}
        assert measure.masses.sum() + measure.open_weights.sum() == pytest.approx(1, abs=1e-8)


@pytest.mark.parametrize("name", mostly_exhaustive(BANDS))
def test_true_bands_are_found(name):
    terms, bands = BANDS[name]
    for count in (64, 101, 200):
        found = estimated_measure(coefficients(terms, count)).bands
        assert len(found) == len(bands), count
        for (lo, hi), (true_lo, true_hi) in zip(found, bands):
            if np.isfinite(true_hi):
                assert_allclose([lo, hi], [true_lo, true_hi], rtol=0, atol=0.05 * (true_hi - true_lo))


def test_the_masses_that_are_claimed_are_true_ones():
    charlier = estimated_measure(coefficients(ONLY_MASSES["Charlier"], 50))
    assert len(charlier.masses) > 5
    assert_allclose(charlier.masses, stats.poisson(4).pmf(np.arange(len(charlier.masses))), rtol=1e-3, atol=0)
    # These Lommel polynomials have their masses at the reciprocals of the zeros of the Bessel function J_0.
    lommel = estimated_measure(coefficients(lambda n: (0, 0.5 / np.sqrt(n * (n + 1))), 40))
    places = lommel.masses_at[lommel.masses_at > 0][::-1]
    assert (lommel.bands, len(places) > 3) == ([], True)
    assert_allclose(places, 1 / special.jn_zeros(0, len(places)), rtol=1e-4, atol=0)


def test_peaks_behind_a_barrier_are_not_taken_for_masses():
    # One changed a_n throws out one mass. Far from n = 1 it lies at sqrt(1 + a_n^2).
    measure = estimated_measure(coefficients(lambda n: (2.5 * (n == 50), 0.5), 200))
    assert_allclose(measure.masses_at, [7.25**0.5], rtol=1e-12, atol=0)


def test_a_gap_that_is_not_resolved_yet_is_not_shaded():
    given = coefficients(lambda n: (0, (1 - 0.05 * (-1) ** n) / 2), 30)
    assert not any(lo < 0 < hi for lo, hi in shaded(given, estimated_measure(given)))
