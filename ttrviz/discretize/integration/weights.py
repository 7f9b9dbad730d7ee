"""The terms of an integral against a weight. The function gets the care that a weight gets by becoming part of one.

With g = sqrt(size^2 + 2 f^2), both g + f and g are positive, so a formula's integral is the difference of those of two
measures. A Python function, which may be complex or have many components, is sampled at the nodes of one such measure.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, WIDE, Array, floats
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.core.jacobi_matrix import Frame
from ttrviz.core.nodes import Nodes
from ttrviz.discretize.adaptive.density import Density
from ttrviz.discretize.discretization import Discretization, worst_of
from ttrviz.discretize.distributions import found_landmarks
from ttrviz.discretize.integration.sampler import Sampler
from ttrviz.discretize.integration.terms import (
    UNRESOLVED,
    TermSets,
    own_nodes,
    places_of,
    term_sets,
    without_negligible,
)
from ttrviz.formula.formula import Formula
from ttrviz.formula.tree import ONE, Node, call, number
from ttrviz.measures.function import Function
from ttrviz.measures.sources import Multiplier, Part, Weight

# Stands in for the size of a function that is zero at every first sample, and may yet have a peak between them.
SMALLEST_SIZE = 1e-100
# An envelope is no less than about this many sizes of f. More would hide f, and less would bend sharply at its zeros.
ENVELOPE_FLOOR = 2.0
# A function that is this large is about to overflow.
NEAR_OVERFLOW = 1e303

FUNCTION_CAUSE = (
    "A Python function is only as good as its float64 values, and this one could not be resolved from them. "
    "Give it as a formula."
)


def on_weight(part: Part, sampler: Sampler, n: int) -> TermSets:
    sizes = _typical_sizes(part, sampler)
    if sampler.formula is None:
        return _of_function(part, sampler, sizes, n)
    return _of_formula(part, sampler.formula.parsed, float(sizes), n)


def _typical_sizes(part: Part, sampler: Sampler) -> Array:
    """About the mean of |f|, for each component."""
    nodes = without_negligible(own_nodes(part, 1, has_last_a=False).fine)
    with WIDE.active():
        weights = floats(np.exp(nodes.log_weights - nodes.log_weights.max()))
        sizes = np.nan_to_num(abs(sampler.at(places_of(part, nodes))), posinf=0) @ (weights / weights.sum())
    return np.where(sizes > 0, sizes, SMALLEST_SIZE)


def _of_formula(part: Part, f: Node, size: float, n: int) -> TermSets:
    two = number(2)
    g = call("sqrt", call("sum", number(Fraction(f"{size:.0e}") ** 2), call("product", two, call("power", f, two))))
    above = term_sets(part, _resolved(_times(part, call("sum", g, f)), n), lambda nodes: np.ones(len(nodes)))
    below = term_sets(part, _resolved(_times(part, g), n), lambda nodes: -np.ones(len(nodes)))
    return TermSets(above.fine + below.fine, above.coarse + below.coarse, worst_of([above.error, below.error]))


def _times(part: Part, tree: Node) -> Part:
    return replace(part, multipliers=(*part.multipliers, Multiplier(Formula("", tree), part.shift, part.scale)))


def _resolved(part: Part, n: int) -> Discretization:
    """The nodes of a weight that has f in it. Its faults are put in terms of the integrand."""
    try:
        try:
            nodes = own_nodes(part, n)
        except TooFewCoefficients:
            # Only the degrees below n are needed, which a heavy tail may still allow.
            nodes = own_nodes(part, (n + 1) // 2, has_last_a=n % 2 == 0)
    except TooFewCoefficients:
        raise TtrvizError("The integrand grows too fast for the tails of this measure.", "f") from None
    except TtrvizError as refusal:
        raise TtrvizError(_reworded(str(refusal)), "f") from None
    return replace(nodes, error=replace(nodes.error, cause=_reworded(nodes.error.cause or UNRESOLVED)))


def _reworded(message: str) -> str:
    return message.replace("The weight", "The integrand times the weight", 1)


def _of_function(part: Part, sampler: Sampler, sizes: Array, n: int) -> TermSets:
    source = part.source
    assert isinstance(source, Weight)
    own = source.density if isinstance(source.density, Function) else None
    tail_start = max(abs(end) for end in (*source.span, 1) if math.isfinite(end))

    def density(x: Array) -> Array:
        x = np.atleast_1d(x)
        envelope = _envelope(sampler.values(part.placed(x)), sizes)
        # Far out in a tail even x^2 overflows. The weight is ended there, and `_refuse_overflow` checks the loss.
        envelope[np.isinf(envelope) & (abs(x) > tail_start)] = 0
        if own is None:
            return envelope
        return own.values(x) + np.log(envelope) if own.is_log else own.values(x) * envelope

    def shares_of_envelope(nodes: Nodes) -> Array:
        x, log_weights = (floats(column) for column in nodes.in_frame(Frame(log_mass=nodes.level)))
        values = sampler.inside(part, x)
        envelope = _envelope(values, sizes)
        largest = np.maximum(envelope, abs(values).reshape(-1, len(x)).max(axis=0))
        _refuse_overflow(part.placed(x), log_weights, (largest > NEAR_OVERFLOW) & (abs(x) > tail_start))
        return values / envelope

    function = Function(density, own is not None and own.is_log, *source.span, landmarks=_landmarks(source))
    formulas = (Multiplier(part.formula, Fraction(0), Fraction(1)),) if part.formula else ()
    weight = Weight(function, source.lo, source.hi)
    nodes = _resolved(Part(weight, multipliers=(*formulas, *part.multipliers), squares=part.squares), n)
    found = term_sets(part, nodes, shares_of_envelope)
    return replace(found, error=replace(found.error, cause=FUNCTION_CAUSE), cause=FUNCTION_CAUSE)


def _landmarks(weight: Weight) -> tuple[float, ...]:
    """The places that were known, or that its distribution function showed, of a weight that is a function."""
    own = weight.density
    if not isinstance(own, Function):
        return ()
    if own.distribution is None:
        return own.landmarks
    return found_landmarks(Density(ONE, own, weight.lo, weight.hi, weight.exponents, has_last_a=False))


def _refuse_overflow(x: Array, log_weights: Array, is_huge: Array) -> None:
    """Refuse a function that is about to overflow at nodes that still count."""
    faults = is_huge & (log_weights > log_weights.max() + math.log(DOUBLE.eps))
    if faults.any():
        raise TtrvizError(
            f"The function overflows a double near x = {x[faults][0]:.3g}, where it still adds to the integral. "
            "If that is finite, give the function as a formula.",
            "f",
        )


def _envelope(values: Array, sizes: Array) -> Array:
    """A positive function that is as large, and as rough, as any component of f."""
    with np.errstate(all="ignore"):
        rows = (values / sizes[..., None]).reshape(-1, values.shape[-1])
        rows = np.vstack([rows.real, rows.imag]) if np.iscomplexobj(rows) else rows
        # No two components have the same share, so that their kinks and jumps do not cancel.
        shares = 1 / np.sqrt(np.arange(2, len(rows) + 2))
        length = np.hypot.reduce(rows, axis=0, initial=ENVELOPE_FLOOR)
        return np.where(np.isinf(length), length, length + (shares / (2 * np.linalg.norm(shares))) @ rows)
