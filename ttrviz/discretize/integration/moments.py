"""The terms of an integral against a measure that is known by its moments, and so only by its Gauss rules."""

from dataclasses import replace

from ttrviz.core import limits
from ttrviz.discretize.discretization import Discretization, InputError
from ttrviz.discretize.integration.sampler import Sampler
from ttrviz.discretize.integration.terms import TermSets, largest_rule, own_nodes, sampled_terms
from ttrviz.discretize.multipliers import polynomial_degree
from ttrviz.measures.sources import Part

# A rule has at most this many nodes beyond twice the length of an expansion. That is enough for a smooth function.
SPARE_NODES = 48

CAUSE = "Moments give only a Gauss rule, which has too few nodes for this function."


def on_moments(part: Part, sampler: Sampler, n: int) -> TermSets:
    """The largest rule that is of use, checked by the one before unless it is exact."""
    rule, count = largest_rule(part, rule_size(n))
    nodes = rule.fine
    if is_exact_rule(sampler, count, n):
        rules = Discretization(nodes, nodes)
    elif count == 1:
        rules = Discretization(nodes, nodes, InputError(1, CAUSE))
    else:
        rules = Discretization(nodes, own_nodes(part, count - 1).fine)
    return replace(sampled_terms(part, rules, sampler), cause=CAUSE)


def rule_size(n: int) -> int:
    return min(2 * n + SPARE_NODES, limits.MAX_N)


def is_exact_rule(sampler: Sampler, count: int, n: int) -> bool:
    """Whether f is a polynomial whose products with those of degree below n a rule of `count` nodes integrates."""
    degree = None if sampler.formula is None else polynomial_degree(sampler.formula.tree)
    return degree is not None and degree + (n - 1) < 2 * count
