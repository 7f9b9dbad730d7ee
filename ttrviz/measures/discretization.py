"""From the parts of a measure to nodes and weights, and to moments."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import gmpy2
import numpy as np

from ttrviz.core.arithmetic import DOUBLE_BITS, Arithmetic, Array, exp, fraction, log, wider_than
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.core.formula.tree import Node
from ttrviz.core.jacobi_matrix import Frame
from ttrviz.measures import given_moments
from ttrviz.measures.function import Function
from ttrviz.measures.lattices import discretize_lattice
from ttrviz.measures.nodes import Discretization, Nodes, joined, multiplied
from ttrviz.measures.quadrature.density import Density
from ttrviz.measures.quadrature.refine import discretize_weight
from ttrviz.measures.shapes import freud_shape, is_symmetric
from ttrviz.measures.sources import Atoms, Lattice, Moments, Part, Table, Weight
from ttrviz.measures.tables import discretize_table

Parts = tuple[Part, ...]
# Replaces nodes by fewer that have the same first 2n moments.
Shortener = Callable[[Discretization], Discretization]

# A chunk of masses fits the processor's cache, yet has enough points that Stieltjes is stable on it.
LEAST_CHUNK = 2**14
MOST_CHUNK = 2**20


def discretize(parts: Parts, n: int, bits: int, shorten: Shortener | None = None) -> Discretization:
    """Nodes that are right, to `bits`, for every polynomial of degree below 2n.

    Each part is resolved by itself. What is right for every part is right for their sum. Very many
    masses are taken a chunk at a time if there is a way to `shorten` each chunk.
    """
    whole = summed(discretize_each(parts, n, bits, shorten))
    if all(part.is_discrete for part in parts):
        refuse_too_few_points(len(whole.fine) if len(parts) == 1 else len(np.unique(whole.fine.x)), n)
    return whole


def summed(pieces: list[Discretization]) -> Discretization:
    fine = joined([piece.fine for piece in pieces])
    coarse = fine if all(piece.coarse is piece.fine for piece in pieces) else joined([p.coarse for p in pieces])
    worst = max(pieces, key=lambda piece: (piece.doubt, piece.caveat is not None))
    return Discretization(fine, coarse, worst.doubt, worst.caveat, any(piece.final for piece in pieces))


def refuse_too_few_points(count: int, n: int) -> None:
    if count < n:
        points = f"{count:,} distinct point{'s' * (count != 1)}"
        raise TooFewCoefficients(f"This measure has {points}, so n can be at most {count:,}, not {n}.", count)


def discretize_each(parts: Parts, n: int, bits: int, shorten: Shortener | None = None) -> list[Discretization]:
    """One discretization for each part that has any mass."""
    pieces, shortages = [], []
    for part in parts:
        try:
            pieces.append(_discretize_part(part, n, max(bits, DOUBLE_BITS), shorten))
        except TooFewCoefficients as shortage:
            shortages.append(shortage)
    if shortages:
        raise min(shortages, key=lambda shortage: shortage.most)
    pieces = [piece for piece in pieces if len(piece.fine)]
    if not pieces:
        raise TtrvizError("The multiplier is zero at every point, so no mass is left.", "formula")
    return pieces


def _discretize_part(part: Part, n: int, bits: int, shorten: Shortener | None) -> Discretization:
    source = part.source
    if isinstance(source, Weight):
        function = source.density if isinstance(source.density, Function) else None
        density = Density(
            part.tree, function, source.lo, source.hi, source.exponents, DOUBLE_BITS if function else bits
        )
        own = discretize_weight(density, n)
    elif isinstance(source, Moments):
        own = given_moments.discretize_moments(source, part.tree, n, bits)
    elif isinstance(source, Table):
        own = discretize_table(source, part.tree, n, bits)
    elif isinstance(source, Lattice):
        own = discretize_lattice(source, part.tree, n, bits)
    else:
        own = _discretize_atoms(source, part.tree, n, bits, shorten)

    def placed(nodes: Nodes) -> Nodes:
        return nodes.using(wider_than(bits)).moved(part.shift, part.scale, log_factor(part, bits))

    fine = placed(own.fine)
    return replace(own, fine=fine, coarse=fine if own.coarse is own.fine else placed(own.coarse))


def _discretize_atoms(atoms: Atoms, tree: Node, n: int, bits: int, shorten: Shortener | None) -> Discretization:
    arithmetic, count = wider_than(bits), len(atoms.x)
    chunks = max(1, count // min(max(LEAST_CHUNK, 8 * n * n), MOST_CHUNK)) if shorten else 1
    pieces = []
    for k in range(chunks):
        checkpoint("reducing the points", k, chunks)
        chosen = slice(k * count // chunks, (k + 1) * count // chunks)
        with arithmetic.active():
            # Relative to the largest mass, the logarithms are small, and so is their rounding.
            top = float(atoms.values[chosen].max())
            log_weights = log(arithmetic.array(atoms.values[chosen]) / top)
            nodes = Nodes(arithmetic.array(atoms.x[chosen]), log_weights, arithmetic, level=_log(Fraction(top), bits))
        nodes = multiplied(nodes, tree, bits)
        piece = Discretization(nodes, nodes)
        if len(nodes):
            pieces.append(shorten(piece) if shorten and chunks > 1 and len(nodes) > 2 * n else piece)
    return summed(pieces) if pieces else piece


def _log(value: Fraction, bits: int) -> Fraction:
    with Arithmetic(bits + 64).active():
        return fraction(gmpy2.log(gmpy2.mpfr(value)))


def log_factor(part: Part, bits: int, times: Fraction = Fraction(1)) -> Fraction:
    """The logarithm of the constant that multiplies a part."""
    return _log(part.factor * times, bits) - sum(log_mass(divisor, bits) for divisor in part.divisors)


@lru_cache(maxsize=8)
def log_mass(parts: Parts, bits: int) -> Fraction:
    return joined([piece.fine for piece in discretize_each(parts, 1, bits, _merged)]).log_mass()


def _merged(chunk: Discretization) -> Discretization:
    """One node with the mass of all."""
    nodes = chunk.fine
    one = replace(nodes.only(slice(1)), log_weights=0 * nodes.x[:1], level=nodes.log_mass())
    return Discretization(one, one)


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
