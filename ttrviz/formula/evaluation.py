"""Values and logarithms of a tree in one arithmetic, each with a running bound on its rounding error.

Products, powers and exponentials are taken in logarithms, so exp(-x^4) at x = 1e9 is no harder than
at x = 1. The bound tells `accurate.py` at which points the arithmetic was too short.

`constant` and `Evaluation` call each other: a constant subtree is worked out once, by an evaluation with more bits.
"""

import math
from fractions import Fraction
from functools import reduce

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import GUARD_BITS, Arithmetic, finite, fraction
from ttrviz.core.caches import cached
from ttrviz.core.checkpoints import checkpoint
from ttrviz.formula.functions import FUNCTIONS
from ttrviz.formula.pieces import CHOICES, branches, chosen, floor_of
from ttrviz.formula.points import Anchor, LocalPolynomials, Points
from ttrviz.formula.polynomials import Polynomial, expanded, moved
from ttrviz.formula.running_error import Logarithm, RunningError, Value, is_defined, size_of
from ttrviz.formula.tree import HALF, MAX_EXACT_BITS, Node, call

# Whole powers up to this one take at most ten products, which is cheaper than a logarithm and an exponential.
MAX_SQUARED_POWER = 64
# Bits of an irrational constant that may be noise, when a polynomial is tested for a zero at an anchor.
SLACK_BITS = 64
# A constant has this many bits beyond the arithmetic's, so that its error is small beside its rounding.
CONSTANT_GUARD_BITS = 8
# A constant that cancels is tried again with twice its bits and this many more. What still cancels is taken as 0.
CANCELLATION_BITS = 256
# A value is trusted while its logarithm is within this share of the arithmetic's range, well clear of underflow.
SAFE_RANGE_SHARE = 0.9


@cached(1024)
def constant(node: Node, bits: int) -> Fraction | None:
    """A constant subtree to `bits`, or None if it is undefined or of unreasonable size."""
    if node.op == "number":
        return node.value
    for working_bits in (bits + GUARD_BITS, 2 * bits + CANCELLATION_BITS):
        arithmetic = Arithmetic(working_bits)
        with arithmetic.active():
            (value,), (error,) = Evaluation(_any_point(), arithmetic, folding=False).value(node)
            if not finite(value) or abs(gmpy2.get_exp(value)) > MAX_EXACT_BITS:
                return None
            if gmpy2.mul_2exp(error, bits) <= abs(value):
                return fraction(value)
    return fraction(value) if error < abs(value) else Fraction(0)


@cached(1024)
def polynomial(node: Node, bits: int) -> Polynomial | None:
    """The coefficients of a low-degree polynomial subtree, with irrational ones to `bits`."""
    return expanded(node, lambda part: constant(part, bits))


@cached(64)
def _polynomials_about(node: Node, anchors: tuple[Anchor, ...], bits: int) -> tuple[Polynomial, ...] | None:
    coefficients = polynomial(node, bits)
    if coefficients is None:
        return None
    return tuple(moved(coefficients, place, step, bits - SLACK_BITS) for place, step in anchors)


def _any_point() -> Points:
    return Points(np.zeros(1))


class Evaluation:
    """Trees at one set of points. Use it while its arithmetic is active.

    A subtree that comes twice is evaluated once. With `folding`, a constant one is not evaluated at every point.
    """

    def __init__(self, points: Points, arithmetic: Arithmetic, folding: bool = True) -> None:
        self.points, self.arithmetic, self.folding = points, arithmetic, folding
        self.at = arithmetic.array(points.at)
        self._operations = RunningError(arithmetic, len(self.at))
        self._local_polynomials = LocalPolynomials(self.at, points.which, self._operations)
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
        operations, op, args = self._operations, node.op, node.args
        if (known := self._as_constant(node)) is not None:
            return operations.constant(known)
        if (polynomials := self._as_local_polynomials(node)) is not None:
            return self._local_polynomials.value(polynomials)
        if op == "x":
            return Value(self.at, operations.no_error)
        if op == "pi":
            return operations.rounded(operations.filled(gmpy2.const_pi()), 0)
        if op == "log":
            sign, magnitude, error = self.logarithm(args[0])
            return Value(np.where(sign >= 0, magnitude, operations.filled(math.nan)), error)
        if op == "power" and (power := args[1].integer) and abs(power) <= MAX_SQUARED_POWER:
            return operations.whole_power(self.value(args[0]), power)
        if op in ("exp", "power"):
            return operations.to_value(self.logarithm(node))
        if op == "inverse":
            return self._inverse(node)
        if op in CHOICES:
            return Value(*chosen(self.logarithm(args[0]), [self.value(branch) for branch in branches(node)]))
        if op in FUNCTIONS:
            return operations.apply(FUNCTIONS[op], self.value(args[0]))
        return self._combined(op, [self.value(arg) for arg in args])

    def _inverse(self, node: Node) -> Value:
        """Where the divisor overflows, as in sech(1e9), its logarithm still gives the value and a finite error."""
        divisor = self.value(node.args[0])
        direct, overflows = self._operations.whole_power(divisor, -1), size_of(divisor.value) == math.inf
        if not overflows.any():
            return direct
        indirect = self._operations.to_value(self.logarithm(node))
        return Value(*(np.where(overflows, new, old) for new, old in zip(indirect, direct)))

    def _combined(self, op: str, operands: list[Value]) -> Value:
        operations, first = self._operations, operands[0]
        match op:
            case "negative":
                return Value(-first.value, first.error)
            case "abs":
                return Value(abs(first.value), first.error)
            case "sign":
                return operations.sign(first)
            case "floor":
                return floor_of(first)
            case "sum":
                return reduce(operations.add, operands)
            case "product":
                return reduce(operations.multiply, operands)
            case "max":
                return reduce(operations.maximum, operands)
            case "min":
                return reduce(operations.minimum, operands)
        raise AssertionError(f"A bound tree has no {op}.")

    def _logarithm(self, node: Node) -> Logarithm:
        operations, args = self._operations, node.args
        if self.folding and not node.varies and len(self.at) > 1:
            return Evaluation(_any_point(), self.arithmetic).logarithm(node).repeated(len(self.at))
        if (polynomials := self._as_local_polynomials(node)) is not None:
            return self._local_polynomials.logarithm(polynomials)
        match node.op:
            case "exp":
                return operations.log_of_exp(self.value(args[0]))
            case "negative":
                sign, magnitude, error = self.logarithm(args[0])
                return Logarithm(-sign, magnitude, error)
            case "abs":
                sign, magnitude, error = self.logarithm(args[0])
                return Logarithm(abs(sign), magnitude, error)
            case "inverse":
                sign, magnitude, error = self.logarithm(args[0])
                return Logarithm(np.where(sign == 0, 1, sign), -magnitude, error)
            case "step" | "where":
                options = [self.logarithm(branch) for branch in branches(node)]
                return Logarithm(*chosen(self.logarithm(args[0]), options))
            case "product":
                return reduce(operations.log_of_product, map(self.logarithm, args))
            case "power":
                return operations.log_of_power(self.logarithm(args[0]), self.value(args[1]), args[1].integer)
        return self._mended(node, operations.to_logarithm(self.value(node)))

    def _mended(self, node: Node, direct: Logarithm) -> Logarithm:
        """The logarithm of a node's value, taken another way at the points where that value is out of range."""
        in_range = size_of(direct.log) < -SAFE_RANGE_SHARE * self.arithmetic.log_tiny
        if in_range.all() or (indirect := self._logarithm_beyond_range(node)) is None:
            return direct
        is_exactly_zero = (direct.sign == 0) & (direct.error == 0)
        return direct.replaced(~in_range & ~is_exactly_zero & is_defined(indirect.sign), indirect)

    def _logarithm_beyond_range(self, node: Node) -> Logarithm | None:
        """The logarithm without forming the value, for the nodes that have such a way."""
        if node.op == "sum":
            return self._operations.log_of_sum([self.logarithm(arg) for arg in node.args])
        if node.op in ("cosh", "sinh"):
            rising, falling = call("exp", node.args[0]), call("exp", call("negative", node.args[0]))
            both = call("sum", rising, falling if node.op == "cosh" else call("negative", falling))
            return self.logarithm(call("product", HALF, both))
        if node.op == "gamma":
            magnitude, error = self.value(call("loggamma", node.args[0]))
            return Logarithm(np.where(self.value(node.args[0]).value > 0, 1.0, math.nan), magnitude, error)
        return None

    def _as_constant(self, node: Node) -> Fraction | None:
        if node.op == "number":
            return node.value
        if self.folding and not node.varies:
            return constant(node, self.arithmetic.bits + CONSTANT_GUARD_BITS)
        return None

    def _as_local_polynomials(self, node: Node) -> tuple[Polynomial, ...] | None:
        """A polynomial sum, re-expanded exactly about each anchor: 1 - x^2 then cancels nowhere near x = 1."""
        points = self.points
        if not points.anchors or node.op not in ("x", "sum") or not node.varies:
            return None
        return _polynomials_about(node, points.anchors, points.constant_bits)
