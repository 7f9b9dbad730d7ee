"""The cells of a source that is known only by its Gauss rules. They settle the integrals where z is far enough."""

from dataclasses import replace

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, WIDE, floats
from ttrviz.discretize.discretization import Discretization
from ttrviz.discretize.integration.gauss_rules import most_nodes
from ttrviz.discretize.integration.terms import largest_rule, own_nodes
from ttrviz.discretize.poles.cells import Cells, CellSets, Poles
from ttrviz.discretize.poles.sources import on_nodes, refuse_mass_at
from ttrviz.measures.operators import Spectrum
from ttrviz.measures.sources import Convolution, Part

# The second rule has about this share fewer of the nodes beyond n, so that slow convergence does not look like none.
CHECK_SHARE = 1 / 8
# A rule from rounded moments or coefficients is shortened until its error is below this.
MAX_RULE_ERROR = 1e-10
# A computed mass is at a pole if it is within its error of it, relative to the size of all points.
EIGENVALUE_ERROR, SUM_ERROR = 16 * DOUBLE.eps, 2.0**-80

CAUSE = "This measure is known by its Gauss rules, and those have too few nodes, or digits, to settle these z."


def on_gauss_rules(part: Part, n: int, length: int, poles: Poles) -> CellSets:
    """With rules of up to `length` nodes."""
    rule, count = _longest_rule(part, n, max(min(length, most_nodes(part)), n))
    # With an odd number fewer, the two rules err in opposite directions at a real z.
    shorter = count - 1 - 2 * int(CHECK_SHARE * max(count - n, 0) / 2)
    second = rule if len(rule.fine) < count else own_nodes(part, shorter) if shorter else None
    coarse = rule.fine.only(slice(0)) if second is None else second.coarse
    # The error of the later coefficients is left out. Where they count, the two rules differ by more.
    found = on_nodes(Discretization(rule.fine, coarse), poles, part, CAUSE)
    is_whole = part.has_only_masses and len(coarse) == len(rule.fine)
    if is_whole:
        _refuse_computed_masses(found.fine[0], EIGENVALUE_ERROR if isinstance(part.source, Spectrum) else SUM_ERROR)
    return replace(found, can_grow=count == length and not is_whole)


def _longest_rule(part: Part, n: int, count: int) -> tuple[Discretization, int]:
    """Of up to `count` nodes: as many as exist and as the source's digits support, and that number."""
    while True:
        rule, count = largest_rule(part, count)
        if count <= n or rule.error.size <= MAX_RULE_ERROR or isinstance(part.source, Spectrum | Convolution):
            return rule, count
        count = n + (count - n) * 3 // 4


def _refuse_computed_masses(cells: Cells, share: float) -> None:
    with WIDE.active():
        x = cells.x.ravel()
        tolerance = share * floats(abs(x)).max()
        for place in set(cells.poles.on_the_line()):
            if np.min(floats(abs(x - WIDE.number((place - cells.origin) / cells.scale)))) <= tolerance:
                refuse_mass_at(place)
