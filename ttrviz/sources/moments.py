"""A measure that is known only by its moments."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import GUARD_BITS, Arithmetic, Array, floats, fraction, sqrt, wider_than
from ttrviz.core.caches import cached
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix, relative_errors
from ttrviz.core.nodes import Nodes
from ttrviz.core.numbers import exact_text
from ttrviz.formula.polynomials import expanded
from ttrviz.formula.tree import ONE, Node
from ttrviz.measures.part import Entry, Part, Parts, Source
from ttrviz.quadrature.discretization import Discretization, InputError, Rows, rule_size_for
from ttrviz.quadrature.matrices.chebyshev import BITS_PER_COEFFICIENT, monic_coefficients, settled_coefficients
from ttrviz.quadrature.multipliers import MAX_MULTIPLIER_DEGREE
from ttrviz.quadrature.terms import FunctionValues
from ttrviz.sources.gauss_rules import Undetermined, first_rule_size, rule_of_size

# Float moments are perturbed in their last digit this many times, since one such change may happen to cancel.
PERTURBATION_TRIALS = 8
# A message tells the user how many coefficients have at most this error. It decides nothing else.
QUOTED_ERROR = 1e-10

NOT_POSITIVE = "The moments up to degree {degree} belong to too few points or to no measure, or have too few digits."


@dataclass(frozen=True)
class Moments(Undetermined):
    """m_0, m_1, ... with the uncertainty of each: half a unit in the last place of a float, or else 0."""

    values: tuple[Fraction, ...]
    uncertainties: tuple[Fraction, ...]

    integral_cause = "Moments give only a Gauss rule, which has too few nodes for this function."

    @property
    def words(self) -> str:
        return f"{len(self.values)} moments"

    @property
    def is_even(self) -> bool:
        return not any(self.values[1::2])

    @property
    def why_no_more_digits(self) -> str:
        return "float moments have no more" if any(self.uncertainties) else ""

    def entry(self, indexes_of: Callable[[Parts], list[int]]) -> Entry:
        values, uncertainties = (list(map(exact_text, column)) for column in (self.values, self.uncertainties))
        return {"kind": "moments", "values": values, "uncertainties": uncertainties}

    def exact_moments(self, multiplier: Node, count: int) -> list[Fraction]:
        return _needed_moments(self.values, multiplier, count // 2)

    def rows(self, multiplier: Node, n: int, bits: int) -> tuple[Rows, str]:
        return _coefficients(self, multiplier, n, bits + GUARD_BITS), "chebyshev"

    def without_last_a(self) -> Source:
        """With one more moment, of no meaning. One of odd degree may have any value, and changes only the last a."""
        return Moments((*self.values, Fraction(0)), (*self.uncertainties, Fraction(0)))

    def rule(self, degree: int, bits: int) -> Discretization:
        return self.nodes(ONE, degree, bits)

    def nodes(self, multiplier: Node, degree: int, bits: int) -> Discretization:
        """A polynomial multiplies the moments themselves, of which it then uses up only its degree."""
        (matrix, errors, cause, _), _ = self.rows(multiplier, rule_size_for(degree), bits)
        nodes = Nodes.of_matrix(matrix).using(wider_than(bits))
        return Discretization(nodes, nodes, InputError(gmpy2.mpfr(float(errors.max())), cause, cause is not None))

    def most_nodes(self, part: Part, n: int) -> int:
        return first_rule_size(n)

    def _checked(
        self, rule: Discretization, part: Part, f: FunctionValues, count: int, is_exact: bool
    ) -> Discretization:
        """Moments are few, so the rule is checked by the one just before. It has them all, right or not."""
        if is_exact or count == 1:
            return super()._checked(Discretization(rule.fine, rule.fine), part, f, count, is_exact)
        return Discretization(rule.fine, rule_of_size(part, count - 1).fine)


@cached(8)
def _coefficients(source: Moments, multiplier: Node, n: int, bits: int) -> Rows:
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
