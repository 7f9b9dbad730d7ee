"""The tree of a formula, and exact algebra on it."""

import hashlib
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

# Exact constants stay below this size; a larger power is left to floating point, so 9^9^9 costs nothing.
MAX_EXACT_BITS = 20_000

# Parities multiply as these numbers do.
EVEN, ODD, UNKNOWN_PARITY = 1, -1, 0
# What these give is even, or odd, if all their arguments are odd.
_EVEN_OPERATIONS = ("abs", "cos", "cosh", "sinc")
_ODD_OPERATIONS = ("sum", "negative", "inverse", "sin", "tan", "sinh", "tanh", "asin", "atan", "erf", "sign")
# Of an odd argument, these have the parity of their whole exponent or order.
_POWER_LIKE_OPERATIONS = ("power", "besselj", "ive")


@dataclass(frozen=True, slots=True, eq=False)
class Node:
    """A tree, or any subtree of it. It serves as a key of caches.

    Trees are hashed and compared by a digest, at a cost that does not grow with their size or with what they share.

    Attributes
    ----------
    op : str
        number, name, x, pi, sum, product, negative, inverse, power, or a function's name.
    args : tuple of Node
    value, text : Fraction, str
        Of a number: its value, and how it was typed.
    name : str
        Of a parameter. A comparison has its relations here.
    varies : bool
        Whether x is in the tree.
    size : int
        Its nodes. One that occurs twice counts twice.
    """

    op: str
    args: tuple["Node", ...] = ()
    value: Fraction = Fraction(0)
    text: str = ""
    name: str = ""
    varies: bool = field(init=False)
    size: int = field(init=False, repr=False)
    _digest: bytes = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "varies", self.op == "x" or any(arg.varies for arg in self.args))
        object.__setattr__(self, "size", 1 + sum(arg.size for arg in self.args))
        own = f"{self.op},{self.name},{self.value.numerator:x}/{self.value.denominator:x},".encode()
        digest = hashlib.blake2b(b"".join([own, *[arg._digest for arg in self.args]]), digest_size=32).digest()  # noqa: SLF001
        object.__setattr__(self, "_digest", digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        # What is derived is not pickled, so that it may change between releases.
        return Node, (self.op, self.args, self.value, self.text, self.name)

    def walk(self) -> Iterator["Node"]:
        """Every node, the innermost first."""
        for arg in self.args:
            yield from arg.walk()
        yield self

    @property
    def integer(self) -> int | None:
        """The value, if this is a whole number."""
        return int(self.value) if self.op == "number" and self.value.denominator == 1 else None


def number(value: Fraction | int, text: str = "") -> Node:
    return Node("number", value=Fraction(value), text=text)


def parameter(name: str) -> Node:
    return Node("name", name=name)


def call(op: str, *args: Node) -> Node:
    return Node(op, args)


def difference(left: Node, right: Node) -> Node:
    return simplified("sum", (left, simplified("negative", (right,))))


X = Node("x")
PI = Node("pi")
ZERO = number(0)
ONE = number(1)
HALF = number(Fraction(1, 2))
E = call("exp", ONE)


def rebuilt(tree: Node, rebuild: Callable[[Node, tuple[Node, ...]], Node]) -> Node:
    """The tree with `rebuild(node, its new arguments)` for each node. What was shared is rebuilt once, and stays so."""
    done: dict[int, Node] = {}

    def visit(node: Node) -> Node:
        if id(node) not in done:
            done[id(node)] = rebuild(node, tuple(map(visit, node.args)))
        return done[id(node)]

    return visit(tree)


def bound(node: Node, parameters: Mapping[str, Fraction], variable: Node = X) -> Node:
    """The tree with values for its parameters and `variable` for x, and its rational constants worked out."""

    def bind(node: Node, args: tuple[Node, ...]) -> Node:
        if node.op == "name":
            return number(parameters[node.name])
        if node.op == "x":
            return variable
        return simplified(node.op, args) if args else node

    return rebuilt(node, bind)


def simplified(op: str, args: tuple[Node, ...]) -> Node:
    """The node of an operation, in a form that is cheaper or more exact to evaluate. No sqrt is left."""
    if all(arg.op == "number" for arg in args):
        value = _exact(op, [arg.value for arg in args])
        if value is not None:
            return number(value)
    if op == "where" and args[0].op == "number":
        return args[1] if args[0].value else args[2]
    if op == "sqrt":
        return call("power", args[0], HALF)
    if op == "power":
        return _power(*args)
    if op == "product":
        return _product(args)
    return Node(op, args)


def _power(base: Node, exponent: Node) -> Node:
    if base == E:
        return call("exp", exponent)
    if exponent.integer == 0:
        return ONE
    if exponent.integer == 1:
        return base
    if base.op == "abs" and exponent.integer is not None and exponent.integer % 2 == 0:
        return call("power", base.args[0], exponent)
    return call("power", base, exponent)


def _product(args: tuple[Node, ...]) -> Node:
    """One flat product, without factors of 1."""
    flat = [factor for arg in args for factor in (arg.args if arg.op == "product" else (arg,))]
    factors = [factor for factor in flat if factor != ONE] or [ONE]
    return factors[0] if len(factors) == 1 else call("product", *factors)


def _exact(op: str, values: list[Fraction]) -> Fraction | None:
    """The result of an operation, if it is sure to be rational and of reasonable size."""
    bits = sum(value.numerator.bit_length() + value.denominator.bit_length() for value in values)
    if bits > MAX_EXACT_BITS:
        return None
    match op, values:
        case "sum", _:
            return sum(values, Fraction(0))
        case "product", _:
            return math.prod(values, start=Fraction(1))
        case "negative", [value]:
            return -value
        case "floor", [value]:
            return Fraction(math.floor(value))
        case "step", [test, if_negative, if_zero, if_positive]:
            return if_negative if test < 0 else if_zero if test == 0 else if_positive
        case "inverse", [value] if value != 0:
            return 1 / value
        case "power", [base, exponent] if base != 0 and exponent.denominator == 1:
            return base ** int(exponent) if abs(exponent) * bits < MAX_EXACT_BITS else None
    return None


def parity(node: Node) -> int:
    """EVEN or ODD as a function of x, or UNKNOWN_PARITY where the tree does not show which."""
    if not node.varies:
        return EVEN
    if node.op == "x":
        return ODD
    inner = [parity(arg) for arg in node.args]
    if all(each == EVEN for each in inner):
        return EVEN
    if node.op == "product":
        return math.prod(inner)
    if node.op in _POWER_LIKE_OPERATIONS and node.args[1].integer is not None:
        return inner[0] if node.args[1].integer % 2 else inner[0] ** 2
    if all(each == ODD for each in inner):
        if node.op in _EVEN_OPERATIONS:
            return EVEN
        if node.op in _ODD_OPERATIONS:
            return ODD
    return UNKNOWN_PARITY
