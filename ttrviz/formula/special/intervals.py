"""The range of a special function over intervals of its argument, and whether samples at their ends resolve it."""

import math
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import WIDE, Array, floats
from ttrviz.formula.running_error import RunningError, Value
from ttrviz.formula.special.logarithms import special_logarithm
from ttrviz.formula.special.table import Special


class Samples(NamedTuple):
    """The argument and f at the ends of consecutive cells."""

    x: Array
    f: Array


class Range(NamedTuple):
    """`slope` bounds |f'|."""

    low: Array
    high: Array
    slope: Array
    is_unresolved: Array


def special_range(function: Special, order: Fraction, low: Array, high: Array, samples: Samples) -> Range:
    """f for arguments from `low` to `high` in each cell. All are wide numbers."""
    if not function.is_real(order):
        low = np.maximum(low, 0)
    values = [_in_cells(function, order, x, samples) for x in (low, high)]
    if (has_zero := (low < 0) & (high > 0)).any():
        values.append(np.where(has_zero, _values(function, order, WIDE.full(1))[0], values[0]))
    least, most = reduce(np.minimum, values), reduce(np.maximum, values)

    ends, rough_order = np.array([floats(low), floats(high)]), float(order)

    def at_ends(values: Array) -> Array:
        return np.broadcast_to(values, ends.shape)

    turns = at_ends(function.turns(ends, rough_order)).any(axis=0)
    amplitude = at_ends(function.amplitude(ends, rough_order)).max(axis=0)
    least = np.where(turns, np.minimum(least, -amplitude), least)
    most = np.where(turns, np.maximum(most, amplitude), most)

    largest = np.maximum(abs(least), abs(most))
    growth, wave = (at_ends(bound(ends, rough_order)).max(axis=0) for bound in (function.growth, function.wave))
    slope = (largest * growth + wave) / np.maximum(np.maximum(low, -high), 0)

    phases = at_ends(function.phase(ends, rough_order))
    # Where f is steep, a slight turn of its argument is a narrow peak.
    peaks = ~turns & (largest > math.e * np.maximum(abs(samples.f[:-1]), abs(samples.f[1:])))
    return Range(least, most, slope, (phases[1] - phases[0] > 1) | peaks)


def _in_cells(function: Special, order: Fraction, x: Array, samples: Samples) -> Array:
    """f at one x in each cell. That is mostly an end of the cell, where f is known."""
    is_start = x == samples.x[:-1]
    found, is_new = np.where(is_start, samples.f[:-1], samples.f[1:]), ~is_start & (x != samples.x[1:])
    if is_new.any():
        found[is_new] = _values(function, order, x[is_new])
    return found


def _values(function: Special, order: Fraction, x: Array) -> Array:
    operations = RunningError(WIDE, len(x))
    exact = Value(x, operations.no_error)
    found = special_logarithm(function, order, exact, operations.to_logarithm(exact), WIDE, quick=True)
    return operations.to_value(found).value
