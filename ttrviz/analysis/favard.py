"""The measure of given coefficients, for drawing: its weight and its masses, as far as they have settled."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ttrviz.analysis.asymptotics import Band
from ttrviz.analysis.sampling import padded_range
from ttrviz.api.coefficients import recurrence
from ttrviz.api.jacobi_measures import from_recurrence
from ttrviz.api.recurrence import Recurrence
from ttrviz.core.arithmetic import Array
from ttrviz.solve.values.derivative_rule import MIN_COEFFICIENTS, NEGLIGIBLE_MASS, DensityEstimate

# The window leaves out this share of the mass at each end.
TAIL_MASS = 1e-5
# Up to this many masses are all in the window, however light: each was thrown out by a coefficient.
MAX_THROWN_MASSES = 12
# About one for each pixel of a small plot. The nodes are added, since they crowd where the weight changes.
GRID_POINTS = 400
# A relative error of the weight that shows in a plot.
VISIBLE_ERROR = 0.1
# An estimate has settled if no more than this share of the mass lies where its error shows.
MAX_UNSETTLED_SHARE = 0.25
# A band's weight is known if its error does not show at this share of its nodes. Crowded masses agree only by chance.
MIN_SURE_NODES = 0.25
# A trend of the coefficients has settled if it changes them by less than this share, which a plot hardly shows.
MAX_TREND = 0.1
# A move of less than this share of the coefficients' size may be their rounding.
ROUNDING_NOISE = 1e-12


@dataclass(frozen=True, eq=False)
class EstimatedMeasure:
    """What n coefficients say of their measure. The weight is sampled at x, and falls to 0 at the ends of each band.

    `bands` and `masses` are only those that have settled. The other Gauss nodes are `open_nodes`, which may yet turn
    out to be either. `sure_stretches` are the parts of the bands in which the weight has no visible error.
    `unsettled_share` is the share of the whole mass that lies neither there nor in the masses.
    """

    n: int
    window: tuple[float, float]
    bands: list[Band]
    sure_stretches: list[Band]
    x: Array
    weight: Array
    errors: Array
    masses_at: Array
    masses: Array
    open_nodes: Array
    open_weights: Array
    unsettled_share: float

    @property
    def is_settled(self) -> bool:
        return self.unsettled_share <= MAX_UNSETTLED_SHARE


def estimated_measure(coefficients: Recurrence) -> EstimatedMeasure:
    rule = DensityEstimate(coefficients.solution)
    nodes, shares = rule.nodes, rule.weights / rule.weights.sum()
    window = _window(rule, shares)
    grid = np.union1d(np.linspace(*window, GRID_POINTS), nodes)
    found, at_nodes = rule.at(grid), np.searchsorted(grid, nodes)
    is_sure = ~rule.is_mass & (found.errors[at_nodes] < VISIBLE_ERROR * found.values[at_nodes])
    bands = _sure_bands(rule, shares, is_sure) if _can_hold_bands(coefficients) else []
    x, weight, errors = [np.zeros(0)], [np.zeros(0)], [np.zeros(0)]
    for band in bands:
        inside = _are_within(grid, [band])
        x.append(np.r_[band.lo, grid[inside], band.hi])
        weight.append(np.r_[0, found.values[inside], 0])
        errors.append(np.r_[0, found.errors[inside], 0])
    # Within a band of the late coefficients, what looks like a mass may be a peak that the nodes do not resolve.
    late_bands = _late_bands(coefficients) if len(rule.masses) else []
    is_mass, is_kept = rule.is_mass & ~_are_within(nodes, late_bands), ~_are_within(rule.masses_at, late_bands)
    is_in_band = _are_within(nodes, bands) & ~rule.is_mass
    is_open = ~is_mass & ~is_in_band & (shares > NEGLIGIBLE_MASS)
    runs = np.split(np.arange(len(nodes)), np.flatnonzero(np.diff(is_in_band & is_sure)) + 1)
    sure_runs = [nodes[run] for run in runs if is_in_band[run[0]] and is_sure[run[0]]]
    return EstimatedMeasure(
        n=coefficients.n,
        window=window,
        bands=bands,
        sure_stretches=[each for run in sure_runs for each in clipped(bands, run[0], run[-1])],
        x=np.hstack(x),
        weight=np.hstack(weight),
        errors=np.hstack(errors),
        masses_at=rule.masses_at[is_kept],
        masses=rule.masses[is_kept],
        open_nodes=nodes[is_open],
        open_weights=rule.weights[is_open],
        unsettled_share=float(shares[is_open | (is_in_band & ~is_sure)].sum()),
    )


def _are_within(x: Array, bands: Iterable[tuple[float, float]]) -> Array:
    return np.any([np.zeros(len(x), bool), *((lo <= x) & (x <= hi) for lo, hi in bands)], axis=0)


def clipped(bands: list[Band], lo: float, hi: float) -> list[Band]:
    return [Band(max(band.lo, lo), min(band.hi, hi)) for band in bands if band.lo < hi and lo < band.hi]


def _sure_bands(rule: DensityEstimate, shares: Array, is_sure: Array) -> list[Band]:
    members = {Band(*ends): _are_within(rule.nodes, [ends]) & (shares > NEGLIGIBLE_MASS) for ends in rule.bands}
    return [band for band, inside in members.items() if inside.any() and is_sure[inside].mean() >= MIN_SURE_NODES]


def _late_bands(coefficients: Recurrence) -> list[tuple[float, float]]:
    a, b = coefficients.a[coefficients.n // 2 :], coefficients.b[coefficients.n // 2 :]
    return DensityEstimate(recurrence(from_recurrence(a, np.r_[1, b[1:]]), len(a)).solution).bands


def _can_hold_bands(coefficients: Recurrence) -> bool:
    """Whether the coefficients' reach, a_n ± (b_{n-1} + b_n), looks set to keep what it covers as n doubles.

    A band lies where the late coefficients reach, and what they leave behind is point masses. Masses that the
    nodes have not yet resolved give a steady estimate of a weight, so only this trend tells the two apart.
    """
    n, a, b = coefficients.n, coefficients.a, coefficients.b
    if n < MIN_COEFFICIENTS:
        return False
    doublings = [np.arange(*span) for span in pairwise([n // 8, n // 8 * 2, n // 8 * 4, n - 1])]
    ends = np.array([((a[k] - b[k] - b[k + 1]).min(), (a[k] + b[k] + b[k + 1]).max()) for k in doublings])
    # How far each end moves outwards in the earlier doubling, and in the later.
    moves = np.diff(ends, axis=0) * [-1, 1]
    earlier, later = np.where(abs(moves) > ROUNDING_NOISE * abs(ends).max(), moves, 0)
    is_widening = min(earlier.sum(), later.sum()) > MAX_TREND * np.ptp(ends[0])
    retreat = sum(_retreat_to_come(-first, -second, is_widening) for first, second in zip(earlier, later))
    if retreat > MAX_TREND * np.ptp(ends[-1]):
        return False
    if not is_widening:
        return True
    # A reach that widens ever more to one side will turn back on the other: a_n is outgrowing b_n.
    earlier_lean, later_lean = (np.ptp(each) / each.sum() for each in (earlier, later))
    return bool(later_lean <= max((1 + MAX_TREND) * earlier_lean, MAX_TREND))


def _retreat_to_come(earlier: float, later: float, is_widening: bool) -> float:
    """The rest of the geometric series that two steps inwards begin, which is exact for any power of n."""
    if later <= 0:
        return 0.0
    if earlier <= 0 and not is_widening:
        # One step back among steady coefficients is no trend: a single term may have stood out.
        return later
    return later**2 / (earlier - later) if later < earlier else np.inf


def _window(rule: DensityEstimate, shares: Array) -> tuple[float, float]:
    is_shown = (np.cumsum(shares) > TAIL_MASS) & (np.cumsum(shares[::-1])[::-1] > TAIL_MASS)
    if len(rule.masses) <= MAX_THROWN_MASSES:
        is_shown |= rule.is_mass
    return padded_range(rule.nodes[is_shown], 0.05)
