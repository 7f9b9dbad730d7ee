"""The named families, and the one table of them from which sliders and command-line choices follow."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ttrviz.api.constructors import masses, weight
from ttrviz.api.measure import Measure
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError
from ttrviz.core.numbers import exact_number, exact_text


def _above(bound: int, **values: Any) -> dict[str, Any]:
    for name, value in values.items():
        if (exact := exact_number(value, name)) <= bound:
            raise TtrvizError(
                f"{name} must be above {bound}, or the weight is not integrable; it is {exact_text(exact)}.", name
            )
    return values


def freud(alpha: Any = 4, rho: Any = 0) -> Measure:
    """|x|^rho exp(-|x|^alpha) on the line."""
    return weight("|x|^rho exp(-|x|^alpha)", parameters=_above(0, alpha=alpha) | _above(-1, rho=rho))


def jacobi(alpha: Any = 0, beta: Any = 0) -> Measure:
    """(1 - x)^alpha (1 + x)^beta on (-1, 1)."""
    return weight("(1 - x)^alpha * (1 + x)^beta", -1, 1, parameters=_above(-1, alpha=alpha, beta=beta))


def laguerre(alpha: Any = 0) -> Measure:
    """x^alpha exp(-x) on the half line."""
    return weight("x^alpha exp(-x)", 0, math.inf, parameters=_above(-1, alpha=alpha))


def hermite(rho: Any = 0) -> Measure:
    """|x|^rho exp(-x^2) on the line."""
    return weight("|x|^rho exp(-x^2)", parameters=_above(-1, rho=rho))


def two_band(xi: Any = 0.1, gamma: Any = 1, p: Any = -0.5, q: Any = -0.5) -> Measure:
    """|x|^gamma (x^2 - xi^2)^p (1 - x^2)^q for xi < |x| < 1. The paper prints t for x in the last factor."""
    gap = exact_number(xi, "xi")
    if not 0 < gap < 1:
        raise TtrvizError(f"xi must lie between 0 and 1, not at {exact_text(gap)}.", "xi")
    text = "|x|^gamma * (x^2 - xi^2)^p * (1 - x^2)^q"
    values = {"xi": gap, "gamma": gamma} | _above(-1, p=p, q=q)
    return weight(text, -1, -gap, parameters=values) + weight(text, gap, 1, parameters=values)


def discrete_chebyshev(M: int = 80) -> Measure:
    """Mass 1/M at each of 0, 1/M, ..., (M - 1)/M."""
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
    label: str
    make: Callable[..., Measure]
    sliders: tuple[Slider, ...]


FAMILIES = {
    family.make.__name__: family
    for family in (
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
}
