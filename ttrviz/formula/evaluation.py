"""Values and logarithms of a tree in one arithmetic, each with a running bound on its rounding error.

Products, powers and exponentials are taken in logarithms, so exp(-x^4) at x = 1e9 is no harder than
at x = 1. The bound tells `accurate.py` at which points the arithmetic was too short.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import DOUBLE, Arithmetic, Array, exp, finite, fraction, log
from ttrviz.core.caches import cached
from ttrviz.core.checkpoints import checkpoint
from ttrviz.formula.functions import FUNCTIONS
from ttrviz.formula.polynomials import Polynomial, expanded, moved
from ttrviz.formula.tree import MOST_EXACT_BITS, Node, call, number

# SciPy's special functions are right to about this many roundings of a double.
SPECIAL_ROUNDINGS = 16
# Whole powers up to this one are cheaper and more exact by squaring than through logarithms.
MOST_SQUARED_POWER = 64
# Digits of an irrational constant that may be noise, when a polynomial is tested for a zero at an anchor.
SLACK_BITS = 64


class Value(NamedTuple):
    value: Array
    error: Array


class Logarithm(NamedTuple):
    """sign * exp(log), where sign is 1, 0, -1, or NaN for undefined. `error` is that of `log`."""

    sign: Array
    log: Array
    error: Array


@dataclass(frozen=True)
class Points:
    """The numbers `at` themselves or, given a step, the points anchor + step * exp(at).

    The second form keeps the distance to a singular point exact, however small it is. Irrational
    constants and anchors are held to `constant_bits`.
    """

    at: Array
    anchor: Fraction = Fraction(0)
    step: Fraction | None = None
    constant_bits: int = 0

    def only(self, chosen: Array) -> "Points":
        return replace(self, at=self.at[chosen])


@cached(1024)
def constant(node: Node, bits: int) -> Fraction | None:
    """A constant subtree to `bits`, or None if it is undefined or of unreasonable size."""
    if node.op == "number":
        return node.value
    for guard in (32, 256 + bits):
        arithmetic = Arithmetic(bits + guard)
        with arithmetic.active():
            (value,), (error,) = Evaluation(Points(np.zeros(1)), arithmetic, folding=False).value(node)
            if not finite(value) or abs(gmpy2.get_exp(value)) > MOST_EXACT_BITS:
                return None
            if gmpy2.mul_2exp(error, bits) <= abs(value):
                return fraction(value)
    return fraction(value) if error < abs(value) else Fraction(0)


@cached(1024)
def polynomial(node: Node, bits: int) -> Polynomial | None:
    """The coefficients of a low-degree polynomial subtree, with irrational ones to `bits`."""
    return expanded(node, lambda part: constant(part, bits))


@cached(1024)
def _local_polynomial(node: Node, anchor: Fraction, step: Fraction, bits: int) -> Polynomial | None:
    coefficients = polynomial(node, bits)
    return None if coefficients is None else moved(coefficients, anchor, step, bits - SLACK_BITS)


class Evaluation:
    """One tree at one set of points. Use it while its arithmetic is active."""

    def __init__(self, points: Points, arithmetic: Arithmetic, folding: bool = True) -> None:
        self.points, self.arithmetic, self.folding = points, arithmetic, folding
        self.eps = arithmetic.eps
        self.at = arithmetic.array(points.at)
        self.zero = arithmetic.full(len(self.at))
        self._t: Array | None = None
        self._values: dict[Node, Value] = {}
        self._logarithms: dict[Node, Logarithm] = {}

    def value(self, node: Node) -> Value:
        if node not in self._values:
            checkpoint()
            self._values[node] = self._value(node)
        return self._values[node]

    def logarithm(self, node: Node) -> Logarithm:
        if node not in self._logarithms:
            self._logarithms[node] = self._logarithm(node)
        return self._logarithms[node]

    def _value(self, node: Node) -> Value:
        op, args = node.op, node.args
        if op == "number":
            return self._constant(node.value)
        if not node.varies and self.folding and (known := constant(node, self.arithmetic.bits + 8)) is not None:
            return self._constant(known)
        if op == "pi":
            return self._rounded(self.zero + self.arithmetic.number(gmpy2.const_pi()), 0)
        if (local := self._local(node)) is not None:
            return self._horner(local, self._offsets())
        if op == "x":
            return Value(self.at, self.zero)
        if op == "log":
            sign, magnitude, error = self.logarithm(args[0])
            return Value(np.where(sign >= 0, magnitude, self.zero + math.nan), error)
        if op == "power" and 0 < abs(args[1].integer or 0) <= MOST_SQUARED_POWER:
            return self._whole_power(self.value(args[0]), args[1].integer or 0)
        if op in ("exp", "power"):
            sign, magnitude, error = self.logarithm(node)
            size = exp(magnitude)
            return Value(size * sign, size * (error + 2 * self.eps) + np.where(sign == 0, 0, self.arithmetic.tiny))
        if op in FUNCTIONS:
            return self._function(op, self.value(args[0]))
        return self._operation(op, [self.value(arg) for arg in args])

    def _operation(self, op: str, operands: list[Value]) -> Value:
        value, error = operands[0]
        if op in ("negative", "abs"):
            return Value(-value if op == "negative" else abs(value), error)
        if op == "inverse":
            return self._whole_power(operands[0], -1)
        if op == "sign":
            return Value(self.zero + _sign(value), self.zero + 2 * (abs(value) < error))
        for other, other_error in operands[1:]:
            if op == "sum":
                value, error = self._rounded(value + other, error + other_error)
            elif op == "product":
                spread = error * (abs(other) + other_error) + other_error * abs(value)
                value, error = self._rounded(value * other, spread)
            else:
                first = (value > other if op == "max" else value < other) | (value != value)
                close = abs(value - other) < error + other_error
                error = np.where(close, error + other_error, np.where(first, error, other_error))
                value = np.where(first, value, other)
        return Value(value, error)

    def _function(self, name: str, argument: Value) -> Value:
        function = FUNCTIONS[name]
        value, error = function.value(argument.value), argument.error
        floor = self.arithmetic.tiny if name in ("erfc", "gamma") else 0
        own = 2 * self.eps
        if function.doubles_only and not self.arithmetic.precise:
            own, floor = SPECIAL_ROUNDINGS * DOUBLE.eps, DOUBLE.tiny
            error = error + own * abs(argument.value)
        carried = np.where(error == 0, self.zero, error * function.slope(argument.value, value))
        return Value(value, carried + own * abs(value) + floor)

    def _whole_power(self, base: Value, power: int) -> Value:
        value = base.value
        for digit in bin(abs(power))[3:]:
            value = value * value * base.value if digit == "1" else value * value
        value = value if power > 0 else 1 / value
        error = abs(value) * abs(power) * (self._relative(base) + self.eps)
        if power > 0:
            unknown = ~finite(error)
            if unknown.any():
                error = np.where(unknown, (abs(base.value) + base.error) ** power, error)
        return Value(value, error)

    def _logarithm(self, node: Node) -> Logarithm:
        op, args = node.op, node.args
        if not node.varies and self.folding and len(self.at) > 1:
            single = Evaluation(Points(np.zeros(1)), self.arithmetic).logarithm(node)
            return Logarithm(*(np.repeat(column, len(self.at)) for column in single))
        if (local := self._local(node)) is not None:
            return self._polynomial_logarithm(local)
        if op == "exp":
            value, error = self.value(args[0])
            return Logarithm(np.where(value == value, 1.0, math.nan), value, np.where(finite(value), error, self.zero))
        if op in ("negative", "abs", "inverse"):
            sign, magnitude, error = self.logarithm(args[0])
            if op == "inverse":
                return Logarithm(np.where(sign == 0, 1, sign), -magnitude, error)
            return Logarithm(-sign if op == "negative" else abs(sign), magnitude, error)
        if op == "product":
            return reduce(self._multiplied, map(self.logarithm, args))
        if op == "power":
            return self._raised(self.logarithm(args[0]), args[1])
        direct = self._of_value(self.value(node))
        lost = ~(abs(direct.log) < -0.9 * log(self.arithmetic.tiny))
        if not lost.any() or (rescued := self._beyond_range(node)) is None:
            return direct
        lost &= (rescued.sign == rescued.sign) & ~((direct.sign == 0) & (direct.error == 0))
        return Logarithm(*(np.where(lost, new, old) for new, old in zip(rescued, direct)))

    def _beyond_range(self, node: Node) -> Logarithm | None:
        """Another way to the logarithm, for points at which the value overflows or underflows."""
        if node.op == "sum":
            terms = [self.logarithm(arg) for arg in node.args]
            top = reduce(np.maximum, (term.log for term in terms))
            shares = [np.where(term.log == top, self.zero + 1, exp(term.log - top)) for term in terms]
            total: Any = sum(share * term.sign for share, term in zip(shares, terms))
            error: Any = sum(np.where(s == 0, s, s * (term.error + 4 * self.eps)) for s, term in zip(shares, terms))
            sign, magnitude, error = self._of_value(Value(total, error))
            return Logarithm(sign, magnitude + top, error + self._rounding(top))
        if node.op in ("cosh", "sinh"):
            rising, falling = call("exp", node.args[0]), call("exp", call("negative", node.args[0]))
            both = call("sum", rising, falling if node.op == "cosh" else call("negative", falling))
            return self.logarithm(call("product", number(Fraction(1, 2)), both))
        if node.op == "gamma":
            magnitude, error = self.value(call("loggamma", node.args[0]))
            return Logarithm(np.where(self.value(node.args[0]).value > 0, 1.0, math.nan), magnitude, error)
        return None

    def _multiplied(self, left: Logarithm, right: Logarithm) -> Logarithm:
        total = left.log + right.log
        sign = np.where(total == total, left.sign * right.sign, math.nan)
        return Logarithm(sign, total, left.error + right.error + self._rounding(total))

    def _raised(self, base: Logarithm, exponent: Node) -> Logarithm:
        power, power_error = self.value(exponent)
        total = power * base.log
        if exponent.integer is None:
            sign = np.where((base.sign >= 0) & (power == power), base.sign, math.nan)
        else:
            sign = base.sign if exponent.integer % 2 else abs(base.sign)
        carried = abs(power) * base.error + np.where(finite(base.log), abs(base.log) * power_error, self.zero)
        return Logarithm(np.where((sign == 0) & (power < 0), 1, sign), total, carried + self._rounding(total))

    def _local(self, node: Node) -> Polynomial | None:
        """A polynomial sum, re-expanded exactly about the anchor: 1 - x^2 then cancels nowhere near x = 1."""
        points = self.points
        if points.step is None or node.op not in ("x", "sum") or not node.varies:
            return None
        return _local_polynomial(node, points.anchor, points.step, points.constant_bits)

    def _offsets(self) -> Array:
        if self._t is None:
            self._t = exp(self.at)
        return self._t

    def _horner(self, coefficients: Polynomial, t: Array) -> Value:
        value = self.zero + self.arithmetic.number(coefficients[-1])
        size = abs(value)
        for coefficient in coefficients[-2::-1]:
            value, size = value * t, size * t
            if coefficient:
                term = self.arithmetic.number(coefficient)
                value, size = value + term, size + abs(term)
        return Value(value, size * (2 * len(coefficients) - 1) * self.eps)

    def _polynomial_logarithm(self, coefficients: Polynomial) -> Logarithm:
        degrees = [k for k, c in enumerate(coefficients) if c] or [0]
        core = coefficients[degrees[0] : degrees[-1] + 1]
        if len(core) == 1:
            found = self.logarithm(number(core[0]))
        else:
            found = self._of_value(self._horner(core, self._offsets()))
        power: Any = degrees[0]
        huge = found.log == math.inf
        if huge.any():
            reversed_form = self._of_value(self._horner(core[::-1], exp(-self.at)))
            found = Logarithm(*(np.where(huge, new, old) for new, old in zip(reversed_form, found)))
            power = np.where(huge, degrees[-1], power)
        total = found.log + self.at * power
        return Logarithm(found.sign, total, found.error + 2 * self._rounding(total))

    def _constant(self, exact: Fraction) -> Value:
        value = self.arithmetic.number(exact)
        is_exact = finite(value) and fraction(value) == exact
        return Value(self.zero + value, self.zero + (0 if is_exact else abs(value) * self.eps + self.arithmetic.tiny))

    def _rounded(self, value: Array, error: Any) -> Value:
        return Value(value, error + abs(value) * self.eps)

    def _rounding(self, magnitude: Array) -> Array:
        size = abs(magnitude)
        return np.where(size < math.inf, size * self.eps, self.zero)

    def _relative(self, known: Value) -> Array:
        """The relative error, or infinity where not even the sign is sure."""
        value, error = known
        ratio = np.where(error == 0, self.zero, error / abs(value))
        return np.where(ratio < 0.5, ratio, self.zero + math.inf)

    def _of_value(self, known: Value) -> Logarithm:
        magnitude = log(abs(known.value))
        return Logarithm(_sign(known.value), magnitude, self._relative(known) + self._rounding(magnitude))


def _sign(values: Array) -> Array:
    return np.where(values == values, 1.0 * (values > 0) - (values < 0), math.nan)
