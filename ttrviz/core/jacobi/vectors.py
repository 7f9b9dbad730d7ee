"""Polynomials as vectors on a set of nodes: the input of SP, PC and LZ."""

import math

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import LN2, Arithmetic, Array, Number, exp, floats
from ttrviz.core.jacobi.matrix import Frame
from ttrviz.core.nodes import NEGLIGIBLE_LOG_WEIGHT, Nodes
from ttrviz.kernels.layout import SMALLEST_ENTRY_BITS

# Entries that are held too large may grow by this many bits before they would begin to count in an inner product.
HEADROOM_BITS = 300
# Keeps the bound on a step's growth finite when a method is about to break down.
SMALLEST_DIVISOR = 1e-300


class Vectors:
    """A polynomial p as the vector sqrt(w_i) p(x_i), so that the integral of a product is a dot product.

    `x` are the nodes in the units of `frame`, and `start` is p_0. Where sqrt(w) underflows, as it does
    where the polynomials of high degree live, an entry is held scaled up, though still too small to
    count. Call `rescale` once a step, and it is scaled back as the polynomials grow.
    """

    def __init__(self, nodes: Nodes, frame: Frame, arithmetic: Arithmetic) -> None:
        self.frame, self.arithmetic = frame, arithmetic
        x, log_weights = nodes.in_frame(frame)
        # The power of two by which each entry is held too large; None where none is.
        self._excess: Array | None = None
        with nodes.arithmetic.active():
            log_start = log_weights / 2
            if not arithmetic.precise:
                rough = floats(log_start)
                depth = np.where(rough > NEGLIGIBLE_LOG_WEIGHT, -rough / LN2 - SMALLEST_ENTRY_BITS, 0)
                if depth.max() >= 1:
                    self._excess = np.maximum(depth, 0).astype(np.int32)
                    log_two = nodes.arithmetic.number(gmpy2.const_log2())
                    log_start = log_start + nodes.arithmetic.array(self._excess) * log_two
            start = exp(log_start)
        with arithmetic.active():
            self.x, self.start = arithmetic.array(x), arithmetic.array(start)
        # |x - a| + b is at most this, so one step multiplies an entry by no more than this over b.
        self._step_bound = 0.0 if self._excess is None else 4 * float(abs(self.x).max())
        self._bits_grown = 0.0

    def excess_bits(self) -> Array:
        """For a kernel, which rescales by itself: each entry's excess as a double, or nothing if none has any."""
        return np.zeros(0) if self._excess is None else self._excess.astype(float)

    def rescale(self, b: Number, *vectors: Array) -> None:
        """Rescale, in place, every vector that is still in use, the newest first. `b` is what the step divided by."""
        if self._excess is None:
            return
        step_bits = math.log2(1 + self._step_bound / max(float(b), SMALLEST_DIVISOR))
        self._bits_grown += step_bits
        if self._bits_grown + step_bits < HEADROOM_BITS:
            return
        newest, previous = vectors[0], np.atleast_2d(vectors[-1])[-1]
        size = np.maximum(abs(newest), abs(previous))
        shift = np.where(size > 0, np.clip(np.frexp(size)[1] + SMALLEST_ENTRY_BITS, 0, self._excess), 0)
        for vector in vectors:
            np.ldexp(vector, -shift, out=vector)
        self._excess -= shift
        self._bits_grown = 0.0
