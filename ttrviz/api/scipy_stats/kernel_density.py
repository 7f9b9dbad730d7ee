"""SciPy's gaussian_kde as a weight."""

import math
from typing import Any

import numpy as np

from ttrviz.api.atoms import atoms
from ttrviz.api.scipy_stats.overrides import overrides
from ttrviz.core.errors import TtrvizError, counted
from ttrviz.core.numbers import finite_vector
from ttrviz.quadrature.distributions.gaussian_sums import GaussianSum
from ttrviz.quadrature.function import Function, Probability
from ttrviz.quadrature.interval import interval
from ttrviz.sources.weight import Weight

# With a landmark in each stretch of this many deviations that has a point, no narrow peak can be missed.
LANDMARK_DEVIATIONS = 16
# A subclass that changes any of these is no longer a sum of Gaussians. One that only chooses the bandwidth still is.
DENSITY_METHODS = ("evaluate", "__call__", "pdf", "logpdf")
# A variance and the square of its root agree to this, unless one of them was set by hand.
VARIANCE_ROUNDING = 1e-14


def kde_weight(kde: Any, scan: int) -> Weight:
    """The sum of its Gaussians. The numbers are copied, so a later `set_bandwidth` changes nothing."""
    if kde.d != 1:
        raise TtrvizError(
            f"This gaussian_kde is multivariate, with {kde.d} variables. A measure has one: take kde.marginal(0)."
        )
    if changed := [name for name in DENSITY_METHODS if overrides(kde, name)]:
        log = ", log=True" if changed[0] == "logpdf" else ""
        raise TtrvizError(
            f"This {type(kde).__name__} has its own {changed[0]}, so it may not be a sum of Gaussians. "
            f"Give its density and its interval: tv.weight(kde.{changed[0]}, lo, hi{log})."
        )
    points = atoms(finite_vector(kde.dataset, "dataset"), kde.weights, "weights")
    variance = _variance(kde)
    if not 0 < variance < math.inf:
        raise TtrvizError(f"The bandwidth of this gaussian_kde must be positive, but its square is {variance:g}.")
    log_weights = np.log(points.values / math.fsum(points.values))
    gaussians = GaussianSum(points.x, log_weights, variance, f"gaussian_kde({counted(kde.n, 'point')})")
    _, firsts = np.unique((points.x - points.x[0]) // (LANDMARK_DEVIATIONS * gaussians.deviation), return_index=True)
    landmarks = tuple(points.x[firsts].tolist())
    line = (-math.inf, math.inf)
    function = Function(gaussians, True, *line, scan, landmarks, distribution=Probability(), key=(points, variance))
    return Weight(function, *interval(*line))


def _variance(kde: Any) -> float:
    """SciPy evaluates the density with `cho_cov`, the root of `covariance`. So that counts where the two differ."""
    variance = float(kde.covariance[0, 0])
    evaluated = float(kde.cho_cov[0, 0]) ** 2 if hasattr(kde, "cho_cov") else variance
    return variance if math.isclose(variance, evaluated, rel_tol=VARIANCE_ROUNDING) else evaluated
