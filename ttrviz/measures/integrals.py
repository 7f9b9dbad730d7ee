"""Integrals of a user's function f against a measure, times polynomials.

Each source gives two sets of terms. Those of all parts are summed, and the two sums tell the error.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, WIDE, Array, floats
from ttrviz.core.errors import NoMass, TtrvizError
from ttrviz.core.nodes import Nodes
from ttrviz.core.places import Places
from ttrviz.formula.formula import Integrand
from ttrviz.measures.nodes import log_factor
from ttrviz.measures.part import Part, Parts
from ttrviz.quadrature.discretization import Discretization, FineAndCoarse, InputError, worst_of
from ttrviz.quadrature.terms import UNRESOLVED, FunctionValues, Terms, TermSets, without_negligible

# Powers of 2 up to this, and their inverses, are doubles.
MAX_POWER = 1_000

# Takes places and weights. Gives the weighted sums of some polynomials, along a last axis, and a bound on their error.
Summation = Callable[[Places, Array], tuple[Array, Array]]


class Integrals(NamedTuple):
    """`error` is relative to the size of f. It has no cause if it is that of the summation."""

    values: Array
    error: InputError


class _Sum(NamedTuple):
    """`size` is the sum of the sizes of the weights, and `error` that of the summation."""

    total: Array
    size: Array
    error: Array


def integral(parts: Parts, f: Integrand) -> Integrals:
    """The integral of f itself, which has the shape of one of its values."""
    values, error = integrals(parts, f, 1, lambda _, weights: (weights.sum(axis=-1, keepdims=True), np.zeros(())))
    return Integrals(values[..., 0], error)


def integrals(
    parts: Parts, f: Integrand, n: int, summation: Summation, log_factor: Fraction = Fraction(0)
) -> Integrals:
    """exp(log_factor) times the integrals of f times the polynomials of `summation`, whose degrees are below n."""
    sampler = FunctionValues(f)
    by_part = [sets for part in parts if (sets := _terms_if_any(part, sampler, n))]
    if not by_part:
        raise NoMass
    log_largest = max(terms.log_largest for sets in by_part for terms in sets.fine)
    log_unit = Fraction(log_largest if log_largest > -math.inf else 0)
    with np.errstate(all="ignore"):
        sums = [_summed(sets.fine, log_unit, summation) for sets in by_part]
        whole = _added(sums)
        values = _scaled(whole.total, log_unit + log_factor)
        if not np.isfinite(values).all():
            raise TtrvizError("The integrals of this function are beyond the range of a double.", "f")
        size = np.maximum(np.maximum(whole.size, abs(whole.total).max(axis=-1)), DOUBLE.tiny)
        errors = [InputError(_relative(whole.error, size)), *(sets.error for sets in by_part)]
        for sets, fine in zip(by_part, sums):
            if sets.coarse is not sets.fine:
                difference = abs(fine.total - _summed(sets.coarse, log_unit, summation).total)
                errors.append(InputError(_relative(difference.max(axis=-1), size), sets.cause or UNRESOLVED))
    return Integrals(values, worst_of(errors))


def _terms_if_any(part: Part, sampler: FunctionValues, n: int) -> TermSets | None:
    try:
        sets = part.source.integral_terms(part, sampler, n)
    except NoMass:
        return None
    return sets if sets.fine else None


def places_of(part: Part, nodes: Nodes) -> Places:
    return Places(nodes.x, part.placed_exactly(nodes.origin), part.scale)


def term_sets(part: Part, nodes: Discretization, factors_at: Callable[[Nodes], Array]) -> TermSets:
    """From nodes in the source's own variable, and what multiplies the weight of each."""

    def terms(own: Nodes) -> list[Terms]:
        own = without_negligible(own)
        with WIDE.active():
            log_weights = own.log_weights + WIDE.number(own.level + log_factor(part, DOUBLE_BITS))
        return [Terms(places_of(part, own), log_weights, factors_at(own))] if len(own) else []

    return FineAndCoarse(*nodes.both(terms), nodes.error, nodes.cause)


def sampled_terms(part: Part, nodes: Discretization, sampler: FunctionValues) -> TermSets:
    """For nodes whose weights have nothing of f in them."""

    def values(own: Nodes) -> Array:
        log_weights = floats(own.log_weights)
        # Where a weight underflows, f is not needed and may overflow.
        return sampler.finite_at(places_of(part, own), may_fail=log_weights < log_weights.max() + DOUBLE.log_tiny)

    return term_sets(part, nodes, values)


def _summed(terms: list[Terms], log_unit: Fraction, summation: Summation) -> _Sum:
    """In units of exp(log_unit)."""
    sums = []
    for places, log_weights, factors in terms:
        # The factors' exponents are moved to the weights, since either alone may be beyond a double.
        largest = abs(factors).max(axis=tuple(range(factors.ndim - 1)))
        powers = np.clip(np.frexp(largest)[1], -MAX_POWER, MAX_POWER)
        with WIDE.active():
            units = floats(np.ldexp(np.exp(log_weights - WIDE.number(log_unit)), powers))
        needed = np.flatnonzero((largest > 0) & (units > DOUBLE.tiny))
        weights = factors[..., needed] * np.ldexp(1.0, -powers[needed]) * units[needed]
        total, error = summation(places.only(needed), weights)
        sums.append(_Sum(total, abs(weights).sum(axis=-1), error))
    return _added(sums)


def _added(sums: list[_Sum]) -> _Sum:
    return _Sum(*(np.asarray(sum(each[field] for each in sums)) for field in range(len(_Sum._fields))))


def _scaled(values: Array, log_factor: Fraction) -> Array:
    """values * exp(log_factor), where the factor alone may be beyond a double."""
    with WIDE.active():
        whole, half = (float(np.exp(WIDE.number(each))) for each in (log_factor, log_factor / 2))
    return values * whole if DOUBLE.tiny < whole < math.inf else values * half * half


def _relative(errors: Array, sizes: Array) -> float:
    """The worst over the components. An error of 1 means that no digit is right, so it is the most reported."""
    return float(np.fmin(np.max(errors / sizes), 1))
