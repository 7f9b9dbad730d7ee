"""A density from a table: a cubic in each cell, integrated by a Gauss rule of the order that the cell needs."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, Arithmetic, Array, log, unit_roundoff, wider_than
from ttrviz.core.caches import cached
from ttrviz.core.nodes import Nodes, joined
from ttrviz.discretize.adaptive.judge import judge
from ttrviz.discretize.adaptive.refine import SETTLED
from ttrviz.discretize.adaptive.rules import gauss_jacobi
from ttrviz.discretize.discretization import Discretization, InputError
from ttrviz.discretize.multipliers import log_multiplier
from ttrviz.formula.tree import ONE, Node
from ttrviz.measures.sources import Table

MOST_NODES = 6_000_000


@dataclass(frozen=True)
class Cells:
    table: Table

    @cached_property
    def slopes(self) -> Array:
        from scipy.interpolate import PchipInterpolator

        # In units of order 1, since the interpolant divides by cubes of the steps.
        x, w = self.table.x, self.table.values
        across, up = np.ldexp(1.0, np.frexp([x[-1] - x[0], w.max()])[1] - 1)
        with np.errstate(all="ignore"):
            return PchipInterpolator(x / across, w / up)(x / across, 1) * (up / across)

    def values(self, cells: Array, t: Array, arithmetic: Arithmetic) -> Array:
        """The density at the share t of each cell. Bernstein's form has no negative term, so it cannot dip below 0."""
        x, w = self.table.x, self.table.values
        left, right = arithmetic.array(w[cells]), arithmetic.array(w[cells + 1])
        s = 1 - t
        if self.table.interpolation == "linear":
            return left * s + right * t
        width, zero = arithmetic.array(x[cells + 1]) - arithmetic.array(x[cells]), arithmetic.number(0)
        rise = np.maximum(3 * left + width * arithmetic.array(self.slopes[cells]), zero)
        fall = np.maximum(3 * right - width * arithmetic.array(self.slopes[cells + 1]), zero)
        return s * s * (left * s + rise * t) + t * t * (fall * s + right * t)


def log_density(table: Table, x: Array) -> Array:
    cells = np.clip(np.searchsorted(table.x, x) - 1, 0, len(table.x) - 2)
    with DOUBLE.active():
        return np.log(Cells(table).values(cells, (x - table.x[cells]) / np.diff(table.x)[cells], DOUBLE))


@cached(4)
def discretize_table(table: Table, tree: Node, n: int, bits: int) -> Discretization:
    """Double the order in the cells that fail the judge, up to n + 2, at which the rule is exact."""
    wide, cells = wider_than(bits), Cells(table)
    pending = np.flatnonzero(table.values[:-1] + table.values[1:] > 0)
    origin = Fraction(table.x[np.argmax(table.values)])
    last = 2 * math.ceil((n + 2) / 2) if tree == ONE else 4 * n + bits
    order = min(last, 2 * math.ceil(1 + 2 * n / len(pending) + bits / 64))
    fine, coarse, estimate, doubt = [], [], None, gmpy2.mpfr(0)
    while len(pending):
        rows = _rows(cells, pending[:, None], order, origin, tree, bits)
        x, log_weights = (np.r_[rows[:, k, : order + 2].ravel(), rows[:, k, order + 2 :].ravel()] for k in (0, 1))
        nodes = Nodes(x, log_weights, wide, origin)
        errors = np.zeros(len(pending))
        if order < last or tree != ONE:
            judging = DOUBLE if bits == DOUBLE_BITS else wide
            verdicts, known = judge(rows, order + 2, errors > 0, nodes, n, judging, estimate)
            errors = np.array([verdict.error for verdict in verdicts])
        failing = errors > (float(unit_roundoff(bits - 2)) if bits == DOUBLE_BITS else unit_roundoff(bits - 2))
        if order == last or 4 * order * failing.sum() > MOST_NODES:
            doubt, failing = gmpy2.mpfr(min(errors[failing].sum(), 1) if failing.any() else 0), errors != errors
        elif estimate is None and not errors.max() < SETTLED:
            failing[:] = True
        else:
            estimate = known
        is_fine = np.arange(len(nodes)) < len(pending) * (order + 2)
        kept = ~np.r_[np.repeat(failing, order + 2), np.repeat(failing, order)] & (nodes.log_weights > -math.inf)
        if kept.any():
            fine.append(nodes.only(kept & is_fine))
            coarse.append(nodes.only(kept & ~is_fine))
        pending, order = pending[failing], min(2 * order, last)
    if not fine:
        return Discretization(nodes.only(slice(0)), nodes.only(slice(0)))
    return Discretization(
        joined(fine),
        joined(coarse),
        InputError(doubt, "The table could not be resolved." if doubt else None, doubt > 0),
    )


def _rows(cells: Cells, chosen: Array, order: int, origin: Fraction, tree: Node, bits: int) -> Array:
    wide = wider_than(bits)
    with wide.active():
        t, log_weights = np.concatenate([gauss_jacobi(m, Fraction(0), wide) for m in (order + 2, order)], axis=1)
        left, right = wide.array(cells.table.x[chosen]), wide.array(cells.table.x[chosen + 1])
        x = (left - wide.number(origin)) + (right - left) * t
        log_weights = log_weights + log((right - left) * cells.values(chosen, t, wide))
        if tree != ONE:
            log_weights = log_weights + log_multiplier(tree, x.ravel() + wide.number(origin), wide, bits).reshape(
                x.shape
            )
        return np.stack([x, log_weights, 0 * x], axis=1)
