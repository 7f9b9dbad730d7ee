"""Nodes in cells, and the factor that stands for 1 / (z - x) at each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, WIDE, Array, floats, nearest_double
from ttrviz.core.nodes import Nodes
from ttrviz.core.places import Places
from ttrviz.quadrature.discretization import Discretization, FineAndCoarse
from ttrviz.quadrature.poles.product_rule import end_factors, is_within, legendre_factors


class Poles(NamedTuple):
    """The points z. Their real parts are exact, and `imag` is None if all are real."""

    real: list[Fraction]
    imag: Array | None

    def offsets(self, origin: Fraction, scale: Fraction = Fraction(1)) -> Array:
        """(Re z - origin) / scale, as wide numbers."""
        return WIDE.numbers([(x - origin) / scale for x in self.real])

    def with_imag(self, real: Array) -> Array:
        """The poles are the first axis."""
        return real if self.imag is None else real + 1j * self.imag.reshape(-1, *[1] * (real.ndim - 1))

    def only(self, chosen: Array) -> "Poles":
        return Poles([self.real[index] for index in chosen], None if self.imag is None else self.imag[chosen])

    def at(self, place: Fraction) -> Array:
        """The indexes of those that are exactly there."""
        return np.flatnonzero(self.with_imag(np.array([float(x != place) for x in self.real])) == 0)

    def on_the_line(self) -> list[Fraction]:
        return self.real if self.imag is None else [x for x, y in zip(self.real, self.imag) if y == 0]


@dataclass(frozen=True, eq=False)
class PoleCells:
    """A row of nodes origin + scale x for each cell, with the logarithms of their weights and the errors of those.

    A row of `edges` has the ends of a cell's Gauss-Legendre rule, or NaN for any other rule. A pole within the
    Bernstein ellipse `radius` of such a cell is integrated exactly. With an `exponent`, the first cell starts at
    the origin, ends at `first_edge`, and has the Gauss rule for that power.

    A pole on an edge gives each of its two cells a log 0. Those cancel, so any length may stand in for the distance.
    `joints` has one for each edge at which the density is continuous, and 0 for the others. It is multiplied by
    `cutoff`, in which the two sets of cells differ. So their sums differ if the logarithms do not cancel.
    """

    poles: Poles
    origin: Fraction
    x: Array
    log_weights: Array
    errors: Array
    edges: Array = None
    joints: Array = None
    cutoff: float = 1.0
    radius: float = 1.0
    exponent: Fraction = Fraction(0)
    first_edge: float = 0.0
    scale: Fraction = Fraction(1)

    @property
    def places(self) -> Places:
        return Places(self.x.ravel(), self.origin, self.scale)

    def blocks(self, most_nodes: int) -> Iterator[tuple["PoleCells", Array]]:
        """Some cells at a time, with their factors: a row for each pole, and a column for each node."""
        count, offsets = max(most_nodes // self.x.shape[1], 1), self.poles.offsets(self.origin, self.scale).pairs()
        for first in range(0, len(self.x), count):
            rows = slice(first, first + count)
            block = replace(
                self,
                x=self.x[rows],
                log_weights=self.log_weights[rows],
                errors=self.errors[rows],
                edges=None if self.edges is None else self.edges[rows],
                joints=None if self.edges is None else self.joints[rows],
                exponent=Fraction(0) if first else self.exponent,
            )
            yield block, block.factors(offsets)

    def factors(self, offsets: Array) -> Array:
        """`offsets` are the high and the low parts of the poles' own."""
        order = self.x.shape[1]
        factors = 1 / self._distances(offsets, self.x)
        if self.edges is not None:
            distances = self._distances(offsets, self.edges)
            halves = floats(self.edges[:, 1] - self.edges[:, 0]) * (nearest_double(self.scale) / 2)
            t = distances.mean(axis=-1) / halves
            near = np.nonzero(is_within(t, self.radius))
            if len(near[0]):
                logarithms = self._log_ratios(distances[near], self.joints[near[1]] * abs(nearest_double(self.scale)))
                factors[near] = legendre_factors(t[near], logarithms, order) / halves[near[1], None]
        if self.exponent:
            is_at_origin = self.poles.with_imag(offsets[0]) == 0
            length = self.first_edge * nearest_double(self.scale)
            factors[is_at_origin, 0] = -end_factors(order, self.exponent)[1] / length
        return factors.reshape(len(factors), -1)

    def _distances(self, offsets: Array, x: Array) -> Array:
        """z - x, right relative to itself."""
        (high, low), (x_high, x_low) = offsets[:, :, None], x.pairs()
        real = ((high - x_high) + (low - x_low)) * nearest_double(self.scale)
        return self.poles.with_imag(real.reshape(len(real), *x.shape))

    def _log_ratios(self, distances: Array, joints: Array) -> Array:
        """The logarithm of the first distance over the second, or its real part for a pole on the line."""
        is_on_edge = abs(distances) <= DOUBLE.eps**2 * joints
        first, second = np.where(is_on_edge, self.cutoff * np.where(joints > 0, joints, 1), abs(distances)).T
        real = np.log(first / second)
        real = np.where(np.isfinite(real), real, np.log(first) - np.log(second))
        if not np.iscomplexobj(distances):
            return real
        return real + 1j * np.where(distances[:, 0].imag == 0, 0, -np.diff(np.angle(distances))[:, 0])


class SidedLimit(NamedTuple):
    """On one `side` of a place, 1 or -1, the density is exp(log_size) times the distance to the power `exponent`.

    Without `is_power`, it follows no such law, and that is its value as close as it was sampled.
    """

    place: Fraction
    side: float
    log_size: float
    exponent: Fraction = Fraction(0)
    is_power: bool = True


@dataclass(frozen=True, eq=False)
class CellSets(FineAndCoarse[list[PoleCells]]):
    """`sided_limits` are those at real poles where the density does not vanish, which must cancel in pairs.

    With `can_grow`, a longer Gauss rule may do better. With a `place_error`, the nodes are computed masses, which may
    be off by that share of the size of all.
    """

    sided_limits: list[SidedLimit] = field(default_factory=list)
    can_grow: bool = False
    place_error: float = 0.0


class CellRequest(NamedTuple):
    """For n polynomials, the last of which has about these `zeros`. A Gauss rule may have `rule_length` nodes."""

    n: int
    poles: Poles
    zeros: Array
    rule_length: int


def cells_of_nodes(nodes: Discretization, poles: Poles, cause: str) -> CellSets:
    """Each node is a cell."""

    def cells(own: Nodes) -> list[PoleCells]:
        with WIDE.active():
            x, log_weights = own.x[:, None], (own.log_weights + WIDE.number(own.level))[:, None]
        return [PoleCells(poles, own.origin, x, log_weights, np.zeros(x.shape))] if len(own) else []

    return CellSets(*nodes.both(cells), nodes.error, cause)


def log_size(value: float) -> float:
    return math.log(value) if value > 0 else -math.inf
