"""Measurements of why a method fails: conditioning, lost orthogonality, and what more bits buy."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.linalg import eigh_tridiagonal

from ttrviz.analysis import errors
from ttrviz.analysis.reference import working_reference
from ttrviz.api.coefficients import recurrence
from ttrviz.api.measure import Measure, parts_of
from ttrviz.api.recurrence import Recurrence
from ttrviz.core.arithmetic import DOUBLE_BITS, HARDWARE, Array, Number, arithmetic_of, floats
from ttrviz.core.caches import cached
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.jacobi_matrix import Frame
from ttrviz.core.numbers import nearest_double
from ttrviz.core.steps import collect
from ttrviz.core.vectors import Vectors
from ttrviz.discretize.parts import discretize
from ttrviz.methods.lanczos import lanczos
from ttrviz.methods.stieltjes import stieltjes

# A coefficient with a larger error than this has no useful digit.
RUINED = 1e-2
PRECISIONS = (11, 16, 24, 32, 43, 53, 80, 113, 160, 224, 320, 512)


def hankel_condition(reference: Recurrence, sizes: list[int], unit_diagonal: bool = True) -> Array:
    """The 2-norm condition number of the Hankel matrix of each size, even far beyond 1e16.

    H = L L^T, where row k of L expands x^k in the p_j, and row k of its inverse expands p_k in powers
    of x. Both follow from the recurrence, and only their largest singular values are needed.
    Scaled to a unit diagonal, the number does not depend on the unit of x and predicts the digits lost.
    """
    n = max(sizes)
    a, b = reference.solution.matrix.first(n).in_frame(Frame(), HARDWARE)
    L, inverse = np.zeros((2, n, n), np.longdouble)
    L[0, 0] = inverse[0, 0] = 1
    with np.errstate(all="ignore"):
        for k in range(n - 1):
            L[k + 1] = a * L[k]
            L[k + 1, 1:] += b[1:] * L[k, :-1]
            L[k + 1, :-1] += b[1:] * L[k, 1:]
            inverse[k + 1] = (np.r_[0, inverse[k, :-1]] - a[k] * inverse[k] - b[k] * inverse[k - 1] * (k > 0)) / b[
                k + 1
            ]
        if unit_diagonal:
            lengths = np.sqrt((L * L).sum(axis=1))
            L, inverse = L / lengths[:, None], inverse * lengths
        return floats([(_norm(L[:size, :size]) * _norm(inverse[:size, :size])) ** 2 for size in sizes])


def _norm(matrix: Array) -> Number:
    checkpoint()
    top = abs(matrix).max()
    return top * np.linalg.norm(floats(matrix / top), 2) if np.isfinite(top) else math.inf


def most_settled(reference: Recurrence, k: int) -> tuple[float, float]:
    """The zero of p_k that has converged furthest, and its residual beside the size of the matrix.

    Paige showed that Stieltjes's vectors lose orthogonality in proportion to 1 / residual.
    """
    matrix = reference.solution.matrix
    a, b = floats(matrix.a[:k]), floats(matrix.b[1 : k + 1])
    zeros, vectors = eigh_tridiagonal(a, b[: k - 1])
    best = int(np.argmin(abs(vectors[-1])))
    place = nearest_double(matrix.frame.origin) + nearest_double(matrix.frame.scale) * zeros[best]
    place = place if abs(place) > 1e-13 * abs(nearest_double(matrix.frame.origin)) else 0.0
    return float(place), float(abs(vectors[-1, best]) * b[-1] / max(abs(a).max(), b.max()))


class _Recorded(Vectors):
    """Vectors that keep each new polynomial as the method hands it over for rescaling."""

    kept: list[Array]

    def rescale(self, b: Number, *vectors: Array) -> None:
        super().rescale(b, *vectors)
        self.kept.append(vectors[0].copy())


def lost_orthogonality(mu: Measure, n: int, bits: int) -> dict[str, Array]:
    """For SP and LZ: the largest inner product of p_k, as computed on the nodes, with an earlier one."""
    nodes = discretize(parts_of(mu), n, bits).fine
    found = {}
    for key in ("sp", "lz"):
        vectors = _Recorded(nodes, nodes.frame(), arithmetic_of(bits))
        vectors.kept = [vectors.start]
        collect(stieltjes(vectors) if key == "sp" else lanczos(vectors, n), n, vectors.frame, vectors.arithmetic)
        basis = np.array(vectors.kept) if bits > DOUBLE_BITS else floats(vectors.kept)
        found[key] = np.full(n, np.nan)
        with vectors.arithmetic.active():
            for k in range(1, len(basis)):
                checkpoint("inner products", k, n)
                found[key][k] = abs(floats(basis[:k] @ basis[k])).max()
    return found


@cached(256)
def reach(mu: Measure, n: int, key: str, bits: int) -> int:
    """The first index at which a method breaks down or has no useful digit; n if there is none."""
    result = recurrence(mu, n, key, bits)
    return first_ruined(errors.relative(result, working_reference(mu, n)))


def first_ruined(found: Array) -> int:
    return int(np.argmin(np.r_[found <= RUINED, False]))


def reach_by_bits(mu: Measure, n: int, key: str) -> Iterator[tuple[int, int]]:
    """(bits, reach) at rising precision, until the method gets through in doubles or more."""
    for bits in PRECISIONS:
        yield bits, (found := reach(mu, n, key, bits))
        if found == n and bits >= DOUBLE_BITS:
            return
