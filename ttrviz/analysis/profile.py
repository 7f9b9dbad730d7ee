"""A measure as it is drawn: the place where it lives, and how high its weight stands."""

from dataclasses import dataclass

import numpy as np

from ttrviz.analysis import sampling
from ttrviz.analysis.drawn_density import drawn_density
from ttrviz.analysis.polynomials import gauss_rule
from ttrviz.api.measure import Measure
from ttrviz.api.rule import Rule
from ttrviz.core.arithmetic import Array

# At a smooth peak the three highest samples are nearly equal. If they differ by more than this, it is a spike.
MIN_SMOOTH_PEAK_RATIO = 0.9
# This share of the mass lies where the weight is at most its typical height.
TYPICAL_SHARE = 0.75
# A spike of more typical heights than this would flatten the rest, and is cut off at the second figure.
MAX_SPIKE_HEIGHT, CUT_SPIKE_HEIGHT = 10, 2


@dataclass(frozen=True, eq=False)
class MeasureProfile:
    """The weight at x, the point masses, and a Gauss rule. `peak` is how much of the weight a frame must hold."""

    x: Array
    density: Array
    peak: float
    masses: sampling.Masses
    rule: Rule


def measure_profile(mu: Measure, n: int, masses_from: Measure | None) -> MeasureProfile:
    """The point masses are those of `masses_from`, so that a page can leave out the ones that it draws itself."""
    rule = gauss_rule(mu, n)
    x = sampling.grid_for_mass(mu, rule)
    density = drawn_density(mu.parts, x)
    no_masses = sampling.Masses(np.zeros(0), np.zeros(0))
    masses = no_masses if masses_from is None else sampling.drawn_masses(masses_from, n)
    return MeasureProfile(x, density, _peak_height(x, density), masses, rule)


def _peak_height(x: Array, density: Array) -> float:
    finite = np.nan_to_num(density, posinf=0)
    third_highest, _, highest = np.sort(finite)[-3:]
    # Each step counts by its lower end, so that a sample beside a singularity does not stand for all the mass.
    heights = np.minimum(finite[:-1], finite[1:])
    if third_highest >= MIN_SMOOTH_PEAK_RATIO * highest or not heights.any():
        return float(highest)
    masses = heights / heights.max() * np.diff(x)
    typical = np.quantile(heights, TYPICAL_SHARE, weights=masses, method="inverted_cdf")
    return float(CUT_SPIKE_HEIGHT * typical if highest > MAX_SPIKE_HEIGHT * typical else highest)
