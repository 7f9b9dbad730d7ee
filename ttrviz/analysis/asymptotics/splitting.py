"""Whether a solution of the MRS equations is false, because the zeros fill more than one interval.

The solution c ± h comes with the q_j of Q(c + h cos t) = sum q_j cos(jt). It is the equilibrium only if its density
is nowhere negative, and if a zero would have no less energy outside the interval, at c + h (z + 1/z) / 2 with
|z| > 1. That energy is Q - sum q_j z^-j - 2n log |z|.
"""

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.polynomial.polynomial import polyval

from ttrviz.analysis.asymptotics.field import Field
from ttrviz.core.arithmetic import Array

# How many q_j the checks use.
CHECKED_TERMS = 64
# The density, whose mean is 1, may dip this far below 0 by the aliasing of a corner in Q.
DENSITY_SLACK = 2e-3
# The energy outside may be this far below that inside, for each zero, by the truncation of the series.
ENERGY_SLACK = 2e-3
# A dip of the energy to E at z moves b_n by up to about z^2 exp(-E). So a second interval is taken to open when
# E - 2 log |z| falls below this.
MIN_DIP_ENERGY = 2
# Nearer to the interval than this log |z|, the series converges too slowly to give the energy.
MIN_LOG_Z = 0.05
# The energy is sampled at so many points on each side, as far as Q rises by this much for each zero.
OUTSIDE_POINTS, OUTSIDE_DEPTH = 48, 20
# It is also taken in so many of the deepest wells of Q, which may be narrow and far away.
MAX_WELLS = 8

_DEGREES = np.arange(CHECKED_TERMS)
# Jackson's kernel is positive, so unlike a truncation it makes no density negative that was not.
_phase = np.pi / (CHECKED_TERMS + 1)
_JACKSON = ((CHECKED_TERMS + 1 - _DEGREES) * np.cos(_phase * _DEGREES) + np.sin(_phase * _DEGREES) / np.tan(_phase)) / (
    CHECKED_TERMS + 1
)
_COSINES = chebvander(np.cos(np.linspace(0, np.pi, 2 * CHECKED_TERMS + 1)), CHECKED_TERMS - 1).T


def is_split(field: Field, n: Array, ends: Array, q: Array) -> Array:
    """For each n, with its column of `ends` and its row of q."""
    is_negative = _least_density(n, q) < -DENSITY_SLACK
    return is_negative | _has_ridge(field, n, ends, q) | _has_dip(field, n, ends, q) | _has_well(field, n, ends, q)


def _least_density(n: Array, q: Array) -> Array:
    """An upper bound: by the smoothed series, or by the series itself where its later terms are small."""
    terms = _DEGREES * q / (2 * n[:, None])
    truncation = abs(terms[:, CHECKED_TERMS // 2 :]).sum(axis=1)
    return 1 - np.maximum(((terms * _JACKSON) @ _COSINES).max(axis=1), (terms @ _COSINES).max(axis=1) - truncation)


def _has_ridge(field: Field, n: Array, ends: Array, q: Array) -> Array:
    """Among the zeros Q is at most q_0 + 2n log 4. The survey may know of a higher ridge, too narrow for the series."""
    highest = np.array([field.q[(left < field.y) & (field.y < right)].max(initial=-np.inf) for left, right in ends.T])
    return highest > q[:, 0] + 2 * n * np.log(4)


def _has_dip(field: Field, n: Array, ends: Array, q: Array) -> Array:
    """Whether the energy is negative outside, or nearly so in a dip. The axes are the side, n and the samples."""
    farthest = np.log(abs(_z(field.reach(OUTSIDE_DEPTH * n, within_well=False), ends)))[..., None]
    log_z = MIN_LOG_Z + (farthest - MIN_LOG_Z) * (np.arange(OUTSIDE_POINTS) + 0.5) / OUTSIDE_POINTS
    z = np.array([-1, 1])[:, None, None] * np.exp(np.where(farthest > MIN_LOG_Z, log_z, np.nan))
    left, right = ends[..., None]
    energies = _energy(field.potential((left + right) / 2 + (right - left) / 4 * (z + 1 / z)), z, n, q)
    felt = energies - 2 * log_z
    before, at, after = energies[..., :-2], energies[..., 1:-1], energies[..., 2:]
    # The bottom of a dip is that of the parabola through its three lowest samples, or else it lies on the wall.
    bottoms = felt[..., 1:-1] - (after - before) ** 2 / (8 * (before - 2 * at + after))
    is_inner_dip = (at < before) & (at < after) & (bottoms < MIN_DIP_ENERGY)
    fall = energies[..., -2] - energies[..., -1]
    is_dip_on_wall = (fall > 0) & (felt[..., -1] - fall / 2 < MIN_DIP_ENERGY)
    is_negative = energies < -ENERGY_SLACK * n[:, None]
    return (is_inner_dip.any(axis=-1) | is_dip_on_wall | is_negative.any(axis=-1)).any(axis=0)


def _has_well(field: Field, n: Array, ends: Array, q: Array) -> Array:
    wells = field.wells[:MAX_WELLS]
    z = _z(field.y[wells], ends[..., None])
    log_z = np.log(abs(z))
    return ((log_z > MIN_LOG_Z) & (_energy(field.q[wells], z, n, q) - 2 * log_z < MIN_DIP_ENERGY)).any(axis=1)


def _z(y: Array, ends: Array) -> Array:
    """NaN within the interval."""
    left, right = ends
    u = (2 * y - left - right) / (right - left)
    return u + np.sign(u) * np.sqrt(u * u - 1)


def _energy(potential: Array, z: Array, n: Array, q: Array) -> Array:
    return potential - polyval(1 / z, q.T[..., None], tensor=False) - 2 * n[:, None] * np.log(abs(z))
