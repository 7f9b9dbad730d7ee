"""Nodes and weights: the one discrete picture of a measure that every method reads."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import gmpy2
import numpy as np

from ttrviz.core import spectrum
from ttrviz.core.arithmetic import LN2, Arithmetic, Array, Number, exp, floats, fraction, half_to_the, log, sqrt
from ttrviz.core.errors import TtrvizError
from ttrviz.core.formula.accurate import logarithms
from ttrviz.core.formula.evaluation import Points
from ttrviz.core.formula.tree import ONE, Node
from ttrviz.core.jacobi_matrix import Frame, JacobiMatrix

# A vector entry below 2^-900 is held at that size, with the rest of its exponent aside.
HIDDEN_BITS = 900
# Hidden entries may grow by this much before they would begin to count in an inner product.
HEADROOM_BITS = 300
# No polynomial of a degree within the limits can lift a weight that is this far down.
LOST_LOG_WEIGHT = -1e8


@dataclass(frozen=True, eq=False)
class Nodes:
    """Points origin + x with weights exp(level + log_weights), in `arithmetic`."""

    x: Array
    log_weights: Array
    arithmetic: Arithmetic
    origin: Fraction = Fraction(0)
    level: Fraction = Fraction(0)

    def __len__(self) -> int:
        return len(self.x)

    @staticmethod
    def of_matrix(matrix: JacobiMatrix) -> "Nodes":
        """The Gauss rule of a matrix whose b[0] is 1, in the matrix's own arithmetic."""
        arithmetic, frame = matrix.arithmetic, matrix.frame
        with arithmetic.active():
            y, log_weights = spectrum.gauss(matrix.a, matrix.b, arithmetic)
            return Nodes(y * arithmetic.number(frame.scale), log_weights, arithmetic, frame.origin, frame.log_mass)

    def only(self, chosen: Array | slice) -> "Nodes":
        return replace(self, x=self.x[chosen], log_weights=self.log_weights[chosen])

    def moved(self, shift: Fraction, scale: Fraction, log_factor: Fraction) -> "Nodes":
        with self.arithmetic.active():
            x = self.x if scale == 1 else self.x * self.arithmetic.number(scale)
        return replace(self, x=x, origin=shift + scale * self.origin, level=self.level + log_factor)

    def using(self, arithmetic: Arithmetic) -> "Nodes":
        if arithmetic == self.arithmetic:
            return self
        with arithmetic.active():
            x, log_weights = arithmetic.array(self.x), arithmetic.array(self.log_weights)
        return replace(self, x=x, log_weights=log_weights, arithmetic=arithmetic)

    def log_mass(self) -> Fraction:
        with self.arithmetic.active():
            top = self.log_weights.max()
            return self.level + fraction(top) + fraction(log(exp(self.log_weights - top).sum()))

    def frame(self, nudge: int = 0) -> Frame:
        """Units in which the mean is about 0 and the deviation about 1. A `nudge` changes every rounding."""
        with self.arithmetic.active():
            top = self.log_weights.max()
            weights = exp(self.log_weights - top)
            mass = weights.sum()
            mean = (weights * self.x).sum() / mass
            spread = sqrt((weights * (self.x - mean) ** 2).sum() / mass) or abs(mean) or mass
            power = math.ceil(float(log(spread)) / LN2)
            unit = Fraction(2) ** power
            # A centre of few digits is subtracted from most doubles exactly, and is 0 for a symmetric measure.
            centre = unit * (Fraction(round(64 * fraction(mean) / unit), 64) + Fraction(nudge, 7))
            centre = fraction(self.arithmetic.number(centre))
            return Frame(self.origin + centre, power, self.level + fraction(top) + fraction(log(mass)))

    def in_frame(self, frame: Frame) -> tuple[Array, Array]:
        """The points and the log weights in other units."""
        number = self.arithmetic.number
        with self.arithmetic.active():
            x = (self.x - number(frame.origin - self.origin)) * number(1 / frame.scale)
            return x, self.log_weights - number(frame.log_mass - self.level)


def joined(pieces: Sequence[Nodes]) -> Nodes:
    """All the nodes together, held about the origin of the heaviest piece."""
    if len(pieces) == 1:
        return pieces[0]
    heaviest = max(pieces, key=lambda piece: piece.level + fraction(piece.log_weights.max()))
    columns = [piece.in_frame(Frame(heaviest.origin, 0, heaviest.level)) for piece in pieces]
    return replace(
        heaviest, x=np.concatenate([c[0] for c in columns]), log_weights=np.concatenate([c[1] for c in columns])
    )


class Vectors:
    """A polynomial p as the vector sqrt(w_i) p(x_i), so that an integral of two is a dot product.

    `start` is p_0. Where sqrt(w) underflows, as it does where the polynomials of high degree live, an
    entry is held scaled up, though still too small to count. Call `rescale` once a step, and it is
    scaled back as the polynomials grow.
    """

    def __init__(self, nodes: Nodes, frame: Frame, arithmetic: Arithmetic) -> None:
        self.frame, self.arithmetic = frame, arithmetic
        x, log_weights = nodes.in_frame(frame)
        self._hidden: Array | None = None
        with nodes.arithmetic.active():
            half = log_weights / 2
            if not arithmetic.precise:
                depth = np.where(half > LOST_LOG_WEIGHT, -floats(half) / LN2 - HIDDEN_BITS, 0)
                if depth.max() >= 1:
                    self._hidden = np.maximum(depth, 0).astype(np.int32)
                    half = half + nodes.arithmetic.array(self._hidden) * nodes.arithmetic.number(gmpy2.const_log2())
            start = exp(half)
        with arithmetic.active():
            self.x, self.start = arithmetic.array(x), arithmetic.array(start)
        self._reach = 0.0 if self._hidden is None else 4 * float(abs(self.x).max())
        self._growth = 0.0

    def rescale(self, b: Number, *vectors: Array) -> None:
        """Rescale, in place, every vector that is still in use. `b` is what the step divided by."""
        if self._hidden is None:
            return
        step = math.log2(1 + self._reach / max(float(b), 1e-300))
        self._growth += step
        if self._growth + step < HEADROOM_BITS:
            return
        size = np.maximum(abs(vectors[0]), abs(np.atleast_2d(vectors[-1])[-1]))
        shift = np.where(size > 0, np.clip(np.frexp(size)[1] + HIDDEN_BITS, 0, self._hidden), 0)
        for vector in vectors:
            np.ldexp(vector, -shift, out=vector)
        self._hidden -= shift
        self._growth = 0.0


@dataclass(frozen=True, eq=False)
class Discretization:
    """Two independent sets of nodes for one measure, the better first.

    `doubt` is the relative error that both may share. `caveat` says what limits them, if anything is
    known to; `final` means that more bits would not help.
    """

    fine: Nodes
    coarse: Nodes
    doubt: Number = 0
    caveat: str | None = None
    final: bool = False


def log_multiplier(tree: Node, x: Array, arithmetic: Arithmetic, bits: int) -> Array:
    sign, magnitude, error = logarithms(tree, Points(x), arithmetic, half_to_the(bits + 2))
    faults = {"negative": (sign < 0) & (error < 0.5), "undefined": np.isnan(sign), "infinite": magnitude == math.inf}
    for what, where in faults.items():
        if where.any():
            raise TtrvizError(f"The multiplier is {what} at x = {float(x[where][0]):.6g}.", "formula")
    with arithmetic.active():
        return np.where((sign > 0) & (error < 0.5), magnitude, arithmetic.number(-math.inf))


def multiplied(nodes: Nodes, tree: Node, bits: int) -> Nodes:
    """Nodes about the origin 0, times a formula. Those at its zeros drop out."""
    if tree == ONE:
        return nodes
    factors = log_multiplier(tree, nodes.x, nodes.arithmetic, bits)
    with nodes.arithmetic.active():
        return replace(nodes, log_weights=nodes.log_weights + factors).only(factors > -math.inf)
