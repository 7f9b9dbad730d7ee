"""The searches for breakpoints, from the cheapest and most exact to the slowest."""

import math
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import LN2, nearest_double
from ttrviz.formula.running_error import Logarithm
from ttrviz.quadrature.adaptive.breakpoints.partition import Partition
from ttrviz.quadrature.adaptive.breakpoints.peaks import add_peaks_of_terms, add_peaks_of_weight
from ttrviz.quadrature.adaptive.breakpoints.roughness import RESOLUTION_ULPS, rough_places
from ttrviz.quadrature.adaptive.breakpoints.zeros import Effect, add_exact_zeros, add_zeros
from ttrviz.quadrature.adaptive.density import Density, refuse_bad_values
from ttrviz.quadrature.adaptive.segments import Segment
from ttrviz.quadrature.adaptive.survey import sample

# A few samples over the bulk of a segment. The irrational shift keeps them off isolated poles and 0/0.
QUICK_CHECK_OCTAVES = np.linspace(-6, 0, 24) - math.e / 100
# A tail's step is arbitrary, so its bulk is taken to reach as far beyond the step as within it.
QUICK_CHECK_TAIL_OCTAVES = np.linspace(-6, 6, 47) - math.e / 100
# An end that was typed as a double may overshoot the true end by its rounding, which is less than this.
MAX_OVERSHOOT_ULPS = 2
# The quick check leaves out any segment so short that it could be such an overshoot.
MIN_CHECKED_ULPS = 2 * MAX_OVERSHOOT_ULPS


def find_breakpoints(density: Density, n: int) -> Partition:
    """Cut the interval wherever the weight is not smooth, or has a narrow peak."""
    partition = Partition(density, n)
    unsolved = add_exact_zeros(partition)
    if not partition.breakpoints:
        # The whole line needs some point for its tails to start from.
        partition.add(Fraction(0))
    if density.function is not None:
        for x in rough_places(density.function, partition):
            partition.add(x, Fraction(RESOLUTION_ULPS * math.ulp(x)))
    elif unsolved:
        _refuse_plain_faults(partition)
    for subexpression in unsolved:
        if subexpression.effect != Effect.NONE and not partition.is_full:
            add_zeros(partition, subexpression)
    add_peaks_of_terms(partition)
    add_peaks_of_weight(partition)
    _drop_overshoots(partition)
    return partition


def _refuse_plain_faults(partition: Partition) -> None:
    """Refuse a weight that is plainly negative or undefined, before the slow search for its zeros."""
    for segment in partition.segments():
        if abs(segment.step) < MIN_CHECKED_ULPS * math.ulp(nearest_double(segment.breakpoint)):
            continue
        octaves = QUICK_CHECK_TAIL_OCTAVES if segment.is_tail else QUICK_CHECK_OCTAVES
        sign, _, error = sample(partition.density, segment, octaves)
        # Only the signs are checked. What an infinite value means is left to the full survey.
        refuse_bad_values(partition.density, segment, octaves * LN2, Logarithm(sign, np.zeros(len(sign)), error))


def _drop_overshoots(partition: Partition) -> None:
    """End at a zero that a rounded end overshoots, as sqrt(2) = 1.4142135623730951 does for sqrt(2 - x^2)."""
    if partition.lo is not None and _starts_with_overshoot(partition.density, partition.breakpoints):
        del partition.breakpoints[0]
        partition.lo = partition.breakpoints[0]
    if partition.hi is not None and _starts_with_overshoot(partition.density, partition.breakpoints[::-1]):
        del partition.breakpoints[-1]
        partition.hi = partition.breakpoints[-1]


def _starts_with_overshoot(density: Density, breakpoints: list[Fraction]) -> bool:
    """Whether the first two of several breakpoints differ only by rounding, with no valid weight between them."""
    if len(breakpoints) <= 2:
        return False
    end, inner = breakpoints[:2]
    if abs(end - inner) > MAX_OVERSHOOT_ULPS * math.ulp(nearest_double(end)):
        return False
    (sign_at_midpoint,) = sample(density, Segment(end, (inner - end) / 2), np.zeros(1)).sign
    return bool(sign_at_midpoint < 0 or np.isnan(sign_at_midpoint))
