"""Random draws by inverting a distribution function.

Many draws go through a table. The probabilities are cut into equal bins, so no search is needed, and the quantile
function is a polynomial in each. A bin where that fails, as in a tail, uses the quantile function itself.
"""

from typing import Protocol

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from ttrviz.core.arithmetic import DOUBLE, Array
from ttrviz.core.caches import cached
from ttrviz.core.checkpoints import checkpoint

BINS, DEGREE = 1_024, 6
# The error of a polynomial, as a probability. It would take 1e24 draws to see it.
PROBABILITY_ERROR = 1e-12
# The table takes about this many quantiles, so it does not pay for fewer draws.
MIN_TABLE_DRAWS = 2 * DEGREE * BINS
# Draws that are worked on together, so that they fit the processor's cache.
BLOCK = 2**14
# This takes the place of a uniform number that is 0, which would give an infinite end.
LEAST_PROBABILITY = DOUBLE.eps / 2


class Invertible(Protocol):
    stops: Array

    def quantiles(self, q: Array) -> Array: ...


def by_inversion(piece: Invertible, count: int, generator: np.random.Generator) -> Array:
    if count < MIN_TABLE_DRAWS:
        return piece.quantiles(np.maximum(generator.random(count), LEAST_PROBABILITY))
    table, found, failed, failed_q = _table(piece), np.empty(count), [], []
    for start in range(0, count, BLOCK):
        checkpoint("drawing", start, count)
        x = found[start : start + BLOCK]
        q = generator.random(len(x))
        t = q * BINS
        bins = t.astype(np.intp)
        t -= bins + 0.5
        # Clipping spares `take` its check of the bounds.
        table[-1].take(bins, out=x, mode="clip")
        for row in table[-2::-1]:
            x *= t
            x += row.take(bins, mode="clip")
        missing = np.flatnonzero(np.isnan(x))
        failed.append(start + missing)
        failed_q.append(q[missing])
    found[np.concatenate(failed)] = piece.quantiles(np.maximum(np.concatenate(failed_q), LEAST_PROBABILITY))
    return np.clip(found, *piece.stops, out=found)


@cached(8)
def _table(piece: Invertible) -> Array:
    """Row j has the coefficient of t^j in each bin, for t from -1/2 to 1/2. It is NaN where the polynomial fails."""
    # The even ones of these points are interpolated, the ends among them. The odd ones lie between, as a check.
    t = chebyshev.chebpts2(2 * DEGREE + 1) / 2
    q = np.clip((np.arange(BINS) + 0.5 + t[:, None]) / BINS, LEAST_PROBABILITY, 1 - DOUBLE.eps)
    x = piece.quantiles(q.ravel()).reshape(q.shape)
    with np.errstate(all="ignore"):
        middles = x[DEGREE]
        offsets = x - middles
        table = np.linalg.inv(polynomial.polyvander(t[::2], DEGREE)) @ offsets[::2]
        errors = abs(polynomial.polyvander(t[1::2], DEGREE) @ table - offsets[1::2]).max(axis=0)
        least_slopes = (np.diff(x, axis=0) / np.diff(t)[:, None]).min(axis=0)
        table[0] += middles
        table[:, ~(errors <= PROBABILITY_ERROR * BINS * least_slopes + 4 * np.spacing(abs(middles)))] = np.nan
    return table
