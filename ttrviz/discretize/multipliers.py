"""Multiplying nodes by a formula, as `Measure.times` asks."""

import math
from dataclasses import replace

import numpy as np

from ttrviz.core.arithmetic import Arithmetic, Array, unit_roundoff
from ttrviz.core.errors import TtrvizError
from ttrviz.core.nodes import Nodes
from ttrviz.formula.accurate import logarithms
from ttrviz.formula.evaluation import Points
from ttrviz.formula.tree import ONE, Node


def log_multiplier(tree: Node, x: Array, arithmetic: Arithmetic, bits: int) -> Array:
    sign, magnitude, error = logarithms(tree, Points(x), arithmetic, unit_roundoff(bits + 2))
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
