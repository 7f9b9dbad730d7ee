"""Measuring the noise in a function's values, such as that of a log density whose large terms cancel."""

import math

import numpy as np

from ttrviz.core.arithmetic import DOUBLE
from ttrviz.discretize.adaptive.survey import Survey
from ttrviz.discretize.function_values import signed_log
from ttrviz.measures.function import Function

# The noise is the median over this many of the heaviest samples, so that a kink at one of them does not count.
PLACES = 5
# It is read from the fourth differences of this many points at each,
POINTS = 12
# which are this far apart in u. A smooth function's differences are then about 1e-20.
SPACING = 1e-5
# Independent errors of size 1 give a fourth difference of this size.
DIFFERENCE_GAIN = math.sqrt(70)
# Less than this is the rounding that every function is allowed.
MIN_NOISE = 32 * DOUBLE.eps
# More than this is not put down to rounding, and is left to show in the error.
MAX_NOISE = 1e-9


def measured_noise(function: Function, surveys: list[Survey]) -> float:
    """The typical error of log w where the mass is, or 0 if it is no more than usual."""
    survey = max(surveys, key=lambda survey: survey.log_masses.max())
    u = survey.u[np.argsort(-survey.log_masses)[:PLACES], None] - SPACING * np.arange(POINTS)
    _, log_w = signed_log(function, survey.segment.x(u).ravel())
    with np.errstate(all="ignore"):
        noise = float(np.median(np.diff(log_w.reshape(u.shape), 4).std(axis=1))) / DIFFERENCE_GAIN
    return min(noise, MAX_NOISE) if noise > MIN_NOISE else 0.0
