"""Kinks, jumps, singular points and narrow peaks of a NumPy function, which has no tree to tell of them.

The function is scanned on dense grids. A place is rough where the fourth difference of log w is far larger
than it is nearby.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ttrviz.core.arithmetic import DOUBLE, LN2, Array
from ttrviz.core.checkpoints import checkpoint
from ttrviz.quadrature.adaptive.breakpoints.partition import Partition
from ttrviz.quadrature.adaptive.segments import Segment, segments_between
from ttrviz.quadrature.adaptive.survey import FINE_SPACING, LOG_UNDERFLOW, reliable_count
from ttrviz.quadrature.function import Function
from ttrviz.quadrature.function_values import signed_log

# The sizes of the grids balance calls of the function against the narrowest feature that is found.
POINTS_PER_OCTAVE = 512
UNIFORM_POINTS = 32_768
# A geometric grid starts this many octaves inside one step, and on a tail it ends as many outside: 13 decades.
GEOMETRIC_OCTAVES = 44
# On a finite segment it ends at this octave, and a uniform grid takes over from one octave before.
LAST_GEOMETRIC_OCTAVE = -6
# The uniform grid runs a little past the segment's end, so that nothing hides where two segments meet.
UNIFORM_END = 1.01
# How much denser a second scan is, which is made only if the first finds no weight at all.
SECOND_SCAN_FACTOR = 64
# A grid's spacing must be this many doubles. With fewer, rounding makes it uneven and its differences noise.
MIN_SPACING_ULPS = 1e6

# A scan of a chosen size has one grid on a segment. On a finite one it turns from geometric to uniform at this share
# of a step, which gives each kind about half of the points. The turn is smooth, or it would show as roughness.
CHOSEN_TURN = 1 / 16
# Its geometric part spans this many octaves inside one step, and on a tail as many outside: 6 decades.
CHOSEN_OCTAVES = 20
# Its blocks are as short as a quartile allows, since smooth differences change fast along a coarse grid.
CHOSEN_BLOCK = 24
# It skips what is 1e-20 below the peak, where a formula that cancels ends in steps. Refinement sees to any that matter.
LOG_CHOSEN_FLOOR = -20 * math.log(10)

# The points behind a fourth difference.
STENCIL = 5
# Its coefficients add up to 16 in size, and each value may be off by four roundings.
DIFFERENCE_NOISE = 64 * DOUBLE.eps
# A difference is compared with the upper quartile of a block of this many, which a few features do not raise.
BLOCK = 512
# It is rough at this many times that quartile. Less would flag smooth places, and more would miss weak kinks.
MIN_CONTRAST = 300
# Where the quartile is zero, a difference must still exceed this, for rounding that DIFFERENCE_NOISE misses.
MIN_ROUGHNESS = 1e-12
# Rough differences that are within two stencils of each other belong to one feature.
MAX_GAP_IN_FEATURE = 2 * (STENCIL - 1)
# Bounds the time spent on a function that is rough everywhere.
MAX_FEATURES = 200

# A zoom samples a bracket at this many points, and keeps a quarter of it.
ZOOM_POINTS = 33
# Zooming ends at a bracket of this many doubles, before its points coincide. Places that close are the same.
RESOLUTION_ULPS = 64
# The significant digits that tell any two doubles apart.
DOUBLE_DIGITS = 17


class _Scan(NamedTuple):
    x: Array
    log_w: Array


class _Bracket(NamedTuple):
    low: float
    high: float

    @property
    def width(self) -> float:
        return self.high - self.low


class _Feature(NamedTuple):
    x: float
    uncertainty: float


def rough_places(function: Function, partition: Partition) -> list[Fraction]:
    """Where a function needs breakpoints."""
    known = [Fraction(x) for x in function.landmarks if function.lo < x < function.hi]
    segments = segments_between(sorted({*known, *partition.breakpoints}), partition.lo, partition.hi)
    for factor in (1, SECOND_SCAN_FACTOR):
        scans = [_scan(function, x) for x in _all_grids(function, segments, factor)]
        log_peak = max((_finite_max(scan.log_w) for scan in scans), default=-math.inf)
        if log_peak > -math.inf:
            # Below the floor, what looks like a jump is the function's underflow.
            floor = log_peak + LOG_UNDERFLOW
            block, faint = (BLOCK, -math.inf) if function.scan is None else (CHOSEN_BLOCK, log_peak + LOG_CHOSEN_FLOOR)
            brackets = [bracket for scan in scans for bracket in _rough_brackets(scan, floor, faint, block)]
            places = [feature.x for feature in _features(function, brackets, floor)]
            places += [x for scan in scans for x in _isolated_peaks(scan, floor, block)]
            return known + [Fraction(x) for x in places]
    return known


def _scan(function: Function, x: Array) -> _Scan:
    return _Scan(x, signed_log(function, x)[1])


def _finite_max(values: Array) -> float:
    return values[np.isfinite(values)].max(initial=-math.inf)


def _all_grids(function: Function, segments: list[Segment], factor: int) -> list[Array]:
    """The grids of a scan, without points that are too close for doubles. Each is longer than a block."""
    if function.scan is None:
        grids, block = [x for segment in segments for x in _grids(function, segment, factor)], BLOCK
    else:
        count = function.scan * factor // max(len(segments), 1)
        grids, block = [_chosen_grid(segment, count) for segment in segments if count > CHOSEN_BLOCK], CHOSEN_BLOCK
    grids = [x[abs(np.gradient(x)) > MIN_SPACING_ULPS * np.spacing(abs(x))] for x in grids]
    return [x for x in grids if len(x) > block]


def _chosen_grid(segment: Segment, count: int) -> Array:
    if segment.is_tail:
        return segment.x(np.linspace(-CHOSEN_OCTAVES, CHOSEN_OCTAVES, count) * LN2)
    # log(1 + e^s) is e^s for negative s, and s for positive. One stencil lies past the end of the segment.
    first, last = -CHOSEN_OCTAVES * LN2 - math.log(CHOSEN_TURN), 1 / CHOSEN_TURN
    s = first + (last - first) * np.arange(count) / (count - STENCIL)
    return float(segment.breakpoint) + float(segment.step) * CHOSEN_TURN * np.logaddexp(0, s)


def _grids(function: Function, segment: Segment, factor: int) -> list[Array]:
    """The grids of a segment, with `factor` times the usual number of points."""
    last_octave = _last_reliable_octave(function, segment) if segment.is_tail else LAST_GEOMETRIC_OCTAVE
    count = (last_octave + GEOMETRIC_OCTAVES) * POINTS_PER_OCTAVE * factor
    grids = [segment.x(np.linspace(-GEOMETRIC_OCTAVES, last_octave, count) * LN2)]
    if not segment.is_tail:
        shares = np.linspace(2 ** (LAST_GEOMETRIC_OCTAVE - 1), UNIFORM_END, UNIFORM_POINTS * factor)
        grids.append(float(segment.breakpoint) + float(segment.step) * shares)
    return grids


def _last_reliable_octave(function: Function, tail: Segment) -> int:
    """The scan of a tail stops before any noise, whose steps would use up the breakpoints."""
    octaves = np.arange(-GEOMETRIC_OCTAVES, GEOMETRIC_OCTAVES + FINE_SPACING, FINE_SPACING)
    u = octaves * LN2
    return math.floor(octaves[reliable_count(u, _scan(function, tail.x(u)).log_w + u) - 1])


def _features(function: Function, brackets: list[_Bracket], floor: float) -> list[_Feature]:
    """The distinct rough places. Where grids overlap, the narrowest bracket of a place is the one that counts."""
    features: list[_Feature] = []
    for bracket in sorted(brackets, key=lambda bracket: bracket.width)[:MAX_FEATURES]:
        new = _zoom_on_feature(function, bracket, floor)
        if all(abs(new.x - old.x) > new.uncertainty + old.uncertainty for old in features):
            features.append(new)
    return features


def _roughness(scan: _Scan, floor: float, rounding: float = DIFFERENCE_NOISE) -> Array:
    """Fourth differences of log w, less what rounding explains. They are infinite at an edge of the support."""
    x, log_w = scan
    with np.errstate(all="ignore"):
        stencils = sliding_window_view(log_w, STENCIL)
        slope = abs(log_w[4:] - log_w[:-4]) / abs(x[4:] - x[:-4])
        # The three terms are the rounding of w, of its logarithm, and of x.
        noise = rounding * (1 + abs(log_w[2:-2]) + slope * abs(x[2:-2]))
        roughness = np.nan_to_num(abs(np.diff(log_w, 4)) - noise, nan=math.inf, posinf=math.inf)
        highest = np.fmax.reduce(np.ascontiguousarray(stencils.T))
        return np.where((highest > floor) & (roughness > 0), roughness, 0)


def _rough_brackets(scan: _Scan, floor: float, faint: float, block: int) -> list[_Bracket]:
    """Around each rough place at which log w reaches `faint`."""
    roughness = _roughness(scan, floor)
    # In a short block, smooth differences can rise out of the rounding, so there the level must include that.
    usual = roughness if block == BLOCK else _roughness(scan, floor, rounding=0)
    flagged = np.flatnonzero(roughness > MIN_CONTRAST * _upper_quartiles(usual, block) + MIN_ROUGHNESS)
    flagged = flagged[np.fmax.reduce(sliding_window_view(scan.log_w, STENCIL)[flagged], axis=1) >= faint]
    return [
        _around_stencil(scan.x, cluster[np.argmax(roughness[cluster])], margin=1)
        for cluster in _clusters(flagged, MAX_GAP_IN_FEATURE)
    ]


def _upper_quartiles(values: Array, block: int) -> Array:
    """For each value, the upper quartile of its block. The last block is filled from the one before."""
    # A grid is longer than a block, but its differences may be a few short of one.
    blocks = np.r_[values[: len(values) // block * block], np.resize(values[-block:], block)].reshape(-1, block)
    quartiles = np.sort(blocks, axis=1)[:, 3 * block // 4]
    return np.repeat(quartiles, block)[: len(values)]


def _clusters(indexes: Array, max_gap: int) -> list[Array]:
    """Ascending indexes, split wherever two are more than `max_gap` apart."""
    if not len(indexes):
        return []
    return np.split(indexes, 1 + np.flatnonzero(np.diff(indexes) > max_gap))


def _around_stencil(x: Array, start: int, margin: int) -> _Bracket:
    """The stencil that begins at the index `start`, and `margin` more points on each side."""
    first, last = max(start - margin, 0), min(start + STENCIL - 1 + margin, len(x) - 1)
    return _Bracket(*sorted((x[first], x[last])))


def _isolated_peaks(scan: _Scan, floor: float, block: int) -> list[float]:
    """The tops of peaks that may be smooth, but are so narrow that they underflow on both sides within a block."""
    tops = []
    for peak in _clusters(np.flatnonzero(scan.log_w > floor), max_gap=1)[:MAX_FEATURES]:
        top = peak[np.argmax(scan.log_w[peak])]
        if len(peak) < block and 0 < top < len(scan.x) - 1:
            tops.append(float(scan.x[top]))
    return tops


def _zoom_on_feature(function: Function, bracket: _Bracket, floor: float) -> _Feature:
    """Zoom in on the roughest point until the function is smooth, or the bracket holds only a few doubles."""
    while bracket.width > RESOLUTION_ULPS * math.ulp(max(abs(bracket.low), abs(bracket.high))):
        checkpoint()
        scan = _scan(function, np.linspace(bracket.low, bracket.high, ZOOM_POINTS))
        roughness = _roughness(scan, floor)
        if not roughness.any():
            return _Feature(_roundest(bracket), bracket.width)
        bracket = _around_stencil(scan.x, int(np.argmax(roughness)), margin=2)
    return _Feature(_roundest(_steepest_step(function, bracket)), bracket.width)


def _steepest_step(function: Function, bracket: _Bracket) -> _Bracket:
    """The two doubles of a tiny bracket between which log w changes most, and one more on each side."""
    # Doubles are twice as dense below a power of two, so it takes twice the points to meet them all.
    scan = _scan(function, np.unique(np.linspace(bracket.low, bracket.high, 2 * RESOLUTION_ULPS + 1)))
    with np.errstate(all="ignore"):
        steepest = int(np.argmax(np.nan_to_num(abs(np.diff(scan.log_w)), nan=0, posinf=math.inf)))
    return _Bracket(scan.x[max(steepest - 1, 0)], scan.x[min(steepest + 2, len(scan.x) - 1)])


def _roundest(bracket: _Bracket) -> float:
    """The number with the fewest digits in a bracket, since people put kinks at round numbers."""
    middle = (bracket.low + bracket.high) / 2
    candidates = (float(f"{middle:.{decimals}e}") for decimals in range(DOUBLE_DIGITS))
    return next(candidate for candidate in candidates if bracket.low <= candidate <= bracket.high)
