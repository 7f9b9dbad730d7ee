"""Kinks, jumps, singular points and narrow peaks of a NumPy function, which has no tree to tell of them."""

import math
from fractions import Fraction

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ttrviz.core.arithmetic import DOUBLE, Array, floats
from ttrviz.core.checkpoints import checkpoint
from ttrviz.discretize.adaptive.density import Arm
from ttrviz.discretize.adaptive.survey import FADED
from ttrviz.measures.function import Function

BLOCK = 512
UNIFORM_POINTS = 64 * BLOCK
GEOMETRIC_OCTAVES = 44
# How much denser the second scan is, made only when the first sees no weight at all.
SECOND_SCAN = 64
# A fourth difference this many times those around it is a feature.
STANDS_OUT = 300
MOST_FEATURES = 200


def rough_places(function: Function, arms: list[Arm]) -> list[Fraction]:
    for density in (1, SECOND_SCAN):
        grids = [x for arm in arms for x in _grids(arm, density) if len(x) > BLOCK]
        heights = [floats(function.signed_log(x)[1]) for x in grids]
        top = max((height[np.isfinite(height)].max(initial=-math.inf) for height in heights), default=-math.inf)
        if top > -math.inf:
            floor = top + FADED
            brackets = [pair for x, height in zip(grids, heights) for pair in _brackets(x, height, floor)]
            places: list[tuple[float, float]] = []
            for low, high in sorted(brackets, key=lambda pair: pair[1] - pair[0])[:MOST_FEATURES]:
                place, width = _pinned(function, low, high, floor)
                if all(abs(place - other) > width + other_width for other, other_width in places):
                    places.append((place, width))
            return [Fraction(place) for place, _ in places] + _lone_peaks(grids, heights, floor)
    return []


def _grids(arm: Arm, density: int) -> list[Array]:
    """Scans that run a little past the arm's far end, so that nothing hides where two arms meet."""
    reach = GEOMETRIC_OCTAVES if arm.is_tail else -6
    octaves = np.linspace(-GEOMETRIC_OCTAVES, reach, (reach + GEOMETRIC_OCTAVES) * BLOCK * density)
    grids = [arm.x(octaves * math.log(2))]
    if not arm.is_tail:
        grids.append(float(arm.anchor) + float(arm.step) * np.linspace(2**-7, 1.01, UNIFORM_POINTS * density))
    # Where rounding x makes the steps uneven, the differences would be noise.
    return [x[abs(np.gradient(x)) > 1e6 * np.spacing(abs(x))] for x in grids]


def _roughness(x: Array, height: Array, floor: float) -> Array:
    """Fourth differences of log w, less what rounding explains. They are infinite at an edge of the support."""
    with np.errstate(all="ignore"):
        windows = sliding_window_view(height, 5)
        slope = abs(windows[:, 4] - windows[:, 0]) / abs(x[4:] - x[:-4])
        noise = 64 * DOUBLE.eps * (1 + abs(windows[:, 2]) + slope * abs(x[2:-2]))
        rough = np.nan_to_num(abs(np.diff(height, 4)) - noise, nan=math.inf, posinf=math.inf)
        highest = np.fmax.reduce([height[k : len(height) - 4 + k] for k in range(5)])
        return np.where((highest > floor) & (rough > 0), rough, 0)


def _brackets(x: Array, height: Array, floor: float) -> list[tuple[float, float]]:
    rough = _roughness(x, height, floor)
    blocks = np.resize(np.r_[rough, rough[: -BLOCK - 1 : -1]], (-(-len(rough) // BLOCK), BLOCK))
    usual = np.repeat(np.sort(blocks, axis=1)[:, 3 * BLOCK // 4], BLOCK)[: len(rough)]
    flagged = np.flatnonzero(rough > STANDS_OUT * usual + 1e-12)
    brackets = []
    for cluster in np.split(flagged, 1 + np.flatnonzero(np.diff(flagged) > 8)) if len(flagged) else ():
        worst = cluster[np.argmax(rough[cluster])]
        low, high = sorted((x[max(worst - 1, 0)], x[min(worst + 5, len(x) - 1)]))
        brackets.append((low, high))
    return brackets


def _lone_peaks(grids: list[Array], heights: list[Array], floor: float) -> list[Fraction]:
    """The summit of each island: a peak that is smooth, but underflows on both sides."""
    summits = []
    for x, height in zip(grids, heights):
        seen = np.flatnonzero(height > floor)
        for island in np.split(seen, 1 + np.flatnonzero(np.diff(seen) > 1))[:MOST_FEATURES] if len(seen) else ():
            summit = island[np.argmax(height[island])]
            if len(island) < BLOCK and 0 < summit < len(x) - 1:
                summits.append(Fraction(float(x[summit])))
    return summits


def _pinned(function: Function, low: float, high: float, floor: float) -> tuple[float, float]:
    """Zoom in on the roughest point until it is smooth or no double is left between. Also its uncertainty."""
    while high - low > 64 * math.ulp(max(abs(low), abs(high))):
        checkpoint()
        x = np.linspace(low, high, 33)
        rough = _roughness(x, floats(function.signed_log(x)[1]), floor)
        if not rough.any():
            return _shortest(low, high), high - low
        worst = int(np.argmax(rough))
        low, high = x[max(worst - 2, 0)], x[min(worst + 6, 32)]
    x = np.unique(np.linspace(low, high, 129))
    height = floats(function.signed_log(x)[1])
    with np.errstate(all="ignore"):
        steepest = int(np.argmax(np.nan_to_num(abs(np.diff(height)), nan=0, posinf=math.inf)))
    return _shortest(x[max(steepest - 1, 0)], x[min(steepest + 2, len(x) - 1)]), high - low


def _shortest(low: float, high: float) -> float:
    """The number with the fewest digits in a bracket, since people put kinks at round numbers."""
    candidates = (float(f"{(low + high) / 2:.{digits}e}") for digits in range(17))
    return next(candidate for candidate in candidates if low <= candidate <= high)
