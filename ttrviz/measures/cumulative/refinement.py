"""Splitting the cells of a density until a Chebyshev series in each gives every tail of it to all digits.

A cell's error counts against the lesser of the masses to its left and to its right. So cells are small in the tails,
and a zero of the density in the bulk costs nothing.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.polynomial import chebyshev

from ttrviz.core.arithmetic import DOUBLE, WIDE, Array, floats
from ttrviz.core.caches import cached
from ttrviz.core.checkpoints import checkpoint
from ttrviz.measures.cumulative.layout import Layout
from ttrviz.measures.part import Part
from ttrviz.quadrature.adaptive.segments import Segment
from ttrviz.quadrature.piece import running_sums, sums_from_the_right

# The points of a cell, and the last coefficients of its series, whose size is taken for its error.
POINTS, TAIL = 20, 2
# A cell may have this many times the mass beside it. Its rounding is then as many roundings of a tail.
MAX_GROWTH = 8
# The error that a cell may add to a tail, beyond this many times the error of its own values.
TOLERANCE, NOISE_FACTOR = 2 * DOUBLE.eps, 4
# A failing cell falls into at most this many, and none that is narrower than this share of its u is split.
MAX_PARTS, MIN_WIDTH = 16, 1e-13
# These bound the time spent on noise, or on a feature that cannot be resolved.
MAX_ROUNDS, MAX_ADDED_CELLS = 50, 20_000
# PoleCells that are sampled at once.
BLOCK = 4_096

_NODES = chebyshev.chebpts1(POINTS)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, POINTS - 1))
_INTEGRALS = chebyshev.chebval(1, chebyshev.chebint(np.eye(POINTS), lbnd=-1))


@dataclass(frozen=True, eq=False)
class Series:
    """PoleCells from left to right. Cell i is from u = starts[i] to stops[i] on segments[owners[i]].

    Column i of `coefficients` is the Chebyshev series of its mass per unit of t, over exp(log_unit), where t runs from
    -1 to 1. `errors` are those of the cells' masses. The two outermost also have the mass that may lie beyond them.
    """

    segments: list[Segment]
    owners: Array
    starts: Array
    stops: Array
    coefficients: Array
    errors: Array
    log_unit: Fraction


@cached(8)
def series_of(lay_out: Callable[[Part], Layout], part: Part, smallest_share: float) -> Series:
    """Of a density, in its own variable. Tails are right relative to themselves down to `smallest_share`."""
    layout = lay_out(part)
    owners, starts, stops = _first_cells(layout)
    values, noise, log_unit = _sampled(layout, owners, starts, stops, None)
    most = len(owners) + MAX_ADDED_CELLS
    for _ in range(MAX_ROUNDS):
        parts = _parts_needed(values, noise, starts, stops, smallest_share)
        if (parts == 1).all() or parts.sum() > most:
            break
        index, is_new = np.arange(len(parts)).repeat(parts), (parts > 1).repeat(parts)
        place = np.arange(len(index)) - (np.cumsum(parts) - parts)[index]
        inner = starts[index] + (stops - starts)[index] * place / parts[index]
        starts, stops = inner, np.where(place + 1 == parts[index], stops[index], np.roll(inner, -1))
        owners, values, noise = owners[index], values[index], noise[index]
        values[is_new], noise[is_new], _ = _sampled(layout, owners[is_new], starts[is_new], stops[is_new], log_unit)
    coefficients = _TO_SERIES @ values.T
    # The bound on the noise only ends the splitting. Noise that is really there shows in the last coefficients.
    errors = abs(coefficients[-TAIL:]).sum(axis=0)
    errors[[0, -1]] += _beyond(values, starts, stops)
    segments = [stretch.segment for stretch in layout.stretches]
    return Series(segments, owners, starts, stops, coefficients, errors, layout.level + log_unit)


def _first_cells(layout: Layout) -> tuple[Array, Array, Array]:
    """The stretch of each cell, and the u at its left and at its right."""
    edges = [each.edges if each.segment.step > 0 else each.edges[::-1] for each in layout.stretches]
    owners = np.arange(len(edges)).repeat([len(own) - 1 for own in edges])
    return owners, np.concatenate([own[:-1] for own in edges]), np.concatenate([own[1:] for own in edges])


def _sampled(
    layout: Layout, owners: Array, starts: Array, stops: Array, log_unit: Fraction | None
) -> tuple[Array, Array, Fraction]:
    """A row of the mass per unit of t for each cell, the relative error of each row, and the log of their unit."""
    logs, errors = WIDE.full((len(owners), POINTS)), np.empty((len(owners), POINTS))
    with WIDE.active():
        for owner in np.unique(owners):
            first, stop = np.searchsorted(owners, [owner, owner + 1])
            for rows in (slice(row, min(row + BLOCK, stop)) for row in range(first, stop, BLOCK)):
                checkpoint("distribution function")
                start, half = WIDE.array(starts[rows, None]), (WIDE.array(stops[rows, None]) - starts[rows, None]) / 2
                u = start + half + half * _NODES
                found, error = layout.log_masses(layout.stretches[owner], u.ravel())
                logs[rows], errors[rows] = found.reshape(u.shape) + np.log(abs(half)), error.reshape(u.shape)
        if log_unit is None:
            log_unit = Fraction(float(logs.max()))
        values = floats(np.exp(logs - WIDE.number(log_unit)))
        noise = (errors * values).max(axis=1) / np.maximum(values.max(axis=1), DOUBLE.tiny)
    return values, np.nan_to_num(noise), log_unit


def _beyond(values: Array, starts: Array, stops: Array) -> Array:
    """About the mass past each of the two outermost edges: that of a unit of u there."""
    return 2 * values[[0, -1], [0, -1]] / abs(stops - starts)[[0, -1]]


def _parts_needed(values: Array, noise: Array, starts: Array, stops: Array, smallest_share: float) -> Array:
    coefficients = _TO_SERIES @ values.T
    masses = _INTEGRALS @ coefficients
    left, right = _beyond(values, starts, stops)
    beside = np.minimum(running_sums(masses)[:-1] + left, sums_from_the_right(masses)[1:] + right)
    beside += smallest_share * masses.sum()
    allowed = TOLERANCE * beside + NOISE_FACTOR * (noise + DOUBLE.eps) * values.max(axis=1)
    is_rough = abs(coefficients[-TAIL:]).sum(axis=0) > allowed
    growths = np.ceil((np.log(masses + beside) - np.log(beside)) / math.log(MAX_GROWTH + 1))
    parts = np.clip(growths, 1 + is_rough, MAX_PARTS).astype(int)
    return np.where(abs(stops - starts) > MIN_WIDTH * (1 + abs(starts)), parts, 1)
