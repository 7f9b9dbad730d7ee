"""Panels: stretches of an arm, each with two Gauss rules of different order."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from ttrviz.core.arithmetic import DOUBLE_BITS, Arithmetic, Array, exp, expm1, log, unit_roundoff, wider_than
from ttrviz.discretize.adaptive.density import Arm, Density, refuse_values
from ttrviz.discretize.adaptive.rules import gauss_jacobi

# A panel whose ends differ by more than this factor in distance from the anchor is mapped to u.
WIDEST_LINEAR = math.log(8)


@dataclass(frozen=True)
class Orders:
    """The two rules of a panel, and what the coarser can integrate to the last bit."""

    coarse: int
    fine: int
    zeros: float
    width: float

    @staticmethod
    def for_bits(bits: int) -> "Orders":
        # Finding a rule costs the square of its order, so at many bits more panels are cheaper.
        coarse = 2 * math.ceil(min(0.3 * bits + 16, bits / 6 + 85) / 2)
        # Gauss's error falls like rho^(-2 order), for an integrand analytic in the ellipse rho.
        rho = 2 ** (bits / (2 * coarse))
        zeros = 0.8 * 4 * coarse / (math.e * math.pi * rho)
        width = 2 * math.log((1.25 * rho + 1) / (1.25 * rho - 1))
        return Orders(coarse, coarse + 2 * max(4, coarse // 16), zeros, width)


@dataclass(frozen=True)
class Panel:
    """lo < u < hi on an arm. With lo = -inf it touches the anchor, and its rules are for t^exponent."""

    arm: Arm
    lo: float
    hi: float
    exponent: Fraction = Fraction(0)
    retreat: float = math.log(4)

    @property
    def is_linear(self) -> bool:
        return self.lo == -math.inf or self.hi - self.lo <= WIDEST_LINEAR

    def split(self, parts: int, width: float) -> list["Panel"]:
        """Smaller panels, or none if the panel is as small as it can be."""
        if self.lo == -math.inf:
            # An end that keeps failing is not smooth after all, so each retreat is twice the last.
            edge = self.hi - self.retreat
            end = Panel(self.arm, -math.inf, edge, self.exponent, 2 * self.retreat)
            return [end, *between(self.arm, doubling(self.hi, edge, width))]
        shares = np.arange(1, parts) / parts
        if self.hi - self.lo < 1:
            inner = self.lo + np.log1p(shares * math.expm1(self.hi - self.lo))
        else:
            inner = self.lo + shares * (self.hi - self.lo)
        edges = [self.lo, *inner.tolist(), self.hi]
        return between(self.arm, edges) if len(set(edges)) == len(edges) else []


def between(arm: Arm, edges: list[float]) -> list[Panel]:
    return [Panel(arm, lo, hi) for lo, hi in pairwise(sorted(set(edges)))]


def doubling(start: float, stop: float, width: float) -> list[float]:
    """Edges from start to stop, of panels that each are twice as wide as the one before."""
    edges = [start]
    while abs(stop - edges[-1]) > 1.2 * width:
        edges.append(edges[-1] + math.copysign(width, stop - start))
        width *= 2
    return [*edges, stop]


class Sampler:
    """Evaluates panels. A row holds the nodes of the fine rule, then those of the coarse one."""

    def __init__(self, density: Density, origin: Fraction, level: Fraction) -> None:
        self.density, self.origin, self.level = density, origin, level
        self.orders = Orders.for_bits(density.bits)
        self.arithmetic = wider_than(density.bits)
        self.tolerance = unit_roundoff(density.bits + (1 if density.bits == DOUBLE_BITS else 8))

    def rows(self, arm: Arm, panels: list[Panel], slack: float) -> Array:
        """For each panel: x - origin, log weight - level, and that logarithm's error, allowed `slack` times more."""
        arithmetic = self.arithmetic
        with arithmetic.active():
            u, log_lengths = (np.concatenate(column) for column in zip(*map(self._mapped, panels)))
            step = arithmetic.number(arm.step)
            found = self.density.along(arm, u, arithmetic, self.tolerance * slack, self.level)
            refuse_values(arm, u, found)
            # Where no precision can tell the value from zero, as in abs(x) + x, it is zero.
            seen = (found.sign > 0) & (found.error < math.inf)
            log_weights = np.where(seen, found.log + log_lengths + log(abs(step)), arithmetic.number(-math.inf))
            x = arithmetic.number(arm.anchor - self.origin) + step * exp(u)
            columns = np.array([x, log_weights, np.where(seen, found.error, arithmetic.number(0))])
        return columns.reshape(3, len(panels), -1).swapaxes(0, 1)

    def _mapped(self, panel: Panel) -> tuple[Array, Array]:
        """A panel's nodes in u, and the logarithm of the length in u that each stands for."""
        arithmetic: Arithmetic = self.arithmetic
        fine, coarse = (gauss_jacobi(m, panel.exponent, arithmetic) for m in (self.orders.fine, self.orders.coarse))
        t, log_weights = np.concatenate([fine, coarse], axis=1)
        lo, hi = arithmetic.number(panel.lo), arithmetic.number(panel.hi)
        if not panel.is_linear:
            return lo + (hi - lo) * t, log_weights + log(hi - lo)
        length = -expm1(lo - hi)
        inward = log(exp(lo - hi) + length * t)
        return hi + inward, log_weights + log(length) - inward
