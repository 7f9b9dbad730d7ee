"""A weight that is positive on bounded bands. Its zeros tend to their equilibrium measure, whatever the weight."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ttrviz.analysis.asymptotics.result import Asymptote, reciprocal_root
from ttrviz.core.arithmetic import Array, Doubles
from ttrviz.measures.part import Parts

# A Gauss rule in the angle. Its nodes crowd towards the ends, near which a narrow band puts a singularity.
_nodes, _weights = np.polynomial.legendre.leggauss(96)
ANGLES, ANGLE_WEIGHTS = np.pi * (_nodes + 1) / 2, np.pi * _weights / 2


class Band(NamedTuple):
    """An interval that the weights of a measure cover with no gap."""

    lo: float
    hi: float

    @property
    def is_bounded(self) -> bool:
        return math.isfinite(self.lo) and math.isfinite(self.hi)


def declared_bands(parts: Parts) -> list[Band]:
    """The intervals of the weights, from left to right, joined where they touch."""
    bands: list[Band] = []
    for lo, hi in sorted(part.span for part in parts if not part.source.is_discrete):
        if bands and lo <= bands[-1].hi:
            bands[-1] = Band(bands[-1].lo, max(bands[-1].hi, hi))
        else:
            bands.append(Band(lo, hi))
    return bands


def one_interval(band: Band) -> Asymptote:
    lo, hi = band
    return Asymptote(
        name="one-interval limit",
        a=lambda k: np.full(np.shape(k), (lo + hi) / 2),
        b=lambda k: np.full(np.shape(k), (hi - lo) / 4),
        density_name="arcsine density",
        zero_density=lambda x, n: reciprocal_root((x - lo) * (hi - x)) / np.pi,
        capacity=(hi - lo) / 4,
    )


def two_bands(inner: float, outer: float) -> Asymptote:
    """For inner < |x| < outer, b_k alternates between two limits."""
    return Asymptote(
        name="two-band limits",
        a=lambda k: np.zeros(np.shape(k)),
        b=lambda k: np.where(np.asarray(k) % 2, outer + inner, outer - inner) / 2,
        density_name="two-band density",
        zero_density=lambda x, n: abs(x) * reciprocal_root((x * x - inner**2) * (outer**2 - x * x)) / np.pi,
        capacity=math.sqrt(outer - inner) * math.sqrt(outer + inner) / 2,
    )


def many_bands(bands: list[Band]) -> Asymptote:
    """The coefficients oscillate. The geometric mean of b_k is the capacity, and a_k has the mean of the zeros."""
    lo, hi = bands[0].lo, bands[-1].hi
    centre, radius = (lo + hi) / 2, (hi - lo) / 2
    found = BandEquilibrium.of((np.ravel(bands) - centre) / radius)
    mean, capacity = centre + radius * found.mean, radius * found.capacity

    def zero_density(x: Doubles, n: int) -> Doubles:
        return found.density((np.asarray(x, float) - centre) / radius) / radius

    return Asymptote(
        name="capacity",
        a=lambda k: np.full(np.shape(k), mean),
        b=lambda k: np.full(np.shape(k), capacity),
        density_name="equilibrium density",
        zero_density=zero_density,
        capacity=capacity,
        is_mean=True,
    )


@dataclass(frozen=True, eq=False)
class BandEquilibrium:
    """The density |q| / (pi sqrt|R|), where R has its roots at the `ends`, which run from -1 to 1.

    q is monic, and q / sqrt|R| has the integral 0 over each gap. With the middles m_j of the gaps, it is held as
    prod (x - m_j) times 1 + sum residues_j / (x - m_j), which stays well conditioned for many bands.
    """

    ends: Array
    middles: Array
    residues: Array

    @classmethod
    def of(cls, ends: Array) -> "BandEquilibrium":
        gaps = ends[1:-1].reshape(-1, 2)
        middles = gaps.mean(axis=1)
        integrals = []
        for index, (lo, hi) in enumerate(gaps):
            # The change to the angle takes the gap's own two ends out of the root.
            x = middles[index] + (hi - lo) / 2 * np.cos(ANGLES)
            weights = ANGLE_WEIGHTS * _product_over_root(x, middles, np.delete(ends, [2 * index + 1, 2 * index + 2]))
            integrals.append(np.r_[weights.sum(), weights @ (1 / (x[:, None] - middles))])
        system = np.array(integrals)
        return cls(ends, middles, np.linalg.solve(system[:, 1:], -system[:, 0]))

    @property
    def mean(self) -> float:
        """From q / sqrt(R) = 1 / x + mean / x^2 + ... at infinity."""
        return float(self.ends.sum() / 2 - self.middles.sum() + self.residues.sum())

    @property
    def capacity(self) -> float:
        """Its logarithm is the integral of 1 / x - q / sqrt(R) from 1 to infinity, here with x = 1 / cos(t)."""
        t = ANGLES / 2
        x = 1 / np.cos(t)
        # sqrt(x^2 - 1) is tan(t), which cancels against dx = x tan(t) dt.
        return math.exp((np.tan(t) - x * self._q_over_root(x, self.ends[1:-1])) @ ANGLE_WEIGHTS / 2)

    def density(self, x: Array) -> Array:
        in_band = (np.searchsorted(self.ends, x) % 2 == 1) & ~np.isin(x, self.ends)
        density = np.zeros(x.shape)
        density[in_band] = abs(self._q_over_root(x[in_band], self.ends)) / np.pi
        return density

    def _q_over_root(self, x: Array, roots: Array) -> Array:
        return _product_over_root(x, self.middles, roots) * (1 + (1 / (x[:, None] - self.middles)) @ self.residues)


def _product_over_root(x: Array, zeros: Array, roots: Array) -> Array:
    """prod (x - zeros) / sqrt|prod (x - roots)|, in logarithms, since either product alone may underflow."""
    factors = x[:, None] - zeros
    logs = np.log(abs(factors)).sum(axis=1) - np.log(abs(x[:, None] - roots)).sum(axis=1) / 2
    return np.sign(factors).prod(axis=1) * np.exp(logs)
