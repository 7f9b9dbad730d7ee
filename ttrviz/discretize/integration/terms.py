"""The terms of a quadrature sum in which the weights include the user's function."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, WIDE, Array, floats
from ttrviz.core.errors import TooFewCoefficients
from ttrviz.core.nodes import Nodes
from ttrviz.core.places import Places
from ttrviz.discretize.discretization import Discretization, InputError
from ttrviz.discretize.integration.sampler import Sampler
from ttrviz.discretize.parts import discretize_each, log_factor
from ttrviz.measures.sources import Part

# A node with a smaller weight, beside the largest, is left out: no value of f that is a double can lift it.
LOG_NEGLIGIBLE = -1_400.0

UNRESOLVED = "The function could not be resolved: it may oscillate, be noisy, or grow too fast."


class Terms(NamedTuple):
    """Places with the weights factors * exp(log_weights). The places are the last axis of the factors."""

    places: Places
    log_weights: Array
    factors: Array

    def only(self, chosen: Array) -> "Terms":
        return Terms(self.places.only(chosen), self.log_weights[chosen], self.factors[..., chosen])

    @property
    def log_largest(self) -> float:
        with np.errstate(all="ignore"):
            return float((floats(self.log_weights) + np.log(abs(self.factors))).max(initial=-math.inf))


@dataclass(frozen=True, eq=False)
class TermSets:
    """The two sums differ by about the error of the coarse one, for the reason `cause`. Both may share `error`."""

    fine: list[Terms]
    coarse: list[Terms]
    error: InputError
    cause: str = UNRESOLVED


def own_nodes(part: Part, n: int, has_last_a: bool = True) -> Discretization:
    """Those of the source times its multipliers and squares, in the source's own variable."""
    return discretize_each((part.unplaced,), n, DOUBLE_BITS, has_last_a=has_last_a)[0]


def largest_rule(part: Part, count: int) -> tuple[Discretization, int]:
    """The `own_nodes` of an indirect source for `count` coefficients, or for as many as it has; and that number."""
    while True:
        try:
            return own_nodes(part, count), count
        except TooFewCoefficients as shortage:
            if not 0 < shortage.most < count:
                raise
            count = shortage.most


def places_of(part: Part, nodes: Nodes) -> Places:
    return Places(nodes.x, part.shift + part.scale * nodes.origin, part.scale)


def without_negligible(nodes: Nodes) -> Nodes:
    log_weights = floats(nodes.log_weights)
    return nodes.only(log_weights > log_weights.max(initial=-math.inf) + LOG_NEGLIGIBLE)


def term_sets(part: Part, nodes: Discretization, factors_at: Callable[[Nodes], Array]) -> TermSets:
    """From nodes in the source's own variable, and what multiplies the weight of each."""

    def terms(own: Nodes) -> list[Terms]:
        own = without_negligible(own)
        with WIDE.active():
            log_weights = own.log_weights + WIDE.number(own.level + log_factor(part, DOUBLE_BITS))
        return [Terms(places_of(part, own), log_weights, factors_at(own))] if len(own) else []

    fine = terms(nodes.fine)
    return TermSets(fine, fine if nodes.coarse is nodes.fine else terms(nodes.coarse), nodes.error)


def sampled_terms(part: Part, nodes: Discretization, sampler: Sampler) -> TermSets:
    """For nodes whose weights have nothing of f in them."""

    def values(own: Nodes) -> Array:
        log_weights = floats(own.log_weights)
        # Where a weight underflows, f is not needed and may overflow.
        return sampler.finite_at(places_of(part, own), may_fail=log_weights < log_weights.max() + DOUBLE.log_tiny)

    return term_sets(part, nodes, values)
