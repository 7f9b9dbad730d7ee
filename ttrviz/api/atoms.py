"""Checking a user's point masses, and merging those at equal points."""

import numpy as np
from numpy.typing import ArrayLike

from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError
from ttrviz.core.numbers import finite_vector
from ttrviz.measures.sources import Atoms


def atoms(x: Array, given: ArrayLike, name: str) -> Atoms:
    """Masses at ascending, distinct points. `name` is the argument that held the masses, for a message."""
    values = finite_vector(given, name)
    one_for_all = np.ndim(given) == 0
    if not one_for_all and len(values) != len(x):
        raise TtrvizError(f"There are {len(x):,} points but {len(values):,} values in {name}.", name)
    if values.min() < 0:
        first = int(np.argmax(values < 0))
        raise TtrvizError(f"The mass {values[first]:g} at x = {x[first]:g} is negative. Masses must be positive.", name)
    if not values.any():
        raise TtrvizError("Every mass is zero, so there is no measure. Masses must be positive.", name)
    with np.errstate(over="ignore"):
        points, totals = _merged_equal(x, values[0]) if one_for_all else _merged(x, values)
    if np.isinf(totals.max()):
        raise TtrvizError("The masses at one point add up to more than a double can hold.", name)
    # Adding zero turns -0.0 into 0.0, so that equal measures have equal bytes.
    points += 0.0
    return Atoms(points, totals)


def _merged(x: Array, values: Array) -> tuple[Array, Array]:
    """The distinct points that have mass, and the mass at each."""
    order = np.argsort(x, kind="stable")
    order = order[(values > 0)[order]]
    x, values = x[order], values[order]
    del order
    is_first = np.r_[True, x[1:] != x[:-1]]
    if is_first.all():
        return x, values
    return x[is_first], np.add.reduceat(values, np.flatnonzero(is_first))


def _merged_equal(x: Array, value: float) -> tuple[Array, Array]:
    """The same for one mass at every point. Samples come in millions, so few copies of them are alive at once."""
    x = np.sort(x)
    is_boundary = np.r_[True, x[1:] != x[:-1], True]
    if is_boundary.all():
        return x, np.full(len(x), value)
    x = x[is_boundary[:-1]]
    boundaries = np.arange(len(is_boundary), dtype=np.int32)[is_boundary]
    totals = np.subtract(boundaries[1:], boundaries[:-1], dtype=float)
    totals *= value
    return x, totals
