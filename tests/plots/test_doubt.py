"""A doubtful measure warns on every call, whatever has been cached, and a sound one never does."""

import inspect
import warnings

import numpy as np
import pytest

import ttrviz as tv
from ttrviz.analysis import stability

N = 250
# The function underflows where polynomials of this degree live.
DOUBTFUL = tv.weight(lambda x: np.exp(-x), 0, np.inf)
SOUND = tv.weight(lambda x: np.exp(-x), 0, 1)
# Freud's equations refuse a weight that is a function.
OF_A_FORMULA = ("iterates", "orbits")
PLOTS_OF_A_MEASURE = [
    name
    for name in tv.plots.__all__
    if name not in OF_A_FORMULA and "mu" in inspect.signature(getattr(tv.plots, name)).parameters
]


def call(name, mu, n):
    if name == "compare":
        return tv.compare(mu, n, ["sp"])
    plot = getattr(tv.plots, name)
    offered = {"n": n, "k": n - 1, "z": -1.0, "degrees": [n - 1], "f": "1 / (1 + x)", "method": "mc"}
    return plot(mu, **{key: offered[key] for key in inspect.signature(plot).parameters if key in offered})


@pytest.mark.parametrize("name", ["compare", *PLOTS_OF_A_MEASURE])
def test_a_doubtful_measure_warns_on_every_call(name, monkeypatch):
    # At this n, each other precision would take seconds.
    monkeypatch.setattr(stability, "PRECISIONS", (53,))
    for _ in range(2):
        with pytest.warns(tv.AccuracyWarning) as caught:
            call(name, DOUBTFUL, N)
        assert {warning.filename for warning in caught if warning.category is tv.AccuracyWarning} == {__file__}


@pytest.mark.parametrize("name", ["compare", *PLOTS_OF_A_MEASURE])
def test_a_sound_measure_never_warns(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error", tv.AccuracyWarning)
        call(name, SOUND, 12)


def test_trying_more_bits_casts_no_doubt_on_a_function_that_gives_doubles():
    with warnings.catch_warnings():
        warnings.simplefilter("error", tv.AccuracyWarning)
        figure = tv.plots.breakdown(SOUND, "hd", 16)
    assert max(figure.Scatter.HD["x"]) > 53


def test_measuring_a_comparison_does_not_repeat_its_doubt():
    with pytest.warns(tv.AccuracyWarning):
        comparison = tv.compare(DOUBTFUL, N, ["sp"])
    with warnings.catch_warnings():
        warnings.simplefilter("error", tv.AccuracyWarning)
        assert len(comparison.e_N("reference")) == N
