"""The polynomials at and near a mass, where they decay and the forward recurrence magnifies every error.

At the mass m, p_k(m) is square-summable. So past its peak it is the solution that the recurrence gives when it is run
backwards from far beyond n (Miller's algorithm), and the two runs are joined as in a twisted factorization. Then
p_k(y) - p_k(m) and the derivatives grow with k, and can be run forwards. None of this needs more digits in the matrix.

Call these where WIDE is active.
"""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ttrviz.core import polynomials
from ttrviz.core.arithmetic import WIDE, Array
from ttrviz.core.sensitivity import log_shares, log_sizes

# The backward run starts as if the last diagonal entry were off by this share of its b. Without that, symmetry could
# keep the decaying solution out of it altogether.
START_OFFSET = 0.37


class Ending(Enum):
    """What is known of the polynomials past the last row of the matrix."""

    COMPLETE = auto()  # There are none: the matrix has a row for every mass.
    DECAYING = auto()  # They go on decaying, as on a lattice.
    UNKNOWN = auto()  # They may rise again, to tell the mass from a close or a faint neighbour.


class NearMasses(NamedTuple):
    """Each point is `mass` + `offset`. `log_shares` are those of the masses in the whole measure."""

    mass: Array
    offset: Array
    log_shares: Array


def near_masses(
    a: Array, b: Array, errors: Array, points: NearMasses, n: int, derivative: int, ending: Ending
) -> tuple[Array, Array]:
    """The first n rows of `polynomials.table`, and the error of each column on the scale of neighbouring rows.

    `errors` are the relative errors of the rows of the matrix, which has n or more.
    """
    found, truncation = _table(a, b, points, n, derivative, ending)
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (2, len(a)))
    rows = abs(a) + np.hstack([b[1:], b[-1:]])
    disturbed = a + rows * (errors * signs[0]), b + b * (errors * signs[1])
    again, _ = _table(*disturbed, points, n, derivative, ending)

    scales = log_sizes(found)
    scales[1:] = np.maximum(scales[1:], scales[:-1] + log_shares(a[:n], b[:n], points.mass))
    # The rows below the order of the derivative are exactly 0.
    differences = (log_sizes(found - again) - scales)[derivative:].max(axis=0)
    return found, np.nan_to_num(np.exp(differences) + truncation, nan=np.inf, posinf=np.inf)


def _table(a: Array, b: Array, points: NearMasses, n: int, derivative: int, ending: Ending) -> tuple[Array, Array]:
    """The table, and the relative error that comes from where the backward run starts."""
    reversed_a, reversed_b = a[::-1].copy(), np.hstack([b[:1], b[:0:-1]])
    if ending != Ending.COMPLETE:
        reversed_a[0] = a[-1] + START_OFFSET * b[-1]
    backward = polynomials.table(reversed_a, reversed_b, points.mass, WIDE)[::-1]
    last_coupling, a, b = log_sizes(b[-1:]), a[:n], b[:n]
    forward = polynomials.table(a, b, points.mass, WIDE)
    # The product is the diagonal of the resolvent, which is largest where the eigenvector is.
    joint = np.argmax(np.nan_to_num(log_sizes(forward * backward[:n]), nan=-np.inf), axis=0)
    columns = np.arange(len(joint))
    last = forward[joint, columns] / backward[joint, columns]
    at_mass = np.where(np.arange(n)[:, None] <= joint, forward, backward[:n] * last)

    # No p_k(m) is above mass^(-1/2). That, or the decay, bounds the growing solution at the last row, and the
    # Wronskian carries the bound back to where p_k is least.
    log_bound = log_sizes(last) if ending == Ending.DECAYING else -points.log_shares / 2
    sizes = 2 * log_sizes(at_mass)
    pairs = np.logaddexp(sizes[:-1] + log_shares(a, b, points.mass), sizes[1:]) + log_sizes(b[1:])[:, None]
    least = np.where(np.arange(1, n)[:, None] >= joint, pairs, np.inf).min(axis=0)
    truncation = np.exp(last_coupling + log_sizes(last) + log_bound - least)

    y, found = points.mass + points.offset, at_mass
    if points.offset.any():
        found = at_mass + polynomials.driven(a, b, y, at_mass * points.offset, WIDE)
    for order in range(1, derivative + 1):
        found = polynomials.driven(a, b, y, found * order, WIDE)
    return found, np.zeros(len(y)) if ending == Ending.COMPLETE else truncation
