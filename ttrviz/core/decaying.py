"""The polynomials at and near a mass, where they decay and the forward recurrence magnifies every error.

At the mass m, p_k(m) is square-summable. So past its peak it is the solution that the recurrence gives when it is run
backwards from far beyond n (Miller's algorithm), and the two runs are joined as in a twisted factorization. Then
p_k(y) - p_k(m) and the derivatives grow with k, and can be run forwards. None of this needs more digits in the matrix.

Call these where WIDE is active.
"""

from typing import NamedTuple

import numpy as np

from ttrviz.core import polynomials
from ttrviz.core.arithmetic import WIDE, Array
from ttrviz.core.jacobi_matrix import JacobiMatrix
from ttrviz.core.sensitivity import log_shares, log_sizes

# The backward run starts as if the last diagonal entry were off by this share of its b. Without that, symmetry could
# keep the decaying solution out of it altogether.
START_OFFSET = 0.37
# At an isolated mass, p_k rises in one step by about b over the gap at most. This factor allows for chance.
MAX_RISE = 100


class NearMasses(NamedTuple):
    """Each point is `mass` + `offset`. `log_shares` are those of the masses in the whole measure.

    `gaps` are at most the distances from the masses to the rest of the measure.
    """

    mass: Array
    offset: Array
    log_shares: Array
    gaps: Array


def near_masses(
    matrix: JacobiMatrix, errors: Array, points: NearMasses, n: int, derivative: int, is_complete: bool
) -> tuple[Array, Array]:
    """The first n rows of `polynomials.table`, and the error of each column on the scale of neighbouring rows.

    `errors` are the relative errors of the rows of the matrix, which has n or more. It `is_complete` if it has one
    for every mass of the measure.
    """
    a, b, other = matrix.a, matrix.b, matrix.perturbed(errors)
    found, truncation = _table(a, b, points, n, derivative, is_complete)
    again, _ = _table(other.a, other.b, points, n, derivative, is_complete)

    scales = log_sizes(found)
    scales[1:] = np.maximum(scales[1:], scales[:-1] + log_shares(a[:n], b[:n], points.mass))
    # The rows below the order of the derivative are exactly 0.
    differences = (log_sizes(found - again) - scales)[derivative:].max(axis=0)
    return found, np.nan_to_num(np.exp(differences) + truncation, nan=np.inf, posinf=np.inf)


def _table(a: Array, b: Array, points: NearMasses, n: int, derivative: int, is_complete: bool) -> tuple[Array, Array]:
    """The table, and the relative error that comes from where the backward run starts."""
    reversed_a, reversed_b = a[::-1].copy(), np.hstack([b[:1], b[:0:-1]])
    if not is_complete:
        reversed_a[0] = a[-1] + START_OFFSET * b[-1]
    backward = polynomials.table(reversed_a, reversed_b, points.mass, WIDE)[::-1]
    last_coupling, a, b = log_sizes(b[-1:]), a[:n], b[:n]
    forward = polynomials.table(a, b, points.mass, WIDE)
    # The product is the diagonal of the resolvent, which is largest where the eigenvector is.
    joint = np.argmax(np.nan_to_num(log_sizes(forward * backward[:n]), nan=-np.inf), axis=0)
    columns = np.arange(len(joint))
    last = forward[joint, columns] / backward[joint, columns]
    at_mass = np.where(np.arange(n)[:, None] <= joint, forward, backward[:n] * last)

    # The first p_k(m) past the matrix is below mass^(-1/2), and not far above the one before. That bounds the growing
    # solution there, and the Wronskian carries the bound back to where p_k is least.
    log_rise = np.log(MAX_RISE) + np.maximum(last_coupling - np.log(points.gaps), 0)
    log_bound = np.minimum(-points.log_shares / 2, log_sizes(last) + log_rise)
    sizes = 2 * log_sizes(at_mass)
    pairs = np.logaddexp(sizes[:-1] + log_shares(a, b, points.mass), sizes[1:]) + log_sizes(b[1:])[:, None]
    least = np.where(np.arange(1, n)[:, None] >= joint, pairs, np.inf).min(axis=0)
    truncation = np.exp(last_coupling + log_sizes(last) + log_bound - least)

    y, found = points.mass + points.offset, at_mass
    if points.offset.any():
        found = at_mass + polynomials.driven(a, b, y, at_mass * points.offset, WIDE)
    for order in range(1, derivative + 1):
        found = polynomials.driven(a, b, y, found * order, WIDE)
    return found, np.zeros(len(y)) if is_complete else truncation
