"""The measure of given coefficients, for drawing: its weight, its masses, and the zeros that fill it."""

from dataclasses import dataclass

import numpy as np

from ttrviz.analysis.asymptotics import Band
from ttrviz.analysis.sampling import padded_range
from ttrviz.analysis.zeros import ZerosByDegree
from ttrviz.api.recurrence import Recurrence
from ttrviz.core import spectrum
from ttrviz.core.arithmetic import Array
from ttrviz.solve.derivative_rule import NEGLIGIBLE_MASS, DensityEstimate, estimate_density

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
# More rows of zeros would run together.
MAX_DEGREE = 30


@dataclass(frozen=True, eq=False)
class EstimatedMeasure:
    """What n coefficients say of their measure. The weight is sampled at x, and falls to 0 at the ends of each band.

    `bands` leaves out any whose weight has a visible error throughout, since crowded masses look like that.
    `unsettled_share` is the share of the whole mass that lies where the weight has a visible error.
    """

    n: int
    window: tuple[float, float]
    bands: list[Band]
    x: Array
    weight: Array
    errors: Array
    masses_at: Array
    masses: Array
    unsettled_share: float

    @property
    def is_settled(self) -> bool:
        return self.unsettled_share <= MAX_UNSETTLED_SHARE


def estimated_measure(coefficients: Recurrence) -> EstimatedMeasure:
    rule = estimate_density(coefficients.solution, np.zeros(0))
    nodes, shares = rule.nodes, rule.weights / rule.weights.sum()
    bands = [Band(lo, hi) for lo, hi in rule.bands if shares[(lo <= nodes) & (nodes <= hi)].sum() > NEGLIGIBLE_MASS]
    window = _window(rule, shares)
    grid = np.union1d(np.linspace(*window, GRID_POINTS), nodes)
    found = estimate_density(coefficients.solution, grid)
    x, weight, errors = [np.zeros(0)], [np.zeros(0)], [np.zeros(0)]
    for band in bands:
        inside = (band.lo <= grid) & (grid <= band.hi)
        x.append(np.r_[band.lo, grid[inside], band.hi])
        weight.append(np.r_[0, found.values[inside], 0])
        errors.append(np.r_[0, found.errors[inside], 0])
    is_sure = ~rule.is_mass & (found.relative_errors[np.searchsorted(grid, nodes)] < VISIBLE_ERROR)
    return EstimatedMeasure(
        n=coefficients.n,
        window=window,
        bands=[band for band in bands if is_sure[(band.lo <= nodes) & (nodes <= band.hi)].any()],
        x=np.hstack(x),
        weight=np.hstack(weight),
        errors=np.hstack(errors),
        masses_at=rule.masses_at,
        masses=rule.masses,
        unsettled_share=float(shares[~is_sure & ~rule.is_mass].sum()),
    )


def _window(rule: DensityEstimate, shares: Array) -> tuple[float, float]:
    is_shown = (np.cumsum(shares) > TAIL_MASS) & (np.cumsum(shares[::-1])[::-1] > TAIL_MASS)
    if len(rule.masses) <= MAX_THROWN_MASSES:
        is_shown |= rule.is_mass
    return padded_range(rule.nodes[is_shown], 0.05)


def first_zeros(coefficients: Recurrence, measure: EstimatedMeasure) -> ZerosByDegree:
    """In the measure's window, widened if they leave it."""
    a, b = coefficients.a, coefficients.b
    by_degree = {k: spectrum.eigenvalues(a[:k], b[:k]) for k in range(1, min(len(a), MAX_DEGREE) + 1)}
    outermost, (lo, hi) = by_degree[len(by_degree)][[0, -1]], measure.window
    if outermost[0] < lo or outermost[1] > hi:
        lo, hi = padded_range(np.r_[outermost, lo, hi], 0.03)
    bands = [Band(max(band.lo, lo), min(band.hi, hi)) for band in measure.bands if band.lo < hi and lo < band.hi]
    return ZerosByDegree(by_degree, bands, (lo, hi), log_x=False)
