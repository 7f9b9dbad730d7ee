"""Eigenvalues and eigenvectors of a Jacobi matrix, with every component accurate relative to itself.

An eigenvector from a library is accurate only next to its largest component, and the forward
recurrence is unstable at an isolated mass. The twisted factorization (Parlett and Dhillon, 1997) has
neither fault: it runs the pivots of J - x from both ends and joins them where the residual is least.

Here `a` is the diagonal and `b[1:]` the off-diagonal. Call these where `arithmetic` is active.
"""

from collections.abc import Iterator
from typing import NamedTuple

import gmpy2
import numpy as np

from ttrviz import kernels
from ttrviz.core.arithmetic import DOUBLE, WIDE, Arithmetic, Array, Number, floats, log, sqrt
from ttrviz.core.checkpoints import checkpoint, slices
from ttrviz.core.wide import WideArray
from ttrviz.kernels.layout import LANES, MAX_KERNEL_SIZE

# Matrix entries held at once, which keeps the memory linear in n.
BLOCK_ENTRIES = 400_000
# Beyond this spread of the b's, only bisection finds the small eigenvalues to their own precision.
GRADED = 1e5
# Up to this size NumPy's dense solver is as quick, and spares importing SciPy.
MAX_DENSE = 64
# Newton's method needs a start whose error is this small beside the gap to the next eigenvalue.
SEPARATED = 1e-4
# What takes the place of wide numbers for a matrix that does not fit the kernels.
FALLBACK = Arithmetic(WIDE.bits)
# Bisection squares the entries, which must not overflow.
MAX_BISECTED_ENTRY = 1e150
# An eigenvalue in doubles is within this many roundings of the largest, for each row of the matrix.
ROUNDINGS_PER_ROW = 64
# A start that is SEPARATED has about this many right bits after one correction.
BITS_AFTER_ONE_CORRECTION = 20
# A weight is off by about its node's error over the gap to the next node. This leaves a double 17 bits to spare.
SETTLED = 2.0**-70
# Each correction at least doubles the digits, so this many reach the rounding of the kernels from any start.
MAX_PASSES = 5
# A quick step that is larger than this share of the gap is heading elsewhere, and is not taken.
MAX_QUICK_STEP = 1e-6

STAGE = "Gauss rule"


class _Twist(NamedTuple):
    """For each eigenvalue: its corrected value, its log weight and, as a column, an eigenvector."""

    x: Array
    log_weights: Array
    vectors: Array


def fits_kernels(a: Array, b: Array) -> bool:
    """Whether the entries of a matrix leave the kernels, which hold no exponents, room for products and quotients."""
    diagonal, off_diagonal = floats(a), floats(b)
    largest = max(abs(diagonal).max(initial=0), off_diagonal.max(initial=0))
    return bool(largest < MAX_KERNEL_SIZE and off_diagonal.min(initial=1) > 1 / MAX_KERNEL_SIZE)


def eigenvalues(a: Array, b: Array) -> Array:
    """All eigenvalues in double precision, ascending."""
    diagonal, off = floats(a), floats(b[1:])
    if len(a) == 1:
        return diagonal
    scale = np.ldexp(1.0, int(np.frexp(off)[1].mean()))
    graded = off.max() > GRADED * off.min() and off.max() < MAX_BISECTED_ENTRY * scale
    if len(a) <= MAX_DENSE and not graded:
        return scale * np.linalg.eigvalsh(np.diag(diagonal / scale) + np.diag(off / scale, -1))
    from scipy.linalg import eigvalsh_tridiagonal

    if graded:
        return scale * eigvalsh_tridiagonal(diagonal / scale, off / scale, lapack_driver="stebz", tol=DOUBLE.tiny)
    return scale * eigvalsh_tridiagonal(diagonal / scale, off / scale, lapack_driver="sterf")


def crowding(nodes: Array, entry_size: Number) -> float:
    """The largest ratio of a node's size to its gap: what a rounding of J is multiplied by in a weight.

    `entry_size` is that of the first row of J, whose rounding even a node at 0 feels.
    """
    if len(nodes) < 2:
        return 1.0
    size = np.maximum(abs(nodes[1:]), abs(nodes[:-1])) + entry_size
    with np.errstate(all="ignore"):
        return float((size / abs(np.diff(nodes))).max())


def gauss(a: Array, b: Array, arithmetic: Arithmetic, start: Array) -> tuple[Array, Array]:
    """The nodes, and the logarithms of weights that sum to 1. `start` are the `eigenvalues`."""
    if arithmetic == WIDE and not fits_kernels(a, b):
        with FALLBACK.active():
            x, log_weights = gauss(FALLBACK.array(a), FALLBACK.array(b), FALLBACK, start)
        return WIDE.array(x), WIDE.array(log_weights)
    is_crowded = len(a) > 1 and crowding(start, abs(float(a[0])) + float(b[1])) * DOUBLE.eps > SEPARATED
    x = _bisected(a, b, start, arithmetic) if is_crowded else arithmetic.array(start)
    if arithmetic == WIDE:
        return CompiledTwists(a, b).gauss(x)
    # Each Rayleigh correction at least doubles the digits. The last pass only gives the weights.
    passes = 2 + max(int(np.log2(arithmetic.bits / BITS_AFTER_ONE_CORRECTION)), 0)
    log_weights = arithmetic.full(len(a))
    for block in blocks(len(a), len(a)):
        checkpoint(STAGE, block.start, len(a))
        for _ in range(passes):
            x[block], log_weights[block], _ = _twist(a, b, x[block], arithmetic)
    return x, log_weights


def project(a: Array, b: Array, nodes: Array, values: Array) -> Array:
    """sum_j w_j p_k(x_j) values_j for each k, where (x, w) is the Gauss rule of a wide matrix and has mass 1."""
    total = 0
    for block, vectors in _eigenvectors(a, b, nodes):
        checkpoint("expansion", block.start, len(a))
        total = total + values[..., block] @ (vectors * vectors[:, :1])
    return np.asarray(total)


def _eigenvectors(a: Array, b: Array, nodes: Array) -> Iterator[tuple[slice, Array]]:
    """Blocks of nodes, each with its unit eigenvectors as rows of doubles."""
    if fits_kernels(a, b):
        twists = CompiledTwists(a, b)
        yield from ((block, twists.eigenvectors(nodes[block])) for block in blocks(len(a), len(a)))
        return
    for block in blocks(len(a), len(a)):
        with FALLBACK.active():
            twist = _twist(FALLBACK.array(a), FALLBACK.array(b), FALLBACK.array(nodes[block]), FALLBACK)
            vectors = floats(twist.vectors / sqrt((twist.vectors * twist.vectors).sum(axis=0))).T
        yield block, vectors


def blocks(columns: int, rows: int) -> list[slice]:
    """Slices of the columns of a table, each small enough to hold at once."""
    width = max(BLOCK_ENTRIES // rows, 1)
    return [slice(start, start + width) for start in range(0, columns, width)]


def _pivots(shifted: Array, b_squared: Array, floor: Array) -> Array:
    """The pivots of J - x from the top down, with a column for each x."""
    pivots = shifted.copy()
    for k in range(len(pivots)):
        checkpoint()
        if k:
            pivots[k] -= b_squared[k - 1] / pivots[k - 1]
        if not pivots[k].all():
            pivots[k, pivots[k] == 0] = floor[k]
    return pivots


def _floor(b: Array, arithmetic: Arithmetic) -> Array:
    """What stands in for a pivot that is exactly zero."""
    return np.hstack([b[1:], b[-1:]]) * arithmetic.eps**2


def _twist(a: Array, b: Array, x: Array, arithmetic: Arithmetic) -> _Twist:
    """In gmpy2 numbers."""
    shifted = a[:, None] - x
    b_squared, floor = b[1:] * b[1:], _floor(b, arithmetic)
    down = _pivots(shifted, b_squared, floor)
    up = _pivots(shifted[::-1], b_squared[::-1], floor[::-1])[::-1]
    residuals = down + up - shifted
    joint = np.argmin(abs(residuals), axis=0)
    before = np.arange(len(a) - 1)[:, None] < joint
    one = arithmetic.number(1)
    rising = np.where(before, -b[1:, None] / down[:-1], one)
    falling = np.where(before, one, -b[1:, None] / up[1:])
    vectors = arithmetic.full(shifted.shape, 1)
    vectors[:-1] = np.cumprod(rising[::-1], axis=0)[::-1]
    vectors[1:] *= np.cumprod(falling, axis=0)
    norm_squared = (vectors * vectors).sum(axis=0)
    correction = residuals[joint, np.arange(len(x))] / norm_squared
    return _Twist(x + correction, log(vectors[0] * vectors[0] / norm_squared), vectors)


def _bisected(a: Array, b: Array, start: Array, arithmetic: Arithmetic) -> Array:
    """Eigenvalues too close for doubles to tell apart, separated by counting negative pivots."""
    radius = arithmetic.number(ROUNDINGS_PER_ROW * len(a) * DOUBLE.eps * abs(start).max())
    low, high = arithmetic.array(start) - radius, arithmetic.array(start) + radius
    b_squared, floor, rank = b[1:] * b[1:], _floor(b, arithmetic), np.arange(len(a))
    for _ in range(arithmetic.bits):
        middle = (low + high) / 2
        if ((high - low)[1:] + (high - low)[:-1] < SEPARATED**2 * np.diff(middle)).all():
            break
        for block in blocks(len(a), len(a)):
            below = (_pivots(a[:, None] - middle[block], b_squared, floor) < 0).sum(axis=0) > rank[block]
            high[block] = np.where(below, middle[block], high[block])
            low[block] = np.where(below, low[block], middle[block])
    return (low + high) / 2


class CompiledTwists:
    """The same factorizations by the kernels, for a matrix of wide numbers that `fits_kernels`."""

    def __init__(self, a: Array, b: Array) -> None:
        self._n, self._a, self._b = len(a), a.pairs(), b.pairs()
        # Fresh memory is slow to touch, so all calls share these two tables.
        self._scratch = np.empty((2, 2 * len(a) * LANES))

    def gauss(self, start: Array) -> tuple[Array, Array]:
        """All the nodes, from rough ones in ascending order, and the logarithms of weights that sum to 1."""
        spacings = floats(np.diff(start))
        gaps = np.minimum(np.r_[np.inf, spacings], np.r_[spacings, np.inf])
        steps = self._quick_steps(start)
        x = start + np.where(abs(steps) < MAX_QUICK_STEP * gaps, steps, 0)
        weights, exponents, pending = np.empty((2, self._n)), np.empty(self._n), np.arange(self._n)
        for _ in range(MAX_PASSES):
            steps, weights[:, pending], exponents[pending] = self._pass(x[pending])
            x[pending] += steps
            pending = pending[abs(steps) > SETTLED * gaps[pending]]
            if not len(pending):
                break
        return x, log(WideArray.of_pairs(weights)) + exponents * WIDE.number(gmpy2.const_log2())

    def eigenvectors(self, nodes: Array) -> Array:
        """The unit eigenvector of each node, as a row of doubles."""
        vectors = np.empty((len(nodes), self._n))
        self._twist(nodes, vectors)
        return vectors

    def _quick_steps(self, x: Array) -> Array:
        steps = np.empty(len(x))
        for first, stop in slices(len(x), self._n, STAGE, LANES):
            kernels.newton_steps(self._a, self._b, x[first:stop].pairs(), self._scratch[0], steps[first:stop])
        return steps

    def _pass(self, x: Array) -> list[Array]:
        """What `_twist` gives, a slice at a time."""
        parts = [self._twist(x[first:stop], np.empty((0, 0))) for first, stop in slices(len(x), self._n, STAGE, LANES)]
        return [np.hstack(column) for column in zip(*parts)]

    def _twist(self, x: Array, vectors: Array) -> tuple[Array, Array, Array]:
        """The corrections to x, and the mantissas and the exponents of the weights before those corrections."""
        steps, weights, exponents = np.empty(len(x)), np.empty((2, len(x))), np.empty(len(x))
        kernels.twisted_factorization(self._a, self._b, x.pairs(), self._scratch, steps, weights, exponents, vectors)
        return steps, weights, exponents
