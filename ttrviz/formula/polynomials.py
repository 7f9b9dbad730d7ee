"""The polynomial parts of a formula, with exact coefficients in ascending order."""

from collections.abc import Callable
from fractions import Fraction
from itertools import zip_longest

from ttrviz.formula.tree import Node

Polynomial = tuple[Fraction, ...]

# Expanding a higher degree loses more digits to cancellation than it saves.
MOST_DEGREE = 8


def expanded(node: Node, constant: Callable[[Node], Fraction | None], most: int = MOST_DEGREE) -> Polynomial | None:
    """The coefficients of a tree that is a polynomial of degree `most` or less. `constant` values the rest."""
    if not node.varies:
        value = constant(node)
        return None if value is None else (value,)
    if node.op == "x":
        return (Fraction(0), Fraction(1))
    power = node.args[1].integer if node.op == "power" else None
    if node.op not in ("sum", "product", "negative") and (power is None or not 0 < power <= most):
        return None
    parts = []
    for arg in node.args[:1] if power else node.args:
        part = expanded(arg, constant, most)
        if part is None:
            return None
        parts.append(part)
    if node.op == "negative":
        return tuple(-c for c in parts[0])
    if node.op == "sum":
        return _trimmed([sum(column, Fraction(0)) for column in zip_longest(*parts, fillvalue=Fraction(0))])
    parts *= power or 1
    if sum(len(part) - 1 for part in parts) > most:
        return None
    total = parts[0]
    for part in parts[1:]:
        total = product(total, part)
    return total


def product(left: Polynomial, right: Polynomial) -> Polynomial:
    total = [Fraction(0)] * (len(left) + len(right) - 1)
    for i, p in enumerate(left):
        for j, q in enumerate(right):
            if p and q:
                total[i + j] += p * q
    return _trimmed(total)


def moved(coefficients: Polynomial, anchor: Fraction, step: Fraction, bits: int) -> Polynomial:
    """The coefficients in t, where x = anchor + step t. One that cancels in all of `bits` is zero."""
    values, sizes = list(coefficients), [abs(c) for c in coefficients]
    for start in range(len(values) - 1 if anchor else 0):
        for k in range(len(values) - 2, start - 1, -1):
            values[k] += anchor * values[k + 1]
            sizes[k] += abs(anchor) * sizes[k + 1]
    kept = (c if c and abs(c) * (1 << bits) > size else Fraction(0) for c, size in zip(values, sizes))
    return tuple(c * step**k if c else c for k, c in enumerate(kept))


def _trimmed(coefficients: list[Fraction]) -> Polynomial:
    while len(coefficients) > 1 and not coefficients[-1]:
        coefficients.pop()
    return tuple(coefficients)
