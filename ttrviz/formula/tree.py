"""The tree of a formula, and exact algebra on it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from operator import mul
from typing import Any

# Exact constants stay below this size; a larger power is left to floating point, so 9^9^9 costs nothing.
MOST_EXACT_BITS = 20_000


@dataclass(frozen=True, slots=True)
class Node:
    """`op` is number, name, x, pi, sum, product, negative, inverse, power, or a function's name."""

    op: str
    args: tuple["Node", ...] = ()
    value: Fraction = Fraction(0)
    text: str = field(default="", compare=False)
    varies: bool = field(init=False, compare=False)
    _hash: int = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "varies", self.op == "x" or any(arg.varies for arg in self.args))
        object.__setattr__(self, "_hash", hash((self.op, self.args, self.value)))

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        # The hash of a string differs between processes, so it is not pickled.
        return Node, (self.op, self.args, self.value, self.text)

    def walk(self) -> Iterator["Node"]:
        """Every node, the innermost first."""
        for arg in self.args:
            yield from arg.walk()
        yield self

    @property
    def integer(self) -> int | None:
        return int(self.value) if self.op == "number" and self.value.denominator == 1 else None


def number(value: Fraction | int, text: str = "") -> Node:
    return Node("number", value=Fraction(value), text=text)


def call(op: str, *args: Node) -> Node:
    return Node(op, args)


def difference(left: Node, right: Node) -> Node:
    return simplified("sum", (left, simplified("negative", (right,))))


X = Node("x")
ONE = number(1)


def bound(node: Node, parameters: Mapping[str, Fraction], variable: Node = X) -> Node:
    """The tree with values for its parameters and `variable` for x, and its rational constants worked out."""
    if node.op == "name":
        return number(parameters[node.text])
    if node.op == "x":
        return variable
    if not node.args:
        return node
    return simplified(node.op, tuple(bound(arg, parameters, variable) for arg in node.args))


def simplified(op: str, args: tuple[Node, ...]) -> Node:
    first = args[0]
    if all(arg.op == "number" for arg in args):
        value = _exact(op, [arg.value for arg in args])
        if value is not None:
            return number(value)
    if op == "sqrt":
        return call("power", first, number(Fraction(1, 2)))
    if op == "power" and first == call("exp", ONE):
        return call("exp", args[1])
    if op == "power" and args[1].integer in (0, 1):
        return first if args[1].integer else ONE
    if op == "power" and first.op == "abs" and args[1].integer is not None and args[1].integer % 2 == 0:
        return call("power", first.args[0], args[1])
    if op == "product":
        factors = [factor for arg in args for factor in (arg.args if arg.op == op else (arg,)) if factor != ONE]
        return Node(op, tuple(factors)) if len(factors) > 1 else (*factors, ONE)[0]
    return Node(op, args)


def _exact(op: str, values: list[Fraction]) -> Fraction | None:
    size = sum(value.numerator.bit_length() + value.denominator.bit_length() for value in values)
    if size > MOST_EXACT_BITS:
        return None
    first = values[0]
    if op == "sum":
        return sum(values, Fraction(0))
    if op == "product":
        return reduce(mul, values)
    if op == "negative":
        return -first
    if op == "inverse" and first:
        return 1 / first
    if op == "power" and first and values[1].denominator == 1 and abs(values[1]) * size < MOST_EXACT_BITS:
        return first ** int(values[1])
    return None


def parity(node: Node) -> int:
    """1 for an even function of x, -1 for an odd one, 0 where the tree does not show which."""
    if not node.varies:
        return 1
    if node.op == "x":
        return -1
    inner = [parity(arg) for arg in node.args]
    if all(each == 1 for each in inner):
        return 1
    if node.op == "product":
        return reduce(mul, inner)
    if node.op == "power" and node.args[1].integer is not None:
        return inner[0] if node.args[1].integer % 2 else abs(inner[0])
    if all(each == -1 for each in inner):
        if node.op in ("abs", "cos", "cosh"):
            return 1
        if node.op in ("sum", "negative", "inverse", "sin", "tan", "sinh", "tanh", "asin", "atan", "erf", "sign"):
            return -1
    return 0
