"""A survey of Q, the external field in which the zeros settle: its least value, its wells, and how far it reaches."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ttrviz.analysis.asymptotics.intervals import Band
from ttrviz.analysis.asymptotics.potential import Potential, Root, inner_roots
from ttrviz.core.arithmetic import DOUBLE_BITS, Array, floats
from ttrviz.core.jacobi.matrix import Frame
from ttrviz.measures.nodes import discretize_each
from ttrviz.measures.part import Parts

# Q is surveyed at four points to an octave of the distance from the mode, in units of the spread of the mass.
NEAR_DISTANCES = 2.0 ** np.arange(-50, 0, 0.25)
# A tail is followed in stages, until Q is too deep for any n. Far beyond that, it may need very slow arithmetic.
FAR_DISTANCES = [2.0 ** np.arange(*octaves, 0.25) for octaves in pairwise((0, 1, 2, 4, 8, 16, 32, 200))]
MAX_DEPTH = 1e9
# Each zoom narrows the search for the least Q by 32, until Q varies by less than `FLAT` over it.
ZOOM_POINTS, MAX_ZOOMS, FLAT = 65, 12, 1e-3
# A dip behind a lower barrier than this is no well of its own. Rounding makes many such dips.
MIN_BARRIER = 0.1


@dataclass(frozen=True, eq=False)
class Field:
    """Q, with its values `q` at the ascending points `y`. The weight peaks at `y[peak]`."""

    potential: Potential
    y: Array
    q: Array
    peak: int

    @property
    def mode(self) -> float:
        return float(self.y[self.peak])

    @property
    def wells(self) -> Array:
        """The indices of the peak and of the other local minima of Q, the deepest first."""
        q, peak = self.q, self.peak
        barriers = np.r_[np.maximum.accumulate(q[peak::-1])[:0:-1], np.inf, np.maximum.accumulate(q[peak:])[1:]] - q
        is_least = (q < np.r_[np.inf, q[:-1]]) & (q <= np.r_[q[1:], np.inf])
        found = np.union1d(np.flatnonzero(is_least & (barriers > MIN_BARRIER)), [peak])
        return found[np.argsort(q[found])]

    def reach(self, depths: Array, within_well: bool) -> Array:
        """Two rows: the outermost points at which Q is `depths` above the peak's, or `within_well` the innermost."""
        ends = []
        for step in (-1, 1):
            y, rise = self.y[self.peak :: step], self.q[self.peak :: step] - self.q[self.peak]
            envelope = np.maximum.accumulate(rise) if within_well else np.minimum.accumulate(rise[::-1])[::-1]
            # Between two points of the survey a steep Q may grow a thousandfold, which its logarithm follows.
            ends.append(np.interp(np.log1p(depths), np.log1p(np.maximum(envelope, 0)), y))
        return np.array(ends)

    def with_roots(self, roots: tuple[Root, ...]) -> "Field":
        """The field of the same weight, with only these roots divided out."""
        potential = replace(self.potential, roots=roots)
        y, q = _surveyed(potential, self.y)
        return Field(potential, y, q, int(_heights(potential, y, q).argmin()))


def external_field(weights: Parts, band: Band) -> Field:
    side = -1 if math.isfinite(band.hi) else 1
    wall = band.lo if side == 1 else -band.hi
    roots = inner_roots(weights[0], side, wall) if len(weights) == 1 else ()
    # The nodes that integrate the weight lie on each of its peaks, however narrow or far out.
    nodes = [floats(piece.fine.in_frame(Frame())[0]) for piece in discretize_each(weights, 1, DOUBLE_BITS)]
    return _field(Potential(weights, side, wall, roots), side * np.concatenate(nodes))


def _field(potential: Potential, landmarks: Array) -> Field:
    wall, mode = potential.wall, _mode(potential, landmarks)
    spread = abs(landmarks - mode).max()
    near = spread * NEAR_DISTANCES
    found = [_surveyed(potential, np.r_[landmarks, mode - near, mode, mode + near, wall + near[wall + near < mode]])]
    top = found[0][1].min() + MAX_DEPTH
    for step in (-1, 1):
        for distances in FAR_DISTANCES:
            y, q = _surveyed(potential, mode + step * spread * distances)
            found.append((y, q))
            if len(y) < len(distances) or q.max() > top:
                break
    y, q = np.hstack(found)
    y, first = np.unique(y, return_index=True)
    return Field(potential, y, q[first], int(abs(y - mode).argmin()))


def _surveyed(potential: Potential, y: Array) -> tuple[Array, Array]:
    """Those of the points at which Q is finite, in order, and Q there."""
    y = np.unique(y[y > potential.wall])
    q = potential(y)
    return y[np.isfinite(q)], q[np.isfinite(q)]


def _heights(potential: Potential, y: Array, q: Array) -> Array:
    """What is least at the mode. On a half line Q may be least at a pole on the wall, so it is the mass per octave."""
    return q - np.log(y - potential.wall) if math.isfinite(potential.wall) else q


def _mode(potential: Potential, y: Array) -> float:
    for _ in range(MAX_ZOOMS):
        y, q = _surveyed(potential, y)
        if not len(y):
            raise FloatingPointError("The weight is too narrow, or too far out, for doubles.")
        heights = _heights(potential, y, q)
        least = int(heights.argmin())
        mode, near = float(y[least]), slice(max(least - 1, 0), least + 2)
        if np.ptp(heights[near]) < FLAT:
            break
        y = np.linspace(y[near][0], y[near][-1], ZOOM_POINTS)
    return mode
