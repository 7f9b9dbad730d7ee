"""The searches for breakpoints, from the cheapest and most exact to the slowest."""

import math
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import LN2, nearest_double
from ttrviz.discretize.adaptive.bad_values import refuse_bad_values
from ttrviz.discretize.adaptive.breakpoints.partition import Partition
from ttrviz.discretize.adaptive.breakpoints.peaks import add_peaks_of_term, add_peaks_of_weight
from ttrviz.discretize.adaptive.breakpoints.roughness import RESOLUTION_ULPS, rough_places
from ttrviz.discretize.adaptive.breakpoints.subexpressions import (
    Effect,
    Subexpression,
    critical_subexpressions,
    exact_breakpoints,
    nonpolynomial_terms,
)
from ttrviz.discretize.adaptive.breakpoints.zeros import add_zeros
from ttrviz.discretize.adaptive.density import Density
from ttrviz.discretize.adaptive.segments import Segment
from ttrviz.discretize.adaptive.survey import sample
from ttrviz.formula.running_error import Logarithm

# A few samples over the bulk of a segment. The irrational shift keeps them off isolated poles and 0/0.
QUICK_CHECK_OCTAVES = np.linspace(-6, 0, 24) - math.e / 100
# An end that was typed as a double may overshoot the true end by its rounding, which is less than this.
MAX_OVERSHOOT_ULPS = 2
# The quick check leaves out any segment so short that it could be such an overshoot.
MIN_CHECKED_ULPS = 2 * MAX_OVERSHOOT_ULPS


def find_breakpoints(density: Density, n: int) -> Partition:
    """Cut the interval wherever the weight is not smooth, or has a narrow peak."""
    partition = Partition(density, n)
    unsolved = _add_exact_breakpoints(partition)
    if not partition.breakpoints:
        # The whole line needs some point for its tails to start from.
        partition.add(Fraction(0))
    if density.function is not None:
        for x in rough_places(density.function, partition.segments()):
            partition.add(x, Fraction(RESOLUTION_ULPS * math.ulp(x)))
    elif unsolved:
        _refuse_plain_faults(partition)
    for subexpression in unsolved:
        if subexpression.effect != Effect.NONE and not partition.is_full:
            add_zeros(partition, subexpression)
    for term in nonpolynomial_terms(density.tree, density.breakpoint_bits):
        if not partition.is_full:
            add_peaks_of_term(partition, term)
    add_peaks_of_weight(partition)
    _drop_overshoots(partition)
    return partition


def _add_exact_breakpoints(partition: Partition) -> list[Subexpression]:
    """Add the zeros that have a closed form. Returns the subexpressions whose zeros do not."""
    density, unsolved = partition.density, []
    for subexpression in dict.fromkeys(critical_subexpressions(density.tree)):
        places = exact_breakpoints(subexpression, density.breakpoint_bits)
        if places is None:
            unsolved.append(subexpression)
            continue
        for x in places:
            partition.add(x)
    return unsolved


def _refuse_plain_faults(partition: Partition) -> None:
    """Refuse a weight that is plainly negative or undefined, before the slow search for its zeros."""
    for segment in partition.segments():
        if abs(segment.step) < MIN_CHECKED_ULPS * math.ulp(nearest_double(segment.breakpoint)):
            continue
        sign, _, error = sample(partition.density, segment, QUICK_CHECK_OCTAVES)
        # Only the signs are checked. What an infinite value means is left to the full survey.
        refuse_bad_values(
            partition.density, segment, QUICK_CHECK_OCTAVES * LN2, Logarithm(sign, np.zeros(len(sign)), error)
        )


def _drop_overshoots(partition: Partition) -> None:
    """End at a zero that a rounded end overshoots, as sqrt(2) = 1.4142135623730951 does for sqrt(2 - x^2)."""
    if partition.lo is not None and _starts_with_overshoot(partition.density, partition.breakpoints):
        partition.drop_first()
    if partition.hi is not None and _starts_with_overshoot(partition.density, partition.breakpoints[::-1]):
        partition.drop_last()


def _starts_with_overshoot(density: Density, breakpoints: list[Fraction]) -> bool:
    """Whether the first two of several breakpoints differ only by rounding, with no valid weight between them."""
    if len(breakpoints) <= 2:
        return False
    end, inner = breakpoints[:2]
    if abs(end - inner) > MAX_OVERSHOOT_ULPS * math.ulp(nearest_double(end)):
        return False
    (sign_at_midpoint,) = sample(density, Segment(end, (inner - end) / 2), np.zeros(1)).sign
    return bool(sign_at_midpoint < 0 or np.isnan(sign_at_midpoint))
