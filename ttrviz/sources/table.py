"""A density from a table: a line, or a monotone cubic, between each two knots.

Every operation uses one mesh: the knots, and the places where a multiplier is rough. All its cells are handled at once.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, WIDE, Arithmetic, Array, floats, log, wider_than
from ttrviz.core.caches import cached, cached_property
from ttrviz.core.jacobi.matrix import JacobiMatrix
from ttrviz.core.nodes import Nodes, joined
from ttrviz.formula import accurate
from ttrviz.formula.points import Points
from ttrviz.formula.running_error import bound_arithmetic
from ttrviz.formula.tree import ONE, Node, call
from ttrviz.measures.cauchy import cells_times_squares
from ttrviz.measures.cumulative.density_piece import DensityPiece
from ttrviz.measures.cumulative.layout import Layout, piecewise_layout
from ttrviz.measures.integrals import sampled_terms
from ttrviz.measures.nodes import with_squares
from ttrviz.measures.part import Entry, Multiplier, Part, Parts, Source
from ttrviz.quadrature.adaptive.error_estimate import (
    SETTLED_ERROR,
    estimate_errors,
    panel_tolerance,
    provisional_matrix,
)
from ttrviz.quadrature.adaptive.gauss_jacobi import rule_pair
from ttrviz.quadrature.adaptive.panel_nodes import PanelNodes
from ttrviz.quadrature.discretization import Discretization, InputError, rule_size_for
from ttrviz.quadrature.interval import End
from ttrviz.quadrature.multipliers import log_multiplier
from ttrviz.quadrature.piece import Piece
from ttrviz.quadrature.poles.cells import CellRequest, CellSets, PoleCells, SidedLimit, log_size
from ttrviz.quadrature.smoothness import NOISE, breakpoints_between, smooth_cuts
from ttrviz.quadrature.terms import FunctionValues, TermSets
from ttrviz.sources.atoms import Columns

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
# For an integral, the first cells are no longer than this share of the table, so that 30,000 samples look for peaks.
SCAN_CELLS = 2_048
# And there are this many for each coefficient.
CELLS_PER_COEFFICIENT = 2
# The order of its coarse rule. That integrates far more than the samples resolve.
INTEGRAL_ORDER = 10
# For Cauchy integrals there are at least this many cells, and this many between two zeros of p_n.
MIN_CELLS, CELLS_PER_ZERO = 256, 8
# A rule of this order then interpolates p_n^2. Outside this Bernstein ellipse, a pole costs it less than a rounding.
CAUCHY_ORDER, CAUCHY_RADIUS = 14, 8.0


@dataclass(frozen=True, eq=False)
class Table(Columns):
    """The density at the knots x, to be joined by `interpolation`.

    A piece that was cut from a table of cubics is given their slopes at the knots, so that it keeps their shape.
    """

    interpolation: str
    given_slopes: Array | None = None

    has_density = True

    @property
    def _columns(self) -> tuple[Array, ...]:
        return (self.x, self.values) if self.given_slopes is None else (self.x, self.values, self.given_slopes)

    @property
    def _kind(self) -> str:
        return self.interpolation

    @property
    def words(self) -> str:
        return f"a density table of {len(self.x):,} rows"

    @property
    def latex(self) -> str:
        return r"w(x)\,dx"

    def work(self, n: int, bits: int) -> float:
        return len(self.x) * n * n

    def entry(self, indexes_of: Callable[[Parts], list[int]]) -> Entry:
        entry = {"kind": "table", "x": self.x.tolist(), "w": self.values.tolist(), "interpolation": self.interpolation}
        return entry if self.given_slopes is None else entry | {"slopes": self.given_slopes.tolist()}

    @cached_property
    def slopes(self) -> Array:
        """The slopes of the cubic at the knots."""
        if self.given_slopes is not None:
            return self.given_slopes
        # Importing scipy.interpolate is slow, and only tables need it.
        from scipy.interpolate import PchipInterpolator

        # In units of order 1, since the interpolant divides by cubes of the steps.
        x, w = self.x, self.values
        x_unit, w_unit = _power_of_two_below(x[-1] - x[0]), _power_of_two_below(w.max())
        with np.errstate(all="ignore"):
            return PchipInterpolator(x / x_unit, w / w_unit)(x / x_unit, nu=1) * (w_unit / x_unit)

    def in_cells(self, cells: Array, t: Array, arithmetic: Arithmetic) -> Array:
        """The density at the share t of each cell. Cell k runs from knot k to knot k + 1."""
        x, w = self.x, self.values
        left, right = arithmetic.array(w[cells]), arithmetic.array(w[cells + 1])
        s = 1 - t
        if self.interpolation == "linear":
            return left * s + right * t
        # Bernstein's form has no negative term, so rounding cannot take the cubic below 0.
        width, zero = arithmetic.array(x[cells + 1]) - arithmetic.array(x[cells]), arithmetic.number(0)
        inner_left = np.maximum(3 * left + width * arithmetic.array(self.slopes[cells]), zero)
        inner_right = np.maximum(3 * right - width * arithmetic.array(self.slopes[cells + 1]), zero)
        return s * s * (left * s + inner_left * t) + t * t * (inner_right * s + right * t)

    def _values_and_slopes(self, x: Array) -> tuple[Array, Array]:
        """At points within the table's span. A straight line's slopes are not needed, and are NaN."""
        knots, w = self.x, self.values
        cells = np.clip(np.searchsorted(knots, x) - 1, 0, len(knots) - 2)
        with WIDE.active():
            width = WIDE.array(knots[cells + 1]) - knots[cells]
            t = (WIDE.array(x) - knots[cells]) / width
            values, s = floats(self.in_cells(cells, t, WIDE)), 1 - t
            if self.interpolation == "linear":
                return values, np.full(len(x), np.nan)
            from_ends = s * (s - 2 * t) * self.slopes[cells] + t * (t - 2 * s) * self.slopes[cells + 1]
            return values, floats(from_ends + 6 * s * t * (WIDE.array(w[cells + 1]) - w[cells]) / width)

    def signed_log_density(self, x: Array) -> tuple[Array, Array]:
        knots = self.x
        cells = np.clip(np.searchsorted(knots, x) - 1, 0, len(knots) - 2)
        with DOUBLE.active():
            return 1, np.log(self.in_cells(cells, (x - knots[cells]) / np.diff(knots)[cells], DOUBLE))

    def cut(self, lo: End, hi: End, is_within: Callable[[Array], Array]) -> Source | None:
        """The new first and last rows are rounded to doubles, as all rows are."""
        start, stop = max(lo.approximately, self.span[0]), min(hi.approximately, self.span[1])
        if (start, stop) == self.span or not start < stop:
            return self if start < stop else None
        inner = (start < self.x) & (self.x < stop)
        (first, last), (first_slope, last_slope) = self._values_and_slopes(np.array([start, stop]))
        values = np.r_[first, self.values[inner], last]
        slopes = None if self.interpolation == "linear" else np.r_[first_slope, self.slopes[inner], last_slope]
        return Table(np.r_[start, self.x[inner], stop], values, self.interpolation, slopes) if values.any() else None

    def nodes(self, multiplier: Node, degree: int, bits: int) -> Discretization:
        return _nodes(self, multiplier, rule_size_for(degree), bits)

    def integral_terms(self, part: Part, f: FunctionValues, n: int) -> TermSets:
        lo, hi = self.span
        cuts = np.r_[
            np.linspace(lo, hi, SCAN_CELLS + 1), self._crowded(CELLS_PER_COEFFICIENT * (n + 2 * part.added_degree))
        ]
        if f.formula is not None:
            own = call("abs", Multiplier(f.formula, part.shift, part.scale).tree)
            cuts = np.r_[cuts, floats(breakpoints_between(own, lo, hi))]
        edges = floats(_Mesh.of(self, part.tree, cuts).edges)
        more = smooth_cuts(
            lambda x: f.values(part.placed(x)), edges[:, 0], edges[:, 1], origin=float(part.in_source(0.0))
        )
        nodes = _discretization([_Mesh.of(self, part.tree, np.r_[cuts, more]).rules(INTEGRAL_ORDER)])
        return sampled_terms(part, with_squares(nodes, part), f)

    def cauchy_cells(self, part: Part, request: CellRequest) -> CellSets:
        (lo, hi), poles = self.span, request.poles
        marks = np.unique(np.clip(np.r_[self._crowded(2 * part.added_degree), request.zeros, hi], lo, hi))
        between = np.linspace(marks[:-1], marks[1:], CELLS_PER_ZERO, endpoint=False).ravel()
        mesh = _Mesh.of(self, part.tree, np.r_[np.linspace(lo, hi, MIN_CELLS + 1), between])
        nodes, rough = mesh.rules(CAUCHY_ORDER), floats(_rough_places(self, part.tree, DOUBLE_BITS)[0])
        joints = np.where(np.isin(floats(mesh.edges), [lo, hi, *rough]), 0, (hi - lo) / MIN_CELLS)

        def cells(rule: Callable[[Array], Array], cutoff: float) -> list[PoleCells]:
            x, edges = rule(nodes.x), mesh.edges - WIDE.number(nodes.origin)
            log_weights, errors = rule(nodes.log_weights), np.zeros(x.shape)
            return [PoleCells(poles, nodes.origin, x, log_weights, errors, edges, joints, cutoff, CAUCHY_RADIUS)]

        with WIDE.active():
            found = CellSets(
                cells(nodes.fine, 1), cells(nodes.coarse, 2), cause="The table could not be resolved near z."
            )
            for end, value, side in ((lo, self.values[0], 1), (hi, self.values[-1], -1)):
                if Fraction(end) in poles.on_the_line():
                    log_factor = float(log_multiplier(part.tree, WIDE.array([end]), WIDE, DOUBLE_BITS)[0])
                    found.sided_limits.append(SidedLimit(Fraction(end), side, log_size(value) + log_factor))
        return cells_times_squares(found, part)

    def _crowded(self, count: int) -> Array:
        """The edges of so many cells, crowded towards the ends as the zeros of a polynomial are."""
        lo, hi = self.span
        return lo + (hi - lo) * np.sin(np.linspace(0, math.pi / 2, count + 1)) ** 2

    def distribution(self, part: Part, smallest_share: float) -> Piece:
        return DensityPiece(part, self._layout, smallest_share)

    def _layout(self, part: Part) -> Layout:
        mesh = _Mesh.of(self, part.tree)
        if part.multipliers:
            mesh = mesh.only((mesh.rules(INTEGRAL_ORDER).log_weights > -math.inf).any(axis=1))
        cuts = np.union1d(floats(mesh.edges), self.x)
        cuts = cuts[(float(mesh.edges.min()) <= cuts) & (cuts <= float(mesh.edges.max()))]
        knots = np.searchsorted(self.x, cuts, side="right") - 1
        return piecewise_layout(part, cuts, lambda x, cells: np.log(self.at(x, knots[cells], WIDE)))

    def at(self, x: Array, knots: Array, arithmetic: Arithmetic) -> Array:
        """The density at points that lie between these knots and the next."""
        left = arithmetic.array(self.x[knots])
        return self.in_cells(knots, (x - left) / (arithmetic.array(self.x[knots + 1]) - left), arithmetic)


@dataclass(frozen=True, eq=False)
class _Mesh:
    """The cells that have mass. A row of `edges` has the two ends of one, and `knots` the knot before each."""

    table: Table
    multiplier: Node
    bits: int
    edges: Array
    knots: Array

    @staticmethod
    def of(table: Table, multiplier: Node, cuts: Array = (), bits: int = DOUBLE_BITS) -> "_Mesh":
        """With more `cuts`, which are doubles."""
        wide, (breakpoints, halvings) = wider_than(bits), _rough_places(table, multiplier, bits)
        with wide.active():
            x = wide.array(np.unique(np.r_[table.x, np.clip(cuts, *table.span), halvings]))
            if breakpoints:
                # These keep all their digits, or a jump would be misplaced by a double's rounding.
                x = np.concatenate([x, wide.numbers(breakpoints)])
                x = x[np.argsort(x)]
            edges = x[np.flatnonzero(x[:-1] < x[1:])[:, None] + [0, 1]]
            knots = np.searchsorted(table.x, floats(edges[:, 0]), side="right") - 1
            knots -= edges[:, 0] < wide.array(table.x[knots])
        return _Mesh(table, multiplier, bits, edges, knots).only(table.values[knots] + table.values[knots + 1] > 0)

    def only(self, chosen: Array) -> "_Mesh":
        return replace(self, edges=self.edges[chosen], knots=self.knots[chosen])

    def rules(self, order: int) -> PanelNodes:
        """Two in each cell, the coarse one of this order. x is measured from the highest knot."""
        table, wide, fine_order = self.table, wider_than(self.bits), order + EXTRA_FINE_NODES
        origin, knots = Fraction(table.x[np.argmax(table.values)]), self.knots[:, None]
        with wide.active():
            t, log_rule_weights = rule_pair(fine_order, order, Fraction(0), wide)
            left, width = self.edges[:, :1], self.edges[:, 1:] - self.edges[:, :1]
            start = wide.array(table.x[knots])
            step = wide.array(table.x[knots + 1]) - start
            density = table.in_cells(knots, (left - start) / step + width / step * t, wide)
            x, log_weights = (left - wide.number(origin)) + width * t, log_rule_weights + log(width * density)
            if self.multiplier != ONE:
                log_factors = log_multiplier(self.multiplier, x.ravel() + wide.number(origin), wide, self.bits)
                log_weights = log_weights + log_factors.reshape(x.shape)
            return PanelNodes(x, log_weights, bound_arithmetic(wide).full(x.shape), fine_order, wide, origin)


@cached(8)
def _rough_places(table: Table, multiplier: Node, bits: int) -> tuple[list[Fraction], Array]:
    """The multiplier's kinks and peaks, and the cuts that close in on them."""
    breakpoints = breakpoints_between(multiplier, *table.span, bits)
    if not breakpoints:
        return [], np.zeros(0)
    edges = np.unique(np.r_[table.span, floats(breakpoints)])
    cuts = smooth_cuts(lambda x: accurate.values(multiplier, Points(x), DOUBLE, NOISE / 4), edges[:-1], edges[1:])
    return breakpoints, cuts


@cached(4)
def _nodes(table: Table, multiplier: Node, n: int, bits: int) -> Discretization:
    """A cell that fails its error estimate gets twice the order, where a weight's panel would be split."""
    pending = _Mesh.of(table, multiplier, bits=bits)
    max_order = _even_above(n + CUBIC_NODES) if multiplier == ONE else MAX_NODES_PER_COEFFICIENT * n + bits
    order = min(max_order, _even_above(CUBIC_NODES + NODES_PER_ZERO * n / len(pending.knots) + bits / BITS_PER_NODE))
    accepted: list[PanelNodes] = []
    settled_matrix: JacobiMatrix | None = None
    while True:
        cells = pending.rules(order)
        is_exact = order == max_order and multiplier == ONE
        has_no_mass = not (cells.log_weights > -math.inf).any()
        if is_exact or has_no_mass:
            return _discretization([*accepted, cells])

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
            pending = pending.only(fails)
        order = min(2 * order, max_order)


def _even_above(order: float) -> int:
    """Even orders halve the work of finding a Gauss-Legendre rule."""
    return 2 * math.ceil(order / 2)


def _discretization(accepted: list[PanelNodes], unresolved_errors: Array = ()) -> Discretization:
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


def _power_of_two_below(value: float) -> float:
    """A unit by which doubles are divided exactly."""
    _, exponent = np.frexp(value)
    return np.ldexp(1.0, exponent - 1)
