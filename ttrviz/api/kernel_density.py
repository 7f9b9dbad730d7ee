"""Making a measure from SciPy's gaussian_kde."""

import math
from typing import Any

import numpy as np

from ttrviz.api.constructors import atoms
from ttrviz.api.measure import Measure
from ttrviz.core.errors import TtrvizError, counted
from ttrviz.core.numbers import finite_vector
from ttrviz.discretize.gaussian_sums import GaussianSum
from ttrviz.measures.function import Function, Probability
from ttrviz.measures.interval import interval
from ttrviz.measures.sources import Part, Weight

# With a landmark in each stretch of this many deviations that has a point, no narrow peak can be missed.
LANDMARK_DEVIATIONS = 16


def from_kde(kde: Any, scan: int) -> Measure:
    """The sum of its Gaussians. The numbers are copied, so a later `set_bandwidth` changes nothing."""
    if kde.d != 1:
        raise TtrvizError(
            f"This gaussian_kde is multivariate, with {kde.d} variables. A measure has one: take kde.marginal(0)."
        )
    points = atoms(finite_vector(kde.dataset, "dataset"), kde.weights, "weights")
    variance = float(kde.covariance[0, 0])
    if not 0 < variance < math.inf:
        raise TtrvizError(f"The bandwidth of this gaussian_kde must be positive, but its square is {variance:g}.")
    log_weights = np.log(points.values / math.fsum(points.values))
    gaussians = GaussianSum(points.x, log_weights, variance, f"gaussian_kde({counted(kde.n, 'point')})")
    _, firsts = np.unique((points.x - points.x[0]) // (LANDMARK_DEVIATIONS * gaussians.deviation), return_index=True)
    landmarks = tuple(points.x[firsts].tolist())
    line = (-math.inf, math.inf)
    function = Function(gaussians, True, *line, scan, landmarks, distribution=Probability(), key=(points, variance))
    return Measure((Part(Weight(function, *interval(*line))),))
