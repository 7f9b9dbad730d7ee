"""Breakpoints at narrow peaks. Panels are graded towards a breakpoint, so a peak there is resolved at any width.

The sharpness of a peak is the sum of the drops of the logarithm to its two neighbours on a grid.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, Array, fraction, nearest_double
from ttrviz.formula.evaluation import polynomial
from ttrviz.formula.tree import Node
from ttrviz.quadrature.adaptive.breakpoints.partition import Partition, quick_logarithm
from ttrviz.quadrature.adaptive.density import Density
from ttrviz.quadrature.adaptive.segments import Segment
from ttrviz.quadrature.adaptive.survey import TOLERANCE

# A peak this sharp in a survey falls by e^20 within a sample on average, and could slip between Gauss nodes.
MIN_SHARPNESS = 40.0
# The sharpness that the rounding of a survey can feign, as a share of the height.
ROUNDING_SHARPNESS = TOLERANCE
# A term's grid is finer than a survey, so a narrow peak falls by less from one sample to the next.
MIN_TERM_SHARPNESS = 0.1
# A term with more peaks than this on a segment oscillates. Only those of MIN_SHARPNESS are then kept.
MAX_TERM_PEAKS = 16
# Grid points of a term for all segments together, and the least for one. A formula may have many terms.
TERM_GRID_POINTS = 1_024
MIN_TERM_GRID_POINTS = 16
# The highest peaks of a segment that are followed up, so that noise cannot use up all the breakpoints at once.
MAX_PEAKS = 64
# A new breakpoint brings new scales into view, so the search of the whole weight is repeated, up to this often.
MAX_PASSES = 3
# A zoom needs only the shape of a peak, and more digits would be slow to get near a pole.
ZOOM_TOLERANCE = 1e-6
# A peak already has a breakpoint if one is within this many widths of its flat top,
SAME_PEAK_WIDTHS = 4
# but never further off than this share of the way to the segment's own breakpoint.
MAX_SAME_PEAK_SHARE = Fraction(1, 4)

Curve = Callable[[Array], Array]

# Where a bracket is sampled. One call on many points costs little more than a call on one, so this beats bisection.
ZOOM_GRID = np.linspace(0, 1, 17)
# A zoom on a maximum gains three bits, so this many exhaust a double.
MAX_MAXIMUM_ZOOMS = 20
# With a second difference this small, a logarithm is flat: the grid resolves the top of the peak.
FLAT_SECOND_DIFFERENCE = 0.02


def add_peaks_of_weight(partition: Partition) -> None:
    for _ in range(MAX_PASSES):
        count = len(partition.breakpoints)
        for segment in partition.segments():
            survey = partition.survey(segment)
            # The last sample before an overflow is no peak.
            heights = np.where(survey.values.log == math.inf, math.inf, survey.log_masses)
            # A huge logarithm is a staircase in doubles, and its steps are no peaks.
            rounding = ROUNDING_SHARPNESS * np.nan_to_num(abs(heights[1:-1]))
            peaks = _highest(sharp_maxima(heights, MIN_SHARPNESS + rounding), heights)
            _add_peaks(partition, segment, partial(_log_weight, partition.density, segment), survey.u, peaks)
        if len(partition.breakpoints) == count:
            return


def add_peaks_of_terms(partition: Partition) -> None:
    """Search each term of a sum by itself, since the other terms may hide its peaks from a survey."""
    density = partition.density
    for term in dict.fromkeys(term for node in density.tree.walk() if node.op == "sum" for term in node.args):
        if term.varies and polynomial(term, density.breakpoint_bits) is None and not partition.is_full:
            _add_peaks_of_term(partition, term)


def _add_peaks_of_term(partition: Partition, term: Node) -> None:
    segments = partition.segments()
    points = max(TERM_GRID_POINTS // len(segments), MIN_TERM_GRID_POINTS)
    for segment in segments:
        curve = partial(_log_term, partition.density, term, segment)
        u = partition.search_grid(segment, points)
        heights = curve(u)
        peaks = sharp_maxima(heights, MIN_TERM_SHARPNESS)
        if len(peaks) > MAX_TERM_PEAKS:
            peaks = sharp_maxima(heights, MIN_SHARPNESS)
        _add_peaks(partition, segment, curve, u, _highest(peaks, heights))


def _log_weight(density: Density, segment: Segment, u: Array) -> Array:
    return density.log_integrand([(segment, u)], DOUBLE, ZOOM_TOLERANCE, density.level).log


def _log_term(density: Density, term: Node, segment: Segment, u: Array) -> Array:
    return quick_logarithm(density, term, segment, u).log


def _highest(peaks: Array, heights: Array) -> Array:
    return peaks[np.argsort(-heights[peaks])][:MAX_PEAKS]


def _add_peaks(partition: Partition, segment: Segment, curve: Curve, u: Array, peaks: Array) -> None:
    """Add a breakpoint at the top of each peak. `peaks` are indexes of the grid `u`."""
    if not len(peaks) or partition.is_full:
        return
    for top, width in zip(*zoom_on_maxima(curve, u[peaks - 1], u[peaks + 1])):
        offset = segment.step * fraction(np.exp(top))
        x = segment.breakpoint + offset
        if not partition.density.is_formula:
            # A NumPy function is called at doubles, so its distances must be measured from one.
            x = Fraction(nearest_double(x))
        partition.add(x, abs(offset) * min(SAME_PEAK_WIDTHS * fraction(width), MAX_SAME_PEAK_SHARE))


def sharp_maxima(heights: Array, min_sharpness: float | Array) -> Array:
    """Indexes of the local maxima whose drops to their two neighbours add up to more than `min_sharpness`."""
    with np.errstate(all="ignore"):
        left, right = heights[1:-1] - heights[:-2], heights[1:-1] - heights[2:]
        return 1 + np.flatnonzero((left > 0) & (right >= 0) & (left + right > min_sharpness))


def zoom_on_maxima(curve: Curve, low: Array, high: Array) -> tuple[Array, Array]:
    """The place of the maximum in each bracket, and the width within which the curve is flat there."""
    low, high = low.copy(), high.copy()
    best, pending = (low + high) / 2, np.arange(len(low))
    for _ in range(MAX_MAXIMUM_ZOOMS):
        if not len(pending):
            break
        grid = low[pending, None] + (high - low)[pending, None] * ZOOM_GRID
        heights = np.nan_to_num(curve(grid.ravel()).reshape(grid.shape), nan=-math.inf, posinf=math.inf)
        rows, top = np.arange(len(pending)), np.clip(np.argmax(heights, axis=1), 1, len(ZOOM_GRID) - 2)
        low[pending], best[pending], high[pending] = grid[rows, top - 1], grid[rows, top], grid[rows, top + 1]
        with np.errstate(all="ignore"):
            second_difference = 2 * heights[rows, top] - heights[rows, top - 1] - heights[rows, top + 1]
            pending = pending[second_difference > FLAT_SECOND_DIFFERENCE]
    return best, high - low
