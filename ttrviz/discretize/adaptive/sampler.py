"""Evaluating the weight at the nodes of panels."""

import math
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import DOUBLE_BITS, Array, exp, expm1, log, unit_roundoff, wider_than
from ttrviz.discretize.adaptive.density import Density, refuse_bad_values
from ttrviz.discretize.adaptive.gauss_jacobi import rule_pair
from ttrviz.discretize.adaptive.panel_nodes import PanelNodes
from ttrviz.discretize.adaptive.panels import Orders, Panel
from ttrviz.discretize.signs import is_positive

# Bits beyond the precision to which the weight is evaluated. Hardware floats have few to spare, and gmpy2 has many.
DOUBLE_EXTRA_BITS = 1
PRECISE_EXTRA_BITS = 8


class Sampler:
    """Turns panels into nodes, with x measured from `origin` and log weights from `level`."""

    def __init__(self, density: Density, origin: Fraction, level: Fraction) -> None:
        self.density, self.origin, self.level = density, origin, level
        self.orders = Orders.for_bits(density.bits)
        self.arithmetic = wider_than(density.bits)
        extra_bits = DOUBLE_EXTRA_BITS if density.bits == DOUBLE_BITS else PRECISE_EXTRA_BITS
        self.tolerance = unit_roundoff(density.bits + extra_bits)

    def sample(self, panels: list[Panel], slack: float = 1.0) -> PanelNodes:
        """The nodes of panels of one segment. The weight's error may be `slack` times the usual tolerance."""
        arithmetic, segment = self.arithmetic, panels[0].segment
        with arithmetic.active():
            u, log_du = (np.concatenate(column) for column in zip(*map(self._rules_in_u, panels)))
            values = self.density.log_integrand(segment, u, arithmetic, self.tolerance * slack, self.level)
            refuse_bad_values(segment, u, values)
            step, has_mass = arithmetic.number(segment.step), is_positive(values)
            x = arithmetic.number(segment.breakpoint - self.origin) + step * exp(u)
            log_weights = np.where(has_mass, values.log + log_du + log(abs(step)), arithmetic.number(-math.inf))
            errors = np.where(has_mass, values.error, arithmetic.number(0))
        x, log_weights, errors = (flat.reshape(len(panels), -1) for flat in (x, log_weights, errors))
        return PanelNodes(x, log_weights, errors, self.orders.fine, arithmetic, self.origin, self.level)

    def _rules_in_u(self, panel: Panel) -> tuple[Array, Array]:
        """The nodes of a panel's two rules as values of u, and the logarithms of their weights for an integral in u."""
        t, log_weights = rule_pair(self.orders.fine, self.orders.coarse, panel.exponent, self.arithmetic)
        lo, hi = self.arithmetic.number(panel.lo), self.arithmetic.number(panel.hi)
        if not panel.is_linear:
            return lo + (hi - lo) * t, log_weights + log(hi - lo)
        # Lengths and distances are in units of the outer edge's distance, exp(hi), which may underflow.
        length = -expm1(lo - hi)
        log_distance = log(exp(lo - hi) + length * t)
        return hi + log_distance, log_weights + log(length) - log_distance
