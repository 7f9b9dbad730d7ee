"""The diagnosis of errors that are made up, so that each figure and sentence has a known right value."""

from dataclasses import replace

import numpy as np
import pytest

import ttrviz as tv
from ttrviz.analysis import summary
from ttrviz.analysis.diagnosis import Diagnosis, diagnose, digits_asked, digits_lost_per_step
from ttrviz.solve.solution import Estimate

ROUNDING = 2.0**-53
UNIFORM = tv.weight("1", 0, 1)


def diagnosed(errors, method="mine", mu=UNIFORM, bits=53, reason=None, reference_error=0.0):
    n = len(errors)
    exact = tv.recurrence(mu, n, bits=80).solution
    reference = replace(exact, estimate=Estimate(np.full(n, reference_error), reference_error))
    return diagnose(replace(exact.with_bits(bits), method=method), np.array(errors, float), reference, reason, 0.0)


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
    stable = diagnosed([0] * 9 + [309.5 * ROUNDING])
    assert (stable.cause, stable.digits_lost_per_step) == ("Stable: the error stays within 310 roundings.", 0)
    assert "grows" in diagnosed([0] * 9 + [311 * ROUNDING]).cause
    assert diagnosed([0, 0]).cause == "Stable: the error stays within 1 rounding."


def test_an_error_that_costs_asked_digits_is_never_ordinary():
    assert "Stable" in diagnosed([0, 0.009], bits=11).cause
    assert "grows" in diagnosed([0, 0.011], bits=11).cause


def test_errors_are_not_blamed_on_a_method_below_the_references_own():
    cause = diagnosed([0, 0.95e-11], reference_error=4e-12).cause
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
    assert (found.cause, found.first_impossible) == ("It was accurate until it stopped.", "At n = 2, it stopped.")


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
    ],
    ids=["steady", "late start", "saturated", "recovered", "dip", "from zero", "flat", "one point"],
)
def test_the_rate_is_fitted_where_the_error_grows(errors, rate):
    assert digits_lost_per_step(np.array(errors), ROUNDING) == pytest.approx(rate)


def test_at_few_bits_the_fit_starts_at_half_the_digits():
    assert digits_lost_per_step(np.array([0.0025, 0.06, 0.1]), 0.0025) == pytest.approx(np.log10(40) / 2)


@pytest.mark.parametrize(
    ("method", "mu", "factor", "cause"),
    [
        ("mine", UNIFORM, 25, "Its error grows 25× a step."),
        ("mine", UNIFORM, 1000, "Its error grows 10³× a step."),
        ("dp", UNIFORM, 25, "Each step multiplies the rounding of its start by 25."),
        ("mc", UNIFORM, 25, "The Legendre basis is too far from this measure: errors grow 25× a step."),
        ("mc", tv.laguerre(), 25, "The Laguerre basis is too far from this measure: errors grow 25× a step."),
        ("lz", tv.jacobi() + tv.masses([9]), 25, "53 bits are too few to hold the nodes apart, or to add them up."),
        ("sp", UNIFORM, 25, "53 bits are too few to hold the nodes apart, or to add them up."),
        (
            "sp",
            tv.jacobi() + tv.masses([9]),
            25,
            "A zero of p₆ has settled on x = 9, and orthogonality is lost there.",
        ),
        (
            "pc",
            tv.jacobi() + tv.masses([9]),
            25,
            "A zero of p₆ has settled on x = 9, and orthogonality is lost there.",
        ),
    ],
)
def test_each_approach_has_its_cause(method, mu, factor, cause):
    assert diagnosed(growing(factor, 8), method, mu).cause == cause


@pytest.mark.parametrize("method", ["hd", "apc"])
@pytest.mark.parametrize("errors", [[0, 0, 1, 1, 1], [0, 0, 1e-9]], ids=["first bad", "last"])
def test_moments_are_blamed_with_the_condition_number_where_they_fail(method, errors):
    # With a unit diagonal, the Hilbert matrix of size 3 has condition 285.
    assert diagnosed(errors, method).cause == "Rounded moments: the Hankel matrix has condition 3×10² at n = 2."


def test_no_zero_is_blamed_for_the_first_coefficients():
    assert "too few" in diagnosed([1, 1, 1], "sp").cause


def advice(bits=53, **runs):
    """Each run is (good_to, worst error), of five coefficients."""
    diagnoses = {key: Diagnosis(8, good_to, 0, worst, None, "", 0) for key, (good_to, worst) in runs.items()}
    return replace(tv.compare(UNIFORM, 5, [], bits), diagnoses=diagnoses).advice


def test_of_equally_accurate_methods_the_cheapest_is_advised():
    left = ["mine", "hd", "dp", "mc", "lz", "sp"]
    for label in ("SP", "LZ", "MC", "DP", "HD", "mine"):
        assert advice(**dict.fromkeys(left, (4, 1e-15))).startswith(f"Use {label}:")
        left.pop()


def test_a_cheap_method_may_be_30_times_less_accurate():
    words = "Use SP: the cheapest of the most accurate here, with errors up to 3×10⁻¹³."
    assert advice(lz=(4, 1e-14), sp=(4, 29e-14)) == words
    assert advice(lz=(4, 1e-14), sp=(4, 31e-14)).startswith("Use LZ")
    assert advice(hd=(4, 0), sp=(4, 29 * ROUNDING)).startswith("Use SP")


def test_only_a_method_that_is_good_to_the_end_is_advised():
    assert advice(sp=(3, 0), hd=(4, 1e-9)).startswith("Use HD")
    assert advice(sp=(3, 0), hd=(None, 1)) == "No method shown keeps 8 digits up to n = 4. Use auto, or more bits."
    assert "keeps 4 digits" in advice(24)


@pytest.mark.parametrize(
    ("good_to", "seconds", "row"),
    [(4, 0.25, ("all 5", "250.0 ms")), (0, 2.5, ("0", "2.5 s")), (None, 0, ("none", "0.0 ms"))],
)
def test_a_diagnosis_as_a_row_of_text(good_to, seconds, row):
    found = summary.row_of(Diagnosis(8, good_to, 0.5, 2e-3, None, "Why.", seconds), 5)
    assert found == (row[0], "0.50", "2e-03", row[1], "", "Why.")
