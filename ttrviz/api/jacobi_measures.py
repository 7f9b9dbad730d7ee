"""Making a measure from its recurrence coefficients, or from a Hermitian matrix."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ttrviz.api.matrices import checked_spectrum
from ttrviz.api.measure import Measure
from ttrviz.core import limits
from ttrviz.core.arithmetic import Doubles, fraction
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.mpmath_numbers import unpacked_matrix
from ttrviz.core.numbers import RealLike, brief_text, exact_number
from ttrviz.core.shield import users_precision
from ttrviz.measures.part import Part
from ttrviz.sources.coefficients import Coefficients


class Operator(Protocol):
    """What marks a sparse matrix or a LinearOperator."""

    @property
    def dot(self) -> Callable[..., object]: ...


def from_recurrence(a: Iterable[RealLike], b: Iterable[RealLike], convention: str = "paper") -> Measure:
    """The measure with these first n recurrence coefficients. By Favard's theorem there is one if every b is positive.

    They fix its moments up to degree 2n - 1, and it gives whatever needs no more.

    Parameters
    ----------
    a, b : iterable of numbers or str
        Up to 5,000 of each, as in a `Recurrence`: `a[k]` is a_{k+1}, and `b[0]**2` is the mass. They are taken
        exactly, a float as the double that it is.
    convention : str
        "paper", or "monic" for Gautschi's alpha and beta, where beta[0] is the mass.

    Returns
    -------
    Measure

    Raises
    ------
    TtrvizError
        If a number is not finite, a b is not positive, or the lengths differ.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.from_recurrence([1, 3, 5], [1, 1, 4], "monic").moments(6).round(10)
    array([  1.,   1.,   2.,   6.,  24., 120.])
    """
    return Measure((Part(given_coefficients(a, b, convention)),))


def given_coefficients(a: Iterable[RealLike], b: Iterable[RealLike], convention: str) -> Coefficients:
    if convention not in ("paper", "monic"):
        raise TtrvizError(f"convention must be 'paper' or 'monic', not {quoted(convention)}.", "convention")
    alpha, given = _exact_list(a, "a"), _exact_list(b, "b")
    if len(alpha) != len(given):
        mass = "b[0] is the total mass" if convention == "monic" else "b[0] is the square root of the total mass"
        raise TtrvizError(f"a has {len(alpha):,} entries and b has {len(given):,}, but they must match: {mass}.", "b")
    for k, value in enumerate(given):
        if value <= 0:
            hint = "It stands for the total mass; use 1 for a probability." if k == 0 else f"Give only the first {k:,}."
            raise TtrvizError(
                f"b[{k}] = {brief_text(value)} is not positive, so no measure has these coefficients. {hint}", "b"
            )
    return Coefficients(alpha, given if convention == "monic" else tuple(value**2 for value in given))


def _exact_list(values: Iterable[RealLike], name: str) -> tuple[Fraction, ...]:
    if isinstance(values, str) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) != 1:
        raise TtrvizError(f"{name} must be one list of numbers.", name)
    with users_precision():
        given = list(islice(unpacked_matrix(values), limits.MAX_N + 1))
    if not 0 < len(given) <= limits.MAX_N:
        raise TtrvizError(f"{name} must have from 1 to {limits.MAX_N:,} entries; that is the limit.", name)
    return tuple(map(partial(_exactly, name), range(len(given)), given))


def _exactly(name: str, k: int, value: RealLike) -> Fraction:
    is_finite_float = isinstance(value, float | np.floating) and np.isfinite(value)
    return fraction(value) if is_finite_float else exact_number(value, f"{name}[{k}]")


def from_matrix(A: ArrayLike | Operator | Callable[[Doubles], ArrayLike], v: ArrayLike) -> Measure:
    """The spectral measure of a symmetric or Hermitian matrix: the integral of f is v' f(A) v.

    It has the mass |v'q|^2 at each eigenvalue, where q is the unit eigenvector. n coefficients take about 2n products
    with the matrix, by two runs of Lanczos's method, and no eigenvalue is computed.

    Parameters
    ----------
    A : array, sparse matrix, LinearOperator, or function that gives A v
        An array or a sparse matrix is copied. After changing what code returns, call again. Code may be inexact,
        as a solve or a product in float32 is. It is then called 3n times, and its error is in the estimate.
    v : array_like
        Real or complex. Its squared length is the total mass.

    Returns
    -------
    Measure

    Raises
    ------
    TtrvizError
        If the matrix is not square, finite and Hermitian, or v is zero or has another length.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.gauss(tv.from_matrix([[2, 1], [1, 2]], [1, 0]), 2).nodes.round(12)
    array([1., 3.])
    """
    return Measure((Part(checked_spectrum(A, v)),))
