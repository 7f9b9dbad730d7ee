"""What a measure is made of: weights, masses and other sources, each possibly moved, scaled and multiplied."""

from collections import Counter
from dataclasses import dataclass, field, replace
from fractions import Fraction
from hashlib import blake2b

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import Array, make_read_only, nearest_double
from ttrviz.core.caches import cached_property
from ttrviz.formula.formula import Formula
from ttrviz.formula.tree import ONE, Node, X, bound, number, simplified
from ttrviz.measures.function import Function
from ttrviz.measures.interval import End
from ttrviz.measures.operators import Coefficients, Spectrum


@dataclass(frozen=True)
class Weight:
    """A density on an interval. `exponents` are the powers at its ends, where the user declared them."""

    density: Formula | Function
    lo: End
    hi: End
    exponents: tuple[Fraction | None, Fraction | None] = (None, None)

    @property
    def span(self) -> tuple[float, float]:
        return self.lo.approximately, self.hi.approximately


@dataclass(frozen=True, eq=False)
class Columns:
    """Ascending x with a value at each, compared and hashed by content."""

    x: Array
    values: Array
    digest: bytes = field(init=False, repr=False)

    def __post_init__(self) -> None:
        make_read_only(*self._columns)
        digest = blake2b(self._kind.encode())
        for column in self._columns:
            digest.update(np.ascontiguousarray(column).data)
        object.__setattr__(self, "digest", digest.digest())

    @property
    def _columns(self) -> tuple[Array, ...]:
        return self.x, self.values

    @property
    def _kind(self) -> str:
        """What the columns mean, which is part of their content."""
        return "masses"

    def __hash__(self) -> int:
        return hash(self.digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Columns) and self.digest == other.digest

    @property
    def span(self) -> tuple[float, float]:
        return float(self.x[0]), float(self.x[-1])


class Atoms(Columns):
    """Positive masses at distinct points."""


@dataclass(frozen=True, eq=False)
class Table(Columns):
    """A density at the knots x, to be joined by `interpolation`.

    A piece that was cut from a table of cubics keeps their `slopes` at the knots, so that it keeps their shape.
    """

    interpolation: str
    slopes: Array | None = None

    @property
    def _columns(self) -> tuple[Array, ...]:
        return (self.x, self.values) if self.slopes is None else (self.x, self.values, self.slopes)

    @property
    def _kind(self) -> str:
        return self.interpolation


@dataclass(frozen=True)
class Lattice:
    """Masses at the integers of `span`, whose logarithms `function` gives. `centre` is one in their bulk."""

    function: Function
    span: tuple[float, float]
    centre: int

    @property
    def is_whole(self) -> bool:
        """Whether it has all the points of its distribution, so that the masses add up to 1."""
        return self.span == (self.function.lo, self.function.hi)


@dataclass(frozen=True)
class Moments:
    """m_0, m_1, ... with the uncertainty of each: half a unit in the last place of a float, or else 0."""

    values: tuple[Fraction, ...]
    uncertainties: tuple[Fraction, ...]
    span = (-np.inf, np.inf)


@dataclass(frozen=True, eq=False)
class Convolution:
    """The law of the sum of independent variables, one for each of the `terms`. Their order does not count."""

    terms: tuple["Parts", ...]

    @property
    def span(self) -> tuple[float, float]:
        los, his = zip(*map(support, self.terms))
        return sum(los), sum(his)

    @cached_property
    def _identity(self) -> frozenset[tuple["Parts", int]]:
        return frozenset(Counter(self.terms).items())

    def __hash__(self) -> int:
        return hash(self._identity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Convolution) and self._identity == other._identity


# These have no value at a point to be read off. What they offer is a Gauss rule.
Indirect = Moments | Coefficients | Spectrum | Convolution
Source = Weight | Atoms | Table | Lattice | Indirect


@dataclass(frozen=True)
class Multiplier:
    """A formula in y = shift + scale x, where x is the source's own variable."""

    formula: Formula
    shift: Fraction
    scale: Fraction

    @property
    def tree(self) -> Node:
        if (self.shift, self.scale) == (0, 1):
            return self.formula.tree
        y = simplified("sum", (number(self.shift), simplified("product", (number(self.scale), X))))
        return bound(self.formula.tree, {}, y)


@dataclass(frozen=True)
class Square:
    """p_k(y)^2, for the orthonormal polynomial of this degree of `measure`. y is as in a `Multiplier`."""

    measure: "Parts"
    degree: int
    shift: Fraction
    scale: Fraction


@dataclass(frozen=True)
class Part:
    """A source times its `multipliers`, `squares` and `factor`, over the masses of its `divisors`, and then moved
    to shift + scale x.

    Nothing is multiplied out, so a derived measure is exact at any precision.
    """

    source: Source
    factor: Fraction = Fraction(1)
    shift: Fraction = Fraction(0)
    scale: Fraction = Fraction(1)
    multipliers: tuple[Multiplier, ...] = ()
    divisors: tuple[tuple["Part", ...], ...] = ()
    squares: tuple[Square, ...] = ()

    def __post_init__(self) -> None:
        what = "pieces inside this measure's repeated normalizations, convolutions and induced measures"
        limits.at_most(self.size, limits.MAX_NESTED_PIECES, what)
        limits.at_most(self.depth, limits.MAX_NESTING, "levels of measures within measures")

    @property
    def inner_parts(self) -> list["Part"]:
        """Those of the other measures that this part refers to."""
        terms = self.source.terms if isinstance(self.source, Convolution) else ()
        measures = (*self.divisors, *terms, *(square.measure for square in self.squares))
        return [part for measure in measures for part in measure]

    @cached_property
    def size(self) -> int:
        """How many parts this one holds, itself included."""
        return 1 + sum(part.size for part in self.inner_parts)

    @cached_property
    def depth(self) -> int:
        return 1 + max((part.depth for part in self.inner_parts), default=0)

    @property
    def added_degree(self) -> int:
        """How many more coefficients of the source are needed because of the squares."""
        return sum(square.degree for square in self.squares)

    @cached_property
    def tree(self) -> Node:
        """Every formula that multiplies the source, its own among them."""
        own = self.formula.tree if self.formula else ONE
        return simplified("product", (own, *(multiplier.tree for multiplier in self.multipliers)))

    @property
    def formula(self) -> Formula | None:
        """The source's own formula, if it is a weight that has one."""
        source = self.source
        return source.density if isinstance(source, Weight) and isinstance(source.density, Formula) else None

    @property
    def is_from_function(self) -> bool:
        """Whether its values come from Python code, and so are only doubles."""
        source = self.source
        if isinstance(source, Convolution):
            return any(part.is_from_function for term in source.terms for part in term)
        if isinstance(source, Spectrum):
            return source.is_code
        return isinstance(source, Weight | Lattice) and self.formula is None

    @property
    def is_moved(self) -> bool:
        return (self.shift, self.scale) != (0, 1)

    @property
    def is_discrete(self) -> bool:
        """Whether its source lists point masses."""
        return isinstance(self.source, Atoms | Lattice)

    @property
    def is_indirect(self) -> bool:
        return isinstance(self.source, Indirect)

    @property
    def has_only_masses(self) -> bool:
        """Whether it is known to consist of point masses, listed or not."""
        if isinstance(self.source, Convolution):
            return all(part.has_only_masses for term in self.source.terms for part in term)
        return self.is_discrete or isinstance(self.source, Spectrum)

    @property
    def unplaced(self) -> "Part":
        """The source with all that shapes it, in its own variable and without any constant."""
        return Part(self.source, multipliers=self.multipliers, squares=self.squares)

    @property
    def span(self) -> tuple[float, float]:
        lo, hi = sorted(float(self.placed(end)) for end in self.source.span)
        return lo, hi

    def placed(self, x: Array | float) -> Array:
        """Where a point of the source lies in the measure, in doubles."""
        return np.asarray(nearest_double(self.shift) + nearest_double(self.scale) * x)[()]

    def in_source(self, x: Array) -> Array:
        """The inverse of `placed`."""
        return (x - nearest_double(self.shift)) / nearest_double(self.scale)


Parts = tuple[Part, ...]


def merged(parts: Parts) -> Parts:
    """The parts, with masses at different points joined where nothing else differs: many masses are one piece."""
    kept: list[Part] = []
    for part in parts:
        for index, other in enumerate(kept):
            if (union := _union_of_masses(other, part)) is not None:
                kept[index] = union
                break
        else:
            kept.append(part)
    return tuple(kept)


def _union_of_masses(first: Part, second: Part) -> Part | None:
    old, new = first.source, second.source
    if not (isinstance(old, Atoms) and isinstance(new, Atoms) and replace(second, source=old) == first):
        return None
    x = np.r_[old.x, new.x]
    order = np.argsort(x, kind="stable")
    if not np.diff(x[order]).all():
        # Adding two masses at one point would round them.
        return None
    return replace(first, source=Atoms(x[order], np.r_[old.values, new.values][order]))


def normalized(parts: Parts) -> Parts:
    """The parts over their total mass."""
    before = tuple(replace(part, divisors=part.divisors[:-1]) for part in parts)
    if all(part.divisors[-1:] == (before,) for part in parts):
        return parts
    return tuple(replace(part, divisors=(*part.divisors, parts)) for part in parts)


def support(parts: Parts) -> tuple[float, float]:
    """The smallest interval that holds every part."""
    spans = [part.span for part in parts]
    return min(lo for lo, _ in spans), max(hi for _, hi in spans)
