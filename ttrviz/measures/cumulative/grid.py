"""A convolution of any number of terms on a grid, by the fast Fourier transform. Its error falls like the step squared.

It serves pictures, and sums of more than two densities, whose integrals would nest.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.measures.cumulative.law import law_of
from ttrviz.measures.part import Parts

# For numbers: the cells across the sum, and the share of the mass that is left out at each end of each term.
CELLS, TAIL_SHARE = 2**17, 1e-10
# The transform leaves noise below this share of the largest cell.
NOISE = 1e-14

CAUSE = "A sum of so many terms is convolved on a grid."


class Grid(NamedTuple):
    """The shares of the whole mass in the cells around x: all of it, and that which is not in point masses."""

    x: Array
    step: float
    shares: Array
    smooth_shares: Array
    mass: float

    def density(self, x: Array) -> Array:
        return np.interp(x, self.x, self.smooth_shares * (self.mass / self.step), left=0, right=0)

    def below(self, x: Array) -> Array:
        return np.interp(x, self.x + self.step / 2, np.cumsum(self.shares) / self.shares.sum(), left=0, right=1)


def on_grid(terms: Sequence[Parts], cells: int = CELLS, tail_share: float = TAIL_SHARE) -> Grid:
    laws = [law_of(term) for term in terms]
    windows = [law.quantiles(np.array([tail_share, 1 - tail_share])).values for law in laws]
    step = sum(hi - lo for lo, hi in windows) / cells
    edges = [lo + step * np.arange(-1, math.ceil((hi - lo) / step) + 2) for lo, hi in windows]
    shares = smooth = _convolved([np.diff(law.sides(own).below) for law, own in zip(laws, edges)])
    if all(map(masses_of, terms)):
        listed = [law_of(masses_of(term)) for term in terms]
        ratio = math.exp(sum(some.log_mass - law.log_mass for some, law in zip(listed, laws)))
        smooth = shares - ratio * _convolved([np.diff(law.sides(own).below) for law, own in zip(listed, edges)])
    x = sum(own[0] + step / 2 for own in edges) + step * np.arange(len(shares))
    shares, smooth = (np.where(each > NOISE * shares.max(), each, 0) for each in (shares, smooth))
    with np.errstate(over="ignore"):
        return Grid(x, step, shares, smooth, float(np.exp(float(sum(law.log_mass for law in laws)))))


def two_grids(terms: Sequence[Parts]) -> tuple[Grid, Grid]:
    """The second has longer cells and shorter tails, so that their difference is above the error of the first."""
    return on_grid(terms), on_grid(terms, CELLS // 3, 10 * TAIL_SHARE)


def masses_of(term: Parts) -> Parts:
    return tuple(part for part in term if part.source.is_discrete)


def _convolved(columns: list[Array]) -> Array:
    length = sum(len(column) - 1 for column in columns) + 1
    # The transform is quick only at a length with small factors.
    padded = 1 << length.bit_length()
    return np.fft.irfft(math.prod(np.fft.rfft(column, padded) for column in columns), padded)[:length]
