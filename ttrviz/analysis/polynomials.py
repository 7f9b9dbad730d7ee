"""A measure and its polynomials, sampled for drawing: values, zeros and expansions."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ttrviz.analysis import sampling
from ttrviz.analysis.asymptotics import Asymptote, asymptote
from ttrviz.analysis.reference import working_reference
from ttrviz.api.measure import Measure
from ttrviz.api.recurrence import Recurrence
from ttrviz.api.rule import Rule
from ttrviz.core.arithmetic import Array
from ttrviz.discretize.nearest_masses import nearest_masses
from ttrviz.formula.formula import Integrand, sampled

# More rows of zeros than this would merge, so then only pairs of neighbouring degrees are shown.
MAX_ROWS_OF_ZEROS = 60
PAIRS_OF_ROWS = 16
# A histogram of n zeros has this many times sqrt(n) bins, which balances detail against the noise of counting.
BINS_PER_ROOT = 1.6
# The limit density is sampled at this many points, and this share of the zeros' width beyond them.
DENSITY_POINTS = 400
DENSITY_MARGIN = 0.08


@dataclass(frozen=True, eq=False)
class MeasureProfile:
    """The weight at x, the point masses, and a Gauss rule."""

    x: Array
    density: Array
    masses: sampling.Masses
    rule: Rule


@dataclass(frozen=True, eq=False)
class PolynomialValues:
    """`by_degree[k]` is p_k at x, times sqrt(w) if `weighted`.

    `oscillating` marks the x between the outer zeros. If `at_masses`, the x are the measure's own points.
    """

    x: Array
    by_degree: dict[int, Array]
    oscillating: Array
    weighted: bool
    at_masses: bool


@dataclass(frozen=True, eq=False)
class ChristoffelValues:
    x: Array
    values: Array
    rule: Rule


@dataclass(frozen=True, eq=False)
class Expansion:
    """A function at x, and there the sum of the first `terms` terms of its expansion."""

    x: Array
    function: Array
    series: Array
    terms: int


@dataclass(frozen=True, eq=False)
class ZeroHistogram:
    """The bars have total area 1. `limit_density` is sampled at x, and is empty if there is no `asymptote`."""

    edges: Array
    heights: Array
    asymptote: Asymptote | None
    x: Array
    limit_density: Array


def gauss_rule(mu: Measure, n: int) -> Rule:
    return working_reference(mu, n).gauss()


def measure_profile(mu: Measure, n: int, masses_from: Measure | None) -> MeasureProfile:
    """The point masses are those of `masses_from`, so that a page can leave out the ones that it draws itself."""
    rule = gauss_rule(mu, n)
    x = sampling.grid(mu, rule.nodes)
    no_masses = sampling.Masses(np.zeros(0), np.zeros(0))
    masses = no_masses if masses_from is None else sampling.drawn_masses(masses_from, n)
    return MeasureProfile(x, mu.density(x), masses, rule)


def polynomial_values(mu: Measure, degrees: list[int], weighted: bool) -> PolynomialValues:
    highest = max(degrees)
    reference = working_reference(mu, highest + 1)
    at_masses = weighted and all(part.is_discrete for part in mu.parts)
    if at_masses:
        x, weight = sampling.drawn_masses(mu, reference.n)
        # The rounding of a moved mass's place would swamp the polynomials that decay there.
        masses = nearest_masses(mu.parts, [Fraction(place) for place in x])
        values = reference.polynomials(np.array([mass.place for mass in masses], object))
    else:
        x = _grid(mu, reference)
        weight, values = mu.density(x), reference.polynomials(x)
    with np.errstate(all="ignore"):
        by_degree = {k: values[k] * np.sqrt(weight) if weighted else values[k] for k in degrees}
    if highest < 2:
        oscillating = np.full(len(x), True)
    else:
        zeros = sampling.zeros(reference, highest)
        oscillating = (zeros[0] <= x) & (x <= zeros[-1])
    return PolynomialValues(x, by_degree, oscillating, weighted, at_masses)


def christoffel_values(mu: Measure, n: int) -> ChristoffelValues:
    reference = working_reference(mu, n)
    x = _grid(mu, reference)
    return ChristoffelValues(x, reference.christoffel(x), reference.gauss())


def expansion(mu: Measure, f: Integrand, n: int) -> Expansion:
    reference = working_reference(mu, n)
    x = _grid(mu, reference)
    return Expansion(x, sampled(f, x), reference.series(reference.expand(f), x), n)


def expansion_coefficients(mu: Measure, f: Integrand, n: int) -> Array:
    return working_reference(mu, n).expand(f)


def zeros_by_degree(mu: Measure, n: int) -> dict[int, Array]:
    reference = working_reference(mu, n)
    if n <= MAX_ROWS_OF_ZEROS:
        degrees = list(range(1, n + 1))
    else:
        degrees = [degree for upper in sampling.spaced_integers(2, n, PAIRS_OF_ROWS) for degree in (upper - 1, upper)]
    return {degree: sampling.zeros(reference, degree) for degree in degrees}


def zero_histogram(mu: Measure, n: int) -> ZeroHistogram:
    zeros = sampling.zeros(working_reference(mu, n), n)
    bins = max(1, round(BINS_PER_ROOT * np.sqrt(n)))
    # The outer zeros get about half a spacing of room, as every other has on each side.
    heights, edges = np.histogram(zeros, bins, sampling.padded_range(zeros, 0.5 / n), density=True)
    x = np.linspace(*sampling.padded_range(zeros, DENSITY_MARGIN), DENSITY_POINTS)
    limit = asymptote(mu)
    return ZeroHistogram(edges, heights, limit, x, np.zeros(0) if limit is None else limit.zero_density(x, n))


def _grid(mu: Measure, reference: Recurrence) -> Array:
    return sampling.grid(mu, sampling.zeros(reference, reference.n))
