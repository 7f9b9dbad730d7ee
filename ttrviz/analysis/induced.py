"""The induced measure p_k^2 d mu beside the zeros of p_k.

On a bounded interval both tend to the arcsine law. Where the coefficients grow, the zeros average over all the
intervals a_j +- 2 b_j up to j = k, while the induced measure follows the arcsine law of the last alone.
"""

from dataclasses import dataclass, replace

import numpy as np

from ttrviz.analysis import sampling
from ttrviz.analysis.asymptotics import Asymptote
from ttrviz.analysis.drawn_density import drawn_density
from ttrviz.analysis.reference import working_reference
from ttrviz.analysis.zeros import ZeroHistogram, zero_histogram
from ttrviz.api.measure import Measure
from ttrviz.core.arithmetic import Array

# One arch of p_k^2, from a zero to the next, is drawn with this many points.
POINTS_PER_ARCH = 12
# The curve reaches into each tail until this share of the mass is left.
TAIL_SHARE = 1e-3


@dataclass(frozen=True, eq=False)
class InducedPicture:
    """`heights` are in the units of the histogram: the density at x or, with `is_discrete`, the masses at x over their
    spacing. `distance` is the largest difference of the two distribution functions, and `mass_share` that of the
    induced measure in point masses. `arcsine` is the density of that law at x; it is NaN unless the coefficients
    are known to grow regularly.
    """

    degree: int
    zeros: ZeroHistogram
    x: Array
    heights: Array
    is_discrete: bool
    distance: float
    mass_share: float
    arcsine: Array


def induced_picture(mu: Measure, k: int) -> InducedPicture:
    induced = mu.induced(k)
    zeros, histogram = sampling.zeros(working_reference(mu, k), k), zero_histogram(mu, k)
    # The zeros' distribution function steps at each zero, so the difference is largest on one side of one.
    before, at = induced.cdf(np.nextafter(zeros, -np.inf)), induced.cdf(zeros)
    distance = max(abs(before - np.arange(k) / k).max(), abs(at - np.arange(1, k + 1) / k).max())
    masses = sampling.drawn_masses(induced, 1)
    is_discrete = all(part.is_discrete for part in mu.parts) and len(masses.at) > 1
    lo, hi = induced.quantile([TAIL_SHARE, 1 - TAIL_SHARE])
    if is_discrete:
        # The list may have been thinned, so each mass stands for all up to halfway to its neighbours.
        x = masses.at
        heights = np.diff(induced.cdf((x[1:] + x[:-1]) / 2), prepend=0, append=1) / np.gradient(x)
        is_shown = (min(lo, zeros[0]) <= x) & (x <= max(hi, zeros[-1]))
        x, heights = x[is_shown], heights[is_shown]
    else:
        arches = np.interp(np.linspace(0, k - 1, POINTS_PER_ARCH * (k - 1) + 1), np.arange(k), zeros)
        tails = np.r_[np.linspace(lo, zeros[0], 2 * POINTS_PER_ARCH), np.linspace(zeros[-1], hi, 2 * POINTS_PER_ARCH)]
        x = np.unique(np.r_[histogram.x, arches, tails[tails > 0] if histogram.log_x else tails])
        heights = drawn_density(induced.parts, x)
    arcsine, unit = _arcsine(mu, histogram, k, x), x * np.log(10) if histogram.log_x else 1
    if isinstance(histogram.asymptote, Asymptote) and not is_discrete:
        # The curve reaches further than the zeros do, and their limit is drawn as far.
        histogram = replace(histogram, x=x, limit_density=histogram.asymptote.zero_density(x, k) * unit)
    share = float(masses.mass.sum())
    return InducedPicture(k, histogram, x, heights * unit, is_discrete, float(distance), share, arcsine * unit)


def _arcsine(mu: Measure, histogram: ZeroHistogram, k: int, x: Array) -> Array:
    known = histogram.asymptote
    if not isinstance(known, Asymptote) or np.isfinite(mu.support).all():
        return np.full(len(x), np.nan)
    a, b = known.a(np.array([k])), known.b(np.array([k]))
    with np.errstate(all="ignore"):
        return 1 / (np.pi * np.sqrt(4 * b**2 - (x - a) ** 2))
