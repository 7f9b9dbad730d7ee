"""Finding maxima and changes of sign on a grid, and narrowing many brackets at once by sampling each finely."""

import math
from collections.abc import Callable

import numpy as np

from ttrviz.core.arithmetic import Array

Curve = Callable[[Array], Array]

# Where a bracket is sampled. One call on many points costs little more than a call on one, so this beats bisection.
ZOOM_GRID = np.linspace(0, 1, 17)
# A zoom on a maximum gains three bits, so this many exhaust a double.
MAX_MAXIMUM_ZOOMS = 20
# A zoom on a change of sign gains four, and 48 bits are a close enough start for the secant method.
SIGN_CHANGE_ZOOMS = 12
# With a second difference this small, a logarithm is flat: the grid resolves the top of the peak.
FLAT_SECOND_DIFFERENCE = 0.02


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


def zoom_on_sign_changes(sign: Curve, low: Array, high: Array) -> Array:
    """The place of the first change of sign in each bracket."""
    rows = np.arange(len(low))
    for _ in range(SIGN_CHANGE_ZOOMS):
        grid = low[:, None] + (high - low)[:, None] * ZOOM_GRID
        signs = sign(grid.ravel()).reshape(grid.shape)
        changed = np.maximum(np.argmax(signs != signs[:, :1], axis=1), 1)
        low, high = grid[rows, changed - 1], grid[rows, changed]
    return (low + high) / 2
