"""Surveys: samples of the weight at every scale of a segment, from which the later stages read its shape."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, LN2, WIDE, Array, floats
from ttrviz.core.caches import cached_property
from ttrviz.discretize.adaptive.density import SURVEY_DEPTH, Density, by_stretch
from ttrviz.discretize.adaptive.function_tails import reliable_count
from ttrviz.discretize.adaptive.segments import Segment
from ttrviz.discretize.signs import is_positive
from ttrviz.formula.running_error import Logarithm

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


class _Grid(NamedTuple):
    octaves: Array
    min_u: float
    max_u: float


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


def sample(density: Density, segment: Segment, octaves: Array) -> Logarithm:
    """log(w exp(u)), less the density's level, in doubles."""
    return density.log_integrand([(segment, octaves * LN2)], DOUBLE, TOLERANCE, density.level)


def sample_wide(density: Density, segment: Segment, octaves: Array) -> Logarithm:
    """The same in wide numbers, for terms that cancel where no error bound asks for more digits."""
    return density.log_integrand([(segment, octaves * LN2)], WIDE, TOLERANCE, density.level)


def survey_segments(density: Density, segments: list[Segment], brief: bool = False) -> list[Survey]:
    """Sample some segments. `brief` asks for fewer samples, but tails and the segments at 0 always get all."""
    grids = [_grid(density, segment, brief) for segment in segments]
    stretches = [(segment, grid.octaves * LN2) for segment, grid in zip(segments, grids)]
    values = by_stretch(density.log_integrand(stretches, DOUBLE, TOLERANCE, density.level), stretches)
    surveys = [
        Survey(segment, grid.octaves, own, grid.min_u, grid.max_u)
        for segment, grid, own in zip(segments, grids, values)
    ]
    return surveys if density.is_formula else [_reliable_part(survey) for survey in surveys]


def _reliable_part(survey: Survey) -> Survey:
    """A function's survey, without the far end of a tail at which its values are artefacts."""
    count = reliable_count(survey.u, survey.log_masses) if survey.segment.is_tail else len(survey.u)
    return survey if count == len(survey.u) else survey.between(survey.min_u, float(survey.u[count - 1]))


def _grid(density: Density, segment: Segment, brief: bool) -> _Grid:
    if segment.is_tail:
        octaves = TAIL_OCTAVES
    elif brief and segment.breakpoint != 0:
        octaves = BRIEF_OCTAVES
    else:
        octaves = FINITE_OCTAVES
    # However short a segment is, its outer octave is sampled.
    min_u = min(density.min_u(segment), -LN2)
    max_u = math.inf if density.is_formula else MAX_FUNCTION_LOG_DISTANCE - segment.log_step
    return _Grid(octaves[(octaves * LN2 >= min_u) & (octaves * LN2 <= max_u)], min_u, max_u)


def deepened(density: Density, survey: Survey) -> Survey:
    """The survey, carried on towards the breakpoint as far as the formula can be evaluated."""
    deep_octaves = DEEP_OCTAVES[survey.min_u < DEEP_OCTAVES * LN2]
    sign, log_integrand, error = sample_wide(density, survey.segment, deep_octaves)
    deep = Logarithm(sign, floats(log_integrand), error)
    is_usable = (deep.error < MAX_DEEP_ERROR) & (deep.sign > 0) & (deep.log < math.inf)
    failures = np.flatnonzero(~is_usable)
    start = failures[-1] + 1 if len(failures) else 0
    values = Logarithm(*(np.r_[inner[start:], outer] for inner, outer in zip(deep, survey.values)))
    octaves = np.r_[deep_octaves[start:], survey.octaves]
    return Survey(survey.segment, octaves, values, octaves[0] * LN2, survey.max_u)
