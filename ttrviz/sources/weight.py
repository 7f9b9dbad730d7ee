"""A density on an interval: a formula, or a Python function.

A function that is integrated against it gets the care that a weight gets by becoming part of one. With
g = sqrt(size^2 + 2 f^2), both g + f and g are positive, so a formula's integral is the difference of those of two
measures. A Python function, which may be complex or have many components, is sampled at the nodes of one such measure.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, WIDE, Array, floats
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.core.jacobi.matrix import Frame
from ttrviz.core.nodes import Nodes
from ttrviz.core.numbers import brief_text, exact_text
from ttrviz.formula.formula import Formula
from ttrviz.formula.tree import ONE, Node, call, number
from ttrviz.measures.cauchy import cells_times_squares
from ttrviz.measures.cumulative.density_piece import DensityPiece
from ttrviz.measures.cumulative.layout import Layout, adaptive_layout, piecewise_layout
from ttrviz.measures.describe import weight_latex
from ttrviz.measures.integrals import places_of, term_sets
from ttrviz.measures.nodes import own_nodes
from ttrviz.measures.part import Entry, Multiplier, Part, Parts, Source
from ttrviz.quadrature.adaptive.density import Density
from ttrviz.quadrature.adaptive.refine import discretize_weight
from ttrviz.quadrature.discretization import Discretization, FineAndCoarse, rule_size_for, worst_of
from ttrviz.quadrature.distributions.search import cut_function, discretize_distribution, found_landmarks
from ttrviz.quadrature.function import Function
from ttrviz.quadrature.function_values import signed_log
from ttrviz.quadrature.interval import End
from ttrviz.quadrature.piece import Piece
from ttrviz.quadrature.poles.cells import CellRequest, CellSets
from ttrviz.quadrature.poles.weights import weight_cells
from ttrviz.quadrature.terms import UNRESOLVED, FunctionValues, TermSets, without_negligible

# A weight takes about this many nodes for each coefficient and for each bit, and each costs as much to evaluate as
# this many coefficients do.
NODES_PER_COEFFICIENT, NODES_PER_BIT, EVALUATION_COST = 4, 4, 100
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


@dataclass(frozen=True)
class Weight(Source):
    """`exponents` are the powers at its ends, where the user declared them."""

    density: Formula | Function
    lo: End
    hi: End
    exponents: tuple[Fraction | None, Fraction | None] = (None, None)

    has_density = True

    @property
    def span(self) -> tuple[float, float]:
        return self.lo.approximately, self.hi.approximately

    @property
    def interval(self) -> tuple[End, End]:
        return self.lo, self.hi

    @property
    def formula(self) -> Formula | None:
        return self.density if isinstance(self.density, Formula) else None

    @property
    def function(self) -> Function | None:
        return self.density if isinstance(self.density, Function) else None

    @property
    def is_from_function(self) -> bool:
        return self.function is not None

    @property
    def words(self) -> str:
        density, where = self.density, f"on ({brief_text(self.lo.text)}, {brief_text(self.hi.text)})"
        if isinstance(density, Function):
            return f"{density.name} {where}"
        values = ", ".join(f"{name} = {brief_text(value)}" for name, value in density.parameters)
        return f"{density.text} {where} with {values}" if values else f"{density.text} {where}"

    @property
    def latex(self) -> str:
        return weight_latex(self)

    def work(self, n: int, bits: int) -> float:
        return adaptive_work(n, bits)

    def entry(self, indexes_of: Callable[[Parts], list[int]]) -> Entry:
        density, lo, hi = self.density, self.lo.text, self.hi.text
        if isinstance(density, Function):
            # A distribution that has been cut no longer has the mass 1.
            return scipy_entry(density) | ({} if density.distribution else {"within": [lo, hi]})
        exponents = [None if exponent is None else exact_text(exponent) for exponent in self.exponents]
        return {"kind": "weight", **formula_entry(density), "lo": lo, "hi": hi, "exponents": exponents}

    def times(self, tree: Node, bits: int = DOUBLE_BITS, has_last_a: bool = False) -> Density:
        """`tree` has the weight's own formula in it."""
        bits = DOUBLE_BITS if self.function else bits
        return Density(tree, self.function, self.lo, self.hi, self.exponents, bits, has_last_a=has_last_a)

    def nodes(self, multiplier: Node, degree: int, bits: int) -> Discretization:
        density, n = self.times(multiplier, bits, has_last_a=degree % 2 == 1), rule_size_for(degree)
        is_distribution = self.function is not None and self.function.distribution is not None
        return discretize_distribution(density, n) if is_distribution else discretize_weight(density, n)

    def is_mirror_image(self, tree: Node, other: Source, bits: int) -> bool:
        return isinstance(other, Weight) and self.times(tree, bits).mirrors(other.times(tree, bits))

    def signed_log_density(self, x: Array) -> tuple[Array, Array]:
        return (1, 0) if self.function is None else signed_log(self.function, x)

    def cut(self, lo: End, hi: End, is_within: Callable[[Array], Array]) -> Source | None:
        """An exponent that was declared for an end goes with that end."""
        keeps_lo, keeps_hi = lo.position <= self.lo.position, self.hi.position <= hi.position
        if keeps_lo and keeps_hi:
            return self
        lo, hi = self.lo if keeps_lo else lo, self.hi if keeps_hi else hi
        if not lo.position < hi.position:
            return None
        exponents = self.exponents[0] if keeps_lo else None, self.exponents[1] if keeps_hi else None
        density = cut_function(self.times(ONE), lo, hi) if self.function else self.density
        return Weight(density, lo, hi, exponents)

    def cauchy_cells(self, part: Part, request: CellRequest) -> CellSets:
        found = weight_cells(self.times(part.tree), request.n + part.added_degree, request.poles)
        return cells_times_squares(found, part)

    def distribution(self, part: Part, smallest_share: float) -> Piece:
        return DensityPiece(part, self._layout, smallest_share)

    def _layout(self, part: Part) -> Layout:
        function = self.function
        if not (function and function.distribution and function.distribution.is_histogram) or part.multipliers:
            return adaptive_layout(part, self.times(part.tree))
        edges = np.array(function.landmarks)
        logs = function.values((edges[:-1] + edges[1:]) / 2)
        first, last = np.flatnonzero(logs > -math.inf)[[0, -1]]
        return piecewise_layout(part, edges[first : last + 2], lambda x, bins: WIDE.array(logs[first + bins]))

    def integral_terms(self, part: Part, f: FunctionValues, n: int) -> TermSets:
        sizes = _typical_sizes(part, f)
        if f.formula is None:
            return self._of_function(part, f, sizes, n)
        return _of_formula(part, f.formula.parsed, float(sizes), n)

    def _of_function(self, part: Part, f: FunctionValues, sizes: Array, n: int) -> TermSets:
        own = self.function
        tail_start = max(abs(end) for end in (*self.span, 1) if math.isfinite(end))

        def density(x: Array) -> Array:
            x = np.atleast_1d(x)
            envelope = _envelope(f.values(part.placed(x)), sizes)
            # Far out in a tail even x^2 overflows. The weight is ended there, and `_refuse_overflow` checks the loss.
            envelope[np.isinf(envelope) & (abs(x) > tail_start)] = 0
            if own is None:
                return envelope
            return own.values(x) + np.log(envelope) if own.is_log else own.values(x) * envelope

        def shares_of_envelope(nodes: Nodes) -> Array:
            x, log_weights = (floats(column) for column in nodes.in_frame(Frame(log_mass=nodes.level)))
            values = f.inside(part.placed(x), *part.span)
            envelope = _envelope(values, sizes)
            largest = np.maximum(envelope, abs(values).reshape(-1, len(x)).max(axis=0))
            _refuse_overflow(part.placed(x), log_weights, (largest > NEAR_OVERFLOW) & (abs(x) > tail_start))
            return values / envelope

        function = Function(density, own is not None and own.is_log, *self.span, landmarks=self._landmarks())
        formulas = (Multiplier(self.formula, Fraction(0), Fraction(1)),) if self.formula else ()
        weight = Weight(function, self.lo, self.hi)
        nodes = _resolved(Part(weight, multipliers=(*formulas, *part.multipliers), squares=part.squares), n)
        found = term_sets(part, nodes, shares_of_envelope)
        return replace(found, error=replace(found.error, cause=FUNCTION_CAUSE), cause=FUNCTION_CAUSE)

    def _landmarks(self) -> tuple[float, ...]:
        """The places that were known, or that its distribution function showed, if it is a function."""
        if (own := self.function) is None:
            return ()
        if own.distribution is None:
            return own.landmarks
        return found_landmarks(self.times(ONE))


def adaptive_work(n: int, bits: int) -> float:
    return (NODES_PER_COEFFICIENT * n + NODES_PER_BIT * bits) * (n + EVALUATION_COST)


def formula_entry(each: Formula) -> Entry:
    return {"formula": each.text, "parameters": {name: exact_text(value) for name, value in each.parameters}}


def scipy_entry(function: Function) -> Entry:
    """One of SciPy's own distributions is saved by name. Any other function is refused."""
    match function.key:
        case str(name), tuple(shapes):
            return {"kind": "scipy", "name": name, "shapes": list(shapes)}
    raise TtrvizError(f"{function.name} is Python code, which is never saved. Give it as a formula, or save its rule.")


def _typical_sizes(part: Part, f: FunctionValues) -> Array:
    """About the mean of |f|, for each component."""
    nodes = without_negligible(own_nodes(part, 0).fine)
    with WIDE.active():
        weights = floats(np.exp(nodes.log_weights - nodes.log_weights.max()))
        sizes = np.nan_to_num(abs(f.at(places_of(part, nodes))), posinf=0) @ (weights / weights.sum())
    return np.where(sizes > 0, sizes, SMALLEST_SIZE)


def _of_formula(part: Part, f: Node, size: float, n: int) -> TermSets:
    two = number(2)
    g = call("sqrt", call("sum", number(Fraction(f"{size:.0e}") ** 2), call("product", two, call("power", f, two))))
    above = term_sets(part, _resolved(_multiplied(part, call("sum", g, f)), n), lambda nodes: np.ones(len(nodes)))
    below = term_sets(part, _resolved(_multiplied(part, g), n), lambda nodes: -np.ones(len(nodes)))
    return FineAndCoarse(above.fine + below.fine, above.coarse + below.coarse, worst_of([above.error, below.error]))


def _multiplied(part: Part, tree: Node) -> Part:
    return replace(part, multipliers=(*part.multipliers, Multiplier(Formula("", tree), part.shift, part.scale)))


def _resolved(part: Part, n: int) -> Discretization:
    """The nodes of a weight that has f in it. Its faults are put in terms of the integrand."""
    try:
        try:
            nodes = own_nodes(part, 2 * n - 1)
        except TooFewCoefficients:
            # Only the degrees below n are needed, which a heavy tail may still allow.
            nodes = own_nodes(part, n - 1)
    except TooFewCoefficients:
        raise TtrvizError("The integrand grows too fast for the tails of this measure.", "f") from None
    except TtrvizError as refusal:
        raise TtrvizError(_reworded(str(refusal)), "f") from None
    return replace(nodes, error=replace(nodes.error, cause=_reworded(nodes.error.cause or UNRESOLVED)))


def _reworded(message: str) -> str:
    return message.replace("The weight", "The integrand times the weight", 1)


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
