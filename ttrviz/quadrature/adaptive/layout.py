"""A first set of panels, from a rough estimate of where the zeros of p_n will lie.

Zeros are placed a batch at a time, each where w p^2 is then largest (a weighted Leja sequence). That needs only
the surveys, works in logarithms, and tends to the true density of the zeros. A cell is the stretch of u around
one sample of a survey.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ttrviz.core.arithmetic import LN2, Array, nearest_double
from ttrviz.core.nodes import NEGLIGIBLE_LOG_WEIGHT
from ttrviz.quadrature.adaptive.examine import Profile
from ttrviz.quadrature.adaptive.panels import Orders, Panel, end_panel, graded_edges, panels_between
from ttrviz.quadrature.adaptive.survey import Survey

# Zeros are placed singly up to this many. Past that, batches save time, and grow to about ZEROS_PER_BATCH.
MIN_BATCHES = 32
ZEROS_PER_BATCH = 8
# The geometric mean distance between two points of a cell, over its width.
MEAN_DISTANCE = math.exp(-1.5)
# A cell that is longer than this in u counts as this long, since its width in x is no longer proportional.
MAX_CELL_LENGTH = 2
# Distances are kept within these, so that their sums and logarithms stay finite in doubles.
MIN_DISTANCE = 1e-305
MAX_DISTANCE = 1e305

# The estimate is rough, so a cell gets panels if it is within e^12 of mattering. Refinement can add more.
CELL_MARGIN = 12.0
# A segment that starts with no panel never gets one, so its margin is far wider.
SEGMENT_MARGIN = 200.0
# On such a segment, the cells that are within a factor e of its best get panels.
BEST_CELL_MARGIN = 1
# Panels run on to a segment's end if less than this share of a panel's usual width would be left.
MAX_ABSORBED_GAP = 1 / 4
# A tail gets panels on this many cells more than seem to matter, which saves a round of refinement.
SPARE_TAIL_CELLS = 1
# The steep fall of the integrand just past the last zero is as hard for a rule as this many zeros more.
SOFT_EDGE_ZEROS = 4
# What lies beyond the last zero gets panels of its own if it is longer than this share of a usual width.
MIN_OUTER_STRETCH = 1 / 2


@dataclass(frozen=True, eq=False)
class ZeroDistribution:
    """The cells of one segment."""

    edges: Array  # Their bounds in u.
    zeros: Array  # How many zeros of p_n each is expected to hold.
    log_shares: Array  # The log of each one's integral of w p_k^2 over that of the best cell, for the best k.


def zero_distributions(surveys: list[Survey], log_peak: float, n: int, degree: int) -> list[ZeroDistribution]:
    """One distribution for each survey. `log_peak` is the largest log mass in any, and `degree` the highest needed."""
    edges = [_cell_edges(survey.u) for survey in surveys]
    with np.errstate(all="ignore"):
        lengths = np.concatenate([np.diff(each) for each in edges])
        log_masses = np.concatenate([survey.log_masses - log_peak for survey in surveys]) + np.log(lengths)
        # A cell's place is held in two parts, since their sum would round all close cells to the breakpoint.
        bases = np.concatenate([np.full(len(each.u), nearest_double(each.segment.breakpoint)) for each in surveys])
        offsets = np.concatenate([nearest_double(each.segment.step) * np.exp(each.u) for each in surveys])
        offsets = offsets.clip(-MAX_DISTANCE, MAX_DISTANCE)
        radii = MEAN_DISTANCE / 2 * abs(offsets) * np.minimum(lengths, MAX_CELL_LENGTH) + MIN_DISTANCE
        zeros, log_shares = np.zeros(len(lengths)), np.full(len(lengths), -math.inf)
        # Most cells of a steep tail are out of any polynomial's reach.
        near = log_masses > NEGLIGIBLE_LOG_WEIGHT
        zeros[near], log_shares[near] = _place_zeros(
            log_masses[near], bases[near], offsets[near], radii[near], n, degree
        )
    starts = np.cumsum([len(survey.u) for survey in surveys])[:-1]
    return [ZeroDistribution(*each) for each in zip(edges, np.split(zeros, starts), np.split(log_shares, starts))]


def _cell_edges(u: Array) -> Array:
    return np.concatenate([u[:1], (u[1:] + u[:-1]) / 2, u[-1:]])


def _place_zeros(
    log_masses: Array, bases: Array, offsets: Array, radii: Array, n: int, degree: int
) -> tuple[Array, Array]:
    """The zeros in each cell, and its log share. The `radii` keep a zero from cancelling the whole of its own cell."""
    batches = min(n, max(MIN_BATCHES, n // ZEROS_PER_BATCH))
    log_integrals = log_masses.copy()
    zeros, log_shares = np.zeros(len(log_masses)), np.full(len(log_masses), -math.inf)
    for _ in range(batches):
        best = log_integrals.argmax()
        log_integrals -= log_integrals[best]
        np.maximum(log_shares, log_integrals, out=log_shares)
        zeros[best] += n / batches
        distances = abs((bases - bases[best]) + (offsets - offsets[best])) + (radii + radii[best])
        log_integrals += degree / batches * np.log(distances)
    return zeros, np.maximum(log_shares, log_integrals - log_integrals.max())


def first_panels(profile: Profile, cells: ZeroDistribution, orders: Orders, bits: int) -> list[Panel]:
    """The panels of one segment: equally many zeros in each, and graded ones on both sides of those."""
    segment, law, best_share = profile.survey.segment, profile.law, cells.log_shares.max()
    if best_share < -bits * LN2 - SEGMENT_MARGIN:
        return []
    needed = np.flatnonzero(cells.log_shares >= min(-bits * LN2 - CELL_MARGIN, best_share - BEST_CELL_MARGIN))
    last = min(needed[-1] + SPARE_TAIL_CELLS * segment.is_tail, len(cells.zeros) - 1)
    inner, outer = float(cells.edges[needed[0]]), float(cells.edges[last + 1])
    if profile.survey.max_u - outer < MAX_ABSORBED_GAP * orders.width:
        outer = profile.survey.max_u

    end_of_zeros = min(_end_of_zeros(cells), outer)
    if segment.is_tail and cells.zeros.any():
        cells = _with_soft_edge(cells)
    edges = [edge for edge in _edges_among_zeros(cells, orders.max_zeros) if inner < edge < end_of_zeros]
    if segment.is_tail:
        # The integrand decays over about the width of the last panel that has zeros.
        edges += graded_edges(
            end_of_zeros, outer, min(end_of_zeros - edges[-1], orders.width) if edges else orders.width
        )
    elif outer - end_of_zeros > MIN_OUTER_STRETCH * orders.width:
        edges += graded_edges(end_of_zeros, outer, orders.width)
    else:
        edges.append(outer)

    if law is None or law.max_u <= inner:
        return panels_between(segment, edges + graded_edges(edges[0], inner, orders.width))
    end = end_panel(segment, law, min(law.max_u, edges[0]))
    return [end, *panels_between(segment, edges + graded_edges(edges[0], end.hi, orders.width))]


def _with_soft_edge(cells: ZeroDistribution) -> ZeroDistribution:
    zeros = cells.zeros.copy()
    zeros[np.flatnonzero(zeros)[-1]] += SOFT_EDGE_ZEROS
    return replace(cells, zeros=zeros)


def _end_of_zeros(cells: ZeroDistribution) -> float:
    """The outer edge of the last cell that has a zero, or of the best cell if none has."""
    occupied = np.flatnonzero(cells.zeros)
    last = occupied[-1] if len(occupied) else np.argmax(cells.log_shares)
    return float(cells.edges[last + 1])


def _edges_among_zeros(cells: ZeroDistribution, max_zeros: float) -> list[float]:
    """Cuts that divide the zeros evenly into groups of at most `max_zeros`."""
    total = cells.zeros.sum()
    groups = max(math.ceil(total / max_zeros), 1)
    zeros_before = np.concatenate([[0], cells.zeros.cumsum()])
    return np.interp(np.arange(1, groups) * total / groups, zeros_before, cells.edges).tolist()
