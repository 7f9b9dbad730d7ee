"""The cells of masses and of tables, and the refusal of a pole at which the integrals do not exist."""

import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from typing import NoReturn

import numpy as np

from ttrviz.core.arithmetic import DOUBLE_BITS, WIDE, Array, floats, nearest_double
from ttrviz.core.errors import TtrvizError
from ttrviz.core.nodes import Nodes
from ttrviz.discretize.adaptive.gauss_jacobi import gauss_jacobi
from ttrviz.discretize.adaptive.segments import log_abs
from ttrviz.discretize.discretization import Discretization
from ttrviz.discretize.interpolant import Interpolant
from ttrviz.discretize.lattices import discretize_lattice
from ttrviz.discretize.masses import discretize_masses
from ttrviz.discretize.multipliers import log_multiplier
from ttrviz.discretize.nearest_masses import nearest_masses
from ttrviz.discretize.parts import log_factor, polynomial_nodes
from ttrviz.discretize.poles.cells import Cells, CellSets, Onset, Poles, log_size
from ttrviz.discretize.squares import times_squares
from ttrviz.discretize.tables import breakpoints_between
from ttrviz.formula.tree import ONE
from ttrviz.measures.sources import Atoms, Lattice, Part, Table

# A table has at least this many cells, and this many between two zeros of p_n. Then each rule interpolates p_n^2.
MIN_CELLS, CELLS_PER_ZERO = 256, 8
FINE_ORDER, COARSE_ORDER = 16, 14
# Outside this Bernstein ellipse, a pole costs rules of those orders less than a rounding.
TABLE_RADIUS = 8.0
# The densities on the two sides of a place are equal if they agree to this, which allows for a function's rounding.
MAX_MISMATCH = 1e-11
# A density with no power law has vanished if, at its innermost samples, it is below this share of a typical one.
VANISHED = 1e-12

TABLE_CAUSE = "The table could not be resolved near z."


def on_nodes(nodes: Discretization, poles: Poles, part: Part, cause: str) -> CellSets:
    """From nodes in the source's own variable, of which each is a cell."""
    shift, scale, level = _placement(part)

    def cells(own: Nodes) -> list[Cells]:
        if not len(own):
            return []
        with WIDE.active():
            x, log_weights = own.x[:, None], (own.log_weights + WIDE.number(own.level + level))[:, None]
        return [Cells(poles, shift + scale * own.origin, scale, x, log_weights, np.zeros(x.shape))]

    fine = cells(nodes.fine)
    return CellSets(fine, fine if nodes.coarse is nodes.fine else cells(nodes.coarse), nodes.error, cause)


def on_masses(part: Part, n: int, poles: Poles) -> CellSets:
    masses = nearest_masses((part,), poles.real)
    at_poles = {mass.place for mass in masses if mass.log_mass > -math.inf}.intersection(poles.on_the_line())
    if at_poles:
        refuse_mass_at(min(at_poles))
    if isinstance(part.source, Atoms):
        nodes = discretize_masses(part.source, part.tree, DOUBLE_BITS)
    else:
        assert isinstance(part.source, Lattice)
        nodes = discretize_lattice(part.source, part.tree, n + part.added_degree, DOUBLE_BITS, False)
    if part.squares:
        nodes = times_squares(nodes, part.squares, DOUBLE_BITS, polynomial_nodes)
    found = on_nodes(nodes, poles, part, nodes.error.cause or "")
    if isinstance(part.source, Atoms) or not found.fine:
        return found
    # A mass beyond the window still counts for a pole that is close enough.
    window = floats(nodes.fine.x)
    own = {nearest_double((mass.place - part.shift) / part.scale): mass.log_mass for mass in masses}
    beyond = {k: log for k, log in own.items() if log > -math.inf and not window.min() <= k <= window.max()}
    if beyond:
        x, log_weights = (WIDE.array(list(column))[:, None] for column in (beyond, beyond.values()))
        extra = Cells(poles, part.shift, part.scale, x, log_weights, np.zeros(x.shape))
        found = replace(found, fine=[*found.fine, extra], coarse=[*found.coarse, extra])
    return found


def on_table(part: Part, zeros: Array, poles: Poles) -> CellSets:
    """`zeros` are those of p_n, roughly."""
    table = part.source
    assert isinstance(table, Table)
    lo, hi = table.span
    # An induced measure's own polynomial has more zeros, which lie about as those of Chebyshev's do.
    more = lo + (hi - lo) * np.sin(np.linspace(0, math.pi / 2, 2 * part.added_degree + 1)) ** 2
    own_zeros = part.in_source(zeros)
    marks = np.unique(np.clip(np.r_[more, own_zeros, hi], lo, hi))
    between = np.linspace(marks[:-1], marks[1:], CELLS_PER_ZERO, endpoint=False).ravel()
    rough = breakpoints_between(part.tree, lo, hi)
    cuts = np.unique(np.r_[table.x, rough, np.linspace(lo, hi, MIN_CELLS + 1), between])
    knots = np.searchsorted(table.x, cuts[:-1], side="right") - 1
    has_mass = table.values[knots] + table.values[knots + 1] > 0
    edges, knots = WIDE.array(np.c_[cuts[:-1], cuts[1:]][has_mass]), knots[has_mass][:, None]
    joints = np.where(np.isin(floats(edges), [lo, hi, *rough]), 0, (hi - lo) / MIN_CELLS)
    shift, scale, level = _placement(part)

    def log_factors(x: Array) -> Array:
        multiplier = 0 if part.tree == ONE else log_multiplier(part.tree, x.ravel(), WIDE, DOUBLE_BITS).reshape(x.shape)
        return WIDE.full(x.shape, level) + multiplier

    def cells(order: int, stand_in: float) -> list[Cells]:
        t, log_rule_weights = gauss_jacobi(order, Fraction(0), WIDE)
        width, knot = edges[:, 1:] - edges[:, :1], WIDE.array(table.x[knots])
        x = edges[:, :1] + width * t
        density = Interpolant(table).in_cells(knots, (x - knot) / (table.x[knots + 1] - knot), WIDE)
        log_weights = log_rule_weights + np.log(width * density) + log_factors(x)
        return [Cells(poles, shift, scale, x, log_weights, np.zeros(x.shape), edges, joints, stand_in, TABLE_RADIUS)]

    with WIDE.active():
        found = CellSets(cells(FINE_ORDER, 1), cells(COARSE_ORDER, 2), cause=TABLE_CAUSE)
        for end, value, side in ((lo, table.values[0], 1), (hi, table.values[-1], -1)):
            if (place := shift + scale * Fraction(end)) in poles.on_the_line():
                log_density = log_size(value) + float(log_factors(WIDE.array([end]))[0]) - log_abs(scale)
                found.onsets.append(Onset(place, side if scale > 0 else -side, log_density))
    return found.times_squares(part)


def _placement(part: Part) -> tuple[Fraction, Fraction, Fraction]:
    return part.shift, part.scale, log_factor(part, DOUBLE_BITS)


def refuse_mass_at(place: Fraction) -> NoReturn:
    message = f"The measure has a mass at z = {nearest_double(place):.15g}, where the integrals are infinite."
    raise TtrvizError(f"{message} Move z off it.", "z")


def refuse_divergence(onsets: list[Onset], log_typical_density: float) -> None:
    """A principal value exists only where the density, of all parts together, is the same on both sides."""
    groups = defaultdict(list)
    for onset in onsets:
        if onset.log_size > (-math.inf if onset.is_power else log_typical_density + math.log(VANISHED)):
            groups[onset.place, onset.exponent].append(onset)
    for (place, _), group in groups.items():
        top = max(onset.log_size for onset in group)
        if abs(sum(onset.side * math.exp(onset.log_size - top) for onset in group)) > MAX_MISMATCH:
            what = "jumps" if len({onset.side for onset in group}) > 1 else "starts or ends without vanishing"
            raise TtrvizError(
                f"The integrals diverge at z = {nearest_double(place):.15g}, where the density {what}. Move z off it.",
                "z",
            )
