"""Spelling out what an indirect source holds: the masses of a matrix, and a convolution with masses as shifted copies.

The results are in doubles. They serve questions about single points, and restrictions.
"""

import math
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from typing import NamedTuple, TypeVar

import gmpy2
import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, WIDE, Array, exact_log, floats, fraction
from ttrviz.core.caches import cached
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.core.jacobi_matrix import Frame
from ttrviz.discretize.discretization import InputError, summed, worst_of
from ttrviz.discretize.parts import discretize_each, log_factor, log_mass
from ttrviz.measures.describe import source_words
from ttrviz.measures.operators import Coefficients, Spectrum
from ttrviz.measures.sources import Atoms, Convolution, Lattice, Moments, Multiplier, Part, Parts, Square

# The window of a lattice for this many coefficients reaches masses that underflow a double.
LATTICE_COEFFICIENTS = 360
# A density is copied to at most this many places. Beyond, an integral at each point is quicker.
MAX_COPIES = 500
# The components of computed eigenvectors are off by about this many roundings, times the root of their number.
EIGENVECTOR_ROUNDINGS = 4

ROUNDED_PLACES = "The polynomial of this induced measure needs more digits of its masses' places than doubles have."

Factor = TypeVar("Factor", Multiplier, Square)


class Listed(NamedTuple):
    """Masses in the ratios of `sizes`. Those from eigenvectors are each off by their own relative `noise`.

    The ascending `places` may be wide numbers, so that 1/10 + 2/10 rounds to the same double as 3/10.
    """

    places: Array
    sizes: Array
    log_mass: Fraction
    error: InputError
    noise: Array = 0.0

    @property
    def x(self) -> Array:
        return floats(self.places) + 0.0


def refuse_undetermined(part: Part, what: str) -> None:
    if isinstance(part.source, Moments | Coefficients):
        raise TtrvizError(
            f"Many measures share these {source_words(part.source)}, so they fix no {what}. "
            "One of those measures is tv.masses(*tv.gauss(mu, n)), and tv.recurrence(mu, n).density estimates a weight."
        )


def listed(part: Part) -> Listed:
    """The masses of a list, a lattice or a matrix, in the user's units."""
    source = part.source
    if isinstance(source, Spectrum):
        atoms, log_unit = _diagonalized(source)
        found = listed(replace(part, source=atoms))
        log_total = found.log_mass + log_unit
        error = _with_mass_checked(part, log_total, found.error) if part.squares else found.error
        # A factor that shrinks a mass shrinks its error too, so the noise goes by the shares in the matrix itself.
        nearest = np.searchsorted(atoms.x[:-1] + np.diff(atoms.x) / 2, part.in_source(found.x))
        shares = atoms.values[nearest] / atoms.values.sum()
        # A mass is the square of a component, which doubles the error.
        noise = 2 * EIGENVECTOR_ROUNDINGS * DOUBLE.eps * np.sqrt(len(source.start) / shares)
        return Listed(found.places, found.sizes, log_total, error, noise)
    if isinstance(source, Atoms) and not (part.multipliers or part.squares or part.is_moved):
        largest = source.values.max()
        sizes = source.values / largest
        log_total = log_factor(part, DOUBLE_BITS, Fraction(largest) * Fraction(sizes.sum()))
        return Listed(source.x, sizes, log_total, InputError())
    n = LATTICE_COEFFICIENTS if isinstance(source, Lattice) else 1
    try:
        (nodes,) = discretize_each((part,), n, DOUBLE_BITS, has_last_a=False)
    except TooFewCoefficients:
        (nodes,) = discretize_each((part,), 1, DOUBLE_BITS, has_last_a=False)
    log_total = nodes.fine.log_mass()
    x, log_shares = nodes.fine.in_frame(Frame(log_mass=log_total))
    with WIDE.active():
        return Listed(*_merged(x, floats(np.exp(log_shares))), log_total, nodes.error)


def _merged(places: Array, sizes: Array) -> tuple[Array, Array]:
    """One place for each double that has mass, ascending, and the mass at each."""
    places, sizes = places[sizes > 0], sizes[sizes > 0]
    _, firsts, index = np.unique(floats(places), return_index=True, return_inverse=True)
    return places[firsts], np.bincount(index, sizes)


def _with_mass_checked(part: Part, log_found: Fraction, error: InputError) -> InputError:
    """At an isolated mass, p_k magnifies the rounding of the place. That shows in the total mass."""
    mismatch = min(abs(float(log_found - log_mass((part,), DOUBLE_BITS))), 1)
    return worst_of([error, InputError(mismatch, ROUNDED_PLACES)])


@cached(2)
def _diagonalized(source: Spectrum) -> tuple[Atoms, Fraction]:
    """The masses, and the logarithm of their unit."""
    size, matrix = len(source.start), source.matrix
    if size > limits.MAX_DIAGONALIZED_ROWS:
        raise TtrvizError(
            f"This needs every eigenvalue, and a matrix is diagonalized only up to {limits.MAX_DIAGONALIZED_ROWS:,} "
            f"rows, not {size:,}. tv.masses(*tv.gauss(mu, n)) has the same first 2n moments."
        )
    if source.is_code:
        matrix = np.array([matrix.function(column) for column in np.eye(size)])
    values, vectors = np.linalg.eigh(matrix if isinstance(matrix, np.ndarray) else matrix.toarray())
    largest = abs(source.start).max()
    components = (source.start / largest) @ vectors
    components[abs(components) < EIGENVECTOR_ROUNDINGS * DOUBLE.eps * np.linalg.norm(components)] = 0
    return Atoms(*_merged(values, components**2)), 2 * exact_log(Fraction(largest), DOUBLE_BITS)


def spelled_out(parts: Parts) -> tuple[Parts, InputError]:
    """The same measure, in which a convolution remains only where it has two densities or very many masses."""
    found: list[Part] = []
    errors = []
    for part in parts:
        own, error = _spelled_out(part) if isinstance(part.source, Convolution) else ((part,), InputError())
        if part.squares and not any(each.is_indirect for each in own) and own != (part,):
            error = _with_mass_checked(part, log_mass(own, DOUBLE_BITS), error)
        found += own
        errors.append(error)
    return tuple(found), worst_of(errors)


@cached(8)
def _spelled_out(part: Part) -> tuple[Parts, InputError]:
    assert isinstance(part.source, Convolution)
    terms, errors = zip(*map(spelled_out, part.source.terms))
    discrete = [term for term in terms if all(map(_can_be_listed, term))]
    others = [term for term in terms if term not in discrete]
    masses = summed_masses(discrete) if discrete else None
    if masses is None:
        return (replace(part, source=Convolution(terms)),), worst_of(list(errors))
    error, points = worst_of([*errors, masses.error]), masses_part(masses)
    if not others:
        return (with_source_replaced(part, points),), error
    if len(others) > 1 or len(masses.x) * len(others[0]) > MAX_COPIES:
        return (replace(part, source=Convolution((*others, (points,)))),), error
    copies = (
        replace(each, shift=each.shift + Fraction(x), factor=each.factor * points.factor * Fraction(size))
        for x, size in zip(masses.x.tolist(), masses.sizes.tolist())
        for each in others[0]
    )
    return tuple(with_source_replaced(part, copy) for copy in copies), error


def _can_be_listed(part: Part) -> bool:
    source = part.source
    return part.is_discrete or (isinstance(source, Spectrum) and len(source.start) <= limits.MAX_DIAGONALIZED_ROWS)


def summed_masses(terms: list[Parts]) -> Listed | None:
    """The convolution of measures whose parts can be listed. None if it has too many points."""
    total, *others = (reduce(_joined, map(listed, term)) for term in terms)
    for term in others:
        if len(total.sizes) * len(term.sizes) > limits.MAX_POINTS:
            return None
        sums = WIDE.array(total.places)[:, None] + term.places
        x, sizes = _merged(sums.ravel(), np.outer(_shares(total), _shares(term)).ravel())
        total = Listed(x, sizes, total.log_mass + term.log_mass, worst_of([total.error, term.error]))
    return total


def _shares(masses: Listed) -> Array:
    return masses.sizes / masses.sizes.sum()


def _joined(first: Listed, second: Listed) -> Listed:
    heavy, light = sorted((first, second), key=lambda masses: -masses.log_mass)
    ratio = math.exp(light.log_mass - heavy.log_mass)
    places = np.concatenate([WIDE.array(heavy.places), WIDE.array(light.places)])
    x, sizes = _merged(places, np.r_[_shares(heavy), ratio * _shares(light)])
    return Listed(x, sizes, heavy.log_mass + Fraction(math.log1p(ratio)), worst_of([heavy.error, light.error]))


def masses_part(masses: Listed) -> Part:
    with WIDE.active():
        factor = fraction(gmpy2.exp(gmpy2.mpfr(masses.log_mass)) / float(masses.sizes.sum()))
    return Part(Atoms(masses.x, masses.sizes), factor)


def with_source_replaced(outer: Part, inner: Part) -> Part:
    """`inner` in the place of the source of `outer`."""

    def moved(factor: Factor) -> Factor:
        return replace(factor, shift=factor.shift + factor.scale * inner.shift, scale=factor.scale * inner.scale)

    return Part(
        inner.source,
        outer.factor * inner.factor,
        outer.shift + outer.scale * inner.shift,
        outer.scale * inner.scale,
        (*inner.multipliers, *map(moved, outer.multipliers)),
        (*inner.divisors, *outer.divisors),
        (*inner.squares, *map(moved, outer.squares)),
    )


def narrow_and_wide(terms: tuple[Parts, ...], what: str) -> tuple[Parts, Parts]:
    """The two terms of a convolution: the one to integrate against, and the one that is then the smoother integrand."""
    if any(part.is_indirect for term in terms for part in term):
        for part in (part for term in terms for part in term):
            refuse_undetermined(part, what)
        raise TtrvizError(
            f"The {what} of this convolution is not computed, since a term is itself known only by its Gauss rules. "
            "Give all the terms in one call of tv.convolve, or estimate the weight by tv.recurrence(mu, n).density."
        )
    narrow, wide = sorted(terms, key=_log_spread)
    return narrow, wide


def _log_spread(term: Parts) -> float:
    """Masses come first, since an integral against them is a sum."""
    if all(part.is_discrete for part in term):
        return -math.inf
    return summed(discretize_each(term, 1, DOUBLE_BITS, has_last_a=False)).fine.frame().power
