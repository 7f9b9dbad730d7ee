"""From the parts of a measure to nodes and weights. Only here do a shift, a factor and squares reach them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, Arithmetic, exact_log, unit_roundoff, wider_than
from ttrviz.core.caches import cached
from ttrviz.core.errors import NoMass, TooFewCoefficients, counted
from ttrviz.core.nodes import Nodes, joined
from ttrviz.core.places import Places
from ttrviz.measures.part import Part, Parts, sources_within
from ttrviz.measures.squares import (
    EXTRA_BITS,
    MAX_WORK,
    PLACE_MARGIN,
    LogFactors,
    log_squares,
    mass_change,
    times_squares,
)
from ttrviz.quadrature.discretization import Discretization, InputError, rule_size_for, summed, worst_of
from ttrviz.quadrature.matrices.convolution import distinct_count

ROUGH_RULE = "The polynomial of this induced measure needs more digits of its masses' places than could be had."

# For some parts, fewer nodes that have the same first 2n moments as the part's source.
Substitutes = Mapping[Part, Discretization]


def discretize(
    parts: Parts, n: int, bits: int, substitutes: Substitutes | None = None, degree: int | None = None
) -> Discretization:
    """At least n nodes that are right, to `bits`, for every polynomial up to `degree`, which is by default 2n - 1.

    Each part is resolved by itself. What is right for every part is right for their sum.
    """
    whole = summed(exact_to(parts, 2 * n - 1 if degree is None else degree, bits, substitutes))
    if all(part.source.is_discrete for part in parts):
        _refuse_too_few_points(len(whole.fine) if len(parts) == 1 else _distinct_count(whole.fine), n)
    elif all(part.source.has_only_masses for part in parts):
        _refuse_too_few_points(distinct_count(whole.fine), n)
    return whole


def _distinct_count(nodes: Nodes) -> int:
    x = nodes.x[np.argsort(nodes.x)]
    return 1 + int((x[1:] != x[:-1]).sum())


def _refuse_too_few_points(count: int, n: int) -> None:
    if count < n:
        points = counted(count, "distinct point")
        message = f"This measure has {points}, so n can be at most {count:,}, not {n}."
        raise TooFewCoefficients(message, count, f"This measure has {points}.")


def discretize_each(parts: Parts, n: int, bits: int) -> list[Discretization]:
    return exact_to(parts, 2 * n - 1, bits)


def exact_to(parts: Parts, degree: int, bits: int, substitutes: Substitutes | None = None) -> list[Discretization]:
    """One discretization for each part that has any mass."""
    bits = max(bits, DOUBLE_BITS)
    pieces, shortages = [], []
    done: dict[Part, Discretization] = {}
    for part in parts:
        try:
            own = (substitutes or {}).get(part) or _mirrored(part, done, bits) or _own(part, degree, bits)
            done[part] = own
            pieces.append(_placed(own, part, bits))
        except TooFewCoefficients as shortage:
            shortages.append(shortage)
    if shortages:
        raise min(shortages, key=lambda shortage: shortage.most)
    pieces = [piece for piece in pieces if len(piece.fine)]
    if not pieces:
        raise NoMass
    return pieces


def discretize_any(parts: Parts, n: int, bits: int) -> list[Discretization]:
    """The same for some of a measure's parts, which may be none, or have no mass."""
    try:
        return discretize_each(parts, n, bits)
    except NoMass:
        return []


def own_nodes(part: Part, degree: int) -> Discretization:
    """In doubles, those of the source times its multipliers and squares, in the source's own variable."""
    return exact_to((part.unplaced,), degree, DOUBLE_BITS)[0]


def _mirrored(part: Part, done: dict[Part, Discretization], bits: int) -> Discretization | None:
    """Of two bands that mirror each other, only the first is resolved."""
    for other, nodes in done.items():
        is_alike = not (part.squares or other.squares) and part.tree == other.tree
        if is_alike and part.source.is_mirror_image(part.tree, other.source, bits):
            return nodes.reflected()
    return None


def _own(part: Part, degree: int, bits: int) -> Discretization:
    """The nodes of a part before it is moved and scaled."""
    added = part.added_degree
    try:
        if part.squares and part.source.is_indirect:
            return _induced_rule(part, degree + 2 * added, bits)
        own = part.source.nodes(part.tree, degree + 2 * added, bits)
    except TooFewCoefficients as shortage:
        raise with_fewer(shortage, added, "The induced measure's polynomial") from None
    return with_squares(own, part, bits)


def with_squares(own: Discretization, part: Part, bits: int = DOUBLE_BITS) -> Discretization:
    return times_squares(own, part.squares, bits, polynomial_nodes) if part.squares else own


def _induced_rule(part: Part, degree: int, bits: int) -> Discretization:
    """A Gauss rule times the squares. They magnify the error of an isolated node, which may then need more bits."""
    n = rule_size_for(degree)
    has_matrix = any(source.is_iterated for source in sources_within((part,)))
    for own_bits in (bits, *(bits + extra for extra in EXTRA_BITS)):
        rule = part.source.nodes(part.tree, degree, own_bits)
        found = times_squares(replace(rule, error=InputError()), part.squares, own_bits, polynomial_nodes)
        error = worst_of([rule.error, found.error])
        # An error that the rule and the squares share does no harm. Runs of Lanczos's method share it only in doubles.
        is_shared = not has_matrix or min(rule.error.size, found.error.size) >= DOUBLE.eps
        place_error = wider_than(own_bits).eps + (0 if is_shared else error.size)
        change = mass_change(rule.fine, found.fine, place_error, part.squares, own_bits, polynomial_nodes)
        # Where it is not steep, a polynomial's slope is up to n^2 times its size.
        if change <= max(unit_roundoff(bits), PLACE_MARGIN * n**2 * place_error):
            return replace(found, error=error)
        is_stuck_in_doubles = place_error > unit_roundoff(own_bits - DOUBLE_BITS)
        if is_stuck_in_doubles or len(rule.fine) * n > MAX_WORK:
            break
    return replace(found, error=worst_of([error, InputError(change, ROUGH_RULE, is_final=True)]))


def with_fewer(shortage: TooFewCoefficients, used: int, user: str) -> TooFewCoefficients:
    """The refusal for a product, of which a polynomial factor uses up some coefficients."""
    if not used:
        return shortage
    most, cause = max(shortage.most - used, 0), f"{shortage.cause} {user} uses up {counted(used, 'coefficient')}."
    return TooFewCoefficients(f"{cause} So n can be at most {most:,}.", most, cause)


def polynomial_nodes(parts: Parts, n: int, bits: int, arithmetic: Arithmetic) -> Discretization:
    """Nodes that fix p_{n-1}. They are placed in `arithmetic`, so that a mass keeps all the digits of its place."""
    pieces = []
    for part in parts:
        # A Gauss rule that stands in for a source must have the digits too.
        own_bits = max(arithmetic.bits, bits) if part.source.is_indirect and arithmetic.precise else bits
        own = _own(part, 2 * n - 2, own_bits)
        fine = own.fine.using(arithmetic).moved(part.shift, part.scale, log_factor(part, bits))
        pieces.append(Discretization(fine, fine, own.error))
    return summed(pieces)


def log_squares_at(part: Part, places: Places) -> LogFactors:
    """The logarithm of the squares of an induced part, at finite places in its source's own variable."""
    return log_squares(part.squares, places, DOUBLE_BITS, polynomial_nodes)


def _placed(own: Discretization, part: Part, bits: int) -> Discretization:
    """The nodes of a part's source, moved and scaled as the part says."""
    return own.changed(
        lambda nodes: nodes.using(wider_than(bits)).moved(part.shift, part.scale, log_factor(part, bits))
    )


def log_factor(part: Part, bits: int, times: Fraction = Fraction(1)) -> Fraction:
    """The logarithm of the constant that multiplies a part."""
    return exact_log(part.factor * times, bits) - sum(log_mass(divisor, bits) for divisor in part.divisors)


@cached(8)
def log_mass(parts: Parts, bits: int) -> Fraction:
    """The logarithm of the total mass."""
    substitutes = reduced_chunks(parts, 1, bits, lambda part, chunk: _as_one_node(chunk))
    try:
        pieces = exact_to(parts, 1, bits, substitutes)
    except TooFewCoefficients:
        # A tail that is too heavy for a mean may yet have a mass.
        pieces = exact_to(parts, 0, bits, substitutes)
    return joined([piece.fine for piece in pieces]).log_mass()


def _as_one_node(chunk: Discretization) -> Discretization:
    """One node with the mass of all."""
    nodes = chunk.fine
    if not len(nodes):
        return chunk
    one = replace(nodes.only(slice(1)), log_weights=0 * nodes.x[:1], level=nodes.log_mass())
    return Discretization(one, one)


def reduced_chunks(
    parts: Parts, n: int, bits: int, reduced: Callable[[Part, Discretization], Discretization]
) -> Substitutes:
    """For each part of very many masses, what is left when they are reduced a chunk at a time."""
    by_part = {part: part.source.chunks(part.tree, n, max(bits, DOUBLE_BITS)) for part in parts if not part.squares}
    return {part: summed([reduced(part, each) for each in chunks]) for part, chunks in by_part.items() if chunks}
