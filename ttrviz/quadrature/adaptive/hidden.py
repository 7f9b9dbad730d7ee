"""Bounding a formula over every panel, and over what no panel covers, so that no feature hides between samples.

Two rules that both miss a narrow peak agree. formula/enclosure.py bounds what each cell between two samples may
hide, and that is weighed here by the polynomials.
"""

import math

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import DOUBLE, Array, log, nearest_double
from ttrviz.core.jacobi.polynomials import log_largest_polynomial
from ttrviz.formula.enclosure import is_plain, log_hidden
from ttrviz.quadrature.adaptive.mesh import LocalError, Mesh, split
from ttrviz.quadrature.adaptive.panels import Panel, graded_edges, panels_between
from ttrviz.quadrature.adaptive.segments import Segment, log_abs
from ttrviz.quadrature.function_values import interpolated_log

# The widest gap between the nodes of a rule is about pi / (2 order) of its panel. A cell is as wide.
CELLS_PER_NODE = 2 / math.pi
# A finite segment is sampled this far past its end in u, so that a peak in its last cell has a neighbour.
OVERLAP = 0.05
# Points are kept within this many units of the frame, so that the polynomials can be followed in doubles.
MAX_DISTANCE = 1e150
# Past this, a wide logarithm no longer gives the size of the weight, and nothing can be bounded.
MAX_LOG_MASS = 1e27


def hidden_errors(mesh: Mesh) -> list[LocalError]:
    """The places at which more than the tolerance may hide. The mesh must have its estimates."""
    density, matrix = mesh.density, mesh.matrix
    if matrix.breakdown_cause is not None or is_plain(density.tree, density.breakpoint_bits):
        return []
    if abs(matrix.frame.log_mass) > MAX_LOG_MASS:
        return [LocalError(1, next(iter(mesh.panels)))]
    panels: dict[Segment, list[Panel]] = {segment: [] for segment in mesh.profiles}
    panels |= mesh.by_segment()
    stretches = [(segment, _samples(mesh, segment, own)) for segment, own in panels.items()]
    hidden = log_hidden(density.tree, density.points(*stretches), matrix.frame.log_mass)
    log_tolerance, suspects, first = float(log(gmpy2.mpfr(mesh.tolerance))), [], 0
    for segment, u in stretches:
        own, first = hidden[:, first : first + len(u) - 1], first + len(u)
        cells = np.flatnonzero((own.max(axis=0) > -math.inf) & (u[1:] <= mesh.max_u(segment)))
        if not len(cells):
            continue
        ends = np.array([u[cells], u[cells + 1]])
        sizes = (own[:, cells] + _log_importance(mesh, segment, ends)).max(axis=0)
        fails = sizes > log_tolerance
        suspects += _suspects(mesh, segment, panels[segment], ends[:, fails], sizes[fails])
    return suspects


def _samples(mesh: Mesh, segment: Segment, panels: list[Panel]) -> Array:
    """Ascending u: evenly across each panel, and those of the survey where these do not reach."""
    count = math.ceil(CELLS_PER_NODE * mesh.orders.fine)
    within = np.concatenate([[], *(panel.evenly(count) for panel in panels)])
    survey = mesh.profiles[segment].survey
    beyond = (survey.u < within.min(initial=math.inf)) | (survey.u > within.max(initial=-math.inf))
    overlap = [OVERLAP] if not segment.is_tail and survey.max_u >= 0 else []
    return np.unique(np.concatenate([within, survey.u[beyond], overlap]))


def _log_importance(mesh: Mesh, segment: Segment, ends: Array) -> Array:
    """The log of what a density of 1 in a cell adds to the integral of a p_k^2, for mass 1, at each of its ends."""
    frame, (lo, hi) = mesh.matrix.frame, ends
    with np.errstate(all="ignore"):
        distances = np.exp(np.minimum(ends + segment.log_step - log_abs(frame.scale), math.log(MAX_DISTANCE)))
        y = (
            nearest_double((segment.breakpoint - frame.origin) / frame.scale)
            + math.copysign(1, segment.step) * distances
        )
        log_lengths = segment.log_step + hi + np.log(-np.expm1(lo - hi))
        found = 2 * log_largest_polynomial(mesh.matrix.a, mesh.matrix.b, y) + log_lengths
        if (function := mesh.density.function) is not None:
            log_w = interpolated_log(function, segment.breakpoint, segment.step, ends.ravel(), DOUBLE).log
            found += log_w.reshape(ends.shape)
    return found


def _suspects(mesh: Mesh, segment: Segment, panels: list[Panel], cells: Array, log_sizes: Array) -> list[LocalError]:
    """One suspect for each panel that holds failing cells, and for each side of the panels that has some."""
    (lo, hi), suspects = cells, []

    def suspect(chosen: Array, panel: Panel, parts: list[Panel]) -> None:
        suspects.append(LocalError(gmpy2.exp(min(np.logaddexp.reduce(log_sizes[chosen]), 0)), panel, parts))

    for panel in panels:
        inside = (lo >= panel.lo) & (hi <= panel.hi)
        if inside.any():
            suspect(inside, panel, _around(mesh, panel, lo[inside], hi[inside]))
    if len(lo) and not panels:
        uncovered = Panel(segment, lo[0], hi[-1])
        suspect(slice(None), uncovered, [uncovered])
    if panels and (before := hi <= (start := min(panel.lo for panel in panels))).any():
        added = panels_between(segment, graded_edges(start, lo[0], mesh.orders.width))
        suspect(before, Panel(segment, lo[0], start), added)
    if panels and (after := lo >= (stop := max(panel.hi for panel in panels))).any():
        added = panels_between(segment, graded_edges(stop, hi[-1], mesh.orders.width))
        suspect(after, Panel(segment, stop, hi[-1]), added)
    return suspects


def _around(mesh: Mesh, panel: Panel, lo: Array, hi: Array) -> list[Panel]:
    """A panel, cut where a run of failing cells starts or ends; or split as usual, if that is no closer."""
    cuts = [cut for cut in np.setxor1d(lo, hi).tolist() if panel.lo < cut < panel.hi]
    is_most_of_it = len(lo) > CELLS_PER_NODE * mesh.orders.fine / 2
    if panel.is_end or is_most_of_it or not cuts:
        return split(mesh, panel)
    return panels_between(panel.segment, [panel.lo, *cuts, panel.hi])
