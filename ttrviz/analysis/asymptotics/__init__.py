"""What the coefficients and the zeros tend to, for the kinds of measure where that is known.

`intervals` has bounded bands and `freud` has Freud's weights. For any other exp(-Q), `potential` gives Q, `field`
surveys it, `tails` says whether the theory holds, `endpoints` solves the Mhaskar-Rakhmanov-Saff (MRS) equations,
`splitting` finds the solutions that are false, and `equilibrium` makes an asymptote of the rest. Where the theory
does not hold, a tail may still have a `leading_power`.
"""

import math

import numpy as np

from ttrviz.analysis.asymptotics.equilibrium import equilibrium_asymptote
from ttrviz.analysis.asymptotics.field import external_field
from ttrviz.analysis.asymptotics.freud import freud_asymptote, freud_constant, freud_next_term, ullman_density
from ttrviz.analysis.asymptotics.intervals import Band, declared_bands, many_bands, one_interval, two_bands
from ttrviz.analysis.asymptotics.result import Asymptote, Obstacle, taking_any_numbers
from ttrviz.analysis.asymptotics.tails import leading_power, obstacle_in_tails
from ttrviz.api.measure import MeasureLike, parts_of
from ttrviz.core.caches import cached
from ttrviz.core.errors import TtrvizError
from ttrviz.measures.part import Parts
from ttrviz.measures.pointwise import log_density
from ttrviz.measures.shapes import is_symmetric

__all__ = [
    "Asymptote",
    "Band",
    "Obstacle",
    "asymptote",
    "asymptote_or_obstacle",
    "declared_bands",
    "freud_constant",
    "freud_next_term",
    "ullman_density",
]

# Where a weight must be positive, as shares of its band. The offset avoids round numbers, where it may have a zero.
PROBES_IN_BAND = np.linspace(0.01, 0.99, 99) + 1e-4 * math.e


def asymptote(mu: MeasureLike) -> Asymptote | None:
    """What the coefficients and the zeros of a measure tend to.

    It is known for a weight that is positive on any number of bounded intervals, and for a smooth exp(-Q) on the
    line or a half line whose Q grows at least like a power of x and does not oscillate. Finitely many masses may be
    added to either. Any other weight that decays like exp(-|x|^alpha) gets that leading power alone.

    Parameters
    ----------
    mu : Measure or SciPy distribution

    Returns
    -------
    Asymptote or None
        With `name`, `a(k)`, `b(k)`, `density_name` and `zero_density(x, n)`. Its values are NaN at a degree
        for which the zeros of an exp(-Q) fill more than one interval. None for any other measure.

    Raises
    ------
    TtrvizError
        If the measure is not one.

    Examples
    --------
    >>> import numpy as np, ttrviz as tv
    >>> tv.asymptote(tv.jacobi(1, 2)).b(np.array([50]))
    array([0.5])
    >>> double_well = tv.asymptote(tv.weight("exp(-x^4 + 8x^2)"))
    >>> double_well.b(np.array([10, 28])).round(6)
    array([     nan, 1.527525])
    """
    found = asymptote_or_obstacle(mu)
    return taking_any_numbers(found) if isinstance(found, Asymptote) else None


def asymptote_or_obstacle(mu: MeasureLike) -> Asymptote | Obstacle:
    return _asymptote_of(parts_of(mu))


@cached(32)
def _asymptote_of(parts: Parts) -> Asymptote | Obstacle:
    has_endless_masses = any(part.source.is_discrete and not Band(*part.span).is_bounded for part in parts)
    if has_endless_masses or any(part.source.is_indirect for part in parts):
        return Obstacle.UNKNOWN
    try:
        with np.errstate(all="ignore"):
            return _by_bands(parts)
    except (TtrvizError, ArithmeticError, np.linalg.LinAlgError):
        # A weight that cannot be evaluated, or whose scale is beyond a double, has no asymptote to draw.
        return Obstacle.UNKNOWN


def _by_bands(parts: Parts) -> Asymptote | Obstacle:
    match declared_bands(parts):
        case [band] if not band.is_bounded:
            if any(part.squares for part in parts):
                # The zeros of p_k are roots of the weight, which the equilibrium problem does not know of.
                return Obstacle.UNKNOWN
            return _exponential(tuple(part for part in parts if not part.source.is_discrete), band)
        case bands if not bands or not all(_fills(parts, band) for band in bands):
            return Obstacle.UNKNOWN
        case [band]:
            return one_interval(band)
        case [_, right] if _is_even_weight(parts):
            return two_bands(inner=right.lo, outer=right.hi)
        case bands:
            return many_bands(bands)


def _exponential(weights: Parts, band: Band) -> Asymptote | Obstacle:
    if len(weights) == 1 and (freuds := freud_asymptote(weights[0])):
        return freuds
    field = external_field(weights, band)
    if obstacle := obstacle_in_tails(field):
        return leading_power(weights, band) or obstacle
    return equilibrium_asymptote(field)


def _fills(parts: Parts, band: Band) -> bool:
    """Whether the band is bounded, and the weight is positive all over it."""
    if not band.is_bounded:
        return False
    return bool((log_density(parts, band.lo + (band.hi - band.lo) * PROBES_IN_BAND) > -math.inf).all())


def _is_even_weight(parts: Parts) -> bool:
    return is_symmetric(parts) and not any(part.source.is_discrete for part in parts)
