"""How well quadrature rules do: on a user's integrand, and on each degree of polynomial."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ttrviz.analysis.reference import working_reference
from ttrviz.analysis.sampling import spaced_integers
from ttrviz.api.coefficients import recurrence
from ttrviz.api.doubt import report_integral
from ttrviz.api.measure import Measure
from ttrviz.api.quadrature import gauss, kronrod, lobatto, radau
from ttrviz.api.recurrence import Recurrence
from ttrviz.api.rule import Rule
from ttrviz.core.arithmetic import Array, floats
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.discretize.integration import integrals
from ttrviz.formula.formula import formula

# The error falls fastest at first, so every rule up to this size is tried.
MAX_CONSECUTIVE_SIZE = 12
# Each size costs a Gauss rule, so only this many are spread over the whole range.
MAX_SPACED_SIZES = 24
# What stands in for an infinite end lies this share of the Gauss nodes' width beyond them.
STAND_IN_MARGIN = 0.15
# Degrees tried past 3n: Kronrod is exact to 3n + 1, and its cliff has to show.
DEGREES_PAST_KRONROD = 6


@dataclass(frozen=True, eq=False)
class Convergence:
    """The error of the Gauss rule of each size, relative to the integral of |f|."""

    sizes: list[int]
    errors: Array


@dataclass(frozen=True, eq=False)
class Exactness:
    """`errors[kind][k]` is the error on p_k of that kind of rule with n nodes, for the measure scaled to mass 1."""

    n: int
    errors: dict[str, Array]


def convergence(mu: Measure, f: str, n: int) -> Convergence:
    reference, integrand = working_reference(mu, n), formula(f)
    sizes = sorted({*range(1, min(n, MAX_CONSECUTIVE_SIZE) + 1), *spaced_integers(1, n, MAX_SPACED_SIZES)})
    rules = [reference.gauss(size) for size in sizes]
    with np.errstate(all="ignore"):
        terms = [_terms(rule, integrand) for rule in rules]
        sums = floats([each.sum() for each in terms])
        # The largest rule gives the scale: the integral of |f|, or the mass if f is 0 at every node.
        finest, mass = terms[-1], rules[-1].weights.sum()
        scale = abs(finest[np.isfinite(finest)]).sum() or mass
        return Convergence(sizes, abs(sums - integral(mu, f)) / scale)


def _terms(rule: Rule, integrand: Callable[[Array], Array]) -> Array:
    """w f(x) at each node. A node whose weight underflows is left out, so that f may overflow there."""
    needed = rule.weights > 0
    return integrand(rule.nodes[needed]) * rule.weights[needed]


def integral(mu: Measure, f: str) -> float:
    """The integral of f, by adaptive quadrature and not by a Gauss rule."""
    value, error = integrals.integral(mu.parts, f)
    report_integral(error)
    return float(value)


def four_rules(mu: Measure, n: int) -> dict[str, Rule | str]:
    """Gauss, Radau and Lobatto with n nodes, and the Kronrod extension; or why one does not exist."""
    gauss_rule = gauss(mu, n)
    lo, hi = _ends_to_pin(mu, gauss_rule.nodes)
    return {
        "Gauss": gauss_rule,
        "Radau": _rule_or_refusal(lambda: radau(mu, n, lo)),
        "Lobatto": _rule_or_refusal(lambda: lobatto(mu, n, lo, hi)),
        "Kronrod": _rule_or_refusal(lambda: kronrod(mu, n)),
    }


def _ends_to_pin(mu: Measure, nodes: Array) -> tuple[float, float]:
    """The ends of the support. For an infinite end, a point a little beyond the Gauss nodes stands in."""
    lo, hi = mu.support
    margin = STAND_IN_MARGIN * float(np.ptp(nodes)) or 1.0
    return lo if np.isfinite(lo) else float(nodes[0] - margin), hi if np.isfinite(hi) else float(nodes[-1] + margin)


def _rule_or_refusal(make: Callable[[], Rule]) -> Rule | str:
    try:
        return make()
    except TtrvizError as reason:
        return str(reason)


def existing_rules(mu: Measure, n: int) -> dict[str, Rule]:
    return {kind: rule for kind, rule in four_rules(mu, n).items() if isinstance(rule, Rule)}


def exactness(mu: Measure, n: int) -> Exactness:
    rules = existing_rules(mu, n)
    highest_degree = 3 * n + DEGREES_PAST_KRONROD
    try:
        truth = recurrence(mu, highest_degree + 1)
    except TooFewCoefficients as shortage:
        truth = recurrence(mu, shortage.most)
    return Exactness(n, {kind: _errors_by_degree(rule, truth) for kind, rule in rules.items()})


def _errors_by_degree(rule: Rule, truth: Recurrence) -> Array:
    """For mass 1, the integral of p_0 is 1, and that of every other p_k is 0."""
    with np.errstate(all="ignore"):
        sums = truth.polynomials(rule.nodes) @ rule.weights / truth.b[0]
    exact = np.r_[1.0, np.zeros(len(sums) - 1)]
    return abs(sums - exact)
