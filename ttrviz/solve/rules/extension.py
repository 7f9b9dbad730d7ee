"""Adding nodes to a rule so that its degree is the highest possible (Patterson, 1968).

If pi has the n old nodes as its zeros, the m new ones are the zeros of the q of degree m for which pi q is
orthogonal to every lower degree than m. The rule on all n + m nodes is then exact to degree n + 2m - 1.

A polynomial is an array of its coefficients, the constant first. Powers of x cost a few bits for each degree, which
the caller supplies. The functions on polynomials need the arithmetic of their gmpy2 numbers to be active.

The rules are built side by side, from a measure's coefficients and from perturbed copies of them.
Nothing is read off one run alone. A number counts as positive, negative or not zero only where it stands clear of its
spread over the runs, and the spread of the nodes and the weights is their error.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum

import gmpy2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ttrviz.core.arithmetic import Arithmetic, Array, Number, finite, floats, leading_count, log, sqrt
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix, largest
from ttrviz.core.nodes import Nodes
from ttrviz.solve.rules.checked_rules import rule_distance

STAGE = "Patterson rule"
# Each of Newton's steps doubles the digits, so these lead from an eighth of the bits to all, with one to spare.
NEWTON_STEPS = 4
START_SHARE = 8
# A number that is this many times its spread is no artefact of rounding.
CLEAR = 16
# Integrals that are lost in their spread are taken for 0 if the next is this many times its own. Those that are
# only small rise out of it by a few bits a degree.
CLIFF = 2**24


class Obstacle(Enum):
    """Why a rule has no extension."""

    SINGULAR = "the linear system for the new nodes is singular"
    COMPLEX = "some of the new nodes are complex"
    NOT_SIMPLE = "some of the new nodes are repeated or complex"
    COINCIDENT = "a new node falls on an old one"
    OUT_OF_RANGE = "a new node is beyond the range of a double"


class NoExtension(Exception):
    """Unless it `is_certain`, more digits may yet show an extension."""

    def __init__(self, obstacle: Obstacle, is_certain: bool) -> None:
        super().__init__(obstacle.value)
        self.obstacle, self.is_certain = obstacle, is_certain


@dataclass(frozen=True, eq=False)
class Run:
    """A rule in the units of its matrix. `pi` has the nodes `x` as zeros, and the last step `added` so many."""

    matrix: JacobiMatrix
    moments: Array
    pi: Array
    x: Array
    added: int = 0

    @staticmethod
    def without_nodes(matrix: JacobiMatrix) -> "Run":
        arithmetic = matrix.arithmetic
        with arithmetic.active():
            return Run(matrix, moments_of(matrix.a, matrix.b), arithmetic.full(1, 1), arithmetic.full(0))

    def added_polynomial(self, m: int) -> Array | None:
        with self.matrix.arithmetic.active():
            if not self.added:
                return orthogonal_polynomial(self.matrix.a[:m], self.matrix.b[:m])
            return added_polynomial(self.pi, self.moments, m, self.added)

    def with_zeros(self, q: Array, a: Array, beta: Array) -> "Run":
        with self.matrix.arithmetic.active():
            x = np.sort(np.hstack([self.x, zeros_of(q, a, beta, self.matrix.arithmetic)]))
            return replace(self, pi=product(self.pi, q), x=x, added=len(a))

    def rule(self) -> tuple[Nodes, Array]:
        """The nodes in the user's units with log |w|, and the signs of the weights."""
        arithmetic, frame = self.matrix.arithmetic, self.matrix.frame
        with arithmetic.active():
            weights = interpolatory_weights(self.pi, self.x, self.moments)
            log_weights = log(abs(weights)) + arithmetic.number(frame.log_mass)
            return Nodes(frame.to_user(self.x, arithmetic), log_weights, arithmetic), np.where(weights < 0, -1, 1)


@dataclass(frozen=True, eq=False)
class Runs:
    """The first of `each` gives the result, and the others check it."""

    each: Sequence[Run]

    def extended(self, size: int) -> "Runs":
        """The optimal extension to `size` nodes, which from none is the Gauss rule. It raises `NoExtension`."""
        polynomials = [run.added_polynomial(size - len(run.x)) for run in self.each]
        recurrences = self._sturm_recurrences(polynomials)
        runs = [run.with_zeros(q, *found) for run, q, found in zip(self.each, polynomials, recurrences)]
        with self.each[0].matrix.arithmetic.active():
            gaps = [np.diff(run.x) for run in runs]
            if not (gaps[0] > CLEAR * _spread(gaps)).all():
                raise NoExtension(Obstacle.COINCIDENT, is_certain=False)
        return Runs(runs)

    def _sturm_recurrences(self, polynomials: list[Array]) -> list[tuple[Array, Array]]:
        if any(is_singular := [q is None for q in polynomials]):
            raise NoExtension(Obstacle.SINGULAR, is_certain=all(is_singular))
        with self.each[0].matrix.arithmetic.active():
            if not abs(polynomials[0]).max() > CLEAR * _spread(polynomials).max():
                raise NoExtension(Obstacle.SINGULAR, is_certain=False)
            recurrences = [sturm_recurrence(q) for q in polynomials]
            shared = min(len(beta) for _, beta in recurrences)
            betas = [beta[:shared] for _, beta in recurrences]
            beta, margin = betas[0], CLEAR * _spread(betas)
            if (first := leading_count(beta > margin)) < shared:
                is_negative = beta[first] < -margin[first]
                raise NoExtension(Obstacle.COMPLEX if is_negative else Obstacle.NOT_SIMPLE, is_certain=is_negative)
            if not all(finite(floats(np.hstack([a, sqrt(beta)]))).all() for a, beta in recurrences):
                raise NoExtension(Obstacle.OUT_OF_RANGE, is_certain=True)
        return recurrences

    def rule(self) -> tuple[Nodes, Array, Number]:
        """The nodes and the signs of the weights, with their estimated error."""
        (nodes, signs), *others = (run.rule() for run in self.each)
        errors = [rule_distance(nodes, other) if (signs == theirs).all() else 1 for other, theirs in others]
        return nodes, signs, largest(np.array([gmpy2.mpfr(error) for error in errors], object))

    def degree(self, highest: int) -> tuple[int, bool]:
        """The degree of exactness as far as moments up to `highest` show it, and whether more digits would agree.

        N nodes are exact to degree N + k - 1 if x^k is the first power to which their polynomial is not orthogonal.
        """
        size, added = len(self.each[0].x), self.each[0].added
        powers = range(added, min(highest - size + 1, size))
        with self.each[0].matrix.arithmetic.active():
            integrals = [integrals_against(run.pi, run.moments, powers) for run in self.each]
            values, spread = abs(integrals[0]), _spread(integrals)
            zeros = leading_count(values <= CLEAR * spread)
            by_symmetry = min(zeros, int(self._is_symmetric_to(size + added)))
            if zeros == by_symmetry:
                return size + added - 1 + zeros, True
            if zeros < len(powers):
                is_sure = values[zeros] > CLIFF * spread[zeros]
            else:
                # Nothing follows them, so they are judged beside the integral of a squared monic pi_j of their degree.
                norms = np.cumprod(self.each[0].matrix.b ** 2)
                is_sure = (CLIFF * spread <= norms[(size + np.array(powers)) // 2]).all()
        return size + added - 1 + (zeros if is_sure else by_symmetry), bool(is_sure)

    def _is_symmetric_to(self, degree: int) -> bool:
        """Whether the degree is odd, and the odd moments about the mean vanish up to it."""
        diagonals = [run.matrix.a[: (degree + 1) // 2] for run in self.each]
        return degree % 2 == 1 and bool((abs(diagonals[0]) <= CLEAR * _spread(diagonals)).all())


def _spread(values: Sequence[Array]) -> Array:
    """How far the other runs are from the first, entry by entry."""
    first, *others = values
    return np.max([abs(other - first) for other in others], axis=0)


def moments_of(a: Array, b: Array) -> Array:
    """m_0 .. m_{2n-1} of n coefficients. With v = J^k e_0 b_0, they are v.v and v.Jv."""
    moments, v = [], b[:1]
    for _ in a:
        checkpoint()
        padded = np.hstack([v, 0])[: len(a)]
        size = len(padded)
        product = a[:size] * padded
        product[1:] += b[1:size] * padded[:-1]
        product[:-1] += b[1:size] * padded[1:]
        moments += [padded @ padded, padded @ product]
        v = product
    return np.array(moments, object)


def orthogonal_polynomial(a: Array, b: Array) -> Array:
    """The monic pi_n of n coefficients."""
    previous, present = b[:0], np.array([gmpy2.mpfr(1)], object)
    for a_k, b_k in zip(a, b):
        checkpoint()
        following = np.hstack([0, present]) - a_k * np.hstack([present, 0]) - b_k**2 * np.hstack([previous, 0, 0])
        previous, present = present, following
    return present


def product(p: Array, q: Array) -> Array:
    checkpoint()
    return np.convolve(p, q)


def integrals_against(pi: Array, moments: Array, powers: range) -> Array:
    """The integral of pi x^k for each k."""
    checkpoint()
    return np.array([pi @ moments[k : k + len(pi)] for k in powers], object)


def added_polynomial(pi: Array, moments: Array, m: int, orthogonal_below: int) -> Array | None:
    """The monic q, or None if its system is exactly singular.

    The step that made pi left it orthogonal to the degrees below `orthogonal_below`, so those integrals are just 0.
    """
    zeros = np.full(orthogonal_below, gmpy2.mpfr(0), object)
    modified = np.hstack([zeros, integrals_against(pi, moments, range(orthogonal_below, 2 * m))])
    return _null_vector(sliding_window_view(modified, m + 1).copy())


def _null_vector(rows: Array) -> Array | None:
    """The c that ends in 1 and has rows @ c = 0. The matrix is indefinite, so the elimination pivots."""
    m = len(rows)
    for k in range(m):
        checkpoint(STAGE, k, m)
        pivot = k + np.argmax(abs(rows[k:, k]))
        if not rows[pivot, k]:
            return None
        rows[[k, pivot]] = rows[[pivot, k]]
        # Half the entries are 0 for an even weight, and a whole triangle after a Gauss rule.
        below, right = k + 1 + np.flatnonzero(rows[k + 1 :, k]), k + 1 + np.flatnonzero(rows[k, k + 1 :])
        rows[np.ix_(below, right)] -= np.outer(rows[below, k] / rows[k, k], rows[k, right])
    c = np.full(m + 1, gmpy2.mpfr(1), object)
    for k in reversed(range(m)):
        c[k] = -(rows[k, k + 1 :] @ c[k + 1 :]) / rows[k, k]
    return c


def sturm_recurrence(q: Array) -> tuple[Array, Array]:
    """(a, b^2) of a Jacobi matrix whose eigenvalues are the zeros of the monic q (Schmeisser, 1993).

    Euclid's algorithm on q and q' is a three-term recurrence. By Sturm's theorem, the zeros are real and simple
    exactly if every b^2 is positive. The result ends at the first that is not.
    """
    a, beta = [], [gmpy2.mpfr(1)]
    upper, lower = q, _derivative(q) / (len(q) - 1)
    while beta[-1] > 0:
        checkpoint()
        rest = np.hstack([0, lower[:-1]]) - upper[:-1]
        a.append(rest[-1])
        remainder = (rest - a[-1] * lower)[:-1]
        if not len(remainder):
            break
        beta.append(remainder[-1])
        upper, lower = lower, remainder / beta[-1]
    return np.array(a, object), np.array(beta, object)


def zeros_of(q: Array, a: Array, beta: Array, arithmetic: Arithmetic) -> Array:
    """The zeros of q in ascending order, from its `sturm_recurrence`."""
    matrix = JacobiMatrix(a, sqrt(beta), Frame(), arithmetic)
    # A nearly singular system throws one zero far out, and the others are then differences of large entries.
    exponents = [gmpy2.get_exp(b) for b in matrix.b]
    grading = max(*exponents, gmpy2.get_exp(abs(a).max())) - min(exponents)
    start, _ = matrix.using(Arithmetic(arithmetic.bits // START_SHARE + grading)).gauss()
    x, slope = arithmetic.array(start), _derivative(q)
    for _ in range(NEWTON_STEPS):
        x = x - _values(q, x) / _values(slope, x)
    # The zeros of an even or an odd polynomial are made symmetric to the last bit.
    return x if a.any() else (x - x[::-1]) / 2


def interpolatory_weights(pi: Array, x: Array, moments: Array) -> Array:
    """The weight at each zero x of pi: the integral of pi(t) / (t - x), over pi'(x)."""
    checkpoint()
    numerator = np.array([pi[k:] @ moments[: len(pi) - k] for k in range(1, len(pi))], object)
    return _values(numerator, x) / _values(_derivative(pi), x)


def _derivative(p: Array) -> Array:
    return p[1:] * np.arange(1, len(p), dtype=object)


def _values(p: Array, x: Array) -> Array:
    total = 0 * x
    for coefficient in p[::-1]:
        checkpoint()
        total = total * x + coefficient
    return total
