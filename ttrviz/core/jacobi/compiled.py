"""Calling the kernels on wide arrays, a slice of the work at a time, with a checkpoint between slices."""

import math

import numpy as np

from ttrviz import kernels
from ttrviz.core.arithmetic import WIDE, Array
from ttrviz.core.checkpoints import slices
from ttrviz.core.jacobi.matrix import JacobiMatrix
from ttrviz.core.jacobi.vectors import Vectors
from ttrviz.core.wide import WideArray
from ttrviz.kernels import layout
from ttrviz.kernels.layout import MAX_KERNEL_SIZE

# Plain rotations hold no exponents. A weight or a b^2 above this leaves room for their products and quotients.
MIN_ROTATED_WEIGHT = 2.0**-600
# The widest vector unit takes this many rows at once. Rows left over would cost more than some that are not needed.
ROWS_TOGETHER = 8


def stieltjes(mu: Vectors, n: int, stage: str) -> JacobiMatrix:
    """What methods/stieltjes.py gives, for vectors of wide numbers."""
    x, p = mu.x.pairs(), mu.start.pairs()
    previous, excess = np.zeros_like(p), mu.excess_bits()
    a, b = np.zeros((2, n)), np.zeros((2, n + 1))
    b[0, 0] = 1
    count = n
    for first, stop in slices(n, len(mu.x), stage):
        reached = kernels.stieltjes_steps(x, p, previous, excess, first, stop, a, b)
        if reached < stop:
            count = reached + 1
            break
    cause = None if count == n else "b² is not a positive double"
    return JacobiMatrix(WideArray.of_pairs(a[:, :count]), WideArray.of_pairs(b[:, :count]), mu.frame, WIDE, cause)


def rotations(x: Array, w: Array, n: int, stage: str) -> tuple[Array, Array]:
    """The a and the b^2 that quadrature/matrices/rotations.py gives, for wide numbers."""
    places, weights = x.pairs(), w.pairs()
    if weights[0].min() > MIN_ROTATED_WEIGHT and abs(places[0]).max() < MAX_KERNEL_SIZE:
        rows = min(ROWS_TOGETHER * math.ceil(n / ROWS_TOGETHER), len(x))
        diagonal, coupling = places[:, :rows].copy(), np.zeros((2, rows))
        for first, stop in slices(len(x), n, stage, layout.TILE):
            kernels.add_points(places, weights, first, stop, diagonal, coupling)
        diagonal, coupling = diagonal[:, :n], coupling[:, :n]
        if np.isfinite(diagonal).all() and coupling[0].min() > MIN_ROTATED_WEIGHT:
            return WideArray.of_pairs(diagonal), WideArray.of_pairs(coupling)
    # Some number is near the limits of a double, so every one needs its exponent.
    a, b_squared = x[:n].copy(), WIDE.full(n)
    places, weights = x.parts.ravel(), w.parts.ravel()
    for first, stop in slices(len(x), n, stage):
        kernels.add_wide_points(places, weights, first, stop, a.parts.ravel(), b_squared.parts.ravel())
    return a, b_squared
