"""All that is learned about a weight before any panel is laid, and the refusal of one that is no measure."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from ttrviz.core.errors import NoMass
from ttrviz.discretize.adaptive.breakpoints.search import find_breakpoints
from ttrviz.discretize.adaptive.density import Density
from ttrviz.discretize.adaptive.exponents import PowerLaw, find_power_law
from ttrviz.discretize.adaptive.integrability import highest_moment, refuse_diverging_end
from ttrviz.discretize.adaptive.survey import Survey, deepened
from ttrviz.discretize.adaptive.trimming import trimmed
from ttrviz.discretize.missing_moments import refuse_missing_moments

# The innermost sample is negligible if its log mass is below the peak by the number of bits and this much more.
# The margin is wide, since a slow decay can sum to far more than one sample shows.
NEGLIGIBLE_MARGIN = 100
# A logarithm of this size costs a survey four of its digits. Past it, the survey is measured from the peak.
MAX_LOG_PEAK = 1e4
# Each new level is closer to the peak by the digits of a double, so this many cover the range of one.
MAX_LEVELS = 20
# A logarithm that rises by this share of itself from one sample to the next does not do so by rounding.
MIN_RISE = 1e-6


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
        refuse_diverging_end(density, survey)
    return Profile(survey, law, density.level)
