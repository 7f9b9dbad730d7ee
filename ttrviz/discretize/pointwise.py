"""A measure point by point: its density, and where its masses are."""

import math
from dataclasses import replace

import numpy as np

from ttrviz.core.arithmetic import DOUBLE_BITS, HARDWARE, Array, floats
from ttrviz.core.jacobi_matrix import Frame
from ttrviz.core.numbers import nearest_double
from ttrviz.discretize import tables
from ttrviz.discretize.parts import discretize_each, log_factor
from ttrviz.formula.accurate import logarithms
from ttrviz.formula.evaluation import Points
from ttrviz.measures.function import Function
from ttrviz.measures.sources import Atoms, Part, Parts, Table, Weight


def log_density(parts: Parts, x: Array) -> Array:
    total = np.full(len(x), -math.inf)
    for part in parts:
        source = part.source
        if not isinstance(source, Weight | Table):
            continue
        own = (x - nearest_double(part.shift)) / nearest_double(part.scale)
        inside = (own >= source.span[0]) & (own <= source.span[1])
        sign, magnitude, _ = logarithms(part.tree, Points(own[inside]), HARDWARE, 1e-14)
        with np.errstate(all="ignore"):
            if isinstance(source, Table):
                magnitude = magnitude + tables.log_density(source, own[inside])
            elif isinstance(source.density, Function):
                other_sign, other = source.density.signed_log(own[inside])
                sign, magnitude = sign * other_sign, magnitude + other
            magnitude = magnitude + float(log_factor(part, DOUBLE_BITS)) - math.log(abs(part.scale))
            total[inside] = np.logaddexp(total[inside], np.where(sign >= 0, floats(magnitude), math.nan))
    return total


def point_masses(parts: Parts, n: int, most: int) -> tuple[Array, Array]:
    """The places of the masses that matter to n coefficients, about `most` of each part, and their logarithms."""
    discrete = tuple(_thinned(part, most) for part in parts if part.is_discrete)
    if not discrete:
        return np.zeros(0), np.zeros(0)
    x, log_masses = zip(*(piece.fine.in_frame(Frame()) for piece in discretize_each(discrete, n, DOUBLE_BITS)))
    return floats(np.concatenate(x)), floats(np.concatenate(log_masses))


def _thinned(part: Part, most: int) -> Part:
    source = part.source
    if not isinstance(source, Atoms) or len(source.x) <= most:
        return part
    stride = len(source.x) // most
    return replace(part, source=Atoms(source.x[::stride], source.values[::stride]))
