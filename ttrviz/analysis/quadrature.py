"""How well quadrature rules do: on a user's integrand, and on each degree of polynomial."""

import numpy as np

from ttrviz.api import coefficients, quadrature
from ttrviz.api.measure import Measure, parts_of
from ttrviz.api.recurrence import Recurrence
from ttrviz.api.rule import Rule
from ttrviz.core.arithmetic import HARDWARE, Array, floats
from ttrviz.core.caches import cached
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.discretize.parts import log_mass
from ttrviz.formula.formula import formula


@cached(8)
def integral(mu: Measure, f: str, size: float) -> float:
    """The integral of f, by adaptive quadrature and not by a Gauss rule. `size` is a typical |f|.

    With g = 2 sqrt(size^2 + f^2), both g + f and g are weights, whose kinks and singularities get found.
    """
    bound = f"2 sqrt({size:.0e}^2 + ({f})^2)"
    with HARDWARE.active():
        try:
            more, less = (
                np.exp(HARDWARE.number(log_mass(parts_of(mu.times(text)), 53))) for text in (f"{bound} + ({f})", bound)
            )
        except TooFewCoefficients:
            raise TtrvizError("The integrand grows too fast for the tails of this measure.", "f") from None
        except TtrvizError as cause:
            words = str(cause).replace("The weight", "The integrand times the weight", 1)
            raise TtrvizError(words.replace("The multiplier", "The integrand", 1), "f") from None
    return float(more - less)


def convergence(mu: Measure, recurrence: Recurrence, f: str, sizes: list[int]) -> Array:
    """The error of the Gauss rule of each size, relative to the integral of |f|."""
    integrand, sums = formula(f), []
    with np.errstate(all="ignore"):
        for rule in map(recurrence.gauss, sizes):
            terms = integrand(rule.nodes[rule.weights > 0]) * rule.weights[rule.weights > 0]
            sums.append(terms.sum())
        scale = abs(terms[np.isfinite(terms)]).sum() or rule.weights.sum()
        return abs(floats(sums) - integral(mu, f, float(scale / rule.weights.sum()))) / scale


@cached(4)
def four_rules(mu: Measure, n: int) -> dict[str, Rule | str]:
    """Gauss, Radau and Lobatto with n nodes, and the Kronrod extension; or why one does not exist.

    For an infinite end, a point a little beyond the Gauss nodes stands in.
    """
    gauss = quadrature.gauss(mu, n)
    margin = 0.15 * float(np.ptp(gauss.nodes)) or 1.0
    beyond = (gauss.nodes[0] - margin, gauss.nodes[-1] + margin)
    lo, hi = (end if np.isfinite(end) else float(near) for end, near in zip(mu.support, beyond))
    found: dict[str, Rule | str] = {"Gauss": gauss}
    for make, ends in ((quadrature.radau, (lo,)), (quadrature.lobatto, (lo, hi)), (quadrature.kronrod, ())):
        name = make.__name__.title()
        try:
            found[name] = make(mu, n, *ends)  # type: ignore[operator]
        except TtrvizError as reason:
            found[name] = str(reason)
    return found


def exactness(mu: Measure, rule: Rule, top: int) -> Array:
    """The rule's error on p_0 .. p_top, or on as many as exist, for the measure scaled to mass 1."""
    try:
        recurrence = coefficients.recurrence(mu, top + 1)
    except TooFewCoefficients as shortage:
        recurrence = coefficients.recurrence(mu, shortage.most)
    with np.errstate(all="ignore"):
        sums = recurrence.polynomials(rule.nodes) @ rule.weights / recurrence.b[0]
    return abs(sums - (np.arange(len(sums)) == 0))
