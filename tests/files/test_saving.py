import csv
import json
import os

import gmpy2
import numpy as np
import pytest
from scipy import sparse, stats

import ttrviz as tv

MEASURES = [
    (tv.two_band(0.3) + 0.1 * tv.masses([1 / 3, 2], [1e-300, 2]))
    .normalized()
    .affine("1/3", -2)
    .times("1 + t x^2", {"t": 0.1}),
    tv.weight("cos(x)", "-pi/2", "pi/2", exponents=[1, None]).normalized().normalized(),
    tv.samples([1, 2, 2], [1, 1, 3]) + tv.tabulated([0, 1, 3], [0, 2, 1], "linear"),
    tv.from_moments([1, 0.1, "1/3", 10**40]),
    tv.from_scipy(stats.gamma(3, scale=2)) + tv.from_scipy(stats.poisson(2)),
    tv.discrete_chebyshev(7),
]


@pytest.mark.parametrize("mu", MEASURES, ids=range(len(MEASURES)))
def test_a_measure_loads_back_equal(tmp_path, mu):
    tv.save(mu, tmp_path / "mu.json")
    assert tv.load(tmp_path / "mu.json") == mu


VERSION_1 = """{"format": "ttrviz measure", "version": 1, "sum": [1, 2],
"parts": [
 {"source": 0, "factor": "1", "shift": "0", "scale": "1", "times": [], "over_mass_of": []},
 {"source": 0, "factor": "1", "shift": "0.5", "scale": "2", "over_mass_of": [[0]],
  "times": [{"formula": "x", "parameters": {}, "shift": "0.5", "scale": "2"}]},
 {"source": 1, "factor": "1/3", "shift": "0", "scale": "1", "times": [], "over_mass_of": []}],
"sources": [
 {"kind": "weight", "formula": "x^t", "parameters": {"t": "0.1"}, "lo": "0", "hi": "pi", "exponents": [null, "0"]},
 {"kind": "masses", "at": [4.0], "mass": [2.0]}]}"""


def test_a_measure_of_version_1_keeps_opening(tmp_path):
    (tmp_path / "mu.json").write_text(VERSION_1, "utf-16")
    weight = tv.weight("x^t", 0, "pi", [None, 0], {"t": 0.1})
    assert tv.load(tmp_path / "mu.json") == weight.normalized().affine(0.5, 2).times("x") + tv.masses([4], [2]) / 3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (VERSION_1[:90], "cut short"),
        (VERSION_1.replace('"version": 1', '"version": 3'), "version '3'"),
        (VERSION_1.replace('"hi"', '"high"'), "'hi' is missing"),
        (VERSION_1.replace("[[0]]", "[[1]]"), "damaged"),
        (VERSION_1.replace("[2.0]", "[-2.0]"), "negative"),
        (VERSION_1.replace('"kind": "masses"', '"kind": "scipy", "name": "test"'), "no distribution"),
    ],
    ids=range(6),
)
def test_a_damaged_measure_is_refused(tmp_path, text, words):
    (tmp_path / "mu.json").write_text(text)
    with pytest.raises(tv.TtrvizError, match=words):
        tv.load(tmp_path / "mu.json")


def columns(path):
    if path.suffix == ".csv":
        head, *rows = csv.reader(path.read_text().splitlines())
        return dict(zip(head, zip(*rows)))
    return json.loads(path.read_text()) if path.suffix == ".json" else dict(np.load(path))


@pytest.mark.parametrize("kind", ["csv", "json", "npz"])
def test_results_keep_every_digit_and_say_their_convention(tmp_path, kind):
    path, r, rule = tmp_path / f"out.{kind}", tv.recurrence(tv.jacobi(1, 2), 5), tv.gauss(tv.laguerre(), 5)
    for convention, name, values in (("paper", "b", r.b), ("monic", "beta", r.monic()[1])):
        tv.save(r, path, convention)
        found = columns(path)
        assert np.array(found[name], float).tolist() == values.tolist()
        assert f"{convention}_format_version" in found if kind == "csv" else found["convention"] == convention
    tv.save(rule, path)
    assert np.array(columns(path)["weight"], float).tolist() == rule.weights.tolist()
    precise = tv.recurrence(tv.hermite(), 5, bits=300)
    tv.save(precise, path)
    found = columns(path)
    texts = found["b"] if kind == "csv" else found["precise"]["b"] if kind == "json" else found["precise_b"]
    assert [gmpy2.mpfr(str(text), 300) for text in texts] == list(precise.precise[1])


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "r.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(tv.TtrvizError, match="No space"):
        tv.save(tv.recurrence(tv.hermite(), 3), tmp_path / "r.csv")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("r.csv", "old")]


def test_what_cannot_be_saved_is_refused(tmp_path):
    with pytest.raises(tv.TtrvizError, match="Python code"):
        tv.save(tv.weight(np.cos, 0, 1), tmp_path / "mu.json")
    with pytest.raises(tv.TtrvizError, match=r"\.csv, \.json or \.npz"):
        tv.save(tv.gauss(tv.hermite(), 3), tmp_path / "rule.doc")


NEW_MEASURES = {
    "coefficients": lambda: tv.from_recurrence([0.1, "1/3"], [1e-200, 0.7]),
    "matrix": lambda: tv.from_matrix([[0.1, 2], [2, 3]], [1, 0.3]),
    "sparse matrix": lambda: tv.from_matrix(sparse.diags([1.0, 0.2, 1.0], [-1, 0, 1], shape=(9, 9)), np.ones(9)),
    "convolution": lambda: tv.convolve(
        tv.convolve(tv.jacobi(), stats.poisson(2)).normalized(), tv.jacobi(), tv.freud()
    ),
    "induced": lambda: (tv.freud(4) + tv.masses([3])).affine(1, 2).induced(3).induced(2),
    "cut table": lambda: tv.tabulated([0, 1, 2, 4], [1, 3, 2, 5]).restricted(0.5, 3),
    "cut distribution": lambda: tv.from_scipy(stats.gamma(3, 1, 0.3)).restricted(2).restricted(hi="pi"),
    "cut lattice": lambda: tv.from_scipy(stats.poisson(3)).restricted(2),
}


@pytest.mark.parametrize("name", NEW_MEASURES)
def test_a_measure_of_version_2_loads_back_equal(name, tmp_path):
    mu = 0.3 * NEW_MEASURES[name]().affine(1, -2) + tv.laguerre()
    tv.save(mu, tmp_path / "mu.json")
    assert json.loads((tmp_path / "mu.json").read_text())["version"] == 2
    assert tv.load(tmp_path / "mu.json") == mu != 0.3 * NEW_MEASURES[name]() + tv.laguerre()
    assert "Measure" in repr(mu) and mu._repr_latex_().startswith("$")


def test_a_measure_that_version_1_can_hold_is_written_as_version_1(tmp_path):
    tv.save(tv.freud(4).restricted(0) + tv.from_scipy(stats.norm()), tmp_path / "mu.json")
    assert json.loads((tmp_path / "mu.json").read_text())["version"] == 1


VERSION_2 = """{"format": "ttrviz measure", "version": 2, "sum": [2], "parts": [
{"source": 0, "factor": "1", "shift": "0", "scale": "1", "times": [], "over_mass_of": []},
{"source": 1, "factor": "1", "shift": "0", "scale": "1", "times": [], "over_mass_of": [],
 "squares": [{"degree": 1, "of": [0], "shift": "0", "scale": "1"}]},
{"source": 2, "factor": "1", "shift": "0", "scale": "1", "times": [], "over_mass_of": []}], "sources": [
{"kind": "recurrence", "alpha": ["0", "0"], "beta": ["1", "1"], "errors": []},
{"kind": "sparse matrix", "v": [1.0, 0.0], "i": [0, 1], "j": [1, 0], "entries": [2.0, 2.0]},
{"kind": "convolution", "terms": [[0], [1]]}]}"""


def test_a_measure_of_version_2_keeps_opening(tmp_path):
    (tmp_path / "mu.json").write_text(VERSION_2)
    np.testing.assert_allclose(tv.load(tmp_path / "mu.json").moments(3), [4, 0, 20], rtol=1e-14, atol=1e-14)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[[0], [1]]", "[[0], [2]]", "damaged"),
        ("[[0], [1]]", "[[0]]", "at least 2"),
        ('"degree": 1', '"degree": 1e9', "limit"),
        ("[2.0, 2.0]", "[2.0, 3.0]", "not symmetric"),
        ('"i": [0, 1]', '"i": [0, 7]', "damaged"),
        ('["1", "1"]', '["1", "-1"]', "not positive"),
    ],
)
def test_a_damaged_measure_of_version_2_is_refused(old, new, cause, tmp_path):
    (tmp_path / "mu.json").write_text(VERSION_2.replace(old, new))
    with pytest.raises(tv.TtrvizError, match=cause):
        tv.load(tmp_path / "mu.json")


def test_a_matrix_that_is_code_is_not_saved(tmp_path):
    with pytest.raises(tv.TtrvizError, match="Python code"):
        tv.save(tv.from_matrix(lambda v: 2 * v, [1, 1]), tmp_path / "mu.json")
