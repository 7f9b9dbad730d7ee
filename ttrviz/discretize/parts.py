"""From the parts of a measure to nodes and weights. This is the entry to the package."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, DOUBLE_BITS, Arithmetic, exact_log, unit_roundoff, wider_than
from ttrviz.core.caches import cached
from ttrviz.core.errors import NoMass, TooFewCoefficients, counted
from ttrviz.core.nodes import Nodes, joined
from ttrviz.core.places import Places
from ttrviz.discretize import convolution
from ttrviz.discretize.adaptive.density import Density
from ttrviz.discretize.adaptive.refine import discretize_weight
from ttrviz.discretize.discretization import Discretization, InputError, summed, worst_of
from ttrviz.discretize.distributions import discretize_distribution
from ttrviz.discretize.given_moments import discretize_moments
from ttrviz.discretize.lattices import discretize_lattice
from ttrviz.discretize.masses import chunk_count, chunks, discretize_masses
from ttrviz.discretize.multipliers import nodes_for_multiplier, rule_times
from ttrviz.discretize.operators import discretize_operator
from ttrviz.discretize.squares import (
    EXTRA_BITS,
    MAX_WORK,
    PLACE_MARGIN,
    LogFactors,
    log_squares,
    mass_change,
    times_squares,
)
from ttrviz.discretize.tables import discretize_table
from ttrviz.formula.tree import Node
from ttrviz.measures.function import Function
from ttrviz.measures.operators import Spectrum
from ttrviz.measures.sources import Atoms, Convolution, Lattice, Moments, Part, Parts, Source, Table, Weight

ROUGH_RULE = "The polynomial of this induced measure needs more digits of its masses' places than could be had."

# For some parts, fewer nodes that have the same first 2n moments as the part's source.
Substitutes = Mapping[Part, Discretization]


def discretize(
    parts: Parts, n: int, bits: int, substitutes: Substitutes | None = None, has_last_a: bool = True
) -> Discretization:
    """Nodes that are right, to `bits`, for every polynomial of degree below 2n.

    Each part is resolved by itself. What is right for every part is right for their sum. Without `has_last_a`,
    a weight or a lattice need not have the moment of degree 2n - 1.
    """
    whole = summed(discretize_each(parts, n, bits, substitutes, has_last_a))
    if all(part.is_discrete for part in parts):
        _refuse_too_few_points(len(whole.fine) if len(parts) == 1 else _distinct_count(whole.fine), n)
    elif all(part.has_only_masses for part in parts):
        _refuse_too_few_points(convolution.distinct_count(whole.fine), n)
    return whole


def _distinct_count(nodes: Nodes) -> int:
    x = nodes.x[np.argsort(nodes.x)]
    return 1 + int((x[1:] != x[:-1]).sum())


def _refuse_too_few_points(count: int, n: int) -> None:
    if count < n:
        points = counted(count, "distinct point")
        message = f"This measure has {points}, so n can be at most {count:,}, not {n}."
        raise TooFewCoefficients(message, count, f"This measure has {points}.")


def discretize_each(
    parts: Parts, n: int, bits: int, substitutes: Substitutes | None = None, has_last_a: bool = True
) -> list[Discretization]:
    """One discretization for each part that has any mass."""
    bits = max(bits, DOUBLE_BITS)
    pieces, shortages = [], []
    weights: dict[Density, Discretization] = {}
    for part in parts:
        try:
            own = (substitutes or {}).get(part) or _own(part, n, bits, has_last_a, weights)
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


def _own(part: Part, n: int, bits: int, has_last_a: bool, weights: dict[Density, Discretization]) -> Discretization:
    """The nodes of a part before it is moved and scaled. `weights` has those that are already resolved."""
    added = part.added_degree
    try:
        if part.squares and part.is_indirect:
            return _induced_rule(part, n + added, bits, has_last_a)
        if isinstance(part.source, Weight):
            density = replace(density_of(part.source, part.tree, bits), has_last_a=has_last_a)
            own = _discretize_or_mirror(density, n + added, weights)
        else:
            own = _discretize_data(part, n + added, bits, has_last_a)
    except TooFewCoefficients as shortage:
        raise _with_fewer(shortage, added, "The induced measure's polynomial") from None
    return times_squares(own, part.squares, bits, polynomial_nodes) if part.squares else own


def _induced_rule(part: Part, n: int, bits: int, has_last_a: bool) -> Discretization:
    """A Gauss rule times the squares. They magnify the error of an isolated node, which may then need more bits."""
    has_matrix = any(isinstance(source, Spectrum) for source in sources_within((part,)))
    for own_bits in (bits, *(bits + extra for extra in EXTRA_BITS)):
        rule = _discretize_data(part, n, own_bits, has_last_a)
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


def sources_within(parts: Iterable[Part]) -> Iterator[Source]:
    """Those of the parts, and of the measures that they refer to."""
    for part in parts:
        yield part.source
        yield from sources_within(part.inner_parts)


def _with_fewer(shortage: TooFewCoefficients, used: int, user: str) -> TooFewCoefficients:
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
        own_bits = max(arithmetic.bits, bits) if part.is_indirect and arithmetic.precise else bits
        own = _own(part, n, own_bits, False, {})
        fine = own.fine.using(arithmetic).moved(part.shift, part.scale, log_factor(part, bits))
        pieces.append(Discretization(fine, fine, own.error))
    return summed(pieces)


def log_squares_at(part: Part, places: Places) -> LogFactors:
    """The logarithm of the squares of an induced part, at finite places in its source's own variable."""
    return log_squares(part.squares, places, DOUBLE_BITS, polynomial_nodes)


def density_of(weight: Weight, tree: Node, bits: int) -> Density:
    function = weight.density if isinstance(weight.density, Function) else None
    return Density(tree, function, weight.lo, weight.hi, weight.exponents, DOUBLE_BITS if function else bits)


def _discretize_or_mirror(density: Density, n: int, done: dict[Density, Discretization]) -> Discretization:
    """Of two bands that mirror each other, only the first is resolved. `done` gains this one."""
    if density.function is not None and density.function.distribution is not None:
        return discretize_distribution(density, n)
    mirror = next((other for other in done if density.mirrors(other)), None)
    done[density] = discretize_weight(density, n) if mirror is None else done[mirror].reflected()
    return done[density]


def _discretize_data(part: Part, n: int, bits: int, has_last_a: bool) -> Discretization:
    """A source that is no weight, times its multipliers, in the source's own variable."""
    source = part.source
    assert not isinstance(source, Weight)
    if isinstance(source, Moments):
        return discretize_moments(source, part.tree, n, bits)
    if isinstance(source, Table):
        return discretize_table(source, part.tree, n, bits)
    if isinstance(source, Lattice):
        return discretize_lattice(source, part.tree, n, bits, has_last_a)
    if isinstance(source, Atoms):
        return discretize_masses(source, part.tree, bits)
    extra = nodes_for_multiplier(part)
    try:
        if isinstance(source, Convolution):
            own = _discretize_convolution(source, n + extra, bits, has_last_a)
        else:
            own = discretize_operator(source, n + extra, bits)
    except TooFewCoefficients as shortage:
        raise _with_fewer(shortage, extra, "The multiplier") from None
    return rule_times(own, part.tree, bits)


@cached(4)
def _discretize_convolution(source: Convolution, n: int, bits: int, has_last_a: bool) -> Discretization:
    convolution.refuse_too_long(n)
    terms = (summed(discretize_each(term, n, bits, has_last_a=has_last_a)) for term in source.terms)
    return convolution.convolved(terms, n, has_last_a)


def _placed(own: Discretization, part: Part, bits: int) -> Discretization:
    """The nodes of a part's source, moved and scaled as the part says."""

    def moved(nodes: Nodes) -> Nodes:
        return nodes.using(wider_than(bits)).moved(part.shift, part.scale, log_factor(part, bits))

    fine = moved(own.fine)
    return replace(own, fine=fine, coarse=fine if own.coarse is own.fine else moved(own.coarse))


def log_factor(part: Part, bits: int, times: Fraction = Fraction(1)) -> Fraction:
    """The logarithm of the constant that multiplies a part."""
    return exact_log(part.factor * times, bits) - sum(log_mass(divisor, bits) for divisor in part.divisors)


@cached(8)
def log_mass(parts: Parts, bits: int) -> Fraction:
    """The logarithm of the total mass."""
    substitutes = {
        part: summed([_as_one_node(chunk) for chunk in chunks(part, 1, bits)])
        for part in parts
        if chunk_count(part, 1) > 1
    }
    try:
        pieces = discretize_each(parts, 1, bits, substitutes)
    except TooFewCoefficients:
        # A tail that is too heavy for a mean may yet have a mass.
        pieces = discretize_each(parts, 1, bits, substitutes, has_last_a=False)
    return joined([piece.fine for piece in pieces]).log_mass()


def _as_one_node(chunk: Discretization) -> Discretization:
    """One node with the mass of all."""
    nodes = chunk.fine
    if not len(nodes):
        return chunk
    one = replace(nodes.only(slice(1)), log_weights=0 * nodes.x[:1], level=nodes.log_mass())
    return Discretization(one, one)
