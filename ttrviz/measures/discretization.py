"""From the parts of a measure to nodes and weights, and to moments."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import DOUBLE_BITS, Arithmetic, Array, exp, fraction, half_to_the, log, wider_than
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.core.formula.accurate import logarithms
from ttrviz.core.formula.evaluation import Points
from ttrviz.core.formula.tree import ONE, Node
from ttrviz.core.jacobi_matrix import Frame
from ttrviz.measures import given_moments
from ttrviz.measures.function import Function
from ttrviz.measures.nodes import Discretization, Nodes, joined
from ttrviz.measures.quadrature.density import Density
from ttrviz.measures.quadrature.refine import discretize_weight
from ttrviz.measures.shapes import freud_shape, is_symmetric
from ttrviz.measures.sources import Atoms, Moments, Part, Weight

Parts = tuple[Part, ...]


def discretize(parts: Parts, n: int, bits: int) -> Discretization:
    """Nodes that are right, to `bits`, for every polynomial of degree below 2n.

    Each part is resolved by itself. What is right for every part is right for their sum.
    """
    pieces = discretize_each(parts, n, bits)
    fine = joined([piece.fine for piece in pieces])
    if all(part.is_discrete for part in parts):
        refuse_too_few_points(len(fine) if len(pieces) == 1 else len(np.unique(fine.x)), n)
    coarse = fine if all(piece.coarse is piece.fine for piece in pieces) else joined([p.coarse for p in pieces])
    worst = max(pieces, key=lambda piece: (piece.doubt, piece.caveat is not None))
    return Discretization(fine, coarse, worst.doubt, worst.caveat, any(piece.final for piece in pieces))


def refuse_too_few_points(count: int, n: int) -> None:
    if count < n:
        points = f"{count:,} distinct point{'s' * (count != 1)}"
        raise TooFewCoefficients(f"This measure has {points}, so n can be at most {count:,}, not {n}.", count)


def discretize_each(parts: Parts, n: int, bits: int) -> list[Discretization]:
    """One discretization for each part that has any mass."""
    pieces, shortages = [], []
    for part in parts:
        try:
            pieces.append(_discretize_part(part, n, max(bits, DOUBLE_BITS)))
        except TooFewCoefficients as shortage:
            shortages.append(shortage)
    if shortages:
        raise min(shortages, key=lambda shortage: shortage.most)
    pieces = [piece for piece in pieces if len(piece.fine)]
    if not pieces:
        raise TtrvizError("The multiplier is zero at every point, so no mass is left.", "formula")
    return pieces


def _discretize_part(part: Part, n: int, bits: int) -> Discretization:
    source = part.source
    if isinstance(source, Weight):
        function = source.density if isinstance(source.density, Function) else None
        density = Density(
            part.tree, function, source.lo, source.hi, source.exponents, DOUBLE_BITS if function else bits
        )
        own = discretize_weight(density, n)
    elif isinstance(source, Moments):
        own = given_moments.discretize_moments(source, part.tree, n, bits)
    else:
        nodes = multiplied(atom_nodes(source, bits), part.tree, bits)
        own = Discretization(nodes, nodes)

    def placed(nodes: Nodes) -> Nodes:
        return nodes.using(wider_than(bits)).moved(part.shift, part.scale, log_factor(part, bits))

    fine = placed(own.fine)
    return replace(own, fine=fine, coarse=fine if own.coarse is own.fine else placed(own.coarse))


def atom_nodes(atoms: Atoms, bits: int) -> Nodes:
    arithmetic = wider_than(bits)
    with arithmetic.active():
        # Relative to the largest mass, the logarithms are small, and so is their rounding.
        top = float(atoms.values.max())
        log_weights = log(arithmetic.array(atoms.values) / top)
        return Nodes(arithmetic.array(atoms.x), log_weights, arithmetic, Fraction(0), _log(Fraction(top), bits))


def multiplied(nodes: Nodes, tree: Node, bits: int) -> Nodes:
    """Nodes about the origin 0, times a formula."""
    if tree == ONE:
        return nodes
    sign, magnitude, error = logarithms(tree, Points(nodes.x), nodes.arithmetic, half_to_the(bits + 2))
    faults = {"negative": (sign < 0) & (error < 0.5), "undefined": np.isnan(sign), "infinite": magnitude == math.inf}
    for what, where in faults.items():
        if where.any():
            raise TtrvizError(f"The multiplier is {what} at x = {float(nodes.x[where][0]):.6g}.", "formula")
    with nodes.arithmetic.active():
        return replace(nodes, log_weights=nodes.log_weights + magnitude).only((sign > 0) & (error < 0.5))


def _log(value: Fraction, bits: int) -> Fraction:
    with Arithmetic(bits + 64).active():
        return fraction(gmpy2.log(gmpy2.mpfr(value)))


def log_factor(part: Part, bits: int, times: Fraction = Fraction(1)) -> Fraction:
    """The logarithm of the constant that multiplies a part."""
    return _log(part.factor * times, bits) - sum(log_mass(divisor, bits) for divisor in part.divisors)


@lru_cache(maxsize=8)
def log_mass(parts: Parts, bits: int) -> Fraction:
    return discretize(parts, 1, bits).fine.log_mass()


def moments(parts: Parts, n: int, bits: int) -> Array:
    """m_0 .. m_{2n-1}, right to `bits`, in the arithmetic that is wider than that."""
    arithmetic = wider_than(bits)
    known = {part: _closed_form_moments(part, n, bits) for part in parts}
    rest = tuple(part for part in parts if known[part] is None)
    columns = [column for column in map(known.get, parts) if column is not None]
    if rest:
        # Too few points are a fault only where they are the whole measure.
        pieces = [discretize(rest, n, bits)] if rest == parts else discretize_each(rest, n, bits)
        x, log_weights = joined([piece.fine for piece in pieces]).in_frame(Frame())
        with arithmetic.active():
            terms, sums = exp(log_weights), arithmetic.full(2 * n)
            for k in range(2 * n):
                checkpoint("moments", k, 2 * n)
                sums[k] = terms.sum()
                terms *= x
        columns.append(sums)
    with arithmetic.active():
        total = np.sum(columns, axis=0)
        if is_symmetric(parts):
            total[1::2] = arithmetic.number(0)
    return total


def _closed_form_moments(part: Part, n: int, bits: int) -> Array | None:
    arithmetic = wider_than(bits)
    shape = freud_shape(part) if bits > DOUBLE_BITS and (part.shift, part.scale) == (0, 1) else None
    with arithmetic.active():
        if isinstance(part.source, Moments):
            found = arithmetic.array(np.array(given_moments.placed_moments(part, part.source, n), object))
        elif shape is not None:
            found = shape.moments(2 * n, arithmetic)
        else:
            return None
        return found * exp(arithmetic.number(log_factor(part, max(bits, DOUBLE_BITS))))
