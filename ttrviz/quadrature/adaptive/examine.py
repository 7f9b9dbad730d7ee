"""All that is learned about a weight before any panel is laid, and the refusal of one that is no measure."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import NoMass
from ttrviz.quadrature.adaptive.breakpoints.search import find_breakpoints
from ttrviz.quadrature.adaptive.density import Density, diverging_end, diverging_tail
from ttrviz.quadrature.adaptive.exponents import PowerLaw, find_power_law
from ttrviz.quadrature.adaptive.survey import Survey, deepened, trimmed
from ttrviz.quadrature.discretization import refuse_missing_moments

# The innermost sample is negligible if its log mass is below the peak by the number of bits and this much more.
# The margin is wide, since a slow decay can sum to far more than one sample shows.
NEGLIGIBLE_MARGIN = 100
# A logarithm of this size costs a survey four of its digits. Past it, the survey is measured from the peak.
MAX_LOG_PEAK = 1e4
# Each new level is closer to the peak by the digits of a double, so this many cover the range of one.
MAX_LEVELS = 20
# A logarithm that rises by this share of itself from one sample to the next does not do so by rounding.
MIN_RISE = 1e-6

# A survey with fewer samples, or one that does not come within exp(-10) steps, shows too little of a breakpoint.
MIN_END_SAMPLES = 12
MAX_END_U = -10
# Below this u the samples are a hundred octaves apart or more, and two neighbours show a trend.
SPARSE_U = -200
# Elsewhere, and for a NumPy function, whose innermost values are noisy, the trend is taken over this many samples.
END_BASELINE = 4
# Below this u, each sample stands for a doubling of u, and for that much more mass than the one before.
DOUBLING_U = -1e6
# The log mass must fall by this much towards a breakpoint. Less may be the rounding of a constant, as of 1/x.
MIN_END_FALL = 1e-6
# Doubles of this size are 1e-4 apart, which hides a fall of MIN_END_FALL.
HUGE_LOG = 1e12

# A tail's rate of decay is measured over two consecutive baselines, of this many samples each.
SHORT_BASELINE = 4
# A long baseline averages out an oscillation. A survey that passes FAR_U has two in its sparse outer part.
LONG_BASELINE = 28
FAR_U = 400
# Enough samples for two long baselines.
MIN_TAIL_SAMPLES = 64
# An allowance for rounding in a rate, so that a whole number is not taken for a little more.
RATE_ROUNDING = 1e-9
# A tail is a power if its two rates agree to within these. Any faster decay makes the later rate larger.
RATE_RTOL = 0.02
RATE_ATOL = 0.05
# A rate that still drifts may be off by several times its drift. It is lowered by this many, up to RATE_ATOL.
RATE_DRIFT_FACTOR = 10


@dataclass(frozen=True, eq=False)
class Profile:
    """What is known of the weight on one segment: its survey, and the power law at its breakpoint if it has one.

    The survey is measured from `level`, which all segments share.
    """

    survey: Survey
    law: PowerLaw | None
    level: Fraction


def examine(density: Density, n: int) -> list[Profile]:
    """A profile of each segment that has mass. A weight that is no measure with n coefficients is refused."""
    density, surveys = _surveyed_near_peak(density, n)
    log_peak = _log_peak(surveys)
    surveys = [trimmed(density, survey, log_peak) for survey in surveys]
    profiles = [_profile(density, survey, log_peak) for survey in surveys if _has_mass(survey)]
    if not profiles:
        hint = "" if density.is_formula else " If it is a narrow peak, give an interval close around it."
        raise NoMass(f"The weight is zero from {density.lo.text} to {density.hi.text}: it has no mass.{hint}")
    degree, step = min((highest_moment(profile.survey), profile.survey.segment.step) for profile in profiles)
    if degree < density.degree(n):
        refuse_missing_moments(degree, step, n, density.function.given_name if density.function else "")
    return profiles


def _surveyed_near_peak(density: Density, n: int) -> tuple[Density, list[Survey]]:
    """Survey the weight, and again from the level of its peak for as long as that is too far off for doubles."""
    surveys = find_breakpoints(density, n).surveys()
    for _ in range(MAX_LEVELS):
        log_peak = _log_peak(surveys)
        if not MAX_LOG_PEAK < abs(log_peak) < math.inf or any(map(_grows_without_bound, surveys)):
            break
        density = replace(density, level=density.level + Fraction(log_peak))
        surveys = find_breakpoints(density, n).surveys()
    return density, surveys


def _log_peak(surveys: list[Survey]) -> float:
    return float(max(survey.log_masses.max() for survey in surveys))


def _grows_without_bound(survey: Survey) -> bool:
    """Whether the weight still rises at the end of a survey, and so has no peak to measure from."""
    logs = survey.values.log.tolist()
    ends = [logs[:2], logs[:-3:-1]] if survey.segment.is_tail else [logs[:2]]
    return len(logs) > 1 and any(last == math.inf or last - before > MIN_RISE * abs(last) for last, before in ends)


def _has_mass(survey: Survey) -> bool:
    return len(survey.octaves) > 1 and survey.log_masses.max() > -math.inf


def _profile(density: Density, survey: Survey, log_peak: float) -> Profile:
    law = find_power_law(density, survey)
    if law is None:
        has_mass_further_in = survey.log_masses[0] > log_peak - density.bits - NEGLIGIBLE_MARGIN
        if density.is_formula and has_mass_further_in:
            survey = deepened(density, survey)
        _refuse_diverging_end(density, survey)
    return Profile(survey, law, density.level)


def _refuse_diverging_end(density: Density, survey: Survey) -> None:
    """Where the weight follows no power law, its mass must still fall off towards the breakpoint."""
    log_integrand, u = survey.values.log, survey.u
    outer = 1 if density.is_formula and u[0] <= SPARSE_U else END_BASELINE
    if len(u) < MIN_END_SAMPLES or u[outer] > MAX_END_U:
        return
    inner_log, outer_log = log_integrand[0], log_integrand[outer]
    if not _can_be_compared(inner_log, outer_log) or (density.is_formula and not _rises_inwards(survey)):
        return
    if u[0] < DOUBLING_U:
        inner_log += math.log(u[0] / u[outer])
    if inner_log > outer_log - MIN_END_FALL:
        raise diverging_end(survey.segment, "its mass does not fall off there")


def _rises_inwards(survey: Survey) -> bool:
    """Whether the weight climbs towards the breakpoint. Two samples of an oscillation can suggest that by chance."""
    log_weights = survey.values.log - survey.u
    innermost = log_weights[:MIN_END_SAMPLES]
    # Half the rise of 1/x from the next sample.
    margin = (survey.u[1] - survey.u[0]) / 2
    stands_out = not (log_weights[1:] > log_weights[0] - margin).any()
    return stands_out or bool((innermost[:-1] > innermost[1:]).all())


def _can_be_compared(inner_log: float, outer_log: float) -> bool:
    if not np.isfinite([inner_log, outer_log]).all():
        return False
    shares_huge_offset = inner_log > HUGE_LOG and abs(inner_log - outer_log) < HUGE_LOG
    # So far below the peak, a rise is the flank of a narrow bump.
    return inner_log > -HUGE_LOG and not shares_huge_offset


def highest_moment(survey: Survey) -> float:
    """The highest degree that is integrable on a segment: infinite, except on a tail that decays like a power.

    If the mass per unit of u falls like exp(-rate u), the moments of degree below `rate` exist.
    """
    log_masses, u = survey.log_masses, survey.u
    if not survey.segment.is_tail or len(u) < MIN_TAIL_SAMPLES or log_masses[-1] == -math.inf:
        return math.inf
    baseline = LONG_BASELINE if u[-1] > FAR_U else SHORT_BASELINE
    earlier_rate = _final_rate(log_masses[:-baseline], u[:-baseline], baseline)
    rate = _final_rate(log_masses, u, baseline)
    if rate <= RATE_ROUNDING:
        raise diverging_tail(survey.segment)
    drift = abs(rate - earlier_rate)
    is_power = drift < RATE_RTOL * rate + RATE_ATOL
    if not is_power:
        return math.inf
    uncertainty = min(RATE_DRIFT_FACTOR * drift, RATE_ATOL) + RATE_ROUNDING
    return max(math.ceil(rate - uncertainty) - 1, 0)


def _final_rate(log_masses: Array, u: Array, baseline: int) -> float:
    """How fast the log mass falls with u over the last `baseline` samples."""
    return float((log_masses[-1 - baseline] - log_masses[-1]) / (u[-1] - u[-1 - baseline]))
