"""Nested rules built side by side from a measure's coefficients and from perturbed copies of them.

Nothing is read off one run alone. A number counts as positive, negative or not zero only where it stands clear of its
spread over the runs, and the spread of the nodes and the weights is their error.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import Array, Number, finite, floats, leading_count, log, sqrt
from ttrviz.core.jacobi_matrix import JacobiMatrix, largest
from ttrviz.core.nodes import Nodes
from ttrviz.solve import extension
from ttrviz.solve.rules import rule_distance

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
            return Run(matrix, extension.moments_of(matrix.a, matrix.b), arithmetic.full(1, 1), arithmetic.full(0))

    def added_polynomial(self, m: int) -> Array | None:
        with self.matrix.arithmetic.active():
            if not self.added:
                return extension.orthogonal_polynomial(self.matrix.a[:m], self.matrix.b[:m])
            return extension.added_polynomial(self.pi, self.moments, m, self.added)

    def with_zeros(self, q: Array, a: Array, beta: Array) -> "Run":
        with self.matrix.arithmetic.active():
            x = np.sort(np.hstack([self.x, extension.zeros_of(q, a, beta, self.matrix.arithmetic)]))
            return replace(self, pi=extension.product(self.pi, q), x=x, added=len(a))

    def rule(self) -> tuple[Nodes, Array]:
        """The nodes in the user's units with log |w|, and the signs of the weights."""
        arithmetic, frame = self.matrix.arithmetic, self.matrix.frame
        with arithmetic.active():
            weights = extension.interpolatory_weights(self.pi, self.x, self.moments)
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
            recurrences = [extension.sturm_recurrence(q) for q in polynomials]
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
            integrals = [extension.integrals_against(run.pi, run.moments, powers) for run in self.each]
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
