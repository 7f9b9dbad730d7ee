"""What each story says of its view, and of the view after its question, against a computation."""

import math
import re
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ttrviz as tv
from ttrviz.analysis import orbits, quadrature, stability
from ttrviz.analysis.conditioning import hankel_condition
from ttrviz.analysis.favard import estimated_measure
from ttrviz.builders import MeasureBuilder
from ttrviz.builders.presets import PRESETS
from ttrviz.dashboards.pages.explorer.store import MAX_RULE_POINTS, Store
from ttrviz.dashboards.pages.explorer.tabs import TABS
from ttrviz.dashboards.pages.favard import page as favard
from ttrviz.dashboards.pages.favard.store import SequenceStore
from ttrviz.dashboards.pages.freud_lab import FreudSettings, cards_of, measure_of
from ttrviz.dashboards.stories import STORIES
from ttrviz.plots.topics import freud_charts


def opened(key):
    """The measure and the settings of a story's view."""
    story = STORIES[key]
    if story.page == "freud":
        settings = FreudSettings(**story.settings)
        return measure_of(settings.snapshot()), settings
    if story.page == "favard":
        start = favard.story_start(story)
        return start.measure(), SequenceStore(sequences=start)
    preset = PRESETS[story.preset]
    return preset.measure(), Store(**{"n": preset.n, **story.settings})


def with_slider(mu, name, before, after):
    builder = MeasureBuilder.of(mu)
    knob = builder.pieces[0].knobs[name]
    assert knob.value == before
    assert knob.lo <= after <= knob.hi
    knob.value = after
    return builder.measure()


def first_above(values, level):
    """NaN, which follows a breakdown, counts as above."""
    return int(np.flatnonzero(~(values <= level))[0])


@pytest.mark.parametrize("key", STORIES)
def test_a_story_names_real_settings_and_a_card_in_view_and_is_short(key):
    story, (_, settings) = STORIES[key], opened(key)
    assert set(story.settings) <= set(settings.param)
    if story.page == "freud":
        assert story.card in cards_of(settings.snapshot())
    else:
        assert story.card in (favard.CARDS if story.page == "favard" else TABS[settings.tab].cards)
    for text, most in ((story.look_for, 150), (story.question, 110), (story.answer, 170)):
        assert len(text) <= most
        assert not re.search(r"[$_^\\]", re.sub(r"\$[^$]+\$", "", text))
    assert f"test_{key.replace('-', '_')}" in globals()


def test_even_weight():
    mu, view = opened("even-weight")
    assert not tv.recurrence(mu, view.n).a.any()
    for mass in (0.1, 1, 3):
        a = tv.recurrence(mu + tv.masses([0.5], [mass]), view.n).a
        assert a[0] > 0
        assert a[1:].min() < -0.01 < 0.01 < a[1:].max()
        assert abs(a[-10:]).max() < abs(a[:10]).max() / 2


def measure_at(sequences, name, value):
    assert sequences.knobs[name].lo <= value <= sequences.knobs[name].hi
    return estimated_measure(tv.recurrence(sequences.with_knob(name, value).measure(), sequences.n))


def test_period_two():
    mu, view = opened("period-two")
    assert_allclose(tv.recurrence(mu, 5).b[1:], [0.65, 0.35, 0.65, 0.35], rtol=1e-15, atol=0)
    before, after = (measure_at(view.sequences, "d", d) for d in (0.3, -0.3))
    assert_allclose([before.bands, after.bands], [[(-1, -0.3), (0.3, 1)]] * 2, rtol=0, atol=1e-3)
    assert not len(before.masses)
    assert_allclose([after.masses_at, after.masses], [[0], [0.71]], rtol=0, atol=5e-4)


def test_thrown_mass():
    mu, view = opened("thrown-mass")
    assert tv.recurrence(mu, 3).a.tolist() == [1, 0, 0]
    for t in (1, 0.55):
        found = measure_at(view.sequences, "t", t)
        assert_allclose([found.masses_at, found.masses], [[t + 1 / (4 * t)], [1 - 1 / (4 * t**2)]], rtol=1e-12, atol=0)
    assert not any(len(measure_at(view.sequences, "t", t).masses) for t in (0.5, 0.4))


def test_simple_zeros():
    mu, view = opened("simple-zeros")
    degrees, x = [int(word) for word in view.degrees.split(",")], np.linspace(-50, 50, 10_000)
    values = tv.recurrence(mu, 6).polynomials(x)
    crossings = [x[np.flatnonzero(np.diff(np.sign(values[degree])))] for degree in degrees]
    assert [len(each) for each in crossings] == [1, 4]
    assert (mu.density(np.concatenate(crossings)) > 0).all()
    assert mu.support == (-1, 1)


def test_interlacing():
    mu, view = opened("interlacing")
    recurrence = tv.recurrence(mu, 60)
    zeros = [recurrence.gauss(n).nodes for n in range(1, 61)]
    for lower, higher in pairwise(zeros[: view.n]):
        assert ((higher[:-1] < lower) & (lower < higher[1:])).all()
    for lo, hi in ((-0.6, -0.2), (0.1, 0.5)):
        assert not mu.density(np.linspace(lo, hi)[1:-1]).any()
        counts = [((lo < each) & (each < hi)).sum() for each in zeros]
        assert max(counts[: view.n]) == max(counts) == 1


def test_christoffel():
    mu, view = opened("christoffel")
    nodes, weights = np.polynomial.legendre.leggauss(10)
    assert_allclose(tv.recurrence(mu, view.n).christoffel(nodes), weights, rtol=1e-13, atol=0)
    middle = np.linspace(-0.5, 0.5)
    ratio = tv.recurrence(mu, 20).christoffel(middle) / tv.recurrence(mu, view.n).christoffel(middle)
    assert_allclose(ratio, 0.5, rtol=0.1, atol=0)


def test_smoothness():
    mu, view = opened("smoothness")
    recurrence = tv.recurrence(mu, view.n)
    smooth, kinked = abs(recurrence.expand(view.function)), abs(recurrence.expand("|x|"))
    assert smooth[15:].max() < 2e-15 < smooth[13]
    assert_allclose(kinked[38], 1e-3, rtol=0.1, atol=0)
    assert_allclose(kinked[18] / kinked[36], 4, rtol=0.05, atol=0)
    assert kinked[1::2].max() < 1e-15


def test_exactness():
    mu, view = opened("exactness")
    for points, degrees in ((view.points, [13, 12, 11]), (8, [15, 14, 13])):
        errors = quadrature.exactness(mu, points).errors
        assert [first_above(errors[kind], 1e-12) - 1 for kind in ("Gauss", "Radau", "Lobatto")] == degrees


def test_kronrod():
    mu, view = opened("kronrod")
    assert (view.points, MAX_RULE_POINTS) == (3, 40)
    assert len(tv.kronrod(mu, 2).nodes) == 5
    for points in range(3, 41):
        with pytest.raises(tv.TtrvizError, match="no Kronrod extension"):
            tv.kronrod(mu, points)


def test_quarter_length():
    mu, view = opened("quarter-length")
    steeper = with_slider(mu, "alpha", 3, 6)
    before, after = (abs(tv.recurrence(each, view.n).b[-1] - 0.5) for each in (mu, steeper))
    assert before < after < 0.005
    assert mu.support == (-1, 1)
    assert "arcsine" in tv.asymptote(steeper).density_name.lower()


def test_two_limits():
    mu, view = opened("two-limits")
    for each, limits in ((mu, [0.45, 0.55]), (with_slider(mu, "xi", 0.1, 0.5), [0.25, 0.75])):
        assert_allclose(tv.recurrence(each, view.n).b[20:], limits * 40, rtol=0.01, atol=0)


def test_freud_conjecture():
    mu, view = opened("freud-conjecture")
    before, after = (
        freud_charts.convergence_chart(tv.recurrence(each, view.n), 4, rho).layers[0]
        for each, rho in ((mu, 0), (tv.freud(4, 1), 1))
    )
    assert_allclose(freud_charts.fitted_power(before.x, before.shown).power, 2, rtol=0.01, atol=0)
    assert_allclose(freud_charts.fitted_power(after.x, after.shown).power, 1, rtol=0.02, atol=0)
    assert after.shown[-2:].max() < 0.02


def test_ullman():
    mu, view = opened("ullman")

    def bars(each, alpha):
        zeros = freud_charts.scaled_zeros_chart(tv.recurrence(each, view.n), alpha).layers[0]
        return (zeros.x[1:] + zeros.x[:-1]) / 2, zeros.y

    t, heights = bars(mu, view.alpha)
    assert len(t) == 60
    # The two outer bars have a neighbour on one side only, so their widths are no measure of the density.
    assert_allclose(heights[1:-1], 2 / np.pi * np.sqrt(1 - t[1:-1] ** 2), rtol=0, atol=0.005)
    t, heights = bars(tv.freud(12), 12)
    assert abs(t[heights.argmax()]) > 0.8
    t, heights = bars(tv.freud(1), 1)
    assert abs(t[heights.argmax()]) < 0.05


def test_painleve():
    mu, view = opened("painleve")
    for bits, k, expected in ((view.bits, view.k, range(15, 20)), (53, 30, range(28, 35)), (113, 30, range(53, 59))):
        for sign in (1, -1):
            orbit = orbits.orbit(mu, view.n - 1, bits, Fraction(sign, 10**k))
            assert orbit[-1] < 0
            assert len(orbit) in expected


def test_double_well():
    _, view = opened("double-well")
    for t, meeting in ((view.t, 25), (20, 100)):
        mu = measure_of(view.snapshot() | {"t": t})
        r = tv.recurrence(mu, 2 * meeting + 2)
        swing = abs(np.diff(r.b)) / r.b[1:]
        assert swing[meeting // 2] > 0.5 > 0.01 > swing[-1]
        assert f"meet at $n$ = {meeting}." in tv.plots.growth.chart(mu).look_for
        assert np.diff(r.gauss(meeting // 4 * 2).nodes).max() > 1


def test_universality():
    mu, view = opened("universality")
    for each in (mu, tv.freud(12)):
        computed = tv.plots.kernel.chart(each, view.n).layers[1]
        assert_allclose(computed.y, np.sinc(computed.x), rtol=0, atol=0.02)


def test_ill_conditioned_moments():
    mu, view = opened("ill-conditioned-moments")
    indices = np.arange(10, 28)
    conditions = hankel_condition(tv.recurrence(mu, view.n).solution.matrix, list(indices + 1))
    for bits in (view.bits, 80):
        worst_so_far = np.maximum.accumulate(tv.compare(mu, view.n, ["hd"], bits).errors["hd"])
        assert_allclose(np.log10(worst_so_far[indices]), np.log10(conditions * 2.0**-bits), rtol=0, atol=2)
    assert round((80 - view.bits) * math.log10(2)) == 8


def test_precision_cliff():
    mu, view = opened("precision-cliff")
    for bits, cliff in ((view.bits, 30), (106, 60)):
        comparison = tv.compare(mu, view.n, view.methods, bits)
        assert comparison.errors["sp"].max() < 100 * 2.0**-bits
        for key in ("dp", "hd"):
            assert abs(first_above(comparison.errors[key], 0.1) - cliff) <= 3
            assert_allclose(comparison.diagnoses[key].digits_lost_per_step, 0.5, rtol=0.2, atol=0)


def test_paige():
    mu, view = opened("paige")
    builder = MeasureBuilder.of(mu)
    ((at, mass),) = builder.masses.rows
    builder.masses.edit(0, 3, mass)
    assert at == 1.5
    for each, place, expected in ((mu, 1.5, range(37, 44)), (builder.measure(), 3, range(21, 25))):
        overlaps = stability.lost_orthogonality(each, view.n, view.bits).overlaps
        assert 1 + first_above(overlaps["sp"][1:], 0.1) in expected
        assert overlaps["lz"][1:].max() < 1e-14
        assert_allclose(tv.gauss(each, 20).nodes[-1], place, rtol=1e-12, atol=0)


def test_ill_conditioned_error():
    mu, view = opened("ill-conditioned-error")
    comparison = tv.compare(mu, view.n, view.methods)
    assert comparison.f_N("lz")[48] > 1
    assert comparison.f_N("reference")[48] > 1
    assert comparison.errors["lz"].max() < 1e-12
