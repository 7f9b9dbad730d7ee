"""A name that a formula may call."""

from collections.abc import Callable, Collection
from functools import partial
from typing import NamedTuple

from ttrviz.formula.tree import Node, call


class Spelling(NamedTuple):
    """`node` makes a tree from the arguments as they were typed, of which there may be any of `counts`."""

    counts: Collection[int]
    node: Callable[..., Node]
    usage: str


def plain(name: str, op: str = "", arguments: str = "x", counts: Collection[int] = ()) -> Spelling:
    """A call that is one node, with its arguments in the order typed. By default it takes just those named."""
    return Spelling(counts or (len(arguments.split(",")),), partial(call, op or name), f"{name}({arguments})")
