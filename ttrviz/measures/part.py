"""What a measure is made of: sources, each possibly moved, scaled and multiplied. `sources/` has the kinds."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, ClassVar, TypeVar

import numpy as np

from ttrviz.core import limits
from ttrviz.core.arithmetic import Array, nearest_double
from ttrviz.core.caches import cached_property
from ttrviz.core.errors import TtrvizError
from ttrviz.formula.formula import Formula
from ttrviz.formula.tree import ONE, Node, X, bound, number, simplified
from ttrviz.quadrature.discretization import Discretization, InputError, Rows
from ttrviz.quadrature.interval import End, interval
from ttrviz.quadrature.piece import Listed, Piece
from ttrviz.quadrature.poles.cells import CellRequest, CellSets
from ttrviz.quadrature.terms import FunctionValues, TermSets

# An object of a saved measure's JSON.
Entry = dict[str, Any]


class Source(ABC):
    """A kind of measure says here what it can do. Whatever it leaves out is refused, by name.

    A source is immutable and hashable. It works in its own variable, and leaves a part's shift and factor to others.
    """

    # Whether it tells its density at any point, or else lists its point masses.
    has_density: ClassVar[bool] = False
    is_discrete: ClassVar[bool] = False
    # Whether its nodes come from an iteration, of which no two runs agree beyond doubles.
    is_iterated: ClassVar[bool] = False
    # What is added to a refusal, if there is a way round it.
    advice: ClassVar[str] = ""

    @property
    @abstractmethod
    def words(self) -> str:
        """Such as "3 point masses"."""

    @abstractmethod
    def nodes(self, multiplier: Node, degree: int, bits: int) -> Discretization:
        """Of the source times a formula: right, to `bits`, for every polynomial up to this degree."""

    def refusal(self, what: str) -> TtrvizError:
        return TtrvizError(f"This measure ({self.words}) does not tell its {what}. {self.advice}".strip())

    # What its form tells. Each default claims nothing.

    @property
    def span(self) -> tuple[float, float]:
        """An interval that holds it."""
        return -math.inf, math.inf

    @property
    def interval(self) -> tuple[End, End]:
        """The same, exactly."""
        return interval(*self.span)

    @property
    def latex(self) -> str:
        return rf"\text{{({self.words})}}"

    @property
    def is_symbolic(self) -> bool:
        """Whether the symbols in its `latex` stand as well for what any factor or move makes of it."""
        return False

    @property
    def formula(self) -> Formula | None:
        """Its density, if that is one."""
        return None

    @property
    def inner_measures(self) -> tuple["Parts", ...]:
        return ()

    @property
    def is_indirect(self) -> bool:
        """Whether it has no value at a point to be read off."""
        return not (self.has_density or self.is_discrete)

    @property
    def has_only_masses(self) -> bool:
        return self.is_discrete

    @property
    def has_finitely_many_points(self) -> bool:
        return self.has_only_masses and bool(np.isfinite(self.span).all())

    @property
    def is_even(self) -> bool:
        return False

    @property
    def is_from_function(self) -> bool:
        """Whether its values come from Python code, and so are only doubles."""
        return False

    @property
    def why_no_more_digits(self) -> str:
        """The end of a sentence, if it was given with a limited number."""
        return ""

    def work(self, n: int, bits: int) -> float:
        """About the operations that n coefficients take."""
        return n * n

    # The operations. A `part` is this source with its multipliers and squares.

    def entry(self, indexes_of: Callable[["Parts"], list[int]]) -> Entry:
        """What is saved of it. `indexes_of` lists a measure that it refers to."""
        raise TtrvizError(f"This measure ({self.words}) cannot be saved. Save its coefficients instead.")

    def integral_terms(self, part: "Part", f: FunctionValues, n: int) -> TermSets:
        """For the integrals of f times polynomials of degree below n. `term_sets` makes them of nodes."""
        raise self.refusal("integrals")

    def cauchy_cells(self, part: "Part", request: CellRequest) -> CellSets:
        raise self.refusal("Cauchy integrals")

    def distribution(self, part: "Part", smallest_share: float) -> Piece:
        """Each tail must be right relative to itself, down to this share of the mass."""
        raise self.refusal("distribution function")

    def density_at(self, x: Array) -> tuple[Array, InputError]:
        """For a source that has to work for it. `signed_log_density` is for one that `has_density`."""
        raise self.refusal("density")

    def signed_log_density(self, x: Array) -> tuple[Array, Array]:
        """Without its `formula`, at points of its span."""
        raise self.refusal("density")

    def nearest_masses(self, x: Array) -> tuple[Array, Array, Array]:
        """If it `is_discrete`: the nearest points, their log masses, and their distances to the next point."""
        raise self.refusal("point masses")

    def listed(self, part: "Part") -> Listed | None:
        """All its masses, if it has nothing else and they can be listed."""
        return None

    def reach(self, part: "Part") -> list[float]:
        """The ends of the part's support, if its `distribution` stops short of them where its masses underflow."""
        return []

    def cut(self, lo: End, hi: End, is_within: Callable[[Array], Array]) -> "Source | None":
        """What lies from lo to hi, if anything. `is_within` decides that for point masses."""
        raise self.refusal("restriction to an interval")

    # Short cuts. Without them, all is found from the nodes.

    def rows(self, multiplier: Node, n: int, bits: int) -> tuple[Rows, str] | None:
        """Its coefficients, if it gives them itself, and the name of that route."""
        return None

    def exact_moments(self, multiplier: Node, count: int) -> list[Fraction] | None:
        return None

    def without_last_a(self) -> "Source":
        """One that can give the last b, even if this has too little for the last a."""
        return self

    def is_mirror_image(self, tree: Node, other: "Source", bits: int) -> bool:
        """Whether the two, each times this tree, are each other's reflections in 0."""
        return False

    def chunks(self, multiplier: Node, n: int, bits: int) -> Iterator[Discretization] | None:
        """Its nodes a few at a time, if there are very many."""
        return None

    def joined(self, other: "Source") -> "Source | None":
        """Their sum, if that is one source exactly."""
        return None

    def spelled_out(self, part: "Part") -> tuple["Parts", InputError]:
        """The same measure, from sources that tell more."""
        return (part,), InputError()

    # For a picture, which may be rough.

    def drawn_density(self, x: Array) -> Array:
        """Of a source that does not tell its density."""
        return np.zeros(len(x))

    def drawn_masses(self, part: "Part", most: int) -> "Parts":
        """Discrete parts, with not many more masses than `most`."""
        return (part,) if self.is_discrete else ()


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

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        # Every cache asks for it, and the inner parts would be hashed again at each level.
        return hash((self.source, self.factor, self.shift, self.scale, self.multipliers, self.divisors, self.squares))

    @property
    def inner_parts(self) -> list["Part"]:
        """Those of the other measures that this part refers to."""
        measures = (*self.divisors, *self.source.inner_measures, *(square.measure for square in self.squares))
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
        own = self.source.formula.tree if self.source.formula else ONE
        return simplified("product", (own, *(multiplier.tree for multiplier in self.multipliers)))

    @property
    def is_moved(self) -> bool:
        return (self.shift, self.scale) != (0, 1)

    @property
    def unplaced(self) -> "Part":
        """The source with all that shapes it, in its own variable and without any constant."""
        return Part(self.source, multipliers=self.multipliers, squares=self.squares)

    @property
    def span(self) -> tuple[float, float]:
        lo, hi = sorted(float(self.placed(end)) for end in self.source.span)
        return lo, hi

    def placed_exactly(self, x: Fraction) -> Fraction:
        """Where a point of the source lies in the measure."""
        return self.shift + self.scale * x

    def in_source_exactly(self, x: Fraction) -> Fraction:
        return (x - self.shift) / self.scale

    def placed(self, x: Array | float) -> Array:
        """The same in doubles."""
        return np.asarray(nearest_double(self.shift) + nearest_double(self.scale) * x)[()]

    def in_source(self, x: Array) -> Array:
        """The inverse of `placed`."""
        # Far from 0, the rounding of the shift would be much of the difference.
        head = nearest_double(self.shift)
        return ((x - head) - nearest_double(self.shift - Fraction(head))) / nearest_double(self.scale)


Parts = tuple[Part, ...]


def merged(parts: Parts) -> Parts:
    """The parts, with masses at different points joined where nothing else differs: many masses are one piece."""
    kept: list[Part] = []
    for part in parts:
        for index, other in enumerate(kept):
            if replace(part, source=other.source) == other and (union := other.source.joined(part.source)):
                kept[index] = replace(part, source=union)
                break
        else:
            kept.append(part)
    return tuple(kept)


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


def sources_within(parts: Iterable[Part]) -> Iterator[Source]:
    """Those of the parts, and of the measures that they refer to."""
    for part in parts:
        yield part.source
        yield from sources_within(part.inner_parts)


Factor = TypeVar("Factor", Multiplier, Square)


def with_source_replaced(outer: Part, inner: Part) -> Part:
    """`inner` in the place of the source of `outer`."""

    def moved(factor: Factor) -> Factor:
        return replace(factor, shift=factor.shift + factor.scale * inner.shift, scale=factor.scale * inner.scale)

    return Part(
        inner.source,
        outer.factor * inner.factor,
        outer.shift + outer.scale * inner.shift,
        outer.scale * inner.scale,
        (*inner.multipliers, *map(moved, outer.multipliers)),
        (*inner.divisors, *outer.divisors),
        (*inner.squares, *map(moved, outer.squares)),
    )
