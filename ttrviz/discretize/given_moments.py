"""A measure known only by its moments. Its n-point Gauss rule has the same first 2n moments, and stands in for it."""

import random
from fractions import Fraction
from math import comb

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import GUARD_BITS, Arithmetic, Array, floats, fraction, sqrt, wider_than
from ttrviz.core.caches import cached
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.core.jacobi_matrix import Frame, JacobiMatrix, relative_errors
from ttrviz.core.nodes import Nodes
from ttrviz.discretize.chebyshev import BITS_PER_COEFFICIENT, monic_coefficients, settled_coefficients
from ttrviz.discretize.discretization import Discretization, InputError, Rows
from ttrviz.discretize.multipliers import MAX_MULTIPLIER_DEGREE
from ttrviz.formula.polynomials import expanded
from ttrviz.formula.tree import Node
from ttrviz.measures.sources import Moments, Part

# Float moments are disturbed in their last digit this many times, since one disturbance may happen to cancel.
PERTURBATION_TRIALS = 8
# A message tells the user how many coefficients have at most this error. It decides nothing else.
QUOTED_ERROR = 1e-10

NOT_POSITIVE = "The moments up to degree {degree} belong to too few points or to no measure, or have too few digits."


def discretize_moments(source: Moments, multiplier: Node, n: int, bits: int) -> Discretization:
    matrix, errors, cause, _ = coefficients(source, multiplier, n, bits + GUARD_BITS)
    nodes = Nodes.of_matrix(matrix).using(wider_than(bits))
    return Discretization(nodes, nodes, InputError(gmpy2.mpfr(float(errors.max())), cause, is_final=cause is not None))


@cached(8)
def coefficients(source: Moments, multiplier: Node, n: int, bits: int) -> Rows:
    """n coefficients of the measure times a polynomial, or a refusal that says how many there are."""
    matrix = _jacobi_matrix(_needed_moments(source.values, multiplier, n), bits)
    count = len(matrix)
    are_exact = not any(source.uncertainties)
    if are_exact:
        if count < n:
            raise TooFewCoefficients(
                f"These moments have only {count} coefficients: b_{count}² is not positive. They belong "
                f"to {count} points, or to no positive measure, or have too few digits.",
                count,
                NOT_POSITIVE.format(degree=2 * count),
            )
        return Rows(matrix, np.zeros(n))
    errors, second = _perturbation_errors(source, multiplier, matrix, bits)
    supported = int((errors <= QUOTED_ERROR).sum())
    cause = (
        f"The digits of these float moments support {supported} coefficients to {QUOTED_ERROR:.0e}. "
        "For more, give them as integers, fractions or long decimal strings."
    )
    if count < n:
        message = f"b_{count}² is not positive, so n can be at most {count}. {cause}"
        raise TooFewCoefficients(message, count, NOT_POSITIVE.format(degree=2 * count))
    return Rows(matrix, errors, cause, second)


def with_spare_moment(source: Moments) -> Moments:
    """With one more moment, of no meaning. One of odd degree may have any value, and changes only the last a."""
    return Moments((*source.values, Fraction(0)), (*source.uncertainties, Fraction(0)))


def placed_moments(part: Part, source: Moments, n: int) -> list[Fraction]:
    """The first 2n moments of a part, exactly: multiplied, scaled and shifted, but without its constant factor."""
    scaled = [moment * part.scale**k for k, moment in enumerate(_needed_moments(source.values, part.tree, n))]
    if not part.shift:
        return scaled
    return [
        sum((comb(k, j) * part.shift ** (k - j) * scaled[j] for j in range(k + 1)), Fraction(0)) for k in range(2 * n)
    ]


def _needed_moments(given: tuple[Fraction, ...], multiplier: Node, n: int) -> list[Fraction]:
    """The first 2n moments of the measure times a polynomial. Each degree of that uses up one of those given."""
    c = expanded(multiplier, lambda node: node.value if node.op == "number" else None, MAX_MULTIPLIER_DEGREE)
    if c is None:
        raise TtrvizError("A measure known by its moments can be multiplied only by a polynomial.", "formula")
    available = max(len(given) - len(c) + 1, 0)
    if available < 2 * n:
        most = available // 2
        message = f"{available} moments give at most n = {most}; n = {n} needs {2 * n}."
        raise TooFewCoefficients(message, most, "Too few moments are given.")
    return [sum((c[j] * given[k + j] for j in range(len(c))), Fraction(0)) for k in range(2 * n)]


def _jacobi_matrix(moments: list[Fraction], bits: int) -> JacobiMatrix:
    """As many coefficients as these exact moments have, centred on the mean."""
    exact = np.array([gmpy2.mpq(moment) for moment in moments])
    settled = settled_coefficients(lambda arithmetic: arithmetic.array(exact), len(exact) // 2, bits)
    # Rational arithmetic is slow, but only it can tell a beta of 0 from a small one.
    alpha, beta = monic_coefficients(exact) if settled is None else settled
    if not len(alpha):
        raise TtrvizError("The first moment m_0 is the mass, and must be positive.", "moments")
    mean = moments[1] / moments[0]
    # Far from the origin, subtracting the mean cancels digits, so it is done before alpha is rounded.
    with Arithmetic(2 * bits + BITS_PER_COEFFICIENT * len(exact)).active():
        centred = alpha - gmpy2.mpq(mean)
    arithmetic = Arithmetic(bits + GUARD_BITS)
    with arithmetic.active():
        a, b = arithmetic.array(centred), sqrt(arithmetic.array(beta))
        frame = Frame(mean, 0, fraction(gmpy2.log(arithmetic.number(moments[0]))))
        b[0] = arithmetic.number(1)
    return JacobiMatrix(a, b, frame, arithmetic)


def _perturbation_errors(
    source: Moments, multiplier: Node, matrix: JacobiMatrix, bits: int
) -> tuple[Array, JacobiMatrix | None]:
    """The most that each coefficient, or one before it, moves when the moments move within their uncertainties.

    With it comes the whole matrix that moved furthest, if any is whole.
    """
    errors, furthest = np.zeros(len(matrix)), None
    generator = random.Random(0)
    for _ in range(PERTURBATION_TRIALS):
        perturbed = tuple(
            moment + Fraction(generator.uniform(-1, 1)) * uncertainty
            for moment, uncertainty in zip(source.values, source.uncertainties)
        )
        trial = _jacobi_matrix(_needed_moments(perturbed, multiplier, len(matrix)), bits)
        moves = floats(relative_errors(trial, matrix))
        if len(trial) == len(matrix) and moves.max() > errors.max():
            furthest = trial
        errors[: len(trial)] = np.maximum(errors[: len(trial)], moves)
        errors[len(trial) :] = np.inf
    return np.maximum.accumulate(errors), furthest
