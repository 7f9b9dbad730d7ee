import mpmath as mp
import numpy as np
import oracle
import pytest
from scipy import integrate

import ttrviz as tv
from ttrviz.analysis import examples, quadrature, stability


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
    assert found.errors["lz"].max() < 1e-13
    assert found.f_N("reference")[-1] > 1e30


def test_the_diagnosis_is_measured():
    found = tv.compare(tv.freud(4), 60)
    hd = found.diagnoses["hd"]
    assert hd.good_to + 1 == oracle.first_above(found.results["hd"], oracle.freud(4, 0, 60), 1e-8)
    assert hd.digits_lost_per_step == pytest.approx(0.55, abs=0.08)
    assert "not positive" in hd.first_impossible
    assert "Hankel" in hd.cause
    assert found.advice.startswith("Use SP")
    assert hd.cause in str(found)
    assert found.table().loc["lz", "good_to"] == 59


def test_the_diagnosis_finds_the_mass_that_upsets_stieltjes():
    found = tv.compare(tv.jacobi() + tv.masses([2.5]), 40)
    assert "settled on x = 2.5" in found.diagnoses["sp"].cause
    assert found.advice.startswith("Use LZ")
    assert "alpha = 4 or 6" in found.skipped["dp"]
    assert tv.compare(tv.freud(), 60, "hd").advice.startswith("No method")


def test_a_users_method_that_fails_is_named():
    with pytest.raises(tv.TtrvizError, match="raised ZeroDivisionError"):
        tv.compare(tv.hermite(), 3, [lambda mu, n: 1 / 0])
    with pytest.raises(tv.TtrvizError, match="two lists"):
        tv.compare(tv.hermite(), 3, [lambda mu, n: 5])
    assert tv.compare(tv.hermite(), 3, [lambda mu, n: ([0, 0], [1, -1])]).results["lambda"].breakdown == 1


def test_the_hankel_condition_number_of_the_hilbert_matrix():
    with mp.workdps(80):
        values = mp.eigsy(mp.hilbert(20), eigvals_only=True)
    found = stability.hankel_condition(tv.recurrence(tv.weight("1", 0, 1), 20), [20], unit_diagonal=False)
    assert found == pytest.approx(float(max(values) / min(values)), rel=1e-9)


def test_stieltjes_loses_orthogonality_and_lanczos_does_not():
    overlaps = stability.lost_orthogonality(tv.jacobi() + tv.masses([2]), 40, 53)
    assert np.nanmax(overlaps["sp"]) > 0.1
    assert np.nanmax(overlaps["lz"]) < 1e-14


def test_the_integral_of_a_kinked_integrand():
    assert quadrature.integral(tv.jacobi(), "|x - 0.5| - 2", 1.0) == pytest.approx(1.25 - 4, rel=1e-15)


@pytest.mark.parametrize(
    "mu",
    [
        tv.freud(0.8, 1),
        tv.freud(7.3).affine(2, 3),
        tv.weight("exp(-2x^4 + x^2)"),
        tv.laguerre(),
        tv.weight("exp(-x^2)", "-inf", 0),
        tv.jacobi(1, -0.5).affine(3, 2) + tv.masses([9]),
        tv.two_band(0.3),
    ],
    ids=repr,
)
def test_asymptotes_are_approached(mu):
    r, limit, k = tv.recurrence(mu, 300), tv.asymptote(mu), np.array([298, 299])
    assert r.b[k] == pytest.approx(limit.b(k), rel=0.02)
    assert r.a[k] == pytest.approx(limit.a(k), rel=0.02, abs=1e-9)
    zeros = r.gauss().nodes
    assert integrate.quad(lambda x: limit.zero_density(np.array(x), 300), zeros[190], zeros[280])[0] == pytest.approx(
        0.3, abs=0.01
    )


@pytest.mark.parametrize(
    "mu",
    [
        tv.discrete_chebyshev(),
        tv.weight("exp(-log(x)^2)", 0, "inf"),
        tv.weight("max(0, x)", -1, 1),
        tv.weight("exp(x - exp(x))"),
    ],
)
def test_no_asymptote_is_claimed_where_none_is_known(mu):
    assert tv.asymptote(mu) is None
