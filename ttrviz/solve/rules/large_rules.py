"""Gauss rules in a time like n, for the weights whose polynomials solve a differential equation.

kernels/marching.py goes from zero to zero. The recurrence starts it in the middle, and checks it at the two ends.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ttrviz import kernels
from ttrviz.core.arithmetic import DOUBLE_BITS, WIDE, Array, Number, exact_log
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.jacobi import classical
from ttrviz.core.nodes import Nodes
from ttrviz.core.wide import WideArray
from ttrviz.kernels.layout import RESCALING_BITS
from ttrviz.measures.classical import Classical, classical_weight
from ttrviz.measures.polynomial_potential import PolynomialPotential, potential_of
from ttrviz.methods.freud_equations import Equations
from ttrviz.solve.automatic.auto import auto, has_quick_route
from ttrviz.solve.solution import Problem, Solution

# Between checkpoints: some tens of milliseconds.
ZEROS_AT_A_TIME = 20_000


class _Ladder(NamedTuple):
    """A weight of mass 1 in a variable y, where the source's x is shift + scale y.

    a and b go a step past n. sigma, A, B and D are the polynomials of kernels/marching.py, from the constant up.
    `log_weight` may be off by a constant.
    """

    a: Array
    b: Array
    polynomials: tuple[list[Number], ...]
    log_weight: Callable[[Array], Array]
    is_even: bool
    shift: Fraction
    scale: Fraction


class LargeRule(NamedTuple):
    """Nodes in the user's units, their measured error, and a solution that has the doubts about the measure."""

    nodes: Nodes
    error: float
    solution: Solution


def large_rule(problem: Problem) -> LargeRule | None:
    """The Gauss rule, right to a double. None for any other kind of weight, or if the march has lost its way."""
    part, n = problem.parts[0], problem.n
    if not has_quick_route(problem.parts):
        return None
    potential, weight = potential_of(problem.parts, DOUBLE_BITS), classical_weight(part, DOUBLE_BITS)
    with WIDE.active():
        if potential is not None:
            if n < potential.regular_from:
                return None
            source = auto(Problem((part.unplaced,), n + len(potential.slope)))
            ladder, doubt = _of_potential(potential, source, n), float(source.worst_error)
            del source
        else:
            assert weight is not None
            ladder, doubt = _of_classical(weight, n), 0.0
        if (found := _marched(ladder, n)) is None:
            return None
        y, log_weights, error = found
        first = auto(replace(problem, n=1, bits=DOUBLE_BITS))
        log_mass = WIDE.number(first.matrix.frame.log_mass) + 2 * np.log(WIDE.number(first.matrix.b[0]))
        scale, order = part.scale * ladder.scale, slice(None, None, 1 if part.scale * ladder.scale > 0 else -1)
        x = y[order] * WIDE.number(scale) + WIDE.number(part.placed_exactly(ladder.shift))
        return LargeRule(Nodes(x, log_weights[order] + log_mass, WIDE), error + doubt, first)


def _of_classical(weight: Classical, n: int) -> _Ladder:
    """Jacobi's weight on (-1, 1), or Laguerre's."""
    left, right, number = weight.product.left, weight.product.right, WIDE.number
    if weight.lo is not None and weight.hi is not None:
        (a, b), s, half = classical.jacobi(n + 1, right, left, WIDE), 2 * n + left + right, (weight.hi - weight.lo) / 2
        D = [number((right**2 - left**2) / (2 * s)), number(s / 2)]
        polynomials = [1, 0, -1], [b[n] * number(s + 1)], [b[n] * number(s - 1)], D
        return _Ladder(
            a,
            b,
            polynomials,
            lambda y: _log_power(1 + y, left) + _log_power(1 - y, right),
            left == right,
            weight.lo + half,
            half,
        )
    end, alpha = (weight.hi, right) if weight.lo is None else (weight.lo, left)
    assert end is not None
    a, b = classical.laguerre(n + 1, WIDE, alpha)
    polynomials = [0, 1], [b[n]], [b[n]], [number(-n - alpha / 2), 0.5]
    return _Ladder(a, b, polynomials, lambda y: _log_power(y, alpha) - y, False, end, -1 / weight.coefficient(1))


def _of_potential(potential: PolynomialPotential, source: Solution, n: int) -> _Ladder:
    """The quotient (Q'(x) - Q'(J)) / (x - J) gives A and B by two diagonal entries, and D by the one beside those."""
    a, b = source.matrix.in_frame(potential.frame, WIDE)
    slope, rho, is_even = potential.equations(WIDE)
    near, k = slice(n - len(slope), None), len(slope)
    tails = [Equations(slope[power:], 0, is_even) for power in range(1, len(slope))]
    now, before = ([tail.left_sides(a[near], b[near] ** 2, j) for tail in tails] for j in (k, k - 1))
    A, B = ([b[n] * diagonal for diagonal, _ in sides] for sides in (now, before))
    D = [below + each / 2 for below, each in zip([*(below for _, below in now), 0], slope)]
    polynomials = ([0, 1], [0, *A], [0, *B], [rho * (n % 2 - 0.5), *D]) if potential.rho else ([1], A, B, D)

    def log_weight(y: Array) -> Array:
        Q = 0
        for power in range(len(slope), 0, -1):
            Q = (Q + slope[power - 1] / power if slope[power - 1] else Q) * y
        return _log_power(abs(y), potential.rho) - Q

    b[0] = 1
    return _Ladder(a, b, polynomials, log_weight, is_even, potential.frame.origin, potential.frame.scale)


def _log_power(base: Array, power: Fraction) -> Array:
    return np.log(base) * WIDE.number(power) if power else 0


class _Point(NamedTuple):
    """p_n and p_{n-1} over exp(`log_unit`), the log of the Christoffel function, and the zeros above the point."""

    last: Number
    before: Number
    log_unit: Number
    log_christoffel: Number
    above: int


def _marched(ladder: _Ladder, n: int) -> tuple[Array, Array, float] | None:
    """The nodes, the logarithms of their weights, and the error of those at which a march has ended."""
    a, b, b_n = ladder.a[:n].pairs(), ladder.b[: n + 1].pairs(), ladder.b[n]

    def at(y: Number) -> _Point:
        found = np.empty((2, 3))
        above, power = kernels.last_polynomials(a, b, tuple(y.pairs()[:, 0]), found)
        last, before, squares = WideArray.of_pairs(found)
        unit = abs(last) + abs(before)
        log_scale = WIDE.number(power * RESCALING_BITS * exact_log(Fraction(2), WIDE.bits))
        return _Point(last / unit, before / unit, np.log(unit) + log_scale, -np.log(squares) - 2 * log_scale, above)

    # The zeros lie on both sides of this, also where a large power at 0 has opened a gap.
    middle = WIDE.number(a[0, -1] + b[0, -2:].max() + b[0, -2:].min() / math.pi)
    start, count = at(middle), n // 2 if ladder.is_even else n
    zeros, sizes, below = np.empty((2, count)), np.empty((2, count)), count - start.above
    polynomials, counts = _in_blocks(ladder.polynomials)
    for direction, places in ((-1, np.arange(below)[::-1]), (1, np.arange(below, count))):
        step, pairs = direction * b[0, -1] / n, _pairs([middle, start.last, start.before])
        state = np.r_[pairs.T.ravel(), step, np.sign(float(start.last))]
        done = 0 if direction < 0 else below
        for first in range(0, len(places), ZEROS_AT_A_TIME):
            stop = min(first + ZEROS_AT_A_TIME, len(places))
            checkpoint("Gauss nodes", done + first, count)
            found = np.empty((2, 2, stop - first))
            if not kernels.march(polynomials, counts, state, *found):
                return None
            zeros[:, places[first:stop]], sizes[:, places[first:stop]] = found

    y: Array = WideArray.of_pairs(zeros)
    level = ladder.log_weight(middle) + 2 * start.log_unit + np.log(b_n)
    log_weights = ladder.log_weight(y) - level - np.log(WideArray.of_pairs(sizes))
    error = 0.0
    for end, inner in ((0, 1), (-1, -2)):
        check = at(y[end])
        # By Christoffel and Darboux, p_n' is the sum of the squares over b_n p_{n-1}.
        move = b_n * check.last * check.before * np.exp(2 * check.log_unit + check.log_christoffel)
        misses = abs(move) / max(abs(y[end]), abs(y[end] - y[inner])), abs(check.log_christoffel - log_weights[end])
        error = float(np.max([error, *map(float, misses)]))
    if ladder.is_even:
        centre = [at(WIDE.number(0)).log_christoffel] if n % 2 else []
        y = np.hstack([-y[::-1], WIDE.full(len(centre)), y])
        log_weights = np.hstack([log_weights[::-1], *centre, log_weights])
    return (y, log_weights, error) if error < math.inf else None


def _in_blocks(polynomials: tuple[list[Number], ...]) -> tuple[Array, Array]:
    """As the kernel takes them."""
    counts = [len(each) for each in polynomials]
    padded = [value for each in polynomials for value in (*each, *[0] * (max(counts) - len(each)))]
    return _pairs(padded), np.array(counts, float)


def _pairs(numbers: list[Number]) -> Array:
    return np.hstack([WIDE.number(each).pairs() for each in numbers])
