"""Point masses that are given as mpmath numbers with more digits or range than a double has.

A list of masses is held in doubles. A part's shift and factor are exact, so a few masses can each be a part.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from ttrviz.api.doubt import report_rounding
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError
from ttrviz.core.mpmath_numbers import array_from_mpmath, exceed_doubles
from ttrviz.core.numbers import brief_text, exact_number
from ttrviz.measures.sources import Atoms, Part, Parts

# The other pieces are left for the weights that the masses are added to.
MAX_LONG_MASSES = limits.MAX_PIECES - 10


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
