"""Each method is right where it should be, and fails where it should."""

from functools import cache

import gmpy2
import mpmath as mp
import numpy as np
import oracle
import pytest

import ttrviz as tv
from ttrviz.analysis import examples
from ttrviz.solve.named.registry import METHODS


def with_masses(moment, mu, n, digits):
    at, mass = mu.parts[-1].source.x.tolist(), mu.parts[-1].source.values.tolist()
    return oracle.from_moments(lambda k: moment(k) + mp.fdot(mass, [mp.mpf(x) ** k for x in at]), n, digits)


@cache
def case(name):
    kind, _, size = name.rpartition(" ")
    size = int(size)
    if kind == "freud":
        return tv.freud(size), oracle.freud(size, 0, 100)
    if kind == "bands":
        return tv.two_band(), oracle.two_band(size)
    if kind == "chebyshev":
        return tv.discrete_chebyshev(size), oracle.discrete_chebyshev(size)
    if kind == "ridge":
        mu = examples.ridge(size)
        return mu, with_masses(lambda k: 0, mu, 100, 300)
    if kind == "jacobi":
        mu = examples.jacobi_with_mass(size, 1 if size == 2 else 0.5)
        return mu, with_masses(
            lambda k: oracle.jacobi_moment(-0.6, 0.4, k) / oracle.jacobi_moment(-0.6, 0.4, 0), mu, 40, 150
        )
    mu = examples.half_hermite_with_masses(size)
    return mu, with_masses(lambda k: mp.gamma(mp.mpf(k + 1) / 2) / 2, mu, 100, 200)


def run(name, method, **options):
    mu, truth = case(name)
    return tv.recurrence(mu, len(truth[0]), method, **options), truth


@pytest.mark.parametrize(
    ("name", "method", "eight_digits", "two_digits"),
    [
        ("freud 4", "hd", 16, 27),
        ("freud 4", "apc", 16, 28),
        ("freud 4", "dp", 17, 28),
        ("freud 4", "mc", 10, 15),
        ("freud 6", "hd", 16, 26),
        ("freud 6", "apc", 16, 26),
        ("freud 6", "dp", 16, 27),
    ],
)
def test_unstable_methods_fail_where_they_are_known_to(name, method, eight_digits, two_digits):
    result, truth = run(name, method)
    assert abs(oracle.first_above(result, truth, 1e-8) - eight_digits) <= 3
    assert abs(oracle.first_above(result, truth, 1e-2) - two_digits) <= 3
    assert np.isfinite(result.b[: result.breakdown]).all()
    assert np.isnan(np.r_[result.a[result.breakdown :], result.b[result.breakdown :]]).all()
    assert f"n = {result.breakdown}, b²" in result.reason
    assert result.error is None


@pytest.mark.parametrize(("M", "index"), [(80, 65), (160, 95), (320, 135)])
def test_stieltjes_fails_on_equally_spaced_points(M, index):
    assert abs(oracle.first_above(*run(f"chebyshev {M}", "sp"), 1e-8) - index) <= 4


@pytest.mark.parametrize("M", [100, 300])
def test_stieltjes_fails_on_random_samples_long_before_n_is_m(M):
    # The index depends on the outliers of the sample; 40 and 44 were measured on another seed.
    assert 30 <= oracle.first_above(*run(f"ridge {M}", "sp"), 1e-8) <= 60


def test_predictor_corrector_at_a_mass_outside_the_interval():
    errors = oracle.errors(*run("jacobi 2", "pc"))
    assert errors[17] < 1e-14
    assert 1e-8 < errors[39] < 1e-4


STABLE = [
    (name, method) for name in ("freud 4", "freud 6", "bands 100") for method in ("sp", "pc", "pcl", "lz", "auto")
]
DISCRETE = (
    "chebyshev 40",
    "chebyshev 320",
    "ridge 100",
    "ridge 300",
    "jacobi -1",
    "jacobi 2",
    "hermite 20",
    "hermite 160",
)


@cache
def effect_of_rounded_points(name):
    """How far the exact coefficients move when each point moves by a rounding, against its neighbours."""
    mu, truth = case(name)
    x = np.sort(mu.parts[0].source.x)
    moved = tv.masses(x + (-1) ** np.arange(len(x)) * np.spacing(abs(x)), 1 / len(x))
    _, b = with_masses(lambda k: 0, moved, len(truth[1]), 300)
    return max(abs(ours / true - 1) for ours, true in zip(b, truth[1]))


@pytest.mark.parametrize(("name", "method"), STABLE + [(name, m) for name in DISCRETE for m in ("lz", "pcl", "auto")])
def test_stable_methods_are_right(name, method):
    bound = 1e-14 if method == "auto" else 1e-13
    if name == "ridge 100" and method != "auto":
        # The last rows tell apart points that are 3e-5 from each other, so one rounding of those shows.
        bound += effect_of_rounded_points(name)
    assert oracle.errors(*run(name, method)).max() < bound


def test_modified_chebyshev_survives_two_bands():
    errors = oracle.errors(*run("bands 100", "mc"))
    assert errors[:40].max() < 1e-13 < errors.max() < 1e-7


def test_pcl_without_adaptivity_fails_only_through_its_weights():
    assert oracle.errors(*run("hermite 20", "pcl", adaptive=False)).max() < 1e-13
    assert oracle.errors(*run("hermite 20", "pcl", adaptive=False, weights="eigenvectors")).max() > 1e-6


@pytest.mark.parametrize("alpha", [4, 6])
@pytest.mark.parametrize("rho", [-0.5, 1.5])
def test_rho_enters_the_painleve_equations_at_odd_n(alpha, rho):
    result = tv.recurrence(tv.freud(alpha, rho), 40, "dp", bits=256)
    assert oracle.errors(result, oracle.freud(alpha, rho, 40)).max() < 1e-45


def test_painleve_knows_a_freud_weight_however_it_is_typed():
    result = tv.recurrence(3 * tv.weight("2 x^2 e^(-x^4)"), 6, "dp")
    a, b = oracle.freud(4, 2, 6)
    assert oracle.errors(result, (a, [b[0] * mp.sqrt(6), *b[1:]])).max() < 1e-13


@pytest.mark.parametrize(
    "mu",
    [
        tv.freud(3),
        tv.weight("|x| exp(-x^4 + x)"),
        tv.jacobi(),
        tv.weight("exp(-x^4)", 0, "inf"),
        tv.freud() + tv.masses([1]),
    ],
)
def test_painleve_says_why_it_does_not_apply(mu):
    with pytest.raises(tv.TtrvizError, match="polynomial potentials"):
        tv.recurrence(mu, 5, "dp")


@pytest.mark.parametrize(
    ("mu", "basis"),
    [
        (tv.hermite(), None),
        (tv.weight("exp(x - 2)", "-inf", 2), None),
        (tv.weight("exp(50 - x)", 50, "inf"), None),
        (tv.weight("1", 3, 8), None),
        (tv.freud(4), tv.freud(4)),
        (tv.jacobi(-0.5, -0.5), "chebyshev"),
        (tv.jacobi(2, 1.5), tv.jacobi(1, 1.5)),
    ],
)
def test_modified_chebyshev_is_stable_with_a_basis_close_to_the_measure(mu, basis):
    assert tv.recurrence(mu, 30, "mc", basis=basis).b == pytest.approx(tv.recurrence(mu, 30).b, rel=1e-12, abs=0)


@pytest.mark.parametrize("method", [*METHODS, "auto"])
@pytest.mark.parametrize("bits", [11, 24, 113, 300])
def test_every_method_runs_in_the_bits_asked_for(method, bits):
    result = tv.recurrence(tv.freud(4), 4, method, bits)
    assert {type(value) for column in result.precise for value in column} == {gmpy2.mpfr}
    assert result.precise[1][1].precision == bits
    assert mp.mpf(2) ** -(bits + 6) < oracle.errors(result, oracle.freud(4, 0, 4)).max() < mp.mpf(2) ** (8 - bits)


@pytest.mark.parametrize("method", ["sp", "pc", "lz", "pcl"])
@pytest.mark.parametrize("bits", [16, 24, 40, 80])
def test_the_arithmetic_itself_has_the_bits_asked_for(method, bits):
    # These nodes and the roots of their weights are exact in any precision, so every error is the arithmetic's.
    # A run with more bits that was rounded afterwards would be within one rounding everywhere.
    result = tv.recurrence(tv.discrete_chebyshev(64), 20, method, bits)
    roundings = oracle.errors(result, oracle.discrete_chebyshev(64)).max() * 2**bits
    assert 1.5 < roundings < 100


@pytest.mark.parametrize("method", ["dp", "hd", "apc", "mc", "sp", "pc"])
def test_an_unstable_method_fails_sooner_with_fewer_bits(method):
    mu, truth = case("chebyshev 80" if method in ("sp", "pc") else "freud 4")
    cliffs = [oracle.first_above(tv.recurrence(mu, 80, method, bits), truth, 1e-2) for bits in (16, 32, 53)]
    assert cliffs[0] + 2 < cliffs[1] < cliffs[2] - 2


@pytest.mark.parametrize("method", [key for key in METHODS if not METHODS[key].requires])
def test_every_method_takes_every_kind_of_part_at_many_bits(method):
    mu = tv.weight("-log(x)", 0, 1) + tv.masses([2], [0.5]) + tv.from_moments([2, 0, "2/3", 0, "2/5", 0, "2/7", 0])
    truth = oracle.from_moments(lambda k: mp.mpf(k + 1) ** -2 + 2**k / mp.mpf(2) + (k + 1) % 2 * mp.mpf(2) / (k + 1), 4)
    assert oracle.errors(tv.recurrence(mu, 4, method, 160), truth).max() < 1e-43


def test_more_bits_move_the_breakdown_out():
    truth = oracle.freud(4, 0, 60)
    cliffs = [
        oracle.first_above(tv.recurrence(tv.freud(4), 60, "hd", bits), truth, 1e-2) for bits in (11, 24, 53, 80, 400)
    ]
    assert cliffs == sorted(set(cliffs))
    assert oracle.errors(tv.recurrence(tv.freud(4), 51, "hd", 400), truth).max() < 1e-80


def test_hankel_at_400_bits_on_a_weight_with_no_closed_form():
    truth = oracle.from_weight(lambda x: 1 / (2 + mp.cos(3 * x)), lambda: [0, 1], 51, digits=130, steps=64)
    assert oracle.errors(tv.recurrence(tv.weight("1/(2 + cos(3x))", 0, 1), 51, "hd", 400), truth).max() < 1e-35


@pytest.mark.parametrize("method", ["hd", "sp", "auto"])
def test_the_largest_precision(method):
    truth = oracle.from_points([0, 1, 3, 7], [1, 2, 3, 4], 4, digits=1300)
    result = tv.recurrence(tv.masses([0, 1, 3, 7], [1, 2, 3, 4]), 4, method, 4096)
    assert oracle.errors(result, truth).max() < mp.mpf(2) ** -4080


@pytest.mark.parametrize("method", ["sp", "pc", "lz"])
def test_weights_that_underflow_a_double_do_not_stop_the_stable_methods(method):
    assert tv.recurrence(tv.laguerre(), 420, method).b[1:] == pytest.approx(np.arange(1, 420), rel=1e-13, abs=0)


def test_no_two_names_run_the_same_algorithm():
    mu = tv.weight("1 + x", 0, 1) + tv.masses([2])
    results = [np.r_[tv.recurrence(mu, 12, key).monic()].tobytes() for key in METHODS if not METHODS[key].requires]
    assert len(set(results)) == len(results)


def test_modified_chebyshev_in_the_measures_own_basis_adds_no_error():
    assert tv.recurrence(tv.jacobi(-0.5, -0.5), 200, "mc", basis="chebyshev").b[2:].tolist() == [0.5] * 198


def test_lanczos_needs_both_of_its_passes_on_graded_masses():
    at, mass = np.arange(12.0), 10.0 ** -np.arange(0, 240, 20)
    assert (
        oracle.errors(tv.recurrence(tv.masses(at, mass), 12, "lz"), oracle.from_points(at, mass, 12, 600)).max() < 1e-14
    )


def test_lanczos_declines_to_keep_more_vectors_than_its_limit():
    with pytest.raises(tv.TtrvizError, match="5,000 vectors of 50,000 nodes"):
        tv.recurrence(tv.discrete_chebyshev(50_000), 5_000, "lz")


def test_a_coefficient_beyond_a_double_is_a_breakdown():
    result = tv.recurrence(tv.laguerre().affine(0, 5e307), 5, "sp")
    assert (result.breakdown, result.reason) == (2, "At n = 2, a coefficient overflowed.")


def test_overflow_is_a_breakdown_and_no_warning():
    result = tv.recurrence(tv.weight("exp(-x/1e30)", 0, "inf"), 30, "hd")
    assert "overflowed" in result.reason


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"n": 0}, "at least 1"),
        ({"n": 2.5}, "whole number"),
        ({"n": 10**8}, "at most 1,000,000"),
        ({"bits": 10}, "at least 11"),
        ({"bits": 4097}, "at most 4,096"),
        ({"method": "qr"}, "Unknown method 'qr'"),
        ({"colour": "red"}, "No method has an option 'colour'"),
        ({"method": lambda mu, n: ([0], [1]), "adaptive": False}, "method='pcl'"),
        ({"basis": "hermite"}, "method='mc'"),
        ({"method": "mc", "basis": "fourier"}, "Unknown basis"),
        ({"method": "pcl", "weights": "fast"}, "'accurate' or 'eigenvectors'"),
        ({"mu": "exp(-x^2)"}, "Expected a measure"),
    ],
)
def test_bad_arguments_are_named(arguments, words):
    with pytest.raises(tv.TtrvizError, match=words):
        tv.recurrence(**({"mu": tv.hermite(), "n": 3} | arguments))


@pytest.mark.parametrize("method", [key for key in METHODS if not METHODS[key].requires] + ["auto"])
def test_more_coefficients_than_points_are_refused(method):
    with pytest.raises(tv.TtrvizError, match="3 distinct points"):
        tv.recurrence(tv.masses([1, 2]) + tv.masses([2, 3]), 4, method)
