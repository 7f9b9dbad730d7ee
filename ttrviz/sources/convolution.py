"""The law of a sum of independent variables.

Its nodes come from the Gauss rules of its terms. A term of masses can be spelled out, as shifted copies of the other.
With two densities, each point takes an integral of one against the other, and more go on a grid.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial, reduce

import gmpy2
import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, WIDE, Array, floats, fraction, nearest_double
from ttrviz.core.caches import cached, cached_property
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.measures import describe
from ttrviz.measures.cumulative import grid
from ttrviz.measures.cumulative.law import Law, law_for_draws, law_of
from ttrviz.measures.integrals import integral
from ttrviz.measures.nodes import exact_to, log_factor, log_mass
from ttrviz.measures.part import Entry, Part, Parts, Source, normalized, support, with_source_replaced
from ttrviz.measures.pointwise import plain_density, spelled_out, where_not_cut_off, with_mass_checked
from ttrviz.measures.shapes import is_symmetric
from ttrviz.quadrature.discretization import Discretization, InputError, rule_size_for, summed, worst_of
from ttrviz.quadrature.matrices.convolution import convolved
from ttrviz.quadrature.piece import Listed, Piece, Sides, merged_masses, origin_for
from ttrviz.sources.atoms import Atoms
from ttrviz.sources.gauss_rules import KnownByRules, Undetermined

# A convolution of more terms than this is only counted.
MAX_TERMS_SHOWN = 3
# A density is copied to at most this many places. Beyond, an integral at each point is quicker.
MAX_COPIES = 500
# A larger rule would take more than some seconds.
MAX_NODES = 200
# The sums of the terms' knots at these shares of their lists serve as the knots of the convolution.
KNOT_SHARES = np.linspace(0, 1, 65)
# Two grids may cross by chance, so their largest difference in this many cells around a point counts.
NEARBY_CELLS = grid.CELLS // 64
# For a picture, the grid has this many cells, and leaves out this share of the mass at each end of each term.
DRAWN_CELLS, DRAWN_TAIL_SHARE = 2**14, 1e-6

INTEGRAL_CAUSE = "The {} of a convolution is an integral, which could not be resolved from doubles."
FAR_CAUSE = "The terms of this convolution lie so far apart, or from 0, that their sums are rounded to few digits."


@dataclass(frozen=True, eq=False)
class Convolution(KnownByRules):
    """There is one variable for each of the `terms`. Their order does not count."""

    terms: tuple[Parts, ...]

    place_error = 2.0**-80
    advice = "It is known by its Gauss rules. Use tv.tabulated of its density, or tv.masses(*tv.gauss(mu, n))."

    @property
    def span(self) -> tuple[float, float]:
        los, his = zip(*map(support, self.terms))
        return sum(los), sum(his)

    @cached_property
    def _identity(self) -> frozenset[tuple[Parts, int]]:
        return frozenset(Counter(self.terms).items())

    def __hash__(self) -> int:
        return hash(self._identity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Convolution) and self._identity == other._identity

    @property
    def inner_measures(self) -> tuple[Parts, ...]:
        return self.terms

    @property
    def _sources(self) -> list[Source]:
        return [part.source for term in self.terms for part in term]

    @property
    def words(self) -> str:
        if len(self.terms) > MAX_TERMS_SHOWN:
            return f"a convolution of {len(self.terms):,} measures"
        return "the convolution of " + " and ".join(f"[{describe.words(term)}]" for term in self.terms)

    @property
    def latex(self) -> str:
        if len(self.terms) > MAX_TERMS_SHOWN:
            return super().latex
        return r" \ast ".join(rf"\left({describe.sum_latex(term)}\right)" for term in self.terms)

    @property
    def has_only_masses(self) -> bool:
        return all(source.has_only_masses for source in self._sources)

    @property
    def is_from_function(self) -> bool:
        return any(source.is_from_function for source in self._sources)

    @property
    def is_even(self) -> bool:
        return all(map(is_symmetric, self.terms))

    @property
    def needs_grid(self) -> bool:
        return len(self.terms) > 2 and not any(source.is_indirect for source in self._sources)

    def work(self, n: int, bits: int) -> float:
        return len(self.terms) * n**3

    def entry(self, indexes_of: Callable[[Parts], list[int]]) -> Entry:
        return {"kind": "convolution", "terms": list(map(indexes_of, self.terms))}

    def rule(self, degree: int, bits: int) -> Discretization:
        return _rule(self, degree, bits)

    def most_nodes(self, part: Part, n: int) -> int:
        return MAX_NODES

    def spelled_out(self, part: Part) -> tuple[Parts, InputError]:
        own, error = _spelled_out(self, part)
        if part.squares and not any(each.source.is_indirect for each in own):
            error = with_mass_checked(part, log_mass(own, DOUBLE_BITS), error)
        return own, error

    def distribution(self, part: Part, smallest_share: float) -> Piece:
        if part.multipliers or part.squares:
            raise TtrvizError(
                "A convolution of densities that is multiplied or induced is known only by its Gauss rules, so it has "
                "no distribution function here. Multiply tv.tabulated of its density instead."
            )
        return _Sums(self, part)

    def reach(self, part: Part) -> list[float]:
        if not any(each.source.reach(each) for term in self.terms for each in term):
            return []
        return list(part.placed(where_not_cut_off(part, np.sum([law_of(term).ends for term in self.terms], axis=0))))

    def density_at(self, x: Array) -> tuple[Array, InputError]:
        lo, hi = self.span
        inside, values = (lo <= x) & (x <= hi), np.zeros(len(x))
        values[inside], error = (_density_on_grid if self.needs_grid else _density_by_integrals)(self.terms, x[inside])
        return values, worst_of([error, _rounding_error(self.terms)])

    def drawn_density(self, x: Array) -> Array:
        if any(source.is_indirect for source in self._sources):
            return super().drawn_density(x)
        return grid.on_grid(self.terms, DRAWN_CELLS, DRAWN_TAIL_SHARE).density(x)

    def drawn_masses(self, part: Part, most: int) -> Parts:
        if any(source.is_indirect for source in self._sources):
            return ()
        lists = [own for term in map(grid.masses_of, self.terms) if term and (own := _listed(term)) is not None]
        if len(lists) < len(self.terms) or (masses := _summed(lists)) is None:
            return ()
        points = with_source_replaced(part, _as_part(masses))
        return points.source.drawn_masses(points, most)


@cached(4)
def _rule(source: Convolution, degree: int, bits: int) -> Discretization:
    if (n := rule_size_for(degree)) > (most := limits.MAX_CONVOLUTION_N):
        cause = f"A convolution takes time like n^3, and is limited to {most:,} coefficients."
        raise TooFewCoefficients(f"{cause} This needs {n:,}.", most, cause)
    terms = (summed(exact_to(term, degree, bits)) for term in source.terms)
    return convolved(terms, degree)


@cached(8)
def _spelled_out(source: Convolution, part: Part) -> tuple[Parts, InputError]:
    terms, errors = zip(*map(spelled_out, source.terms))
    lists = list(map(_listed, terms))
    others = [term for term, own in zip(terms, lists) if own is None]
    if (masses := _summed([own for own in lists if own is not None])) is None:
        return (replace(part, source=Convolution(terms)),), worst_of(list(errors))
    error, points = worst_of([*errors, masses.error]), _as_part(masses)
    if not others:
        return (with_source_replaced(part, points),), error
    if len(others) > 1 or len(masses.x) * len(others[0]) > MAX_COPIES:
        return (replace(part, source=Convolution((*others, (points,)))),), error
    copies = (
        replace(
            each, shift=each.shift + points.shift + Fraction(x), factor=each.factor * points.factor * Fraction(size)
        )
        for x, size in zip(_offsets(masses)[1].tolist(), masses.sizes.tolist())
        for each in others[0]
    )
    return tuple(with_source_replaced(part, copy) for copy in copies), error


def _listed(term: Parts) -> Listed | None:
    if not all(part.source.has_only_masses for part in term):
        return None
    lists = [own for part in term if (own := part.source.listed(part)) is not None]
    return reduce(_joined, lists) if len(lists) == len(term) else None


def _summed(terms: Sequence[Listed]) -> Listed | None:
    """The convolution of lists. None if there is none, or it has too many points."""
    if not terms:
        return None
    total = terms[0]
    for term in terms[1:]:
        if len(total.sizes) * len(term.sizes) > limits.MAX_POINTS:
            return None
        sums = WIDE.array(total.places)[:, None] + term.places
        x, sizes = merged_masses(sums.ravel(), np.outer(_shares(total), _shares(term)).ravel())
        # The sums go on as doubles, whose rounding counts beside the spread of the narrower term.
        spread = min((width for each in (total, term) if (width := float(np.ptp(each.places)))), default=math.inf)
        offsets = sums - origin_for(sums)
        rounding = InputError(min(float(abs(offsets - floats(offsets)).max()) / spread, 1), FAR_CAUSE)
        total = Listed(x, sizes, total.log_mass + term.log_mass, worst_of([total.error, term.error, rounding]))
    return total


def _shares(masses: Listed) -> Array:
    return masses.sizes / masses.sizes.sum()


def _joined(first: Listed, second: Listed) -> Listed:
    heavy, light = sorted((first, second), key=lambda masses: -masses.log_mass)
    ratio = math.exp(light.log_mass - heavy.log_mass)
    places = np.concatenate([WIDE.array(heavy.places), WIDE.array(light.places)])
    x, sizes = merged_masses(places, np.r_[_shares(heavy), ratio * _shares(light)])
    return Listed(x, sizes, heavy.log_mass + Fraction(math.log1p(ratio)), worst_of([heavy.error, light.error]))


def _offsets(masses: Listed) -> tuple[Fraction, Array]:
    """An origin, and the places as doubles that are measured from it."""
    origin = origin_for(masses.places)
    return Fraction(origin), floats(masses.places - origin) + 0.0


def _as_part(masses: Listed) -> Part:
    with WIDE.active():
        factor = fraction(gmpy2.exp(gmpy2.mpfr(masses.log_mass)) / float(masses.sizes.sum()))
    origin, offsets = _offsets(masses)
    return Part(Atoms(offsets, masses.sizes), factor, shift=origin)


def _narrow_and_wide(terms: tuple[Parts, ...], what: str) -> tuple[Parts, Parts]:
    """The two terms of a convolution: the one to integrate against, and the one that is then the smoother integrand."""
    indirect = [part.source for term in terms for part in term if part.source.is_indirect]
    if undetermined := [source for source in indirect if isinstance(source, Undetermined)]:
        raise undetermined[0].refusal(what)
    if indirect:
        raise TtrvizError(
            f"The {what} of this convolution is not computed, since a term is itself known only by its Gauss rules. "
            "Give all the terms in one call of tv.convolve, or estimate the weight by tv.recurrence(mu, n).density."
        )
    narrow, wide = sorted(terms, key=_log_spread)
    return narrow, wide


def _log_spread(term: Parts) -> float:
    """Masses come first, since an integral against them is a sum."""
    if all(part.source.is_discrete for part in term):
        return -math.inf
    return summed(exact_to(term, 0, DOUBLE_BITS)).fine.frame().power


def _rounding_error(terms: tuple[Parts, ...]) -> InputError:
    """One term is read at x less the others, in doubles."""
    frames = [summed(exact_to(term, 0, DOUBLE_BITS)).fine.frame() for term in terms]
    spreads = sum(abs(frame.origin) for frame in frames) / max(frame.scale for frame in frames)
    return InputError(min(DOUBLE.eps * nearest_double(spreads), 1), FAR_CAUSE)


def _density_by_integrals(terms: tuple[Parts, ...], x: Array) -> tuple[Array, InputError]:
    narrow, wide = _narrow_and_wide(terms, "density")
    # Masses of the wide term shift the density of the narrow one.
    pairs = [(against, other) for against, other in ((narrow, wide), (grid.masses_of(wide), narrow)) if against]
    values, errors = np.zeros(len(x)), []
    for j, point in enumerate(x):
        checkpoint("density", j, len(x))
        for against, other in pairs:
            value, error = integral(against, partial(_shifted_density, other, point))
            values[j] += value
            errors.append(replace(error, cause=INTEGRAL_CAUSE.format("density")))
    return values, worst_of(errors)


def _density_on_grid(terms: tuple[Parts, ...], x: Array) -> tuple[Array, InputError]:
    from scipy.ndimage import maximum_filter1d  # It is slow to import, and few measures need it.

    fine, coarse = grid.two_grids(terms)
    differences = maximum_filter1d(abs(fine.density(fine.x) - coarse.density(fine.x)), NEARBY_CELLS)
    values, errors = fine.density(x), np.interp(x, fine.x, differences) + DOUBLE.tiny
    return values, InputError((errors / np.maximum(values, errors)).max(initial=0), grid.CAUSE)


def _shifted_density(parts: Parts, x: float, t: Array) -> Array:
    return plain_density(parts, x - np.atleast_1d(t))


class _Sums:
    """The distribution function of a convolution."""

    def __init__(self, source: Convolution, part: Part) -> None:
        self.part, self.terms, self._needs_grid = part, source.terms, source.needs_grid
        self.log_mass = sum((log_mass(term, DOUBLE_BITS) for term in self.terms), log_factor(part, DOUBLE_BITS))
        laws = list(map(law_of, self.terms))
        self.error: InputError = worst_of([_rounding_error(self.terms), *(law.error for law in laws)])
        self.cause = grid.CAUSE if self._needs_grid else INTEGRAL_CAUSE.format("distribution function")
        self.stops = np.sort(part.placed(np.sum([law.ends for law in laws], axis=0)))

    @property
    def knots(self) -> Array:
        knots = (law_of(term).knots for term in self.terms)
        return self.part.placed(sum(np.quantile(own, KNOT_SHARES, method="nearest") for own in knots))

    def sides(self, x: Array) -> Sides:
        own_x = self.part.in_source(x)
        lo, hi = self.part.source.span
        below, above, error = 1.0 * (own_x >= hi), 1.0 * (own_x < hi), np.zeros(len(x))
        inside = (lo < own_x) & (own_x < hi)
        find = self._by_grid if self._needs_grid else self._by_integrals
        below[inside], above[inside], error[inside] = find(own_x[inside])
        return Sides(below, above, error) if self.part.scale > 0 else Sides(above, below, error)

    def draw(self, count: int, generator: np.random.Generator) -> Array:
        return self.part.placed(sum(law_for_draws(term).draw(count, generator) for term in self.terms))

    def _by_integrals(self, x: Array) -> Sides:
        narrow, wide = _narrow_and_wide(self.terms, "distribution function")
        inner, outer = normalized(narrow), law_of(wide)
        below, above, error = np.empty((3, len(x)))
        for j, point in enumerate(x):
            checkpoint("distribution function", j, len(x))
            (below[j], above[j]), doubt = integral(inner, partial(_both_sides, outer, point))
            error[j] = doubt.size * min(below[j], above[j])
        return Sides(below, above, error)

    def _by_grid(self, x: Array) -> Sides:
        fine, coarse = self._grids
        below, error = fine.below(x), abs(fine.below(fine.x) - coarse.below(fine.x)).max()
        return Sides(below, 1 - below, np.full(len(x), error))

    @cached_property
    def _grids(self) -> tuple[grid.Grid, grid.Grid]:
        return grid.two_grids(self.terms)


def _both_sides(law: Law, x: float, t: Array) -> Array:
    return np.array(law.sides(x - np.atleast_1d(t))[:2])
