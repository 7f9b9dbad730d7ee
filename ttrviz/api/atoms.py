"""Checking a user's point masses, and merging those at equal points.

A list of masses is held in doubles. A part's shift and factor are exact, so a few of mpmath's can each be a part.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from ttrviz.api.doubt import report_rounding
from ttrviz.core import limits
from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError
from ttrviz.core.mpmath_numbers import array_from_mpmath, exceed_doubles
from ttrviz.core.numbers import brief_text, exact_number, finite_vector
from ttrviz.measures.part import Part, Parts
from ttrviz.sources.atoms import Atoms

# The other pieces are left for the weights that the masses are added to.
MAX_LONG_MASSES = limits.MAX_PIECES - 10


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


def long_masses(at: ArrayLike, mass: ArrayLike, name: str) -> Parts | None:
    """A part for each mass, from arguments that have been checked as doubles. None if doubles are to hold them."""
    if not (exceed_doubles(at) or exceed_doubles(mass)):
        return None
    x, values = np.broadcast_arrays(array_from_mpmath(at).ravel(), array_from_mpmath(mass).ravel())
    if len(x) > MAX_LONG_MASSES:
        report_rounding(f"Only up to {MAX_LONG_MASSES} masses keep more digits.")
        return None
    totals: dict[Fraction, Fraction] = {}
    for point, value in zip(map(_exactly, x), map(_exactly, values)):
        if value < 0:
            raise TtrvizError(f"The mass {brief_text(value)} is negative. Masses must be positive.", name)
        totals[point] = totals.get(point, 0) + value
    unit = Atoms(np.zeros(1), np.ones(1))
    return tuple(Part(unit, factor=total, shift=point) for point, total in sorted(totals.items()) if total)


def _exactly(value: object) -> Fraction:
    """A float is the double that it is, as in any list of masses."""
    return Fraction(float(value)) if isinstance(value, float | np.floating) else exact_number(value, "A mass")
