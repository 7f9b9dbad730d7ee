"""Making a measure from a weight, from point masses, from a SciPy distribution or from moments."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import islice

import gmpy2
import numpy as np
from numpy.typing import ArrayLike

from ttrviz.api.atoms import atoms, long_masses
from ttrviz.api.measure import Distribution, KernelDensity, Measure
from ttrviz.api.scipy_stats.distributions import scipy_parts
from ttrviz.core import limits
from ttrviz.core.arithmetic import fraction
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.mpmath_numbers import is_constant, is_mpf, shared_precision, unpacked_matrix
from ttrviz.core.numbers import RealLike, brief_text, exact_number, finite_vector, masked_as_weightless
from ttrviz.core.quiet import quietly
from ttrviz.core.shield import users_precision
from ttrviz.formula.formula import Formula
from ttrviz.formula.formula import formula as parsed
from ttrviz.measures.part import Part
from ttrviz.quadrature.function import Function
from ttrviz.quadrature.interval import interval
from ttrviz.sources.moments import Moments
from ttrviz.sources.weight import Weight

# A scan of this many points takes some seconds and about a gigabyte.
MAX_SCAN = 10**7
# Where a function is first tried, as shares of a stretch near 0. Round numbers are where functions are singular.
TRIAL_SHARES = np.array([0.137, 0.419, 0.863])


def weight(
    formula: str | Callable[..., ArrayLike],
    lo: RealLike = -math.inf,
    hi: RealLike = math.inf,
    exponents: Sequence[RealLike | None] | None = None,
    parameters: Mapping[str, RealLike] | None = None,
    log: bool = False,
    scan: int | None = None,
) -> Measure:
    """The measure w(x) dx on an interval. Singularities, kinks and peaks are found unaided.

    Parameters
    ----------
    formula : str or function
        A formula in x, such as "exp(-x^4)", or a function of a NumPy array or of one number. Each call with a
        function makes a new weight, so call again after changing anything that the function reads.
        A function that uses mpmath is read to the digits of a double, but keeps its range.
    lo, hi : number or str
        The ends. Text such as "pi/2", "1/3" or "inf" is taken exactly.
    exponents : [left, right], optional
        The powers of the distance to each end; either may be None. They are read off the weight, so they
        are needed only where a function's rounding hides them.
    parameters : mapping, optional
        A value for each name in the formula other than x.
    log : bool
        Whether the formula or function gives log w, which keeps a function's tails from underflowing.
    scan : int, optional
        For a costly function: at about how many points to look for kinks, jumps and narrow peaks, in place of
        some 100,000. A peak that falls between them is missed. Integrating takes a few thousand points more.

    Returns
    -------
    Measure

    Raises
    ------
    TtrvizError
        If the formula cannot be read, a parameter has no value, or the interval is empty. A weight that is
        negative or not integrable is refused later, when it is first used.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.weight("(1 - x)^s", -1, 1, parameters={"s": -0.5})
    <Measure: (1 - x)^s on (-1, 1) with s = -0.5>
    """
    density: Formula | Function
    left, right = interval(lo, hi)
    if callable(formula):
        if parameters:
            raise TtrvizError("parameters are for a formula. Bind a function's with functools.partial.", "parameters")
        density = Function(formula, bool(log), left.approximately, right.approximately, _scan_size(scan))
        _try_out(density)
    else:
        if scan is not None:
            raise TtrvizError("scan is for a function. A formula's kinks and peaks are read from its text.", "scan")
        density = parsed(formula, parameters)
        if log:
            with quietly():  # Any remark has just been made.
                density = parsed(f"exp({formula})", parameters)
    return Measure((Part(Weight(density, left, right, _exponents(exponents))),))


def _scan_size(given: object) -> int | None:
    if given is None:
        return None
    if isinstance(given, bool) or not isinstance(given, int | np.integer) or not 0 <= given <= MAX_SCAN:
        raise TtrvizError(f"scan must be a whole number from 0 to {MAX_SCAN:,}, not {quoted(given)}.", "scan")
    return int(given)


def _try_out(function: Function) -> None:
    """Call a function once, so that one that fails or returns no numbers is refused on the line that gave it."""
    lo, hi = max(function.lo, min(function.hi, 0) - 1), min(function.hi, max(function.lo, 0) + 1)
    x = lo + (hi - lo) * TRIAL_SHARES
    x = x[(x > function.lo) & (x < function.hi)]
    if np.isnan(function.values(x)).any() and function.is_complex_at(x):
        raise TtrvizError("The weight function returns complex numbers. A weight is real and positive.", "formula")


def _exponents(given: Sequence[RealLike | None] | None) -> tuple[Fraction | None, Fraction | None]:
    if given is None:
        return None, None
    if isinstance(given, str) or not hasattr(given, "__len__") or len(given) != 2:
        raise TtrvizError("exponents must be a pair [left, right]; either may be None.", "exponents")
    left, right = (None if each is None else exact_number(each, "exponents") for each in given)
    for exponent in (left, right):
        if exponent is not None and exponent <= -1:
            raise TtrvizError(
                f"The exponent {brief_text(exponent)} is not integrable: an exponent must be above -1.", "exponents"
            )
    return left, right


def masses(at: ArrayLike, mass: ArrayLike = 1.0) -> Measure:
    """Point masses. Equal points merge, and zero or masked masses drop out.

    Parameters
    ----------
    at : array_like
        Up to 10 million positions. Up to 40 keep the digits of mpmath's numbers, here and in `mass`.
    mass : number or array_like
        One mass for each position, or one for all.

    Returns
    -------
    Measure

    Raises
    ------
    TtrvizError
        If a number is not finite, a mass is negative, all are zero, or the lengths differ.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.masses([1, 2, 2], [1, 1, 3])
    <Measure: 2 point masses>
    """
    mass, at = masked_as_weightless(mass, "mass", at=at)
    rounded = atoms(finite_vector(at, "at"), mass, "mass")
    return Measure(long_masses(at, mass, "mass") or (Part(rounded),))


def from_scipy(distribution: Distribution | KernelDensity) -> Measure:
    """A distribution of scipy.stats as a measure of mass 1. It is read through its log density.

    A function that takes a measure also takes the distribution itself.

    Parameters
    ----------
    distribution : a distribution of one variable
        Frozen, as `stats.gamma(3)`, or new-style, as `stats.Normal()`; continuous or discrete. A discrete
        one has the step `inc`. `stats.vonmises`, which is periodic, is taken on the period around its `loc`.
        A `stats.gaussian_kde` is taken as the sum of Gaussians that it is. A subclass or an instance that
        defines its own density is read through that, except that such a `gaussian_kde` is refused.

    Returns
    -------
    Measure

    Raises
    ------
    TtrvizError
        If it is no such distribution, or its parameters are missing, arrays, or outside their range.

    Examples
    --------
    >>> import ttrviz as tv
    >>> from scipy import stats
    >>> tv.from_scipy(stats.gamma(3, scale=2)).moments(2).round(12)
    array([1., 6.])
    """
    return Measure(scipy_parts(distribution))


def from_moments(moments: Iterable[RealLike]) -> Measure:
    """The measure with the moments m_0, m_1, ... The first 2n give n coefficients.

    Parameters
    ----------
    moments : iterable of numbers or str
        Integers, fractions and decimal strings are exact. A float, or a number of gmpy2 or mpmath, is uncertain
        in its last digit, and a result then says how many coefficients that supports.

    Returns
    -------
    Measure

    Raises
    ------
    TtrvizError
        If there are fewer than two or more than 10,000, one is not a finite number, or m_0 is not positive.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.from_moments([2, 0, "2/3", 0])
    <Measure: 4 moments>
    """
    if isinstance(moments, str) or not isinstance(moments, Iterable):
        raise TtrvizError("moments must be a list of numbers m_0, m_1, ...", "moments")
    with users_precision():
        given = list(islice(unpacked_matrix(moments), 2 * limits.MAX_N + 1))
    if len(given) > 2 * limits.MAX_N:
        raise TtrvizError(f"There are more moments than the limit of {2 * limits.MAX_N:,}.", "moments")
    if len(given) < 2:
        raise TtrvizError("At least two moments, m_0 and m_1, are needed for one coefficient.", "moments")
    mpf_bits = shared_precision(given)
    values, uncertainties = zip(*(_moment(value, f"moments[{k}]", mpf_bits) for k, value in enumerate(given)))
    if values[0] <= 0:
        raise TtrvizError("The first moment m_0 is the mass, and must be positive.", "moments")
    return Measure((Part(Moments(values, uncertainties)),))


def _moment(value: RealLike, name: str, mpf_bits: int) -> tuple[Fraction, Fraction]:
    """A moment, and its uncertainty: half a unit in the last place of a floating-point number."""
    exact = exact_number(value, name)
    if exact and isinstance(value, float | np.floating):
        return fraction(value), fraction(np.spacing(np.abs(value))) / 2
    if isinstance(value, gmpy2.mpfr):
        return exact, abs(exact) / 2**value.precision
    if is_mpf(value) and not is_constant(value):
        return exact, abs(exact) / 2**mpf_bits
    return exact, Fraction(0)
