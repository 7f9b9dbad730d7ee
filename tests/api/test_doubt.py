"""Whatever is computed from a doubtful measure warns, at the user's own line."""

import contextvars

import numpy as np
import pytest

import ttrviz as tv
from ttrviz.api.doubt import collected_doubts
from ttrviz.solve.named.registry import METHODS

# In doubles it underflows where p_250 lives.
UNDERFLOWING = tv.weight(lambda x: np.exp(-x), 0, np.inf)
N = 250

CALLS = {
    "auto": lambda mu: tv.recurrence(mu, N),
    **{key: lambda mu, key=key: tv.recurrence(mu, N, key) for key in METHODS if not METHODS[key].requires},
    "pcl with a mass": lambda mu: tv.recurrence(mu + tv.masses([1]), N, "pcl", adaptive=False),
    "gauss": lambda mu: tv.gauss(mu, N),
    "radau": lambda mu: tv.radau(mu, N),
    "lobatto": lambda mu: tv.lobatto(mu, N, 0, 2000),
    "moments": lambda mu: mu.moments(2 * N),
    "discretize": lambda mu: mu.discretize(N),
}


@pytest.mark.parametrize("call", CALLS)
def test_every_result_passes_on_the_doubt_about_its_input(call):
    for _ in range(2):  # The second answer comes from a cache.
        with pytest.warns(tv.AccuracyWarning, match="float64") as caught:
            CALLS[call](UNDERFLOWING)
        assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("call", CALLS)
def test_a_sound_measure_raises_no_doubt(call):
    with collected_doubts() as doubts:
        CALLS[call](tv.laguerre())
    assert doubts == []


def test_the_warning_starts_at_1e_minus_10():
    mu = tv.from_moments([1 / (k + 1) for k in range(20)])
    with collected_doubts():
        errors = tv.recurrence(mu, 10).error
    trusted = int((errors <= 1e-10).sum())
    assert tv.recurrence(mu, trusted).error.max() > 1e-12
    with pytest.warns(tv.AccuracyWarning):
        assert tv.recurrence(mu, trusted + 1).error.max() < 1e-8


def test_collecting_doubts_silences_nobody_else():
    with collected_doubts() as doubts:
        tv.recurrence(UNDERFLOWING, N)
        with pytest.warns(tv.AccuracyWarning):
            contextvars.Context().run(tv.recurrence, UNDERFLOWING, N)  # As another thread would.
    assert len(doubts) == 1
    assert doubts[0].size > 1e-10
