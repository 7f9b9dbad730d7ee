"""How well quadrature rules do: on a user's integrand, and on each degree of polynomial."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ttrviz.analysis.sampling import spaced_integers
from ttrviz.api.coefficients import recurrence
from ttrviz.api.doubt import report_integral
from ttrviz.api.measure import Measure
from ttrviz.api.quadrature import anti_gauss, gauss, kronrod, lobatto, radau
from ttrviz.api.recurrence import Recurrence
from ttrviz.api.rule import Rule
from ttrviz.core.arithmetic import DOUBLE, Array, floats, leading_count
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.formula.formula import Integrand
from ttrviz.measures import integrals
from ttrviz.quadrature.terms import FunctionValues

# The error falls fastest at first, so every rule up to this size is tried.
MAX_CONSECUTIVE_SIZE = 12
# Each size costs a Gauss rule, so only this many are spread over the whole range.
MAX_SPACED_SIZES = 24
# What stands in for an infinite end lies this share of the Gauss nodes' width beyond them.
PINNED_END_MARGIN = 0.15
# Degrees shown past the last that a rule is exact for, so that its cliff is seen.
DEGREES_PAST_CLIFF = 4
# A rule counts as exact up to this error, which is well above what rounding adds to a sum of a hundred terms.
EXACT_ERROR = 1e-12
# A sum of some tens of terms is not expected to do better than this.
ROUNDING_LEVEL = 50 * float(DOUBLE.eps)


class Integral(NamedTuple):
    """`error` is relative to `size`: the sum of the sizes of the terms, which is at least about the integral of |f|."""

    value: float
    size: float
    error: float


@dataclass(frozen=True, eq=False)
class Exactness:
    """`errors[kind][k]` is that kind of rule's worst error up to degree k, on products of two orthonormal polynomials.

    `degrees[kind]` is the degree that it is exact to. That can be more than `Rule.degree` guarantees: for an even
    weight, a symmetric rule is exact for the next odd degree too. It is less where doubles cannot hold the rule well
    enough, as beside a point mass, where the polynomials are steep. `in_theory` has the guarantee for those rules.
    """

    errors: dict[str, Array]
    degrees: dict[str, int]
    in_theory: dict[str, int]


def sizes_up_to(n: int) -> list[int]:
    return sorted({*range(1, min(n, MAX_CONSECUTIVE_SIZE) + 1), *spaced_integers(1, n, MAX_SPACED_SIZES)})


def errors_of(rules: Sequence[Rule], f: Integrand, exact: Integral, finest: Rule) -> Array:
    """Each rule's sum minus the integral, over the `finest` rule's integral of |f|. If f is 0, that is the mass."""
    integrand = FunctionValues(f).values

    def terms(rule: Rule) -> Array:
        # A node whose weight underflows is left out, so that f may overflow there.
        needed = rule.weights != 0
        return integrand(rule.nodes[needed]) * rule.weights[needed]

    with np.errstate(all="ignore"):
        sizes = abs(terms(finest))
        scale = max(sizes[np.isfinite(sizes)].sum(), abs(exact.value)) or finest.weights.sum()
        return (floats([terms(rule).sum() for rule in rules]) - exact.value) / scale


def integral(mu: Measure, f: Integrand) -> Integral:
    """By adaptive quadrature, and not by a Gauss rule."""
    value, error = integrals.integral(mu.parts, f)
    if np.ndim(value) or np.iscomplexobj(value):
        raise TtrvizError("The function must return one real number for each x.", "f")
    report_integral(error)
    # A Gauss rule could miss where f is large. With too small a size, noise would pass for digits.
    sizes, _ = integrals.integrals(mu.parts, f, 1, lambda _, terms: (abs(terms).sum(-1, keepdims=True), np.zeros(())))
    return Integral(float(value), max(float(sizes[0]), float(DOUBLE.tiny)), max(float(error.size), ROUNDING_LEVEL))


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
    margin = PINNED_END_MARGIN * float(np.ptp(nodes)) or 1.0
    return lo if np.isfinite(lo) else float(nodes[0] - margin), hi if np.isfinite(hi) else float(nodes[-1] + margin)


def _rule_or_refusal(make: Callable[[], Rule]) -> Rule | str:
    try:
        return make()
    except TtrvizError as reason:
        return str(reason)


def existing_rules(mu: Measure, n: int) -> dict[str, Rule]:
    return {kind: rule for kind, rule in four_rules(mu, n).items() if isinstance(rule, Rule)}


def rules_to_draw(mu: Measure, n: int) -> dict[str, Rule]:
    """Those that exist, with the anti-Gauss rule in place of a Kronrod rule that does not."""
    rules = existing_rules(mu, n)
    if "Kronrod" not in rules and isinstance(instead := _rule_or_refusal(lambda: anti_gauss(mu, n)), Rule):
        rules[instead.kind] = instead
    return rules


def exactness(mu: Measure, n: int) -> Exactness:
    rules = existing_rules(mu, n)
    # No rule with m nodes is exact past degree 2m - 1.
    highest_degree = 2 * max(map(len, rules.values())) - 1 + DEGREES_PAST_CLIFF
    try:
        truth = recurrence(mu, highest_degree // 2 + 2)
    except TooFewCoefficients as shortage:
        truth = recurrence(mu, shortage.most)
    errors = {kind: _worst_errors(rule, truth) for kind, rule in rules.items()}
    degrees = {kind: _degree_reached(rule, errors[kind]) for kind, rule in rules.items()}
    in_theory = {kind: rule.degree for kind, rule in rules.items() if degrees[kind] < rule.degree}
    shown = max((degrees | in_theory).values()) + DEGREES_PAST_CLIFF + 1
    return Exactness({kind: each[:shown] for kind, each in errors.items()}, degrees, in_theory)


def _worst_errors(rule: Rule, truth: Recurrence) -> Array:
    """Degree k is tried on p_i p_j, with i + j = k and j - i at most 1, whose integral is 1 or 0.

    The error on p_k itself can be tiny where a rule is not exact, but that of a Gauss rule on p_n^2 is always 1.
    The worst so far is what exactness means: a symmetric rule gets every odd function right, even past its degree.
    """
    k, needed = np.arange(2 * truth.n - 1), rule.weights > 0
    with np.errstate(all="ignore"):
        rows = truth.polynomials(rule.nodes[needed]) * np.sqrt(rule.weights[needed])
        terms, exact = rows[k // 2] * rows[(k + 1) // 2], 1 - k % 2
        # Where large terms cancel, their rounding is no error of the rule's.
        return np.maximum.accumulate(abs(terms.sum(axis=1) - exact) / np.maximum(1, abs(terms).sum(axis=1)))


def _degree_reached(rule: Rule, worst_errors: Array) -> int:
    """A measure of few points has too few polynomials to try every degree that is guaranteed."""
    reached = leading_count(worst_errors <= EXACT_ERROR) - 1
    return max(reached, rule.degree) if reached == len(worst_errors) - 1 else reached
