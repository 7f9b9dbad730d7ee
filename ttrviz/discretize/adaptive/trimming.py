"""Dropping the ends of a survey at which the weight underflows, overflows or is lost to rounding.

Such values are artefacts of floating point and no fault of the weight. Any other bad value is refused.
"""

import math
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import Array, leading_count
from ttrviz.discretize.adaptive.bad_values import refuse_bad_values
from ttrviz.discretize.adaptive.density import Density
from ttrviz.discretize.adaptive.integrability import diverging_tail
from ttrviz.discretize.adaptive.survey import Survey, sample
from ttrviz.formula.running_error import Logarithm

# A weight whose values stop below 1e-100 of its peak has underflowed. One that stops higher up has ended.
LOG_UNDERFLOW = -100 * math.log(10)
# Values that fail only closer to a breakpoint than this are lost to cancellation, as in x / (exp(x) - 1).
CANCELLATION_U = math.log(1e-5)
# A weight that overflows where its mass is within a factor e of the peak has a pole, and is not just cancelling.
POLE_MARGIN = 1
# The last usable value is placed to 1/64 of the survey's spacing, so that little of the weight is cut off.
EDGE_SAMPLES = 65


class _Edge(NamedTuple):
    """The last point at which the weight has a usable value, and the log of the mass per unit of u there."""

    u: float
    log_mass: float


def trimmed(density: Density, survey: Survey, log_peak: float) -> Survey:
    """The survey without the lost values at its ends. `log_peak` is the largest log mass on any segment."""
    min_u = survey.min_u
    max_u = survey.max_u if survey.segment.is_tail else 0.0
    usable = np.flatnonzero(_is_usable(survey.values))
    if len(usable):
        first, last = usable[0], usable[-1]
        is_lost = _is_lost(density, survey.values)
        if last + 1 < len(is_lost) and is_lost[last + 1]:
            max_u = min(max_u, _outer_limit(density, survey, last, log_peak))
        if first > 0 and is_lost[first - 1]:
            min_u = _inner_limit(density, survey, first, log_peak)
    elif not density.is_formula and (survey.values.sign == 0).any():
        # The function underflows everywhere, so a NaN among the zeros is 0/0 or 0 * inf. No sample is kept.
        min_u = math.inf
    kept = survey.between(min_u, max_u)
    refuse_bad_values(density, survey.segment, kept.u, kept.values)
    return kept


def _is_usable(values: Logarithm) -> Array:
    """Where the weight is finite and not zero, with a finite error."""
    return (abs(values.sign) == 1) & (values.error < math.inf) & (abs(values.log) < math.inf)


def _is_lost(density: Density, values: Logarithm) -> Array:
    """Where a value is neither usable nor known to be zero. A NumPy function's zero may always be underflow."""
    if not density.is_formula:
        return ~_is_usable(values)
    is_zero = ((values.sign == 0) & (values.error == 0)) | (values.log == -math.inf)
    return ~_is_usable(values) & (~is_zero | np.isinf(values.error))


def _outer_limit(density: Density, survey: Survey, last: int, log_peak: float) -> float:
    """The u at which to stop, given that the values after the index `last` are lost. It is inf to keep them all."""
    edge = _find_edge(density, survey, last, last + 1)
    if edge.log_mass < log_peak + LOG_UNDERFLOW:
        return edge.u
    if survey.segment.is_tail and survey.values.log[last + 1] == math.inf:
        raise diverging_tail(survey.segment)
    later_signs = survey.values.sign[last + 1 :]
    if density.is_formula and not np.isnan(later_signs[0]):
        # The formula is defined further out, but no precision within reach gives its value.
        return edge.u
    if later_signs[0] == 0:
        # The function's support has ended. Its zeros are kept, and whatever follows them is not.
        return float(survey.u[last + leading_count(later_signs == 0)])
    return math.inf


def _inner_limit(density: Density, survey: Survey, first: int, log_peak: float) -> float:
    """The u at which to start, given that the values before the index `first` are lost."""
    edge = _find_edge(density, survey, first, first - 1)
    has_underflowed = edge.log_mass < log_peak + LOG_UNDERFLOW
    is_pole = survey.values.log[first - 1] == math.inf and edge.log_mass > log_peak - POLE_MARGIN
    has_cancelled = survey.u[first] < CANCELLATION_U and survey.values.sign[first] > 0 and not is_pole
    if has_underflowed or has_cancelled:
        return edge.u
    zeros = leading_count(survey.values.sign[first - 1 :: -1] == 0)
    if not density.is_formula and 0 < zeros < first and np.isnan(survey.values.sign[first - zeros - 1]):
        # The function has vanished, so what is undefined further in is 0 * inf.
        return float(survey.u[first - zeros])
    return survey.min_u


def _find_edge(density: Density, survey: Survey, usable: int, lost: int) -> _Edge:
    """Sample more finely between two neighbouring indexes of the survey."""
    octaves = np.linspace(survey.octaves[usable], survey.octaves[lost], EDGE_SAMPLES)
    closer = Survey(survey.segment, octaves, sample(density, survey.segment, octaves))
    last = max(leading_count(closer.log_masses > -math.inf) - 1, 0)
    return _Edge(float(closer.u[last]), float(closer.log_masses[last]))
