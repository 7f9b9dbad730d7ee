"""Where the forward recurrence loses digits, how many, and what to run there instead.

A relative error e in row j of the matrix turns the pair (p_k, p_{k+1}) by about e |row j| p_j^2 over
b_{k+1} (p_k^2 + p_{k+1}^2), by the Wronskian. The *growth* at a point is the largest sum of that over j, for e = 1.
It is a small multiple of n where p_k oscillates or rises, and huge where p_k decays, as at a mass.

At a mass m, p_k(m) is square-summable. So past its peak it is the solution that the recurrence gives when it is run
backwards from far beyond n (Miller's algorithm), and the two runs are joined as in a twisted factorization. Then
p_k(y) - p_k(m) and the derivatives grow with k, and can be run forwards. None of this needs more digits in the matrix.

Here `a` and `b` are wide numbers. Call these where WIDE is active.
"""

from typing import NamedTuple

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, WIDE, Arithmetic, Array, floats, is_precise, log
from ttrviz.core.jacobi import polynomials, spectrum
from ttrviz.core.jacobi.matrix import JacobiMatrix

# The distances and the growths that screen the points are right only to a small factor, for which this allows.
SCREENING_MARGIN = 16
# Values between this and its inverse can be squared and summed in doubles, whatever the entries of the matrix.
MAX_SQUARED = 1e100
# The backward run starts as if the last diagonal entry were off by this share of its b. Without that, symmetry could
# keep the decaying solution out of it altogether.
START_OFFSET = 0.37
# At an isolated mass, p_k rises in one step by about b over the gap at most. This factor allows for chance.
MAX_RISE = 100


def sensitive_points(matrix: JacobiMatrix, y: Array, least: float) -> tuple[Array, Array]:
    """The indexes of the y at which the growth is above `least`, and its logarithm at each."""
    wide = matrix.using(WIDE)
    near = np.flatnonzero(_may_be_sensitive(matrix, floats(y), least))
    growth = _log_growth_at(wide.a, wide.b, y[near])
    is_sensitive = growth > np.log(least)
    return near[is_sensitive], growth[is_sensitive]


def reach(matrix: JacobiMatrix, log_growth: Array) -> Array:
    """How far a point with this growth may be from an eigenvalue: its p_k are an eigenvector but for that residual."""
    largest = _row_sizes(floats(matrix.a), floats(matrix.b)).max()
    return largest * (
        SCREENING_MARGIN * np.exp(-log_growth / 2) + spectrum.ROUNDINGS_PER_ROW * len(matrix) * DOUBLE.eps
    )


def _may_be_sensitive(matrix: JacobiMatrix, y: Array, least: float) -> Array:
    """A screen that costs next to nothing for each point. A very long matrix gets none: its eigenvalues take n^2."""
    wide = matrix.using(WIDE)
    if len(matrix) > limits.MAX_N or not spectrum.fits_kernels(wide.a, wide.b):
        return np.isfinite(y)
    centres, b = matrix.rough_eigenvalues, floats(wide.b)
    is_graded = abs(centres).max() > spectrum.GRADED * b[1:].min()
    if len(y) > len(centres) and not is_graded:
        # The growth near an eigenvalue is hardly more than at it.
        growth = _log_growth_at(wide.a, wide.b, WIDE.array(centres))
        centres = centres[growth > np.log(min(least, 1 / DOUBLE.eps) / SCREENING_MARGIN)]
    if not len(centres):
        return np.full(len(y), False)
    radius = reach(wide, np.log(least))
    return np.searchsorted(centres, y - radius) < np.searchsorted(centres, y + radius)


def _log_growth_at(a: Array, b: Array, y: Array) -> Array:
    found = np.empty(len(y))
    rough_a, rough_b = floats(a), floats(b)
    fits = spectrum.fits_kernels(a, b)
    for block in spectrum.blocks(len(y), len(a)):
        p = polynomials.values(a, b, WIDE.number(1), y[block])
        squares = p * p
        totals = np.cumsum(_row_sizes(rough_a, rough_b)[:-1, None] * squares[:-1], axis=0)
        coupling = rough_b[1:, None]
        share = coupling / (abs(floats(y[block]) - rough_a[1:, None]) + coupling)
        growth = np.log((totals / (coupling * (share * squares[:-1] + squares[1:]))).max(axis=0))
        overflows = ~(squares.max(axis=0) < MAX_SQUARED**2) | ~np.isfinite(growth) | (not fits)
        if overflows.any():
            far = y[block][overflows]
            growth[overflows] = log_growth(a, b, far, polynomials.table(a, b, far, WIDE))
        found[block] = growth
    return found


def log_growth(a: Array, b: Array, y: Array, table: Array) -> Array:
    """The logarithm of the growth at each y, from a table of p_k. All may be of any arithmetic, which is active."""
    log_squares, log_coupling = 2 * log_sizes(table), log_sizes(b[1:])[:, None]
    rows = abs(a[:-1]) + b[1:]
    rows[1:] = rows[1:] + b[1:-1]
    totals = np.logaddexp.accumulate(log_sizes(rows)[:, None] + log_squares[:-1], axis=0)
    pairs = np.logaddexp(log_shares(a, b, y) + log_squares[:-1], log_squares[1:])
    return np.fmax.reduce(totals - log_coupling - pairs, axis=0, initial=-np.inf)


def log_shares(a: Array, b: Array, y: Array) -> Array:
    """How far p_{k+1} may fall below p_k by decay alone. If it is smaller still, it is near a zero."""
    return log_sizes(b[1:, None] / (abs(y - a[1:, None]) + b[1:, None]))


def log_sizes(values: Array) -> Array:
    """log |values| as doubles, for wide or gmpy2 numbers of any size."""
    if is_precise(values):
        short = Arithmetic(DOUBLE_BITS)
        with short.active():
            return floats(log(abs(values)))
    found = np.log(abs(floats(values)))
    out_of_range = ~(abs(found) < -DOUBLE.log_tiny)
    if out_of_range.any():
        found[out_of_range] = floats(log(abs(values[out_of_range])))
    return found


def _row_sizes(a: Array, b: Array) -> Array:
    return abs(a) + np.r_[0, b[1:]] + np.r_[b[1:], 0]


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
    found, truncation = _decaying_table(a, b, points, n, derivative, is_complete)
    again, _ = _decaying_table(other.a, other.b, points, n, derivative, is_complete)

    scales = log_sizes(found)
    scales[1:] = np.maximum(scales[1:], scales[:-1] + log_shares(a[:n], b[:n], points.mass))
    # The rows below the order of the derivative are exactly 0.
    differences = (log_sizes(found - again) - scales)[derivative:].max(axis=0)
    return found, np.nan_to_num(np.exp(differences) + truncation, nan=np.inf, posinf=np.inf)


def _decaying_table(
    a: Array, b: Array, points: NearMasses, n: int, derivative: int, is_complete: bool
) -> tuple[Array, Array]:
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
