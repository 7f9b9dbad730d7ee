"""The factor p_k^2 of an induced measure, at any points.

p_k comes from the nodes of its measure. Near a mass it decays with k, and the recurrence magnifies every rounding. So
it is run twice, with other roundings, and with more bits until the two agree. The nodes themselves need no more digits,
since p_k is well conditioned in the size of a weight.
"""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import gmpy2
import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import Arithmetic, Array, Number, fraction, log, unit_roundoff, wider_than
from ttrviz.core.caches import cached
from ttrviz.core.errors import TtrvizError
from ttrviz.core.jacobi.matrix import JacobiMatrix, largest
from ttrviz.core.jacobi.polynomials import forward
from ttrviz.core.nodes import SECOND_RUN_OFFSET, Nodes
from ttrviz.core.places import Places
from ttrviz.measures.part import Parts, Square
from ttrviz.quadrature.discretization import Discretization, InputError, worst_of
from ttrviz.quadrature.matrices.rotations import rotations_matrix

# The bits of each attempt after the first, beyond those asked for.
EXTRA_BITS = (160, 512, 2_048, 8_192)
# The two runs must agree to this many bits beyond those asked for.
AGREEING_BITS = 4
# Operations of the recurrences, on gmpy2 numbers, beyond which an attempt would take over some ten seconds.
MAX_WORK = 1e7
# A value within this many times the difference of the runs, or its rounding, cannot be told from zero.
ZERO_MARGIN = 16
# The nodes of a Gauss rule may be off by this many times their estimated error.
PLACE_MARGIN = 4
# Points that go through the recurrence together, so that its arrays fit the processor's cache.
BLOCK = 2**14

CAUSE = "Near a mass, the polynomial of this induced measure needs more digits than could be afforded."

# Takes a measure, a number of coefficients, their bits, and the arithmetic in which its parts are to be placed.
NodeSource = Callable[[Parts, int, int, Arithmetic], Discretization]


class LogFactors(NamedTuple):
    """Logarithms in the arithmetic that is wider than the bits asked for; -inf at a zero."""

    values: Array
    error: InputError


def log_squares(squares: tuple[Square, ...], places: Places, bits: int, nodes_of: NodeSource) -> LogFactors:
    """Of the product of the squares, at finite places in the source's own variable."""
    wide = wider_than(bits)
    total, errors = wide.full(len(places)), []
    for square in squares if len(places) else ():
        moved = Places(places.offsets, square.shift + square.scale * places.origin, square.scale * places.scale)
        values, error = _log_square(square, moved, bits, nodes_of)
        with wide.active():
            total = total + wide.array(values)
        errors.append(error)
    return LogFactors(total, worst_of(errors))


def _log_square(square: Square, places: Places, bits: int, nodes_of: NodeSource) -> LogFactors:
    best: LogFactors | None = None
    for arithmetic in (wider_than(bits), *(Arithmetic(bits + extra) for extra in EXTRA_BITS)):
        first, second, error, node_count = _two_matrices(square.measure, square.degree + 1, bits, arithmetic, nodes_of)
        if min(len(first), len(second)) > square.degree:
            values, difference = _compared(first, second, places)
            best = LogFactors(values, worst_of([error, InputError(min(difference, 1), CAUSE, is_final=True)]))
            if difference <= unit_roundoff(bits + AGREEING_BITS):
                return LogFactors(values, error)
        if (len(places) + node_count) * square.degree > MAX_WORK:
            break
    if best is None:
        raise TtrvizError(f"p_{square.degree} of this measure cannot be computed: its masses lie too far apart.", "k")
    return best


# Each level of nesting asks for all those within it, in any of the arithmetics. With fewer, the time would double.
@cached(limits.MAX_NESTING * (1 + len(EXTRA_BITS)))
def _two_matrices(
    parts: Parts, n: int, bits: int, arithmetic: Arithmetic, nodes_of: NodeSource
) -> tuple[JacobiMatrix, JacobiMatrix, InputError, int]:
    """Two runs, with the error of their nodes and the number of those."""
    nodes = nodes_of(parts, n, bits, arithmetic)
    fine = nodes.fine
    first = rotations_matrix(fine, fine.frame(), n)
    return first, rotations_matrix(fine.reversed(), fine.frame(SECOND_RUN_OFFSET), n), nodes.error, len(fine)


def _compared(first: JacobiMatrix, second: JacobiMatrix, places: Places) -> tuple[Array, Number]:
    """log p_k^2, and the largest difference of the two runs, relative to p_k and the polynomial before it."""
    arithmetic, blocks, worst = first.arithmetic, [], 0
    with arithmetic.active():
        log_mass = arithmetic.number(first.frame.log_mass)
        for start in range(0, len(places), BLOCK):
            own = places.only(slice(start, start + BLOCK))
            (before, p), (_, again) = _last_two(first, own), _last_two(second, own)
            size, difference = abs(p) + abs(before), abs(p - again)
            is_zero = abs(p) <= ZERO_MARGIN * np.maximum(difference, size * (len(first) * arithmetic.eps))
            blocks.append(np.where(is_zero, arithmetic.number(-math.inf), 2 * log(abs(p)) - log_mass))
            worst = max(worst, largest(difference / size))
    return np.concatenate(blocks), worst


def _last_two(matrix: JacobiMatrix, places: Places) -> tuple[Array, Array]:
    """The last two polynomials of a matrix, for the mass of its frame."""
    a, b, arithmetic = matrix.a, matrix.b, matrix.arithmetic
    y = places.in_frame(matrix.frame, arithmetic)
    rows = forward(a, b, y, arithmetic.full(len(y), 1) / b[0], stage="induced measure")
    before, p = deque(rows, maxlen=2)
    return before, p


def times_squares(own: Discretization, squares: tuple[Square, ...], bits: int, nodes_of: NodeSource) -> Discretization:
    """Nodes in the source's own variable, times the squares. Those at a zero drop out."""
    errors = [own.error]

    def multiplied(nodes: Nodes) -> Nodes:
        factors, error = log_squares(squares, Places(nodes.x, nodes.origin, Fraction(1)), bits, nodes_of)
        errors.append(error)
        wide = nodes.using(wider_than(bits))
        with wide.arithmetic.active():
            return replace(wide, log_weights=wide.log_weights + factors).only(factors > -math.inf)

    return Discretization(*own.both(multiplied), worst_of(errors))


def mass_change(
    nodes: Nodes, product: Nodes, error: Number, squares: tuple[Square, ...], bits: int, nodes_of: NodeSource
) -> Number:
    """How far the mass of the `product` of nodes and squares moves, when the nodes move by their relative `error`.

    Since p_k is orthogonal to its derivative, that is of second order, and shows only where p_k is very steep.
    """
    with nodes.arithmetic.active():
        reach = abs(nodes.origin) + fraction(abs(nodes.x).max())
    moved = nodes.moved(PLACE_MARGIN * fraction(error) * reach, Fraction(1), Fraction(0))
    again = times_squares(Discretization(moved, moved), squares, bits, nodes_of).fine
    return gmpy2.mpfr(min(abs(again.log_mass() - product.log_mass()), 1)) if len(product) and len(again) else 0
