"""Formulas in pieces. Conditions and choices are spelled out in three operations, which are evaluated here:

step(d, n, z, p)   the number n where d is negative, z where it is zero, and p where it is positive
where(c, a, b)     a where c is not zero, and b where it is. The one that is not chosen may be undefined
floor(v)
"""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import WIDE, Array, elementwise, floats
from ttrviz.formula.running_error import Logarithm, Value, is_defined, rough
from ttrviz.formula.tree import HALF, ONE, ZERO, Node, call, number

# Whether each relation holds where its left side is the smaller, equal, and the larger.
RELATIONS = {"<": (1, 0, 0), "<=": (1, 1, 0), ">": (0, 0, 1), ">=": (0, 1, 1), "==": (0, 1, 0), "!=": (1, 0, 1)}
CHOICES = ("step", "where")
# From here on, every double is a whole number.
MIN_WHOLE_DOUBLE = 2.0**52


def comparison(sides: list[Node], relations: list[str]) -> Node:
    """A chain such as 0 < x <= 1, as it was typed."""
    return Node("comparison", tuple(sides), name=" ".join(relations))


def pieces_spelled_out(node: Node) -> Node:
    if not node.args:
        return node
    args = tuple(map(pieces_spelled_out, node.args))
    match node.op:
        case "comparison":
            steps = [_step(*sides, relation) for sides, relation in zip(pairwise(args), node.name.split())]
            return steps[0] if len(steps) == 1 else call("product", *steps)
        case "and":
            return call("where", args[0], _truth(args[1]), ZERO)
        case "or":
            return call("where", args[0], ONE, _truth(args[1]))
        case "heaviside":
            return call("step", args[0], ZERO, args[1] if len(args) > 1 else HALF, ONE)
        case "ceil":
            return call("negative", call("floor", call("negative", args[0])))
        case "product":
            return _switched(node.args, args)
    return replace(node, args=args)


def _step(left: Node, right: Node, relation: str) -> Node:
    return call("step", call("sum", left, call("negative", right)), *map(number, map(Fraction, RELATIONS[relation])))


def _truth(node: Node) -> Node:
    return call("where", node, ONE, ZERO)


def _switched(typed: tuple[Node, ...], factors: tuple[Node, ...]) -> Node:
    """A product with a condition is 0 where that fails, even if the rest is undefined, as (x > 0) sqrt(x) is."""
    product = call("product", *factors)
    switches = [factor for own, factor in zip(typed, factors) if own.op in ("comparison", "and", "or", "heaviside")]
    if not switches:
        return product
    return call("where", switches[0] if len(switches) == 1 else call("product", *switches), product, ZERO)


def branches(node: Node) -> tuple[Node, ...]:
    """What a choice gives where its first argument is negative, zero and positive."""
    return node.args[1:] if node.op == "step" else (node.args[1], node.args[2], node.args[1])


def by_sign(is_negative: Array, is_zero: Array, columns: tuple[Array, ...]) -> Array:
    if_negative, if_zero, if_positive = columns
    return np.where(is_negative, if_negative, np.where(is_zero, if_zero, if_positive))


def chosen(test: Logarithm, options: list[Value] | list[Logarithm]) -> list[Array]:
    """The columns of the option for each sign of the test. Where that sign is in doubt, the error is infinite."""
    *columns, error = (by_sign(test.sign < 0, test.sign == 0, each) for each in zip(*options))
    columns = [
        np.where(is_defined(test.sign), column, math.nan * options[0][index]) for index, column in enumerate(columns)
    ]
    return [*columns, np.where(test.error < math.inf, error, math.inf)]


def _wide_floor(x: Array) -> Array:
    nearest = floats(x)
    whole = WIDE.array(np.floor(nearest))
    return np.where(abs(nearest) < MIN_WHOLE_DOUBLE, np.where(whole > x, whole - 1, whole), x)


floor = elementwise(np.floor, gmpy2.rint_floor, _wide_floor)


def floor_of(argument: Value) -> Value:
    """It is exact, unless the argument's error reaches a whole number."""
    whole = floor(argument.value)
    margin = np.minimum(rough(argument.value - whole), rough(whole + 1 - argument.value))
    return Value(whole, np.where(margin < argument.error, argument.error + 1, 0 * margin))
