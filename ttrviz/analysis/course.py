"""What the course's exercises expect. It is kept here so that a lesson holds no answer and needs no other file.

Each value is computed, where possible by another way than the worked solution in notebooks/solutions takes.
"""

import itertools
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from ttrviz.analysis.asymptotics import asymptote
from ttrviz.analysis.comparison import compare
from ttrviz.api.coefficients import recurrence
from ttrviz.api.constructors import masses, weight
from ttrviz.api.data import samples
from ttrviz.api.families import discrete_chebyshev, freud, jacobi, laguerre, two_band
from ttrviz.api.fitting import fit
from ttrviz.api.jacobi_measures import from_matrix, from_recurrence
from ttrviz.api.measure import Measure
from ttrviz.api.quadrature import anti_gauss, gauss
from ttrviz.core.arithmetic import DOUBLE, Array

Expected = Callable[[], ArrayLike]


@dataclass(frozen=True)
class Exercise:
    """`hint` follows a wrong answer, so it points to a way and holds no part of the result."""

    expected: Expected
    hint: str
    tolerance: float


# By "lesson.number". Lessons that were handed out name these, so a key keeps its question.
EXERCISES: dict[str, Exercise] = {}


def _exercise(key: str, hint: str, tolerance: float = 1e-8) -> Callable[[Expected], Expected]:
    def register(expected: Expected) -> Expected:
        EXERCISES[key] = Exercise(expected, hint, tolerance)
        return expected

    return register


def _reach(mu: Measure, n: int, method: str, bits: int = 53) -> int:
    """The last index up to which the method keeps 8 digits."""
    return compare(mu, n, [method], bits).diagnoses[method].good_to or 0


@_exercise("1.1", "Each moment is an integral against the weight, and the total mass need not be one.")
def _mean() -> ArrayLike:
    return recurrence(weight("x^4", 0, 1), 1).a[0]


@_exercise("1.2", "Scale the masses to probabilities first. A standard deviation is not a variance.")
def _deviation() -> ArrayLike:
    return recurrence(masses([1, 5], [1, 3]), 2).b[1]


@_exercise("1.3", "Check the indexes: the step from p_n takes b_n, and the a and the b that come next.")
def _value_by_recurrence() -> ArrayLike:
    return recurrence(laguerre(), 6).polynomials(0.3)[5]


@_exercise("2.1", "Write down the Jacobi matrix. Which of its numbers are the nodes?")
def _two_nodes() -> ArrayLike:
    return gauss(laguerre(1), 2).nodes


@_exercise("2.2", "Up to which degree is a rule of n nodes exact?")
def _least_nodes() -> ArrayLike:
    return next(n for n in itertools.count(1) if gauss(laguerre(), n).degree >= 26)


@_exercise("2.3", "A Gauss rule needs a smooth integrand, but its weight may be as rough as you like.", 1e-12)
def _integral_with_a_kink() -> ArrayLike:
    return 2 * (np.cos(1) + np.sin(1) - 1)


@_exercise("3.1", "The determinant with index n is that of an n by n block. The formula gives a square.")
def _from_determinants() -> ArrayLike:
    return recurrence(weight("1", 0, 1), 4).b[3]


@_exercise("3.2", "Count the digits that are lost on the way, and those that must be left at the end.", 0.1)
def _bits_for_hankel() -> ArrayLike:
    mu = weight("1", 0, 1)
    bits = range(64, 512, 8)
    return bits[bisect_left(bits, 50, key=lambda each: _reach(mu, 51, "hd", each))]


@_exercise("3.3", "A float has been rounded before the library sees it. Which types of number have not?", 1e-14)
def _from_exact_moments() -> ArrayLike:
    return 29 / (2 * np.sqrt(4 * 29**2 - 1))


@_exercise("4.1", "Bring each Gamma to one whose value you know.")
def _freud_constant() -> ArrayLike:
    limit = asymptote(freud(1))
    assert limit is not None
    return limit.b(np.array(1))


@_exercise("4.2", "Work with the squares throughout, and start the equation at its first n.")
def _first_negative_square() -> ArrayLike:
    squares = [Fraction(0), Fraction("0.338")]
    while squares[-1] > 0:
        squares.append((len(squares) - 1) / (4 * squares[-1]) - squares[-1] - squares[-2])
    return len(squares) - 1


@_exercise("4.3", "That far out, neighbouring coefficients are nearly equal.", 1e-3)
def _double_well() -> ArrayLike:
    return recurrence(weight("exp(-x^4 + 8x^2)"), 201).b[200]


@_exercise("5.1", "It is orthogonal to every vector of values on the points. Which vector is that?")
def _last_monic_polynomial() -> ArrayLike:
    return np.prod(3 - gauss(masses([0, 1, 8], [1, 2, 4]), 3).nodes)


@_exercise("5.2", "Try a power of the number of points.", 0.1)
def _reach_of_stieltjes() -> ArrayLike:
    return _reach(discrete_chebyshev(640), 300, "sp")


@_exercise("5.3", "The inner product has the masses in it. Is every earlier vector removed, and twice?", 1e-12)
def _last_coefficient() -> ArrayLike:
    return recurrence(discrete_chebyshev(80), 80).b[79]


@_exercise("6.1", "What does stretching a measure do to its coefficients?", 1e-6)
def _limits_on_two_bands() -> ArrayLike:
    return np.sort(recurrence(two_band("3/8").affine(0, 8), 60).b[-2:])


@_exercise("6.2", "Put the limits of the coefficients into the recurrence, and try a geometric sequence.", 1e-3)
def _decay_at_a_mass() -> ArrayLike:
    values = recurrence(jacobi() + masses([5], [1]), 62).polynomials(5.0)
    return values[60] / values[61]


@_exercise("6.3", "How many nodes does each piece need, if the coefficients count from zero?")
def _two_pieces() -> ArrayLike:
    return recurrence(weight("1", 0, 1) + weight("exp(-x)", 2, "inf"), 10).b[9]


def _wind_speeds() -> Array:
    """Those of lesson 7. RandomState gives the same numbers in every version of NumPy."""
    return 8 * np.random.RandomState(1).weibull(2, 5000)


@_exercise("7.1", "Up to which degree is a rule of n nodes exact?")
def _speeds_for_the_energy() -> ArrayLike:
    speeds = _wind_speeds()
    # The monic orthogonal quadratic is what least squares leaves of x^2.
    return np.sort(np.roots([1, *-np.polyfit(speeds, speeds**2, 1)]))


@_exercise("7.2", "Each term but the constant one adds to the variance.", 1e-4)
def _linear_share() -> ArrayLike:
    speeds = _wind_speeds()
    return np.corrcoef(speeds, 1 - np.exp(-((speeds / 10) ** 2)))[0, 1] ** 2


@_exercise("7.3", "Each coefficient is an integral, and the same runs serve for all of them.")
def _chaos_from_four_runs() -> ArrayLike:
    mu = samples(_wind_speeds())
    nodes = gauss(mu, 4).nodes
    # With as many terms as nodes, the expansion interpolates.
    return np.linalg.solve(recurrence(mu, 4).polynomials(nodes).T, np.tanh(nodes / 8))


@_exercise("8.1", "NumPy's Cholesky factor is the lower triangle. Return the a first, and then the b.")
def _by_cholesky() -> ArrayLike:
    r = recurrence(weight("-log(x)", 0, 1), 4)
    return np.array([r.a, r.b])


@_exercise("8.2", "Which matrix of moments does V make, and what does that do to its singular values?", 1e-3)
def _condition_of_the_powers() -> ArrayLike:
    rule = gauss(weight("1", 0, 1), 8)
    return np.linalg.cond(np.sqrt(rule.weights)[:, None] * rule.nodes[:, None] ** np.arange(8))


@_exercise("9.1", "Which entry of which power? The matrix must be large enough to fix that moment.")
def _moment_from_coefficients() -> ArrayLike:
    return weight("1 / (2 cosh(pi x / 2))").moments(9)[8]


@_exercise("9.2", "Square the Jacobi matrix, or look at the nodes of a large rule.", 1e-3)
def _band_of_a_period_of_two() -> ArrayLike:
    n = 400
    nodes = gauss(from_recurrence(0.7 * (-1) ** np.arange(1, n + 1), np.full(n, 0.5)), n).nodes
    return nodes[-1] - nodes[n // 2]


@_exercise("9.3", "The geometric sequence starts one step later, so two equations differ from the rest.")
def _mass_of_a_large_b() -> ArrayLike:
    return gauss(from_recurrence([0] * 30, [1, 2] + [0.5] * 28), 30).nodes[-1]


@_exercise("9.4", "Start well beyond the index that you want. A solution stays one when it is scaled.", 1e-10)
def _decayed_cauchy_integral() -> ArrayLike:
    return recurrence(jacobi(), 31).cauchy(3)[30]


@_exercise("9.5", "How many nodes has the partner, and which b is the last in its matrix?")
def _anti_gauss_nodes() -> ArrayLike:
    return anti_gauss(laguerre(), 3).nodes


@_exercise("10.1", "The vector is not of unit length. Which products give the first moments?")
def _first_lanczos_step() -> ArrayLike:
    r = recurrence(from_matrix([[2, 1, 0], [1, 3, 1], [0, 1, 5]], [1, 1, 1]), 2)
    return [r.a[0], r.b[1]]


def _second_difference(size: int) -> tuple[Array, Array]:
    """Its eigenvalues, and the masses that a vector of ones puts on them."""
    values, vectors = np.linalg.eigh(2 * np.eye(size) - np.eye(size, k=1) - np.eye(size, k=-1))
    return values, vectors.sum(axis=0) ** 2


@_exercise("10.2", "An eigenvalue is a point of the measure only if it gets some mass.")
def _points_of_a_spectral_measure() -> ArrayLike:
    _, mass = _second_difference(73)
    return np.count_nonzero(mass > DOUBLE.eps)


@_exercise("10.3", "It is the integral of a function against a spectral measure. Add nodes until it settles.")
def _inverse_form() -> ArrayLike:
    values, mass = _second_difference(200)
    return mass @ (1 / (1 + values + values[:, None])) @ mass


@_exercise("10.4", "Count the polynomials that this degree needs, and subtract the projection on each.", 1e-4)
def _residual_of_a_fit() -> ArrayLike:
    x = np.r_[np.linspace(-1, -1 / 3, 500), np.linspace(0.2, 1, 500)]
    return fit(x, abs(x), 50).residual


@_exercise("10.5", "Write x p_k by the recurrence, and use that the polynomials are orthonormal.")
def _spread_of_an_induced_measure() -> ArrayLike:
    return recurrence(laguerre().induced(12), 2).b[1]


@_exercise("11.1", "After each edit, ask whether the weight has a finite integral.")
def _last_good_mass() -> ArrayLike:
    return weight("x^6", 0, 1).moments(1)[0]


@_exercise("11.2", "Put the same square for all three neighbours, and solve the quadratic equation.")
def _law_of_a_double_well() -> ArrayLike:
    return np.sqrt(np.roots([12, -2 * 3, -20]).max())


@_exercise("11.3", "The nodes of a rule are in increasing order. Is the old weight still part of the measure?", 1e-4)
def _widest_gap() -> ArrayLike:
    return np.diff(gauss(jacobi() + masses([1.5], [0.25]), 4).nodes).max()


@_exercise("11.4", "Watch the sign of the difference, and type values beside the slider to halve the interval.", 1e-3)
def _equal_first_coefficients() -> ArrayLike:
    def is_past(t: float) -> bool:
        m = weight("exp(-x^4 + t x^2)", parameters={"t": t}).moments(5)
        return bool(m[4] * m[0] < 2 * m[2] ** 2)

    grid = np.linspace(0, 2, 2**20).tolist()
    return grid[bisect_left(grid, True, key=is_past)]
