"""The diagnosis of errors that are made up, so that each figure and sentence has a known right value."""

from dataclasses import replace

import numpy as np
import pytest

import ttrviz as tv
from ttrviz.analysis.diagnosing import summary
from ttrviz.analysis.diagnosing.causes import diagnose
from ttrviz.analysis.diagnosing.diagnosis import Diagnosis, Explanation, Verdict, digits_asked, digits_lost_per_step
from ttrviz.api.own_methods import own_method
from ttrviz.solve.named.registry import METHODS
from ttrviz.solve.solution import Estimate

ROUNDING = 2.0**-53
UNIFORM = tv.weight("1", 0, 1)
NOT_EXAMINED = "To have the cause measured, declare it with tv.method."


def diagnosed(errors, method="mine", mu=UNIFORM, bits=53, reason=None, reference_error=0.0):
    n = len(errors)
    exact = tv.recurrence(mu, n, bits=80).solution
    reference = replace(exact, estimate=Estimate(np.full(n, reference_error), reference_error))
    found = replace(exact.with_bits(bits), method=method)
    # Any other name is that of a plain function.
    plain = own_method(lambda mu, n: ([0] * n, [1] * n), method)
    return diagnose(found, METHODS.get(method, plain), np.array(errors, float), reference, reason, 0.0)


def growing(factor, n, start=1e-15):
    return start * float(factor) ** np.arange(n)


@pytest.mark.parametrize(("bits", "digits"), [(11, 2), (17, 2), (24, 4), (32, 5), (43, 6), (53, 8), (512, 8)])
def test_eight_digits_are_asked_or_half_of_a_short_precision(bits, digits):
    assert digits_asked(bits) == digits


@pytest.mark.parametrize(
    ("errors", "good_to"),
    [([0, 1e-8, 2e-8, 0], 1), ([2e-8, 0], None), ([0, 1], 0), ([0, 0, 0], 2), ([0, 0, np.nan], 1)],
)
def test_good_to_ends_before_the_first_bad_coefficient(errors, good_to):
    assert diagnosed(errors).good_to == good_to


def test_the_worst_error_is_the_largest_before_a_breakdown():
    assert diagnosed([0, 0.5, 0.1, np.nan]).worst_error == 0.5
    assert diagnosed([np.nan, np.nan], reason="At once.").worst_error == 0


def test_ordinary_rounding_is_300_roundings_and_one_a_step():
    stable = diagnosed([0] * 9 + [309.5 * ROUNDING], "sp")
    assert (stable.cause, stable.digits_lost_per_step) == ("Stable: the error stays within 310 roundings.", 0)
    assert "grows" in diagnosed([0] * 9 + [311 * ROUNDING]).cause
    assert diagnosed([0, 0], "sp").cause == "Stable: the error stays within 1 rounding."


def test_a_slow_growth_is_ordinary_up_to_10000_roundings():
    assert diagnosed(np.geomspace(1, 9000, 60) * ROUNDING, "sp").kind == "stable"
    assert "grows" in diagnosed(np.geomspace(1, 11000, 60) * ROUNDING).cause
    assert "grows" in diagnosed(np.geomspace(1, 9000, 20) * ROUNDING).cause


def test_an_error_that_costs_asked_digits_is_ordinary_only_if_it_is_flat():
    flat = diagnosed([0.001, 0.008, 0.02, 0.01, 0.03, 0.02, 0.04, 0.03], bits=11)
    assert (flat.good_to, flat.digits_lost_per_step) == (1, 0)
    assert flat.cause == "Accurate: the error stays within 82 roundings."
    assert "grows" in diagnosed([0, 0, 0, 0.002, 0.008, 0.04], bits=11).cause


def test_errors_are_not_blamed_on_a_method_below_the_references_own():
    cause = diagnosed([0, 0.95e-11], "sp", reference_error=4e-12).cause
    assert cause == "Stable as far as can be told: the reference is sure only to 4×10⁻¹²."


def test_no_method_is_called_good_on_the_word_of_a_reference_in_doubt():
    with pytest.warns(tv.AccuracyWarning):
        comparison = tv.compare(tv.weight(lambda x: np.exp(-x), 0, "inf"), 250, ["sp"])
    diagnosis, true_errors = comparison.diagnoses["sp"], abs(comparison.results["sp"].b[1:] / np.arange(1, 250) - 1)
    assert true_errors.max() > 0.1
    assert diagnosis.cause.startswith("No verdict")
    assert diagnosis.good_to is None or true_errors[: diagnosis.good_to].max() < 1e-8
    assert comparison.advice.startswith("The reference itself may be off")


def test_a_method_may_stop_while_it_is_accurate():
    found = diagnosed([0, 0, np.nan], reason="At n = 2, it stopped.")
    assert (found.cause, found.first_impossible) == (f"It stops at n = 2. {NOT_EXAMINED}", "At n = 2, it stopped.")


@pytest.mark.parametrize(
    ("errors", "rate"),
    [
        (growing(10, 12, 2e-15), 1),
        ([*np.full(20, 2e-15), *growing(10, 12, 2e-15)], 1),
        ([*growing(100, 8, 2e-15), 0.3, 0.4, 0.5, 0.6], 2),
        ([*growing(10, 6, 2e-15), 1e-16, 1e-16, np.nan], 1),
        ([1e-12, 1e-16, 1e-12, 1e-10], 0.6),
        ([0, 100 * ROUNDING], 2),
        ([0.5, 0.5, 0.5], 0),
        ([1e-3, np.nan], 0),
        ([0, *np.full(20, 2e-14), *growing(10, 12, 2e-14)], 1),
    ],
    ids=[
        "steady",
        "late start",
        "saturated",
        "recovered",
        "dip",
        "from zero",
        "flat",
        "one point",
        "after a long level",
    ],
)
def test_the_rate_is_fitted_where_the_error_grows(errors, rate):
    assert digits_lost_per_step(np.array(errors), ROUNDING) == pytest.approx(rate)


def test_at_few_bits_the_fit_starts_at_half_the_digits():
    assert digits_lost_per_step(np.array([0.0025, 0.06, 0.1]), 0.0025) == pytest.approx(np.log10(40) / 2)


@pytest.mark.parametrize(
    ("errors", "cause"),
    [
        (growing(25, 8), f"Its error grows 25× a step. {NOT_EXAMINED}"),
        (growing(1000, 8), f"Its error grows 10³× a step. {NOT_EXAMINED}"),
        ([1e-3, 2e-3, 1e-3], f"It is off by 0.001 at n = 0. {NOT_EXAMINED}"),
        ([0, 0], "Accurate: the error stays within 1 rounding."),
    ],
)
def test_a_users_method_is_described_and_not_explained(errors, cause):
    assert (diagnosed(errors).kind, diagnosed(errors).cause) == ("unknown", cause)


@pytest.mark.parametrize("method", ["sp", "lz"])
def test_no_zero_is_blamed_for_the_first_coefficients(method):
    words = diagnosed([0, 1e-3, 1], method).explanation.verdict.words
    assert words.startswith("Unstable: it loses 13 digits by n = 1, and rounding its nodes")


WHY = Explanation(Verdict("stable", "Why."))


def advice(bits=53, **runs):
    """Each run is (good_to, worst error), of five coefficients."""
    diagnoses = {key: Diagnosis(8, good_to, 0, worst, None, 0, WHY) for key, (good_to, worst) in runs.items()}
    return replace(tv.compare(UNIFORM, 5, [], bits), diagnoses=diagnoses).advice


def test_of_equally_accurate_methods_the_simplest_is_advised():
    left = ["mine", "hd", "dp", "mc", "lz", "sp"]
    for label in ("SP", "LZ", "MC", "DP", "HD", "mine"):
        assert advice(**dict.fromkeys(left, (4, 1e-15))).startswith(f"Use {label}:")
        left.pop()


def test_a_preferred_method_may_be_30_times_less_accurate():
    words = "Use SP: it is among the most accurate here, with relative errors up to 3×10⁻¹³."
    assert advice(lz=(4, 1e-14), sp=(4, 29e-14)) == words
    assert advice(lz=(4, 1e-14), sp=(4, 31e-14)).startswith("Use LZ")
    assert advice(hd=(4, 0), sp=(4, 29 * ROUNDING)).startswith("Use SP")


def test_only_a_method_that_is_good_to_the_end_is_advised():
    assert advice(sp=(3, 0), hd=(4, 1e-9)).startswith("Use HD")
    assert (
        advice(sp=(3, 0), hd=(None, 1)) == 'No method shown keeps 8 digits up to n = 4. In Python, use method="auto".'
    )
    assert "keeps 4 digits" in advice(24)


@pytest.mark.parametrize(
    ("good_to", "seconds", "row"),
    [(4, 0.25, ("all 5", "250.0 ms")), (0, 2.5, ("0", "2.5 s")), (None, 0, ("none", "0.0 ms"))],
)
def test_a_diagnosis_as_a_row_of_text(good_to, seconds, row):
    found = summary.row_of(Diagnosis(8, good_to, 0.5, 2e-3, None, seconds, WHY), 5)
    assert found == (row[0], "0.50", "2e-03", row[1], "", "Why.")
