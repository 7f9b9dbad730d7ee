"""Measures from coefficients and from matrices."""

import warnings
from fractions import Fraction
from math import factorial

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator, cg

import ttrviz as tv
from ttrviz.core import limits

HERMITE = tv.from_recurrence([0] * 30, [1, *range(1, 30)], "monic")


def laplacian(size):
    return sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(size, size), format="csr")


def exact_lanczos(A, v, n):
    """In rational arithmetic, with monic polynomials."""
    A, q = (np.vectorize(Fraction, otypes=[object])(each) for each in (np.array(A, float), np.array(v, float)))
    before, norm_before, alpha, beta = 0 * q, 1, [], []
    for _ in range(n):
        norm, image = q @ q, A @ q
        alpha.append(q @ image / norm)
        beta.append(norm / norm_before)
        before, q, norm_before = q, image - alpha[-1] * q - beta[-1] * before, norm
    return alpha, beta


def test_given_coefficients_come_back_to_the_last_bit():
    a, b = np.random.default_rng(0).uniform(0.1, 3, (2, 200))
    r = tv.recurrence(tv.from_recurrence(a, b), 200)
    assert (r.a.tolist(), r.b.tolist(), r.method) == (a.tolist(), b.tolist(), "given")


def test_both_conventions_give_one_measure():
    assert tv.from_recurrence([1, "1/3"], [2, 0.5]) == tv.from_recurrence([1, Fraction(1, 3)], [4, 0.25], "monic")


def test_exact_coefficients_give_a_rule_to_any_precision():
    nodes, _ = tv.gauss(HERMITE, 3, bits=300).precise
    assert abs(nodes[2] ** 2 - 3) < 1e-15 and abs(Fraction(*nodes[2].as_integer_ratio()) ** 2 - 3) < 1e-88


def test_they_add_scale_move_and_multiply_like_other_measures():
    normal = tv.hermite().affine(0, 1).normalized()
    given = tv.from_recurrence([0] * 30, [1, *(Fraction(k, 2) for k in range(1, 30))], "monic")
    ours, theirs = (
        tv.recurrence(3 * mu.times("(1 + x)^2").affine(1e9, -0.25) + tv.jacobi().affine(1e9), 20)
        for mu in (given, normal)
    )
    assert_allclose([ours.a, ours.b], [theirs.a, theirs.b], rtol=2e-15)
    assert_allclose(tv.recurrence(5 * HERMITE.affine(2, -1e-200), 3).b, [5**0.5, 1e-200, 2**0.5 * 1e-200], rtol=1e-15)


def test_the_named_methods_run_on_them():
    errors = tv.compare(HERMITE, 25).errors
    assert errors["lz"].max() < 1e-14 < 1e-9 < np.nanmax(errors["hd"])


def test_an_integral_takes_as_many_coefficients_as_it_needs():
    assert_allclose(HERMITE.integrate("cos(x)"), np.exp(-0.5), rtol=1e-15)
    assert_allclose(HERMITE.integrate("x^58"), factorial(58) / factorial(29) / 2**29, rtol=1e-14)
    with pytest.warns(tv.AccuracyWarning, match="Gauss rules"):
        HERMITE.integrate("abs(x)")


def test_polynomials_decay_at_a_mass_that_is_thrown_out():
    # a_1 = 2 beside b = 1 gives a mass at 5/2, where p_k is 2^-k.
    r = tv.recurrence(tv.from_recurrence([2] + [0] * 149, [1] * 150), 150)
    assert_allclose(r.polynomials(2.5), 0.5 ** np.arange(150), rtol=1e-13)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: tv.from_recurrence([0, 0], [1]), "a has 2 entries and b has 1"),
        (lambda: tv.from_recurrence([0, 0], [1, 0]), r"b\[1\] = 0 is not positive.*first 1"),
        (lambda: tv.from_recurrence([0, 0], [0, 1]), "total mass"),
        (lambda: tv.from_recurrence([0, np.nan], [1, 1]), r"a\[1\] must be a finite"),
        (lambda: tv.from_recurrence([1j], [1]), "complex"),
        (lambda: tv.from_recurrence(np.eye(2), [1, 1]), "one list"),
        (lambda: tv.from_recurrence([], []), "from 1 to"),
        (lambda: tv.from_recurrence(range(10**9), [1]), "limit"),
        (lambda: tv.from_recurrence([0], [1], "gautschi"), "'paper' or 'monic'"),
        (lambda: tv.gauss(HERMITE + tv.jacobi(), 31), "at most 30"),
        (lambda: tv.gauss(HERMITE.times("x^4"), 29), "at most 28"),
        (lambda: tv.gauss(HERMITE.times("exp(x)"), 2), "only by a polynomial"),
        (lambda: tv.gauss(HERMITE.times("x"), 2), "negative"),
        (lambda: HERMITE.moments(61), "count can be at most 60, not 61"),
        (lambda: HERMITE.density(0), "fix no density"),
        (lambda: HERMITE.cdf(0), "fix no distribution function"),
        (lambda: HERMITE.restricted(0, 1), "fix no restriction"),
    ],
)
def test_refusals_of_coefficients(call, cause):
    with pytest.raises(tv.TtrvizError, match=cause):
        call()


@pytest.mark.parametrize("form", [np.array, sparse.coo_matrix, aslinearoperator, lambda A: lambda v: A @ v])
def test_a_matrix_in_any_form_has_the_coefficients_of_exact_arithmetic(form):
    chance = np.random.default_rng(1)
    A, v = chance.integers(-9, 9, (14, 14)).astype(float), chance.integers(1, 9, 14)
    alpha, beta = np.array(exact_lanczos(A + A.T, v, 10), float)
    r = tv.recurrence(tv.from_matrix(form(A + A.T), v), 10)
    assert_allclose(r.b**2, beta, rtol=1e-13)
    assert_allclose(r.a, alpha, rtol=0, atol=1e-12)


def test_a_small_matrix_gives_any_precision_and_code_says_that_it_does_not():
    A, v = laplacian(12).toarray() + np.diag(np.arange(12.0)), np.arange(1.0, 13)
    _, b = tv.recurrence(tv.from_matrix(sparse.csr_array(A), v), 12, bits=200).precise
    errors = [Fraction(*b[k].as_integer_ratio()) ** 2 / beta - 1 for k, beta in enumerate(exact_lanczos(A, v, 12)[1])]
    assert max(map(abs, errors)) < 1e-58
    with pytest.warns(tv.AccuracyWarning, match="Lanczos"):
        tv.recurrence(tv.from_matrix(aslinearoperator(A), v), 12, bits=200)


def test_outlying_eigenvalues_leave_no_ghosts():
    values = np.r_[np.linspace(0, 1, 50_000), 2, 5, 40]
    r = tv.recurrence(tv.from_matrix(sparse.diags(values), np.ones(len(values))), 60)
    true = tv.recurrence(tv.masses(values), 60)
    assert_allclose([r.a, r.b], [true.a, true.b], rtol=1e-12)


@pytest.mark.parametrize("scale", [1e-250, 1e250])
def test_the_size_of_the_entries_does_not_matter(scale):
    r = tv.recurrence(tv.from_matrix(laplacian(50) * scale, np.eye(1, 50)[0] / scale), 10)
    assert_allclose([r.a, r.b], [[2 * scale] * 10, [1 / scale] + [scale] * 9], rtol=1e-14)


def rotated(values):
    Q, _ = np.linalg.qr(np.random.default_rng(0).normal(size=(len(values), len(values))))
    return Q * values @ Q.T


@pytest.mark.parametrize(
    ("A", "v", "most"),
    [
        (np.eye(5), np.ones(5), 1),
        (np.zeros((3, 3)), np.ones(3), 1),
        (laplacian(7), np.arange(7.0) ** 2, 7),
        (laplacian(20), np.ones(20), 10),
        (sparse.diags(np.tile([1.0, 2, 3], 10_000)), np.ones(30_000), 3),
        (rotated(np.tile(np.arange(10.0), 20)), np.ones(200), 10),
        (aslinearoperator(rotated(np.tile([1, 2, 7.0], 50))), np.ones(150), 3),
        (np.diag(np.tile(np.arange(45.0), 2)), np.sqrt(np.arange(1.0, 91)), 45),
    ],
)
def test_an_exhausted_krylov_space_names_the_largest_n(A, v, most):
    mu = tv.from_matrix(A, v)
    with pytest.raises(tv.TtrvizError, match=f"Krylov.*at most {most}, not"):
        tv.recurrence(mu, most + 5)
    assert_allclose(tv.gauss(mu, most).weights.sum(), v @ v, rtol=1e-13)


def test_an_exhausted_matrix_is_its_masses_in_a_sum():
    mu, same = tv.from_matrix(np.diag([1.0, 2, 2]), [1, 1, 2]), tv.masses([1, 2], [1, 5])
    assert_allclose(tv.recurrence(mu + tv.jacobi(), 9).b, tv.recurrence(same + tv.jacobi(), 9).b, rtol=1e-13)
    assert_allclose(mu.moments(8), same.moments(8))
    # The step is at the computed eigenvalue, which may be a rounding from 1.
    step = mu.quantile(0.1)
    assert_allclose([step, mu.quantile(0.9)], [1, 2], rtol=1e-15)
    assert_allclose(mu.cdf([np.nextafter(step, 0), step, 1.5]), [0, 1 / 6, 1 / 6])
    with pytest.raises(tv.TtrvizError, match="at most 2"):
        tv.recurrence(mu + mu, 3)


def test_rounding_that_finds_a_hidden_eigenvector_is_flagged():
    # v has no share in the eigenvalue 3 until rounding gives it one.
    values = np.r_[np.linspace(0, 1, 199), 3]
    A = rotated(values)
    v = np.linalg.eigh(A)[1][:, :-1].sum(axis=1)
    with pytest.warns(tv.AccuracyWarning, match="Lanczos"):
        tv.recurrence(tv.from_matrix(aslinearoperator(A), v), 30)


def test_a_quadratic_form_of_a_logarithm():
    size = 5_000
    A, v = laplacian(size) + 0.01 * sparse.eye(size), np.eye(1, size)[0]
    true = mp.quad(lambda t: mp.log(2.01 - 2 * mp.cos(t)) * mp.sin(t) ** 2 * 2 / mp.pi, [0, 0.1, mp.pi])
    assert_allclose(tv.from_matrix(A, v).integrate("log(x)"), float(true), rtol=1e-13)


def test_a_matrix_is_copied_and_compared_by_content():
    A, v = np.diag([1.0, 2]), np.ones(2)
    mu = tv.from_matrix(A, v)
    assert {mu, tv.from_matrix(A.tolist(), [1, 1])} == {mu}
    A[0, 0], v[0] = 9, 9
    assert_allclose(tv.gauss(mu, 2).nodes, [1, 2], rtol=1e-15)
    assert tv.from_matrix(A.dot, v) != tv.from_matrix(A.dot, v)


def one_entry_off(size):
    A = laplacian(size).tolil()
    A[3, 4] = -1.5
    return A


@pytest.mark.parametrize(
    ("A", "v", "cause"),
    [
        ([[1, 2], [3, 4]], [1, 1], r"not symmetric: A\[0, 1\] is 2.0, but A\[1, 0\] is 3.0"),
        (one_entry_off(50), np.ones(50), r"not symmetric: A\[3, 4\]"),
        (aslinearoperator(one_entry_off(100_000).tocsr()), np.ones(100_000), "not symmetric"),
        (np.ones((2, 3)), [1, 1], "square"),
        (np.eye(2), [1, 1, 1], "2 rows, but v has 3"),
        (np.eye(2), [0, 0], "v is zero"),
        (np.eye(2) * 1j, [1, 1], r"not Hermitian: A\[0, 0\] is 1j, which is not real"),
        (sparse.csr_array([[0, 1j], [1j, 0]]), [1, 1], r"not Hermitian: A\[0, 1\] is 1j, but"),
        (lambda v: 1j * v, [1, 1], "not Hermitian"),
        (np.eye(2), [1, complex(0, np.inf)], "not a finite"),
        ([[1, np.inf], [np.inf, 1]], [1, 1], "finite"),
        ("matrix", [1], "real numbers"),
        (lambda v: v[1:], [1, 1], "has 1 entries"),
        (LinearOperator((2, 2), lambda v: 1 / 0, dtype=float), [1, 1], "failed: ZeroDivision"),
    ],
)
def test_refusals_of_matrices(A, v, cause):
    with pytest.raises(tv.TtrvizError, match=cause):
        tv.from_matrix(A, v)


def test_too_many_vectors_are_refused_at_once():
    size = 200_000
    with pytest.raises(tv.TtrvizError, match=f"limit is {limits.MAX_KRYLOV_ENTRIES:,}"):
        tv.recurrence(tv.from_matrix(laplacian(size), np.ones(size)), 5_000)


OUTLIERS = np.r_[np.linspace(1, 2, 295), 10, 20, 50, 100, 200].astype("f4").astype(float)
INEXACT = {
    "float32": lambda u: OUTLIERS.astype("f4") * u.astype("f4"),
    "rounded": lambda u: (OUTLIERS * u).round(10),
    "loose solve": lambda u: cg(sparse.diags(1 / OUTLIERS), u, rtol=1e-7)[0],
    "tight solve": lambda u: cg(sparse.diags(1 / OUTLIERS), u, rtol=1e-11)[0],
    "difference quotient": lambda u: OUTLIERS * (np.sin(1e-4 * u) / 1e-4),
}


@pytest.mark.parametrize("name", INEXACT)
def test_inexact_code_keeps_to_the_spectrum_and_knows_its_error(name):
    mu, true = tv.from_matrix(INEXACT[name], np.ones(300)), tv.recurrence(tv.masses(OUTLIERS), 40)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tv.AccuracyWarning)
        r = tv.recurrence(mu, 40)
        nodes = r.gauss().nodes
    assert_allclose(nodes, true.gauss().nodes, rtol=1e-4)
    assert abs(r.b / true.b - 1).max() <= 10 * r.error.max() < 1e-2


def test_a_solve_errs_alike_on_multiples_of_a_vector_and_is_still_warned_of():
    with pytest.warns(tv.AccuracyWarning, match="Lanczos"):
        tv.recurrence(tv.from_matrix(lambda u: cg(sparse.diags(OUTLIERS[:295]), u, rtol=1e-6)[0], np.ones(295)), 20)


def with_phases(A):
    """A Hermitian matrix, and the unit diagonal that makes it of A. Powers of i round nothing."""
    phases = np.array([1, 1j, -1, -1j])[np.random.default_rng(0).integers(4, size=len(A))]
    return phases[:, None] * A * phases.conj(), phases


def in_place(A):
    def product(v):
        found = np.zeros_like(v)
        found += A @ v
        return found

    return product


@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist, sparse.coo_matrix, aslinearoperator, in_place])
def test_a_hermitian_matrix_in_any_form(form):
    chance = np.random.default_rng(1)
    A, v = chance.integers(-9, 9, (14, 14)).astype(float), chance.integers(1, 9, 14)
    H, phases = with_phases(A + A.T)
    alpha, beta = np.array(exact_lanczos(A + A.T, v, 14), float)
    mu = tv.from_matrix(form(H), phases * v)
    r = tv.recurrence(mu, 14)
    assert_allclose(r.b**2, beta, rtol=1e-11)
    assert_allclose(r.a, alpha, rtol=0, atol=1e-10)
    with pytest.raises(tv.TtrvizError, match="at most 14"):
        tv.recurrence(mu, 15)


@pytest.mark.parametrize("form", [np.array, lambda A: A.dot])
def test_a_hermitian_matrix_with_a_real_vector(form):
    assert_allclose(tv.from_matrix(form(np.array([[2, 1j], [-1j, 2]])), [1, 0]).moments(4), [1, 2, 5, 14], rtol=1e-14)


@pytest.mark.parametrize("A", [np.diag([1.0, 2, 4]), sparse.diags([1.0, 2, 4]), lambda v: v + [0, 1, 3] * v.real])
def test_a_real_matrix_with_a_complex_vector(A):
    rule = tv.gauss(tv.from_matrix(A, [1j, 2, 3 + 4j]), 3)
    assert_allclose([rule.nodes, rule.weights], [[1, 2, 4], [1, 4, 25]], rtol=1e-13)


@pytest.mark.parametrize("form", [sparse.csr_array, aslinearoperator])
def test_outlying_eigenvalues_of_a_hermitian_matrix_leave_no_ghosts(form):
    # Each block [[c, ir], [-ir, c]] has the eigenvalues c - r and c + r, in which [1, 0] has equal shares.
    c, r = np.r_[np.linspace(1, 2, 5_000), 30], np.r_[np.full(5_000, 0.25), 10]
    H = sparse.bmat([[sparse.diags(c), sparse.diags(1j * r)], [sparse.diags(-1j * r), sparse.diags(c)]])
    found = tv.recurrence(tv.from_matrix(form(H), np.r_[np.exp(1j * c), 0 * c]), 60)
    true = tv.recurrence(tv.masses(np.r_[c - r, c + r], 0.5), 60)
    assert_allclose([found.a, found.b], [true.a, true.b], rtol=1e-11)


def test_a_hermitian_matrix_is_saved_and_gives_any_precision(tmp_path):
    A, v = laplacian(6).toarray(), np.arange(1.0, 7)
    H, phases = with_phases(A)
    mu = tv.from_matrix(H, phases * v)
    tv.save(mu, tmp_path / "mu.json")
    assert tv.load(tmp_path / "mu.json") == mu
    _, b = tv.recurrence(mu, 6, bits=200).precise
    assert abs(Fraction(*b[5].as_integer_ratio()) ** 2 / exact_lanczos(A, v, 6)[1][5] - 1) < 1e-58
    assert tv.from_matrix(A + 0j, v + 0j) == tv.from_matrix(A, v)
