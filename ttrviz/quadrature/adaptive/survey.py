"""Surveys: samples of the weight at every scale of a segment, from which the later stages read its shape.

Ends at which the weight underflows, overflows or is lost to rounding are trimmed, since such values are artefacts of
floating point. Any other bad value is refused.
"""

import math
from dataclasses import dataclass

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, LN2, WIDE, Arithmetic, Array, floats, leading_count
from ttrviz.core.caches import cached_property
from ttrviz.formula.accurate import is_positive
from ttrviz.formula.running_error import Logarithm
from ttrviz.quadrature.adaptive.density import SURVEY_DEPTH, Density, by_stretch, diverging_tail, refuse_bad_values
from ttrviz.quadrature.adaptive.segments import Segment

# The grids, in octaves. Their spacing is this at the scales where most weights live, and wider beyond.
FINE_SPACING = 0.25
# Exponents are read from consecutive whole octaves, which the full grids have from this far in.
WHOLE_OCTAVES = 100
_NEAR_BREAKPOINT = np.r_[-SURVEY_DEPTH, -700, -480, -330, -220, -150, np.arange(-WHOLE_OCTAVES, -44)]
# One sample lies past u = 0, so that a peak where two segments meet has a neighbour on each side.
FINITE_OCTAVES = np.r_[_NEAR_BREAKPOINT, np.arange(-44, -12), np.arange(-12, 2 * FINE_SPACING, FINE_SPACING)]
TAIL_OCTAVES = np.r_[_NEAR_BREAKPOINT, np.arange(-44, 44, FINE_SPACING), np.arange(44, 104), np.arange(104, 1001, 8)]
# A cheaper grid for the many short segments between the zeros of an oscillation.
BRIEF_OCTAVES = np.r_[-200, np.arange(-48, -3), np.arange(-3, 2 * FINE_SPACING, FINE_SPACING)]
# A logarithmic singularity can hold mass at distances such as exp(-1e15). On this grid, u doubles at each sample.
DEEP_OCTAVES = -(2.0 ** np.arange(62, 10, -1))
# A sample there whose logarithm is off by this much does not even give the size of the weight.
MAX_DEEP_ERROR = 1

# A NumPy function takes doubles, which overflow just past exp(709).
MAX_FUNCTION_LOG_DISTANCE = 700
# A survey may lose ten bits to rounding before a formula is evaluated again in slower arithmetic.
TOLERANCE = 1024 * DOUBLE.eps

# A weight whose values stop below 1e-100 of its peak has underflowed. One that stops higher up has ended.
LOG_UNDERFLOW = -100 * math.log(10)
# Values that fail only closer to a breakpoint than this are lost to cancellation, as in x / (exp(x) - 1).
CANCELLATION_U = math.log(1e-5)
# A weight that overflows where its mass is within a factor e of the peak has a pole, and is not just cancelling.
POLE_MARGIN = 1
# The last usable value is placed to 1/64 of the survey's spacing, so that little of the weight is cut off.
EDGE_SAMPLES = 65

# A function that is zero for 20 decades and then comes back for good has overflowed inside.
MIN_OVERFLOW_GAP = 20 * math.log(10)
# A tail is a clean power where this many second differences of its logarithm in a row are below this.
CLEAN_SAMPLES = 8
MAX_CLEAN_BEND = 1e-4
# Cancellation takes it from there to zero within this many samples, which are 16 octaves,
MAX_NOISY_SAMPLES = 64
# and makes those differences change sign at least this often. A true cutoff bends one way.
MIN_NOISY_TURNS = 4


@dataclass(frozen=True, eq=False)
class Survey:
    """`values` are those of `sample` at ascending `octaves`. The weight is unknown outside `min_u` .. `max_u`."""

    segment: Segment
    octaves: Array
    values: Logarithm
    min_u: float = -math.inf
    max_u: float = math.inf

    @cached_property
    def u(self) -> Array:
        return self.octaves * LN2

    @cached_property
    def log_masses(self) -> Array:
        """The logarithm of the mass per unit of u, which is comparable between segments; -inf where none is known."""
        has_mass = is_positive(self.values) & (self.values.log < math.inf)
        return np.where(has_mass, self.values.log + self.segment.log_step, -math.inf)

    def between(self, min_u: float, max_u: float) -> "Survey":
        kept = (self.u >= min_u) & (self.u <= max_u)
        values = Logarithm(*(column[kept] for column in self.values))
        return Survey(self.segment, self.octaves[kept], values, min_u, max_u)


def sample(density: Density, segment: Segment, octaves: Array, arithmetic: Arithmetic = DOUBLE) -> Logarithm:
    """log(w exp(u)), less the density's level. `WIDE` is for terms that cancel where no bound asks for more digits."""
    return density.log_integrand([(segment, octaves * LN2)], arithmetic, TOLERANCE, density.level)


def survey_segments(density: Density, segments: list[Segment], brief: bool = False) -> list[Survey]:
    """Sample some segments. `brief` asks for fewer samples, but tails and the segments at 0 always get all."""
    grids = [_grid(density, segment, brief) for segment in segments]
    stretches = [(segment, octaves * LN2) for segment, (octaves, _, _) in zip(segments, grids)]
    values = by_stretch(density.log_integrand(stretches, DOUBLE, TOLERANCE, density.level), stretches)
    surveys = [
        Survey(segment, octaves, own, *limits) for segment, (octaves, *limits), own in zip(segments, grids, values)
    ]
    return surveys if density.is_formula else [_reliable_part(survey) for survey in surveys]


def _reliable_part(survey: Survey) -> Survey:
    """A function's survey, without the far end of a tail at which its values are artefacts."""
    count = reliable_count(survey.u, survey.log_masses) if survey.segment.is_tail else len(survey.u)
    return survey if count == len(survey.u) else survey.between(survey.min_u, float(survey.u[count - 1]))


def _grid(density: Density, segment: Segment, brief: bool) -> tuple[Array, float, float]:
    """The octaves to sample, and the least and the greatest u at which the weight can be evaluated."""
    if segment.is_tail:
        octaves = TAIL_OCTAVES
    elif brief and segment.breakpoint != 0:
        octaves = BRIEF_OCTAVES
    else:
        octaves = FINITE_OCTAVES
    # However short a segment is, its outer octave is sampled.
    min_u = min(density.min_u(segment), -LN2)
    max_u = math.inf if density.is_formula else MAX_FUNCTION_LOG_DISTANCE - segment.log_step
    return octaves[(octaves * LN2 >= min_u) & (octaves * LN2 <= max_u)], min_u, max_u


def deepened(density: Density, survey: Survey) -> Survey:
    """The survey, carried on towards the breakpoint as far as the formula can be evaluated."""
    deep_octaves = DEEP_OCTAVES[survey.min_u < DEEP_OCTAVES * LN2]
    sign, log_integrand, error = sample(density, survey.segment, deep_octaves, WIDE)
    deep = Logarithm(sign, floats(log_integrand), error)
    is_usable = (deep.error < MAX_DEEP_ERROR) & (deep.sign > 0) & (deep.log < math.inf)
    failures = np.flatnonzero(~is_usable)
    start = failures[-1] + 1 if len(failures) else 0
    values = Logarithm(*(np.r_[inner[start:], outer] for inner, outer in zip(deep, survey.values)))
    octaves = np.r_[deep_octaves[start:], survey.octaves]
    return Survey(survey.segment, octaves, values, octaves[0] * LN2, survey.max_u)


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
    edge_u, log_mass = _find_edge(density, survey, last, last + 1)
    if log_mass < log_peak + LOG_UNDERFLOW:
        return edge_u
    if survey.segment.is_tail and survey.values.log[last + 1] == math.inf:
        raise diverging_tail(survey.segment)
    later_signs = survey.values.sign[last + 1 :]
    if density.is_formula and not np.isnan(later_signs[0]):
        # The formula is defined further out, but no precision within reach gives its value.
        return edge_u
    if later_signs[0] == 0:
        # The function's support has ended. Its zeros are kept, and whatever follows them is not.
        return float(survey.u[last + leading_count(later_signs == 0)])
    return math.inf


def _inner_limit(density: Density, survey: Survey, first: int, log_peak: float) -> float:
    """The u at which to start, given that the values before the index `first` are lost."""
    edge_u, log_mass = _find_edge(density, survey, first, first - 1)
    has_underflowed = log_mass < log_peak + LOG_UNDERFLOW
    is_pole = survey.values.log[first - 1] == math.inf and log_mass > log_peak - POLE_MARGIN
    has_cancelled = survey.u[first] < CANCELLATION_U and survey.values.sign[first] > 0 and not is_pole
    if has_underflowed or has_cancelled:
        return edge_u
    zeros = leading_count(survey.values.sign[first - 1 :: -1] == 0)
    if not density.is_formula and 0 < zeros < first and np.isnan(survey.values.sign[first - zeros - 1]):
        # The function has vanished, so what is undefined further in is 0 * inf.
        return float(survey.u[first - zeros])
    return survey.min_u


def _find_edge(density: Density, survey: Survey, usable: int, lost: int) -> tuple[float, float]:
    """The last u with a usable value between two neighbouring indexes of the survey, and the log mass there."""
    octaves = np.linspace(survey.octaves[usable], survey.octaves[lost], EDGE_SAMPLES)
    closer = Survey(survey.segment, octaves, sample(density, survey.segment, octaves))
    last = max(leading_count(closer.log_masses > -math.inf) - 1, 0)
    return float(closer.u[last]), float(closer.log_masses[last])


def reliable_count(u: Array, log_masses: Array) -> int:
    """How many samples of a NumPy function's tail to believe. `log_masses` is not finite where it has no mass.

    1 - x / sqrt(1 + x^2) shows both faults. It decays like a power, turns to noise and is zero from 1e8. Past 1e154,
    where x^2 overflows, it is 1.
    """
    count = _count_before_return(u, log_masses)
    with_mass = np.flatnonzero(np.isfinite(log_masses[:count]))
    if not len(with_mass) or with_mass[-1] == count - 1:
        return count
    return _count_before_noise(log_masses[: with_mass[-1] + 1]) or count


def _count_before_return(u: Array, log_masses: Array) -> int:
    with_mass = np.flatnonzero(np.isfinite(log_masses))
    gaps = np.flatnonzero((np.diff(with_mass) > 1) & (np.diff(u[with_mass]) > MIN_OVERFLOW_GAP))
    if not len(gaps):
        return len(u)
    returned = with_mass[gaps[-1] + 1 :]
    never_falls = len(returned) > 1 and log_masses[returned].argmax() == len(returned) - 1
    return int(returned[0]) if never_falls and u[returned[0]] > MIN_OVERFLOW_GAP else len(u)


def _count_before_noise(log_masses: Array) -> int | None:
    """Where a power starts to cancel, if that is how these samples come to their end."""
    first = max(len(log_masses) - MAX_NOISY_SAMPLES - CLEAN_SAMPLES, 0)
    with np.errstate(all="ignore"):
        bends = np.diff(log_masses[first:], 2)
        for stop in range(len(bends), CLEAN_SAMPLES - 1, -1):
            if (abs(bends[stop - CLEAN_SAMPLES : stop]) < MAX_CLEAN_BEND).all():
                turns = (bends[stop:-1] * bends[stop + 1 :] < 0).sum()
                return first + stop if turns >= MIN_NOISY_TURNS else None
    return None
