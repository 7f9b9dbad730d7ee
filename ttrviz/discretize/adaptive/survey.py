"""A look at the weight over every scale of each arm: where it can be seen, and how it begins and ends."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import HARDWARE, LN2, Array, floats
from ttrviz.core.errors import TtrvizError
from ttrviz.discretize.adaptive.density import PROBE_OCTAVES, Arm, Density, log_of, refuse_values
from ttrviz.formula.evaluation import Logarithm

# Octaves of distance from the anchor: four samples to each where most weights live, fewer beyond.
_INNER = np.r_[-PROBE_OCTAVES, -700, -480, -330, -220, -150, np.arange(-100, -44)]
FINITE_OCTAVES = np.r_[_INNER, np.arange(-44, -12), np.arange(-12, 0.26, 0.25)]
TAIL_OCTAVES = np.r_[_INNER, np.arange(-44, 44, 0.25), np.arange(44, 104), np.arange(104, 1001, 8)]
# For the many short arms between the zeros of an oscillation.
BRIEF_OCTAVES = np.r_[-200, np.arange(-48, -3), np.arange(-3, 0.26, 0.25)]
# A logarithmic singularity can hide mass at distances such as exp(-1e15).
_ABYSS = -(2.0 ** np.arange(62, 10, -1))
TOLERANCE = 1024 * HARDWARE.eps
# A weight that drops out of sight from 1e-100 of its peak has underflowed; from higher up, it has ended.
FADED = -100 * math.log(10)
# Values that fail only closer to an anchor than this are the formula's rounding, as in x / (exp(x) - 1).
ROUNDING_ZONE = math.log(1e-5)


@dataclass(frozen=True, eq=False)
class Survey:
    """Samples of g = log(w exp(u)) along an arm. The weight is unknown outside `nearest` .. `farthest`."""

    arm: Arm
    octaves: Array
    found: Logarithm
    nearest: float = -math.inf
    farthest: float = math.inf

    @property
    def u(self) -> Array:
        return self.octaves * LN2

    @property
    def log_masses(self) -> Array:
        """g for a step of length 1, which makes arms comparable."""
        seen = (self.found.sign > 0) & (self.found.error < math.inf) & (self.found.log < math.inf)
        return np.where(seen, self.found.log + log_of(abs(self.arm.step)), -math.inf)

    def only(self, chosen: Array, nearest: float, farthest: float) -> "Survey":
        found = Logarithm(*(column[chosen] for column in self.found))
        return Survey(self.arm, self.octaves[chosen], found, nearest, farthest)


def sample(density: Density, arm: Arm, octaves: Array) -> Logarithm:
    u = HARDWARE.array(octaves) * np.log(np.longdouble(2))
    return density.along(arm, u, HARDWARE, TOLERANCE, Fraction(0))


def survey(density: Density, arm: Arm, brief: bool) -> Survey:
    octaves = TAIL_OCTAVES if arm.is_tail else BRIEF_OCTAVES if brief and arm.anchor else FINITE_OCTAVES
    nearest = min(density.nearest(arm), -LN2)
    farthest = 700 - log_of(abs(arm.step)) if density.function else math.inf
    octaves = octaves[(octaves * LN2 >= nearest) & (octaves * LN2 <= farthest)]
    return Survey(arm, octaves, sample(density, arm, octaves), nearest, farthest)


def deepened(density: Density, seen: Survey) -> Survey:
    """The survey, carried on towards the anchor as far as the formula can be evaluated."""
    octaves = _ABYSS[seen.nearest < _ABYSS * LN2]
    found = sample(density, seen.arm, octaves)
    blind = np.flatnonzero(~((found.error < 1) & (found.sign > 0)))
    start = blind[-1] + 1 if len(blind) else 0
    both = Logarithm(*(np.r_[deep[start:], shallow] for deep, shallow in zip(found, seen.found)))
    octaves = np.r_[octaves[start:], seen.octaves]
    return Survey(seen.arm, octaves, both, octaves[0] * LN2, seen.farthest)


def checked(density: Density, seen: Survey, top: float) -> Survey:
    """The survey without the stretches at its ends in which the weight cannot be seen; or a refusal."""
    sign, magnitude, error = seen.found
    u, nearest, farthest = seen.u, seen.nearest, seen.farthest if seen.arm.is_tail else 0.0
    underflows = density.function is not None
    sighted = (abs(sign) == 1) & (error < math.inf) & (abs(magnitude) < math.inf)
    unknown = ~sighted & (underflows | ~((sign == 0) & (error == 0)) & ~(magnitude == -math.inf) | np.isinf(error))
    if sighted.any():
        first, last = np.flatnonzero(sighted)[[0, -1]]
        if last + 1 < len(u) and unknown[last + 1]:
            edge, height = _edge(density, seen, last, last + 1)
            if height < top + FADED or (density.function is None and not np.isnan(sign[last + 1])):
                farthest = min(farthest, edge)
            elif sign[last + 1] == 0:
                farthest = min(farthest, u[last + np.argmax(np.r_[sign[last + 1 :] != 0, True])])
            if seen.arm.is_tail and magnitude[last + 1] == math.inf and height >= top + FADED:
                raise diverging_tail(seen.arm)
        if first and unknown[first - 1]:
            edge, height = _edge(density, seen, first, first - 1)
            rounding = u[first] < ROUNDING_ZONE and not (magnitude[first - 1] == math.inf and height > top - 1)
            if height < top + FADED or (rounding and sign[first] > 0):
                nearest = edge
    elif underflows and (sign == 0).any():
        # Nothing but underflow: a NaN among the zeros is 0/0 or 0 * inf.
        nearest = math.inf
    kept = seen.only((u >= nearest) & (u <= farthest), nearest, farthest)
    refuse_values(seen.arm, kept.u, kept.found)
    return kept


def _edge(density: Density, seen: Survey, inside: int, outside: int) -> tuple[float, float]:
    """The last u between two samples at which the weight is in sight, and its g there."""
    octaves = np.linspace(seen.octaves[inside], seen.octaves[outside], 65)
    between = Survey(seen.arm, octaves, sample(density, seen.arm, octaves))
    last = max(int(np.argmin(np.r_[between.log_masses > -math.inf, False])) - 1, 0)
    return float(between.u[last]), float(floats(between.log_masses)[last])


def diverging_tail(arm: Arm) -> TtrvizError:
    side = "inf" if arm.step > 0 else "-inf"
    return TtrvizError(
        f"The weight is not integrable: its mass is infinite as x goes to {side}. "
        "End the interval, or multiply by something that decays.",
        "formula",
    )
