"""The law of a sum. The sums of the nodes of two Gauss rules have its first 2n moments, if the rules have theirs.

The terms are added one at a time, and each partial sum is replaced by its own Gauss rule. The fine and the coarse
nodes go through this apart, with other roundings, so that their difference shows what the steps have lost.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import partial, reduce

import numpy as np

from ttrviz.core.arithmetic import GUARD_BITS, Arithmetic
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError
from ttrviz.core.nodes import SECOND_RUN_OFFSET, Nodes
from ttrviz.quadrature.discretization import Discretization, InputError, rule_size_for, worst_of
from ttrviz.quadrature.matrices.rotations import rotations_matrix

# Computed points that agree in all but this many of their last bits are one point.
COINCIDENT_BITS = 24
# Where wide numbers run out of range, gmpy2's with these bits take their place.
RANGE_BITS = 128


def convolved(terms: Iterable[Discretization], degree: int) -> Discretization:
    """From nodes of each term that are right up to this degree."""
    errors: list[InputError] = []

    def added(total: tuple[Nodes, Nodes], term: tuple[Nodes, Nodes]) -> tuple[Nodes, Nodes]:
        checkpoint("convolution")
        return _sums(first_rule(total[0]), first_rule(term[0])), _sums(second_rule(total[1]), second_rule(term[1]))

    def both_sets(term: Discretization) -> tuple[Nodes, Nodes]:
        errors.append(term.error)
        return term.fine, term.coarse.reversed()

    first_rule = partial(gauss_rule, degree=degree)
    second_rule = partial(first_rule, offset=SECOND_RUN_OFFSET)
    fine, coarse = reduce(added, map(both_sets, terms))
    return Discretization(fine, coarse, worst_of(errors))


def gauss_rule(nodes: Nodes, degree: int, offset: Fraction = Fraction(0)) -> Nodes:
    """The fewest nodes with the same moments to this degree; or two, since one has no width to measure an error by."""
    n = rule_size_for(degree)
    if len(nodes) <= max(n, 2):
        return nodes
    count = min(max(n, 2), distinct_count(nodes))
    matrix = rotations_matrix(nodes, nodes.frame(offset), count)
    if len(matrix) < count:
        precise = nodes.using(Arithmetic(max(nodes.arithmetic.bits, RANGE_BITS) + GUARD_BITS))
        matrix = rotations_matrix(precise, precise.frame(offset), count)
    if len(matrix) < count:
        raise TtrvizError("A term of this convolution has points too close together, or masses too far apart.")
    if degree % 2 == 0 and count == n:
        matrix = matrix.without_last_a()
    return Nodes.of_matrix(matrix).using(nodes.arithmetic)


def distinct_count(nodes: Nodes) -> int:
    """Of points that were computed, and so may differ by rounding where they should be equal."""
    with nodes.arithmetic.active():
        x = nodes.x[np.argsort(nodes.x)]
        sizes = np.maximum(abs(x[1:]), abs(x[:-1])) + abs(x[len(x) // 2] - x[len(x) // 4])
        return 1 + int((x[1:] - x[:-1] > sizes * nodes.arithmetic.eps * 2**COINCIDENT_BITS).sum())


def _sums(left: Nodes, right: Nodes) -> Nodes:
    with left.arithmetic.active():
        x, log_weights = left.x[:, None] + right.x, left.log_weights[:, None] + right.log_weights
    return Nodes(x.ravel(), log_weights.ravel(), left.arithmetic, left.origin + right.origin, left.level + right.level)
