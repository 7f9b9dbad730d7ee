"""The twisted factorizations of spectrum.py for a matrix of wide numbers, by the kernels."""

import gmpy2
import numpy as np

from ttrviz import kernels
from ttrviz.core.arithmetic import WIDE, Array, floats, log
from ttrviz.core.checkpoints import slices
from ttrviz.core.wide import WideArray
from ttrviz.kernels.layout import LANES

STAGE = "Gauss rule"
# A weight is off by about its node's error over the gap to the next node. This leaves a double 17 bits to spare.
SETTLED = 2.0**-70
# Each correction at least doubles the digits, so this many reach the rounding of the kernels from any start.
MAX_PASSES = 5
# A quick step that is larger than this share of the gap is heading elsewhere, and is not taken.
MAX_QUICK_STEP = 1e-6


class CompiledTwists:
    """Use it while WIDE is active, for a matrix that `fits_kernels`."""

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
