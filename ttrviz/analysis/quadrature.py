"""How well quadrature rules do: on a user's integrand, and on each degree of polynomial."""

from functools import lru_cache

import numpy as np

from ttrviz.core.arithmetic import HARDWARE, Array, floats
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.core.formula.formula import formula
from ttrviz.core.recurrence import Recurrence
from ttrviz.core.rule import Rule
from ttrviz.measures.discretization import log_mass
from ttrviz.measures.measure import Measure, parts_of
from ttrviz.methods import rules
from ttrviz.methods.run import trusted


@lru_cache(maxsize=8)
def integral(mu: Measure, f: str) -> tuple[float, float]:
    """The integrals of f and of |f|, by adaptive quadrature and not by a Gauss rule.

    Both 2|f| + f and 2|f| are weights, so the discretization finds the kinks and singularities of f too.
    """
    formula(f)
    with HARDWARE.active():
        try:
            more, less = (
                np.exp(HARDWARE.number(log_mass(parts_of(mu.times(text)), 53)))
                for text in (f"2 abs({f}) + ({f})", f"2 abs({f})")
            )
        except TooFewCoefficients:
            raise TtrvizError("The integrand grows too fast for the tails of this measure.", "f") from None
        except TtrvizError as cause:
            words = str(cause).replace("The weight", "The integrand times the weight", 1)
            raise TtrvizError(words.replace("The multiplier", "The integrand", 1), "f") from None
    return float(more - less), float(less / 2)


def convergence(mu: Measure, recurrence: Recurrence, f: str, sizes: list[int]) -> Array:
    """The error of the Gauss rule of each size, relative to the integral of |f|."""
    exact, scale = integral(mu, f)
    integrand = formula(f)
    found = [recurrence.gauss(size) for size in sizes]
    with np.errstate(all="ignore"):
        sums = [integrand(rule.nodes[rule.weights > 0]) @ rule.weights[rule.weights > 0] for rule in found]
        return abs(floats(sums) - exact) / scale


def four_rules(mu: Measure, n: int) -> dict[str, Rule | str]:
    """Gauss, Radau and Lobatto with n nodes, and the Kronrod extension; or why one does not exist."""
    found: dict[str, Rule | str] = {}
    finite_ends = int(np.isfinite(mu.support).sum())
    for make, ends_needed in ((rules.gauss, 0), (rules.radau, 1), (rules.lobatto, 2), (rules.kronrod, 0)):
        name = make.__name__.title()
        try:
            if finite_ends < ends_needed:
                raise TtrvizError(f"It needs {('a finite end', 'two finite ends')[ends_needed - 1]} to put a node on.")
            found[name] = make(mu, n)  # type: ignore[operator]
        except TtrvizError as reason:
            found[name] = str(reason)
    return found


def exactness(mu: Measure, rule: Rule, top: int) -> Array:
    """The rule's error on p_0 .. p_top, or on as many as exist, for the measure scaled to mass 1."""
    try:
        recurrence = trusted(parts_of(mu), top + 1, 53, warn=False)
    except TooFewCoefficients as shortage:
        recurrence = trusted(parts_of(mu), shortage.most, 53, warn=False)
    with np.errstate(all="ignore"):
        sums = recurrence.polynomials(rule.nodes) @ rule.weights / recurrence.b[0]
    return abs(sums - (np.arange(len(sums)) == 0))
