"""The weight of a measure, estimated from its coefficients by the derivative rule (DLMF 18.40(ii)).

Read the Gauss nodes x_j as a smooth function of their index j. Then w(x_j) is the Gauss weight over dx_j/dj. That holds
within one band, so the masses and the gaps are found first. The error is judged by doing the same with fewer
coefficients. It costs O(n^2), and O(n) for each point outside the bands.

Outside `DensityEstimate`, all is in the units of the matrix's frame, and the measure has mass 1.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, WIDE, Array, floats
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.jacobi import spectrum
from ttrviz.core.jacobi.matrix import JacobiMatrix
from ttrviz.core.jacobi.polynomials import log_christoffel
from ttrviz.solve.solution import Solution

# A density is trusted up to this relative error, which no plot would show.
TRUSTED_DENSITY_ERROR = 1e-3
# Where the weight is below this share of its usual height, as in a gap or a far tail, errors count against that share.
NEGLIGIBLE_HEIGHT = 1e-8
# If the bands hold less than this share of the mass, the measure is discrete for all that the coefficients say.
NEGLIGIBLE_MASS = 1e-10
# With fewer coefficients, the shorter runs have too few nodes for their agreement to mean anything.
MIN_COEFFICIENTS = 8
# An error that falls like 1/n equals the difference from half the coefficients. This covers slower ones too.
SAFETY = 2
# In a band, the later half of an eigenvector holds about half of its square. At a mass it holds less than this.
MASS_TAIL = 1e-3
# The eigenvector of a mass within a band decays only like 1/k, but its node is far heavier than both neighbours.
EMBEDDED_MASS_TAIL = 0.1
EMBEDDED_MASS_RATIO = 4
# Midway between two nodes of a band, the Christoffel function is near their weights. In a gap it is this much less.
GAP_DIP = 10
# A spline whose slope is this many times off that of the chords is ringing, and the chords are used.
MAX_SLOPE_RATIO = 2
# Farther points are as good as infinite, and would overflow the recurrence.
FAR = 1e150

CAUSE = "It needs more coefficients, or the measure has no smooth weight there."


class Density(NamedTuple):
    """The weight at some points. It is 0 outside the bands.

    `errors` are absolute, and infinite where nothing can be said. `relative_errors` are what to hold against
    TRUSTED_DENSITY_ERROR.
    """

    values: Array
    errors: Array
    relative_errors: Array

    @property
    def worst_error(self) -> float:
        """The largest relative error. A point that is NaN has none."""
        return float(np.nanmax(self.relative_errors, initial=0))


class _Shares(NamedTuple):
    """The share of each eigenvector's square that lies in these stretches of it."""

    first_third: Array
    middle_third: Array
    later_half: Array


@dataclass(frozen=True, eq=False)
class _Band:
    """Its nodes, with their indices in the rule, and the logarithm of the weight function at each."""

    indices: Array
    nodes: Array
    log_density: Array

    def holds(self, y: Array) -> Array:
        return (self.nodes[0] <= y) & (y <= self.nodes[-1])

    def log_density_at(self, y: Array) -> Array:
        from scipy.interpolate import CubicSpline

        # A spline through rough values may swing far beyond them.
        ceiling = self.log_density.max() + 1
        return np.minimum(CubicSpline(self.nodes, self.log_density)(y), ceiling)


@dataclass(frozen=True, eq=False)
class _Reading:
    """A Gauss rule, sorted into masses and bands. A node that is in neither has strayed into a gap."""

    nodes: Array
    log_weights: Array
    mass_numbers: Array
    bands: list[_Band]

    def density(self, y: Array) -> Array:
        values = np.zeros(len(y))
        for band in self.bands:
            inside = band.holds(y)
            values[inside] = np.exp(band.log_density_at(y[inside]))
        return values


class DensityEstimate:
    """What the Gauss rule of a solution says of the measure, in the user's units. It needs one coefficient or more.

    Each of the `bands` is given by its first and last node. Two nodes may share one of the `masses`. The rule has n
    nodes, or n - 1 if two of the n all but coincide.
    """

    def __init__(self, solution: Solution) -> None:
        self._solution, self._matrix = solution, solution.matrix.using(WIDE)
        self._log_mass = float(self._matrix.frame.log_mass) + 2 * math.log(float(self._matrix.b[0]))
        with np.errstate(all="ignore"):
            self._reading = reading = _read(self._matrix)
            self.nodes = nodes = _in_user_units(self._matrix, reading.nodes)
            self.weights = np.exp(reading.log_weights + self._log_mass)
            self.masses_at, self.masses = _masses(reading.mass_numbers, nodes, self.weights)
        self.is_mass = reading.mass_numbers > 0
        self.bands = [(float(nodes[band.indices[0]]), float(nodes[band.indices[-1]])) for band in reading.bands]

    def at(self, x: Array) -> Density:
        """x are doubles of any shape."""
        matrix, reading = self._matrix, self._reading
        with np.errstate(all="ignore"):
            y = _in_frame(matrix, x.ravel())
            values, height = reading.density(y), _usual_height(reading)
            # Many small masses have the early coefficients of a weight function, so only their source can tell.
            is_discrete = all(part.source.is_discrete for part in self._solution.problem.parts)
            if height is None or is_discrete or len(matrix) < MIN_COEFFICIENTS:
                errors = relative_errors = np.full(len(y), np.inf)
            else:
                errors = _errors(matrix, reading, y, values) + float(self._solution.worst_error) * values
                relative_errors = errors / np.maximum(values, NEGLIGIBLE_HEIGHT * height)
            log_unit = self._log_mass - matrix.frame.power * math.log(2)
            values, errors = np.exp(np.log(values) + log_unit), np.exp(np.log(errors) + log_unit)
        columns = values, errors, np.where(np.isinf(values), np.inf, relative_errors)
        return Density(*(np.where(np.isnan(x), np.nan, column.reshape(x.shape)) for column in columns))


def _in_frame(matrix: JacobiMatrix, x: Array) -> Array:
    with WIDE.active():
        y = (WIDE.array(np.nan_to_num(x)) - WIDE.number(matrix.frame.origin)) / WIDE.number(matrix.frame.scale)
        return np.clip(floats(y), -FAR, FAR)


def _in_user_units(matrix: JacobiMatrix, y: Array) -> Array:
    with WIDE.active():
        return floats(matrix.frame.to_user(WIDE.array(y), WIDE))


def _has_double_node(matrix: JacobiMatrix) -> bool:
    row = abs(float(matrix.a[0])) + float(matrix.b[1])
    return spectrum.crowding(matrix.rough_eigenvalues, row) * DOUBLE.eps > spectrum.SEPARATED


def _read(matrix: JacobiMatrix) -> _Reading:
    # A stray node may be too near a mass for their eigenvectors to be told apart. One row less moves it away.
    if len(matrix) > 2 and _has_double_node(matrix) and not _has_double_node(shorter := matrix.first(len(matrix) - 1)):
        matrix = shorter
    wide_nodes, wide_log_weights = matrix.gauss()
    nodes, log_weights = floats(wide_nodes), floats(wide_log_weights)
    if len(matrix) == 1 or not spectrum.fits_kernels(matrix.a, matrix.b):
        return _Reading(nodes, log_weights, np.zeros(len(nodes), int), [])
    mass_numbers = _mass_numbers(_shares(matrix, wide_nodes), log_weights)
    is_mass = mass_numbers > 0
    runs = np.split(np.arange(len(nodes)), np.flatnonzero(_are_gaps(matrix, nodes, log_weights, is_mass)) + 1)
    bands = [_band(run, nodes, log_weights, is_mass) for run in runs if np.count_nonzero(~is_mass[run]) > 1]
    return _Reading(nodes, log_weights, mass_numbers, bands)


def _shares(matrix: JacobiMatrix, nodes: Array) -> _Shares:
    n, shares = len(matrix), np.empty((3, len(matrix)))
    stretches = slice(n // 3), slice(n // 3, n - n // 3), slice(n // 2, n)
    with WIDE.active():
        twists = spectrum.CompiledTwists(matrix.a, matrix.b)
        for block in spectrum.blocks(n, n):
            checkpoint("density", block.start, n)
            squares = twists.eigenvectors(nodes[block]) ** 2
            shares[:, block] = [squares[:, stretch].sum(axis=1) for stretch in stretches]
    return _Shares(*shares)


def _mass_numbers(shares: _Shares, log_weights: Array) -> Array:
    """Which mass each node belongs to, counted from 1, or 0 if it belongs to none.

    A stray node may fall on a mass, as at the middle of a symmetric measure when n is even. The two then share the
    mass, and both eigenvectors lie at the two ends of the matrix, with tails that sum to 1.
    """
    tails = shares.later_half
    neighbours = np.maximum(np.r_[np.inf, log_weights[:-1]], np.r_[log_weights[1:], np.inf])
    stands_out = log_weights > neighbours + math.log(EMBEDDED_MASS_RATIO)
    is_mass = (tails < MASS_TAIL) | (stands_out & (tails < EMBEDDED_MASS_TAIL))
    is_hollow = shares.middle_third < EMBEDDED_MASS_TAIL * shares.first_third
    are_pair = is_hollow[:-1] & is_hollow[1:] & (abs(tails[:-1] + tails[1:] - 1) < MASS_TAIL)
    is_first, is_second = np.r_[are_pair, False], np.r_[False, are_pair]
    is_mass |= is_first | is_second
    return np.cumsum(is_mass & ~is_second) * is_mass


def _masses(mass_numbers: Array, nodes: Array, weights: Array) -> tuple[Array, Array]:
    """The place and the weight of each."""
    numbers, firsts = np.unique(mass_numbers, return_index=True)
    firsts = firsts[numbers > 0]
    offsets = nodes - np.r_[0, nodes[firsts]][mass_numbers]
    masses, moments = (np.bincount(mass_numbers, column)[1:] for column in (weights, weights * offsets))
    return nodes[firsts] + np.nan_to_num(moments / masses), masses


def _are_gaps(matrix: JacobiMatrix, nodes: Array, log_weights: Array, is_mass: Array) -> Array:
    """Whether a gap follows each node but the last."""
    left, right = log_weights[:-1], log_weights[1:]
    # A mass says nothing of the weight function beside it.
    expected = np.select([is_mass[:-1], is_mass[1:]], [right, left], (left + right) / 2)
    middles = (nodes[:-1] + nodes[1:]) / 2
    dips = log_christoffel(matrix.a, matrix.b, middles) < expected - math.log(GAP_DIP)
    return dips | (is_mass[:-1] & is_mass[1:]) | (np.diff(nodes) <= 0)


def _band(run: Array, nodes: Array, log_weights: Array, is_mass: Array) -> _Band:
    """The derivative rule on consecutive nodes. A mass among them takes up an index, and gives no value."""
    from scipy.interpolate import make_interp_spline

    kept = run[~is_mass[run]]
    j = np.arange(kept[0], kept[-1] + 1)
    slopes = make_interp_spline(j, nodes[j], k=min(5, len(j) - 1))(kept, 1)
    chords = np.gradient(nodes[j])[kept - kept[0]]
    # At a hard edge the slope at the last node is rightly far below the chord's.
    is_end = (kept == kept[0]) | (kept == kept[-1])
    least = np.where(is_end, 0, chords / MAX_SLOPE_RATIO)
    slopes = np.where((least < slopes) & (slopes < MAX_SLOPE_RATIO * chords), slopes, chords)
    return _Band(kept, nodes[kept], log_weights[kept] - np.log(slopes))


def _usual_height(reading: _Reading) -> float | None:
    """The mass of the bands over their standard deviation, or None if there is next to no weight function."""
    indices = [index for band in reading.bands for index in band.indices]
    nodes, weights = reading.nodes[indices], np.exp(reading.log_weights[indices])
    if not weights.sum() > NEGLIGIBLE_MASS:
        return None
    variance = np.average((nodes - np.average(nodes, weights=weights)) ** 2, weights=weights)
    return float(weights.sum() / np.sqrt(variance)) if variance > 0 else None


def _errors(matrix: JacobiMatrix, reading: _Reading, y: Array, values: Array) -> Array:
    if not len(y):
        return np.zeros(0)
    half = len(matrix) // 2
    # One count is odd and one even, since a symmetric measure's two kinds of rule may each agree among themselves.
    shorter = [_read(matrix.first(count)) for count in (half, half + (half // 2 | 1))]
    errors, is_outside = np.zeros(len(y)), np.ones(len(y), bool)
    for band in reading.bands:
        inside = band.holds(y)
        errors[inside] = values[inside] * _relative_errors(band, shorter, y[inside])
        is_outside &= ~inside
    errors[is_outside] = _unseen_density(matrix, reading, y[is_outside])
    return SAFETY * errors


def _relative_errors(band: _Band, shorter: list[_Reading], y: Array) -> Array:
    """Two estimates may cross by chance, so the largest difference around a point counts."""
    from scipy.ndimage import maximum_filter1d

    probes = np.interp(np.arange(2 * len(band.nodes) - 1) / 2, np.arange(len(band.nodes)), band.nodes)
    log_ours = band.log_density_at(probes)
    differences = np.max([abs(np.expm1(np.log(other.density(probes)) - log_ours)) for other in shorter], axis=0)
    # Five probes span the distance between two nodes of the shortest run.
    return np.interp(y, probes, maximum_filter1d(np.minimum(differences, FAR), 5))


def _unseen_density(matrix: JacobiMatrix, reading: _Reading, y: Array) -> Array:
    """What may hide outside the bands: the Christoffel function bounds the mass near y, within one spacing of nodes."""
    ends = np.array([band.nodes[[0, -1]] for band in reading.bands]).ravel()
    spacings = np.array([np.diff(band.nodes)[[0, -1]] for band in reading.bands]).ravel()
    nearest = np.searchsorted((ends[:-1] + ends[1:]) / 2, y)
    return np.exp(log_christoffel(matrix.a, matrix.b, y)) / spacings[nearest]
