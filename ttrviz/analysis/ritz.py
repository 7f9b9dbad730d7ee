"""Ritz values step by step: the zeros of p_k from LZ, and from SP, which makes ghost copies of those that converge."""

from dataclasses import dataclass

import numpy as np

from ttrviz.analysis import sampling
from ttrviz.api.coefficients import recurrence
from ttrviz.api.measure import Measure
from ttrviz.core.arithmetic import Array

# More columns of values than this would merge.
MAX_STEPS_DRAWN = 80
# Two Ritz values are copies if they differ by less than this share of the range of all.
COPY_DISTANCE = 1e-6


@dataclass(frozen=True, eq=False)
class RitzValues:
    """Each maps a step k to values. A ghost is a value that SP has more often than LZ, and is listed once for each."""

    by_method: dict[str, dict[int, Array]]
    ghosts: dict[int, Array]


def ritz_values(mu: Measure, n: int) -> RitzValues:
    by_method = {}
    for key in ("lz", "sp"):
        matrix = recurrence(mu, n, key).solution.matrix
        steps = [k for k in sampling.spaced_integers(1, n, MAX_STEPS_DRAWN) if k <= len(matrix)]
        by_method[key] = {k: sampling.matrix_zeros(matrix, k) for k in steps}
    right, plain = by_method["lz"], by_method["sp"]
    return RitzValues(by_method, {k: _ghosts(plain[k], right[k]) for k in plain if k in right})


def _ghosts(plain: Array, right: Array) -> Array:
    """
    >>> _ghosts(np.array([0, 5, 5, 5.0]), np.array([0, 1, 2, 5.0]))
    array([5., 5.])
    """
    distance = COPY_DISTANCE * np.ptp(right)
    ghosts: list[float] = []
    for copies in np.split(plain, np.flatnonzero(np.diff(plain) > distance) + 1):
        true_count = np.count_nonzero((copies[0] - distance <= right) & (right <= copies[-1] + distance))
        ghosts += copies[max(true_count, 1) :].tolist()
    return np.array(ghosts)
