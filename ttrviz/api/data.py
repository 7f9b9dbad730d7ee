"""Making a measure from samples or from a tabulated density."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from ttrviz.api.atoms import atoms, long_masses
from ttrviz.api.doubt import report_rounding
from ttrviz.api.measure import Measure
from ttrviz.core import limits
from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.mpmath_numbers import exceed_doubles
from ttrviz.core.numbers import finite_vector, masked_as_weightless
from ttrviz.measures.part import Part
from ttrviz.sources.table import Table

INTERPOLATIONS = ("pchip", "linear")


def samples(data: ArrayLike, weights: ArrayLike | None = None) -> Measure:
    """The empirical distribution of some data, with total mass 1. Equal values merge.

    Parameters
    ----------
    data : array_like
        Up to 10 million values. Those that are masked, here or in `weights`, are left out.
    weights : array_like, optional
        The share of each value, in any unit. By default all are equal.

    Returns
    -------
    Measure

    Raises
    ------
    TtrvizError
        If the data is not one list of finite numbers, a weight is negative, or the lengths differ.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.samples([1, 1, 4]).moments(2)
    array([1., 2.])
    """
    shares, data = masked_as_weightless(1.0 if weights is None else weights, "weights", data=data)
    x = finite_vector(data, "data")
    points = atoms(x, shares, "weights")
    if parts := long_masses(data, shares, "weights"):
        return Measure(parts) / sum(part.factor for part in parts)
    total = Fraction(len(x)) if weights is None and np.ndim(shares) == 0 else _sum(points.values)
    return Measure((Part(points, factor=1 / total),))


def _sum(values: Array) -> Fraction:
    """It is taken in units of the largest value, so that it cannot overflow."""
    power = math.frexp(values.max())[1]
    return Fraction(math.fsum(np.ldexp(values, -power))) * Fraction(2) ** power


def tabulated(x: ArrayLike, w: ArrayLike, interpolation: str = "pchip") -> Measure:
    """A density through the points (x, w), and zero outside them.

    Parameters
    ----------
    x, w : array_like
        Up to 200,000 points, in any order. Those that are masked are left out.
    interpolation : str
        "pchip" joins them by cubics that never overshoot (Fritsch and Butland), and "linear" by straight
        lines. Either stays between neighbouring values, so the density is never negative.

    Returns
    -------
    Measure

    Raises
    ------
    TtrvizError
        If there are fewer than two x, one x has two values, or the values are negative or all zero.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.tabulated([0, 1, 2], [0, 1, 0], "linear").moments(2)
    array([1., 1.])
    """
    if interpolation not in INTERPOLATIONS:
        raise TtrvizError(f"interpolation must be 'pchip' or 'linear', not {quoted(interpolation)}.", "interpolation")
    is_kept, x, w = masked_as_weightless(1.0, "x and w", x=x, w=w)
    at, values = finite_vector(x, "x"), finite_vector(w, "w")
    if len(at) != len(values):
        raise TtrvizError(f"There are {len(at):,} values in x but {len(values):,} in w.", "w")
    if np.ndim(is_kept):
        at, values = at[is_kept > 0], values[is_kept > 0]
    limits.at_most(len(at), limits.MAX_TABLE_ROWS, "rows in the table", "x")
    at, values = np.unique(np.c_[at, values] + 0.0, axis=0).T.copy()
    if len(at) < 2:
        raise TtrvizError("A table needs at least two different x.", "x")
    if not np.diff(at).all():
        twice = at[np.argmin(np.diff(at))]
        raise TtrvizError(f"x = {twice:g} has two different values. For a jump, add two tables.", "x")
    if values.min() < 0:
        raise TtrvizError(
            f"The density is negative at x = {at[np.argmax(values < 0)]:g}. Clip it to 0 if that is noise.", "w"
        )
    if not values.any():
        raise TtrvizError("The density is zero everywhere: it has no mass.", "w")
    if exceed_doubles(x) or exceed_doubles(w):
        report_rounding("A table holds no more digits.")
    return Measure((Part(Table(at, values, interpolation)),))
