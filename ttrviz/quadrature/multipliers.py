"""Multiplying nodes by a formula, as `Measure.times` asks."""

import math
from dataclasses import replace

import numpy as np

from ttrviz.core.arithmetic import DOUBLE_BITS, Arithmetic, Array, unit_roundoff
from ttrviz.core.errors import TtrvizError
from ttrviz.core.jacobi.matrix import Frame
from ttrviz.core.nodes import Nodes
from ttrviz.formula.accurate import is_surely_negative, is_surely_positive, logarithms
from ttrviz.formula.evaluation import constant
from ttrviz.formula.points import Points
from ttrviz.formula.polynomials import expanded
from ttrviz.formula.tree import ONE, Node

# A multiplier is evaluated to this many bits beyond the precision, so that it adds less than one rounding.
EXTRA_BITS = 2
# Bounds the time that expanding a multiplier in exact fractions may take.
MAX_MULTIPLIER_DEGREE = 200


def log_multiplier(multiplier: Node, x: Array, arithmetic: Arithmetic, bits: int) -> Array:
    """The logarithm of a formula at x. It is -inf where the value cannot be told from zero."""
    values = logarithms(multiplier, Points(x), arithmetic, unit_roundoff(bits + EXTRA_BITS))
    faults = (
        (is_surely_negative(values), "negative"),
        (np.isnan(values.sign), "undefined"),
        (values.log == math.inf, "infinite"),
    )
    for where, what in faults:
        if where.any():
            raise TtrvizError(f"The multiplier is {what} at x = {float(x[where][0]):.6g}.", "formula")
    with arithmetic.active():
        return np.where(is_surely_positive(values), values.log, arithmetic.number(-math.inf))


def multiplied(nodes: Nodes, multiplier: Node, bits: int) -> Nodes:
    """Nodes times a formula. Those at its zeros drop out."""
    if multiplier == ONE:
        return nodes
    x, _ = nodes.in_frame(Frame(log_mass=nodes.level))
    log_factors = log_multiplier(multiplier, x, nodes.arithmetic, bits)
    with nodes.arithmetic.active():
        return replace(nodes, log_weights=nodes.log_weights + log_factors).only(log_factors > -math.inf)


def polynomial_degree(tree: Node) -> int | None:
    """None for a formula that is no polynomial, or whose degree is past the limit."""
    powers = expanded(tree, lambda node: constant(node, DOUBLE_BITS), MAX_MULTIPLIER_DEGREE)
    return None if powers is None else max(len(powers) - 1, 0)
