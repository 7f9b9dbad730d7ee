"""The terms of an integral against coefficients, a matrix or a convolution: larger Gauss rules until two agree."""

from dataclasses import replace

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, floats
from ttrviz.discretize.discretization import Discretization, InputError
from ttrviz.discretize.integration.moments import is_exact_rule, rule_size
from ttrviz.discretize.integration.sampler import Sampler
from ttrviz.discretize.integration.terms import Terms, TermSets, largest_rule, own_nodes, sampled_terms
from ttrviz.measures.operators import Spectrum
from ttrviz.measures.sources import Convolution, Part

# A rule is checked by one of this share of its size. With one node fewer, slow convergence would look like none left.
CHECK_SHARE = 0.75
# Two sums that differ by less than this share of their terms' size agree.
AGREEMENT = 256 * DOUBLE.eps
# A larger rule would take more than some seconds.
MAX_CONVOLUTION_NODES, MAX_MATRIX_NODES = 200, 1_600

CAUSE = "This measure is known by its Gauss rules, and those have too few nodes, or digits, for this function."


def on_gauss_rules(part: Part, sampler: Sampler, n: int) -> TermSets:
    most = max(most_nodes(part), n)
    wanted = next((size for size in range(n, rule_size(n)) if is_exact_rule(sampler, size, n)), rule_size(n))
    while True:
        rule, count = largest_rule(part, min(wanted, most))
        is_exact = len(rule.fine) < count or is_exact_rule(sampler, count, n)
        if not is_exact:
            rule = _checked_by_smaller(part, rule, count)
        if isinstance(part.source, Spectrum) and rule.coarse is not rule.fine:
            # An integral may be right where the coefficients are not, and the two runs tell.
            rule = replace(rule, error=InputError())
        found = replace(sampled_terms(part, rule, sampler), cause=CAUSE)
        if is_exact or count < wanted or count == most or _agree(found):
            return found
        wanted *= 2


def most_nodes(part: Part) -> int:
    source = part.source
    if isinstance(source, Spectrum):
        return min(MAX_MATRIX_NODES, limits.MAX_KRYLOV_ENTRIES // (2 * len(source.start)) - part.added_degree)
    return MAX_CONVOLUTION_NODES if isinstance(source, Convolution) else limits.MAX_N


def _checked_by_smaller(part: Part, rule: Discretization, count: int) -> Discretization:
    if count == 1:
        return Discretization(rule.fine, rule.fine, InputError(1, CAUSE))
    return replace(rule, coarse=own_nodes(part, int(CHECK_SHARE * count)).coarse)


def _agree(sets: TermSets) -> bool:
    (fine,), (coarse,) = sets.fine, sets.coarse
    log_unit = float(floats(fine.log_weights).max())

    def products(terms: Terms) -> np.ndarray:
        return terms.factors * floats(np.exp(terms.log_weights - log_unit))

    with np.errstate(all="ignore"):
        ours, theirs = products(fine), products(coarse)
        return bool((abs(ours.sum(axis=-1) - theirs.sum(axis=-1)) <= AGREEMENT * abs(ours).sum(axis=-1)).all())
