"""A weight on the line or a half line as exp(-Q): where Q is least, and whether it grows fast enough."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ttrviz.analysis.asymptotics.intervals import Band
from ttrviz.core.arithmetic import DOUBLE_BITS, Array, nearest_double
from ttrviz.discretize.pointwise import log_density
from ttrviz.formula.evaluation import polynomial
from ttrviz.measures.sources import Part, Parts

# The distances at which Q is surveyed: four to an octave, from 1e-30 to 1e60.
DISTANCES = 2.0 ** np.arange(-100, 200, 0.25)
# Each zoom narrows the search for the least Q by 32, until Q varies by less than `FLAT` over it.
ZOOM_POINTS, MAX_ZOOMS, FLAT = 65, 12, 1e-3
# A tail must rise like this power of x at least. That of a lognormal weight is down to 0.015 at the last distance.
MIN_TAIL_POWER = 0.1
# A NumPy function underflows long before that. So the power must also keep this share of what it was at a quarter
# of the depth, where a lognormal weight's keeps a half.
MIN_POWER_KEPT = 0.75
# Roots are computed in doubles, which split a double root by about the square root of a rounding.
ROOT_TOLERANCE = 1e-6


class Root(NamedTuple):
    """A factor |y - place|^power of the weight."""

    place: float
    power: float


@dataclass(frozen=True, eq=False)
class Potential:
    """Q = -log w as a function of y = side * x, in which a half line runs to the right from its `wall`.

    The line's wall is at minus infinity. The `roots` are divided out of w, since Q would be infinite there.
    """

    weights: Parts
    side: int
    wall: float
    roots: tuple[Root, ...]

    def __call__(self, y: Array) -> Array:
        # Doubles are enough, however large their error bound: the equations need only a few digits.
        q = -log_density(self.weights, self.side * y.ravel(), tolerance=math.inf).reshape(y.shape)
        for place, power in self.roots:
            q += power * np.log(abs(y - place))
        return q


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
        """The indices at which Q has a local minimum, the deepest first."""
        q = np.r_[np.inf, self.q, np.inf]
        found = np.flatnonzero((self.q < q[:-2]) & (self.q <= q[2:]))
        return found[np.argsort(self.q[found])]

    def reach(self, depths: Array, within_well: bool) -> tuple[Array, Array]:
        """The outermost points at which Q is `depths` above the peak's, or with `within_well` the innermost."""
        ends = []
        for step in (-1, 1):
            y, rise = self.y[self.peak :: step], self.q[self.peak :: step] - self.q[self.peak]
            envelope = np.maximum.accumulate(rise) if within_well else np.minimum.accumulate(rise[::-1])[::-1]
            ends.append(np.interp(depths, envelope, y))
        return ends[0], ends[1]


def external_field(weights: Parts, band: Band) -> Field | None:
    """None if a tail is too heavy for the theory, as a lognormal or an algebraic one is."""
    side = -1 if math.isfinite(band.hi) else 1
    wall = band.lo if side == 1 else -band.hi
    roots = _inner_roots(weights[0], side, wall) if len(weights) == 1 else ()
    potential = Potential(weights, side, wall, roots)
    mode = _mode(potential)
    y = np.r_[mode - DISTANCES, mode, mode + DISTANCES]
    if math.isfinite(wall):
        y = np.r_[y, wall + DISTANCES[wall + DISTANCES < mode]]
    y, q = _surveyed(potential, y)
    if not len(y):
        return None
    field = Field(potential, y, q, int(abs(y - mode).argmin()))
    open_sides = (1,) if math.isfinite(wall) else (-1, 1)
    return field if all(_rises_like_a_power(field, step) for step in open_sides) else None


def _surveyed(potential: Potential, y: Array) -> tuple[Array, Array]:
    """Those of the points at which Q is finite, in order, and Q there."""
    y = np.unique(y[y > potential.wall])
    q = potential(y)
    return y[np.isfinite(q)], q[np.isfinite(q)]


def _mode(potential: Potential) -> float:
    """Where Q is least. On a half line that may be a pole at the wall, so it is the peak of the mass per octave."""
    wall, has_wall = potential.wall, math.isfinite(potential.wall)
    mode = wall if has_wall else nearest_double(potential.weights[0].shift)
    y = np.r_[mode - DISTANCES, mode, mode + DISTANCES]
    for _ in range(MAX_ZOOMS):
        y, q = _surveyed(potential, y)
        if not len(y):
            break
        heights = q - np.log(y - wall) if has_wall else q
        least = int(heights.argmin())
        mode, near = float(y[least]), slice(max(least - 1, 0), least + 2)
        if np.ptp(heights[near]) < FLAT:
            break
        y = np.linspace(y[near][0], y[near][-1], ZOOM_POINTS)
    return mode


def _rises_like_a_power(field: Field, step: int) -> bool:
    distances = abs(field.y[field.peak :: step] - field.mode)
    rise = field.q[field.peak :: step] - field.q[field.peak]
    # The last points at which the rise is below 1/16 and 1/4 of its last value.
    below = [np.flatnonzero(rise < rise[-1] / share) for share in (16, 4)]
    if not all(len(each) for each in below):
        return False
    at = [max(below[0][-1], 1), below[1][-1], len(rise) - 1]
    nearer, farther = np.diff(np.log(rise[at])) / np.diff(np.log(distances[at]))
    # Where Q rises fourfold from one point to the next, `nearer` is NaN, and the tail is steep enough.
    return bool(farther > MIN_TAIL_POWER and not farther < MIN_POWER_KEPT * min(nearer, 1))


def _inner_roots(part: Part, side: int, wall: float) -> tuple[Root, ...]:
    """The zeros and poles inside the support that come from a factor such as x^2 or |x^2 - 1|^0.5."""
    roots = []
    for factor in part.tree.args if part.tree.op == "product" else (part.tree,):
        power = 1.0
        while factor.op in ("abs", "inverse") or (factor.op == "power" and factor.args[1].op == "number"):
            power *= float(factor.args[1].value) if factor.op == "power" else -1 if factor.op == "inverse" else 1
            factor = factor.args[0]
        coefficients = polynomial(factor, DOUBLE_BITS) or ()
        for root in np.roots([float(each) for each in reversed(coefficients)]):
            place = side * float(part.placed(root.real))
            slack = ROOT_TOLERANCE * abs(root)
            if abs(root.imag) <= slack and place - wall > slack * abs(part.scale):
                roots.append(Root(place, power))
    return tuple(roots)
