"""A measure scaled to mass 1: its distribution function, its quantiles, and draws from it."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, Array
from ttrviz.core.caches import cached
from ttrviz.core.errors import NoMass
from ttrviz.measures.cumulative.density_piece import DensityPiece
from ttrviz.measures.cumulative.inversion import LEAST_PROBABILITY
from ttrviz.measures.part import Parts
from ttrviz.measures.pointwise import spelled_out
from ttrviz.quadrature.discretization import InputError, worst_of
from ttrviz.quadrature.piece import Piece, Sides, Steps

# A probability within this many roundings of a step's top is at that top: 0.3 is 3 of 10 equal masses.
STEP_ROUNDINGS = 8
# A tail with a smaller share of the mass need not be right relative to itself: it is about to underflow.
SMALLEST_SHARE = 1e-304


class Found(NamedTuple):
    """`error` is the worst relative error of a probability: of the one that was found, or that was asked for."""

    values: Array
    error: InputError


class Law:
    """`shares` are those of the pieces in the whole mass. `reach` has any ends of the support that lie beyond them."""

    def __init__(self, pieces: list[Piece], reach: list[float], error: InputError) -> None:
        top = max(piece.log_mass for piece in pieces)
        sizes = np.exp([float(piece.log_mass - top) for piece in pieces])
        self.pieces, self.shares = pieces, sizes / sizes.sum()
        self.log_mass = top + Fraction(math.log(sizes.sum()))
        self.error = worst_of([error, *(piece.error for piece in pieces)])
        self.stops = np.unique(np.concatenate([piece.stops for piece in pieces]))
        self.ends = min([self.stops[0], *reach]), max([self.stops[-1], *reach])

    @property
    def knots(self) -> Array:
        places = np.unique(np.concatenate([self.stops, *(piece.knots for piece in self.pieces)]))
        return places[np.isfinite(places)]

    def sides(self, x: Array) -> Sides:
        return self._sides_and_errors(x)[0]

    def _sides_and_errors(self, x: Array) -> tuple[Sides, dict[str, Array]]:
        """The second has the part of the error that is due to each cause."""
        total = np.zeros((3, len(x)))
        errors: dict[str, Array] = {}
        for share, piece in zip(self.shares, self.pieces):
            own = share * np.array(piece.sides(x))
            total += own
            errors[piece.cause] = errors.get(piece.cause, 0) + Sides(*own).error
        return Sides(*total), errors

    def cdf(self, x: Array) -> Found:
        (below, above, _), errors = self._sides_and_errors(x)
        values = np.where(below <= above, below, 1 - above)
        return Found(values, self._doubt(errors, values))

    def quantiles(self, q: Array) -> Found:
        """The least x with at least the share q at or below it. At q = 0 it is the left end."""
        x, inner = np.where(q == 0, *self.ends), (q > 0) & (q < 1)
        first, q = self.pieces[0], q[inner]
        x[inner] = (
            first.quantiles(q) if len(self.pieces) == 1 and isinstance(first, DensityPiece) else self._searched(q)
        )
        return Found(x, self._doubt(self._sides_and_errors(x[inner])[1], np.minimum(q, 1 - q)))

    def draw(self, count: int, generator: np.random.Generator) -> Array:
        if len(self.pieces) == 1:
            return self.pieces[0].draw(count, generator)
        counts = generator.multinomial(count, self.shares)
        found = np.concatenate([piece.draw(own, generator) for piece, own in zip(self.pieces, counts)])
        generator.shuffle(found)
        return found

    @property
    def whole_error(self) -> InputError:
        """That of any probability, relative to 1."""
        errors = [piece.absolute_error for piece in self.pieces if isinstance(piece, DensityPiece)]
        return self._doubt({DensityPiece.cause: np.array(errors)}, np.ones(1))

    def _doubt(self, errors: dict[str, Array], sizes: Array) -> InputError:
        """All the causes count towards its size, and the largest is named."""
        sizes = np.maximum(sizes, SMALLEST_SHARE / DOUBLE.eps)
        worst = (sum(errors.values()) / sizes).max(initial=0)
        cause = max(errors, key=lambda each: (errors[each] / sizes).max(initial=0))
        return worst_of([self.error, InputError(min(worst, 1), cause)])

    def _excess(self, x: Array, q: Array) -> Array:
        """The distribution function less q, from the nearer tail."""
        below, above, _ = self.sides(x)
        return np.where(q <= 0.5, below - q, (1 - q) - above)

    def _searched(self, q: Array) -> Array:
        slack = STEP_ROUNDINGS * DOUBLE.eps * np.minimum(q, 1 - q) + DOUBLE.eps * q
        x = self.stops[_first_reaching(self.stops, lambda at: self._excess(at, q) >= -slack, len(q))]
        if all(isinstance(piece, Steps) for piece in self.pieces):
            return x
        # A stop is the answer unless q was passed before it.
        is_before = (self._excess(np.nextafter(x, -math.inf), q) > slack) | (x == self.stops[-1])
        if is_before.any():
            x[is_before] = self._crossings(q[is_before])
        return x

    def _crossings(self, q: Array) -> Array:
        from scipy.optimize.elementwise import find_root  # It is slow to import, and few measures need it.

        knots = self.knots
        index = _first_reaching(knots, lambda at: self._excess(at, q) >= 0, len(q))
        low, high = knots[np.maximum(index - 1, 0)], np.nextafter(knots[index], -math.inf)
        x, is_between = knots[index], (index > 0) & (self._excess(high, q) > 0)
        if is_between.any():
            bracket, exactly = (low[is_between], high[is_between]), {"xatol": 0.0, "fatol": 0.0}
            x[is_between] = find_root(self._excess, bracket, args=(q[is_between],), tolerances=exactly).x
        return x


def _first_reaching(places: Array, has_reached: Callable[[Array], Array], count: int) -> Array:
    """For each of `count` conditions, the index of the first place where it holds; or else that of the last place."""
    low, high = np.zeros(count, int), np.full(count, len(places) - 1)
    while (low < high).any():
        middle = (low + high) // 2
        holds = has_reached(places[middle])
        low, high = np.where(holds, low, np.minimum(middle + 1, high)), np.where(holds, middle, high)
    return low


@cached(8)
def law_of(parts: Parts, smallest_share: float = SMALLEST_SHARE) -> Law:
    """It takes less time if the tails below a larger share of the mass need not be right."""
    explicit, error = spelled_out(parts)
    pieces, refusals = [], []
    for part in explicit:
        try:
            pieces.append(part.source.distribution(part, smallest_share))
        except NoMass as refusal:
            refusals.append(refusal)
    if not pieces:
        raise refusals[0]
    return Law(pieces, [end for part in parts for end in part.source.reach(part)], error)


def law_for_draws(parts: Parts) -> Law:
    return law_of(parts, LEAST_PROBABILITY)
