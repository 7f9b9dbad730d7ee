"""A measure known only by its moments: its Gauss rule stands in for it."""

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
from ttrviz.discretize import chebyshev
from ttrviz.discretize.discretization import Discretization, InputError
from ttrviz.formula.polynomials import expanded
from ttrviz.formula.tree import Node
from ttrviz.measures.sources import Moments, Part

# Float moments are disturbed in their last digit this many times, and the worst effect is the estimate.
TRIALS = 8
SUPPORTED_ERROR = 1e-10
MOST_MULTIPLIER_DEGREE = 200


def times_polynomial(values: tuple[Fraction, ...], tree: Node) -> list[Fraction]:
    """The moments of the measure times a polynomial."""
    c = expanded(tree, lambda node: node.value if node.op == "number" else None, MOST_MULTIPLIER_DEGREE)
    if c is None:
        raise TtrvizError("A measure known by its moments can be multiplied only by a polynomial.", "formula")
    return [sum((c[j] * values[k + j] for j in range(len(c))), Fraction(0)) for k in range(len(values) - len(c) + 1)]


def enough(values: list[Fraction], n: int) -> list[Fraction]:
    if len(values) < 2 * n:
        most = len(values) // 2
        raise TooFewCoefficients(f"{len(values)} moments give at most n = {most}; n = {n} needs {2 * n}.", most)
    return values[: 2 * n]


def placed_moments(part: Part, source: Moments, n: int) -> list[Fraction]:
    """The first 2n moments after the part's multipliers and its move, exactly."""
    own = [value * part.scale**k for k, value in enumerate(enough(times_polynomial(source.values, part.tree), n))]
    if not part.shift:
        return own
    return [sum((comb(k, j) * part.shift ** (k - j) * own[j] for j in range(k + 1)), Fraction(0)) for k in range(2 * n)]


def _coefficients(moments: list[Fraction], bits: int) -> JacobiMatrix:
    """As many coefficients as these exact moments have."""
    exact = np.array([gmpy2.mpq(value) for value in moments])
    settled = chebyshev.settled_coefficients(lambda arithmetic: arithmetic.array(exact), len(exact) // 2, bits)
    alpha, beta = settled or chebyshev.monic_coefficients(exact)
    arithmetic = Arithmetic(bits + GUARD_BITS)
    if not len(alpha):
        raise TtrvizError("The first moment m_0 is the mass, and must be positive.", "moments")
    origin = moments[1] / moments[0]
    with Arithmetic(2 * bits + chebyshev.BITS_PER_COEFFICIENT * len(exact)).active():
        centered = alpha - gmpy2.mpq(origin)
    with arithmetic.active():
        a, b = arithmetic.array(centered), sqrt(arithmetic.array(beta))
        frame = Frame(origin, 0, fraction(gmpy2.log(arithmetic.number(moments[0]))))
        b[0] = arithmetic.number(1)
    return JacobiMatrix(a, b, frame, arithmetic)


@cached(8)
def coefficients(source: Moments, tree: Node, n: int, bits: int) -> tuple[JacobiMatrix, Array, str | None]:
    """The coefficients, the error that the digits of the moments leave in each, and a sentence on that."""
    matrix = _coefficients(enough(times_polynomial(source.values, tree), n), bits)
    errors = np.r_[np.zeros(len(matrix)), np.full(n - len(matrix), np.inf)]
    if not any(source.uncertainties):
        if len(matrix) < n:
            raise TooFewCoefficients(
                f"These moments have only {len(matrix)} coefficients: b_{len(matrix)}² is not positive. They belong "
                f"to {len(matrix)} points, or to no positive measure, or have too few digits.",
                len(matrix),
            )
        return matrix, errors, None
    chance = random.Random(0)
    for _ in range(TRIALS):
        shaken = tuple(m + Fraction(chance.uniform(-1, 1)) * u for m, u in zip(source.values, source.uncertainties))
        trial = _coefficients(times_polynomial(shaken, tree)[: 2 * len(matrix)], bits)
        errors[: len(trial)] = np.maximum(errors[: len(trial)], floats(relative_errors(trial, matrix)))
        errors[len(trial) :] = np.inf
    errors = np.maximum.accumulate(errors)
    good = int((errors <= SUPPORTED_ERROR).sum())
    words = (
        f"The digits of these float moments support {good} coefficients to {SUPPORTED_ERROR:.0e}. "
        "For more, give them as integers, fractions or long decimal strings."
    )
    if len(matrix) < n:
        raise TooFewCoefficients(
            f"b_{len(matrix)}² is not positive, so n can be at most {len(matrix)}. {words}", len(matrix)
        )
    return matrix, errors, words


def discretize_moments(source: Moments, tree: Node, n: int, bits: int) -> Discretization:
    matrix, errors, words = coefficients(source, tree, n, bits + GUARD_BITS)
    nodes = Nodes.of_matrix(matrix).using(wider_than(bits))
    return Discretization(nodes, nodes, InputError(gmpy2.mpfr(float(errors.max())), words, is_final=words is not None))
