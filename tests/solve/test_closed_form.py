"""A classical weight gets its closed form however it is spelled, and nothing else does."""

import mpmath as mp
import numpy as np
import oracle
import pytest

import ttrviz as tv
from ttrviz.core.caches import cold_start
from ttrviz.solve.automatic import auto

INF = float("inf")
CLASSICAL = {
    "Jacobi": tv.jacobi(-0.9, 2.5),
    "Laguerre": tv.laguerre(0.3),
    "Hermite": tv.hermite(),
    "Freud 2": tv.freud(2, 1.5),
    "a constant": tv.weight("pi", 1e9, 1e9 + 1),
    "a root": tv.weight("sqrt(2 - x^2)", "-sqrt(2)", "sqrt(2)"),
    "a quotient": tv.weight("3 / sqrt(x (1 - x))", 0, 1),
    "an even power": tv.weight("((x - 2)^2)^0.25 |x - 1|", 1, 2),
    "to the left": tv.weight("exp(2x + 1) (1 - x)^pi", -INF, 1),
    "a normal density": tv.weight("exp(-(x - 5)^2 / 8) / sqrt(8 pi)"),
    "two exponentials": tv.weight("exp(-x^2)^2 / exp(x)"),
    "multiplied and moved": 3 * tv.jacobi(1, 2).times("(1 + x)^0.5").affine(4, -2),
    "normalized": tv.weight("x^500 exp(-x)", 0, INF).normalized(),
}
LOOKALIKES = {
    "half Hermite": tv.weight("exp(-x^2)", 0, INF),
    "cut Laguerre": tv.weight("exp(-x)", 0, 30),
    "a zero inside": tv.weight("x^2", -1, 1),
    "a zero outside": tv.weight("sqrt(x)", 1, 2),
    "nearly at the end": tv.weight("sqrt(1 + 1e-20 - x)", 0, 1),
    "off centre": tv.weight("x^2 exp(-(x - 1)^2)"),
    "a sum": tv.jacobi() + tv.jacobi(1, 1),
}


@pytest.mark.parametrize("bits", [53, 120])
@pytest.mark.parametrize("name", CLASSICAL)
def test_the_closed_form_agrees_with_the_general_route(name, bits, monkeypatch):
    found = tv.recurrence(CLASSICAL[name], 6, bits=bits)
    monkeypatch.setattr(auto, "closed_form", lambda problem: None)
    with cold_start():
        general = tv.recurrence(CLASSICAL[name], 6, bits=bits + 20)
    assert found.method == "closed form" != general.method
    with mp.workprec(200):
        truth = [[mp.mpf(str(value)) for value in column] for column in general.precise]
        assert oracle.errors(found, truth).max() < 2.0 ** (2 - bits)


@pytest.mark.parametrize("name", LOOKALIKES)
def test_a_weight_that_only_looks_classical_is_discretized(name):
    assert tv.recurrence(LOOKALIKES[name], 4).method != "closed form"


@pytest.mark.parametrize(
    ("text", "lo", "hi", "words"),
    [
        ("x^2 - 1", -1, 1, "negative"),
        ("sqrt(x)^2", -1, 0, "undefined"),
        ("x^-1", 0, 1, "not integrable"),
        ("exp(x)", 0, INF, "not integrable"),
        ("-exp(-x^2)", -INF, INF, "negative"),
    ],
)
def test_a_classical_shape_that_is_no_measure_is_refused(text, lo, hi, words):
    with pytest.raises(tv.TtrvizError, match=words):
        tv.recurrence(tv.weight(text, lo, hi), 4)


def test_a_large_rule_keeps_every_digit():
    n = 2000
    rule = tv.gauss(tv.jacobi(-0.5, 0.5), n)
    with mp.workdps(30):
        nodes = [mp.cos((2 * k - 1) * mp.pi / (2 * n + 1)) for k in range(n, 0, -1)]
        weights = [2 * mp.pi * (1 + x) / (2 * n + 1) for x in nodes]
    assert rule.nodes == pytest.approx(np.array(nodes, float), rel=2e-16, abs=0)
    assert rule.weights == pytest.approx(np.array(weights, float), rel=2e-16, abs=0)
