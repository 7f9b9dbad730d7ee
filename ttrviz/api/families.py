"""The named families, and the one table of them from which sliders and command-line choices follow."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ttrviz.api.constructors import masses, weight
from ttrviz.api.measure import Measure
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError
from ttrviz.core.numbers import RealLike, brief_text, exact_number


def _above(bound: int, **values: RealLike) -> dict[str, RealLike]:
    """The parameters, once each is known to lie above the bound."""
    for name, value in values.items():
        if (exact := exact_number(value, name)) <= bound:
            raise TtrvizError(
                f"{name} must be above {bound}, or the weight is not integrable; it is {brief_text(exact)}.", name
            )
    return values


def freud(alpha: RealLike = 4, rho: RealLike = 0) -> Measure:
    """The Freud weight |x|^rho exp(-|x|^alpha) on the line.

    Parameters
    ----------
    alpha : number
        Above 0.
    rho : number
        Above -1.

    Returns
    -------
    Measure

    Raises
    ------
    TtrvizError
        If a parameter is outside its range, where the weight is not integrable.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.recurrence(tv.freud(2), 3).b[1:].round(6)
    array([0.707107, 1.      ])
    """
    return weight("|x|^rho exp(-|x|^alpha)", parameters=_above(0, alpha=alpha) | _above(-1, rho=rho))


def jacobi(alpha: RealLike = 0, beta: RealLike = 0) -> Measure:
    """The Jacobi weight (1 - x)^alpha (1 + x)^beta on (-1, 1). The default is Legendre's.

    Parameters
    ----------
    alpha, beta : number
        Above -1.

    Returns
    -------
    Measure

    Raises
    ------
    TtrvizError
        If a parameter is -1 or less, where the weight is not integrable.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.jacobi(1, 0).moments(2).round(6)
    array([ 2.      , -0.666667])
    """
    return weight("(1 - x)^alpha * (1 + x)^beta", -1, 1, parameters=_above(-1, alpha=alpha, beta=beta))


def laguerre(alpha: RealLike = 0) -> Measure:
    """The Laguerre weight x^alpha exp(-x) on the half line.

    Parameters
    ----------
    alpha : number
        Above -1.

    Returns
    -------
    Measure

    Raises
    ------
    TtrvizError
        If alpha is -1 or less, where the weight is not integrable.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.laguerre(2).moments(3).round(12)
    array([ 2.,  6., 24.])
    """
    return weight("x^alpha exp(-x)", 0, math.inf, parameters=_above(-1, alpha=alpha))


def hermite(rho: RealLike = 0) -> Measure:
    """The Hermite weight |x|^rho exp(-x^2) on the line.

    Parameters
    ----------
    rho : number
        Above -1.

    Returns
    -------
    Measure

    Raises
    ------
    TtrvizError
        If rho is -1 or less, where the weight is not integrable.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.hermite(1).moments(3).round(12)
    array([1., 0., 1.])
    """
    return weight("|x|^rho exp(-x^2)", parameters=_above(-1, rho=rho))


def two_band(xi: RealLike = 0.1, gamma: RealLike = 1, p: RealLike = -0.5, q: RealLike = -0.5) -> Measure:
    """The weight |x|^gamma (x^2 - xi^2)^p (1 - x^2)^q on the two bands xi < |x| < 1.

    The paper prints t for x in the last factor.

    Parameters
    ----------
    xi : number
        Half the width of the gap, between 0 and 1.
    gamma : number
    p, q : number
        The exponents at the inner and the outer ends, above -1.

    Returns
    -------
    Measure

    Raises
    ------
    TtrvizError
        If a parameter is outside its range.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.two_band(0.5).density([0, 0.75]).round(6)
    array([0.     , 2.02837])
    """
    gap = exact_number(xi, "xi")
    if not 0 < gap < 1:
        raise TtrvizError(f"xi must lie between 0 and 1, not at {brief_text(gap)}.", "xi")
    text = "|x|^gamma * (x^2 - xi^2)^p * (1 - x^2)^q"
    values = {"xi": gap, "gamma": gamma} | _above(-1, p=p, q=q)
    return weight(text, -1, -gap, parameters=values) + weight(text, gap, 1, parameters=values)


def discrete_chebyshev(M: int = 80) -> Measure:
    """The discrete Chebyshev measure: mass 1/M at each of 0, 1/M, ..., (M - 1)/M.

    Parameters
    ----------
    M : int
        How many points, from 1 to 10 million.

    Returns
    -------
    Measure

    Raises
    ------
    TtrvizError
        If M is not a whole number in that range.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.discrete_chebyshev(4).moments(2).round(12)
    array([1.   , 0.375])
    """
    count = limits.whole_number(M, "M", 1, limits.MAX_POINTS)
    return (masses(np.arange(count)) / count).affine(0, Fraction(1, count))


@dataclass(frozen=True)
class Slider:
    """A parameter's usual range. The family itself may allow more."""

    name: str
    default: float
    lo: float
    hi: float
    step: float = 0.1


@dataclass(frozen=True)
class Family:
    """The name of `make` becomes the family's name in `ttrviz`, on the command line and in a link."""

    label: str
    make: Callable[..., Measure]
    sliders: tuple[Slider, ...]


_ROWS = (
    Family("Freud", freud, (Slider("alpha", 4, 0.5, 12), Slider("rho", 0, -0.9, 6))),
    Family("Jacobi", jacobi, (Slider("alpha", 0, -0.9, 6), Slider("beta", 0, -0.9, 6))),
    Family("Laguerre", laguerre, (Slider("alpha", 0, -0.9, 10),)),
    Family("Hermite", hermite, (Slider("rho", 0, -0.9, 6),)),
    Family(
        "Two bands",
        two_band,
        (
            Slider("xi", 0.1, 0.01, 0.95, 0.01),
            Slider("gamma", 1, -3, 3),
            Slider("p", -0.5, -0.9, 3),
            Slider("q", -0.5, -0.9, 3),
        ),
    ),
    Family("Discrete Chebyshev", discrete_chebyshev, (Slider("M", 80, 2, 500, 1),)),
)
FAMILIES = {family.make.__name__: family for family in _ROWS}
