"""The monomial moments of a measure: in closed form where they have one, and otherwise as sums over its nodes."""

import math
import operator
from fractions import Fraction
from functools import partial, reduce

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import DOUBLE_BITS, Arithmetic, Array, exp, wider_than
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.jacobi.matrix import Frame
from ttrviz.core.nodes import Nodes
from ttrviz.measures.nodes import discretize, discretize_each, log_factor
from ttrviz.measures.part import Part, Parts
from ttrviz.measures.shapes import Freud, freud_shape, is_symmetric
from ttrviz.quadrature.discretization import InputError, summed
from ttrviz.quadrature.matrices.chebyshev import settled_coefficients

# A Freud weight's moments follow from Gamma(z + 1) = z Gamma(z) if that takes no more factors than this.
MAX_GAMMA_STEPS = 64


def moments(parts: Parts, n: int, bits: int, needs_n_points: bool = True) -> tuple[Array, InputError]:
    """m_0 .. m_{2n-1}, right to `bits` and held in the arithmetic that is wider than that, and their error."""
    arithmetic, error = wider_than(bits), InputError()
    known = {part: _closed_form_moments(part, n, bits) for part in parts}
    rest = tuple(part for part in parts if known[part] is None)
    columns = [column for column in map(known.get, parts) if column is not None]
    if rest:
        # Too few points are a fault only where they are the whole measure.
        is_whole = needs_n_points and rest == parts
        nodes = discretize(rest, n, bits) if is_whole else summed(discretize_each(rest, n, bits))
        columns.append(_power_sums(nodes.fine, 2 * n))
        error = nodes.error
    with arithmetic.active():
        total = reduce(operator.add, columns)
        if is_symmetric(parts):
            total[1::2] = arithmetic.number(0)
    return total, error


def _power_sums(nodes: Nodes, count: int) -> Array:
    x, log_weights = nodes.in_frame(Frame())
    with nodes.arithmetic.active():
        terms, sums = exp(log_weights), nodes.arithmetic.full(count)
        for k in range(count):
            checkpoint("moments", k, count)
            sums[k] = terms.sum()
            terms = terms * x
    return sums


def _closed_form_moments(part: Part, n: int, bits: int) -> Array | None:
    arithmetic = wider_than(bits)
    # In doubles the nodes are quick and are needed anyway; with more bits they take seconds.
    shape = freud_shape(part) if bits > DOUBLE_BITS and not part.is_moved else None
    with arithmetic.active():
        if not part.squares and (exact := part.source.exact_moments(part.tree, 2 * n)) is not None:
            found = arithmetic.array(np.array(_moved(exact, part), object))
        elif shape is not None:
            found = freud_moments(shape, 2 * n, arithmetic)
        else:
            return None
        return found * exp(arithmetic.number(log_factor(part, max(bits, DOUBLE_BITS))))


def _moved(moments: list[Fraction], part: Part) -> list[Fraction]:
    scaled = [moment * part.scale**k for k, moment in enumerate(moments)]
    if not part.shift:
        return scaled
    return [
        sum((math.comb(k, j) * part.shift ** (k - j) * scaled[j] for j in range(k + 1)), Fraction(0))
        for k in range(len(scaled))
    ]


def freud_moments(shape: Freud, count: int, arithmetic: Arithmetic) -> Array:
    """m_k = c Gamma(z) / rate^z with z = (k + 1 + rho) / alpha. `arithmetic` is active, and of gmpy2 numbers."""
    # On the whole line, odd moments vanish and even ones count both halves.
    stride = 1 if shape.half else 2
    front = arithmetic.number(shape.height * stride / shape.alpha)
    # From m_{k - lag} to m_k, z grows by a whole number.
    lag = math.lcm(shape.alpha.numerator, stride)
    rate, found = arithmetic.number(shape.rate), arithmetic.full(count)
    for k in range(0, count, stride):
        checkpoint("moments", k, count)
        z = (k + 1 + shape.rho) / shape.alpha
        if k >= lag and shape.alpha.denominator <= MAX_GAMMA_STEPS:
            rising = math.prod((z - j) / shape.rate for j in range(1, int(lag / shape.alpha) + 1))
            found[k] = found[k - lag] * arithmetic.number(rising)
        else:
            found[k] = front * gmpy2.gamma(arithmetic.number(z)) / rate ** arithmetic.number(z)
    return found


def freud_coefficients(shape: Freud, n: int, bits: int) -> tuple[Array, Array] | None:
    """The monic (alpha, beta) of a Freud weight from its moments, or None if no precision gives them."""
    return settled_coefficients(partial(freud_moments, shape, 2 * n), n, bits)
