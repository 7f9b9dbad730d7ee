"""Finding zeros, dips and narrow peaks along an arm, and pinning them down."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import HARDWARE, Arithmetic, Array, finite, fraction, unit_roundoff
from ttrviz.core.checkpoints import checkpoint
from ttrviz.discretize.adaptive.density import Arm, Density
from ttrviz.formula.evaluation import Evaluation, Logarithm, Points
from ttrviz.formula.tree import Node

Profile = Callable[[Array], Array]

# A peak that falls by this much to its two neighbours in a survey could slip between Gauss nodes.
NARROW_PEAK = 40.0
# Near a double zero the logarithm rises by at least 2.2 to its neighbours, however the grid falls.
NARROW_DIP = 1.0
ZOOM = np.linspace(0, 1, 17, dtype=np.longdouble)
MOST_ZOOMS = 24
MOST_SECANT_STEPS = 40


def glance(density: Density, node: Node, arm: Arm, u: Array) -> Logarithm:
    """A subtree in hardware floats alone. Its sign is NaN where it is not sure."""
    with HARDWARE.active():
        sign, magnitude, error = Evaluation(density.points(arm, u), HARDWARE).logarithm(node)
    return Logarithm(np.where(error < math.inf, sign, math.nan), magnitude, error)


def crests(height: Array, sharpness: float) -> Array:
    """Indexes of the local maxima that stand out from their neighbours by `sharpness`."""
    with np.errstate(all="ignore"):
        left, right = height[1:-1] - height[:-2], height[1:-1] - height[2:]
        return 1 + np.flatnonzero((left > 0) & (right >= 0) & (left + right > sharpness))


def zoom_on_crests(profile: Profile, low: Array, high: Array) -> tuple[Array, Array]:
    """The u of the maximum in each bracket, and the width within which it is flat."""
    low, high = HARDWARE.array(low), HARDWARE.array(high)
    best, rows = (low + high) / 2, np.arange(len(low))
    for _ in range(MOST_ZOOMS):
        if not len(rows):
            break
        grid = low[rows, None] + (high - low)[rows, None] * ZOOM
        height = np.nan_to_num(profile(grid.ravel()).reshape(grid.shape), nan=-math.inf, posinf=math.inf)
        at, each = np.clip(np.argmax(height, axis=1), 1, len(ZOOM) - 2), np.arange(len(rows))
        low[rows], best[rows], high[rows] = grid[each, at - 1], grid[each, at], grid[each, at + 1]
        with np.errstate(all="ignore"):
            rows = rows[2 * height[each, at] - height[each, at - 1] - height[each, at + 1] > 0.02]
    return best, high - low


def zoom_on_crossings(sign: Profile, low: Array, high: Array) -> Array:
    low, high = HARDWARE.array(low), HARDWARE.array(high)
    each = np.arange(len(low))
    for _ in range(MOST_ZOOMS // 2):
        grid = low[:, None] + (high - low)[:, None] * ZOOM
        signs = sign(grid.ravel()).reshape(grid.shape)
        at = np.maximum(np.argmax(signs != signs[:, :1], axis=1), 1)
        low, high = grid[each, at - 1], grid[each, at]
    return (low + high) / 2


def polished(node: Node, arm: Arm, u: Array, bits: int, extremum: bool = False) -> list[Fraction]:
    """The zeros of a subtree, or of its slope, near the given points: by secants, to `bits`."""
    arithmetic = Arithmetic(2 * bits if extremum else bits + 64)
    with arithmetic.active():
        offsets = arithmetic.number(arm.step) * arithmetic.array(np.exp(u))
        start = arithmetic.number(arm.anchor) + offsets
        nudge = abs(offsets) * unit_roundoff(bits // 2 + 16)

        def value(x: Array) -> Array:
            return Evaluation(Points(x), arithmetic).value(node).value

        def residual(x: Array, rows: Array) -> Array:
            return value(x + nudge[rows]) - value(x - nudge[rows]) if extremum else value(x)

        rows = np.arange(len(u))
        before, x = start + offsets * 1e-14, start.copy()
        earlier = residual(before, rows)
        for _ in range(MOST_SECANT_STEPS):
            checkpoint()
            now = residual(x[rows], rows)
            step = now * (x[rows] - before[rows]) / (now - earlier[rows])
            step = np.where(finite(step), step, 0 * offsets[rows])
            before[rows], earlier[rows] = x[rows], now
            x[rows] -= step
            strayed = abs(x - start) > abs(offsets) * 1e-2
            x[strayed] = start[strayed]
            rows = rows[(abs(step) > abs(offsets[rows]) * unit_roundoff(bits)) & ~strayed[rows]]
            if not len(rows):
                break
        return [_simplest(node, fraction(root), bits, arithmetic) for root in x]


def _simplest(node: Node, root: Fraction, bits: int, arithmetic: Arithmetic) -> Fraction:
    """A short fraction in place of a root, if it is the root: secants only creep towards a multiple one."""
    simple = root.limit_denominator(10**6)
    if abs(simple - root) <= abs(root) / 2 ** (bits - 32):
        return simple
    if abs(simple - root) < abs(root) / 10**8:
        (value,), (error,) = Evaluation(Points(np.array([simple])), arithmetic).value(node)
        if abs(value) <= error:
            return simple
    return root
