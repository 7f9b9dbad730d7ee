"""What a formula's tree says about where the weight may be singular, kinked or peaked."""

from collections.abc import Iterator
from enum import IntEnum
from fractions import Fraction
from itertools import combinations

import gmpy2

from ttrviz.core.arithmetic import Arithmetic, fraction
from ttrviz.formula.evaluation import polynomial
from ttrviz.formula.tree import ONE, Node, call, difference


class Role(IntEnum):
    """Why the zeros of a subtree matter."""

    NONE = 0
    SOFT = 1  # The weight may change sign there, or take a steep but smooth step.
    SHARP = 2  # The weight is not smooth there.


def watched(node: Node, role: Role = Role.SOFT) -> Iterator[tuple[Node, Role]]:
    """Subtrees whose zeros should be anchors, the innermost first."""
    if not node.varies or node.op == "x":
        return
    op, args = node.op, node.args
    if op in ("product", "negative", "min", "max") or (op == "power" and (args[1].integer or 0) > 0):
        keeps_sign = op == "power" and (args[1].integer or 0) % 2 == 0
        for arg in args:
            yield from watched(arg, Role.NONE if keeps_sign and role == Role.SOFT else role)
        if op in ("min", "max"):
            yield from ((difference(left, right), Role.SHARP) for left, right in combinations(args[:12], 2))
    elif op in ("abs", "sign", "inverse", "log", "power", "gamma", "loggamma"):
        yield from watched(args[0], Role.SHARP)
        for exponent in args[1:]:
            yield from watched(exponent, Role.NONE)
        if op == "log":
            yield difference(args[0], ONE), role
    elif op in ("sum", "exp", "sin", "cos", "tan"):
        for arg in args:
            yield from watched(arg, Role.NONE)
        if op == "tan":
            yield from ((call("cos", *args), Role.SHARP), (call("sin", *args), role))
        elif op != "exp":
            yield node, role
    else:
        yield from watched(args[0], max(role, Role.SOFT))
        if op in ("asin", "acos", "acosh", "atanh"):
            yield from ((difference(args[0], ONE), Role.SHARP), (call("sum", args[0], ONE), Role.SHARP))


def terms(tree: Node, bits: int) -> list[Node]:
    """Summands that could be a peak too narrow to show on the background of the others."""
    found = (term for node in tree.walk() if node.op == "sum" for term in node.args)
    return [term for term in dict.fromkeys(found) if term.varies and polynomial(term, bits) is None]


def exact_places(node: Node, role: Role, bits: int) -> list[Fraction] | None:
    """The zeros, or else the vertex, of a subtree that is at most quadratic. None for any other."""
    c = polynomial(node, bits)
    if c is None or len(c) > 3:
        return None
    if len(c) < 3:
        return [-c[0] / c[1]] if len(c) == 2 else []
    vertex = -c[1] / (2 * c[2])
    square = vertex**2 - c[0] / c[2]
    if square <= 0 or role == Role.NONE:
        return [vertex]
    if gmpy2.is_square(square.numerator) and gmpy2.is_square(square.denominator):
        half = Fraction(int(gmpy2.isqrt(square.numerator)), int(gmpy2.isqrt(square.denominator)))
    else:
        with Arithmetic(bits + 200).active():
            half = fraction(gmpy2.sqrt(gmpy2.mpfr(square)))
    return [vertex - half, vertex + half]
