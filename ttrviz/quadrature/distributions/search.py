"""The density of a probability distribution. Its mass is known, so a small scan is enough wherever it finds all of it.

Where it does not, the distribution function is asked where the rest lies, and then the full scan is made.
"""

import math
from dataclasses import dataclass, replace

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import DOUBLE
from ttrviz.core.caches import cached
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.formula.tree import ONE
from ttrviz.quadrature.adaptive.density import Density
from ttrviz.quadrature.adaptive.examine import examine
from ttrviz.quadrature.adaptive.mesh import Mesh
from ttrviz.quadrature.adaptive.refine import discretize_weight, initial_mesh, refine, remaining_error
from ttrviz.quadrature.adaptive.survey import Survey
from ttrviz.quadrature.discretization import Discretization, InputError
from ttrviz.quadrature.distributions.gaussian_sums import GaussianSum, discretize_gaussians
from ttrviz.quadrature.distributions.hidden_mass import compare_with_cdf
from ttrviz.quadrature.distributions.histograms import discretize_histogram
from ttrviz.quadrature.function import Function
from ttrviz.quadrature.function_values import signed_log
from ttrviz.quadrature.interval import End

# A mass may be off by this much through the rounding of the density's constant factor, such as a ratio of gammas,
MASS_TOLERANCE = 1e-12
# by this many times the noise of its values, since the terms that cancel in them make up that factor too,
NOISE_FACTOR = 8
# and by the error of the nodes, up to this. With more they would be warned of, so the full scan is worth its time.
MAX_ERROR = 1e-10

# The noise is the median over this many of the heaviest samples, so that a kink at one of them does not count.
NOISE_PLACES = 5
# It is read from the fourth differences of this many points at each,
NOISE_POINTS = 12
# which are this far apart in u. A smooth function's differences are then about 1e-20.
NOISE_SPACING = 1e-5
# Independent errors of size 1 give a fourth difference of this size.
DIFFERENCE_GAIN = math.sqrt(70)
# Less than this is the rounding that every function is allowed.
MIN_NOISE = 32 * DOUBLE.eps
# More than this is not put down to rounding, and is left to show in the error.
MAX_NOISE = 1e-9


@dataclass(frozen=True)
class _Attempt:
    """One discretization of a density and its mass, or the message with which it was refused."""

    function: Function
    found: Discretization | str
    mass: float = 0.0
    error: float = math.inf

    @property
    def tolerance(self) -> float:
        return MASS_TOLERANCE + NOISE_FACTOR * self.function.noise + min(self.error, MAX_ERROR)

    def mismatch(self, mass: float) -> float:
        return min(abs(self.mass / mass - 1), 1)

    def passes(self, mass: float) -> bool:
        return self.mismatch(mass) <= self.tolerance


def discretize_distribution(density: Density, n: int) -> Discretization:
    """As `discretize_weight`. Mass that could not be found is part of the error."""
    function, is_multiplied = density.function, density.tree != ONE
    assert function is not None and function.distribution is not None
    if function.distribution.is_histogram and not is_multiplied:
        return discretize_histogram(function, n)
    if isinstance(function.function, GaussianSum) and not is_multiplied:
        return discretize_gaussians(function.function, n)
    # A multiplier changes the mass, so the search is made without it.
    attempt, mass = _best_attempt(replace(density, tree=ONE), 1 if is_multiplied else n)
    if isinstance(attempt.found, str):
        raise TtrvizError(attempt.found, "formula")
    found = discretize_weight(replace(density, function=attempt.function), n) if is_multiplied else attempt.found
    mismatch = attempt.mismatch(mass)
    if attempt.passes(mass) or mismatch <= found.error.size:
        return found
    cause = (
        f"The density of {attempt.function.name} integrates to {attempt.mass:.12g}, not 1. Either it is inexact, "
        "or a narrow part was missed: give that part as a measure of its own, and add the two."
    )
    return replace(found, error=InputError(gmpy2.mpfr(mismatch), cause, is_final=True))


def found_landmarks(density: Density) -> tuple[float, ...]:
    """The places that had to be known to find all of a density's mass."""
    assert density.function is not None and density.function.distribution is not None
    if density.function.distribution.is_histogram:
        return density.function.landmarks
    attempt, _ = _best_attempt(density, 1)
    return attempt.function.landmarks


def searched(density: Density) -> Density:
    """The density with the scan and the landmarks that it took to find all of its mass."""
    attempt, _ = _best_attempt(replace(density, tree=ONE), 1)
    return replace(density, function=attempt.function)


@cached(8)
def resolved_mesh(density: Density, n: int) -> tuple[Mesh, InputError]:
    """The panels that resolve a weight for n polynomials, and the error that they leave. They are not to be changed."""
    has_distribution = density.function is not None and density.function.distribution is not None
    mesh = initial_mesh(searched(density) if has_distribution else density, n)
    return mesh, remaining_error(mesh, refine(mesh), is_short_of_nodes=False)


def cut_function(whole: Density, lo: End, hi: End) -> Function:
    """A weight's function on part of its interval. There its mass is unknown, so it takes along what that showed."""
    function = whole.function
    assert function is not None
    if function.distribution is not None and not function.distribution.is_histogram:
        function = _best_attempt(whole, 1)[0].function
    landmarks = tuple(x for x in function.landmarks if lo.approximately < x < hi.approximately)
    return replace(function, lo=lo.approximately, hi=hi.approximately, landmarks=landmarks, distribution=None)


@cached(32)
def _best_attempt(density: Density, n: int) -> tuple[_Attempt, float]:
    """The first attempt that passes, or else the closest, and the mass that it should have."""
    function, mass = density.function, 1.0
    assert function is not None and function.distribution is not None
    attempts = [_attempt(density, function, n)]
    cdf, missing = function.distribution.cdf, attempts[0].mismatch(mass)
    if cdf is not None and not attempts[0].passes(mass):
        mass, places = compare_with_cdf(function, cdf, missing)
        if places and not attempts[0].passes(mass):
            with_places = replace(function, landmarks=(*function.landmarks, *places))
            attempts.append(_attempt(density, with_places, n))
    if not attempts[-1].passes(mass):
        attempts.append(_attempt(density, replace(function, scan=None), n))
    return min(attempts, key=lambda attempt: max(attempt.mismatch(mass), attempt.error)), mass


def _attempt(density: Density, function: Function, n: int) -> _Attempt:
    """A refusal is not final, since a better search may find the mass or the breakpoint that this one lacks."""
    try:
        if function.scan is not None:
            # The values are remembered, so this look costs no calls of the function.
            surveys = [profile.survey for profile in examine(replace(density, function=function), n)]
            function = replace(function, noise=_measured_noise(function, surveys))
        found = discretize_weight(replace(density, function=function), n)
    except TooFewCoefficients:
        raise
    except TtrvizError as refusal:
        return _Attempt(function, str(refusal))
    return _Attempt(function, found, float(gmpy2.exp(gmpy2.mpfr(found.fine.log_mass()))), float(found.error.size))


def _measured_noise(function: Function, surveys: list[Survey]) -> float:
    """The typical error of log w where the mass is, as when its large terms cancel. 0 if it is no more than usual."""
    survey = max(surveys, key=lambda survey: survey.log_masses.max())
    u = survey.u[np.argsort(-survey.log_masses)[:NOISE_PLACES], None] - NOISE_SPACING * np.arange(NOISE_POINTS)
    _, log_w = signed_log(function, survey.segment.x(u).ravel())
    with np.errstate(all="ignore"):
        noise = float(np.median(np.diff(log_w.reshape(u.shape), 4).std(axis=1))) / DIFFERENCE_GAIN
    return min(noise, MAX_NOISE) if noise > MIN_NOISE else 0.0
