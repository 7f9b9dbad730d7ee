import numpy as np
import oracle
import pytest

import ttrviz as tv
from ttrviz.analysis import examples, quadrature


def off_by_a_little(mu, n):
    r = tv.recurrence(mu, n)
    return r.a + 3e-4, r.b + 4e-4


def test_errors_agree_with_the_oracle():
    found = tv.compare(tv.freud(4), 14)
    for key, result in found.results.items():
        assert found.errors[key] == pytest.approx(
            oracle.errors(result, oracle.freud(4, 0, 14)).astype(float), rel=1e-6, abs=2e-17
        )


def test_the_papers_three_errors():
    found = tv.compare(tv.jacobi(1, 0), 6, [off_by_a_little])
    assert found.e_fixed("off_by_a_little") == pytest.approx(5e-4)
    assert found.e_N("off_by_a_little") == pytest.approx(5e-4 * np.sqrt(np.arange(1, 7)))
    x, w = np.polynomial.legendre.leggauss(10)
    values = found.results["off_by_a_little"].polynomials(x)
    defect = values * w * (1 - x) @ values.T - np.eye(6)
    assert found.f_N("off_by_a_little") == pytest.approx(
        [np.linalg.norm(defect[:N, :N]) for N in range(1, 7)], rel=1e-9
    )


def test_f_n_is_ill_conditioned_even_for_rounded_coefficients():
    found = tv.compare(examples.ridge(100), 100, ["lz"])
    # One rounding of these points moves the exact coefficients by 2.6e-13.
    assert found.errors["lz"].max() < 1e-13 + 2.6e-13
    assert found.f_N("reference")[-1] > 1e30


def test_the_diagnosis_is_measured():
    found = tv.compare(tv.freud(4), 60)
    hd = found.diagnoses["hd"]
    assert hd.good_to + 1 == oracle.first_above(found.results["hd"], oracle.freud(4, 0, 60), 1e-8)
    assert hd.digits_lost_per_step == pytest.approx(0.55, abs=0.08)
    assert "not positive" in hd.first_impossible
    assert "rounding its moments" in hd.cause
    assert found.advice.startswith("Use SP")
    assert hd.cause in str(found)
    assert found.table().loc["lz", "good_to"] == 59


def test_the_diagnosis_finds_the_mass_that_upsets_stieltjes():
    found = tv.compare(tv.jacobi() + tv.masses([2.5]), 40)
    assert "settles on x = 2.5" in found.diagnoses["sp"].cause
    assert found.advice.startswith("Use LZ")
    assert "polynomial potentials" in found.skipped["dp"]
    assert tv.compare(tv.freud(), 60, "hd").advice.startswith("No method")


def test_a_users_method_that_fails_is_named():
    with pytest.raises(tv.TtrvizError, match="raised ZeroDivisionError"):
        tv.recurrence(tv.hermite(), 3, lambda mu, n: 1 / 0)
    with pytest.raises(tv.TtrvizError, match="two lists"):
        tv.compare(tv.hermite(), 3, [lambda mu, n: 5])
    assert tv.compare(tv.hermite(), 3, [lambda mu, n: ([0, 0], [1, -1])]).results["lambda"].breakdown == 1


def test_the_integral_of_a_kinked_integrand():
    assert quadrature.integral(tv.jacobi(), "|x - 0.5| - 2").value == pytest.approx(1.25 - 4, rel=1e-15, abs=0)


def test_every_error_is_nan_past_a_breakdown():
    found = tv.compare(tv.jacobi(), 4, [lambda mu, n: ([0, 0], [1, 1])])
    for curve in (found.errors["lambda"], found.e_fixed("lambda"), found.e_N("lambda"), found.f_N("lambda")):
        assert np.isnan(curve).tolist() == [False, False, True, True]


def test_the_floor_is_that_of_the_comparisons_own_bits():
    found = tv.compare(tv.jacobi(), 2, "sp", bits=11)
    rounded_root = round(2**0.5 * 1024) / 1024
    assert found.e_fixed("reference")[0] == pytest.approx(abs(rounded_root - 2**0.5), rel=1e-9, abs=0)


def test_a_method_is_found_in_any_case_or_refused_with_the_reason():
    found = tv.compare(tv.jacobi(), 3, ["dp", "sp"])
    assert found.e_N("SP")[-1] < 1e-14
    with pytest.raises(tv.TtrvizError, match="DP applies only"):
        found.e_N("dp")
    with pytest.raises(tv.TtrvizError, match="is not in this comparison"):
        found.f_N("lz")


def test_a_function_never_takes_another_methods_name():
    def sp(mu, n):
        return tv.recurrence(mu, n)

    assert tv.compare(tv.jacobi(), 3, [sp, "sp", sp]).methods == ("sp'", "sp", "sp''")
