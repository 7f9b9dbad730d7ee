"""Breakpoints at narrow peaks. Panels are graded towards a breakpoint, so a peak there is resolved at any width.

The sharpness of a peak is the sum of the drops of the logarithm to its two neighbours on a grid.
"""

import math
from fractions import Fraction
from functools import partial

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, Array, fraction, nearest_double
from ttrviz.discretize.adaptive.breakpoints.partition import Partition
from ttrviz.discretize.adaptive.breakpoints.subexpressions import quick_logarithm
from ttrviz.discretize.adaptive.breakpoints.zoom import Curve, sharp_maxima, zoom_on_maxima
from ttrviz.discretize.adaptive.density import Density
from ttrviz.discretize.adaptive.segments import Segment
from ttrviz.discretize.adaptive.survey import TOLERANCE
from ttrviz.formula.tree import Node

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


def add_peaks_of_term(partition: Partition, term: Node) -> None:
    """Search one term of a sum by itself, since the other terms may hide its peaks from a survey."""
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
