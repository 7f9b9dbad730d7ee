"""A measure's polynomials, sampled for drawing: their values, their Christoffel function, and expansions in them."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ttrviz.analysis import sampling
from ttrviz.analysis.reference import working_reference
from ttrviz.api.measure import Measure
from ttrviz.api.recurrence import Recurrence
from ttrviz.api.rule import Rule
from ttrviz.core.arithmetic import Array
from ttrviz.discretize.nearest_masses import nearest_masses
from ttrviz.formula.formula import Integrand, sampled

# A weighted polynomial below this share of its height cannot be told from the axis.
DECAYED_SHARE = 0.01
# Its height is this quantile of its size, which a singular point of the weight does not move.
OSCILLATION_QUANTILE = 0.97
# Its decay is looked for this many widths outside the zeros' window. Farther out, the zeros would be a sliver.
DECAY_DISTANCES = np.geomspace(0.02, 4, 40)
# On a logarithmic axis, it is looked for within the range of a double.
MAX_DECADES = 300
# An expansion swings wildly where there is little mass, so the place where the mass is takes all of its plot.
MIN_EXPANSION_SHARE = 1.0
# An expansion coefficient below this share of the largest is within a few roundings of zero.
ROUNDING_SHARE = 1e-15


@dataclass(frozen=True, eq=False)
class PolynomialValues:
    """`by_degree[k]` is p_k at x, times sqrt(w) if `weighted`, and `zeros[k]` are its zeros.

    `oscillating` marks the x between the outer zeros. If `at_masses`, the x are the measure's own points.
    `rms` is the root mean square that every p_k has under the measure.
    """

    x: Array
    by_degree: dict[int, Array]
    zeros: dict[int, Array]
    oscillating: Array
    rms: float
    weighted: bool
    at_masses: bool
    log_x: bool


@dataclass(frozen=True, eq=False)
class ChristoffelValues:
    x: Array
    values: Array
    rule: Rule
    log_x: bool


@dataclass(frozen=True, eq=False)
class Expansion:
    """A function at x, and there the sum of the first `terms` terms of its expansion."""

    x: Array
    function: Array
    series: Array
    terms: int


def gauss_rule(mu: Measure, n: int) -> Rule:
    return working_reference(mu, n).gauss()


def polynomial_values(mu: Measure, degrees: list[int], weighted: bool) -> PolynomialValues:
    """A measure that is known only by its Gauss rules has no weight at hand, so its polynomials are never weighted."""
    highest = max(degrees)
    reference = working_reference(mu, highest + 1)
    nodes = sampling.zeros(reference, reference.n)
    x, log_x = sampling.grid_for_nodes(mu, nodes)
    weighted = weighted and not any(part.is_indirect for part in mu.parts)
    at_masses = weighted and all(part.is_discrete for part in mu.parts)
    if at_masses:
        (x, rows), log_x = _weighted_at_masses(mu, reference, degrees), False
    elif weighted:
        lo, hi = _window_of_decay(mu, reference, degrees, x, log_x)
        x = sampling.grid(mu, nodes, lo, hi, log_x)
        rows = _weighted(mu, reference, degrees, x)
    else:
        rows = reference.polynomials(x)[degrees]
    zeros = {k: sampling.zeros(reference, k) if k else np.zeros(0) for k in degrees}
    oscillating = np.full(len(x), True) if highest < 2 else (zeros[highest][0] <= x) & (x <= zeros[highest][-1])
    rms = 1 / reference.b[0]
    return PolynomialValues(x, dict(zip(degrees, rows)), zeros, oscillating, rms, weighted, at_masses, log_x)


def _weighted(mu: Measure, reference: Recurrence, degrees: list[int], x: Array) -> Array:
    values, weight = reference.polynomials(x)[degrees], mu.density(x)
    with np.errstate(all="ignore"):
        return values * np.sqrt(weight)


def _weighted_at_masses(mu: Measure, reference: Recurrence, degrees: list[int]) -> tuple[Array, Array]:
    x, mass = sampling.drawn_masses(mu, reference.n)
    # The rounding of a moved mass's place would swamp the polynomials that decay there.
    places = [each.place for each in nearest_masses(mu.parts, [Fraction(place) for place in x])]
    values = reference.polynomials(np.array(places, object))[degrees]
    with np.errstate(all="ignore"):
        return x, values * np.sqrt(mass)


def _window_of_decay(mu: Measure, reference: Recurrence, degrees: list[int], x: Array, log_x: bool) -> Array:
    """The range of x, widened on each side until every weighted polynomial has decayed."""
    lo, hi = np.log10(x[[0, -1]]) if log_x else x[[0, -1]]
    distances = (hi - lo) * np.r_[0, DECAY_DISTANCES]
    sides = np.array([lo - distances, hi + distances])
    if log_x:
        sides = 10 ** sides.clip(-MAX_DECADES, MAX_DECADES)
    inside = abs(np.nan_to_num(_weighted(mu, reference, degrees, x), posinf=0, neginf=0))
    heights = np.quantile(inside, OSCILLATION_QUANTILE, axis=1, keepdims=True)
    ends = []
    for probes in sides:
        is_alive = (abs(_weighted(mu, reference, degrees, probes)) > DECAYED_SHARE * heights).any(axis=0)
        first_decayed = np.flatnonzero(is_alive).max(initial=-1) + 1
        ends.append(probes[min(first_decayed, len(probes) - 1)])
    return np.array(ends)


def christoffel_values(mu: Measure, n: int) -> ChristoffelValues:
    reference = working_reference(mu, n)
    rule = reference.gauss()
    x, log_x = sampling.grid_for_nodes(mu, rule.nodes)
    values = reference.christoffel(x)
    # On a point mass the peak can be narrower than the rounding of its node. The weight is the value at the true node.
    values[np.searchsorted(x, rule.nodes)] = rule.weights
    return ChristoffelValues(x, values, rule, log_x)


def expansion(mu: Measure, f: Integrand, n: int) -> Expansion:
    reference = working_reference(mu, n)
    x = sampling.grid_for_mass(mu, reference.gauss(), MIN_EXPANSION_SHARE)
    coefficients = reference.expand(f)
    # Between point masses the polynomials are so large that mere rounding in a coefficient would swamp the sum.
    significant = np.where(is_rounding(coefficients), 0.0, coefficients)
    return Expansion(x, sampled(f, x), reference.series(significant, x), n)


def is_rounding(coefficients: Array) -> Array:
    """Which coefficients of an expansion cannot be told from zero."""
    return abs(coefficients) < ROUNDING_SHARE * abs(coefficients).max()


def expansion_coefficients(mu: Measure, f: Integrand, n: int) -> Array:
    return working_reference(mu, n).expand(f)
