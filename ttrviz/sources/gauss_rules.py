"""What follows for any source that is known by its Gauss rules: integrals and Cauchy integrals, with their errors.

The n-point rule has the same first 2n moments as the source, and takes its place.
"""

import math
from abc import abstractmethod
from dataclasses import replace
from typing import ClassVar, NamedTuple

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE, WIDE, Array, floats
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix
from ttrviz.core.jacobi.polynomials import forward
from ttrviz.core.nodes import Nodes
from ttrviz.core.places import Places
from ttrviz.formula.tree import Node, call
from ttrviz.measures.integrals import sampled_terms
from ttrviz.measures.nodes import own_nodes, with_fewer
from ttrviz.measures.part import Part, Source
from ttrviz.quadrature.discretization import Discretization, InputError, Rows, worst_of
from ttrviz.quadrature.matrices.rotations import rotations_matrix
from ttrviz.quadrature.multipliers import MAX_MULTIPLIER_DEGREE, multiplied, polynomial_degree
from ttrviz.quadrature.poles.cells import CellRequest, CellSets, cells_of_nodes
from ttrviz.quadrature.smoothness import breakpoints_between, roughest_in_gaps
from ttrviz.quadrature.terms import FunctionValues, Terms, TermSets

# A rule is checked by one of this share of its size. With one node fewer, slow convergence would look like none left.
CHECK_SHARE = 0.75
# Two sums that differ by less than this share of their terms' size agree.
AGREEMENT = 256 * DOUBLE.eps
# Larger rules are of no use once what they may miss is this many times their difference, and this share of what it was.
STALLED_RATIO, STALLED_SHARE = 1e4, 0.1
# A rule has at most this many nodes beyond twice the length of an expansion. That is enough for a smooth function.
SPARE_NODES = 48
# For a pole, it has about this share fewer of the nodes beyond n, so that slow convergence does not look like none.
CAUCHY_CHECK_SHARE = 1 / 8
# A rule from rounded moments or coefficients is shortened until its error is below this.
MAX_RULE_ERROR = 1e-10
# How far into a gap a Radau rule has its given node. At the very middle, a symmetric measure would have no such rule.
RADAU_SHARE = 0.4
# It has been computed well enough if its mass, and that node's weight, are right to this.
RADAU_ROUNDING = 1e-13
# Of the poles of Cauchy integrals, about this many are tried on it.
POLES_TRIED = 16

CAUSE = "This measure is known by its Gauss rules, and those have too few nodes, or digits, for this function."
CAUCHY_CAUSE = "This measure is known by its Gauss rules, and those have too few nodes, or digits, to settle these z."
UNSEEN_CAUSE = "This measure is known by its Gauss rules, and the function changes between their nodes."
INDETERMINATE_CAUSE = "This measure is known by its Gauss rules, and its tails are so heavy that others share them."


class KnownByRules(Source):
    """A kind gives its `rule`. For more, it overrides what it knows."""

    advice = "It is known by its Gauss rules: tv.masses(*tv.gauss(mu, n)) has the same first 2n moments."
    integral_cause: ClassVar[str] = CAUSE
    # The relative error in the places of its masses, if it has only those.
    place_error: ClassVar[float] = 0.0

    @abstractmethod
    def rule(self, degree: int, bits: int) -> Discretization:
        """Nodes with its moments up to this degree. They are fewer than a Gauss rule's only if they are all of it."""

    def most_nodes(self, part: Part, n: int) -> int:
        """Those of the largest rule that is worth its time, for the integrals of n polynomials."""
        return limits.MAX_N

    def nodes(self, multiplier: Node, degree: int, bits: int) -> Discretization:
        if (own_degree := polynomial_degree(multiplier)) is None:
            raise TtrvizError(
                f"The measure ({self.words}) is known by its Gauss rules, and so can be multiplied only "
                f"by a polynomial, of a degree up to {MAX_MULTIPLIER_DEGREE}.",
                "formula",
            )
        extra = (own_degree + 1) // 2
        try:
            rule = self.rule(degree + 2 * extra, bits)
        except TooFewCoefficients as shortage:
            raise with_fewer(shortage, extra, "The multiplier") from None
        return rule.changed(lambda nodes: multiplied(nodes, multiplier, bits))

    def integral_terms(self, part: Part, f: FunctionValues, n: int) -> TermSets:
        return self._by_rules(part, f, n)[0]

    def _by_rules(self, part: Part, f: FunctionValues, n: int) -> tuple[TermSets, bool]:
        """Larger rules until two agree, and whether they did and have missed nothing."""
        most, earlier = max(self.most_nodes(part, n), n), math.inf
        wanted = next((size for size in range(n, first_rule_size(n)) if is_exact_rule(f, size, n)), first_rule_size(n))
        while True:
            rule, count = largest_rule(part, min(wanted, most))
            is_exact = len(rule.fine) < count or is_exact_rule(f, count, n)
            rule = replace(self._checked(rule, part, f, count, is_exact), cause=self.integral_cause)
            found = sampled_terms(part, rule, f)
            if is_exact:
                return found, True
            difference, unproven = _difference(found), _unproven(part, count, f)
            is_settled = max(difference, unproven.size) <= AGREEMENT
            have_stalled = unproven.size > max(STALLED_RATIO * difference, STALLED_SHARE * earlier)
            if is_settled or have_stalled or count < wanted or count == most:
                cause = unproven.cause if have_stalled else self.integral_cause
                return replace(found, error=worst_of([found.error, replace(unproven, cause=cause)])), is_settled
            wanted, earlier = 2 * wanted, unproven.size

    def _checked(
        self, rule: Discretization, part: Part, f: FunctionValues, count: int, is_exact: bool
    ) -> Discretization:
        """With a smaller rule as its coarse one, unless it is exact."""
        if is_exact:
            return rule
        if count == 1:
            return Discretization(rule.fine, rule.fine, InputError(1, self.integral_cause))
        return Discretization(rule.fine, rule_of_size(part, int(CHECK_SHARE * count)).coarse, rule.error)

    def cauchy_cells(self, part: Part, request: CellRequest) -> CellSets:
        """The rules settle the integrals where z is far enough."""
        n, length = request.n, request.rule_length
        rule, count = largest_rule(part, max(min(length, self.most_nodes(part, length)), n))
        while count > n and rule.error.size > MAX_RULE_ERROR and self.why_no_more_digits:
            rule, count = largest_rule(part, n + (count - n) * 3 // 4)
        # With an odd number fewer, the two rules err in opposite directions at a real z.
        shorter = count - 1 - 2 * int(CAUCHY_CHECK_SHARE * max(count - n, 0) / 2)
        second = rule if len(rule.fine) < count else rule_of_size(part, shorter) if shorter else None
        coarse = rule.fine.only(slice(0)) if second is None else second.coarse
        # The error of the later coefficients is left out. Where they count, the two rules differ by more.
        found = cells_of_nodes(Discretization(rule.fine, coarse), request.poles, CAUCHY_CAUSE)
        if self.has_only_masses and len(coarse) == len(rule.fine):
            return replace(found, place_error=self.place_error)
        z = request.poles.with_imag(floats(request.poles.real))[:: len(request.poles.real) // POLES_TRIED + 1]
        kernel = FunctionValues(lambda x: 1 / (z[:, None] - x))
        return replace(found, error=_unproven(part, count, kernel, may_be_rough=False), can_grow=count == length)


class Undetermined(KnownByRules):
    """It has finitely many rules, which many measures share."""

    def refusal(self, what: str) -> TtrvizError:
        return TtrvizError(
            f"Many measures share these {self.words}, so they fix no {what}. "
            "One of those measures is tv.masses(*tv.gauss(mu, n)), and tv.recurrence(mu, n).density estimates a weight."
        )


def rule_of_rows(rows: Rows, is_final: bool) -> Discretization:
    fine = Nodes.of_matrix(rows.matrix)
    coarse = fine if rows.second is None else Nodes.of_matrix(rows.second)
    return Discretization(fine, coarse, InputError(float(rows.errors.max()), rows.cause, is_final))


def first_rule_size(n: int) -> int:
    return min(2 * n + SPARE_NODES, limits.MAX_N)


def is_exact_rule(f: FunctionValues, count: int, n: int) -> bool:
    """Whether f is a polynomial whose products with those of degree below n a rule of `count` nodes integrates."""
    degree = None if f.formula is None else polynomial_degree(f.formula.tree)
    return degree is not None and degree + (n - 1) < 2 * count


def rule_of_size(part: Part, count: int) -> Discretization:
    return own_nodes(part, 2 * count - 1)


def largest_rule(part: Part, count: int) -> tuple[Discretization, int]:
    """The rule for `count` coefficients, or for as many as it has; and that number."""
    while True:
        try:
            return rule_of_size(part, count), count
        except TooFewCoefficients as shortage:
            if not 0 < shortage.most < count:
                raise
            count = shortage.most


def _difference(sets: TermSets) -> float:
    """That of the two sums, beside the size of their terms."""
    (fine,), (coarse,) = sets.fine, sets.coarse
    log_unit = float(floats(fine.log_weights).max())

    def products(terms: Terms) -> np.ndarray:
        return terms.factors * floats(np.exp(terms.log_weights - log_unit))

    with np.errstate(all="ignore"):
        ours, theirs = products(fine), products(coarse)
        return float(np.max(abs(ours.sum(axis=-1) - theirs.sum(axis=-1)) / (abs(ours).sum(axis=-1) + DOUBLE.tiny)))


def _unproven(part: Part, count: int, f: FunctionValues, may_be_rough: bool = True) -> InputError:
    """What two rules that agree may both have missed: an event between their nodes, or the measure itself."""
    is_bounded = np.isfinite(part.span).all() or part.source.has_finitely_many_points
    if count < 2 or (is_bounded and not may_be_rough):
        return InputError()
    nodes = rule_of_size(part, count).fine
    if len(matrix := rotations_matrix(nodes, nodes.frame(), count)) < 2:
        # The weights are beyond even wide numbers.
        return _unproven(part, count // 2, f, may_be_rough)
    with WIDE.active():
        gauss = _Sampled.of(part, matrix, f)
        unseen = gauss.relative(_unseen(part, gauss, f)) if may_be_rough else 0
        left_open = 0 if is_bounded else gauss.relative(_left_open(part, matrix, gauss, f))
    return worst_of([InputError(unseen, UNSEEN_CAUSE), InputError(left_open, INDETERMINATE_CAUSE)])


class _Sampled(NamedTuple):
    """A rule of mass 1, with its nodes in the matrix's frame and in the user's units, and a row for each value of f."""

    y: Array
    x: Array
    log_shares: Array
    values: Array

    @staticmethod
    def of(part: Part, matrix: JacobiMatrix, f: FunctionValues) -> "_Sampled":
        y, log_shares = matrix.gauss()
        places = Places(y, part.placed_exactly(matrix.frame.origin), part.scale * matrix.frame.scale)
        values = np.nan_to_num(f.at(places), posinf=0, neginf=0).reshape(-1, len(y))
        return _Sampled(y, floats(places.in_frame(Frame(), WIDE)), floats(log_shares), values)

    @property
    def shares(self) -> Array:
        return np.exp(self.log_shares)

    def relative(self, errors: Array) -> float:
        """The worst of those of the rows, each beside the size of its integral."""
        shares = errors / np.maximum(abs(self.values) @ self.shares, errors + DOUBLE.tiny)
        return float(np.nan_to_num(shares, nan=1).max())


def _unseen(part: Part, gauss: _Sampled, f: FunctionValues) -> Array:
    """About what f may add between the nodes, and as far again beyond them."""
    x = gauss.x
    # No more mass lies beyond an outer node than it has itself.
    beyond = [2 * x[end] - x[-1 - end] for end in (0, -1) if gauss.shares[end] > DOUBLE.eps]
    edges = np.unique(np.clip(np.r_[x, beyond], *part.span))
    if len(edges) < 2 or not np.isfinite(edges).all():
        return np.zeros(1)
    kinks = floats(breakpoints_between(call("abs", f.formula.tree), edges[0], edges[-1]) if f.formula else [])
    places, misses = roughest_in_gaps(f.values, edges, np.r_[kinks, (kinks[1:] + kinks[:-1]) / 2])
    misses[misses > 0] *= _christoffel(x, gauss.log_shares, places[misses > 0])
    return misses.sum(axis=1)


def _left_open(part: Part, matrix: JacobiMatrix, gauss: _Sampled, f: FunctionValues) -> Array:
    """How far the Radau rule with a node beside the heaviest of Gauss's is from that.

    Where the moments do not fix the measure, Gauss rules settle on one that has them, and these on another.
    """
    j = min(int(gauss.log_shares.argmax()), len(gauss.y) - 2)
    z = gauss.y[j] + RADAU_SHARE * (gauss.y[j + 1] - gauss.y[j])
    p = list(forward(matrix.a, matrix.b, z, WIDE.number(1)))
    radau = _Sampled.of(part, replace(matrix, a=np.hstack([matrix.a[:-1], z - matrix.b[-1] * p[-2] / p[-1]])), f)
    over_christoffel = radau.shares[floats(abs(radau.y - z)).argmin()] * float(sum(each * each for each in p))
    if len(matrix) > 2 and not abs(over_christoffel - 1) + abs(radau.shares.sum() - 1) < RADAU_ROUNDING:
        # With such tails a long Radau rule needs more digits, and a shorter one shows as much.
        return _left_open(part, matrix.first(max(len(matrix) * 3 // 4, 2)), gauss, f)
    # A faint node beyond Gauss's may be needed, if f is a power, or swamp the sum, if f is an exponential.
    is_faint = ((radau.x < gauss.x.min()) | (radau.x > gauss.x.max())) & (radau.shares < DOUBLE.eps)
    sums = radau.values @ np.c_[radau.shares, np.where(is_faint, 0, radau.shares)]
    return abs(sums - (gauss.values @ gauss.shares)[:, None]).min(axis=1)


def _christoffel(nodes: Array, log_shares: Array, x: Array) -> Array:
    """The largest share of the mass that can lie at each x, in any measure with this Gauss rule."""
    log_slopes = np.log(abs(nodes[:, None] - nodes) + np.eye(len(nodes))).sum(axis=1)
    log_distances = np.log(abs(x[:, None] - nodes))
    log_lagrange = log_distances.sum(axis=1, keepdims=True) - log_distances - log_slopes
    return np.fmin(np.exp(-np.logaddexp.reduce(2 * log_lagrange - log_shares, axis=1)), 1)
