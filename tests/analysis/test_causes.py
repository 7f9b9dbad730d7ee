"""Causes and remedies on measures that are no presets."""

import re

import claims
import numpy as np
import pytest
from scipy import stats

import ttrviz as tv
from ttrviz.analysis.diagnosing import effort
from ttrviz.core.caches import cold_start

OUTSIDE = tv.jacobi() + tv.masses([2])
FAR = tv.weight("1", 1e9, 1e9 + 1)
CASES = {
    "far": (FAR, 20, 53, "mc", "stable", "roundings?."),
    "far, by moments": (FAR, 20, 53, "hd", "ill-conditioned", r"0 in Python \(mu.affine\), 80 bits reach n = 19."),
    "off centre": (tv.weight("exp(-(x - 50)^2)"), 12, 53, "mc", "ill-conditioned", "mean 0 .*, it reaches n = 11."),
    "wide": (tv.weight("1", 0, "1e60"), 5, 53, "hd", "out of range", "variance 1 in Python .*, it reaches n = 4."),
    "narrow": (tv.weight("1", 0, "1e-40"), 10, 53, "apc", "out of range", "reach(es)? n = 9."),
    "wrong basis": (tv.weight("exp(-x^2)", -30, 30), 20, 53, "mc", "ill-conditioned", '"hermite" reaches n = 19.'),
    "half line": (tv.weight("exp(-x^2)", 0, "inf"), 12, 53, "mc", "ill-conditioned", "bits reach n = 11."),
    "beyond all bits": (tv.laguerre(), 200, 53, "hd", "ill-conditioned", "LZ reaches n = 199."),
    "lattice": (tv.from_scipy(stats.poisson(3)), 50, 53, "sp", "unstable", "x = 0. LZ reaches n = 49."),
    "moments": (tv.from_moments([f"1/{k + 1}" for k in range(30)]), 15, 53, "hd", "ill-conditioned", "n = 14."),
    "close points": (tv.masses([0, 1e-12, 1, 2]), 4, 53, "lz", "ill-conditioned", "80 bits reach n = 3."),
    # Whether LZ holds here rests on one rounding. With more such masses it does not.
    "tiny masses": (tv.masses([0, 1, 2, 3], [1, 1e-40, 1e-80, 1]), 4, 53, "sp", "unstable", "reach(es)? n = 3."),
    "three tiny": (tv.masses(range(6), [1, 1e-60, 1e-80, 1e-70, 1, 1]), 6, 53, "sp", "unstable", "bits reach n = 5."),
    "flat at 11 bits": (tv.freud(4), 40, 11, "sp", "stable", "16 bits reach n = 39."),
    "moments at 11 bits": (tv.jacobi(), 20, 11, "apc", "ill-conditioned", "bits reach n = 19."),
    "mass at 11 bits": (OUTSIDE, 20, 11, "pc", "unstable", "LZ reaches n = 19."),
    "mass at 24 bits": (OUTSIDE, 20, 24, "sp", "unstable", "LZ reaches n = 19."),
    "mass at 113 bits": (OUTSIDE, 40, 113, "sp", "unstable", r"It keeps 2\d digits."),
    "orbit at 113 bits": (tv.freud(6), 70, 113, "dp", "ill-conditioned", "bits reach n = 69."),
}


@pytest.mark.parametrize(("mu", "n", "bits", "key", "kind", "ending"), CASES.values(), ids=CASES)
def test_the_cause_was_measured_and_the_remedy_works(mu, n, bits, key, kind, ending):
    found = tv.compare(mu, n, [key], bits)
    assert found.diagnoses[key].kind == kind
    assert re.search(f"{ending}$", found.diagnoses[key].cause)
    claims.check_diagnosis(found, key)


def test_the_advice_does_not_praise_a_method_that_its_row_blames():
    found = tv.compare(OUTSIDE, 22, "sp")
    assert (found.diagnoses["sp"].kind, found.diagnoses["sp"].good_to) == ("unstable", 21)
    assert found.advice.endswith('it loses digits here. In Python, use method="auto".')


def test_where_no_named_method_holds_the_remedy_is_auto():
    mu = tv.masses([0, 1e-200, 1, 2])
    assert tv.compare(mu, 4, "lz").diagnoses["lz"].cause.endswith('In Python, method="auto" reaches n = 3.')
    assert tv.recurrence(mu, 4).b[3] < 1e-199


def test_no_remedy_is_promised_where_the_reference_cannot_confirm_it():
    with pytest.warns(tv.AccuracyWarning):
        found = tv.compare(tv.from_moments([1 / (k + 1) for k in range(16)]), 8, "mc")
    assert found.diagnoses["mc"].cause.endswith("No remedy was found.")


def test_a_cause_that_is_too_costly_to_measure_is_not_guessed(monkeypatch):
    monkeypatch.setattr(effort, "MAX_OPERATIONS", 100)
    with cold_start():
        diagnosis = tv.compare(OUTSIDE, 40, "sp").diagnoses["sp"]
        assert diagnosis.kind == "unknown"
        assert diagnosis.cause.startswith("The cause was not measured: exact arithmetic would take too long")


def test_a_remedy_that_was_too_costly_to_try_is_not_passed_over_in_silence(monkeypatch):
    def cause():
        with cold_start():
            return tv.compare(tv.freud(4), 60, "hd").diagnoses["hd"].cause

    assert re.search(r"by n = \d+\. \d+ bits reach n = 59\.$", cause())
    # HD takes 60^3 operations with more bits, and its moments more.
    monkeypatch.setattr(effort, "MAX_OPERATIONS", 60**3)
    assert cause().endswith("Some remedies were too slow to try. LZ reaches n = 59.")


def test_more_bits_than_a_page_has_are_a_remedy_for_python():
    assert (
        tv.compare(tv.freud(4), 300, "dp", 512).diagnoses["dp"].cause.endswith("In Python, bits=1024 reaches n = 299.")
    )


def test_a_function_that_has_changed_since_the_run_gets_no_verdict():
    power = [0]
    mu = tv.weight(lambda x: 1 + x ** power[0] * np.ones_like(x), 0, 1) + tv.masses([3])
    diagnosis = tv.compare(mu, 30, "sp").diagnoses["sp"]
    power[0] = 2
    with cold_start():
        assert diagnosis.kind == "unknown"
