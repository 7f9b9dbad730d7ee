"""A measure point by point: its density, and where its masses are."""

import math
from dataclasses import replace

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, Array, floats
from ttrviz.core.jacobi_matrix import Frame
from ttrviz.core.places import Places
from ttrviz.discretize.function_values import signed_log
from ttrviz.discretize.interpolant import Interpolant
from ttrviz.discretize.parts import discretize_any, log_factor, log_squares_at
from ttrviz.formula.accurate import logarithms
from ttrviz.formula.points import Points
from ttrviz.measures.function import Function
from ttrviz.measures.sources import Atoms, Part, Parts, Table, Weight

# A density may be off by some tens of roundings of a double. Asking for less would often need slow arithmetic.
DENSITY_TOLERANCE = 1e-14


def log_density(parts: Parts, x: Array, tolerance: float = DENSITY_TOLERANCE) -> Array:
    """The logarithm of the density, to which point masses add nothing. It is NaN where one is negative or undefined."""
    total = np.full(len(x), -math.inf)
    for part in parts:
        if not isinstance(part.source, Weight | Table):
            continue
        source_x = part.in_source(x)
        lo, hi = part.source.span
        inside = (source_x >= lo) & (source_x <= hi)
        with np.errstate(all="ignore"):
            total[inside] = np.logaddexp(total[inside], _log_part_density(part, source_x[inside], tolerance))
    return total


def _log_part_density(part: Part, source_x: Array, tolerance: float) -> Array:
    """The log density of one part, at points that are given in its source's own variable."""
    source = part.source
    sign, log_w = _signed_log_factors(part, source_x, tolerance)
    if isinstance(source, Table):
        log_w = log_w + Interpolant(source).log_density(source_x)
    elif isinstance(source, Weight) and isinstance(source.density, Function):
        function_sign, log_function = signed_log(source.density, source_x)
        sign, log_w = sign * function_sign, log_w + log_function
    return np.where(sign >= 0, log_w, math.nan)


def log_factors(part: Part, source_x: Array) -> Array:
    """The logarithm of all that multiplies a source's density, the stretching of its variable included."""
    sign, logs = _signed_log_factors(part, source_x, DENSITY_TOLERANCE)
    return np.where(sign >= 0, logs, math.nan)


def _signed_log_factors(part: Part, source_x: Array, tolerance: float) -> tuple[Array, Array]:
    sign, logs, _ = logarithms(part.tree, Points(source_x), DOUBLE, tolerance)
    logs = logs + (float(log_factor(part, DOUBLE_BITS)) - math.log(abs(part.scale)))
    if part.squares:
        is_finite = np.isfinite(source_x)
        logs[is_finite] += floats(log_squares_at(part, Places(source_x[is_finite])).values)
    return sign, logs


def point_masses(parts: Parts, n: int, most: int) -> tuple[Array, Array]:
    """The places of the masses that matter to n coefficients, and the logarithms of those masses.

    A list of masses that is far longer than `most` is thinned to about that many, for a plot.
    """
    discrete = tuple(_thinned(part, most) for part in parts if part.is_discrete)
    if not (pieces := discretize_any(discrete, n, DOUBLE_BITS)):
        return np.zeros(0), np.zeros(0)
    x, log_masses = zip(*(piece.fine.in_frame(Frame()) for piece in pieces))
    return floats(np.concatenate(x)), floats(np.concatenate(log_masses))


def _thinned(part: Part, most: int) -> Part:
    source = part.source
    if not isinstance(source, Atoms) or len(source.x) <= most:
        return part
    stride = len(source.x) // most
    return replace(part, source=Atoms(source.x[::stride], source.values[::stride]))
