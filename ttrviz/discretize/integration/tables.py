"""The terms of an integral against a density from a table, whose cells are halved where the function is rough."""

import math
from fractions import Fraction

import numpy as np
from numpy.polynomial import chebyshev

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, WIDE, Array, floats, log
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.nodes import Nodes
from ttrviz.discretize.adaptive.gauss_jacobi import rule_pair
from ttrviz.discretize.discretization import Discretization
from ttrviz.discretize.integration.sampler import Sampler
from ttrviz.discretize.integration.terms import TermSets, sampled_terms
from ttrviz.discretize.interpolant import Interpolant
from ttrviz.discretize.multipliers import multiplied
from ttrviz.discretize.parts import polynomial_nodes
from ttrviz.discretize.squares import times_squares
from ttrviz.discretize.tables import breakpoints_between
from ttrviz.formula.tree import simplified
from ttrviz.measures.sources import Multiplier, Part, Table

# The first cells are no longer than this share of the table, so that about 30,000 samples look for narrow peaks.
SCAN_CELLS = 2_048
# And there are this many for each coefficient, crowded towards the ends as the zeros of p_n are.
CELLS_PER_COEFFICIENT = 2
# A cell is sampled at this many Chebyshev points, its ends included, so that no jump hides beside one.
SAMPLES = 13
# The function is resolved where the last this many Chebyshev coefficients are negligible.
TAIL = 3
# Negligible is this share of the integral of |f| for one cell, or else the rounding of the values themselves.
CELL_TOLERANCE = 1e-17
NOISE = 32 * DOUBLE.eps
# Enough halvings to close in on a singular point at 0, and the most cells that one of them may make.
MAX_ROUNDS = 200
MAX_CELLS = 100_000
# A cell of this many doubles is not halved, so that its nodes stay apart from its ends when they are rounded.
MIN_CELL_ULPS = 256
# The orders of the two Gauss rules in a cell. Both integrate far more than the samples resolve.
FINE_ORDER, COARSE_ORDER = 12, 10


def on_table(part: Part, sampler: Sampler, n: int) -> TermSets:
    table = part.source
    assert isinstance(table, Table)
    lo, hi = table.span
    crowded = (
        lo
        + (hi - lo) * np.sin(np.linspace(0, math.pi / 2, CELLS_PER_COEFFICIENT * (n + 2 * part.added_degree) + 1)) ** 2
    )
    cuts = _breakpoints(part, sampler, lo, hi)
    edges = np.unique(np.clip(np.r_[table.x, np.linspace(lo, hi, SCAN_CELLS + 1), crowded, cuts], lo, hi))
    cells = np.searchsorted(table.x, edges[:-1], side="right") - 1
    has_mass = table.values[cells] + table.values[cells + 1] > 0
    left, right = _resolved_cells(part, sampler, edges[:-1][has_mass], edges[1:][has_mass])
    fine, coarse = (multiplied(nodes, part.tree, DOUBLE_BITS) for nodes in _gauss_nodes(table, left, right))
    nodes = times_squares(Discretization(fine, coarse), part.squares, DOUBLE_BITS, polynomial_nodes)
    return sampled_terms(part, nodes, sampler)


def _breakpoints(part: Part, sampler: Sampler, lo: float, hi: float) -> list[float]:
    """The kinks and narrow peaks that the trees of the function and of the part's multipliers tell of."""
    tree = part.tree
    if sampler.formula is not None:
        f = Multiplier(sampler.formula, part.shift, part.scale).tree
        tree = simplified("product", (tree, simplified("abs", (f,))))
    return breakpoints_between(tree, lo, hi)


def _resolved_cells(part: Part, sampler: Sampler, left: Array, right: Array) -> tuple[Array, Array]:
    t = chebyshev.chebpts2(SAMPLES)
    to_tail = np.linalg.inv(chebyshev.chebvander(t, SAMPLES - 1))[-TAIL:].T
    done: list[tuple[Array, Array]] = []
    allowed = None
    for _ in range(MAX_ROUNDS):
        checkpoint("resolving the function")
        middle, width = (left + right) / 2, right - left
        x = np.clip(middle[:, None] + width[:, None] / 2 * t, left[:, None], right[:, None])
        with np.errstate(all="ignore"):
            values = sampler.values(part.placed(x.ravel())).reshape(-1, *x.shape)
            sizes = np.nan_to_num(abs(values), posinf=0).max(axis=-1)
            if allowed is None:
                allowed = CELL_TOLERANCE * np.sum(sizes * width, axis=1, keepdims=True)
            tails = abs(values @ to_tail).max(axis=-1)
            is_smooth = ((tails * width <= allowed) | (tails <= NOISE * sizes)).all(axis=0)
        is_undefined = ~np.isfinite(values).all(axis=0).any(axis=-1)
        is_short = width <= MIN_CELL_ULPS * np.spacing(abs(middle))
        rough = ~(is_smooth | is_undefined | is_short)
        if not rough.any() or 2 * rough.sum() > MAX_CELLS:
            break
        done.append((left[~rough], right[~rough]))
        left, right = np.r_[left[rough], middle[rough]], np.r_[middle[rough], right[rough]]
    lefts, rights = zip(*done, (left, right))
    return np.concatenate(lefts), np.concatenate(rights)


def _gauss_nodes(table: Table, left: Array, right: Array) -> list[Nodes]:
    """The fine nodes and the coarse ones."""
    cells = np.searchsorted(table.x, left[:, None], side="right") - 1
    with WIDE.active():
        t, log_rule_weights = rule_pair(FINE_ORDER, COARSE_ORDER, Fraction(0), WIDE)
        start, knot = WIDE.array(left[:, None]), WIDE.array(table.x[cells])
        width = WIDE.array(right[:, None]) - start
        x = start + width * t
        density = Interpolant(table).in_cells(cells, (x - knot) / (table.x[cells + 1] - knot), WIDE)
        log_weights = log_rule_weights + log(width * density)
    rules = slice(FINE_ORDER), slice(FINE_ORDER, None)
    both = [Nodes(x[:, rule].ravel(), log_weights[:, rule].ravel(), WIDE) for rule in rules]
    return [nodes.only(floats(nodes.log_weights) > -math.inf) for nodes in both]
