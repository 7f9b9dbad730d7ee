"""Interval arithmetic on a formula's tree: how much of it can hide between neighbouring samples.

Plain interval arithmetic overestimates wherever x occurs twice, and hopelessly so in (x - sin x) / x^3. So each
subtree's interval is narrowed to what its samples show, for as long as those resolve it. They stop doing so at an
operation whose argument moves too far within a cell. From there on, the whole of its interval counts as hidden.
"""

import math
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np

from ttrviz.core.arithmetic import WIDE, Array, floats
from ttrviz.formula.cells import Cells
from ttrviz.formula.evaluation import Evaluation, polynomial
from ttrviz.formula.functions import FUNCTIONS
from ttrviz.formula.pieces import CHOICES, branches, by_sign, floor
from ttrviz.formula.points import Points
from ttrviz.formula.polynomials import MAX_DEGREE
from ttrviz.formula.tree import Node, call

# An exponent that bends by more than this in a cell may have a peak or a step that is narrower than the cell.
MAX_BEND = 1.0
# A logarithm whose top may be this far above both ends of a cell has a peak that its samples do not resolve.
MAX_OVERSHOOT = 2.0
# A value whose rounding error is above this share of it has cancelled too far to be bounded, and is passed over.
MAX_NOISE = 1e-3


class Enclosure(NamedTuple):
    """In each cell a subtree lies from `low` to `high`, and within `hidden` of a curve that its samples resolve."""

    low: Array
    high: Array
    hidden: Array

    @property
    def largest(self) -> Array:
        return np.maximum(abs(self.low), abs(self.high))

    @property
    def least(self) -> Array:
        """The least absolute value."""
        return np.maximum(np.maximum(self.low, -self.high), 0)


def is_plain(tree: Node, bits: int) -> bool:
    """Whether a formula is a product of powers of quadratics, and of exponentials of those or of a power of a line.

    Its logarithm then has no feature but at zeros and vertices, so nothing hides from a survey.
    """
    if tree.op == "product":
        return all(is_plain(factor, bits) for factor in tree.args)
    if tree.op == "exp":
        (exponent,) = tree.args
        terms = [term for term in exponent.args if term.varies] if exponent.op == "sum" else [exponent]
        return _degree(exponent, bits) <= 2 or (len(terms) == 1 and _degree(_base(terms[0]), bits) <= 1)
    base = _base(tree)
    return is_plain(base, bits) if base.op == "product" else _degree(base, bits) <= 2


def _base(node: Node) -> Node:
    """What a node is a constant multiple of a constant power of."""
    varying = [arg for arg in node.args if arg.varies]
    is_wrapper = node.op in ("product", "negative", "abs", "inverse") or (node.op == "power" and node.args[0].varies)
    return _base(varying[0]) if is_wrapper and len(varying) == 1 else node


def _degree(node: Node, bits: int) -> float:
    coefficients = polynomial(node, bits) if node.varies else (0,)
    return math.inf if coefficients is None else len(coefficients) - 1


def log_hidden(tree: Node, points: Points, level: Fraction = Fraction(0)) -> Array:
    """The logarithm of what may be hidden in each cell between anchored points, less `level`, as doubles.

    It has two rows: one on the scale of the formula at the start of each cell, and one on that at its end.
    """
    with WIDE.active():
        enclosures = _Enclosures(points)
        found = floats(enclosures.log_hidden(tree) - level)
    return np.where(enclosures.cells.is_real & ~np.isnan(found), found, -math.inf)


def _at_ends(samples: Array) -> Array:
    return np.concatenate([samples[:-1], samples[1:]]).reshape(2, -1)


def _log_of_sum(first: Array, second: Array) -> Array:
    """From the logarithms of two terms. One that is NaN is left out."""
    first, second = (np.where(np.isnan(each), -math.inf, each) for each in (first, second))
    less, more = _between(first, second)
    return more + np.log1p(np.nan_to_num(np.exp(floats(less - more))))


def _between(first: Array, second: Array) -> tuple[Array, Array]:
    return np.minimum(first, second), np.maximum(first, second)


def _only(where: Array, values: Array) -> Array:
    return np.where(where, values, 0)


def _times(left: Array, right: Array) -> Array:
    """A product of bounds, in which 0 times infinity is 0."""
    return _only((left != 0) & (right != 0), left * right)


class _Enclosures:
    """Use it while WIDE is active."""

    def __init__(self, points: Points) -> None:
        self._evaluation = Evaluation(points, WIDE)
        self.cells = Cells(points.at, points.which)
        self._nothing = WIDE.full(len(points.at) - 1)
        self._known: dict[Node, Enclosure] = {}

    def log_hidden(self, node: Node) -> Array:
        """The outer sums, products and exponentials are taken in logarithms, where a steep slope hides nothing."""
        if node.op == "negative":
            return self.log_hidden(node.args[0])
        if node.op == "sum":
            return reduce(_log_of_sum, map(self.log_hidden, node.args))
        if node.op == "exp":
            rise = floats(self._of(node.args[0]).hidden)
            return _log_of_sum(self._log_size(node) + rise + np.log(-np.expm1(-rise)), self._peak(node))
        if node.op == "product":
            return _log_of_sum(self._log_hidden_in_factors(node.args), self._peak(node))
        overflows = ~_at_ends(np.isfinite(self._evaluation.value(node).value)).all(axis=0)
        found = np.where(np.array([overflows, overflows]), -math.inf, np.log(self._of(node).hidden))
        if node.op not in CHOICES:
            return found
        is_negative, is_zero, is_positive = _certain_signs(self._of(node.args[0]))
        in_branch = by_sign(is_negative, is_zero, tuple(map(self.log_hidden, branches(node))))
        return np.where(is_negative | is_zero | is_positive, in_branch, found)

    def _log_size(self, node: Node) -> Array:
        return _at_ends(self._evaluation.logarithm(node).log)

    def _log_hidden_in_factors(self, factors: tuple[Node, ...]) -> Array:
        size, hidden = self._log_size(factors[0]), self.log_hidden(factors[0])
        for factor in factors[1:]:
            own_size, own_hidden = self._log_size(factor), self.log_hidden(factor)
            hidden = _log_of_sum(hidden + _log_of_sum(own_size, own_hidden), own_hidden + size)
            size = size + own_size
        return hidden

    def _peak(self, node: Node) -> Array:
        """The logarithm of the top of a narrow peak, which the logarithms of the samples show from afar."""
        _, logs, errors = self._evaluation.logarithm(node)
        _, above = self.cells.overshoot(logs)
        is_peak = above > MAX_OVERSHOOT + _at_ends(errors).sum(axis=0) / MAX_NOISE
        return np.where(is_peak, np.maximum(logs[:-1], logs[1:]) + above, -math.inf)

    def _of(self, node: Node) -> Enclosure:
        if node not in self._known:
            self._known[node] = self._narrowed(node)
        return self._known[node]

    def _narrowed(self, node: Node) -> Enclosure:
        samples = self._evaluation.value(node).value
        least, most = _between(samples[:-1], samples[1:])
        if not node.varies or node.op == "x":
            return Enclosure(least, most, self._nothing)
        low, high, hidden = self._of_operation(node)
        if node.op in ("log", "power"):
            # These are evaluated in logarithms, so their samples go on where their argument has overflowed.
            high = np.where(self._overflows(node.args[0]) & (high == math.inf), most, high)
        # What cannot be evaluated here, for its range or its rounding, is left to the samples.
        is_known = ~np.isnan(most) & ~np.isnan(hidden) & (low < high) & self._has_sure_arguments(node)
        hidden = _only(is_known, np.minimum(np.subtract(high, low), hidden))
        below, above = self.cells.overshoot(samples)
        shown_low, shown_high = least - below - hidden, most + above + hidden
        low = np.where((shown_low > low) | np.isnan(low), shown_low, low)
        high = np.where((shown_high < high) | np.isnan(high), shown_high, high)
        return Enclosure(np.minimum(low, least), np.maximum(high, most), hidden)

    def _overflows(self, node: Node) -> Array:
        return _at_ends(abs(self._evaluation.value(node).value) == math.inf).any(axis=0)

    def _has_sure_arguments(self, node: Node) -> Array | bool:
        if node.op in ("sum", "product", "negative", "min", "max", "exp"):
            return True
        errors = _at_ends(self._evaluation.value(node.args[0]).error)
        is_sure = errors.max(axis=0) <= MAX_NOISE * self._of(node.args[0]).largest
        # The bound on an error overflows long before a wide value does.
        return is_sure | (floats(self._of(node.args[0]).largest) == math.inf)

    def _of_operation(self, node: Node) -> Enclosure:
        op, args = node.op, node.args
        if op == "power" and args[1].varies:
            return self._of(call("exp", call("product", args[1], call("log", args[0]))))
        if op == "tan":
            return self._of(call("product", call("sin", *args), call("inverse", call("cos", *args))))
        first = self._of(args[0])
        match op:
            case "negative":
                return Enclosure(-first.high, -first.low, first.hidden)
            case "sum":
                return Enclosure(*(reduce(np.add, column) for column in zip(*map(self._of, args))))
            case "product":
                return reduce(_product, map(self._of, args))
            case "min" | "max":
                return self._choice(op, args)
            case "abs":
                return _unless(_crosses_zero(first), Enclosure(first.least, first.largest, first.hidden))
            case "sign":
                signs = WIDE.array(np.sign(first.low)), WIDE.array(np.sign(first.high))
                return _unless(signs[0] != signs[1], Enclosure(*signs, self._nothing))
            case "floor":
                wholes = floor(first.low), floor(first.high)
                return _unless(wholes[0] != wholes[1], Enclosure(*wholes, self._nothing))
            case "step" | "where":
                return _branch(first, [self._of(branch) for branch in branches(node)])
            case "exp":
                return self._exponential(args[0])
            case "log":
                bounds = np.log(first.least), np.log(first.largest)
                return _unless(self._is_sharp(args[0], 1), Enclosure(*bounds, _times(first.hidden, 1 / first.least)))
            case "inverse":
                return self._power(args[0], -1)
            case "power":
                return self._power(args[0], float(self._evaluation.value(args[1]).value[0]))
        return _of_function(op, first)

    def _choice(self, op: str, args: tuple[Node, ...]) -> Enclosure:
        """The least or the greatest of several. It has a kink unless one of them wins throughout a cell."""
        pick = np.minimum if op == "min" else np.maximum
        found, rest = self._of(args[0]), args[0]
        for arg in args[1:]:
            other, lead = self._of(arg), self._of(call("sum", rest, call("negative", arg)))
            hidden = np.where(lead.high <= 0 if op == "min" else lead.low >= 0, found.hidden, other.hidden)
            kink = np.minimum(-lead.low, lead.high) + found.hidden + other.hidden
            found = Enclosure(
                pick(found.low, other.low), pick(found.high, other.high), np.where(_crosses_zero(lead), kink, hidden)
            )
            rest = call(op, rest, arg)
        return found

    def _exponential(self, exponent: Node) -> Enclosure:
        low, high, hidden = self._of(exponent)
        is_sharp = self.cells.bend(self._evaluation.value(exponent).value) > MAX_BEND
        return _unless(is_sharp, Enclosure(np.exp(low), np.exp(high), _times(np.exp(high), hidden)))

    def _power(self, base: Node, power: float) -> Enclosure:
        own = self._of(base)
        low, high = _between(*(np.exp(power * np.log(size)) for size in (own.least, own.largest)))
        if power % 2 == 1:
            at_low, at_high = (np.sign(end) * np.exp(power * np.log(abs(end))) for end in (own.low, own.high))
            has_pole = (power < 0) & (own.least == 0)
            low, high = _between(np.where(has_pole, -math.inf, at_low), np.where(has_pole, math.inf, at_high))
        steepest = own.largest if power > 1 else own.least
        found = Enclosure(low, high, _times(own.hidden, abs(power) * np.exp((power - 1) * np.log(steepest))))
        is_low_polynomial = power % 1 == 0 and 0 < power <= MAX_DEGREE
        return found if is_low_polynomial else _unless(self._is_sharp(base, power), found)

    def _is_sharp(self, base: Node, power: float) -> Array:
        """Where a power of a subtree may vary on a scale that is finer than the cells."""
        own, logs = self._of(base), self._evaluation.logarithm(base).log
        samples = abs(self._evaluation.value(base).value)
        dips = own.least * math.e < np.minimum(samples[:-1], samples[1:])
        return dips | (max(abs(power), 1) * self.cells.bend(logs) > MAX_BEND)


def _unless(is_unresolved: Array, found: Enclosure) -> Enclosure:
    """The enclosure, with all of its interval hidden in the cells that do not resolve it."""
    return found._replace(hidden=np.where(is_unresolved, found.high - found.low, found.hidden))


def _crosses_zero(own: Enclosure) -> Array:
    return (own.low < 0) & (own.high > 0)


def _certain_signs(own: Enclosure) -> tuple[Array, Array, Array]:
    """Where it is negative throughout a cell, zero, and positive."""
    return own.high < 0, (own.low == 0) & (own.high == 0), own.low > 0


def _branch(test: Enclosure, options: list[Enclosure]) -> Enclosure:
    """The option for the sign of the test. Where that may change within a cell, all that the options span is hidden."""
    is_negative, is_zero, is_positive = _certain_signs(test)
    is_open = ~(is_negative | is_zero | is_positive)
    low, high, hidden = (by_sign(is_negative, is_zero, column) for column in zip(*options))
    for option in options:
        # One that is undefined fails both comparisons.
        low = np.where(is_open & ((option.low < low) | np.isnan(low)), option.low, low)
        high = np.where(is_open & ((option.high > high) | np.isnan(high)), option.high, high)
    return _unless(is_open, Enclosure(low, high, hidden))


def _product(left: Enclosure, right: Enclosure) -> Enclosure:
    corners = [_times(one, other) for one in (left.low, left.high) for other in (right.low, right.high)]
    hidden = _times(left.hidden, right.largest) + _times(right.hidden, left.largest)
    return Enclosure(reduce(np.minimum, corners), reduce(np.maximum, corners), hidden)


def _of_function(name: str, argument: Enclosure) -> Enclosure:
    function = FUNCTIONS[name]
    low, high, width = floats(argument.low), floats(argument.high), floats(argument.high - argument.low)
    places = (argument.low, argument.high, np.minimum(np.maximum(argument.low, function.centre), argument.high))
    values = [function.value(place) for place in places]
    slope = reduce(np.maximum, (function.slope(floats(x), floats(y)) for x, y in zip(places, values)))
    least, most = reduce(np.minimum, values), reduce(np.maximum, values)
    is_resolved = width <= function.reach(np.clip(0, low, high))
    if (may_turn := (low <= function.monotone_above) & (function.monotone_above > -math.inf)).any():
        # A step that is too long may cross a pole.
        slack = np.where(is_resolved, slope * width / 2, math.inf)
        least = np.where(may_turn, np.maximum(least - slack, -function.bound), least)
        most = np.where(may_turn, np.minimum(most + slack, function.bound), most)
    return _unless(~is_resolved, Enclosure(least, most, _times(argument.hidden, slope)))
