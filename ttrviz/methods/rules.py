"""Gauss rules of a measure, and those with prescribed nodes (Golub, 1973) or a Kronrod extension."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ttrviz.core import limits, spectrum
from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, Arithmetic, Array, Number, finite, floats, sqrt
from ttrviz.core.errors import TtrvizError
from ttrviz.core.jacobi_matrix import JacobiMatrix
from ttrviz.core.numbers import printed
from ttrviz.core.recurrence import rule_of
from ttrviz.core.rule import Rule
from ttrviz.measures.interval import end as read_end
from ttrviz.measures.measure import Measure, parts_of
from ttrviz.methods import auto
from ttrviz.methods.kronrod import trailing_block
from ttrviz.methods.run import trusted

# Nodes this close, beside their size, leave the weights with too few digits unless the coefficients have more.
MOST_CROWDING = 1e4
CROWDED_BITS = (128, 512, 2_200)


def gauss(mu: Measure, n: int, bits: int = DOUBLE_BITS) -> Rule:
    """The n-point rule that is exact to degree 2n - 1. Each weight is accurate relative to itself.

    >>> import ttrviz as tv
    >>> round(tv.gauss(tv.hermite(), 3).integrate("x^4") / 3.141592653589793**0.5, 12)
    0.75
    """
    return gauss_rule(mu, n, bits, warn=True)


def gauss_rule(mu: Measure, n: int, bits: int, warn: bool) -> Rule:
    return rule_of(_matrix(mu, n, bits, warn), "Gauss", 2 * int(n) - 1, int(bits))


def radau(mu: Measure, n: int, end: Any = None, bits: int = DOUBLE_BITS) -> Rule:
    """The n-point rule with one node at `end`, exact to degree 2n - 2. `end` defaults to an end of the support."""
    matrix = _long(_matrix(mu, n, bits))
    lo, hi = mu.support
    place = _place((lo if np.isfinite(lo) else hi) if end is None else end, "end", bits)
    with matrix.arithmetic.active():
        y = _local(matrix, place)
        last = y + matrix.b[-1] ** 2 / _last_pivot(matrix, y) if n > 1 else y
        if not finite(last) or abs(last) * DOUBLE.eps > abs(matrix.a).max() + matrix.b.max() + abs(y):
            raise TtrvizError(
                f"No {n}-point Radau rule has a node at {printed(place)}: p_{n - 1} is zero there.", "end"
            )
    rule = rule_of(_short(replace(matrix, a=np.r_[matrix.a[:-1], last]), bits), "Radau", 2 * int(n) - 2, int(bits))
    return _pinned(rule, place)


def lobatto(mu: Measure, n: int, lo: Any = None, hi: Any = None, bits: int = DOUBLE_BITS) -> Rule:
    """The n-point rule with nodes at `lo` and `hi`, exact to degree 2n - 3. They default to the ends of the support."""
    matrix = _long(_matrix(mu, limits.whole_number(n, "n", 2, limits.MAX_N), bits))
    left, right = (_place(v, name, bits) for v, name in zip(_or_support(mu, lo, hi), ("lo", "hi")))
    if not left < right:
        raise TtrvizError("The interval of a Lobatto rule is empty or reversed: lo must be below hi.", "hi")
    with matrix.arithmetic.active():
        y, z = _local(matrix, left), _local(matrix, right)
        g, h = 1 / _last_pivot(matrix, y), 1 / _last_pivot(matrix, z)
        beta = (z - y) / (g - h)
        if not (beta > 0 and finite(beta)):
            raise TtrvizError(
                f"No {n}-point Lobatto rule with positive weights has nodes at {printed(left)} and {printed(right)}. "
                "Put them at the ends of the support, or outside it."
            )
        matrix = replace(matrix, a=np.r_[matrix.a[:-1], y + beta * g], b=np.r_[matrix.b[:-1], sqrt(beta)])
    return _pinned(rule_of(_short(matrix, bits), "Lobatto", 2 * int(n) - 3, int(bits)), left, right)


def kronrod(mu: Measure, n: int, bits: int = DOUBLE_BITS) -> Rule:
    """The rule of 2n + 1 points that keeps the n Gauss nodes, at its odd indexes, and is exact to degree 3n + 1."""
    n = limits.whole_number(n, "n", 1, (limits.MAX_N - 1) // 2)
    matrix = _long(_matrix(mu, (3 * n + 1) // 2 + 1, bits))
    with matrix.arithmetic.active():
        a, beta = trailing_block(matrix.a, matrix.b**2, n)
        if not ((beta > 0) & finite(beta) & finite(a)).all():
            raise TtrvizError(
                f"This measure has no Kronrod extension of its {n}-point Gauss rule with real nodes and positive "
                "weights. To estimate an error, compare two Gauss rules.",
                "n",
            )
        matrix = replace(matrix, a=np.r_[matrix.a[: n + 1], a], b=np.r_[matrix.b[: n + 1], sqrt(beta)])
    return rule_of(_short(matrix, bits), "Kronrod", 3 * n + 1, int(bits))


def _matrix(mu: Measure, n: int, bits: int, warn: bool = True) -> JacobiMatrix:
    """Coefficients with enough digits for weights that are right to `bits`."""
    parts, n, bits = parts_of(mu), limits.checked_n(n), limits.checked_bits(bits)
    matrix = trusted(parts, n, bits, beyond_double=True, warn=warn)._matrix
    for extra in CROWDED_BITS:
        a, b = floats(matrix.a), floats(matrix.b)
        crowding = spectrum.crowding(spectrum.eigenvalues(a, b), a, b)
        spare_bits = matrix.arithmetic.bits - max(bits, DOUBLE_BITS) if matrix.arithmetic.precise else 0
        if crowding * DOUBLE.eps > spectrum.SEPARATED:
            with matrix.roomy.active():
                wide = matrix.using(matrix.roomy)
                crowding = spectrum.crowding(spectrum.gauss(wide.a, wide.b, matrix.roomy)[0], wide.a, wide.b)
        if np.log2(crowding / max(MOST_CROWDING, n * n)) <= spare_bits:
            break
        matrix = auto.solve(parts, n, bits + extra).matrix
    return matrix


def _long(matrix: JacobiMatrix) -> JacobiMatrix:
    """The matrix with room for pivots and mixed moments, which cancel and overflow."""
    return matrix.using(Arithmetic(2 * matrix.arithmetic.bits + 64))


def _short(matrix: JacobiMatrix, bits: int) -> JacobiMatrix:
    from_hardware = bits == DOUBLE_BITS and matrix.arithmetic.bits <= 2 * auto.WIDE.bits + 64
    return matrix.using(auto.WIDE) if from_hardware else matrix


def _or_support(mu: Measure, lo: Any, hi: Any) -> tuple[Any, Any]:
    return mu.support[0] if lo is None else lo, mu.support[1] if hi is None else hi


def _place(value: Any, name: str, bits: int) -> Fraction:
    exact = read_end(value, name).exactly(bits + 64)
    if exact is None:
        raise TtrvizError(f"A prescribed node must be finite, and {name} is not. Give {name} a number.", name)
    return exact


def _local(matrix: JacobiMatrix, place: Fraction) -> Number:
    return matrix.arithmetic.number((place - matrix.frame.origin) / matrix.frame.scale)


def _last_pivot(matrix: JacobiMatrix, y: Number) -> Number:
    """-pi_{n-1}(y) / pi_{n-2}(y), the last pivot of J_{n-1} - y."""
    pivot = matrix.a[0] - y
    for a, b in zip(matrix.a[1:-1], matrix.b[1:-1]):
        pivot = a - y - b * b / pivot
    return pivot


def _pinned(rule: Rule, *places: Fraction) -> Rule:
    """The rule with its prescribed nodes exactly where they were asked for."""
    nodes: Array = rule.nodes.copy()
    for place in places:
        nodes[np.argmin(abs(nodes - float(place)))] = float(place)
    return replace(rule, nodes=nodes)
