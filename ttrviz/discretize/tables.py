"""A density from a table, integrated in each cell by a Gauss rule of the order that the cell needs.

The cells are fixed by the knots, so a cell that fails gets a higher order where a panel would be split.
"""

import math
from fractions import Fraction

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import Array, log, wider_than
from ttrviz.core.caches import cached
from ttrviz.core.errors import TtrvizError
from ttrviz.core.jacobi_matrix import JacobiMatrix
from ttrviz.core.nodes import Nodes, joined
from ttrviz.discretize.adaptive.breakpoints.search import find_breakpoints
from ttrviz.discretize.adaptive.density import Density
from ttrviz.discretize.adaptive.error_estimate import (
    SETTLED_ERROR,
    estimate_errors,
    panel_tolerance,
    provisional_matrix,
)
from ttrviz.discretize.adaptive.gauss_jacobi import rule_pair
from ttrviz.discretize.adaptive.panel_nodes import PanelNodes
from ttrviz.discretize.discretization import Discretization, InputError
from ttrviz.discretize.interpolant import Interpolant
from ttrviz.discretize.multipliers import log_multiplier
from ttrviz.formula.running_error import bound_arithmetic
from ttrviz.formula.tree import ONE, Node
from ttrviz.measures.interval import interval
from ttrviz.measures.sources import Table

# Bounds the memory of one round, in which several arrays of this length are alive.
MAX_NODES = 6_000_000
# The fine rule has this many nodes more than the coarse one: the least that keeps its order even.
EXTRA_FINE_NODES = 2
# The nodes that a cubic takes up. A rule of n more is exact for a cubic times a polynomial of degree 2n - 1.
CUBIC_NODES = 2
# The first order adds nodes for the zeros of p_n in an average cell, and for the precision. Too few cost a round.
NODES_PER_ZERO = 4
BITS_PER_NODE = 32
# With a multiplier no order is exact. Doubling stops at this many nodes for each coefficient, and one for each bit.
MAX_NODES_PER_COEFFICIENT = 4


@cached(4)
def discretize_table(table: Table, multiplier: Node, n: int, bits: int) -> Discretization:
    """Double the order in the cells that fail their error estimate, until all pass or a limit is reached."""
    interpolant = Interpolant(table)
    pending = np.flatnonzero(table.values[:-1] + table.values[1:] > 0)
    max_order = _even_above(n + CUBIC_NODES) if multiplier == ONE else MAX_NODES_PER_COEFFICIENT * n + bits
    order = min(max_order, _even_above(CUBIC_NODES + NODES_PER_ZERO * n / len(pending) + bits / BITS_PER_NODE))
    accepted: list[PanelNodes] = []
    settled_matrix: JacobiMatrix | None = None
    while True:
        cells = _cell_nodes(interpolant, multiplier, pending, order, bits)
        is_exact = order == max_order and multiplier == ONE
        has_no_mass = not (cells.log_weights > -math.inf).any()
        if is_exact or has_no_mass:
            return _discretization([*accepted, cells], np.zeros(0))

        matrix = provisional_matrix(cells, n, bits) if settled_matrix is None else settled_matrix
        errors = np.array([estimate.error for estimate in estimate_errors(cells, matrix)])
        fails = errors > panel_tolerance(bits)
        # The next round has two rules of twice the order in each cell that fails.
        can_double = order < max_order and 2 * (2 * order) * fails.sum() <= MAX_NODES
        if not fails.any() or not can_double:
            return _discretization([*accepted, cells], errors[fails])

        # No cell is accepted on the word of polynomials that are themselves still far off.
        if settled_matrix is not None or errors.max() < SETTLED_ERROR:
            settled_matrix = matrix
            accepted.append(cells.only(~fails))
            pending = pending[fails]
        order = min(2 * order, max_order)


def breakpoints_between(tree: Node, lo: float, hi: float) -> list[float]:
    """The kinks and narrow peaks of a formula that multiplies a table."""
    if not tree.varies:
        return []
    try:
        partition = find_breakpoints(Density(tree, None, *interval(lo, hi), (None, None)), 1)
    except TtrvizError:
        # The formula may be undefined only where the table is zero. If not, its samples will tell.
        return []
    return [min(max(float(x), lo), hi) for x in partition.breakpoints]


def _even_above(order: float) -> int:
    """Even orders halve the work of finding a Gauss-Legendre rule."""
    return 2 * math.ceil(order / 2)


def _cell_nodes(interpolant: Interpolant, multiplier: Node, cells: Array, order: int, bits: int) -> PanelNodes:
    """Two rules on each of the cells, the coarse one of this order. x is measured from the highest knot."""
    table, wide, fine_order = interpolant.table, wider_than(bits), order + EXTRA_FINE_NODES
    origin = Fraction(table.x[np.argmax(table.values)])
    column = cells[:, None]
    with wide.active():
        t, log_rule_weights = rule_pair(fine_order, order, Fraction(0), wide)
        left, right = wide.array(table.x[column]), wide.array(table.x[column + 1])
        x = (left - wide.number(origin)) + (right - left) * t
        log_weights = log_rule_weights + log((right - left) * interpolant.in_cells(column, t, wide))
        if multiplier != ONE:
            log_factors = log_multiplier(multiplier, x.ravel() + wide.number(origin), wide, bits)
            log_weights = log_weights + log_factors.reshape(x.shape)
        return PanelNodes(x, log_weights, bound_arithmetic(wide).full(x.shape), fine_order, wide, origin)


def _discretization(accepted: list[PanelNodes], unresolved_errors: Array) -> Discretization:
    with_mass = [cells for cells in accepted if (cells.log_weights > -math.inf).any()]
    if not with_mass:
        nothing = accepted[-1].fine_nodes.only(slice(0))
        return Discretization(nothing, nothing)
    fine = joined([_without_zeros(cells.fine_nodes) for cells in with_mass])
    coarse = joined([_without_zeros(cells.coarse_nodes) for cells in with_mass])
    if not len(unresolved_errors):
        return Discretization(fine, coarse)
    size = gmpy2.mpfr(min(unresolved_errors.sum(), 1))
    return Discretization(fine, coarse, InputError(size, "The table could not be resolved.", is_final=True))


def _without_zeros(nodes: Nodes) -> Nodes:
    return nodes.only(nodes.log_weights > -math.inf)
