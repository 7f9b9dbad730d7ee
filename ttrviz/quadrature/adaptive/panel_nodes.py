"""The nodes and weights of a fine and a coarse rule on each of several panels, or cells of a table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate, pairwise

import numpy as np

from ttrviz.core.arithmetic import DOUBLE_BITS, Arithmetic, Array, exp, expm1, log, unit_roundoff, wider_than
from ttrviz.core.caches import cached_property
from ttrviz.core.nodes import Nodes
from ttrviz.formula.accurate import is_positive
from ttrviz.formula.running_error import Logarithm, bound_arithmetic
from ttrviz.quadrature.adaptive.density import Density, by_stretch, has_bad_values, refuse_bad_values
from ttrviz.quadrature.adaptive.gauss_jacobi import rule_pair
from ttrviz.quadrature.adaptive.panels import Orders, Panel
from ttrviz.quadrature.adaptive.segments import Segment

# Bits beyond the precision to which the weight is evaluated. More would slow the special functions.
DOUBLE_EXTRA_BITS = 1
PRECISE_EXTRA_BITS = 8


@dataclass(frozen=True, eq=False)
class PanelNodes:
    """Each array has a row for each panel: `fine_order` entries for the fine rule, then those of the coarse one.

    As in `Nodes`, the points are origin + x and the weights exp(level + log_weights). `weight_errors` bounds the
    relative error with which each weight was evaluated.
    """

    x: Array
    log_weights: Array
    weight_errors: Array
    fine_order: int
    arithmetic: Arithmetic
    origin: Fraction
    level: Fraction = Fraction(0)

    def __len__(self) -> int:
        return len(self.x)

    def only(self, panels: Array | slice) -> "PanelNodes":
        arrays = self.x[panels], self.log_weights[panels], self.weight_errors[panels]
        return PanelNodes(*arrays, self.fine_order, self.arithmetic, self.origin, self.level)

    def fine(self, values: Array) -> Array:
        """The entries that belong to the fine rule, of values that have one for each node along their last axis."""
        return values[..., : self.fine_order]

    def coarse(self, values: Array) -> Array:
        return values[..., self.fine_order :]

    @cached_property
    def fine_nodes(self) -> Nodes:
        return self._nodes(self.fine(self.x), self.fine(self.log_weights))

    @cached_property
    def coarse_nodes(self) -> Nodes:
        return self._nodes(self.coarse(self.x), self.coarse(self.log_weights))

    def all_nodes(self) -> Nodes:
        """The nodes of both rules, row after row."""
        return self._nodes(self.x, self.log_weights)

    def _nodes(self, x: Array, log_weights: Array) -> Nodes:
        return Nodes(x.ravel(), log_weights.ravel(), self.arithmetic, self.origin, self.level)


def stacked(pieces: Sequence[PanelNodes]) -> PanelNodes:
    """The panels of all the pieces, which must have the same orders, origin and level."""
    return replace(
        pieces[0],
        x=np.concatenate([piece.x for piece in pieces]),
        log_weights=np.concatenate([piece.log_weights for piece in pieces]),
        weight_errors=np.concatenate([piece.weight_errors for piece in pieces]),
    )


class Sampler:
    """Turns panels into nodes, with x measured from `origin` and log weights from `level`."""

    def __init__(self, density: Density, origin: Fraction, level: Fraction) -> None:
        self.density, self.origin, self.level = density, origin, level
        self.orders = Orders.for_bits(density.bits)
        self.arithmetic = wider_than(density.bits)
        extra_bits = DOUBLE_EXTRA_BITS if density.bits == DOUBLE_BITS else PRECISE_EXTRA_BITS
        self.tolerance = unit_roundoff(density.bits + extra_bits)

    def sample(self, panels: dict[Segment, list[Panel]], slack: float = 1.0) -> PanelNodes:
        """The nodes of each segment's panels in turn. The weight's error may be `slack` times the usual tolerance."""
        arithmetic, counts = self.arithmetic, [len(own) for own in panels.values()]
        with arithmetic.active():
            u, log_du = self._rules_in_u([panel for own in panels.values() for panel in own])
            stops = pairwise(accumulate(counts, initial=0))
            stretches = [(segment, u[first:stop].ravel()) for segment, (first, stop) in zip(panels, stops)]
            values = self.density.log_integrand(stretches, arithmetic, self.tolerance * slack, self.level)
            if has_bad_values(values):
                for stretch, own in zip(stretches, by_stretch(values, stretches)):
                    refuse_bad_values(self.density, *stretch, own)
            values = Logarithm(*(column.reshape(u.shape) for column in values))

            # These have a row for each panel, and one column.
            rows = np.arange(len(panels)).repeat(counts)[:, None]
            starts = arithmetic.numbers([segment.breakpoint - self.origin for segment in panels])[rows]
            steps = arithmetic.numbers([segment.step for segment in panels])[rows]
            has_mass = is_positive(values)
            x = starts + steps * exp(u)
            log_weights = np.where(has_mass, values.log + log_du + log(abs(steps)), arithmetic.number(-math.inf))
            errors = np.where(has_mass, values.error, bound_arithmetic(arithmetic).number(0))
        return PanelNodes(x, log_weights, errors, self.orders.fine, arithmetic, self.origin, self.level)

    def _rules_in_u(self, panels: list[Panel]) -> tuple[Array, Array]:
        """For each panel, a row of nodes as values of u, and one of log weights for an integral in u."""
        arithmetic, orders = self.arithmetic, self.orders
        shape = (len(panels), orders.fine + orders.coarse)
        u, log_du = arithmetic.full(shape), arithmetic.full(shape)
        # Panels of one kind are done together, since an operation on many rows costs little more than on one.
        kinds: dict[tuple[Fraction, bool], list[int]] = {}
        for row, panel in enumerate(panels):
            kinds.setdefault((panel.exponent, panel.is_linear), []).append(row)
        for (exponent, is_linear), rows in kinds.items():
            lo, hi = arithmetic.array([[[panels[row].lo] for row in rows], [[panels[row].hi] for row in rows]])
            t, log_weights = rule_pair(orders.fine, orders.coarse, exponent, arithmetic)
            u[rows], log_slope = _linear_in_x(lo, hi, t) if is_linear else _linear_in_u(lo, hi, t)
            log_du[rows] = log_weights + log_slope
        return u, log_du


def _linear_in_u(lo: Array, hi: Array, t: Array) -> tuple[Array, Array]:
    """u at the share t of each panel, and the logarithm of du/dt."""
    return lo + (hi - lo) * t, log(hi - lo)


def _linear_in_x(lo: Array, hi: Array, t: Array) -> tuple[Array, Array]:
    # Lengths and distances are in units of the outer edge's distance, exp(hi), which may underflow.
    length = -expm1(lo - hi)
    log_distance = log(exp(lo - hi) + length * t)
    return hi + log_distance, log(length) - log_distance
