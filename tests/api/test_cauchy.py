"""Cauchy integrals, against a closed form of the Stieltjes transform and the forward recurrence in many digits."""

from fractions import Fraction
from math import factorial

import mpmath as mp
import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import ttrviz as tv
from ttrviz.api.doubt import collected_doubts

DIGITS, N = 700, 16


def exact(moment, transform, points, n=N):
    """For a real z, the real part of the limit from above is the principal value."""
    with mp.workdps(DIGITS):
        a, b = oracle.from_moments(moment, n, DIGITS)
        columns = []
        for point in points:
            z = mp.mpc(point) + (0 if complex(point).imag else mp.mpc(0, "1e-400"))
            rows = [1, transform(z) / b[0]]
            for k in range(n - 1):
                rows.append(((z - a[k]) * rows[-1] - b[k] * rows[-2]) / b[k + 1])
            columns.append([complex(row) if complex(point).imag else float(row.real) for row in rows[1:]])
    return np.array(columns).T


def errors(found, true):
    """Relative to each value or, near a zero of it, to its neighbours."""
    sizes = np.pad(abs(true), ((1, 1), (0, 0)), mode="reflect")
    neighbours = np.sqrt(sizes[:-2]) * np.sqrt(sizes[2:])
    neighbours[-1] = sizes[-3] * (sizes[-3] > 1e-3 * sizes.max(axis=0))
    neighbours[0] = sizes[2]
    return (abs(found - true) / np.maximum(np.maximum(sizes[1:-1], neighbours), 1e-305)).max(axis=0)


def flat(lo, hi, height=1):
    lo, hi = mp.mpf(lo), mp.mpf(hi)
    return lambda k: height * (hi ** (k + 1) - lo ** (k + 1)) / (k + 1), lambda z: height * mp.log((z - lo) / (z - hi))


def points(at, masses):
    pairs = [(mp.mpf(float(x)), mp.mpf(float(mass))) for x, mass in zip(at, masses)]
    return lambda k: mp.fsum(m * x**k for x, m in pairs), lambda z: mp.fsum(m / (z - x) for x, m in pairs)


def plus(*pieces):
    return lambda k: sum(piece[0](k) for piece in pieces), lambda z: sum(piece[1](z) for piece in pieces)


def mirrored(piece):
    return lambda k: (-1) ** k * piece[0](k), lambda z: -piece[1](-z)


def times(piece, centre, factor):
    """Times factor (x - centre)^2."""
    m, transform = piece
    return (
        lambda k: factor * (m(k + 2) - 2 * centre * m(k + 1) + centre**2 * m(k)),
        lambda z: factor * ((z - centre) ** 2 * transform(z) - (z - 2 * centre) * m(0) - m(1)),
    )


def scaled_semicircle():
    return lambda k: 0 if k % 2 else mp.binomial(k, k // 2) / (k // 2 + 1), lambda z: z / 2 - root(z / 2)


def root(z):
    return mp.sqrt(z - 1) * mp.sqrt(z + 1)


def gaussian(z):
    return mp.conj(gaussian(mp.conj(z))) if z.imag < 0 else -1j * mp.pi * mp.exp(-z * z) * mp.erfc(-1j * z)


def student(z, power=20):
    """Of (1 + x^2)^-power, by the residue at -i."""
    terms = (mp.binomial(-power, j) * (-2j) ** mp.mpf(-power - j) / (z + 1j) ** (power - j) for j in range(power))
    return -2j * mp.pi * mp.fsum(terms)


def poisson(k):
    return mp.fsum(mp.mpf(j) ** k * 3**j / mp.factorial(j) for j in range(500)) / mp.e**3


HERMITE = lambda k: 0 if k % 2 else mp.gamma(mp.mpf(k + 1) / 2), gaussian
LAGUERRE = mp.factorial, lambda z: -mp.exp(-z) * mp.e1(-z)
ARCSINE = lambda k: 0 if k % 2 else mp.beta((k + 1) / mp.mpf(2), 0.5), lambda z: mp.pi / root(z)
SEMICIRCLE = lambda k: 0 if k % 2 else mp.beta((k + 1) / mp.mpf(2), 1.5), lambda z: mp.pi * (z - root(z))
INVERSE_ROOT = lambda k: 2 / mp.mpf(2 * k + 1), lambda z: 2 * mp.atanh(1 / mp.sqrt(z)) / mp.sqrt(z)
RAMP = lambda k: 1 / mp.mpf(k + 2), lambda z: z * mp.log(z / (z - 1)) - 1
LOGARITHM = lambda k: mp.mpf(k + 1) ** -2, lambda z: mp.polylog(2, 1 / z)
STUDENT = lambda k: 0 if k % 2 else mp.beta((k + 1) / mp.mpf(2), 20 - (k + 1) / mp.mpf(2)), student
POISSON = poisson, lambda z: mp.fsum(mp.mpf(3) ** j / mp.factorial(j) / (z - j) for j in range(500)) / mp.e**3
NEAR = [0.3 + 1e-6j, 1e-12j, 0.5 - 1e-300j, 0.3, 0.5, -0.77, 2, -1e9, 3 - 4j]
ENDS = [1 + 2e-16, 1 - 1e-16, -1 + 1e-12j, 1 + 1e-200j, -1.001]

CASES = {
    "Legendre": (tv.jacobi(), flat(-1, 1), [*NEAR, *ENDS, 0, 1e19]),
    "arcsine": (tv.jacobi(-0.5, -0.5), ARCSINE, [*NEAR, ENDS[0], *ENDS[2:], 0.999]),
    "semicircle": (tv.jacobi(0.5, 0.5), SEMICIRCLE, [*NEAR, *ENDS, 1, -1]),
    "Hermite": (tv.hermite(), HERMITE, [*NEAR, 0, 1, 6.5, 9, 30, 0.1j]),
    "Laguerre": (tv.laguerre(), LAGUERRE, [*NEAR, -1e-30, 1e-100, 40, 200]),
    "logarithm": (tv.weight("-log(x)", 0, 1), LOGARITHM, [0.3, 1e-12j, 1e-30, -1e-100, 5]),
    "a logarithm inside": (
        tv.weight("-log(|x|)", -1, 0.5) + tv.weight("-log(x)", 0.5, 1),
        plus(LOGARITHM, mirrored(LOGARITHM)),
        [0.5, 1e-9j],
    ),
    "heavy tails": (tv.weight("(1 + x^2)^-20"), STUDENT, [0, 0.3, 1j, 7 + 1e-9j, 1e3, 1e8, 1e5j]),
    "a gap": (
        tv.weight("1", -1, -0.25) + tv.weight("3", 0.5, 1),
        plus(flat(-1, -0.25), flat(0.5, 1, 3)),
        [0, 0.1, 1e-12j, 0.5 - 1e-15, 0.75, 3],
    ),
    "a jump": (
        tv.weight("1 + (x > 0.5)", 0, 1),
        plus(flat(0, 1), flat(0.5, 1)),
        [0.5 + 1e-30j, 0.5 + 1e-16, 0.25],
    ),
    "pieces that join": (tv.weight("1", -1, 0.5) + tv.weight("1", 0, 1).affine(1, -0.5) / 2, flat(-1, 1), [0.5, 0]),
    "a kink": (tv.weight("|x|", -1, 1), plus(RAMP, mirrored(RAMP)), [0, 1e-9, 1e-9j]),
    "a pole inside": (tv.weight("|x|^-0.5", -1, 1), plus(INVERSE_ROOT, mirrored(INVERSE_ROOT)), [0, 1e-20j, 0.3]),
    "masses beside a weight": (
        tv.jacobi() + tv.masses([0.25, 3], [1, 0.5]),
        plus(flat(-1, 1), points([0.25, 3], [1, 0.5])),
        [3 + 4e-16, 3 + 1e-8j, 3 + 1e-100j, 0.25 + 1e-12, 2, 50],
    ),
    "as many points as rows": (
        tv.masses(np.arange(N) ** 2),
        points(np.arange(N) ** 2, [1] * N),
        [0.5, 225 + 1e-13, 1e-20j, 1e6, 100 + 1j],
    ),
    "far off": (tv.weight("1", 10**6, 10**6 + 1), flat(10**6, 10**6 + 1), [0, 1e6 + 0.3, 1e6 - 1e-9, 1e6 + 1e-20j]),
    "a table": (tv.tabulated([-1, 0, 1], [1, 0, 1], "linear"), plus(RAMP, mirrored(RAMP)), [*NEAR, *ENDS, 0]),
    "a function": (tv.weight(lambda x: np.exp(-x * x)), HERMITE, [*NEAR, 0, 30]),
    "a distribution": (tv.from_scipy(stats.expon()), LAGUERRE, [*NEAR, 40]),
    "a lattice": (tv.from_scipy(stats.poisson(3)), POISSON, [2.5, -1, 4 + 1e-3j, 1e4 + 0.5, 140 + 1e-250j]),
    "an induced weight": (
        tv.jacobi().affine(1, 2).induced(1),
        times(flat(-1, 3, 0.5), 1, 3 / 8),
        [1, 0.3, 3 + 1e-9j, 9],
    ),
    "an induced table with a mass": (
        (tv.tabulated([-1, 1], [1, 1]) + tv.masses([0], [4])).induced(1),
        times(flat(-1, 1), 0, 1.5),
        [0, 0.3, 1e-9j, 9],
    ),
    "a matrix": (
        tv.from_matrix(np.diag(np.arange(40.0)), np.ones(40)),
        points(range(40), [1] * 40),
        [0.5, 20.5 + 1e-9j, 1e3],
    ),
    "a sum with masses": (
        tv.convolve(tv.jacobi(), tv.masses([0, 1])),
        plus(flat(-1, 1), flat(0, 2)),
        [0.5, 1 + 1e-9j, 9],
    ),
    "a sum of masses": (
        tv.convolve(tv.masses(range(4)), tv.masses(range(0, 20, 4))),
        points(range(20), [1] * 20),
        [0.5, 3 + 1e-9j, 99],
    ),
    "coefficients": (tv.from_recurrence([0] * 300, [1] * 300), scaled_semicircle(), [2.1, 0.3j, 1e9]),
    "moments": (tv.from_moments([Fraction(1 + (-1) ** k, k + 1) for k in range(120)]), flat(-1, 1), [2, 1j, -1e9]),
}


@pytest.mark.parametrize("name", CASES)
def test_each_row_is_right(name):
    mu, (moment, transform), z = CASES[name]
    with collected_doubts() as doubts:
        found = tv.recurrence(mu, N).cauchy(z)
    true = exact(moment, transform, z)
    assert errors(found, true).max() < (1e-12 if name == "a lattice" else 3e-14)
    assert all("cancel" in doubt.cause for doubt in doubts)
    assert not doubts or (abs(true[0]) < 1e-4 * abs(true[1])).any()


def test_rows_decay_to_the_end_of_the_range_of_doubles():
    k = np.arange(400)
    found = tv.recurrence(tv.weight("sqrt(4 - x^2)", -2, 2).normalized(), 400).cauchy([8.125, 1.875j])
    assert_allclose(found[:340, 0], 0.125 ** (k[:340] + 1), rtol=1e-14)
    assert not found[360:, 0].any()


def test_float_moments_serve_as_far_as_their_digits_go():
    mu, z = tv.from_moments([float(flat(-1, 1)[0](k)) for k in range(100)]), [30, 1e3j]
    assert errors(tv.recurrence(mu, 4).cauchy(z), exact(*flat(-1, 1), z, 4)).max() < 1e-13


def test_shapes_and_types():
    r = tv.recurrence(tv.jacobi(), 3)
    assert (r.cauchy(2).shape, r.cauchy(2).dtype) == ((3,), float)
    assert (r.cauchy(np.full((2, 4), 2j)).shape, r.cauchy([]).shape) == ((3, 2, 4), (3, 0))
    assert_allclose(r.cauchy(mp.mpc(0, 1))[0], -1j * np.pi / 8**0.5, rtol=1e-15)
    assert_allclose(r.cauchy(1 + Fraction(2, 10**40))[0], 40 * np.log(10) / 2**0.5, rtol=1e-14)
    assert_allclose(tv.recurrence(tv.masses([1], [4]), 1).cauchy(5), [0.5], rtol=1e-15)


def test_many_principal_values():
    z = np.linspace(-1, 1, 301)[1:-1]
    found = tv.recurrence(tv.jacobi(0.5, 0.5), 40).cauchy(z)
    with mp.workdps(30):
        true = [[float(mp.cos(k * mp.acos(x))) for x in z] for k in (1, 17, 40)]
    assert_allclose(found[[0, 16, 39]] / np.sqrt(2 * np.pi), true, rtol=0, atol=2e-14)


@pytest.mark.parametrize(
    ("mu", "piece", "z"),
    [
        (tv.from_moments([factorial(k) for k in range(60)]), LAGUERRE, [-1, 3, 1 + 1j, -300]),
        (tv.from_moments([factorial(k) for k in range(2 * N)]), LAGUERRE, [-300]),
        (tv.convolve(tv.laguerre(-0.5), tv.laguerre(-0.5)) / np.pi, LAGUERRE, [3, -5]),
        # A principal value of order 1, where the density is 1e8.
        (tv.jacobi(-0.5, -0.5), ARCSINE, ENDS),
        (tv.weight(lambda x: 1 / np.sqrt(1 - x * x), -1, 1), ARCSINE, [*ENDS, 0.3]),
        (tv.weight(lambda x: 1.0 + (x > 0.3), 0, 1), plus(flat(0, 1), flat(0.3, 1)), [0.3 + 1e-12j, 0.3 + 1e-15, 0.6]),
    ],
)
def test_what_the_input_cannot_settle_is_flagged(mu, piece, z):
    r, flags = tv.recurrence(mu, N), []
    for point, true in zip(z, exact(*piece, z).T):
        with collected_doubts() as doubts:
            found = r.cauchy([point])
        flags.append(bool(doubts))
        assert doubts or errors(found, true[:, None]) < 1e-10
    assert any(flags)


def test_a_principal_value_at_a_logarithm_is_right_beside_its_neighbours():
    """Each side adds some 1e4, which cancel."""
    mu, piece = CASES["a logarithm inside"][:2]
    with collected_doubts() as doubts:
        found = tv.recurrence(mu, N).cauchy([0])
    assert errors(found, exact(*piece, [0])) < 1e-9
    assert doubts, "The even rows are 0, which the form of this measure does not show."


@pytest.mark.parametrize(
    ("mu", "piece"),
    [
        (tv.hermite(), HERMITE),
        (tv.tabulated([-1, 1], [1, 1]), flat(-1, 1)),
        (tv.masses([-1, 1]), points([-1, 1], [1, 1])),
    ],
)
@pytest.mark.parametrize("n", [1, 2])
def test_a_value_that_cancels_is_warned_of(mu, piece, n):
    r, true = tv.recurrence(mu, n), exact(*piece, [1e-12, 0.01], 1)[0]
    with collected_doubts() as doubts:
        found = r.cauchy(1e-12)[0]
    assert "cancel" in doubts[0].cause
    assert abs(found / true[0] - 1) < doubts[0].size
    assert_allclose(r.cauchy(0.01)[0], true[1], rtol=1e-12)


def test_a_later_row_that_cancels_is_warned_of():
    """For the semicircle, row 1 is T_2(z/2), up to a factor."""
    with pytest.warns(tv.AccuracyWarning, match="cancel"):
        tv.recurrence(tv.weight("sqrt(4 - x^2)", -2, 2), 3).cauchy(2**0.5)


def test_the_even_rows_of_an_even_measure_vanish_at_its_centre():
    found = tv.recurrence(tv.hermite(), 6).cauchy([0, 0.5])
    assert (found[::2, 0] == 0).all()
    assert found[1::2, 0].all()
    assert found[:, 1].all()


def test_a_named_method_gives_the_integrals_of_its_own_polynomials():
    r, rule = tv.recurrence(tv.jacobi(), 21, "hd"), tv.gauss(tv.jacobi(), 60)
    assert_allclose(r.cauchy(2), r.polynomials(rule.nodes) @ (rule.weights / (2 - rule.nodes)), rtol=0, atol=1e-15)
    assert abs(r.cauchy(2) - tv.recurrence(tv.jacobi(), 21).cauchy(2)).max() > 1e-12


@pytest.mark.parametrize(
    ("mu", "z", "words"),
    [
        (tv.jacobi() + tv.masses([0.3]), [2j, 0.3], "mass at z = 0.3,"),
        (stats.poisson(3), 500, "mass at z = 500"),
        (tv.from_matrix(np.diag(np.arange(9.0)), np.ones(9)), 3, "mass at z = 3,"),
        (tv.convolve(tv.masses(range(3)), tv.masses(range(3))), 3, "mass at z = 3,"),
        (tv.jacobi().induced(3), 1, "diverge at z = 1"),
        (tv.jacobi(), -1, "diverge at z = -1, where the density starts or ends"),
        (tv.jacobi(-0.5, 1), 1, "diverge at z = 1"),
        (tv.weight("-log(x)", 0, 1), 0, "diverge at z = 0"),
        (tv.weight("1 + (x > 0.5)", 0, 1), 0.5, "jumps"),
        (tv.weight("1", 0, 1) + tv.weight("2", 1, 2), 1, "jumps"),
        (tv.tabulated([0, 1], [0, 1]), 1, "diverge at z = 1"),
        (stats.expon(), 0, "diverge at z = 0"),
        (tv.jacobi(), np.nan, "z must be finite"),
        (tv.jacobi(), "far", "z must be real or complex"),
        (tv.jacobi(), np.zeros(2_000_000), "limit"),
    ],
)
def test_refusals(mu, z, words):
    with pytest.raises(tv.TtrvizError, match=words):
        tv.recurrence(mu, 4).cauchy(z)
