"""How a Freud weight's coefficients and zeros approach their limits."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ttrviz.analysis import sampling
from ttrviz.analysis.asymptotics import freud_constant, freud_next_term, ullman_density
from ttrviz.analysis.zeros import cell_edges
from ttrviz.api.recurrence import Recurrence
from ttrviz.core.arithmetic import Array

# A distance below a few hundred roundings says nothing of a rate: Hermite's ratio, for one, is exactly 1.
MIN_FITTED_DISTANCE = 1e-13
# A line passes through any two points.
MIN_FITTED_POINTS = 3
# The range of alpha that the Freud lab offers.
MIN_ALPHA, MAX_ALPHA = 0.5, 12
# Enough points for a curve to look smooth: c(alpha) in steps of 0.05, and the Ullman density.
CONSTANT_CURVE_POINTS = 231
DENSITY_CURVE_POINTS = 300


class PowerLaw(NamedTuple):
    """factor * n^-power."""

    factor: float
    power: float


@dataclass(frozen=True, eq=False)
class Convergence:
    """|b_n / (c n^(1/alpha)) - 1| at each n. There is no `fit` if that is only rounding.

    `next_term` is the size that theory gives the distance, and `remainder` that of the ratio less 1 and that term.
    Both are empty where no term is known.
    """

    alpha: float
    rho: float
    n: Array
    distance: Array
    fit: PowerLaw | None
    next_term: Array
    remainder: Array

    @property
    def unexplained_share(self) -> float:
        """The remainder over the distance, at the last even and odd n."""
        return float(self.remainder[-2:].max() / self.distance[-2:].max())


@dataclass(frozen=True, eq=False)
class ScaledZeros:
    """A histogram of the zeros, scaled to (-1, 1), and the Ullman density at the points `t`."""

    alpha: float
    edges: Array
    heights: Array
    t: Array
    ullman: Array


@dataclass(frozen=True, eq=False)
class LimitConstant:
    """`computed` is b_n / n^(1/alpha), and `limit` is c(alpha). `curve` is c at each of `alphas`."""

    alpha: float
    n: int
    computed: float
    limit: float
    alphas: Array
    curve: Array


def convergence(reference: Recurrence, alpha: float, rho: float) -> Convergence:
    n = np.arange(1, reference.n)
    excess = reference.b[1:] / (freud_constant(alpha) * n ** (1 / alpha)) - 1
    term = freud_next_term(n, alpha, rho)
    sizes = (np.zeros(0), np.zeros(0)) if term is None else (abs(term), abs(excess - term))
    return Convergence(alpha, rho, n, abs(excess), fitted_power(n, abs(excess)), *sizes)


def fitted_power(n: Array, distance: Array) -> PowerLaw | None:
    """The power law that fits the upper half of the n. None if only rounding is there."""
    kept = (n >= n.max() / 2) & (distance > MIN_FITTED_DISTANCE)
    if kept.sum() < MIN_FITTED_POINTS:
        return None
    x, y, is_odd = np.log(n[kept]), np.log(distance[kept]), n[kept] % 2
    # Unless rho is 0, the even and the odd n lie on two parallel lines, and one line through both would be tilted.
    slope, *_ = np.linalg.lstsq(np.c_[x, is_odd, 1 - is_odd], y, rcond=None)[0]
    return PowerLaw(math.exp(np.mean(y - slope * x)), float(-slope))


def scaled_zeros(reference: Recurrence, alpha: float) -> ScaledZeros:
    """Each bar holds one zero."""
    n = reference.n
    zeros = sampling.zeros(reference, n) / (2 * freud_constant(alpha) * n ** (1 / alpha))
    edges = cell_edges(zeros, -np.inf, np.inf)
    t = np.linspace(-1, 1, DENSITY_CURVE_POINTS)
    return ScaledZeros(alpha, edges, 1 / (n * np.diff(edges)), t, ullman_density(t, alpha))


def limit_constant(reference: Recurrence, alpha: float) -> LimitConstant:
    n = reference.n - 1
    alphas = np.linspace(MIN_ALPHA, MAX_ALPHA, CONSTANT_CURVE_POINTS)
    curve = np.array([freud_constant(each) for each in alphas])
    return LimitConstant(alpha, n, reference.b[n] / n ** (1 / alpha), freud_constant(alpha), alphas, curve)
