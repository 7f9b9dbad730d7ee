"""Integrals of a user's function f against a measure, times any polynomial of degree below n.

On a weight, f gets the care that a weight gets by becoming part of one. With g = sqrt(size^2 + 2 f^2), both g + f and g
are positive, so a formula's integral is the difference of two measures. A Python function, which may have many
components, is sampled at the nodes of one such measure. Masses are summed, and tables have table_integrands.py.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, WIDE, Array, floats, fraction
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.core.jacobi_matrix import Frame
from ttrviz.core.nodes import Nodes
from ttrviz.core.places import Places
from ttrviz.discretize.discretization import Discretization, InputError, worst_of
from ttrviz.discretize.integrand_values import Sampler
from ttrviz.discretize.parts import discretize_each, log_factor
from ttrviz.discretize.table_integrands import table_nodes
from ttrviz.formula.formula import Formula, Integrand
from ttrviz.formula.polynomials import expanded
from ttrviz.formula.tree import Node, call, number
from ttrviz.measures.function import Function
from ttrviz.measures.sources import Atoms, Lattice, Moments, Multiplier, Part, Parts, Table, Weight

# A node with a smaller weight, beside the largest, is left out: f may overflow there, and no double can lift it.
LOG_NEGLIGIBLE = -1_400.0
# Stands in for the size of a function that is zero at every first sample, and may yet have a peak between them.
SMALLEST_SIZE = 1e-100
# A lattice's window is widened by this factor in n until its outer half adds no more than a rounding.
WIDENING = 4
# A Gauss rule has this many nodes beyond twice the length of an expansion, so that aliasing is negligible.
SPARE_NODES = 48
# Powers of 2 up to this, and their inverses, are doubles.
DOUBLE_EXPONENT = 1_000
# An envelope is no less than about this many sizes of f. More would hide f, and less would bend sharply at its zeros.
ENVELOPE_FLOOR = 2.0
# A function that is this large is about to overflow.
NEAR_OVERFLOW = 1e303
# The degree up to which a formula is recognized as a polynomial, which given moments integrate exactly.
MAX_DEGREE = 200

UNRESOLVED = "The function could not be resolved: it may oscillate, be noisy, or grow too fast in a tail."
FROM_MOMENTS = "Moments give only a Gauss rule, which has too few nodes for this function."
FUNCTION_CAUSE = (
    "A Python function is only as good as its float64 values, and this one could not be resolved from them. "
    "Give it as a formula."
)


class Terms(NamedTuple):
    """Places with the weights factors * exp(log_weights), which include f. The places are the factors' last axis."""

    places: Places
    log_weights: Array
    factors: Array


@dataclass(frozen=True, eq=False)
class WeightedSums:
    """Two sets of terms, whose sums differ by about the error of the coarse one, and an error that both share."""

    fine: list[Terms]
    coarse: list[Terms]
    error: InputError


class Integrals(NamedTuple):
    """The integrals are `values` * exp(`log_unit`). `error` is relative to the size of f."""

    values: Array
    log_unit: Fraction
    error: InputError


# Takes places and weights, and gives the weighted sums of some polynomials along a last axis, and a bound on their error.
Summation = Callable[[Places, Array], tuple[Array, Array | float]]


def integral(parts: Parts, f: Integrand) -> tuple[Array, InputError]:
    """The integral of f, and its error relative to that of |f|."""
    values, log_unit, error = integrals(parts, f, 1, lambda _, weights: (weights.sum(axis=-1)[..., None], 0.0))
    return scaled(values[..., 0], log_unit), error


def scaled(values: Array, log_factor: Fraction) -> Array:
    """values * exp(log_factor), where the factor alone may be beyond a double."""
    with WIDE.active():
        half = float(np.exp(WIDE.number(log_factor / 2)))
        whole = float(np.exp(WIDE.number(log_factor)))
        return values * whole if DOUBLE.tiny < whole < math.inf else values * half * half


def integrals(parts: Parts, f: Integrand, n: int, summation: Summation) -> Integrals:
    """The integrals of f times the polynomials of `summation`, whose degrees are below n."""
    sampler = Sampler(f)
    each = [_weighted_sums(part, sampler, n) for part in parts]
    fine = [terms for sums in each for terms in sums.fine]
    with WIDE.active():
        log_unit = Fraction(max(map(_log_largest, fine), default=-math.inf)) if _has_any(fine) else Fraction(0)
    totals, sizes, slack = [], [], []
    errors = [sums.error for sums in each]
    differences = []
    for sums in each:
        total, size, lost = _summed(sums.fine, log_unit, summation)
        again = total if sums.coarse is sums.fine else _summed(sums.coarse, log_unit, summation)[0]
        totals.append(total), sizes.append(size), slack.append(lost), differences.append(abs(total - again))
    values = np.asarray(sum(totals))
    if not np.isfinite(values).all():
        raise TtrvizError("The integrals of this function are beyond the range of a double.", "f")
    scale = np.maximum(np.maximum(sum(sizes), abs(values).max(axis=-1)), DOUBLE.tiny)
    for part, difference in zip(parts, differences):
        cause = FROM_MOMENTS if isinstance(part.source, Moments) else UNRESOLVED
        errors.append(InputError(min(float((difference.max(axis=-1) / scale).max()), 1), cause))
    errors.append(InputError(min(float((sum(slack) / scale).max()), 1)))
    return Integrals(values, log_unit, worst_of(errors))


def _has_any(terms: list[Terms]) -> bool:
    return any(each.factors.any() for each in terms)


def _log_largest(terms: Terms) -> float:
    return float((floats(terms.log_weights) + np.log(abs(terms.factors))).max(initial=-math.inf))


def _summed(terms: list[Terms], log_unit: Fraction, summation: Summation) -> tuple[Array, Array, Array]:
    """The sums in units of exp(log_unit), the sum of the sizes of the weights, and the error of the summation."""
    totals, sizes, errors = [], [], []
    for places, log_weights, factors in terms:
        with WIDE.active():
            # The factors' exponents go into the logarithms, since either part alone may overflow.
            largest = abs(factors).max(axis=tuple(range(factors.ndim - 1)))
            powers = np.clip(np.frexp(largest)[1], -DOUBLE_EXPONENT, DOUBLE_EXPONENT)
            units = floats(np.ldexp(np.exp(log_weights - WIDE.number(log_unit)), powers))
            needed = np.flatnonzero((largest > 0) & (units > DOUBLE.tiny))
            weights = factors[..., needed] * np.ldexp(1.0, -powers[needed]) * units[needed]
        total, error = summation(places.only(needed), weights)
        totals.append(total), sizes.append(abs(weights).sum(axis=-1)), errors.append(error)
    return np.asarray(sum(totals)), np.asarray(sum(sizes)), np.asarray(sum(errors))


def _weighted_sums(part: Part, sampler: Sampler, n: int) -> WeightedSums:
    source = part.source
    if isinstance(source, Weight):
        try:
            return _on_weight(part, sampler, n)
        except TooFewCoefficients:
            raise TtrvizError("The integrand grows too fast for the tails of this measure.", "f") from None
    if isinstance(source, Table):
        return _sampled(part, sampler, table_nodes(part, sampler, n))
    if isinstance(source, Moments):
        return _on_moments(part, source, sampler, n)
    return _on_masses(part, sampler, n)


def _own_nodes(part: Part, n: int) -> Discretization:
    """Of the source times its multipliers, in the source's own variable."""
    return discretize_each((Part(part.source, multipliers=part.multipliers),), n, DOUBLE_BITS)[0]


def _terms(part: Part, nodes: Nodes, factors: Array) -> Terms:
    with WIDE.active():
        log_weights = nodes.log_weights + WIDE.number(nodes.level + log_factor(part, DOUBLE_BITS))
    return Terms(_places(part, nodes), log_weights, factors)


def _places(part: Part, nodes: Nodes) -> Places:
    return Places(nodes.x, part.shift + part.scale * nodes.origin, part.scale)


def _without_negligible(nodes: Nodes) -> Nodes:
    log_weights = floats(nodes.log_weights)
    return nodes.only(log_weights > log_weights.max(initial=-math.inf) + LOG_NEGLIGIBLE)


def _both(nodes: Discretization, terms_of: Callable[[Nodes], Terms]) -> WeightedSums:
    fine = [terms_of(_without_negligible(nodes.fine))]
    coarse = fine if nodes.coarse is nodes.fine else [terms_of(_without_negligible(nodes.coarse))]
    return WeightedSums(fine, coarse, nodes.error)


def _sampled(part: Part, sampler: Sampler, nodes: Discretization) -> WeightedSums:
    """For nodes that need not know of f, or that have already been fitted to it."""

    def terms_of(own: Nodes) -> Terms:
        log_weights = floats(own.log_weights)
        # Where a weight underflows, f is taken to have overflowed in vain.
        may_fail = log_weights < log_weights.max(initial=-math.inf) + DOUBLE.log_tiny
        return _terms(part, own, sampler.finite_at(_places(part, own), may_fail))

    return _both(nodes, terms_of)


def _on_masses(part: Part, sampler: Sampler, n: int) -> WeightedSums:
    try:
        found = _sampled(part, sampler, _own_nodes(part, n))
    except TtrvizError as refusal:
        if refusal.field != "formula":
            raise
        # The part's multiplier has removed all of its masses.
        return WeightedSums([], [], InputError())
    while isinstance(part.source, Lattice) and n < limits.MAX_N and _outer_share(found) > DOUBLE.eps:
        n *= WIDENING
        try:
            found = _sampled(part, sampler, _own_nodes(part, n))
        except TooFewCoefficients:
            break
    return found


def _outer_share(sums: WeightedSums) -> float:
    """The largest term that a lattice's coarse window leaves out, beside the largest of all."""
    (fine,), (coarse,) = sums.fine, sums.coarse
    with WIDE.active():
        outer = ~np.isin(floats(fine.places.offsets), floats(coarse.places.offsets))
        outer_terms = Terms(fine.places.only(outer), fine.log_weights[outer], fine.factors[..., outer])
        return float(np.exp(_log_largest(outer_terms) - _log_largest(fine)))


def _on_moments(part: Part, source: Moments, sampler: Sampler, n: int) -> WeightedSums:
    """The largest Gauss rule that is of use, checked by the one before unless it is exact."""
    count = min(len(source.values) // 2, rule_size(n))
    try:
        nodes = _own_nodes(part, count)
    except TooFewCoefficients as shortage:
        count = shortage.most
        nodes = _own_nodes(part, count)
    if is_exact_rule(sampler, count, n):
        return _sampled(part, sampler, replace(nodes, error=InputError()))
    if count == 1:
        return _sampled(part, sampler, replace(nodes, error=InputError(1, FROM_MOMENTS)))
    return _sampled(part, sampler, Discretization(nodes.fine, _own_nodes(part, count - 1).fine))


def rule_size(n: int) -> int:
    """How many nodes of a Gauss rule are of use, where a measure offers nothing else."""
    return min(2 * n + SPARE_NODES, limits.MAX_N)


def is_exact_rule(sampler: Sampler, count: int, n: int) -> bool:
    """Whether f is a polynomial whose products with those of degree below n a rule of `count` nodes integrates."""
    if sampler.formula is None:
        return False
    # Only the degree matters, so any constant will do for one that is not a fraction.
    powers = expanded(sampler.formula.tree, lambda node: node.value if node.op == "number" else Fraction(1), MAX_DEGREE)
    return powers is not None and len(powers) - 1 + n - 1 < 2 * count


def _on_weight(part: Part, sampler: Sampler, n: int) -> WeightedSums:
    sizes = _typical_sizes(part, sampler)
    if sampler.formula is None:
        return _function_on_weight(part, sampler, sizes, n)
    f = sampler.formula.parsed
    squares = number(Fraction(f"{float(sizes):.0e}") ** 2), call("product", number(2), call("power", f, number(2)))
    g = call("sqrt", call("sum", *squares))
    above, below = (
        _both(_resolved(_times(part, tree), n), lambda nodes, sign=sign: _terms(part, nodes, np.full(len(nodes), sign)))
        for tree, sign in ((call("sum", g, f), 1.0), (g, -1.0))
    )
    return WeightedSums(above.fine + below.fine, above.coarse + below.coarse, worst_of([above.error, below.error]))


def _times(part: Part, tree: Node) -> Part:
    return replace(part, multipliers=(*part.multipliers, Multiplier(Formula("", tree), part.shift, part.scale)))


def _typical_sizes(part: Part, sampler: Sampler) -> Array:
    """About the mean of |f|, for each component."""
    nodes = _without_negligible(_own_nodes(part, 1).fine)
    with WIDE.active():
        weights = floats(np.exp(nodes.log_weights - nodes.log_weights.max()))
        sizes = np.nan_to_num(abs(sampler.at(_places(part, nodes))), posinf=0) @ (weights / weights.sum())
    return np.where(sizes > 0, sizes, SMALLEST_SIZE)


def _resolved(part: Part, n: int) -> Discretization:
    """The nodes of a weight that has f in it. Its faults are put in terms of the integrand."""
    try:
        try:
            nodes = _own_nodes(part, n)
        except TooFewCoefficients:
            # Only the degrees below n are needed, which a heavy tail may still allow.
            nodes = _own_nodes(part, (n + 1) // 2)
    except TooFewCoefficients:
        raise
    except TtrvizError as refusal:
        raise TtrvizError(_reworded(str(refusal)), "f") from None
    return replace(nodes, error=replace(nodes.error, cause=_reworded(nodes.error.cause or UNRESOLVED)))


def _reworded(message: str) -> str:
    return message.replace("The weight", "The integrand times the weight", 1)


def _function_on_weight(part: Part, sampler: Sampler, sizes: Array, n: int) -> WeightedSums:
    source = part.source
    assert isinstance(source, Weight)
    own = source.density if isinstance(source.density, Function) else None
    is_log = own is not None and own.is_log
    tail_start = max(abs(end) for end in (*source.span, 1) if math.isfinite(end))

    def density(x: Array) -> Any:
        envelope = _envelope(sampler.values(part.placed(np.atleast_1d(x))), sizes)
        # Far out in a tail even x^2 overflows. The weight is ended there, and `_refuse_overflow` checks the loss.
        envelope[np.isinf(envelope) & (abs(x) > tail_start)] = 0
        if own is None:
            return envelope
        return own.values(x) + np.log(envelope) if is_log else own.values(x) * envelope

    weight = Weight(Function(density, is_log, *source.span), source.lo, source.hi)
    formulas = (Multiplier(part.formula, Fraction(0), Fraction(1)),) if part.formula else ()
    nodes = _resolved(Part(weight, multipliers=(*formulas, *part.multipliers)), n)

    def terms_of(nodes: Nodes) -> Terms:
        with WIDE.active():
            values = sampler.inside(part, floats(nodes.in_frame(Frame())[0]))
            envelope = _envelope(values, sizes)
            _refuse_overflow(nodes, np.maximum(envelope, abs(values).reshape(-1, len(nodes)).max(axis=0)), tail_start)
            return _terms(part, nodes, values / envelope)

    return _both(replace(nodes, error=replace(nodes.error, cause=FUNCTION_CAUSE)), terms_of)


def _refuse_overflow(nodes: Nodes, sizes: Array, tail_start: float) -> None:
    """Refuse a function that is about to overflow in a tail, at nodes that still count."""
    x, log_weights = (floats(column) for column in nodes.in_frame(Frame(Fraction(0), 0, nodes.level)))
    counts = log_weights > log_weights.max() + math.log(DOUBLE.eps)
    overflows = counts & (sizes > NEAR_OVERFLOW) & (abs(x) > tail_start)
    if overflows.any():
        raise TtrvizError(
            f"The function overflows a double near x = {x[overflows][0]:.3g}, where it still adds to the integral. "
            "If that is finite, give the function as a formula.",
            "f",
        )


def _envelope(values: Array, sizes: Array) -> Array:
    """A positive function that is as large, and as rough, as any component of f."""
    rows = (values / sizes[..., None]).reshape(-1, values.shape[-1])
    rows = np.vstack([rows.real, rows.imag]) if np.iscomplexobj(rows) else rows
    # No two components have the same share, so that their kinks and jumps do not cancel.
    shares = 1 / np.sqrt(np.arange(2, len(rows) + 2))
    length = np.hypot.reduce(rows, axis=0, initial=ENVELOPE_FLOOR)
    return np.where(np.isinf(length), length, length + (shares / (2 * np.linalg.norm(shares))) @ rows)
