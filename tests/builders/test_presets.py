"""Every preset's caption, diagnoses and advice, against the numbers."""

import claims
import numpy as np
import pytest
from numpy.testing import assert_allclose
from sweeps import mostly_exhaustive

import ttrviz as tv
from ttrviz.builders.presets import PRESETS

# By preset: the caption as it was checked, and the check, which takes the preset's comparison.
CAPTIONS = {}


def caption(name, words):
    return lambda check: CAPTIONS.setdefault(name, (words, check))


def first_ruined(found, key):
    return int(np.argmax(np.r_[~(found.errors[key] <= 0.01), True]))


@pytest.mark.parametrize("name", mostly_exhaustive(PRESETS))
def test_all_that_is_said_of_a_preset_is_true(name):
    preset, (words, check_caption) = PRESETS[name], CAPTIONS[name]
    found = tv.compare(preset.measure(), preset.n)
    assert preset.look_for == words
    check_caption(found)
    for key in found.diagnoses:
        claims.check_diagnosis(found, key)
    claims.check_advice(found)


@caption("Paper 1: Freud weight", "Four methods leave the true curve by $n$ = 30, and four never do.")
def freud(found):
    places = sorted(first_ruined(found, key) for key in found.methods)
    assert max(places[:4]) <= 30
    assert places[4:] == [found.n] * 4


@caption("Paper 2: two bands", "$b_n$ alternates between two limits. HD fails, but MC does not.")
def two_bands(found):
    assert_allclose(found.reference.b[-20:], [0.45, 0.55] * 10, rtol=1e-6, atol=0)
    assert_allclose(tv.recurrence(found.measure, found.n, "mc", basis="legendre").b, found.reference.b, 1e-8, 0)
    assert found.diagnoses["mc"].good_to == found.n - 1 > first_ruined(found, "hd")


@caption("Paper 3: discrete Chebyshev", "SP and PC fail as $n$ nears the number of points. LZ does not.")
def discrete_chebyshev(found):
    assert all(60 < first_ruined(found, key) < 80 for key in ("sp", "pc"))
    assert found.errors["lz"].max() < 1e-14


@caption("Paper 4: ridge samples", "The error $f_N$ explodes even for the true coefficients, once they are rounded.")
def ridge(found):
    floor = found.f_N("reference")
    assert floor[5] < 1e-14 < 1e30 < floor[-1]


@caption("Paper 5: Jacobi and a mass", "SP and PC find the mass at 2 a second time, and then seem to recover.")
def jacobi_and_a_mass(found):
    for key in ("sp", "pc"):
        assert (abs(found.results[key].gauss().nodes - 2) < 1e-3).sum() == 2
        assert found.errors[key][-1] < 1e-3 < 0.1 < found.errors[key].max()


@caption(
    "Paper 6: half Hermite and masses", "PCL turns the weight into a Gauss rule, and runs LZ on it and the masses."
)
def half_hermite(found):
    rule = tv.gauss(tv.weight("exp(-x^2)", 0, "inf"), found.n)
    joined = tv.masses(rule.nodes, rule.weights) + tv.masses(-np.arange(20) / 20, 1 / 20)
    assert_allclose(found.results["pcl"].b, tv.recurrence(joined, found.n, "lz").b, rtol=1e-12, atol=0)


@caption("Legendre", "$b_n$ tends to 1/2, and the zeros crowd towards the ends.")
def legendre(found):
    assert_allclose(found.reference.b[-1], 0.5, rtol=1e-4, atol=0)
    gaps = np.diff(found.reference.gauss().nodes)
    assert max(gaps[0], gaps[-1]) < gaps[len(gaps) // 2] / 5


@caption("Chebyshev", "$b_n$ is exactly 1/2 from $n = 2$ on, and all Gauss weights are equal.")
def chebyshev(found):
    assert (found.reference.b == 0.5).tolist() == [False] * 2 + [True] * (found.n - 2)
    assert_allclose(found.reference.gauss().weights, np.pi / found.n, rtol=1e-14, atol=0)


@caption("Jacobi", "$α$ and $β$ change the first coefficients, but not their limit.")
def jacobi(found):
    difference = abs(found.reference.b / tv.recurrence(tv.jacobi(), found.n).b - 1)
    assert difference[-1] < 0.002 < 0.1 < difference[1:3].min()


@caption("Laguerre", "$b_n = n$ exactly, and the Gauss weights span 60 powers of ten.")
def laguerre(found):
    assert found.reference.b[1:].tolist() == list(range(1, found.n))
    assert round(np.ptp(found.reference.gauss().log_weights) / np.log(10), -1) == 60


@caption("Hermite", "$b_n$ lies exactly on Freud's asymptote, and MC starts from the answer.")
def hermite(found):
    k = np.arange(1, found.n)
    assert_allclose(tv.asymptote(found.measure).b(k), found.reference.b[k], rtol=1e-14, atol=0)
    assert found.errors["mc"].max() < 1e-15


@caption("Double well", "$b_n$ alternates until the zeros under the two peaks meet.")
def double_well(found):
    # The two intervals of zeros of exp(-x^4 + t x^2) meet at n = t^2 / 4, which is 16.
    steps = np.diff(found.reference.b[1:])
    assert (steps[:14] * steps[1:15] < 0).all()
    assert (steps[24:] > 0).all()
    for n, has_gap in ((10, True), (30, False)):
        gaps = np.diff(found.reference.gauss(n).nodes)
        assert (gaps[n // 2 - 1] > 2 * gaps[n // 2]) == has_gap


@caption("Lognormal", "$b_n$ grows like $e^{2n}$. HD and aPC are accurate here, until HD overflows.")
def lognormal(found):
    assert_allclose(np.diff(np.log(found.reference.b))[-1], 2, rtol=1e-3, atol=0)
    assert all(np.nanmax(found.errors[key]) < 1e-13 for key in ("hd", "apc", "mc"))
    assert "overflowed" in found.results["hd"].reason


@caption("Three bands", "$b_n$ keeps swinging about the capacity, and each gap holds at most one zero.")
def three_bands(found):
    # The capacity is the limit of the geometric means of the b_n.
    b, capacity = found.reference.b[1:], tv.asymptote(found.measure).b(np.arange(1, found.n))
    assert_allclose(np.exp(np.log(b).mean()), capacity, rtol=0.01, atol=0)
    assert (b[-10:] - capacity[-10:]).min() < -0.05 < 0.05 < (b[-10:] - capacity[-10:]).max()
    assert np.ptp(found.reference.b[-10:]) > np.ptp(found.reference.b[5:15]) / 2 > 0.05
    for n in range(1, found.n + 1):
        zeros = found.reference.gauss(n).nodes
        assert all(((lo < zeros) & (zeros < hi)).sum() <= 1 for lo, hi in ((-0.6, -0.2), (0.1, 0.5)))


@caption("A mass outside the support", "The further out the mass is, the sooner SP fails.")
def mass_outside(found):
    nearer, further = (tv.compare(tv.jacobi() + tv.masses([at], [0.5]), found.n, "sp") for at in (1.3, 3))
    assert first_ruined(further, "sp") < first_ruined(found, "sp") < first_ruined(nearer, "sp")
