"""Reading from a survey whether the mass at a breakpoint is finite, and how many moments a tail allows."""

import math

import numpy as np

from ttrviz.core.arithmetic import Array, nearest_double
from ttrviz.core.errors import TtrvizError
from ttrviz.discretize.adaptive.density import Density
from ttrviz.discretize.adaptive.segments import Segment
from ttrviz.discretize.adaptive.survey import Survey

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


def refuse_diverging_end(density: Density, survey: Survey) -> None:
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


def diverging_end(segment: Segment, cause: str) -> TtrvizError:
    x = nearest_double(segment.breakpoint)
    return TtrvizError(
        f"The weight is not integrable at x = {x:.6g}: {cause}. An exponent must be above -1.", "formula"
    )


def diverging_tail(segment: Segment) -> TtrvizError:
    infinity = "inf" if segment.step > 0 else "-inf"
    return TtrvizError(
        f"The weight is not integrable: its mass is infinite as x goes to {infinity}. "
        "End the interval, or multiply by something that decays.",
        "formula",
    )
