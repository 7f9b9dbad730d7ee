"""The polynomial parts of a formula, with exact coefficients in ascending order."""

from collections.abc import Callable
from fractions import Fraction
from itertools import zip_longest

from ttrviz.core.checkpoints import checkpoint
from ttrviz.formula.tree import Node

Polynomial = tuple[Fraction, ...]

# Expanding a higher degree loses more digits to cancellation than it saves.
MAX_DEGREE = 8
# An operation on a ratio takes a time like the square of its bits, and nothing can interrupt it: here, some 30 ms.
MAX_COEFFICIENT_BITS = 250_000


def expanded(
    node: Node, constant: Callable[[Node], Fraction | None], max_degree: int = MAX_DEGREE
) -> Polynomial | None:
    """The coefficients of a tree, if it is a polynomial of at most `max_degree`. `constant` values what has no x.

    A tree whose coefficients would be of unreasonable length counts as no polynomial.
    """
    if not node.varies:
        value = constant(node)
        return None if value is None else (value,)
    if node.op == "x":
        return (Fraction(0), Fraction(1))
    if node.op == "power":
        power = node.args[1].integer
        if power is None or not 0 < power <= max_degree:
            return None
        if node.args[0].op == "x":
            return (*[Fraction(0)] * power, Fraction(1))
        base = expanded(node.args[0], constant, max_degree)
        return None if base is None else _product([base] * power, max_degree)
    if node.op not in ("sum", "product", "negative"):
        return None
    parts = []
    for arg in node.args:
        part = expanded(arg, constant, max_degree)
        if part is None:
            return None
        parts.append(part)
    if node.op == "negative":
        return tuple(-c for c in parts[0])
    if node.op == "sum":
        return _combined(_added, parts)
    return _product(parts, max_degree)


def _product(factors: list[Polynomial], max_degree: int) -> Polynomial | None:
    degree = sum(len(factor) - 1 for factor in factors)
    return _combined(_multiplied, factors) if degree <= max_degree else None


def _combined(operation: Callable[[Polynomial, Polynomial], Polynomial], parts: list[Polynomial]) -> Polynomial | None:
    total, *rest = parts
    for part in rest:
        checkpoint()
        total = operation(total, part)
        if any(c.numerator.bit_length() + c.denominator.bit_length() > MAX_COEFFICIENT_BITS for c in total):
            return None
    return total


def _added(left: Polynomial, right: Polynomial) -> Polynomial:
    return _trimmed([p + q for p, q in zip_longest(left, right, fillvalue=Fraction(0))])


def _multiplied(left: Polynomial, right: Polynomial) -> Polynomial:
    total = [Fraction(0)] * (len(left) + len(right) - 1)
    for i, p in enumerate(left):
        for j, q in enumerate(right):
            if p and q:
                total[i + j] += p * q
    return _trimmed(total)


def moved(coefficients: Polynomial, anchor: Fraction, step: Fraction, bits: int) -> Polynomial:
    """The coefficients in t, where x = anchor + step t. One that cancels in all of `bits` is zero."""
    if anchor == 0:
        return tuple(value * step**k if value else value for k, value in enumerate(coefficients))
    values = _taylor_shifted(coefficients, anchor)
    # What each value would be if none of its terms cancelled.
    sizes = _taylor_shifted(tuple(abs(c) for c in coefficients), abs(anchor))
    return tuple(
        value * step**k if value and abs(value) * (1 << bits) > size else Fraction(0)
        for k, (value, size) in enumerate(zip(values, sizes))
    )


def _taylor_shifted(coefficients: Polynomial, shift: Fraction) -> Polynomial:
    """The coefficients of p(shift + t), by Horner's rule once for each of them."""
    shifted = list(coefficients)
    degree = len(shifted) - 1
    for finished in range(degree):
        checkpoint()
        for k in reversed(range(finished, degree)):
            shifted[k] += shift * shifted[k + 1]
    return tuple(shifted)


def _trimmed(coefficients: list[Fraction]) -> Polynomial:
    while len(coefficients) > 1 and not coefficients[-1]:
        coefficients.pop()
    return tuple(coefficients)
