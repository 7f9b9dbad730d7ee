"""Point masses, as a list."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from hashlib import blake2b

import numpy as np

from ttrviz.core.arithmetic import DOUBLE_BITS, Array, exact_log, log, make_read_only, wider_than
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import counted
from ttrviz.core.nodes import Nodes
from ttrviz.formula.latex import number_latex
from ttrviz.formula.tree import Node
from ttrviz.measures.integrals import sampled_terms
from ttrviz.measures.nodes import log_factor, own_nodes, with_squares
from ttrviz.measures.part import Entry, Part, Parts, Source
from ttrviz.measures.pointwise import listed_nodes
from ttrviz.quadrature.discretization import Discretization, InputError
from ttrviz.quadrature.interval import End
from ttrviz.quadrature.multipliers import multiplied
from ttrviz.quadrature.piece import Listed, Piece, Steps
from ttrviz.quadrature.poles.cells import CellRequest, CellSets, cells_of_nodes
from ttrviz.quadrature.terms import FunctionValues, TermSets

# A chunk fits the processor's cache, yet has enough points that Stieltjes is stable on it: 8 n^2, within these bounds.
MIN_CHUNK = 2**14
MAX_CHUNK = 2**20
POINTS_PER_N_SQUARED = 8
# More masses than this are written as a sum, to keep the formula on one line.
MAX_MASSES_SHOWN = 3


@dataclass(frozen=True, eq=False)
class Columns(Source):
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

    is_discrete = True

    @property
    def words(self) -> str:
        return counted(len(self.x), "point mass", "point masses")

    @property
    def is_symbolic(self) -> bool:
        return len(self.x) > MAX_MASSES_SHOWN

    @property
    def latex(self) -> str:
        if self.is_symbolic:
            return rf"\textstyle\sum_{{j=1}}^{{{len(self.x)}}} \nu_j\,\delta_{{\tau_j}}"
        pairs = zip(self.x.tolist(), self.values.tolist())
        return " + ".join(rf"{number_latex(mass)}\,\delta_{{{number_latex(x)}}}" for x, mass in pairs)

    @property
    def is_even(self) -> bool:
        # The ends settle most cases without a copy of millions of points.
        x, values = self.x, self.values
        return x[0] == -x[-1] and np.array_equal(x, -x[::-1]) and np.array_equal(values, values[::-1])

    def work(self, n: int, bits: int) -> float:
        return len(self.x) * n

    def entry(self, indexes_of: Callable[[Parts], list[int]]) -> Entry:
        return {"kind": "masses", "at": self.x.tolist(), "mass": self.values.tolist()}

    def nodes(self, multiplier: Node, degree: int, bits: int) -> Discretization:
        return self.nodes_of(slice(None), multiplier, bits)

    def chunks(self, multiplier: Node, n: int, bits: int) -> Iterator[Discretization] | None:
        points = len(self.x)
        count = points // min(max(MIN_CHUNK, POINTS_PER_N_SQUARED * n * n), MAX_CHUNK)

        def chunk(k: int) -> Discretization:
            checkpoint("reducing the points", k, count)
            return self.nodes_of(slice(k * points // count, (k + 1) * points // count), multiplier, bits)

        return map(chunk, range(count)) if count > 1 else None

    def nodes_of(self, chosen: slice, multiplier: Node, bits: int) -> Discretization:
        arithmetic = wider_than(bits)
        with arithmetic.active():
            # Relative to the largest mass, the logarithms are small, and so is their rounding.
            largest = float(self.values[chosen].max())
            log_weights = log(arithmetic.array(self.values[chosen]) / largest)
            level = exact_log(Fraction(largest), bits)
            nodes = Nodes(arithmetic.array(self.x[chosen]), log_weights, arithmetic, level=level)
        nodes = multiplied(nodes, multiplier, bits)
        return Discretization(nodes, nodes)

    def integral_terms(self, part: Part, f: FunctionValues, n: int) -> TermSets:
        return sampled_terms(part, own_nodes(part, 2 * n - 1), f)

    def cauchy_cells(self, part: Part, request: CellRequest) -> CellSets:
        nodes = with_squares(self.nodes(part.tree, 0, DOUBLE_BITS), part)
        return cells_of_nodes(nodes, request.poles, nodes.error.cause or "")

    def distribution(self, part: Part, smallest_share: float) -> Piece:
        return Steps(self.listed(part))

    def listed(self, part: Part) -> Listed:
        if part.multipliers or part.squares or part.is_moved:
            return listed_nodes(part, 1)
        largest = self.values.max()
        sizes = self.values / largest
        log_total = log_factor(part, DOUBLE_BITS, Fraction(largest) * Fraction(sizes.sum()))
        return Listed(self.x, sizes, log_total, InputError())

    def nearest_masses(self, x: Array) -> tuple[Array, Array, Array]:
        above = np.minimum(np.searchsorted(self.x, x), len(self.x) - 1)
        below = np.maximum(above - 1, 0)
        with np.errstate(all="ignore"):
            index = np.where(abs(self.x[below] - x) < abs(self.x[above] - x), below, above)
            spacings = np.diff(self.x, prepend=-math.inf, append=math.inf)
        return self.x[index], np.log(self.values[index]), np.minimum(spacings[index], spacings[index + 1])

    def cut(self, lo: End, hi: End, is_within: Callable[[Array], Array]) -> Source | None:
        is_kept = is_within(self.x)
        return Atoms(self.x[is_kept], self.values[is_kept]) if is_kept.any() else None

    def joined(self, other: Source) -> Source | None:
        if not isinstance(other, Atoms):
            return None
        x = np.r_[self.x, other.x]
        order = np.argsort(x, kind="stable")
        # Adding two masses at one point would round them.
        return Atoms(x[order], np.r_[self.values, other.values][order]) if np.diff(x[order]).all() else None

    def drawn_masses(self, part: Part, most: int) -> Parts:
        stride = len(self.x) // most
        return (replace(part, source=Atoms(self.x[::stride], self.values[::stride])) if stride > 1 else part,)
