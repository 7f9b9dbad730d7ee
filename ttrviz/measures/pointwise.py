"""A measure point by point: its density, its masses, and what lies in an interval."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, WIDE, Array, floats, nearest_double
from ttrviz.core.errors import TooFewCoefficients
from ttrviz.core.jacobi.matrix import Frame
from ttrviz.core.numbers import exact_text
from ttrviz.core.places import Places
from ttrviz.formula.accurate import logarithms
from ttrviz.formula.points import Points
from ttrviz.formula.tree import ONE
from ttrviz.measures.nodes import discretize_any, exact_to, log_factor, log_mass, log_squares_at
from ttrviz.measures.part import Part, Parts
from ttrviz.quadrature.discretization import InputError, worst_of
from ttrviz.quadrature.interval import End, end
from ttrviz.quadrature.multipliers import log_multiplier
from ttrviz.quadrature.piece import Listed, merged_masses

# A density may be off by some tens of roundings of a double. Asking for less would often need slow arithmetic.
DENSITY_TOLERANCE = 1e-14
# Past this, doubles no longer hold every integer.
FAR = 2.0**53
ROUNDED_PLACES = "The polynomial of this induced measure needs more digits of its masses' places than doubles have."


class Mass(NamedTuple):
    """`gap` is at most the distance to the rest of the measure. A mass that a multiplier removes has log -inf."""

    place: Fraction
    log_mass: float
    gap: float


def spelled_out(parts: Parts) -> tuple[Parts, InputError]:
    """The same measure, in which a convolution remains only where it has two densities or very many masses."""
    found = [part.source.spelled_out(part) for part in parts]
    return tuple(each for own, _ in found for each in own), worst_of([error for _, error in found])


def density(parts: Parts, x: Array) -> tuple[Array, InputError]:
    """At doubles. It comes with the worst relative error of any integral that it took."""
    explicit, error = spelled_out(tuple(part for part in parts if not part.source.has_only_masses))
    total, errors = plain_density(explicit, x), [error]
    for part in explicit:
        if part.source.is_indirect:
            values, error = part.source.density_at(part.in_source(x))
            total += _with_factors(values, part, x)
            errors.append(error)
    return total, worst_of(errors)


def drawn_density(parts: Parts, x: Array) -> Array:
    """To the accuracy of a picture. A source that cannot tell adds nothing."""
    explicit, _ = spelled_out(parts)
    indirect = (part for part in explicit if part.source.is_indirect)
    rough = (_with_factors(part.source.drawn_density(part.in_source(x)), part, x) for part in indirect)
    return sum(rough, plain_density(explicit, x))


def _with_factors(values: Array, part: Part, x: Array) -> Array:
    """From the density of a part's source to that of the part."""
    found, has_mass = np.zeros(len(x)), values != 0
    if has_mass.any():
        sign, logs = _signed_log_factors(part, part.in_source(x[has_mass]), DENSITY_TOLERANCE)
        with np.errstate(all="ignore"):
            found[has_mass] = values[has_mass] * np.where(sign >= 0, np.exp(logs), math.nan)
    return found


def plain_density(parts: Parts, x: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.exp(log_density(parts, x))


def log_density(parts: Parts, x: Array, tolerance: float = DENSITY_TOLERANCE) -> Array:
    """Of those parts whose source `has_density`. It is NaN where one is negative or undefined."""
    total = np.full(len(x), -math.inf)
    for part in (part for part in parts if part.source.has_density):
        own_x, (lo, hi) = part.in_source(x), part.source.span
        inside = (lo <= own_x) & (own_x <= hi)
        with np.errstate(all="ignore"):
            sign, logs = _signed_log_factors(part, own_x[inside], tolerance)
            own_sign, own_logs = part.source.signed_log_density(own_x[inside])
            total[inside] = np.logaddexp(total[inside], np.where(sign * own_sign >= 0, logs + own_logs, math.nan))
    return total


def _signed_log_factors(part: Part, source_x: Array, tolerance: float) -> tuple[Array, Array]:
    """Of all that multiplies a source's density, the stretching of its variable included."""
    sign, logs, _ = logarithms(part.tree, Points(source_x), DOUBLE, tolerance)
    logs = logs + (float(log_factor(part, DOUBLE_BITS)) - math.log(abs(part.scale)))
    if part.squares:
        is_finite = np.isfinite(source_x)
        logs[is_finite] += floats(log_squares_at(part, Places(source_x[is_finite])).values)
    return sign, logs


def point_masses(parts: Parts, n: int, most: int) -> tuple[Array, Array]:
    """The places of the masses that matter to n coefficients, and the logarithms of those masses.

    A list of masses that is far longer than `most` is thinned to about that many, for a plot.
    """
    discrete = tuple(each for part in spelled_out(parts)[0] for each in part.source.drawn_masses(part, most))
    if not (pieces := discretize_any(discrete, n, DOUBLE_BITS)):
        return np.zeros(0), np.zeros(0)
    x, log_masses = zip(*(piece.fine.in_frame(Frame()) for piece in pieces))
    return floats(np.concatenate(x)), floats(np.concatenate(log_masses))


def nearest_masses(parts: Parts, places: list[Fraction]) -> list[Mass]:
    """One for each place. Some part must be discrete."""
    discrete = [part for part in parts if part.source.is_discrete]
    spans = [part.span for part in parts if not part.source.is_discrete]
    found = []
    for place, masses in zip(places, zip(*(_nearest_in_part(part, places) for part in discrete))):
        nearest, *others = sorted(masses, key=lambda mass: (abs(mass.place - place), -mass.log_mass))
        x, offset = nearest_double(nearest.place), abs(nearest.place - place)
        gaps = [max(lo - x, x - hi, 0) for lo, hi in spans]
        gaps += [nearest_double(abs(other.place - place) - offset) for other in others]
        found.append(nearest._replace(gap=min([nearest.gap, *gaps])))
    return found


def _nearest_in_part(part: Part, places: list[Fraction]) -> list[Mass]:
    own = np.array([nearest_double(part.in_source_exactly(place)) for place in places])
    x, log_masses, gaps = part.source.nearest_masses(own)
    log_masses = log_masses + float(log_factor(part, DOUBLE_BITS))
    if part.tree != ONE:
        log_masses = log_masses + floats(log_multiplier(part.tree, WIDE.array(x), WIDE, DOUBLE_BITS))
    if part.squares:
        log_masses = log_masses + floats(log_squares_at(part, Places(x)).values)
    log_masses[np.isnan(log_masses)] = -math.inf
    return [
        Mass(part.placed_exactly(Fraction(each)), log_mass, gap * abs(nearest_double(part.scale)))
        for each, log_mass, gap in zip(x.tolist(), log_masses.tolist(), gaps.tolist())
    ]


def listed_nodes(part: Part, n: int) -> Listed:
    """The masses of a discrete part that matter to n coefficients, or to one if it has fewer."""
    try:
        (nodes,) = exact_to((part,), 2 * n - 2, DOUBLE_BITS)
    except TooFewCoefficients:
        (nodes,) = exact_to((part,), 0, DOUBLE_BITS)
    log_total = nodes.fine.log_mass()
    x, log_shares = nodes.fine.in_frame(Frame(log_mass=log_total))
    with WIDE.active():
        return Listed(*merged_masses(x, floats(np.exp(log_shares))), log_total, nodes.error)


def where_not_cut_off(part: Part, x: Array) -> Array:
    """Those points of its source at which its formulas do not vanish. An infinite one stands for all that is far."""
    sign, _, _ = logarithms(part.tree, Points(np.clip(x, -FAR, FAR)), DOUBLE, DENSITY_TOLERANCE)
    return x[sign != 0]


def with_mass_checked(part: Part, log_found: Fraction, error: InputError) -> InputError:
    """At an isolated mass, p_k magnifies the rounding of the place. That shows in the total mass."""
    mismatch = min(abs(float(log_found - log_mass((part,), DOUBLE_BITS))), 1)
    return worst_of([error, InputError(mismatch, ROUNDED_PLACES)])


def restricted(part: Part, lo: End, hi: End) -> Part | None:
    """None if nothing of it lies there."""
    first, last = part.span
    if lo.approximately < first and last < hi.approximately:
        return part
    if (lo.approximately, hi.approximately) == (-math.inf, math.inf):
        return part
    if last < lo.approximately or hi.approximately < first:
        return None
    left, right = (_in_source(part, each) for each in ((lo, hi) if part.scale > 0 else (hi, lo)))
    cut = part.source.cut(left, right, lambda x: _lie_within(part, x, lo, hi))
    return None if cut is None else replace(part, source=cut)


def _in_source(part: Part, given: End) -> End:
    if given.tree is None:
        return end(given.approximately if part.scale > 0 else -given.approximately, "lo")
    if not part.is_moved:
        return given
    if given.tree.op == "number":
        return end(part.in_source_exactly(given.tree.value), "lo")
    return end(f"(({given.text}) - ({exact_text(part.shift)})) / ({exact_text(part.scale)})", "lo")


def _lie_within(part: Part, x: Array, lo: End, hi: End) -> Array:
    """A mass counts at the double nearest to it, and so does an end: the mass at 0.1 lies in [0, 0.1]."""
    if part.is_moved:
        with WIDE.active():
            x = floats(Places(WIDE.array(x) * WIDE.number(part.scale), part.shift).in_frame(Frame(), WIDE))
    return (lo.approximately <= x) & (x <= hi.approximately)
