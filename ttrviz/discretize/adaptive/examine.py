"""All that is learned about a weight before any panel is laid, and the refusal of one that is no measure."""

import math
from dataclasses import dataclass

from ttrviz.core.errors import TtrvizError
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


@dataclass(frozen=True, eq=False)
class Profile:
    """What is known of the weight on one segment: its survey, and the power law at its breakpoint if it has one."""

    survey: Survey
    law: PowerLaw | None


def examine(density: Density, n: int) -> list[Profile]:
    """A profile of each segment that has mass. A weight that is no measure with n coefficients is refused."""
    partition = find_breakpoints(density, n)
    surveys = [partition.survey(segment) for segment in partition.segments()]
    log_peak = float(max(survey.log_masses.max() for survey in surveys))
    surveys = [trimmed(density, survey, log_peak) for survey in surveys]
    profiles = [_profile(density, survey, log_peak) for survey in surveys if _has_mass(survey)]
    if not profiles:
        hint = "" if density.is_formula else " If it is a narrow peak, give an interval close around it."
        raise TtrvizError(
            f"The weight is zero from {density.lo.text} to {density.hi.text}: it has no mass.{hint}", "formula"
        )
    degree, step = min((highest_moment(profile.survey), profile.survey.segment.step) for profile in profiles)
    refuse_missing_moments(degree, step, n, density.function.given_name if density.function else "")
    return profiles


def _has_mass(survey: Survey) -> bool:
    return len(survey.octaves) > 1 and survey.log_masses.max() > -math.inf


def _profile(density: Density, survey: Survey, log_peak: float) -> Profile:
    law = find_power_law(density, survey)
    if law is None:
        has_mass_further_in = survey.log_masses[0] > log_peak - density.bits - NEGLIGIBLE_MARGIN
        if density.is_formula and has_mass_further_in:
            survey = deepened(density, survey)
        refuse_diverging_end(density, survey)
    return Profile(survey, law)
