"""Summing the terms of every part, and estimating the error from the two sets."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, WIDE, Array, floats
from ttrviz.core.errors import TtrvizError
from ttrviz.core.places import Places
from ttrviz.discretize.discretization import InputError, worst_of
from ttrviz.discretize.integration.gauss_rules import on_gauss_rules
from ttrviz.discretize.integration.masses import on_masses
from ttrviz.discretize.integration.moments import on_moments
from ttrviz.discretize.integration.sampler import Sampler
from ttrviz.discretize.integration.tables import on_table
from ttrviz.discretize.integration.terms import Terms, TermSets
from ttrviz.discretize.integration.weights import on_weight
from ttrviz.formula.formula import Integrand
from ttrviz.measures.sources import Moments, Part, Parts, Table, Weight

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
    sampler = Sampler(f)
    by_part = [sets for sets in (_term_sets(part, sampler, n) for part in parts) if sets.fine]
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
                errors.append(InputError(_relative(difference.max(axis=-1), size), sets.cause))
    return Integrals(values, worst_of(errors))


def _term_sets(part: Part, sampler: Sampler, n: int) -> TermSets:
    if isinstance(part.source, Weight):
        return on_weight(part, sampler, n)
    if isinstance(part.source, Table):
        return on_table(part, sampler, n)
    if isinstance(part.source, Moments):
        return on_moments(part, sampler, n)
    if part.is_indirect:
        return on_gauss_rules(part, sampler, n)
    return on_masses(part, sampler, n)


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
