"""A sum of Gaussians of one width, as a kernel density estimate is. Its cost is linear in their number.

The trapezoid rule integrates a Gaussian times a polynomial to all digits, wherever the Gaussian is centred. So one
grid serves them all, and it needs points only near a centre.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, WIDE, Array, sqrt
from ttrviz.core.caches import cached, cached_property
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.jacobi import classical
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix
from ttrviz.core.nodes import Nodes
from ttrviz.quadrature.discretization import Discretization, InputError

CAUSE = "The float64 values of the kernel density are the limit here."

# This many deviations out, a Gaussian and its Fourier transform have fallen to 2e-22, which no double shows.
NEGLIGIBLE_DEVIATIONS = 10
# Past this many deviations, the rounding of the logarithm hides every Gaussian but the nearest.
REMOTE_DEVIATIONS = 1e9
# The terms that are held at once, which fit the processor's cache.
BLOCK_TERMS = 2**16
# Whole numbers up to this are doubles, with room for a grid's reach.
MAX_GRID_INDEX = 2.0**52
# To put many centres on a grid, this share of the variance spreads them. A smaller one needs a finer grid.
SPREAD_SHARE = 1 / 64
# That grid serves points up to this many deviations from a centre. Further out, few centres count.
NEAR_DEVIATIONS = 100


@dataclass(frozen=True, eq=False)
class GaussianSum:
    """The centres ascend. Calling it gives the logarithm of the density."""

    centres: Array
    log_weights: Array
    variance: float
    name: str = ""

    @property
    def deviation(self) -> float:
        return math.sqrt(self.variance)

    def __call__(self, x: Array) -> Array:
        at = np.atleast_1d(x).ravel()
        found = np.empty(len(at))
        is_near = abs(at - self.centres[self._nearest(at)]) < NEAR_DEVIATIONS * self.deviation
        found[is_near] = self._with_fewer_centres.summed(at[is_near])
        found[~is_near] = self.summed(at[~is_near])
        return found.reshape(np.shape(x))

    @cached_property
    def _with_fewer_centres(self) -> "GaussianSum":
        """A Gaussian is a narrow one convolved with a wide one, and the trapezoid rule does that integral."""
        narrow = GaussianSum(self.centres, self.log_weights, self.variance * SPREAD_SHARE)
        step = narrow.step(NEGLIGIBLE_DEVIATIONS)
        reach = NEAR_DEVIATIONS * math.sqrt(SPREAD_SHARE) + NEGLIGIBLE_DEVIATIONS
        indexes = narrow.grid(step, reach, most=len(self.centres))
        if indexes is None:
            return self
        x = indexes * step
        return GaussianSum(x, narrow.summed(x, step), self.variance - narrow.variance)

    def step(self, frequency: float) -> float:
        """A step that resolves this frequency, in radians to a deviation. As a power of 2, its multiples are exact."""
        return 2.0 ** math.floor(math.log2(2 * math.pi * self.deviation / frequency))

    def grid(self, step: float, reach: float, most: int) -> Array | None:
        """Each k for which k step is within `reach` deviations of a centre; or None for more than `most` of them."""
        if abs(self.centres).max() / step > MAX_GRID_INDEX:
            return None
        cells = np.unique(np.round(self.centres / step)).astype(np.int64)
        half = math.ceil(reach * self.deviation / step) + 1
        # A cell adds the points that the one before it does not reach.
        counts = np.r_[2 * half + 1, np.minimum(np.diff(cells), 2 * half + 1)]
        return _ranges(cells + half + 1 - counts, counts) if counts.sum() <= most else None

    def summed(self, x: Array, factor: float = 1.0) -> Array:
        """The logarithm of `factor` times the density, from the centres that count at each x."""
        first, counts = self._windows(x)
        found, start, totals = np.empty(len(x)), 0, np.cumsum(counts)
        while start < len(x):
            checkpoint()
            own = slice(start, int(np.searchsorted(totals, totals[start] + BLOCK_TERMS)))
            found[own], start = self._log_sums(x[own], first[own], counts[own]), own.stop
        return found + math.log(factor / math.sqrt(2 * math.pi * self.variance))

    def _log_sums(self, x: Array, first: Array, counts: Array) -> Array:
        chosen, starts = _ranges(first, counts), np.cumsum(counts) - counts
        with np.errstate(all="ignore"):
            terms = self.log_weights[chosen] - (x.repeat(counts) - self.centres[chosen]) ** 2 / (2 * self.variance)
            top = np.maximum.reduceat(terms, starts)
            sums = np.add.reduceat(np.exp(terms - top.repeat(counts)), starts)
            return np.where(top == -math.inf, top, top + np.log(sums))

    def _windows(self, x: Array) -> tuple[Array, Array]:
        """The first of the centres whose terms are not negligible beside that of the nearest, and their number."""
        nearest = self._nearest(x)
        with np.errstate(all="ignore"):
            distance = abs(x - self.centres[nearest]) / self.deviation
            lightness = self.log_weights.max() - self.log_weights[nearest]
            radius = np.sqrt(distance**2 + 2 * lightness + NEGLIGIBLE_DEVIATIONS**2) * self.deviation
            radius[~(distance < REMOTE_DEVIATIONS)] = 0
        first = np.minimum(np.searchsorted(self.centres, x - radius), nearest)
        stop = np.maximum(np.searchsorted(self.centres, x + radius), nearest + 1)
        return first, stop - first

    def _nearest(self, x: Array) -> Array:
        return np.searchsorted(self.centres[:-1] / 2 + self.centres[1:] / 2, x)


def _ranges(first: Array, counts: Array) -> Array:
    """The ranges of `counts` whole numbers from `first`, one after another."""
    return np.arange(counts.sum()) + (first - (np.cumsum(counts) - counts)).repeat(counts)


@cached(4)
def discretize_gaussians(gaussians: GaussianSum, n: int) -> Discretization:
    """On a grid or, if that takes more nodes, by a Gauss-Hermite rule for each centre."""
    # Hermite's p_n^2 times the Gaussian ends at 2 sqrt(n) deviations, and so does its Fourier transform.
    reach = 2 * math.sqrt(n) + NEGLIGIBLE_DEVIATIONS
    # Every other point makes the coarse set.
    step = gaussians.step(reach) / 2
    indexes = gaussians.grid(step, reach, most=len(gaussians.centres) * (n + 2))
    error = InputError(DOUBLE.eps * (1 + math.log(len(gaussians.centres))), CAUSE, is_final=True)
    if indexes is None:
        return Discretization(_hermite_nodes(gaussians, n + 2), _hermite_nodes(gaussians, n + 1), error)
    x, origin = indexes * step, _origin(gaussians)
    with WIDE.active():
        offsets, log_density = WIDE.array(x) - WIDE.number(origin), WIDE.array(gaussians(x))
        fine = Nodes(offsets, log_density + np.log(WIDE.number(step)), WIDE, origin)
        coarse = Nodes(offsets, log_density + np.log(WIDE.number(2 * step)), WIDE, origin)
    return Discretization(fine, coarse.only(indexes % 2 == 0), error)


def _origin(gaussians: GaussianSum) -> Fraction:
    return Fraction(gaussians.centres[len(gaussians.centres) // 2])


def _hermite_nodes(gaussians: GaussianSum, order: int) -> Nodes:
    origin = _origin(gaussians)
    with WIDE.active():
        t, log_rule_weights = JacobiMatrix(*classical.hermite(order, WIDE, Fraction(0)), Frame(), WIDE).gauss()
        centres = WIDE.array(gaussians.centres[:, None]) - WIDE.number(origin)
        x = centres + t * sqrt(WIDE.number(2 * gaussians.variance))
        log_weights = WIDE.array(gaussians.log_weights[:, None]) + log_rule_weights
    return Nodes(x.ravel(), log_weights.ravel(), WIDE, origin)
